"""The rules for which points XFOIL solves, which share a process, and in what order.

They depend on the points alone. The best flap is found from NeuralFoil's choice, with few points.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np

from airfoilopt.arrays import Floats
from solvers.batch import OperatingPoints, moment_excess
from solvers.interface import Condition, Point, flows_of
from solvers.neuralfoil.solver import NeuralFoil
from solvers.xfoil.dialogue import MIDDLE_LIFT, rough_lift

_ALONG_A_POLAR = {"cl", "alpha", "reynolds", "mach"}
_LONGEST_STEP = 0.55  # in CL, between points that share a process
_GREATEST_REYNOLDS_RATIO = 2.0
_LONGEST_NCRIT_STEP = 4.0
_LONGEST_FLAP_STEP = 3.0  # degrees
_MOSTLY = 0.6  # of the steps of a run
_SHORTEST_SHARED = 10  # points; a shorter run is not worth a second cold start
# In CL, well inside the stall of most sections. An angle's rough lift leaves out the camber's.
_LOWEST_START, _HIGHEST_START, _CAMBER_LIFT = -0.3, 0.7, 0.3

# The next angle is not tried if NeuralFoil gives it this much more drag than either solver gives
# the best one. On four sections, trying them all took a third more points and changed no choice.
_PRUNING_RATIO = 1.02
_MOST_STARTS = 3  # angles, before a lift counts as out of reach


def are_neighbours(one: Condition, other: Condition) -> bool:
    """Tell whether one is best solved after the other, in the same process."""
    # At a fixed angle of attack, the flap would move the lift too far.
    if one.cl is not None and one.hinge and abs(one.flap - other.flap) <= _LONGEST_FLAP_STEP:
        return _are_near(one, other) and _differences(one, other) <= {*_ALONG_A_POLAR, "flap"}
    return are_on_one_polar(one, other)


def are_on_one_polar(one: Condition, other: Condition) -> bool:
    """Tell whether they are near each other, and differ only in the lift and the speed."""
    return _are_near(one, other) and _differences(one, other) <= _ALONG_A_POLAR


def are_twins(one: Condition, other: Condition) -> bool:
    """Tell whether they are one point in two airs, of which one is a good start for the other."""
    is_near = abs(one.ncrit - other.ncrit) <= _LONGEST_NCRIT_STEP
    return is_near and _differences(one, other) == {"ncrit"}


def _are_near(one: Condition, other: Condition) -> bool:
    return (
        (one.cl is None) == (other.cl is None)
        and abs(rough_lift(one) - rough_lift(other)) <= _LONGEST_STEP
        and _reynolds_step(one, other) <= math.log(_GREATEST_REYNOLDS_RATIO)
    )


def _differences(one: Condition, other: Condition) -> set[str]:
    return {name for name, value in vars(one).items() if value != getattr(other, name)}


def warm_runs(conditions: Iterable[Condition]) -> list[list[Condition]]:
    """Put each condition once into runs of neighbours that lead away from the polar's middle."""
    chains: list[list[Condition]] = []
    for condition in sorted(dict.fromkeys(conditions), key=rough_lift):
        open_chains = [
            chain
            for chain in chains
            if rough_lift(chain[-1]) < rough_lift(condition)
            and are_neighbours(chain[-1], condition)
        ]
        if open_chains:
            nearest = min(open_chains, key=lambda chain: _distance(chain[-1], condition))
            nearest.append(condition)
        else:
            chains.append([condition])
    return _with_twins_woven([run for chain in chains for run in split_outwards(chain) if run])


def _with_twins_woven(runs: list[list[Condition]]) -> list[list[Condition]]:
    """Weave a run into its twin in rougher air, if most of its points would need new panels.

    Those cost more than a change of air. The rougher leads, as it more often converges from cold.
    """
    families: list[list[list[Condition]]] = []
    for run in sorted(runs, key=lambda run: run[0].ncrit):
        turns = sum(one.flap != other.flap for one, other in pairwise(run))
        twins = (x for x in families if len(x[-1]) == len(run) and all(map(are_twins, x[-1], run)))
        if turns >= _MOSTLY * (len(run) - 1) and (family := next(twins, None)):
            family.append(run)
        else:
            families.append([run])
    return [
        [each for n, airs in enumerate(zip(*family, strict=True)) for each in airs[:: (-1) ** n]]
        for family in families
    ]


