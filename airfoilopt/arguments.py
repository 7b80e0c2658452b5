"""An argument in Python takes what its option takes in a command, or raises InputError.

Its annotation says what it is, and `Annotated[float, "mm"]` or a `Wording` gives its unit.
"""

import inspect
import math
import os
import reprlib
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from functools import cache, wraps
from pathlib import Path
from types import NoneType, UnionType
from typing import (
    Annotated,
    Any,
    NamedTuple,
    ParamSpec,
    TypeVar,
    Union,
    get_args,
    get_origin,
    get_type_hints,
)

from airfoilopt.errors import InputError, errors_at
from airfoilopt.numbers import parse_number, parse_whole
from airfoilopt.text import one_line

Parameters = ParamSpec("Parameters")
Result = TypeVar("Result")

_LISTS = (Iterable, Sequence, list, tuple)
_DESCRIPTIONS = {
    float: "a finite number",
    int: "a whole number",
    bool: "True or False",
    str: "text",
    Path: "a path",
    Callable: "a function",
    NoneType: "None",
}


class Wording(NamedTuple):
    """The words for a field in forms, tables and a command's help. `blank` holds if it is left out.

    If `unit` is one that `parse_number` knows, the field takes every other unit of its kind too.
    """

    label: str
    help: str
    unit: str = ""
    blank: str = ""


def checked(function: Callable[Parameters, Result]) -> Callable[Parameters, Result]:
    """Return the function with each argument turned into what its annotation says."""
    signature = inspect.signature(function)

    @wraps(function)
    def call(*args: Parameters.args, **kwargs: Parameters.kwargs) -> Result:
        given = signature.bind(*args, **kwargs)
        given.arguments.update(_converted_by_name(given.arguments, function))
        return function(*given.args, **given.kwargs)

    return call


def check_fields(instance: object) -> None:
    """Turn each field of a dataclass, even a frozen one, into what its annotation says."""
    vars(instance).update(_converted_by_name(vars(instance), type(instance)))


@cache
def kinds_of(owner: Any) -> dict[str, Any]:
    return get_type_hints(owner, include_extras=True)


def converted(value: Any, kind: Any, unit: str = "") -> Any:
    """Return the value as that kind. Text is read as people type it, and one value makes a list."""
    origin, parts = get_origin(kind) or kind, get_args(kind)
    if origin is Annotated:
        return converted(value, parts[0], getattr(parts[1], "unit", parts[1]))
    if origin in (Union, UnionType):
        return _one_of(value, parts, unit)
    if origin in _LISTS:
        several = isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping)
        values = value if several and getattr(value, "shape", None) != () else [value]
        return tuple(converted(each, parts[0], unit) for each in values)
    if origin is Any or not isinstance(origin, type) or getattr(origin, "_is_protocol", False):
        return value
    if origin in (float, int) and isinstance(value, str):
        return parse_number(value, unit) if origin is float else parse_whole(value)
    if origin in (float, int, bool):
        plain = value.item() if getattr(value, "ndim", None) == 0 else value  # NumPy's own
        with suppress(TypeError, ValueError, OverflowError):
            if origin is bool and plain in (False, True):
                return bool(plain)
            is_number = origin is not bool and not isinstance(plain, bool) and math.isfinite(plain)
            if is_number and (origin is float or plain == int(plain)):
                return origin(plain)
    elif origin is Path and isinstance(value, str | os.PathLike):
        return Path(value)
    elif isinstance(value, origin):
        return value
    raise _not_one_of(value, [kind])


def _converted_by_name(values: Mapping[str, Any], owner: Any) -> dict[str, Any]:
    kinds, found = kinds_of(owner), {}
    for name, value in values.items():
        with errors_at(name):
            if isinstance(value, str | Path) and "\0" in str(value):  # no system takes such a name
                raise InputError(f"{one_line(str(value))} holds the control code 0x00")
            found[name] = converted(value, kinds.get(name, Any))
    return found


def _one_of(value: Any, kinds: Sequence[Any], unit: str) -> Any:
    if value is None and NoneType in kinds:
        return None
    if len(kinds := [each for each in kinds if each is not NoneType]) == 1:
        return converted(value, kinds[0], unit)
    # Text stays text where it may, as a design's name does beside its id.
    for kind in sorted(kinds, key=lambda kind: kind is not type(value)):
        with suppress(InputError):
            return converted(value, kind, unit)
    raise _not_one_of(value, kinds)


def _not_one_of(value: object, kinds: Iterable[Any]) -> InputError:
    origins = (get_origin(kind) or kind for kind in kinds)
    wanted = " or ".join(_DESCRIPTIONS.get(each) or each.__name__ for each in origins)
    return InputError(f"must be {wanted}, not {reprlib.repr(value)}")
