"""Wings are read from, and written for, AVL, PlanformCreator2, XFLR5 and flow5.

Each format's module turns its text into the sections of `planform`, which checks them and makes
the stations. `airfoils` finds what they name.
"""

from dataclasses import replace
from pathlib import Path

from airfoilopt.errors import InputError, suggestion
from airfoilopt.files import read_text
from airfoilopt.geometry.wing import Wing
from airfoilopt.geometry.writing import render
from airfoilopt.text import one_line
from airfoilopt.wing_files import avl, planform_creator, xflr5
from airfoilopt.wing_files.airfoils import AirfoilFinder, with_blends
from airfoilopt.wing_files.planform import UNITS, Source

__all__ = ["ENDINGS", "UNITS", "read_wing", "wing_files", "with_blends"]

# Real files are under 0.2 MB.
MAX_BYTES = 2_000_000
_READERS = {".avl": avl.read, ".pc2": planform_creator.read, ".xml": xflr5.read}
ENDINGS = tuple(_READERS)
_FIRST_CHARACTERS = {"{": ".pc2", "<": ".xml"}
_PROJECTS = (".xfl", ".wpa", ".fl5")


def read_wing(path: str | Path, unit: str | None = None) -> Wing:
    """Read the main wing of a file. unit: one of UNITS, for a file that names none."""
    path, shown = Path(path), one_line(str(path))
    if unit is not None and (unit := unit.strip().lower()) not in UNITS:
        raise InputError(f"{shown}: unknown unit {unit!r}: {suggestion(unit, UNITS)}")
    if (ending := path.suffix.lower()) in _PROJECTS:
        raise InputError(f"{shown} is a project of XFLR5 or flow5: export its plane as XML there")
    text, warnings = read_text(path, MAX_BYTES)
    if not text.strip():
        raise InputError(f"{shown}: the file is empty")
    if ending not in _READERS:
        ending = _FIRST_CHARACTERS.get(text.lstrip()[0], ".avl")
    try:
        return _READERS[ending](Source(path, text, unit, AirfoilFinder(path, warnings), warnings))
    except InputError as error:
        raise InputError(f"{shown}: {error}") from None


def wing_files(wing: Wing, stem: str) -> dict[str, str]:
    """Return the text of each program's file, and of the blends that they name, by file name.

    They look for each of the wing's own airfoils in NAME.dat beside them, whose first line is NAME.
    """
    whole = with_blends(wing)
    files = {
        f"{stem}.avl": avl.write(whole),
        f"{stem}-xflr5.xml": xflr5.write(whole, xflr5.XFLR5),
        f"{stem}-flow5.xml": xflr5.write(whole, xflr5.FLOW5),
    }
    if wing.original and planform_creator.still_describes(wing):
        files[f"{stem}.pc2"] = planform_creator.write(wing, whole)
    for name, airfoil in whole.airfoils.items():
        if name not in wing.airfoils:
            files[f"{name}.dat"] = render(replace(airfoil, name=name), "selig")
    return files
