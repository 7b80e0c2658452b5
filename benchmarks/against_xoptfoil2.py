"""Xoptfoil2 2.0's three examples, run by it and by us, each on one core. About 16 minutes.

Usage: against_xoptfoil2.py XOPTFOIL2, the path of that program. The examples are in the folder
that AIRFOILOPT_SHARED names.
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from timed_runs import FOLDER, SEEDS, measured, spread, timed

from airfoilopt import Design, Run

# Where one point asks for the least drag, what Xoptfoil2 gets there.
EXAMPLES = {"SD7003_fast": 0.00552, "F3F_hicks_henne": None, "F3B_bezier": None}
# Its time varies by a third from run to run, which matters where it is short.
THEIR_RUNS = {"SD7003_fast": len(SEEDS)}
# The shortest run in which Xoptfoil2 says what it measures of its seed's curvature.
_ONLY_MEASURE = """
&optimization_options airfoil_file='ours.dat', show_details=.true. /
&operating_conditions noppoint=1, op_point(1)=0.3, optimization_type(1)='min-drag' /
&particle_swarm_options pop=2, max_iterations=1 /
"""
_CURVATURE = re.compile(r"side: curv_threshold.*?(\d+) reversal.*?max_te_curvature: *([\d.]+)")


def their_measure(outline: np.ndarray) -> list[tuple[str, str]]:
    """Return Xoptfoil2's count of each surface's reversals, and its curvature at the end."""
    with tempfile.TemporaryDirectory() as folder:
        np.savetxt(Path(folder, "ours.dat"), outline, "%.14f", header="ours", comments="")
        Path(folder, "measure.xo2").write_text(_ONLY_MEASURE)
        command = [PROGRAM, "-i", "measure.xo2"]
        # It measures first, and may then refuse its own Bezier fit as a seed.
        ended = subprocess.run(command, cwd=folder, input=b"", capture_output=True, check=False)
    return _CURVATURE.findall(re.sub(r"\x1b\[[\d;]*m", "", ended.stdout.decode("latin-1")))


def unrounded(run: Run, design: Design) -> np.ndarray:
    """Seven decimals would be noise in the curvature between our close points at the end."""
    (sections,) = run.evaluator.space.geometry(design.batch.values).sections.values()
    return sections.outlines(rounded=False)[0]


def shortfalls(run: Run, drag: float | None) -> np.ndarray:
    """Return for each design in turn the worst miss of a target, or of Xoptfoil2's drag."""
    misses = run.objectives[:, -1]
    if drag:
        misses = np.maximum(misses, run.objectives[:, 0] / drag - 1)
    return np.where(run.feasible, misses, np.inf)[run.ids.argsort()]


def their_seconds(study: Path, turn: int) -> float:
    with tempfile.TemporaryDirectory() as scratch:
        shutil.copytree(study.parent, scratch, dirs_exist_ok=True)
        for seed in Path(scratch).glob("Seed.dat"):  # one input names it as only Windows would
            shutil.copy(seed, seed.with_name("seed.dat"))
        folder = FOLDER / "xoptfoil2" / f"{study.stem}-{turn}"
        command = ["env", "OMP_NUM_THREADS=1", PROGRAM, "-i", study.name]
        return measured(folder, command, Path(scratch)).processor


def compare(name: str, drag: float | None) -> None:
    study = Path(os.environ["AIRFOILOPT_SHARED"], "xoptfoil2", name, f"{name}.xo2").resolve()
    theirs, results = [], []
    for seed in SEEDS:  # by turns, so that a shared machine's slow spells fall on both
        theirs += [their_seconds(study, seed)] if seed < THEIR_RUNS.get(name, 1) else []
        results.append(timed(study, workers=1, seed=seed))
    runs, ours = [each.run for each in results], np.array([each.processor for each in results])
    misses = [shortfalls(run, drag) for run in runs]
    print(f"{name}: worst miss of the best design, %: {spread([m.min() for m in misses], 0.01)}")
    needed = [int((m <= 0).argmax()) + 1 for m in misses if m.min() <= 0]
    print(f"  met on {len(needed)} of {len(runs)} seeds, by designs {needed}")
    print(f"  designs of a run: {spread([run.evaluations for run in runs], decimals=0)}")
    print(f"  processor seconds: {spread(ours, decimals=1)}")
    ratios = spread(np.median(theirs) / ours, decimals=0)
    print(f"  Xoptfoil2's {spread(theirs, decimals=0)} over those: {ratios}")
    print(f"  its measure of the seed: {their_measure(runs[0].start.airfoil.points)}")
    for run, own in zip(runs, misses, strict=True):
        best = run.design(int(own.argmin()) + 1)
        print(f"    of our design {best.objectives}: {their_measure(unrounded(run, best))}")


if __name__ == "__main__":
    PROGRAM = Path(sys.argv[1]).resolve()
    for name, drag in EXAMPLES.items():
        compare(name, drag)
