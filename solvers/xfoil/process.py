"""XFOIL runs in scratch folders, within a limit on its processor time, and never outlives us."""

import os
import shutil
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

import psutil

from solvers.interface import SolverError, Status
from solvers.xfoil import dialogue, janitor

# Children get a process group of their own, so that Ctrl-C reaches us alone and is not mistaken
# for a crash of theirs.
if sys.platform == "win32":
    _CREATION_FLAGS = subprocess.CREATE_NEW_PROCESS_GROUP | subprocess.CREATE_NO_WINDOW
    _LOW_PRIORITY = psutil.BELOW_NORMAL_PRIORITY_CLASS
else:
    _CREATION_FLAGS, _LOW_PRIORITY = 0, 15

# Times the limit: how long a process may use no processor time at all before it counts as hung.
_IDLE_FACTOR = 3

# A retry with every iteration spent prints under 100 kB; anything near this is rubbish.
_OUTPUT_LIMIT_BYTES = 2_000_000
_WATCH_SECONDS = 0.1
_READ_PAUSE_SECONDS = 0.001  # about an iteration; without it each line would wake us
_LONGEST_PHRASE = 30  # characters of those looked for, which a read may cut in two
# Stopped, or waiting for a core. Only Linux tells such a process from one that sleeps.
_WAITING = {psutil.STATUS_STOPPED} | ({psutil.STATUS_RUNNING} if psutil.LINUX else set())


class Reply(NamedTuple):
    """`fault` says why the output is no answer, and `alive` whether it can be asked again."""

    output: str
    fault: Status | None = None
    alive: bool = False


class Workspace:
    """The folders and the processes of one solver, which the janitor clears away."""

    gives_way = False  # to this process itself, as a window needs

    def __init__(self) -> None:
        self.root = Path(tempfile.mkdtemp(prefix="airfoilopt-"))
        # Unbuffered, so that each answer comes as soon as it is known.
        self._environment = os.environ | {"LC_ALL": "C", "GFORTRAN_UNBUFFERED_PRECONNECTED": "y"}
        self._lock = threading.Lock()
        self._running: set[int] = set()
        self._stopped = self._holds_output_back = False
        self._janitor = subprocess.Popen(
            [sys.executable, "-P", janitor.__file__, self.root],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            bufsize=0,
            start_new_session=True,
            creationflags=_CREATION_FLAGS,
        )

    @contextmanager
    def folder(self) -> Iterator[Path]:
        """Make a fresh folder, as XFOIL reads settings from its own and drops files in it."""
        self.check_open()
        path = Path(tempfile.mkdtemp(dir=self.root))
        try:
            yield path
        finally:
            shutil.rmtree(path, ignore_errors=True)

    @contextmanager
    def started(self, program: Path, folder: Path) -> Iterator[subprocess.Popen[bytes]]:
        """Start XFOIL, and tell the janitor before any command: without one it just exits."""
        with subprocess.Popen(
            [program],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            bufsize=0,
            cwd=folder,
            env=self._environment,
            process_group=0,  # not a session, as Linux shares the cores out evenly among those
            creationflags=_CREATION_FLAGS,
        ) as child:
            try:
                with self._lock:
                    self._running.add(child.pid)
                    self._tell_janitor(f"+{child.pid}")
                self.check_open()
                if self.gives_way:
                    with suppress(psutil.Error):
                        psutil.Process(child.pid).nice(_LOW_PRIORITY)
                yield child
            finally:
                janitor.kill(child.pid)
                with self._lock:
                    self._running.discard(child.pid)
                    self._tell_janitor(f"-{child.pid}")

    def ask(self, child: subprocess.Popen[bytes], commands: str, time_limit: float) -> Reply:
        """Type the commands and wait for the answer."""
        _type(child, commands + dialogue.OVER + dialogue.NUDGE * self._holds_output_back)
        watchdog = _Watchdog(child, time_limit)
        watchdog.start()
        try:
            output, ended = _read(child)
            exit_code = child.wait() if ended else 0
        finally:
            watchdog.answered.set()
            watchdog.join()
        self.check_open()

        if dialogue.is_over(output):
            self._holds_output_back |= watchdog.has_nudged
            return Reply(output, alive=not (watchdog.complaint or dialogue.diverged(output)))
        if watchdog.complaint:
            return Reply(f"{output}\n{watchdog.complaint}", Status.TIMED_OUT)
        if exit_code or not ended:
            return Reply(f"{output}\nexit code {exit_code}" if ended else output, Status.CRASHED)
        return Reply(output, Status.UNREADABLE)

    def check_open(self) -> None:
        if self._stopped:
            raise SolverError("XFOIL has been closed")

    def stop(self) -> None:
        """Kill what is running, and start no more."""
        with self._lock:
            self._stopped = True
            for pid in self._running:
                janitor.kill(pid)

    def close(self) -> None:
        if self._janitor.returncode is None:
            self._janitor.communicate()
        shutil.rmtree(self.root, ignore_errors=True)

    def _tell_janitor(self, line: str) -> None:
        assert self._janitor.stdin is not None
        with suppress(OSError, ValueError):  # the work can go on without it
            self._janitor.stdin.write(f"{line}\n".encode())


