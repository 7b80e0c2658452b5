"""Lines -> the rows of numbers that describe the outline, without the text and numbers around."""

import re
from collections import Counter
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from airfoilopt.errors import InputError
from airfoilopt.geometry.reading.header import Header, read_header, refuse_other_files
from airfoilopt.geometry.reading.lines import Line, name_lines
from airfoilopt.geometry.reading.rows import Rows, joined

# Real files have at most a few thousand.
MAX_POINTS = 20_000
# Fewer rows do not describe even one surface.
MIN_ROWS = 5
# Points closer than this fraction of the chord can be neighbours on an outline.
_NEIGHBOURS = 0.15
# A first or last row that lies this many chords outside all others is not a point.
_STRAY = 0.3
# MSES separates the elements of a wing by a row of this number.
_ELEMENT_SEPARATOR = 999.0

_DECIMAL_START = re.compile(r"[-+(]?\d*[.,]\d")
# What printed tables show where there is no ordinate.
_PLACEHOLDER = re.compile(r"[.\-*_\u2014\u2026]+")
_IN_PARENTHESES = re.compile(r"\([-+]?\d*[.,]?\d+\)")


@dataclass(frozen=True)
class Table:
    header: Header
    rows: Rows


def find_table(lines: list[Line], warnings: list[str]) -> Table:
    refuse_other_files(lines)
    sections = _sections(lines)
    rows = _outline_sections(sections)
    rows, counts_line = _without_counts(rows, warnings)
    rows = _without_strays(rows)
    if len(rows) < MIN_ROWS:
        raise InputError(f"{name_lines(rows.lines)}: too few points for an airfoil")

    above = [line for line in lines if line.number < rows.lines[0] and line.number != counts_line]
    header = read_header(above, len(rows))
    points = set(rows.lines.tolist())
    _report_remarks([line for line in lines if line.number in points], warnings)
    used = {*points, *header.understood, counts_line}
    _report_skipped([line for line in lines if line.number not in used], warnings)
    return Table(header, rows)


def _sections(lines: list[Line]) -> list[Rows]:
    """The runs of rows that have the file's usual number of columns."""
    widths = Counter(len(line.values) for line in lines if len(line.values) >= 2)
    if not widths:
        found = f"line {lines[0].number} is {lines[0].quoted}" if lines else "the file is empty"
        raise InputError(f"no coordinates, that is, no line with an x and a y: {found}")
    width, count = widths.most_common(1)[0]
    if count > MAX_POINTS:
        raise InputError(f"{count:,} points are too many: the limit is {MAX_POINTS:,}")

    indices = np.flatnonzero([_is_row(line, width) for line in lines])
    if not len(indices):
        raise InputError(f"line {lines[0].number}: no coordinates in {lines[0].quoted} or below")
    runs = np.split(indices, np.flatnonzero(np.diff(indices) > 1) + 1)
    # Headers and notes may hold any numbers; between runs of points, nothing may be lost.
    long_runs = [run for run in runs if len(run) >= MIN_ROWS] or runs
    for line in lines[long_runs[0][0] : long_runs[-1][-1]]:
        if not _is_row(line, width):
            _refuse_damaged(line, width)
    return [
        Rows(np.array([lines[i].values for i in run]), np.array([lines[i].number for i in run]))
        for run in runs
    ]


def _is_row(line: Line, width: int) -> bool:
    return len(line.values) == width and set(line.values) != {_ELEMENT_SEPARATOR}


def _refuse_damaged(line: Line, width: int) -> None:
    """Let pass a title, a count or a station without ordinate, but no point that is mistyped."""
    if _is_placeholder(line) or set(line.values) == {_ELEMENT_SEPARATOR}:
        return
    if len(line.values) >= 2 or _DECIMAL_START.match(line.text):
        raise InputError(
            f"line {line.number}: expected {width} numbers as on the other lines, not {line.quoted}"
        )


def _is_placeholder(line: Line) -> bool:
    return bool(line.values and line.rest) and all(map(_PLACEHOLDER.fullmatch, line.rest))


def _outline_sections(sections: list[Rows]) -> Rows:
    """Leave out what a title sets apart from the outline: a reference point, a camber line."""
    reach = _NEIGHBOURS * max(sections, key=len).size
    groups = [[sections[0]]]
    for before, section in pairwise(sections):
        near = np.abs(section.values[0] - before.values[-1]).max() <= reach
        if near and not (_is_closed(before) and _is_closed(section)):
            groups[-1].append(section)
        else:
            groups.append([section])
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


def _is_closed(rows: Rows) -> bool:
    ends_apart = np.abs(rows.values[0] - rows.values[-1]).max()
    return len(rows) >= 2 * MIN_ROWS and ends_apart < _NEIGHBOURS * rows.size


def _without_counts(rows: Rows, warnings: list[str]) -> tuple[Rows, int | None]:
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


def _without_strays(rows: Rows) -> Rows:
    if len(rows) <= MIN_ROWS:
        return rows
    core = rows[1:-1]
    outside = np.maximum(
        core.values.min(axis=0) - rows.values, rows.values - core.values.max(axis=0)
    )
    return rows[outside.max(axis=1) <= _STRAY * core.size]


def _report_remarks(points: list[Line], warnings: list[str]) -> None:
    """Tell of what stands beside the numbers of a point."""
    if remarks := [line for line in points if line.rest]:
        warnings.append(_summary(remarks, "skipped text after the numbers"))
    if bracketed := [line for line in points if _IN_PARENTHESES.search(line.text)]:
        # Printed tables bracket the two trailing-edge ordinates; accountants, negative numbers.
        if len(bracketed) > 2 and all(min(line.values) >= 0 for line in points):
            raise InputError(_summary(bracketed, "write negative numbers with a minus sign"))
        warnings.append(_summary(bracketed, "ignored the parentheses around a number"))


def _report_skipped(skipped: list[Line], warnings: list[str]) -> None:
    kinds: dict[str, list[Line]] = {}
    for line in skipped:
        if len(line.values) >= 2:
            kind = "numbers that are not points of the outline"
        else:
            kind = "a placeholder for a missing ordinate" if _is_placeholder(line) else "text"
        kinds.setdefault(kind, []).append(line)
    for kind, lines in kinds.items():
        warnings.append(_summary(lines, f"skipped {kind}"))


def _summary(lines: list[Line], message: str) -> str:
    more = ", ..." if len(lines) > 1 else ""
    return f"{name_lines(line.number for line in lines)}: {message} ({lines[0].quoted}{more})"
