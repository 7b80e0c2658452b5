"""A wing's span is divided three times, so that a finer wing costs no more of the solver.

The lattice has many narrow strips. The solver gets a few zones, each with the mean section, chord
and lift of its strips. NeuralFoil's lift curves are taken at probes, which stand wherever the
section or the chord changes, so that no stall hides between them.
"""

import math
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

import numpy as np

from airfoilopt.arrays import Floats, Mask
from airfoilopt.geometry.grid import cosine_spacing
from airfoilopt.geometry.wing import Station, Wing

STRIPS = 48  # on a half wing; more beside a step, and where stations or sections are close together
WHOLE_SPAN = (0.0, 1.0)
OUTER_QUARTER = 0.75  # of the way along the half wing, where the tip begins

# Of three, four and five zones, along the half span. A wing gets one for each section, so that
# no search can hide one from the solver, and two more than it has breaks, such as a flap's end.
_BORDERS = (0.45, 0.8), (0.4, OUTER_QUARTER, 0.92), (0.3, 0.55, OUTER_QUARTER, 0.92)
# Of the half span: a zone's border, and a flap's end, move to a station that is so near.
_SNAP, _ROUNDING = 0.02, 0.001
_PER_BLEND = 0.15  # of STRIPS, at least, from one section to the next
_WINGLET = 30.0  # degrees; a greater change of dihedral begins a zone
# Between two probes, the logarithm of the chord and a section's share change by no more than this.
_CHORD_STEP, _BLEND_STEP = 0.55, 0.55
_SLIVER = 0.15  # of the greatest chord. No probe stands on less: the network knows no such Re
_ASIDE = 1e-9  # of the half span, to stand on one side of a step


@dataclass(frozen=True, eq=False)
class Division:
    """Places are y, in m.

    edges, middles: of the M strips. outwards: each middle's share of the way along the surface.
    zones: (Z, M), which strips belong to each zone. flapped: which strips have the flap.
    spread: (M, P), each probe's share in each strip.
    """

    edges: Floats
    middles: Floats
    outwards: Floats
    flapped: Mask
    zones: Mask
    probes: Floats
    spread: Floats
    zone_names: tuple[str, ...]
    probe_names: tuple[str, ...]

    @property
    def flapped_zones(self) -> Mask:
        return self.zones @ self.flapped

    @property
    def probe_zones(self) -> list[int]:
        """The zone in which each probe stands."""
        strips = np.searchsorted(self.edges[1:-1], self.probes, side="right")
        return self.zones.argmax(axis=0)[strips].tolist()


def division_of(
    wing: Wing, flap_span: tuple[float, float] = WHOLE_SPAN, probed: tuple[float, ...] = ()
) -> Division:
    """flap_span: in shares of the half span. probed: the y of further probes."""
    return _divided(untwisted(wing), wing.blend_by_chord, flap_span, probed, STRIPS)


def undivided(name: str) -> Division:
    """Return the one strip, zone and probe of a wing that one section stands for."""
    middle, one, names = np.array([0.5]), np.ones((1, 1)), (name,)
    return Division(np.arange(2.0), middle, middle, middle > 0, one > 0, middle, one, names, names)


def untwisted(wing: Wing) -> tuple[Station, ...]:
    return tuple(each._replace(twist=0.0) for each in wing.stations)


