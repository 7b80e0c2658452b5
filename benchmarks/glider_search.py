"""The default search beside pymoo's NSGA-II on the glider study, and whether its gain is real.

About 20 minutes, nearly all of them NSGA-II's. A number limits its seeds.
"""

import sys

import numpy as np
from timed_runs import SEEDS, Timed, spread, timed

from airfoilopt import Run, Xfoil
from airfoilopt.optimizers.indicators import hypervolume


def judged(run: Run, solver: Xfoil) -> np.ndarray:
    """The objectives of the front's designs according to that solver."""
    values = np.array([list(design.variables.values()) for design in run.front])
    results = dict(run.evaluator.evaluate(solver, values))
    return np.vstack([results[row].objectives for row in range(len(values))])


def report(title: str, results: list[Timed], panels: int) -> None:
    runs = [each.run for each in results]
    with Xfoil(panels=panels) as solver:
        fronts = [judged(run, solver) for run in runs]
    recorded = np.array([design.objectives for run in runs for design in run.front])
    moves = np.abs(np.vstack(fronts) / recorded - 1).max(axis=1)
    volumes = [hypervolume(front, runs[0].reference) for front in fronts]
    print(f"{title}, {len(runs)} seeds: {spread([each.wall for each in results], decimals=0)} s")
    print(f"  hypervolume in 1e-7: {spread([run.hypervolume for run in runs], 1e-7)}")
    print(f"  by XFOIL at {panels} panels: {spread(volumes, 1e-7)}")
    print(f"  a design moves by at most {np.nanmax(moves):.2%}", flush=True)


if __name__ == "__main__":
    defaults = [timed("glider", seed=seed) for seed in SEEDS]
    report("default", defaults, 240)
    histories = np.array([each.history(each.run.reference) for each in defaults])
    for designs in (20, 100):
        print(f"  hypervolume at {designs} designs: {spread(histories[:, designs - 1], 1e-7)}")
    report("on NeuralFoil", [timed("glider", solver="neuralfoil", seed=n) for n in SEEDS], 160)
    seeds = range(int(sys.argv[1]) if sys.argv[1:] else 3)
    peer = [timed("glider", algorithm="nsga2", evaluations=5000, seed=seed) for seed in seeds]
    report("NSGA-II at 5,000", peer, 240)
