"""Tabs hold a panel's ribs at their twist on a flat board."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely
from shapely import Polygon

from airfoilopt.arrays import Floats
from airfoilopt.structure.ribs import HINGE, SHEETING, Rib, depths, heights
from airfoilopt.study.build import Build

_TAB, _NECK = 14.0, 3.0  # mm wide, on a model's rib
_WINDOW = 1.5  # mm, between a tab and the finished wing
_FRONT_TAB, _LAST_FRONT_TAB = 0.12, 0.45  # of the chord
_USUAL_CHORD = 250.0  # mm: tabs grow with a longer one


class Jig(NamedTuple):
    """A rib's tabs, which break off. feet: from where to where each stands on the board."""

    tabs: Polygon
    level: float  # of the board, which is below the datum
    feet: list[tuple[float, float]]


def jig_of(ribs: Sequence[Rib], build: Build) -> dict[Rib, Jig]:
    """Return the tabs of one panel's ribs, which all end in one plane."""
    if not build.tabs:
        return {}
    board = min(rib.whole.bounds[1] for rib in ribs) - build.tabs
    return {rib: _tabs(rib, board, build.wall) for rib in ribs if not rib.faults}


def _tabs(rib: Rib, board: float, wall: float) -> Jig:
    """Each tab hangs by two necks, so that the rib's edge between them is cut true."""
    site, (left, _, right, _) = rib.site, rib.wood.bounds
    scale = max(site.chord / _USUAL_CHORD, 1)
    width = min(scale * _TAB, (right - left) / 4)
    neck = min(scale * _NECK, width / 2)
    slots = [spar for spar in rib.openings if "bottom" in spar.sides]
    stock = [x for x in rib.members if isinstance(x, str) and x not in SHEETING.values()]
    blocked = [ends for what, ends in rib.members.items() if what in slots or what in stock]
    # A thinner tail would break off with its tab.
    sound = min(3 * wall, depths(rib.wood)[1].max() / 2)

    def free(starts: Floats) -> list[tuple[float, float]]:
        """Return a tab at the first of these places that is under sound wood, if there is one."""
        for fore in starts.tolist():
            if all(fore + width + wall <= a or b + wall <= fore for a, b in blocked):
                bottoms, tops = heights(rib.wood, [fore, fore + width])
                if (tops - bottoms >= sound).all():
                    return [(fore, fore + width)]
        return []

    # Behind the lower sheeting, a tab can stay until the D-box is closed and the twist is locked.
    sheeted = rib.members.get(SHEETING["bottom"], (left, left))[1] + wall
    first = sheeted if site.aft(_FRONT_TAB) < sheeted < site.aft(_LAST_FRONT_TAB) else -math.inf
    starts = np.arange(max(first, site.aft(_FRONT_TAB), left + wall), right - width, scale)
    feet = free(starts) or free(np.arange(left + wall, right - width, scale))
    hinge = rib.members.get(HINGE)
    if hinge and hinge[1] < right:  # one tab holds the flap's rib to the wing's
        feet.append((hinge[0] - neck, min(hinge[1] + neck, right)))
    behind = max([left, *(aft for _, aft in feet)]) + 2 * wall
    feet += free(np.arange(right - width - 0.01, behind, -scale))

    tabs = []
    for fore, aft in feet:
        low = min(heights(rib.whole, np.linspace(fore, aft, 5))[0])
        sill = max(low - _WINDOW, (board + low) / 2)
        tabs.append(shapely.box(fore, board, aft, sill))
        for start in (fore, aft - neck):
            x = np.linspace(start + 1e-6, start + neck - 1e-6, 3)
            bottoms, _ = heights(rib.wood, x)
            within = np.column_stack([x, np.fmax(bottoms + 0.2 * wall, sill)])
            tabs.append(Polygon([(x[-1], board), (x[0], board), *within]))
    return Jig(shapely.union_all(tabs), board, feet)
