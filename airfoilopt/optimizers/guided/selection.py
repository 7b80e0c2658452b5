"""Which candidates are worth an evaluation: those expected to add the most hypervolume.

The hypervolume is a mean, over all directions from the reference point, of the k-th power of how
far the front reaches in that direction (Golovin and Zhang, 2020). That serves for any k.
"""

import numpy as np

from airfoilopt.arrays import Floats
from airfoilopt.optimizers.dominance import front
from airfoilopt.optimizers.guided.costs import span
from airfoilopt.optimizers.guided.model import Model
from airfoilopt.optimizers.guided.regression import squared_distances
from airfoilopt.optimizers.indicators import nondominated
from airfoilopt.optimizers.protocol import Population

_DIRECTIONS = 120
_SHORTLIST = 250
_MARGIN = 0.5  # of the front's span, from its worst values to the reference point
_NEAREST = 0.003  # a design nearer than this to an evaluated one would tell nothing new
_BELIEF = 0.5
_HOPE = 1.0


def promising(model: Model, candidates: Population, count: int, rng: np.random.Generator) -> Floats:
    """Up to `count` designs; fewer if too few candidates are new and predicted to be feasible."""
    candidates = candidates[candidates.feasible]
    achieved = candidates.objectives[:0]
    if evaluated := model.evaluated:
        gaps = squared_distances(candidates.designs, evaluated.designs).min(axis=1)
        candidates = candidates[gaps > _NEAREST**2]
        if evaluated.feasible.any():
            achieved = front(evaluated).objectives
    if not candidates:
        return candidates.designs

    points = np.vstack([candidates.objectives, achieved])
    points = points[nondominated(points)]
    reference = points.max(axis=0) + _MARGIN * span(points)
    directions = np.abs(rng.standard_normal((_DIRECTIONS, len(reference))))
    directions *= span(points) / np.linalg.norm(directions, axis=1, keepdims=True)

    def reach(objectives: Floats) -> Floats:
        return np.minimum.reduce((reference - objectives).T[..., None] / directions.T[:, None])

    deviations = model.deviations(candidates.designs)
    hoped = reach(candidates.objectives - _HOPE * deviations)
    rows = np.argsort((hoped.max(axis=0) - hoped).min(axis=1), kind="stable")[:_SHORTLIST]
    designs, expected = candidates.designs[rows], reach(candidates.objectives[rows])
    spread = hoped[rows] - expected + 1e-4
    best = reach(achieved).max(axis=0, initial=0)
    worth = np.maximum(expected, 1e-3) ** (len(reference) - 1)
    free = np.ones(len(rows), dtype=bool)
    chosen: list[int] = []
    while len(chosen) < count and free.any():
        # Softplus, which is close to a normal variable's expected excess, and far quicker.
        soft = 0.58 * spread
        gains = (worth * soft * np.logaddexp(0, (expected - best) / soft)).mean(axis=1)
        chosen.append(row := int(np.where(free, gains, -1).argmax()))
        best = np.maximum(best, expected[row] + _BELIEF * spread[row])
        free &= squared_distances(designs, designs[[row]])[:, 0] > _NEAREST**2
    return designs[chosen]
