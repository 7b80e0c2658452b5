"""An airfoil is a list of points, and is measured on the smooth curve through them."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Self

import numpy as np

from airfoilopt.arguments import checked
from airfoilopt.arrays import Floats
from airfoilopt.errors import InputError
from airfoilopt.geometry import cst, measure
from airfoilopt.geometry.grid import DECIMALS, STATIONS, Surfaces, cosine_spacing

# Fewer points do not describe a nose and two surfaces.
MIN_POINTS = 10
# With more, cosine spacing puts neighbours closer than an export's seven decimals.
MAX_RESAMPLED_POINTS = 5000
# Every PARSEC surface is a sum of these, so a linear fit finds it.
_PARSEC_TERMS = STATIONS[:, None] ** np.arange(0.5, 6)
_OUTLINE_STATIONS = np.r_[STATIONS[::-1], STATIONS[1:]]
# Samples between two neighbouring points, which bracket the place where the curve reaches an x.
_SAMPLES_PER_SEGMENT = 8
# Newton's method takes three steps from such a bracket, and more only where x stands still.
_MAX_STEPS = 40
# Of the outline's length: rounding error.
_TOLERANCE = 1e-15


class Spline:
    """x(s) and y(s) are cubic splines of the length s along the polygon, as in XFOIL.

    points: (K, 2), the distinct ones. knots: (K,), s at each.
    nose: s at the leftmost point. The upper surface lies before it, the lower one after.
    """

    def __init__(self, points: Floats) -> None:
        from scipy.interpolate import CubicSpline  # it would slow the start of every command

        knots = np.concatenate([[0.0], np.cumsum(np.hypot(*np.diff(points, axis=0).T))])
        distinct = np.concatenate([[True], np.diff(knots) > 1e-12 * knots[-1]])
        self.points, self.knots = points[distinct], knots[distinct]
        if len(self.knots) < 4:
            raise InputError("an outline needs at least four distinct points, all of them finite")
        self._x, self._y = (CubicSpline(self.knots, each) for each in self.points.T)
        candidates = np.concatenate([self._x.derivative().roots(extrapolate=False), self.knots])
        self.nose = float(candidates[np.nanargmin(self._x(candidates))])

    def __call__(self, s: Floats | float) -> Floats:
        """Return the points (..., 2) at s."""
        return np.stack([self._x(s), self._y(s)], axis=-1)

    def heights(self, x: Floats) -> tuple[Floats, Floats]:
        """Return y of both surfaces at x. Beyond its end, a surface keeps its last height."""
        upper, lower = self.knots[self.knots < self.nose][::-1], self.knots[self.knots > self.nose]
        return self._y(self._reaching(x, upper)), self._y(self._reaching(x, lower))

    def _reaching(self, x: Floats, knots: Floats) -> Floats:
        """Return s where the surface with those knots is at x, by Newton's method in a bracket."""
        places = np.arange(len(knots) * _SAMPLES_PER_SEGMENT + 1) / _SAMPLES_PER_SEGMENT
        samples = np.interp(places, np.arange(len(knots) + 1), np.append(self.nose, knots))
        # Where a surface doubles back, the part nearest the nose counts.
        reach = np.maximum.accumulate(self._x(samples))
        after = np.searchsorted(reach, x)
        least, most = np.sort(samples.take([after - 1, after], mode="clip"), axis=0)
        # Round the nose, s grows as the root of x.
        s = np.interp(np.sqrt(np.maximum(x - reach[0], 0)), np.sqrt(reach - reach[0]), samples)
        for _ in range(_MAX_STEPS):
            s = np.clip(s, least, most)
            residual, slope = self._x(s) - x, self._x(s, 1)
            off = (np.abs(residual) > _TOLERANCE * self.knots[-1]) & (least < most) & (slope != 0)
            if not off.any():
                break
            s = s - np.divide(residual, slope, out=np.zeros_like(s), where=off)
        return np.clip(s, least, most)


