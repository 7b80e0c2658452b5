"""One design on one study, be it a search's, an edited shape or a file's: all that is known."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from enum import StrEnum
from functools import cached_property
from itertools import pairwise, product
from typing import Annotated, NamedTuple

import numpy as np

from airfoilopt.arguments import checked
from airfoilopt.arrays import Floats
from airfoilopt.errors import InputError
from airfoilopt.flight import handling
from airfoilopt.flight.division import Division
from airfoilopt.flight.glider import KMH
from airfoilopt.geometry.airfoil import Airfoil
from airfoilopt.geometry.designs import Geometry
from airfoilopt.geometry.wing import Wing
from airfoilopt.problem.evaluator import Batch, Evaluator, Unsolved
from airfoilopt.problem.limits import Breach, breaches
from airfoilopt.problem.sweeps import Settings
from airfoilopt.quantities.of_flight import thermal_notes
from airfoilopt.quantities.of_shape import SURFACES
from airfoilopt.quantities.performance import Performance
from airfoilopt.quantities.polars import FLIGHT, LIFT_CURVE, Polars, condition_sweep
from airfoilopt.quantities.quantity import Metric, Needs
from airfoilopt.solver_choice import SOLVER_TITLES
from airfoilopt.text import one_line
from solvers.batch import Solved
from solvers.interface import Point, Solver, Status

START_ID = 0
Airfoils = Mapping[str, Airfoil]


class CountsAs(StrEnum):
    """What stands in for points that have no result."""

    STALLED = "stalled"
    WORSE_NEIGHBOUR = "the worse neighbour"
    FLAT = "flat"
    THE_STALL = "the stall"
    NOT_FLOWN = "not flown"


_CONSEQUENCES = {
    CountsAs.STALLED: "the section is taken to have stalled",
    CountsAs.WORSE_NEIGHBOUR: "the worse of the points beside it is used",
    CountsAs.FLAT: "the curve is taken to be flat",
    CountsAs.THE_STALL: "that is taken as the stall",
    CountsAs.NOT_FLOWN: "the speed polar leaves that out",
}
_PLACES = {"cl": "CL {}", "alpha": "alpha {}°", "speed": "{} km/h"}


class Gap(NamedTuple):
    """Points of a sweep or a condition that have no result, at those values of the axis."""

    sweep: str
    axis: str
    places: tuple[float, ...]
    counts_as: CountsAs

    def __str__(self) -> str:
        sweep = "the lift curve" if self.sweep == LIFT_CURVE else one_line(self.sweep)
        where = "beyond" if self.counts_as is CountsAs.THE_STALL else "at"
        places = _PLACES[self.axis].format(", ".join(f"{each:.3g}" for each in self.places))
        so = _CONSEQUENCES[self.counts_as]
        return f"no result in {sweep} {where} {places}, where the solver failed, so {so}"


class Tape(NamedTuple):
    """A turbulator on the "upper" or "lower" surface, at that place over the chord.

    inner, outer: its ends, in shares of the half span.
    """

    surface: str
    place: float
    inner: float
    outer: float


def tapes_of(division: Division, trips: Floats) -> list[Tape]:
    """Return the tapes that trip a wing's zones at these (Z, 2) places, from the root outwards."""
    edges, tapes = (division.edges / division.edges[-1]).round(4).tolist(), []
    by_strip = trips[division.zones.argmax(axis=0)].T.tolist()
    for surface, places in zip(SURFACES, by_strip, strict=True):
        ends = [0, *(np.flatnonzero(np.diff(places)) + 1), len(places)]
        tapes += [Tape(surface, places[a], edges[a], edges[b]) for a, b in pairwise(ends)]
    return [each for each in tapes if each.place < 1]


class Recorded(NamedTuple):
    """What a run recorded of a design's flight. What is None or missing is worked out afresh.

    figures: by key. broken_limits: the design's value, by the key of each limit that it breaks.
    speed_polars: by the mass in kg, and then by column.
    todays_polars: if another model made the run, gives the polars that today's needs.
    """

    figures: Mapping[str, float] = {}
    broken_limits: Mapping[str, float] | None = None
    gaps: list[Gap] | None = None
    speed_polars: Mapping[float, Mapping[str, Floats]] | None = None
    todays_polars: Callable[["Evaluation"], Polars] | None = None


