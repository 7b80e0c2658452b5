"""A study suggests flows for polars, and points to look at closely. A user may choose others."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product
from typing import NamedTuple

import numpy as np

from airfoilopt.analysis.polar import checked_flow
from airfoilopt.arrays import Floats
from airfoilopt.flight.division import Division
from airfoilopt.flight.glider import KMH
from airfoilopt.geometry.airfoil import Airfoil
from airfoilopt.geometry.flap import deflected
from airfoilopt.geometry.wing import Wing
from airfoilopt.problem.evaluation import Evaluation, Tape, tapes_of
from airfoilopt.problem.evaluator import Evaluator
from airfoilopt.problem.settings import trips
from airfoilopt.problem.sweeps import Sweeper, by_network, handling_flow, in_flight
from airfoilopt.quantities.of_shape import SURFACES
from airfoilopt.quantities.polars import FLIGHT, condition_sweep
from airfoilopt.study.conditions import BEST, Flap, FlightCondition
from airfoilopt.study.constraints import Constraints
from airfoilopt.study.model import Study
from airfoilopt.study.objectives import Objective
from airfoilopt.text import one_line
from solvers.batch import OperatingPoints
from solvers.interface import CONDITION_RANGES, Condition, conditions_of

USUAL_HINGE = 0.8  # of the chord, for a study that has no flap

# XFLR5 and flow5 interpolate linearly in Re, so the steps are finest where bubbles make the drag
# change fastest. None can be finer than 10,000: flow5 keeps one polar to each hundredth of a
# million. docs/exporting.md has the errors.
_ROUND_REYNOLDS = np.r_[
    1e3 * np.array([4, *range(10, 100, 10), 100, 120, 150, 200, 250, 300, 400, 500, 700]),
    np.outer([1e6, 1e7, 1e8], [1, 1.5, 2, 3, 5, 7]).ravel(),
]
# Of the mean chord, in a sharply tapered wing.
_TIP_CHORD, _ROOT_CHORD = 0.25, 1.75
_GREATEST_LIFT = 1.5  # of a wing, for its least speed
_FLAP_STEP = 5  # degrees
_FLIGHT_LIFTS = (0.2, 0.3, 0.4, 0.6, 0.8, 1.0, 1.2, 1.4, 1.6, 1.8)
_LAST_PLACE = 0.98  # of the half span. At the very tip there is no lift, and may be no chord


def flow_of(study: Study, condition: FlightCondition | None = None) -> OperatingPoints:
    """Give a condition's flow, or else the aircraft's or the slowest. A "best" flap stays at 0."""
    if condition is None and (aircraft := study.aircraft):
        reynolds = study.glider.reynolds_root_cl
        flow, angle = OperatingPoints(reynolds, by_root_cl=True, ncrit=aircraft.ncrit), 0.0
    else:
        condition = condition or study.slowest_condition
        flow, angle = condition.flow, 0.0 if isinstance(condition.flap, str) else condition.flap
    if not study.flap:
        return flow._replace(hinge=None)
    return flow._replace(flap=angle, hinge=study.flap.hinge, hinge_height=study.flap.hinge_height)


def hinge_of(study: Study | None) -> float:
    return study.flap.hinge if study and study.flap else USUAL_HINGE


def with_tapes(
    flow: OperatingPoints, study: Study, design: Airfoil | Wing, place: float = 0.0
) -> OperatingPoints:
    """Return the flow tripped as the study's aircraft flies that design, if it has an aircraft.

    place: on a wing, a share of the half span.
    """
    if not study.aircraft:
        return flow
    division, by_zone = _trips(study, design)
    strip = np.abs(division.middles - place * study.glider.span / 2).argmin()
    upper, lower = by_zone[division.zones[:, strip].argmax()].tolist()
    return flow._replace(transition_upper=upper, transition_lower=lower)


def tapes_on(study: Study | None, wing: Wing) -> list[Tape]:
    """List the tapes with which the study's aircraft flies that wing."""
    if not (study and study.aircraft) or (study.geometry_of(wing.airfoils, wing).trips == 1).all():
        return []
    if study.wing and study.wing.geometry.section_names == wing.section_names:
        return tapes_of(*_trips(study, wing))
    return tapes_in(with_tapes(OperatingPoints(1e6), study, wing.airfoil_at(0)))


def _trips(study: Study, design: Airfoil | Wing) -> tuple[Division, Floats]:
    assert study.aircraft
    evaluator = Evaluator(study.on_one_section() if study.start_is_open else study)
    designs = evaluator.performance(evaluator.geometry_of(design), {})
    sweeper = Sweeper(evaluator.study, designs, designs.geometry.outlines(), by_network, [{}])
    return sweeper.wing.planform.division, trips(sweeper, study.aircraft)[0]


