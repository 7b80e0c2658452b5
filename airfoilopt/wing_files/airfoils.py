"""The airfoils that a wing's file names are found, and given names that any program can use."""

import contextlib
import re
import unicodedata
from collections.abc import Collection, Iterable
from dataclasses import replace
from functools import cached_property
from os.path import isfile  # unlike pathlib's, it does not raise for an overlong name
from pathlib import Path, PureWindowsPath

from airfoilopt.errors import InputError, errors_at
from airfoilopt.files import entries_of, file_at, read_text
from airfoilopt.geometry.airfoil import Airfoil
from airfoilopt.geometry.naca import naca_airfoil
from airfoilopt.geometry.reading import MAX_BYTES, airfoil_of_lines, database, read_airfoil
from airfoilopt.geometry.reading.lines import split_lines
from airfoilopt.geometry.wing import Wing
from airfoilopt.geometry.writing import name_line
from airfoilopt.text import one_line

_NAME_LENGTH, _NAME_BYTES = 40, 60  # AVL holds 80 bytes of a file's name
_WINDOWS_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\.|$)", re.I)
_ENDING = re.compile(r"\.(dat|txt|cor|af|air|bez|hicks)$", re.I)


class AirfoilFinder:
    """Gathers the airfoils that one wing's file names, and the `files` that they came from."""

    def __init__(self, wing_file: Path, warnings: list[str]) -> None:
        self.found: dict[str, Airfoil] = {}
        self.files: list[Path] = []
        self._folder = wing_file.absolute().parent
        self._warnings = warnings
        self._names: dict[object, str] = {}

    def by_path(self, path: str, place: str, other_folders: Iterable[Path] = ()) -> str:
        """Return our name for a file's airfoil. Its path starts from the wing's folder or these."""
        if path not in self._names:
            name = PureWindowsPath(path).name
            stem = _ENDING.sub("", name)
            exact = (file_at(folder, path) for folder in (self._folder, *other_folders))
            file = next(filter(None, exact), None) or self._beside(name) or self._titled(stem)
            self._names[path] = self._take(file, stem, path, place)
        return self._names[path]

    def by_title(self, title: str, place: str) -> str:
        """Return our name for the airfoil whose file begins with that line."""
        if _ENDING.search(title) and not self._titled(title):
            return self.by_path(title, place)
        if title not in self._names:
            file = self._titled(title) or self._beside(title)
            self._names[title] = self._take(file, title, title, place)
        return self._names[title]

    def by_points(self, lines: Iterable[tuple[int, str]], wanted: str, place: str) -> str:
        """Return our name for an airfoil that the wing's file lists itself, in numbered lines."""
        rows = [row._replace(number=number) for number, text in lines for row in split_lines(text)]
        with errors_at(place):
            return self.add(airfoil_of_lines(rows), wanted)

    def add(self, airfoil: Airfoil, wanted: str) -> str:
        """Return our name for an airfoil. The same points under the same name are one airfoil."""
        key = (wanted.lower(), airfoil.points.tobytes())
        if key not in self._names:
            name = self._names[key] = safe_name(wanted, self._names.values())
            self.found[name] = replace(airfoil, name=name)
            self._warnings += [f"airfoil {name}: {each}" for each in airfoil.warnings]
        return self._names[key]

    def _take(self, file: Path | None, stem: str, asked: str, place: str) -> str:
        with errors_at(place):
            if file:
                self.files.append(file)
                return self.add(read_airfoil(file), file.stem)
            if built := naca_airfoil(stem):
                return self.add(built, built.name.replace(" ", "").lower())
            absent = f"{place}: the airfoil {one_line(asked)!r} was not found beside the file"
            if listed := database.find(stem):
                self._warnings.append(f"{absent}; took {listed.stem} of AeroSandbox's database")
                return self.add(read_airfoil(listed), listed.stem)
        self._warnings.append(f"{absent}, nor in AeroSandbox's database: put its .dat file there")
        return safe_name(stem, self._names.values())

    def _beside(self, name: str) -> Path | None:
        return file_at(self._folder, name) or file_at(self._folder, f"{_ENDING.sub('', name)}.dat")

    def _titled(self, title: str) -> Path | None:
        title = one_line(title).lower()
        files = [file for file, first in self._titles.items() if first == title]
        files.sort(key=lambda file: file.stem.lower() != title)
        if len({file.read_bytes() for file in files}) > 1:
            names = ", ".join(one_line(file.name) for file in files)
            self._warnings.append(f"{names} all begin with the name {title!r}; took the first")
        return files[0] if files else None

    @cached_property
    def _titles(self) -> dict[Path, str]:
        titles = {}
        for file in entries_of(self._folder):
            if file.suffix.lower() == ".dat" and isfile(file):  # noqa: PTH113
                with contextlib.suppress(InputError):
                    first = read_text(file, MAX_BYTES)[0].lstrip().partition("\n")[0]
                    titles[file] = one_line(first).lower()
        return titles


def safe_name(wanted: str, taken: Collection[str] = (), prefix: str = "airfoil") -> str:
    """Return a short new name that serves as a file's stem on any system, and as its first line.

    Latin letters lose their accents, and those of other scripts are kept.
    """
    plain = "".join(
        unicodedata.normalize("NFKD", each).encode("ascii", "ignore").decode() or each
        for each in unicodedata.normalize("NFKC", wanted)
    )
    base = re.sub(r"[^\w.+-]+", "-", plain).strip(".-")
    if name_line(base) != base or _WINDOWS_DEVICE.match(base):
        base = f"{prefix}-{base}"
    base = base[:_NAME_LENGTH].encode()[:_NAME_BYTES].decode(errors="ignore").rstrip(".-")
    return unused_name(base, taken)


def unused_name(wanted: str, taken: Collection[str]) -> str:
    """Return the name, with a number after it if it is taken in any letter case."""
    used, name, count = {each.casefold() for each in taken}, wanted, 1
    while name.casefold() in used:
        count += 1
        name = f"{wanted}-{count}"
    return name


def with_blends(wing: Wing) -> Wing:
    """Return the wing with an airfoil at each of its `split_stations`.

    A blend is named by its place in mm.
    """
    airfoils, stations = dict(wing.airfoils), []
    for station in wing.split_stations:
        name = station.airfoil
        if not name and len(shares := wing.shares(station.y)) == 1:
            (name,) = shares
        elif not name:
            name = safe_name(f"blend-{1000 * station.y:.0f}mm{wing.mark}", airfoils)
            airfoils[name] = replace(wing.airfoil_at(station.y), name=name)
        stations.append(station._replace(airfoil=name))
    return replace(wing, stations=tuple(stations), airfoils=airfoils)
