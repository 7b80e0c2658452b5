"""A study as an optimizer sees it: the unit cube, objectives near 1, and NeuralFoil as a guide."""

import time
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property
from itertools import chain
from typing import NamedTuple

import numpy as np

from airfoilopt.arrays import Floats
from airfoilopt.geometry.designs import Geometry
from airfoilopt.geometry.grid import Surfaces
from airfoilopt.optimizers.protocol import Parts, Population, Task
from airfoilopt.problem.evaluation import Evaluation
from airfoilopt.problem.evaluator import Batch, Evaluator
from airfoilopt.problem.limits import LEAST_THICKNESS, worst_excess
from airfoilopt.problem.scenarios import MOST_OF_A_GAIN
from airfoilopt.problem.sweeps import By, Settings, Sweeps, by_network
from airfoilopt.quantities.performance import Performance
from airfoilopt.quantities.polars import AIRS, condition_sweep
from solvers.batch import Results
from solvers.neuralfoil.solver import NeuralFoil

# To an optimizer, a gain is a constraint too: in rough or in calm air it may lose half of its mean
# over both, and a trifle. Room for the solver's noise is kept: a share of the gain, up to a limit.
_TRIFLE = 0.001
_ROOM_SHARE, _MOST_ROOM = 0.12, 0.003
_GAIN_SCALE = 0.1  # the loss that counts as a violation of 1
_FEW_POINTS = 10  # of a design, up to which the guide is cheap
# In the cube. A descent keeps a design's turbulators and flap schedule while it stays so near. They
# are optimal there, so the loss is of second order, and choosing them is most of a slope's cost.
_SAME_SETTINGS, _REMEMBERED_SETTINGS = 0.15, 24
_REMEMBERED_SCORES = 10_000


