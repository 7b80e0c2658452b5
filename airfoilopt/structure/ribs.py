"""A rib is its section less the sheeting, the stock, the hinge's gap and the spars' slots."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import combinations
from typing import NamedTuple

import numpy as np
import shapely
from shapely import Polygon

from airfoilopt.arrays import Floats
from airfoilopt.structure.sites import Site
from airfoilopt.study.build import LEAST_DEPTH, SIDES, Build, Spar, sizes_text

# With so many sides to a quarter circle, a hole is at most 0.03% too narrow.
QUARTER_SIDES = 32
LEADING_EDGE, TRAILING_EDGE, HINGE = "leading edge", "trailing edge", "hinge"
SHEETING = {side: f"{side} sheeting" for side in SIDES}

_UPWARDS = {"top": 1, "bottom": -1}
_CRUMB = 0.01  # mm²: rounding leaves such pieces where two cuts meet
_HOLE_LENGTH = 8  # rims: the longest lightening hole, unless the rib is deep


class Fault(NamedTuple):
    """Why a rib cannot be built.

    says: a sentence about "it", the rib. remedy: what would fit, if that is known.
    lack: in mm, to find the worst rib by. spar: the one that causes it.
    """

    kind: str
    says: str
    remedy: str = ""
    lack: float = math.inf
    spar: Spar | None = None


@dataclass(eq=False)
class Rib:
    """A rib as it is being cut, in the coordinates of its site's outline.

    whole: the finished section. wood: what is left of it; in two pieces if it is cut at the hinge.
    members: from where to where along the chord each other part of the wing crosses it.
    openings: the slots and holes of each spar.
    """

    site: Site
    whole: Polygon
    wood: Polygon
    members: dict[str | Spar, tuple[float, float]] = field(default_factory=dict)
    openings: dict[Spar, Polygon] = field(default_factory=dict)
    faults: list[Fault] = field(default_factory=list)

    @property
    def caps(self) -> dict[Spar, tuple[float, float]]:
        return {x: ends for x, ends in self.members.items() if isinstance(x, Spar) and x.caps}

    def between(self, fore: float, aft: float) -> Polygon:
        """Return a band from far below the rib to far above it."""
        left, low, right, high = self.whole.bounds
        far = right - left
        return shapely.box(max(fore, left - far), low - far, min(aft, right + far), high + far)

    def surface_length(self, side: str, fore: float, aft: float) -> float:
        """Return the distance over the finished section's top or bottom between two places."""
        surface = shapely.LineString(_surface(self.site.outline, side))
        return float((surface & self.between(fore, aft)).length)

    def take(self, waste: Polygon) -> None:
        """Cut something away. If nothing would be left, the rib stays to be shown."""
        if pieces := [x for x in shapely.get_parts(self.wood - waste) if x.area > _CRUMB]:
            self.wood = shapely.union_all(pieces)


def heights(shape: Polygon, x: Floats | list[float]) -> tuple[Floats, Floats]:
    """Return a shape's bottom and its top at each x, which are NaN where it does not reach."""
    _, low, _, high = shape.bounds
    lines = shapely.linestrings([[(at, low - 1), (at, high + 1)] for at in x])
    _, bottoms, _, tops = shapely.bounds(shapely.intersection(shape, lines)).T
    return bottoms, tops


def depths(shape: Polygon) -> tuple[Floats, Floats]:
    """Return places along a shape, crowded at its ends, and its depth at each."""
    left, _, right, _ = shape.bounds
    x = left + (right - left) * (1 - np.cos(np.linspace(0.001, np.pi - 0.001, 120))) / 2
    bottoms, tops = heights(shape, x)
    return x, np.nan_to_num(tops - bottoms)


def below(size: float) -> float:
    """Round a size that would fit down to a tenth of a millimetre."""
    return math.floor(10 * size - 0.1) / 10


