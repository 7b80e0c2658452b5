"""pymoo's NSGA-II (Deb et al., 2002), with its default operators, and its hybrid NSS-GA.

NSS-GA is figure 1 and section 3 of Zapotecas Martínez and Coello Coello (LNCS 5199, 2008).
Equation numbers in this module are that paper's.
"""

from functools import partial

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.population import Population as Individuals
from pymoo.core.problem import Problem
from pymoo.core.termination import NoTermination

from airfoilopt.arrays import Floats, Mask
from airfoilopt.optimizers.parts.decomposition import ideal_point
from airfoilopt.optimizers.parts.nelder_mead import Cost, deform, ranked, shrink
from airfoilopt.optimizers.parts.sampling import around, first_sample, halton, hammersley
from airfoilopt.optimizers.protocol import (
    Population,
    Request,
    Search,
    Step,
    Task,
    feasibility_first,
    front,
    join,
)

_SAMPLE_SHARE = 0.2  # of the population, behind equation 6
_THRESHOLD = 1e-3  # ε
_NUDGE = 0.1  # of a variable's range, to see which objectives depend on it
_GOLDEN_RATIO = (np.sqrt(5) - 1) / 2  # φ


def nsga2(task: Task, rng: np.random.Generator, *, population: int = 50) -> Search:
    sample = yield from first_sample(task, rng.random((population, task.variables)), rng)
    parents = Nsga2Population(sample, population, rng)
    while True:
        yield from parents.generation(task)


class Nsga2Population:
    """The best `size` designs so far, by rank and then by crowding distance."""

    def __init__(self, sample: Population, size: int, rng: np.random.Generator) -> None:
        variables, objectives = sample.designs.shape[1], sample.objectives.shape[1]
        problem = Problem(n_var=variables, n_obj=objectives, n_ieq_constr=1, xl=0.0, xu=1.0)
        self._rng = rng
        self._shape = (size, variables)
        self._algorithm = NSGA2(pop_size=size).setup(
            problem, termination=NoTermination(), seed=int(rng.integers(2**32))
        )
        # pymoo keeps the whole of what it is told first, and a resumed run may bring more.
        for start in range(0, len(sample), size):
            self.admit(sample[start : start + size])

    @property
    def members(self) -> Population:
        designs, objectives, violation, excess = self._algorithm.pop.get("X", "F", "G", "excess")
        return Population(designs, objectives, violation[:, 0], excess)

    def generation(self, task: Task) -> Step[None]:
        task.on_generation(self.members)
        children = self._algorithm.ask()
        # pymoo gives up once mating yields only designs that the population has.
        designs = self._rng.random(self._shape) if children is None else children.get("X")
        self.admit((yield Request(designs, "generation")))

    def admit(self, new: Population) -> None:
        """Let the designs compete with the members. Infeasible ones compete by violation alone."""
        scores = {"F": new.objectives, "G": new.violation[:, None], "excess": new.excess}
        self._algorithm.tell(Individuals.new(X=new.designs, **scores))


def nss_ga(task: Task, rng: np.random.Generator, *, population: int = 100) -> Search:
    sample = yield from first_sample(task, rng.random((population, task.variables)), rng)
    parents = Nsga2Population(sample, population, rng)
    depends = None
    generation = 0  # t
    while True:
        yield from parents.generation(task)
        members = parents.members
        if generation % max(task.variables // 2, 1) == 0 and members.feasible.any():
            if depends is None:
                depends = yield from _dependence(front(members)[:1])
            parents.admit((yield from _local_search(members, depends, rng)))
        generation += 1


def _dependence(base: Population) -> Step[Mask]:
    """Find which variables each objective depends on, (k, n). The paper takes this as given."""
    steps = np.diag(np.where(base.designs[0] < 0.5, _NUDGE, -_NUDGE))
    nudged = yield from _evaluate(base.designs + steps)
    return (nudged.objectives != base.objectives).T


def _local_search(members: Population, depends: Mask, rng: np.random.Generator) -> Step[Population]:
    """Return the set λ, of the best designs found for each objective and for the knee."""
    best = front(members)
    found = []
    for objective, variables in enumerate(depends):
        cost = partial(_objective, objective)
        head = ranked(best, cost)[:1]  # equation 3
        if variables.sum() == 1:
            found.append((yield from golden_section(head.designs[0], variables.argmax(), cost)))
        else:
            found.append((yield from _simplex_search(head, members, cost, rng)))

    ideal = ideal_point(members)  # H
    gaps = np.abs(ideal - best.objectives) / np.where(ideal == 0, 1, np.abs(ideal))
    head = best[gaps.sum(axis=1).argmin(axis=0, keepdims=True)]  # equation 4
    knee = yield from _simplex_search(head, members, partial(_distance, ideal), rng)
    return join(*found, knee)


def _simplex_search(
    head: Population, members: Population, cost: Cost, rng: np.random.Generator
) -> Step[Population]:
    """Do Nelder and Mead's search with shrinkage, and return its last simplex."""
    sample = ranked(members, cost).designs[: max(2, int(_SAMPLE_SHARE * len(members)))]
    simplex, rank, iterations, idle = head, 0, 0, 0
    while True:
        if not iterations or _rank(simplex) < rank:  # flattened against the bounds
            sequence = halton if rng.random() < 0.5 else hammersley
            vertices = around(sample, sequence(sample.shape[1], sample.shape[1]))  # equation 6
            simplex = join(ranked(simplex, cost)[:1], (yield from _evaluate(vertices)))
            rank = _rank(simplex)
        best = cost(simplex).min()
        moved = yield from deform(simplex, cost, _evaluate)
        simplex = moved or (yield from shrink(simplex, cost, _evaluate))
        gain = best - cost(simplex).min()
        iterations += 1
        idle = 0 if gain > 0 else idle + 1
        if idle == len(simplex) or (iterations >= 2 * len(simplex) and gain <= _THRESHOLD):
            return simplex


def _rank(simplex: Population) -> int:
    """Count the dimensions that a simplex spans. With many variables a new one has fewer than n."""
    return int(np.linalg.matrix_rank(simplex.designs[1:] - simplex.designs[0], tol=1e-12))


def _objective(objective: int, population: Population) -> Floats:
    return feasibility_first(population.objectives[:, objective], population.violation)


def _distance(ideal: Floats, population: Population) -> Floats:
    distance = np.linalg.norm(population.objectives - ideal, axis=1)  # equation 5
    return feasibility_first(distance, population.violation)


def _evaluate(designs: Floats) -> Step[Population]:
    return (yield Request(designs, "local search"))


def golden_section(design: Floats, variable: int, cost: Cost) -> Step[Population]:
    """Find the best design as one variable ranges over [0, 1] and the others stay (section 2.2)."""

    def at(*values: float) -> Step[Population]:
        designs = np.tile(design, (len(values), 1))
        designs[:, variable] = values
        return _evaluate(designs)

    lower, upper = 0.0, 1.0
    inner = yield from at(1 - _GOLDEN_RATIO, _GOLDEN_RATIO)
    while upper - lower > _THRESHOLD:
        left, right = inner.designs[:, variable]
        if cost(inner).argmin() == 0:
            upper = right
            inner = join((yield from at(upper - _GOLDEN_RATIO * (upper - lower))), inner[:1])
        else:
            lower = left
            inner = join(inner[1:], (yield from at(lower + _GOLDEN_RATIO * (upper - lower))))
    return ranked(inner, cost)[:1]
