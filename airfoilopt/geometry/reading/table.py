"""Among the lines of a file, the table of coordinates is found, and in it the columns x and y."""

import re
from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from airfoilopt.arrays import Floats, Indices, Mask
from airfoilopt.errors import InputError
from airfoilopt.geometry.reading.lines import (
    TextLine,
    fill_blank_ends,
    name_lines,
    read_header,
    refuse_damaged_points,
    refuse_other_files,
    report_extras,
)

# Real files have at most a few thousand.
MAX_POINTS = 20_000
# Fewer rows do not describe even one surface.
MIN_ROWS = 5
# Points closer than this fraction of the chord can be neighbours on an outline.
_NEIGHBOURS = 0.15
# A first or last row that lies this many chords outside all others is not a point.
_OUTLIER = 0.3
# Of the chord: the two ends of a trailing edge differ by less in x.
_SAME_STATION = 0.001

# A column that varies less than this fraction of the chord is a CAD curve's constant coordinate.
_CONSTANT = 1e-5
# A third coordinate within this fraction of its range of a plane belongs to a tilted section.
_PLANAR = 0.01
# Smaller numbers are not lengths in any unit, and their squares would underflow.
_MIN_SIZE = 1e-9
# In OpenVSP's header: only the upper surface is listed.
_SYMMETRIC = re.compile(r"1\s+sym flag", re.I)


@dataclass(frozen=True, eq=False)
class NumberRows:
    """Rows of numbers remember their lines in the file, so that every step can name them.

    `values` is (N, columns) and `lines` is (N,). Once the columns are chosen, they are x and y.
    """

    values: Floats
    lines: Indices

    def __len__(self) -> int:
        return len(self.lines)

    def __getitem__(self, which: slice | Mask) -> "NumberRows":
        return NumberRows(self.values[which], self.lines[which])

    def columns(self, *which: int) -> "NumberRows":
        return NumberRows(self.values[:, which], self.lines)

    def scaled(self, *factors: int) -> "NumberRows":
        return NumberRows(self.values * factors, self.lines)

    @property
    def x(self) -> Floats:
        return self.values[:, 0]

    @property
    def y(self) -> Floats:
        return self.values[:, 1]

    @cached_property
    def size(self) -> float:
        """The widest column's range is about the chord of an airfoil, in the file's unit."""
        return float(max(column.max() - column.min() for column in self.values.T))

    @property
    def nose(self) -> int:
        return int(np.argmin(self.x))

    def heights(self, x: Floats) -> tuple[Floats, Floats]:
        """Interpolate the polygon's y at x, before and after the nose."""
        first, second = self[self.nose :: -1], self[self.nose :]
        return np.interp(x, first.x, first.y), np.interp(x, second.x, second.y)


def joined(*parts: NumberRows) -> NumberRows:
    values, lines = [part.values for part in parts], [part.lines for part in parts]
    return NumberRows(np.concatenate(values), np.concatenate(lines))


def read_table(lines: list[TextLine], warnings: list[str]) -> tuple[str, NumberRows]:
    """Return the airfoil's name, which may be empty, and its points with the chord along x."""
    refuse_other_files(lines)
    lines = fill_blank_ends(lines, warnings)
    rows = _outline_rows(_blocks(lines))
    if rows.lines[0] == lines[0].number and _starts_with_name(rows):
        warnings.append(f"line {rows.lines[0]}: took {lines[0].quoted} for the name, not a point")
        rows = rows[1:]
    rows, counts_line = _without_counts(rows, warnings)
    rows = _without_leftovers(_without_outliers(rows))
    if len(rows) < MIN_ROWS:
        raise InputError(f"{name_lines(rows.lines)}: too few points for an airfoil")

    above = [line for line in lines if line.number < rows.lines[0] and line.number != counts_line]
    name, understood = read_header(above, len(rows))
    points = set(rows.lines.tolist())
    used = {*points, *understood, counts_line}
    skipped = [line for line in lines if line.number not in used]
    report_extras([line for line in lines if line.number in points], skipped, warnings)

    rows = _xy_columns(rows, warnings)
    if any(_SYMMETRIC.match(line.text) for line in above) and _is_monotonic(rows.x):
        warnings.append("the header marks the section as symmetric: mirrored its one surface")
        rows = joined(rows, rows.scaled(1, -1))
    return name, rows


