"""A file's points are put in Selig order, checked for typing errors and scaled to unit chord.

Small flaws are kept and warned of, and large ones are refused.
"""

from itertools import pairwise

import numpy as np

from airfoilopt.arrays import Floats
from airfoilopt.errors import InputError
from airfoilopt.geometry.airfoil import MIN_POINTS
from airfoilopt.geometry.measure import unflapped_chord
from airfoilopt.geometry.reading.lines import name_lines
from airfoilopt.geometry.reading.table import NumberRows, joined

# These are fractions of the chord.
# x has turned once it has come back this far; a cambered nose bulges forward by less.
_TURN = 0.03
# No outline goes out and back by this much in two steps.
_SPIKE = 0.3
# The first points of two surfaces that are listed apart are closer than this.
_NOSE_GAP = 0.08
# Points closer than this are one point.
_SAME_POINT = 1e-9

_MIN_SURFACE_POINTS = 3
# An end that is cut square has more than this of the thickness 2% of the chord further in.
_SQUARE_END = 0.8
# The thickness 2% from an end over that at 8%: a half for a parabola, a quarter for a wedge.
_ROUND_END = 0.4
# Radians. The base of a blunt trailing edge is steeper than this and ends in a sharper corner.
_BASE_SLOPE = np.radians(60)
_BASE_CORNER = np.radians(45)
# A surface that stops one point before the tail is short by this many of the steps there.
_ONE_STEP = (0.5, 1.5)
# It heads for the tail if it misses that by less than these shares of the chord or the step.
_TAIL_MISS = (0.0005, 0.05)
# If it misses by this many times more than the other surface does, the edge is blunt.
_OWN_TAIL = 3
# Of the chord: no blunt edge bulges further.
_BASE_BULGE = 0.01
# A blunt edge's corner turns this many times more than the surface ahead of it. A round tail's
# points all turn alike.
_CORNER_RATIO = 3

# Radians. A kink bends the outline by more than this at three points in a row, to and fro.
_KINK_ANGLE = np.radians(2)
# From a sheet of paper to the round root of a wind turbine blade.
_THICKNESS_RANGE = (0.0005, 1.05)

# Fractions of the chord. Tables measured from a flat lower surface have the nose well above y = 0.
_NOSE_AT_ORIGIN = (0.01, 0.05)
_UNIT_CHORD = 0.01
# Degrees. More than a deflected flap or a dropped trailing edge explains.
_INCLINED = 5.0


def selig_order(rows: NumberRows, warnings: list[str]) -> NumberRows:
    """Join two surfaces that are listed in any order and direction into one outline."""
    first, second = _two_surfaces(rows)
    if _nose_is_right(first, second):
        warnings.append("the nose was on the right: mirrored x")
        first, second = first.scaled(-1, 1)[::-1], second.scaled(-1, 1)[::-1]
    nose_gap = np.hypot(*(first.values[0] - second.values[0])) / rows.size
    if nose_gap > _NOSE_GAP:
        raise InputError(
            f"{name_lines([first.lines[0], second.lines[0]])}: the surfaces do not meet at the "
            f"nose, but start {nose_gap:.0%} of the chord apart"
        )
    outline = joined(first[::-1], second[1:] if nose_gap <= _SAME_POINT else second)
    if np.mean(_thicknesses(first, second)) < 0:
        warnings.append("the lower surface came first: reversed the order of the surfaces")
        outline = outline[::-1]
    outline = _without_base(_without_repeats(outline, warnings), warnings)
    outline = _with_even_ends(_without_closing_point(outline, warnings), warnings)
    fewer = min(outline.nose + 1, len(outline) - outline.nose)
    if fewer < _MIN_SURFACE_POINTS or len(outline) < MIN_POINTS:
        raise InputError(
            f"{name_lines(rows.lines)}: too few points for an airfoil: it takes {MIN_POINTS}, "
            f"with {_MIN_SURFACE_POINTS} on each surface"
        )
    return outline


