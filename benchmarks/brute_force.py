"""A glider flown by brute force, to check the product's designs with none of its flight code.

XFOIL solves the blended section of five strips at every speed, in each air and with each flap.
The span loading is Prandtl's lifting line's, where the product has a lattice. A turbulator has no
drag of its own here, which favours the existing sections: the designs seldom have one.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.interpolate import PchipInterpolator

from airfoilopt import Condition, Xfoil
from solvers.interface import flows_of

DENSITY, VISCOSITY, GRAVITY = 1.225, 1.789e-5, 9.80665
LIFTS = np.r_[0.06, 0.08, 0.11, np.arange(0.15, 0.5, 0.05), np.arange(0.5, 1.55, 0.1)]
AIRS = (7, 11)
# Horstmann's updraft at 60 m and its fall-off, and Quast's share of the distance.
WEATHER = ((1.75, 0.025, 0.08), (3.5, 0.032, 0.42), (1.75, 0.0045, 0.08), (3.5, 0.006, 0.42))


class Aircraft(NamedTuple):
    """The rest of a glider.

    tunnel_lift: a section's measured greatest lift, from XFOIL's peak and its thickness.
    worth_trying: tells at which of the lifts an angle of the flap may be the best.
    """

    mass: float
    drag_area: float
    tail_span: float
    tail_arm: float
    balance: float
    fastest: float
    stall_angles: tuple[float, float]
    tunnel_lift: Callable[[float, float], float]
    flaps: tuple[float, ...] = (0.0,)
    hinge: float | None = None
    worth_trying: Callable[[float, np.ndarray], np.ndarray] = lambda flap, lifts: lifts > 0


class Flight(NamedTuple):
    """The speed polar in m/s, from the fastest flight to the slowest."""

    speed: np.ndarray
    sink: np.ndarray
    stall_cl: float

    def sink_at(self, kmh):
        return np.interp(np.divide(kmh, 3.6), self.speed[::-1], self.sink[::-1], right=np.nan)

    def climb(self, updraft, fall_off):
        bank = np.radians(np.arange(10, 65, 0.25))[:, None]
        radius = self.speed**2 / (GRAVITY * np.sin(bank))
        return np.max(updraft - fall_off * (radius - 60) - self.sink / np.cos(bank) ** 1.5)

    @property
    def cross_country(self):
        hours = 0.0
        for *thermal, share in WEATHER:
            climb = self.climb(*thermal)
            hours += share / np.max(3.6 * self.speed * climb / (climb + self.sink))
        return 1 / hours


def fly(wing, aircraft: Aircraft, trip: float = 1.0) -> Flight:
    """trip: where the lower surface has a turbulator, over the chord."""
    nodes, weights = (each[5:] for each in np.polynomial.legendre.leggauss(10))
    places = nodes * wing.span / 2
    chords, sections = wing.along("chord", places), [wing.airfoil_at(y) for y in places]
    shares = weights * chords / (weights @ chords)
    unit_speed = np.sqrt(2 * aircraft.mass * GRAVITY / (DENSITY * wing.area))
    root_reynolds = DENSITY * unit_speed * chords / VISCOSITY
    lifts = LIFTS[np.searchsorted(LIFTS, (unit_speed * 3.6 / aircraft.fastest) ** 2) - 1 :]

    with Xfoil() as xfoil:

        def solved(strip, what, flows, flap=0.0):
            common = {"flap": flap, "hinge": aircraft.hinge if flap else None}
            common["transition_lower"] = trip
            asked = flows_of([Condition(**each, **common) for each in flows])
            points = xfoil.sweep([sections[strip].solver_outline()], asked).points(0)
            return np.array([[getattr(each, name) for each in points] for name in what])

        zero_lift, greatest = [], []
        for strip, reynolds in enumerate(root_reynolds):
            low, high = np.arange(2, 4, 0.5), np.arange(*aircraft.stall_angles, 0.5)
            (cl,) = solved(strip, ["cl"], [{"reynolds": reynolds, "alpha": x} for x in low])
            zero_lift.append(np.nanmean(low - np.degrees(cl / (2 * np.pi))))
            flows = [{"reynolds": reynolds, "alpha": x} for x in high]
            (cl,) = solved(strip, ["cl"], flows, max(aircraft.flaps))
            greatest.append(aircraft.tunnel_lift(np.nanmax(cl), sections[strip].thickness))
        fine = np.geomspace(lifts[0], 2, 2000)
        stalled = (lifting_line(wing, places, zero_lift, fine)[0] > greatest).any(axis=1)
        stall = fine[stalled.argmax()]
        lifts = np.r_[lifts[lifts < 0.9 * stall - 0.02], 0.9 * stall]
        local, induced = lifting_line(wing, places, zero_lift, lifts)

        drags = []
        for flap in aircraft.flaps:
            tried = aircraft.worth_trying(flap, lifts)
            profile, moment = np.where(tried, np.zeros((2, 1)), np.nan)
            for strip, air in np.ndindex(len(places), len(AIRS)):
                flows = [
                    {"reynolds": root_reynolds[strip] / whole**0.5, "cl": cl, "ncrit": AIRS[air]}
                    for whole, cl in zip(lifts[tried], local[tried, strip], strict=True)
                ]
                found = solved(strip, ["cd", "cm"], flows, flap)
                # One point that XFOIL cannot solve in one strip would cost the whole wing a speed.
                if (failed := np.flatnonzero(np.isnan(found[0]))).size:
                    rougher = [flows[n] | {"ncrit": AIRS[air] - 1} for n in failed]
                    found[:, failed] = solved(strip, ["cd", "cm"], rougher, flap)
                cd, cm = found * shares[strip] / len(AIRS)
                profile[tried] += cd
                moment[tried] += cm * chords[strip] / (shares @ chords)
            pitch = moment + (aircraft.balance - 0.25) * lifts
            tail_lift = pitch * wing.mean_aerodynamic_chord / aircraft.tail_arm
            spans = aircraft.tail_span**-2 - wing.span**-2
            drags.append(profile + tail_lift**2 * wing.area * spans / np.pi)

    drag = np.fmin.reduce(drags) + induced + aircraft.drag_area / wing.area
    known = np.isfinite(drag)
    cl = np.geomspace(*lifts[known][[0, -1]], 400)
    speed = unit_speed / cl**0.5
    return Flight(speed, speed * PchipInterpolator(lifts[known], drag[known])(cl) / cl, stall)


def lifting_line(wing, places, zero_lift, lifts):
    """The local lifts at those places, and the induced drag, at each of the wing's lifts."""
    angles = np.linspace(np.pi, 0, 241)
    edges, y = (wing.span / 2 * np.cos(x) for x in (angles, (angles[1:] + angles[:-1]) / 2))
    chord = wing.along("chord", abs(y))
    twist = np.radians(wing.along("twist", abs(y)) - np.interp(abs(y), places, zero_lift))
    downwash = -np.diff(1 / (y[:, None] - edges), axis=1) / (4 * np.pi)
    matrix = np.diag(1 / (np.pi * chord)) + downwash
    per_radian, twisted = np.linalg.solve(matrix, np.c_[np.ones(len(y)), twist]).T
    widths = 2 * np.diff(edges) / wing.area
    circulation = twisted + np.outer((lifts - twisted @ widths) / (per_radian @ widths), per_radian)
    local = np.array([np.interp(places, y, 2 * each / chord) for each in circulation])
    return local, (circulation * (circulation @ downwash.T)) @ widths
