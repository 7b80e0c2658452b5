"""A run's rival is the best existing section, which its designs are measured against."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from itertools import compress

import numpy as np

from airfoilopt.geometry.airfoil import Airfoil
from airfoilopt.geometry.reading import database, read_airfoil
from airfoilopt.problem import screening
from airfoilopt.problem.defaults import with_start_values
from airfoilopt.problem.evaluation import Evaluation
from airfoilopt.problem.evaluator import Evaluator
from airfoilopt.problem.scenarios import NOMINAL
from airfoilopt.problem.screening import Ranked, leaders, merits, misfit, rate_database, rate_each
from airfoilopt.quantities.quantity import Needs
from airfoilopt.quantities.table import QUANTITIES
from airfoilopt.runs.checks import Rival
from airfoilopt.runs.results import Run
from airfoilopt.solver_choice import open_solver
from airfoilopt.study.constraints import Constraints
from airfoilopt.study.model import Study
from airfoilopt.study.schema import validated
from solvers.interface import Solver

# How many of the database's leaders are solved: within the limits, and whatever the limits.
_RIVALS, _RIVALS_OF_A_WING = (3, 2), (1, 1)
# These defaults keep a search from waves, hooks and odd families. A file's noise breaks the first
# two, and no one section from root to tip was chosen for the last two.
_FOR_A_SEARCH = ("reversals", "trailing_edge_curvature", "tip_margin", "family_difference")
# Of a default limit. A search can come right up to the start's figure, and no existing section can.
_LEEWAY = 0.01
_SAME = 1e-3  # of an objective: the database has the start too, under its own name

Named = list[tuple[str, Airfoil]]


def best_existing(
    run: Run, workers: int | None = None, progress: screening.Progress = lambda *_: None
) -> Ranked | None:
    """Solve the database's best section within the limits, or else the nearest to them.

    Return None if the start is known to be that section, or if no section flies the study.
    """
    known, files = with_rival(run, workers).checks.rival, database.files()
    if run.study.shape.best_of_database or (known and (known.is_start or known.name not in files)):
        return None
    evaluator = _for_existing_sections(run.header.stated, run.start)
    with open_solver(run.solver, workers)[0] as solver:
        if known and known.name:
            found = rate_each(evaluator, solver, [(known.name, read_airfoil(files[known.name]))])
        else:
            found, _ = rate_database(evaluator, solver, progress=progress)
    return found[0] if found and not found[0].failure else None


def _for_existing_sections(study: Study, start: Evaluation, leeway: float = _LEEWAY) -> Evaluator:
    """Judge by the limits that designs are held to, less the defaults that only a search needs."""
    resolved = start.evaluator.study
    stated = with_start_values(study, start).constraints.model_dump()
    tables = {
        key: each if key in stated else _eased(each, leeway)
        for key, each in resolved.constraints.model_dump().items()
        if key not in _FOR_A_SEARCH
    }
    tables |= {key: each for key, each in stated.items() if key in _FOR_A_SEARCH}
    return Evaluator(resolved.model_copy(update={"constraints": validated(Constraints, tables)}))


def _eased(bounds: Mapping[str, object], leeway: float) -> dict[str, object]:
    signs = {"min": -1, "max": 1}
    return {
        end: x + signs[end] * leeway * abs(x) if isinstance(x, float) else x
        for end, x in bounds.items()
    }


def with_rival(run: Run, workers: int | None) -> Run:
    """Record the existing sections that an aircraft's designs are measured against, if unknown."""
    if run.checks.rival or not (run.study.aircraft and run.front):
        return run
    with open_solver(run.solver, workers)[0] as solver:
        rival, outsider = rivals_of(run.header.stated, run.start, run.baseline, solver)
    return run.with_checks(run.checks.model_copy(update={"rival": rival, "outsider": outsider}))


def rivals_of(
    stated: Study,
    start: Evaluation,
    baseline: Evaluation,
    solver: Solver,
    progress: screening.Progress = lambda *_: None,
) -> tuple[Rival, Rival | None]:
    """Return the best existing section within a run's limits, and any better one outside them."""
    study = start.evaluator.study
    evaluator, exact = (_for_existing_sections(stated, start, x) for x in (_LEEWAY, 0))
    sections = [Rival.of(study.start_name, baseline.judged_by(exact), is_start=True)]
    # Its smooth fit may miss a limit that follows it by a hair.
    if is_within := start.judged_by(exact).feasible:
        sections = [sections[0].model_copy(update={"broken_limits": []})]
    if study.shapes:
        named, _ = leaders(evaluator, *(_RIVALS_OF_A_WING if study.wing else _RIVALS), progress)
        within, outside = _worth_solving(evaluator, named, baseline if is_within else None)
        tell = partial(progress, "Solving")
        # Handling is a third of the work, and matters only to one that keeps the other limits.
        flown = rate_each(_without_handling(evaluator), solver, outside, tell)
        keeping = {x.name for x in flown if x.feasible}
        within += [(name, airfoil) for name, airfoil in outside if name in keeping]
        # One that is outside the limits is told of with the bounds that designs have.
        sections += [
            Rival.of(x.name, x if x.feasible else Ranked(x.name, x.judged_by(exact)))
            for x in rate_each(evaluator, solver, within, tell)
        ]
        sections += [
            Rival.of(x.name, Ranked(x.name, x.judged_by(_without_handling(exact))))
            for x in flown
            if not x.feasible
        ]

    def merit(section: Rival) -> float:
        first = section.objectives[0]
        return first - _SAME * abs(first) * section.is_start

    ranked = sorted((x for x in sections if np.isfinite(x.objectives).all()), key=merit)
    rival = next((each for each in ranked if not each.broken_limits), Rival())
    return rival, next((each for each in ranked[:1] if each.broken_limits), None)


def _without_handling(evaluator: Evaluator) -> Evaluator:
    study = evaluator.study
    tables = study.constraints.model_dump()
    handling = {key for key, each in QUANTITIES.items() if each.needs is Needs.HANDLING}
    kept = validated(Constraints, {key: x for key, x in tables.items() if key not in handling})
    return Evaluator(
        study.model_copy(update={"constraints": kept}), replace(NOMINAL, handling=False)
    )


def _worth_solving(
    evaluator: Evaluator, named: Named, start: Evaluation | None
) -> tuple[Named, Named]:
    """Return those that by NeuralFoil's estimate may be the best within the limits, and beyond.

    start: if it keeps the limits.
    """
    shapes = [evaluator.geometry_of(each) for _, each in named]
    designs = list(map(evaluator.estimate, [*shapes, start.geometry] if start else shapes))
    if not designs:
        return [], []
    costs, violations = np.vstack([merits(evaluator, x, evaluator.flow_limits) for x in designs]).T
    within = violations + [misfit(evaluator, each)[0] for each in designs] == 0
    # The network may be wrong about a limit, so only the start is sure to keep them.
    to_beat = np.where(within, costs[-1] if start else np.inf, np.fmin.reduce(costs))
    promising = costs - screening.ESTIMATE_ERROR * np.abs(costs) < to_beat
    return list(compress(named, promising & within)), list(compress(named, promising & ~within))
