"""AVL's geometry file is read and written, and its mass file read, after Drela and Youngren."""

import math
import re
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np

from airfoilopt.errors import InputError
from airfoilopt.files import file_at, read_text
from airfoilopt.geometry.naca import naca_airfoil
from airfoilopt.geometry.wing import WINGLET_DIHEDRAL, Wing
from airfoilopt.numbers import parse_number
from airfoilopt.text import one_line
from airfoilopt.wing_files.airfoils import unused_name
from airfoilopt.wing_files.avl_controls import Control, control_lines, jobs_of, with_controls
from airfoilopt.wing_files.planform import (
    MAX_BYTES,
    MAX_MAGNITUDE,
    UNITS,
    Candidate,
    ChordLine,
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
# Of the widest surface's span. Anything wider is no tail or fuselage, and may be the wing.
_SECOND_WING = 0.6
# The share by which the wing's area may differ from Sref without a warning.
_AREA_TOLERANCE = 0.05
# The vortices along the chord that are written.
_CHORDWISE = 10
_SLUG = 14.5939029  # kg
_BALANCES = (0.0, 0.8)  # of the mean chord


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

    def expect(self, names: str, skip: int = 0) -> list[float]:
        """Return the named numbers as AVL reads them, to which a comma is a space."""
        count = len(names.split())
        numbers = self.leading_numbers(skip)[:count]
        if len(numbers) < count or max(map(abs, numbers)) > MAX_MAGNITUDE:
            found = one_line(self.text)[:60]
            raise InputError(f"{self.place}: expected AVL's numbers {names}, not {found!r}")
        return numbers

    def numbers(self, names: str, skip: int = 0) -> list[float]:
        """Return numbers that shape the wing, where 9,75 must not pass for 9 and 75."""
        count = len(names.split())
        words = self.code.split()[skip:][:count]
        if len(words) == count and any(re.fullmatch(r"[-+]?\d+,\d+", word) for word in words):
            raise InputError(f"{self.place}: write decimal points, not commas")
        return self.expect(names, skip)


@dataclass
class _Surface:
    """A SURFACE, with its right `half`. Its airfoils and controls are by their section's place."""

    name: str
    sections: list[ChordLine] = field(default_factory=list)
    airfoils: dict[str, list[_Line]] = field(default_factory=dict)
    controls: dict[str, dict[str, Control]] = field(default_factory=dict)
    scale: list[float] = field(default_factory=lambda: [1.0, 1.0, 1.0])
    shift: list[float] = field(default_factory=lambda: [0.0, 0.0, 0.0])
    angle: float = 0.0
    mirror: float | None = None
    half: list[ChordLine] = field(default_factory=list)

    @property
    def is_upright(self) -> bool:
        """Whether it is as steep as a fin or a winglet, from end to end."""
        first, *_, last = self.placed()
        slope = math.atan2(abs(last.z - first.z), abs(last.y - first.y))
        return math.degrees(slope) > WINGLET_DIHEDRAL

    @property
    def has_elevator(self) -> bool:
        return any("elevator" in x.jobs for at in self.controls.values() for x in at.values())

    def placed(self) -> list[ChordLine]:
        """Return the sections in the file's unit, with y from the surface's plane of symmetry."""
        placed = []
        for each in self.sections:
            edge = np.multiply([each.x, each.y, each.z], self.scale) + self.shift
            x, y, z = (edge - [0, self.mirror or 0, 0]).tolist()
            chord = self.scale[0] * each.chord
            placed.append(each._replace(x=x, y=y, z=z, chord=chord, twist=each.twist + self.angle))
        return placed


class _Masses(NamedTuple):
    """A mass file's unit of length in m, its sum in kg, and their centre's x in that unit."""

    metres: float | None = None
    mass: float | None = None
    centre: float | None = None


def read(source: Source) -> list[Candidate]:
    """List the runs of surfaces that meet end to end, with the main wing first.

    That is the largest of the wide ones: a fuselage that is a flat surface can have more area.
    """
    lines = _lines(source.text)[::-1]
    if len(lines) < 5:
        raise InputError("the file ends within AVL's header of five lines")
    title, mach, symmetry, reference, centre = (lines.pop() for _ in range(5))
    mach.expect("Mach")
    all_mirrored = symmetry.expect("iYsym iZsym Zsym")[0] != 0
    reference.expect("Sref Cref Bref")
    centre.expect("Xref Yref Zref")
    if lines and lines[-1].leading_numbers():
        lines.pop()
    surfaces = _surfaces(lines, source.warnings)
    for each in surfaces:
        each.mirror = 0.0 if all_mirrored and each.mirror is None else each.mirror
        each.half = _right_half(each)
    runs = _runs(surfaces)
    wide = _SECOND_WING * max(map(_width, runs))
    runs.sort(key=lambda run: (_width(run) < wide, -sum(map(_area, run))))
    return [
        Candidate(
            partial(_wing, title.code, reference, run, surfaces, source, run is runs[0]),
            surfaces=tuple(each.name for each in run),
            rival=_width(run) >= wide or run[-1].half[-1].y > runs[0][-1].half[-1].y,
        )
        for run in runs
    ]


def _lines(text: str) -> list[_Line]:
    numbered = (_Line(number, each.strip()) for number, each in enumerate(text.split("\n"), 1))
    return [line for line in numbered if line.code]


def _wing(
    title: str,
    reference: _Line,
    run: list[_Surface],
    surfaces: list[_Surface],
    source: Source,
    is_main: bool,
) -> Wing:
    others = [each for each in surfaces if each.half and each not in run]
    # Beside a tail's elevator, the wing's is a flap that is mixed to it.
    is_tailless = is_main and not any(each.has_elevator for each in others)
    masses = _masses_beside(source)
    metres = source.metres(masses.metres)
    sections: list[ChordLine] = []
    for surface in run:
        check_count(len(sections) + len(surface.half))
        _warn_of_sides(surface, source.warnings)
        half = [
            at._replace(x=metres * at.x, y=metres * at.y, z=metres * at.z, chord=metres * at.chord)
            for at in surface.half
        ]
        if sections and half[0].y < sections[-1].y + 1e-3 * half[0].chord:
            half[0] = half[0]._replace(y=sections[-1].y)
        if sections:  # A jump in height is no winglet.
            rise = sections[-1].z - half[0].z
            half = [each._replace(z=each.z + rise) for each in half]
        for each in with_controls(half, surface.controls, is_tailless, source.warnings):
            given = surface.airfoils.get(each.place)
            sections.append(each._replace(airfoil=_airfoil(given, source) if given else None))
    tip = run[-1].half[-1]
    for fin in others:
        if fin.is_upright and abs(fin.half[0].y - tip.y) <= _JOINT * tip.chord:
            source.warnings.append(f"left out {fin.name!r}: a winglet must begin at the wing's tip")
    warn_of_bare_sections(sections, "which is a flat plate to AVL", source)
    wing = wing_of(title, sections, source)

    warnings, stated = list(wing.warnings), {"mass": round(masses.mass, 6)} if masses.mass else {}
    area, reference_area = wing.area / metres**2, reference.leading_numbers()[0]
    if not math.isclose(area, reference_area, rel_tol=_AREA_TOLERANCE):
        warnings.append(
            f"{reference.place}: Sref is {reference_area:g}, but the wing that was read "
            f"({', '.join(surface.name for surface in run)}) has an area of {area:.4g}"
        )
    if masses.centre is not None:
        aft = metres * masses.centre - sections[0].x - wing.mean_chord_offset
        balance = aft / wing.mean_aerodynamic_chord
        if _BALANCES[0] <= balance <= _BALANCES[1]:
            stated["balance"] = round(balance, 4)
        else:
            warnings.append(f"left out the mass file's balance, at {balance:.0%} of the mean chord")
    return replace(wing, warnings=tuple(warnings), mass_and_balance=stated)


def _masses_beside(source: Source) -> _Masses:
    """Read NAME.mass. With the user's own unit, one that is damaged or disagrees is left out."""
    if not (file := file_at(source.path.absolute().parent, f"{source.path.stem}.mass")):
        return _Masses()
    source.airfoils.files.append(file)
    try:
        masses = _masses(read_text(file, MAX_BYTES)[0])
        own = masses.metres
        if source.unit and own and not math.isclose(own, UNITS[source.unit], rel_tol=1e-4):
            raise InputError(f"its Lunit is {own:g} m, and not 1 {source.unit}")
    except InputError as error:
        if not source.unit:
            raise InputError(f"{one_line(file.name)}: {error}") from None
        source.warnings.append(f"left out {one_line(file.name)}: {error}")
        return _Masses()
    return masses


def _masses(text: str) -> _Masses:
    units: dict[str, float | None] = {}
    changes, mass, moment = {"*": [1.0, 1.0], "+": [0.0, 0.0]}, 0.0, 0.0
    for line in _lines(text):
        key, equals, value = (each.strip() for each in line.code.lower().partition("="))
        if key in ("lunit", "munit"):
            units[key] = _unit(line, value, "m" if key == "lunit" else "kg")
        elif change := changes.get(key[:1]):
            rest = line._replace(text=line.text[1:])
            given = rest.numbers("mass x" if rest.leading_numbers()[1:] else "mass")
            change[: len(given)] = given
        elif not equals:
            item, x = np.multiply(line.numbers("mass x y z")[:2], changes["*"]) + changes["+"]
            mass, moment = mass + float(item), moment + float(item * x)
    if mass <= 0:
        return _Masses(units.get("lunit"))
    return _Masses(units.get("lunit"), mass * (units.get("munit") or 0) or None, moment / mass)


def _unit(line: _Line, value: str, base: str) -> float | None:
    """Return "0.0254 m" or "1.0 slug" in the base unit, or None if it has no name."""
    (size,) = line._replace(text=value).numbers("Lunit" if base == "m" else "Munit")
    if not (name := value.split()[1:2]):
        return None
    factor = 0.0
    with suppress(InputError):
        is_slug = base == "kg" and name[0].startswith("slug")
        factor = _SLUG if is_slug else parse_number(f"1 {name[0]}", base)
    if size * factor < 1 / MAX_MAGNITUDE:
        raise InputError(f"{line.place}: expected a unit such as 0.001 {base}, not {value!r:.40}")
    return size * factor


def _surfaces(lines: list[_Line], warnings: list[str]) -> list[_Surface]:
    """Return the surfaces, and use up the lines, which are in reverse order."""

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
                taken = [each.name for each in surfaces[:MAX_SURFACES]]
                surface = _Surface(unused_name(one_line(data().code), taken))
                data().expect("Nchord Cspace" if key == "SURF" else "Nbody Bspace")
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
                surface.sections.append(ChordLine(row.place, x, y, z, chord, twist))
            case "AFIL" | "NACA" | "AIRF" | "CONT" if not surface.sections:
                raise InputError(f"{line.place}: {keyword} must follow a SECTION")
            case "AFIL" | "NACA" | "AIRF":
                given = surface.airfoils[surface.sections[-1].place] = [line, data()]
                while key == "AIRF" and lines and lines[-1].leading_numbers():
                    given.append(lines.pop())
            case "CONT":
                row = data()
                name, hinge = row.code.split()[0], row.numbers("gain Xhinge", skip=1)[1]
                mirror_sign = [*row.leading_numbers(skip=1)[5:], 1.0][0]
                own = surface.controls.setdefault(surface.sections[-1].place, {})
                own.setdefault(name, Control(jobs_of(name, mirror_sign), hinge))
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


def _right_half(surface: _Surface) -> list[ChordLine]:
    """Return the sections from the middle to the right."""
    sections = surface.placed()
    if surface.mirror is not None and max(each.y for each in sections) <= 0:
        sections = [each._replace(y=-each.y) for each in sections]
    if sections[0].y > sections[-1].y and not surface.is_upright:
        sections.reverse()
    first = next((i for i, each in enumerate(sections) if each.y >= 0), None)
    if first is None:
        return []
    if first and sections[first].y > 0:  # One panel spans the middle.
        return [sections[first]._replace(y=0.0, place=sections[first - 1].place), *sections[first:]]
    return sections[first:]


def _warn_of_sides(surface: _Surface, warnings: list[str]) -> None:
    sections = surface.placed()
    first, last = sections[0], sections[-1]
    is_inverted = first.y > last.y
    if surface.is_upright:
        is_inverted = (surface.half[0].place == first.place) == (first.y < 0)
    if is_inverted:
        warnings.append(
            f"{first.place}: the sections run from the right tip towards the left, which turns "
            "them upside down in AVL; they were read as upright"
        )
    if surface.mirror is None and not math.isclose(first.y, -last.y, rel_tol=0.01):
        warnings.append(f"took the left half of {surface.name!r} to mirror the right")


def _runs(surfaces: list[_Surface]) -> list[list[_Surface]]:
    """Join the surfaces that meet end to end, from the middle outwards, and winglets last."""
    runs: list[list[_Surface]] = []
    on_the_right = (each for each in surfaces if each.half)
    for each in sorted(on_the_right, key=lambda x: (x.is_upright, x.half[0].y, -_area(x))):
        if each.is_upright and any(_meet(run[-1].half[-1], each.half[-1]) for run in runs):
            each.half.reverse()
        if run := next((run for run in runs if _meet(run[-1].half[-1], each.half[0])), None):
            run.append(each)
        elif _area(each) > 0:
            runs.append([each])
    if not runs:
        raise InputError("no SURFACE reaches out to the side, as a wing does")
    return runs


def _meet(end: ChordLine, start: ChordLine) -> bool:
    """Tell whether a surface goes on from another. A tip may be much narrower than its wing.

    A wing is much narrower than its fuselage too, but that ends within its length of the middle.
    """
    near = math.hypot(start.y - end.y, start.z - end.z) <= _JOINT * end.chord
    overlap = min(end.x + end.chord, start.x + start.chord) - max(end.x, start.x)
    return near and overlap > max(start.chord, end.chord if end.y < end.chord else 0) / 2


def _width(run: list[_Surface]) -> float:
    return run[-1].half[-1].y - run[0].half[0].y


def _area(surface: _Surface) -> float:
    return sum(abs((a.chord + b.chord) * (b.y - a.y)) for a, b in pairwise(surface.half))


def _airfoil(lines: list[_Line], source: Source) -> str | None:
    keyword, first = lines[:2]
    # The range of x follows the keyword, or in newer versions the file's name.
    after_name = re.fullmatch(r"(.+\.dat\W?)((\s+[\d.]+){2})", first.code, re.I)
    part = first._replace(text=after_name[2]).leading_numbers() if after_name else []
    if (part or keyword.leading_numbers(skip=1)[:2]) not in ([], [0, 1]):
        source.warnings.append(f"{keyword.place}: took the whole airfoil, and not a part of it")
    match keyword.text[:4].upper():
        case "AFIL":
            quoted = re.match(r"""["'](.+?)["']""", first.text)
            bare = after_name[1] if after_name else re.split(r"!|\s#", first.text)[0].strip()
            path = quoted[1] if quoted else bare
            # AVL starts from the working directory, which is often above the wing's folder.
            above = source.path.absolute().parents[1:3]
            return source.airfoils.by_path(path, first.place, [Path.cwd(), *above])
        case "NACA":
            digits = first.code.split()[0].zfill(4)
            try:
                airfoil = naca_airfoil(f"naca{digits}")
            except InputError as error:  # AVL needs only a camber line, and takes it
                source.warnings.append(f"{first.place}: left out the airfoil, since {error}")
                return None
            if not airfoil:
                raise InputError(f"{first.place}: {digits[:20]!r} is no NACA designation")
            return source.airfoils.add(airfoil, f"naca{digits}")
    listed = ((each.number, each.code) for each in lines[1:])
    return source.airfoils.by_points(listed, "section", f"the airfoil that begins at {first.place}")


def write(wing: Wing) -> str:
    """Return the file, in metres, of a wing that has an airfoil at every station."""
    chord, y, z = wing.mean_aerodynamic_chord, wing.column("y"), wing.heights
    counts = strips(wing)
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
            file = f"{station.airfoil}.dat"
            lines += ["AFILE", f'"{file}"' if " " in file else file]
            middles = [(y[i] + y[j]) / 2 for j in (i - 1, i + 1) if j in part]
            lines += control_lines(wing, station, middles)
    return "\n".join(lines) + "\n"