class Evaluation:
    """A design's sections by name, with their polars and their figures in one scenario.

    geometry: of this one design, as it is drawn. airfoil: the root's section.
    objectives: the minimised values; NaN if there is a `failure`, which gives the cause.
    """

    _with_room = False  # whether it must keep each limit's clearance too

    def __init__(
        self,
        evaluator: Evaluator,
        geometry: Geometry,
        batch: Batch,
        unsolved: Unsolved | None = None,
    ) -> None:
        self.evaluator, self.geometry, self.batch = evaluator, geometry, batch
        self.airfoils = geometry.airfoils
        self.objectives: tuple[float, ...] = tuple(batch.objectives[0].tolist())
        self.failure: str | None = batch.failure[0]
        self.unsolved, self.recorded = unsolved, batch.recorded[0] or Recorded()
        self._values: dict[Metric, float] = {}

    def __getstate__(self) -> dict[str, object]:
        # A pickle cannot hold the quantities that the values are kept by.
        return vars(self) | {"_values": {}}

    @staticmethod
    def of(
        evaluator: Evaluator, geometry: Geometry, polars: Polars, unsolved: Unsolved | None = None
    ) -> "Evaluation":
        """Score polars that are solved already."""
        batch = evaluator.score(np.empty((1, 0)), geometry, polars, unsolved)
        return Evaluation(evaluator, geometry, batch, unsolved)

    def judged_by(self, evaluator: Evaluator) -> "Evaluation":
        """Score the same polars by other limits or targets."""
        return Evaluation.of(evaluator, self.geometry, self.polars, self.unsolved)

    @property
    def airfoil(self) -> Airfoil:
        return next(iter(self.airfoils.values()))

    @cached_property
    def polars(self) -> Polars:
        """Those that today's model needs."""
        todays = self.recorded.todays_polars
        return todays(self) if todays else self.batch.polars

    @cached_property
    def performance(self) -> Performance:
        return self.evaluator.performance(self.geometry, self.polars)

    @cached_property
    def unflown(self) -> Performance:
        """The design without its polars, for the figures of its shape."""
        return self.evaluator.performance(self.geometry, {})

    @cached_property
    def breaches(self) -> list[Breach]:
        """The limits that it breaks, with its values."""
        of_shape = breaches(self.evaluator.shape_limits, self.unflown, with_room=self._with_room)
        return [*of_shape, *self.flow_breaches]

    @cached_property
    def flow_breaches(self) -> list[Breach]:
        limits, known = self.evaluator.flow_limits, self.recorded.broken_limits
        if known is None:
            return breaches(limits, self.performance, with_room=self._with_room)
        return [Breach(each, known[each.key]) for each in limits if each.key in known]

    @property
    def broken_limits(self) -> list[str]:
        """A sentence for each constraint that does not hold."""
        of_shape = self.evaluator.complaints(self.unflown, with_room=self._with_room)
        return [*of_shape, *map(str, self.flow_breaches)]

    @property
    def feasible(self) -> bool:
        return not self.failure and not self.broken_limits

    def value(self, metric: Metric) -> float:
        if metric not in self._values:
            known = self.recorded.figures.get(key := metric.key)
            if known is None or metric != self.evaluator.figures.get(key):
                of_shape = metric.quantity.needs is Needs.SHAPE
                known = float(metric.value(self.unflown if of_shape else self.performance)[0])
            self._values[metric] = known
        return self._values[metric]

    @cached_property
    def figures(self) -> dict[str, float]:
        """Its quantities by name, in the units that people read; NaN where there is no value."""
        return {key: self.value(metric) for key, metric in self.evaluator.figures.items()}

    @property
    def sweeps(self) -> dict[str, tuple[Point, ...]]:
        """The points that the solver could solve, by the name of their condition."""
        found = {}
        for condition in self.evaluator.study.conditions:
            results = self.performance.polar(condition_sweep(condition.name))
            status = np.empty(results.cd.shape, dtype=object)
            status.fill(Status.OK)  # np.full would make it a plain string
            points = Solved(results, status).points(0)
            found[condition.name] = tuple(each for each in points if not math.isnan(each.cd))
        return found

    @property
    def speed_polar(self) -> list[dict[str, float]]:
        """The aircraft's, in km/h and m/s, at each lift that the solver solved; else empty."""
        return self.speed_polar_at(None)

    @checked
    def speed_polar_at(self, mass: Annotated[float | None, "kg"]) -> list[dict[str, float]]:
        """Return the `speed_polar` at one of the study's masses in kg, or at the aircraft's own."""
        if not (aircraft := self.evaluator.study.aircraft):
            return []
        if mass not in (None, *(masses := (aircraft.mass, *self.evaluator.study.masses))):
            listed = ", ".join(f"{each:g}" for each in masses)
            raise InputError(f"mass: must be one that the study flies ({listed} kg), not {mass:g}")
        known = self.recorded.speed_polars
        columns = self._speed_polar(mass) if known is None else known.get(mass or aircraft.mass, {})
        rows = np.transpose(list(columns.values())).tolist()
        return [dict(zip(columns, row, strict=True)) for row in rows]

    def _speed_polar(self, mass: float | None) -> dict[str, Floats]:
        if Needs.FLIGHT not in self.evaluator.needs:
            return {}
        wing = self.performance.wing
        polar, flap = wing.speed_polar(mass), wing.flap_angles(mass)
        solved = np.isfinite(np.fmax.reduce(wing.flown("cd", mass), axis=(0, 1)))
        if wing.has_half_steps:
            flap = np.hstack([flap, wing.half_steps[1]])
            solved = np.hstack([solved, np.isfinite(wing.half_steps[0])])
        cl = polar.cl / wing.size[:, None]
        columns = {"cl": cl, "speed": KMH * polar.speed, "sink": polar.sink, "flap": flap}
        columns |= {"span_efficiency": wing.span_efficiency(polar.cl, flap)} if self.wing else {}
        solved &= np.isfinite(polar.sink)
        return {key: column[solved][cl[solved].argsort()] for key, column in columns.items()}

    @cached_property
    def wing(self) -> Wing | None:
        """Its wing, with its sections, if the study has one."""
        return self.geometry.wing()

    @property
    def stations(self) -> list[dict[str, float | str | None]]:
        """The wing's, each with its y and chord in m, twist in degrees and section; else empty.

        Where the chords are searched the offsets move too, and are given.
        """
        own = self.evaluator.study.wing
        return station_facts(self.wing, bool(own.chord_ranges)) if own and self.wing else []

    @property
    def trips(self) -> list[Tape]:
        """Where an aircraft's turbulators go, from the root outwards."""
        if not self.evaluator.study.aircraft or (self.geometry.trips == 1).all():
            return []
        wing = self.performance.wing
        return tapes_of(wing.planform.division, wing.trips[0])

    @property
    def thermal_notes(self) -> list[str]:
        """A sentence for each thermal that decides a cross-country speed that is shown."""
        return [*dict.fromkeys(note for _, note in self._thermals)]

    @property
    def deciding_thermals(self) -> list[str]:
        """The names of those thermals."""
        return [*dict.fromkeys(name for name, _ in self._thermals if name)]

    @cached_property
    def _thermals(self) -> list[tuple[str, str]]:
        if self.recorded.todays_polars:  # today's model cannot explain an earlier one's figure
            return []
        shown = self.evaluator.shown_figures.values()
        asked = (options for quantity, options in shown if "weather" in quantity.options)
        return [x for each in asked for x in thermal_notes(self.performance, each)]

    @property
    def gaps(self) -> list[str]:
        """A sentence for each sweep with points that have no result, and so count against it."""
        return list(map(str, self.find_gaps()))

    def find_gaps(self) -> list[Gap]:
        """Return only the gaps that move a figure, as points fail near any stall."""
        if self.recorded.gaps is not None:
            return self.recorded.gaps
        return [] if self.failure else self.all_gaps()

    def all_gaps(self) -> list[Gap]:
        if np.isfinite(self.polars.results.cd).all():
            return []
        return list(dict.fromkeys(each for each in self._gaps() if each.places))

    def _gaps(self) -> Iterator[Gap]:
        def gap(sweep: str, axis: str, places: Floats, counts_as: CountsAs) -> Gap:
            return Gap(sweep, axis, tuple(places[np.isfinite(places)].tolist()), counts_as)

        design, needs = self.performance, self.evaluator.needs
        for name, condition in product(self.geometry.sections, self.evaluator.study.conditions):
            polar = design.by_section[name].polar(condition_sweep(condition.name))
            missing = np.isnan(polar.cd[0])
            counts_as = CountsAs.STALLED if missing[[0, -1]].any() else CountsAs.WORSE_NEIGHBOUR
            yield gap(condition.name, condition.fixes, condition.samples[missing], counts_as)
        # On a wing, the gap of one strip moves the handling by too little to tell of.
        if Needs.HANDLING in needs and Needs.WING not in needs:
            flat = handling.ANGLES[handling.flat_gaps(design.lifts)[0]]
            yield gap(LIFT_CURVE, "alpha", flat, CountsAs.FLAT)
            end = handling.cut_short_at(design.polar(LIFT_CURVE).cl)
            yield gap(LIFT_CURVE, "alpha", end[end < handling.ANGLES[-1]], CountsAs.THE_STALL)
        if Needs.FLIGHT in needs:
            lost = design.wing.lifts[np.isnan(design.wing.in_flight("cd"))]
            speeds = KMH * design.wing.glider.speed(lost)
            yield gap(FLIGHT, "speed", speeds, CountsAs.NOT_FLOWN)


