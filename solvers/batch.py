"""Flows and their results. A batch has a row for each outline and a column for each flow."""

import math
from collections.abc import Callable, Iterable
from enum import StrEnum
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from airfoilopt.arrays import Floats, Indices, Mask

REYNOLDS_RANGE = (1e3, 1e9)
LEAST_LIFT_FOR_ROOT = 0.01  # at a fixed Re √CL, Re grows without bound as the lift vanishes
_FINEST_FLAP_STEP = 0.01  # degrees


class Status(StrEnum):
    OK = "ok"
    NOT_CONVERGED = "not converged"
    LIFT_NOT_REACHED = "lift not reached"
    IMPLAUSIBLE = "implausibly low drag"
    SUPERSONIC = "supersonic flow"
    OUT_OF_RANGE = "outside the network's range"
    SHAPE_NOT_HELD = "shape beyond the network's fit"
    TIMED_OUT = "timed out"
    CRASHED = "crashed"
    UNREADABLE = "unreadable output"
    SKIPPED = "not asked for"


class Point(NamedTuple):
    """A point is one section in one flow. Its numbers, as in `Results`, are NaN unless OK."""

    status: Status
    alpha: float = math.nan
    cl: float = math.nan
    cd: float = math.nan
    cm: float = math.nan
    transition_upper: float = math.nan
    transition_lower: float = math.nan
    cp_min: float = math.nan
    flap: float = math.nan
    cd_pressure: float = math.nan
    hinge_moment: float = math.nan

    @property
    def ok(self) -> bool:
        return self.status is Status.OK


class OperatingPoints(NamedTuple):
    """The flows to solve. A field is a number, or broadcasts to (N, F).

    A flow fixes `cl`, or `alpha` in degrees, and has NaN in the other. With NaN in both it is
    skipped. Plain numbers with neither state what all the points of a polar share.
    transition_upper, transition_lower: where transition is forced, over the chord.
    flap: in degrees, positive down. If `flap_up_to` is greater, the solver takes the angle from
        one to the other that gives the least drag at that lift, to the nearest `flap_step`.
    hinge, hinge_height: over the chord, and over the thickness there from the lower surface.
        A flow has a hinge, and so a hinge moment, if `hinge` is a number and not None or NaN.
    by_root_cl: whether `reynolds` is Re times the root of CL, as in XFOIL's polars of type 2.
    cm_min, cm_max: where the solver takes the flap angle, it takes one that keeps the moment
        within these, or else the one that comes nearest.
    """

    reynolds: Floats | float
    cl: Floats | float = np.nan
    alpha: Floats | float = np.nan
    mach: Floats | float = 0.0
    ncrit: Floats | float = 9.0
    transition_upper: Floats | float = 1.0
    transition_lower: Floats | float = 1.0
    flap: Floats | float = 0.0
    flap_up_to: Floats | float = np.nan
    flap_step: Floats | float = 1.25
    hinge: Floats | float | None = None
    hinge_height: Floats | float = 0.5
    by_root_cl: Floats | bool = False
    cm_min: Floats | float = -np.inf
    cm_max: Floats | float = np.inf

    @property
    def asked(self) -> Mask:
        """Tell which flows fix a lift or an angle, and so are not skipped."""
        return ~(np.isnan(self.cl) & np.isnan(self.alpha))

    @property
    def width(self) -> int:
        """How many flows each row has."""
        return np.broadcast(np.empty(1), *map(np.asarray, self)).shape[-1]

    def at_lift(self, lift: Floats | float) -> Self:
        """Turn Re √CL into the plain Re at that lift. A negative lift counts by its size."""
        if not np.any(self.by_root_cl):
            return self
        scaled = self.reynolds / np.sqrt(np.maximum(np.abs(lift), LEAST_LIFT_FOR_ROOT))
        reynolds = np.where(self.by_root_cl, np.clip(scaled, *REYNOLDS_RANGE), self.reynolds)
        return self._replace(reynolds=reynolds, by_root_cl=False)

    def spread(self, rows: int = 1) -> Self:
        """Make each field an array of (rows, F) and each Re a plain one, as a solver needs."""
        if np.any(np.logical_and(self.by_root_cl, ~np.isnan(self.alpha))):
            raise ValueError("at a fixed alpha, Re √CL needs the lift: use `at_lift`, or a polar")
        fields = [np.asarray(field, dtype=float) for field in self.at_lift(self.cl)]
        spread = np.empty((len(fields), *np.broadcast(np.empty((rows, 1)), *fields).shape))
        for place, field in enumerate(fields):
            spread[place] = field
        return type(self)._make(spread)

    def rows(self, which: int | slice) -> Self:
        """Pick rows of points that have been spread."""
        return type(self)._make(np.asarray(field)[which] for field in self)

    def without(self, skipped: Mask) -> Self:
        """Mark those flows as skipped."""
        cl, alpha = (np.where(skipped, np.nan, each) for each in (self.cl, self.alpha))
        return self._replace(cl=cl, alpha=alpha)

    def flap_angles(self, slots: Indices) -> tuple[Indices, Floats]:
        """Return each slot of the flattened flows once for each flap angle, and those angles.

        They are the ends of its range and the multiples of its step between, in degrees.
        """
        least, most, step = (
            np.take(f, slots) for f in (self.flap, self.flap_up_to, self.flap_step)
        )
        ranged = most > least
        if not ranged.any():
            return slots, least
        if not (step[ranged] >= _FINEST_FLAP_STEP).all():
            raise ValueError(f"flap_step must be at least {_FINEST_FLAP_STEP} degrees")
        most, step = np.where(ranged, most, least), np.where(ranged, step, 1)
        below, above = np.floor(least / step + 1e-9), np.ceil(most / step - 1e-9)
        counts = np.where(ranged, above - below + 1, 1).clip(min=1).astype(int)
        flow = np.repeat(np.arange(len(slots)), counts)
        nth = np.arange(len(flow)) - (counts.cumsum() - counts)[flow]
        return slots[flow], ((below[flow] + nth) * step[flow]).clip(least[flow], most[flow])

    @classmethod
    def joined(cls, parts: Iterable[Self], rows: int = 1) -> Self:
        """Put flows side by side, spread to so many rows."""
        return cls._make(np.concatenate([np.array(each.spread(rows)) for each in parts], axis=2))


