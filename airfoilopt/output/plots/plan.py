"""Drawings to build by: a sheet, the structure from above, and a plan on pages at true size."""

import io
from collections.abc import Iterator, Sequence
from itertools import product

import numpy as np
from matplotlib import rcParams
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.collections import LineCollection, PathCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.path import Path
from matplotlib.transforms import Affine2D, Bbox, TransformedBbox

from airfoilopt.arrays import Floats
from airfoilopt.geometry.loft import MM_PER_M
from airfoilopt.geometry.sheet import CUT, ENGRAVE, STOCK, Label, Sheet
from airfoilopt.output.plots import style
from airfoilopt.structure.framework import Framework
from airfoilopt.structure.ribs import SHEETING
from airfoilopt.study.build import Spar

PAPERS = {"A4": (210.0, 297.0), "Letter": (215.9, 279.4)}  # mm
MAX_PAGES = 150

_MM_PER_INCH = 25.4
_MARGIN = 12.0  # mm: a printer leaves about half of it blank, and the page's name takes the rest
_SPARS = {"caps": style.BLUE, "tube": style.GREEN, "joiner": style.PURPLE}
_RULER = 100  # mm


def draw_sheet(axes: Axes, sheet: Sheet) -> None:
    """Draw on white, in mm and in the cutter's colours. Parts that cannot be built are filled."""
    axes.set_facecolor("white")
    axes.add_collection(PolyCollection(sheet.faulty, color=style.ORANGE, linewidths=5, alpha=0.8))
    axes.add_collection(PolyCollection(sheet.stock, fc="none", ec=STOCK, linewidths=0.5))
    axes.add_collection(PolyCollection(sheet.outlines, fc="none", ec=CUT, linewidths=0.7))
    axes.add_collection(LineCollection(sheet.marks, colors=ENGRAVE, linewidths=0.5))
    axes.add_collection(_letters(sheet.labels))
    axes.update_datalim(sheet.corners)
    axes.margins(0.02)
    axes.set(aspect="equal", xlabel="mm", ylabel="mm")


def draw_structure(axes: Axes, framework: Framework) -> None:
    """Add the structure to a planform, which is in m. Ribs that cannot be built stand out."""
    nose = framework.wing.stations[0].offset

    def placed(y: Sequence[float], aft: Floats) -> Floats:
        return np.column_stack([np.divide(y, MM_PER_M), nose + aft / MM_PER_M])

    for member in sorted(framework.members, key=lambda each: isinstance(each.what, Spar)):
        y, (fore, aft), what = [rib.site.y for rib in member.ribs], member.edges.T, member.what
        colour = _SPARS[what.kind] if isinstance(what, Spar) else style.ORANGE
        outline = placed([*y, *y[::-1]], np.r_[fore, aft[::-1]])
        axes.fill(
            *outline.T, color=colour, lw=0.5, alpha=0.15 if what in SHEETING.values() else 0.8
        )
    ribs = [placed([x.site.y] * 2, np.array(x.whole.bounds[::2])) for x in framework.ribs]
    faulty = [line for line, rib in zip(ribs, framework.ribs, strict=True) if rib.faults]
    axes.add_collection(LineCollection(ribs, colors=rcParams["text.color"], linewidths=0.6))
    axes.add_collection(LineCollection(faulty, colors=CUT, linewidths=3, zorder=3))


def plan_pdf(drawings: Sequence[Sheet], paper: str) -> bytes | None:
    """Return the drawings in tiles, on upright pages or lying ones. None if there are too many."""
    upright = np.array(PAPERS[paper])
    ways = [
        (x, [t for each in drawings for t in _tiles(each, x)]) for x in (upright, upright[::-1])
    ]
    size, tiles = min(ways, key=lambda way: len(way[1]))
    if len(tiles) > MAX_PAGES:
        return None
    written = io.BytesIO()
    with PdfPages(written, metadata={"Title": drawings[0].name, "CreationDate": None}) as pages:
        for name, tile in tiles:
            pages.savefig(_page(tile, name, size), bbox_inches=None, facecolor="white")
    return written.getvalue()


def _tiles(drawing: Sheet, size: Floats) -> Iterator[tuple[str, Sheet]]:
    """Yield the name and the content of each page that is not blank, in mm from its corner."""
    room, corners = size - 2 * _MARGIN, drawing.corners
    columns, rows = counts = np.ceil((np.ptp(corners, axis=0) + 2) / room).astype(int)
    first = corners.mean(axis=0) - counts * room / 2
    for row, column in product(range(rows), range(columns)):
        corner = first + room * (column, rows - 1 - row)
        frame = Bbox([corner, corner + room])
        labels = tuple(each for each in drawing.labels if frame.overlaps(Bbox(each.corners)))
        name = f"row {row + 1} of {rows}, " * bool(rows > 1) + f"page {column + 1} of {columns}"
        if labels or any(Path(each).intersects_bbox(frame) for each in drawing.outlines):
            yield name, drawing._replace(labels=labels).moved(_MARGIN - corner)


def _page(tile: Sheet, name: str, size: Floats) -> Figure:
    figure = Figure(figsize=tuple(size / _MM_PER_INCH))
    figure.set_layout_engine("none")
    in_mm = Affine2D().scale(1 / _MM_PER_INCH) + figure.dpi_scale_trans
    frame = Bbox.from_extents(_MARGIN, _MARGIN, *size - _MARGIN)
    (left, bottom), (right, top) = frame.get_points()
    # The frame's lines run on into the margin, to lay the next page by.
    lines = [[(x, bottom - 4), (x, top + 4)] for x in (left, right)]
    lines += [[(left - 4, y), (right + 4, y)] for y in (bottom, top)]
    ruler = [[(left + x, bottom), (left + x, bottom - 2)] for x in range(10, _RULER + 1, 10)]
    advice = f"{_RULER} mm to here. Print at 100%, and join at the frame"
    labels = (
        Label(f"{tile.name[-60:]}: {name}", left + 2, top + 1.5, 2.5),
        Label(advice, left + _RULER + 1, bottom - 3.5, 1.8),
    )
    within: list[Artist] = [
        PolyCollection(tile.outlines, fc="none", ec="black", linewidths=0.5),
        LineCollection(tile.marks, colors="black", linewidths=0.5, linestyles=(0, (8, 4))),
        _letters(tile.labels),
    ]
    around = LineCollection([*lines, *ruler], colors="grey", linewidths=0.4), _letters(labels)
    for artist in (*within, *around):
        artist.set_transform(in_mm)
        figure.add_artist(artist, clip=False)
        artist.set_clip_box(TransformedBbox(frame, in_mm) if artist in within else None)
    return figure


def _letters(labels: Sequence[Label]) -> PathCollection:
    rings = ([Path(ring, closed=True) for ring in each.outlines] for each in labels)
    paths = [Path.make_compound_path(*each) for each in rings if each]
    return PathCollection(paths, facecolors=ENGRAVE, linewidths=0)
