"""What a glider does with each of N sections: glide, sink, climb and cross-country speed."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from airfoilopt.arrays import Floats
from airfoilopt.flight.curves import greatest, interpolated
from airfoilopt.flight.glider import GRAVITY, Glider

TIGHTEST_CIRCLE = 30.0  # m, in radius
# A pilot passes by a thermal that gives next to no climb. The search for a better one leaves
# this share of the speed that the day's best thermal gives.
PASSING_BY = 1 / 3

_BANK_ITERATIONS = 6  # each gains a digit
_WEAKEST_CLIMB = 0.05  # m/s
_ROUNDING = 0.995  # the least lift is rounded, and max_speed must still lie in the polar
_QUOTED_RADIUS = 60.0  # m
_LEAP = 1.15  # times the profile drag at the lift before
_MOST_LEAPS = 4


class Thermal(NamedTuple):
    """Its updraft is in m/s 60 m from the centre, and falls off by so many m/s for each metre."""

    updraft: float
    fall_off: float

    def updraft_at(self, radius: Floats) -> Floats:
        return self.updraft - self.fall_off * (radius - _QUOTED_RADIUS)

    def __str__(self) -> str:
        names = [name for name, thermal in THERMALS.items() if thermal == self]
        return names[0] if names else f"{self.updraft:g} m/s less {self.fall_off:g} a metre"


# Horstmann's four. A is narrow and B wide; 1 is weak and 2 strong.
THERMALS = {
    "A1": Thermal(1.75, 0.025),
    "A2": Thermal(3.5, 0.032),
    "B1": Thermal(1.75, 0.0045),
    "B2": Thermal(3.5, 0.006),
}
USUAL_THERMAL = "A1"
# Quast's shares of the distance flown.
USUAL_WEATHER = {"A1": 0.08, "A2": 0.42, "B1": 0.08, "B2": 0.42}


class SpeedPolar:
    """A glider's flight, from the wing's (N, K) drag at its lifts, up to the (N,) usable lift.

    between: the (N, B) lifts and drags of any points between those lifts.
    cl, speed, sink, glide_ratio: (N, K + B). The K go from the fastest flight to the slowest, and
        are NaN from there. Speeds are in m/s.
    """

    def __init__(
        self,
        glider: Glider,
        wing_cd: Floats,
        max_usable_cl: Floats,
        between: tuple[Floats, Floats] | None = None,
    ) -> None:
        self.glider, self._wing_cd, self._usable = glider, wing_cd, max_usable_cl[:, None]
        self.cl = lifts_to_solve(glider, max_usable_cl)
        self.glide_ratio = self._glide_ratio(self.cl)
        if between:
            cl = np.where(between[0] < self._usable, between[0], np.nan)
            self.cl = np.hstack([self.cl, cl])
            self.glide_ratio = np.hstack([self.glide_ratio, glider.glide_ratio(cl, between[1])])
        self.speed = glider.speed(self.cl)
        self.sink = self.speed / self.glide_ratio

    def glide_ratio_at(self, speeds: Floats) -> Floats:
        """Return the (N, M) glide ratios at (M,) speeds in m/s; NaN at those that it cannot fly."""
        cl = self.glider.lift(speeds)
        flown = (cl >= _ROUNDING * self.glider.least_lift) & (cl <= self._usable)
        return np.where(flown, self._glide_ratio(cl), np.nan)

    def circling_sink(self, radius: float) -> Floats:
        """Return the least sink in m/s in a circle of that radius in m; NaN if none is so tight."""
        sine = self.speed**2 / (GRAVITY * radius)
        return -greatest(-self.sink / np.where(sine < 1, 1 - sine**2, np.nan) ** 0.75)

    def climb(self, thermal: Thermal) -> Floats:
        """Return the climb in m/s at the best lift and bank. It is negative where it sinks."""
        vertical_bank_radius = self.speed**2 / GRAVITY
        # In a turn, r = V² / (g sin φ) and w = w₀ / cos^1.5 φ (docs/flight.md, Thermals).
        # The climb's derivative by φ then vanishes where tan³ φ = pull √cos φ.
        pull = thermal.fall_off * vertical_bank_radius / (1.5 * self.sink)
        tangent = np.cbrt(pull)
        for _ in range(_BANK_ITERATIONS):
            tangent = np.cbrt(pull / np.sqrt(np.hypot(1, tangent)))
        radius = np.maximum(vertical_bank_radius * np.hypot(1, 1 / tangent), TIGHTEST_CIRCLE)
        sink = self.sink / (1 - (vertical_bank_radius / radius) ** 2) ** 0.75
        return greatest(thermal.updraft_at(radius) - sink)

    def cross_country_speed(
        self, weather: Iterable[tuple[Thermal, float]], *, always: bool = False
    ) -> Floats:
        """Return MacCready's speed in m/s, over thermals and their shares of the distance.

        NaN for a glider that can climb in none. With `always` it crawls instead, the slower the
        more it sinks, which leaves a search a slope to follow.
        """
        thermals, shares = zip(*weather, strict=True)
        speeds = self.mean_speeds(thermals, always=always)
        flown = np.fmax(speeds, PASSING_BY * np.fmax.reduce(speeds))
        return sum(shares) / (np.array(shares)[:, None] / flown).sum(axis=0)

    def mean_speeds(self, thermals: Iterable[Thermal], *, always: bool = False) -> Floats:
        """Return the (T, N) speeds in m/s on each thermal alone; NaN where it cannot climb."""
        climb = np.array([self.climb(each) for each in thermals])[..., None]
        if always:
            climb = np.maximum(climb, _WEAKEST_CLIMB) / (1 + np.maximum(_WEAKEST_CLIMB - climb, 0))
        climb = np.where(climb > 0, climb, np.nan)
        return np.fmax.reduce(self.speed * climb / (climb + self.sink), axis=2)

    def _glide_ratio(self, cl: Floats) -> Floats:
        return self.glider.glide_ratio(cl, interpolated(self.glider.lifts, self._wing_cd, cl))


def lifts_to_solve(glider: Glider, max_usable_cl: Floats) -> Floats:
    """Return (N, K) of the glider's lifts, which end with the usable one itself, and then NaN."""
    before, usable = np.r_[0, glider.lifts[:-1]], max_usable_cl[:, None]
    return np.where(usable > before, np.minimum(glider.lifts, usable), np.nan)


def at_whole_steps(glider: Glider, lifts: Floats, values: Floats) -> Floats:
    """Carry values at the `lifts_to_solve` on to the end of the last step, in a straight line."""
    slopes = np.diff(values, prepend=0) / np.diff(lifts, prepend=0)
    return np.where(lifts < glider.lifts, values + slopes * (glider.lifts - lifts), values)


def lifts_within_leaps(glider: Glider, profile_cd: Floats) -> Floats:
    """Return (N, B) lifts half way up the first steps in which the drag leaps, and then NaN.

    A laminar section climbs best just before its drag bucket ends, which may be within a step.
    """
    least = np.nan_to_num(profile_cd, nan=np.inf).argmin(axis=1, keepdims=True)
    leaps = profile_cd[:, 1:] > _LEAP * profile_cd[:, :-1]
    leaps &= np.arange(leaps.shape[1]) >= least
    halfway = ((glider.lifts[:-1] + glider.lifts[1:]) / 2).round(4)
    return np.sort(np.where(leaps, halfway, np.nan), axis=1)[:, :_MOST_LEAPS]
