"""A wing has stations from root to tip, and holds its airfoils by name."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, reduce
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np

from airfoilopt.arrays import Floats
from airfoilopt.errors import InputError
from airfoilopt.geometry.airfoil import Airfoil
from airfoilopt.text import one_line

MAX_STATIONS = 500
MAX_TWIST = 45.0  # degrees, either way
# In degrees. A wing is a function of y, so an upright panel leans out a little.
MAX_DIHEDRAL = 89.9
WINGLET_DIHEDRAL = 60.0  # degrees; a steeper tip is a winglet
# A control's ends are shares of the half span, to so many decimals.
SHARE_DECIMALS = 6

# Where each of "flap", "aileron" and "elevator" begins and ends. A flaperon is two that overlap.
Controls = Mapping[str, tuple[float, float]]

# The share of each airfoil in a blend, by its name: one number, or (N,) for N designs.
Shares = Mapping[str, Floats | float]


def blend(parts: Mapping[str, Floats], shares: Shares) -> Floats:
    """Return the weighted sum of sections' heights or outlines, with a row for each design."""
    return reduce(np.add, ((parts[name].T * share).T for name, share in shares.items()))


def leaned_out(y: float, inner_y: float, rise: float) -> float:
    """Return the y of a panel's outer end, moved out if the panel would be too steep."""
    return max(y, inner_y + abs(rise) / math.tan(math.radians(MAX_DIHEDRAL)))


def mean_aerodynamic_chord(y: Floats, chords: Floats) -> Floats:
    """Return the mean of the chord over the area, for (..., K) stations."""
    inner, outer = chords[..., :-1], chords[..., 1:]
    squares = (inner**2 + inner * outer + outer**2) / 3
    return np.asarray((squares * np.diff(y)).sum(axis=-1) / np.trapezoid(chords, y))


class Station(NamedTuple):
    """A place on the right half, in metres and degrees. A panel is a ruled surface.

    y: from the plane of symmetry, seen from above. offset: of the leading edge, aft.
    twist: nose up, about the quarter chord. dihedral: of the panel outboard, from the horizontal.
    hinge: of the flap, over the chord.
    airfoil: a name among the wing's airfoils, or None for a blend of its neighbours'.
    """

    y: float
    chord: float
    offset: float = 0.0
    twist: float = 0.0
    dihedral: float = 0.0
    hinge: float | None = None
    airfoil: str | None = None


