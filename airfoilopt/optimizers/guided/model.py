"""What the search believes of a design: the guide's estimate, corrected by the evaluations."""

from typing import NamedTuple

import numpy as np

from airfoilopt.arrays import Floats, Indices
from airfoilopt.optimizers.guided.regression import Regression, Settings
from airfoilopt.optimizers.protocol import Estimate, Population, Task, join

_LIKELY_TO_FAIL = 0.3
# What the screen turns away is sure to be infeasible, so it ranks behind all that may be.
SCREENED = 1e6
_TUNING_STEPS = 2
CAUTION = 0.5  # deviations by which a prediction must clear a constraint
OPTIMISM = 0.0


class _Column(NamedTuple):
    """One objective or constraint: `trust` times the guide's value, plus the correction."""

    trust: int
    correction: Regression


class Model:
    def __init__(self, task: Task, capacity: int) -> None:
        """The correction is fitted to at most `capacity` designs."""
        self._task = task
        self._capacity = capacity
        self.evaluated: Population | None = None
        self._guesses: Floats = np.empty((0, 0))
        self._worst_guess: Floats | float = np.nan
        self._columns: list[_Column] = []
        self._settings: dict[tuple[int, int], Settings] = {}
        self._failure: Regression | None = None

    def learn(self, new: Population) -> None:
        guesses = np.hstack(self._estimate(new.designs, new.excess.shape[1])[:2])
        if self.evaluated:
            new, guesses = join(self.evaluated, new), np.vstack([self._guesses, guesses])
        self.evaluated, self._guesses = new, guesses
        solved = np.flatnonzero(new.solved)
        if len(rows := solved[self._training_rows(new[solved])]):
            self._worst_guess = np.nan_to_num(np.fmax.reduce(guesses[rows]))
            guesses = np.where(np.isnan(guesses), self._worst_guess, guesses)[rows]
            values = np.hstack([new.objectives, new.excess])[rows]
            self._columns = [
                self._fitted(place, new.designs[rows], values[:, place], guesses[:, place])
                for place in range(values.shape[1])
            ]
        recent = new[max(len(new) - self._capacity, 0) :]
        failed = np.isinf(recent.violation)
        self._failure = None
        if failed.any():
            self._failure = self._regression((-1, 0), recent.designs, failed * 1.0, 0.0)

    def predict(self, designs: Floats) -> Population:
        k = self._task.objectives
        objectives, excess, screened = self._estimate(designs, max(len(self._columns) - k, 0))
        values = np.hstack([objectives, excess])
        values = np.where(np.isnan(values), self._worst_guess, values)
        for place, (trust, correction) in enumerate(self._columns):
            values[:, place] = trust * values[:, place] + correction.mean(designs)
            if place >= k:
                values[:, place] += CAUTION * correction.deviation(designs)
            elif OPTIMISM:
                values[:, place] -= OPTIMISM * correction.deviation(designs)
        violation = np.maximum(values[:, k:], 0).sum(axis=1)
        if self._failure:
            violation += np.maximum(self._failure.mean(designs) - _LIKELY_TO_FAIL, 0)
        violation[np.isnan(values).any(axis=1)] = SCREENED / 2
        violation = np.where(screened > 0, SCREENED * (1 + screened), violation)
        return Population(designs, values[:, :k], violation, np.empty((len(designs), 0)))

    def deviations(self, designs: Floats) -> Floats:
        """(N, k): how far each predicted objective may be off. Zero before anything is learnt."""
        deviations = np.zeros((len(designs), self._task.objectives))
        for place, column in enumerate(self._columns[: self._task.objectives]):
            deviations[:, place] = column.correction.deviation(designs)
        return deviations

    def _estimate(self, designs: Floats, constraints: int) -> Estimate:
        task, count = self._task, len(designs)
        estimate = Estimate(
            np.full((count, task.objectives), np.nan), np.empty((count, 0)), np.zeros(count)
        )
        if task.guide:
            estimate = task.guide(designs)
        elif task.screen:
            estimate = estimate._replace(screened=task.screen(designs))
        if constraints > estimate.excess.shape[1]:
            estimate = estimate._replace(excess=np.full((count, constraints), np.nan))
        return estimate

    def _fitted(self, place: int, designs: Floats, values: Floats, guesses: Floats) -> _Column:
        """The guide is kept only while the evaluations are better predicted with it."""
        columns = []
        for trust in (1, 0) if np.ptp(guesses) else (1,):
            targets = values - trust * guesses
            fit = self._regression((place, trust), designs, targets, float(np.median(targets)))
            columns.append(_Column(trust, fit))
        if len(designs) < 2 * designs.shape[1]:
            return columns[0]
        return min(columns, key=lambda column: column.correction.error * (2 - column.trust))

    def _regression(
        self, key: tuple[int, int], designs: Floats, targets: Floats, level: float
    ) -> Regression:
        settings = self._settings.get(key) or Settings.usual(designs.shape[1])
        regression = Regression(designs, targets, level, settings)
        for _ in range(_TUNING_STEPS):
            regression = regression.tuned()
        self._settings[key] = regression.settings
        return regression

    def _training_rows(self, solved: Population) -> Indices:
        return np.arange(len(solved))[max(len(solved) - self._capacity, 0) :]
