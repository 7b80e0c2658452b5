"""The XML of XFLR5 and of its successor flow5 is read and written, and XFLR5's .xwimp read."""

import math
from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from itertools import zip_longest
from typing import NamedTuple
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import ParseError, fromstring

from airfoilopt.errors import InputError
from airfoilopt.geometry.wing import WINGLET_DIHEDRAL, Wing
from airfoilopt.text import one_line
from airfoilopt.wing_files.airfoils import unused_name
from airfoilopt.wing_files.planform import (
    HINGED,
    MAX_MAGNITUDE,
    Candidate,
    ChordLine,
    Source,
    check_count,
    strips,
    warn_of_bare_sections,
    wing_of,
)


class Dialect(NamedTuple):
    """The words in which the two programs differ."""

    doctype: str
    root: str
    incidence: str
    symmetry: tuple[str, ...]


class Row(NamedTuple):
    """A section in XFLR5's table: y along the panels, chord, offset, dihedral and twist."""

    place: str
    numbers: Sequence[float]
    airfoil: str | None
    hinge: float | None = None


XFLR5 = Dialect("explane", "explane", "Tilt_angle", ("Symetric",))
FLOW5 = Dialect("flow5", "xflplane", "Ry_angle", ("symmetric", "Two_Sided"))
_DIALECTS = {"explane": XFLR5, "xflplane": FLOW5, "xflwing": FLOW5}
# flow5 7.50 renamed the first, and kept its meaning: the metres in one unit of the file.
_UNIT_TAGS = ("Units/length_unit_to_meter", "Units/meter_to_length_unit")
# The panels along the chord that are written.
_CHORDWISE = 13
_MAX_WINGS = 1000
_WING_TYPES = ("MAINWING", "SECONDWING", "")  # the others are a tail's
_COLUMNS = ("y_position", "Chord", "xOffset", "Dihedral", "Twist")
_TABLE_WIDTH = 11  # those five, four numbers for the mesh, and two airfoils


def read(source: Source) -> list[Candidate]:
    """List the wings of each plane of an XML file, with its main wing first."""
    root = _parse(source.text)
    if not (dialect := _DIALECTS.get(root.tag)):
        raise InputError(f"not a plane or wing of XFLR5 or flow5: its root is <{root.tag:.40}>")
    if (count := len(root.findall(".//wing"))) > _MAX_WINGS:
        raise InputError(f"the file has {count} wings; the limit is {_MAX_WINGS}")

    def wing_from(wing: Element, title: str, *, is_first: bool) -> Wing:
        if is_first and (kind := _text(wing, "Type").upper()) not in _WING_TYPES:
            source.warnings.append(f"took a wing of the type {kind:.40}, not MAINWING")
        metres = source.metres(_stated_unit(root))
        incidence = _number(wing, dialect.incidence, "the wing", 0.0)
        check_count(len(listed := wing.findall("sections/section")))
        rows = []
        for number, each in enumerate(listed, 1):
            place, defaults = f"section {number}", (None, None, 0.0, 0.0, 0.0)
            numbers = [_number(each, x, place, y) for x, y in zip(_COLUMNS, defaults, strict=True)]
            rows.append(Row(place, numbers, _airfoil(each, place, source)))
        return wing_of_rows(title or _text(wing, "Name"), rows, source, metres, incidence)

    candidates: list[Candidate] = []
    for plane in root.findall("plane") or [root]:
        title, names = _text(plane, "Name"), list[str]()
        own_name = unused_name(title or "Plane", [each.plane for each in candidates])
        wings = [(_text(each, "Type").upper(), each) for each in plane.findall("wing")]
        for kind, wing in sorted(wings, key=lambda each: each[0] != "MAINWING"):
            reading = partial(wing_from, wing, title, is_first=not names)
            names.append(unused_name(_text(wing, "Name") or kind or "Wing", names))
            candidates.append(Candidate(reading, own_name, (names[-1],), kind in _WING_TYPES))
    if not candidates:
        raise InputError("the file holds no <wing>")
    return candidates


def read_table(source: Source) -> list[Candidate]:
    """List the one wing of an .xwimp file: a name, and a line for each section, in metres."""
    numbered = enumerate(source.text.split("\n"), 1)
    lines = [(f"line {number}", each.split()) for number, each in numbered if each.strip()]
    first = lines[0][1]
    is_named = len(first) != _TABLE_WIDTH or first[0].strip("0.") != ""
    name = " ".join(lines.pop(0)[1]) if is_named else ""
    check_count(len(lines))
    rows = []
    for place, words in lines:
        if len(words) != _TABLE_WIDTH:
            raise InputError(
                f"{place}: expected y, chord, offset, dihedral, twist, four numbers for the mesh "
                f"and two airfoils, not {one_line(' '.join(words))!r:.60}"
            )
        numbers = [_parsed(y, f"{place}: {x}") for x, y in zip(_COLUMNS, words, strict=False)]
        right, left = (each.replace("/_/", " ").strip() for each in words[-2:])
        title = one_side(right, left, place, source)
        rows.append(Row(place, numbers, source.airfoils.by_title(title, place) if title else None))
    metres = source.metres(None if source.unit else 1.0)
    return [Candidate(partial(wing_of_rows, name, rows, source, metres))]