def _two_surfaces(rows: NumberRows) -> tuple[NumberRows, NumberRows]:
    """Split the points into two surfaces in the file's order, each with x rising."""
    steps = np.diff(rows.x)
    spikes = np.where(steps[:-1] * steps[1:] < 0, np.minimum(abs(steps[:-1]), abs(steps[1:])), 0)
    chord = np.ptp(rows.x)
    runs = _monotonic_runs(rows)
    whole = all(np.ptp(run.x) > chord / 2 and len(run) > 3 for run in runs)
    if spikes.max() > _SPIKE * chord or (len(runs) > 2 and not whole):
        i = int(np.argmax(spikes)) + 1
        raise InputError(
            f"line {rows.lines[i]}: x runs backwards "
            f"({rows.x[i]:g} between {rows.x[i - 1]:g} and {rows.x[i + 1]:g})"
        )
    if len(runs) == 1:
        raise InputError(
            f"{name_lines(rows.lines[[0, -1]])}: one open curve runs between these, such as a "
            "camber line or a single surface; an airfoil needs two surfaces"
        )
    if len(runs) > 2:
        raise InputError(
            f"line {runs[2].lines[0]}: a second airfoil or a third curve starts here; "
            "keep one airfoil in a file of its own"
        )
    first, second = (run if run.x[0] < run.x[-1] else run[::-1] for run in runs)
    return first, second


def _monotonic_runs(rows: NumberRows) -> list[NumberRows]:
    """Split the points at the turns of x. A leap back along the chord belongs to neither part."""
    spans = [[start, end] for start, end in pairwise(_turns(rows.x))]
    leaps = set()
    for i in range(1, len(spans) - 1):
        start, end = spans[i]
        steps = np.abs(np.diff(rows.x[start : end + 1]))
        if i - 1 not in leaps and steps.max() > max(0.9 * steps.sum(), np.ptp(rows.x) / 2):
            leaps.add(i)
            spans[i - 1][1] = start + int(np.argmax(steps))
            spans[i + 1][0] = spans[i - 1][1] + 1
    return [rows[start : end + 1] for i, (start, end) in enumerate(spans) if i not in leaps]


def _turns(x: Floats) -> list[int]:
    """Find the indices of both ends, and of each extreme from which x comes back by _TURN."""
    threshold = _TURN * float(np.ptp(x))
    direction = float(np.sign(x[np.argmax(np.abs(x - x[0]) > threshold)] - x[0]))
    turns, extreme, values = [0], 0, x.tolist()
    for i, value in enumerate(values):
        advance = direction * (value - values[extreme])
        if advance > 0:
            extreme = i
        elif advance < -threshold:
            turns.append(extreme)
            direction, extreme = -direction, i
    return [*turns, len(x) - 1]


def _thicknesses(first: NumberRows, second: NumberRows) -> Floats:
    """Measure the first surface's height above the second at each percent of their length."""
    x = np.linspace(max(first.x[0], second.x[0]), min(first.x[-1], second.x[-1]), 101)
    return np.interp(x, first.x, first.y) - np.interp(x, second.x, second.y)


def _nose_is_right(first: NumberRows, second: NumberRows) -> bool:
    """Tell whether the right end is the nose: round, and fuller than the left or facing a base."""
    t = np.abs(_thicknesses(_between_bases(first), _between_bases(second)))
    if t[-1] > _SQUARE_END * t[-3]:
        return False
    fuller = t[-3] > 1.5 * t[2] and t[51:].sum() > t[:50].sum()
    flatback = t[0] > _SQUARE_END * t[2] and t[-3] > _ROUND_END * t[-9]
    return bool(fuller or flatback)


def _between_bases(surface: NumberRows) -> NumberRows:
    start, stop = _base_points(surface), len(surface) - _base_points(surface[::-1])
    return surface[start:stop] if start < stop else surface


def _without_repeats(outline: NumberRows, warnings: list[str]) -> NumberRows:
    steps = np.hypot(*np.diff(outline.values, axis=0).T)
    repeated = np.concatenate([[False], steps <= _SAME_POINT * outline.size])
    if repeated.any():
        warnings.append(f"{name_lines(outline.lines[repeated])}: skipped a repeated point")
    return outline[~repeated]


def _without_base(outline: NumberRows, warnings: list[str]) -> NumberRows:
    """Open a blunt trailing edge that was drawn closed: solvers expect the gap."""
    start, stop = _base_points(outline), len(outline) - _base_points(outline[::-1])
    if start >= stop or stop - start == len(outline):
        return outline
    base, rest = joined(outline[:start], outline[stop:]), outline[start:stop]
    if base.y.max() > rest.y[0] or base.y.min() < rest.y[-1]:  # A tab, and so part of the shape.
        return outline
    warnings.append(f"{name_lines(base.lines)}: skipped points that close the blunt trailing edge")
    return rest