def blank(site: Site, build: Build, sweeps: Mapping[Spar, float]) -> Rib:
    """Return a rib less its skin, its stock and its hinge's gap, with its caps as `members`.

    sweeps: how far each of its caps runs aft for a step along the panel.
    """
    # Many files' surfaces cross by a hair at the trailing edge.
    whole = max(shapely.get_parts(Polygon(site.outline).buffer(0)), key=shapely.area)
    rib = Rib(site, whole, whole)
    for spar, sweep in sweeps.items():
        # A cut is square to the sheet, and a swept spar passes it at an angle.
        width = spar.size[0] * math.hypot(1, sweep) + (site.faces[1] - site.faces[0]) * abs(sweep)
        x = site.aft(spar.at) + sweep * sum(site.faces) / 2
        rib.members[spar] = x - width / 2, x + width / 2
    _take_skin(rib, build)
    if not rib.faults:
        _take_stock(rib, build)
    if build.hinge_gap and site.hinge and not rib.faults:
        _cut_at_the_hinge(rib, site.on_chord(site.hinge), build.hinge_gap, build.wall)
    return rib


def check_depth(rib: Rib, build: Build) -> None:
    """Cut off the feather in which skins leave a rib, and find a fault if it is all a sliver."""
    if rib.faults:
        return
    x, deep = depths(rib.wood)
    if (lack := LEAST_DEPTH * build.wall - deep.max()) > 0:
        said = f"it is a sliver, at most {deep.max():.1f} mm deep"
        rib.faults.append(Fault("sliver", said, _thinner_skin(build, lack), lack))
    elif deep[-1] < build.wall and rib.wood.bounds[2] < rib.whole.bounds[2] - build.wall:
        rib.take(rib.between(x[deep >= build.wall][-1], math.inf))


def has_room(rib: Rib, spar: Spar, ends: tuple[float, float], build: Build) -> bool:
    """Tell whether a spar lies on the rib, clear of its ends. If not, the rib gets a fault."""
    fore, aft = rib.members[spar] = ends
    pieces = shapely.bounds(shapely.get_parts(rib.wood))[:, ::2] + (build.wall, -build.wall)
    if build.kerf >= min(spar.size[: 1 if spar.caps else 2]):
        said = f"a kerf of {build.kerf:g} mm is too wide for the {spar.name}"
        rib.faults.append(Fault("kerf", said, spar=spar))
        return False
    if not any(left <= fore and aft <= right for left, right in pieces):
        inside = pieces.min() <= fore and aft <= pieces.max()
        where = "on the cut at its hinge" if inside else "beyond its nose or its end"
        said, moves = f"the {spar.name} lies {where}", pieces - (fore, aft)
        move = min((max(left, 0) + min(right, 0) for left, right in moves), key=abs)
        remedy = f"move it at least {math.ceil(abs(move))} mm {'aft' if move > 0 else 'forward'}"
        rib.faults.append(Fault("place", said, remedy, abs(move), spar))
        return False
    return True


def cut_slots(rib: Rib, build: Build) -> None:
    surfaces = rib.wood
    slots = {
        spar: {side: _slot(surfaces, side, *ends, spar.size[1]) for side in spar.sides}
        for spar, ends in rib.caps.items()
        if has_room(rib, spar, ends, build)
    }
    for spar, own in slots.items():
        x = np.interp([0.05, 0.5, 0.95], [0, 1], rib.members[spar])
        bottoms, tops = heights(surfaces, x)
        for each in slots.values():
            if "top" in each:
                tops = np.fmin(tops, heights(each["top"], x)[0])
            if "bottom" in each:
                bottoms = np.fmax(bottoms, heights(each["bottom"], x)[1])
        if (lack := build.wall - (web := (tops - bottoms).min())) > 0:
            does = f"leaves a web of {web:.2f} mm" if web > 0 else "would cut through it"
            depth = below(spar.size[1] - lack / len(own))
            remedy = f"a depth of {depth:g} mm would fit" if depth > 0 else ""
            rib.faults.append(Fault("depth", f"the {spar.name} {does}", remedy, lack, spar))
        rib.openings[spar] = shapely.union_all(list(own.values()))
    for spar in slots:
        rib.take(rib.openings[spar])


