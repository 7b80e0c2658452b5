"""A session is one XFOIL process with a section in it. Each point starts from the one before.

XFOIL drops a trip that the stagnation point has passed, and goes astray on one that lies before
the first node behind it. Either is moved to just behind the stagnation point, where the layer is
so thin that the exact place makes no difference to the drag.
"""

import threading
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import replace
from functools import lru_cache, partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from airfoilopt.arrays import Floats
from airfoilopt.geometry.flap import deflected, dense_at, pivot_of
from solvers import plausibility
from solvers.interface import Condition, Point, Status
from solvers.xfoil import dialogue, iteration
from solvers.xfoil.dialogue import Attempt
from solvers.xfoil.planning import are_twins
from solvers.xfoil.process import Reply, Workspace

FAULTS = (Status.TIMED_OUT, Status.CRASHED, Status.UNREADABLE)

_TRIP_MOVES = 3
_MOST_TURNS = 600  # in a process that is used again; after a crash, all are taken once more

_NOSE = 0.3  # of the chord; the stagnation point is ahead of this at 45 degrees
_CLEARANCE = 3  # nodes behind the stagnation point, so that it may move on a little

_Flap = tuple[float, float, float] | None  # its angle, and its hinge's place and height


class Program(NamedTuple):
    """How XFOIL is run. `check_health` raises SolverError if it can solve nothing."""

    path: Path
    workspace: Workspace
    panels: int
    time_limit: float
    check_health: Callable[[], None] | None = None


class XfoilSession:
    """`pressure`, `layer`, `output` and `steps` are the last point's. `alive`: another can follow.

    outline: with its flap at zero. Another may take its place before a start afresh.
    """

    def __init__(self, program: Program, outline: Floats, attempt: Attempt) -> None:
        self.pressure: Floats | None = None
        self.layer: Floats | None = None
        self.output = ""
        self.steps: list[iteration.Iteration] = []
        self.alive = False
        self.outline, self._program, self._attempt = outline, program, attempt
        self._files: dict[str, str] = {}  # each section so far, and last the one that is loaded
        self._typed: list[str] = []
        self._last: Condition | None = None
        self._resources = ExitStack()

    def cold_start(self, condition: Condition, *, pressure: bool = False) -> Point:
        """Solve the point in a new process."""
        self._files = {dialogue.SECTION_FILE: self._section_at(condition)}
        opening = dialogue.opening(self._program.panels, self._attempt)
        if trips_near_nose(condition):  # to find the stagnation point if the viscous flow blows up
            opening += dialogue.inviscid(condition)
        tripped = condition
        for _ in range(_TRIP_MOVES):
            self.close()
            commands = opening + dialogue.flow(tripped, first=True)
            commands += dialogue.approach(tripped, self._attempt)
            commands += dialogue.point(tripped, iteration.FIRST_COLD_TURN)
            point = self._solve(commands, tripped, self._attempt, pressure)
            if self._trips_hold(tripped, condition):
                return plausibility.checked_point(point, condition)
            tripped = self._with_trips_moved(condition)
        return Point(Status.NOT_CONVERGED)

    def warm_start(self, condition: Condition, *, afresh: bool = False) -> Point:
        """Solve the point from the last one's boundary layer, or `afresh` with only its panels."""
        for _ in range(_TRIP_MOVES):
            tripped = self._with_trips_moved(condition)
            commands = dialogue.flow(tripped, first=False)
            if (text := self._section_at(condition)) != next(reversed(self._files.values())):
                self._files[name := f"section{len(self._files)}.dat"] = text
                commands = dialogue.reshaping(name) + commands
            if afresh:
                commands += dialogue.AFRESH + dialogue.point(tripped, iteration.FIRST_COLD_TURN)
            elif self._last and are_twins(self._last, tripped):  # the angle and the wake can stay
                commands += dialogue.continuation(iteration.FIRST_WARM_TURN)
            else:
                commands += dialogue.point(tripped, iteration.FIRST_WARM_TURN)
            point = self._solve(commands, tripped, Attempt())
            if self._trips_hold(tripped, condition):
                return plausibility.checked_point(point, condition)
            if not self.alive:
                break
        return Point(Status.NOT_CONVERGED)

    @property
    def is_usual(self) -> bool:
        """Whether it is alive with the usual panels, so that a start `afresh` equals a cold one."""
        return self.alive and self._attempt == Attempt()

    @property
    def is_worn(self) -> bool:
        return len(self._typed) > _MOST_TURNS

    def close(self) -> None:
        self._resources.close()
        self._typed, self.alive = [], False

    def _section_at(self, condition: Condition) -> str:
        flap, hinge = condition.flap, condition.hinge
        setting = (flap, hinge, condition.hinge_height) if flap and hinge else None
        return _section_text(self.outline.tobytes(), setting)

    def _trips_hold(self, tripped: Condition, asked: Condition) -> bool:
        """Tell whether each trip acted, behind the first node of its layer but not far beyond."""
        if not trips_near_nose(asked):
            return True
        if self.pressure is not None:
            earliest, latest = (_behind_stagnation(self.pressure, n) for n in (1, 2 * _CLEARANCE))
            sides = zip(earliest, _trips(tripped), latest, _trips(asked), strict=True)
            if not all(first <= trip <= max(last, wanted) for first, trip, last, wanted in sides):
                return False
        return not dialogue.trip_dropped(self.output)

    def _with_trips_moved(self, condition: Condition) -> Condition:
        """Move each trip clear of the stagnation point in the last pressure distribution."""
        if self.pressure is None or not trips_near_nose(condition):
            return condition
        upper, lower = map(max, _trips(condition), _behind_stagnation(self.pressure, _CLEARANCE))
        return replace(condition, transition_upper=upper, transition_lower=lower)

    def _solve(
        self, commands: str, condition: Condition, attempt: Attempt, pressure: bool = False
    ) -> Point:
        """Type the commands, which begin the point, and go on with it in turns."""
        layer, pressure = pressure, pressure or trips_near_nose(condition)
        results = dialogue.LEAST_PRESSURE + dialogue.WRITE_PRESSURE * pressure
        results += dialogue.WRITE_LAYER * layer
        if hinge := condition.hinge:
            results += dialogue.hinge_moment(pivot_of(self.outline, hinge, condition.hinge_height))
        self._last, self.output, self.steps = condition, "", []
        fault = self._turn(commands + results)
        next_turn = partial(
            iteration.next_turn, most=attempt.iterations, is_retry=attempt != Attempt()
        )
        while self.alive and (more := next_turn(self.steps)):
            fault = self._turn(dialogue.continuation(more) + results)
        point = Point(fault) if fault else dialogue.read_point(self.output, condition)
        self.pressure = None
        self.layer = (
            self._read(dialogue.LAYER_FILE, dialogue.read_layer) if layer and point.ok else None
        )
        if pressure and point.status not in FAULTS:
            blown_up = not point.ok and dialogue.diverged(self.output)
            name = dialogue.INVISCID_FILE if blown_up else dialogue.PRESSURE_FILE
            self.pressure = self._read(name, dialogue.read_pressure)
        return point

    def _turn(self, commands: str) -> Status | None:
        """Type the commands, keep the iterations that they bring, and return any fault."""
        check_health = self._program.check_health
        for tries in range(3 if check_health else 1):
            if tries == 2 and check_health:
                check_health()
            reply = self._ask(commands) if self.alive else self._start_and_ask(commands)
            steps = dialogue.read_turn(reply.output)
            fault = reply.fault or (None if steps else Status.UNREADABLE)
            if fault and dialogue.diverged(reply.output):
                fault = Status.NOT_CONVERGED
            self.alive = reply.alive and not fault
            if fault not in FAULTS:
                break
        self._typed.append(commands)
        self.output += reply.output
        self.steps += steps
        return fault

    def _start_and_ask(self, commands: str) -> Reply:
        """Start a process. After a crash or a hang, it first gets all that the last one had."""
        workspace = self._program.workspace
        self._resources.close()
        try:
            self._folder = self._resources.enter_context(workspace.folder())
            started = workspace.started(self._program.path, self._folder)
            self._child = self._resources.enter_context(started)
        except OSError as error:
            return _crash(error)
        for earlier in self._typed:
            if (reply := self._ask(earlier)).fault:
                return reply
        return self._ask(commands)

    def _ask(self, commands: str) -> Reply:
        try:
            for name, text in self._files.items():
                if name in commands:
                    (self._folder / name).write_text(text, encoding="ascii")
            time_limit = self._program.time_limit * max(dialogue.count_points(commands), 1)
            return self._program.workspace.ask(self._child, commands, time_limit)
        except OSError as error:
            return _crash(error)

    def _read(self, name: str, rows_of: Callable[[str, int], Floats | None]) -> Floats | None:
        try:
            text = (self._folder / name).read_text(encoding="latin-1")
        except OSError:
            return None
        return rows_of(text, self._program.panels + self._attempt.extra_panels)