def _blocks(lines: list[TextLine]) -> list[NumberRows]:
    """Find the runs of rows that have the file's usual number of columns."""
    widths = Counter(len(line.values) for line in lines if len(line.values) >= 2)
    if not widths:
        found = f"line {lines[0].number} is {lines[0].quoted}" if lines else "the file is empty"
        raise InputError(f"no coordinates, that is, no line with an x and a y: {found}")
    width, count = widths.most_common(1)[0]
    if count > MAX_POINTS:
        raise InputError(f"{count:,} points are too many: the limit is {MAX_POINTS:,}")

    indices = np.flatnonzero([line.is_row(width) for line in lines])
    if not len(indices):
        raise InputError(f"line {lines[0].number}: no coordinates in {lines[0].quoted} or below")
    runs = np.split(indices, np.flatnonzero(np.diff(indices) > 1) + 1)
    long_runs = [run for run in runs if len(run) >= MIN_ROWS] or runs
    refuse_damaged_points(lines, long_runs[0][0], long_runs[-1][-1], width)
    numbers = np.array([line.number for line in lines])
    return [NumberRows(np.array([lines[i].values for i in run]), numbers[run]) for run in runs]


def _outline_rows(blocks: list[NumberRows]) -> NumberRows:
    """Leave out what a title sets apart from the outline: a reference point, a camber line."""
    reach = _NEIGHBOURS * max(blocks, key=len).size
    groups = [[blocks[0]]]
    for before, block in pairwise(blocks):
        near = np.abs(block.values[0] - before.values[-1]).max() <= reach
        if near and not (_is_closed(before) and _is_closed(block)):
            groups[-1].append(block)
        else:
            groups.append([block])
    curves = [joined(*group) for group in groups]

    closed = [curve for curve in curves if _is_closed(curve)]
    if len(closed) > 1:
        raise InputError(
            f"line {closed[1].lines[0]}: a second airfoil or element starts here, of "
            f"{len(closed)} in this file; keep one in a file of its own"
        )
    if closed:
        return closed[0]
    long = [i for i, curve in enumerate(curves) if len(curve) >= MIN_ROWS] or [0, len(curves)]
    return joined(*curves[long[0] : long[-1] + 1])


def _is_closed(rows: NumberRows) -> bool:
    ends_apart = np.abs(rows.values[0] - rows.values[-1]).max()
    return len(rows) >= 2 * MIN_ROWS and ends_apart < _NEIGHBOURS * rows.size


def _starts_with_name(rows: NumberRows) -> bool:
    """Tell whether the first row stands above Lednicer's counts, or apart from a whole outline."""
    rest = rows[1:]
    if len(rest) < 2 * MIN_ROWS:
        return False
    if _without_counts(rest, [])[1] is not None:
        return True
    leap, step = np.abs(np.diff(rows.values[:3], axis=0)).max(axis=1)
    apart = leap > max(_NEIGHBOURS * rest.size, 3 * step)
    return apart and _is_closed(rest) and _without_counts(rows, [])[1] is None


def _without_counts(rows: NumberRows, warnings: list[str]) -> tuple[NumberRows, int | None]:
    """Take off Lednicer's first row, the number of points on each surface, and give its line."""
    counts, rest = rows.values[0], rows[1:]
    if len(counts) != 2 or len(rest) < MIN_ROWS or np.any(counts % 1) or counts.min() < 3:
        return rows, None
    nose_region = rest.x.min() + 0.03 * rest.size
    if rest.x[0] > nose_region or (counts[0] <= nose_region and counts.sum() != len(rest)):
        return rows, None
    first = int(np.argmin(np.diff(rest.x))) + 1
    if counts.tolist() != [first, len(rest) - first]:
        warnings.append(
            f"line {rows.lines[0]}: ignored the counts {counts[0]:.0f} and {counts[1]:.0f}, "
            f"since the surfaces have {first} and {len(rest) - first} points"
        )
    return rest, int(rows.lines[0])


