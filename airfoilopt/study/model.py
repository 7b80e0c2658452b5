"""A study states the shapes to try, where they fly, the goals and the limits."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any, Self

import numpy as np
from pydantic import AfterValidator, Field, ValidationInfo, field_validator, model_validator

from airfoilopt.arrays import Floats
from airfoilopt.errors import suggestion
from airfoilopt.flight.glider import KMH, Glider
from airfoilopt.geometry.airfoil import Airfoil
from airfoilopt.geometry.designs import ONLY_SECTION, Geometry
from airfoilopt.geometry.grid import Surfaces
from airfoilopt.geometry.wing import Wing
from airfoilopt.optimizers.registry import DEFAULT_ALGORITHM, algorithm_name
from airfoilopt.quantities.of_conditions import LEAST_LIFT
from airfoilopt.quantities.quantity import Metric, Needs, Options
from airfoilopt.quantities.table import QUANTITIES
from airfoilopt.solver_choice import SOLVER_CHOICES
from airfoilopt.study.aircraft import Aircraft
from airfoilopt.study.build import Build
from airfoilopt.study.build_limits import build_limits
from airfoilopt.study.conditions import BEST, TRIP_KEYS, Flap, FlightCondition, elevon_angles
from airfoilopt.study.constraints import START, Constraint, Constraints
from airfoilopt.study.kept_edits import KeptEdit, checked_edits
from airfoilopt.study.objectives import Objective
from airfoilopt.study.schema import (
    Name,
    StudyError,
    StudyTable,
    Whole,
    Wording,
    errors_in,
    lowered_keys,
    one_of,
    validated,
    within,
)
from airfoilopt.study.shape import ShapeTable
from airfoilopt.study.wing import WingTable
from airfoilopt.text import one_line
from solvers.interface import MAX_WORKERS

MAX_CONDITIONS = 30
MAX_SAMPLES = 300  # of all conditions together
MAX_OBJECTIVES = 3
_MASS_RATIOS = (0.4, 4.0)  # of an objective's to the aircraft's
MAX_EVALUATIONS = 200_000

# Designs. Without a guide, an algorithm has barely begun after 300. A design with sweeps costs the
# solver ten to forty times as much as one with a few points, and teaches the guide more.
_UNGUIDED_BUDGET = 1000
_POINTS_BUDGET = 300
_SWEEPS_BUDGET = 30  # also for targets: those that can be met at all mostly are within ten
_AIRCRAFT_BUDGET = 12
_WING_BUDGET = 8


class Search(StudyTable):
    solver: Annotated[
        str,
        one_of(*SOLVER_CHOICES),
        Wording("Solver", "auto takes XFOIL if it works, else NeuralFoil"),
    ] = "auto"
    algorithm: Annotated[
        str, AfterValidator(algorithm_name), Wording("Algorithm", "How the designs are chosen")
    ] = DEFAULT_ALGORITHM
    evaluations: Annotated[
        Whole | None,
        within(1, MAX_EVALUATIONS),
        Wording("Designs", "How many the solver evaluates", blank="to suit the study"),
    ] = None
    seed: Annotated[Whole, within(0, 2**32 - 1), Wording("Seed", "One seed gives one result")] = 0
    workers: Annotated[
        Whole | None,
        within(1, MAX_WORKERS),
        Wording("Workers", "XFOIL processes at once", blank="every core"),
    ] = None


class Study(StudyTable):
    """A study is the checked contents of a study file. docs/study-file.md explains each key."""

    name: Annotated[Name, Wording("Name", "For the run's folder, plots and report")] = "Study"
    wing: WingTable | None = None
    shape: Annotated[ShapeTable, Field(default_factory=dict, validate_default=True)]
    flap: Flap | None = None
    aircraft: Aircraft | None = None
    conditions: Annotated[tuple[FlightCondition, ...], Field(max_length=MAX_CONDITIONS)] = ()
    objectives: Annotated[tuple[Objective, ...], Field(min_length=1, max_length=MAX_OBJECTIVES)]
    constraints: Constraints = Constraints()
    build: Build = Build()
    search: Search = Search()
    edits: Annotated[tuple[KeptEdit, ...] | None, AfterValidator(checked_edits)] = None

    @property
    def files(self) -> tuple[Path, ...]:
        """The files that it was read from, with its wing's and its airfoils'."""
        starts = [self.shape.known_start, *(self.wing.sections.values() if self.wing else ())]
        parts = (
            path
            for each in [*starts, *self.shape.other_starts, self.wing]
            if each
            for path in each.files
        )
        return tuple(dict.fromkeys([*vars(self).get("_files", ()), *parts]))

    def read_from(self, *files: Path) -> Self:
        """Return an equal study that has these among its `files`."""
        study = self.model_copy()
        vars(study)["_files"] = tuple(each.absolute() for each in files)
        return study

    @property
    def shapes(self) -> dict[str, ShapeTable]:
        """How each section that is designed is built, by its name."""
        if not self.wing:
            return {ONLY_SECTION: self.shape}
        designed = ((n, x) for n, x in self.wing.sections.items() if n not in self.wing.fixed)
        return {name: self.shape.model_copy(update={"start": start}) for name, start in designed}

    @property
    def section_names(self) -> list[str]:
        return list(self.wing.sections) if self.wing else [ONLY_SECTION]

    @property
    def start_name(self) -> str | None:
        """What the search starts from, unless that is the centre of the ranges or not yet known."""
        starts = self.wing.sections.values() if self.wing else [self.shape.known_start]
        return ", ".join(dict.fromkeys(one_line(each.name) for each in starts if each)) or None

    @property
    def start_is_open(self) -> bool:
        """Whether the starting sections are still to be chosen."""
        return not self.wing.sections if self.wing else self.shape.start == BEST

    @property
    def glider(self) -> Glider:
        """The aircraft with its wing. Only a study with an aircraft has one."""
        assert self.aircraft is not None
        wing, flap = self.wing.geometry if self.wing else None, self.flap
        glider = self.aircraft.glider(wing, min(self.masses, default=None))
        return replace(glider, flap_span=flap.span, hinge=flap.hinge) if flap else glider

    @property
    def masses(self) -> list[float]:
        """The masses in kg at which an objective is flown, besides the aircraft's own."""
        own = self.aircraft and self.aircraft.mass
        return sorted({each.mass for each in self.objectives if each.mass and each.mass != own})

    @property
    def has_spread(self) -> bool:
        """Whether any drag is the mean of a rough and a calm day."""
        return any(each.ncrit_spread for each in (*self.conditions, self.aircraft) if each)

    @property
    def limits(self) -> list[Constraint]:
        """The entries of [constraints], and the limits of the wing's stations and of [build]."""
        wing, own = self.wing, self.aircraft
        chord = own.area / own.span if own and own.area and own.span else None
        of_build = build_limits(self.build, wing.geometry if wing else None, chord)
        return [*self.constraints.entries(), *(wing.limits() if wing else ()), *of_build]

    @property
    def needs(self) -> set[Needs]:
        """What is solved for each design. An aircraft's figures are always worked out."""
        metrics = [each.metric for each in self.objectives] + [each.metric for each in self.limits]
        needs = {Needs.SHAPE, Needs.CONDITIONS, *(each.quantity.needs for each in metrics)}
        if any(each.quantity.needs is Needs.STALL for each in self.objectives):
            needs.add(Needs.HANDLING)  # the solver's own peak is shown beside the expected
        if self.aircraft:
            needs |= {Needs.HANDLING, Needs.FLIGHT}
            needs |= {Needs.STALL} if self.aircraft.stall == "expected" else set()
            needs |= set() if self.aircraft.tail else {Needs.TAILLESS}
        return needs | {Needs.STALL, Needs.WING} if self.wing else needs

    @property
    def budget(self) -> int:
        if self.search.evaluations or self.search.algorithm != DEFAULT_ALGORITHM:
            return self.search.evaluations or _UNGUIDED_BUDGET
        if self.aircraft:
            return _WING_BUDGET if self.wing else _AIRCRAFT_BUDGET
        short = self.has_ranges or self.has_targets or {Needs.HANDLING, Needs.STALL} & self.needs
        return _SWEEPS_BUDGET if short else _POINTS_BUDGET

    @property
    def may_end_early(self) -> bool:
        """Tell whether a search may end short of its `budget`, once its gains have ended."""
        left_open = not self.search.evaluations and self.search.algorithm == DEFAULT_ALGORITHM
        return left_open and bool(self.aircraft or self.has_targets)

    @property
    def has_targets(self) -> bool:
        return any(each.quantity.met_at is not None for each in self.objectives)

    @property
    def has_ranges(self) -> bool:
        return any(len(each.samples) > 1 for each in self.conditions)

    @property
    def follows_start(self) -> bool:
        """Tell whether a limit or a target takes its number from the starting airfoil."""
        bounds = [end for each in self.constraints.entries() for end in (each.min, each.max)]
        targets = [
            v for each in self.objectives for target in each.targets for v in target.values()
        ]
        return self.aircraft is not None or START in [*bounds, *targets]

    @property
    def targets(self) -> list[tuple[Metric, float]]:
        """Each figure with a target to meet. The goal "mean-miss" only scales by its targets."""
        return [
            (Metric(quantity, Options((self.condition(name).name,))), target)
            for each in self.objectives
            if each.quantity.met_at is not None
            for name, (quantity, target) in zip(
                each.conditions, each.metric.options.targets, strict=True
            )
        ]

    @property
    def objective_names(self) -> list[str]:
        """Each is named by its goal, with its number where two objectives share that."""
        goals = [objective.goal for objective in self.objectives]
        return [
            f"{goal} {number}" if goals.count(goal) > 1 else goal
            for number, goal in enumerate(goals, 1)
        ]

    @property
    def slowest_condition(self) -> FlightCondition:
        """The condition of lowest Reynolds number. With no aircraft, handling is judged there."""
        return min(self.conditions, key=lambda each: each.sample_reynolds.min())

    def geometry(self, sections: Mapping[str, Surfaces], wing: Wing | None = None) -> Geometry:
        """Put N sets of sections on that wing, or on the study's own if it has one."""
        if not self.wing:
            return Geometry.of(sections, trips=self._trips_of(None))
        wing, own = wing or self.wing.geometry, self.wing.sections.keys() - self.wing.fixed
        # A blend with a fixed section has that file's waves, which no design can mend.
        blends = ["/".join(pair) for pair in wing.neighbours if own.issuperset(pair)]
        designed = (*(name for name in sections if name in own), *blends)
        return replace(Geometry.of(sections, wing, self._trips_of(wing)), designed=designed)

    def geometry_of(self, airfoils: Mapping[str, Airfoil], wing: Wing | None = None) -> Geometry:
        """Return one design of those airfoils, as `geometry` does."""
        geometry = self.geometry({name: each.section for name, each in airfoils.items()}, wing)
        smooth = {name: each.smooth_section for name, each in airfoils.items()}
        return replace(geometry, airfoils=airfoils, smooth=smooth)

    def with_controls(self, wing: Wing) -> Wing:
        """Return a wing with the study's flap among its controls, and its hinge if it has none."""
        if not (flap := self.flap):
            return wing
        if not wing.hinge_at(0):
            hinged = tuple(each._replace(hinge=flap.hinge) for each in wing.stations)
            wing = replace(wing, stations=hinged)
        own = "elevator" if "elevator" in wing.controls else "flap"
        flown = "elevator" if self.aircraft and not self.aircraft.tail else "flap"
        others = {name: ends for name, ends in wing.controls.items() if name not in (own, flown)}
        return replace(wing, controls={flown: flap.span} | others)

    def _trips_of(self, wing: Wing | None) -> Floats:
        """Return `Geometry.trips` for each station: its own, its neighbours', or the aircraft's."""
        y = wing.column("y") / wing.span if wing else np.zeros(1)
        trips = np.ones((len(y), 2))
        for surface, key in enumerate(TRIP_KEYS if self.aircraft else ()):
            stations = self.wing.stations if self.wing else ()
            given = {
                x.y / (2 * stations[-1].y): getattr(x, key) for x in stations if getattr(x, key)
            }
            usual = getattr(self.aircraft, key) or (
                BEST if surface and not self.glider.is_model else 1
            )
            places = np.array([np.nan if x == BEST else x for x in given.values() or [usual]])
            known = np.array([*given] or [0])
            nearest = places[np.abs(y[:, None] - known).argmin(axis=1)]
            between = np.interp(y, known, np.where(places < 1, places, np.nan))
            trips[:, surface] = np.where(np.isnan(between), nearest, between)
        return trips

    def starting_from(self, start: Airfoil) -> Self:
        """Return it with that start, which a bare planform takes for each of its sections."""
        if self.wing:
            shape = self.shape.model_copy(update={"start": None})
            return self.model_copy(update={"wing": self.wing.with_sections(start), "shape": shape})
        return self.model_copy(update={"shape": self.shape.model_copy(update={"start": start})})

    def without_edits(self) -> Self:
        return self.model_copy(update={"edits": None})

    def on_one_section(self) -> Self:
        """Return it with one section at the mean chord in place of its wing, to screen by."""
        if not (self.wing and self.aircraft):
            return self
        own = {key: getattr(self.glider, key) for key in ("span", "area", "induced_factor")}
        of_wings = {name for name, each in QUANTITIES.items() if each.needs is Needs.WING}
        aircraft = self.aircraft.model_copy(update=own)
        constraints = validated(Constraints, self.constraints.model_dump(exclude=of_wings))
        return self.model_copy(
            update={"wing": None, "aircraft": aircraft, "constraints": constraints}
        )

    def condition(self, name: str, *location: str | int) -> FlightCondition:
        """Find a condition by its name in any letter case. The location is for the error."""
        for each in self.conditions:
            if each.name.casefold() == name.casefold():
                return each
        known = suggestion(name, (repr(each.name)[1:-1] for each in self.conditions))
        raise StudyError(f"no condition is named {name!r}: {known}", *location)

    @field_validator("shape", "flap", "aircraft", mode="before")
    @classmethod
    def _follows_the_wing(cls, given: Any, info: ValidationInfo) -> Any:
        """Unless the study says otherwise, a wing's sections are CST and its controls are flown."""
        if not (isinstance(given, dict) and (table := info.data.get("wing"))):
            return given
        wing, given = table.geometry, lowered_keys(given)
        usual: dict[str, Any] = {}
        if info.field_name == "shape":
            usual = {"kind": "cst"}
        elif info.field_name == "flap":
            angles = elevon_angles(wing.flap_span) if table.controls.elevator else None
            usual = {"hinge": wing.hinge_at(0), "span": wing.flap_span, "angles": angles}
        elif table.controls.elevator and info.data.get("flap"):
            usual = {"tail": False}
        return {key: value for key, value in usual.items() if value is not None} | given

    @field_validator("objectives")
    @classmethod
    def _have_keys_of_their_own(cls, objectives: tuple[Objective, ...]) -> tuple[Objective, ...]:
        """Goals that differ only in what a key leaves out, such as weights, are numbered."""
        plain = [each.numbered(0) for each in objectives]
        keys = [each.metric.key for each in plain]
        return tuple(
            each.numbered(place + 1) if each.metric.key in keys[:place] else each
            for place, each in enumerate(plain)
        )

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        self._check_aircraft()
        self._check_start()
        self._check_conditions()
        for index, objective in enumerate(self.objectives):
            self._check_objective(objective, "objectives", index)
        for entry in self.constraints.entries():
            self._check_metric(entry.metric, "constraints", *entry.location)
        if self.shape.symmetric and self.constraints.camber:
            raise StudyError("a symmetric shape has none: remove this", "constraints", "camber")
        return self

    def _check_aircraft(self) -> None:
        if not self.aircraft:
            if self.wing:
                raise StudyError("is missing: a wing needs one, with its mass", "aircraft")
            return
        with errors_in("aircraft"):
            self.aircraft.check(self.wing.geometry if self.wing else None)
        if not self.aircraft.tail and not (self.flap and self.flap.schedule == "smooth"):
            reason = "a flying wing is trimmed by its flap: add a table [flap] with its hinge"
            raise StudyError(reason, "aircraft", "tail")
        own = self.aircraft.mass
        for index, each in enumerate(self.objectives):
            if each.mass and not _MASS_RATIOS[0] <= each.mass / own <= _MASS_RATIOS[1]:
                reason = f"is far from the aircraft's {own:g} kg: give the whole flying mass, in kg"
                raise StudyError(reason, "objectives", index, "mass")

    def _check_start(self) -> None:
        shape, location = self.shape, ("shape", "start")
        if self.wing:
            if self.wing.sections and shape.start:
                raise StudyError(
                    "the wing's stations have their own airfoils: remove this", *location
                )
        elif shape.start is None and shape.form.needs_start:
            raise StudyError(f"is missing: {shape.form.title} varies a starting airfoil", *location)
        elif shape.start is None and shape.symmetric:
            raise StudyError('is missing: a symmetric shape needs one, as "naca0009"', *location)

    def _check_conditions(self) -> None:
        if not self.conditions and not self.aircraft:
            raise StudyError("is missing: give at least one, or an [aircraft]", "conditions")
        if (count := sum(len(each.samples) for each in self.conditions)) > MAX_SAMPLES:
            reason = f"their ranges take {count} points, and {MAX_SAMPLES} is the most: narrow them"
            raise StudyError(reason, "conditions")
        for index, condition in enumerate(self.conditions):
            if self.condition(condition.name) is not condition:
                reason = f"another condition is named {condition.name!r} too"
                raise StudyError(reason, "conditions", index, "name")
            if condition.flap and not self.flap:
                reason = "needs a hinge: add a table [flap] with, say, hinge = 0.8"
                raise StudyError(reason, "conditions", index, "flap")

    def _check_objective(self, objective: Objective, *location: str | int) -> None:
        metric = objective.metric
        self._check_metric(metric, *location, "conditions" if objective.conditions else "goal")
        for name, (quantity, _) in zip(objective.conditions, metric.options.targets, strict=False):
            self._check_metric(Metric(quantity, Options((name,))), *location, "targets")
        of_the_lift_curve = metric.quantity.needs in (Needs.HANDLING, Needs.STALL)
        for name in objective.conditions if of_the_lift_curve else ():
            reynolds = self.condition(name, *location, "conditions").sample_reynolds.min()
            if self.aircraft or reynolds > self.slowest_condition.sample_reynolds.min():
                where = "the aircraft's" if self.aircraft else "the study's lowest"
                reason = f"{objective.goal} is taken at {where} Reynolds number: remove this"
                raise StudyError(reason, *location, "conditions")
        if self.aircraft and (speeds := metric.options.speed):
            glider = replace(self.glider, mass=objective.mass or self.aircraft.mass)
            fastest, slowest = KMH * glider.speed(glider.lifts[[0, -1]])
            if speeds[0] < slowest or speeds[-1] > 1.002 * fastest:
                reason = (
                    f"is outside the polar: the aircraft flies from its stall, above {slowest:.0f} "
                    f"km/h, to the {fastest:.0f} km/h that follow from its max_speed"
                )
                raise StudyError(reason, *location, "speed")

    def _check_metric(self, metric: Metric, *location: str | int) -> None:
        quantity = metric.quantity
        if quantity.needs is Needs.FLIGHT and not self.aircraft:
            reason = f"{quantity.word} needs an [aircraft] with a mass, a span and an area"
            raise StudyError(reason, *location)
        if quantity.needs is Needs.TAILLESS and not (self.aircraft and not self.aircraft.tail):
            raise StudyError(f"{quantity.word} is a flying wing's: say tail = false", *location)
        if quantity.needs is Needs.WING and not self.wing:
            raise StudyError(f"{quantity.word} needs a [wing]", *location)
        for name in metric.options.conditions:
            condition = self.condition(name, *location)
            if condition.fixes == quantity.name:
                reason = f"{name!r} fixes the {quantity.word}: give that condition an alpha instead"
                raise StudyError(reason, *location)
            least = condition.samples[0]
            if quantity.needs_lift and condition.cl is not None and least < LEAST_LIFT:
                reason = f"{quantity.word} needs a cl of {LEAST_LIFT} or more, not {least:g}"
                raise StudyError(f"{reason} as in {name!r}", *location)
