"""MOEA/D keeps the best design so far for each weight vector, and breeds from neighbours."""

import numpy as np

from airfoilopt.arrays import Floats
from airfoilopt.optimizers.parts.decomposition import (
    PENALTY,
    best_per_weight,
    ideal_point,
    nearest_weights,
    pbi,
    subproblem_cost,
    weight_vectors,
)
from airfoilopt.optimizers.parts.nelder_mead import Cost, CountingEvaluator
from airfoilopt.optimizers.parts.sampling import around, first_sample, hammersley
from airfoilopt.optimizers.protocol import Population, Request, Step, Task, feasibility_first, join

NEIGHBOURS = 20  # T, tables 4 and 7, and from Zhang and Li (2007) as section 8.4.3 says
_CROSSOVER_INDEX = 20  # η_c, tables 4 and 7
_MUTATION_INDEX = 20  # η_m, tables 4 and 7


class Neighbourhoods:
    """The weight vectors W, and which of them are near which."""

    def __init__(self, weights: Floats, size: int) -> None:
        self.weights = weights
        self.by_distance = nearest_weights(weights, weights, len(weights))
        self.members = self.by_distance[:, :size]  # B, (N, T)
        # Row j lists the neighbourhoods that hold j, repeated to fill the row.
        holders = [np.flatnonzero((self.members == j).any(axis=1)) for j in range(len(weights))]
        self.holders = np.array([np.resize(row, max(map(len, holders))) for row in holders])


class Subproblems:
    """Row i of `population` is the best design found for weight vector i."""

    def __init__(self, neighbourhoods: Neighbourhoods, sample: Population) -> None:
        """The sample needs at least one design for each weight vector."""
        self.neighbourhoods = neighbourhoods
        self.weights = neighbourhoods.weights
        self.ideal = ideal_point(sample)
        self.choose_from(sample)

    def choose_from(self, designs: Population) -> None:
        """Give each subproblem a different one of the designs (algorithm 13)."""
        self.population = designs[best_per_weight(designs, self.weights, self.ideal)]

    def cost(self, weight: Floats, penalty: float = PENALTY) -> Cost:
        """Return the subproblem of a weight vector, which follows the ideal point as that moves."""
        return lambda population: subproblem_cost(population, weight, self.ideal, penalty)

    def generation(self, task: Task, rng: np.random.Generator) -> Step[None]:
        """Do step 2 of algorithm 8. All children are bred first, to be evaluated in parallel."""
        task.on_generation(self.population)
        self.accept((yield Request(self.breed(rng), "generation")))

    def breed(self, rng: np.random.Generator) -> Floats:
        """Breed a child for each subproblem from two different members of its neighbourhood."""
        members = self.neighbourhoods.members
        count, size = members.shape
        mother = rng.integers(size, size=count)
        father = (mother + rng.integers(1, size, size=count)) % size
        mothers, fathers = self.population.designs[members[np.arange(count), [mother, father]]]
        return mutate(crossover(mothers, fathers, rng), rng)

    def accept(self, children: Population) -> None:
        """Child i replaces each member of neighbourhood i that is no better than it."""
        self.ideal = ideal_point(children, self.ideal)
        everyone = join(children, self.population)
        own = np.arange(len(children))
        # The member comes last, so a child wins a tie.
        rivals = np.column_stack([self.neighbourhoods.holders, len(children) + own])
        # With the short axis of the objectives outermost in memory, PBI is three times as fast.
        objectives = everyone.objectives.T.take(rivals, axis=1).transpose(1, 2, 0)
        values = pbi(objectives, self.weights[:, None], self.ideal)
        costs = feasibility_first(values, everyone.violation[rivals])
        self.population = everyone[rivals[own, costs.argmin(axis=1)]]

    def offer(
        self, new: Population, near: int, locality: float, limit: int, rng: np.random.Generator
    ) -> None:
        """Let each new design replace at most `limit` members that it beats (section 6.1.2.5).

        With probability `locality` (δ) it meets the neighbourhood of subproblem `near`, else all.
        """
        self.ideal = ideal_point(new, self.ideal)
        cost = self.cost(self.weights)
        for row in range(len(new)):
            design = new[row : row + 1]
            beaten = cost(design) < cost(self.population)
            is_local = rng.random() < locality
            met = self.neighbourhoods.members[near] if is_local else np.arange(len(beaten))
            if len(rows := met[beaten[met]]):
                source = np.arange(len(self.population))
                source[rng.permutation(rows)[:limit]] = len(source)
                self.population = join(self.population, design)[source]

    def neighbour_simplex(self, head: int) -> Population:
        """Return a member, and then the members of the n nearest weight vectors (equation 5.3)."""
        variables = self.population.designs.shape[1]
        nearest = self.neighbourhoods.by_distance[head]
        return self.population[np.append(head, nearest[nearest != head][:variables])]

    def simplex(self, head: int, sampled: bool, evaluate: CountingEvaluator) -> Step[Population]:
        """Return a member with its neighbours, or with Hammersley points around them (6.1.2.2)."""
        nearby = self.neighbour_simplex(head)
        if not sampled and np.ptp(nearby.designs, axis=0).any():  # copies of a design cannot move
            return nearby
        points = around(nearby.designs[1:], hammersley(len(nearby) - 1, len(nearby) - 1))
        vertices = yield from evaluate(points, record=False)  # only moves are offered (6.1.2.5)
        self.ideal = ideal_point(vertices, self.ideal)
        return join(nearby[:1], vertices)


def first_subproblems(task: Task, neighbours: int, rng: np.random.Generator) -> Step[Subproblems]:
    """Evaluate a random design for each weight vector (algorithm 8, step 1)."""
    # As many as in tables 1, 4 and 7, and more only if a simplex needs more vertices.
    count = max(100 if task.objectives <= 2 else 300, task.variables + 1)
    weights = weight_vectors(task.objectives, count)
    sample = yield from first_sample(task, rng.random((len(weights), task.variables)), rng)
    return Subproblems(Neighbourhoods(weights, neighbours), sample)


# Both operators are in their original, unbounded form. A value past a bound is set on it, so a
# search can reach the bounds exactly, where many variables of good airfoils lie.
def crossover(mothers: Floats, fathers: Floats, rng: np.random.Generator) -> Floats:
    """Cross half the variables by simulated binary crossover (Deb and Agrawal, 1995)."""
    crossed = np.flatnonzero(rng.random(mothers.size) < 0.5)
    mother, father = mothers.take(crossed), fathers.take(crossed)
    u, side = rng.uniform(-1, 1, (2, len(crossed)))
    # The spread β is below or above 1 alike, and a variable comes from either child alike.
    beta = (1 - np.abs(u)) ** np.copysign(1 / (_CROSSOVER_INDEX + 1), u)
    children = mothers.copy()
    children.put(crossed, (mother + father + np.copysign(beta, side) * (mother - father)) / 2)
    return children.clip(0, 1)


def mutate(designs: Floats, rng: np.random.Generator) -> Floats:
    """Change one variable in n by polynomial mutation (Deb and Goyal, 1996)."""
    chosen = rng.random(designs.shape) < 1 / designs.shape[1]
    u = rng.uniform(-1, 1, np.count_nonzero(chosen))
    delta = np.copysign(1 - np.abs(u) ** (1 / (_MUTATION_INDEX + 1)), u)
    mutated = designs.copy()
    mutated[chosen] = (designs[chosen] + delta).clip(0, 1)
    return mutated