def _without_outliers(rows: NumberRows) -> NumberRows:
    if len(rows) <= MIN_ROWS:
        return rows
    core = rows[1:-1]
    outside = np.abs(rows.values - rows.values.clip(core.values.min(0), core.values.max(0)))
    return rows[outside.max(axis=1) <= _OUTLIER * core.size]


def _without_leftovers(rows: NumberRows) -> NumberRows:
    """Stop where the outline is whole: back at its first point, or at its x before a blank line."""
    offsets = np.abs(rows.values - rows.values[0]) / (rows.size or 1)
    spacing = np.diff(rows.lines)
    closed = offsets[:-1].max(axis=1) == 0
    set_apart = (offsets[:-1, 0] < _SAME_STATION) & (spacing > spacing.min(initial=MAX_POINTS))
    ends = np.flatnonzero(closed | set_apart)
    if not len(ends) or not _is_closed(outline := rows[: ends[-1] + 1]):
        return rows
    rest = rows[len(outline) :]
    goes_back = offsets[len(outline) :, 0].max() > _SAME_STATION
    is_a_surface = len(rest) >= MIN_ROWS and rest.size > outline.size / 2
    return outline if goes_back and not is_a_surface else rows


def _xy_columns(rows: NumberRows, warnings: list[str]) -> NumberRows:
    place = f"line {rows.lines[0]}"
    if rows.size < _MIN_SIZE:
        raise InputError(f"{place}: all points from here on are the same")
    if rows.values.shape[1] > 2:
        rows = _two_columns(rows, place, warnings)
    # The quartiles are asked too, so that one mistyped number does not decide.
    x_spread, y_spread = np.subtract(*np.percentile(rows.values, [75, 25], axis=0))
    if np.ptp(rows.y) > np.ptp(rows.x) and y_spread > 2 * x_spread:
        warnings.append("the chord lies along the second coordinate, which was read as x")
        rows = rows.columns(1, 0)
    return rows


def _two_columns(rows: NumberRows, place: str, warnings: list[str]) -> NumberRows:
    kept = list(range(rows.values.shape[1]))
    if _is_numbered(rows):
        warnings.append("skipped the first column, which numbers the points")
        kept.pop(0)
    size = rows.columns(*kept).size
    kept = [i for i in kept if np.ptp(rows.values[:, i]) > _CONSTANT * size]
    if len(kept) < 2:
        raise InputError(f"{place}: only one of the columns from here on varies")
    rows = rows.columns(*kept)
    if len(kept) == 2:
        return rows

    if _is_monotonic(rows.x):
        if len(kept) == 3:
            warnings.append("read the three columns as x, upper y and lower y")
            return joined(rows.columns(0, 1), rows.columns(0, 2))
        if len(kept) == 4 and _is_monotonic(rows.values[:, 2]):
            warnings.append("read the four columns as x and y of one surface, then of the other")
            return joined(rows.columns(0, 1), rows.columns(2, 3))
        raise InputError(f"{place}: a table of {len(kept)} columns, not a list of coordinates")
    if len(kept) == 3 and _is_planar(rows.values):
        raise InputError(
            f"{place}: the curve is tilted in space; export it in a plane of constant x, y or z"
        )
    warnings.append(
        f"read columns {kept[0] + 1} and {kept[1] + 1} as x and y, and skipped the others"
    )
    return rows.columns(0, 1)


def _is_numbered(rows: NumberRows) -> bool:
    """Stations 0, 1, 2... count too, but the heights beside them do not end at their greatest."""
    counts = rows.x[0] in (0, 1) and np.all(np.diff(rows.x) == 1)
    return bool(counts and rows.y[-1] > rows.y.min() + 0.9 * np.ptp(rows.y))


def _is_monotonic(x: Floats) -> bool:
    """Recognise the stations of one surface, even if a few are mistyped."""
    steps = np.diff(x)
    one_way = abs(np.sign(steps).sum()) > 0.7 * len(x) > 0
    return bool(one_way and np.abs(steps).sum() / np.ptp(x) < 1.5)


def _is_planar(xyz: Floats) -> bool:
    centred = xyz - xyz.mean(axis=0)
    slopes = np.linalg.lstsq(centred[:, :2], centred[:, 2])[0]
    return bool(np.ptp(centred[:, 2] - centred[:, :2] @ slopes) < _PLANAR * np.ptp(centred[:, 2]))
