"""The XFOIL solver chooses the program, and shares each sweep out among worker threads."""

import os
from collections.abc import Hashable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from contextvars import ContextVar
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from airfoilopt.arguments import checked
from airfoilopt.arrays import Floats
from airfoilopt.errors import InputError
from solvers.batch import BoundaryLayer, OperatingPoints, Solved
from solvers.interface import (
    Condition,
    Point,
    Solver,
    SolverError,
    Status,
    as_they_end,
    check_workers,
    checked_outlines,
    conditions_of,
    end_at_stall,
    past_stall,
)
from solvers.xfoil.convergence import ColdStart, WarmRun
from solvers.xfoil.executable import find_executable, self_test, untrapped_copy
from solvers.xfoil.planning import FlapSearch, flap_searches, split_outwards, warm_runs
from solvers.xfoil.process import Workspace
from solvers.xfoil.session import IdleSessions, Program

DEFAULT_PANELS = 160
PANEL_RANGE = (60, 260)  # about 280 nodes overflow XFOIL's arrays, and a retry adds a few
MAX_OUTLINE_POINTS = 600

_Found = dict[Condition, Point]
# Each thread has its own, since a warm point depends a little on those before it.
_MEMORY = ContextVar[dict[Hashable, _Found]]("memory")


def available_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


