"""A wing is built in panels, each on a flat board. Here its ribs are given their places."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from airfoilopt.arrays import Floats
from airfoilopt.errors import InputError
from airfoilopt.geometry.airfoil import Airfoil
from airfoilopt.geometry.loft import MM_PER_M, joints_of, sections_at, twisted
from airfoilopt.geometry.wing import Station, Wing
from airfoilopt.problem.evaluation import Tape
from airfoilopt.study.build import AS_TYPED, LEAST_CHORD, Build, Spar, aft_of

MAX_RIBS = 500
SAME_PLACE = 0.05  # mm

_LEAST_CORNER = 0.5  # degrees, by which an edge turns in plan
_SHORTEST_BAY = 1 / 3  # of the spacing, beside a corner, or a flap's or a spar's end


class Board(NamedTuple):
    """All that lies between two dihedral breaks or steps is built as one panel, on one board.

    ends: the (y, z) of its inner and its outer end, (2, 2).
    leans: of its end ribs, in radians, with the top over the panel. Each lies in a joint's mitre.
    """

    number: int = 1
    ends: Floats = np.array([[0.0, 0.0], [1000.0, 0.0]])
    leans: tuple[float, float] = (0.0, 0.0)

    @property
    def name(self) -> str:
        """A letter, since a rib has a number."""
        return chr(ord("A") + (self.number - 1) % 26) * ((self.number + 25) // 26)

    @property
    def dihedral(self) -> float:
        """In radians."""
        run, rise = self.ends[1] - self.ends[0]
        return math.atan2(rise, run)

    @property
    def near(self) -> float:
        """Places on it are one if their y differ by less. On a winglet that is very little."""
        return SAME_PLACE * math.cos(self.dihedral)

    def along(self, y: float) -> float:
        """Return the distance on the board from its inner end, of a place y mm from the centre."""
        return float(y - self.ends[0, 0]) / math.cos(self.dihedral)


_LEVEL = Board()


@dataclass(frozen=True, eq=False)
class Site:
    """The place of a rib, and the finished wing's section there.

    outline: (P, 2), aft of the root's nose, and above the panel's datum, square to its board.
    nose: aft of the root's, before it is twisted. hinge: over the chord, if it is on a flap.
    lean: in radians, with its top towards the wing's centre.
    faces: where its inner and its outer face are, outboard of its place.
    """

    outline: Floats
    chord: float
    section: str
    twist: float = 0.0
    hinge: float | None = None
    nose: float = 0.0
    y: float = 0.0
    board: Board = _LEVEL
    lean: float = 0.0
    faces: tuple[float, float] = (0.0, 0.0)
    tapes: tuple[Tape, ...] = ()

    @property
    def is_end(self) -> bool:
        return self.faces[0] != -self.faces[1]

    @property
    def inward_lean(self) -> float:
        """An end rib's lean with its top over its own panel, in radians."""
        return self.lean if self.faces[0] < 0 else -self.lean

    @property
    def out(self) -> float:
        """Its distance on the board from the panel's inner end."""
        return self.board.along(self.y)

    @property
    def origin(self) -> Floats:
        """The (y, z) of its datum line."""
        return np.array([self.y, np.interp(self.y, *self.board.ends.T)])

    @property
    def up(self) -> Floats:
        """The (y, z) of a step within its plane that rises 1 mm above the board."""
        angle = self.board.dihedral + self.lean
        return np.array([-math.sin(angle), math.cos(angle)]) / math.cos(self.lean)

    def aft(self, place: float | str) -> float:
        return aft_of(place, self.nose, self.chord)

    def on_chord(self, share: float) -> float:
        """Return how far aft a point of the twisted chord line is."""
        return self.aft(0.25 + (share - 0.25) * math.cos(math.radians(self.twist)))

    def has(self, spar: Spar) -> bool:
        inner, outer = self.board.ends[:, 0].tolist()
        on_its_board = spar.start < outer - AS_TYPED and spar.end > inner + AS_TYPED
        return on_its_board and spar.start - AS_TYPED < self.y < spar.end + AS_TYPED


def boards_of(wing: Wing) -> list[Board]:
    """Return the right half's boards, from the root outwards."""
    places = MM_PER_M * np.column_stack([wing.column("y"), wing.heights])
    boards = [Board(n, places[[*rows]]) for n, rows in enumerate(pairwise(joints_of(wing)), 1)]
    angles = [each.dihedral for each in boards]
    mitres = (np.diff([-angles[0], *angles, angles[-1]]) / 2).tolist()
    return [x._replace(leans=leans) for x, leans in zip(boards, pairwise(mitres), strict=True)]


def sites_of(wing: Wing, build: Build, tapes: Sequence[Tape]) -> list[Site]:
    """Return the right half's ribs, from the root outwards. Each panel has its own end ribs."""
    tip = MM_PER_M * wing.stations[-1].y
    for y in build.ribs_at:
        if not y <= round(tip, 1):
            raise InputError(f"a rib must be from 0 to {round(tip, 1):g} mm out, not {y:g}")
    if (build.tip_block or 0) >= (length := tip_length(wing, 0)) - 1:
        raise InputError(f"the tip block must be shorter than the half wing, {length:.0f} mm")
    boards = boards_of(wing)
    least = math.ceil(length / (MAX_RIBS - 1))
    if (spacing := build.rib_spacing) and spacing < least:
        raise InputError(f"the ribs' spacing must be at least {least} mm, not {spacing:g}")
    places = [(each, y) for each in boards for y in _places(wing, build, each)]
    if len(places) > MAX_RIBS:
        raise InputError(f"that makes {len(places)} ribs, and {MAX_RIBS} is the most")
    return [_site(wing, board, y, build.rib_thickness, tapes) for board, y in places]


