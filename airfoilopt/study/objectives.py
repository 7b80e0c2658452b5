"""Each of a study's [[objectives]] is a quantity to improve."""

from typing import Annotated, Any, Self

import numpy as np
from pydantic import AfterValidator, BeforeValidator, model_validator

from airfoilopt.arrays import Floats
from airfoilopt.flight.speed_polar import THERMALS, Thermal
from airfoilopt.quantities.of_conditions import WITH_SURPLUS
from airfoilopt.quantities.quantity import Better, Metric, Needs, Options, Quantity
from airfoilopt.quantities.table import QUANTITIES, goals, targetable
from airfoilopt.study.aircraft import Mass
from airfoilopt.study.constraints import START, check_share
from airfoilopt.study.schema import (
    Name,
    Number,
    NumberOrRange,
    StudyError,
    StudyTable,
    Switch,
    Wording,
    chosen,
    ends_of,
    known_only,
    number,
    number_or_word,
    validated,
    within,
)

# In a target of "start": the factor on the starting airfoil's value.
TIMES = "times"
Target = dict[str, float | str]
# The keys that go only with a goal whose quantity heeds them.
OPTIONS = ("targets", "surplus", "speed", "thermal", "weather", "mass")
_ONE_OR_SEVERAL = BeforeValidator(lambda given: [given] if isinstance(given, str) else given)


class OwnThermal(StudyTable):
    updraft: Annotated[Number, within(0, 20), Wording("Updraft", "60 m from the centre", "m/s")]
    fall_off: Annotated[
        Number, within(1e-4, 1), Wording("Fall-off", "For each metre further out", "m/s per m")
    ]


def _thermal(given: Any) -> Any:
    if isinstance(given, str):
        return chosen(given, THERMALS)
    return None if given is None else validated(OwnThermal, given)


def _weather(given: Any) -> Any:
    if not isinstance(given, dict):
        return given
    shares = {chosen(str(name), THERMALS): number(share, name) for name, share in given.items()}
    if len(shares) < len(given) or min(shares.values(), default=0) < 0 or not any(shares.values()):
        raise StudyError("give each thermal one share of the distance, as { A1 = 0.5, B2 = 0.5 }")
    return shares


def _target(given: Any) -> Target:
    table = known_only(given, [*targetable(), TIMES]) if isinstance(given, dict) else {}
    names = [key for key in table if key != TIMES]
    if len(names) != 1:
        raise StudyError("give one quantity and its value, as { cd = 0.0055 } or { glide = 74 }")
    (name,) = names
    value, quantity = number_or_word(table[name], START, name), QUANTITIES[name]
    check_share(quantity, value, name)
    if quantity.always_positive and isinstance(value, float) and value <= 0:
        raise StudyError(f"must be above 0, as any section's {quantity.word} is", name)
    if TIMES not in table:
        return {name: value}
    if value != START:
        raise StudyError(f'is a factor on "{START}", and goes only with that', TIMES)
    if (factor := number(table[TIMES], TIMES)) <= 0:
        raise StudyError(f"must be above 0, not {factor:g}: for 5% less, write 0.95", TIMES)
    return {name: value, TIMES: factor}


