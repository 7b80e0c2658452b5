"""The infill criterion is the expected hypervolume improvement.

The hypervolume is a mean, over all directions from the reference point, of the k-th power of how
far the front reaches in that direction (Golovin and Zhang, 2020). That serves for any k.
Where the task has reference points, those that can be beaten share the directions.
"""

import numpy as np

from airfoilopt.arrays import Floats, Mask
from airfoilopt.optimizers.indicators import nondominated
from airfoilopt.optimizers.parts.guided.gaussian_process import squared_distances
from airfoilopt.optimizers.parts.guided.model import Aims, Model
from airfoilopt.optimizers.protocol import Population, front

_DIRECTIONS = 100
_SHORTLIST = 200
_MARGIN = 0.5  # of the front's span, from its worst values to the reference point
_NEAREST = 0.003  # a design nearer than this to an evaluated one would tell nothing new
_BATCH_SPREAD = 0.1  # over their count, is the least distance between the designs of one batch
_REMEMBERED = 3000  # designs; keeps a long run's cost for each batch level
# Softplus of this width in deviations is close to a normal variable's expected excess.
_SOFTNESS = 0.58
_LEAST_TRADE_OFF = 0.04  # a gain in one objective over the loss in another


def infill(model: Model, candidates: Population, count: int, rng: np.random.Generator) -> Floats:
    """Choose up to `count` new designs, or the least infeasible if none is predicted feasible."""
    achieved = candidates.objectives[:0]
    if evaluated := model.evaluated:
        candidates = candidates[_apart(candidates.designs, evaluated.designs[-_REMEMBERED:])]
        if evaluated.feasible.any():
            achieved = front(evaluated).objectives
    if not candidates.feasible.any():
        _, distinct = np.unique(candidates.violation, return_index=True)
        return candidates.designs[distinct[: (count + 1) // 2]]
    return _greatest_improvements(model, candidates[candidates.feasible], achieved, count, rng)


def _greatest_improvements(
    model: Model, candidates: Population, achieved: Floats, count: int, rng: np.random.Generator
) -> Floats:
    """Choose greedily. Each choice is taken to turn out well, so that the next goes elsewhere."""
    points = proper_front(np.vstack([candidates.objectives, achieved]))
    origins, directions = _random_rays(points, model.aims, rng)

    def reach(objectives: Floats) -> Floats:
        return ((origins.T[:, None] - objectives.T[..., None]) / directions.T[:, None]).min(axis=0)

    reaches = reach(candidates.objectives)
    rows = (reaches.max(axis=0) - reaches).min(axis=1).argsort(kind="stable")[:_SHORTLIST]
    designs, reaches = candidates.designs[rows], reaches[rows]
    further = reach(candidates.objectives[rows] - model.deviations(designs))
    softness = _SOFTNESS * (further - reaches) + 1e-4
    worth = softness * np.maximum(reaches, 1e-3) ** (points.shape[1] - 1)
    best = reach(achieved).max(axis=0, initial=0)
    free = np.ones(len(designs), dtype=bool)
    chosen: list[int] = []
    while len(chosen) < count and free.any():
        improvements = (worth * _softplus((reaches - best) / softness)).sum(axis=1)
        chosen.append(row := int(np.where(free, improvements, -1).argmax()))
        best = np.maximum(best, reaches[row] + softness[row])
        free &= _apart(designs, designs[[row]], max(_BATCH_SPREAD / count, _NEAREST))
    return designs[chosen]


def _random_rays(
    points: Floats, aims: Aims | None, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    """Draw (D, k) origins and directions, scaled to how far the points beat each origin."""
    if aims and (beaten := (points[:, None] < aims.origins).all(axis=2).any(axis=0)).any():
        aims = Aims(aims.origins[beaten], aims.leanings[beaten])
    else:
        aims = default_aims(points)
    origins, leanings = (np.resize(each, (_DIRECTIONS, points.shape[1])) for each in aims)
    beats = (points[:, None] < origins).all(axis=2, keepdims=True)
    extents = np.where(beats, origins - points[:, None], 0).max(axis=0) * leanings
    directions = np.abs(rng.standard_normal(origins.shape))
    return origins, directions * extents / np.linalg.norm(directions, axis=1, keepdims=True)


def default_aims(points: Floats) -> Aims:
    """Aim from a point somewhat worse than the whole front, for a task that has none."""
    best = proper_front(points)
    origin = best.max(axis=0) + _MARGIN * span(best)
    return Aims(origin[None], np.ones((1, len(origin))))


def _softplus(x: Floats) -> Floats:
    """Return ln(1 + exp x), several times as quickly as `np.logaddexp` does."""
    return np.maximum(x, 0) + np.log1p(np.exp(-np.minimum(np.abs(x), 300)))


def _apart(designs: Floats, others: Floats, distance: float = _NEAREST) -> Mask:
    return squared_distances(designs, others).min(axis=1) > distance**2


def proper_front(points: Floats) -> Floats:
    """Keep the points with bounded trade-offs, and so drop the front's nearly flat tails."""
    kept = nondominated(points + _LEAST_TRADE_OFF * points.sum(axis=1, keepdims=True))
    return points[kept] if kept.any() else points


def span(points: Floats) -> Floats:
    """Return the range of each objective, kept above zero where a front is a single point."""
    return np.maximum(np.ptp(points, axis=0), 1e-3 * np.abs(points).max(axis=0) + 1e-12)
