"""The guided search's surrogate model is the guide's estimate, corrected by the evaluations."""

from functools import cache, partial
from typing import NamedTuple

import numpy as np

from airfoilopt.arrays import Floats, Indices, Mask
from airfoilopt.optimizers.parts.guided.gaussian_process import GaussianProcess, Tuner
from airfoilopt.optimizers.protocol import Parts, Population, Task, front_rows, join

# κ of the lower confidence bound μ - κ σ. It draws the search to where the guide may be wrong;
# without it, a run often stays in the guide's best valley when the solver's is another.
LCB_KAPPA = 1.0
_FULL_KAPPA_AFTER = 30  # designs; the first are best spent on what the guide itself offers
_CONSTRAINT_KAPPA = 0.5  # a constraint must hold at the upper confidence bound μ + κ σ
_MAX_FAILURE_PROBABILITY = 0.3
# Violations that rank behind any predicted one: of a design that nothing is known of, and of one
# that the screen is sure to turn away.
_UNKNOWN, _SCREENED = 1e3, 1e6
# Designs on a guide's own front can all be off alike, and then say nothing of others. So this share
# of its bias, beyond what a good guide has, is the least deviation far from them.
_BIAS_DEVIATION, _SMALL_BIAS = 0.7, 0.05

# A gain beyond a level is sought this much less than one in another objective.
_BEYOND_A_LEVEL = 0.02
# So many first designs all aim at the levels. Later, so many do for each that fills in the front.
_FIRST_AT_THE_LEVELS, _TURNS_AT_THE_LEVELS = 12, 3


class Aims(NamedTuple):
    """The (G, k) points for the search to beat, and how much it weighs each objective there."""

    origins: Floats
    leanings: Floats


class Model:
    """The model predicts scores, (N, p + m): the objectives' parts, then the constraints' excess.

    An objective is its own one part, unless the task has `part_counts`.
    """

    def __init__(self, task: Task, capacity: int) -> None:
        """The corrections are fitted to at most `capacity` designs."""
        self.evaluated: Population | None = None
        self.task, self._capacity = task, capacity
        ends = np.cumsum(task.part_counts or [1] * task.objectives).tolist()
        self._parts, self._owned = ends[-1], list(map(slice, [0, *ends], ends))
        self._scores: list[ScoreModel] = []
        self._estimates: list[Floats] = []  # the guide's, for each batch
        self._failure_tuner = Tuner(task.variables)
        self._failure: GaussianProcess | None = None
        self._unpredicted_failures = 0
        self.reject_unpredicted = bool(task.guide)

    @property
    def aims(self) -> Aims | None:
        """The task's reference points to aim from, or None if it has none.

        Where only some objectives have a level, the first point moves to those levels, and in the
        others to the best design that reaches them. From there it leans to the others.
        """
        points, levels, evaluated = self.task.reference_points, self.task.levels, self.evaluated
        if points is None:
            return None
        if levels is None or not self.task.has_some_levels:
            return Aims(points, np.ones_like(points))
        free, best = np.isinf(levels), points[0]
        if (
            evaluated
            and (met := evaluated.feasible & (evaluated.objectives <= levels).all(1)).any()
        ):
            best = min(evaluated.objectives[met], key=lambda each: each[free].sum())
        origins = np.vstack([np.where(free, best, levels), points[1:]])
        leanings = np.ones_like(points)
        leanings[0, ~free] = _BEYOND_A_LEVEL
        rows = [0] * _TURNS_AT_THE_LEVELS
        if len(evaluated or ()) >= _FIRST_AT_THE_LEVELS:
            rows += range(1, len(points))
        return Aims(origins[rows], leanings[rows])

    def learn(self, new: Population) -> None:
        task = self.task
        self.evaluated = evaluated = join(self.evaluated, new) if self.evaluated else new
        estimates = np.full((len(new), self._parts + new.excess.shape[1]), np.nan)
        if task.guide and (tried := new.solved | np.isinf(new.violation)).any():
            estimates[tried] = task.guide.scores(new.designs[tried])
            self._unpredicted_failures += _unpredicted(estimates[np.isinf(new.violation)]).sum()
        self._estimates.append(estimates)
        if training := evaluated[rows := self._training_rows(evaluated)]:
            parts = training.objectives if training.parts is None else training.parts
            values = np.hstack([parts, training.excess])
            estimates = np.vstack(self._estimates)[rows]
            self._scores = self._scores or [ScoreModel(task.variables) for _ in values.T]
            for place, score in enumerate(self._scores):
                score.learn(training.designs, values[:, place], estimates[:, place])
            # A guide mostly has no answer for a shape that stalls, and the solver then has none.
            # Nor can a direct fit judge such a design until it has enough to go on.
            unpredicted = _unpredicted(estimates)
            failing = self._unpredicted_failures > unpredicted.sum()
            too_few = len(training) < 2 * task.variables
            self.reject_unpredicted = (failing or too_few) and not unpredicted.all()

        recent = evaluated[max(len(evaluated) - self._capacity, 0) :]
        failed = np.isinf(recent.violation).astype(float)
        self._failure = self._failure_tuner.fit(recent.designs, failed, 0) if failed.any() else None

    def predict(self, designs: Floats) -> Population:
        """Score designs by confidence bounds. One that is likely to fail counts as infeasible."""
        task, k = self.task, self.task.objectives
        screened = task.screen(designs) if task.screen else np.zeros(len(designs))
        objectives = np.full((len(designs), k), np.nan)
        violation = _SCREENED * (1 + screened)
        if len(passed := designs[screened == 0]):
            estimates = task.guide.scores(passed) if task.guide else self._no_estimates(passed)
            scores = self._confidence_bounds(passed, estimates)
            excess = np.hstack([scores[:, self._parts :], self._failure_excess(passed)])
            unknown = _UNKNOWN * _unpredicted(scores)
            objectives[screened == 0] = np.transpose(
                [scores[:, x].max(axis=1) for x in self._owned]
            )
            violation[screened == 0] = np.fmax(excess, 0).sum(axis=1) + unknown
        return Population(designs, objectives, violation, np.empty((len(designs), 0)))

    def linearize(self, groups: Floats) -> Parts:
        """Return the scores of `predict` in parts, as `Guide.linearize` does for the guide's."""
        task, designs = self.task, groups.reshape(-1, groups.shape[-1])
        if task.guide:
            parts, screen = task.guide.linearize(groups)
        else:
            parts = list(self._no_estimates(designs).T[..., None])
            screen = task.screen(designs)[:, None] if task.screen else designs[:, :0]
        estimates = np.column_stack([each.max(axis=1) for each in parts])
        scores = self._confidence_bounds(designs, estimates)
        parts = [
            np.nan_to_num(each - estimate[:, None]) + score[:, None]
            for each, estimate, score in zip(parts, estimates.T, scores.T, strict=True)
        ]
        objectives = [np.hstack(parts[own]) for own in self._owned]
        return Parts([*objectives, *parts[self._parts :], self._failure_excess(designs)], screen)

    def deviations(self, designs: Floats) -> Floats:
        """Return the objectives' standard deviations, (N, k), which are zero before any result."""
        deviations = np.zeros((len(designs), self._parts))
        for place, score in enumerate(self._scores[: self._parts]):
            deviations[:, place] = score.deviation(designs)
        return np.column_stack([deviations[:, own].mean(axis=1) for own in self._owned])

    def _confidence_bounds(self, designs: Floats, estimates: Floats) -> Floats:
        scores = estimates.copy()
        kappa = LCB_KAPPA * min(len(self.evaluated or ()) / _FULL_KAPPA_AFTER, 1) ** 2
        # All of several parts must turn out well at once, so none is given the benefit of doubt.
        # Where they have only a level to reach, each is doubted as a constraint is.
        factors = np.full(len(self._scores), _CONSTRAINT_KAPPA)
        for own in self._owned:
            if own.stop - own.start == 1:
                factors[own] = -kappa
            elif not self.task.has_some_levels:
                factors[own] = 0
        for place, (score, factor) in enumerate(zip(self._scores, factors, strict=True)):
            mean, deviation = score.predict(designs, estimates[:, place])
            scores[:, place] = mean + factor * deviation
        if self.reject_unpredicted:
            scores[_unpredicted(estimates)] = np.nan
        return scores

    def _failure_excess(self, designs: Floats) -> Floats:
        """Return the excess, (N, 1), of the probability that an evaluation fails."""
        probability = self._failure.predict(designs)[0] if self._failure else np.zeros(len(designs))
        return probability[:, None] - _MAX_FAILURE_PROBABILITY

    def _no_estimates(self, designs: Floats) -> Floats:
        return np.full((len(designs), len(self._scores) or self._parts), np.nan)

    def _training_rows(self, evaluated: Population) -> Indices:
        """Choose the newest solved designs, counting those of the front as newer than they are."""
        age = np.arange(len(evaluated), 0, -1.0)
        age[front_rows(evaluated)] /= 10
        solved = np.flatnonzero(evaluated.solved)
        return solved[age[solved].argsort(kind="stable")[: self._capacity]]


