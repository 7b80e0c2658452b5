"""The solvers' answers are checked against closed forms, as some converge and are still wrong.

XFOIL can converge to a falsely low drag, and an optimizer would find it. The yardstick is a flat
plate that turns turbulent where XFOIL says that the section does; thickness only adds to its drag.
"""

import math

import numpy as np

from airfoilopt.arrays import Floats
from solvers.interface import Condition, Point, Status

_IMPOSSIBLE_SHARE = 0.7  # of the flat plate's drag, whose own formula is good to about 15%
_SUSPECT_PRESSURE_SHARE = 0.05  # of the drag; sailplane sections have 0.15 and more
# A lift is met again beyond the stall. Friction makes about 0.15 of the drag at the greatest lift.
_NEAR_STALL_FRICTION_SHARE = 0.25
_STALLED_FRICTION_SHARE = 0.04
# XFOIL knows no shocks. Up to this local Mach number they are too weak to matter.
_FASTEST_LOCAL_MACH = 1.1
_GAMMA = 1.4  # air's ratio of specific heats


def checked_point(point: Point, condition: Condition) -> Point:
    """Return the point, or a failure in its place if it cannot be true."""
    if not point.ok:
        return point
    stalled = _friction(point) < _STALLED_FRICTION_SHARE * point.cd
    if stalled and condition.cl is not None:
        return Point(Status.NOT_CONVERGED)
    if point.cp_min < isentropic_cp(_FASTEST_LOCAL_MACH, condition.mach):
        return Point(Status.SUPERSONIC)
    if point.cd < _IMPOSSIBLE_SHARE * flat_plate_drag(point, condition):
        return Point(Status.IMPLAUSIBLE)
    return point


def is_suspect(point: Point, condition: Condition) -> bool:
    """Tell whether the drag is low enough to want a second opinion."""
    below_a_plate = point.cd < flat_plate_drag(point, condition)
    return below_a_plate or point.cd_pressure < _SUSPECT_PRESSURE_SHARE * point.cd


def near_stall(point: Point) -> bool:
    return is_separating(point.cd, _friction(point))


def is_separating(cd: float, friction: float) -> bool:
    return friction < _NEAR_STALL_FRICTION_SHARE * cd


def _friction(point: Point) -> float:
    return point.cd - point.cd_pressure


def flat_plate_drag(point: Point, condition: Condition) -> float:
    """Sum twice each side's momentum thickness, by Blasius and then the one-seventh power law."""
    drag = 0.0
    for transition in (point.transition_upper, point.transition_lower):
        x = min(max(transition, 0.0), 1.0)
        laminar = 0.664 * math.sqrt(x / condition.reynolds)
        drag += 2 * (laminar**1.25 + 0.0156 * (1 - x) * condition.reynolds**-0.25) ** 0.8
    return drag


def isentropic_cp(local_mach: float, mach: float) -> float:
    """Return Cp where an isentropic flow has sped up from `mach` to `local_mach`."""
    if mach**2 == 0:
        return -math.inf
    temperature = (2 + (_GAMMA - 1) * mach**2) / (2 + (_GAMMA - 1) * local_mach**2)
    return (temperature ** (_GAMMA / (_GAMMA - 1)) - 1) / (_GAMMA / 2 * mach**2)


def naca_0012() -> Floats:
    """Return the outline on which the solvers are tested (NACA Report 460)."""
    x = (1 + np.cos(np.linspace(0, 2 * np.pi, 121))) / 2
    half = 0.6 * (0.2969 * np.sqrt(x) + np.polyval([-0.1015, 0.2843, -0.3516, -0.126, 0], x))
    return np.column_stack([x, half * np.sign(np.linspace(1, -1, 121))])
