"""The planforms of N wings, and how they are loaded at any lift and any angle of the flap."""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple, Self

import numpy as np

from airfoilopt.arrays import Floats
from airfoilopt.flight.division import WHOLE_SPAN, Division, division_of, undivided, untwisted
from airfoilopt.flight.glider import Glider
from airfoilopt.flight.lattice import Lattice
from airfoilopt.geometry.designs import Geometry
from airfoilopt.geometry.wing import Station, Wing

_FLAP_EFFICIENCY = 0.85  # the boundary layer takes the rest of what thin-airfoil theory promises
# Beyond the first of each pair the figures are rough, and beyond the second they mean little.
_ASPECT_RATIOS, _SWEEPS = (4.0, 2.5), (35.0, 50.0)


class Loading(NamedTuple):
    """The loads of N wings, in three parts: for a unit of CL, at no CL, and for a degree of flap.

    lifts: (N, 3, M), of the strips. drag: (N, 3, 3), the induced CD of each pair of parts.
    moment: (N, 3), of the strips' lifts about the quarter of the mean aerodynamic chord, on S/b.
    """

    lifts: Floats
    drag: Floats
    moment: Floats

    def local_lifts(self, cl: Floats, flap: Floats | float, mix: Floats | None = None) -> Floats:
        """Return (N, K, M) at (N, K) lifts and angles; or their means by the (N, Z, M) `mix`."""
        lifts = self.lifts if mix is None else self.lifts @ mix.swapaxes(1, 2)
        return _parts(cl, flap) @ lifts

    def induced_drag(self, cl: Floats, flap: Floats | float) -> Floats:
        parts = _parts(cl, flap)
        return (parts @ self.drag * parts).sum(axis=-1)

    def pitch(self, cl: Floats, flap: Floats | float) -> Floats:
        return (_parts(cl, flap) * self.moment[:, None]).sum(axis=-1)


class Place(NamedTuple):
    """A zone or a probe of N wings, where a section is solved.

    chord: (N, 1), over the aircraft's S/b. hinge: over the chord.
    shares: of the design's sections in it. zone: its own number, or that of the zone around it.
    """

    name: str
    chord: Floats
    hinge: Floats
    shares: dict[str, Floats]
    flapped: bool
    zone: int


@dataclass(frozen=True, eq=False)
class Planform:
    """The M strips of N wings. Where the wings are alike, N is 1.

    Lengths are over the aircraft's S/b, and areas and coefficients refer to its S.
    lattice: with a row for each wing.
    twists: (N, M, stations), each station's share of each strip's twist.
    mix: (N, Z, M), each strip's share of each zone's area.
    sections: (N, Z + P, 2 + sections), the chord, the hinge and the blend of each zone and probe.
    """

    division: Division
    names: tuple[str, ...]
    lattice: Lattice
    twists: Floats
    mix: Floats
    sections: Floats

    @classmethod
    def of(cls, geometry: Geometry, glider: Glider) -> "Planform":
        """Solve the lattice once for each of the designs' different planforms."""
        layout = geometry.layout
        assert layout
        table = np.hstack([each for key, each in geometry.stations.items() if key != "twist"])
        _, firsts, kinds = np.unique(table, axis=0, return_index=True, return_inverse=True)
        wings = [wing for row in firsts if (wing := geometry.wing(row))] or [layout]
        division = division_of(layout, glider.flap_span, geometry.probed)
        size = glider.span, glider.area, glider.hinge
        solved = [_solved(untwisted(x), x.blend_by_chord, division, *size) for x in wings]
        if len(solved) == 1:
            return solved[0]
        each = ((*x.lattice, x.twists, x.mix, x.sections) for x in solved)
        *lattice, twists, mix, sections = (
            np.concatenate(x)[kinds] for x in zip(*each, strict=True)
        )
        return cls(division, solved[0].names, Lattice(*lattice), twists, mix, sections)

    @classmethod
    def of_wing(cls, wing: Wing, flap_span: tuple[float, float] = WHOLE_SPAN) -> "Planform":
        """Return one wing's, referred to its own size."""
        division = division_of(wing, flap_span)
        return _solved(untwisted(wing), wing.blend_by_chord, division, wing.span, wing.area, 1)

    @classmethod
    def of_one_section(cls, name: str, glider: Glider | None) -> Self:
        """Return the one strip that stands for a wing whose planform is not known."""
        one, sections = np.ones((1, 1)), np.array([[[1, glider.hinge if glider else 1, 1]] * 2])
        drag = one[None] * (glider.induced_drag(np.ones(1)) if glider else 0)
        strip = Lattice(one, one, 0 * one, 0 * one, one[None], drag)
        return cls(undivided(name), (name,), strip, one[None], one[None], sections)

    @property
    def zones(self) -> list[Place]:
        division = self.division
        return self._places(division.zone_names, range(len(division.zones)), first=0)

    @property
    def probes(self) -> list[Place]:
        division = self.division
        return self._places(division.probe_names, division.probe_zones, len(division.zones))

    def loading(self, zero_lift_angles: Floats, twist: Floats) -> Loading:
        """Return it for the probes' (N, P) angles and the stations' twist, in degrees."""
        division, (_, areas, slopes, arms, per_radian, drag) = self.division, self.lattice
        own = (self.twists @ twist[..., None])[..., 0] - zero_lift_angles @ division.spread.T
        upright = np.cos(slopes)
        hinges = self.sections[:, : len(division.zones), 1]
        flap = division.flapped * _flap_effect(hinges @ division.zones)
        angles = np.stack(np.broadcast_arrays(upright, np.radians(own), np.radians(flap)), axis=1)
        lifts, weights = angles @ per_radian.swapaxes(1, 2), (areas * upright)[:, None]
        totals = (lifts * weights).sum(axis=2, keepdims=True)
        # The whole wing is turned until the first part has a CL of 1, and the others of 0.
        lifts += (np.array([[1], [0], [0]]) - totals) / totals[:, :1] * lifts[:, :1]
        moment = -(lifts * weights * arms[:, None]).sum(axis=2)
        return Loading(lifts, lifts @ drag @ lifts.swapaxes(1, 2), moment)

    def _places(self, names: tuple[str, ...], zones: range | list[int], first: int) -> list[Place]:
        places, flapped = [], self.division.flapped_zones
        for row, (name, zone) in enumerate(zip(names, zones, strict=True), first):
            chord, hinge, *shares = self.sections[:, row].T
            blend = {n: x for n, x in zip(self.names, shares, strict=True) if x.any()}
            places.append(Place(name, chord[:, None], hinge[:, None], blend, flapped[zone], zone))
        return places


