"""A smoothing RBF model with a Matérn 5/2 kernel, which also says how sure it is.

It is a Gaussian process, and the equations cited are those of Rasmussen and Williams (2006).
scikit-learn's would take longer to import and to tune than the rest of a whole search.
"""

from typing import NamedTuple

import numpy as np

from airfoilopt.arrays import Floats

# A log-normal prior keeps the settings sensible while there are few designs.
_USUAL_WIDTH = 0.5  # times the unit cube's diagonal
_USUAL_SMOOTHING = 0.01  # the noise's variance over the signal's
_WIDTH_DEVIATION, _SMOOTHING_DEVIATION = 1.0, 3.0  # of the logarithms
_LEAST_SMOOTHING = 1e-7
_FIRST_STEP, _SHORTEST_STEP, _LONGEST_STEP = 0.3, 0.05, 0.7


class Settings(NamedTuple):
    """The logarithms of n widths and of the smoothing, with the last step that each took."""

    logarithms: Floats
    steps: Floats

    @classmethod
    def usual(cls, variables: int) -> "Settings":
        usual = np.append(np.full(variables, _USUAL_WIDTH * variables**0.5), _USUAL_SMOOTHING)
        return cls(np.log(usual), np.zeros(variables + 1))


class Regression:
    """Of (M,) targets on (M, n) designs. Far from all of them it predicts `level`."""

    def __init__(self, designs: Floats, targets: Floats, level: float, settings: Settings) -> None:
        self.settings = settings
        self._designs, self._targets, self._level = designs, targets, level
        self._widths = np.exp(settings.logarithms[:-1])
        self._smoothing = np.exp(settings.logarithms[-1]) + _LEAST_SMOOTHING
        self._centres = designs / self._widths
        self._radii = _radii(self._centres, self._centres)
        self._inverse = np.linalg.inv(_matern(self._radii) + self._smoothing * np.eye(len(designs)))
        self._weights = self._inverse @ (targets - level)
        self._variance = max((targets - level) @ self._weights / len(designs), 1e-30)

    @property
    def error(self) -> float:
        """The mean miss on a design that is left out of the fit (5.12)."""
        return float(np.abs(self._weights / self._inverse.diagonal()).mean())

    def mean(self, designs: Floats) -> Floats:
        return self._level + self._kernel(designs) @ self._weights  # 2.25

    def deviation(self, designs: Floats) -> Floats:
        kernel = self._kernel(designs)
        unexplained = 1 - np.einsum("ij,ij->i", kernel @ self._inverse, kernel)  # 2.26
        return np.sqrt(self._variance * (np.maximum(unexplained, 0) + self._smoothing))

    def tuned(self) -> "Regression":
        """Fitted again after one step of Rprop towards the most probable settings."""
        logarithms, last = self.settings
        slope = np.sign(self._gradient())
        sizes = np.abs(last) * np.where(slope * last > 0, 1.3, 0.5)
        steps = slope * np.where(last, sizes.clip(_SHORTEST_STEP, _LONGEST_STEP), _FIRST_STEP)
        settings = Settings(logarithms + steps, steps)
        return Regression(self._designs, self._targets, self._level, settings)

    def _kernel(self, designs: Floats) -> Floats:
        return _matern(_radii(designs / self._widths, self._centres))

    def _gradient(self) -> Floats:
        """Of the settings' log probability (5.9), with the signal's variance at its best."""
        centres, r = self._centres, self._radii
        misfit = np.outer(self._weights, self._weights / self._variance) - self._inverse
        pairs = misfit * (1 + r) * np.exp(-r) * 5 / 3
        by_width = pairs.sum(axis=0) @ centres**2 - (centres * (pairs @ centres)).sum(axis=0)
        likelihood = np.append(by_width, self._smoothing * misfit.trace() / 2)
        deviations = np.append(np.full(len(by_width), _WIDTH_DEVIATION), _SMOOTHING_DEVIATION)
        unusual = self.settings.logarithms - Settings.usual(len(by_width)).logarithms
        return likelihood - unusual / deviations**2


def squared_distances(a: Floats, b: Floats) -> Floats:
    """(A, B), between the rows of two arrays."""
    return np.maximum((a * a).sum(axis=1)[:, None] + (b * b).sum(axis=1) - 2 * a @ b.T, 0)


def _radii(a: Floats, b: Floats) -> Floats:
    return np.sqrt(5 * squared_distances(a, b))


def _matern(r: Floats) -> Floats:
    return (1 + r + r * r / 3) * np.exp(-r)  # 4.17
