"""A point is solved warm from its neighbour if it can be, and else cold, with retries."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from airfoilopt.arrays import Floats
from solvers import plausibility
from solvers.interface import CONDITION_RANGES, Condition, Point, Status
from solvers.xfoil.dialogue import MIDDLE_LIFT, Attempt, rough_lift
from solvers.xfoil.planning import are_neighbours, are_on_one_polar, are_twins
from solvers.xfoil.session import FAULTS, IdleSessions, Program, XfoilSession, trips_near_nose

# None of these changes the shape or the flow. A cusped, drooping trailing edge, as many Wortmann
# sections have, converges only with short panels there.
_ATTEMPTS = (
    Attempt(),
    Attempt(extra_panels=2),
    Attempt(tail_density=1.0),
    Attempt(approach=(0.1,), tail_density=0.5),
    Attempt(extra_panels=-3, tail_density=1.5, iterations=60),
    Attempt(approach=(0.2, 0.1), extra_panels=-6),
    Attempt(approach=(0.3, 0.2, 0.1, 0.05), extra_panels=5, tail_density=1.0, iterations=50),
    Attempt(approach=(0.12, 0.08, 0.04, 0.02), extra_panels=-9, tail_density=0.7, iterations=50),
)
# At a low lift XFOIL begins with the lower surface turbulent, and may never work its way back.
_FROM_ABOVE = Attempt(approach=(0.15,), extra_panels=2)
_FINAL = (Status.OK, Status.SUPERSONIC, *FAULTS)  # no other attempt would end otherwise

_SECOND_OPINION_REYNOLDS = 1.003  # times the first's
_AGREEMENT = 1.01  # ratio of two drags that tell the same story
_STALL_PROBE = 0.5  # degrees

# In CL. Transition creeps aft by a node an iteration, so a longer step is slower than a new start.
# On the lower surface it has the whole chord to go, as the lift rises from nothing.
_LONGEST_WARM_STEP, _LONGEST_RISE_FROM_LOW, _LOW_LIFT = 0.15, 0.07, 0.15
_SHORT_TURN = 1.5  # degrees; too few to leap over the stall
_FEW_ATTEMPTS = 3
_SHORT_ATTEMPTS = 5  # the others approach in steps, and together cost twice as much as these
_LONG_RUN = 4  # points, from which a run is a polar and may have a gap near its end


class ColdStart:
    """Single points of one outline, given with its flap at zero, each solved in a new process."""

    def __init__(self, program: Program, outline: Floats) -> None:
        self._program, self._outline = program, outline

    def converge(
        self,
        condition: Condition,
        attempts: Sequence[Attempt] = _ATTEMPTS,
        *,
        keep_open: bool = False,
        pressure: bool = False,
    ) -> tuple[Point, XfoilSession]:
        """Return the point and its session, which with `keep_open` the caller must close."""
        separated = []
        for attempt in attempts:
            session = XfoilSession(self._program, self._outline, attempt)
            point = Point(Status.NOT_CONVERGED)
            try:
                found = session.cold_start(condition, pressure=pressure)
                if not self.is_past_stall(found, condition):
                    point = found
            finally:
                if not (keep_open and point.ok):
                    session.close()
            last = session.steps[-1:]
            separated.append(any(plausibility.is_separating(x.cd, x.friction) for x in last))
            # Where attempt after attempt ends in separated flow, the point is beyond the stall.
            is_early = attempt in _attempts_at(condition)[:_FEW_ATTEMPTS]
            hopeless = not is_early and all(separated[-_FEW_ATTEMPTS:])
            if point.status in _FINAL or hopeless:
                break
        return point, session

    def is_past_stall(self, point: Point, condition: Condition) -> bool:
        """Tell whether a fixed lift was met beyond the stall: a smaller angle gives no less."""
        if condition.cl is None or not plausibility.near_stall(point):
            return False
        way = math.copysign(1, condition.cl)
        alpha = float(np.clip(point.alpha - way * _STALL_PROBE, *CONDITION_RANGES["alpha"]))
        before, _ = self.converge(replace(condition, cl=None, alpha=alpha))
        return not way * before.cl < way * condition.cl

    def confirmed(self, point: Point, condition: Condition) -> Point:
        """Return the point, or a second solution if its drag is suspect and that one's higher."""
        if not point.ok or not plausibility.is_suspect(point, condition):
            return point
        reynolds = min(
            condition.reynolds * _SECOND_OPINION_REYNOLDS, CONDITION_RANGES["reynolds"][1]
        )
        second, _ = self.converge(replace(condition, reynolds=reynolds), _ATTEMPTS[1:])
        if not second.ok:
            return Point(Status.IMPLAUSIBLE)
        return second if second.cd > _AGREEMENT * point.cd else point


