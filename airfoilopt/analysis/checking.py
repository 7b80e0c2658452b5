"""Evaluating designs and their start in the scenarios of a verdict, and choosing one by that."""

from collections import Counter
from collections.abc import Callable, Collection, Mapping, Sequence
from contextlib import closing
from dataclasses import replace
from functools import partial

import numpy as np

from airfoilopt.analysis.accuracy import most_forgiving, with_accuracy
from airfoilopt.analysis.findings import MOST_OF_A_GAIN, PANELS, gains_over
from airfoilopt.analysis.verdict import Grade, Verdict, candidates, verdict_of
from airfoilopt.arrays import Floats
from airfoilopt.flight.handling import USABLE_SHARE
from airfoilopt.geometry.reading import database, read_airfoil
from airfoilopt.problem import screening
from airfoilopt.problem.defaults import with_start_values
from airfoilopt.problem.evaluation import Design, Evaluation, evaluate
from airfoilopt.problem.evaluator import Evaluator, in_parallel
from airfoilopt.problem.scenarios import NOMINAL, Scenario, closer_looks, off_design
from airfoilopt.problem.screening import Ranked, leaders, rate_database, rate_each
from airfoilopt.quantities.polars import AS_DESIGNED
from airfoilopt.runs.checks import Outcome, Outcomes, Rival, SolverChecks, design_key
from airfoilopt.runs.results import Run
from airfoilopt.solver_choice import SOLVERS, open_solver
from airfoilopt.study.constraints import Constraints
from airfoilopt.study.model import Study
from airfoilopt.study.schema import validated
from solvers.interface import Solver, SolverError
from solvers.xfoil.executable import HOW_TO_GET

_MOST_CHECKS = 4  # in search of a design to recommend
# As a share of an objective. A design that is expected to lose more off design is not worth a try.
_ESTIMATE_ERROR = 0.02
# How many of the database's leaders are solved: within the limits, and whatever the limits.
_RIVALS, _RIVALS_OF_A_WING = (3, 2), (1, 1)
# These defaults keep a search from waves, hooks and odd families. A file's noise breaks the first
# two, and no one section from root to tip was chosen for the last two.
_FOR_A_SEARCH = ("reversals", "trailing_edge_curvature", "tip_margin", "family_difference")
# Of a default limit. A search can come right up to the start's figure, and no existing section can.
_LEEWAY = 0.01
_SAME = 1e-3  # of an objective: the database has the start too, under its own name

Progress = Callable[[int, int], None]
_Job = tuple[Evaluation, Scenario]


def open_checker(solver: str, workers: int | None = None) -> Solver:
    """Open XFOIL at the checks' finer panelling, or NeuralFoil, or for "auto" whichever works."""
    return open_solver(solver, workers, PANELS)[0]


def can_check(run: Run, solver: str) -> bool:
    """Tell whether that solver may check the run: an estimate is no check of XFOIL's figures."""
    return solver == run.solver or not SOLVERS[solver].is_estimate


def is_checked(run: Run, design: Design, solver: str) -> bool:
    """Tell whether the design has a check by that solver, or by a better one."""
    known = verdict_of(run, design)
    return bool(known and (known.solver == solver or not known.is_estimate))


