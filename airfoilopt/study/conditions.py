"""The [[conditions]] and the [flap] of a study give the operating points to solve."""

import math
from typing import Annotated, Final, Literal, Self

import numpy as np
from pydantic import AfterValidator, model_validator

from airfoilopt.arrays import Floats
from airfoilopt.study.schema import (
    Name,
    Number,
    NumberOrRange,
    Range,
    StudyError,
    StudyTable,
    Whole,
    Wording,
    ends_of,
    one_of,
    or_word,
    within,
)
from solvers.batch import LEAST_LIFT_FOR_ROOT, OperatingPoints
from solvers.interface import CONDITION_RANGES

BEST: Final = "best"
# Samples this close leave a search no room to shape the polar round them.
_SAMPLE_STEPS = {"cl": 0.05, "alpha": 0.5}
_FEWEST_STEPS = 2
_FLAP_STEP = 1.25  # degrees between the angles from which a condition's best flap is chosen
_ELEVON_ANGLES = (-10.0, 5.0)  # degrees, along the whole span


def _solvable(key: str) -> AfterValidator:
    return within(*CONDITION_RANGES[key])


Ncrit = Annotated[
    Number,
    _solvable("ncrit"),
    Wording("Ncrit", "Higher for calmer air: 9 is an average wind tunnel, 12 a sailplane's flight"),
]
NcritSpread = Annotated[
    Number,
    within(0, 5),
    Wording(
        "Ncrit spread", "The drag is the mean of a rough and a calm day: Ncrit less and plus this"
    ),
]
Hinge = Annotated[Number, _solvable("hinge")]
_Forced = Annotated[Number, _solvable("transition_upper")]
_FORCED_HELP = "Where transition is forced, as by a turbulator"


def elevon_angles(span: tuple[float, float]) -> tuple[float, float]:
    """Return a travel in degrees that trims a flying wing. Shorter elevons need more of it."""
    more = min(1 / (span[1] - span[0]), 2)
    up, down = (2 * _FLAP_STEP * round(each * more / 2 / _FLAP_STEP) for each in _ELEVON_ANGLES)
    return up, down


TRIP_KEYS = ("transition_upper", "transition_lower")
Trip = Annotated[
    float | Literal["best"] | None,
    or_word(BEST),
    within(0.02, 1, "; it is a fraction of the chord, and 1 for no turbulator"),
]
TRIP_HELP = 'Where a turbulator is taped on, or "best"; 1 is none'


class Flap(StudyTable):
    hinge: Annotated[Hinge, Wording("Hinge", "Its place along the chord", "x/c")]
    hinge_height: Annotated[
        Number,
        _solvable("hinge_height"),
        Wording("Hinge height", "From 0 on the lower surface to 1 on the upper"),
    ] = 0.5
    angles: Annotated[
        Range,
        _solvable("flap"),
        Wording("Angles", "Within which the best is chosen for each lift, positive down", "deg"),
    ] = (-5.0, 15.0)
    span: Annotated[
        Range,
        within(0, 1, "; give shares of the half span"),
        Wording("Span", "The part of the half span that it covers, from 0 to 1"),
    ] = (0.0, 1.0)
    modes: Annotated[
        Whole | None,
        within(1, 8),
        Wording("Flight modes", "How many angles the schedule may use", blank="any number"),
    ] = None
    schedule: Annotated[
        str,
        one_of("smooth", "least-drag"),
        Wording(
            "Schedule",
            "smooth rises with the lift and keeps the limits on Cm; least-drag heeds neither",
        ),
    ] = "smooth"

    def on(
        self, points: OperatingPoints, angle: float | Literal["best"], step: float
    ) -> OperatingPoints:
        """Set this flap to an angle in degrees, or to the best multiple of `step`."""
        least, most = self.angles if isinstance(angle, str) else (angle, np.nan)
        return points._replace(
            flap=least,
            flap_up_to=most,
            flap_step=step,
            hinge=self.hinge,
            hinge_height=self.hinge_height,
        )