def check_walls(rib: Rib, build: Build) -> None:
    """Find a fault if two spars run into each other, or if the rib has fallen apart."""
    for (one, first), (other, second) in combinations(rib.openings.items(), 2):
        spliced = one.end == other.start or other.end == one.start
        wall = first.distance(second)
        # A hole is measured against the slots when it is cut.
        if wall < build.wall - 1e-3 and bool(one.caps) == bool(other.caps) and not spliced:
            (a, b), (c, d) = rib.members[one], rib.members[other]
            lack = build.wall + min(b - c, d - a)
            does = f"leave a wall of {wall:.2f} mm" if wall else "run into each other"
            said = f"the {one.name} and the {other.name} {does}"
            remedy = f"move them {math.ceil(10 * lack - 0.01) / 10:g} mm further apart"
            rib.faults.append(Fault(f"beside {one.name}", said, remedy, lack, other))
    count = shapely.get_num_geometries(rib.wood)
    if count > 1 + (HINGE in rib.members) and not rib.faults:
        rib.faults.append(Fault("pieces", f"it would split into {count} pieces"))


def lighten(rib: Rib, rim: float) -> None:
    """Cut rounded holes that leave a rim, a post at each spar, and posts between them."""
    posts = [rib.between(*np.add(rib.members[spar], (-rim, rim))) for spar in rib.openings]

    def rounded(shape: Polygon) -> list[Polygon]:
        opened = shape.buffer(-rim / 2).buffer(rim / 2)
        return [each for each in shapely.get_parts(opened) if each.area > 3 * rim**2]

    for bay in rounded(rib.wood.buffer(-rim) - shapely.union_all(posts)):
        left, low, right, high = bay.bounds
        count = math.ceil((right - left) / max(_HOLE_LENGTH * rim, 2 * (high - low)))
        places = np.linspace(left - rim / 2, right + rim / 2, count + 1)[1:-1]
        for x in places:
            bay -= rib.between(x - rim / 2, x + rim / 2)
        rib.take(shapely.union_all(rounded(bay)))


def _take_skin(rib: Rib, build: Build) -> None:
    site, wood = rib.site, rib.whole
    left, _, right, _ = wood.bounds
    first, last = left + (build.leading_edge.width or 0), right - (build.trailing_edge.width or 0)
    for side in SIDES:
        end = _sheeting_end(rib, side, build)
        layers = []
        if build.sheeting and end > left:
            layers.append((build.sheeting.thickness, -math.inf, end))
            if end > first:
                rib.members[SHEETING[side]] = first, min(end, last)
        if build.cap_strips and end < right:
            layers.append((build.cap_strips[1], end, math.inf))
        for thickness, fore, aft in layers:
            wood -= rib.between(fore, aft) - _inside(site.outline, side).buffer(-thickness)
    # Skins that all but meet leave crumbs where a trailing edge thickens again.
    pieces = [each for each in shapely.get_parts(wood) if not each.buffer(-0.1).is_empty]
    if pieces:
        rib.wood = shapely.union_all(pieces)
    else:
        lack = LEAST_DEPTH * build.wall + 2 * _thickest_skin(build) - depths(rib.whole)[1].max()
        said = f"a skin of {_thickest_skin(build):g} mm would leave nothing of it"
        rib.faults.append(Fault("sliver", said, _thinner_skin(build, lack), lack))


def _sheeting_end(rib: Rib, side: str, build: Build) -> float:
    """Sheeting that ends on a cap, or just ahead of one, covers it to be glued there."""
    end = build.sheeting_end(side, rib.site.nose, rib.site.chord)
    covered = (
        aft for x, (fore, aft) in rib.caps.items() if side in x.sides and fore - build.wall < end
    )
    return max([end, *covered])


def _surface(outline: Floats, side: str) -> Floats:
    """Return one side's points, from the nose."""
    nose = int(outline[:, 0].argmin())
    return outline[nose::-1] if side == "top" else outline[nose:]


def _inside(outline: Floats, side: str) -> Polygon:
    """Return all that is on the inner side of one surface, which goes on level behind its end."""
    surface, far = _surface(outline, side), float(np.ptp(outline[:, 0]))
    (left, _), (right, end), beyond = surface[0], surface[-1], -_UPWARDS[side] * 3 * far
    return Polygon([*surface, (right + far, end), (right + far, beyond), (left, beyond)]).buffer(0)


