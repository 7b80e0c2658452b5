"""Airfoils are read from coordinate files, NACA designations and AeroSandbox's database.

A file goes through three modules, each of which refuses it or adds to the warnings:

    lines     text -> the numbers on each line, and what the other lines say
    table     lines -> the rows and columns that are x and y
    outline   points in any order, size and place -> Selig order at unit chord
"""

import os
from pathlib import Path

from airfoilopt.arguments import checked
from airfoilopt.errors import InputError, errors_at
from airfoilopt.files import read_text
from airfoilopt.geometry.airfoil import Airfoil
from airfoilopt.geometry.naca import naca_airfoil
from airfoilopt.geometry.reading import database
from airfoilopt.geometry.reading.lines import TextLine, split_lines
from airfoilopt.geometry.reading.outline import check_outline, selig_order, to_unit_chord
from airfoilopt.geometry.reading.table import read_table
from airfoilopt.text import one_line

# Real files are under 0.1 MB.
MAX_BYTES = 4_000_000


@checked
def read_airfoil(source: str | Path, *, relative_to: Path | None = None) -> Airfoil:
    """Read the airfoil of a file, a NACA designation or a name in AeroSandbox's database.

    They are tried in that order. A relative path starts from the folder relative_to, if given.
    """
    word = str(source).strip()
    if not word:
        raise InputError("no airfoil given: name a file, a NACA designation or a database airfoil")
    # Unlike pathlib's, these functions do not raise for an unknown user or an overlong name.
    path = (relative_to or Path()) / os.path.expanduser(source)  # noqa: PTH111
    exists = os.path.exists(path)  # noqa: PTH110
    if exists and not path.is_dir():
        return _read_file(path)
    if airfoil := naca_airfoil(word):
        return airfoil.read_from(word)
    if listed := database.find(word):
        return _read_file(listed, label=f"{listed.stem} in AeroSandbox's database")
    if exists or Path(word).name != word:
        return _read_file(path)  # For its message about a folder or a missing file.
    near = " or ".join(map(repr, database.near_names(word)))
    raise InputError(
        f"{one_line(str(path))}: no such file, NACA 4- or 5-digit designation or name in "
        f"AeroSandbox's database{f'; did you mean {near}?' if near else ''}"
    )


def airfoil_of_lines(lines: list[TextLine]) -> Airfoil:
    """Make the airfoil that the lines list. Its name is empty if they give none."""
    warnings: list[str] = []
    name, rows = read_table(lines, warnings)
    outline = selig_order(rows, warnings)
    check_outline(outline, warnings)
    points = to_unit_chord(outline.values, warnings)
    return Airfoil(name, points, tuple(warnings))


def _read_file(path: Path, label: str | None = None) -> Airfoil:
    text, warnings = read_text(path, MAX_BYTES)
    with errors_at(label or one_line(str(path))):
        airfoil = airfoil_of_lines(split_lines(text))
    warnings += airfoil.warnings
    source: str | None = str(path.absolute())
    if path.parent == database.folder():
        # Its designer's remarks are nothing that the user could mend.
        warnings = [each for each in warnings if "skipped text (" not in each]
        source = None if naca_airfoil(path.stem) else path.stem.lower()  # that name is a formula's
    name = airfoil.name or one_line(path.stem)
    return Airfoil(name, airfoil.points, tuple(warnings), (path.absolute(),)).read_from(source)