class IdleSessions:
    """The last few sessions that have done their work, kept for another run.

    To start a process costs as much as three iterations, and to set up its panels four more.
    """

    def __init__(self, most: int) -> None:
        self._most, self._lock = most, threading.Lock()
        self._idle: list[XfoilSession] = []

    def take(self, outline: Floats) -> XfoilSession | None:
        """Return one that has the outline, or else the oldest if it is the next to be closed."""
        with self._lock:
            fitting = [each for each in self._idle if np.array_equal(each.outline, outline)]
            if not fitting and len(self._idle) < self._most:
                return None
            self._idle.remove(session := (fitting or self._idle)[0])
        session.outline = outline
        return session

    def put(self, session: XfoilSession) -> None:
        with self._lock:
            self._idle.append(session)
            if len(self._idle) > self._most:
                self._idle.pop(0).close()

    def close(self) -> None:
        with self._lock:
            while self._idle:
                self._idle.pop().close()


def _crash(error: OSError) -> Reply:
    return Reply(error.strerror or str(error), Status.CRASHED)


@lru_cache(maxsize=64)  # each air asks for the same sections
def _section_text(points: bytes, flap: _Flap) -> str:
    outline = np.frombuffer(points).reshape(-1, 2)
    if flap:
        (outline,) = deflected(dense_at(outline, flap[1])[None], *flap)
    return dialogue.section_text(outline)


def trips_near_nose(condition: Condition) -> bool:
    return min(_trips(condition)) < _NOSE


def _trips(condition: Condition) -> tuple[float, float]:
    return condition.transition_upper, condition.transition_lower


def _behind_stagnation(pressure: Floats, nodes: int) -> tuple[float, float]:
    """Return x/c on the upper and the lower side: 0 for a layer yet to round the nose."""
    x, cp = pressure.T
    nose = int(x.argmin())
    tail = len(x) // 8  # nodes; the pressure is high at the trailing edge too
    stagnation = tail + int(cp[tail:-tail].argmax())
    upper, lower = x[[min(stagnation - nodes, nose), max(stagnation + nodes, nose)]] - x[nose]
    return min(float(upper), 1.0), min(float(lower), 1.0)
