"""MOEA/D-RBF searches RBF networks in place of the problem. The settings are section 8.4.3's.

The numbers in comments are the sections that describe each step.
"""

from collections.abc import Iterator
from itertools import cycle, repeat

import numpy as np
from scipy.spatial.distance import cdist

from airfoilopt.arrays import Floats, Indices, Mask
from airfoilopt.optimizers.parts.decomposition import (
    KNEE_PENALTY,
    best_per_weight,
    ideal_point,
    knee_weight,
    nearest_weights,
    subproblem_cost,
    weight_vectors,
)
from airfoilopt.optimizers.parts.nelder_mead import CountingEvaluator, descend, ranked
from airfoilopt.optimizers.parts.rbf import FEWEST_DESIGNS, fit_networks
from airfoilopt.optimizers.parts.sampling import (
    around,
    first_sample,
    hammersley,
    latin_hypercube,
    pull_inside,
)
from airfoilopt.optimizers.parts.subproblems import NEIGHBOURS, Neighbourhoods, Subproblems
from airfoilopt.optimizers.protocol import Population, Request, Search, Step, Task, front, join

_SAME_DESIGN_DECIMALS = 6  # in the unit cube; nearer designs would teach the networks nothing
_POPULATION = 300  # N
_BATCH = 10  # N_s
# N_t = 10 n (8.4.3), but with few variables one batch must not displace the whole training set.
_TRAINING_PER_VARIABLE = 10
_SMALLEST_TRAINING_SET = 30
# The thesis gives no number. Mutation meets a variable once in n generations, and with much fewer
# than these the search is too slow to spread along a concave front.
_GENERATIONS_PER_VARIABLE = 5
_FEWEST_GENERATIONS = 20


def moead_rbf(task: Task, rng: np.random.Generator) -> Search:
    """Run MOEA/D-RBF (algorithm 18), which is MOEA/D-RBF+LS without its local search."""
    return moead_rbf_ls(task, rng, similarity=None)


def moead_rbf_ls(task: Task, rng: np.random.Generator, similarity: float | None = 0.01) -> Search:
    """Run MOEA/D-RBF+LS (algorithm 19). The similarity is S_t, or None for no local search."""

    def explore(count: int) -> Request:
        designs = latin_hypercube(count, task.variables, rng)
        return Request(pull_inside(task, designs, rng), "sampling")

    weights = weight_vectors(task.objectives, _POPULATION)
    neighbourhoods = Neighbourhoods(weights, NEIGHBOURS)
    turns = cyclic_selection(weights, _BATCH)
    size = max(_TRAINING_PER_VARIABLE * task.variables, _SMALLEST_TRAINING_SET)  # 8.2.2
    sample = yield from first_sample(task, latin_hypercube(size, task.variables, rng), rng)
    data = SurrogateData(sample, size, weights)
    while len(data.training) < FEWEST_DESIGNS:
        data.learn((yield explore(size)))

    designs = latin_hypercube(len(weights), task.variables, rng)
    last_head: Floats = np.full(task.variables, np.inf)
    while True:
        selected = _search_model(task, data, designs, neighbourhoods, rng)[next(turns)]
        new = data.unseen(selected)  # 8.2.5
        data.learn((yield Request(new, "model search") if len(new) else explore(len(selected))))
        archive = data.archive.designs
        filling = latin_hypercube(max(len(weights) - len(archive), 0), task.variables, rng)
        designs = np.vstack([archive, around(archive, filling)])  # 8.2.6
        if similarity is not None:
            last_head = yield from _search_knee(data, last_head, similarity, rng)


def _search_knee(
    data: "SurrogateData", last_head: Floats, similarity: float, rng: np.random.Generator
) -> Step[Floats]:
    """Do algorithm 20, and return the design from which the latest search set out.

    The thesis also keeps a population P_ls. No step reads it, so it is left out.
    """
    weight = knee_weight(len(data.ideal))

    def cost(population: Population) -> Floats:
        return subproblem_cost(population, weight, data.ideal, KNEE_PENALTY)

    archive = ranked(data.archive, cost)
    head = archive.designs[0]
    if np.linalg.norm(head - last_head) > similarity:  # step 3
        last_head = head
        evaluate = CountingEvaluator(data.record)
        simplex = yield from _build_simplex(archive, evaluate, rng)
        yield from descend(simplex, repeat(cost), evaluate, limit=2 * len(simplex))  # E_ls
    data.update_training_set(data.archive)  # step 8, with or without a search
    return last_head


def _build_simplex(
    archive: Population, evaluate: CountingEvaluator, rng: np.random.Generator
) -> Step[Population]:
    """Build the simplex of section 8.3.1.4 from an archive that begins with its head."""
    count, variables = archive.designs.shape
    if count > variables:  # case iii
        return archive[[0, *rng.choice(np.arange(1, count), variables, replace=False)]]
    # Cases i and ii differ only in the box, which `around` chooses.
    vertices = around(archive.designs, hammersley(variables + 1 - count, variables))
    return join(archive, (yield from evaluate(vertices)))


