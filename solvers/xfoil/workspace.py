"""Child processes with a time limit, in scratch folders, none of which outlives us."""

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

from solvers.interface import SolverError
from solvers.xfoil import janitor

# A retry with every iteration spent prints under 100 kB; anything near this is rubbish.
_OUTPUT_LIMIT_BYTES = 2_000_000
_WATCH_SECONDS = 0.1

# Children get a process group of their own, so that Ctrl-C reaches us alone and is not mistaken
# for a crash of theirs.
if sys.platform == "win32":
    _CREATION_FLAGS = subprocess.CREATE_NEW_PROCESS_GROUP | subprocess.CREATE_NO_WINDOW
else:
    _CREATION_FLAGS = 0


class Outcome(NamedTuple):
    output: str
    exit_code: int
    timed_out: bool


class Workspace:
    def __init__(self) -> None:
        self.root = Path(tempfile.mkdtemp(prefix="airfoilopt-"))
        self.process_seconds = 0.0
        # Unbuffered, so that the last words of a process that hangs are not lost.
        self._environment = os.environ | {"LC_ALL": "C", "GFORTRAN_UNBUFFERED_PRECONNECTED": "y"}
        self._lock = threading.Lock()
        self._running: set[int] = set()
        self._stopped = False
        self._janitor = subprocess.Popen(
            [sys.executable, "-I", "-S", janitor.__file__, self.root],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            bufsize=0,
            start_new_session=True,
            creationflags=_CREATION_FLAGS,
        )

    @contextmanager
    def folder(self) -> Iterator[Path]:
        """A fresh folder: XFOIL reads settings from the current one and drops files in it."""
        path = Path(tempfile.mkdtemp(dir=self.root))
        try:
            yield path
        finally:
            shutil.rmtree(path, ignore_errors=True)

    def run(self, program: Path, commands: str, folder: Path, time_limit: float) -> Outcome:
        began = time.perf_counter()
        # Into a file: a pipe would wake us at every line.
        with (folder / "output").open("w+b") as output:
            process = subprocess.Popen(
                [program],
                stdin=subprocess.PIPE,
                stdout=output,
                stderr=subprocess.STDOUT,
                cwd=folder,
                env=self._environment,
                start_new_session=True,
                creationflags=_CREATION_FLAGS,
            )
            # It gets its commands only once the janitor knows of it; without them it just exits.
            with self._watched(process.pid, folder / "output", began + time_limit):
                process.communicate(commands.encode("ascii"))
            output.seek(0)
            text = output.read(_OUTPUT_LIMIT_BYTES).decode("latin-1")
        seconds = time.perf_counter() - began
        with self._lock:
            self.process_seconds += seconds
            if self._stopped:
                raise SolverError("XFOIL has been closed")
        return Outcome(text, process.returncode, seconds >= time_limit and process.returncode != 0)

    @contextmanager
    def _watched(self, pid: int, output: Path, deadline: float) -> Iterator[None]:
        """Kills the process at the deadline, or before its output can fill the disk."""
        ended = threading.Event()

        def watch() -> None:
            while not ended.wait(_WATCH_SECONDS):
                if self._stopped or time.perf_counter() > deadline or _is_flood(output):
                    janitor.kill(pid)

        with self._lock:
            self._running.add(pid)
            self._tell_janitor(f"+{pid}")
        threading.Thread(target=watch, daemon=True).start()
        try:
            yield
        except BaseException:
            janitor.kill(pid)
            raise
        finally:
            ended.set()
            with self._lock:
                self._running.discard(pid)
                self._tell_janitor(f"-{pid}")

    def _tell_janitor(self, line: str) -> None:
        assert self._janitor.stdin is not None
        with suppress(OSError):  # the work can go on without it
            self._janitor.stdin.write(f"{line}\n".encode())

    def stop(self) -> None:
        """Kill what is running. Every `run`, now or later, then raises."""
        with self._lock:
            self._stopped = True
            for pid in self._running:
                janitor.kill(pid)

    def close(self) -> None:
        if self._janitor.returncode is None:
            self._janitor.communicate()
        shutil.rmtree(self.root, ignore_errors=True)


def _is_flood(output: Path) -> bool:
    try:
        return output.stat().st_size > _OUTPUT_LIMIT_BYTES
    except OSError:
        return False
