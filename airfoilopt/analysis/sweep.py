"""A polar that grows outwards from a design point, so that its useful part can be shown first.

Points in the stall cost XFOIL ten times as much as the others, so each end stops soon after it.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from airfoilopt.analysis.polar import Polar
from airfoilopt.analysis.specimen import Specimen
from solvers.interface import CONDITION_RANGES, Condition, Point, Solver

# In degrees.
_STEP = 0.5
_REACH = 9.0
_USUAL_ALPHA = 3.0  # where the design point itself fails

_POINTS_AT_ONCE = 3  # at each end
_STALLED_DRAG = 4.0  # times the least


class Sweep(NamedTuple):
    """point: the design point. next_angles: none once the polar is complete."""

    point: Point
    polar: Polar
    next_angles: list[float]


def grown(specimen: Specimen, flow: Condition, solver: Solver, earlier: Sweep | None) -> Sweep:
    point, polar, angles = earlier or _begun(specimen, flow, solver)
    asked = [replace(flow, cl=None, alpha=angle) for angle in angles]
    (found,) = solver.solve(specimen.outline[None], asked)
    pairs = zip([*polar.conditions, *asked], [*polar.points, *found], strict=True)
    conditions, points = zip(*sorted(pairs, key=lambda pair: pair[0].alpha or 0.0), strict=True)
    polar = replace(polar, conditions=conditions, points=points)
    return Sweep(point, polar, _next_angles(polar, _centre(point)))


def _begun(specimen: Specimen, flow: Condition, solver: Solver) -> Sweep:
    ((point,),) = solver.solve(specimen.outline[None], [flow])
    steps = np.arange(-_POINTS_AT_ONCE, _POINTS_AT_ONCE + 1)
    angles = _allowed((_centre(point) + _STEP * steps).tolist(), _centre(point))
    return Sweep(point, Polar(specimen.airfoil.name, solver.name, (), ()), angles)


def _next_angles(polar: Polar, centre: float) -> list[float]:
    least = min((point.cd for point in polar.points if point.ok), default=0.0)
    angles = []
    for way in (-1, 1):
        last = polar.points[::way][-2:]
        if any(point.ok and point.cd < _STALLED_DRAG * least for point in last):
            end = polar.conditions[::way][-1].alpha or 0.0
            angles += [end + way * _STEP * step for step in range(1, _POINTS_AT_ONCE + 1)]
    return _allowed(angles, centre)


def _centre(point: Point) -> float:
    return float(round(point.alpha)) if point.ok else _USUAL_ALPHA


def _allowed(angles: list[float], centre: float) -> list[float]:
    lowest, highest = CONDITION_RANGES["alpha"]
    return [each for each in angles if lowest <= each <= highest and abs(each - centre) <= _REACH]
