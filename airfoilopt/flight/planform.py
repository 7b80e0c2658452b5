"""A wing as strips, with Prandtl's lifting line for their lifts and for the induced drag.

The circulation is Glauert's series, Γ = 2 b V Σ Aₙ sin nθ with y = (b / 2) cos θ. Then
CL = π AR A₁, the induced drag is π AR Σ n Aₙ², and the local lift is 2 Γ / (V c).
"""

import math
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple, Self

import numpy as np

from airfoilopt.arrays import Floats
from airfoilopt.geometry.wing import Wing

OUTER_QUARTER = 0.75  # of the half span, where the tip begins
_STRIPS = 5
_ORDERS = np.arange(1, 120, 2)  # a symmetric wing has only the odd ones
_LIFT_SLOPE = 2 * math.pi  # per radian, by thin-airfoil theory
# Beyond the first of each pair the figures are rough, and beyond the second they mean little.
_ASPECT_RATIOS, _SWEEPS = (6.0, 3.0), (15.0, 35.0)


class Loading(NamedTuple):
    """What twist and camber add to the loading of N wings, at any lift.

    lifts: (N, S), to each strip's lift. drag, drag_per_lift: (N, 1), to the induced drag.
    """

    lifts: Floats
    drag: Floats
    drag_per_lift: Floats


@dataclass(frozen=True, eq=False)
class Planform:
    """The S strips of a wing, in m and m². One section alone stands for a wing of one strip.

    mean_chord: the mean aerodynamic chord. induced_factor: over an elliptic wing's, untwisted.
    area_shares: of each strip. lift_ratios: its lift over the wing's, if nothing is twisted.
    """

    span: float
    area: float
    mean_chord: float
    induced_factor: float
    chords: Floats
    area_shares: Floats = field(default_factory=lambda: np.ones(1))
    lift_ratios: Floats = field(default_factory=lambda: np.ones(1))
    wing: Wing | None = None
    places: Floats = field(default_factory=lambda: np.zeros(1))
    # The Aₙ for a unit of CL, and at no CL for a degree of each station's twist and strip's angle.
    _per_lift: Floats = field(default_factory=lambda: np.zeros(0))
    _per_degree: Floats = field(default_factory=lambda: np.zeros(0))

    @classmethod
    def of_one_section(cls, span: float, area: float, induced_factor: float) -> Self:
        return cls(span, area, area / span, induced_factor, np.array([area / span]))

    @classmethod
    def of(cls, wing: Wing) -> Self:
        """Put the strips at the Gauss points of the span, and solve the lifting line."""
        nodes, weights = np.polynomial.legendre.leggauss(2 * _STRIPS)
        span, places = wing.span, nodes[_STRIPS:] * wing.span / 2
        theta = (np.arange(len(_ORDERS)) + 0.5) * math.pi / 2 / len(_ORDERS)
        y, sines = span / 2 * np.cos(theta), np.sin(np.outer(theta, _ORDERS))
        # The monoplane equation: α = Σ Aₙ sin nθ (4 b / (a c) + n / sin θ).
        own = 4 * span / (_LIFT_SLOPE * wing.along("chord", y))
        per_radian = np.linalg.inv(sines * (own[:, None] + _ORDERS / np.sin(theta)[:, None]))
        aspect_ratio, uniform = span**2 / wing.area, per_radian.sum(axis=1)
        # A degree at one station or strip fades out linearly towards its neighbours.
        spreads = [
            np.interp(y, at, one) for at in (wing.column("y"), places) for one in np.eye(len(at))
        ]
        per_degree = per_radian @ np.radians(spreads).T
        # The whole wing is turned back until its CL, and so A₁, is 0.
        per_degree -= np.outer(uniform / uniform[0], per_degree[0])
        per_lift = uniform / (math.pi * aspect_ratio * uniform[0])
        chords = wing.along("chord", places)
        return cls(
            span,
            wing.area,
            wing.mean_aerodynamic_chord,
            float(_ORDERS @ (uniform / uniform[0]) ** 2),
            chords,
            weights[_STRIPS:] * chords / (weights[_STRIPS:] @ chords),
            _local_lifts(wing, places) @ per_lift,
            wing,
            places,
            per_lift,
            per_degree,
        )

    @property
    def strips(self) -> list[str]:
        """The name of each strip, which is its place on the half span."""
        return [f"{2 * y / self.span:.0%} of the span" for y in self.places] if self.wing else []

    @property
    def blends(self) -> dict[str, dict[str, float]]:
        """The shares of the sections in each strip, and half way between two neighbours."""
        if not (wing := self.wing):
            return {}
        blends = dict(zip(self.strips, map(wing.shares, self.places), strict=True))
        return blends | {f"{a}/{b}": {a: 0.5, b: 0.5} for a, b in self.neighbours}

    @property
    def neighbours(self) -> list[tuple[str, str]]:
        """The pairs of sections that blend, from the root outwards."""
        names = [each.airfoil for each in self.wing.stations if each.airfoil] if self.wing else []
        return list(dict.fromkeys((a, b) for a, b in pairwise(names) if a != b))

    def loading(self, zero_lift_angles: Floats, twist: Floats | None = None) -> Loading:
        """Return the loading for the strips' (N, S) angles, and any twist that is searched."""
        if not self.wing:
            return Loading(*np.zeros((3, len(zero_lift_angles), 1)))
        series = self._series(zero_lift_angles, twist)
        scale = math.pi * self.span**2 / self.area * _ORDERS
        return Loading(
            (series[:, None] * _local_lifts(self.wing, self.places)).sum(axis=2),
            (scale * series**2).sum(axis=1, keepdims=True),
            2 * (scale * series * self._per_lift).sum(axis=1, keepdims=True),
        )

    def lifts_along(
        self, y: Floats, cl: float, zero_lift_angles: Floats, twist: Floats | None = None
    ) -> Floats:
        """Return one wing's local lifts at those places on the half span, at that wing CL."""
        assert self.wing
        (series,) = self._series(zero_lift_angles, twist)
        return _local_lifts(self.wing, y) @ (cl * self._per_lift + series)

    def _series(self, zero_lift_angles: Floats, twist: Floats | None) -> Floats:
        assert self.wing
        own = np.tile(self.wing.column("twist"), (len(zero_lift_angles), 1))
        angles = np.hstack([own if twist is None else twist, -zero_lift_angles])
        return (angles[:, None] * self._per_degree).sum(axis=2)


