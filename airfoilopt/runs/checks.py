"""What checking a run's designs has found, kept in its folder so that nothing is solved twice.

The file is a convenience. If it is damaged, another run's or of a later format, it counts as empty.
"""

import json
import logging
import math
import zlib
from contextlib import suppress
from pathlib import Path
from typing import Self

import numpy as np
from pydantic import BaseModel, ConfigDict
from pydantic_core import to_json

from airfoilopt.errors import InputError, RunError
from airfoilopt.files import write_new
from airfoilopt.problem.evaluation import Design, Evaluation, Gap, Tape
from airfoilopt.problem.evaluator import Unsolved
from airfoilopt.quantities.polars import condition_sweep
from airfoilopt.runs.folder import CHECKS_FILE, FORMAT, Header
from airfoilopt.runs.migration import upgraded_checks

log = logging.getLogger(__name__)


class _Stored(BaseModel):
    model_config = ConfigDict(frozen=True, ser_json_inf_nan="strings")


class Outcome(_Stored):
    """What a verdict needs of one design's evaluation in one scenario. A missing number is NaN.

    objectives: minimised. Each stands even if another has no value.
    without_value: the key of an objective or a limit that has no value.
    broken_limits: the design's value, by the key of each limit that it breaks.
    drags: by condition, pairs of the lift or the angle that it fixes and the drag there.
    sinks: an aircraft's, as pairs of km/h and m/s.
    stalling_early: an aircraft's objectives with half of its lead over the start in greatest lift,
        and with none; empty if it has no lead.
    """

    objectives: tuple[float, ...]
    figures: dict[str, float]
    unsolved: Unsolved | None = None
    without_value: str | None = None
    broken_limits: dict[str, float] = {}
    gaps: tuple[Gap, ...] = ()
    drags: dict[str, list[tuple[float, float]]] = {}
    sinks: list[tuple[float, float]] = []
    thermal_notes: list[str] = []
    stalling_early: list[tuple[float, ...]] = []

    @classmethod
    def of(cls, evaluation: Evaluation) -> Self:
        evaluator, metrics = evaluation.evaluator, evaluation.evaluator.metrics
        stated = (*metrics, *(limit.metric for limit in evaluator.flow_limits))
        missing = next((each for each in stated if math.isnan(evaluation.value(each))), None)
        drags = {
            each.name: zip(each.samples.round(6), results.cd[0], strict=True)
            for each in (evaluator.study.conditions if evaluator.scenario.widening else ())
            for results in [evaluation.performance.polar(condition_sweep(each.name))]
        }
        return cls(
            objectives=tuple(
                float(x.quantity.minimised(np.array(evaluation.value(x)))) for x in metrics
            ),
            figures=evaluation.figures,
            unsolved=evaluation.unsolved,
            without_value=missing.key if missing else None,
            broken_limits={each.limit.key: each.value for each in evaluation.breaches},
            gaps=tuple(evaluation.find_gaps()),
            drags={name: list(pairs) for name, pairs in drags.items()},
            sinks=[(row["speed"], row["sink"]) for row in evaluation.speed_polar],
            thermal_notes=evaluation.thermal_notes,
        )

    @property
    def failed(self) -> bool:
        return bool(self.unsolved or self.without_value)


Outcomes = dict[str, Outcome]  # by the name of the scenario


class SolverChecks(_Stored):
    """One solver's outcomes, by `design_key`."""

    version: str
    designs: dict[str, Outcomes] = {}


class Rival(_Stored):
    """An existing section that an aircraft's designs are measured against, by the run's solver.

    name: None if there is none. is_start: it is the shape that the run starts from.
    """

    name: str | None = None
    objectives: tuple[float, ...] = ()
    is_start: bool = False
    tapes: list[Tape] = []
    broken_limits: list[str] = []
    deciding_thermals: list[str] = []

    @classmethod
    def of(cls, name: str | None, found: Evaluation, *, is_start: bool = False) -> Self:
        """Its objectives stand even where a limit has no value, which then counts as broken."""
        return cls(
            name=name,
            objectives=tuple(found.evaluator.objectives(found.performance)[0].tolist()),
            is_start=is_start,
            tapes=found.trips,
            broken_limits=[*found.broken_limits, *filter(None, [found.failure])],
            deciding_thermals=found.deciding_thermals,
        )


class Checks(_Stored):
    """Each solver's checks by its name, and the `design_key` of the recommended design.

    rival: the best existing section within the limits. outsider: a better one that breaks some.
    builds: by `design_key` and RMS error in mm, NeuralFoil's objectives as drawn and in each build.
    """

    solvers: dict[str, SolverChecks] = {}
    recommended: str | None = None
    rival: Rival | None = None
    outsider: Rival | None = None
    builds: dict[str, dict[float, list[tuple[float, ...]]]] = {}

    def of(self, design: Evaluation, solver: str) -> Outcomes:
        known = self.solvers.get(solver)
        return known.designs.get(design_key(design), {}) if known else {}


def read_checks(folder: Path, header: Header, start: Design) -> Checks:
    """Return the checks of the run with that header and that start, in today's format."""
    with suppress(ValueError, LookupError, TypeError, RecursionError):
        data = json.loads((folder / CHECKS_FILE).read_bytes())
        if data["format"] <= FORMAT and data["crc"] == _crc(header, tables := data["checks"]):
            return Checks(**upgraded_checks(header.stated, start, data["format"], tables))
    return Checks()


def write_checks(folder: Path, header: Header, checks: Checks) -> None:
    tables = json.loads(checks.model_dump_json())
    data = {"format": FORMAT, "crc": _crc(header, tables), "checks": tables}
    try:
        write_new(folder / CHECKS_FILE, json.dumps(data) + "\n", overwrite=True)
    except (InputError, RunError) as error:
        log.warning("the checks are not kept: %s", error)


def _crc(header: Header, tables: object) -> str:
    return f"{zlib.crc32(header.checksum.encode() + to_json(tables)):08x}"


def design_key(design: Evaluation) -> str:
    """Name a design by more than its id, which damage to the journal may give to another."""
    if not isinstance(design, Design):
        return "smoothed start"
    return f"{design.id}:{zlib.crc32(json.dumps(design.variables).encode()):08x}"
