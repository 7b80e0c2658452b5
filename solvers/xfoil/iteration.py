"""XFOIL iterates in short turns. After each, its residuals say whether to go on, and how far.

Left to itself, it would go on to digits that no drag shows, and with points that it has lost.
"""

import math
import re
from typing import NamedTuple

import numpy as np

# A residual is the RMS of one Newton step's relative changes. The next step is far smaller.
_CONVERGED = 3e-3
# Where transition falls on a node, XFOIL goes round in a small circle and never gets there. It is
# at rest if, over so many iterations, the residual is under this and the drag stays so close.
_RESTING_ITERATIONS, _RESTING, _RESTING_DRAG = 4, 0.02, 0.002
_DRAG_DIGIT = 1.01e-5  # the last that is printed
# After so many residuals in a row that are all over this, a new start is the quicker way.
_LOST_ITERATIONS, _LOST = 8, 0.3

# To begin a turn costs a third of an iteration, so each has as many as will likely be needed: at
# first, from a neighbour's boundary layer or from none, and then under each of these residuals.
FIRST_WARM_TURN, FIRST_COLD_TURN = 3, 5
_LATER_TURNS = {0.02: 1, 0.06: 2, 0.2: 4, math.inf: 6}

_ITERATION = re.compile(r"rms:\s*(\S+).*?CD =\s*(\S+)\s+=>\s+CDf =\s*(\S+)", re.DOTALL)


class Iteration(NamedTuple):
    """One step of Newton's method. What is unknown is NaN."""

    residual: float
    cd: float
    friction: float


def read_iterations(output: str) -> list[Iteration]:
    return [Iteration(*map(read_number, each)) for each in _ITERATION.findall(output)]


def read_number(text: str) -> float:
    """Give NaN for all but a finite number. Fortran fills too narrow a field with stars."""
    try:
        number = float(text)
    except ValueError:
        return math.nan
    return number if math.isfinite(number) else math.nan


def has_converged(steps: list[Iteration]) -> bool:
    last = steps[-_RESTING_ITERATIONS:]
    if last and last[-1].residual < _CONVERGED:
        return True
    if len(last) < _RESTING_ITERATIONS or not all(each.residual < _RESTING for each in last):
        return False
    return bool(np.ptp([each.cd for each in last]) < max(_RESTING_DRAG * last[-1].cd, _DRAG_DIGIT))


def next_turn(steps: list[Iteration], most: int, *, is_retry: bool) -> int:
    """Return how many iterations to add to one point's steps: none if it is solved or lost.

    A retry is never lost, since a hard point may wander for long before it converges.
    """
    recent = [each.residual for each in steps[-_LOST_ITERATIONS:]]
    is_lost = not is_retry and len(recent) == _LOST_ITERATIONS and min(recent) > _LOST
    if is_lost or has_converged(steps):
        return 0
    wanted = next((count for under, count in _LATER_TURNS.items() if recent[-1] < under), 0)
    return min(wanted, most - len(steps))
