"""NeuralFoil gives checked results, quick estimates, and first-order changes."""

import importlib.metadata
from collections.abc import Iterable, Iterator
from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from airfoilopt.arrays import Floats, Indices
from solvers.batch import BoundaryLayer, OperatingPoints, Results, Solved, Status
from solvers.interface import (
    Condition,
    Solver,
    SolverError,
    checked_outlines,
    end_at_stall,
    flows_of,
)
from solvers.neuralfoil.alpha_search import best_flaps, first_order, solve_alpha_for_cl
from solvers.neuralfoil.cases import (
    MIN_CONFIDENCE,
    cases_of,
    coefficients_of,
    fits_cst_basis,
    hinge_moments,
    out_of_range,
    results_of,
    statuses,
)
from solvers.neuralfoil.network import (
    ANGLE,
    SIZE,
    SPEED_STATIONS,
    Output,
    angle_inputs,
    load_network,
)
from solvers.plausibility import naca_0012

# Above this, Prandtl and Glauert's rule grows poor.
GOOD_UP_TO_MACH = 0.3
PRESSURE_STATIONS = np.r_[SPEED_STATIONS[::-1], SPEED_STATIONS]  # in Selig order

_MOST_ROWS, _MOST_FLOWS = 256, 4096  # at once, which bounds the memory


