"""An airfoil as a list of points, and what is measured on the smooth curve through them."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from airfoilopt.arrays import Floats
from airfoilopt.errors import InputError
from airfoilopt.geometry.spline import Spline

# Fewer points do not describe a nose and two surfaces.
MIN_POINTS = 10
# With more, cosine spacing puts neighbours closer than an export's seven decimals.
MAX_RESAMPLED_POINTS = 5000
# As many as a design has. XFOIL lays its own panels on the curve through them.
_SOLVER_POINTS = 201
# Where maxima are looked for: every 0.1% of the chord.
_STATIONS = np.linspace(0.0, 1.0, 1001)


@dataclass(frozen=True, eq=False)
class Airfoil:
    """A named outline of unit chord.

    points: (P, 2) in Selig order, from the trailing edge over the upper surface and back below.
    warnings: whatever was skipped or repaired when it was read.

    Thickness and camber are measured at right angles to the chord line, which joins the middle of
    the trailing edge to the point farthest from it, as in XFOIL. They and their positions are
    fractions of its length.
    """

    name: str
    points: Floats
    warnings: tuple[str, ...] = ()

    @property
    def thickness(self) -> float:
        """The greatest distance between the surfaces."""
        return _peak(self._thicknesses)[1]

    @property
    def thickness_position(self) -> float:
        return _peak(self._thicknesses)[0]

    @property
    def camber(self) -> float:
        """The mean line's greatest distance from the chord line; negative if it is below."""
        return _peak(self._cambers)[1]

    @property
    def camber_position(self) -> float:
        return _peak(self._cambers)[0]

    @property
    def trailing_edge_gap(self) -> float:
        """The distance between the first and the last point."""
        return float(np.hypot(*(self.points[0] - self.points[-1])))

    def surfaces(self, x: Floats) -> tuple[Floats, Floats]:
        """The heights of the upper and the lower surface at the chord stations x.

        The outline is moved and scaled, but not rotated, so that the leftmost point of its spline
        is at (0, 0) and the middle of its trailing edge at x = 1.
        """
        nose = self._spline(self._spline.nose)
        chord = self._tail[0] - nose[0]
        upper, lower = self._spline.heights(nose[0] + chord * np.asarray(x, dtype=float))
        return (upper - nose[1]) / chord, (lower - nose[1]) / chord

    def resampled(self, points: int) -> "Airfoil":
        """The same curve in the same place, by that many points, cosine-spaced on each surface."""
        if not MIN_POINTS <= points <= MAX_RESAMPLED_POINTS:
            raise InputError(
                f"the number of points must be from {MIN_POINTS} to {MAX_RESAMPLED_POINTS}, "
                f"not {points}"
            )
        nose_x = self._spline(self._spline.nose)[0]
        sides = []
        for side, count in ((0, points // 2 + 1), (-1, (points + 1) // 2)):
            x = nose_x + (self.points[side, 0] - nose_x) * cosine_spacing(count)
            surface = np.column_stack([x, self._spline.heights(x)[side]])
            surface[-1] = self.points[side]
            sides.append(surface)
        return replace(self, points=np.vstack([sides[0][::-1], sides[1][1:]]))

    def solver_outline(self) -> Floats:
        """The (P, 2) points to hand to either solver. Every airfoil gives the same number."""
        return self.resampled(_SOLVER_POINTS).points

    @property
    def _tail(self) -> Floats:
        return (self.points[0] + self.points[-1]) / 2

    @cached_property
    def _spline(self) -> Spline:
        return Spline(self.points)

    @cached_property
    def _level_surfaces(self) -> tuple[Floats, Floats]:
        """Both surfaces at _STATIONS, with the nose at (0, 0) and the tail at (1, 0)."""
        nose = self._spline.farthest_from(self._tail)
        level = (self.points - nose) @ [1, 1j] / complex(*(self._tail - nose))
        return Spline(np.column_stack([level.real, level.imag])).heights(_STATIONS)

    @property
    def _thicknesses(self) -> Floats:
        return np.subtract(*self._level_surfaces)

    @property
    def _cambers(self) -> Floats:
        return np.add(*self._level_surfaces) / 2


def cosine_spacing(count: int) -> Floats:
    """Stations from 0 to 1 that are closest together at both ends."""
    return (1 - np.cos(np.linspace(0, np.pi, count))) / 2


def _peak(values: Floats) -> tuple[float, float]:
    """The station and the value of greatest magnitude."""
    # Rounded, so that noise gives a symmetric section neither a camber nor a position for it.
    rounded = np.round(values, 10) + 0.0
    index = np.argmax(np.abs(rounded))
    return round(float(_STATIONS[index]), 3), float(rounded[index])
