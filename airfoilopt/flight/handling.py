"""How a section stalls and answers a gust, from its lift curve: (N, K) lifts at ANGLES."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from airfoilopt.arrays import Floats, Mask
from airfoilopt.flight.curves import greatest, interpolated, neighbours

ANGLES = np.arange(-3.0, 25.0)  # degrees
# Of the greatest lift: a pilot keeps below this.
USABLE_SHARE = 0.9
RAIN_TRANSITION = 0.05  # of the chord, on both surfaces

_RAIN_SHARE = 2 / 3  # of the greatest lift, at whose angle the loss is taken
_PEAK_WIDTH = 3  # degrees after a peak, in which the lift does not exceed it
_SLOPE_WIDTH = 2.0  # degrees
_FINE_STEP = 0.5  # degrees
_FINE_ANGLES = np.arange(ANGLES[0], ANGLES[-1] + _FINE_STEP, _FINE_STEP)
_FEWEST_POINTS = 6
_STRAIGHT_ENOUGH = 0.25  # the share by which the slope may change beside a gap that is bridged
_SLOPE_OF_A_PEAK = 0.03  # per degree; a curve that ends steeper has not reached its peak
# Per degree. Stretches that do not count get this slope, which is steeper than any section's.
_STEEP = 0.3
_SEPARATED = 0.15  # CD over CL. Sections stall at half of this or less
_ATTACHED_DRAG = 0.11  # above the curve's least CD. Beyond it, predicted lift can rise for ever
_FADING = 4.0  # how fast a stretch ceases to count as its lift exceeds the usable
_STRAIGHT = slice(3, 8)  # of ANGLES: from 0 to 4 degrees


def while_attached(cl: Floats, cd: Floats) -> Floats:
    """Return the curves as far as their flow holds, and NaN from there.

    The last point has the lift at which the flow separates, so that it changes without a jump.
    """
    limit = _ATTACHED_DRAG - greatest(-cd)[:, None]
    held = (cd <= limit)[:, ::-1].cumsum(axis=1)[:, ::-1] > 0
    last_cl, last_cd = (neighbours(np.where(held, each, np.nan))[0] for each in (cl, cd))
    share = (limit - last_cd) / np.where(held, np.nan, cd - last_cd)
    first_beyond = np.isfinite(share).cumsum(axis=1) == 1
    return np.where(held, cl, np.where(first_beyond, last_cl + share * (cl - last_cl), np.nan))


def up_to_stall(cl: Floats) -> Floats:
    """Return a curve `while_attached` up to its greatest lift, and NaN from there."""
    lifts = np.where(_may_be_peak(cl), cl, 0)
    counted = np.arange(cl.shape[1]) <= lifts.argmax(axis=1)[:, None]
    return np.where(counted & lifts.any(axis=1, keepdims=True), cl, np.nan)


def cl_max(cl: Floats) -> Floats:
    """Return the greatest lift of a curve `while_attached`."""
    return greatest(up_to_stall(cl))


def has_clear_stall(cl: Floats, cd: Floats) -> Mask:
    """Tell where the lift has a peak. A thin section's can creep on, in separated flow."""
    lifts = np.nan_to_num(cl, nan=-np.inf)
    padded = np.pad(lifts, ((0, 0), (0, _PEAK_WIDTH)), constant_values=-np.inf)
    unbeaten = lifts >= sliding_window_view(padded, _PEAK_WIDTH + 1, axis=1).max(axis=2)
    return (unbeaten & _may_be_peak(cl) & (cd < _SEPARATED * cl))[:, :-1].any(axis=1)


def zero_lift_angle(cl: Floats) -> Floats:
    """Return the angle in degrees of no lift, on a line of thin-airfoil slope through the curve."""
    angles = ANGLES[_STRAIGHT] - np.degrees(cl[:, _STRAIGHT] / (2 * np.pi))
    return np.nansum(angles, axis=1) / np.isfinite(angles).sum(axis=1).clip(min=1)


