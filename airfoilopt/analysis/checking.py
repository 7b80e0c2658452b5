"""Evaluating designs and their start in the scenarios of a verdict, and choosing one by that."""

from collections.abc import Callable, Collection, Mapping, Sequence
from contextlib import closing
from dataclasses import replace

import numpy as np

from airfoilopt.analysis.accuracy import most_forgiving, with_accuracy
from airfoilopt.analysis.findings import PANELS, gains_over
from airfoilopt.analysis.rivals import with_rival
from airfoilopt.analysis.verdict import Grade, Verdict, candidates, verdict_of
from airfoilopt.arrays import Floats
from airfoilopt.flight.handling import USABLE_SHARE
from airfoilopt.problem.evaluation import Design, Evaluation, evaluate
from airfoilopt.problem.evaluator import Evaluator, in_parallel
from airfoilopt.problem.scenarios import MOST_OF_A_GAIN, NOMINAL, Scenario, closer_looks, off_design
from airfoilopt.problem.screening import ESTIMATE_ERROR
from airfoilopt.problem.sweeps import Settings
from airfoilopt.quantities.polars import AS_DESIGNED
from airfoilopt.runs.checks import Outcome, Outcomes, SolverChecks, design_key
from airfoilopt.runs.results import Run
from airfoilopt.solver_choice import SOLVERS, open_solver
from solvers.interface import Solver, SolverError
from solvers.xfoil.executable import HOW_TO_GET

_MOST_CHECKS = 4  # in search of a design to recommend

Progress = Callable[[int, int], None]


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

    def unknown(shape: Evaluation) -> list[Scenario]:
        wanted = usual + closer * (shape in closely)
        return [each for each in wanted if each.name not in known.get(design_key(shape), ())]

    missing = {shape: scenarios for shape in shapes if (scenarios := unknown(shape))}

    def work(shape: Evaluation) -> list[Evaluation]:
        # The rough and the calm air of the study as designed are scenarios of their own too.
        same = [Settings()]
        with solver.remembering():
            return [evaluate(evaluators[x], solver, shape.geometry, same) for x in missing[shape]]

    found, tell = dict[Evaluation, list[Evaluation]](), progress or (lambda *_: None)
    try:
        tell(len(shapes) - len(missing), len(shapes))
        with closing(in_parallel(solver, work, waiting := list(missing))) as done:
            for place, evaluations in done:
                found[waiting[place]] = evaluations
                tell(len(shapes) - len(missing) + len(found), len(shapes))
    finally:
        if run.start in found or run.start not in missing:
            whole = [(shape, x) for shape in missing for x in found.get(shape, ())]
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
    run = with_rival(run, workers)
    solver, designs = solver or run.solver, candidates(run)
    expected = _expected_gains(run, designs) if designs else np.empty((0, 1, 1))
    margins = np.nan_to_num(expected, nan=-1.0).min(axis=(1, 2))
    if run.study.has_spread:
        margins = np.fmin(margins, [_margin_in_each_air(run, design) for design in designs])
    # Those that should hold come first and those that cannot come last, each in their own order.
    order = np.argsort(-margins.clip(-ESTIMATE_ERROR, 0), kind="stable").tolist()
    if holding := [designs[row] for row in order if margins[row] >= 0]:
        run, first = most_forgiving(run, holding)
        order.sort(key=lambda row: designs[row] != first)
    for tries, row in enumerate(order[:_MOST_CHECKS]):
        if tries and margins[row] < (0 if run.recommended else -ESTIMATE_ERROR):
            break
        if not is_checked(run, designs[row], solver):
            with open_checker(solver, workers) as checker:
                run = with_checks(run, [designs[row]], checker, progress=progress)
        if (verdict := verdict_of(run, designs[row])) and _shortfall(verdict) == 0:
            break
    run = _with_choice(run, run.checks.solvers)
    return with_accuracy(run, [run.recommended])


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
    run: Run, known: Mapping[str, Outcomes], found: Sequence[tuple[Evaluation, Evaluation]]
) -> dict[str, Outcomes]:
    """Return the known outcomes with those found. The start's go first: they move the targets."""
    outcomes = {key: dict(own) for key, own in known.items()}
    start = outcomes.setdefault(design_key(run.start), {})
    for shape, evaluation in found:
        scenario = evaluation.evaluator.scenario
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
        early.wing.lifts = performance.wing.lifts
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
    of_base, *settings = (Settings() for _ in range(1 + len(designs)))
    for scenario in (NOMINAL, *off_design(run.study)):
        evaluator = Evaluator(run.study, scenario)
        start = evaluator.estimate(base, [of_base])
        figures = {key: float(each.value(start)[0]) for key, each in evaluator.figures.items()}
        as_designed = as_designed or figures
        evaluator = evaluator.with_moved_targets(as_designed, figures)
        (starts,), own = map(evaluator.objectives, (start, evaluator.estimate(shapes, settings)))
        estimated.append([gains_over(run.study, each, starts.tolist()) for each in own.tolist()])
    bases = [each.objectives for each in run.starts]
    recorded = np.array([gains_over(run.study, each.objectives, *bases) for each in designs])
    return np.swapaxes(recorded + estimated - estimated[0], 0, 1)
