"""Any key of a study is changed by its dotted name, as `--set aircraft.mass=1.8` does."""

import logging
import re
import tomllib
from collections.abc import Iterable, Mapping
from contextlib import suppress
from itertools import accumulate
from pathlib import Path
from typing import Any

import numpy as np

from airfoilopt.arguments import checked
from airfoilopt.errors import InputError, suggestion
from airfoilopt.study.editing import edited, tables_of, value_at, with_value
from airfoilopt.study.loading import load_study, study_from
from airfoilopt.study.model import Study
from airfoilopt.study.schema import (
    Location,
    StudyError,
    Tables,
    in_unit,
    number,
)
from airfoilopt.study.slips import new_slips
from airfoilopt.study.wing import READING, SEARCHING
from airfoilopt.text import one_line

# A wing's size is no key of its file: each stretches these numbers of every station.
_SIZES = {"span": ("m", ("y",)), "area": ("m²", ("chord", "offset"))}
_STEP = re.compile(r"[^.\[\]]+")
_QUOTED = re.compile(r"\"[^\"]*\"|'[^']*'|.", re.DOTALL)

log = logging.getLogger(__name__)


@checked
def change_study(study: Study | str | Path, changes: Mapping[str, Any]) -> Study:
    """Return a study as if its file had those values, such as {"aircraft.mass": 1.8}.

    A list's tables go by their name, or their number from 1. None removes a key. "wing.span" and
    "wing.area" stretch the stations. A likely slip is logged as a warning.
    """
    before = study if isinstance(study, Study) else load_study(study)
    after = with_changes(before, changes)
    for slip in new_slips(before, after):
        log.warning("%s", slip)
    return after


def with_changes(study: Study, changes: Mapping[str, Any]) -> Study:
    """Do as `change_study` does, with no warning. Raises StudyError."""
    if not changes:
        return study
    tables = tables_of(study)
    places = {_location(tables, str(key)): value for key, value in changes.items()}
    sizes = {
        size: places.pop(place)
        for size in _SIZES
        for place in (("wing", size), ("aircraft", size))
        if study.wing and place in places
    }
    for place, value in places.items():
        tables = _with_one(tables, place, value)
    changed = study_from(tables)
    for size, value in sizes.items():
        changed = _stretched(changed, size, value)
    return changed.read_from(*study.files)


def number_at(study: Study, key: str) -> float | None:
    """Return that key's value in its own unit, or None unless it is one number."""
    tables = study.model_dump(mode="json")
    place = _location(tables, key)
    is_size = study.wing and place[-1] in _SIZES and place[:-1] in (("wing",), ("aircraft",))
    value = getattr(study.glider, str(place[-1])) if is_size else value_at(tables, place)
    return float(value) if type(value) in (int, float) else None


def typed_changes(texts: Iterable[str]) -> dict[str, Any]:
    """Read each "KEY=VALUE", with one value."""
    return {key: value_of(text) for key, text in settings_of(texts).items()}


def settings_of(texts: Iterable[str]) -> dict[str, str]:
    """Split each "KEY=VALUE"."""
    found: dict[str, str] = {}
    for text in texts:
        key, sign, value = (each.strip() for each in text.partition("="))
        if not (key and sign):
            raise InputError(f"--set: write KEY=VALUE, as aircraft.mass=1.8, not {text!r}")
        if key.lower() in map(str.lower, found):
            raise InputError(f"--set: {one_line(key)} is given twice")
        found[key] = value
    return found


def value_of(text: str) -> Any:
    """Read a value as in a study's file, where text needs no quotes. Nothing at all is None."""
    with suppress(ValueError, RecursionError):
        if "\n" not in text and "#" not in text:
            return tomllib.loads(f"value = {text}")["value"]
    if text.startswith("[") and text.endswith("]") and "[" not in text[1:]:
        return [value_of(each) for each in listed(text[1:-1])]
    return text or None


def listed(text: str) -> list[str]:
    """Split a text at the commas that are in no brackets or quotes."""
    parts, pieces = [""], _QUOTED.findall(text)
    depths = accumulate((x in ("[", "{")) - (x in ("]", "}")) for x in pieces)
    for piece, depth in zip(pieces, depths, strict=True):
        if piece == "," and not depth:
            parts.append("")
        else:
            parts[-1] += piece
    return [each.strip() for each in parts]


def _location(tables: Tables, key: str) -> Location:
    location: Location = ()
    for step in (each.strip() for each in _STEP.findall(key)):
        there = value_at(tables, location)
        if isinstance(there, list):
            location += (_row(there, step, location),)
        elif step.isdecimal():
            raise StudyError("has no list to count in: give its whole value", *location)
        else:
            known = there if isinstance(there, dict) else ()
            location += (next((x for x in known if x.lower() == step.lower()), step.lower()),)
    if not location:
        raise StudyError(f"{key!r} names no key: write it as aircraft.mass")
    return location


def _row(entries: list[Any], step: str, location: Location) -> int:
    names = [str(value_at(each, ("name",)) or "").casefold() for each in entries]
    if step in (numbers := [str(n + 1) for n in range(len(entries))]):
        return numbers.index(step)
    if (count := names.count(step.casefold())) == 1:
        return names.index(step.casefold())
    hint = f"give a number from 1 to {len(entries)}"
    if count:
        raise StudyError(f"{count} are named {step!r}: {hint}", *location)
    if any(names) and not step.isdecimal():
        hint = f"{suggestion(step, dict.fromkeys(filter(None, names)))}; or {hint}"
    raise StudyError(f"has no {step!r}: {hint}", *location)


def _with_one(tables: Tables, place: Location, value: Any) -> Tables:
    value = value.tolist() if isinstance(value, np.ndarray) else value
    if value is None and value_at(tables, place) is None:
        raise StudyError("is not in the study, so there is nothing to remove", *place)
    if place[0] == "wing" and place[1:] and place[1] in ("file", *READING):
        wing = tables.get("wing", {})
        kept = SEARCHING if place[1] == "file" else ("file", *SEARCHING, *READING)
        given = {"file": wing.get("source")} | wing
        wing = {key: given[key] for key in kept if given.get(key)}
        if place[1] != "file" and "file" not in wing:
            raise StudyError("says how a file is read, and this wing is from none", *place)
        return with_value(tables | {"wing": wing}, place, value)
    # An edited wing is no longer its file's, and its own hinges would hide the flap's.
    if (place[0] == "wing" and place[1:]) or place == ("flap", "hinge"):
        return edited(tables, place, value)[0]
    return dict(with_value(tables, place, value))


def _stretched(study: Study, size: str, given: Any) -> Study:
    (unit, keys), place = _SIZES[size], ("wing", size)
    if not study.wing or not (wanted := number(in_unit(given, unit, *place), *place)) > 0:
        raise StudyError("must be above 0, on a study with a wing", *place)
    factor, tables = wanted / getattr(study.wing.geometry, size), tables_of(study)
    stations = [
        each
        | {key: np.multiply(each[key], factor).round(9).tolist() for key in keys if key in each}
        for each in tables["wing"]["stations"]
    ]
    for key in _SIZES:
        tables = with_value(tables, ("aircraft", key), None)
    try:
        return study_from(edited(tables, ("wing", "stations"), stations)[0])
    except StudyError as error:
        raise StudyError(f"with {wanted:g} {unit}, {error}", *place) from None
