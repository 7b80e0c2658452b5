"""The [aircraft] table of a study describes the glider that flies the airfoil."""

from dataclasses import replace
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import BeforeValidator

from airfoilopt.flight.glider import KMH, Glider, Tail
from airfoilopt.flight.planform import plain_loading
from airfoilopt.flight.tunnel import DRAG_AREAS, airframe_drag_area
from airfoilopt.geometry.wing import Wing
from airfoilopt.study.conditions import TRIP_HELP, Ncrit, NcritSpread, Trip
from airfoilopt.study.schema import (
    Number,
    StudyError,
    StudyTable,
    Switch,
    Wording,
    one_of,
    validated,
    within,
)

USUAL_AIRFRAME = "retractable"
# Over the wing's area. A model's is the drag build-up of Drela's Supra in docs/flight.md.
_DRAG_AREA_SHARES = {"model": 0.003, "full size": 0.005}
# Each from a chuck glider to the open class, with room to spare.
_WING_LOADINGS = (0.3, 120.0)  # kg/m²
_ASPECT_RATIOS = (2.0, 70.0)
_LEAST_REYNOLDS_ROOT_CL = 5e3
_INDUCED_FACTOR = 1.05
_LEAST_LIFTS = {"model": 0.04, "full size": 0.12}
_LEAST_LIFT_RANGE = (0.01, 0.4)
# Over the root of the wing's area. A sailplane and a competition model both have about these.
_TAIL_SPAN, _TAIL_ARM = 0.77, 1.2
_BALANCE, _STATIC_MARGIN = 0.35, 0.05  # with a tail, and without
_QUARTER_CHORD = 0.25  # the neutral point of a wing whose planform is not given

Mass = Annotated[Number, within(0.001, 1e6, "; give it in kg")]


class TailTable(StudyTable):
    span: Annotated[
        Number | None,
        within(0.01, 80),
        Wording("Tail span", "Of the tailplane", "m", f"{_TAIL_SPAN} × √area"),
    ] = None
    arm: Annotated[
        Number | None,
        within(0.01, 50),
        Wording("Tail arm", "From the wing to the tailplane", "m", f"{_TAIL_ARM} × √area"),
    ] = None


def _tail(given: Any) -> Any:
    return given is not False and validated(TailTable, {} if given is True else given)


