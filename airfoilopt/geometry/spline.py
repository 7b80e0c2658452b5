"""A smooth curve through an outline's points."""

import numpy as np

from airfoilopt.arrays import Floats

# Samples between two neighbouring points, where the curve is searched rather than solved.
_SAMPLES_PER_SEGMENT = 8
# Enough to shrink a bracket of one sample to rounding error.
_BISECTIONS = 48


class Spline:
    """x(s) and y(s) as cubic splines of the length s along the polygon, as in XFOIL.

    `nose` is s at the leftmost point: the upper surface lies before it, the lower one after.
    """

    def __init__(self, points: Floats) -> None:
        from scipy.interpolate import CubicSpline

        steps = np.hypot(*np.diff(points, axis=0).T)
        knots = np.concatenate([[0.0], np.cumsum(steps)])
        distinct = np.diff(knots, prepend=-1.0) > 1e-12 * knots[-1]
        self._knots = knots[distinct]
        self._curve = CubicSpline(self._knots, points[distinct])
        self._length = float(self._knots[-1])
        turns = CubicSpline(self._knots, points[distinct, 0]).derivative().roots(extrapolate=False)
        candidates = np.concatenate([turns[np.isfinite(turns)], self._knots])
        self.nose = float(candidates[np.argmin(self(candidates)[:, 0])])

    def __call__(self, s: Floats | float) -> Floats:
        return self._curve(s)

    def farthest_from(self, point: Floats) -> Floats:
        """The point of the curve that is farthest from the given one."""
        from scipy.optimize import brentq

        def receding(s: float) -> float:
            return float((self(s) - point) @ self._curve(s, 1))

        s = _subdivided(self._knots)
        i = int(np.argmax(np.hypot(*(self(s) - point).T)))
        before, after = s[max(i - 1, 0)], s[min(i + 1, len(s) - 1)]
        if receding(before) > 0 > receding(after):
            return self(brentq(receding, before, after, xtol=1e-15))
        return self(s[i])

    def heights(self, x: Floats) -> tuple[Floats, Floats]:
        """y of both surfaces at x. Beyond its end, a surface keeps its last height."""
        return self._height(x, end=0.0), self._height(x, end=self._length)

    def _height(self, x: Floats, end: float) -> Floats:
        between = self._knots[(self._knots - self.nose) * (end - self.nose) > 0]
        s = _subdivided(np.append(self.nose, between if end > self.nose else between[::-1]))
        # Where a surface doubles back, the part nearest the nose counts.
        reach = np.maximum.accumulate(self(s)[:, 0])
        after = np.searchsorted(reach, x)
        fore, aft = s[np.clip(after - 1, 0, len(s) - 1)], s[np.clip(after, 0, len(s) - 1)]
        for _ in range(_BISECTIONS):
            middle = (fore + aft) / 2
            short = self(middle)[..., 0] < x
            fore, aft = np.where(short, middle, fore), np.where(short, aft, middle)
        return self(aft)[..., 1]


def _subdivided(knots: Floats) -> Floats:
    positions = np.arange((len(knots) - 1) * _SAMPLES_PER_SEGMENT + 1) / _SAMPLES_PER_SEGMENT
    return np.interp(positions, np.arange(len(knots)), knots)
