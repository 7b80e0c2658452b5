"""Existing airfoils on a study, side by side: those named, or the best of the whole database."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from airfoilopt.analysis.rivals import rivals_of
from airfoilopt.arguments import checked
from airfoilopt.errors import InputError
from airfoilopt.geometry.airfoil import Airfoil
from airfoilopt.geometry.reading import read_airfoil
from airfoilopt.problem.evaluator import Evaluator
from airfoilopt.problem.resolving import for_rating, resolve, with_chosen_start
from airfoilopt.problem.screening import Progress, Ranked, rate_database, rate_each
from airfoilopt.runs.checks import Rival
from airfoilopt.runs.folder import Header
from airfoilopt.runs.results import empty_run
from airfoilopt.solver_choice import mach_warnings, solver_for
from airfoilopt.study.loading import load_study
from airfoilopt.study.model import Study
from airfoilopt.text import one_line
from solvers.interface import Solver

MOST_RATED = 200


@dataclass(frozen=True)
class Ranking:
    """Rated airfoils, best first.

    results: those within the limits first, each lot by the study's first objective.
    screened: how many of the database they were chosen from; zero if they were named.
    rival: what a run of an aircraft's study is measured against, if the database was screened.
    """

    results: tuple[Ranked, ...]
    solver: str
    screened: int
    warnings: tuple[str, ...]
    rival: Rival | None = None

    @property
    def rival_words(self) -> str:
        """A sentence on the rival, which need not be the winner; empty if none was sought."""
        if not (rival := self.rival):
            return ""
        if not rival.name:
            return (
                f"No existing section was found that {'beats the start and ' * rival.is_start}"
                "keeps a run's limits, so a run is measured against its start alone."
            )
        return (
            f"A run is measured against {'the start, ' * rival.is_start}{one_line(rival.name)}: "
            "the best that keeps a run's default limits too."
        )


@checked
def rate(
    study: Study | str | Path,
    airfoils: Iterable[Airfoil | str | Path] = (),
    *,
    top: int | None = None,
    solver: Solver | str | None = None,
    workers: int | None = None,
    progress: Progress | None = None,
) -> Ranking:
    """Rate the airfoils with the study's solver; or, with none, the database's leaders.

    `top` is how many to give. `progress` is told the stage, how much of it is done, and of how
    much; it may raise to stop the work.
    """
    study = study if isinstance(study, Study) else load_study(study)
    if top is not None and not 1 <= top <= MOST_RATED:
        raise InputError(f"top: must be from 1 to {MOST_RATED}, not {top}")
    given = [airfoils] if isinstance(airfoils, Airfoil | str | Path) else list(airfoils)
    named = [(a.name, a) if isinstance(a, Airfoil) else (str(a), read_airfoil(a)) for a in given]
    warnings = [f"{one_line(name)}: {text}" for name, each in named for text in each.warnings]
    tell = progress or (lambda *_: None)
    workers = study.search.workers if workers is None else workers
    with solver_for(solver or study.search.solver, workers) as (chosen, notice):
        warnings += filter(None, [notice])
        warnings += mach_warnings(chosen, (each.mach for each in study.conditions))
        study = with_chosen_start(study, chosen) if study.wing else study
        evaluator = Evaluator(for_rating(study, chosen))
        if named:
            results, screened = rate_each(evaluator, chosen, named, partial(tell, "Solving")), 0
        else:
            results, screened = rate_database(evaluator, chosen, top or 0, tell)
            # A run would start from this winner, unless `top` has brought in more leaders.
            if study.start_is_open and len(results) > (top or 0) and results[0].feasible:
                study = study.starting_from(results[0].airfoil)
        rival = _rival_of_a_run(study, chosen, tell) if screened and study.aircraft else None
    if not any(each.feasible for each in results):
        warnings.append("none of these keeps all of the study's limits")
    return Ranking(tuple(results[:top]), chosen.name, screened, tuple(warnings), rival)


def _rival_of_a_run(study: Study, solver: Solver, progress: Progress) -> Rival | None:
    try:
        run = empty_run(Header(*resolve(study, solver), solver.version))
    except InputError:  # no run could begin
        return None
    return rivals_of(run.header.stated, run.start, run.baseline, solver, progress)[0]
