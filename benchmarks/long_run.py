"""The default search at ten times its budget: how its cost grows. Name the studies to run.

For `glider`, the front of that run and of the default ones goes to data/glider-best-front.csv.
"""

import sys

import numpy as np
from timed_runs import ROOT, SEEDS, timed

from airfoilopt import Run, load_study
from airfoilopt.optimizers.indicators import hypervolume, nondominated
from airfoilopt.output.tables import front_table


def write_best_front(runs: list[Run]) -> None:
    titles = front_table(runs[0]).splitlines()[0]
    rows = [f"{run.seed},{row}" for run in runs for row in front_table(run).splitlines()[1:]]
    objectives = np.array([design.objectives for run in runs for design in run.front])
    kept = sorted(np.flatnonzero(nondominated(objectives)), key=lambda row: objectives[row, 0])
    lines = [f"seed,{titles}", *(rows[row] for row in kept)]
    (ROOT / "data" / "glider-best-front.csv").write_text("\n".join(lines) + "\n", encoding="utf-8")
    print(f"together: {len(kept)} designs, {hypervolume(objectives, runs[0].reference):.4g}")


def measure(name: str) -> None:
    long = timed(name, evaluations=10 * load_study(name).budget, seed=0)
    for result in (timed(name, seed=0), long):
        print(
            f"{name}, {result.run.budget} designs: hypervolume {result.run.hypervolume:.4g}, "
            f"{result.processor:.0f} processor seconds, of which the guide has "
            f"{result.guide_share:.0%}; "
            f"{result.megabytes:.0f} MB",
            flush=True,
        )
    if name == "glider":
        write_best_front([long.run, *(timed(name, seed=seed).run for seed in SEEDS)])


if __name__ == "__main__":
    for name in sys.argv[1:] or ["glider", "standard-class"]:
        measure(name)
