"""Curves with gaps, a row for each section: (N, K), NaN where a point has no result."""

import numpy as np

from airfoilopt.arrays import Floats, Indices


def neighbours(values: Floats) -> tuple[Floats, Floats]:
    """Return the nearest known value at or before each place, and at or after it; else NaN."""
    if not np.isnan(values).any():
        return values, values
    before, after = (_pick(values, places) for places in _known_places(values))
    return before, after


def gaps_filled(values: Floats, penalty: float) -> Floats:
    """Give each gap its worse neighbour's value, so that it never counts in a section's favour.

    The penalty's sign says which way is worse. Past the first or the last known point, it is added
    at each step.
    """
    if not np.isnan(values).any():
        return values
    places = np.arange(values.shape[1])
    first, last = _known_places(values)
    before, after = neighbours(values)
    filled = (np.maximum if penalty > 0 else np.minimum)(before, after)
    filled = np.where(np.isnan(after), before + penalty * (places - first), filled)
    return np.where(np.isnan(before), after + penalty * (last - places), filled)


def interpolated(grid: Floats, values: Floats, at: Floats) -> Floats:
    """Interpolate linearly, at (N, M) or (M,) places within the rising (K,) grid."""
    place = np.broadcast_to(np.interp(at, grid, np.arange(len(grid))), (len(values), at.shape[-1]))
    known = np.nan_to_num(place)
    below, above = _pick(values, known.astype(int)), _pick(values, np.ceil(known).astype(int))
    return below + place % 1 * (above - below)


def greatest(values: Floats) -> Floats:
    """Return the greatest of each row's known values, or NaN if there is none."""
    return np.fmax.reduce(values, axis=1)


def worst_share(values: Floats, weights: Floats, amount: Floats) -> Floats:
    """Return each row's weighted mean of its least values, taken until they weigh that (N,) amount.

    Statisticians call it the expected shortfall. It is continuous in the values and the weights.
    """
    order = values.argsort(axis=1)
    weights = _pick(np.broadcast_to(weights, values.shape), order)
    taken = np.diff(np.minimum(weights.cumsum(axis=1), amount[:, None]), axis=1, prepend=0)
    return (taken * _pick(values, order)).sum(axis=1) / taken.sum(axis=1)


def _known_places(values: Floats) -> tuple[Indices, Indices]:
    """Where there is no known value on a side, that side's end stands in, which is NaN."""
    known, places = ~np.isnan(values), np.arange(values.shape[1])
    before = np.maximum.accumulate(np.where(known, places, 0), axis=1)
    after = np.minimum.accumulate(np.where(known, places, places[-1])[:, ::-1], axis=1)[:, ::-1]
    return before, after


def _pick(values: Floats, places: Indices) -> Floats:
    return values[np.arange(len(values))[:, None], places]
