"""A wing's sections are set in their places, in mm, and joined by straight lines.

In space, x runs aft, y to the right and z up, from the root's leading edge if it has no offset.
"""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from airfoilopt.arrays import Floats
from airfoilopt.geometry.airfoil import Airfoil
from airfoilopt.geometry.sheet import add_section, new_dxf, text_of
from airfoilopt.geometry.wing import Station, Wing

MM_PER_M = 1000.0

# Flat facets only come near a twisted panel, so the half span is cut into at least so many strips.
_STRIPS = 40
_LEAST_BREAK = 0.25  # degrees of dihedral. A builder takes up a smaller one within a panel
# In m: places closer than this are one.
_SAME_PLACE = 1e-7
# A reader takes a file that begins with "solid" for text.
_STL_HEADER = b"airfoilopt wing, in millimetres".ljust(80)
_STL_FACET = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("unused", "<u2")])


class End(NamedTuple):
    """The root or the tip of a panel.

    outline: (P, 2) in mm, twisted, and square to the panel. Its quarter chord is at height zero.
    ring: (P, 3), the same in space. It lies in the mitre with the next panel, so that each keeps
        its true thickness. bevel: how far the mitre is from square, in degrees.
    """

    station: Station
    outline: Floats
    ring: Floats
    bevel: float


class Panel(NamedTuple):
    """The ruled surface between two stations of the right half. Its length, in mm, is along it."""

    root: End
    tip: End
    length: float


def sections_at(wing: Wing, y: float) -> list[tuple[Station, Airfoil]]:
    """Return the section at that place in m, or at a step the inner and the outer one."""
    own = [each for each in wing.stations if abs(each.y - y) < _SAME_PLACE]
    # Two stations that differ only in their dihedral or their hinge are no step.
    hinges = {x._replace(dihedral=0.0, hinge=None): x.hinge for x in own or [wing.station_at(y)]}
    return [
        (
            each._replace(hinge=hinge or wing.hinge_at(y)),
            wing.airfoil_named(each.airfoil) if each.airfoil else wing.airfoil_at(y),
        )
        for each, hinge in hinges.items()
    ]


def twisted(points: Floats, chord: float, twist: float) -> Floats:
    """Turn points (P, 2) about the quarter of the chord, nose up by `twist` degrees."""
    cos, sin = np.cos(np.radians(twist)), np.sin(np.radians(twist))
    pivot = np.array([chord / 4, 0])
    return (points - pivot) @ np.array([[cos, -sin], [sin, cos]]) + pivot


def joints_of(wing: Wing) -> list[int]:
    """Return the rows of the root, each dihedral break or step, and the tip."""
    outboard = {each.y: (row, each) for row, each in enumerate(wing.stations)}
    *inner, (tip, _) = outboard.values()
    joints = [inner[0][0]]
    for (_, before), (row, after) in pairwise(inner):
        sides = {x._replace(dihedral=0.0, hinge=None) for x in wing.stations if x.y == after.y}
        if abs(after.dihedral - before.dihedral) >= _LEAST_BREAK or len(sides) > 1:
            joints.append(row)
    return [*joints, tip]


def panels_of(wing: Wing) -> list[Panel]:
    """Return the right half's panels, from the centre outwards. A step is no panel."""
    ends = zip(pairwise(wing.stations), pairwise(wing.heights), strict=True)
    spans = [(pair, heights) for pair, heights in ends if pair[1].y - pair[0].y >= _SAME_PLACE]
    dihedrals = np.radians([inner.dihedral for (inner, _), _ in spans])
    inboard, outboard = np.r_[-dihedrals[0], dihedrals], np.r_[dihedrals, dihedrals[-1]]
    leans, bevels = (inboard + outboard) / 2, (outboard - inboard) / 2

    def end(joint: int, y: float, height: float, side: int) -> End:
        station, airfoil = sections_at(wing, y)[side]
        outline = twisted(airfoil.solver_outline() * station.chord, station.chord, station.twist)
        up = np.array([0, -np.sin(leans[joint]), np.cos(leans[joint])]) / np.cos(bevels[joint])
        ring = [station.offset, y, height] + outline @ [[1, 0, 0], up]
        return End(station, MM_PER_M * outline, MM_PER_M * ring, math.degrees(bevels[joint]))

    return [
        Panel(
            end(joint, inner.y, low, -1),
            end(joint + 1, outer.y, high, 0),
            MM_PER_M * math.hypot(outer.y - inner.y, high - low),
        )
        for joint, ((inner, outer), (low, high)) in enumerate(spans)
    ]