def _take_stock(rib: Rib, build: Build) -> None:
    nose, tail = build.leading_edge, build.trailing_edge
    left, _, right, _ = rib.whole.bounds
    if nose.rod:
        _seat_rod(rib, nose.rod)
    if not (nose.width or tail.width):
        return
    x, deep = depths(rib.wood)
    sound = x[deep >= build.wall]
    for name, stock, edge, aft in ((LEADING_EDGE, nose, left, 1), (TRAILING_EDGE, tail, right, -1)):
        if not stock.width:
            continue
        face, end = edge + aft * stock.width, edge + aft * stock.cut_off
        rib.members[name] = min(edge, face), max(edge, face)
        if sound.size and (lack := (aft * (sound - end)).min()) > 0:
            said = f"it ends in a feather, under {build.wall:g} mm deep, at the {name}'s stock"
            remedy = f"stock {math.ceil(2 * (stock.width + lack)) / 2:g} mm wide would fit"
            rib.faults.append(Fault(name, said, remedy, lack))
        rib.take(rib.between(*sorted([end, -aft * math.inf])))
    if (lack := (nose.width or 0) + (tail.width or 0) + 2 * build.wall - (right - left)) > 0:
        rib.faults.append(Fault("sliver", "the edges' stock would leave nothing of it", "", lack))


def _seat_rod(rib: Rib, diameter: float) -> None:
    """Cut a half-round notch for a rod that touches the nose from within."""
    left = rib.whole.bounds[0]
    x = left + diameter / 2
    centre = shapely.Point(x, np.mean(heights(rib.whole, [x])))
    rib.members[LEADING_EDGE] = left, left + diameter
    if (proud := diameter / 2 - centre.distance(rib.whole.exterior)) > 0.1:
        said = f"the {sizes_text(diameter)} rod would stand {proud:.2f} mm proud of its nose"
        radii = np.arange(diameter / 2, 0.2, -0.05)
        middles = shapely.points(left + radii, np.mean(heights(rib.whole, left + radii), axis=0))
        fits = radii[radii - shapely.distance(middles, rib.whole.exterior) < 0.09]
        remedy = f"a rod of {below(2 * fits[0] + 0.02):g} mm would fit" if fits.size else ""
        rib.faults.append(Fault(LEADING_EDGE, said, remedy, proud))
    rib.take(rib.between(-math.inf, x) | centre.buffer(diameter / 2, quad_segs=QUARTER_SIDES))


def _cut_at_the_hinge(rib: Rib, x: float, gap: float, wall: float) -> None:
    fore, aft = x - gap / 2, x + gap / 2
    rib.members[HINGE] = fore, aft
    rib.take(rib.between(fore, aft))
    stock, end = rib.members.get(TRAILING_EDGE, (rib.whole.bounds[2],) * 2)
    if (lack := aft - stock) > 0:
        width = below(end - aft)
        remedy = f"stock {width:g} mm wide would fit" if stock < end and width > 0 else ""
        rib.faults.append(Fault(HINGE, "the hinge's gap runs into the trailing edge", remedy, lack))
    elif stock - aft < LEAST_DEPTH * wall:  # too short a piece to be of use
        rib.take(rib.between(fore, math.inf))


def _slot(wood: Polygon, side: str, left: float, right: float, depth: float) -> Polygon:
    """Return a slot whose floor is parallel to the surface, so that the cap lies flush in it."""
    x, width = (left + right) / 2, right - left
    up, places = _UPWARDS[side], x + width * np.array([-0.49, 0, 0.49])
    fore, middle, aft = up * heights(wood, places)[side == "top"]
    along = np.array([places[2] - places[0], aft - fore])
    along /= np.hypot(*along)
    top = np.array([x, min(middle, (fore + aft) / 2)])
    corners = np.array([(-1, -1), (1, -1), (1, 3), (-1, 3)]) * (width / 2, depth)
    corners[2:, 1] = corners[2:, 1].clip(min=width)
    return Polygon((top + corners @ [along, (-along[1], along[0])]) * (1, up))


def _thickest_skin(build: Build) -> float:
    strips = build.cap_strips[1] if build.cap_strips else 0.0
    return max(build.sheeting.thickness if build.sheeting else 0.0, strips)


def _thinner_skin(build: Build, lack: float) -> str:
    skin = below(_thickest_skin(build) - lack / 2)
    return f"a skin of {skin:g} mm would fit" if skin > 0 else ""
