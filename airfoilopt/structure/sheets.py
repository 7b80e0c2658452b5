"""Ribs and gauges are set on sheets of stock, with their chords along the grain."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import shapely
from shapely import Polygon

from airfoilopt.arrays import Floats
from airfoilopt.errors import InputError
from airfoilopt.geometry.loft import twisted
from airfoilopt.geometry.sheet import GAP_MM, Label, Sheet, packed
from airfoilopt.problem.evaluation import Tape
from airfoilopt.structure.framework import Framework
from airfoilopt.structure.jig import Jig
from airfoilopt.structure.ribs import HINGE, Rib, heights
from airfoilopt.study.build import Build, sizes_text
from airfoilopt.text import one_line

# Balsa, and then plywood for parts that are too large for it.
USUAL_SHEETS = ((1000.0, 100.0), (1200.0, 600.0), (2500.0, 1250.0))

_LABEL_HEIGHT, _LEAST_LABEL_HEIGHT, _NUMBER_HEIGHT = 2.5, 1.5, 5.0
_LONGEST_NAME = 90  # letters, in a label
_TICK = 3.0  # mm long
_SIMPLER = 0.001  # mm, by which a path may change to lose needless corners
_LEAST_LEAN = math.radians(0.1)
_TITLE_ROOM = 14.0  # mm, above each sheet in a drawing of all


class Part(NamedTuple):
    """One shape to cut, `copies` times for both halves. A gauge has no `ribs`."""

    drawing: Sheet
    copies: int
    ribs: list[Rib]


class Nest(NamedTuple):
    """Parts on their sheets, each of which has its lower left corner at the origin.

    size: of a sheet. names: of the parts on each.
    """

    parts: list[Part]
    size: tuple[float, float]
    sheets: list[Sheet]
    names: list[set[str]]

    def overview(self, name: str) -> Sheet:
        """Return all sheets in one drawing, one below the other, each within its edges."""
        length, width = self.size
        edges = np.array([(0, 0), (length, 0), (length, width), (0, width)])
        framed = [
            sheet._replace(
                stock=(edges,), labels=(*sheet.labels, Label(sheet.name, 0, width + 2, 5))
            ).moved((0, (len(self.sheets) - number) * (width + _TITLE_ROOM)))
            for number, sheet in enumerate(self.sheets, 1)
        ]
        return Sheet.of(name, framed)


def nest_of(framework: Framework, length: float | None = None) -> Nest:
    """Lay out both halves' parts. length: of a sheet, in place of the build's."""
    parts, build = [*_ribs(framework), *_gauges(framework)], framework.build
    copies = [part.drawing for part in parts for _ in range(part.copies)]
    copies.sort(key=lambda each: -np.ptp(each.corners[:, 1]))  # so that each row is well filled
    sizes = np.array([np.ptp(part.drawing.corners, axis=0) for part in parts]) + 2 * GAP_MM
    least = np.ceil(sizes.max(axis=0))
    usual = next((each for each in USUAL_SHEETS if (least <= each).all()), tuple(least.tolist()))
    size = length or (build.sheet or usual)[0], (build.sheet or usual)[1]
    for way, word in enumerate(("long", "wide")):
        if not size[way] >= least[way]:
            name = parts[sizes[:, way].argmax()].drawing.name.lower()
            raise InputError(
                f"the sheet must be at least {least[way]:g} mm {word} for {name}, not {size[way]:g}"
            )
    areas = packed(copies, size[0] - 2 * GAP_MM, size[1] - 2 * GAP_MM)
    stock = f"{sizes_text(*size, build.rib_thickness)}, with the grain along it"
    sheets = [
        Sheet.of(f"Sheet {n} of {len(areas)}: {stock}", area).moved((GAP_MM, size[1] - GAP_MM))
        for n, area in enumerate(areas, 1)
    ]
    return Nest(parts, size, sheets, [{each.name for each in area} for area in areas])


def slivers_of(framework: Framework) -> list[Sheet]:
    """Draw the ribs that are left out, as faulty ones, in a column below the origin."""
    drawn = []
    for row, rib in enumerate(framework.slivers, 1):
        left, _, right, top = rib.wood.bounds
        label = Label(f"left out at y {rib.site.y:.0f} mm", right + 5, top - 5, 5)
        sheet = Sheet("", (), labels=(label,), faulty=_outer(rib.wood))
        drawn.append(sheet.moved((-left, -top - row * _TITLE_ROOM)))
    return drawn


def section_drawing(rib: Rib, build: Build) -> Sheet:
    """Draw one section's rib, with a level datum line as long as the section, and a label."""
    site, (left, _, right, _) = rib.site, rib.whole.bounds
    name = one_line(site.section)
    marks = (np.array([[left, 0], [right, 0]]), *_lines(_hinge_line(rib) & rib.whole))
    # The bare section keeps its very points, to be written as a spline.
    bare = not (build.shapes_ribs or build.kerf)
    drawn = Sheet(name, (site.outline,) if bare else _paths(rib.wood, build.kerf), marks)
    twist = f", twist {site.twist:+.2f}°" if round(site.twist, 2) else ""
    labels = (
        Label(line, left, drawn.corners[0, 1] - 1.6 * _LABEL_HEIGHT * row, _LABEL_HEIGHT)
        for row, line in enumerate([name[:_LONGEST_NAME], f"chord {site.chord:.1f} mm{twist}"], 1)
    )
    return drawn._replace(labels=tuple(labels), faulty=_outer(rib.wood) if rib.faults else ())