def with_checks(
    run: Run,
    designs: Sequence[Design],
    solver: Solver,
    *,
    thorough: Collection[Design] = (),
    progress: Progress | None = None,
) -> Run:
    """Return the run with a check of each design, solving only what is not stored.

    thorough: those of them whose handling, nearby polar and building errors are wanted too.
    progress: is told how many shapes are done, and of how many. It may raise to stop the work;
        what is done by then is kept.
    """
    run.require_todays_model("check it")
    if not can_check(run, solver.name):
        raise SolverError(f"only XFOIL can check a run by XFOIL. {HOW_TO_GET}")
    usual, closer = [NOMINAL, *off_design(run.study)], closer_looks(run.study)
    evaluators = {scenario: Evaluator(run.study, scenario) for scenario in usual + closer}
    stored = run.refreshed().checks.solvers.get(solver.name)
    known = stored.designs if stored and stored.version == solver.version else {}
    shapes = [*run.starts, *(design for design in designs if design != run.start)]
    closely = [run.baseline, *thorough] if thorough else []
    jobs = [
        (shape, scenario)
        for shape in shapes
        for scenario in usual + closer * (shape in closely)
        if scenario.name not in known.get(design_key(shape), ())
    ]

    def work(job: _Job) -> Evaluation:
        return evaluate(evaluators[job[1]], solver, job[0].geometry)

    waiting, found = Counter(shape for shape, _ in jobs), dict[_Job, Evaluation]()
    tell = progress or (lambda *_: None)
    try:
        tell(len(shapes) - len(waiting), len(shapes))
        # The rough and the calm air of the study as designed are scenarios of their own too.
        with solver.remembering(), closing(in_parallel(solver, work, jobs)) as done:
            for place, evaluation in done:
                found[jobs[place]], shape = evaluation, jobs[place][0]
                waiting[shape] -= 1
                if not waiting[shape]:
                    tell(len(shapes) - len(+waiting), len(shapes))
    finally:
        if not waiting[run.start]:
            whole = {job: found[job] for job in jobs if not waiting[job[0]]}
            own = SolverChecks(version=solver.version, designs=_with_outcomes(run, known, whole))
            run = _with_choice(run, run.refreshed().checks.solvers | {solver.name: own})
    return with_accuracy(run, [*thorough, run.recommended]) if thorough else run


def with_recommendation(
    run: Run,
    workers: int | None = None,
    solver: str | None = None,
    progress: Progress | None = None,
) -> Run:
    """Check candidates until one holds or a few have not. NeuralFoil says which to try."""
    run = _with_rival(run, workers)
    solver, designs = solver or run.solver, candidates(run)
    expected = _expected_gains(run, designs) if designs else np.empty((0, 1, 1))
    margins = np.nan_to_num(expected, nan=-1.0).min(axis=(1, 2))
    if run.study.has_spread:
        margins = np.fmin(margins, [_margin_in_each_air(run, design) for design in designs])
    # Those that should hold come first and those that cannot come last, each in their own order.
    order = np.argsort(-margins.clip(-_ESTIMATE_ERROR, 0), kind="stable").tolist()
    if holding := [designs[row] for row in order if margins[row] >= 0]:
        run, first = most_forgiving(run, holding)
        order.sort(key=lambda row: designs[row] != first)
    for tries, row in enumerate(order[:_MOST_CHECKS]):
        if tries and margins[row] < (0 if run.recommended else -_ESTIMATE_ERROR):
            break
        if not is_checked(run, designs[row], solver):
            with open_checker(solver, workers) as checker:
                run = with_checks(run, [designs[row]], checker, progress=progress)
        if (verdict := verdict_of(run, designs[row])) and _shortfall(verdict) == 0:
            break
    run = _with_choice(run, run.checks.solvers)
    return with_accuracy(run, [run.recommended])


def best_existing(
    run: Run, workers: int | None = None, progress: screening.Progress = lambda *_: None
) -> Ranked | None:
    """Solve the database's best section within the limits, or else the nearest to them.

    Return None if the start is known to be that section, or if no section flies the study.
    """
    known, files = _with_rival(run, workers).checks.rival, database.files()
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
    resolved, stated = (
        start.evaluator.study,
        with_start_values(study, start).constraints.model_dump(),
    )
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


def _with_rival(run: Run, workers: int | None) -> Run:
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
    if start.judged_by(exact).feasible:  # its smooth fit may miss a limit that follows it by a hair
        sections = [sections[0].model_copy(update={"broken_limits": []})]
    if study.shapes:
        named, _ = leaders(evaluator, *(_RIVALS_OF_A_WING if study.wing else _RIVALS), progress)
        # One that is outside the limits is told of with the bounds that designs have.
        sections += [
            Rival.of(x.name, x if x.feasible else Ranked(x.name, x.judged_by(exact)))
            for x in rate_each(evaluator, solver, named, partial(progress, "Solving"))
        ]

    def merit(section: Rival) -> float:
        first = section.objectives[0]
        return first - _SAME * abs(first) * section.is_start

    ranked = sorted((x for x in sections if np.isfinite(x.objectives).all()), key=merit)
    rival = next((each for each in ranked if not each.broken_limits), Rival())
    return rival, next((each for each in ranked[:1] if each.broken_limits), None)


