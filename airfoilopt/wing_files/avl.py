"""The geometry file of AVL, by Drela and Youngren, is read and written."""

import math
import re
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from airfoilopt.errors import InputError
from airfoilopt.geometry.airfoil import Airfoil
from airfoilopt.geometry.naca import naca_airfoil
from airfoilopt.geometry.reading import airfoil_of_lines
from airfoilopt.geometry.reading.lines import split_lines
from airfoilopt.geometry.wing import Wing
from airfoilopt.text import one_line
from airfoilopt.wing_files.planform import (
    MAX_MAGNITUDE,
    Section,
    Source,
    check_count,
    strips,
    warn_of_bare_sections,
    wing_of,
)

MAX_SURFACES = 200
_NUMBER = re.compile(r"[-+]?(\d+(\.\d*)?|\.\d+)([ed][-+]?\d+)?", re.I | re.ASCII)
_REMARK = re.compile(r"[!#]")
_SECTION_NUMBERS = "Xle Yle Zle Chord Ainc"
# Keywords that say nothing of the wing's shape, and how many lines of data each has.
_SKIPPED = dict.fromkeys(("COMP", "INDE", "CDCL", "CLAF", "DESI", "BFIL", "CORE"), 1)
_SKIPPED |= dict.fromkeys(("NOWA", "NOAL", "NOLO"), 0)
# Of the chord: how far apart the ends of two surfaces of one wing may be.
_JOINT = 0.25
# Of the wing's span. A wider surface is no tail, and leaving it out deserves a warning.
_SECOND_WING = 0.6
# The share by which the wing's area may differ from Sref without a warning.
_AREA_TOLERANCE = 0.05
# The vortices along the chord that are written.
_CHORDWISE = 10


class _Line(NamedTuple):
    number: int
    text: str

    @property
    def place(self) -> str:
        return f"line {self.number}"

    @property
    def code(self) -> str:
        return _REMARK.split(self.text)[0].strip()

    def leading_numbers(self, skip: int = 0) -> list[float]:
        """Return the numbers that follow so many words. Whatever comes after them is a remark."""
        numbers = []
        for word in self.code.replace(",", " ").split()[skip:]:
            if not _NUMBER.fullmatch(word):
                break
            numbers.append(float(word.lower().replace("d", "e")))
        return numbers

    def numbers(self, names: str, skip: int = 0) -> list[float]:
        count = len(names.split())
        numbers = self.leading_numbers(skip)[:count]
        words = self.code.split()[skip:][:count]
        # AVL would take each half of 9,75 for a number.
        if len(words) == count and any(re.fullmatch(r"[-+]?\d+,\d+", word) for word in words):
            raise InputError(f"{self.place}: write decimal points, not commas")
        if len(numbers) < count or max(map(abs, numbers)) > MAX_MAGNITUDE:
            found = one_line(self.text)[:60]
            raise InputError(f"{self.place}: expected AVL's numbers {names}, not {found!r}")
        return numbers


@dataclass
class _Surface:
    """Its sections are as the file gives them. `airfoils` has each one's keyword and data."""

    name: str
    sections: list[Section] = field(default_factory=list)
    airfoils: dict[str, list[_Line]] = field(default_factory=dict)
    scale: list[float] = field(default_factory=lambda: [1.0, 1.0, 1.0])
    shift: list[float] = field(default_factory=lambda: [0.0, 0.0, 0.0])
    angle: float = 0.0
    mirror: float | None = None

    def placed(self, metres: float) -> list[Section]:
        """Return the sections in m, with y from the surface's plane of symmetry."""
        placed = []
        for each in self.sections:
            edge = np.multiply([each.x, each.y, each.z], self.scale) + self.shift
            x, y, z = (metres * (edge - [0, self.mirror or 0, 0])).tolist()
            chord = metres * self.scale[0] * each.chord
            placed.append(each._replace(x=x, y=y, z=z, chord=chord, twist=each.twist + self.angle))
        return placed


def read(source: Source) -> Wing:
    """Read the widest run of surfaces that meet end to end."""
    numbered = (_Line(i, text.strip()) for i, text in enumerate(source.text.split("\n"), 1))
    lines = [line for line in numbered if line.code][::-1]
    if len(lines) < 5:
        raise InputError("the file ends within AVL's header of five lines")
    title, mach, symmetry, reference, centre = (lines.pop() for _ in range(5))
    mach.numbers("Mach")
    all_mirrored = symmetry.numbers("iYsym iZsym Zsym")[0] != 0
    reference_area = reference.numbers("Sref Cref Bref")[0]
    centre.numbers("Xref Yref Zref")
    if lines and lines[-1].leading_numbers():
        lines.pop()
    surfaces = _surfaces(lines, source.warnings)
    metres = source.metres()

    halves = [(each, _right_half(each, metres, all_mirrored)) for each in surfaces]
    parts = _main_wing([(surface, half) for surface, half in halves if half], source.warnings)
    sections: list[Section] = []
    for surface, half in parts:
        check_count(len(sections) + len(half))
        _warn_of_sides(surface, metres, all_mirrored, source.warnings)
        if sections and half[0].y < sections[-1].y + 1e-3 * half[0].chord:
            half[0] = half[0]._replace(y=sections[-1].y)
        if sections:  # A jump in height is no winglet.
            rise = sections[-1].z - half[0].z
            half = [each._replace(z=each.z + rise) for each in half]
        for each in half:
            given = surface.airfoils.get(each.place)
            sections.append(each._replace(airfoil=_airfoil(given, source) if given else None))
    warn_of_bare_sections(sections, "which is a flat plate to AVL", source)
    wing = wing_of(title.code, sections, source)
    if math.isclose(area := wing.area / metres**2, reference_area, rel_tol=_AREA_TOLERANCE):
        return wing
    warning = (
        f"{reference.place}: Sref is {reference_area:g}, but the wing that was read "
        f"({', '.join(surface.name for surface, _ in parts)}) has an area of {area:.4g}"
    )
    return replace(wing, warnings=(*wing.warnings, warning))


