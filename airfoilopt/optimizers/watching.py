"""A look at an algorithm's population, which is what the papers score where there is one."""

from collections.abc import Callable
from typing import TypeAlias

from airfoilopt.optimizers.protocol import Population

# Called with the population before each generation.
Watch: TypeAlias = Callable[[Population], None]


def unwatched(population: Population) -> None:
    pass