def split_outwards(rising: list[Condition]) -> tuple[list[Condition], list[Condition]]:
    """Split a chain into a part to solve upwards and one downwards, to keep two cores busy."""
    lifts = [rough_lift(condition) for condition in rising]
    if len(rising) < _SHORTEST_SHARED:
        upwards = not rising or abs(lifts[0] - MIDDLE_LIFT) <= abs(lifts[-1] - MIDDLE_LIFT)
        return (rising, []) if upwards else ([], rising[::-1])
    highest = _HIGHEST_START - (_CAMBER_LIFT if rising[0].cl is None else 0)
    if rising[0].cl is None and lifts[-1] < highest:  # the lower half of a polar needs its run-up
        return [], rising[::-1]
    start = min(max(lifts[len(lifts) // 2], _LOWEST_START), highest)
    below = sum(lift < start for lift in lifts)
    return rising[below:], rising[:below][::-1]


def _distance(one: Condition, other: Condition) -> tuple[float, float]:
    return abs(one.flap - other.flap), _reynolds_step(one, other)


def _reynolds_step(one: Condition, other: Condition) -> float:
    return abs(math.log(one.reynolds / other.reynolds))


@dataclass
class FlapSearch:
    """A search for the flap angle of least drag in one flow, within its limits on Cm.

    candidates: by rising angle. estimates, moments: NeuralFoil's CD and Cm, NaN for none.
    """

    candidates: list[Condition]
    estimates: Floats
    moments: Floats
    cm_limits: tuple[float, float]
    tried: dict[int, Point] = field(default_factory=dict)

    def wanted(self) -> dict[int, Condition]:
        """Give the candidates to solve next by their place, and none once the search is over."""
        if any(point.ok for point in self.tried.values()):
            best = self._best()
            if excess := self._excess(best):  # more flap lowers Cm, whatever it costs in drag
                ways = (1 if excess > 0 else -1,)
                places = self._neighbours_to_try(best, math.inf, ways)
            else:
                drag = np.fmax(self.tried[best].cd, self.estimates[best])
                places = self._neighbours_to_try(best, drag)
        elif starts := [place for place in self._starts() if place not in self.tried]:
            # With its likely rivals, as a second round would need another cold start.
            places = [
                starts[0],
                *self._neighbours_to_try(starts[0], self.estimates[starts[0]], guess=True),
            ]
        else:
            places = []
        return {place: self.candidates[place] for place in places}

    def result(self) -> Point:
        return self.tried[self._best()]

    def _best(self) -> int:
        solved = [place for place, point in self.tried.items() if point.ok]
        return min(
            solved,
            key=lambda place: (abs(self._excess(place)), self.tried[place].cd),
            default=next(iter(self.tried)),
        )

    def _excess(self, place: int) -> float:
        return float(moment_excess(self.tried[place].cm, *self.cm_limits))

    def _starts(self) -> list[int]:
        """Rank as NeuralFoil would, or else by how much the flap helps towards the lift."""
        helps = np.arange(len(self.candidates)) * np.sign(self.candidates[0].cl or 0)
        excess = np.abs(moment_excess(self.moments, *self.cm_limits))
        return [int(place) for place in np.lexsort([-helps, self.estimates, excess])[:_MOST_STARTS]]

    def _neighbours_to_try(
        self, centre: int, drag: float, ways: Iterable[int] = (-1, 1), *, guess: bool = False
    ) -> list[int]:
        """Give the next angle each way, stepping over one that has failed."""
        places = []
        for way in ways:
            place = centre + way
            if place in self.tried and not self.tried[place].ok:
                place += way
            if place in self.tried or not 0 <= place < len(self.candidates):
                continue
            estimate = self.estimates[place]
            if estimate < _PRUNING_RATIO * drag or (np.isnan(estimate) and not guess):
                places.append(place)
        return places


def flap_searches(
    outline: Floats, row: dict[int, Condition], flows: OperatingPoints
) -> dict[int, FlapSearch]:
    """Start a search for each column of this row of flows that leaves the flap angle open."""
    (columns,) = np.nonzero(flows.asked & (flows.flap_up_to > flows.flap))
    if not len(columns):
        return {}
    owners, angles = flows.flap_angles(columns)
    candidates = [
        replace(row[column], flap=angle)
        for column, angle in zip(owners.tolist(), angles.tolist(), strict=True)
    ]
    estimate = NeuralFoil().estimate(outline[None], flows_of(candidates))
    return {
        int(column): FlapSearch(
            [candidates[place] for place in np.flatnonzero(owners == column)],
            estimate.cd[0, owners == column],
            estimate.cm[0, owners == column],
            (np.asarray(flows.cm_min)[column], np.asarray(flows.cm_max)[column]),
        )
        for column in columns
    }
