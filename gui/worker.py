"""Work that would hold up the window is done on other threads, or else in short steps."""

import time
from collections import Counter
from collections.abc import Callable, Hashable, Iterator, Mapping
from concurrent.futures import Future, ThreadPoolExecutor
from functools import cache, partial
from threading import Lock
from typing import Any, Generic, NamedTuple, TypeVar

from PySide6.QtCore import QCoreApplication, QObject, Qt, QTimer, Signal

from airfoilopt.errors import InputError, RunError
from airfoilopt.solver_choice import SOLVERS, open_solver
from solvers.interface import Solver, SolverError
from solvers.neuralfoil.solver import NeuralFoil

Result = TypeVar("Result")

# What a user can cause. Anything else is a fault of ours, and is raised.
USER_ERRORS = (InputError, RunError, SolverError, OSError)
_MAX_KEPT = 300
_ENDED = object()
_SECONDS_OF_A_QUIET_TURN = 0.008
_MAX_TURNS_GIVEN_UP = 4


class _Request(NamedTuple):
    work: Callable[[], Any]
    done: Callable[[Any], None]
    failed: Callable[[str], None]


class _AbandonedError(Exception):
    """Ends work whose answer nobody waits for."""


class Worker(QObject):
    """Only a worker's latest request counts. Its answer arrives in the window's thread."""

    progressed = Signal(int, int)  # how much is done, and of what total
    _answered = Signal(object, object)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._thread = ThreadPoolExecutor(1)
        self._latest: _Request | None = None
        self._running: _Request | None = None
        self._next: _Request | None = None
        self._closed = False
        self._answered.connect(self._deliver, Qt.ConnectionType.QueuedConnection)

    @property
    def busy(self) -> bool:
        return self._latest is not None

    def request(
        self,
        work: Callable[[], Result],
        done: Callable[[Result], None],
        failed: Callable[[str], None],
        in_turn: bool = False,
    ) -> None:
        """in_turn: the work under way answers first, or a moving mouse would get no answer."""
        request = _Request(work, done, failed)
        if in_turn and self.busy:
            self._next = request
        elif not self._closed:
            self._latest, self._next = request, None
            future = self._thread.submit(self._run, request)
            # A request that held its future would form a cycle, and keep its result in memory.
            future.add_done_callback(lambda ended: self._answered.emit(request, ended))

    def report(self, done: int, total: int) -> None:
        """Report the progress of long work, which ends here once it is cancelled or replaced."""
        if self._running is not self._latest:
            raise _AbandonedError
        self.progressed.emit(done, total)

    def cancel(self) -> None:
        self._latest = self._next = None

    def close(self) -> None:
        self._latest, self._closed = None, True
        self._thread.shutdown()

    def _run(self, request: _Request) -> Any:
        self._running = request
        return request.work() if request is self._latest else None

    def _deliver(self, request: _Request, future: Future[Any]) -> None:
        if request is not self._latest:
            return
        self._latest = None
        if self._next:
            self.request(*self._next)
        try:
            result = future.result()
        except USER_ERRORS as error:
            request.failed(str(error))
        else:
            request.done(result)


class Derived(Worker, Generic[Result]):
    """A `result` that follows its inputs, or the `error` in its place. Each stays until the next.

    show: is called whenever they change.
    """

    def __init__(self, parent: QObject, show: Callable[[], object]) -> None:
        super().__init__(parent)
        self.result: Result | None = None
        self.error, self.inputs, self._show = "", tuple[object, ...](), show

    def follow(self, work: Callable[[], Result], *inputs: object) -> None:
        """Do the work, unless the `inputs` that it depends on are the same as before."""
        if inputs != self.inputs:
            self.inputs = inputs
            self.request(work, self._keep, partial(self._keep, None))

    def clear(self, why: str = "") -> None:
        self.inputs = ()
        self.cancel()
        self._keep(None, why)

    def _keep(self, result: Result | None, error: str = "") -> None:
        self.result, self.error = result, error
        self._show()