class Objective(StudyTable):
    """A run records each objective minimised: a glide ratio's inverse, a speed's negative."""

    goal: Annotated[
        str, AfterValidator(lambda text: chosen(text, goals())), Wording("Goal", "What to improve")
    ]
    conditions: Annotated[
        tuple[Name, ...], _ONE_OR_SEVERAL, Wording("Conditions", "Of several, the mean is improved")
    ] = ()
    weights: Annotated[
        tuple[Annotated[Number, within(1e-6, 1e6)], ...] | None,
        Wording("Weights", "One for each condition", blank="equal"),
    ] = None
    targets: Annotated[
        tuple[Annotated[Target, BeforeValidator(_target)], ...],
        Wording("Targets", "For each condition, a quantity and the value to beat"),
    ] = ()
    surplus: Annotated[
        Switch, Wording("Surplus", "Going past a target on lift, moment or pressure counts too")
    ] = False
    speed: Annotated[
        NumberOrRange | None,
        within(1, 1000),
        Wording("Speed", "One speed or a range", "km/h", "the best"),
    ] = None
    thermal: Annotated[
        str | OwnThermal | None,
        BeforeValidator(_thermal),
        Wording("Thermal", "A is narrow and B wide; 1 is weak and 2 strong", blank="A1"),
    ] = None
    weather: Annotated[
        dict[str, float] | None,
        BeforeValidator(_weather),
        Wording("Weather", "Each thermal's share of the distance", blank="Quast's mix"),
    ] = None
    mass: Annotated[
        Mass | None,
        Wording("Mass", "At which this goal is flown, as with ballast", "kg", "the aircraft's"),
    ] = None
    reference: Annotated[
        Number | None,
        within(-1e6, 1e6),
        Wording(
            "Reference",
            "The hypervolume counts up to this minimised value. It does not steer the search",
            blank="20% worse than the start",
        ),
    ] = None

    _number: int = 0

    def numbered(self, number: int) -> Self:
        """Return it with that number in its key and its label; 0 for none."""
        copy = self.model_copy()
        copy._number = number
        return copy

    @property
    def quantity(self) -> Quantity:
        quantity = goals()[self.goal]
        return WITH_SURPLUS.get(quantity.name, quantity) if self.surplus else quantity

    @property
    def metric(self) -> Metric:
        """A target that is still "start" is NaN in it."""
        own = self.thermal
        thermal = Thermal(**dict(own)) if isinstance(own, OwnThermal) else THERMALS.get(own or "")
        options = Options(
            conditions=self.conditions if self.quantity.needs is Needs.CONDITIONS else (),
            weights=self.weights or (),
            targets=tuple(
                (QUANTITIES[name], np.nan if isinstance(value, str) else value)
                for target in self.targets
                for name, value in target.items()
                if name != TIMES
            ),
            speed=tuple(dict.fromkeys(ends_of(self.speed))) if self.speed else (),
            thermal=thermal,
            mass=self.mass,
            number=self._number,
            weather=tuple(
                (THERMALS[n], share) for n, share in (self.weather or {}).items() if share
            ),
        )
        return Metric(self.quantity, options)

    @property
    def label(self) -> str:
        return self.metric.label

    @property
    def higher_is_better(self) -> bool:
        return self.quantity.better is Better.HIGHER

    def shown(self, minimised: Floats | float) -> Floats:
        """Convert a minimised value to the units that people read."""
        return self.quantity.minimised(np.asarray(minimised, dtype=float))

    def text(self, minimised: float) -> str:
        return self.quantity.text(float(self.shown(minimised)))

    def gain(self, minimised: float, base: float) -> float:
        """Return the gain over the base, as a share of the value as shown. Positive is better."""
        return self.quantity.gain(float(self.shown(minimised)), float(self.shown(base)))

    @model_validator(mode="after")
    def _suits_its_goal(self) -> Self:
        quantity, count = self.quantity, len(self.conditions)
        for key in OPTIONS:
            if getattr(self, key) and key not in quantity.options:
                raise StudyError(f"does not go with the goal {self.goal}", key)
        if quantity.needs is Needs.CONDITIONS and not count:
            raise StudyError("name at least one condition", "conditions")
        if quantity.needs in (Needs.FLIGHT, Needs.SHAPE) and count:
            raise StudyError(f"do not go with the goal {self.goal}", "conditions")
        if self.weights is not None and len(self.weights) != count:
            raise StudyError(f"give one for each of {count} conditions", "weights")
        if "targets" in quantity.options and len(self.targets) != count:
            raise StudyError(f"give one for each of {count} conditions", "targets")
        if quantity.inverse_minimised and self.reference is not None and self.reference <= 0:
            raise StudyError(f"must be above 0: it is the inverse of {quantity.unit}", "reference")
        return self