def section_rings(panels: list[Panel]) -> list[Floats]:
    """Return each section (P, 3) in space once, from the root outwards. A step has two."""
    return _without_repeats([end.ring for panel in panels for end in (panel.root, panel.tip)])


def stl_bytes(wing: Wing) -> bytes:
    """Return both halves as one watertight binary STL."""
    right = np.array(_without_repeats([x for rings in _strips(panels_of(wing)) for x in rings]))
    return _stl(np.concatenate([right[:0:-1] * [1, -1, 1], right]))


def panel_stls(panels: list[Panel]) -> list[bytes]:
    """Return each panel as a watertight binary STL, at its place in the wing."""
    return [_stl(rings) for rings in _strips(panels)]


def loft_dxf(panels: list[Panel], name: str) -> str:
    """Return a DXF in space, with the sections as splines and the panels' edges as guides.

    All splines have the same knots, so a straight loft between two is the panel itself.
    """
    drawing = new_dxf("Wing", name)
    sections = {"layer": drawing.layers.add("SECTIONS").dxf.name}
    guides = {"layer": drawing.layers.add("GUIDES", color=5).dxf.name}
    space, root = drawing.modelspace(), panels[0].root.outline
    along = np.r_[0, np.cumsum(np.hypot(*np.diff(root, axis=0).T))]
    for ring in section_rings(panels):
        if np.ptp(ring, axis=0).any():
            add_section(drawing, ring, along, sections)
        else:
            space.add_point(ring[0].tolist(), dxfattribs=sections)
    for panel in panels:
        edges = np.stack([panel.root.ring, panel.tip.ring], axis=1)[[len(root) // 2, 0, -1]]
        for start, end in _without_repeats(list(edges)):  # A sharp trailing edge is one line.
            space.add_line(start.tolist(), end.tolist(), dxfattribs=guides)
    return text_of(drawing)


def _without_repeats(shapes: list[Floats]) -> list[Floats]:
    return [shapes[0], *(b for a, b in pairwise(shapes) if not np.array_equal(a, b))]


def _strips(panels: list[Panel]) -> list[Floats]:
    """Return rings (R, P, 3) along each panel."""
    whole = sum(each.length for each in panels)
    return [np.linspace(a.ring, b.ring, 2 + int(_STRIPS * long / whole)) for a, b, long in panels]


def _stl(rings: Floats) -> bytes:
    corners = _triangles(rings)
    corners = corners.astype(np.float32) + np.float32(0)  # Adding zero turns -0.0 into 0.0.
    # A sharp trailing edge and a pointed tip leave triangles with two corners in one place.
    corners = corners[(corners != np.roll(corners, 1, axis=1)).any(axis=2).all(axis=1)]
    first, second, third = corners.astype(float).swapaxes(0, 1)
    normals = np.cross(second - first, third - first)
    facets = np.zeros(len(corners), _STL_FACET)
    facets["corners"] = corners
    facets["normal"] = normals / np.linalg.norm(normals, axis=1, keepdims=True).clip(min=1e-30)
    return _STL_HEADER + len(facets).to_bytes(4, "little") + facets.tobytes()


def _triangles(rings: Floats) -> Floats:
    """Join rings (R, P, 3) and close both ends. Corners run anticlockwise, seen from outside."""

    def strip(one: Floats, other: Floats) -> Floats:
        a, b, c, d = one[:-1], other[:-1], other[1:], one[1:]
        return np.concatenate([np.stack([a, b, c], axis=1), np.stack([a, c, d], axis=1)])

    closed, nose = np.concatenate([rings, rings[:, :1]], axis=1), rings.shape[1] // 2
    upper, lower = rings[:, : nose + 1], rings[:, : nose - 1 : -1]
    ends = [strip(lower[0], upper[0]), strip(upper[-1], lower[-1])]
    return np.concatenate([*(strip(*pair) for pair in pairwise(closed)), *ends])
