"""Whether the gain is real: fronts judged at 240 panels, and NeuralFoil's fronts judged by XFOIL.

Uses the runs of glider_search.py; about 5 minutes more.
"""

import numpy as np
from glider_search import GUIDED, PEER, runs_of
from timed_runs import spread, timed

from airfoilopt import Run, Xfoil
from airfoilopt.optimizers.indicators import hypervolume


def judged(run: Run, solver: Xfoil) -> np.ndarray:
    """The objectives of the front's designs according to that solver."""
    values = np.array([list(design.variables.values()) for design in run.front])
    results = dict(run.problem.evaluate(solver, values))
    return np.array([results[row].objectives for row in range(len(values))])


def compare(title: str, runs: list[Run], solver: Xfoil) -> None:
    fronts = [judged(run, solver) for run in runs]
    recorded = np.array([design.objectives for run in runs for design in run.front])
    moves = np.abs(np.vstack(fronts) / recorded - 1).max(axis=1)
    volumes = [hypervolume(front, runs[0].reference) for front in fronts]
    print(f"{title}: hypervolume in 1e-7 {spread(volumes, 1e-7)}")
    print(f"  {len(moves)} designs, {np.isnan(moves).sum()} without a result")
    print(f"  they move by {spread(moves[~np.isnan(moves)], 0.01)}%", flush=True)


def main() -> None:
    guided = runs_of(GUIDED)
    estimated = [timed(solver="neuralfoil", seed=each.run.seed) for each in guided]
    for name, runs in {"XFOIL": guided, "NeuralFoil": estimated}.items():
        print(f"Wall seconds of a default run on {name}: {spread([each.wall for each in runs])}")
    with Xfoil(panels=240) as fine:
        for algorithm in (GUIDED, PEER):
            compare(f"{algorithm} at 240 panels", [each.run for each in runs_of(algorithm)], fine)
    with Xfoil() as usual:
        compare("NeuralFoil's front by XFOIL", [each.run for each in estimated], usual)


if __name__ == "__main__":
    main()
