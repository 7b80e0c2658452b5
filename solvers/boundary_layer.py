"""The flow along a section's surface has a pressure, a friction and places where it separates."""

from typing import NamedTuple

import numpy as np

from airfoilopt.arrays import Floats
from solvers.batch import Point


class Separation(NamedTuple):
    """The flow is reversed between two chord fractions. A bubble reattaches before the tail."""

    upper: bool
    begins: float
    ends: float
    is_bubble: bool


class BoundaryLayer(NamedTuple):
    """Arrays are in Selig order, and lengths are fractions of the chord.

    pressure: rows of (x, Cp). outline: (P, 2), with the flap deflected.
    friction, displacement: Cf and δ* at the outline's points, if the solver can tell them.
    """

    point: Point
    pressure: Floats
    outline: Floats
    friction: Floats | None = None
    displacement: Floats | None = None

    @property
    def sides(self) -> tuple[slice, slice]:
        """These are the rows of the upper and of the lower surface, each from the nose aft."""
        nose = int(self.outline[:, 0].argmin())
        return slice(nose, None, -1), slice(nose, None)

    @property
    def separations(self) -> list[Separation]:
        """The flow has separated wherever the friction is negative. Without it, none is listed."""
        if self.friction is None:
            return []
        found = []
        for upper, side in zip((True, False), self.sides, strict=True):
            x, reversed_flow = self.outline[side, 0], self.friction[side] < 0
            edges = np.flatnonzero(np.diff(reversed_flow, prepend=False, append=False))
            found += [
                Separation(upper, float(x[first]), float(x[end - 1]), end < len(x))
                for first, end in edges.reshape(-1, 2).tolist()
                if end - first > 1  # one node alone is below what the panels resolve
            ]
        return found