def _surfaces(lines: list[_Line], warnings: list[str]) -> list[_Surface]:
    """Use up the lines, which are in reverse order."""

    def data() -> _Line:
        if not lines:
            raise InputError(f"{line.place}: the file ends before the data of {keyword}")
        return lines.pop()

    surfaces: list[_Surface] = []
    surface = _Surface("")
    skipped = []
    while lines:
        line = lines.pop()
        keyword = line.code.split()[0][:20]
        match key := keyword[:4].upper():
            case "SURF" | "BODY":
                surface = _Surface(one_line(data().text))
                data().numbers("Nchord Cspace" if key == "SURF" else "Nbody Bspace")
                if key == "SURF":
                    surfaces.append(surface)
            case "YDUP":
                (surface.mirror,) = data().numbers("Ydupl")
            case "SCAL":
                surface.scale = data().numbers("Xscale Yscale Zscale")
            case "TRAN":
                surface.shift = data().numbers("dX dY dZ")
            case "ANGL" | "AINC":
                (surface.angle,) = data().numbers("dAinc")
            case "SECT":
                if not surfaces or surface is not surfaces[-1]:
                    raise InputError(f"{line.place}: {keyword} must follow a SURFACE")
                row = data()
                x, y, z, chord, twist = row.numbers(_SECTION_NUMBERS)
                surface.sections.append(Section(row.place, x, y, z, chord, twist))
            case "AFIL" | "NACA" | "AIRF" | "CONT" if not surface.sections:
                raise InputError(f"{line.place}: {keyword} must follow a SECTION")
            case "AFIL" | "NACA" | "AIRF":
                given = surface.airfoils[surface.sections[-1].place] = [line, data()]
                while key == "AIRF" and lines and lines[-1].leading_numbers():
                    given.append(lines.pop())
            case "CONT":
                hinge = data().numbers("gain Xhinge", skip=1)[1]
                # Others move the nose, or the whole section.
                if 0 < hinge < 1 and surface.sections[-1].hinge is None:
                    surface.sections[-1] = surface.sections[-1]._replace(hinge=hinge)
            case _ if key in _SKIPPED:
                for _ in range(_SKIPPED[key]):
                    data()
            case _ if len(line.leading_numbers()) >= len(_SECTION_NUMBERS.split()):
                raise InputError(f"{line.place}: these numbers follow no keyword, such as SECTION")
            case _:
                skipped.append(line)
    if skipped:
        warnings.append(
            f"{skipped[0].place}: skipped {one_line(skipped[0].text)[:40]!r}, which is no keyword"
            + (f", and {len(skipped) - 1} more such lines" if skipped[1:] else "")
        )
    if len(surfaces) > MAX_SURFACES:
        raise InputError(f"the file has {len(surfaces)} surfaces; the limit is {MAX_SURFACES}")
    if short := next((each for each in surfaces if len(each.sections) < 2), None):
        raise InputError(f"the surface {short.name!r} has fewer than two sections")
    return surfaces


def _right_half(surface: _Surface, metres: float, all_mirrored: bool) -> list[Section]:
    """Return the sections from the middle to the right."""
    sections = surface.placed(metres)
    if (all_mirrored or surface.mirror is not None) and max(each.y for each in sections) <= 0:
        sections = [each._replace(y=-each.y) for each in sections]
    if sections[0].y > sections[-1].y:
        sections.reverse()
    first = next((i for i, each in enumerate(sections) if each.y >= 0), None)
    if first is None:
        return []
    if first and sections[first].y > 0:  # One panel spans the middle.
        return [sections[first]._replace(y=0.0), *sections[first:]]
    return sections[first:]


def _warn_of_sides(surface: _Surface, metres: float, mirrored: bool, warnings: list[str]) -> None:
    sections = surface.placed(metres)
    first, last = sections[0], sections[-1]
    if first.y > last.y:
        warnings.append(
            f"{first.place}: the sections run from right to left, which turns them upside down "
            "in AVL; they were read as upright"
        )
    if not mirrored and surface.mirror is None and not math.isclose(first.y, -last.y, rel_tol=0.01):
        warnings.append(f"took the left half of {surface.name!r} to mirror the right")