def tape_line(wing: Wing, tape: Tape, inner: float = 0.0, outer: float = math.inf) -> Floats:
    """Return the (y, aft) of a turbulator's corners, (N, 2), between two places on the span."""
    stations = MM_PER_M * wing.column("y")
    ends = np.clip(np.array([tape.inner, tape.outer]) * stations[-1], inner, outer)
    y = np.unique(stations.clip(*ends)) / MM_PER_M
    aft = wing.along("offset", y) - wing.stations[0].offset + tape.place * wing.along("chord", y)
    return MM_PER_M * np.column_stack([y, aft])


def tip_length(wing: Wing, y: float) -> float:
    """Return how far it is along the panels from y mm out to the tip, in mm."""
    return float(MM_PER_M * (wing.lengths[-1] - wing.length_to(y / MM_PER_M)))


def _places(wing: Wing, build: Build, board: Board) -> list[float]:
    """Return the y of a panel's ribs. Places that are asked for by themselves are the only ones."""
    (inner, outer), near, stations = board.ends[:, 0].tolist(), board.near, wing.column("y")
    ribbed = wing.lengths[-1] - (build.tip_block or 0) / MM_PER_M
    last = min(outer, MM_PER_M * float(np.interp(ribbed, wing.lengths, stations)))
    asked = np.minimum(build.ribs_at, MM_PER_M * stations[-1]).tolist()
    places, usual = [y for y in asked if inner - near <= y <= outer + near], []
    if last > inner + near and build.rib_spacing:
        step = build.rib_spacing * math.cos(board.dihedral)
        fixed = [inner, last, *places]
        flaps = [MM_PER_M * stations[-1] * x for ends in wing.hinged_parts.values() for x in ends]
        spars = [y for spar in build.spars for y in (spar.start, spar.end)]
        for y in [*_corners(wing), *flaps, *spars]:
            if inner < y < last and min(abs(y - each) for each in fixed) >= _SHORTEST_BAY * step:
                fixed.append(y)
        for start, end in pairwise(sorted(y for y in fixed if y <= last)):
            usual += np.linspace(start, end, 1 + math.ceil((end - start) / step - 0.01)).tolist()
    elif last > inner + near and not build.ribs_at:
        usual = [inner, *(y for y in MM_PER_M * stations if inner < y < last), last]
    chords = (MM_PER_M * _section(wing, board, y)[0].chord for y in usual)
    places += [y for y, chord in zip(usual, chords, strict=True) if chord >= LEAST_CHORD or not y]
    places = sorted(float(np.clip(y, inner, outer)) for y in places)
    return [y for before, y in pairwise([-math.inf, *places]) if y - before > near]


def _corners(wing: Wing) -> list[float]:
    """Return the y at which the surface has a crease: the sections, and then the sharpest."""
    y, rows = np.unique(wing.column("y"), return_index=True)
    nose, chord, twist = (wing.column(key)[rows] for key in ("offset", "chord", "twist"))
    slopes = np.diff([nose, nose + chord, chord * np.radians(twist)]) / np.diff(wing.lengths[rows])
    turns = np.degrees(np.abs(np.diff(np.arctan(slopes)))).max(axis=0)
    turns += [180 * bool(wing.stations[row].airfoil) for row in rows[1:-1]]
    return [MM_PER_M * y[1 + n] for n in np.argsort(-turns) if turns[n] >= _LEAST_CORNER]


def _section(wing: Wing, board: Board, y: float) -> tuple[Station, Airfoil]:
    """At a step, each panel takes its own side."""
    return sections_at(wing, y / MM_PER_M)[-1 if y < board.ends[:, 0].mean() else 0]


def _site(wing: Wing, board: Board, y: float, thickness: float, tapes: Sequence[Tape]) -> Site:
    station, airfoil = _section(wing, board, y)
    chord, nose = MM_PER_M * station.chord, MM_PER_M * (station.offset - wing.stations[0].offset)
    if not chord:
        raise InputError(f"there can be no rib at {y:g} mm, where the wing has no chord")
    rise = MM_PER_M * np.interp(station.y, wing.column("y"), wing.heights)
    above = (rise - np.interp(y, *board.ends.T)) * math.cos(board.dihedral)
    outline = twisted(airfoil.solver_outline() * chord, chord, station.twist)
    outline += nose, above
    shares = {name: x for name, x in wing.shares(station.y).items() if round(x, 2)}
    blend = " + ".join(f"{x:.0%} {name}" for name, x in shares.items())
    section = station.airfoil or (blend if len(shares) > 1 else next(iter(shares)))
    lean, faces = 0.0, (-thickness / 2, thickness / 2)
    if y - board.ends[0, 0] <= board.near:
        lean, faces = -board.leans[0], (0.0, thickness)
    elif board.ends[1, 0] - y <= board.near:
        lean, faces = board.leans[1], (-thickness, 0.0)
    within = np.clip(y, *board.ends[:, 0] + np.array([1, -1]) * board.near * 2)
    hinge = station.hinge if wing.controls_at(within / MM_PER_M) else None
    share = round(y / (MM_PER_M * wing.stations[-1].y), 4)
    own = tuple(each for each in tapes if each.inner <= share <= each.outer)
    return Site(outline, chord, section, station.twist, hinge, nose, y, board, lean, faces, own)