def plain_loading(wing: Wing) -> tuple[float, float]:
    """Return the untwisted wing's induced drag over an elliptic wing's, and its neutral point.

    That is along the mean aerodynamic chord.
    """
    planform = Planform.of_wing(wing)
    angles = np.zeros((1, len(planform.division.probes))), np.zeros((1, len(wing.stations)))
    _, drag, moment = planform.loading(*angles)
    induced_factor = drag[0, 0, 0] * math.pi * wing.span**2 / wing.area
    return float(induced_factor), 0.25 - float(moment[0, 0]) * _chord_ratio(wing)


def beyond_the_model(wing: Wing) -> tuple[list[str], bool]:
    """Say where sections do not fly as they would alone, and whether the figures mean nothing."""
    quarter = wing.column("offset") + wing.column("chord") / 4
    # Seen from the root, the centre of the half wing's area lies this far back.
    y = np.linspace(0, wing.span / 2, 101)[:-1]
    aft, chords = np.interp(y, wing.column("y"), quarter) - quarter[0], wing.along("chord", y)
    sweep = abs(math.degrees(math.atan2(aft @ chords, y @ chords)))
    aspect_ratio, said = wing.span**2 / wing.area, []
    if aspect_ratio < _ASPECT_RATIOS[0]:
        said.append(f"the aspect ratio is {aspect_ratio:.1f}")
    if sweep > _SWEEPS[0]:
        said.append(f"the sweep is {sweep:.0f}°")
    why = "so air flows along the span, and the sections' own drag and stall are unsure"
    useless = aspect_ratio < _ASPECT_RATIOS[1] or sweep > _SWEEPS[1]
    return [f"{each}, {why}" for each in said], useless


@lru_cache(maxsize=256)
def _solved(
    stations: tuple[Station, ...],
    by_chord: bool,
    division: Division,
    span: float,
    area: float,
    hinge: float,
) -> Planform:
    wing, unit = Wing("", stations, {}, by_chord), area / span
    chords, areas, slopes, arms, lifts, drag = Lattice.of(wing, division.edges, division.middles)
    mix = division.zones * areas / (division.zones @ areas)[:, None]
    y = np.r_[division.middles, division.probes]
    hinges = [wing.hinge_at(each) or hinge for each in y]
    shares = wing.station_shares(y)
    sections = np.column_stack(
        [wing.along("chord", y) / unit, hinges, shares @ wing.airfoil_shares]
    )
    count = len(chords)
    strips = chords / unit, areas / area, slopes, arms / unit, lifts, drag / area
    places = np.vstack([mix @ sections[:count], sections[count:]])
    lattice, names = Lattice._make(each[None] for each in strips), tuple(wing.section_names)
    return Planform(division, names, lattice, shares[None, :count], mix[None], places[None])


def _chord_ratio(wing: Wing) -> float:
    return wing.area / wing.span / wing.mean_aerodynamic_chord


def _flap_effect(hinge: Floats) -> Floats:
    """Return the angle of attack that a degree of flap is worth, after Glauert."""
    theta = np.arccos(np.clip(1 - 2 * hinge, -1, 1))
    return _FLAP_EFFICIENCY * (1 - (theta - np.sin(theta)) / np.pi)


def _parts(cl: Floats, flap: Floats | float) -> Floats:
    return np.stack(np.broadcast_arrays(cl, 1.0, flap), axis=-1)
