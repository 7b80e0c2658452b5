"""One stretch of a search: replay what the journal holds, then evaluate and record the rest."""

import logging
import time
from collections.abc import Callable
from contextlib import closing

import numpy as np

from airfoilopt.arrays import Floats
from airfoilopt.errors import RunError
from airfoilopt.optimizers.protocol import Population, Request, drive
from airfoilopt.optimizers.registry import load_optimizer
from airfoilopt.problem.evaluator import Batch
from airfoilopt.problem.guide import UnitCube
from airfoilopt.quantities.polars import Polars
from airfoilopt.runs.folder import RATE_AGAIN
from airfoilopt.runs.journal import JournalWriter
from airfoilopt.runs.record import entries_of
from airfoilopt.runs.results import Run
from solvers.interface import Solver

_MOST_FAILURES_IN_A_ROW = 60
_SECONDS_BETWEEN_REPORTS = 0.2
# With its targets met, a search ends once so many designs have gained less than this share, which
# is about the solver's noise: in the other objectives, or without any, in room to the targets.
_PATIENCE, _LEAST_GAIN = 2, 0.003
_FEWEST_DESIGNS = 4  # for each objective

log = logging.getLogger(__name__)


class _Diverged(Exception):
    """The optimizer asked for another design than the journal holds in that place."""


class _Enough(Exception):
    """More designs would gain next to nothing."""