@dataclass(frozen=True, eq=False)
class Airfoil:
    """An airfoil is a named outline of unit chord.

    points: (P, 2) in Selig order, from the trailing edge over the upper surface and back below.
    warnings: whatever was skipped or repaired when it was read.
    files: those that it was made from, which no output may replace.
    source: the full path of its file, or the name that it was read by. A changed copy has none.

    Thickness and camber are measured at right angles to the chord line, which joins the middle of
    the trailing edge to the point farthest from it, as in XFOIL. They and their positions are
    fractions of its length.
    """

    name: str
    points: Floats = field(repr=False)
    warnings: tuple[str, ...] = ()
    files: tuple[Path, ...] = ()
    source: str | None = field(default=None, init=False)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Airfoil) and self.name == other.name and self.has_shape_of(other)

    def __hash__(self) -> int:
        return hash((self.name, len(self.points)))

    def has_shape_of(self, other: "Airfoil") -> bool:
        return np.array_equal(self.points, other.points)

    def read_from(self, source: str | None) -> Self:
        """Return a copy with that `source`."""
        copy = replace(self)
        vars(copy)["source"] = source
        return copy

    @classmethod
    def of_section(cls, section: Surfaces, name: str) -> Self:
        """Take a batch of one on STATIONS, which stays its `section`: only `points` are rounded."""
        airfoil = cls(name, section.outlines()[0])
        vars(airfoil)["section"] = section
        return airfoil

    @cached_property
    def section(self) -> Surfaces:
        """The shape as a batch of one on STATIONS, moved and scaled but not rotated."""
        if self._is_on_stations:
            z, nose = self.points[:, 1], len(STATIONS) - 1
            return Surfaces(STATIONS, z[None, nose::-1], z[None, nose:])
        upper, lower = self._heights(STATIONS, self._length)
        return Surfaces(STATIONS, upper[None], lower[None])

    @cached_property
    def smooth_section(self) -> Surfaces:
        """The `section` without a file's noise, to measure bends on.

        It is the CST fit, unless the shape is a PARSEC one, so a design is its own. Only the shape
        counts, and not whether it was designed, blended or read from a file.
        """
        surfaces = np.vstack(self.section[1:]).T
        upper, lower = (_PARSEC_TERMS @ np.linalg.lstsq(_PARSEC_TERMS, surfaces)[0]).T
        parsec = Surfaces(STATIONS, upper[None], lower[None])
        return parsec if self._matches(parsec) else cst.smoothed(self.section)

    @property
    def is_built(self) -> bool:
        """Tell whether it is a CST or PARSEC shape, to within an export's rounding."""
        return self._matches(self.smooth_section)

    @property
    def thickness(self) -> float:
        """The greatest distance between the surfaces, over the chord."""
        return float(measure.thickness(self.section)[0])

    @property
    def thickness_position(self) -> float:
        return float(measure.thickness_position(self.section)[0])

    @property
    def camber(self) -> float:
        """The mean line's greatest distance above or below (< 0) the chord line."""
        return float(measure.camber(self.section)[0])

    @property
    def camber_position(self) -> float:
        return float(measure.camber_position(self.section)[0])

    @property
    def nose_radius(self) -> float:
        return float(measure.nose_radius(self.section)[0])

    @property
    def trailing_edge_gap(self) -> float:
        """The distance between the first and the last point, over the chord."""
        return float(np.hypot(*(self.points[0] - self.points[-1])))

    def surfaces(self, x: Floats) -> tuple[Floats, Floats]:
        """Return the heights of the upper and the lower surface at the chord stations x.

        The outline is moved and scaled, but not rotated, so that the leftmost point of its spline
        is at (0, 0) and the middle of its trailing edge at x = 1. One with a deflected flap is
        not scaled. Beyond its end, a surface keeps its last height.
        """
        chord = 1.0 if measure.unflapped_chord(self.points) == 1 else self._length
        return self._heights(np.asarray(x, dtype=float), chord)

    @checked
    def resampled(self, points: int) -> "Airfoil":
        """Return the same curve in the same place, by that many cosine-spaced points."""
        if not MIN_POINTS <= points <= MAX_RESAMPLED_POINTS:
            raise InputError(
                f"the number of points must be from {MIN_POINTS} to {MAX_RESAMPLED_POINTS}, "
                f"not {points}"
            )
        nose_x = self._nose[0]
        sides = []
        for side, count in ((0, points // 2 + 1), (-1, (points + 1) // 2)):
            x = nose_x + (self.points[side, 0] - nose_x) * cosine_spacing(count)
            surface = np.column_stack([x, self._spline.heights(x)[side]])
            surface[-1] = self.points[side]
            sides.append(surface)
        return replace(self, points=np.vstack([sides[0][::-1], sides[1][1:]]))

    def solver_outline(self) -> Floats:
        """Return the (P, 2) points for either solver. Every airfoil gives the same number.

        A design gives its own points, also when it is read back from an export.
        """
        return (
            self.points if self._is_on_stations else self.resampled(len(_OUTLINE_STATIONS)).points
        )

    @property
    def _is_on_stations(self) -> bool:
        """True of a design, whose nose a spline would move: it has a radius for each surface."""
        x, z = self.points.T
        return len(x) == len(_OUTLINE_STATIONS) and bool(
            max(np.abs(x - _OUTLINE_STATIONS).max(), abs(z[len(z) // 2])) < 10.0**-DECIMALS
        )

    def _matches(self, fit: Surfaces) -> bool:
        return bool(np.abs(np.subtract(fit[1:], self.section[1:])).max() < 2 * 10.0**-DECIMALS)

    def _heights(self, x: Floats, chord: float) -> tuple[Floats, Floats]:
        upper, lower = self._spline.heights(self._nose[0] + chord * x)
        return (upper - self._nose[1]) / chord, (lower - self._nose[1]) / chord

    @cached_property
    def _nose(self) -> Floats:
        return self._spline(self._spline.nose)

    @property
    def _length(self) -> float:
        """The length runs along x, from the nose to the middle of the trailing edge."""
        return float(self.points[[0, -1], 0].mean() - self._nose[0])

    @cached_property
    def _spline(self) -> Spline:
        return Spline(self.points)
