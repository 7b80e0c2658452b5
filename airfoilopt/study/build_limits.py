"""The limits that [build] sets: a search leaves each rib the wood that its export asks for."""

import math
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from airfoilopt.geometry.loft import MM_PER_M, joints_of
from airfoilopt.geometry.wing import Station, Wing
from airfoilopt.quantities.quantity import Member, Metric, Options, Probe
from airfoilopt.quantities.table import QUANTITIES
from airfoilopt.study.build import AS_TYPED, LEAST_CHORD, LEAST_DEPTH, SIDES, Build, Spar, aft_of
from airfoilopt.study.constraints import Constraint

_FLAT = 5e-4  # of the chord, which is 0.1 mm in 200
_MOST_STATIONS = 8  # of a member. Of more, only those with a section of their own are probed


def build_limits(build: Build, wing: Wing | None, chord: float | None) -> Iterator[Constraint]:
    """Yield them for a wing; or else for one chord in m, and the spars that run all the way."""
    if build.flat_from:
        metric = Metric(QUANTITIES["underside_bow"], Options(behind=build.flat_from))
        yield Constraint(metric, None, _FLAT, ("build", "flat_from"))
    if not (build.shapes_ribs and (wing or chord)):
        return
    if not wing:
        whole = tuple(each for each in build.spars if not (each.start or each.to or each.joiner))
        build = build.model_copy(update={"spars": whole, "tip_block": None})
    layout = wing or Wing("", (Station(0, chord or 0), Station(1, chord or 0)), {})
    for location, member, least in _Prober(build, layout).members():
        own = member._replace(chord=MM_PER_M * layout.stations[0].chord)
        if own.probes:
            yield Constraint(Metric(QUANTITIES["wood"], Options(member=own)), least, None, location)


