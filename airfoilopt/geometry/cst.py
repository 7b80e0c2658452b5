"""Kulfan's class-shape transformation (CST) has eight weights a side and one for the nose.

A surface is sqrt(x) (1 - x) times a Bernstein polynomial: B. M. Kulfan, "Universal parametric
geometry representation method", Journal of Aircraft 45(1), 2008. The weight of the nose is that of
the leading-edge modification, in the form that NeuralFoil takes.
"""

import math
from functools import lru_cache

import numpy as np

from airfoilopt.arrays import Floats
from airfoilopt.geometry.grid import (
    TRAILING_EDGE_GAP,
    TRAILING_EDGE_HEIGHT,
    ShapeKind,
    Surfaces,
    Variable,
    heights,
)

WEIGHTS = 8  # per surface
# The places of each surface's weights among the 17. Both share the last, that of the nose.
UPPER, LOWER = np.r_[:WEIGHTS, 2 * WEIGHTS], np.r_[WEIGHTS : 2 * WEIGHTS + 1]

_DOMAIN = (-10.0, 10.0)
_REACH = 0.15


def _weight(side: str, place: int) -> Variable:
    below = side == "lower"
    return Variable(
        f"{side}_{place}",
        f"Weight {place} of {WEIGHTS} from the nose, {side} surface",
        "",
        _DOMAIN,
        _REACH,
        nose_sign=(place == 1) * (-1 if below else 1),
        mirror=(-1, f"upper_{place}") if below else None,
    )


_VARIABLES = (
    *(_weight(side, place + 1) for side in ("upper", "lower") for place in range(WEIGHTS)),
    Variable("nose", "Camber near the nose", "", _DOMAIN, _REACH, mirror=(0, "nose")),
    TRAILING_EDGE_HEIGHT,
    TRAILING_EDGE_GAP,
)


def surface_basis(x: Floats) -> Floats:
    """Return (..., 9, S): the eight Bernstein shapes, then the nose shape of both surfaces."""
    shapes = np.empty((WEIGHTS + 1, *x.shape))
    rest = power = 1 - x
    shapes[0] = np.sqrt(x)
    for order in range(1, WEIGHTS):
        np.multiply(shapes[order - 1], x, out=shapes[order])
    shapes[WEIGHTS] = x * np.sqrt(rest)
    for order in reversed(range(1, WEIGHTS)):
        shapes[order] *= math.comb(WEIGHTS - 1, order) * power
        power = power * rest
    shapes[::WEIGHTS] *= power
    return np.moveaxis(shapes, 0, -2)


def outline_basis(upper_x: Floats, lower_x: Floats) -> Floats:
    """Return (17, U + L): the shapes of the upper, lower and nose weights, over both surfaces."""
    upper, lower = surface_basis(upper_x), surface_basis(lower_x)
    basis = np.zeros((2 * WEIGHTS + 1, len(upper_x) + len(lower_x)))
    basis[UPPER, : len(upper_x)], basis[LOWER, len(upper_x) :] = upper, lower
    return basis


def sections(values: Floats, x: Floats) -> Surfaces:
    """Build the sections of (N, 19) values, which are in the variables' order."""
    both = heights(values, _basis(x.tobytes()))
    return Surfaces(x, both[:, : len(x)], both[:, len(x) :])


def fit(x: Floats, upper: Floats, lower: Floats) -> Floats:
    """Fit the 19 values by least squares, keeping the trailing edge where it is.

    The heights may have a row for each of several sections; so have the values then.
    """
    above, below = upper[..., -1], lower[..., -1]
    ends = np.stack([(above + below) / 2, np.maximum(above - below, 0.0)], axis=-1)
    basis = _basis(x.tobytes())
    curved = np.concatenate([upper, lower], axis=-1) - ends @ basis[-2:]
    return np.concatenate([np.linalg.lstsq(basis[:-2].T, curved.T)[0].T, ends], axis=-1)


def smoothed(raw: Surfaces) -> Surfaces:
    """Replace each section by its fit, which lacks a coordinate file's waves and rounding."""
    return sections(fit(raw.x, raw.upper, raw.lower), raw.x)


@lru_cache(maxsize=4)
def _basis(stations: bytes) -> Floats:
    x = np.frombuffer(stations)
    return np.vstack([outline_basis(x, x), np.r_[x, x], np.r_[x, -x] / 2])


CST = ShapeKind("CST", _VARIABLES, sections, fit, can_be_wavy=True)
