"""Batches of sections on one cosine-spaced grid."""

from typing import NamedTuple

import numpy as np

from airfoilopt.arrays import Floats
from airfoilopt.geometry.airfoil import cosine_spacing

# From 60 to 150 points a side moves XFOIL's drag by under 0.2%.
STATIONS = cosine_spacing(101)


class Sections(NamedTuple):
    """N sections of unit chord: the heights (N, S) of both surfaces at the stations x (S,)."""

    x: Floats
    upper: Floats
    lower: Floats

    def outlines(self) -> Floats:
        """(N, 2S - 1, 2) in Selig order, to the seven decimals that an export has."""
        x = np.concatenate([self.x[::-1], self.x[1:]])
        z = np.concatenate([self.upper[:, ::-1], self.lower[:, 1:]], axis=1)
        return np.stack([np.broadcast_to(x, z.shape), z], axis=-1).round(7)


def heights(coefficients: Floats, basis: Floats) -> Floats:
    """(N, B) coefficients times a (B, S) basis.

    Row by row, so that no bit of a design's result depends on the rest of its batch.
    """
    return (coefficients[:, None, :] @ basis)[:, 0]
