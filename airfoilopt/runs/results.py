"""What a run folder says: the designs, the front, the checks and the reference airfoils."""

import json
from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from airfoilopt.arguments import checked
from airfoilopt.arrays import Floats, Indices, Mask
from airfoilopt.errors import InputError
from airfoilopt.files import read_text, write_new
from airfoilopt.geometry.airfoil import MIN_POINTS, Airfoil
from airfoilopt.optimizers.indicators import hypervolume, nondominated
from airfoilopt.problem.evaluation import START_ID, Design, Evaluation
from airfoilopt.problem.evaluator import Evaluator
from airfoilopt.problem.waviness import smoothed_start
from airfoilopt.runs.checks import Checks, design_key, read_checks, write_checks
from airfoilopt.runs.folder import (
    CHECKS_FILE,
    HEADER_FILE,
    JOURNAL_FILE,
    MODEL,
    RATE_AGAIN,
    RECORDS,
    REFERENCES_FILE,
    Header,
    read_header,
    stamp_of,
)
from airfoilopt.runs.record import Record, entry_of
from airfoilopt.text import one_line
from solvers.interface import checked_outlines

_NO_FRONT = "no feasible design"
_MAX_BYTES = 20_000_000  # of the file of references


@checked
def open_run(folder: str | Path) -> "Run":
    """Read a run as it stands now, finished or not."""
    return empty_run(read_header(Path(folder)), Path(folder)).refreshed()


def empty_run(header: Header, folder: Path = Path()) -> "Run":
    """Return a run as it is before its search, with only its start. Nothing is read."""
    record = Record(np.empty(0, dtype=int), np.empty(0), header.start.rows(slice(0)))
    return Run(folder, header, Evaluator(header.study), record, Checks(), ())