def _margin_in_each_air(run: Run, design: Design) -> float:
    """Return by how much its gains in rough and in calm air exceed half of those in both."""
    own, base = (run.evaluator.objectives_by_air(x.performance) for x in (design, run.baseline))
    gains = [gains_over(run.study, own[air][0].tolist(), base[air][0].tolist()) for air in own]
    return float(np.min(np.subtract(gains[1:], MOST_OF_A_GAIN * np.array(gains[0]))))


def _shortfall(verdict: Verdict) -> int:
    """Return 0 for a design to recommend, 1 for one that will do, and 2 for any other."""
    if verdict.grade is not Grade.BETTER:
        return 2
    return int(verdict.run.study.has_spread and any(verdict.find_halved_gains()))


def _with_choice(run: Run, solvers: dict[str, SolverChecks]) -> Run:
    """Return the run with these checks, and the recommended design that follows from them."""
    checks = run.checks.model_copy(update={"solvers": solvers})
    verdicts = filter(None, (verdict_of(run, design, checks) for design in candidates(run)))
    shortfalls = {x.design: _shortfall(x) for x in verdicts if isinstance(x.design, Design)}
    least, chosen = min([1, *shortfalls.values()]), None
    if best := [design for design, each in shortfalls.items() if each == least]:
        run, design = most_forgiving(run, best)
        chosen = design_key(design)
    checks = run.checks.model_copy(update={"solvers": solvers, "recommended": chosen})
    unchanged = checks.model_dump_json() == run.checks.model_dump_json()  # NaN equals NaN in it
    return run if unchanged else run.with_checks(checks)


def _with_outcomes(
    run: Run, known: Mapping[str, Outcomes], found: Mapping[_Job, Evaluation]
) -> dict[str, Outcomes]:
    """Return the known outcomes with those found. The start's go first: they move the targets."""
    outcomes = {key: dict(own) for key, own in known.items()}
    start = outcomes.setdefault(design_key(run.start), {})
    for (shape, scenario), evaluation in found.items():
        if scenario in off_design(run.study):
            there = start.get(scenario.name) or evaluation
            moved = evaluation.evaluator.with_moved_targets(
                start[AS_DESIGNED].figures, there.figures
            )
            evaluation = evaluation.judged_by(moved)
        outcome = Outcome.of(evaluation)
        if scenario is NOMINAL and run.study.aircraft and shape not in run.starts:
            base = outcomes.get(design_key(run.baseline), start)[AS_DESIGNED]
            early = _stalling_early(evaluation, base)
            outcome = outcome.model_copy(update={"stalling_early": early})
        outcomes.setdefault(design_key(shape), {})[scenario.name] = outcome
    return outcomes


def _stalling_early(evaluation: Evaluation, base: Outcome) -> list[tuple[float, ...]]:
    """Return its objectives with half of its lead in greatest lift, and with none."""
    performance, found = evaluation.performance, []
    stall = "expected_cl_max" if performance.expects_stall else "cl_max"
    lead = evaluation.figures[stall] - base.figures[stall]
    for lost in (lead / 2, lead) if lead > 0 else ():
        early = replace(performance)
        early.wing.max_usable_cl = (
            performance.wing.max_usable_cl - USABLE_SHARE * lost * early.wing.size
        )
        found.append(tuple(evaluation.evaluator.objectives(early)[0].tolist()))
    return found


def _expected_gains(run: Run, designs: Sequence[Design]) -> Floats:
    """Return the run's gains in each scenario, (N, scenarios, k), moved as NeuralFoil's are."""
    shapes = run.evaluator.space.geometry(np.vstack([each.batch.values for each in designs]))
    base = run.baseline.geometry
    estimated, as_designed = [], dict[str, float]()
    for scenario in (NOMINAL, *off_design(run.study)):
        evaluator = Evaluator(run.study, scenario)
        start = evaluator.estimate(base)
        figures = {key: float(each.value(start)[0]) for key, each in evaluator.figures.items()}
        as_designed = as_designed or figures
        evaluator = evaluator.with_moved_targets(as_designed, figures)
        (starts,), own = (evaluator.objectives(x) for x in (start, evaluator.estimate(shapes)))
        estimated.append([gains_over(run.study, each, starts.tolist()) for each in own.tolist()])
    bases = [each.objectives for each in run.starts]
    recorded = np.array([gains_over(run.study, each.objectives, *bases) for each in designs])
    return np.swapaxes(recorded + estimated - estimated[0], 0, 1)
