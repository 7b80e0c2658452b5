"""An airfoil is written as a file for a solver, a spreadsheet, a CAD program or a cutter."""

import csv
import io
import math
import re
from collections.abc import Iterable

import numpy as np

from airfoilopt.arrays import Floats
from airfoilopt.errors import InputError, suggestion
from airfoilopt.geometry.airfoil import Airfoil
from airfoilopt.geometry.grid import DECIMALS
from airfoilopt.geometry.sheet import Sheet, dxf_text, svg_text
from airfoilopt.text import one_line, spreadsheet_text

# Each format's file ending.
FORMATS = {
    "selig": ".dat",
    "lednicer": ".dat",
    "csv": ".csv",
    "xyz": ".xyz",
    "dxf": ".dxf",
    "svg": ".svg",
}
DRAWINGS = ("xyz", "dxf", "svg")

_DRAWING_CHORD_MM = 100.0
# A chord of 1 gives unit coordinates; a smaller one is most likely meant in metres.
_CHORD_RANGE_MM = (1.0, 100_000.0)
# XFOIL takes a first line for a point if Fortran can read it as numbers, and so do other programs.
_FORTRAN_NUMBER_WORD = re.compile(r"inf|nan", re.I)


def render(
    airfoil: Airfoil, format: str, *, chord: float | None = None, spline: bool = False
) -> str:
    """Return the file's text, to be saved as UTF-8.

    chord is in millimetres. Without it, coordinate lists have unit chord and drawings 100 mm.
    spline: a DXF drawing holds the smooth curve through the points, not straight lines.
    """
    format = format_named(format)
    if spline and format != "dxf":
        raise InputError(f"only a DXF drawing can hold a spline, not the format {format!r}")
    chord = checked_chord(chord, _DRAWING_CHORD_MM if format in DRAWINGS else 1)
    points = _rounded(airfoil.points * chord)
    name = one_line(airfoil.name)
    match format:
        case "selig":
            return f"{name_line(name)}\n{_table(points, ' ', width=10)}"
        case "lednicer":
            nose = int(np.argmin(points[:, 0]))
            sides = [_table(each, " ", width=10) for each in (points[nose::-1], points[nose:])]
            return "\n".join([name_line(name), f"{nose + 1}. {len(points) - nose}.\n", *sides])
        case "csv":  # the name is a third title, so that readers need skip only the usual line
            return csv_text([["x", "y", name]]) + _table(points, ",")
        case "xyz":  # CAD programs' curve import takes nothing but numbers
            return _table(np.column_stack([points, np.zeros(len(points))]), "\t")
    sheet = drawing(airfoil, chord)
    return dxf_text(sheet, spline=spline) if format == "dxf" else svg_text(sheet)


def format_named(text: str) -> str:
    if text.lower() not in FORMATS:
        raise InputError(f"unknown format {text!r}: {suggestion(text, FORMATS)}")
    return text.lower()


def drawing(airfoil: Airfoil, chord: float | None) -> Sheet:
    """Return what `render` writes as DXF or SVG."""
    return Sheet(one_line(airfoil.name), (_rounded(airfoil.points * checked_chord(chord)),))


def checked_chord(chord: float | None, default: float = _DRAWING_CHORD_MM) -> float:
    least, most = _CHORD_RANGE_MM
    if chord is not None and not least <= chord <= most:
        raise InputError(f"the chord must be from {least:g} to {most:g} mm, not {chord:g}")
    return chord or default


def csv_text(rows: Iterable[Iterable[object]]) -> str:
    """Write a table whose text stays text in a spreadsheet. NaN leaves its cell empty."""

    def cell(value: object) -> object:
        if isinstance(value, str):
            return spreadsheet_text(value)
        return None if isinstance(value, float) and math.isnan(value) else value

    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(cell, row) for row in rows)
    return text.getvalue()


def name_line(name: str) -> str:
    if name[:1].isalpha() and not _FORTRAN_NUMBER_WORD.match(name):
        return name
    return f"Airfoil {name}".rstrip()


def _table(rows: Floats, separator: str, width: int = 1) -> str:
    return "".join(
        separator.join(f"{value:{width}.{DECIMALS}f}" for value in row) + "\n" for row in rows
    )


def _rounded(values: Floats) -> Floats:
    return np.round(values, DECIMALS) + 0.0  # Adding zero turns -0.0 into 0.0.
