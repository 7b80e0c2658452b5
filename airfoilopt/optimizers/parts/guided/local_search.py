"""The local search descends the model by quadratic programming, with slopes from differences.

A subproblem is a ray from a reference point through the front, in Pascoletti and Serafini's (1984)
form: minimise a level t while no part of an objective is above the ray at t, and no part of a
constraint is exceeded. So the search never meets a kink.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from airfoilopt.arrays import Floats
from airfoilopt.optimizers.parts.guided.evolution import AUGMENTATION
from airfoilopt.optimizers.parts.guided.model import Model
from airfoilopt.optimizers.parts.guided.selection import default_aims, proper_front, span
from airfoilopt.optimizers.parts.guided.sqp import Tangent, descent
from airfoilopt.optimizers.protocol import Parts, Population, feasibility_first, join

_STRETCH = 1.3  # rays fan out wider than the front, which lets its ends move on
_FLATTEST = 0.02  # a direction's least share in any objective
# A descent soon mends a small violation, so as a start a design is charged only this much for it.
_PENALTY = 0.3
_NEARLY_FEASIBLE = 0.03
_APART = 0.2  # of the cube's side; two descents that start nearer would do the same work
_GOLDEN = (5**0.5 - 1) / 2  # steps of this share fill a range evenly, however many there are
_DIFFERENCE_STEP = 1e-5  # of the cube's side
_STEEPEST_SLOPE = 1e3  # a steeper one is a step in the part, and says nothing of the way down
# Kept from each constraint and from the screen, as a descent nears them from outside.
_MARGIN, _SCREEN_MARGIN = 2e-3, 2e-4


class Ray(NamedTuple):
    """A subproblem: lower all k objectives from `origin`, in the proportions of `direction`."""

    origin: Floats
    direction: Floats

    def costs(self, objectives: Floats) -> Floats:
        offsets = objectives - self.origin
        return (offsets / self.direction).max(axis=-1) + AUGMENTATION * offsets.sum(axis=-1)


def _ray_through(points: Floats, origin: Floats, weight: Floats, leaning: Floats) -> Ray:
    """Aim from the origin at the part of the points' front that beats it, as the weight says."""
    best = proper_front(points)
    beating, direction = best[(best < origin).all(axis=1)], weight
    if len(beating) >= 2:
        shares = 0.5 + _STRETCH * (0.5 - weight)
        direction = origin - beating.min(axis=0) - shares * span(beating)
    direction = direction * leaning
    return Ray(origin, np.maximum(direction / max(direction.max(), 1e-12), _FLATTEST))


class LocalSearch:
    """The search takes the reference points in turn, with weights in an order that spreads them."""

    def __init__(self, model: Model, weights: Floats, rng: np.random.Generator) -> None:
        self._model, self._weights, self._turn = model, weights, 0
        self._first_place = rng.uniform(0.4, 0.6)  # near the front's middle

    def from_the_best(self, pool: Population, count: int, steps: int) -> Population:
        """Return the pool and the ends of `count` descents, each from its ray's best design."""
        if not count or not (solved := pool[pool.solved]):
            return self.from_each(pool[pool.violation.argsort(kind="stable")], count, steps)
        rays = [self._next_ray(solved) for _ in range(count)]
        rows, crowded = [], np.zeros(len(solved), dtype=bool)
        for ray in rays:
            rows.append(np.lexsort([_penalized(solved, ray), crowded])[0])
            crowded |= np.linalg.norm(solved.designs - solved.designs[rows[-1]], axis=1) < _APART
        return join(pool, *self._ends(solved.designs[rows], rays, steps))

    def from_each(self, pool: Population, count: int, steps: int) -> Population:
        """Return the pool and the ends of descents from its first `count` designs."""
        if not count:
            return pool
        starts, solved = pool.designs[:count], pool[pool.solved]
        rays = [self._next_ray(solved) for _ in starts]
        return join(pool, *self._ends(starts, rays, steps))

    def _next_ray(self, pool: Population) -> Ray:
        # Tight limits can screen out a whole pool, and then only a descent finds the way in.
        points: Floats = np.ones((1, pool.objectives.shape[1]))
        if pool:
            points = pool.objectives[pool.violation <= max(pool.violation.min(), _NEARLY_FEASIBLE)]
        origins, leanings = self._model.aims or default_aims(points)
        lap, row = divmod(self._turn, len(origins))
        self._turn += 1
        place = (self._first_place + lap * _GOLDEN) % 1
        weight = self._weights[int(place * len(self._weights))]
        return _ray_through(points, origins[row], weight, leanings[row])

    def _ends(self, starts: Floats, rays: list[Ray], steps: int) -> list[Population]:
        tails = _descend(self._model.linearize, starts, rays, steps)
        found = self._model.predict(np.vstack(tails))
        lanes = np.repeat(np.arange(len(tails)), [len(tail) for tail in tails])
        ends = []
        for lane, ray in enumerate(rays):
            tail = found[lanes == lane]
            best = feasibility_first(ray.costs(tail.objectives), tail.violation).argmin()
            ends.append(tail[np.unique([best, _penalized(tail, ray).argmin()])])
        return ends


