"""A run's evaluations as they are stored, and as arrays that grow while the journal is written."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Annotated, Any, Self

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, TypeAdapter, model_validator

from airfoilopt.arrays import Floats, Indices
from airfoilopt.errors import InputError
from airfoilopt.problem.evaluator import Batch
from airfoilopt.quantities.polars import Key, Polars
from airfoilopt.runs.journal import Entry, Position, read_journal
from airfoilopt.text import one_line
from solvers.batch import Results

# Parsed lines take ten times the memory of their arrays, so they are read in parts.
_LINES_AT_ONCE = 2000

Sentence = Annotated[str, Field(min_length=1)]
_Count = Annotated[int, Field(ge=0, lt=2**31)]
_Amount = Annotated[float, Field(ge=0)]
_Points = list[list[float | None]]


class Stored(BaseModel):
    """What an entry of a run's files must hold. A right checksum does not vouch for that."""

    model_config = ConfigDict(strict=True, allow_inf_nan=False)


class StoredEvaluation(Stored):
    """This is one evaluation in JSON, where None stands for NaN or an infinite violation.

    polars: by section, scenario and sweep, a row for each point in the order of `Results`.
    points: in formats 1 and 2, those rows of all sweeps in one list.
    """

    variables: list[float]
    objectives: list[float | None]
    polars: dict[str, dict[str, dict[str, _Points]]] = {}
    points: _Points = []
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


_JOURNAL_ENTRIES = TypeAdapter(list[_StoredDesign | _StoredEvent])


def entry_of(design: Batch) -> Entry:
    """Return a batch of one as a `StoredEvaluation`."""
    points, polars = _with_nulls(design.polars.numbers[:, 0].T), dict[str, Any]()
    for (section, scenario, sweep), columns in design.polars.columns.items():
        polars.setdefault(section, {}).setdefault(scenario, {})[sweep] = points[columns]
    return {
        "variables": design.values[0].tolist(),
        "objectives": _with_nulls(design.objectives[0]),
        "polars": polars,
        "violation": _with_nulls(design.violation)[0],
        "failure": design.failure[0],
    }


def batch_of(entries: Sequence[Entry], widths: Mapping[Key, int]) -> Batch:
    """Read stored evaluations, and raise ValueError unless they have these polars."""
    points = [_points(entry, widths) for entry in entries]
    violation = _numbers(entries, "violation")
    return Batch(
        _numbers(entries, "variables"),
        Polars(np.transpose(points, (2, 0, 1)), widths),
        _numbers(entries, "objectives"),
        np.where(np.isnan(violation), np.inf, violation),
        np.array([entry["failure"] for entry in entries], dtype=object),
    )


@dataclass(frozen=True)
class Record:
    """A journal's contents, with a row for each evaluation by rising id.

    events: the latest of each kind. phase: that of the latest evaluation.
    """

    ids: Indices
    seconds: Floats
    batch: Batch
    events: dict[str, Entry] = field(default_factory=dict)
    phase: str = "starting"
    damaged_lines: tuple[int, ...] = ()
    end: Position = field(default_factory=Position)

    @classmethod
    def empty(cls, like: Batch) -> Self:
        return cls(np.empty(0, dtype=int), np.empty(0), like.rows(slice(0)))

    def extended(self, path: Path) -> Self:
        """Return it with the lines written since, or itself if there are none."""
        end, events, phase, damaged = self.end, dict(self.events), self.phase, self.damaged_lines
        ids, seconds, batches = [self.ids], [self.seconds], [self.batch]
        try:
            while (reading := read_journal(path, end, _LINES_AT_ONCE)).position != end:
                _JOURNAL_ENTRIES.validate_python(reading.entries)
                end, damaged = reading.position, (*damaged, *reading.damaged_lines)
                events |= {entry["event"]: entry for entry in reading.entries if "event" in entry}
                if designs := [entry for entry in reading.entries if "id" in entry]:
                    ids.append(np.array([entry["id"] for entry in designs], dtype=int))
                    seconds.append(_numbers(designs, "seconds"))
                    batches.append(batch_of(designs, self.batch.polars.widths))
                    phase = designs[-1]["phase"]
            if end == self.end:
                return self
            batch = Batch.stacked(batches)
        except ValueError as error:
            raise InputError(f"{one_line(str(path))} is not the journal of this run") from error
        # Workers finish out of order, and a resumed run fills the holes later.
        unique, rows = np.unique(np.concatenate(ids), return_index=True)
        grown = replace(self, ids=unique, seconds=np.concatenate(seconds)[rows], end=end)
        return replace(
            grown, batch=batch.rows(rows), events=events, phase=phase, damaged_lines=damaged
        )


def _points(entry: Entry, widths: Mapping[Key, int]) -> Floats:
    """Return a row for each point. Older formats stored fewer of the fields of `Results`."""
    rows = list(entry.get("points", []))
    for (section, scenario, sweep), width in () if rows else widths.items():
        rows += (own := entry.get("polars", {}).get(section, {}).get(scenario, {}).get(sweep, []))
        if len(own) != width:
            raise ValueError(f"the sweep {sweep!r} has {len(own)} points, not {width}")
    stored = np.array(rows, dtype=float).reshape(len(rows), -1)
    points = np.full((sum(widths.values()), len(Results._fields)), np.nan)
    if len(stored) != len(points):
        raise ValueError(f"it has {len(stored)} points, not {len(points)}")
    points[:, : stored.shape[1]] = stored
    return points


def _numbers(entries: Sequence[Entry], key: str) -> Floats:
    return np.array([entry[key] for entry in entries], dtype=float)


def _with_nulls(numbers: Floats) -> Any:
    """Return lists with None in place of NaN and infinity, which JSON lacks."""
    return np.where(np.isfinite(numbers), numbers, np.array(None)).tolist()