def moment_excess(cm: Floats | float, cm_min: Floats | float, cm_max: Floats | float) -> Floats:
    """Return how far each moment lies above its limits, or below if negative; 0 within them."""
    return cm - np.clip(cm, cm_min, cm_max)


class Results(NamedTuple):
    """Each field is (N, F), and NaN where a flow failed or was skipped. Angles are in degrees.

    cp_min: the least pressure coefficient on the surface. flap: the angle that was flown.
    cd_pressure: the drag less the skin friction; NaN from a solver that does not tell them apart.
    hinge_moment: XFOIL's, for each unit of span over q times the chord squared, positive where the
        air pushes the trailing edge up. NaN in a flow without a hinge, and in a quick estimate.
    """

    alpha: Floats
    cl: Floats
    cd: Floats
    cm: Floats
    transition_upper: Floats
    transition_lower: Floats
    cp_min: Floats
    flap: Floats
    cd_pressure: Floats
    hinge_moment: Floats

    def map(self, change: Callable[[Floats], Floats]) -> Self:
        return type(self)._make(map(change, self))

    @classmethod
    def missing(cls, rows: int, columns: int) -> Self:
        return cls._make(np.full((len(cls._fields), rows, columns), np.nan))


class Solved(NamedTuple):
    """Each result comes with a `Status`, in an array of (N, F), that says why it is missing."""

    results: Results
    status: NDArray[np.object_]

    @classmethod
    def skipped(cls, rows: int, columns: int) -> Self:
        status = np.empty((rows, columns), dtype=object)
        status.fill(Status.SKIPPED)  # np.full would store plain text
        return cls(Results.missing(rows, columns), status)

    def points(self, row: int) -> list[Point]:
        numbers = np.column_stack([field[row] for field in self.results]).tolist()
        # Always the same NaN, as only then do equal points compare equal.
        return [
            Point(status, *(number if number == number else math.nan for number in each))
            for status, each in zip(self.status[row], numbers, strict=True)
        ]


class Separation(NamedTuple):
    """The flow is reversed between two chord fractions. A bubble reattaches before the tail."""

    upper: bool
    begins: float
    ends: float
    is_bubble: bool


class BoundaryLayer(NamedTuple):
    """Arrays are in Selig order, and lengths are fractions of the chord.

    pressure: rows of (x, Cp). outline: (P, 2), with the flap deflected.
    friction, displacement: Cf and δ* at the outline's points, if the solver can tell them.
    """

    point: Point
    pressure: Floats
    outline: Floats
    friction: Floats | None = None
    displacement: Floats | None = None

    @property
    def sides(self) -> tuple[slice, slice]:
        """The rows of the upper and of the lower surface, each from the nose aft."""
        nose = int(self.outline[:, 0].argmin())
        return slice(nose, None, -1), slice(nose, None)

    @property
    def separations(self) -> list[Separation]:
        """The flow has separated wherever the friction is negative. Without it, none is listed."""
        if self.friction is None:
            return []
        found = []
        for upper, side in zip((True, False), self.sides, strict=True):
            x, reversed_flow = self.outline[side, 0], self.friction[side] < 0
            edges = np.flatnonzero(np.diff(reversed_flow, prepend=False, append=False))
            found += [
                Separation(upper, float(x[first]), float(x[end - 1]), end < len(x))
                for first, end in edges.reshape(-1, 2).tolist()
                if end - first > 1  # one node alone is below what the panels resolve
            ]
        return found
