"""All that is slow to work out of a run, so that showing it takes no time."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from airfoilopt.analysis.verdict import Verdict, unchecked_verdict, verdict_of
from airfoilopt.arrays import Floats, Indices
from airfoilopt.optimizers.indicators import convergence
from airfoilopt.output.verdict_words import why_none_is_recommended
from airfoilopt.problem.evaluation import START_ID, Design, Evaluation
from airfoilopt.problem.sweeps import handling_flow
from airfoilopt.quantities.quantity import Metric, Needs
from airfoilopt.runs.highlights import KNEE, roles, seconds_left
from airfoilopt.runs.results import Run

_NEWEST, _HISTORY_SAMPLES = 5, 100


@dataclass(frozen=True, eq=False)
class Snapshot:
    """A run at one moment. Its front's arrays are in the order of `run.front`.

    front_values: a column for each of the `listed` metrics.
    best: the id of the recommended design, or else of the knee. advice: why none is recommended.
    history: evenly spaced numbers of evaluations, and the hypervolume after each.
    roles: by id, such as "recommended" or "best sink". newest: the outlines of the latest designs.
    """

    run: Run
    listed: list[Metric]
    front_ids: Indices
    front_objectives: Floats
    front_outlines: Floats
    front_values: Floats
    best: int | None
    front_checks: dict[int, Verdict]
    advice: str
    roles: dict[int, str]
    newest: Floats
    history: tuple[Indices, Floats]
    warnings: list[str]
    seconds_spent: float
    seconds_left: float | None

    @classmethod
    def of(cls, run: Run) -> Self:
        evaluator, batch = run.evaluator, run.record.batch
        ids = np.array([design.id for design in run.front], dtype=int)
        rows = np.searchsorted(run.ids, ids)
        listed, shapes = evaluator.headline_metrics, evaluator.space.geometry(batch.values[rows])
        front = evaluator.performance(shapes, {})
        values = [
            m.value(front) if m.quantity.needs is Needs.SHAPE else [x.value(m) for x in run.front]
            for m in (listed if run.front else ())
        ]
        solved = np.flatnonzero(np.isfinite(run.objectives).all(axis=1))
        newest, *_ = evaluator.space.geometry(batch.values[solved[-_NEWEST:]]).sections.values()
        within = np.where(run.feasible[:, None], run.objectives, np.nan)
        plain = {KNEE: "" if run.recommended else "compromise"}
        named = {
            design.id: role
            for design, names in roles(run).items()
            if (role := ", ".join(filter(None, (plain.get(name, name) for name in names))))
        }
        checks = {each.id: verdict_of(run, each) for each in run.front if run.checks.solvers}
        return cls(
            run=run,
            listed=listed,
            front_ids=ids,
            front_objectives=run.objectives[rows],
            front_outlines=front.sections.outlines(),
            front_values=np.array(values).reshape(len(listed), len(ids)).T,
            best=best.id if (best := run.recommended or run.knee) else None,
            # Asking for a grade works it out now, and the verdict keeps it.
            front_checks={id: each for id, each in checks.items() if each and each.grade},
            advice=why_none_is_recommended(run) if run.front and not run.recommended else "",
            roles={START_ID: "start"} | named,
            newest=newest.outlines(),
            history=convergence(within, run.reference, _HISTORY_SAMPLES),
            warnings=_warnings(run),
            seconds_spent=run.seconds_spent,
            seconds_left=seconds_left(run),
        )

    @cached_property
    def best_design(self) -> Design:
        """The recommended design, or else the knee, or else the start."""
        return self.run.design(self.best or START_ID)

    def checked(self, id: int) -> Verdict | None:
        if id in self.front_ids or not self.run.checks.solvers:
            return self.front_checks.get(id)
        return verdict_of(self.run, self.run.design(id))

    def verdict(self, design: Design) -> Verdict:
        return self.checked(design.id) or unchecked_verdict(self.run, design, design.solver)

    def grade(self, id: int) -> str:
        """Give the verdict in a word, which is empty if there is none."""
        return check.grade.value if (check := self.checked(id)) else ""


def _warnings(run: Run) -> list[str]:
    """Return the run's warnings, with the limits that the nearest design breaks as a list."""
    if run.front or not run.evaluations or not (broken := run.nearest_to_the_limits.broken_limits):
        return run.warnings
    joined, listed = "; ".join(broken), "\n• ".join(["", *broken])
    return [each.replace(f", {joined}", f":{listed}") for each in run.warnings]


def prepare(shapes: Iterable[Evaluation]) -> None:
    """Fill each one's cache of figures and broken limits, so that a window need not wait."""
    for shape in shapes:
        _ = shape.broken_limits, shape.failure or shape.thermal_notes
        for metric in shape.evaluator.shown_figures.values():
            shape.value(metric)


def same_objectives(one: Run, other: Run) -> bool:
    """Tell whether both improve the same things in the same flows, by whatever names."""

    def terms(run: Run) -> list[object]:
        study, found = run.study, list[object]()
        for objective in study.objectives:
            quantity, options = objective.metric
            conditions = [study.condition(name) for name in options.conditions]
            weights = np.array(options.weights or [1.0] * len(conditions))
            flows = [each.model_copy(update={"name": ""}) for each in conditions]
            shares = (weights / weights.sum()).round(9).tolist()
            planform = study.wing and [(x.y, x.chord) for x in study.wing.stations]
            setting = {
                Needs.CONDITIONS: study.flap if any(each.flap for each in conditions) else None,
                Needs.HANDLING: np.nan_to_num(np.array(handling_flow(study))).tolist(),
                Needs.FLIGHT: (study.aircraft, study.flap, planform),
            }.get(quantity.needs)
            rest = options._replace(conditions=(), weights=())
            found.append((quantity, rest, setting, list(zip(flows, shares, strict=True))))
        return found

    return terms(one) == terms(other)
