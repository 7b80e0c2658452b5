"""Sequential quadratic programming in a trust region, on the unit cube, one step at a time.

It minimises the greatest of some goals, as a level t that none may exceed, while no constraint is
positive. Chapters and equations are those of Nocedal and Wright, Numerical Optimization (2006).
SciPy's SLSQP has no trust region: from a start outside the limits it leaps across the cube.
"""

from collections.abc import Generator
from typing import NamedTuple

import numpy as np
from scipy.optimize import nnls

from airfoilopt.arrays import Floats

# These are lengths, in shares of the cube's side.
_LEAST_RADIUS, _FIRST_RADIUS, _GREATEST_RADIUS, _LEAST_STEP = 5e-4, 0.12, 0.5, 1e-5
_FLATTEST = 1e-3  # slope of a constraint
# To leave a constraint unmet by some distance costs this many times as much as to climb that far.
_ELASTICITY = 10.0
_LEVEL_CURVATURE = 0.05  # only to make the quadratic programme strictly convex
_LEAST_SCALING = 0.6  # of the Hessian in one step
_TOLERANCE, _MET = 1e-5, 1e-4  # a gain in the goals, and a distance from the constraints


class Tangent(NamedTuple):
    """A tangent has the (P,) values and (P, n) slopes at one design. The goals come first."""

    design: Floats
    values: Floats
    slopes: Floats


def descent(at: Tangent, goals: int, slope: float) -> Generator[Floats, Tangent, None]:
    """Yield each design to try, and be sent its tangent, until no step gains any more.

    slope: a usual one of the goals, which sets their unit.
    """
    if np.isnan(at.values).any():
        return
    hessian: Floats = np.eye(len(at.design))
    radius, penalty, before = _FIRST_RADIUS, 0.0, at
    while radius > _LEAST_RADIUS:  # below that, it stands at a cliff
        # In these units, a constraint's value is the distance to where it is met.
        units = np.linalg.norm(at.slopes, axis=1).clip(min=_FLATTEST)
        units[:goals] = slope
        values, slopes = at.values / units, at.slopes / units[:, None]
        box = np.maximum(-at.design, -radius), np.minimum(1 - at.design, radius)
        try:
            step, multipliers = _trust_region_step(values, slopes, goals, hessian, *box)
        except (RuntimeError, np.linalg.LinAlgError):  # the model has become degenerate
            return
        needed = 1.2 * multipliers[goals:].sum()
        penalty = max(needed, (penalty + needed) / 2)  # Powell's (1978) rule

        now, linear = _merit(values, goals, penalty), values + slopes @ step
        promised = now - _merit(linear, goals, penalty) - step @ hessian @ step / 2
        is_over = promised * slope < _TOLERANCE and _violation(values, goals) < _MET
        if is_over or not (length := np.abs(step).max()) > _LEAST_STEP:
            return
        trial = yield (at.design + step).clip(0, 1)

        # Near the limits a step need only beat the design before last, as a curved constraint
        # would otherwise turn good steps back (the Maratos effect, section 15.5).
        is_elastic = _violation(linear, goals) > _MET
        then, earlier = (_merit(x.values / units, goals, penalty) for x in (trial, before))
        accepted = then < (now if is_elastic else max(now, earlier))
        change = multipliers / units @ (trial.slopes - at.slopes)
        if np.isfinite(then) and not is_elastic and (accepted or step @ change > 0):
            hessian = _bfgs(hessian, step, change)
        if not accepted:
            radius = length / 3
            continue
        if now - then > 0.3 * promised:
            radius = min(max(radius, 2 * length), _GREATEST_RADIUS)
        before, at = at, trial


def _violation(values: Floats, goals: int) -> float:
    return float(values[goals:].max(initial=0))


def _merit(values: Floats, goals: int, penalty: float) -> float:
    return float(values[:goals].max()) + penalty * _violation(values, goals)


def _trust_region_step(
    values: Floats, slopes: Floats, goals: int, hessian: Floats, least: Floats, most: Floats
) -> tuple[Floats, Floats]:
    """Return the best step within those bounds, and the (P,) Lagrange multipliers.

    Its unknowns are the step, the level, and a slack that keeps it solvable (section 18.5).
    """
    n, is_goal = len(hessian), np.arange(len(values)) < goals
    values = values - is_goal * values[:goals].max()
    near = is_goal | (values + np.maximum(slopes * least, slopes * most).sum(axis=1) > 0)
    unit = np.eye(n + 2)
    curvature = np.diag(np.r_[np.zeros(n), _LEVEL_CURVATURE, _ELASTICITY])
    curvature[:n, :n] = hessian
    rows = np.column_stack([slopes, -1.0 * is_goal, -1.0 * ~is_goal])[near]
    best, own = quadratic_programme(
        curvature,
        np.r_[np.zeros(n), 1, _ELASTICITY],
        np.vstack([rows, unit[:n], -unit[:n], -unit[-1]]),
        np.r_[-values[near], most, -least, 0],
    )
    multipliers = np.zeros(len(values))
    multipliers[near] = own[: len(rows)]
    return best[:n], multipliers


def quadratic_programme(h: Floats, c: Floats, a: Floats, b: Floats) -> tuple[Floats, Floats]:
    """Minimise ½ xᵀ h x + cᵀ x where a x ≤ b, and return x and the multipliers.

    It becomes a problem of least distance, and so one of non-negative least squares (Lawson and
    Hanson, Solving Least Squares Problems, 1974, chapter 23).
    """
    root = np.linalg.inv(np.linalg.cholesky(h)).T
    free = -root @ (root.T @ c)
    normals = -a @ root
    sizes = np.linalg.norm(normals, axis=1) + 1e-12
    matrix, target = np.vstack([normals.T, a @ free - b]) / sizes, np.eye(len(h) + 1)[-1]
    weights, _ = nnls(matrix, target, maxiter=50 * len(matrix))
    residual = matrix @ weights - target
    return free - root @ residual[:-1] / residual[-1], -weights / sizes / residual[-1]


def _bfgs(hessian: Floats, step: Floats, change: Floats) -> Floats:
    """Update the Hessian by a step and the change that it made in the Lagrangian's gradient."""
    # The update is slow to forget too great a curvature, so scale first (Oren and Luenberger 1974).
    if 0 < (share := float(step @ change / (step @ hessian @ step))) < 1:
        hessian = hessian * max(share, _LEAST_SCALING)
    expected = hessian @ step
    assumed, found = step @ expected, step @ change
    damping = 1.0 if found >= 0.2 * assumed else 0.8 * assumed / (assumed - found)  # 18.15
    change = damping * change + (1 - damping) * expected
    update = np.outer(change, change) / (step @ change) - np.outer(expected, expected) / assumed
    return hessian + update  # 18.16
