"""The framework of a wing is its ribs, cut for all that passes through them."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby, pairwise, takewhile
from typing import NamedTuple

import numpy as np
import shapely

from airfoilopt.arrays import Floats
from airfoilopt.errors import InputError
from airfoilopt.geometry.airfoil import Airfoil
from airfoilopt.geometry.loft import twisted
from airfoilopt.geometry.wing import MAX_TWIST, Wing
from airfoilopt.problem.evaluation import Tape
from airfoilopt.structure import ribs as cutting
from airfoilopt.structure.jig import Jig, jig_of
from airfoilopt.structure.ribs import Fault, Rib
from airfoilopt.structure.sites import SAME_PLACE, Board, Site, sites_of, tip_length
from airfoilopt.structure.tubes import Tube, cut_holes
from airfoilopt.study.build import Build, Spar

_EQUAL = 0.02  # mm, by which two ribs may differ and still be one part
_LONGEST_BLOCK = 0.15  # of the half span: no longer a tip is worth carving
_STRAIGHT = 0.2  # mm, by which a strip is bent edgeways with no splice
_STRAYING = 1.0  # mm, of a tube from its place, beyond which the builder is told


class Member(NamedTuple):
    """A spar, a stock or a sheeting, as `Rib.members` names it, and its ribs on one board."""

    what: str | Spar
    ribs: list[Rib]

    @property
    def edges(self) -> Floats:
        """Its front and its rear edge at each rib, (N, 2), aft of the root's nose."""
        return np.array([rib.members[self.what] for rib in self.ribs])

    @property
    def out(self) -> Floats:
        """Each rib's distance on the board, with the first and the last at their outer faces."""
        out = np.array([rib.site.out for rib in self.ribs])
        out[[0, -1]] += self.ribs[0].site.faces[0], self.ribs[-1].site.faces[1]
        return out

    @property
    def length(self) -> float:
        return float(np.hypot(np.diff(self.out), np.diff(self.edges.mean(axis=1))).sum())

    def straight_pieces(self) -> Iterator["Member"]:
        """Yield it in pieces that are spliced where it turns a corner in plan."""
        out, middle, ends = [x.site.out for x in self.ribs], self.edges.mean(axis=1), [0]
        for last in range(2, len(out)):
            own = slice(ends[-1], last + 1)
            line = np.interp(out[own], [out[ends[-1]], out[last]], middle[[ends[-1], last]])
            if np.abs(line - middle[own]).max() > _STRAIGHT:
                ends.append(last - 1)
        for first, last in pairwise([*ends, len(out) - 1]):
            yield self._replace(ribs=self.ribs[first : last + 1])


