"""All that is slow to work out of a run, so that showing it takes no time."""

from collections.abc import Iterable
from functools import cached_property

import numpy as np

from airfoilopt.analysis.verdict import Verdict, unchecked_verdict, verdict_of
from airfoilopt.optimizers.indicators import convergence
from airfoilopt.output.verdict_words import why_none_is_recommended
from airfoilopt.problem.evaluation import START_ID, Design, Evaluation
from airfoilopt.problem.sweeps import handling_flow
from airfoilopt.quantities.quantity import Needs
from airfoilopt.runs.highlights import KNEE, roles, seconds_left
from airfoilopt.runs.results import Run

_NEWEST, _HISTORY_SAMPLES = 5, 100


class Snapshot:
    """A run at one moment. Its front's arrays are in the order of `run.front`.

    front_values: a column for each of the `listed` metrics.
    best: the id of the recommended design, or else of the knee. advice: why none is recommended.
    history: evenly spaced numbers of evaluations, and the hypervolume after each.
    roles: by id, such as "recommended" or "best sink". newest: the outlines of the latest designs.
    """

    def __init__(self, run: Run) -> None:
        self.run, evaluator, batch = run, run.evaluator, run.record.batch
        self.front_ids = ids = np.array([design.id for design in run.front], dtype=int)
        self.listed, rows = evaluator.headline_metrics, np.searchsorted(run.ids, ids)
        front = evaluator.performance(evaluator.space.geometry(batch.values[rows]), {})
        values = [
            m.value(front) if m.quantity.needs is Needs.SHAPE else [x.value(m) for x in run.front]
            for m in (self.listed if run.front else ())
        ]
        self.front_values = np.array(values).reshape(len(self.listed), len(ids)).T
        self.front_objectives, self.front_outlines = run.objectives[rows], front.sections.outlines()
        solved = np.flatnonzero(np.isfinite(run.objectives).all(axis=1))
        newest, *_ = evaluator.space.geometry(batch.values[solved[-_NEWEST:]]).sections.values()
        within = np.where(run.feasible[:, None], run.objectives, np.nan)
        plain = {KNEE: "" if run.recommended else "compromise"}
        self.roles = {START_ID: "start"} | {
            design.id: role
            for design, names in roles(run).items()
            if (role := ", ".join(filter(None, (plain.get(name, name) for name in names))))
        }
        checks = {each.id: verdict_of(run, each) for each in run.front if run.checks.solvers}
        # Asking for a grade works it out now, and the verdict keeps it.
        self.front_checks = {id: each for id, each in checks.items() if each and each.grade}
        self.best = best.id if (best := run.recommended or run.knee) else None
        self.advice = why_none_is_recommended(run) if run.front and not run.recommended else ""
        self.newest = newest.outlines()
        self.history = convergence(within, run.reference, _HISTORY_SAMPLES)
        self.seconds_left, self.warnings = seconds_left(run), _warnings(run)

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
