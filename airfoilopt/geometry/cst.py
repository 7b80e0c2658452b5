"""Kulfan's class-shape transformation (CST): eight weights a side and one for the nose's droop."""

import numpy as np

from airfoilopt.arrays import Floats
from airfoilopt.geometry.grid import Sections, heights
from solvers.neuralfoil.kulfan import WEIGHTS, outline_basis

MEANINGS = {
    **{
        f"{side}_{place + 1}": f"Weight {place + 1} of {WEIGHTS} from the nose, {side} surface"
        for side in ("upper", "lower")
        for place in range(WEIGHTS)
    },
    "nose": "Camber near the nose",
    "z_te": "Trailing-edge height",
    "dz_te": "Trailing-edge gap",
}
NAMES = tuple(MEANINGS)
DOMAINS = dict.fromkeys(NAMES, (-10.0, 10.0)) | {"z_te": (-0.5, 0.5), "dz_te": (0.0, 0.2)}


def sections(values: Floats, x: Floats) -> Sections:
    """From (N, 19) values in NAMES' order."""
    both = heights(values, _basis(x))
    return Sections(x, both[:, : len(x)], both[:, len(x) :])


def fit(x: Floats, upper: Floats, lower: Floats) -> Floats:
    """The 19 values whose shape is nearest to these heights and ends where they do."""
    ends = np.array([(upper[-1] + lower[-1]) / 2, max(upper[-1] - lower[-1], 0.0)])
    basis = _basis(x)
    curved = np.concatenate([upper, lower]) - ends @ basis[-2:]
    return np.concatenate([np.linalg.lstsq(basis[:-2].T, curved)[0], ends])


def _basis(x: Floats) -> Floats:
    return np.vstack([outline_basis(x, x), np.r_[x, x], np.r_[x, -x] / 2])