class Run:
    """A run at one moment. It never changes: `refreshed` gives a newer one.

    The arrays have one row for each evaluated design, in the order of `ids`. The starting shape
    is not among them, and does not count against the budget.
    ended_early: it had a good design, and more would gain little; the budget is cut.
    """

    def __init__(
        self,
        folder: Path,
        header: Header,
        evaluator: Evaluator,
        record: Record,
        checks: Checks,
        stamp: tuple[int, ...],
    ) -> None:
        self.folder = folder
        self.study = header.study
        self.solver = header.study.search.solver
        self.solver_version = header.solver_version
        self.algorithm = header.study.search.algorithm
        self.seed = header.study.search.seed
        begun, enough = record.events.get("begin", {}), record.events.get("enough", {})
        self.ended_early = bool(begun.get("may_end_early") and "after" in enough)
        self.budget: int = (
            enough["after"] if self.ended_early else begun.get("budget", header.study.budget)
        )
        self.reference = tuple(each.reference or 0.0 for each in header.study.objectives)
        self.start = Design(START_ID, header.start, evaluator)

        batch = record.batch
        self.ids: Indices = record.ids
        self.objectives: Floats = batch.objectives
        self.feasible: Mask = batch.violation == 0
        self.evaluations = len(record.ids)
        self.failed = int(np.isinf(batch.violation).sum())
        self.rejected = int(np.isnan(batch.objectives[:, 0]).sum()) - self.failed
        self.finished = self.evaluations >= self.budget

        # For the rest of the package; scripts should not rely on these.
        self.header, self.evaluator, self.record = header, evaluator, record
        self.of_another_model = header.model != MODEL
        self.checks, self._checks_stamp = checks, stamp
        self.seconds_spent = float(record.seconds.max(initial=0.0))

    def refreshed(self) -> "Run":
        """Return it with what has been written since, or itself if nothing has."""
        if self.of_another_model and stamp_of(self.folder / HEADER_FILE) != self.header.stamp:
            return open_run(self.folder)  # it is being rated again
        record = self.record.extended(self.folder / JOURNAL_FILE, self.header.reader)
        checks, stamp = self.checks, self._checks_stamp
        if (now := stamp_of(self.folder / CHECKS_FILE)) != stamp:
            with suppress(OSError):  # it is read the next time
                checks, stamp = read_checks(self.folder, self.header, self.start), now
        if record is self.record and checks is self.checks:
            return self
        if record.events.get("begin", {}).get("run") not in (None, self.header.checksum):
            raise InputError(
                f"{one_line(str(self.folder))}: {HEADER_FILE} was changed after the search began, "
                f"or {JOURNAL_FILE} is another run's. Undo that; another study needs a new run"
            )
        return Run(self.folder, self.header, self.evaluator, record, checks, stamp)

    def with_checks(self, checks: Checks) -> "Run":
        """Return it with these checks, which are kept in the folder if it can be written."""
        write_checks(self.folder, self.header, checks)
        stamp = stamp_of(self.folder / CHECKS_FILE)
        return Run(self.folder, self.header, self.evaluator, self.record, checks, stamp)

    @property
    def files(self) -> tuple[Path, ...]:
        """Its records, and the files that its study was read from. No output may replace them."""
        return (*(self.folder / name for name in RECORDS), *self.header.inputs)

    @property
    def unrated(self) -> dict[int, list[float]]:
        """By id, the variables of another model's designs that are still to be rated again."""
        event, done = self.record.events.get(RATE_AGAIN, {}), set(self.ids.tolist())
        listed = zip(event.get("ids", []), event.get("variables", []), strict=False)
        return {id: variables for id, variables in listed if id not in done}

    @cached_property
    def is_outdated(self) -> bool:
        """Whether its figures cannot stand beside those that today's model gives another shape."""
        if not self.of_another_model or self.study.aircraft:
            return self.of_another_model
        todays = self.start.judged_by(self.evaluator).objectives
        return not np.allclose(todays, self.start.objectives, rtol=1e-6, atol=0, equal_nan=True)

    def require_todays_model(self, purpose: str) -> None:
        """Raise InputError if it `is_outdated`. The purpose, as "check it", is for the error."""
        if self.is_outdated:
            raise InputError(
                f"{one_line(str(self.folder))} has the figures of another model than today's: to "
                f"{purpose}, first resume the run, which rates its designs again"
            )

    @checked
    def design(self, id: int) -> Design:
        if id == START_ID:
            return self.start
        rows = np.flatnonzero(self.ids == id)
        if not len(rows):
            known = f"ids run from 1 to {self.ids[-1]}" if self.evaluations else "it has none yet"
            raise InputError(f"{one_line(str(self.folder))} has no design {id}: {known}")
        return self._design_in(rows[0])

    @cached_property
    def front(self) -> tuple[Design, ...]:
        """The feasible designs that no other beats in every objective, sorted by the first."""
        return tuple(map(self._design_in, self.front_rows))

    @property
    def knee(self) -> Design | None:
        """Where the front bulges most towards the best of each objective; if flat, its middle."""
        if not self.front:
            return None
        offsets = self.objectives[self.front_rows] - self.objectives[self.front_rows].min(axis=0)
        spans = offsets.max(axis=0)
        losses = offsets / np.where(spans, spans, 1)
        return self.front[(losses.sum(axis=1) + losses.max(axis=1) / 4).argmin()]

    @cached_property
    def recommended(self) -> Design | None:
        """The best-balanced design known to beat the start in every objective, also off design."""
        key = self.checks.recommended
        return next((design for design in self.front if design_key(design) == key), None)

    @cached_property
    def hypervolume(self) -> float:
        return hypervolume(self.objectives[self.front_rows], self.reference)

    @cached_property
    def smoothed_start(self) -> Evaluation | None:
        """The start's smooth fit, if its own coordinates are wavy and so flatter every gain."""
        if self.header.smoothed is None:
            return None
        return Evaluation(
            self.evaluator, smoothed_start(self.evaluator.space), self.header.smoothed
        )

    @property
    def starts(self) -> list[Evaluation]:
        """What a design must beat: the start, and last the baseline if that is another."""
        return list(dict.fromkeys([self.start, self.baseline]))

    @property
    def baseline(self) -> Evaluation:
        """Designs are compared with this: the smoothed start if there is one, else the start."""
        return self.smoothed_start or self.start

    @property
    def baseline_name(self) -> str:
        """What a sentence calls the baseline."""
        return "the smoothed start" if self.smoothed_start else "the start"

    @property
    def warnings(self) -> list[str]:
        """What a reader of the results must know."""
        warnings = []
        if lines := self.record.damaged_lines:
            listed = ", ".join(map(str, lines[:5])) + (", ..." if len(lines) > 5 else "")
            advice = "" if self.finished else "; resuming the run evaluates what is missing"
            warnings.append(f"{JOURNAL_FILE}: skipped damaged lines ({listed}){advice}")
        warnings += self.header.warnings
        if self.of_another_model:
            which = "an earlier" if self.header.model < MODEL else "a later"
            warnings.append(
                f"{which} model made this run's objectives, limits and checks. Figures that it did "
                "not store are today's, from its polars; resuming the run rates its designs again"
            )
        if self.start.failure:
            warnings.append(f"the starting shape has no result ({self.start.failure})")
        if self.front and (self.objectives[self.front_rows] >= self.start.objectives).all():
            warnings.append("no design is better than the starting shape in any objective")
        if self.evaluations and not self.front:
            warnings.append(self._why_no_front())
        return warnings

    def require_front(self, purpose: str) -> None:
        """Raise InputError, with the cause, if there is no front to "export" or to "verify"."""
        if not self.front:
            cause = self._why_no_front() if self.evaluations else "nothing has been evaluated yet"
            raise InputError(f"{one_line(str(self.folder))} has no front to {purpose}: {cause}")

    def __repr__(self) -> str:
        return f"Run({str(self.folder)!r}, {self.evaluations} of {self.budget} evaluations)"

    @cached_property
    def front_rows(self) -> Indices:
        feasible = np.flatnonzero(self.feasible)
        rows = feasible[nondominated(self.objectives[feasible])]
        return rows[self.objectives[rows, 0].argsort(kind="stable")]

    def _design_in(self, row: int) -> Design:
        return Design(int(self.ids[row]), self.record.batch.rows([row]), self.evaluator)

    @property
    def nearest_to_the_limits(self) -> Design:
        """The design that breaks the limits least, among the solved ones if there are any."""
        solved = ~np.isnan(self.objectives[:, 0])
        rows = np.flatnonzero(solved) if solved.any() else np.arange(self.evaluations)
        return self._design_in(rows[self.record.batch.violation[rows].argmin()])

    def _why_no_front(self) -> str:
        violation = self.record.batch.violation
        solved = ~np.isnan(self.objectives[:, 0])
        if self.failed and not solved.any():
            causes = Counter(self.record.batch.failure[np.isinf(violation)])
            cause, count = causes.most_common(1)[0]
            return f"{_NO_FRONT}: the solver failed on each one ({count} times {cause})"
        nearest = self.nearest_to_the_limits
        broken = "; ".join(nearest.broken_limits) or "a limit is broken"
        return f"{_NO_FRONT}: in the nearest one, design {nearest.id}, {broken}"