class UnitCube:
    """Scales the objectives to 1 at the start, or at the reference point if the start failed.

    baseline: what gains are measured from, if that is not the start.
    """

    def __init__(
        self, evaluator: Evaluator, start: Batch, baseline: Evaluation | None = None
    ) -> None:
        self.evaluator, self._start = evaluator, start
        self.baseline = baseline or Evaluation(evaluator, evaluator.space.start, start)
        reference = np.array([each.reference for each in evaluator.study.objectives], dtype=float)
        base = reference if start.failure[0] else start.objectives[0]
        pairs = zip(evaluator.metrics, base, strict=True)
        self.sizes = np.array([metric.quantity.size(value) for metric, value in pairs])
        self.offsets = 1 - base / self.sizes
        # A wing's few designs are all spent on beating the start, and none on the front's ends.
        aims = [base] if evaluator.study.wing and not start.violation[0] else [reference, base]
        self._reference_points = self.scaled(np.array(aims))
        met_at = np.array([each.quantity.met_at for each in evaluator.metrics], dtype=float)
        self._levels = self.scaled(np.where(np.isnan(met_at), np.inf, met_at))
        self._baseline_by_air = self.by_air(self.baseline.performance)
        # The network errs differently at each target, so a search learns each miss by itself.
        self._apart = ~np.isnan(met_at)
        self.guide = NetworkGuide(self)

    def task(self, known: Batch | None = None) -> Task:
        """Return the task with a new guide, and with any designs that are known already."""
        space = self.evaluator.space
        self.guide = NetworkGuide(self)
        counts = tuple(len(each) for each in self.scores(self.parts(self.baseline.performance)))
        return Task(
            variables=int(space.free.sum()),
            objectives=len(self.sizes),
            start=space.to_cube(self._start.values)[0],
            other_starts=tuple(space.to_cube(space.other_starts)),
            screen=lambda designs: self.evaluator.shape_violation(self.geometry(designs)),
            guide=self.guide,
            cheap_guide=sum(self.evaluator.widths.values()) <= _FEW_POINTS,
            part_counts=counts if any(self._apart) else None,
            known=self.population(space.to_cube(known.values), known) if known else None,
            reference_points=self._reference_points,
            levels=self._levels,
        )

    def population(self, designs: Floats, batch: Batch) -> Population:
        evaluator = self.evaluator
        performance = evaluator.performance(evaluator.space.geometry(batch.values), batch.polars)
        excess = worst_excess(evaluator.flow_limits, performance, margin=1)
        lost = self.lost(performance, self._baseline_by_air)
        violation = batch.violation + np.nan_to_num(lost).clip(min=0).sum(axis=1)
        parts = (
            _greatest(chain(*self.scores(self.parts(performance)))) if any(self._apart) else None
        )
        scaled = self.scaled(batch.objectives)
        return Population(designs, scaled, violation, np.hstack([excess, lost]), parts)

    def parts(self, designs: Performance, errors: Floats | float = 0.0) -> list[Floats]:
        """Return the scaled (N, K) parts of each objective, with the (k,) errors added."""
        scales = zip(self.evaluator.metrics, self.sizes, self.offsets + errors, strict=True)
        return [m.quantity.minimised(m.parts(designs)) / a + b for m, a, b in scales]

    def scores(self, parts: list[Floats]) -> list[list[Floats]]:
        """Split each objective's parts into the scores that a search learns."""
        pairs = zip(parts, self._apart, strict=True)
        return [np.hsplit(each, each.shape[1] if apart else 1) for each, apart in pairs]

    def by_air(self, designs: Performance) -> dict[str, Floats]:
        """Return the (N, k) minimised objectives in both airs and in each, if there are two."""
        if self.evaluator.study.has_spread and not self.baseline.failure:
            return self.evaluator.objectives_by_air(designs)
        return {}

    def lost(self, designs: Performance, baseline: dict[str, Floats]) -> Floats:
        """Return by how much more than is allowed each gain shrinks in rough, then in calm air.

        Both are shares of one base. Over its own, the gain would be vast in an air in which the
        start hardly climbs, and the search would give some of it away to keep the limit.
        """
        if not baseline:
            return np.empty((len(designs.geometry), 0))
        least = [each.quantity.least_size for each in self.evaluator.metrics]
        base, found = np.maximum(np.abs(baseline[""]), least), self.evaluator.objectives
        gains = [(baseline[air] - found(designs.in_air(air))) / base for air in AIRS]
        mean = np.mean(in_each_air := np.nan_to_num(gains), axis=0)
        room = np.minimum(_ROOM_SHARE * np.abs(mean), _MOST_ROOM)
        allowed = (1 - MOST_OF_A_GAIN) * np.abs(mean) + _TRIFLE - room
        return np.hstack([(mean - each - allowed) / _GAIN_SCALE for each in in_each_air])

    def geometry(self, designs: Floats) -> Geometry:
        return self.evaluator.space.geometry(self.evaluator.space.from_cube(designs))

    def scaled(self, objectives: Floats) -> Floats:
        return objectives / self.sizes + self.offsets


class _Errors(NamedTuple):
    """The solver's scores of the baseline less the network's, and the network's in each air."""

    objectives: Floats
    excess: Floats
    by_air: dict[str, Floats]


class _Used(NamedTuple):
    """Settings, with a design that had them and the one for which they were chosen."""

    settings: Settings
    design: Floats
    chosen_at: Floats