def tapes_in(flow: OperatingPoints) -> list[Tape]:
    """List a flow's trips, for `tape_words`."""
    places = zip(SURFACES, (flow.transition_upper, flow.transition_lower), strict=True)
    return [Tape(surface, float(place), 0, 1) for surface, place in places if place < 1]


def flows_of_study(study: Study) -> list[OperatingPoints]:
    """List the aircraft's flow and those of the conditions, each once."""
    aircraft = [flow_of(study)] if study.aircraft else []
    return list(dict.fromkeys([*aircraft, *(flow_of(study, each) for each in study.conditions)]))


def reynolds_between(least: float, greatest: float) -> list[float]:
    """List Reynolds numbers that enclose these two, for polars that a wing's strips look up."""
    first = max(np.searchsorted(_ROUND_REYNOLDS, least, side="right") - 1, 0)
    return list(map(float, _ROUND_REYNOLDS[first : np.searchsorted(_ROUND_REYNOLDS, greatest) + 1]))


def aircraft_reynolds(study: Study) -> Floats:
    """Give Re on the mean chord at the least speed and mass, and at the greatest of both."""
    glider = study.glider
    # At one lift, the speed grows as the root of the mass.
    masses = np.array([glider.mass, *study.masses]) / glider.mass
    loads = np.array([masses.min() / _GREATEST_LIFT, masses.max() / glider.least_lift])
    return glider.reynolds_root_cl * np.sqrt(loads)


def reynolds_range(study: Study) -> tuple[float, float]:
    """Give the least and the greatest Re of the conditions and the aircraft's mean chord."""
    own = [aircraft_reynolds(study)] if study.aircraft else []
    flown = np.hstack([*own, *(each.sample_reynolds for each in study.conditions)])
    return flown.min(), flown.max()


def usual_reynolds(study: Study) -> list[float]:
    """List round numbers from a wing's tip at its slowest to its root at its fastest."""
    least, greatest = reynolds_range(study)
    return reynolds_between(_TIP_CHORD * least, _ROOT_CHORD * greatest)


def usual_flaps(study: Study) -> list[float]:
    """List zero, the study's fixed angles, and every 5 degrees of the range for the best."""
    asked: Sequence[float | str] = [each.flap for each in study.conditions]
    angles = {0.0, *(each for each in asked if not isinstance(each, str))}
    if study.flap and (study.aircraft or BEST in asked):
        least, most = study.flap.angles
        steps = _FLAP_STEP * np.arange(np.ceil(least / _FLAP_STEP), most / _FLAP_STEP)
        angles |= {least, *steps.tolist(), most}
    return sorted(angles)


class PolarChoice(NamedTuple):
    """Whatever is left out is as in the study. With `by_root_cl`, `reynolds` are Re √CL."""

    reynolds: tuple[float, ...] = ()
    by_root_cl: bool = False
    ncrit: float | None = None
    flaps: tuple[float, ...] = ()
    hinge: float | None = None

    def flows(self, study: Study) -> list[OperatingPoints]:
        """Pair each Reynolds number with each flap angle, or raise InputError."""
        own = flows_of_study(study)
        usual = flow_of(study)._replace(flap=0.0, by_root_cl=self.by_root_cl)
        bases = [usual._replace(reynolds=each) for each in self.reynolds] or own
        flows = (
            base._replace(
                ncrit=base.ncrit if self.ncrit is None else self.ncrit,
                flap=base.flap if flap is None else flap,
                hinge=(self.hinge or hinge_of(study)) if flap or base.hinge else None,
            )
            for base, flap in product(bases, self.flaps or [None])
        )
        return list(dict.fromkeys(map(checked_flow, flows)))

    def flights(self, study: Study) -> dict[float | None, Study]:
        """Give a study of the aircraft alone by flap angle, or by None for the best flap.

        The aircraft flies at its own Reynolds numbers, whichever are chosen.
        """
        if not (aircraft := study.aircraft):
            return {}
        alone = {
            "aircraft": aircraft.model_copy(update={"ncrit": self.ncrit or aircraft.ncrit}),
            "conditions": (),
            "objectives": (Objective(goal="best-glide"),),
            "constraints": Constraints(),
        }
        hinge = self.hinge or hinge_of(study)
        hinged = (study.flap or Flap(hinge=hinge)).model_copy(update={"hinge": hinge})
        flaps: dict[float | None, Flap | None] = {
            angle: hinged.model_copy(update={"angles": (angle, angle)}) for angle in self.flaps
        }
        return {
            angle: study.model_copy(update=alone | {"flap": flap})
            for angle, flap in (flaps or {None: study.flap and hinged}).items()
        }


