"""What a form needs, without Qt: how values are typed and shown, limits, and a wing's file."""

import math
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from decimal import Decimal
from functools import cache, partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from airfoilopt.errors import InputError
from airfoilopt.numbers import parse_number, split_unit
from airfoilopt.quantities.quantity import Better, Metric, Needs, Options, Quantity
from airfoilopt.quantities.table import QUANTITIES, limitable
from airfoilopt.study.conditions import BEST
from airfoilopt.study.constraints import MAX_THICKNESS_LIMITS, START
from airfoilopt.study.editing import value_at
from airfoilopt.study.model import Study
from airfoilopt.study.schema import Location, Tables, validated
from airfoilopt.study.wing import WingTable
from airfoilopt.wing_files import UNITS, read_wing

_BETWEEN_ENDS = re.compile(
    r"\s*(?:\bto\b|\.\.+|…)\s*|\s+[-–]\s+|[,;]\s+|(?<=[\w%°])(?<!\d[eE])[-–](?=[\d.])"
)
_BETWEEN_SIZES = re.compile(r"\s*[x×*]\s*", re.IGNORECASE)
_LARGEST_WHOLE = 1e15

_TABLES_NEEDED = {Needs.FLIGHT: "aircraft", Needs.WING: "wing", Needs.TAILLESS: "aircraft"}
_FIRST_STATION = 0.8  # x/c: about where an aileron is hinged


def typed(text: str, unit: str = "") -> Any:
    """Read a number, or a range as "0.3 to 0.7". All else stays text, for the study to judge."""
    if len(ends := _BETWEEN_ENDS.split(text)) == 2:
        lower, upper = ends
        if (shared := split_unit(upper)[1]) and not split_unit(lower)[1]:
            lower = f"{lower} {shared}"  # as in "60 to 100 kt"
        return [typed(lower, unit), typed(upper, unit)]
    try:
        number = parse_number(text, unit)
    except InputError:
        return text
    return int(number) if number.is_integer() and abs(number) < _LARGEST_WHOLE else number


def shown(value: Any, *, percent: bool = False) -> str:
    """Write a value with every digit, and as 400k or 1.5M where that is shorter."""
    if isinstance(value, list | tuple):
        return " to ".join(shown(each, percent=percent) for each in value)
    if not isinstance(value, float):
        return str(value)
    exponents = {"%": -2} if percent else {"": 0} if abs(value) < 1e4 else {"": 0, "M": 6, "k": 3}
    number = Decimal(repr(value + 0.0))
    return min((f"{number.scaleb(-n).normalize():f}{s}" for s, n in exponents.items()), key=len)


def changed_tables(stated: Study, edited: Study) -> list[str]:
    """Name the tables in which a form's study has changes that a begun run cannot take."""

    def tables(study: Study) -> Tables:
        free = {
            "name": True,
            "edits": True,
            "search": {"workers", "evaluations"},
            "shape": {"start", "best_of_database"},
        }
        return study.model_dump(mode="json", exclude=free)  # type: ignore[arg-type]

    if stated.wing and edited.wing and edited.start_is_open:  # the run has given it sections
        chosen = next(iter(stated.wing.sections.values()))
        edited = edited.starting_from(edited.shape.known_start or chosen)
    before, after = tables(stated), tables(edited)
    old, new = stated.shape.known_start, edited.shape.known_start
    if edited.shape.start == BEST:
        same_start = stated.shape.best_of_database
    else:
        same_start = old.has_shape_of(new) if old and new else old is new
    return [
        key for key in after if after[key] != before[key] or (key == "shape" and not same_start)
    ]


class Notation(NamedTuple):
    """How a field's text is read and written, and how many `digits` wide it is."""

    read: Callable[[str], Any] = typed
    write: Callable[[Any], str] = shown
    digits: int = 7


NUMBER = Notation()
RANGE = Notation(digits=11)
TEXT = Notation(str, str, 11)
SHARE = Notation(write=lambda value: shown(value, percent=True))
# A wing's file has more digits than a builder can use. They stay until the field is edited.
LENGTH = Notation(write=lambda x: shown(round(x, 4) if isinstance(x, float) else x))
TWIST = LENGTH._replace(digits=8)
# One length or two, as "6 x 1" or "36 in x 4 in".
SIZES = Notation(
    lambda text: [*map(typed, sizes)] if (sizes := _BETWEEN_SIZES.split(text))[1:] else typed(text),
    lambda value: " × ".join(map(shown, value)) if isinstance(value, list) else shown(value),
    8,
)
NUMBERS = Notation(
    lambda text: [typed(word.rstrip(",")) for word in text.replace(";", " ").split()],
    lambda values: " ".join(map(shown, values)),
    11,
)


