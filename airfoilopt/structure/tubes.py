"""A tube is a straight line in space, and its holes are where that passes through the ribs."""

import math
from bisect import bisect_left
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely
from scipy.optimize import linprog
from shapely import Polygon

from airfoilopt.arrays import Floats
from airfoilopt.structure.ribs import QUARTER_SIDES, Fault, Rib, below, has_room, heights
from airfoilopt.study.build import Build, Spar, sizes_text


class Tube(NamedTuple):
    """One straight piece. `point` is on its axis, and `direction` along it, as (x, y, z)."""

    spar: Spar
    ribs: Sequence[Rib]
    point: Floats
    direction: Floats

    @property
    def crosses_the_centre(self) -> bool:
        return bool(self.spar.joiner and not self.spar.start)

    @property
    def length(self) -> float:
        """From the first rib's inner face to the last one's outer face, within one half."""
        first, last = self.ribs[0], self.ribs[-1]
        start = self._reach(self.point, first, first.site.faces[0])
        if self.crosses_the_centre:
            start = -self.point[1] / self.direction[1]
        return float(self._reach(self.point, last, last.site.faces[1]) - start)

    @property
    def stray(self) -> float:
        """How far it is from its spar's place along the chord, at most, in mm."""
        spar, ribs = self.spar, [rib for rib in self.ribs if self.spar in rib.members]
        return max((abs(sum(x.members[spar]) / 2 - x.site.aft(spar.at)) for x in ribs), default=0)

    def hole(self, rib: Rib) -> Polygon:
        """Return the hole that lets it through both faces of a rib, which is cut square."""
        upwards = np.cross([1, 0, 0], self.direction)
        upwards /= np.linalg.norm(upwards)
        if self.spar.is_round:
            angles = np.linspace(0, 2 * np.pi, 4 * QUARTER_SIDES, endpoint=False)
            profile = np.column_stack([np.cos(angles), np.sin(angles)])
        else:
            profile = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)])
        axes = np.array([np.cross(self.direction, upwards), upwards])
        ring, site = self.point + (profile * self.spar.size / 2) @ axes, rib.site
        points = np.vstack(
            [ring + np.outer(self._reach(ring, rib, face), self.direction) for face in site.faces]
        )
        above = (points[:, 1:] - site.origin) @ site.up / (site.up @ site.up)
        return shapely.multipoints(np.column_stack([points[:, 0], above])).convex_hull

    def _reach(self, points: Floats, rib: Rib, face: float) -> Floats:
        """Return how far along the tube it is from the points to a face of the rib."""
        up = rib.site.up / np.linalg.norm(rib.site.up)
        normal = np.array([up[1], -up[0]])
        distances = face - (points[..., 1:] - rib.site.origin) @ normal
        return np.asarray(distances / (self.direction[1:] @ normal))


def cut_holes(ribs: Sequence[Rib], spar: Spar, build: Build) -> Tube:
    """Lay one straight piece through these ribs, and cut its holes."""
    tube = _straight(ribs, spar, build.wall)
    holes = {rib: tube.hole(rib) for rib in ribs}
    walls = {
        rib: _wall(rib, hole)
        for rib, hole in holes.items()
        if not rib.faults and has_room(rib, spar, hole.bounds[::2], build)
    }
    remedy = _remedy(tube, build.wall) if any(x < build.wall for x in walls.values()) else ""
    for rib, wall in walls.items():
        if wall < build.wall:
            does = f"leaves a wall of {wall:.2f} mm" if wall > 0 else "would break through its edge"
            said = f"the {spar.name} {does}"
            rib.faults.append(Fault("depth", said, remedy, build.wall - wall, spar))
        rib.openings[spar] = holes[rib]
    return tube


