"""Every solver takes outlines and operating points, and answers in the same way."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import Future, as_completed
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from math import isnan
from typing import Annotated, ClassVar, Self, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from airfoilopt.arguments import check_fields, checked
from airfoilopt.arrays import Floats, Mask
from airfoilopt.errors import InputError
from airfoilopt.geometry.flap import NO_HINGE
from solvers.batch import REYNOLDS_RANGE, BoundaryLayer, OperatingPoints, Results, Solved
from solvers.batch import Point as Point
from solvers.batch import Status as Status

# What a panel method with an integral boundary layer can sensibly be asked.
CONDITION_RANGES = {
    "reynolds": REYNOLDS_RANGE,
    "cl": (-5.0, 5.0),
    "alpha": (-45.0, 45.0),
    "mach": (0.0, 0.7),
    "ncrit": (0.1, 20.0),
    "transition_upper": (0.0, 1.0),
    "transition_lower": (0.0, 1.0),
    "flap": (-45.0, 45.0),
    "hinge": (0.4, 0.95),
    "hinge_height": (0.0, 1.0),
}
PAST_STALL = 3.0  # degrees beyond the greatest lift, that a sweep `until_stall` goes at least
# Lift that falls at a CD under the first is in a dip. Lift that rises over the second is stalled.
_DIP_DRAG, _STALLED_DRAG = 0.06, 0.12
_LONGEST_GAP = 1.0  # degrees without a result, over which a dip is followed
MAX_WORKERS = 256
_TURN_SECONDS = 0.2

Result = TypeVar("Result")


class SolverError(RuntimeError):
    """The solver itself does not work. A point that merely fails has a status instead."""


@dataclass(frozen=True, kw_only=True)
class Condition:
    """One operating point, at a fixed `cl` or `alpha` in degrees. A wrong one raises InputError.

    Transition is forced at the given chord fractions, unless it happens sooner by itself.
    The flap is in degrees, positive down. Its hinge is a fraction of the chord, and `hinge_height`
    one of the thickness there, from the lower surface.
    """

    reynolds: float
    cl: float | None = None
    alpha: Annotated[float | None, "deg"] = None
    mach: float = 0.0
    ncrit: float = 9.0
    transition_upper: float = 1.0
    transition_lower: float = 1.0
    flap: Annotated[float, "deg"] = 0.0
    hinge: float | None = None
    hinge_height: float = 0.5

    def __post_init__(self) -> None:
        check_fields(self)
        if (self.cl is None) == (self.alpha is None):
            raise InputError("give either cl or alpha")
        for name, (lowest, highest) in CONDITION_RANGES.items():
            value = getattr(self, name)
            if value is not None and not lowest <= value <= highest:
                raise InputError(f"{name} must be from {lowest:g} to {highest:g}, not {value:g}")
        if self.flap and self.hinge is None:
            raise InputError(NO_HINGE)


def flows_of(conditions: Sequence[Condition]) -> OperatingPoints:
    """Return the conditions as one row of flows."""
    columns = {name: [getattr(each, name) for each in conditions] for name in CONDITION_RANGES}
    return OperatingPoints(**{name: np.array(each, float) for name, each in columns.items()})


def conditions_of(flows: OperatingPoints) -> dict[int, Condition]:
    """Return the flows of one row by their column, without those that are skipped."""
    flows, conditions = flows.spread(), {}
    for column in np.flatnonzero(flows.asked).tolist():
        given = {name: getattr(flows, name).item(column) for name in CONDITION_RANGES}
        given |= {name: None for name in ("cl", "alpha", "hinge") if isnan(given[name])}
        conditions[column] = Condition(**given)
    return conditions


class Solver(ABC):
    """Outlines are (N, P, 2), in Selig order and of unit chord. Close a solver after use.

    name: as in options and files. title: as in a sentence. label: as beside its figures.
    is_estimate: whether its figures only approximate XFOIL's, and so cannot confirm a design.
    workers: how many sweeps it works on at once, or None if it is quickest on one whole batch.
    """

    name: ClassVar[str]
    title: ClassVar[str]
    label: ClassVar[str]
    is_estimate: ClassVar[bool]
    version: str
    workers: int | None = None

    @abstractmethod
    def sweep(
        self, outlines: ArrayLike, flows: OperatingPoints, *, until_stall: bool = False
    ) -> Solved:
        """Solve each outline, given with its flap at zero, in its row of flows. It is thread-safe.

        A row's results depend on its outline and its flows alone, never on the order of work.
        until_stall: the columns are rising angles of attack, and a row ends with the first that
            is `past_stall`. The rest are skipped.
        """

    @abstractmethod
    def boundary_layer(self, outline: ArrayLike, condition: Condition) -> BoundaryLayer | None:
        """Return the pressures, and the friction if it knows it, or None where the point fails."""

    @checked
    def solve(self, outlines: ArrayLike, conditions: Sequence[Condition]) -> list[list[Point]]:
        """Return each outline's point at each condition. No point depends on another."""
        return self._solve_each(checked_outlines(outlines), conditions)

    def _solve_each(self, outlines: Floats, conditions: Sequence[Condition]) -> list[list[Point]]:
        solved = self.sweep(outlines, flows_of(conditions))
        return [solved.points(row) for row in range(len(outlines))]

    @contextmanager
    def remembering(self) -> Iterator[None]:
        """Within this, a slow solver may answer from memory what this thread asks again."""
        yield

    def close(self) -> None:  # noqa: B027  (not every solver holds something)
        """Release processes and files."""

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def past_stall(alpha: Floats, cl: Floats, cd: Floats) -> Mask:
    """Tell which of (N, K) points are `PAST_STALL` beyond the greatest lift so far, and in no dip.

    A laminar section's lift dips at the end of its drag bucket, and then rises higher.
    """

    def latest(where: Mask) -> Floats:
        return np.fmax.accumulate(np.where(where, alpha, np.nan), axis=1)

    rising = np.diff(cl, axis=1, prepend=np.nan) > 0
    may_recover = cd < np.where(rising, _STALLED_DRAG, _DIP_DRAG)
    may_recover |= np.isnan(cl) & (alpha <= latest(may_recover) + _LONGEST_GAP)
    return (alpha >= latest(cl == np.fmax.accumulate(cl, axis=1)) + PAST_STALL) & ~may_recover


