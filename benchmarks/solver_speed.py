"""What the adapters cost beside their bare solvers. Needs two idle cores.

python benchmarks/solver_speed.py [--designs N] [--part warm|xfoil|neuralfoil]

Warm sweeps are set against cold starts at the same points, in processor time, ours included.

The other timings are of the glider's two conditions, and the best of three rounds. Bare XFOIL is
one process after another on ready-made input, with the output thrown away; the designs are those
that it solves at the first attempt, so that both sides do the same work.
"""

import argparse
import os
import subprocess
import tempfile
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from pathlib import Path

import aerosandbox
import numpy as np
import psutil
from solver_failures import GLIDER, glider_outlines
from threadpoolctl import threadpool_limits

from airfoilopt.geometry.reading import read_airfoil
from solvers.batch import OperatingPoints
from solvers.interface import Condition, Status, conditions_of
from solvers.neuralfoil.solver import NeuralFoil
from solvers.xfoil import dialogue
from solvers.xfoil.executable import find_executable, untrapped_copy
from solvers.xfoil.solver import DEFAULT_PANELS, Xfoil

ROUNDS = 3
BATCH = 1000
LOOPED = 30
# The fewest calls in which a secant search finds the angle for a lift.
SECANT_CALLS = 3
# Re times the root of CL, and the sections.
SWEPT = {
    "sailplanes": (1e6, ["ms315gpv", "fx61147", "e603", "fx6617a2"]),
    "models": (7e4, ["sd7037", "rg15", "ag24", "mh32"]),
}


def best_seconds(*jobs: Callable[[], object]) -> np.ndarray:
    """Each job's best time. They take turns, so that a busy moment hits them alike."""
    seconds = np.empty((ROUNDS, len(jobs)))
    for round, job in np.ndindex(seconds.shape):
        began = time.perf_counter()
        jobs[job]()
        seconds[round, job] = time.perf_counter() - began
    return seconds.min(axis=0)


def processor_seconds() -> float:
    """Ours, that of the processes that have ended, and that of those that stand idle."""
    idle = sum(sum(each.cpu_times()[:2]) for each in psutil.Process().children())
    return sum(os.times()[:4]) + idle


def time_warm_sweeps() -> None:
    with Xfoil() as xfoil:
        for title, (reynolds, names) in SWEPT.items():
            outlines = np.array([read_airfoil(name).solver_outline() for name in names])
            curve = OperatingPoints(reynolds, alpha=np.arange(-3.0, 25))
            lifts = warm_against_cold(xfoil, f"{title}, lift curve", outlines, curve, True)
            cl = np.arange(0.15, 2, 0.05)
            flown = np.where(cl <= 0.9 * np.nanmax(lifts, axis=1, keepdims=True), cl, np.nan)
            polar = OperatingPoints(reynolds / np.sqrt(cl), cl=flown)
            warm_against_cold(xfoil, f"{title}, polar", outlines, polar, False)

            began = processor_seconds()
            flapped = polar._replace(flap=-5.0, flap_up_to=15.0, flap_step=2.5, hinge=0.8)
            xfoil.sweep(outlines, flapped)
            seconds = (processor_seconds() - began) / len(names)
            print(f"{title}, polar with the best flap: {seconds:.2f} s a section")


def warm_against_cold(
    xfoil: Xfoil, title: str, outlines: np.ndarray, flows: OperatingPoints, until_stall: bool
) -> np.ndarray:
    """Prints the comparison, and returns the lifts."""
    began = processor_seconds()
    results, status = xfoil.sweep(outlines, flows, until_stall=until_stall)
    between = processor_seconds()
    asked = status != Status.SKIPPED
    rows = [conditions_of(flows.spread(len(outlines)).rows(n)) for n in range(len(outlines))]
    cold_drags = [
        point.cd
        for outline, row, columns in zip(outlines, rows, asked, strict=True)
        for point in xfoil.solve([outline], [row[n] for n in np.flatnonzero(columns)])[0]
    ]
    warm, cold = between - began, processor_seconds() - between
    differences = np.abs(results.cd[asked] / cold_drags - 1)
    print(
        f"{title}: {warm / len(outlines):.2f} s a section, {warm / cold:.2f} of the cold time; "
        f"of {asked.sum()} points {np.isnan(results.cd[asked]).sum()} fail warm and "
        f"{np.isnan(cold_drags).sum()} cold; drags differ by {np.nanmedian(differences):.2%} "
        f"in the median and {np.nanmax(differences):.1%} at most"
    )
    return results.cl