def evaluate(
    evaluator: Evaluator,
    solver: Solver,
    design: Airfoil | Airfoils | Wing | Geometry,
    settings: Sequence[Settings] = (),
) -> Evaluation:
    """Solve one design, within the limits or not.

    One airfoil stands for each of the study's sections. Airfoils are put on the study's own wing.
    """
    if not isinstance(design, Geometry):
        design = evaluator.geometry_of(design)
    ((polars, unsolved),) = evaluator.solve(solver, design, settings)
    return Evaluation.of(evaluator, design, polars, unsolved)


def station_facts(wing: Wing, offsets: bool = True) -> list[dict[str, float | str | None]]:
    keys = ("y", "chord", *["offset"] * offsets, "twist", "airfoil")
    return [{key: getattr(each, key) for key in keys} for each in wing.stations]


class Design(Evaluation):
    """One of a run's designs, with what the run's solver found for it. The start has the id 0.

    airfoil: the very points that the solver was given.
    variables: for a starting airfoil, those of its fit.
    """

    def __init__(
        self, id: int, batch: Batch, evaluator: Evaluator, geometry: Geometry | None = None
    ) -> None:
        study, space, (values,) = evaluator.study, evaluator.space, batch.values
        self.id, self._with_room = id, id != START_ID
        self.solver = study.search.solver
        self.variables = dict(zip(space.names, values.tolist(), strict=True))
        title = f"{one_line(study.name)} design {id} ({SOLVER_TITLES[self.solver]})"
        geometry = geometry or (space.start if id == START_ID else space.design(values, title))
        super().__init__(evaluator, geometry, batch)
        if self.feasible:  # as the run found, whatever today's model would
            self.breaches, self.flow_breaches = [], []

    @property
    def points(self) -> dict[str, Point]:
        """By name, each condition that is no range and that the solver could solve."""
        study = self.evaluator.study
        return {
            name: points[0]
            for name, points in self.sweeps.items()
            if points and len(study.condition(name).samples) == 1
        }

    @property
    def feasible(self) -> bool:
        return bool(self.batch.violation[0] == 0)

    @cached_property
    def broken_limits(self) -> list[str]:
        """A sentence for each constraint that does not hold."""
        return [] if self.feasible else super().broken_limits

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Design) and self.id == other.id and self.variables == other.variables
        )

    def __hash__(self) -> int:
        return hash(self.id)

    def __repr__(self) -> str:
        return f"Design(id={self.id}, objectives={self.objectives}, solver={self.solver!r})"