def _ribs(framework: Framework) -> Iterator[Part]:
    for number in sorted(set(framework.numbers.values())):
        ribs = [rib for rib, own in framework.numbers.items() if own == number]
        rib = next((each for each in ribs if each.faults), ribs[0])
        drawing = _rib_drawing(rib, number, framework.jigs.get(rib), framework.build.kerf)
        yield Part(drawing, 2 * len(ribs), ribs)


def _gauges(framework: Framework) -> Iterator[Part]:
    """A gauge stands on the board within a panel, against an end rib, and sets its lean."""
    ends = [rib for rib in framework.ribs if abs(rib.site.lean) >= _LEAST_LEAN]
    leans = {round(math.degrees(rib.site.inward_lean), 1): rib.site.inward_lean for rib in ends}
    deepest = max((np.ptp(rib.whole.bounds[1::2]) for rib in ends), default=0)
    height = max(math.floor(deepest + (framework.build.tabs or 0)), 20)
    for lean in leans.values():
        top, corner = height * math.tan(lean), height / 4
        length = 0.6 * height + max(top, 0) + 30
        # The cut corner tells the back from the edge that sets the rib.
        back = [(length, 0), (length, height - corner), (length - corner, height)]
        paths = _paths(Polygon([(0, 0), *back, (top, height)]), framework.build.kerf)
        label = Label(f"{math.degrees(lean):.1f}°", (max(top, 0) + length) / 2, 0.4 * height, 4.0)
        yield Part(Sheet(f"Gauge {label.text}", paths, labels=(label.centred(),)), 1, [])


def _rib_drawing(rib: Rib, number: int, jig: Jig | None, kerf: float) -> Sheet:
    """Draw a rib in its own plane, in which one that leans is higher."""

    def true_size(shape: Polygon) -> Polygon:
        return shapely.transform(shape, lambda points: points / (1, math.cos(rib.site.lean)))

    left, _, right, _ = rib.whole.bounds
    # A mark that grazes an edge would only char it.
    lines = [shapely.LineString([(left, 0), (right, 0)]) & rib.wood.buffer(-0.5)] * (not jig)
    lines += [_hinge_line(rib) & rib.wood] * (HINGE not in rib.members)
    lines += [_tick(rib, each) for each in rib.site.tapes]
    if jig:  # where its necks break off
        lines.append(shapely.line_merge(rib.wood.boundary & jig.tabs))
    marks = true_size(shapely.union_all(lines))
    wood, labels = true_size(rib.wood), list[Label]()
    for piece in sorted(shapely.get_parts(wood), key=lambda each: each.bounds[0])[:2]:
        labels.append(_written_on(piece, marks, f"{number}{'F' * bool(labels)}"))
    whole = true_size(rib.wood | jig.tabs) if jig else wood
    faulty = _outer(wood) if rib.faults else ()
    return Sheet(f"Rib {number}", _paths(whole, kerf), _lines(marks), tuple(labels), (), faulty)


def _tick(rib: Rib, tape: Tape) -> shapely.LineString:
    """Return a short line from the rib's edge, where a turbulator goes."""
    x = rib.site.on_chord(tape.place)
    (bottom,), (top,) = heights(rib.wood, [x])
    edge, other = (top, bottom) if tape.surface == "upper" else (bottom, top)
    inner = edge + np.clip(0.4 * (other - edge), -_TICK, _TICK)
    return shapely.LineString([(x, edge), (x, inner)] if top > bottom else None)


def _hinge_line(rib: Rib) -> shapely.LineString:
    site = rib.site
    # Some files put the hinge on the trailing edge, where there is no flap.
    if site.hinge is None or site.hinge >= 1:
        return shapely.LineString()
    across = site.chord * np.array([[site.hinge, -1], [site.hinge, 1]])
    return shapely.LineString(np.add(twisted(across, site.chord, site.twist), (site.nose, 0)))


def _paths(shape: Polygon, kerf: float) -> tuple[Floats, ...]:
    """Return the closed paths that leave that shape, with each piece's holes first."""
    path = (shape.buffer(kerf / 2, quad_segs=8) if kerf else shape).simplify(_SIMPLER)
    rings = (ring for each in shapely.get_parts(path) for ring in (*each.interiors, each.exterior))
    return tuple(map(shapely.get_coordinates, rings))


def _outer(shape: Polygon) -> tuple[Floats, ...]:
    return tuple(shapely.get_coordinates(each.exterior) for each in shapely.get_parts(shape))


def _lines(shape: shapely.Geometry) -> tuple[Floats, ...]:
    return tuple(shapely.get_coordinates(x) for x in shapely.get_parts(shape) if x.length > 0.3)


def _written_on(wood: Polygon, marks: shapely.Geometry, text: str) -> Label:
    """Put the text where there is most room; or above the piece, if it would be too small there."""
    width = Label(text, 0, 0, 1).width
    for free in (wood - marks.buffer(0.1), wood):
        # Squeezed to a square, the text's box fits in a circle.
        squeezed = shapely.transform(free, lambda points: points / (width, 1))
        circle = shapely.maximum_inscribed_circle(squeezed, 0.1)
        (x, y), height = circle.coords[0], min(_NUMBER_HEIGHT, 1.35 * circle.length)
        if height >= _LEAST_LABEL_HEIGHT:
            return Label(text, x * width, y, height).centred()
    left, _, _, top = wood.bounds
    return Label(text, left, top + 1, _LABEL_HEIGHT)