class Xfoil(Solver):
    """XFOIL, after a self-test. It raises SolverError if the program is missing or stops working.

    `solve` starts each point cold; `sweep` gives a run of neighbouring points to one process.
    `time_limit` is in seconds of processor time, for each turn of iterations.
    """

    name = "xfoil"
    title = label = "XFOIL"
    is_estimate = False

    @checked
    def __init__(
        self,
        executable: str | Path | None = None,
        *,
        panels: int = DEFAULT_PANELS,
        workers: int | None = None,
        time_limit: float = 10.0,
    ) -> None:
        if not PANEL_RANGE[0] <= panels <= PANEL_RANGE[1]:
            raise InputError("panels: must be from {} to {}, not {}".format(*PANEL_RANGE, panels))
        if time_limit <= 0:
            raise InputError(f"time_limit: must be above 0 seconds, not {time_limit:g}")
        check_workers(workers)
        self.executable = find_executable(executable)
        self.panels = panels
        self.workers = workers or available_cores()
        self._pool, self._idle = ThreadPoolExecutor(self.workers), IdleSessions(self.workers + 2)
        try:
            self._workspace = Workspace()
        except OSError as error:
            raise SolverError(f"there is no temporary folder for XFOIL: {error}") from error
        try:
            self._program = self._choose_program(time_limit)
        except BaseException:
            self.close()
            raise

    @property
    def uses_untrapped_copy(self) -> bool:
        return self._program.path != self.executable

    def sweep(
        self, outlines: ArrayLike, flows: OperatingPoints, *, until_stall: bool = False
    ) -> Solved:
        sections = _checked(outlines)
        flows = flows.spread(len(sections))
        rows = [conditions_of(flows.rows(row)) for row in range(len(sections))]
        searches = [flap_searches(sections[n], row, flows.rows(n)) for n, row in enumerate(rows)]
        fixed = [
            [condition for column, condition in row.items() if column not in searched]
            for row, searched in zip(rows, searches, strict=True)
        ]
        found = self._solve_rows(sections, fixed, until_stall=until_stall)
        self._search_flaps(sections, [list(its.values()) for its in searches])

        solved = Solved.skipped(*np.shape(flows.cl))
        for row, conditions in enumerate(rows):
            for column, condition in conditions.items():
                search = searches[row].get(column)
                if point := search.result() if search else found[row].get(condition):
                    solved.status[row, column], *numbers = point
                    for field, number in zip(solved.results, numbers, strict=True):
                        field[row, column] = number
        if until_stall:  # the peak may have been in the run that went downwards
            solved.status[end_at_stall(solved.results, flows)] = Status.SKIPPED
        return solved

    def boundary_layer(self, outline: ArrayLike, condition: Condition) -> BoundaryLayer | None:
        (section,) = _checked(np.asarray(outline)[None])
        point, session = ColdStart(self._program, section).converge(condition, pressure=True)
        if not point.ok or session.pressure is None or session.layer is None:
            return None
        nodes = session.layer
        return BoundaryLayer(point, session.pressure, nodes[:, :2], nodes[:, 2], nodes[:, 3])

    @contextmanager
    def remembering(self) -> Iterator[None]:
        token = _MEMORY.set({})
        try:
            yield
        finally:
            _MEMORY.reset(token)

    def close(self) -> None:
        self._workspace.stop()
        self._pool.shutdown()
        self._idle.close()
        self._workspace.close()

    def _solve_each(self, outlines: Floats, conditions: Sequence[Condition]) -> list[list[Point]]:
        """Give each point a row of its own, so that it starts cold."""
        rows = [[condition] for _ in outlines for condition in conditions]
        found = iter(self._solve_rows(_checked(outlines).repeat(len(conditions), axis=0), rows))
        return [[next(found)[condition] for condition in conditions] for _ in outlines]

    def _search_flaps(self, outlines: Floats, rows: list[list[FlapSearch]]) -> None:
        """Search in rounds, so that the points of one angle can share a run."""
        while True:
            wanted = [[(search, search.wanted()) for search in row] for row in rows]
            asked = [[each for _, places in row for each in places.values()] for row in wanted]
            if not any(asked):
                return
            solved = self._solve_rows(outlines, asked, optional=True)
            for row, found in zip(wanted, solved, strict=True):
                for search, places in row:
                    search.tried |= {place: found[each] for place, each in places.items()}

    def _solve_rows(
        self,
        outlines: Floats,
        rows: list[list[Condition]],
        *,
        until_stall: bool = False,
        optional: bool = False,
    ) -> list[_Found]:
        plan = split_outwards if until_stall else warm_runs
        found: list[_Found] = [{} for _ in rows]
        if (memory := _MEMORY.get(None)) is not None and not until_stall:
            found = [memory.setdefault((self, x.tobytes(), optional), {}) for x in outlines]
        new = ([each for each in its if each not in found[row]] for row, its in enumerate(rows))
        runs = [(row, run) for row, its in enumerate(new) for run in plan(its) if run]
        runs.sort(key=lambda each: -len(each[1]))  # so that no long one is left for the end
        self._workspace.check_open()
        jobs = [
            self._pool.submit(self._solve_run, outlines[row], run, until_stall, optional)
            for row, run in runs
        ]
        try:
            for job in as_they_end(jobs):
                job.result()  # an error need not wait for the other runs
        finally:
            for job in jobs:
                job.cancel()
        for (row, _), job in zip(runs, jobs, strict=True):
            found[row] |= job.result()
        return found

    def _solve_run(
        self, outline: Floats, run: list[Condition], until_stall: bool, optional: bool
    ) -> _Found:
        found: _Found = {}
        with closing(WarmRun(self._program, outline, self._idle, optional=optional)) as warm:
            for condition in run:
                found[condition] = warm.solve(condition)
                if until_stall and _is_past_stall(found):
                    break
        if not any(point.ok for point in found.values()):
            self._check_health()
        return found

    def _check_health(self) -> None:
        """Tell a point that XFOIL cannot solve from an XFOIL that can solve nothing."""
        _, fault = self_test(self._program)
        if fault:
            raise SolverError(f"XFOIL stopped working: {self.executable} {fault}")

    def _choose_program(self, time_limit: float) -> Program:
        try:
            copy = untrapped_copy(self.executable, self._workspace.root)
        except OSError as error:
            raise SolverError(f"cannot copy {self.executable}: {error.strerror}") from error
        faults = []
        for path in filter(None, [copy, self.executable]):
            program = Program(path, self._workspace, self.panels, time_limit, self._check_health)
            self.version, fault = self_test(program)
            if fault is None:
                return program
            faults.append(fault)
        raise SolverError(f"{self.executable} fails its self-test: it {faults[0]}")


def _is_past_stall(found: _Found) -> bool:
    points = [[asked.alpha, point.cl, point.cd] for asked, point in found.items()]
    return bool(past_stall(*np.array(points, float).T[:, None])[0, -1])


def _checked(outlines: ArrayLike) -> Floats:
    array = checked_outlines(outlines)
    if array.shape[1] > MAX_OUTLINE_POINTS:
        raise InputError(f"XFOIL takes at most {MAX_OUTLINE_POINTS} points in an outline")
    return array