class Aircraft(StudyTable):
    mass: Annotated[Mass, Wording("Mass", "In flight, with the pilot and any ballast", "kg")]
    span: Annotated[
        Number | None,
        within(0.1, 80, "; give it in metres, not millimetres or centimetres"),
        Wording("Span", "From tip to tip", "m"),
    ] = None
    area: Annotated[
        Number | None,
        within(0.001, 500, "; give it in m²"),
        Wording("Wing area", "Of both wings", "m²"),
    ] = None
    airframe: Annotated[
        str, one_of(*DRAG_AREAS), Wording("Airframe", "It sets a full-size glider's drag area")
    ] = USUAL_AIRFRAME
    drag_area: Annotated[
        Number | None,
        within(0, 10),
        Wording("Drag area", "Of all but the wing", "m²", "by its airframe or size"),
    ] = None
    induced_factor: Annotated[
        Number, within(0.7, 3), Wording("Induced factor", "Induced drag over an elliptic wing's")
    ] = _INDUCED_FACTOR
    altitude: Annotated[
        Number, within(-500, 11_000), Wording("Altitude", "In the standard atmosphere", "m")
    ] = 0.0
    ncrit: Ncrit = 9.0
    ncrit_spread: NcritSpread = 2.0
    transition_upper: Annotated[Trip, Wording("Trip, upper", TRIP_HELP, "x/c", "none")] = None
    transition_lower: Annotated[
        Trip, Wording("Trip, lower", TRIP_HELP, "x/c", "best at full size")
    ] = None
    stall: Annotated[
        str,
        one_of("expected", "computed"),
        Wording("Stall", "As wind tunnels would find it, or the computed peak at no flap"),
    ] = "expected"
    max_speed: Annotated[
        Number | None,
        within(5, 1000),
        Wording("Greatest speed", "How far the speed polar reaches", "km/h", "by its size"),
    ] = None
    tail: Annotated[
        TailTable | Literal[False],
        BeforeValidator(_tail),
        Wording("Tail", "Its span and arm in m, or false for a flying wing", blank="usual"),
    ] = TailTable()
    balance: Annotated[
        Number | None,
        within(0, 0.8, "; it is a fraction of the chord"),
        Wording("Balance", "The centre of gravity, along the mean chord", "x/c", "usual"),
    ] = None
    trim_drag: Annotated[Switch, Wording("Trim drag", "Count the drag of the tail's lift")] = True

    def glider(self, wing: Wing | None = None, lightest: float | None = None) -> Glider:
        """Return the flight model's glider, with the size of the wing if there is one.

        lightest: the least mass in kg at which it is flown, and so must reach `max_speed`.
        """
        if wing:
            span, area, chord = wing.span, wing.area, wing.mean_aerodynamic_chord
            induced_factor, neutral_point = plain_loading(wing)
        else:
            assert self.span and self.area
            span, area, chord = self.span, self.area, self.area / self.span
            induced_factor, neutral_point = self.induced_factor, _QUARTER_CHORD
        tail = None
        if self.tail and self.trim_drag:
            tail_span = self.tail.span or min(_TAIL_SPAN * area**0.5, span / 2)
            tail = Tail(tail_span, self.tail.arm or _TAIL_ARM * area**0.5)
        usual = _BALANCE if self.tail else round(neutral_point - _STATIC_MARGIN, 3)
        balance = usual if self.balance is None else self.balance
        size = span, area, chord, induced_factor
        glider = Glider(self.mass, *size, 0.0, self.altitude, tail=tail, balance=balance)
        glider = replace(glider, drag_area=self._drag_area(glider))
        own = least = _LEAST_LIFTS["model" if glider.is_model else "full size"]
        if self.max_speed:
            light = replace(glider, mass=min(self.mass, lightest or self.mass))
            speed = np.array(self.max_speed / KMH)
            own, least = (float(each.lift(speed).round(4)) for each in (glider, light))
        return replace(glider, least_lift=least, max_speed_lift=own)

    def check(self, wing: Wing | None) -> None:
        """Raise StudyError unless it could fly, on that wing or on its own."""
        for key in ("span", "area"):
            own = getattr(self, key)
            if not wing and own is None:
                raise StudyError("is missing: give it, or a [wing]", key)
            if wing and own and abs(own / getattr(wing, key) - 1) > 0.02:
                reason = f"the wing's own is {getattr(wing, key):.4g}: remove this"
                raise StudyError(reason, key)
        if wing and self.induced_factor != _INDUCED_FACTOR:
            raise StudyError("follows from the wing: remove it", "induced_factor")
        self._check_figures(self.glider(wing))
        neutral = plain_loading(wing)[1] if wing else _QUARTER_CHORD
        if not self.tail and self.balance is not None and self.balance >= neutral:
            reason = f"must be under {neutral:.3g}, or this flying wing is unstable"
            raise StudyError(reason, "balance")

    def _drag_area(self, glider: Glider) -> float:
        if self.drag_area is not None:
            return self.drag_area
        if glider.is_model:
            return _DRAG_AREA_SHARES["model"] * glider.area
        own = airframe_drag_area(self.airframe, glider.area)
        # The cleanest airframe must also suit what is too large for a model and carries no pilot.
        by_size = _DRAG_AREA_SHARES["full size"] * glider.area
        return min(own, by_size) if self.airframe == USUAL_AIRFRAME else own

    def _check_figures(self, glider: Glider) -> None:
        aspect_ratio, loading = glider.span**2 / glider.area, self.mass / glider.area
        if not _ASPECT_RATIOS[0] <= aspect_ratio <= _ASPECT_RATIOS[1]:
            said = f"makes an aspect ratio of {aspect_ratio:.3g} with a span of {glider.span:g} m"
            hint = "give the span in metres and the area in m², not dm² or square feet"
            raise StudyError(f"{said}: {hint}", "area")
        if not _WING_LOADINGS[0] <= loading <= _WING_LOADINGS[1]:
            said = f"makes a wing loading of {loading:,.4g} kg/m², which no glider has"
            hint = "give it in kg"
            if loading > _WING_LOADINGS[1]:
                hint += f"; for {self.mass:g} grams write {self.mass / 1000:g}"
            raise StudyError(f"{said}: {hint}", "mass")
        if (self.drag_area or 0) > 0.2 * glider.area:
            raise StudyError("is over a fifth of the wing's area: give it in m²", "drag_area")
        if (reynolds := glider.reynolds_root_cl) < _LEAST_REYNOLDS_ROOT_CL:
            raise StudyError(f"it would fly at Re {reynolds:,.0f}, too low for the solvers", "mass")
        if not _LEAST_LIFT_RANGE[0] <= glider.least_lift <= _LEAST_LIFT_RANGE[1]:
            most, least = KMH * glider.speed(np.array(_LEAST_LIFT_RANGE))
            reason = f"must be from {least + 0.5:.0f} to {most - 0.5:.0f} km/h for this aircraft"
            raise StudyError(reason, "max_speed")
        if self.tail and (self.tail.span or 0) > glider.span:
            reason = f"its span is over the wing's {glider.span:g} m: give it in metres"
            raise StudyError(reason, "tail")