_Part = tuple[_Surface, list[Section]]


def _main_wing(parts: list[_Part], warnings: list[str]) -> list[_Part]:
    """Join the surfaces from the middle outwards, and return the run that reaches furthest.

    A fuselage that is modelled as a flat surface can have more area than the wing.
    """
    runs: list[list[_Part]] = []
    for part in sorted(parts, key=lambda part: (part[1][0].y, -_area(part[1]))):
        run = next((run for run in runs if _meet(run[-1][1], part[1])), None)
        if run:
            run.append(part)
        elif _area(part[1]) > 0:
            runs.append([part])
    if not runs:
        raise InputError("no SURFACE reaches out to the side, as a wing does")
    widths = [run[-1][1][-1].y - run[0][1][0].y for run in runs]
    main = runs[int(np.argmax(widths))]
    for run, width in zip(runs, widths, strict=True):
        if run is not main and width > _SECOND_WING * max(widths):
            warnings.append(f"took {main[0][0].name!r} for the wing, and not {run[0][0].name!r}")
    return main


def _meet(inner: list[Section], outer: list[Section]) -> bool:
    end, start = inner[-1], outer[0]
    near = math.hypot(start.y - end.y, start.z - end.z) <= _JOINT * end.chord
    overlap = min(end.x + end.chord, start.x + start.chord) - max(end.x, start.x)
    return near and overlap > max(end.chord, start.chord) / 2


def _area(half: list[Section]) -> float:
    return sum(abs((a.chord + b.chord) * (b.y - a.y)) for a, b in pairwise(half))


def _airfoil(lines: list[_Line], source: Source) -> str:
    keyword, first = lines[:2]
    if keyword.leading_numbers(skip=1)[:2] not in ([], [0, 1]):
        source.warnings.append(f"{keyword.place}: took the whole airfoil, and not a part of it")
    match keyword.text[:4].upper():
        case "AFIL":
            quoted = re.match(r"""["'](.+?)["']""", first.text)
            path = quoted[1] if quoted else re.split(r"!|\s#", first.text)[0].strip()
            return source.airfoils.by_path(path, first.place)
        case "NACA":
            digits = first.code.split()[0].zfill(4)
            try:
                airfoil = naca_airfoil(f"naca{digits}")
            except InputError as error:
                raise InputError(f"{first.place}: {error}") from None
            if not airfoil:
                raise InputError(f"{first.place}: {digits[:20]!r} is no NACA designation")
            return source.airfoils.add(airfoil, f"naca{digits}")
    return source.airfoils.add(_listed_airfoil(lines[1:]), "section")


def _listed_airfoil(lines: list[_Line]) -> Airfoil:
    rows = [row._replace(number=line.number) for line in lines for row in split_lines(line.code)]
    try:
        return airfoil_of_lines(rows)
    except InputError as error:
        raise InputError(f"the airfoil that begins at {lines[0].place}: {error}") from None


def write(wing: Wing) -> str:
    """Write a wing that has an airfoil at every station, in metres."""
    chord, y, z = wing.mean_aerodynamic_chord, wing.column("y"), wing.heights
    counts = strips(wing)
    hinged = [each.y for each in wing.stations if each.hinge is not None]
    lines = [
        one_line(_REMARK.sub(" ", wing.name)) or "Wing",
        "# Lengths are in metres.",
        "0.0  ! Mach",
        "0 0 0.0  ! iYsym iZsym Zsym",
        f"{wing.area:.6g} {chord:.6g} {wing.span:.6g}  ! Sref Cref Bref",
        f"{wing.stations[0].chord / 4:.6g} 0.0 0.0  ! Xref Yref Zref",
    ]
    # A strip cannot have no width, so each step begins a new surface.
    parts = np.split(np.arange(len(y)), np.flatnonzero(np.diff(y) == 0) + 1)
    for number, part in enumerate((part for part in parts if len(part) > 1), 1):
        lines += ["", "SURFACE", f"Wing {number}", f"{_CHORDWISE} 1.0  ! Nchord Cspace"]
        lines += ["COMPONENT", "1", "YDUPLICATE", "0.0"]
        for i in part:
            station = wing.stations[i]
            numbers = (station.offset, station.y, z[i], station.chord, station.twist)
            # Even strips, in place of the cosine's, would give 1% too little induced drag.
            mesh = f"{counts[i]} 1.0"
            lines += ["", "SECTION", " ".join(f"{each:.7f}" for each in numbers) + f" {mesh}"]
            lines += ["AFILE", f"{station.airfoil}.dat"]
            if hinged and hinged[0] <= station.y <= hinged[-1]:
                hinge = station.hinge or wing.hinge_at(station.y)
                lines += ["CONTROL", f"flap 1.0 {hinge:.6f} 0.0 0.0 0.0 1.0"]
    return "\n".join(lines) + "\n"