def _base_points(outline: NumberRows) -> int:
    """Count the points before the corner at which the first surface leaves the base."""
    dx, dy = np.abs(outline.values[1:] - outline.values[:-1]).T
    slopes = np.append(np.arctan2(dy, dx), 0)
    corner = int(np.argmax(slopes < _BASE_SLOPE))
    return corner if corner and slopes[corner - 1] - slopes[corner] > _BASE_CORNER else 0


def _without_closing_point(outline: NumberRows, warnings: list[str]) -> NumberRows:
    """Open a blunt trailing edge whose middle ends both surfaces.

    Both then turn a corner towards that point. The short wedge behind the corners would act as a
    tab, since the flow leaves along its bisector and not along the mean line.
    """
    z = outline.x + 1j * outline.y
    if len(outline) < MIN_POINTS + 2 or abs(z[0] - z[-1]) > _SAME_POINT * outline.size:
        return outline
    bends, last_steps = _bends(outline), np.diff(z)[[0, -1]]
    corners, beside = bends[[0, -1]], bends[[1, -2]]
    is_short = np.abs(last_steps.real) < _BASE_BULGE * outline.size
    misses_tail = np.abs(last_steps) * np.sin(corners) > _TAIL_MISS[0] * outline.size
    if not np.all(is_short & misses_tail & (corners > _CORNER_RATIO * np.abs(beside))):
        return outline
    place = name_lines(outline.lines[[0, -1]])
    warnings.append(f"{place}: skipped the middle of the blunt trailing edge")
    return outline[1:-1]


def _bends(outline: NumberRows) -> Floats:
    """Measure the turn at each point but the ends, in radians, positive where it is convex."""
    steps = np.diff(outline.x + 1j * outline.y)
    return np.asarray(np.angle(steps[1:] * steps[:-1].conj()))


def _with_even_ends(outline: NumberRows, warnings: list[str]) -> NumberRows:
    """Mend a trailing-edge point that is listed once, as in a polygon that closes by itself.

    The tip of a sharp edge ends both surfaces, and the middle of a blunt one neither. Left on one
    surface, it would act as a tab and change the lift.
    """
    if len(outline) < MIN_POINTS:
        return outline
    long, short = outline[:3], outline[::-1][:3]
    if upper_is_short := bool(long.x[0] < short.x[0]):
        long, short = short, long
    tail, missing = long.values[0], long.x[0] - short.x[0]
    steps = long.x[0] - long.x[1], short.x[0] - short.x[1]
    if not 0 < _ONE_STEP[0] * min(steps) < missing < _ONE_STEP[1] * max(steps):
        return outline
    miss = _miss(short, tail) - max(_TAIL_MISS[0] * outline.size, _TAIL_MISS[1] * missing)
    if miss > _OWN_TAIL * _miss(long[1:], tail):
        return outline  # One corner of a blunt edge is lost.
    if miss > 0 and missing < _BASE_BULGE * outline.size:
        warnings.append(f"line {long.lines[0]}: skipped the middle of the blunt trailing edge")
        return outline[:-1] if upper_is_short else outline[1:]
    warnings.append(
        f"line {short.lines[0]}: the {'upper' if upper_is_short else 'lower'} surface stops one "
        f"point short: closed it at the trailing edge of line {long.lines[0]}"
    )
    return joined(long[:1], outline) if upper_is_short else joined(outline, long[:1])


def _miss(surface: NumberRows, point: Floats) -> float:
    """Measure the point's distance from the line through the surface's first two points."""
    (dx, dy), (to_x, to_y) = surface.values[0] - surface.values[1], point - surface.values[0]
    return float(abs(dx * to_y - dy * to_x) / np.hypot(dx, dy))


