"""How a run has gone: its pace, its cost, and its hypervolume along the way."""

from collections.abc import Sequence

import numpy as np

from airfoilopt.arrays import Floats, Indices
from airfoilopt.optimizers.indicators import hypervolume, nondominated
from airfoilopt.runs.results import Run

# The pace is taken once a quarter of the designs are done, but no sooner or later than these many.
_DESIGNS_FOR_A_PACE = (3, 12)
_HISTORY_SAMPLES = 100


def seconds_spent(run: Run) -> float:
    return float(run.record.seconds.max(initial=0.0))


def seconds_left(run: Run) -> float | None:
    """Estimate the time left from the pace since the run was last begun, or return None."""
    began = run.record.events.get("begin", {}).get("evaluations", 0)
    recent = np.sort(run.record.seconds)[began:]
    if len(recent) < np.clip((run.budget - began) // 4, *_DESIGNS_FOR_A_PACE):
        return None
    return float(np.ptp(recent) / (len(recent) - 1) * max(run.budget - run.evaluations, 0))


def costs(run: Run) -> dict[str, float]:
    """Return the guide's calls and seconds. Resuming replays them, so the last count is all."""
    end = run.record.events.get("end", {})
    return {key: end.get(key, 0) for key in ("guide_calls", "guide_seconds")}


def hypervolume_history(run: Run) -> tuple[Indices, Floats]:
    """Return evenly spaced numbers of evaluations, and the hypervolume after each."""
    objectives = np.where(run.feasible[:, None], run.objectives, np.nan)
    return convergence(objectives, run.reference, _HISTORY_SAMPLES)


def convergence(
    objectives: Floats, reference: Sequence[float], samples: int
) -> tuple[Indices, Floats]:
    """Return evenly spaced numbers of evaluations, and the hypervolume after each.

    objectives: (N, k) in the order of evaluation, and NaN where a design does not count.
    """
    counts = np.unique(np.linspace(0, len(objectives), samples + 1).round().astype(int))
    front, volumes = objectives[:0], []
    for part in np.split(objectives, counts[:-1])[1:]:
        front = np.vstack([front, part])
        front = front[nondominated(front)]
        volumes.append(hypervolume(front, reference))
    return counts[1:], np.array(volumes)