class Solvers:
    """The workers share these solvers. Each is opened when first needed, which takes a while."""

    def __init__(self) -> None:
        self._lock = Lock()
        self._open: dict[str, Solver] = {}
        self._closed = False

    def get(self, name: str) -> Solver:
        if name == NeuralFoil.name and not self._closed:  # which never waits for XFOIL to open
            return NeuralFoil()
        with self._lock:
            if self._closed:
                raise SolverError("the window is closing")
            if name not in self._open:
                self._open[name], _ = open_solver(name)
            return self._open[name]

    def name_of(self, choice: str) -> str:
        """Say which solver "auto" stands for, once that is known. It never waits."""
        solver = self._open.get(choice)
        return solver.name if solver else choice

    def label_of(self, choice: str) -> str:
        """Name the source of its figures, as "NeuralFoil estimate"; "" while that is not known."""
        name = self.name_of(choice)
        return SOLVERS[name].label if name in SOLVERS else ""

    def close(self) -> None:
        """End whatever XFOIL is doing, so that no worker has to be waited for."""
        with self._lock:
            self._closed = True
            while self._open:
                self._open.popitem()[1].close()


class Solutions(QObject, Generic[Result]):
    """A cache of results (`found`) and `errors`, by a key for all that a result depends on.

    Work that gives an iterator is shown after each of its steps, and takes turns with the rest.
    """

    arrived = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.found: dict[Hashable, Result] = {}
        self.errors: dict[Hashable, str] = {}
        self._growing: dict[Hashable, Iterator[Result]] = {}
        self._turns = Counter[Hashable]()
        self._worker = Worker(self)

    def ask(self, wanted: Mapping[Hashable, Callable[[], Result | Iterator[Result]]]) -> bool:
        """Work on one that is missing, and say if any is. Ask again when something has arrived."""
        self.errors = {key: error for key, error in self.errors.items() if key in wanted}
        settled = (self.found.keys() - self._growing.keys()) | self.errors.keys()
        missing = [key for key in wanted if key not in settled]
        if missing and not self._worker.busy:
            for old in [key for key in self.found if key not in wanted][:-_MAX_KEPT]:
                del self.found[old], self._turns[old]
                self._growing.pop(old, None)
            key = min(missing, key=self._turns.__getitem__)
            begun = self._growing.get(key)
            step: Callable[[], object] = partial(next, begun, _ENDED) if begun else wanted[key]
            self._worker.request(step, partial(self._keep, key), partial(self._fail, key))
        return bool(missing)

    def _keep(self, key: Hashable, outcome: Any) -> None:
        self._turns[key] += 1
        if isinstance(outcome, Iterator):
            self._growing[key] = outcome
        elif outcome is _ENDED:
            del self._growing[key]
        else:
            self.found[key] = outcome
        self.arrived.emit()

    def _fail(self, key: Hashable, message: str) -> None:
        self.errors[key] = message
        self.found.pop(key, None)
        self._growing.pop(key, None)
        self.arrived.emit()


class Scheduler:
    """Runs one step in a turn of the event loop, as the steps of several plots would add up."""

    def __init__(self) -> None:
        self.queue: list[Callable[[], object]] = []
        self._last_tick, self._held_until, self._turns_given_up = 0.0, 0.0, 0
        self._timer = QTimer(QCoreApplication.instance(), interval=1)
        self._timer.timeout.connect(self._tick)

    @property
    def idle(self) -> bool:
        return not self.queue

    def call_soon(self, step: Callable[[], object], *, last: bool = False) -> None:
        """Call it in a turn of its own, and again while it returns True."""
        if step not in self.queue:
            self.queue.insert(len(self.queue) if last else 0, step)
            self._timer.start()

    def hold(self, seconds: float) -> None:
        """Let every step wait, for something more urgent."""
        self._held_until = time.perf_counter() + seconds

    def _tick(self) -> None:
        """A step waits for a turn in which little else has happened."""
        before, self._last_tick = self._last_tick, time.perf_counter()
        late = self._last_tick - before > _SECONDS_OF_A_QUIET_TURN
        busy = late and self._turns_given_up < _MAX_TURNS_GIVEN_UP
        self._turns_given_up = self._turns_given_up + 1 if busy else 0
        if self.idle:
            self._timer.stop()
        elif not busy and self._last_tick > self._held_until and (step := self.queue.pop(0))():
            self.call_soon(step)


@cache
def scheduler() -> Scheduler:
    return Scheduler()
