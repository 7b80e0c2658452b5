"""A sheet is a drawing at true size, in mm with y up. It is written as DXF or SVG."""

import html
import io
import math
from collections.abc import Iterable, Sequence
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, Self

import numpy as np

from airfoilopt.arrays import Floats
from airfoilopt.geometry.airfoil import Spline
from airfoilopt.geometry.grid import DECIMALS
from airfoilopt.text import one_line

if TYPE_CHECKING:
    from ezdxf.document import Drawing
    from ezdxf.entities.lwpolyline import LWPolyline

# A cutter's driver tells cuts from engraving by colour, or by a DXF's layers.
CUT, ENGRAVE, STOCK = "red", "black", "blue"
_DXF_LAYERS = {"0": 1, "MARKS": 7, "LABELS": 7, "STOCK": 5}  # with AutoCAD's numbers for those
# Some drivers engrave any line of 0.2 mm or more. A DXF's width is in hundredths of a mm.
_SVG_STROKE_MM, _DXF_LINE_WIDTH = 0.025, 0
_SVG_MARGIN_MM = 1.0
# The longest string that every DXF reader takes.
_DXF_STRING_LENGTH = 255

_USUAL_WIDTH_MM = 600.0
GAP_MM = 3.0  # between two parts, and along the stock's edges

_CAPITAL_HEIGHT = 0.729  # of DejaVu Sans, over its size
_COARSENESS = 0.02  # of a capital's height: fewer corners are quicker to write and to engrave
_SIZE = 30  # points: curves are flattened to a part of one, which is fine enough at this size


class Label(NamedTuple):
    """One line of text begins at (x, y) on its baseline. The height is that of its capitals.

    It is drawn as outlines, so that a cutter needs no font.
    """

    text: str
    x: float
    y: float
    height: float

    @property
    def width(self) -> float:
        return self.height * sum(_letter(each)[1] for each in one_line(self.text))

    @property
    def corners(self) -> Floats:
        """The lower left and the upper right corner (2, 2) of the room that it needs."""
        size = np.array([[0, -0.3 * self.height], [self.width, 1.1 * self.height]])
        return np.array([self.x, self.y]) + size

    @property
    def outlines(self) -> list[Floats]:
        """Its letters' closed paths (P, 2). Those around a hole run the other way."""
        found, x = [], self.x
        for rings, advance in map(_letter, one_line(self.text)):
            found += [self.height * ring + (x, self.y) for ring in rings]
            x += self.height * advance
        return found

    def centred(self) -> Self:
        """Return it with its middle where it began."""
        return self._replace(x=self.x - self.width / 2, y=self.y - self.height / 2)


class Sheet(NamedTuple):
    """A sheet holds one part, or many.

    outlines: closed paths (P, 2) to cut. A part's holes come first, while it is still held.
    marks: open lines (P, 2) to engrave or draw.
    stock: the edges (4, 2) of the wood that the parts lie on, which are not cut.
    faulty: the outlines of parts that cannot be built, for a preview to mark.
    """

    name: str
    outlines: tuple[Floats, ...]
    marks: tuple[Floats, ...] = ()
    labels: tuple[Label, ...] = ()
    stock: tuple[Floats, ...] = ()
    faulty: tuple[Floats, ...] = ()

    @classmethod
    def of(cls, name: str, parts: Sequence["Sheet"]) -> Self:
        """Join parts where they lie."""
        _, *fields = zip(*parts, strict=True)
        return cls(name, *(tuple(each for own in field for each in own) for field in fields))

    @property
    def corners(self) -> Floats:
        """The lower left and the upper right corner (2, 2) of all that it holds, in mm."""
        labels = (each.corners for each in self.labels)
        points = np.vstack([*self.outlines, *self.marks, *self.stock, *self.faulty, *labels])
        return np.array([points.min(axis=0), points.max(axis=0)])

    def moved(self, step: Sequence[float], mirror: Sequence[int] = (1, 1)) -> Self:
        """Return it moved, and then flipped along each axis whose `mirror` is -1, but for text."""

        def placed(paths: Iterable[Floats]) -> tuple[Floats, ...]:
            return tuple(np.multiply(each + step, mirror) for each in paths)

        starts = zip(self.labels, placed(np.array([t.x, t.y]) for t in self.labels), strict=True)
        labels = tuple(t._replace(x=x, y=y) for t, (x, y) in starts)
        outlines, marks, stock = map(placed, (self.outlines, self.marks, self.stock))
        return type(self)(self.name, outlines, marks, labels, stock, placed(self.faulty))