@dataclass(frozen=True, eq=False)
class Wing:
    """Its stations begin at y = 0 and rise. Two may share a place, where the wing has a step.

    airfoils: by name, the root's first. One that a file names but that was not found is left out.
    blend_by_chord: airfoils blend as the chord changes, as in PlanformCreator2, and not by place.
    warnings: whatever was assumed or left out when it was read.
    original: the text of the PlanformCreator2 file that it came from, to write it again.
    files: all that it was read from. mass_and_balance: the keys of [aircraft] that they state.
    mark: ends the names of its new shapes in an export, to tell them from any others.
    controls: those that its file or its study names.
    """

    name: str
    stations: tuple[Station, ...]
    airfoils: Mapping[str, Airfoil]
    blend_by_chord: bool = False
    warnings: tuple[str, ...] = ()
    original: str = ""
    files: tuple[Path, ...] = ()
    mass_and_balance: Mapping[str, float] = field(default_factory=dict)
    mark: str = ""
    controls: Controls = field(default_factory=dict)

    @property
    def span(self) -> float:
        """From tip to tip, seen from above, in m."""
        return 2 * self.stations[-1].y

    @property
    def area(self) -> float:
        """The area of both halves, seen from above, in m²."""
        return 2 * float(np.trapezoid(self.column("chord"), self.column("y")))

    @property
    def mean_aerodynamic_chord(self) -> float:
        """The mean of the chord over the area, in m."""
        return float(mean_aerodynamic_chord(self.column("y"), self.column("chord")))

    @property
    def mean_chord_offset(self) -> float:
        """How far aft of the root's nose the mean aerodynamic chord begins, in m."""
        chord, offset = self.column("chord"), self.column("offset") - self.stations[0].offset
        # Simpson's rule is exact for the product of two straight lines.
        ends, middles = chord * offset, (chord[:-1] + chord[1:]) * (offset[:-1] + offset[1:])
        return float((ends[:-1] + middles + ends[1:]) @ np.diff(self.column("y"))) / (3 * self.area)

    @property
    def heights(self) -> Floats:
        """The heights of the stations above the root, in m."""
        slopes = np.tan(np.radians(self.column("dihedral")[:-1]))
        return np.concatenate([[0.0], np.cumsum(np.diff(self.column("y")) * slopes)])

    @property
    def lengths(self) -> Floats:
        """How far the stations are from the root along the panels, seen from the front, in m."""
        return np.r_[0.0, np.hypot(np.diff(self.column("y")), np.diff(self.heights)).cumsum()]

    @property
    def outline(self) -> Floats:
        """The (y, x) of the right half from above, (2K, 2): out along its nose, and back."""
        y, front, chord = map(self.column, ("y", "offset", "chord"))
        return np.column_stack([np.r_[y, y[::-1]], np.r_[front, (front + chord)[::-1]]])

    @property
    def flap_span(self) -> tuple[float, float]:
        """What a study's flap covers unless it says otherwise, in shares of the half span.

        That is the wing's elevator, flap or aileron, or else all of it up to any winglet.
        """
        named = (self.controls[x] for x in ("elevator", "flap", "aileron") if x in self.controls)
        panels = (b.y for a, b in pairwise(self.stations) if abs(a.dihedral) <= WINGLET_DIHEDRAL)
        end = max(panels, default=0.0) or self.span / 2
        return next(named, (0.0, round(2 * end / self.span, SHARE_DECIMALS)))

    @property
    def hinged_parts(self) -> Controls:
        """Its controls, if it has a hinge. A hinge with no control named is a flap's."""
        return (self.controls or {"flap": self.flap_span}) if self.hinge_at(0) else {}

    @property
    def has_flap(self) -> bool:
        """Whether a part of its trailing edge moves alike on both sides, as ailerons do not."""
        return bool(self.hinged_parts.keys() - {"aileron"})

    @property
    def split_stations(self) -> list[Station]:
        """Its stations, with one more wherever a control ends within a panel."""
        stations, half = list(self.stations), self.span / 2
        for end in sorted({end for ends in self.hinged_parts.values() for end in ends}):
            if min(abs(each.y / half - end) for each in stations) > 10.0**-SHARE_DECIMALS:
                stations.append(self.station_at(end * half))
        return sorted(stations, key=lambda each: each.y)

    @property
    def section_names(self) -> list[str]:
        """The airfoils that the stations name, each once, from the root outwards."""
        return list(dict.fromkeys(each.airfoil for each in self.stations if each.airfoil))

    @property
    def neighbours(self) -> list[tuple[str, str]]:
        """The pairs of airfoils that blend, from the root outwards."""
        names = [each.airfoil for each in self.stations if each.airfoil]
        return list(dict.fromkeys((a, b) for a, b in pairwise(names) if a != b))

    @property
    def missing(self) -> str:
        """The named airfoils that were not found, as a list for a message; else empty."""
        return ", ".join(one_line(x) for x in self.section_names if x not in self.airfoils)

    def column(self, name: str) -> Floats:
        """Return one number of every station. A hinge that is not given is NaN."""
        return np.array([getattr(each, name) for each in self.stations], dtype=float)

    def along(self, name: str, y: Floats | float) -> Floats:
        """Return the "chord", "offset" or "twist" at those places on the half span."""
        if name == "twist":
            return self.station_shares(y) @ self.column(name)
        return np.asarray(np.interp(y, self.column("y"), self.column(name)))

    def length_to(self, y: Floats | float) -> Floats:
        """Return how far those places on the half span are from the root along the panels."""
        return np.asarray(np.interp(y, self.column("y"), self.lengths))

    def station_at(self, y: float) -> Station:
        """Return a station within a panel that leaves the wing as it is."""
        chord, offset, twist = (float(self.along(x, y)) for x in ("chord", "offset", "twist"))
        inner = self.stations[max(sum(each.y <= y for each in self.stations) - 1, 0)]
        return Station(y, chord, offset, twist, inner.dihedral)

    def controls_at(self, y: float) -> list[str]:
        """Return the `hinged_parts` that reach that place on the half span."""
        share, near = 2 * y / self.span, 10.0**-SHARE_DECIMALS
        return [x for x, (a, b) in self.hinged_parts.items() if a - near <= share <= b + near]

    def station_shares(self, y: Floats | float) -> Floats:
        """Return each station's share of the twist and of the section there, (..., stations).

        Straight lines join two stations, so the one of greater chord reaches further. At a step
        the outer station counts.
        """
        places, chords = self.column("y"), self.column("chord")
        row = np.expand_dims(np.interp(y, places, np.arange(len(places))), -1)
        reach = (1 - np.abs(row - np.arange(len(places)))).clip(min=0) * chords.clip(min=1e-12)
        return reach / reach.sum(axis=-1, keepdims=True)

    @cached_property
    def airfoil_shares(self) -> Floats:
        """Each airfoil's share at each station, (stations, `section_names`).

        A station that names none has the section of a straight panel between those that do.
        """
        names, named = self.section_names, [each for each in self.stations if each.airfoil]
        shares = np.zeros((len(self.stations), len(names)))
        for row, (y, chord, *_) in enumerate(self.stations if named else ()):
            inner = next((x for x in self.stations[row::-1] if x.airfoil), named[0])
            outer = next((x for x in self.stations[row:] if x.airfoil), named[-1])
            way = (y - inner.y) / (outer.y - inner.y) if outer.y > inner.y else 0.0
            share = way and way * outer.chord / ((1 - way) * inner.chord + way * outer.chord)
            if self.blend_by_chord and not np.isclose(inner.chord, outer.chord):
                share = float(np.clip((chord - inner.chord) / (outer.chord - inner.chord), 0, 1))
            shares[row, names.index(str(inner.airfoil))] += 1 - share
            shares[row, names.index(str(outer.airfoil))] += share
        return shares

    def hinge_at(self, y: float) -> float | None:
        """Return the hinge over the chord. Between two stations that have one, it is straight."""
        places, hinges, chords = map(self.column, ("y", "hinge", "chord"))
        if not (given := np.isfinite(hinges)).any():
            return None
        if not places[given][0] < y < places[given][-1]:
            return float(np.interp(y, places[given], hinges[given]))
        aft = np.interp(y, places[given], (self.column("offset") + hinges * chords)[given])
        return float((aft - self.along("offset", y)) / self.along("chord", y))

    def shares(self, y: float) -> dict[str, float]:
        """Return the airfoils that blend at that place, by name, and the share of each."""
        shares = (self.station_shares(y) @ self.airfoil_shares).round(12).tolist()
        return {name: x for name, x in zip(self.section_names, shares, strict=True) if x > 0}

    def airfoil_at(self, y: float) -> Airfoil:
        """Return the section at that place: one of the airfoils, or the blend of two."""
        if not (shares := self.shares(y)):
            raise InputError(f"the wing {self.name!r} names no airfoil")
        if len(shares) == 1:
            return self.airfoil_named(*shares)
        outlines = {name: self.airfoil_named(name).solver_outline() for name in shares}
        title = " and ".join(f"{x:.0%} {name}" for name, x in shares.items())
        return Airfoil(title, blend(outlines, shares))

    def shaped_like(self, other: "Wing") -> "Wing":
        """Return this planform with the other wing's airfoils and twist."""
        twist = other.along("twist", self.column("y") * other.span / self.span).tolist()
        stations = (each._replace(twist=x) for each, x in zip(self.stations, twist, strict=True))
        return replace(self, stations=tuple(stations), airfoils=other.airfoils)

    def airfoil_named(self, name: str) -> Airfoil:
        if name not in self.airfoils:
            raise InputError(f"the airfoil {name!r} of the wing {self.name!r} was not found")
        return self.airfoils[name]