def beyond_the_model(wing: Wing) -> tuple[list[str], bool]:
    """Say what the lifting line cannot do justice to, and whether that makes it useless."""
    quarter = wing.column("offset") + wing.column("chord") / 4
    # Seen from the root, the centre of the half wing's area lies this far back.
    y = np.linspace(0, wing.span / 2, 101)
    aft, chords = np.interp(y, wing.column("y"), quarter) - quarter[0], wing.along("chord", y)
    sweep = abs(math.degrees(math.atan2(aft @ chords, y @ chords)))
    aspect_ratio, said = wing.span**2 / wing.area, []
    if aspect_ratio < _ASPECT_RATIOS[0]:
        said.append(
            f"the aspect ratio is {aspect_ratio:.1f}, and the lifting line needs "
            f"{_ASPECT_RATIOS[0]:g} or more: the span loading and the stall are unsure"
        )
    if sweep > _SWEEPS[0]:
        said.append(
            f"the sweep is {sweep:.0f}°, and the lifting line leaves sweep out: the tips will "
            "carry another load and stall otherwise than it says"
        )
    return said, aspect_ratio < _ASPECT_RATIOS[1] or sweep > _SWEEPS[1]


def _local_lifts(wing: Wing, y: Floats) -> Floats:
    """Return the local lift at each place for a unit of each Aₙ."""
    sines = np.sin(np.outer(np.arccos(2 * y / wing.span), _ORDERS))
    return 4 * wing.span * sines / wing.along("chord", y)[:, None]
