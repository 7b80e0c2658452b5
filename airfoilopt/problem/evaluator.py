"""The one evaluator: from designs in a scenario to their polars, objectives and violation.

The search, its guide, the checks, the ranking of existing airfoils and the window all ask it.
"""

import math
from collections.abc import Callable, Generator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from functools import cached_property
from typing import Any, NamedTuple, Self, TypeVar

import numpy as np
from numpy.typing import NDArray

from airfoilopt.arrays import Floats, Indices
from airfoilopt.geometry import measure
from airfoilopt.geometry.airfoil import Airfoil
from airfoilopt.geometry.designs import Geometry
from airfoilopt.geometry.wing import Wing
from airfoilopt.problem.limits import (
    breaches,
    crossing,
    is_symmetric,
    limits_of,
    limits_on_a_wing,
    worst_excess,
)
from airfoilopt.problem.plan import solve_sweeps
from airfoilopt.problem.scenarios import NOMINAL, Scenario, with_moved_targets
from airfoilopt.problem.space import DesignSpace
from airfoilopt.problem.sweeps import (
    By,
    Settings,
    Source,
    Sweeper,
    Sweeps,
    by_network,
    handling_flow,
)
from airfoilopt.quantities.performance import Performance
from airfoilopt.quantities.polars import AIRS, Key, Polars, columns_of, condition_sweep
from airfoilopt.quantities.quantity import Metric, Needs, Options
from airfoilopt.quantities.table import QUANTITIES
from airfoilopt.study.model import Study
from airfoilopt.text import one_line
from solvers.batch import Results
from solvers.interface import Solver, Status, as_they_end

Job = TypeVar("Job")
Done = TypeVar("Done")


class Unsolved(NamedTuple):
    """A condition in which most points have no result, and the solver's reason."""

    condition: str
    status: str


class Batch(NamedTuple):
    """N evaluated designs, as a run records them. Numbers that are missing are NaN.

    values: (N, V), of the variables. objectives: (N, k), minimised.
    violation: zero if feasible, and infinite if an objective or a limit has no value.
    failure: why a design has no objectives, or None.
    recorded: what a run has `Recorded` of each design, or None for one that was just solved.
    """

    values: Floats
    polars: Polars
    objectives: Floats
    violation: Floats
    failure: NDArray[Any]
    recorded: NDArray[Any] = np.full(1, None)

    @classmethod
    def stacked(cls, batches: Sequence[Self]) -> Self:
        values, polars, *rest = zip(*batches, strict=True)
        return cls(np.concatenate(values), Polars.stacked(polars), *map(np.concatenate, rest))

    def rows(self, which: Indices | list[int] | slice) -> Self:
        values, polars, *rest = self
        return type(self)(values[which], polars.rows(which), *(each[which] for each in rest))