def packed(parts: Sequence[Sheet], length: float, width: float) -> list[list[Sheet]]:
    """Set parts in rows on areas of that size, each in the first row that has room. None is turned.

    Returns each area's parts. Its upper left corner is the origin.
    """
    areas: list[list[Sheet]] = []
    rows: list[list[list[float]]] = []  # of each area: a row's filled length, its top and bottom

    def room(long: float, high: float) -> tuple[list[Sheet], list[float]]:
        for area, own in zip(areas, rows, strict=True):
            for row in own:
                floor = -width if row is own[-1] else row[2]
                if row[0] + long <= length and row[1] - high >= floor:
                    return area, row
            if (top := own[-1][2] - GAP_MM) - high >= -width:
                own.append([0.0, top, top])
                return area, own[-1]
        areas.append([])
        rows.append([[0.0, 0.0, 0.0]])
        return areas[-1], rows[-1][0]

    for part in parts:
        (left, bottom), (right, top) = part.corners
        area, row = room(long := right - left, high := top - bottom)
        area.append(part.moved((row[0] - left, row[1] - high - bottom)))
        row[0], row[2] = row[0] + long + GAP_MM, min(row[2], row[1] - high)
    return areas


def laid_out(name: str, parts: Sequence[Sheet]) -> Sheet:
    """Set parts in rows on one page, whose lower left corner is the origin."""
    width = max(_USUAL_WIDTH_MM, *(float(np.ptp(part.corners[:, 0])) for part in parts))
    page = Sheet.of(name, *packed(parts, width, math.inf))
    return page.moved(-page.corners[0])


def dxf_text(sheet: Sheet, *, spline: bool = False) -> str:
    """Return a DXF with the cuts on layer 0; with `spline`, as smooth curves through the points.

    A label's outlines carry its text as extended data.
    """
    from ezdxf import zoom

    drawing = new_dxf("Airfoil", sheet.name)
    space = drawing.modelspace()

    def on(name: str) -> dict[str, str | int]:
        layer = drawing.layers.get(name) if name in drawing.layers else drawing.layers.add(name)
        # Some drivers read an entity's own colour and width, and others its layer's.
        look = {"color": _DXF_LAYERS[name], "lineweight": _DXF_LINE_WIDTH}
        layer.update_dxf_attribs(look)
        return {"layer": name, **look}

    def add(points: Floats, layer: str, *, close: bool = True) -> "LWPolyline":
        line = space.add_lwpolyline([], close=close, dxfattribs=on(layer))
        points = _distinct(points) if close else points
        line.lwpoints.set(np.pad(points.round(DECIMALS), ((0, 0), (0, 3))))  # no widths or arcs
        return line

    # What is engraved comes first, since a part may shift once it is cut.
    for points in sheet.marks:
        add(points, "MARKS", close=False)
    for label in sheet.labels:
        for points in label.outlines:
            add(points, "LABELS").set_xdata("ACAD", [(1000, _dxf_literal(label.text))])
    for points in sheet.outlines:
        if spline:
            curve = Spline(points)
            add_section(drawing, curve.points, curve.knots, on("0"))
        else:
            add(points, "0")
    for points in sheet.stock:
        add(points, "STOCK")
    zoom.window(space, *(sheet.corners + GAP_MM * np.array([[-1], [1]])).tolist())
    return text_of(drawing)


def new_dxf(kind: str, name: str) -> "Drawing":
    """Return an empty drawing in mm, whose header says what it shows."""
    from ezdxf import units
    from ezdxf.filemanagement import new

    drawing = new("R2010", units=units.MM)
    drawing.header.custom_vars.append(kind, _dxf_literal(name))
    return drawing


