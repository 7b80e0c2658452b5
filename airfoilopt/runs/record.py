"""A run's evaluations as they are stored, and as arrays that grow while the journal is written."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import islice
from pathlib import Path
from typing import Annotated, Any, NamedTuple, Self

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, TypeAdapter, model_validator

from airfoilopt.arrays import Floats, Indices
from airfoilopt.errors import InputError
from airfoilopt.problem.evaluation import Design, Evaluation, Gap, Recorded
from airfoilopt.problem.evaluator import Batch, Evaluator
from airfoilopt.quantities.polars import Key, Polars
from airfoilopt.quantities.quantity import Metric, Needs
from airfoilopt.runs.journal import Entry, Position, read_journal
from airfoilopt.text import one_line
from solvers.batch import Results

# Parsed lines take ten times the memory of their arrays, so they are read in parts.
_LINES_AT_ONCE = 2000

Sentence = Annotated[str, Field(min_length=1)]
_Count = Annotated[int, Field(ge=0, lt=2**31)]
_Amount = Annotated[float, Field(ge=0)]
_Numbers = list[float | None]


class Stored(BaseModel):
    """What an entry of a run's files must hold. A right checksum does not vouch for that."""

    model_config = ConfigDict(strict=True, allow_inf_nan=False)


class StoredEvaluation(Stored):
    """One evaluation in JSON, where None stands for NaN or an infinite violation.

    polars: by section, scenario and sweep, a row for each point in the order of `Results`.
    figures, broken_limits, gaps, speed_polars: as in `Recorded`; a speed polar by its columns.
    """

    variables: list[float]
    objectives: _Numbers
    polars: dict[str, dict[str, dict[str, list[_Numbers]]]]
    figures: dict[str, float | None]
    broken_limits: dict[str, float] | None = {}
    gaps: list[Any] | None = []
    speed_polars: dict[str, dict[str, _Numbers]] | None = {}
    violation: _Amount | None
    failure: Sentence | None

    @model_validator(mode="after")
    def _has_objectives_or_a_cause(self) -> Self:
        agree = self.violation != 0 if self.failure else None not in self.objectives
        if not agree:
            raise ValueError("its failure and its numbers do not agree")
        return self


class _StoredDesign(StoredEvaluation):
    id: Annotated[_Count, Field(ge=1)]
    phase: str
    seconds: _Amount


class _StoredEvent(Stored):
    event: str
    budget: Annotated[_Count, Field(ge=1)] = 1
    evaluations: _Count = 0
    after: _Count = 0
    guide_calls: _Amount = 0
    guide_seconds: _Amount = 0
    ids: list[Annotated[_Count, Field(ge=1)]] = []
    variables: list[list[float]] = []


_EVALUATIONS, _DESIGNS = TypeAdapter(list[StoredEvaluation]), TypeAdapter(list[_StoredDesign])
_GAPS = TypeAdapter(list[Gap])


def entries_of(evaluator: Evaluator, ids: Sequence[int], batch: Batch) -> Iterator[Entry]:
    """Yield the `entry_of` each of a search's designs. Measuring all at once is much quicker."""
    geometry, flown = evaluator.space.geometry(batch.values), _flown(evaluator)
    performance = evaluator.performance(geometry, batch.polars)
    rows = np.transpose([each.value(performance) for each in flown.values()]).tolist()
    recorded = (Recorded(dict(zip(flown, row, strict=True))) for row in rows)
    batch = batch._replace(recorded=np.fromiter(recorded, dtype=object))
    for row, id in enumerate(ids):
        yield entry_of(Design(id, batch.rows([row]), evaluator, geometry.rows([row])))


def entry_of(design: Evaluation) -> Entry:
    """Return it as a `StoredEvaluation`. The figures of its shape follow from the shape itself."""
    evaluator, batch, polars = design.evaluator, design.batch, dict[str, Any]()
    points = _with_nulls(batch.polars.numbers[:, 0].T)
    for (section, scenario, sweep), columns in batch.polars.columns.items():
        polars.setdefault(section, {}).setdefault(scenario, {})[sweep] = points[columns]
    flown = _flown(evaluator)
    figures = _with_nulls(np.array([design.value(each) for each in flown.values()]))
    aircraft = evaluator.study.aircraft
    masses = (aircraft.mass, *evaluator.study.masses) if aircraft else ()
    if_any = {
        "broken_limits": {each.limit.key: each.value for each in design.flow_breaches},
        "gaps": design.find_gaps(),
        "speed_polars": {
            str(float(mass)): {key: _with_nulls(_numbers(rows, key)) for key in rows[0]}
            for mass in masses
            if (rows := design.speed_polar_at(mass))
        },
    }
    return {
        "variables": batch.values[0].tolist(),
        "objectives": _with_nulls(batch.objectives[0]),
        "polars": polars,
        "figures": dict(zip(flown, figures, strict=True)),
        "violation": _with_nulls(batch.violation)[0],
        "failure": batch.failure[0],
    } | {key: each for key, each in if_any.items() if each}


