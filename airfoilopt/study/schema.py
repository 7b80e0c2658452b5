"""All tables of a study take keys in any letter case, and raise errors that name their place."""

from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from typing import Annotated, Any, TypeVar

import numpy as np
from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    TypeAdapter,
    ValidationError,
    model_validator,
)

from airfoilopt.arguments import Wording as Wording
from airfoilopt.errors import InputError, suggestion
from airfoilopt.numbers import parse_number, parse_whole, split_unit
from airfoilopt.text import one_line

Tables = dict[str, Any]
Location = tuple[str | int, ...]


class StudyError(InputError):
    """A value in a study is wrong. `location` holds the keys and list indices that lead to it."""

    def __init__(self, reason: str, *location: str | int) -> None:
        super().__init__(reason, *location)
        self.reason = reason
        self.location: Location = location

    def __str__(self) -> str:
        # People count the tables of a list from 1.
        steps = (f"[{key + 1}]" if isinstance(key, int) else f".{key}" for key in self.location)
        place = one_line("".join(steps)).removeprefix(".")
        return f"{place}: {self.reason}" if place else self.reason


@contextmanager
def errors_in(*location: str | int) -> Iterator[None]:
    """Turn an InputError into a StudyError at that key, or within it."""
    try:
        yield
    except StudyError as error:
        raise StudyError(error.reason, *location, *error.location) from None
    except InputError as error:
        raise StudyError(str(error), *location) from None


def _typed(parse: Callable[[str], float]) -> BeforeValidator:
    return BeforeValidator(lambda given: parse(given) if isinstance(given, str) else given)


# Strict, so that `true` is not taken for 1.
Number = Annotated[float, Field(strict=True, allow_inf_nan=False), _typed(parse_number)]
Whole = Annotated[int, Field(strict=True), _typed(parse_whole)]
Switch = Annotated[bool, Field(strict=True)]
Name = Annotated[str, Field(min_length=1, max_length=200)]

_NUMBER = TypeAdapter(Number)


def number(given: object, *location: str | int) -> float:
    return validated(_NUMBER, given, *location)


def number_or_word(given: object, word: str, *location: str | int) -> float | str:
    if not (isinstance(given, str) and given.strip()[:1].isalpha()):
        return number(given, *location)
    if given.strip().lower() != word:
        raise StudyError(f'must be a number or "{word}", not {given!r}', *location)
    return word


def or_word(word: str) -> BeforeValidator:
    """Read a number or that word, such as "best"."""
    return BeforeValidator(lambda given: None if given is None else number_or_word(given, word))


def _ends(given: Any) -> tuple[float, float]:
    if not isinstance(given, list | tuple) or len(given) != 2:
        raise StudyError("a range is [lower, upper]; the points between are chosen for you")
    lower, upper = map(number, given)
    if lower >= upper:
        raise StudyError(f"a range must rise, but {lower:g} is not below {upper:g}")
    return lower, upper


def _number_or_ends(given: Any) -> float | tuple[float, float]:
    return _ends(given) if isinstance(given, list | tuple) else number(given)


Range = Annotated[tuple[float, float], BeforeValidator(_ends)]
NumberOrRange = Annotated[float | tuple[float, float], BeforeValidator(_number_or_ends)]


def ends_of(value: float | tuple[float, float]) -> tuple[float, float]:
    """A number is both of its ends."""
    return value if isinstance(value, tuple) else (value, value)


class StudyTable(BaseModel):
    model_config = ConfigDict(frozen=True)

    @classmethod
    def known_keys(cls) -> Collection[str]:
        return cls.model_fields

    @model_validator(mode="before")
    @classmethod
    def _has_known_keys_and_own_units(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        table = known_only(given, cls.known_keys())
        for key, field in cls.model_fields.items():
            for each in field.metadata:
                if isinstance(each, Wording) and each.unit and key in table:
                    table[key] = in_unit(table[key], each.unit, key)
        return table


def in_unit(given: Any, unit: str, *location: str | int) -> Any:
    """Turn each text that names its unit, as "770 lb", into a number of `unit`."""
    if isinstance(given, list | tuple):
        return type(given)(in_unit(each, unit, *location) for each in given)
    if isinstance(given, dict):
        return {key: in_unit(each, unit, *location, key) for key, each in given.items()}
    if not (isinstance(given, str) and split_unit(given)[1]):
        return given
    with errors_in(*location):
        return parse_number(given, unit)


def known_only(given: dict[Any, Any], known: Collection[str]) -> dict[str, Any]:
    table = lowered_keys(given)
    for key in table:
        if key not in known:
            raise StudyError(f"unknown key: {suggestion(key, known)}", key)
    return table


def lowered_keys(table: dict[Any, Any]) -> dict[str, Any]:
    lowered: dict[str, Any] = {}
    for key, value in table.items():
        if (name := str(key).lower()) in lowered:
            raise StudyError("given twice, in different letter case", name)
        lowered[name] = value.item() if isinstance(value, np.generic) else value
    return lowered


def wording(table: type[StudyTable], key: str) -> Wording:
    return next(each for each in table.model_fields[key].metadata if isinstance(each, Wording))


def within(lowest: float, highest: float, hint: str = "") -> AfterValidator:
    """Check the bounds of a number, or of both ends of a range."""

    def check(value: Any) -> Any:
        for each in ends_of(value):
            if isinstance(each, int | float) and not lowest <= each <= highest:
                raise StudyError(
                    f"must be from {lowest:,.10g} to {highest:,.10g}, not {each}{hint}"
                )
        return value

    return AfterValidator(check)


def chosen(text: str, words: Collection[str]) -> str:
    """Find the text among the words, in any letter case."""
    for word in words:
        if word.lower() == text.strip().lower():
            return word
    raise StudyError(f"{text!r} is unknown: {suggestion(text, words)}")


def one_of(*words: str) -> AfterValidator:
    return AfterValidator(lambda text: chosen(text, words))


_EXPECTED = {
    "float_type": "a number",
    "finite_number": "a finite number",
    "int_type": "a whole number",
    "bool_type": "true or false, without quotes",
    "string_type": "text in quotes",
    "tuple_type": "a list",
    "model_type": "a table",
    "dict_type": "a table",
}

Checked = TypeVar("Checked")


def validated(
    kind: type[Checked] | TypeAdapter[Checked],
    data: object,
    *location: str | int,
    context: Any = None,
) -> Checked:
    """Return the data as that type, or raise a StudyError for the first thing that is wrong."""
    adapter = kind if isinstance(kind, TypeAdapter) else TypeAdapter(kind)
    try:
        return adapter.validate_python(data, context=context)
    except ValidationError as errors:
        error = errors.errors()[0]
    location, cause = (*location, *error["loc"]), error.get("ctx", {}).get("error")
    if isinstance(cause, StudyError):
        raise StudyError(cause.reason, *location, *cause.location)
    if error["type"] in _EXPECTED:
        given = one_line(repr(error["input"]))
        shown = given if len(given) < 60 else f"{given[:57]}..."
        raise StudyError(f"must be {_EXPECTED[error['type']]}, not {shown}", *location)
    if error["type"] == "too_long":
        most, count = error["ctx"]["max_length"], error["ctx"]["actual_length"] or "more"
        raise StudyError(f"give at most {most}, not {count}", *location)
    if error["type"] == "too_short":
        raise StudyError(f"give at least {error['ctx']['min_length']}", *location)
    if error["type"] == "missing":
        raise StudyError("is missing", *location)
    raise StudyError(str(cause or error["msg"]), *location)
