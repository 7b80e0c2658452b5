"""Indicators judge sets of objective vectors, (N, k), all minimised. NaN rows are left out."""

from collections.abc import Sequence

import moocore
import numpy as np
from numpy.typing import ArrayLike

from airfoilopt.arrays import Floats, Indices, Mask


def nondominated(objectives: Floats) -> Mask:
    """Mark the rows that no other dominates. Of equal rows, the first stands for all."""
    front: Mask = np.all(np.isfinite(objectives), axis=1)
    front[front] = moocore.is_nondominated(objectives[front])
    return front


def hypervolume(objectives: Floats, reference: ArrayLike) -> float:
    """Return the volume that the rows dominate, up to the reference point."""
    corner = np.asarray(reference, dtype=float)
    points = _solved(objectives.reshape(-1, len(corner)))
    return float(moocore.hypervolume(points[(points < corner).all(axis=1)], ref=corner))


def igd(objectives: Floats, true_front: Floats) -> float:
    """Return the inverted generational distance, from the true front to the nearest rows."""
    points = _solved(objectives)
    return float(moocore.igd(points, ref=true_front)) if len(points) else np.inf


def spacing(objectives: Floats) -> float:
    """Return Schott's spacing, the deviation of the Manhattan distances to nearest neighbours."""
    points = _solved(objectives)
    if len(points) < 2:
        return np.nan
    # The smallest distance from a point is the one to itself.
    gaps = [np.partition(np.abs(points - point).sum(axis=1), 1)[1] for point in points]
    return float(np.std(gaps, ddof=1))


def coverage(objectives: Floats, others: Floats) -> float:
    """Return Zitzler's two-set coverage, the share of `others` that a row dominates or equals."""
    points = _solved(objectives)
    covered = [(points <= other).all(axis=1).any() for other in _solved(others)]
    return float(np.mean(covered)) if covered else np.nan


def _solved(objectives: Floats) -> Floats:
    return objectives[np.isfinite(objectives).all(axis=1)]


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