@dataclass(frozen=True, eq=False)
class Framework:
    """The right half, from the root outwards. The left is its mirror image, of the same parts.

    slivers: ribs at the tip that are too thin to cut. They are left out, and the tip is carved.
    """

    wing: Wing
    build: Build
    ribs: Sequence[Rib]
    tubes: Sequence[Tube]
    tapes: Sequence[Tape]
    slivers: Sequence[Rib]

    @cached_property
    def boards(self) -> list[tuple[Board, list[Rib]]]:
        return [(each[0].site.board, each) for each in _by_board(self.ribs)]

    @cached_property
    def members(self) -> list[Member]:
        """Every member, by what it is, and then from the root outwards."""
        runs = (
            Member(what, list(run))
            for what in dict.fromkeys(what for rib in self.ribs for what in rib.members)
            for _, ribs in self.boards
            for crossed, run in groupby(ribs, lambda rib: what in rib.members)  # noqa: B023
            if crossed
        )
        return [each for each in runs if each.ribs[1:]]

    @cached_property
    def jigs(self) -> dict[Rib, Jig]:
        """Each rib's tabs, if the build has any."""
        return {rib: jig for _, own in self.boards for rib, jig in jig_of(own, self.build).items()}

    @cached_property
    def numbers(self) -> dict[Rib, int]:
        """Each rib's number as a part, from 1 at the root. Equal ribs share one."""
        numbers, parts = {}, list[tuple[shapely.Polygon, Site]]()
        for rib in self.ribs:
            site, left = rib.site, rib.whole.bounds[0]
            wood = rib.wood | self.jigs[rib].tabs if rib in self.jigs else rib.wood
            shape = shapely.transform(wood, lambda points: points - (left, 0))  # noqa: B023
            equal = (n for n, each in enumerate(parts, 1) if _are_equal((shape, site), each))
            numbers[rib] = next(equal, len(parts) + 1)
            if numbers[rib] > len(parts):
                parts.append((shape, site))
        return numbers

    @property
    def tip_length(self) -> float:
        """How much of the wing lies beyond the last rib, unless only some ribs were asked for."""
        beyond = tip_length(self.wing, self.ribs[-1].site.y)
        all_ribs = self.build.rib_spacing or not self.build.ribs_at
        return beyond if all_ribs and beyond > SAME_PLACE else 0.0

    @property
    def faults(self) -> list[str]:
        """Why it cannot be built: for each cause the worst rib, the others, and what would fit."""
        causes = defaultdict[tuple[str, Spar | None], list[tuple[Fault, Rib]]](list)
        for rib in self.ribs:
            for fault in rib.faults:
                causes[fault.kind, fault.spar].append((fault, rib))
        return [self._in_words(each) for each in causes.values()]

    @property
    def left_out(self) -> list[str]:
        """Why the slivers are not cut, and what would fit."""
        if not self.slivers:
            return []
        places = " and ".join(f"{round(rib.site.y, 1):g}" for rib in self.slivers)
        fault = self.slivers[-1].faults[0]
        said = f"a rib at y {places} mm: {fault.says}, so carve the last {self.tip_length:.0f} mm"
        return ["; or ".join(filter(None, [said, fault.remedy]))]

    @property
    def notes(self) -> Iterator[str]:
        """What a builder must know of it."""
        build = self.build
        for spar in build.spars:
            pieces = [each for each in self.tubes if each.spar == spar]
            if not any(rib.site.has(spar) for rib in self.ribs):
                yield f"the {spar.name} passes through no rib"
            elif joints := [f"{each.ribs[0].site.board.ends[0, 0]:.0f}" for each in pieces[1:]]:
                yield (
                    f"the {spar.name} is straight in each panel, and so is cut at "
                    f"{' and '.join(joints)} mm out. Only a joiner runs straight across a break"
                )
            if (stray := max((each.stray for each in pieces), default=0)) > _STRAYING:
                yield f"to be straight, the {spar.name} is up to {stray:.0f} mm from that place"
        if build.shapes_ribs and any(_has_a_feather(rib, build.wall) for rib in self.ribs):
            yield "the ribs end in a thin point that will break: give [build] a trailing_edge"
        yield from (f"cannot cut {each}" for each in self.left_out)
        if self.tip_length and not (build.tip_block or self.slivers):
            yield f"the last {self.tip_length:.0f} mm are too narrow for a rib: carve the tip"

    def _in_words(self, found: list[tuple[Fault, Rib]]) -> str:
        fault, worst = max(reversed(found), key=lambda each: each[0].lack)
        ribs, number = [rib for _, rib in found], self.numbers[worst]
        said = f"rib {number}, y {round(worst.site.y, 1):g} mm: {fault.says}"
        if others := sorted({self.numbers[rib] for rib in ribs} - {number}):
            said += f" ({'rib' if len(others) == 1 else 'ribs'} {_listed(others)} too)"
        ways, sound = [fault.remedy], self.ribs[: self.ribs.index(ribs[0])]
        if fault.spar and (fault.spar.caps or fault.kind != "depth"):  # or else its remedy says so
            own = [rib.site.y for rib in sound if rib.site.has(fault.spar)]
            if own and own[0] < own[-1] < ribs[0].site.y:
                ways.append(f"end it {math.floor(own[-1] + 0.01)} mm out")
        elif not fault.spar and sound and ribs[-1] is self.ribs[-1] and sound[-1].site.y:
            block = math.ceil(tip_length(self.wing, sound[-1].site.y) - 0.01)
            if _can_be_carved(self.wing, sound[-1]):
                ways.append(f"carve the tip from a tip_block of {block} mm")
        return "; ".join(filter(None, [said, ", or ".join(filter(None, ways))]))


