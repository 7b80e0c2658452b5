"""Crossover and mutation in the unit cube, for a whole generation at once.

Both operators are in their original, unbounded form. A value past a bound is set on it, so a
search can reach the bounds exactly, where many variables of good airfoils lie.
"""

import numpy as np

from airfoilopt.arrays import Floats

CROSSOVER_INDEX = 20  # η_c, tables 4 and 7
MUTATION_INDEX = 20  # η_m, tables 4 and 7


def crossover(mothers: Floats, fathers: Floats, rng: np.random.Generator) -> Floats:
    """Simulated binary crossover (Deb and Agrawal, 1995) of half the variables; one child each."""
    u, choice = rng.random((2, *mothers.shape))
    beta = np.where(u <= 0.5, 2 * u, 0.5 / (1 - u)) ** (1 / (CROSSOVER_INDEX + 1))
    # A crossed variable comes from either of the two children alike.
    crossed = (mothers + fathers + np.copysign(beta, choice - 0.25) * (mothers - fathers)) / 2
    return np.where(choice < 0.5, crossed, mothers).clip(0, 1)


def mutate(designs: Floats, rng: np.random.Generator) -> Floats:
    """Polynomial mutation (Deb and Goyal, 1996) of one variable in n."""
    chosen = rng.random(designs.shape) < 1 / designs.shape[1]
    u = rng.uniform(-1, 1, np.count_nonzero(chosen))
    delta = np.copysign(1 - np.abs(u) ** (1 / (MUTATION_INDEX + 1)), u)
    mutated = designs.copy()
    mutated[chosen] = (designs[chosen] + delta).clip(0, 1)
    return mutated