@lru_cache(maxsize=16)
def _divided(
    stations: tuple[Station, ...],
    by_chord: bool,
    flap_span: tuple[float, float],
    probed: tuple[float, ...],
    strips: int,
) -> Division:
    wing = Wing("", stations, {}, by_chord)
    y, half = wing.column("y"), wing.span / 2
    way = wing.lengths / wing.lengths[-1]
    flap = [_snapped(end * half, y, _ROUNDING * half) for end in flap_span]
    steps = y[1:][(np.diff(y) == 0) & ~np.isclose(np.diff(wing.column("chord")), 0)]
    bends = y[1:-1][np.abs(np.diff(wing.column("dihedral")[:-1])) > _WINGLET]
    breaks = sorted({*flap, *steps, *bends} - {0, half})
    wanted = max(len(wing.section_names), len(breaks) + 2)
    plain = next((each for each in _BORDERS if len(each) + 1 >= wanted), _BORDERS[-1])
    usual = np.interp([_snapped(each, way, _SNAP) for each in plain], way, y).tolist()
    for each in breaks[: len(usual)]:  # each takes the place of the nearest border
        usual.remove(min(usual, key=lambda border: abs(border - each)))
    borders = np.unique([0, *usual, *breaks, half])

    edges, middles = [0.0], list[float]()
    cuts = np.unique([*y, *borders])
    tip = _snapped(float(np.interp(OUTER_QUARTER, way, y)), cuts, _ROUNDING * half)
    for inner, outer in pairwise(np.unique([*cuts, tip])):
        # Strips are even in the angle whose sine is the way, and so crowd towards the tip.
        first, last = np.arcsin(np.interp([inner, outer], y, way))
        ends = np.array([inner, outer]) + _ASIDE * half * np.array([1, -1])
        blending = np.ptp(wing.station_shares(ends) @ wing.airfoil_shares, axis=0).max(initial=0)
        count = max(round(strips * max((last - first) / (math.pi / 2), _PER_BLEND * blending)), 1)
        along: Floats = np.linspace(0, 1, 2 * count + 1)
        if inner in steps or outer in steps:  # the load changes sharply there, as at a tip
            along = cosine_spacing(len(along))
        sines = np.sin(first + along * (last - first))
        places = np.interp(sines, sines[[0, -1]], [inner, outer])
        edges, middles = [*edges, *places[2::2]], [*middles, *places[1::2]]
    at = np.array(middles)
    zones = np.searchsorted(borders[1:], at) == np.arange(len(borders) - 1)[:, None]
    probes, spread = _probes(wing, at, [*flap, *steps], probed)
    centres = np.interp(borders, y, way)
    return Division(
        np.array(edges),
        at,
        np.interp(at, y, way),
        (at > flap[0]) & (at < flap[1]),
        zones,
        probes,
        spread,
        tuple(f"zone {n} at {(a + b) / 2:.0%}" for n, (a, b) in enumerate(pairwise(centres), 1)),
        tuple(f"probe {n} at {each / half:.0%}" for n, each in enumerate(probes, 1)),
    )


def _snapped(value: float, known: Floats, reach: float) -> float:
    nearest = known[np.abs(known - value).argmin()]
    return nearest if abs(nearest - value) < reach else value


def _probes(
    wing: Wing, middles: Floats, jumps: list[float], probed: tuple[float, ...]
) -> tuple[Floats, Floats]:
    """Return the probes' places, and each one's share in each strip."""
    stations, half = wing.column("y"), wing.span / 2
    aside = _ASIDE * half
    y = np.unique(np.r_[middles, stations - aside, stations + aside].clip(aside, half - aside))
    chords = wing.along("chord", y)
    last = y[chords >= _SLIVER * chords.max()][-1]
    shares = wing.station_shares(y) @ wing.airfoil_shares
    # Probes stand evenly in this measure of how much the wing has changed since its root.
    by_chord = np.abs(np.diff(np.log(chords))) / _CHORD_STEP
    by_section = np.abs(np.diff(shares, axis=0)).max(axis=1, initial=0) / _BLEND_STEP
    change = np.r_[0, np.maximum(by_chord, by_section).cumsum()] + 1e-3 * y / half

    named = [each for each in wing.stations if each.airfoil]
    unlike = [(a, b) for a, b in pairwise(named) if a.airfoil != b.airfoil]
    jumps = [*jumps, *(a.y for a, b in unlike if a.y == b.y)]
    pure = [each.y + aside for pair in unlike for each in pair if each.y not in jumps]
    pure += [each + aside for each in probed]
    sides = [each + side * aside for each in jumps for side in (-1, 1)]
    fixed = np.unique(np.clip([aside, *pure, *sides, last], aside, last))
    probes = [fixed[0]]
    for inner, outer in pairwise(fixed):
        least, most = np.interp([inner, outer], y, change)
        count = math.ceil(most - least) if outer - inner > 3 * aside else 1
        probes += [*np.interp(np.linspace(least, most, count + 1)[1:-1], change, y), outer]
    known, wanted = np.interp(probes, y, change), np.interp(middles, y, change)
    spread = [np.interp(wanted, known, each) for each in np.eye(len(probes))]
    return np.array(probes), np.transpose(spread)