def _straight(ribs: Sequence[Rib], spar: Spar, wall: float) -> Tube:
    """Return the line that strays least from the spar's place, and leaves the thickest walls.

    A joiner across the centre is square to the plane of symmetry.
    """
    sites, level = [each.site for each in ribs], bool(spar.joiner and not spar.start)
    run, rise = sites[-1].origin - sites[0].origin
    angle = 0.0 if level else math.atan2(rise, run) if run else sites[0].board.dihedral
    frame = np.array([[math.cos(angle), -math.sin(angle)], [math.sin(angle), math.cos(angle)]])
    out = np.array([each.origin for each in sites]) @ frame[:, 0]
    wanted = np.column_stack([out, [each.aft(spar.at) for each in sites]])
    aft, sweep = (wanted[0, 1], 0.0) if level else _line_between(wanted, wanted, level=not run)

    around = np.linspace(-1.4, 1.4, 29)
    across, reach = (spar.size[0] / 2 + wall) * np.array([np.sin(around), np.cos(around)])
    reach = reach if spar.is_round else spar.size[1] / 2 + wall
    edges = []  # in each rib, its axis at the lowest and the highest: along it, and square to it
    for rib, x in zip(ribs, aft + sweep * out, strict=True):
        bottoms, tops = heights(rib.wood, x + across)
        if np.isfinite(own := [(bottoms + reach).max(), (tops - reach).min()]).all():
            edges.append((rib.site.origin + np.outer(own, rib.site.up)) @ frame)
    bottom, top = np.swapaxes(edges or [[sites[0].origin @ frame] * 2], 0, 1)
    height, slope = _line_between(bottom, top, level=level or not run or len(edges) < 2)
    direction = np.r_[sweep, frame @ (1, slope)]
    return Tube(spar, ribs, np.r_[aft, frame @ (0, height)], direction / np.linalg.norm(direction))


def _line_between(lower: Floats, upper: Floats, *, level: bool) -> tuple[float, float]:
    """Return a and b of the line a + b u that keeps furthest above and below points (N, 2).

    Of those that do, it is the nearest to their middles. This is Chebyshev's centre of a band.
    """
    count, middle = len(lower), (lower + upper) / 2
    if count == 1:
        return float(middle[0, 1]), 0.0
    ones, none, each = np.ones((count, 1)), np.zeros((count, count)), np.eye(count)
    # The unknowns are a, b, the least room, and each distance from a middle.
    rows = np.block(
        [
            [-ones, -lower[:, :1], ones, none],
            [ones, upper[:, :1], ones, none],
            [ones, middle[:, :1], 0 * ones, -each],
            [-ones, -middle[:, :1], 0 * ones, -each],
        ]
    )
    limits = np.r_[-lower[:, 1], upper[:, 1], middle[:, 1], -middle[:, 1]]
    free = [(None, None), (0, 0) if level else (None, None), *[(None, None)] * (count + 1)]
    a, b, *_ = linprog(np.r_[0, 0, -1, np.full(count, 0.01 / count)], rows, limits, bounds=free).x
    return float(a), float(b)


def _wall(rib: Rib, hole: Polygon) -> float:
    """Return the least wood around a hole. It is negative if the hole breaks through."""
    if rib.wood.contains_properly(hole):
        return float(rib.wood.boundary.distance(hole))
    return -float(shapely.distance(shapely.points(hole.exterior.coords), rib.wood).max())


def _remedy(tube: Tube, wall: float) -> str:
    """Say which thinner tube would leave that wall, and which shorter one."""
    spar, ribs = tube.spar, tube.ribs

    def fails(spar: Spar, count: int) -> bool:
        trial = _straight(ribs[:count], spar, wall)
        return any(_wall(x, trial.hole(x)) < wall for x in ribs[:count] if not x.faults)

    def thinner(depth: float) -> Spar:
        return spar.model_copy(
            update={spar.kind: depth if spar.is_round else (spar.size[0], depth)}
        )

    ways, depths = [], np.arange(0.5, below(spar.size[1]) + 0.05, 0.1).round(1).tolist()
    if fit := bisect_left(depths, True, key=lambda depth: fails(thinner(depth), len(ribs))):
        size = thinner(depths[fit - 1]).size
        ways.append(f"one of {sizes_text(*size[spar.is_round :])} would fit")
    count = bisect_left(range(1, len(ribs)), True, key=lambda count: fails(spar, count))
    if count and ribs[count - 1].site.y > ribs[0].site.y:
        ways.append(f"end it {math.floor(ribs[count - 1].site.y + 0.01)} mm out")
    return ", or ".join(ways)