def _type(child: subprocess.Popen[bytes], commands: str) -> None:
    assert child.stdin is not None
    with suppress(OSError, ValueError):  # it has ended, and its output will say why
        child.stdin.write(commands.encode("ascii"))


def _read(child: subprocess.Popen[bytes]) -> tuple[str, bool]:
    """Read up to the answer, a flood or the end, and tell whether it was the end."""
    assert child.stdout is not None
    output = ""
    while chunk := child.stdout.read(65536):
        output += chunk.decode("latin-1")
        fresh = output[-len(chunk) - _LONGEST_PHRASE :]
        if dialogue.is_over(fresh) or len(output) > _OUTPUT_LIMIT_BYTES:
            return output, False
        time.sleep(_READ_PAUSE_SECONDS)
    return output, True


class _Watchdog(threading.Thread):
    """Kills a process that works or idles too long over one question.

    It never reads a clock. Work is the process's own processor time, which a busy machine does not
    lengthen; idling is counted in turns of this thread, which a suspended machine does not take.
    """

    def __init__(self, child: subprocess.Popen[bytes], time_limit: float) -> None:
        super().__init__(daemon=True)
        self.answered = threading.Event()
        self.complaint, self.has_nudged = "", False
        self._child, self._time_limit = child, time_limit

    def run(self) -> None:
        began, before, idle = 0.0, -1.0, 0.0
        while not self.answered.wait(_WATCH_SECONDS):
            used, waiting = _processor_time(self._child.pid)
            began = began or used
            if used != before:
                idle, before = 0.0, used
            elif not waiting:
                if not idle:
                    self.has_nudged = True
                    _type(self._child, dialogue.NUDGE)
                idle += _WATCH_SECONDS
            if used - began > self._time_limit:
                self.complaint = f"no answer in {self._time_limit:g} s of processor time"
            elif idle > _IDLE_FACTOR * self._time_limit:
                self.complaint = f"no answer in {_IDLE_FACTOR * self._time_limit:g} s of idling"
            if self.complaint:
                janitor.kill(self._child.pid)


def _processor_time(pid: int) -> tuple[float, bool]:
    """Return the seconds used by a process and its children, and whether any is held back."""
    try:
        parent = psutil.Process(pid)
        # Children are found by reading every process, and only a wrapper, which sleeps, has any.
        at_work = psutil.LINUX and parent.status() == psutil.STATUS_RUNNING
        family = [parent] if at_work else [parent, *parent.children(recursive=True)]
        seconds = sum(sum(member.cpu_times()[:4]) for member in family)
        return seconds, any(member.status() in _WAITING for member in family)
    except psutil.Error:  # it has just ended
        return 0.0, False
