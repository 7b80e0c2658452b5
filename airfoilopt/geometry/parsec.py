"""PARSEC (Sobieczky, 1999) with a nose radius for each surface, as in the thesis's appendix B.

Each surface is z(x) = sum of a_n x^(n - 1/2) for n = 1..6.
"""

from typing import NamedTuple

import numpy as np

from airfoilopt.arrays import Floats
from airfoilopt.geometry.grid import Sections, heights


class Variable(NamedTuple):
    """One number of a shape, with the range that a search may give it."""

    name: str
    meaning: str
    unit: str
    lower: float
    upper: float


# The ranges are those of the glider problem MOPRW (thesis, table 12).
VARIABLES = (
    Variable("r_le_up", "Nose radius, upper surface", "chord", 0.0085, 0.0126),
    Variable("r_le_lo", "Nose radius, lower surface", "chord", 0.002, 0.004),
    Variable("alpha_te", "Trailing-edge direction, positive down", "deg", 7.0, 10.0),
    Variable("beta_te", "Trailing-edge wedge angle", "deg", 10.0, 14.0),
    Variable("z_te", "Trailing-edge height", "chord", -0.006, -0.003),
    Variable("dz_te", "Trailing-edge gap", "chord", 0.0025, 0.005),
    Variable("x_up", "Upper crest, position", "chord", 0.41, 0.46),
    Variable("z_up", "Upper crest, height", "chord", 0.11, 0.13),
    Variable("z_xx_up", "Upper crest, curvature", "1/chord", -0.9, -0.7),
    Variable("x_lo", "Lower crest, position", "chord", 0.20, 0.26),
    Variable("z_lo", "Lower crest, height", "chord", -0.023, -0.015),
    Variable("z_xx_lo", "Lower crest, curvature", "1/chord", 0.05, 0.2),
)
NAMES = tuple(variable.name for variable in VARIABLES)

# Beyond these the equations have no solution, or none that is an airfoil.
DOMAINS = {
    **dict.fromkeys(["r_le_up", "r_le_lo"], (1e-5, 0.5)),
    "alpha_te": (-45.0, 45.0),
    "beta_te": (0.0, 60.0),
    "dz_te": (0.0, 0.2),
    **dict.fromkeys(["x_up", "x_lo"], (0.01, 0.95)),
    **dict.fromkeys(["z_te", "z_up", "z_lo"], (-0.5, 0.5)),
    **dict.fromkeys(["z_xx_up", "z_xx_lo"], (-100.0, 100.0)),
}

_POWERS = np.arange(1, 7) - 0.5


def coefficients(values: Floats) -> tuple[Floats, Floats]:
    """The a_n, (N, 6), of the upper and the lower surface, from (N, 12) values in NAMES' order."""
    r_up, r_lo, alpha, beta, z_te, dz_te, x_up, z_up, z_xx_up, x_lo, z_lo, z_xx_lo = values.T
    side = np.array([[1], [-1]])  # from here on, each array has a row for each surface
    slope = -np.tan(np.radians(alpha + side * beta / 2))
    p, crest = _POWERS, np.array([x_up, x_lo])[..., None]
    at_crest = crest**p
    conditions = [
        (p == 0.5, side * np.sqrt(2 * np.array([r_up, r_lo]))),
        (1, z_te + side * dz_te / 2),
        (p, slope),
        (at_crest, [z_up, z_lo]),
        (p * at_crest / crest, 0),
        (p * (p - 1) * at_crest / crest**2, [z_xx_up, z_xx_lo]),
    ]
    matrix, targets = np.empty((2, len(values), 6, 6)), np.empty((2, len(values), 6, 1))
    for row, (factors, target) in enumerate(conditions):
        matrix[:, :, row], targets[:, :, row, 0] = factors, target
    upper, lower = np.linalg.solve(matrix, targets)[..., 0]
    return upper, lower


def sections(values: Floats, x: Floats) -> Sections:
    basis = x ** _POWERS[:, None]
    upper, lower = coefficients(values)
    return Sections(x, heights(upper, basis), heights(lower, basis))


def fit(x: Floats, upper: Floats, lower: Floats) -> Floats:
    """The 12 values whose shape is nearest to these heights and ends where they do."""
    from scipy.optimize import least_squares

    ends = {"z_te": (upper[-1] + lower[-1]) / 2, "dz_te": max(upper[-1] - lower[-1], 0.0)}
    guess = {variable.name: (variable.lower + variable.upper) / 2 for variable in VARIABLES} | ends
    front = x < 0.7  # behind this, an undercambered lower surface may dip again
    guess |= {"x_up": x[upper.argmax()], "z_up": upper.max()}
    guess |= {"x_lo": x[lower[front].argmin()], "z_lo": lower[front].min()}
    floor, ceiling = np.array([DOMAINS[name] for name in NAMES]).T
    values = np.clip([guess[name] for name in NAMES], floor, ceiling)
    free = np.array([name not in ends for name in NAMES])

    def residuals(free_values: Floats) -> Floats:
        values[free] = free_values
        shape = sections(values[None], x)
        return np.concatenate([shape.upper[0] - upper, shape.lower[0] - lower])

    bounds = (floor[free], ceiling[free])
    values[free] = least_squares(residuals, values[free], bounds=bounds, x_scale="jac").x
    return values