class RecordedSearch:
    def __init__(
        self,
        run: Run,
        solver: Solver,
        journal: JournalWriter,
        progress: Callable[[Run], None] | None,
    ) -> None:
        self._run = run
        self._solver = solver
        self._journal = journal
        self._progress = progress
        self._cube = UnitCube(run.evaluator, run.header.start, run.baseline)
        self._clock_zero = time.monotonic() - run.seconds_spent
        self._reported = -np.inf
        self._failures_in_a_row = 0
        self._next_id = 1
        self._may_end_before = 0
        self._recorded: dict[int, Batch] = {}

    def carry_out(self, budget: int, *, searching: bool = True) -> None:
        """Rate any designs of another model again, and then search up to the budget."""
        run = self._run
        extended = budget != run.study.budget or "enough" in run.record.events
        self._may_end_before = budget if run.header.stated.may_end_early and not extended else 0
        self._note(
            "begin",
            run=run.header.checksum,
            budget=budget,
            may_end_early=bool(self._may_end_before),
            evaluations=run.evaluations,
            solver_version=self._solver.version,
        )
        self._report()
        try:
            if unrated := run.unrated:
                self._solve(list(unrated), np.array(list(unrated.values())), "rating again")
            events = run.record.events
            inherited = max(events.get(RATE_AGAIN, {}).get("ids", []), default=0)
            if searching:
                self._search_after(events.get("restart", {}).get("after", inherited), budget)
        except _Diverged:
            log.warning(
                "the search does not repeat its record, as happens after an upgrade or on another "
                "machine; it goes on from the recorded designs"
            )
            last = int(self._run.refreshed().ids[-1])
            self._note("restart", after=last)
            self._search_after(last, budget)
        finally:
            guide = self._cube.guide
            self._note("end", guide_calls=guide.calls, guide_seconds=round(guide.seconds, 3))

    def _note(self, event: str, **facts: object) -> None:
        self._journal.append({"event": event, **facts})

    def _search_after(self, last_known: int, budget: int) -> None:
        """Run the optimizer from the designs up to that id, and replay any later ones."""
        run = self._run.refreshed()
        batch, known = run.record.batch, np.flatnonzero(run.ids <= last_known)
        # Stored polars are in another order than those that are solved now.
        batch = batch._replace(polars=Polars.of({x: batch.polars[x] for x in run.evaluator.widths}))
        self._recorded = {id: batch.rows([row]) for row, id in enumerate(run.ids.tolist())}
        self._next_id = last_known + 1
        if len(known) < budget:
            optimizer = load_optimizer(run.algorithm)
            task = self._cube.task(batch.rows(known) if len(known) else None)
            try:
                drive(optimizer, task, self._evaluate, budget - len(known), run.seed + last_known)
            except _Enough:
                self._note("enough", after=self._next_id - 1)

    def _evaluate(self, request: Request) -> Population:
        values = self._run.evaluator.space.from_cube(request.designs)
        ids = range(self._next_id, self._next_id + len(values))
        self._next_id = ids.stop
        results = {id: self._recorded.pop(id) for id in ids if id in self._recorded}
        if any((each.values != values[id - ids.start]).any() for id, each in results.items()):
            raise _Diverged
        if missing := [id for id in ids if id not in results]:
            results |= self._solve(missing, values[np.subtract(missing, ids.start)], request.phase)
        if ids[-1] < self._may_end_before and not self._recorded and self._has_enough():
            raise _Enough
        return self._cube.population(request.designs, Batch.stacked([results[id] for id in ids]))

    def _has_enough(self) -> bool:
        self._run = run = self._run.refreshed()
        return self._gains_have_ended(run) if run.study.has_targets else self._has_good_design(run)

    def _has_good_design(self, run: Run) -> bool:
        """Tell whether an aircraft's search, whose designs are dear, can do with half its budget.

        It can once a design has beaten the start in every objective and in every air, and one more
        batch has built on that.
        """
        size, batch = len(run.study.objectives), run.record.batch
        good = self._cube.population(batch.values, batch).feasible
        good &= (run.objectives < run.baseline.objectives).all(axis=1)
        is_halfway = run.evaluations + size > self._may_end_before // 2
        return is_halfway and bool(good[run.ids <= run.ids[-1] - size].any())

    def _gains_have_ended(self, run: Run) -> bool:
        """Tell whether the targets are met and the other objectives, if any, no longer improve."""
        met_at = np.array([each.quantity.met_at for each in run.study.objectives], dtype=float)
        targets = ~np.isnan(met_at)
        met = run.feasible & (run.objectives <= met_at)[:, targets].all(axis=1)
        earlier = met & (run.ids <= run.ids[-1] - _PATIENCE)
        if not earlier.any() or run.evaluations < _FEWEST_DESIGNS * len(targets):
            return False
        scaled = self._cube.scaled(run.objectives)[:, targets if targets.all() else ~targets]
        gains = scaled[earlier].min(axis=0) - scaled[met].min(axis=0)
        return bool((gains < _LEAST_GAIN).all())

    def _solve(self, ids: list[int], values: Floats, phase: str) -> dict[int, Batch]:
        results, evaluator = dict[int, Batch](), self._run.evaluator
        with closing(evaluator.evaluate(self._solver, values)) as evaluations:
            # A solver without workers answers all at once.
            for done in zip(evaluations) if self._solver.workers else [tuple(evaluations)]:
                solved = {ids[row]: each for row, each in done}
                entries = entries_of(evaluator, list(solved), Batch.stacked(list(solved.values())))
                for (id, evaluation), entry in zip(solved.items(), entries, strict=True):
                    seconds = round(time.monotonic() - self._clock_zero, 3)
                    self._journal.append({"id": id, "phase": phase, "seconds": seconds} | entry)
                    self._stop_if_hopeless(evaluation)
                    self._report()
                results |= solved
        return results

    def _stop_if_hopeless(self, evaluation: Batch) -> None:
        if np.isinf(evaluation.violation[0]):
            self._failures_in_a_row += 1
        elif not evaluation.failure[0]:
            self._failures_in_a_row = 0
        if self._failures_in_a_row == _MOST_FAILURES_IN_A_ROW:
            raise RunError(
                f"stopped, because the solver failed on {_MOST_FAILURES_IN_A_ROW} designs in a row "
                f"({evaluation.failure[0]}). Can these shapes fly that condition?"
            )

    def _report(self) -> None:
        if self._progress and time.monotonic() - self._reported > _SECONDS_BETWEEN_REPORTS:
            self._run = self._run.refreshed()
            self._progress(self._run)
            self._reported = time.monotonic()
