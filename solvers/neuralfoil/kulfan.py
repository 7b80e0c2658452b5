"""Kulfan's class-shape transformation (CST), the form in which NeuralFoil takes a section."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from solvers.interface import Floats

WEIGHTS = 8  # per surface


def surface_basis(x: Floats) -> Floats:
    """(9, S): the eight Bernstein shapes, then the nose shape that both surfaces share."""
    order = np.arange(WEIGHTS)[:, None]
    binomials = np.array([[math.comb(WEIGHTS - 1, i)] for i in range(WEIGHTS)])
    shapes = np.sqrt(x) * (1 - x) * binomials * x**order * (1 - x) ** (WEIGHTS - 1 - order)
    return np.vstack([shapes, x * (1 - x) ** (WEIGHTS + 0.5)])


def outline_basis(upper_x: Floats, lower_x: Floats) -> Floats:
    """(17, U + L): upper weights, lower weights and the nose weight, over both surfaces."""
    upper, lower = surface_basis(upper_x), surface_basis(lower_x)
    return np.block(
        [
            [upper[:WEIGHTS], np.zeros((WEIGHTS, len(lower_x)))],
            [np.zeros((WEIGHTS, len(upper_x))), lower[:WEIGHTS]],
            [upper[WEIGHTS:], lower[WEIGHTS:]],
        ]
    )


class Fit(NamedTuple):
    weights: Floats  # (N, 17)
    gap: Floats  # (N,)
    incidence: Floats  # (N,), degrees by which the chord line is pitched up from the x axis


def fit(outlines: Floats) -> Fit:
    """The nose is each outline's leftmost point."""
    x, z = outlines[..., 0], outlines[..., 1]
    if (x == x[0]).all():
        numbers = (z[:, None, :] @ _fit_matrix(x[0].tobytes()))[:, 0]
    else:
        numbers = np.array([zs @ _fit_matrix(xs.tobytes()) for xs, zs in zip(x, z, strict=True)])
    return Fit(numbers[:, :17], numbers[:, 17], -np.degrees(np.arctan(numbers[:, 18])))


@lru_cache(maxsize=8)
def _fit_matrix(stations: bytes) -> Floats:
    """(P, 19), from heights to the weights, the gap and the slope of the chord line.

    The chord line is sheared away rather than turned away, which keeps the fit linear. At a degree
    of incidence the two differ by less than the fit's own error.
    """
    x = np.frombuffer(stations)
    nose, chord = int(x.argmin()), np.ptp(x)
    x = (x - x[nose]) / chord
    heights = np.eye(len(x)) / chord
    heights -= heights[:, [nose]]
    gap, slope = heights[:, 0] - heights[:, -1], (heights[:, 0] + heights[:, -1]) / 2
    side = np.where(np.arange(len(x)) < nose, 0.5, -0.5)
    curved = heights - np.outer(slope, x) - np.outer(gap, side * x)
    weights = curved @ np.linalg.pinv(outline_basis(x[:nose], x[nose:]))
    return np.column_stack([weights, gap, slope])


def zero_lift_angle(weights: Floats) -> Floats:
    """In degrees from the chord line, by thin-airfoil theory."""
    return (weights * _ZERO_LIFT_PER_WEIGHT).sum(axis=1)


def _zero_lift_per_weight(steps: int = 100) -> Floats:
    theta = np.linspace(0, np.pi, steps + 1)
    x = (1 - np.cos(theta)) / 2
    both = outline_basis(x, x)
    camber_slope = np.diff((both[:, : steps + 1] + both[:, steps + 1 :]) / 2) / np.diff(x)
    return np.degrees((camber_slope * (1 - np.cos(theta[1:] - np.pi / steps / 2))).mean(axis=1))


_ZERO_LIFT_PER_WEIGHT = _zero_lift_per_weight()