class Reader(NamedTuple):
    """Reads a run's stored evaluations, and raises ValueError for one that is not like its start.

    widths: of the start's polars, which today's model may no longer solve.
    upgraded, todays_polars: the migration, if another model made the run.
    """

    widths: Mapping[Key, int]
    upgraded: Callable[[Entry], Entry] = dict
    todays_polars: Callable[[Evaluation], Polars] | None = None

    def like(self, start: Entry) -> Self:
        widths = {
            Key(section, scenario, sweep): len(points)
            for section, scenarios in self.upgraded(start)["polars"].items()
            for scenario, sweeps in scenarios.items()
            for sweep, points in sweeps.items()
        }
        return self._replace(widths=widths)

    def batch_of(self, entries: Sequence[Entry], form: TypeAdapter[Any] = _EVALUATIONS) -> Batch:
        try:
            form.validate_python(entries := list(map(self.upgraded, entries)))
            points = np.transpose([self._points(entry) for entry in entries], (2, 0, 1))
            recorded = np.fromiter(map(self._recorded, entries), dtype=object)
        except (KeyError, TypeError, OverflowError) as error:
            raise ValueError(f"a design lacks a value or has a wrong one ({error})") from error
        violation = _numbers(entries, "violation")
        return Batch(
            _numbers(entries, "variables"),
            Polars(points, self.widths),
            _numbers(entries, "objectives"),
            np.where(np.isnan(violation), np.inf, violation),
            np.array([entry["failure"] for entry in entries], dtype=object),
            recorded,
        )

    def _points(self, entry: Entry) -> Floats:
        rows = []
        for (section, scenario, sweep), width in self.widths.items():
            rows += (own := entry["polars"][section][scenario][sweep])
            if len(own) != width:
                raise ValueError(f"the sweep {sweep!r} has {len(own)} points, not {width}")
        return np.array(rows, dtype=float).reshape(len(rows), len(Results._fields))

    def _recorded(self, entry: Entry) -> Recorded:
        gaps, speed_polars = entry.get("gaps", []), entry.get("speed_polars", {})
        return Recorded(
            {key: math.nan if x is None else x for key, x in entry["figures"].items()},
            entry.get("broken_limits", {}),
            gaps and _GAPS.validate_python(gaps),
            speed_polars and {float(mass): _table(each) for mass, each in speed_polars.items()},
            self.todays_polars,
        )


class Record(NamedTuple):
    """A journal's contents, with a row for each evaluation by rising id.

    events: the latest of each kind. phase: that of the latest evaluation.
    """

    ids: Indices
    seconds: Floats
    batch: Batch
    events: Mapping[str, Entry] = {}
    phase: str = "starting"
    damaged_lines: tuple[int, ...] = ()
    end: Position = Position()

    def extended(self, path: Path, reader: Reader) -> "Record":
        """Return it with the lines written since, or itself if there are none."""
        end, events, phase, damaged = self.end, dict(self.events), self.phase, self.damaged_lines
        ids, seconds, batches = [self.ids], [self.seconds], [self.batch]
        lines = read_journal(path, end)
        try:
            while part := list(islice(lines, _LINES_AT_ONCE)):
                entries, end = [entry for entry, _ in part if entry], part[-1][1]
                damaged += tuple(position.line for entry, position in part if entry is None)
                for entry in (each for each in entries if "id" not in each):
                    events[_StoredEvent.model_validate(entry).event] = entry
                if designs := [entry for entry in entries if "id" in entry]:
                    batches.append(reader.batch_of(designs, _DESIGNS))
                    ids.append(np.array([entry["id"] for entry in designs], dtype=int))
                    seconds.append(_numbers(designs, "seconds"))
                    phase = designs[-1]["phase"]
            if end == self.end:
                return self
            batch = Batch.stacked(batches)
        except ValueError as error:
            raise InputError(f"{one_line(str(path))} is not the journal of this run") from error
        # Workers finish out of order, and a resumed run fills the holes later.
        unique, rows = np.unique(np.concatenate(ids), return_index=True)
        return Record(
            unique, np.concatenate(seconds)[rows], batch.rows(rows), events, phase, damaged, end
        )


def _flown(evaluator: Evaluator) -> dict[str, Metric]:
    return {key: x for key, x in evaluator.figures.items() if x.quantity.needs is not Needs.SHAPE}


def _table(columns: Mapping[str, _Numbers]) -> dict[str, Floats]:
    return dict(zip(columns, np.array(list(columns.values()), dtype=float), strict=True))


def _numbers(entries: Sequence[Entry], key: str) -> Floats:
    return np.array([entry[key] for entry in entries], dtype=float)


def _with_nulls(numbers: Floats) -> Any:
    """Return lists with None in place of NaN and infinity, which JSON lacks."""
    return np.where(np.isfinite(numbers), numbers, np.array(None)).tolist()