class Evaluator:
    """Judges designs by a study in one scenario. Its `study` is the one as flown there."""

    def __init__(self, study: Study, scenario: Scenario = NOMINAL) -> None:
        self._as_written, self.scenario = study, scenario
        self.study = study = scenario.applied(study)
        self.needs = scenario.needs(study)
        self.metrics = [objective.metric for objective in study.objectives]
        self._glider = study.glider if study.aircraft else None
        self._reynolds = float(handling_flow(study).reynolds)
        self.limits = list(limits_of(study.limits))
        if study.wing:
            start = self.performance(self.space.start, {})
            self.limits = limits_on_a_wing(study.limits, start)
        self.shape_limits = [x for x in self.limits if x.metric.quantity.needs is Needs.SHAPE]
        self.flow_limits = [x for x in self.limits if x.metric.quantity.needs is not Needs.SHAPE]

    def __reduce__(self) -> tuple[type[Self], tuple[Study, Scenario]]:
        # A pickle, as of a run on its way between processes, cannot hold a quantity's function.
        return type(self), (self._as_written, self.scenario)

    @cached_property
    def space(self) -> DesignSpace:
        return DesignSpace(self.study)

    @cached_property
    def widths(self) -> Mapping[Key, int]:
        """How many points each polar of the study's own designs has."""
        geometry = self.space.geometry(self.space.start_values[None])
        return self.polars(geometry, lambda x: Results.missing(*np.shape(x.points.cl))).widths

    @cached_property
    def figures(self) -> dict[str, Metric]:
        """Every figure that the study's sweeps give, by its key."""
        metrics: dict[str, Metric] = {}
        for quantity in QUANTITIES.values():
            stated_only = quantity.on_request or {"x", "targets"} & set(quantity.options)
            if stated_only or quantity.needs not in self.needs:
                continue
            if quantity.needs is Needs.CONDITIONS:
                each = (Metric(quantity, Options((c.name,))) for c in self.study.conditions)
                metrics |= {metric.key: metric for metric in each}
            else:
                metrics[quantity.name] = Metric(quantity)
        return metrics | {metric.key: metric for metric in self._stated}

    @property
    def shown_figures(self) -> dict[str, Metric]:
        """Those for people. Thermals are shown as the study has them, and to a model if it asks."""
        asked = {each.quantity for each in self._stated if each.quantity.full_size}
        is_model = self._glider and self._glider.is_model
        return {
            key: each
            for key, each in self.figures.items()
            if each in self._stated
            or not (each.quantity in asked or (is_model and each.quantity.full_size))
        }

    @property
    def _stated(self) -> list[Metric]:
        return [*self.metrics, *(limit.metric for limit in self.limits)]

    @property
    def headline_metrics(self) -> list[Metric]:
        """A table's columns: the objectives, the thickness, and the handling if it is solved."""
        solved = self.needs & {Needs.HANDLING, Needs.STALL}
        others = [QUANTITIES["thickness"], *(q for q in QUANTITIES.values() if q.needs in solved)]
        return [*self.metrics, *(m for m in map(Metric, others) if m not in self.metrics)]

    def with_moved_targets(self, before: Mapping[str, float], now: Mapping[str, float]) -> Self:
        """Move each target as the start's own figure has moved: it was set for another flow."""
        if not any(each.targets for each in self.study.objectives):
            return self
        return type(self)(with_moved_targets(self._as_written, before, now), self.scenario)

    def geometry_of(self, design: Airfoil | Mapping[str, Airfoil] | Wing) -> Geometry:
        """Return a wing, the study's own with those airfoils, or one airfoil throughout."""
        maker = self.study if self.study.start_is_open else self.space
        if isinstance(design, Wing):
            return maker.geometry_of(design.airfoils, design)
        if isinstance(design, Airfoil):
            design = dict.fromkeys(self.study.section_names, design)
        return maker.geometry_of(design)

    def polars(
        self,
        geometry: Geometry,
        source: Source,
        settings: Sequence[Settings] = (),
        *,
        guiding: bool = False,
    ) -> Polars:
        """Ask the source for every sweep.

        settings: one for each group of designs in a row. By default each design has its own.
        guiding: a search will follow their slopes, which any rounding would spoil.
        """
        designs = self.performance(geometry, {}, guiding=guiding)
        outlines = designs.geometry.outlines(rounded=not guiding)
        settings = settings or [{} for _ in range(len(geometry))]
        sweeper = Sweeper(self.study, designs, outlines, source, settings)
        return solve_sweeps(sweeper, self.needs, self._as_written.aircraft)

    def performance(
        self, geometry: Geometry, polars: Mapping[Key, Results], *, guiding: bool = False
    ) -> Performance:
        """Return the designs as they are built in this scenario, with those polars."""
        aircraft, built = self.study.aircraft, self.scenario.built(geometry)
        return Performance(
            built,
            polars,
            self.scenario.name,
            self._glider,
            expects_stall=bool(aircraft and aircraft.stall == "expected"),
            reynolds=self._reynolds,
            guiding=guiding,
        )

    def estimate(self, geometry: Geometry, settings: Sequence[Settings] = ()) -> Performance:
        """Return NeuralFoil's quick and unchecked estimate, to choose what is worth solving."""
        return self.performance(geometry, self.polars(geometry, by_network, settings))

    def solve(
        self, solver: Solver, geometry: Geometry, settings: Sequence[Settings] = ()
    ) -> list[tuple[Polars, Unsolved | None]]:
        """Return each design's polars, and the condition at which the solver failed, if any."""
        statuses = {}

        def source(sweeps: Sweeps) -> Results:
            outlines, points = sweeps.outlines, sweeps.points
            if sweeps.by is not By.SOLVER:
                # Row by row, as the last bits of an estimate depend on the rest of its batch.
                rows = [slice(row, row + 1) for row in range(len(outlines))]
                alone = (sweeps._replace(outlines=outlines[x], points=points.rows(x)) for x in rows)
                return Results._make(np.concatenate(list(map(by_network, alone)), axis=1))
            results, status = solver.sweep(outlines, points, until_stall=sweeps.until_stall)
            statuses.update({key: status[:, own] for key, own in columns_of(sweeps.widths).items()})
            return results

        def unsolved(row: int) -> Unsolved | None:
            """Return the first condition in which most points have no result."""
            for key, status in statuses.items():
                failed = [each for each in status[row] if each is not Status.OK]
                if key.sweep in conditions and 2 * len(failed) > status.shape[1]:
                    return Unsolved(conditions[key.sweep], str(failed[0]))
            return None

        conditions = {condition_sweep(each.name): each.name for each in self.study.conditions}
        polars = self.polars(geometry, source, settings)
        return [(polars.rows([row]), unsolved(row)) for row in range(polars.numbers.shape[1])]

    def objectives(self, performance: Performance) -> Floats:
        """Return the (N, k) objectives, minimised."""
        return np.column_stack([m.quantity.minimised(m.value(performance)) for m in self.metrics])

    def objectives_by_air(self, performance: Performance) -> dict[str, Floats]:
        """Return the objectives in both airs together, under "", and then in each of them."""
        return {air: self.objectives(performance.in_air(air)) for air in ("", *AIRS)}

    def without_value(self, design: Performance) -> Metric | None:
        """Return the first objective or limit that one design has no value for."""
        metrics = [*self.metrics, *(limit.metric for limit in self.flow_limits)]
        return next((each for each in metrics if np.isnan(each.value(design)[0])), None)

    def score(
        self, values: Floats, geometry: Geometry, polars: Polars, unsolved: Unsolved | None
    ) -> Batch:
        """Return one solved design. Its violation counts only the limits that need a solver."""
        performance = self.performance(geometry, polars)
        objectives = self.objectives(performance)
        violation = np.maximum(worst_excess(self.flow_limits, performance), 0).sum(axis=1)
        failure = unsolved and f"{one_line(unsolved.condition)}: {unsolved.status}"
        if not failure and np.isnan(objectives.sum() + violation):
            failure = (self.without_value(performance) or self.metrics[0]).why_missing
        if failure:
            objectives, violation = objectives * np.nan, np.array([math.inf])
        return Batch(values, polars, objectives, violation, np.array([failure], dtype=object))

    def shape_violation(self, geometry: Geometry) -> Floats:
        """Return (N,) zeros where the shapes are within all limits and no surfaces cross."""
        excess = worst_excess(self.shape_limits, self.performance(geometry, {}))
        crossed = np.maximum([crossing(geometry.sections[name]) for name in self.space.spaces], 0)
        return crossed.sum(axis=0) + np.maximum(excess, 0).sum(axis=1)

    def complaints(self, design: Performance, *, with_room: bool) -> list[str]:
        """Return a sentence for each thing that is wrong with one design."""
        said = []
        for section in design.geometry.sections.values():
            if self.study.shape.symmetric and not is_symmetric(section)[0]:
                said.append(f"it is not symmetric: its camber is {measure.camber(section)[0]:.2%}")
            if with_room and crossing(section)[0] > 0:
                said.append(f"the surfaces cross by {measure.overlap(section)[0]:.3g}")
        limits = [*self.shape_limits, *(self.flow_limits if design.polars else ())]
        return [*said, *map(str, breaches(limits, design, with_room=with_room))]

    def evaluate(self, solver: Solver, values: Floats) -> Generator[tuple[int, Batch], None, None]:
        """Yield the index and the evaluation of each row of variables, as soon as it is known.

        A shape outside the limits never reaches the solver.
        """
        geometry = self.space.geometry(values)
        violation = self.shape_violation(geometry)

        def solved(rows: list[int]) -> list[tuple[int, Batch]]:
            found = zip(rows, self.solve(solver, geometry.rows(rows)), strict=True)
            return [(n, self.score(values[[n]], geometry.rows([n]), *each)) for n, each in found]

        for row in np.flatnonzero(violation > 0).tolist():
            cause, *_ = self.complaints(self.performance(geometry.rows([row]), {}), with_room=True)
            nothing = Polars.missing(1, self.widths), np.full((1, len(self.metrics)), np.nan)
            failure = np.array([f"rejected: {cause}"], dtype=object)
            yield row, Batch(values[[row]], *nothing, violation[[row]], failure)
        rows = np.flatnonzero(violation == 0).tolist()
        if solver.workers is None:
            yield from solved(rows) if rows else ()
            return
        with closing(in_parallel(solver, solved, [[row] for row in rows])) as done:
            yield from (found for _, (found,) in done)


def in_parallel(
    solver: Solver, work: Callable[[Job], Done], jobs: Sequence[Job]
) -> Generator[tuple[int, Done], None, None]:
    """Yield each job's index and result as soon as it is known, keeping the solver's workers busy.

    On closing, nothing more is begun and nothing is waited for, so that Ctrl-C is prompt.
    """
    # One more than the solver's, which so has work while a design is between two sweeps.
    pool = ThreadPoolExecutor((solver.workers or 0) + 1)
    try:
        places = {pool.submit(work, job): place for place, job in enumerate(jobs)}
        for future in as_they_end(places):
            yield places[future], future.result()
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