def check_outline(outline: NumberRows, warnings: list[str]) -> None:
    chord = np.ptp(outline.x)
    # Above these fractions of the chord, a flaw is warned of and refused.
    for find_flaw, warn_above, refuse_above in (
        (_backward_step, 1e-6, 0.001),  # Rounding can move a point back, where points are dense.
        (_short_surface, 0.005, 0.03),  # The ends of a thick or inclined trailing edge differ in x.
        (_kink, 0.002, 0.02),
        (_crossing, 1e-5, 0.002),
        (_gap, 0.25, np.inf),  # The coarsest printed tables have stations 0.2 apart.
    ):
        length, message = find_flaw(outline)
        if (fraction := length / chord) > warn_above:
            percent = np.format_float_positional(100 * fraction, 2, fractional=False, trim="-")
            message = f"{message} ({percent}% of the chord)"
            if fraction > refuse_above:
                raise InputError(message)
            warnings.append(f"{message}; kept as it is")

    thickness = np.subtract(*outline.heights(outline.x)).max() / chord
    if not _THICKNESS_RANGE[0] <= thickness <= _THICKNESS_RANGE[1]:
        raise InputError(
            f"{name_lines(outline.lines)}: not an airfoil: the thickness is {thickness:.2%} of the "
            "chord; x and y must be lengths in the same unit"
        )


def _backward_step(outline: NumberRows) -> tuple[float, str]:
    steps = np.diff(outline.x)
    steps[outline.nose :] *= -1
    i = int(np.argmax(steps))
    place = name_lines(outline.lines[i : i + 2])
    return steps[i], f"{place}: x runs backwards between {outline.x[i]:g} and {outline.x[i + 1]:g}"


def _short_surface(outline: NumberRows) -> tuple[float, str]:
    short, long = (0, -1) if outline.x[0] < outline.x[-1] else (-1, 0)
    return outline.x[long] - outline.x[short], (
        f"line {outline.lines[short]}: the {'lower' if short else 'upper'} surface is cut short: "
        f"it stops at x = {outline.x[short]:g}, the other at {outline.x[long]:g}"
    )


def _kink(outline: NumberRows) -> tuple[float, str]:
    """Find a mistyped y: a point in a zigzag, far from the line between its neighbours."""
    z = outline.x + 1j * outline.y
    steps, bends = np.diff(z), _bends(outline)
    across = np.maximum(np.abs(z[2:] - z[:-2]), 1e-9 * outline.size)
    offsets = np.abs((steps[1:] * steps[:-1].conj()).imag) / across
    around = np.concatenate([bends[1:2], bends, bends[-2:-1]])
    sharp = np.minimum(np.abs(around[:-2]), np.abs(around[2:])) > _KINK_ANGLE
    zigzag = sharp & (around[:-2] * bends < 0) & (around[2:] * bends < 0)
    i = int(np.argmax(offsets * zigzag))
    return offsets[i] * zigzag[i], (
        f"line {outline.lines[i + 1]}: the point ({outline.x[i + 1]:g}, {outline.y[i + 1]:g}) "
        "is out of line with its neighbours, as if mistyped"
    )


def _crossing(outline: NumberRows) -> tuple[float, str]:
    upper, lower = outline.heights(outline.x)
    overlap = np.where(outline.x <= outline.x[[0, -1]].min(), lower - upper, 0.0)
    i = int(np.argmax(overlap))
    return overlap[i], f"line {outline.lines[i]}: the surfaces cross at x = {outline.x[i]:g}"


def _gap(outline: NumberRows) -> tuple[float, str]:
    steps = np.abs(np.diff(outline.x))
    i = int(np.argmax(steps))
    place = name_lines(outline.lines[i : i + 2])
    return steps[i], f"{place}: the shape is a guess in the wide gap between these points"


def to_unit_chord(points: Floats, warnings: list[str]) -> Floats:
    """Move and scale the outline. It is never rotated, since alpha refers to the x axis."""
    nose = points[np.argmin(points[:, 0])]
    chord = (points[0] + points[-1]) / 2 - nose
    if np.any(np.abs(nose) > np.multiply(_NOSE_AT_ORIGIN, chord[0])):
        warnings.append(f"moved the nose from ({nose[0] + 0.0:g}, {nose[1]:g}) to (0, 0)")
        points = points - nose
    length = (points[0, 0] + points[-1, 0]) / 2
    if round(abs(length - 1), 9) > _UNIT_CHORD and (unflapped := unflapped_chord(points)) != 1:
        reason = ", as it would be with its flap at zero," if unflapped else ""
        warnings.append(f"scaled from a chord of {unflapped or length:g}{reason} to 1")
        points = points / (unflapped or length)
    incidence = -np.degrees(np.arctan2(chord[1], chord[0]))
    if abs(incidence) > _INCLINED:
        warnings.append(
            f"the chord line is at {incidence:.1f} degrees to the x axis, to which alpha refers; "
            "kept as it is"
        )
    return np.ascontiguousarray(points)
