"""Runs of the real command, timed from outside. Needs Linux.

They are kept in runs/benchmarks and used again, so delete that folder to measure afresh.
The variable SEEDS says how many seeds to run.
"""

import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import numpy as np

from airfoilopt import Run, open_run
from airfoilopt.optimizers.indicators import hypervolume
from airfoilopt.runs.highlights import costs

ROOT = Path(__file__).resolve().parent.parent
FOLDER = ROOT / "runs" / "benchmarks"
SEEDS = range(int(os.environ.get("SEEDS", "5")))
AIRFOILOPT = [sys.executable, "-m", "airfoilopt"]  # that of the working folder


class Timed(NamedTuple):
    """In seconds, start-up included. processor: with that of every child, such as XFOIL."""

    folder: Path
    wall: float
    processor: float
    megabytes: float

    @property
    def run(self) -> Run:
        return open_run(self.folder)

    @property
    def guide_share(self) -> float:
        return costs(self.run)["guide_seconds"] / self.processor

    def history(self, reference) -> np.ndarray:
        """The hypervolume after each design, in the order that they were asked for."""
        run = self.run
        objectives = np.where(run.feasible[:, None], run.objectives, np.nan)[run.ids.argsort()]
        return np.array([hypervolume(objectives[: n + 1], reference) for n in range(len(run.ids))])


def measured(folder: Path, command: list[object], cwd: Path = ROOT) -> Timed:
    """Run a command that fills the folder, unless that has been done."""
    times = folder / "times.json"
    if not times.exists():
        shutil.rmtree(folder, ignore_errors=True)
        began = time.monotonic()
        with tempfile.TemporaryFile("w+", errors="replace") as said:
            child = subprocess.Popen(
                list(map(str, command)), cwd=cwd, stdin=subprocess.DEVNULL, stdout=said, stderr=said
            )
            _, status, used = os.wait4(child.pid, 0)
            said.seek(0)
            if status:
                sys.exit(said.read())
            folder.mkdir(parents=True, exist_ok=True)
            (folder / "output.txt").write_text(said.read())
        spent = time.monotonic() - began, used.ru_utime + used.ru_stime, used.ru_maxrss / 1024
        times.write_text(json.dumps(spent))
    return Timed(folder, *json.loads(times.read_text()))


def timed(study: str | Path, *, checkout: Path = ROOT, **options: object) -> Timed:
    """`airfoilopt run` of that checkout, on XFOIL unless the options say otherwise."""
    options = {"solver": "xfoil"} | options
    side = "own" if checkout == ROOT else "other"
    folder = FOLDER / side / "-".join([Path(study).stem, *map(str, options.values())])
    words = [f"--{key}={value}" for key, value in options.items()]
    return measured(folder, [*AIRFOILOPT, "run", study, f"--out={folder}", *words], checkout)


def spread(values, unit: float = 1.0, decimals: int = 2) -> str:
    """The median, then the least and the greatest."""
    least, median, most = (each(values) / unit for each in (np.min, np.median, np.max))
    return f"{median:.{decimals}f} ({least:.{decimals}f} to {most:.{decimals}f})"