def time_xfoil(outlines: np.ndarray, conditions: Sequence[Condition], scratch: Path) -> None:
    program = untrapped_copy(find_executable(), scratch) or find_executable()
    attempt = dialogue.Attempt()
    inputs = [
        dialogue.opening(DEFAULT_PANELS, attempt)
        + dialogue.flow(each, first=True)
        + dialogue.point(each, attempt.iterations)
        + "\nQUIT\n"
        for each in conditions
    ]

    def bare(folder: Path, output: int = subprocess.DEVNULL) -> list[str]:
        streams = {"stdout": output, "stderr": subprocess.DEVNULL, "text": True}
        return [subprocess.run([program], input=i, cwd=folder, **streams).stdout for i in inputs]

    easy = {}
    for index, outline in enumerate(outlines):
        (folder := scratch / str(index)).mkdir()
        (folder / dialogue.SECTION_FILE).write_text(dialogue.section_text(outline))
        points = map(dialogue.read_point, bare(folder, subprocess.PIPE), conditions)
        if all(point.ok for point in points):
            easy[folder] = outline
    batch = list(easy.values())

    with Xfoil(workers=1) as one, Xfoil(workers=2) as two, ThreadPoolExecutor(2) as pool:
        plain, paired, single, double, singly = best_seconds(
            lambda: [bare(folder) for folder in easy],
            lambda: list(pool.map(bare, easy)),
            lambda: one.solve(batch, conditions),
            lambda: two.solve(batch, conditions),
            lambda: [two.solve([outline], conditions) for outline in batch],
        )
    print(
        f"XFOIL {one.version}, {len(batch)} designs, bare: {plain / len(batch) * 1e3:.1f} ms each"
    )
    print(f"  the adapter with one worker takes {single / plain:.2f} times as long")
    print(f"  two workers are {single / double:.2f} times as fast as one")
    print(f"  two bare processes, the most that the machine allows, {plain / paired:.2f} times")
    print(f"  asked for one design at a time, {single / singly:.2f} times")


def time_neuralfoil(outlines: np.ndarray, conditions: Sequence[Condition]) -> None:
    """Both at fixed angles, and both at fixed lift, for which AeroSandbox needs several calls."""
    solver = NeuralFoil()
    angles = [point.alpha for point in solver.solve(outlines[:1], conditions)[0]]
    at_angles = [replace(c, cl=None, alpha=a) for c, a in zip(conditions, angles, strict=True)]
    flow = {"Re": np.array([c.reynolds for c in conditions]), "model_size": "xlarge"}
    flow |= {"mach": np.array([c.mach for c in conditions]), "alpha": np.array(angles)}

    def loop(calls: int) -> None:
        for outline in outlines[:LOOPED]:
            airfoil = aerosandbox.Airfoil(coordinates=outline)
            for _ in range(calls):
                airfoil.get_aero_from_neuralfoil(**flow)

    print(f"NeuralFoil {solver.version}, a batch of {len(outlines)}")
    for title, flows, calls in [("alpha", at_angles, 1), ("lift", conditions, SECANT_CALLS)]:
        seconds = best_seconds(partial(solver.solve, outlines, flows), partial(loop, calls))
        ours, theirs = 1e3 * seconds / [len(outlines), LOOPED]
        print(
            f"  at fixed {title}: {ours:.3f} ms a design, {theirs / ours:.0f} times as fast as "
            f"{calls} AeroSandbox call(s) in {theirs:.1f} ms"
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--designs", type=int, default=40, help="for XFOIL")
    parser.add_argument("--part", choices=["warm", "xfoil", "neuralfoil"], help="only this")
    options = parser.parse_args()

    if options.part in (None, "warm"):
        time_warm_sweeps()
    outlines, conditions = glider_outlines(BATCH, seed=1), list(GLIDER.values())
    if options.part in (None, "xfoil"):
        with tempfile.TemporaryDirectory() as scratch:
            time_xfoil(outlines[: options.designs], conditions, Path(scratch))
    if options.part in (None, "neuralfoil"):
        with threadpool_limits(1):
            time_neuralfoil(outlines, conditions)


if __name__ == "__main__":
    main()
