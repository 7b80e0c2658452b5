"""What all tables of a study share: keys in any letter case, and errors that name their place."""

from typing import Annotated, Any, TypeVar

import numpy as np
from pydantic import (
    AfterValidator,
    BaseModel,
    ConfigDict,
    Field,
    ValidationError,
    model_validator,
)

from airfoilopt.errors import InputError, suggestion
from airfoilopt.text import one_line

Location = tuple[str | int, ...]

# Strict, so that `true` is not taken for 1.
Number = Annotated[float, Field(strict=True, allow_inf_nan=False)]
Whole = Annotated[int, Field(strict=True)]
Name = Annotated[str, Field(min_length=1, max_length=200)]


class StudyError(InputError):
    """A wrong value in a study. `location` holds the keys and list indices that lead to it."""

    def __init__(self, reason: str, *location: str | int) -> None:
        super().__init__(reason, *location)
        self.reason = reason
        self.location: Location = location

    def __str__(self) -> str:
        # People count the tables of a list from 1.
        steps = (f"[{key + 1}]" if isinstance(key, int) else f".{key}" for key in self.location)
        place = one_line("".join(steps)).removeprefix(".")
        return f"{place}: {self.reason}" if place else self.reason


class Table(BaseModel):
    model_config = ConfigDict(frozen=True)

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        table = lowered_keys(given)
        for key in table:
            if key not in cls.model_fields:
                raise StudyError(f"unknown key: {suggestion(key, cls.model_fields)}", key)
        return table


def lowered_keys(table: dict[Any, Any]) -> dict[str, Any]:
    lowered: dict[str, Any] = {}
    for key, value in table.items():
        if (name := str(key).lower()) in lowered:
            raise StudyError("given twice, in different letter case", name)
        lowered[name] = value.item() if isinstance(value, np.generic) else value
    return lowered


def within(lowest: float, highest: float) -> AfterValidator:
    def check(value: float | None) -> float | None:
        if value is not None and not lowest <= value <= highest:
            raise StudyError(f"must be from {lowest:,.10g} to {highest:,.10g}, not {value}")
        return value

    return AfterValidator(check)


def one_of(*words: str) -> AfterValidator:
    def check(text: str) -> str:
        if (word := text.strip().lower()) not in words:
            raise StudyError(f"{text!r} is unknown: {suggestion(word, words)}")
        return word

    return AfterValidator(check)


Model = TypeVar("Model", bound=BaseModel)

_EXPECTED = {
    "float_type": "a number, without quotes",
    "finite_number": "a finite number",
    "int_type": "a whole number, without quotes",
    "string_type": "text in quotes",
    "tuple_type": "a list",
    "model_type": "a table",
    "dict_type": "a table",
}


def validated(model: type[Model], data: object, context: object = None) -> Model:
    """The model, or a StudyError for the first thing that is wrong."""
    try:
        return model.model_validate(data, context=context)
    except ValidationError as errors:
        error = errors.errors()[0]
    location, cause = error["loc"], error.get("ctx", {}).get("error")
    if isinstance(cause, StudyError):
        raise StudyError(cause.reason, *location, *cause.location)
    if error["type"] in _EXPECTED:
        given = one_line(repr(error["input"]))
        shown = given if len(given) < 60 else f"{given[:57]}..."
        raise StudyError(f"must be {_EXPECTED[error['type']]}, not {shown}", *location)
    if error["type"] == "missing":
        raise StudyError("is missing", *location)
    raise StudyError(str(cause or error["msg"]), *location)
