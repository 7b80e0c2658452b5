"""An airfoil is changed in a designer's terms. Lengths and positions are fractions of the chord."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from airfoilopt.arrays import Floats, Mask
from airfoilopt.errors import InputError
from airfoilopt.geometry import measure
from airfoilopt.geometry.airfoil import Airfoil
from airfoilopt.geometry.flap import NO_HINGE, deflected
from airfoilopt.geometry.grid import STATIONS, Surfaces

# What `reshaped` sets, and between which values.
RANGES = {
    "thickness": (0.005, 0.6),
    "thickness_position": (0.05, 0.8),
    "camber": (-0.25, 0.25),
    "camber_position": (0.05, 0.9),
    "nose_radius": (0.0001, 0.2),
}
MAX_GAP = 0.2

# A mean line with less camber is mostly the rounding of its file: no shape to scale up.
_MIN_CAMBER = 0.0005
# A change to the nose fades as (1 - x) to this power: to a tenth at a quarter of the chord.
_NOSE_DECAY = 8
# A change to the gap grows as x to one of these powers. The first leaves the thickest part almost
# alone; the last bends no surface.
_GAP_POWERS = (4, 3, 2, 1)
# Of the chord, far below any printed digit.
_TOLERANCE = 1e-6


class Edit(NamedTuple):
    """Sizes are fractions of the chord, and None keeps one as it is.

    share: of `blend` in the result. flap: in degrees, positive down.
    """

    blend: Airfoil | None = None
    share: float = 0.5
    thickness: float | None = None
    thickness_position: float | None = None
    camber: float | None = None
    camber_position: float | None = None
    nose_radius: float | None = None
    trailing_edge_gap: float | None = None
    flap: float = 0.0
    hinge: float | None = None


def edited(airfoil: Airfoil, edit: Edit, name: str | None = None) -> Airfoil:
    """Blend it, set its trailing edge, set its sizes, and last deflect its flap.

    In that order, the section at zero flap has every size that was asked for.
    """
    name = name or f"{airfoil.name} edited"
    files = (*airfoil.files, *(edit.blend.files if edit.blend else ()))
    if edit.blend and edit.share:
        airfoil = blended(airfoil, edit.blend, edit.share)
    airfoil = Airfoil.of_section(airfoil.section, name)
    if edit.trailing_edge_gap is not None:
        airfoil = with_trailing_edge(airfoil, edit.trailing_edge_gap)
    sizes = {size: getattr(edit, size) for size in RANGES}
    airfoil = replace(reshaped(airfoil, **sizes), files=files)
    if not edit.flap:
        return airfoil
    if edit.hinge is None:
        raise InputError(NO_HINGE)
    return flapped(airfoil, edit.flap, edit.hinge)


def reshaped(airfoil: Airfoil, **sizes: float | None) -> Airfoil:
    """Give the airfoil these sizes of `RANGES`, and keep its other sizes and its trailing edge.

    A symmetric section that is given camber gets a parabola for a mean line.
    """
    from scipy.optimize import least_squares

    own = {name: float(getattr(airfoil, name)) for name in RANGES}
    asked = {name: value for name, value in sizes.items() if value not in (None, own[name])}
    if not asked:
        return airfoil
    for name, value in asked.items():
        _check_range(name.replace("_", " "), value, *RANGES[name])

    x, upper, lower = airfoil.section
    half, mean = (upper[0] - lower[0]) / 2, (upper[0] + lower[0]) / 2
    if "camber" in asked and abs(own["camber"]) < _MIN_CAMBER:
        mean = mean[-1] * x + 4 * x * (1 - x) * asked["camber"]
        own["camber_position"] = 0.5
    elif "camber" in asked:
        mean = mean[-1] * x + (mean - mean[-1] * x) * asked["camber"] / own["camber"]
    wanted = own | asked
    if abs(wanted["camber"]) < _MIN_CAMBER:
        if "camber_position" in asked and "camber" not in asked:
            raise InputError("a section without camber has no position for it: give it camber too")
        del wanted["camber"], wanted["camber_position"]
    free = [name in wanted for name in RANGES]

    def shape(logarithms: Floats) -> Surfaces:
        factors = np.ones(len(RANGES))
        factors[free] = np.exp(logarithms)
        new_half = _stretched(half, *factors[:2])
        new_half *= factors[4] ** ((1 - x) ** _NOSE_DECAY)
        new_mean = _stretched(mean, *factors[2:4])
        return Surfaces(x, (new_mean + new_half)[None], (new_mean - new_half)[None])

    def residuals(logarithms: Floats) -> Floats:
        section = shape(logarithms)
        return np.array([getattr(measure, n)(section)[0] / size - 1 for n, size in wanted.items()])

    found = least_squares(residuals, np.zeros(len(wanted)), bounds=(-5, 5), gtol=1e-12, max_nfev=40)
    if np.abs(found.fun * list(wanted.values())).max() > _TOLERANCE:
        names = " and ".join(name.replace("_", " ") for name in asked)
        raise InputError(f"this airfoil cannot take that {names} and keep its other sizes")
    _refuse_crossing(airfoil.section, section := shape(found.x), "these sizes")
    return Airfoil.of_section(section, airfoil.name)


def blended(one: Airfoil, other: Airfoil, share: float) -> Airfoil:
    """Interpolate between two airfoils at each station. The share is that of the second."""
    _check_range("share of the second airfoil", share, 0, 1)
    upper, lower = (1 - share) * np.array(one.section[1:]) + share * np.array(other.section[1:])
    name = f"{1 - share:.0%} {one.name} + {share:.0%} {other.name}"
    return Airfoil.of_section(Surfaces(STATIONS, upper, lower), name)


def with_trailing_edge(airfoil: Airfoil, gap: float) -> Airfoil:
    """Give the airfoil that thickness at its trailing edge, on the same mean line."""
    _check_range("trailing edge's thickness", gap, 0, MAX_GAP)
    x, upper, lower = section = airfoil.section
    opening = (gap - (upper[0, -1] - lower[0, -1])) / 2 * x ** np.array(_GAP_POWERS)[:, None]
    trials = Surfaces(x, upper + opening, lower - opening)
    pairs = zip(measure.convexity(trials), measure.convexity(section), strict=True)
    added = sum(
        np.maximum(measure.reversals(new) - measure.reversals(old), 0) for new, old in pairs
    )
    best = int(np.argmin(added + len(x) * _crosses(section, trials)))
    chosen = trials.rows([best])
    _refuse_crossing(section, chosen, f"a trailing edge {gap:.2%} of the chord thick")
    if np.array_equal(airfoil.points, section.outlines()[0]):
        return Airfoil.of_section(chosen, airfoil.name)
    return replace(airfoil, points=_with_gap(airfoil.points, gap, _GAP_POWERS[best]))


def flapped(airfoil: Airfoil, angle: float, hinge: float, hinge_height: float = 0.5) -> Airfoil:
    """Deflect a flap as for a solver. The angle is in degrees, positive down.

    The hinge's height is a fraction of the thickness there, from the lower surface.
    """
    if not abs(angle) < 90:
        raise InputError(f"the flap's angle must be between -90 and 90 degrees, not {angle:g}")
    if not 0 < hinge < 1:
        raise InputError(f"the hinge must be between 0 and 1 of the chord, not {hinge:g}")
    _check_range("hinge's height", hinge_height, 0, 1)
    if angle == 0:
        return airfoil
    (points,) = deflected(airfoil.solver_outline()[None], angle, hinge, hinge_height)
    return replace(airfoil, points=points)


def _stretched(heights: Floats, scale: float, shift: float) -> Floats:
    """Scale heights on STATIONS between their fixed ends, and move them aft if shift > 1.

    x / (1 - x) is multiplied by the shift, which is smooth and keeps the stations' order.
    """
    from scipy.interpolate import CubicSpline

    x, line = STATIONS, heights[-1] * STATIONS
    source = x / (x + shift * (1 - x))
    # Against the root of x, a round nose is a smooth curve.
    return line + scale * np.asarray(CubicSpline(np.sqrt(x), heights - line)(np.sqrt(source)))


def _with_gap(points: Floats, gap: float, power: int) -> Floats:
    """Move a file's own points, so that it keeps its place and its trailing edge's slant."""
    across = points[0] - points[-1]
    direction = across / np.hypot(*across) if across[1] > abs(across[0]) else np.array([0.0, 1.0])
    x, nose = points[:, 0], np.argmin(points[:, 0])
    upper = np.arange(len(x)) < nose
    along = (x - x[nose]) / (np.where(upper, x[0], x[-1]) - x[nose])
    return points + np.outer(np.where(upper, 0.5, -0.5) * along**power, gap * direction - across)


def _crosses(before: Surfaces, after: Surfaces) -> Mask:
    """Tell whether the surfaces cross by more than they did before."""
    return measure.overlap(after) > np.maximum(measure.overlap(before), 0) + _TOLERANCE


def _refuse_crossing(before: Surfaces, after: Surfaces, change: str) -> None:
    if _crosses(before, after)[0]:
        place = after.x[np.argmax(after.lower - after.upper)]
        raise InputError(f"with {change}, the surfaces would cross at {place:.0%} of the chord")


def _check_range(what: str, value: float, least: float, most: float) -> None:
    if not least <= value <= most:
        raise InputError(
            f"the {what} must be from {100 * least:g}% to {100 * most:g}%, not {100 * value:.4g}%"
        )
