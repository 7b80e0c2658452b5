"""Nelder and Mead's simplex search (section 5.1), kept inside the unit cube.

A simplex is a population of n + 1 vertices. Its cost is asked for anew at each comparison, since
an evaluation may move the ideal point that the cost depends on.
"""

from collections.abc import Callable, Iterator
from typing import TypeAlias

import numpy as np

from airfoilopt.arrays import Floats
from airfoilopt.optimizers.protocol import Population, Request, Step, join

REFLECTION = 1.0  # ρ
EXPANSION = 2.0  # χ
CONTRACTION = 0.5  # γ
SHRINKAGE = 0.5  # σ

Cost: TypeAlias = Callable[[Population], Floats]
Evaluate: TypeAlias = Callable[[Floats], Step[Population]]


class CountingEvaluator:
    """Evaluates a local search's designs, counts them, and shows each result to `record`."""

    def __init__(self, record: Callable[[Population], None]) -> None:
        self._record = record
        self.spent = 0

    def __call__(self, designs: Floats, *, record: bool = True) -> Step[Population]:
        self.spent += len(designs)
        new = yield Request(designs, "simplex search")
        if record:
            self._record(new)
        return new


def ranked(population: Population, cost: Cost) -> Population:
    """Return the designs from the best to the worst. Equal ones keep their order."""
    return population[cost(population).argsort(kind="stable")]


def deform(simplex: Population, cost: Cost, evaluate: Evaluate) -> Step[Population | None]:
    """Return the simplex with a better vertex for its worst, or None if it must shrink."""
    simplex = ranked(simplex, cost)
    kept = simplex[:-1]
    centroid = kept.designs.mean(axis=0)

    def move(length: float) -> Step[Population]:
        design = centroid + length * (centroid - simplex.designs[-1:])
        return evaluate(design.clip(0, 1))  # equation 5.4

    reflected = yield from move(REFLECTION)
    costs = cost(join(simplex, reflected))
    best, second_worst, worst, reflection = costs[0], costs[-3], costs[-2], costs[-1]
    if best <= reflection < second_worst:
        return join(kept, reflected)
    if reflection < best:
        expanded = yield from move(REFLECTION * EXPANSION)
        expansion, reflection = cost(join(expanded, reflected))
        return join(kept, expanded if expansion < reflection else reflected)
    if reflection < worst:
        outside = yield from move(REFLECTION * CONTRACTION)
        contraction, reflection = cost(join(outside, reflected))
        return join(kept, outside) if contraction <= reflection else None
    inside = yield from move(-CONTRACTION)
    contraction, worst = cost(join(inside, simplex[-1:]))
    return join(kept, inside) if contraction < worst else None


def shrink(simplex: Population, cost: Cost, evaluate: Evaluate) -> Step[Population]:
    """Move all vertices towards the best."""
    simplex = ranked(simplex, cost)
    best = simplex.designs[0]
    return join(simplex[:1], (yield from evaluate(best + SHRINKAGE * (simplex.designs[1:] - best))))


def descend(
    simplex: Population, costs: Iterator[Cost], evaluate: CountingEvaluator, limit: int
) -> Step[None]:
    """Deform the simplex, without shrinking it, until `evaluate` has spent `limit` evaluations.

    Each iteration takes the next cost. The search ends sooner after n + 1 iterations without a
    better vertex (7.1.2.7), or once no move succeeds: it would only try the same designs again.
    """
    idle = 0
    while evaluate.spent < limit and idle < len(simplex):
        cost = next(costs)
        if not (moved := (yield from deform(simplex, cost, evaluate))):
            return
        simplex = moved
        improved = np.argmin(cost(simplex)) == len(simplex) - 1  # the new vertex is the last
        idle = 0 if improved else idle + 1