class SurrogateData:
    """The evaluations kept (8.2.5.2), bounded so that the work for each does not grow.

    training: T_set, designs that have values, feasible or not.
    archive: A, the front so far, or the least infeasible design. Never empty.
    failures: the latest designs whose evaluation failed.
    """

    def __init__(self, sample: Population, training_size: int, weights: Floats) -> None:
        self._weights = weights
        self._training_weights = weight_vectors(weights.shape[1], training_size)  # W_t
        self._seen: set[bytes] = set()
        self.ideal = ideal_point(sample)
        self.archive = self.training = sample[:0]
        self.failures = sample.designs[:0]
        self.record(sample)
        self.update_training_set(sample)

    def record(self, new: Population) -> None:
        """Update all but the training set."""
        self._seen.update(_keys(new.designs))
        self.ideal = ideal_point(new, self.ideal)
        self.archive = front(join(self.archive, new))
        failures = np.vstack([self.failures, new.designs[np.isinf(new.violation)]])
        self.failures = failures[-len(self._training_weights) :]

    def unseen(self, designs: Floats) -> Floats:
        """Return those designs that were never evaluated, each once."""
        rows = {key: row for row, key in enumerate(_keys(designs)) if key not in self._seen}
        return designs[list(rows.values())]

    def likely_to_fail(self, designs: Floats) -> Mask:
        """Tell where the two nearest designs both failed. A lone failure may be chance."""
        if len(self.failures) < 2:
            return np.zeros(len(designs), dtype=bool)
        second_failure = np.partition(cdist(designs, self.failures), 1, axis=1)[:, 1]
        return second_failure < cdist(designs, self.training.designs).min(axis=1)

    def update_training_set(self, candidates: Population) -> None:
        """Keep the best different design for each of the training weights (section 8.3.1.8)."""
        pool = _different(join(self.training, candidates[candidates.solved]))
        self.training = pool[best_per_weight(pool, self._training_weights, self.ideal)]

    def learn(self, new: Population) -> None:
        """Update all sets (8.2.5.2). Even poor designs are trained on: they correct the model."""
        self.record(new)
        if len(self.archive) > len(self._weights):
            self.archive = self.archive[best_per_weight(self.archive, self._weights, self.ideal)]

        old = len(self.training)
        pool = _different(join(self.training, new[new.solved]))
        kept = best_per_weight(pool, self._training_weights, self.ideal)
        for row in np.setdiff1d(np.arange(old, len(pool)), kept):
            distance = np.linalg.norm(pool.objectives[kept] - pool.objectives[row], axis=1)
            kept[np.where(kept < old, distance, np.inf).argmin()] = row
        self.training = pool[kept]


def _keys(designs: Floats) -> list[bytes]:
    return [design.tobytes() for design in designs.round(_SAME_DESIGN_DECIMALS)]


def _different(population: Population) -> Population:
    """Return the population in its order, without repeats of a design."""
    designs = population.designs.round(_SAME_DESIGN_DECIMALS)
    return population[np.sort(np.unique(designs, axis=0, return_index=True)[1])]


def _search_model(
    task: Task,
    data: SurrogateData,
    designs: Floats,
    neighbourhoods: Neighbourhoods,
    rng: np.random.Generator,
) -> Floats:
    """Return a design for each weight vector, by MOEA/D from these on a new model (8.2.3, 8.2.4).

    The networks have an output for each objective, and for each constraint not screened.
    """
    known = data.training
    networks = fit_networks(known.designs, np.hstack([known.objectives, known.excess]), rng)

    def barrier(designs: Floats) -> Floats:
        screened = task.screen(designs) if task.screen else 0.0
        return screened + data.likely_to_fail(designs).astype(float)

    def predict(designs: Floats, barred: bool) -> Population:
        objectives, excess = np.hsplit(networks(designs), [task.objectives])
        violation = np.maximum(excess, 0).sum(axis=1) + (barrier(designs) if barred else 0)
        return Population(designs, objectives, violation, excess)

    # The barrier costs far more than the model, so it joins the search only where it matters.
    for barred in (False, True):
        subproblems = Subproblems(neighbourhoods, predict(designs, barred))
        for _ in range(max(_GENERATIONS_PER_VARIABLE * task.variables, _FEWEST_GENERATIONS)):
            subproblems.accept(predict(subproblems.breed(rng), barred))
        if not barrier(subproblems.population.designs).any():
            break
    return subproblems.population.designs


def cyclic_selection(weights: Floats, batch: int) -> Iterator[Indices]:
    """Yield, turn by turn, one subproblem from each of `batch` stretches of the front (8.2.5.1)."""
    leaders = weight_vectors(weights.shape[1], batch)  # W_s
    return cycle(nearest_weights(leaders, weights, len(weights) // len(leaders)).T)
