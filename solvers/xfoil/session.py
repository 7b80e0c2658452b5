"""A session is one XFOIL process with one section in it. Each point starts from the one before.

XFOIL drops a trip that the stagnation point has passed, and goes astray on one that lies before
the first node behind it. Either is moved to just behind the stagnation point, where the layer is
so thin that the exact place makes no difference to the drag.
"""

import threading
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from airfoilopt.arrays import Floats
from airfoilopt.geometry.flap import deflected, dense_at, pivot_of
from solvers import plausibility
from solvers.interface import Condition, Point, Status
from solvers.xfoil import dialogue, process
from solvers.xfoil.dialogue import Attempt
from solvers.xfoil.process import Reply, Workspace

FAULTS = (Status.TIMED_OUT, Status.CRASHED, Status.UNREADABLE)

_TRIP_MOVES = 3
_MOST_POINTS = 300  # in a process that is used again; after a crash, all are solved once more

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
    """`pressure`, `layer` and `output` are the last point's; `alive` says if another can follow.

    A `single` session gets all its commands at once, which any build and wrapper can take.
    outline: with its flap at zero.
    """

    def __init__(
        self, program: Program, outline: Floats, attempt: Attempt, *, single: bool = False
    ) -> None:
        self.pressure: Floats | None = None
        self.layer: Floats | None = None
        self.output = ""
        self.alive = False
        self._program, self._attempt, self._single = program, attempt, single
        self._outline = outline
        self._flap: _Flap = None
        self._files: dict[str, str] = {}  # the section at each flap angle so far
        self._typed = ""
        self._resources = ExitStack()

    def cold_start(self, condition: Condition, *, pressure: bool = False) -> Point:
        """Solve the point in a new process."""
        self._add_file(dialogue.SECTION_FILE, condition)
        opening = dialogue.opening(self._program.panels, self._attempt)
        if trips_near_nose(condition):  # to find the stagnation point if the viscous flow blows up
            opening += dialogue.inviscid(condition)
        tripped = condition
        for _ in range(_TRIP_MOVES):
            self.close()
            commands = opening + dialogue.flow(tripped, self._attempt.iterations, first=True)
            point = self._solve(commands, tripped, self._attempt.approach, pressure)
            if self._trips_hold(tripped, condition):
                return plausibility.checked_point(point, condition)
            tripped = self._with_trips_moved(condition)
        return Point(Status.NOT_CONVERGED)

    def warm_start(self, condition: Condition, iterations: int, *, afresh: bool = False) -> Point:
        """Solve the point from the last one's boundary layer, or `afresh` with only its panels."""
        for _ in range(_TRIP_MOVES):
            tripped = self._with_trips_moved(condition)
            commands = dialogue.flow(tripped, iterations, first=False)
            if _flap_of(condition) != self._flap:
                self._add_file(name := f"flap{len(self._files)}.dat", condition)
                commands = dialogue.reshaping(name) + commands
            point = self._solve(commands + dialogue.AFRESH * afresh, tripped)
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
        return dialogue.count_points(self._typed) > _MOST_POINTS

    def close(self) -> None:
        self._resources.close()
        self._typed, self.alive = "", False

    def _add_file(self, name: str, condition: Condition) -> None:
        self._flap = _flap_of(condition)
        self._files[name] = _section_text(self._outline.tobytes(), self._flap)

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
        self,
        commands: str,
        condition: Condition,
        approach: tuple[float, ...] = (),
        pressure: bool = False,
    ) -> Point:
        """Return the point. After a crash or a hang, a new process gets all the commands again."""
        layer, pressure = pressure, pressure or trips_near_nose(condition)
        commands += dialogue.point(condition, approach)
        if hinge := condition.hinge:
            commands += dialogue.hinge_moment(
                pivot_of(self._outline, hinge, condition.hinge_height)
            )
        commands += dialogue.WRITE_PRESSURE * pressure + dialogue.WRITE_LAYER * layer
        self._typed += commands
        check_health = self._program.check_health
        for turn in range(3 if check_health else 1):
            if turn == 2 and check_health:
                check_health()
            reply = self._ask(commands if self.alive else self._typed)
            self.output, self.alive = reply.output, reply.alive
            point = dialogue.read_point(reply.output, condition)
            if reply.fault:
                blown_up = dialogue.diverged(reply.output)
                point = Point(Status.NOT_CONVERGED if blown_up else reply.fault)
            if point.status not in FAULTS:
                break
            self.alive = False
        self.pressure = None
        self.layer = (
            self._read(dialogue.LAYER_FILE, dialogue.read_layer) if layer and point.ok else None
        )
        if pressure and point.status not in FAULTS:
            blown_up = not point.ok and dialogue.diverged(self.output)
            name = dialogue.INVISCID_FILE if blown_up else dialogue.PRESSURE_FILE
            self.pressure = self._read(name, dialogue.read_pressure)
        return point

    def _ask(self, commands: str) -> Reply:
        workspace = self._program.workspace
        try:
            if not self.alive:
                self._resources.close()
                self._folder = self._resources.enter_context(workspace.folder())
                started = workspace.started(self._program.path, self._folder)
                self._child = self._resources.enter_context(started)
            for name, text in self._files.items():
                if name in commands:
                    (self._folder / name).write_text(text, encoding="ascii")
            time_limit = self._program.time_limit * dialogue.count_points(commands)
            reply = process.ask(self._child, commands, time_limit, last=self._single)
        except OSError as error:
            reply = Reply(error.strerror or str(error), Status.CRASHED)
        workspace.check_open()
        return reply

    def _read(self, name: str, rows_of: Callable[[str, int], Floats | None]) -> Floats | None:
        try:
            text = (self._folder / name).read_text(encoding="latin-1")
        except OSError:
            return None
        return rows_of(text, self._program.panels + self._attempt.extra_panels)


class IdleSessions:
    """The last few sessions that have done their work, kept for another run on the same outline.

    To start a process and to set up its panels costs as much as seven iterations.
    """

    def __init__(self, most: int) -> None:
        self._most, self._lock = most, threading.Lock()
        self._idle: list[tuple[bytes, XfoilSession]] = []

    def take(self, outline: Floats) -> XfoilSession | None:
        key = outline.tobytes()
        with self._lock:
            place = next((n for n, (own, _) in enumerate(self._idle) if own == key), None)
            return None if place is None else self._idle.pop(place)[1]

    def put(self, outline: Floats, session: XfoilSession) -> None:
        with self._lock:
            self._idle.append((outline.tobytes(), session))
            if len(self._idle) > self._most:
                self._idle.pop(0)[1].close()

    def close(self) -> None:
        with self._lock:
            while self._idle:
                self._idle.pop()[1].close()


def _flap_of(condition: Condition) -> _Flap:
    flap, hinge = condition.flap, condition.hinge
    return (flap, hinge, condition.hinge_height) if flap and hinge else None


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