def add_section(drawing: "Drawing", points: Floats, along: Floats, look: dict[str, Any]) -> None:
    """Add the cubic spline that reaches the points at those lengths, and a line across its gap."""
    from scipy.interpolate import make_interp_spline

    curve, space = make_interp_spline(along / along[-1], points, k=3), drawing.modelspace()
    space.add_open_spline(curve.c.tolist(), 3, curve.t.tolist(), look)
    if np.any(points[0] != points[-1]):
        space.add_line(points[-1].tolist(), points[0].tolist(), look)


def text_of(drawing: "Drawing") -> str:
    drawing.write(written := io.StringIO())
    return written.getvalue()


def svg_text(sheet: Sheet, size: tuple[float, float] | None = None) -> str:
    """Return an SVG whose user unit is one millimetre. Its y points down.

    size: of a page whose lower left corner is the origin. Without it, the page fits the drawing.
    """
    fitted = sheet.corners + _SVG_MARGIN_MM * np.array([[-1], [1]])
    (left, bottom), (right, top) = np.array([(0, 0), size]) if size else fitted
    width, height = (f"{side:.{DECIMALS}f}" for side in (right - left, top - bottom))

    def steps(points: Floats, end: str = "Z", decimals: int = DECIMALS) -> str:
        lines = (f"{x - left:.{decimals}f},{top - y:.{decimals}f}\n" for x, y in points.tolist())
        return f"M\n{''.join(lines)}{end}"

    def line(path: str, colour: str) -> str:
        return f'<path fill="none" stroke="{colour}" stroke-width="{_SVG_STROKE_MM}" d="{path}"/>'

    def letters(label: Label) -> str:
        path = "".join(steps(points, decimals=3) for points in label.outlines)
        text = html.escape(one_line(label.text))
        return f'<path fill="{ENGRAVE}" aria-label="{text}" d="{path}"/>'

    lines = [
        '<?xml version="1.0" encoding="UTF-8"?>',
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}mm" height="{height}mm" '
        f'viewBox="0 0 {width} {height}">',
        f"<title>{html.escape(one_line(sheet.name))}</title>",
        *(line(steps(points, ""), ENGRAVE) for points in sheet.marks),
        *map(letters, sheet.labels),
        *(line(steps(_distinct(points)), CUT) for points in sheet.outlines),
        *(line(steps(points), STOCK) for points in sheet.stock),
        "</svg>",
    ]
    return "\n".join(lines) + "\n"


@cache
def _letter(letter: str) -> tuple[list[Floats], float]:
    """Return its outlines and its width, over a capital's height. One not in the font is a ?."""
    from matplotlib import get_data_path, path
    from matplotlib.ft2font import FT2Font, LoadFlags
    from shapely import LineString

    font = FT2Font(str(Path(get_data_path(), "fonts", "ttf", "DejaVuSans.ttf")))
    font.set_size(_SIZE, 72)
    code = ord(letter if font.get_char_index(ord(letter)) else "?")
    advance = font.load_char(code, LoadFlags.NO_HINTING).linearHoriAdvance / 2**16
    points, codes = font.get_path()
    rings = path.Path(points, codes).to_polygons() if len(points) else []
    capital = _CAPITAL_HEIGHT * _SIZE
    simpler = (LineString(np.divide(each, capital)).simplify(_COARSENESS) for each in rings)
    return [np.array(each.coords) for each in simpler], advance / capital


def _dxf_literal(text: str) -> str:
    # A caret starts a control character unless a space follows; \U+ and \M+ start other codes.
    literal = one_line(text).replace("^", "^ ").replace("\\", "/")
    return literal[:_DXF_STRING_LENGTH].rstrip("^")


def _distinct(points: Floats) -> Floats:
    """Drop repeated corners of a closed path: cutters reject a cut of no length."""
    return points[np.any(points != np.roll(points, -1, axis=0), axis=1)]