def end_at_stall(results: Results, flows: OperatingPoints) -> Mask:
    """Drop the results that a sweep `until_stall` would not reach, and say which they are."""
    last = past_stall(np.asarray(flows.alpha), results.cl, results.cd)
    beyond: Mask = last.cumsum(axis=1) > last
    for field in results:
        field[beyond] = np.nan
    return beyond


def check_workers(workers: int | None, name: str = "workers") -> None:
    if workers is not None and not 1 <= workers <= MAX_WORKERS:
        raise InputError(f"{name}: must be from 1 to {MAX_WORKERS}, not {workers}")


def checked_outlines(outlines: ArrayLike) -> Floats:
    try:
        array = np.asarray(outlines, dtype=float)
    except (TypeError, ValueError):
        raise InputError(
            "outlines must be arrays of one length, such as each airfoil's solver_outline()"
        ) from None
    if array.ndim != 3 or array.shape[1] < 10 or array.shape[2] != 2:
        raise InputError(f"outlines must have the shape (N, 10 or more, 2), not {array.shape}")
    if not np.isfinite(array).all():
        raise InputError("outlines must be finite")
    x, z = array[..., 0], array[..., 1]
    if ((x[:, 1:] - x[:, :-1]) * (z[:, 1:] + z[:, :-1])).sum(axis=1).max(initial=0) > 1e-3:
        raise InputError("outlines must run from the trailing edge over the upper surface first")
    return array


def as_they_end(jobs: Iterable[Future[Result]]) -> Iterator[Future[Result]]:
    """Yield each job once it is done. It waits in turns, as Ctrl-C ends no wait on Windows."""
    waiting = set(jobs)
    while waiting:
        with suppress(TimeoutError):
            for job in as_completed(waiting, _TURN_SECONDS):
                waiting.remove(job)
                yield job
