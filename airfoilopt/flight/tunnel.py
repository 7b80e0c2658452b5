"""The greatest lift that a wind tunnel would find is estimated from NeuralFoil's peak.

`benchmarks/tunnel_fit.py` fits the numbers, and docs/wind-tunnels.md says how well they do.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from airfoilopt.arrays import Floats

MEASURED_REYNOLDS = (2e4, 1e7)
# The Reynolds numbers about which one line gives way to the next.
BORDERS = (8e4, 5e5, 3e6)

_ABRUPTNESS = 4  # the power of Re in that change: it is 94% done at twice the border
# Over the chord. Full-size sections do best in the middle, and few are measured beyond the ends.
_THIN, _MIDDLE, _THICK = 0.08, 0.12, 0.24
# How widely each corner is rounded, so that a search can differentiate it.
_LIFT_ROUNDING, _THICKNESS_ROUNDING = 0.03, 0.005


class Line(NamedTuple):
    """A line gives the measured greatest lift from the computed, in one range of Re.

    if_thick, if_thin: the lift lost for each unit of thickness above and below `_MIDDLE`.
    greatest_peak: the computed peak at which the data end, and the line levels off.
    error: the RMS error in CL, on families that the fit had not seen.
    """

    base: float
    slope: float
    if_thick: float
    if_thin: float
    greatest_peak: float
    error: float


LINES = (
    Line(base=0.367, slope=0.606, if_thick=0.0, if_thin=0.0, greatest_peak=1.5, error=0.071),
    Line(base=-0.028, slope=0.98, if_thick=0.0, if_thin=0.0, greatest_peak=2.2, error=0.073),
    Line(base=0.48, slope=0.565, if_thick=1.537, if_thin=0.0, greatest_peak=1.9, error=0.079),
    Line(base=0.602, slope=0.565, if_thick=1.537, if_thin=9.43, greatest_peak=1.9, error=0.087),
)


def expected_cl_max(
    peak: Floats | float,
    reynolds: Floats | float,
    thickness: Floats | float,
    lines: Sequence[Line] = LINES,
) -> Floats:
    """Return the greatest lift that a wind tunnel would find. It is never above the peak.

    peak: NeuralFoil's, by `handling.cl_max`. thickness: over the chord. The three broadcast.
    """
    up_to_thin, up_to_middle, up_to_thick = (
        _lesser(thickness, end, _THICKNESS_ROUNDING) for end in (_THIN, _MIDDLE, _THICK)
    )
    thick, thin = up_to_thick - up_to_middle, _MIDDLE - _THIN - (up_to_middle - up_to_thin)
    lifts = [
        line.base
        + line.slope * _lesser(peak, line.greatest_peak, _LIFT_ROUNDING)
        - line.if_thick * thick
        - line.if_thin * thin
        for line in lines
    ]
    return _lesser(_blended(lifts, reynolds), peak, _LIFT_ROUNDING)


def cl_max_error(reynolds: Floats | float) -> Floats:
    """Return the root mean square error of `expected_cl_max`."""
    return _blended([line.error for line in LINES], reynolds)


def _blended(values: Sequence[Floats | float], reynolds: Floats | float) -> Floats:
    """Pass smoothly from each line's value to the next as Re rises."""
    blend = np.asarray(values[0])
    for border, below, above in zip(BORDERS, values[:-1], values[1:], strict=True):
        blend = blend + (above - below) / (1 + (border / reynolds) ** _ABRUPTNESS)
    return blend


@np.errstate(invalid="ignore")  # NaN passes through
def _lesser(one: Floats | float, other: Floats | float, rounding: float) -> Floats:
    lesser: Floats = -rounding * np.logaddexp(-one / rounding, -other / rounding)
    return lesser