def lift_slopes(cl: Floats) -> Floats:
    """Return the slope per degree of each 2 degrees up to the usable lift. A gap counts as flat."""
    curve = _bridged(up_to_stall(cl))
    usable = USABLE_SHARE * greatest(curve)
    before, after = map(_refined, neighbours(curve))
    steps = int(_SLOPE_WIDTH / _FINE_STEP)
    low, high = after[:, :-steps], before[:, steps:]
    solved = ~np.isnan(before[:, :-steps] + after[:, steps:])
    # A plateau just above the usable lift fades in, so that the least slope does not jump there.
    above = np.maximum(high - usable[:, None], 0)
    fine = _refined(curve)
    whole = np.isfinite(fine[:, :-steps] + fine[:, steps:])
    counts = solved & (high > 0) & (whole | (high < usable[:, None]))
    # The last stretch ends at the usable lift itself, for the same reason.
    last = _angle_at(fine, usable)[:, None]
    last_rise = usable[:, None] - interpolated(_FINE_ANGLES, after, last - _SLOPE_WIDTH)
    steep = _STEEP * _SLOPE_WIDTH
    rises = np.where(counts, np.minimum(high - low + _FADING * above, steep), steep)
    rises = np.hstack([rises, last_rise])
    return np.where(counts.any(axis=1, keepdims=True), rises / _SLOPE_WIDTH, np.nan)


def flat_gaps(cl: Floats) -> Mask:
    """Return the (N, K) gaps that `lift_slopes` counts as flat."""
    curve = _bridged(up_to_stall(cl))
    before, after = neighbours(curve)
    return np.isnan(curve) & (after > 0) & (before < USABLE_SHARE * greatest(curve)[:, None])


def cut_short_at(cl: Floats) -> Floats:
    """Return the angle in degrees at which results end while the lift still rises; else NaN."""
    curve = up_to_stall(cl)
    before, _ = neighbours(curve)
    rising = np.diff(before, axis=1, prepend=np.nan) > _SLOPE_OF_A_PEAK
    following = sliding_window_view(
        np.pad(np.isnan(cl[:, 1:]), ((0, 0), (0, _PEAK_WIDTH)), constant_values=True),
        _PEAK_WIDTH,
        axis=1,
    )
    cut = (curve == greatest(curve)[:, None]) & rising & following.all(axis=2)
    return greatest(np.where(cut, ANGLES, np.nan))


def rain_angle(cl: Floats) -> Floats:
    """Return the angle in degrees at which the curve first reaches two thirds of its peak."""
    curve = up_to_stall(cl)
    return _angle_at(_refined(curve), _RAIN_SHARE * greatest(curve))


def _bridged(curve: Floats) -> Floats:
    """Fill each lone gap in a straight stretch, where no plateau can hide."""
    padded = np.pad(curve, ((0, 0), (2, 2)), constant_values=np.nan)
    first, before, _, after, last = sliding_window_view(padded, 5, axis=1).transpose(2, 0, 1)
    slope = (after - before) / 2
    bend = np.fmax(np.abs(before - first - slope), np.abs(last - after - slope))
    return np.where(np.isnan(curve) & (bend < _STRAIGHT_ENOUGH * slope), before + slope, curve)


def _may_be_peak(cl: Floats) -> Mask:
    return (cl > 0) & (np.isfinite(cl).cumsum(axis=1) >= _FEWEST_POINTS)


def _refined(curve: Floats) -> Floats:
    """Interpolate to _FINE_ANGLES by cubics, which spares the solver half its work."""
    middles = (curve[:, 1:] + curve[:, :-1]) / 2
    middles[:, 1:-1] += np.nan_to_num(middles[:, 1:-1] - (curve[:, 3:] + curve[:, :-3]) / 2) / 8
    fine = np.empty((len(curve), len(_FINE_ANGLES)))
    fine[:, ::2], fine[:, 1::2] = curve, middles
    return fine


def _angle_at(fine: Floats, lift: Floats) -> Floats:
    rows, places = np.arange(len(fine)), np.arange(len(_FINE_ANGLES))
    above = (fine >= lift[:, None]).argmax(axis=1)
    below = np.where(np.isfinite(fine) & (places < above[:, None]), places, 0).max(axis=1)
    rise = fine[rows, above] - fine[rows, below]
    share = (lift - fine[rows, below]) / np.where(rise > 0, rise, np.inf)
    return _FINE_ANGLES[below] + share * _FINE_STEP * (above - below)
