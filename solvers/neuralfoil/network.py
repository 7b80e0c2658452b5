"""NeuralFoil's networks, run from the weight files of the installed package.

Importing the package takes seconds, as it loads all of AeroSandbox, and its function works out 198
outputs where a search needs five. The tests hold this file to its results.
"""

import importlib.util
from functools import cache
from pathlib import Path

import numpy as np

from solvers.interface import Floats, SolverError

# The inputs, by column: 8 upper and 8 lower Kulfan weights, the nose weight, 50 times the gap,
# sin 2a, cos a, sin^2 a, the scaled Reynolds number and Ncrit, and both forced transitions.
_MIRROR_ORDER = np.r_[8:16, 0:8, 16:23, 24, 23]
_MIRROR_SIGN = np.r_[[-1] * 17, 1, -1, [1] * 6]

# The first outputs: confidence, CL, CD, Cm and both transitions. Then come three quantities of the
# boundary layer at 32 stations on each surface, of which the third is the edge velocity.
_UPPER_SPEED, _LOWER_SPEED = np.r_[70:102], np.r_[166:198]
SPEED_STATIONS = (np.arange(32) + 0.5) / 32

_ROWS_IN_CACHE = 512


def _weight_file(name: str) -> dict[str, Floats]:
    spec = importlib.util.find_spec("neuralfoil")
    if spec is None or spec.origin is None:
        raise SolverError("the package neuralfoil is not installed")
    path = Path(spec.origin).parent / "nn_weights_and_biases" / f"{name}.npz"
    try:
        with np.load(path) as arrays:
            return dict(arrays)
    except OSError as error:
        raise SolverError(f"cannot read NeuralFoil's weights in {path}: {error}") from error


class Network:
    def __init__(self, size: str, precision: str) -> None:
        self._precision = precision
        arrays = {key: each.astype(precision) for key, each in _weight_file(f"nn-{size}").items()}
        numbers = sorted({int(key.split(".")[1]) for key in arrays})
        *hidden, self._last = [
            (arrays[f"net.{number}.weight"].T, arrays[f"net.{number}.bias"]) for number in numbers
        ]
        # Halved, because swish(2h) = h + h tanh(h), which takes fewer passes over the array.
        self._hidden = [(np.ascontiguousarray(weight / 2), bias / 2) for weight, bias in hidden]
        training = _weight_file("scaled_input_distribution")
        self._mean = training["mean_inputs_scaled"]
        self._inverse_covariance = training["inv_cov_inputs_scaled"]

    def coefficients(self, inputs: Floats) -> Floats:
        """(M, 25) inputs to columns of CL, ln CD, Cm and upper and lower transition."""
        plain, mirrored = self._both_ways(inputs, slice(1, 6))
        mean = (plain + mirrored[:, [0, 1, 2, 4, 3]] * [-1, 1, -1, 1, 1]) / 2
        return mean * [1 / 2, 2, 1 / 20, 1, 1] - [0, 4, 0, 0, 0]

    def confidence(self, inputs: Floats) -> Floats:
        """From 0 to 1: the network's own guess whether XFOIL would have converged."""
        plain, mirrored = self._both_ways(inputs, slice(0, 1))
        offsets = np.stack([inputs, _mirror(inputs)]) - self._mean
        distance = (offsets @ self._inverse_covariance * offsets).sum(axis=(0, 2))
        logit = (plain[:, 0] + mirrored[:, 0] - distance / (2 * len(self._mean))) / 2
        return (1 + np.tanh(logit / 2)) / 2

    def edge_speeds(self, inputs: Floats) -> tuple[Floats, Floats]:
        """Over the free stream's, (M, 32) at SPEED_STATIONS, on the upper and the lower surface."""
        plain, mirrored = self._both_ways(inputs, slice(None))
        return (
            (plain[:, _UPPER_SPEED] - mirrored[:, _LOWER_SPEED]) / 2,
            (plain[:, _LOWER_SPEED] - mirrored[:, _UPPER_SPEED]) / 2,
        )

    def _both_ways(self, inputs: Floats, outputs: slice) -> tuple[Floats, Floats]:
        """NeuralFoil is defined as the mean over a case and its mirror image."""
        rows = np.concatenate([inputs, _mirror(inputs)], dtype=self._precision)
        weight, bias = self._last[0][:, outputs], self._last[1][outputs]
        result = np.empty((len(rows), len(bias)))
        for start in range(0, len(rows), _ROWS_IN_CACHE):
            part = slice(start, start + _ROWS_IN_CACHE)
            result[part] = self._through_hidden_layers(rows[part]) @ weight + bias
        return result[: len(inputs)], result[len(inputs) :]

    def _through_hidden_layers(self, signal: Floats) -> Floats:
        for weight, bias in self._hidden:
            half = signal @ weight
            half += bias
            signal = np.tanh(half)
            signal *= half
            signal += half
        return signal


def _mirror(inputs: Floats) -> Floats:
    return inputs[:, _MIRROR_ORDER] * _MIRROR_SIGN


load_network = cache(Network)
