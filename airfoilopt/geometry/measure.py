"""What the constraints limit, for a whole batch of sections at once. Each result is (N,)."""

import numpy as np

from airfoilopt.arrays import Floats, Indices
from airfoilopt.geometry.grid import Sections

# In 1/chord. A flatter stretch leaves a straight line by under 0.01% of the chord in 10% of it.
_NOTICEABLE_CURVATURE = 0.05
_TRAILING_EDGE_FROM = 0.95  # of the chord


def thickness(sections: Sections) -> Floats:
    return (sections.upper - sections.lower).max(axis=1)


def thickness_at(sections: Sections, x: float) -> Floats:
    after = int(np.clip(np.searchsorted(sections.x, x), 1, len(sections.x) - 1))
    pair = [after - 1, after]
    share = float(np.interp(x, sections.x[pair], [0, 1]))
    return (sections.upper[:, pair] - sections.lower[:, pair]) @ [1 - share, share]


def camber(sections: Sections) -> Floats:
    """The mean line's greatest distance from the chord line; negative if it is below."""
    mean = (sections.upper + sections.lower) / 2
    mean -= mean[:, -1:] * sections.x
    return mean[np.arange(len(mean)), np.abs(mean).argmax(axis=1)]


def overlap(sections: Sections) -> Floats:
    """How far the lower surface rises through the upper one; negative if they stay apart."""
    return (sections.lower - sections.upper)[:, 1:-1].max(axis=1)


def trailing_edge_angle(sections: Sections) -> Floats:
    """Between the surfaces, in degrees."""
    length = sections.x[-1] - sections.x[-2]
    upper, lower = (np.arctan((z[:, -1] - z[:, -2]) / length) for z in sections[1:])
    return np.degrees(lower - upper)


def convexity(sections: Sections) -> tuple[Floats, Floats]:
    """The curvature (N, S - 2) of each surface at the inner stations; negative in a hollow."""
    return -_curvature(sections.x, sections.upper), _curvature(sections.x, sections.lower)


def trailing_edge_curvature(sections: Sections) -> Floats:
    """The sharpest bend of either surface near the trailing edge: a hook, where it is large."""
    first = int(np.searchsorted(sections.x, _TRAILING_EDGE_FROM)) - 1
    tail = Sections(sections.x[first:], sections.upper[:, first:], sections.lower[:, first:])
    return np.abs(np.hstack(convexity(tail))).max(axis=1)


def reversals(curvature: Floats) -> Indices:
    """How often a surface changes between noticeably convex and noticeably hollow."""
    signs = (np.r_[1, np.sign(row[np.abs(row) > _NOTICEABLE_CURVATURE])] for row in curvature)
    return np.array([np.count_nonzero(np.diff(row)) for row in signs])


def surplus_bending(curvature: Floats, allowed: int) -> Floats:
    """The least mean curvature to iron out for a surface to have only `allowed` reversals.

    Unlike a count, this shrinks as a bump flattens, so a search can follow it to zero.
    """
    # Running totals of what is bent the wrong way for a convex and for a hollow stretch.
    wrong = [np.maximum(sign * curvature, 0).cumsum(axis=1) for sign in (-1, 1)]
    least = wrong[0]
    for stretch in range(1, allowed + 1):
        total = wrong[stretch % 2]
        least = np.minimum.accumulate(least - total, axis=1) + total
    return least[:, -1] / curvature.shape[1]


def _curvature(x: Floats, z: Floats) -> Floats:
    """The turn between neighbouring segments over their mean length; positive to the left."""
    dx, dz = np.diff(x), np.diff(z, axis=1)
    lengths = np.sqrt(dx * dx + dz * dz)
    before, after = lengths[:, :-1], lengths[:, 1:]
    sine = (dx[:-1] * dz[:, 1:] - dx[1:] * dz[:, :-1]) / (before * after)
    return 2 * sine / (before + after)
