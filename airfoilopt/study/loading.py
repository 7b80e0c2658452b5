"""Study files are read however they were saved."""

import logging
import os
import re
import tomllib
from contextlib import suppress
from importlib.resources import files
from itertools import takewhile
from pathlib import Path
from typing import Any

from airfoilopt.arguments import checked
from airfoilopt.errors import InputError, errors_at, suggestion
from airfoilopt.files import read_text
from airfoilopt.study.build import Build
from airfoilopt.study.built_in import BUILT_IN_STUDIES as BUILT_IN_STUDIES
from airfoilopt.study.model import Search, Study
from airfoilopt.study.schema import lowered_keys, validated
from airfoilopt.study.slips import likely_slips
from airfoilopt.study.xoptfoil2 import SUFFIXES, read_case
from airfoilopt.text import TYPOGRAPHY, one_line
from airfoilopt.wing_files import ENDINGS

# Real files are under 0.02 MB, even with the starting airfoil's points in them.
MAX_BYTES = 1_000_000
_BACKSLASH_HINT = r"write a path with / or in single quotes, as 'C:\foils\a.dat'"
_SYNTAX_HINTS = {
    r"^\s*[&!]": "the name of an input file of Xoptfoil2 must end in .xo2 or .inp",
    r"\\": _BACKSLASH_HINT,
    r"=\s*-?[1-9]\d{0,2}(,\d{3})+\b": 'write 150000 or "150,000", and decimals with a point',
    r"=\s*-?\d+,\d": "write decimals with a point",
    r"[=\[,]\s*-?\.\d": "write a 0 before the decimal point",
    r"\d\s*%": 'write 0.13 or "13%"',
    r"\d ?[kKM]\b": 'write 400e3 or "400k"',
    r"[=\[,]\s*-?[\d.]+ ?([^\W\deE]|°)": 'write a number with its unit in quotes, as "15 m"',
    r"=\s*-?\d+ \d{3}\b": 'write 150000 or "150 000"',
    r"=\s*[^\W\d]": "write text in quotes",
}
# In double quotes, TOML reads the \n of "foils\naca.dat" as a line break.
_ESCAPED_PATH = re.compile(
    r'\b(?:start|airfoil|file)\s*=\s*"[^"\\\n]*(\\\\[^"\\\n]*)*\\[btnfr]', re.IGNORECASE
)

log = logging.getLogger(__name__)


@checked
def load_study(source: str | Path | dict[str, Any] = "glider") -> Study:
    """Load a study from a TOML or Xoptfoil2 file, a built-in study's name, or its tables.

    Whatever was assumed or left out is logged as a warning, and so is each likely slip.
    """
    study, warnings = (study_from(source), []) if isinstance(source, dict) else read_study(source)
    for warning in warnings:
        log.warning("%s: %s", one_line(str(source)), warning)
    for slip in likely_slips(study):
        log.warning("%s", slip)
    return study


def read_study(source: str | Path) -> tuple[Study, list[str]]:
    """Do as `load_study` does, for a caller that shows warnings and slips itself."""
    if text := built_in_text(source):
        return parse_study(text), []
    path = Path(source)
    shown = one_line(str(path))
    if not os.path.exists(path) and path.name == str(source) and not path.suffix:  # noqa: PTH110
        hint = suggestion(str(source), BUILT_IN_STUDIES)
        raise InputError(f"{shown}: no such file or built-in study: {hint}, or a TOML file")
    if path.suffix.lower() in ENDINGS:
        raise InputError(f"{shown} is a wing's file: make its study with `new FILE.toml --from`")
    text, warnings = read_text(path, MAX_BYTES)
    with errors_at(shown):
        if not is_xoptfoil2(path):
            return parse_study(text, path.parent, default_name=path.stem).read_from(path), warnings
        study, left_out = read_case(text, path)
    return study.read_from(path), warnings + left_out


def load_build(source: Build | dict[str, Any] | str | Path) -> Build:
    """Return a table [build], or that of a TOML file, which need hold no other."""
    if not isinstance(source, str | Path):
        return validated(Build, source, "build")
    text, _ = read_text(source, MAX_BYTES)
    with errors_at(one_line(str(source))):
        if (table := lowered_keys(_tables(text)).get("build")) is None:
            raise InputError("it has no table [build]")
        return validated(Build, table, "build")


def is_xoptfoil2(source: str | Path) -> bool:
    """Such a file is only ever read: its study is saved as TOML, under another name."""
    return Path(source).suffix.lower() in SUFFIXES


def built_in_text(name: str | Path) -> str | None:
    """Return the commented file of a built-in study, unless a file of the user's has that name."""
    key = str(name).lower()
    if key not in BUILT_IN_STUDIES or Path(name).is_file():
        return None
    return _built_in_file(key)


def built_in_study(name: str) -> Study:
    return parse_study(_built_in_file(name))


def built_in_summary(name: str) -> tuple[str, str]:
    """Return a built-in study's title, and the first sentence of its file's comment."""
    text = _built_in_file(name)
    comment = " ".join(line[2:] for line in takewhile(re.compile("# ").match, text.split("\n")))
    return tomllib.loads(text)["name"], re.split(r"(?<=[^A-Z]\.) ", comment)[0]


def parse_study(text: str, folder: Path | None = None, default_name: str = "Study") -> Study:
    data = _tables(text)
    if "name" not in map(str.lower, data):
        data["name"] = default_name[:200]
    return study_from(data, folder)


def study_from(data: dict[str, Any], folder: Path | None = None) -> Study:
    """Check the tables of a study file, or raise StudyError. A relative path starts in `folder`."""
    return validated(Study, data, context=folder)


def with_search(study: Study, **settings: str | int | None) -> Study:
    """Replace the study's search settings by those that are not None."""
    given = {key: value for key, value in settings.items() if value is not None}
    search = validated(Search, study.search.model_dump() | given)
    return study.model_copy(update={"search": search})


def _built_in_file(name: str) -> str:
    return (files("airfoilopt.study") / "built_in" / f"{name}.toml").read_text(encoding="utf-8")


def _tables(text: str) -> dict[str, Any]:
    for number, line in enumerate(text.split("\n"), start=1):
        if _ESCAPED_PATH.search(line.partition("#")[0]):
            raise InputError(f"line {number}: a backslash garbles this path: {_BACKSLASH_HINT}")
    with suppress(ValueError, RecursionError):
        return tomllib.loads(text)
    try:
        return tomllib.loads(text.translate(TYPOGRAPHY))
    except (ValueError, RecursionError) as error:
        place = re.search(r"at line (\d+)", str(error))
        line = text.split("\n")[int(place[1]) - 1] if place else ""
        hint = next(
            (f": {hint}" for pattern, hint in _SYNTAX_HINTS.items() if re.search(pattern, line)), ""
        )
        raise InputError(f"not valid TOML: {error}{hint}") from None