class NetworkGuide:
    """The study's own quantities, from NeuralFoil's results.

    It counts the designs that it has judged in `calls`, and its processor time in `seconds`.
    """

    def __init__(self, cube: UnitCube) -> None:
        self._cube, self._evaluator = cube, cube.evaluator
        self.calls, self.seconds = 0, 0.0
        self._scores: dict[bytes, Floats] = {}
        self._settings = deque[_Used](maxlen=_REMEMBERED_SETTINGS)

    def scores(self, designs: Floats) -> Floats:
        """Judge each design once: a search asks about its best ones again after every batch."""
        if new := {x.tobytes(): x for x in designs if x.tobytes() not in self._scores}:
            self._scores |= zip(new, self._judged(np.array(list(new.values()))), strict=True)
        found = np.array([self._scores[each.tobytes()] for each in designs])
        if len(self._scores) > _REMEMBERED_SCORES:
            self._scores.clear()
        return found

    def _judged(self, designs: Floats) -> Floats:
        with self._counting(len(designs)):
            found = self._performance(self._cube.geometry(designs))
            objectives = _greatest(self._objectives(found))
            excess = worst_excess(self._evaluator.flow_limits, found, margin=1)
            lost = self._cube.lost(found, self._errors.by_air)
            return np.column_stack([objectives, excess + self._errors.excess, lost])

    def linearize(self, groups: Floats) -> Parts:
        evaluator = self._evaluator
        with self._counting(len(groups)):
            geometry = self._cube.geometry(groups.reshape(-1, groups.shape[-1]))
            found = self._performance(geometry, list(map(self._settings_near, groups[:, 0])))
            limits = zip(evaluator.flow_limits, self._errors.excess, strict=True)
            excess = [limit.smooth_excess(found) + error for limit, error in limits]
            excess += list(self._cube.lost(found, self._errors.by_air).T[..., None])
            screen = [limit.smooth_excess(found) for limit in evaluator.shape_limits]
            screen += (_crossings(geometry.sections[name]) for name in evaluator.space.spaces)
            return Parts(self._objectives(found) + excess, np.hstack(screen))

    def _settings_near(self, design: Floats) -> Settings:
        """Return those of the nearest recent design, or new ones if they were chosen far away."""
        used = min(self._settings, key=lambda x: np.linalg.norm(design - x.design), default=None)
        if not used or np.linalg.norm(design - used.chosen_at) > _SAME_SETTINGS:
            used = _Used({}, design, design)
        self._settings.append(used._replace(design=design))
        return used.settings

    def _objectives(self, designs: Performance) -> list[Floats]:
        """Return the scaled parts of each of the objectives' scores."""
        cube, errors = self._cube, self._errors
        return list(chain(*cube.scores(cube.parts(designs, errors.objectives))))

    @cached_property
    def _errors(self) -> _Errors:
        """What is added to an aircraft's scores, as its limits lie so near to its start."""
        cube, evaluator, limits = self._cube, self._evaluator, self._evaluator.flow_limits
        solved = cube.baseline.performance
        own = self._performance(cube.baseline.geometry)
        objectives = (evaluator.objectives(solved) - evaluator.objectives(own))[0] / cube.sizes
        # A search finds where the network is too kind. So until it has learnt by how much, which
        # takes this away again, it keeps one more margin.
        (excess,) = worst_excess(limits, solved, margin=1) - worst_excess(limits, own)
        known = bool(evaluator.study.aircraft)
        return _Errors(
            known * np.nan_to_num(objectives), known * np.nan_to_num(excess), cube.by_air(own)
        )

    def _performance(self, geometry: Geometry, settings: Sequence[Settings] = ()) -> Performance:
        """Each of the `settings` is for a group of rows that are to give its first one's slopes."""
        group = len(geometry) // len(settings) if settings else 1

        def source(sweeps: Sweeps) -> Results:
            outlines, points = sweeps.outlines, sweeps.points
            if group == 1 or sweeps.by is By.NETWORK_WITHOUT_SLOPES:
                return by_network(sweeps._replace(until_stall=False))
            # Only a condition's quantities read the transitions and the pressure.
            everything = any(key.sweep.startswith(condition_sweep("")) for key in sweeps.widths)
            return self._network.linearised(outlines, points, group=group, all_results=everything)

        polars = self._evaluator.polars(geometry, source, settings, guiding=True)
        return self._evaluator.performance(geometry, polars, guiding=True)

    @contextmanager
    def _counting(self, designs: int) -> Iterator[None]:
        began = time.thread_time()
        yield
        self.calls += designs
        self.seconds += time.thread_time() - began

    @cached_property
    def _network(self) -> NeuralFoil:
        return NeuralFoil()


def _greatest(scores: Iterable[Floats]) -> Floats:
    return np.column_stack([parts.max(axis=1) for parts in scores])


def _crossings(sections: Surfaces) -> Floats:
    """Return the overlap at every third station, scaled up at the ends, where all are thin."""
    x, upper, lower = (each[..., -2:0:-3] for each in sections)
    return (lower - upper + LEAST_THICKNESS) / (x * (1 - x))
