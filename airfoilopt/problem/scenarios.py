"""Scenarios: states of the world in which a design is judged, besides the study as written."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from airfoilopt.geometry.designs import Geometry
from airfoilopt.quantities.of_conditions import LEAST_LIFT
from airfoilopt.quantities.polars import AS_DESIGNED
from airfoilopt.quantities.quantity import Metric, Needs, Options
from airfoilopt.study.aircraft import Aircraft
from airfoilopt.study.conditions import FlightCondition
from airfoilopt.study.constraints import Constraints
from airfoilopt.study.model import Study
from airfoilopt.study.objectives import Objective
from airfoilopt.study.schema import ends_of, validated
from solvers.interface import CONDITION_RANGES

MOST_OF_A_GAIN = 0.5  # the share that a design should keep in every scenario
_DEGREES_PER_CL = 10.0  # for a condition that fixes alpha
# Where Re follows the lift, it would grow without bound towards none.
_LEAST_MOVED_LIFT = 0.05


@dataclass(frozen=True)
class Scenario:
    """What differs from the study as written. Where the flows differ, no limit applies.

    ncrit, lift: are added to every Ncrit, and to the CL of every condition.
    one_air: there is no spread in Ncrit, so that each day is judged by itself.
    widening: in CL, is added on either side of the objectives' conditions. Only those are solved.
    handling: whether the lift curve and the rain are solved, if that is not up to the study.
    """

    name: str
    ncrit: float = 0.0
    lift: float = 0.0
    one_air: bool = False
    widening: float = 0.0
    handling: bool | None = None

    @property
    def phrase(self) -> str:
        """Its words at the head of a sentence."""
        if self.lift:
            return f"flown {'slower' if self.lift > 0 else 'faster'} ({self.name})"
        air = "calmer air" if self.ncrit > 0 else "rougher air" if self.ncrit else "average air"
        return f"in {air} ({self.name})" if self._moves_the_flows else f"with {self.name}"

    def applied(self, study: Study) -> Study:
        """Return the study as it is flown in this scenario."""
        if not self._moves_the_flows:
            return study

        def in_this_air(table: FlightCondition | Aircraft) -> FlightCondition | Aircraft:
            ncrit = float(np.clip(table.ncrit + self.ncrit, *CONDITION_RANGES["ncrit"]))
            spread = 0.0 if self.one_air else table.ncrit_spread
            return table.model_copy(update={"ncrit": ncrit, "ncrit_spread": spread})

        # An aircraft's speed polar covers every lift, so a condition for a limit adds nothing.
        few = study.aircraft or self.widening
        # The limits on the moment stay where they decide the flap's angle.
        moments = study.constraints.cm if study.flap and not self.widening else {}
        names = [*(name for each in _at_conditions(study) for name in each.conditions), *moments]
        flown = dict.fromkeys(map(study.condition, names)) if few else study.conditions
        lifts = self.lift - self.widening, self.lift + self.widening
        changes: dict[str, object] = {
            "conditions": tuple(in_this_air(_moved(study, each, *lifts)) for each in flown),
            "aircraft": study.aircraft and in_this_air(study.aircraft),
            "constraints": validated(Constraints, {"cm": moments}),
        }
        if self.widening:
            changes |= {"objectives": _at_conditions(study), "aircraft": None}
        return study.model_copy(update=changes)

    def built(self, geometry: Geometry) -> Geometry:
        """Return the designs as they are built in this scenario."""
        return geometry

    def needs(self, study: Study) -> set[Needs]:
        """Return what is solved of the study as it is flown in this scenario."""
        if self.handling:
            return study.needs | {Needs.HANDLING}
        asked = any(each.quantity.needs is Needs.HANDLING for each in study.objectives)
        flies_without = study.aircraft and study.aircraft.stall == "expected" and not asked
        is_spared = self._moves_the_flows or self.handling is False
        return study.needs - {Needs.HANDLING} if is_spared and flies_without else study.needs

    @property
    def _moves_the_flows(self) -> bool:
        return bool(self.ncrit or self.lift or self.widening or self.one_air)


NOMINAL = Scenario(AS_DESIGNED)
HANDLING = Scenario("handling", handling=True)
SURROUNDINGS = Scenario("surroundings", widening=0.2)
OFF_DESIGN = [
    Scenario("CL-0.1", lift=-0.1),
    Scenario("CL+0.1", lift=0.1),
    Scenario("Ncrit-2", ncrit=-2.0, one_air=True),
    Scenario("Ncrit+0", one_air=True),
    Scenario("Ncrit+2", ncrit=2.0, one_air=True),
]


def off_design(study: Study) -> list[Scenario]:
    """Return the scenarios in which a gain must hold. An aircraft chooses its own lifts."""
    return [
        each
        for each in OFF_DESIGN
        if (not each.lift or _at_conditions(study))
        and (each.ncrit or not each.one_air or study.has_spread)
    ]


def closer_looks(study: Study) -> list[Scenario]:
    """Return the scenarios that a thorough check adds."""
    handling = [HANDLING] if Needs.HANDLING not in study.needs else []
    return handling + ([SURROUNDINGS] if _at_conditions(study) and not study.wing else [])


def with_moved_targets(
    study: Study, before: Mapping[str, float], now: Mapping[str, float]
) -> Study:
    """Add to each target the change in its figure, unless that is unknown."""

    def moved(objective: Objective) -> Objective:
        targets = []
        pairs = zip(objective.conditions, objective.metric.options.targets, strict=False)
        for name, (quantity, target) in pairs:
            key = Metric(quantity, Options((study.condition(name).name,))).key
            step = now[key] - before[key]
            targets.append({quantity.name: target if math.isnan(step) else target + step})
        return objective.model_copy(update={"targets": tuple(targets)})

    return study.model_copy(update={"objectives": tuple(map(moved, study.objectives))})


def _at_conditions(study: Study) -> tuple[Objective, ...]:
    return tuple(each for each in study.objectives if each.quantity.needs is Needs.CONDITIONS)


def _moved(study: Study, condition: FlightCondition, *lifts: float) -> FlightCondition:
    """Move a condition's lower and upper end, each by that much lift."""
    key = condition.fixes
    given = ends_of(getattr(condition, key))
    steps = np.multiply(lifts, 1.0 if key == "cl" else _DEGREES_PER_CL)
    ends = np.clip((given + steps).round(9), *CONDITION_RANGES[key])
    if condition.reynolds_root_cl is not None:
        side = np.sign(given[0])
        ends = side * np.maximum(side * ends, min(_LEAST_MOVED_LIFT, *np.abs(given)))
    elif key == "cl" and _needs_lift(study, condition):
        ends = np.maximum(ends, LEAST_LIFT)
    lower, upper = ends.tolist()
    return condition.model_copy(update={key: (lower, upper) if lower < upper else lower})


def _needs_lift(study: Study, condition: FlightCondition) -> bool:
    for objective in study.objectives:
        targeted = [quantity for quantity, _ in objective.metric.options.targets]
        for place, name in enumerate(objective.conditions):
            quantity = targeted[place] if targeted else objective.quantity
            if quantity.needs_lift and study.condition(name) is condition:
                return True
    return False