def _unpredicted(scores: Floats) -> Mask:
    return np.isnan(scores.sum(axis=1))


class ScoreModel:
    """One score is the guide's plus a residual, or a direct fit where the guide is of no use."""

    def __init__(self, variables: int) -> None:
        self._residual_tuner, self._direct_tuner = Tuner(variables), Tuner(variables)
        self._correction: GaussianProcess | None = None

    def learn(self, designs: Floats, values: Floats, estimates: Floats) -> None:
        """Fit the residuals of the guide's estimates, which are NaN where it has none."""
        median = float(np.median(values))
        # It is fitted only if it is needed, and with a good guide it never is.
        self._direct = cache(partial(self._direct_tuner.fit, designs, values, median))
        self._correction = None
        predicted = ~np.isnan(estimates)
        if predicted.any():
            residuals = (values - estimates)[predicted]
            bias = float(np.median(residuals))
            correction = self._residual_tuner.fit(designs[predicted], residuals, bias)
            doubtful = len(residuals) >= 2 * designs.shape[1] and residuals.std() > values.std()
            error = correction.leave_one_out_error
            if not (doubtful and 2 * self._direct().leave_one_out_error < error):
                correction.widen(_BIAS_DEVIATION * max(abs(bias) - _SMALL_BIAS, 0))
                self._correction = correction

    def predict(self, designs: Floats, estimates: Floats) -> tuple[Floats, Floats]:
        """Return the mean and the standard deviation at each design."""
        if self._correction is None:
            return self._direct().predict(designs)
        residual, deviation = self._correction.predict(designs)
        mean = estimates + residual
        if (unpredicted := np.isnan(estimates)).any():
            # The deviation stays the small one, or the lower bound would draw the search there.
            mean[unpredicted] = self._direct().predict(designs[unpredicted])[0]
        return mean, deviation

    def deviation(self, designs: Floats) -> Floats:
        return (self._correction or self._direct()).predict(designs)[1]