class FlightCondition(StudyTable):
    name: Annotated[Name, Wording("Name", "What objectives and limits call it")]
    cl: Annotated[
        NumberOrRange | None, _solvable("cl"), Wording("CL", "The lift coefficient, or a range")
    ] = None
    alpha: Annotated[
        NumberOrRange | None,
        _solvable("alpha"),
        Wording("Alpha", "The angle of attack from the x axis, or a range", "deg"),
    ] = None
    reynolds: Annotated[
        Number | None, _solvable("reynolds"), Wording("Re", "The Reynolds number on the chord")
    ] = None
    reynolds_root_cl: Annotated[
        Number | None,
        _solvable("reynolds"),
        Wording("Re √CL", "In place of Re: it is the same at every speed of one aircraft"),
    ] = None
    mach: Annotated[
        Number, _solvable("mach"), Wording("Mach", "The flow must stay subsonic everywhere")
    ] = 0.0
    ncrit: Ncrit = 9.0
    ncrit_spread: NcritSpread = 0.0
    transition_upper: Annotated[_Forced, Wording("Trip, upper", _FORCED_HELP, "x/c", "free")] = 1.0
    transition_lower: Annotated[_Forced, Wording("Trip, lower", _FORCED_HELP, "x/c", "free")] = 1.0
    flap: Annotated[
        float | Literal["best"],
        or_word(BEST),
        _solvable("flap"),
        Wording("Flap", 'Its angle, positive down, or "best" for the least drag', "deg"),
    ] = 0.0

    @property
    def fixes(self) -> str:
        """The key that it fixes: "cl" or "alpha"."""
        return "alpha" if self.cl is None else "cl"

    @property
    def samples(self) -> Floats:
        """The evenly spaced lifts, or angles in degrees, at which it is solved."""
        lower, upper = ends_of(getattr(self, self.fixes))
        if upper == lower:
            return np.array([lower], dtype=float)
        steps = math.ceil((upper - lower) / _SAMPLE_STEPS[self.fixes] - 1e-9)
        return np.linspace(lower, upper, max(steps, _FEWEST_STEPS) + 1)

    @property
    def sample_reynolds(self) -> Floats:
        if self.reynolds_root_cl is not None:
            return self.reynolds_root_cl / np.sqrt(np.abs(self.samples))
        return np.full_like(self.samples, self.reynolds)

    @property
    def flow(self) -> OperatingPoints:
        """The flow that its samples share, without the flap."""
        return OperatingPoints(
            self.reynolds or self.reynolds_root_cl or math.nan,
            by_root_cl=self.reynolds is None,
            mach=self.mach,
            ncrit=self.ncrit,
            transition_upper=self.transition_upper,
            transition_lower=self.transition_lower,
        )

    def points(self, flap: Flap | None) -> OperatingPoints:
        """Return a column for each sample, at its own Reynolds number, with the study's flap."""
        samples = {self.fixes: self.samples}
        points = self.flow._replace(reynolds=self.sample_reynolds, by_root_cl=False, **samples)
        return flap.on(points, self.flap, _FLAP_STEP) if flap else points

    @model_validator(mode="after")
    def _is_a_flow(self) -> Self:
        if (self.cl is None) == (self.alpha is None):
            raise StudyError("give either cl or alpha", "cl")
        if (self.reynolds is None) == (self.reynolds_root_cl is None):
            raise StudyError("give either reynolds or reynolds_root_cl", "reynolds")
        if self.flap == BEST and self.cl is None:
            raise StudyError('"best" is the least drag at a lift: give cl, not alpha', "flap")
        if self.reynolds_root_cl is None:
            return self
        lower, upper = ends_of(self.cl or 0.0)
        if lower < LEAST_LIFT_FOR_ROOT and upper > -LEAST_LIFT_FOR_ROOT:
            reason = f"needs a cl of {LEAST_LIFT_FOR_ROOT} or more: at no lift, Re has no value"
            raise StudyError(reason, "reynolds_root_cl")
        least, most = CONDITION_RANGES["reynolds"]
        if self.sample_reynolds.min() < least or self.sample_reynolds.max() > most:
            raise StudyError(f"gives a Re outside {least:g} to {most:g}", "reynolds_root_cl")
        return self
