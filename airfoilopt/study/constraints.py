"""Each of a study's [constraints] is a quantity with a min, a max or both."""

from collections.abc import Callable, Collection, Iterator
from functools import reduce
from operator import getitem
from typing import Annotated, Any, Final, Literal, NamedTuple, Self

from pydantic import BeforeValidator, ConfigDict, Field, model_validator

from airfoilopt.quantities.of_shape import SURFACES
from airfoilopt.quantities.quantity import Metric, Needs, Options, Quantity
from airfoilopt.quantities.table import QUANTITIES, limitable
from airfoilopt.study.schema import (
    Location,
    Number,
    StudyError,
    StudyTable,
    Wording,
    in_unit,
    known_only,
    number_or_word,
    or_word,
    validated,
    within,
)

START: Final = "start"
MAX_THICKNESS_LIMITS = 20
_WIDE_ENOUGH = 0.002  # between a min and a max of any quantity

Bound = Annotated[float | Literal["start"] | None, or_word(START)]


class Bounds(StudyTable):
    min: Annotated[Bound, Wording("Least", 'A number, or "start" for the start\'s own')] = None
    max: Annotated[Bound, Wording("Most", 'A number, or "start" for the start\'s own')] = None

    @model_validator(mode="after")
    def _has_an_end(self) -> Self:
        if self.min is None and self.max is None:
            raise StudyError("give min, max or both", "min")
        return self


class StationBounds(Bounds):
    x: Annotated[Number, within(0.001, 0.999), Wording("Station", "Along the chord", "x/c")]


def _count(given: Any) -> Any:
    count = None if given is None else number_or_word(given, START)
    if isinstance(count, float) and not count.is_integer():
        raise StudyError(f"must be a whole number, not {count:g}")
    return int(count) if isinstance(count, float) else count


_Count = Annotated[int | Literal["start"] | None, BeforeValidator(_count), within(0, 20)]


class Reversals(StudyTable):
    """The most changes between convex and hollow. A bend under `threshold`, per chord, is none."""

    upper: _Count = None
    lower: _Count = None
    threshold: Annotated[Number | None, within(0, 10)] = None


class Constraint(NamedTuple):
    """A constraint is one entry of the table, with the keys that lead to it there."""

    metric: Metric
    min: float | Literal["start"] | None
    max: float | Literal["start"] | None
    location: Location


class Constraints(StudyTable):
    """Besides these two fields, each quantity that can be limited is an attribute.

    It holds `Bounds` or None; for a quantity of the conditions, `Bounds` by condition.
    """

    model_config = ConfigDict(extra="allow")

    thickness_at: Annotated[tuple[StationBounds, ...], Field(max_length=MAX_THICKNESS_LIMITS)] = ()
    reversals: Reversals = Reversals()

    @classmethod
    def known_keys(cls) -> Collection[str]:
        return [*limitable(), *cls.model_fields]

    def entries(self) -> Iterator[Constraint]:
        for name, quantity in limitable().items():
            if not (given := (self.model_extra or {}).get(name)):
                continue
            if quantity.needs is Needs.CONDITIONS:
                for condition, each in given.items():
                    metric = Metric(quantity, Options((condition,)))
                    yield Constraint(metric, each.min, each.max, (name, condition))
            else:
                yield Constraint(Metric(quantity), given.min, given.max, (name,))
        for index, each in enumerate(self.thickness_at):
            metric = Metric(QUANTITIES["thickness_at"], Options(x=each.x))
            yield Constraint(metric, each.min, each.max, ("thickness_at", index))
        options = Options(threshold=self.reversals.threshold or 0.0)
        for surface in SURFACES:
            if (most := getattr(self.reversals, surface)) is not None:
                metric = Metric(QUANTITIES[f"reversals_{surface}"], options)
                yield Constraint(metric, None, most, ("reversals", surface))

    def with_start_values(self, value_of: Callable[[Constraint], float | None]) -> "Constraints":
        """Put a number in place of each "start"."""
        tables: Any = self.model_dump(mode="json")
        for entry in self.entries():
            if START in (entry.min, entry.max) and (value := value_of(entry)) is not None:
                is_count, end = entry.metric.quantity.excess, "min" if entry.min == START else "max"
                *path, last = entry.location if is_count else (*entry.location, end)
                reduce(getitem, path, tables)[last] = int(value) if is_count else value
        return validated(Constraints, tables, "constraints")

    def __getattr__(self, name: str) -> Any:
        if name in (given := self.__pydantic_extra__ or {}):
            return given[name]
        if quantity := limitable().get(name):
            return {} if quantity.needs is Needs.CONDITIONS else None
        raise AttributeError(name)

    @model_validator(mode="before")
    @classmethod
    def _reads_quantities(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        table = known_only(given, cls.known_keys())
        for name, quantity in limitable().items():
            if (limits := table.pop(name, None)) is None:
                continue
            if quantity.needs is not Needs.CONDITIONS:
                table[name] = validated(Bounds, in_unit(limits, quantity.unit, name), name)
            elif limits != {}:
                table[name] = _by_condition(name, limits)
        return table

    @model_validator(mode="after")
    def _has_valid_bounds(self) -> Self:
        for entry in self.entries():
            check_ends(entry.metric.quantity, entry)
        return self


def min_band_width(quantity: Quantity) -> float:
    """Return the least distance between a min and a max, since a search keeps clear of both."""
    return 3 * max(quantity.clearance, 1e-4 * quantity.scale)


def check_share(quantity: Quantity, value: object, *location: str | int) -> None:
    if quantity.is_share and isinstance(value, float) and abs(value) >= 1:
        reason = f'is a fraction: for {value:g}% write {value / 100:g} or "{value:g}%"'
        raise StudyError(reason, *location)


def _by_condition(name: str, given: Any) -> dict[str, Bounds]:
    if not isinstance(given, dict) or any(isinstance(v, int | float | str) for v in given.values()):
        raise StudyError(f"name the condition, as in {name} = {{ cruise = {{ min = ... }} }}", name)
    return {str(key): validated(Bounds, limits, name, key) for key, limits in given.items()}


def check_ends(quantity: Quantity, entry: Constraint) -> None:
    for end, value in (("min", entry.min), ("max", entry.max)):
        check_share(quantity, value, *entry.location, end)
    if entry.min == entry.max == START:
        raise StudyError('min and max cannot both be "start": leave room', *entry.location, "max")
    if isinstance(entry.min, float) and isinstance(entry.max, float):
        room = min(min_band_width(quantity), _WIDE_ENOUGH)
        if round(entry.max - entry.min - room, 9) < 0:
            reason = f"must be at least {room:.2g} above the min of {entry.min:g}"
            raise StudyError(reason, *entry.location, "max")
