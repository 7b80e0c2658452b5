"""What a builder asks of a flown wing: where it stalls, and how its flap is set and loaded."""

from itertools import groupby
from typing import NamedTuple

import numpy as np

from airfoilopt.arrays import Floats
from airfoilopt.errors import InputError
from airfoilopt.flight.glider import GRAVITY, KMH
from airfoilopt.problem.evaluation import Evaluation

_NEAR_THE_STALL = 0.02  # in CL
_SMOOTHING = 0.02  # of the wing's area, so that no sliver is named as where the stall begins


class SpanLoading(NamedTuple):
    """A wing in straight flight at a CL, a speed in km/h and a flap's angle in degrees.

    y, lifts, peaks: each strip's place in m from the middle, its local lift and its greatest.
    """

    cl: float
    speed: float
    flap: float
    y: Floats
    lifts: Floats
    peaks: Floats


class Stall(NamedTuple):
    """A wing's stall, at its CL and its speed in km/h at the aircraft's own mass.

    place: where it begins, in m from the middle. reach: the ends of the part that follows at once.
    tip_margin: the local lift that the outer quarter has in hand; zero if the stall begins there.
    """

    cl: float
    speed: float
    place: float
    reach: tuple[float, float]
    tip_margin: float
    loading: SpanLoading


class FlapSetting(NamedTuple):
    """An angle in degrees, positive down, and the speeds in km/h between which it is flown."""

    flap: float
    slowest: float
    fastest: float


class ServoTorque(NamedTuple):
    """In N m for each metre of flap, with the speed in km/h and the flap's angle in degrees."""

    torque: float
    speed: float
    flap: float


def stall_of(evaluation: Evaluation) -> Stall | None:
    """Find the wing's stall, or return None without a wing or if it has no lift curve."""
    if not evaluation.wing or evaluation.unsolved:
        return None
    wing = evaluation.performance.wing
    peaks, flap = wing.peaks(wing.stall_curve), wing.flap_in(wing.stall_curve)
    if not (cl := wing.stall_with(peaks, flap).item()) > 0:
        return None
    loading, (areas,) = _loading_at(evaluation, cl, flap.item()), wing.planform.lattice.areas
    way = (areas.cumsum() - areas / 2) / areas.sum()
    window = areas * np.exp(-(((way[:, None] - way) / _SMOOTHING) ** 2) / 2)
    in_hand = loading.peaks - loading.lifts
    around = (window @ in_hand / window.sum(axis=1)).argmin()
    first = np.where(np.abs(way - way[around]) < 2 * _SMOOTHING, in_hand, np.inf).argmin()
    apart = (in_hand > max(in_hand[first], 0) + _NEAR_THE_STALL).cumsum()
    reach = loading.y[np.flatnonzero(apart == apart[first])[[0, -1]]].tolist()
    place, margin = float(loading.y[first]), evaluation.figures["tip_margin"]
    return Stall(loading.cl, loading.speed, place, (reach[0], reach[1]), margin, loading)


def span_loading(evaluation: Evaluation, speed: float) -> SpanLoading:
    """Return a wing's at that speed in km/h and the aircraft's own mass, with the flap as flown."""
    flown = evaluation.speed_polar[::-1]
    speeds, flaps = ([each[key] for each in flown] for key in ("speed", "flap"))
    stall = stall_of(evaluation)
    if not (stall and flown and stall.speed - 0.05 <= speed <= speeds[-1] + 0.05):
        within = (
            f"from {stall.speed:.1f} to {speeds[-1]:.1f} km/h" if stall and flown else "at none"
        )
        raise InputError(f"speed: the wing flies {within}, and not at {speed:g}")
    cl = evaluation.evaluator.study.glider.lift(np.array(speed / KMH)).item()
    return _loading_at(evaluation, cl, flaps[np.abs(np.subtract(speeds, speed)).argmin()])


def _loading_at(evaluation: Evaluation, cl: float, flap: float) -> SpanLoading:
    wing = evaluation.performance.wing
    lifts = wing.loading.local_lifts(np.array([[cl]]), flap)[0, 0]
    speed, (peaks,) = KMH * wing.glider.speed(np.array(cl)).item(), wing.peaks(wing.stall_curve)
    return SpanLoading(
        cl / wing.size.item(), speed, flap, wing.planform.division.middles, lifts, peaks
    )


def flap_schedule(evaluation: Evaluation, mass: float | None = None) -> list[FlapSetting]:
    """Return the settings from slow to fast. They meet half way between two solved speeds."""
    flown = evaluation.speed_polar_at(mass)[::-1] if evaluation.evaluator.study.flap else []
    if not flown:
        return []
    speeds = np.array([each["speed"] for each in flown])
    edges = np.r_[speeds[0], (speeds[:-1] + speeds[1:]) / 2, speeds[-1]].tolist()
    settings = []
    for angle, alike in groupby(range(len(flown)), key=lambda n: round(flown[n]["flap"], 1)):
        rows = list(alike)
        settings.append(FlapSetting(angle + 0.0, edges[rows[0]], edges[rows[-1] + 1]))
    return settings


def servo_torque(evaluation: Evaluation) -> ServoTorque | None:
    """Return the greatest hinge moment in straight flight, of any zone, air and mass.

    It is the coefficient times q c², and in straight flight q is the wing loading over CL.
    """
    study = evaluation.evaluator.study
    if not (study.flap and evaluation.speed_polar):
        return None
    wing, found = evaluation.performance.wing, []
    for mass in (None, *study.masses):
        glider, zones = wing.speed_polar(mass).glider, [x for x in wing.zones if x.flapped]
        chords = np.array([each.chord.item() for each in zones]) * glider.area / glider.span
        coefficients = np.abs(wing.flown("hinge_moment", mass, flapped=True)[:, :, 0])
        pressure = glider.mass * GRAVITY / (glider.area * wing.lifts[0])
        torques = np.fmax.reduce(coefficients * chords[:, None, None] ** 2, axis=(0, 1)) * pressure
        if np.isfinite(torques).any():
            columns = torques, KMH * glider.speed(wing.lifts[0]), wing.flap_angles(mass)[0]
            found.append(ServoTorque(*(float(x[np.nanargmax(torques)]) for x in columns)))
    return max(found, default=None)
