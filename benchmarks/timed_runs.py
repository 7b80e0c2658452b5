"""Runs of the real command, timed from outside. Needs Linux.

They are kept in runs/benchmarks and used again, so delete that folder to measure afresh.
"""

import json
import shutil
import subprocess
import sys
import time
from pathlib import Path
from typing import NamedTuple

import numpy as np

from airfoilopt import Run, open_run
from airfoilopt.runs.progress import hypervolume_history

ROOT = Path(__file__).resolve().parent.parent
FOLDER = ROOT / "runs" / "benchmarks"

_COMMAND = """
import json, os, resource, sys
from airfoilopt.cli.main import exit_code
code = exit_code(sys.argv[1:])
own, memory = os.times(), resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
print(json.dumps([own.user + own.system, own.children_user + own.children_system, memory / 1024]))
sys.exit(code)
"""


class Timed(NamedTuple):
    """In seconds. start_up: until the search begins. own and xfoil: processor time."""

    run: Run
    wall: float
    start_up: float
    own: float
    xfoil: float
    megabytes: float

    def history(self) -> np.ndarray:
        """The hypervolume after each design."""
        return hypervolume_history(self.run, self.run.evaluations)[1]

    def designs_to_reach(self, hypervolume: float) -> float:
        reached = np.flatnonzero(self.history() >= hypervolume)
        return reached[0] + 1 if len(reached) else np.inf

    def seconds_to_reach(self, hypervolume: float) -> float:
        if np.isinf(designs := self.designs_to_reach(hypervolume)):
            return np.inf
        return self.start_up + self.run.record.columns.seconds[: int(designs)].max()


def timed(study: str | Path = "glider", **options: object) -> Timed:
    options = {"solver": "xfoil", "algorithm": "moead-rbf-ls-guided", "evaluations": 300} | options
    folder = FOLDER / "-".join([Path(study).stem, *map(str, options.values())])
    times = folder / "times.json"
    if not times.exists():
        shutil.rmtree(folder, ignore_errors=True)
        words = [f"--{key}={value}" for key, value in options.items()]
        command = [sys.executable, "-c", _COMMAND, "run", str(study), f"--out={folder}", *words]
        began = time.monotonic()
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        with subprocess.Popen(command, **pipes) as process:
            said = [(line, time.monotonic() - began) for line in process.stderr]
            printed = process.stdout.read()
        wall = time.monotonic() - began
        if process.returncode:
            sys.exit("".join(line for line, _ in said))
        start_up = next(seconds for line, seconds in said if line.startswith("Searching"))
        times.write_text(json.dumps([wall, start_up, *json.loads(printed.splitlines()[-1])]))
    return Timed(open_run(folder), *json.loads(times.read_text()))


def spread(values, unit: float = 1.0, decimals: int = 2) -> str:
    """The median, then the least and the greatest."""
    least, median, most = (each(values) / unit for each in (np.min, np.median, np.max))
    return f"{median:.{decimals}f} ({least:.{decimals}f} to {most:.{decimals}f})"
