"""The results of a batch of designs, kept by section, scenario and sweep."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import accumulate
from typing import NamedTuple, Self

import numpy as np

from airfoilopt.arrays import Floats, Indices
from solvers.batch import Results

AS_DESIGNED = "as designed"
LIFT_CURVE, RAIN, FLIGHT = "lift curve", "rain", "flight"
HALF_STEPS = "flight, half steps"  # between two lifts, where the drag leaps
TRIPS = "trips"  # one point, whose transitions are the places of the turbulators
# NeuralFoil's lift curves, from which the stall is expected: with no flap, and as in slow flight.
NETWORK_CURVE, SLOW_NETWORK_CURVE = "network's lift curve", "network's lift curve, slow flight"
# Off design, the one in the study's own air, from which the span loading follows.
LOADING_CURVE = "network's lift curve, own air"
# A study's own scenarios: with a spread in Ncrit, the sign of the change in each kind of air.
AIRS = {"rough air": -1, "calm air": 1}


class Key(NamedTuple):
    """The name of one polar."""

    section: str
    scenario: str
    sweep: str


def condition_sweep(name: str) -> str:
    """Return the name of a condition's sweep, which no other sweep can have."""
    return f"condition {name.casefold()}"


def scenario_name(scenario: str, mass: float | None = None, air: str = "") -> str:
    """Name a scenario with the mass in kg, if that is not the aircraft's own, and the air."""
    return ", ".join(filter(None, [scenario, f"{float(mass)} kg" if mass else "", air]))


def columns_of(widths: Mapping[Key, int]) -> dict[Key, slice]:
    """Return the columns of sweeps with so many points, when they stand side by side."""
    ends = accumulate(widths.values())
    return {key: slice(end - widths[key], end) for key, end in zip(widths, ends, strict=True)}


class PolarView(NamedTuple):
    """The polars of one scenario. air: one of AIRS; by default both."""

    polars: Mapping[Key, Results]
    scenario: str
    air: str

    def has(self, section: str, sweep: str) -> bool:
        """Tell whether the sweep was solved, in one air or in each."""
        names = (scenario_name(self.scenario, air=air) for air in ("", *AIRS))
        return any(Key(section, name, sweep) in self.polars for name in names)

    def in_each_air(self, section: str, sweep: str, mass: float | None = None) -> list[Results]:
        """Return one polar, or one for each air in view."""
        if (key := Key(section, scenario_name(self.scenario, mass), sweep)) in self.polars:
            return [self.polars[key]]
        names = (scenario_name(self.scenario, mass, air) for air in AIRS if self.air in ("", air))
        return [self.polars[Key(section, name, sweep)] for name in names]

    def polar(self, section: str, sweep: str) -> Results:
        """Return the mean over the airs in view."""
        first, *others = polars = self.in_each_air(section, sweep)
        return Results._make(np.mean(polars, axis=0)) if others else first


class Polars(Mapping[Key, Results]):
    """Each polar of N designs, with a row for each design and NaN where a point has no result.

    They share one array of (fields, N, points), as a long run holds many thousands of designs.
    """

    def __init__(self, numbers: Floats | Results, widths: Mapping[Key, int]) -> None:
        self.numbers: Floats = np.ascontiguousarray(numbers)
        self.widths = widths
        self.columns = columns_of(widths)

    @classmethod
    def missing(cls, rows: int, widths: Mapping[Key, int]) -> Self:
        return cls(Results.missing(rows, sum(widths.values())), widths)

    @classmethod
    def of(cls, polars: Mapping[Key, Results]) -> Self:
        widths = {key: results.cd.shape[1] for key, results in polars.items()}
        return cls(np.concatenate(list(polars.values()), axis=2), widths)

    @classmethod
    def stacked(cls, batches: Sequence[Self]) -> Self:
        return cls(np.concatenate([each.numbers for each in batches], axis=1), batches[0].widths)

    @property
    def results(self) -> Results:
        """All polars side by side."""
        return Results._make(self.numbers)

    def rows(self, which: Indices | list[int] | slice) -> Self:
        return type(self)(self.numbers[:, which], self.widths)

    def __getitem__(self, key: Key) -> Results:
        return Results._make(self.numbers[..., self.columns[key]])

    def __iter__(self) -> Iterator[Key]:
        return iter(self.widths)

    def __len__(self) -> int:
        return len(self.widths)
