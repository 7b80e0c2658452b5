"""A run with all that is slow to work out of it, so that showing it takes no time."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from airfoilopt.analysis.specimen import Specimen
from airfoilopt.arrays import Floats, Indices
from airfoilopt.geometry import measure
from airfoilopt.runs.design import START_ID
from airfoilopt.runs.highlights import highlights
from airfoilopt.runs.progress import hypervolume_history, seconds_left, seconds_spent
from airfoilopt.runs.results import Run

_NEWEST = 5
_HISTORY_SAMPLES = 100


@dataclass(frozen=True, eq=False)
class Snapshot:
    """The front's arrays have a row for each of its F designs, in the order of `run.front`.

    roles: by id, such as "knee" or "best sink". newest: the outlines of the latest designs.
    """

    run: Run
    start: Specimen
    front_ids: Indices
    front_objectives: Floats
    front_outlines: Floats
    front_thickness: Floats
    front_camber: Floats
    knee: int | None
    roles: dict[int, str]
    newest: Floats
    history: tuple[Indices, Floats]
    warnings: list[str]
    seconds_spent: float
    seconds_left: float | None

    @classmethod
    def of(cls, run: Run) -> Self:
        space, values = run.problem.space, run.record.columns.values
        ids = np.array([design.id for design in run.front], dtype=int)
        rows = np.searchsorted(run.ids, ids)
        sections = space.sections(values[rows])
        solved = np.isfinite(run.objectives).all(axis=1)
        roles = {START_ID: "start"}
        for role, design in highlights(run).items():
            roles[design.id] = f"{roles[design.id]}, {role}" if design.id in roles else role
        return cls(
            run=run,
            start=Specimen.of_design(run, START_ID),
            front_ids=ids,
            front_objectives=run.objectives[rows],
            front_outlines=sections.outlines(),
            front_thickness=measure.thickness(sections),
            front_camber=measure.camber(sections),
            knee=run.knee.id if run.knee else None,
            roles=roles,
            newest=space.sections(values[np.flatnonzero(solved)[-_NEWEST:]]).outlines(),
            history=hypervolume_history(run, _HISTORY_SAMPLES),
            warnings=run.warnings,
            seconds_spent=seconds_spent(run),
            seconds_left=seconds_left(run),
        )


def same_objectives(one: Run, other: Run) -> bool:
    """Whether both minimise the same things in the same flows, whatever those are named."""

    def terms(run: Run) -> list[object]:
        found: list[object] = []
        for objective in run.study.objectives:
            weights = np.array(objective.weights or [1.0] * len(objective.conditions))
            places = map(run.study.condition_index, objective.conditions)
            flows = [run.problem.conditions[place] for place in places]
            shares = (weights / weights.sum()).round(9).tolist()
            found.append((objective.goal, set(zip(flows, shares, strict=True))))
        return found

    return terms(one) == terms(other)