def write_references(run: Run, references: Iterable[Evaluation]) -> None:
    entries = [
        entry_of(each) | {"name": each.airfoil.name, "outline": each.airfoil.points.tolist()}
        for each in references
    ]
    data = {"run": run.header.checksum, "references": entries}
    write_new(run.folder / REFERENCES_FILE, json.dumps(data) + "\n", overwrite=True)


def read_references(run: Run) -> list[Evaluation]:
    path = run.folder / REFERENCES_FILE
    if not path.exists():
        return []
    text, _ = read_text(path, _MAX_BYTES)
    try:
        data = json.loads(text)
        if data["run"] == run.header.checksum:
            return [_reference(run, entry) for entry in data["references"]]
        fault = "is another run's"
    except (KeyError, ValueError, TypeError, IndexError, RecursionError):
        fault = "is damaged"
    raise InputError(f"{one_line(str(path))} {fault}: add the reference airfoils again")


def _reference(run: Run, entry: dict[str, Any]) -> Evaluation:
    # One that was added later has the polars of a later model than the run's designs.
    reader = run.header.reader
    stored = (reader.like(entry) if run.of_another_model else reader).batch_of([entry])
    (points,) = checked_outlines([entry["outline"]])
    spans_a_chord = len(points) >= MIN_POINTS and 0.5 < np.ptp(points[:, 0]) < 1.5
    if not spans_a_chord or stored.objectives.size != len(run.reference):
        raise ValueError
    airfoil = Airfoil(str(entry["name"]), points)
    return Evaluation(run.evaluator, run.evaluator.geometry_of(airfoil), stored)