class _Prober:
    """It finds the places at which a member is measured. A place is a `Probe.row`."""

    def __init__(self, build: Build, wing: Wing) -> None:
        self.build, self.wing, self.rows = build, wing, np.arange(len(wing.stations))
        ribbed = wing.lengths[-1] - (build.tip_block or 0) / MM_PER_M
        chords = MM_PER_M * wing.column("chord")
        self.last = float(np.interp(ribbed, wing.lengths, self.rows))
        if chords[-1] < LEAST_CHORD <= chords[0]:
            row = np.flatnonzero(chords >= LEAST_CHORD)[-1]
            way = (chords[row] - LEAST_CHORD) / (chords[row] - chords[row + 1])
            self.last = min(self.last, row + way * bool(build.rib_spacing))

    def members(self) -> Iterator[tuple[tuple[str | int, ...], Member, float]]:
        """Yield each member, with its key and the least wood that it must leave."""
        build, everywhere = self.build, self._places(0, self.last)
        if build.sheeting or build.cap_strips:
            probes = tuple(self._under_the_skin(Probe(row, None)) for row in everywhere)
            yield ("build", "sheeting"), Member("a rib's deepest", probes), LEAST_DEPTH * build.wall
        for key, share, aft in (("leading_edge", 0, 1), ("trailing_edge", 1, -1)):
            if cut_off := getattr(build, key).cut_off:
                probes = tuple(
                    self._under_the_skin(Probe(x, share, aft * cut_off)) for x in everywhere
                )
                yield ("build", key), Member(f"the {key.replace('_', ' ')}", probes), build.wall
        for index, spar in enumerate(build.spars):
            for member in self._of_spar(spar):
                yield ("build", "spars", index), member, build.wall

    def _of_spar(self, spar: Spar) -> Iterator[Member]:
        y, joints = MM_PER_M * self.wing.column("y"), joints_of(self.wing)
        ends = [
            next(
                (row for row in joints if abs(y[row] - end) < AS_TYPED),
                np.interp(end, y, self.rows),
            )
            for end in (spar.start, spar.end)
        ]
        first, last = float(ends[0]), min(float(ends[1]) if spar.to else math.inf, self.last)
        breaks = [row for row in joints if first < row < last and spar.tube]
        for inner, outer in pairwise([first, *breaks, last] if first < last else []):
            name, places = f"the {spar.name}", self._places(inner, outer)
            if (inner, outer) != (0, self.last):
                name += f", {self._at('y', inner):.0f} to {self._at('y', outer):.0f} mm out"
            if spar.caps:
                yield Member(name, tuple(self._of_caps(spar, row) for row in places), spar.size[0])
            else:
                yield self._of_tube(spar, name, places)

    def _of_caps(self, spar: Spar, row: float) -> Probe:
        probe = self._under_the_skin(self._on(spar, row), spar)
        taken = {side: getattr(probe, side) + spar.size[1] for side in spar.sides}
        return probe._replace(
            top=taken.get("top", probe.top), bottom=taken.get("bottom", probe.bottom)
        )

    def _of_tube(self, spar: Spar, name: str, places: list[float]) -> Member:
        wall, level = self.build.wall, bool(spar.joiner and not spar.start)
        y = np.array([self._at("y", row) for row in places])
        z = MM_PER_M * np.interp(places, self.rows, self.wing.heights)
        angle = 0.0 if level else math.atan2(z[-1] - z[0], y[-1] - y[0])
        apart = 1e-6 * np.arange(len(y))  # a step has two places at one y
        line = (y + 1j * z) * np.exp(-1j * angle) + apart
        wanted = np.array([self._aft(self._on(spar, row)) for row in places])
        bends = wanted - np.interp(line.real, line.real[[0, -1]], wanted[[0, -1]])
        strays = wanted[0] - wanted if level else (bends.max() + bends.min()) / 2 - bends
        width, depth = (0.0, 0.0) if spar.is_round else spar.size
        probes = []
        for row, stray, at in zip(places, strays.tolist(), line.tolist(), strict=True):
            # A hole is cut square, and so is longer where the tube passes the rib at an angle.
            skew = self.build.rib_thickness * abs(math.sin(self._square_to_rib(row) - angle))
            reach = wall + (spar.size[0] * spar.is_round + skew) / 2
            probe = self._on(spar, row)
            probe = self._under_the_skin(probe._replace(aft=probe.aft + stray))
            top, bottom = (self._clear_of_caps(probe, side, reach, width) for side in SIDES)
            probes.append(probe._replace(top=top, bottom=bottom, out=at.real, rise=at.imag))
        return Member(name, tuple(probes), width, depth, wall, level)

    def _clear_of_caps(self, probe: Probe, side: str, reach: float, width: float) -> float:
        """Return how deep a tube's middle lies, if it keeps `reach` from the edge and the slots."""
        depths = [getattr(probe, side) + reach]
        for cap in self._caps_at(probe.row, side):
            apart = abs(self._aft(self._on(cap, probe.row)) - self._aft(probe))
            if (gap := max(apart - (cap.size[0] + width) / 2, 0)) < reach:
                floor = getattr(self._of_caps(cap, probe.row), side)
                depths.append(floor + math.sqrt(reach**2 - gap**2))
        return float(max(depths))

    def _under_the_skin(self, probe: Probe, cap: Spar | None = None) -> Probe:
        """Give a probe the thickness of what covers it. A rib's deepest counts as sheeted."""
        build, nose, chord = self.build, self._at("offset", probe.row), self._at("chord", probe.row)
        nose -= self._at("offset", 0)
        x = nose if probe.share is None else self._aft(probe)
        x -= cap.size[0] / 2 + build.wall if cap else 0  # sheeting that comes so near covers it
        top, bottom = (build.skin_at(side, x, nose, chord) for side in SIDES)
        return probe._replace(top=top, bottom=bottom)

    def _square_to_rib(self, row: float) -> float:
        """Return the slope of a line square to a rib, in radians. A break's lies in the mitre."""
        slopes = np.radians(self.wing.column("dihedral")[:-1])
        sides = np.clip([math.ceil(row) - 1, math.floor(row)], 0, len(slopes) - 1)
        return float(slopes[sides].mean()) if row else 0.0

    def _caps_at(self, row: float, side: str) -> list[Spar]:
        y = self._at("y", row)
        own = (each for each in self.build.spars if side in each.sides)
        return [each for each in own if each.start - AS_TYPED < y < each.end + AS_TYPED]

    def _places(self, inner: float, outer: float) -> list[float]:
        within = [row for row in self.rows.tolist() if inner < row < outer]
        if len(within) > _MOST_STATIONS:
            within = [row for row in within if self.wing.stations[row].airfoil][:_MOST_STATIONS]
        return sorted({*within, *np.linspace(inner, outer, 5).round(9).tolist()})

    def _on(self, spar: Spar, row: float) -> Probe:
        if isinstance(spar.at, str):
            return Probe(row, 0.0, aft_of(spar.at, 0, 0), from_root=True)
        return Probe(row, spar.at)

    def _aft(self, probe: Probe) -> float:
        nose = self._at("offset", probe.row) - self._at("offset", 0)
        share = (probe.share or 0) * self._at("chord", probe.row)
        return nose * (not probe.from_root) + share + probe.aft

    def _at(self, key: str, row: float) -> float:
        return MM_PER_M * float(np.interp(row, self.rows, self.wing.column(key)))
