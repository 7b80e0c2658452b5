"""One driver runs every optimizer. It owns the budget and keeps the order of requests.

An optimizer is a generator that never ends. It yields a `Request` for designs in the unit cube and
is sent the `Population` that they make. Parts that need evaluations join by `yield from`.
Throughout, N counts designs, n variables, k objectives and m constraints.
"""

from collections.abc import Callable, Generator
from contextlib import closing
from dataclasses import dataclass
from typing import NamedTuple, NoReturn, Protocol, TypeAlias, TypeVar

import numpy as np
from threadpoolctl import threadpool_limits

from airfoilopt.arrays import Floats, Indices, Mask
from airfoilopt.optimizers.indicators import nondominated

_INFEASIBLE = 1e100  # above any cost of a feasible design


@dataclass(frozen=True)
class Population:
    """A population holds designs with their scores.

    designs: (N, n), in the unit cube.
    objectives: (N, k), minimised. A row of NaN marks a design that has no values.
    violation: (N,). Zero if feasible; infinite if the evaluation failed. A design that the task's
        screen turned away has a finite violation, which points the way back, and no objectives.
    excess: (N, m), by how much each constraint that needs an evaluation is exceeded; negative
        where it holds. Already counted in `violation`, and only of use to a model of it.
    parts: (N, p), of the objectives in turn, if the task has `part_counts`.
    """

    designs: Floats
    objectives: Floats
    violation: Floats
    excess: Floats
    parts: Floats | None = None

    def __len__(self) -> int:
        return len(self.designs)

    def __getitem__(self, rows: Indices | Mask | slice | list[int]) -> "Population":
        return Population(*(each[rows] for each in vars(self).values() if each is not None))

    @property
    def solved(self) -> Mask:
        return np.all(np.isfinite(self.objectives), axis=1)

    @property
    def feasible(self) -> Mask:
        return self.violation == 0


def join(*groups: Population) -> Population:
    """Return all the groups' designs in turn, with `parts` only if every group has them."""
    fields = zip(*(vars(each).values() for each in groups), strict=True)
    return Population(*(np.concatenate(x) for x in fields if all(y is not None for y in x)))


def feasibility_first(values: Floats, violation: Floats) -> Floats:
    """Rank feasible designs by value, and then the rest by violation (Deb, 2000).

    The number serves comparisons only, and is never NaN.
    """
    return np.where(violation == 0, values, _INFEASIBLE * (1 + violation))


def front_rows(population: Population) -> Indices:
    """Find the feasible designs that no other dominates, or else the least infeasible one."""
    feasible = np.flatnonzero(population.feasible)
    if len(feasible) == 0:
        return population.violation.argmin(axis=0, keepdims=True)
    return feasible[nondominated(population.objectives[feasible])]


def front(population: Population) -> Population:
    return population[front_rows(population)]


class Parts(NamedTuple):
    """Scores split into smooth parts, so that each has a slope. A score is its greatest part.

    scores: an (N, K) array for each of the k objectives and then for each of the m constraints.
    screen: (N, S). A design passes the task's screen where none of these is positive.
    """

    scores: list[Floats]
    screen: Floats


class Guide(Protocol):
    """A guide is a cheap estimate of the scores, (N, k + m): the objectives, then the excess.

    Where it cannot judge a design, it gives NaN. If the task has `part_counts`, each of those parts
    is a score in place of its objective.
    """

    def scores(self, designs: Floats) -> Floats: ...

    def linearize(self, groups: Floats) -> Parts:
        """Score (G, L, n) designs that all but equal their group's first, as G times L rows.

        Differences within a group are to be exact enough to give slopes.
        """


@dataclass(frozen=True)
class Task:
    """A task is all that an optimizer may know of a problem before evaluating it.

    start: a sensible design, (n,). It need not be feasible. other_starts: more of them.
    screen: the violation, (N,), of those constraints that cost no evaluation.
    guide: an estimate of the scores that costs no evaluation.
    cheap_guide: some thousands of its estimates take about a second.
    part_counts: of each objective, how many values it is the greatest of, if the guide errs
        differently in each. A model learns these apart.
    known: designs evaluated earlier, to go on from in place of a first sample.
    reference_points: (G, k), in the objectives. What beats one of them in all is worth most.
    levels: (k,), the value that each objective is to reach, or infinity if it has none.
    on_generation: is shown the population, if the algorithm has one, before each generation.
    """

    variables: int
    objectives: int
    start: Floats | None = None
    other_starts: tuple[Floats, ...] = ()
    screen: Callable[[Floats], Floats] | None = None
    guide: Guide | None = None
    cheap_guide: bool = False
    part_counts: tuple[int, ...] | None = None
    known: Population | None = None
    reference_points: Floats | None = None
    levels: Floats | None = None
    on_generation: Callable[[Population], None] = lambda _: None

    @property
    def has_some_levels(self) -> bool:
        """Tell whether some objectives are to reach a level, and the others to get what is left."""
        return self.levels is not None and 0 < np.isinf(self.levels).sum() < self.objectives


class Request(NamedTuple):
    """A request has at least one design to evaluate, (N, n), and the search's phase in words."""

    designs: Floats
    phase: str


Result = TypeVar("Result")
Step: TypeAlias = Generator[Request, Population, Result]
Search: TypeAlias = Generator[Request, Population, NoReturn]
Optimizer: TypeAlias = Callable[[Task, np.random.Generator], Search]


def drive(
    optimizer: Optimizer,
    task: Task,
    evaluate: Callable[[Request], Population],
    budget: int,
    seed: int,
) -> None:
    """Have `evaluate` score exactly `budget` designs. Keeping the results is its business.

    The optimizer never learns the budget, so a longer run begins as a shorter one does.
    """
    # Threaded BLAS sums in an order that varies, and a replay must repeat every last bit.
    with threadpool_limits(1), closing(optimizer(task, np.random.default_rng(seed))) as search:
        request = next(search)
        while len(request.designs) < budget:
            budget -= len(request.designs)
            request = search.send(evaluate(request))
        evaluate(Request(request.designs[:budget], request.phase))