def framework_of(wing: Wing, build: Build, tapes: Sequence[Tape] = ()) -> Framework:
    """Cut a wing's ribs. Those that cannot be built are kept, with their faults."""
    if build.hinge_gap and not wing.hinged_parts:
        raise InputError("a hinge gap needs a hinge: give the wing one, or a [flap]")
    panels = groupby(sites_of(wing, build, tapes), lambda site: site.board.number)
    ribs = [rib for _, sites in panels for rib in _blanks(list(sites), build)]
    for rib in ribs if build.shapes_ribs else ():
        cutting.check_depth(rib, build)
    from_the_tip = takewhile(lambda rib: any(x.kind == "sliver" for x in rib.faults), ribs[:1:-1])
    count = len(ribs) - len(list(from_the_tip))
    kept, slivers = ribs[:count], ribs[count:]
    if build.ribs_at or not _can_be_carved(wing, kept[-1]):
        kept, slivers = ribs, []
    return Framework(wing, build, kept, _cut_for_spars(kept, build), tapes, slivers)


def section_rib(
    airfoil: Airfoil, chord: float, build: Build, twist: float = 0.0, hinge: float | None = None
) -> Rib:
    """Cut one section's rib, as if it were a wing's first."""
    if not abs(twist) <= MAX_TWIST:
        raise InputError(f"the twist must be within {MAX_TWIST:g} degrees, not {twist:g}")
    outline = twisted(airfoil.points * chord, chord, twist)
    (rib,) = _blanks([Site(outline, chord, airfoil.name, twist, hinge)], build)
    _cut_for_spars([rib], build)
    return rib


def _cut_for_spars(ribs: Sequence[Rib], build: Build) -> list[Tube]:
    """Cut the slots, then the holes between them, and lighten what is left."""
    for rib in (each for each in ribs if not each.faults):
        cutting.cut_slots(rib, build)
    tubes = []
    for spar in (each for each in build.spars if not each.caps):
        pierced = [rib for rib in ribs if rib.site.has(spar)]
        pieces = [pierced] if spar.joiner and pierced else _by_board(pierced)
        tubes += [cut_holes(each, spar, build) for each in pieces]
    for rib in ribs:
        cutting.check_walls(rib, build)
        for spar, hole in rib.openings.items():
            if not spar.caps:
                rib.take(hole)
        # A panel's end ribs and a joiner's carry the loads of the joint.
        loaded = rib.site.is_end or any(spar.joiner for spar in rib.openings)
        if build.lightening and not (loaded or rib.faults):
            cutting.lighten(rib, build.lightening)
    return tubes


def _can_be_carved(wing: Wing, last: Rib) -> bool:
    return tip_length(wing, last.site.y) <= _LONGEST_BLOCK * tip_length(wing, 0)


def _by_board(ribs: Sequence[Rib]) -> list[list[Rib]]:
    return [list(own) for _, own in groupby(ribs, lambda rib: rib.site.board.number)]


def _blanks(sites: Sequence[Site], build: Build) -> list[Rib]:
    """Return one panel's blanks. A cap is swept as in the steeper of the bays beside its rib."""
    sweeps: dict[Site, dict[Spar, float]] = {site: {} for site in sites}
    for spar in (each for each in build.spars if each.caps):
        own = [site for site in sites if site.has(spar)]
        slopes = np.diff([x.aft(spar.at) for x in own]) / np.diff([x.out for x in own])
        for site, bays in zip(own, pairwise([0.0, *slopes.tolist(), 0.0]), strict=False):
            sweeps[site][spar] = max(bays, key=abs)
    return [cutting.blank(site, build, own) for site, own in sweeps.items()]


def _are_equal(one: tuple[shapely.Polygon, Site], other: tuple[shapely.Polygon, Site]) -> bool:
    (first, a), (second, b) = one, other
    stretch = abs(1 / math.cos(a.lean) - 1 / math.cos(b.lean)) * np.abs(first.bounds[1::2]).max()
    return bool(
        np.allclose([*first.bounds, stretch], [*second.bounds, 0], rtol=0, atol=_EQUAL)
        and abs((a.hinge or 0) * a.chord - (b.hinge or 0) * b.chord) < _EQUAL
        and a.tapes == b.tapes
        and first.boundary.hausdorff_distance(second.boundary) < _EQUAL
    )


def _has_a_feather(rib: Rib, wall: float) -> bool:
    bottom, top = cutting.heights(rib.wood, [rib.wood.bounds[2] - wall])
    return bool(top[0] - bottom[0] < 0.9 * wall)


def _listed(numbers: list[int]) -> str:
    """Write rising numbers as "3, 5 to 9"."""
    runs = [[n for _, n in run] for _, run in groupby(enumerate(numbers), lambda x: x[1] - x[0])]
    return ", ".join(f"{x[0]} to {x[-1]}" if x[2:] else ", ".join(map(str, x)) for x in runs)
