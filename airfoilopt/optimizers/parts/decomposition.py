"""The penalty boundary intersection (PBI) makes a subproblem of each weight vector.

Surfaces, equations and algorithms cited in this package are those of S. Zapotecas Martínez's
thesis (CINVESTAV, 2013), unless another source is named.
"""

from itertools import combinations
from math import comb

import numpy as np

from airfoilopt.arrays import Floats, Indices
from airfoilopt.optimizers.protocol import Population, feasibility_first

PENALTY = 5.0  # θ, tables 1, 4 and 7
KNEE_PENALTY = 10.0  # θ of a search at the knee, sections 7.1.2.1 and 8.3.1.2
_WEIGHTS_AT_ONCE = 32  # bounds the memory: a resumed run may bring tens of thousands of designs


def weight_vectors(objectives: int, count: int) -> Floats:
    """Return the smallest even lattice on the unit simplex with at least `count` points (5.3.3)."""
    if objectives == 1:
        return np.ones((count, 1))
    divisions = 1  # H
    while comb(divisions + objectives - 1, objectives - 1) < count:
        divisions += 1
    # Stars and bars: the gaps between k - 1 bars share out the H divisions.
    slots = divisions + objectives - 1
    bars = np.array(list(combinations(range(slots), objectives - 1)))
    return (np.diff(bars, prepend=-1, append=slots) - 1) / divisions


def knee_weight(objectives: int) -> Floats:
    return np.full(objectives, 1 / objectives)


def nearest_weights(targets: Floats, weights: Floats, count: int) -> Indices:
    """Find the `count` nearest weight vectors of each target, the nearest first."""
    distance = np.linalg.norm(targets[:, None] - weights, axis=2).round(12)
    # With one objective all vectors are equal. Their places in the list then keep the
    # neighbourhoods apart.
    place = np.abs(np.linspace(0, 1, len(targets))[:, None] - np.linspace(0, 1, len(weights)))
    return np.lexsort((place, distance))[:, :count]


def pbi(objectives: Floats, weights: Floats, ideal: Floats, penalty: float = PENALTY) -> Floats:
    """Return PBI. Objectives and weights broadcast over all axes but the last, which is k."""
    offset = objectives - ideal
    along = _dot(offset, weights) ** 2 / _dot(weights, weights)  # d1²
    across = np.abs(_dot(offset, offset) - along)  # d2², by Pythagoras
    return np.sqrt(along) + penalty * np.sqrt(across)  # equation 5.1


def subproblem_cost(
    population: Population, weights: Floats, ideal: Floats, penalty: float = PENALTY
) -> Floats:
    """Return PBI as `pbi` does, but with every infeasible design behind every feasible one."""
    values = pbi(population.objectives, weights, ideal, penalty)
    return feasibility_first(values, population.violation)


def ideal_point(population: Population, earlier: Floats | float = np.nan) -> Floats:
    """Return z, the least feasible value of each objective so far, or NaN while there is none."""
    least = np.fmin.reduce(population.objectives[population.feasible], axis=0, initial=np.nan)
    return np.fmin(least, earlier)


def best_per_weight(population: Population, weights: Floats, ideal: Floats) -> Indices:
    """Let each weight vector in turn take the best design that is still free (algorithm 13).

    It stops early if the designs run out.
    """
    free = np.ones(len(population), dtype=bool)
    chosen = []
    served = weights[: len(population), None]
    for block in np.split(served, range(_WEIGHTS_AT_ONCE, len(served), _WEIGHTS_AT_ONCE)):
        # Failed designs cost infinity, yet must come before those that are taken.
        for costs in np.minimum(subproblem_cost(population, block, ideal), np.finfo(float).max):
            chosen.append(np.where(free, costs, np.inf).argmin())
            free[chosen[-1]] = False
    return np.array(chosen, dtype=int)


def _dot(a: Floats, b: Floats) -> Floats:
    return np.einsum("...k,...k->...", a, b)