class NamedPoint(NamedTuple):
    """One point of a study, with its sweep and its place in that."""

    name: str
    sweep: str
    place: int
    flow: Condition

    def flap_of(self, evaluation: Evaluation) -> float:
        """Return the flap's angle in degrees, or NaN where that airfoil has no result."""
        design = evaluation.performance
        if self.sweep == FLIGHT:
            solved = design.wing.flown("cd", flapped=True)[0, 0, 0, self.place] > 0
            return float(design.wing.flap_angles()[0, self.place]) if solved else math.nan
        results, *_ = design.view.in_each_air(design.name, self.sweep)
        return float(results.flap[0, self.place]) if results.cd[0, self.place] > 0 else math.nan

    def is_flown_by(self, evaluation: Evaluation) -> bool:
        """Tell whether the airfoil flies this speed without stalling. Conditions always count."""
        return self.sweep != FLIGHT or bool(
            evaluation.performance.speed_polar.cl[0, self.place] >= (self.flow.cl or 0)
        )

    def flown_by(self, evaluation: Evaluation, place: float = 0.0) -> Condition:
        """Return the flow with the flap at the angle that was chosen for that airfoil.

        In flight it has the lift, the Re and the trips of that `place`, a share of the half span.
        """
        flap, study = self.flap_of(evaluation), evaluation.evaluator.study
        flow = self.flow if math.isnan(flap) else replace(self.flow, flap=flap)
        if self.sweep != FLIGHT or flow.cl is None:
            return flow
        wing, flying = evaluation.wing, evaluation.performance.wing
        division, y = flying.planform.division, min(place, _LAST_PLACE) * flying.glider.span / 2
        strip = np.abs(division.middles - y).argmin()
        upper, lower = flying.trips[0, division.zones[:, strip].argmax()].tolist()
        flow = replace(flow, transition_upper=upper, transition_lower=lower)
        if not (wing and flow.cl):
            return flow
        lifts = np.nan_to_num(flying.loading.local_lifts(np.array([[flow.cl]]), flow.flap))
        at_unit_lift = handling_flow(study, float(wing.along("chord", y))).reynolds
        return replace(
            flow,
            cl=float(np.interp(y, division.middles, lifts[0, 0])),
            reynolds=max(float(at_unit_lift) / math.sqrt(flow.cl), CONDITION_RANGES["reynolds"][0]),
            flap=flow.flap * division.flapped[strip] + 0.0,
            hinge=flow.hinge and (wing.hinge_at(y) or flow.hinge),
        )


def operating_points(study: Study, *, every_speed: bool = False) -> Iterator[NamedPoint]:
    """Yield each condition, or the middle and the ends of its range; then the aircraft's speeds."""
    for condition in study.conditions:
        samples, name = condition.samples, condition.name
        for place in dict.fromkeys([len(samples) // 2, 0, len(samples) - 1]):
            at = f"CL {samples[place]:.3g}" if condition.fixes == "cl" else f"α {samples[place]:g}°"
            flow = conditions_of(condition.points(study.flap))[place]
            yield NamedPoint(f"{one_line(name)}, {at}", condition_sweep(name), place, flow)
    if study.aircraft:
        lifts, speeds = study.glider.lifts, KMH * study.glider.speed(study.glider.lifts)
        listed = np.isin(lifts, _FLIGHT_LIFTS) | (lifts == lifts[0]) | every_speed
        flows = conditions_of(in_flight(study, lifts))
        for place in np.flatnonzero(listed).tolist():
            flow = replace(flows[place], flap=0.0)
            yield NamedPoint(f"{speeds[place]:.0f} km/h, CL {lifts[place]:g}", FLIGHT, place, flow)


def deflected_outlines(
    evaluation: Evaluation, section: Airfoil, place: float = 0.0
) -> dict[float, Floats]:
    """Return the section at that place on the half span, at each flap angle flown but zero."""
    results = evaluation.batch.polars.results
    flown = results.flap[results.cd > 0]
    angles, flap = np.unique(flown[np.abs(flown) > 0]), evaluation.evaluator.study.flap
    if not flap or not len(angles):
        return {}
    outlines = np.repeat(section.solver_outline()[None], len(angles), axis=0)
    wing = evaluation.wing
    hinge = (wing and wing.hinge_at(place * wing.span / 2)) or flap.hinge
    shapes = deflected(outlines, angles, hinge, flap.hinge_height)
    return dict(zip(angles.tolist(), shapes, strict=True))
