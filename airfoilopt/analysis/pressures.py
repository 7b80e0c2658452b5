"""An airfoil's pressures are written to a table, and read from one.

Pressures are rows of (x, Cp), from the trailing edge over the upper surface and back below.
"""

import re
from collections.abc import Sequence
from pathlib import Path
from statistics import mode
from typing import NamedTuple

import numpy as np

from airfoilopt.arrays import Floats
from airfoilopt.errors import InputError, errors_at
from airfoilopt.files import read_text
from airfoilopt.geometry.reading import MAX_BYTES
from airfoilopt.geometry.reading.lines import TextLine, split_lines
from airfoilopt.geometry.writing import csv_text
from airfoilopt.text import one_line
from solvers.batch import BoundaryLayer

_ROWS = (20, 2000)
_CP_RANGE = (-50.0, 1.2)  # a stagnation point has 1.13 at Mach 0.7
_ENDS = 0.1  # of the chord: how near the rows must come to the nose and to the trailing edge
_DECIMAL = re.compile(r"(?!#\s).*\d[.,]\d")  # in a line that is no comment
_ORDER = "from the trailing edge over the upper surface to the nose, and back below"


class Pressures(NamedTuple):
    """The flow round a named airfoil at a Reynolds number."""

    airfoil: str
    reynolds: float
    layer: BoundaryLayer


def places(rows: Floats) -> Floats:
    """Return the root of each row's x, negative on the upper surface, so that it rises."""
    x = rows[:, 0]
    return np.sqrt(x.clip(min=0)) * np.where(np.arange(len(x)) <= x.argmin(), -1, 1)


def interpolated(rows: Floats, at: Floats) -> Floats:
    """Return the Cp of pressures, or the heights of an outline, at the places of the rows `at`."""
    return np.interp(places(at), places(rows), rows[:, 1])


def pressure_csv(tables: Sequence[Pressures]) -> str:
    """List x, z and Cp. The rows of several tables also name their airfoil and Reynolds number."""
    rows: list[Sequence[object]] = [("x", "z", "cp", "airfoil", "reynolds")]
    for airfoil, reynolds, layer in tables:
        x, cp = layer.pressure.T
        numbers = np.column_stack([x, interpolated(layer.outline, layer.pressure), cp])
        rows += [(*row, airfoil, reynolds) for row in (numbers.round(6) + 0.0).tolist()]
    return csv_text(rows if tables[1:] else [row[:3] for row in rows])


def read_pressures(path: Path) -> tuple[Floats, list[str]]:
    """Return the pressures of a table, and warnings.

    Its columns are titled x, z and Cp; or else they are x and Cp, perhaps with z between them.
    The heights serve only to tell which surface comes first.
    """
    text, warnings = read_text(path, MAX_BYTES)
    with errors_at(one_line(str(path))):
        return _pressures_of(split_lines(text)), warnings


def _pressures_of(lines: list[TextLine]) -> Floats:
    numeric = [place for place, line in enumerate(lines) if line.values[1:]]
    if not _ROWS[0] <= len(numeric) <= _ROWS[1]:
        wanted = "from {} to {:,} rows of x, z and Cp".format(*_ROWS)
        raise InputError(f"must have {wanted}, not {len(numeric):,}")
    width = mode(len(lines[place].values) for place in numeric)
    first = next(place for place in numeric if len(lines[place].values) == width)
    titled = max((n for n in range(first) if "x" in _titles(lines[n], width)), default=None)
    below = lines[first if titled is None else titled + 1 :]
    rows = [line for line in below if line.values or _DECIMAL.match(line.text)]
    for line in rows:
        if len(line.values) != width:
            reason = f"expected {width} numbers as on the other lines, not {line.quoted}"
            raise InputError(f"line {line.number}: {reason}")
        if re.search(r"\([\d.,]+\)", line.text):
            raise InputError(f"line {line.number}: write negative numbers with a minus sign")
    values = np.array([line.values for line in rows])
    columns = _columns(None if titled is None else lines[titled], values)
    x, cp = columns["x"], columns["cp"]
    for line, value in zip(rows, cp, strict=True):
        if not _CP_RANGE[0] <= value <= _CP_RANGE[1]:
            allowed = "from {:g} to {:g}".format(*_CP_RANGE)
            raise InputError(f"line {line.number}: Cp must be {allowed}, not {value:g}")
    if np.abs([x.min(), x[0] - 1, x[-1] - 1]).max() > _ENDS:
        raise InputError(f"x must run from 1 to 0 and back to 1: {_ORDER}")
    turns = np.diff(x) * np.where(np.arange(len(x) - 1) < x.argmin(), 1, -1) > 0
    if turns.any():
        line = rows[turns.argmax() + 1]
        raise InputError(f"line {line.number}: x turns back; list one airfoil, {_ORDER}")
    lower_first = "z" in columns and np.trapezoid(columns["z"], x) > 0
    return np.column_stack([x, cp])[:: -1 if lower_first else 1]


def _titles(line: TextLine, width: int) -> list[str]:
    """Return a line's words without units, if it has one for each column."""
    plain = re.sub(r"\(.*?\)|\[.*?\]|/c\b|_", "", line.text.lower())
    titles = ["z" if each == "y" else each for each in re.findall(r"-?\w+", plain)]
    return titles if len(titles) >= width else []


def _columns(titled: TextLine | None, values: Floats) -> dict[str, Floats]:
    """Name the columns by the line of titles, or else by their number."""
    if titled:
        columns = dict(zip(_titles(titled, 0), values.T, strict=False))
        if not {"x", "cp"} <= columns.keys():
            raise InputError(f"line {titled.number}: no column of numbers is titled Cp")
        return columns
    if values.shape[1] > 3:
        raise InputError("give the columns their titles: x, z and Cp")
    if values.shape[1] == 2 and np.abs(values[:, 1]).max() < 0.3:
        raise InputError("these look like coordinates; if they are pressures, title them x and Cp")
    return dict(
        zip(("x", "z", "cp") if values.shape[1] == 3 else ("x", "cp"), values.T, strict=True)
    )