class NeuralFoil(Solver):
    """NeuralFoil's network, with our checks of its answers."""

    name = "neuralfoil"
    title = "NeuralFoil"
    label = "NeuralFoil estimate"
    is_estimate = True

    def __init__(self) -> None:
        self._network = load_network()
        self.version = _version()

    def self_test(self) -> None:
        """Raise SolverError on a wrong answer. The weight files were checked as they were read."""
        ((point,),) = self.solve([naca_0012()], [Condition(reynolds=1e6, alpha=2)])
        if not (0.2 < point.cl < 0.25 and 0.005 < point.cd < 0.0065):
            raise SolverError(
                f"NeuralFoil gave CL {point.cl} and CD {point.cd} for the NACA 0012, "
                "not about 0.21 and 0.0058"
            )

    def sweep(
        self, outlines: ArrayLike, flows: OperatingPoints, *, until_stall: bool = False
    ) -> Solved:
        checked = checked_outlines(outlines)
        flows = flows.spread(len(checked))
        results, status = Solved.skipped(*np.shape(flows.cl))
        for rows, its_flows in _blocks(flows):
            misfit, outside = ~fits_cst_basis(checked[rows])[:, None], out_of_range(its_flows)
            status[rows][its_flows.asked & outside] = Status.OUT_OF_RANGE
            status[rows][its_flows.asked & misfit] = Status.SHAPE_NOT_HELD
            cases, sections = cases_of(checked[rows], its_flows.without(outside | misfit))
            angle, outputs = solve_alpha_for_cl(self._network, cases)
            cases.inputs[:, ANGLE] = angle_inputs(angle)
            found = results_of(cases, angle, outputs)
            its_status = statuses(cases, sections, found, self._network.confidence(cases.inputs))
            # Rounding drops the last bits, which BLAS lets depend on a row's place in the batch.
            found = Results(*np.where(its_status == Status.OK, found, np.nan).round(7))
            best = best_flaps(cases, found.cd, found.cm)
            hinges = np.asarray(its_flows.hinge).take(cases.slot[best])
            hinged = best[~np.isnan(hinges + found.cd[best])]
            speeds = self._network.edge_speeds(cases.inputs[hinged])
            found.hinge_moment[hinged] = hinge_moments(
                checked[rows], its_flows, cases.take(hinged), sections, speeds
            ).round(7)
            _fill(results, rows, cases.slot[best], np.array(found)[:, best])
            status[rows].put(cases.slot[best], its_status[best])
        if until_stall:
            status[end_at_stall(results, flows)] = Status.SKIPPED
        return Solved(results, status)

    def estimate(
        self,
        outlines: Floats,
        flows: OperatingPoints,
        *,
        until_stall: bool = False,
        confident: bool = False,
    ) -> Results:
        """Work as `sweep`, but quicker and unchecked, to steer a search or to screen sections.

        confident: leave out what the network itself doubts, with room to spare.
        """
        flows = flows.spread(len(outlines))
        results = Results.missing(*np.shape(flows.cl))
        for rows, its_flows in _blocks(flows):
            cases, _ = cases_of(outlines[rows], its_flows)
            angle, outputs = solve_alpha_for_cl(self._network, cases, quick=True)
            found = results_of(cases, angle, outputs)
            if confident:
                cases.inputs[:, ANGLE] = angle_inputs(angle)
                found.cd[self._network.confidence(cases.inputs) < 2 * MIN_CONFIDENCE] = np.nan
            best = best_flaps(cases, found.cd, found.cm)
            best = best[~np.isnan(found.cd[best])]
            _fill(results, rows, cases.slot[best], np.array(found)[:, best])
        if until_stall:
            end_at_stall(results, flows)
        return results

    def linearised(
        self,
        outlines: Floats,
        flows: OperatingPoints,
        *,
        group: int | None = None,
        all_results: bool = False,
    ) -> Results:
        """Work as `estimate`, for rows whose differences are to be derivatives.

        The rows come in groups of `group`, or all in one. The first of each is its base, and is
        solved tightly. The others differ from it by about 1e-6, in the outline or in the flow, and
        are answered to first order. They keep its best flap angles and its missing results.
        The derivatives are exact, except those by the outline at a flap of up to 7.5 degrees:
        they take its change from the undeflected outline, and are good to a few per cent.
        all_results: whether `cp_min` and the transitions are to be right in those rows too.
        """
        size = group or len(outlines)
        if len(outlines) % size:
            raise ValueError(f"{len(outlines)} outlines do not make groups of {size}")
        flows = flows.spread(len(outlines))
        flap, guess = self._flap_and_alpha(outlines[::size], flows.rows(slice(None, None, size)))
        missing = np.isnan(guess).repeat(size, axis=0)
        flows = flows.without(missing)._replace(
            flap=np.where(flows.flap_up_to > flows.flap, flap.repeat(size, axis=0), flows.flap),
            flap_up_to=np.full(missing.shape, np.nan),
        )
        # A wing's variable changes only some of its sections, and the other rows repeat their base.
        base_rows = np.arange(len(outlines)) // size * size
        alike = [(x == x[base_rows]) | np.isnan(x) for x in map(np.asarray, (outlines, *flows))]
        repeats = np.all([x.reshape(len(x), -1).all(axis=1) for x in alike], axis=0)
        repeats[::size] = False
        cases, _ = cases_of(outlines, flows.without(repeats[:, None]), size)
        row, column = np.divmod(cases.slot, missing.shape[1])
        bases = np.flatnonzero(row % size == 0)
        base_of = np.searchsorted(cases.slot[bases], cases.slot - row % size * missing.shape[1])
        count = len(Output) if all_results else Output.MOMENT + 1
        start = guess[row[bases] // size, column[bases]]
        found = results_of(cases, *first_order(self._network, cases, bases, base_of, start, count))

        results = Results.missing(*missing.shape)
        _fill(results, slice(None), cases.slot, found)
        for field in results:
            field[repeats] = field[base_rows[repeats]]
        return results

    def boundary_layer(self, outline: ArrayLike, condition: Condition) -> BoundaryLayer | None:
        """Return the pressures at 32 stations a side, which miss a suction peak at the nose."""
        outlines = checked_outlines(np.asarray(outline)[None])
        ((point,),) = self.solve(outlines, [condition])
        if not point.ok:
            return None
        _, (deflected,) = cases_of(outlines, flows_of([condition]).spread())
        (cp,) = self.pressures(outlines, condition)
        return BoundaryLayer(point, np.column_stack([PRESSURE_STATIONS, cp]), deflected)

    def pressures(self, outlines: Floats, condition: Condition) -> Floats:
        """Return (N, 64) unchecked Cp at PRESSURE_STATIONS; NaN where the lift is out of reach."""
        cases, _ = cases_of(outlines, flows_of([condition]).spread(len(outlines)))
        angle, _ = solve_alpha_for_cl(self._network, cases, Output.MOMENT + 1)
        cases.inputs[:, ANGLE] = angle_inputs(angle)
        speeds = self._network.edge_speeds(cases.inputs)
        return 1 - np.hstack([speeds[:, 0, ::-1], speeds[:, 1]]) ** 2

    def _flap_and_alpha(self, outlines: Floats, flows: OperatingPoints) -> tuple[Floats, Floats]:
        """Find each flow's flap, and roughly the network's angle: NaN for a missing result."""
        flap, angle = np.array(flows.flap), np.array(flows.alpha)
        searched = ~np.isnan(flows.cl) | (flows.flap_up_to > flows.flap)
        if searched.any():
            cases, _ = cases_of(outlines, flows.without(~searched))
            angles, outputs = solve_alpha_for_cl(
                self._network, cases, Output.MOMENT + 1, quick=True
            )
            *_, cd, cm = coefficients_of(cases, angles, outputs)
            best = best_flaps(cases, cd, cm)
            flap.flat[cases.slot[best]] = cases.flap[best]
            angle.flat[cases.slot[best]] = angles[best]
        return flap, angle


@cache
def _version() -> str:
    return f"{importlib.metadata.version('neuralfoil')} {SIZE}"


def _blocks(flows: OperatingPoints) -> Iterator[tuple[slice, OperatingPoints]]:
    count, columns = np.shape(flows.cl)
    size = min(_MOST_FLOWS // (columns + 1) + 1, _MOST_ROWS)
    for rows in (slice(first, first + size) for first in range(0, count, size)):
        yield rows, flows.rows(rows)


def _fill(results: Results, rows: slice, slots: Indices, found: Iterable[Floats]) -> None:
    for field, values in zip(results, found, strict=True):
        field[rows].put(slots, values)
