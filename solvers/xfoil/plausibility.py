"""Physical floors under a section's drag.

XFOIL can converge to a falsely low drag, and an optimizer would find it. The yardstick is a flat
plate that turns turbulent where XFOIL says that the section does; thickness only adds to its drag.
"""

import math

from solvers.interface import Condition, Point
from solvers.xfoil.dialogue import Answer

_IMPOSSIBLE_SHARE = 0.7  # of the flat plate's drag, whose own formula is good to about 15%
_SUSPECT_PRESSURE_SHARE = 0.05  # of the drag; sailplane sections have 0.15 and more


def impossible(answer: Answer, condition: Condition) -> bool:
    return answer.point.cd < _IMPOSSIBLE_SHARE * flat_plate_drag(answer.point, condition)


def suspect(answer: Answer, condition: Condition) -> bool:
    """Low enough to want a second opinion."""
    drag = answer.point.cd
    return (
        drag < flat_plate_drag(answer.point, condition)
        or drag - answer.friction_drag < _SUSPECT_PRESSURE_SHARE * drag
    )


def flat_plate_drag(point: Point, condition: Condition) -> float:
    """Twice the momentum thickness of each side: Blasius, then the one-seventh power law."""
    drag = 0.0
    for transition in (point.transition_upper, point.transition_lower):
        x = min(max(transition, 0.0), 1.0)
        laminar = 0.664 * math.sqrt(x / condition.reynolds)
        drag += 2 * (laminar**1.25 + 0.0156 * (1 - x) * condition.reynolds**-0.25) ** 0.8
    return drag