def _penalized(population: Population, ray: Ray) -> Floats:
    costs = np.nan_to_num(ray.costs(population.objectives), nan=np.inf)
    return costs + _PENALTY * population.violation


def tangents(
    linearize: Callable[[Floats], Parts], designs: Floats
) -> tuple[list[Tangent], list[int]]:
    """Return each design's tangent, and how many parts each score has. The screen's follow."""
    variables = designs.shape[1]
    offsets = _DIFFERENCE_STEP * np.eye(variables + 1, variables, -1)
    scores, screen = linearize(designs[:, None] + offsets)
    parts = np.hstack([*scores, screen]).reshape(len(designs), variables + 1, -1)
    slopes = (parts[:, 1:] - parts[:, :1]).mT / _DIFFERENCE_STEP
    slopes = np.where(np.abs(slopes) < _STEEPEST_SLOPE, slopes, 0)
    found = [Tangent(x, parts[row, 0], slopes[row]) for row, x in enumerate(designs)]
    return found, [each.shape[1] for each in scores]


def _descend(
    linearize: Callable[[Floats], Parts], starts: Floats, rays: list[Ray], steps: int
) -> list[Floats]:
    """Return, for each start, the best few designs on its way along its ray.

    The descents keep in step and share each call of `linearize`, which halves their cost.
    """
    found, counts = tangents(linearize, starts)
    lanes = going = [_Lane(*pair, counts) for pair in zip(rays, found, strict=True)]
    for _ in range(steps - 1):
        if not (going := [each for each in going if each.goes_on]):
            break
        found, _ = tangents(linearize, np.array([each.next for each in going]))
        for lane, tangent in zip(going, found, strict=True):
            lane.tell(tangent)
    return [each.best_few() for each in lanes]


class _Lane:
    """One descent along a ray. `next` is the design whose tangent it wants, while it `goes_on`."""

    def __init__(self, ray: Ray, first: Tangent, counts: list[int]) -> None:
        self._ray, self._counts = ray, counts
        self._owner = np.repeat(np.arange(len(ray.origin)), counts[: len(ray.origin)])
        first = self._posed(first)
        self._designs, self._values = [first.design], [first.values]
        steepness = np.linalg.norm(first.slopes[: len(self._owner)], axis=1)
        slope = min(steepness[self._owner == n].max() for n in range(len(ray.origin))) + 1e-5
        self._descent = descent(first, len(self._owner), slope)
        self.next = next(self._descent, first.design)
        self.goes_on = self.next is not first.design

    def tell(self, tangent: Tangent) -> None:
        tangent = self._posed(tangent)
        self._designs.append(tangent.design)
        self._values.append(tangent.values.copy())  # a view would keep the slopes in memory
        try:
            self.next = self._descent.send(tangent)
        except StopIteration:
            self.goes_on = False

    def best_few(self) -> Floats:
        """Return its last design, its best within the limits, and its best with a penalty."""
        values = np.nan_to_num(self._values, nan=np.inf)
        goals, constraints = np.hsplit(values, [len(self._owner)])
        level, excess = goals.max(axis=1), constraints.clip(min=0)
        within = np.lexsort([level, excess.max(axis=1).clip(min=_SCREEN_MARGIN)])[0]
        penalized = (level + _PENALTY * excess.sum(axis=1)).argmin()
        return np.array([self._designs[within], self._designs[penalized], self.next])

    def _posed(self, tangent: Tangent) -> Tangent:
        """Turn the objectives' parts into levels on the ray, and keep a margin from the limits."""
        (origin, direction), owner = self._ray, self._owner
        shares = AUGMENTATION / np.array(self._counts)[owner]
        both = np.column_stack([tangent.values, tangent.slopes])
        both[len(owner) : sum(self._counts), 0] += _MARGIN
        both[sum(self._counts) :, 0] += _SCREEN_MARGIN
        goals = both[: len(owner)]
        goals[:, 0] -= origin[owner]
        goals[:] = goals / direction[owner, None] + shares @ goals
        return Tangent(tangent.design, both[:, 0], both[:, 1:])