def wing_of_rows(
    name: str, rows: list[Row], source: Source, metres: float = 1.0, incidence: float = 0.0
) -> Wing:
    """Return the wing of rows in a unit of so many metres.

    The incidence counts as twist, but hardly turns a winglet. A panel is hinged if both ends are.
    """
    sections: list[ChordLine] = []
    y = z = before = dihedral = 0.0
    for (place, numbers, airfoil, hinge), outer in zip_longest(rows, rows[1:]):
        position, chord, offset, outboard, twist = numbers
        y += metres * (position - before) * math.cos(math.radians(dihedral))
        z += metres * (position - before) * math.sin(math.radians(dihedral))
        controls = frozenset([HINGED] if hinge and outer and outer.hinge else [])
        line = ChordLine(place, metres * offset, y, z, metres * chord, 0, hinge, airfoil, controls)
        turns = (
            math.cos(math.radians(each)) if abs(each) > WINGLET_DIHEDRAL else 1.0
            for each in (dihedral, outboard if outer else dihedral)
        )
        sections += dict.fromkeys(line._replace(twist=twist + incidence * x) for x in turns)
        before, dihedral = position, outboard
    warn_of_bare_sections(sections, "which the program needs", source)
    return wing_of(name, sections, source)


def one_side(right: str, left: str, place: str, source: Source) -> str:
    """Return the airfoil that a section names, which is the right side's if they differ."""
    if left and right and left != right:
        source.warnings.append(f"{place}: took the right side's {right!r} for the left too")
    return right or left


def _parse(text: str) -> Element:
    """Return the root, with every tag in lower case. Entities are refused."""
    content = text.lstrip()
    try:
        root = fromstring(content)
    except ParseError as error:
        line = error.position[0] + text.count("\n", 0, len(text) - len(content))
        raise InputError(f"line {line}: not valid XML: {str(error).partition(':')[0]}") from None
    except DefusedXmlException:
        raise InputError("its DOCTYPE declares entities, which are not read") from None
    for element in root.iter():
        element.tag = element.tag.lower()
    return root


def _stated_unit(root: Element) -> float | None:
    for path in _UNIT_TAGS:
        if _text(root, path):
            if (metres := _number(root, path, "the units")) <= 0:
                raise InputError(f"the units: <{path}> must be above 0, not {metres:g}")
            return metres
    return None


def _airfoil(section: Element, place: str, source: Source) -> str | None:
    """flow5 can name an airfoil's file in place of its first line."""
    finder = source.airfoils
    for tag, find in (("FoilName", finder.by_title), ("Foil_File", finder.by_path)):
        right, left = (_text(section, f"{side}_Side_{tag}") for side in ("Right", "Left"))
        if name := one_side(right, left, place, source):
            return find(name, place)
    return None


def _text(parent: Element, path: str) -> str:
    return one_line(parent.findtext(path.lower(), ""))


def _number(parent: Element, path: str, place: str, default: float | None = None) -> float:
    if not (text := _text(parent, path)):
        if default is None:
            raise InputError(f"{place}: <{path}> is missing")
        return default
    return _parsed(text, f"{place}: <{path}>")


def _parsed(text: str, what: str) -> float:
    with suppress(ValueError):
        if abs(number := float(text)) <= MAX_MAGNITUDE:
            return number
    raise InputError(f"{what} must be a number, such as 0.25, not {text!r:.40}")


def write(wing: Wing, dialect: Dialect) -> str:
    """Return a plane, in metres, of one wing that has an airfoil at every station."""
    root = Element(dialect.root, version="1.0")
    _add(root, "Units", length_unit_to_meter=1, mass_unit_to_kg=1)
    plane = _add(root, "Plane", Name=one_line(wing.name))
    settings = {dialect.incidence: 0, **dict.fromkeys(dialect.symmetry, "true")}
    main = _add(plane, "wing", Name="Main wing", Type="MAINWING", Position="0, 0, 0", **settings)
    sections = _add(main, "Sections")
    for station, position, count in zip(wing.stations, wing.lengths, strips(wing), strict=True):
        _add(
            sections,
            "Section",
            y_position=f"{position:.7f}",
            Chord=f"{station.chord:.7f}",
            xOffset=f"{station.offset:.7f}",
            Dihedral=f"{station.dihedral:.7f}",
            Twist=f"{station.twist:.7f}",
            x_number_of_panels=_CHORDWISE,
            x_panel_distribution="COSINE",
            y_number_of_panels=count,
            y_panel_distribution="COSINE",  # even strips give 1.7% too little induced drag
            Left_Side_FoilName=station.airfoil,
            Right_Side_FoilName=station.airfoil,
        )
    indent(root, "    ")
    header = f'<?xml version="1.0" encoding="UTF-8"?>\n<!DOCTYPE {dialect.doctype}>\n'
    return f"{header}{tostring(root, encoding='unicode')}\n"


def _add(parent: Element, tag: str, **children: object) -> Element:
    element = SubElement(parent, tag)
    for name, value in children.items():
        SubElement(element, name).text = str(value)
    return element