@cache
def notation_of(quantity: Quantity) -> Notation:
    return SHARE if quantity.is_share else Notation(partial(typed, unit=quantity.unit))


@cache
def reference_notation(quantity: Quantity) -> Notation:
    """Return the notation that shows a minimised hypervolume reference in its goal's unit."""

    def converted(value: Any) -> Any:
        if isinstance(value, str | list):
            return value
        with np.errstate(divide="ignore", over="ignore"):
            return float(quantity.minimised(np.array(float(value))))

    def write(value: Any) -> str:
        value = converted(value)
        return notation_of(quantity).write(
            float(f"{value:.5g}") if isinstance(value, float) else value
        )

    return Notation(lambda text: converted(typed(text, quantity.unit)), write, 9)


class LimitSlot(NamedTuple):
    """A limit stands at `location` in the tables, or would if it is not `stated`."""

    metric: Metric
    location: Location
    stated: bool

    @property
    def has_station(self) -> bool:
        return "x" in self.metric.quantity.options

    @property
    def ends(self) -> dict[str, Location]:
        """Where its "min" and "max" stand. A count has only a maximum: the value itself."""
        if self.metric.quantity.excess:
            return {"max": self.location}
        return {end: (*self.location, end) for end in ("min", "max")}

    def filled(self, own: float | None) -> dict[Location, Any]:
        """Return the changes that set the limit to the start's `own` value, or else to "start"."""
        quantity = self.metric.quantity
        end = "max" if quantity.better is Better.LOWER else "min"
        # To the digits that are shown, and outwards, so that the start keeps the limit.
        decimals = len(quantity.text(0.0).rstrip("%").partition(".")[2]) + 2 * quantity.is_share
        outwards = math.floor if end == "min" else math.ceil
        bound = START if own is None else outwards(own * 10**decimals) / 10**decimals
        station = {(*self.location, "x"): self.metric.options.x} if self.has_station else {}
        return {self.ends[end]: bound, **station}


def limit_slots(tables: Tables) -> Iterator[LimitSlot]:
    """Yield every limit that the tables hold or could hold, by the table of quantities."""
    for metric, keys in _metrics(tables):
        stated = value_at(tables, location := ("constraints", *keys)) is not None
        table = _TABLES_NEEDED.get(metric.quantity.needs)
        if stated or not table or table in tables:
            yield LimitSlot(metric, location, stated)


def _metrics(tables: Tables) -> Iterator[tuple[Metric, Location]]:
    names = [each.get("name", "") for each in tables.get("conditions", [])]
    by_name = limitable()
    for key, quantity in QUANTITIES.items():
        stated = value_at(tables, ("constraints", key)) or []
        if quantity.excess:
            yield Metric(quantity), tuple(key.split("_"))
        elif "x" in quantity.options:
            stations = [*(each.get("x") for each in stated), _FIRST_STATION][:MAX_THICKNESS_LIMITS]
            for index, x in enumerate(stations):
                on_the_chord = isinstance(x, float) and 0 < x < 1
                yield Metric(quantity, Options(x=x if on_the_chord else None)), (key, index)
        elif key in by_name and quantity.needs is Needs.CONDITIONS:
            for name in {each.casefold(): each for each in [*names, *stated]}.values():
                yield Metric(quantity, Options((name,))), (key, name)
        elif key in by_name:
            yield Metric(quantity), (key,)


def spans_by_unit(path: Path, **chosen: str) -> dict[str, float]:
    """Return the span in m for each unit that a wing's file could be in; none if it names its own.

    Raises InputError if it cannot be read in any.
    """
    with suppress(InputError):
        read_wing(path, **chosen)
        return {}
    spans, errors = {}, []
    for unit in UNITS:
        try:
            spans[unit] = read_wing(path, unit, **chosen).span
        except InputError as error:
            errors.append(error)
    if not spans:
        raise errors[0]
    return spans


def wing_of_file(path: Path, **reading: str | None) -> WingTable:
    """Return the table of a file's wing. reading: its unit, surface and plane, where needed."""
    return validated(WingTable, {"file": path} | {key: x for key, x in reading.items() if x})
