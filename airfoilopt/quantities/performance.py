"""Quantities are measured on a `Performance`: N designs, and their polars in one scenario."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

import numpy as np

from airfoilopt.arrays import Floats
from airfoilopt.flight import handling
from airfoilopt.flight.curves import gaps_filled
from airfoilopt.flight.glider import Glider
from airfoilopt.flight.planform import Planform
from airfoilopt.flight.speed_polar import SpeedPolar
from airfoilopt.geometry import measure
from airfoilopt.geometry.designs import Geometry
from airfoilopt.geometry.grid import Surfaces
from airfoilopt.geometry.wing import Shares
from airfoilopt.quantities.polars import (
    AS_DESIGNED,
    LIFT_CURVE,
    Key,
    PolarView,
    condition_sweep,
)
from airfoilopt.quantities.wing import WingPerformance
from solvers.batch import Results

# An unsolved point at the end of a range counts as stalled: it is its neighbour plus this much.
_STALL_PENALTIES = {
    "cl": -0.1,
    "cd": 0.05,
    "cm": -0.01,
    "cp_min": -1.0,
    "transition_upper": -0.2,
    "transition_lower": -0.2,
}


@dataclass(frozen=True, eq=False)
class Performance:
    """A batch of N designs in one scenario, with one of their sections in view.

    expects_stall: the aircraft stalls as a wind tunnel would find, and not at the computed peak.
    reynolds: that of the lift curve, on the chord S/b of an aircraft.
    section: the name of the one in view, or of a blend; by default the root.
    air: one of AIRS in view; by default the mean of both.
    guiding: the results are a guide's, so a quantity should have a slope where it has no value.
    gaps_raise: an unsolved point raises every coefficient, so that it counts against a maximum.
    """

    geometry: Geometry
    polars: Mapping[Key, Results] = field(default_factory=dict)
    scenario: str = AS_DESIGNED
    glider: Glider | None = None
    expects_stall: bool = False
    reynolds: float = math.nan
    section: str = ""
    air: str = ""
    guiding: bool = False
    gaps_raise: bool = False

    @cached_property
    def by_section(self) -> dict[str, Self]:
        """The same designs with each section in view, and each blend of two."""
        wing, names = self.geometry.layout, list(self.geometry.sections)
        names += map("/".join, wing.neighbours) if wing else []
        return {name: replace(self, section=name) for name in names}

    @property
    def name(self) -> str:
        return self.section or next(iter(self.geometry.sections))

    @property
    def shares(self) -> Shares:
        """The share of each of the design's sections in the one in view."""
        names = self.name.split("/")
        return dict.fromkeys(names, 1 / len(names))

    @cached_property
    def sections(self) -> Surfaces:
        return self.geometry.surfaces(self.shares)

    @cached_property
    def smooth(self) -> Surfaces:
        return self.geometry.surfaces(self.shares, smooth=True)

    @cached_property
    def thickness(self) -> Floats:
        return measure.thickness(self.sections)

    @cached_property
    def convexity(self) -> tuple[Floats, Floats]:
        return measure.convexity(self.smooth)

    def in_air(self, air: str) -> Self:
        """Return the same designs with one of AIRS in view."""
        if air == self.air:
            return self
        other = replace(self, air=air)
        if "wing" in vars(self):
            vars(other)["wing"] = self.wing.in_view(other.view)
        return other

    @property
    def view(self) -> PolarView:
        return PolarView(self.polars, self.scenario, self.air)

    def polar(self, sweep: str) -> Results:
        """Return the section's results in a sweep, as the mean over the airs in view."""
        return self.view.polar(self.name, sweep)

    def at(self, condition: str) -> Results:
        """Return a condition's results, with its gaps counted against the design.

        Where most of a range is missing, all of it is.
        """
        results = self.polar(condition_sweep(condition))
        gaps = np.isnan(results.cd)
        if not gaps.any():
            return results
        filled = {
            name: gaps_filled(getattr(results, name), abs(penalty) if self.gaps_raise else penalty)
            for name, penalty in _STALL_PENALTIES.items()
        }
        hopeless = gaps.mean(axis=1, keepdims=True) > 0.5
        return results._replace(**filled).map(lambda each: np.where(hopeless, np.nan, each))

    @cached_property
    def lifts(self) -> Floats:
        """The section's lift curve at `handling.ANGLES`, as far as its flow holds."""
        curve = self.polar(LIFT_CURVE)
        return handling.while_attached(curve.cl, curve.cd)

    @cached_property
    def wing(self) -> WingPerformance:
        """The whole wing's; without a planform, the section in view stands for that."""
        geometry, glider = self.geometry, self.glider
        if geometry.layout and glider:
            planform = Planform.of(geometry, glider)
        else:
            planform = Planform.of_one_section(self.name, glider)
        return WingPerformance(
            geometry, planform, self.view, glider, self.expects_stall, self.reynolds
        )

    @property
    def speed_polar(self) -> SpeedPolar:
        return self.wing.speed_polar()