class WarmRun:
    """Points solved each from the one before, away from the polar's middle. Close it after use.

    A point that fails warm is started cold, and the run goes on from there.
    optional: whether the caller can do without any one point, which then gets few attempts.
    """

    def __init__(
        self, program: Program, outline: Floats, idle: IdleSessions, *, optional: bool = False
    ) -> None:
        self._cold, self._outline, self._idle = ColdStart(program, outline), outline, idle
        self._optional = optional
        self._session: XfoilSession | None = None
        self._asked: Condition | None = None
        self._solved: list[Point] = []
        self._failures = 0  # in a row

    def solve(self, condition: Condition) -> Point:
        if (before := self._asked) and not are_on_one_polar(before, condition):
            if not (are_neighbours(before, condition) or are_twins(before, condition)):
                self._end_session()
            self._solved, self._failures = [], 0
        afresh = not before or _is_far(before, condition)
        if afresh and trips_near_nose(condition):  # a far point's stagnation would misplace them
            self._end_session()
        elif not before:
            self._session = self._idle.take(self._outline)
        point, done = Point(Status.NOT_CONVERGED), 0
        if (session := self._session) and session.alive:
            done = int(afresh and session.is_usual)  # the first cold start would be the same again
            point = self._warm(session, condition, afresh=afresh)
        attempts = _attempts_at(condition)[done : self._attempt_count(condition)]
        if point.status not in _FINAL and attempts:
            point, session = self._cold.converge(condition, attempts, keep_open=True)
            if point.ok or not before:
                self._end_session()
                self._session = session
        point = self._cold.confirmed(point, condition)
        self._asked = condition
        self._failures = 0 if point.ok else self._failures + 1
        if point.ok:
            self._solved.append(point)
        return point

    def close(self) -> None:
        if (session := self._session) and session.is_usual and not session.is_worn:
            self._idle.put(session)
        else:
            self._end_session()
        self._session = None

    def _end_session(self) -> None:
        if self._session:
            self._session.close()

    def _warm(self, session: XfoilSession, condition: Condition, *, afresh: bool) -> Point:
        point = session.warm_start(condition, afresh=afresh)
        if not self._has_positive_lift_slope(point) and self._cold.is_past_stall(point, condition):
            session.close()
            return Point(Status.NOT_CONVERGED)
        return point

    def _has_positive_lift_slope(self, point: Point) -> bool:
        """Tell whether the point before already shows that a smaller angle gives less lift."""
        if not self._solved:
            return False
        turn = point.alpha - self._solved[-1].alpha
        return abs(turn) <= _SHORT_TURN and turn * (point.cl - self._solved[-1].cl) > 0

    def _near_stall(self) -> bool:
        return bool(self._solved) and plausibility.near_stall(self._solved[-1])

    def _stalled(self) -> bool:
        """Tell whether the lift has passed its peak, upwards or downwards."""
        if not self._near_stall():
            return False
        last = self._solved[-1]
        return any((last.alpha - one.alpha) * (last.cl - one.cl) < 0 for one in self._solved)

    def _is_falling(self, condition: Condition) -> bool:
        """Tell whether a polar heads for its lower stall, where a thin nose lets go at once."""
        if condition.alpha is None or not self._solved:
            return False
        return self._solved[-1].cl < 0 and condition.alpha < self._solved[-1].alpha

    def _attempt_count(self, condition: Condition) -> int:
        """Return how many cold starts to try. Each costs four points, so few past the stall."""
        is_alive = self._session is not None and self._session.alive
        if self._stalled() or self._failures >= (2 if self._near_stall() else _LONG_RUN):
            return 0 if is_alive else 1
        if self._is_falling(condition):
            if self._failures:
                return 0 if is_alive else 1
            return 1 if self._near_stall() else _SHORT_ATTEMPTS
        polar_end = self._near_stall() and len(self._solved) >= _LONG_RUN
        return (
            _FEW_ATTEMPTS if self._optional or polar_end or self._failures > 1 else len(_ATTEMPTS)
        )


def _attempts_at(condition: Condition) -> tuple[Attempt, ...]:
    first, _, *others = _ATTEMPTS
    is_low = condition.cl is not None and 0 <= condition.cl < MIDDLE_LIFT
    return (first, _FROM_ABOVE, *others) if is_low else _ATTEMPTS


def _is_far(before: Condition, condition: Condition) -> bool:
    step = rough_lift(condition) - rough_lift(before)
    is_low = before.cl is not None and before.cl < _LOW_LIFT
    return abs(step) > _LONGEST_WARM_STEP or (is_low and step > _LONGEST_RISE_FROM_LOW)
