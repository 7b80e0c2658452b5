"""A batch: its plan, and its folder, where a file for each finished run saves doing it again."""

import logging
import os
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path, PurePath
from typing import Literal

from filelock import FileLock, Timeout
from pydantic import BaseModel, ValidationError

from airfoilopt.bench.problems import PROBLEMS, SHORT_RUN
from airfoilopt.bench.trial import Failure, Runner, Score, Success, Trial
from airfoilopt.errors import InputError, suggestion
from airfoilopt.files import check_new, write_all, write_new
from airfoilopt.optimizers.registry import algorithm_name
from airfoilopt.problem.defaults import of_the_shape, with_references
from airfoilopt.runs.results import open_run
from airfoilopt.solver_choice import solver_for, solver_name
from airfoilopt.study.loading import BUILT_IN_STUDIES, load_study, with_search
from airfoilopt.study.model import MAX_EVALUATIONS, Study
from airfoilopt.text import one_line

_RUNS = "bench-runs"  # also what tells a batch's folder from any other

log = logging.getLogger(__name__)
MAX_SEEDS = 1_000


class _RunRecord(BaseModel):
    """A finished run's file. Format 1 has another digest of the study, and older searches."""

    format: Literal[1, 2] = 2
    terms: dict[str, str]
    score: Score


def file_stem(problem: str) -> str:
    """Return a name for a problem's files that every file system takes."""
    return re.sub(r"[^\w-]+", "-", PurePath(problem).stem).lower() or "study"


class Batch:
    """A batch has the scores of those of its trials that are recorded in its folder."""

    def __init__(self, folder: Path, trials: Sequence[Trial]) -> None:
        self._runs, self._warned, self.trials = folder / _RUNS, False, trials
        self.scores = {trial: score for trial in trials if (score := self._read(trial))}
        self.failures: dict[Trial, str] = {}

    def complete(self, runner: Runner, on_end: Callable[[Trial], None]) -> None:
        """Record each missing run as it ends. A failure is not recorded, so it is tried again."""
        if not (missing := [trial for trial in self.trials if trial not in self.scores]):
            return
        with closing(runner(missing)) as results:
            for trial, result in results:
                if isinstance(result, Failure):
                    self.failures[trial] = result.reason
                else:
                    self._write(trial, result)
                    self.scores[trial] = result.score
                on_end(trial)

    def _read(self, trial: Trial) -> Score | None:
        """Return the run's score, or None if it is still to do."""
        path = self._path(trial).with_suffix(".json")
        shown = one_line(str(path))
        try:
            record = _RunRecord.model_validate_json(path.read_bytes())
        except FileNotFoundError:
            return None
        except ValidationError as error:
            raise InputError(
                f"{shown} is damaged, or from a newer version: delete it to do that run again"
            ) from error
        terms = trial.terms()
        if record.format == 1 and trial.study and _searched(path.with_suffix(""), trial.study):
            del terms["study"]
        for term, value in terms.items():
            if record.terms.get(term) != value:
                raise InputError(
                    f"{shown} is a run with another {term} ({record.terms.get(term)}, not {value}):"
                    " choose another folder"
                )
        if record.format == 1 and not self._warned:
            self._warned = True
            log.warning("the batch holds runs of an earlier release, whose searches may differ")
        return record.score

    def _write(self, trial: Trial, success: Success) -> None:
        """Write the run's files and then its score, so that a run with a score is whole."""
        path = self._path(trial)
        write_all(
            {path / PurePath(name).name: x for name, x in success.files.items()}, overwrite=True
        )
        record = _RunRecord(terms=trial.terms(), score=success.score)
        write_new(path.with_suffix(".json"), record.model_dump_json(), overwrite=True)

    def _path(self, trial: Trial) -> Path:
        return self._runs / file_stem(trial.problem) / trial.algorithm / f"seed-{trial.seed}"


def _searched(run_folder: Path, study: Study) -> bool:
    """Tell whether the run in the folder is one of this study."""
    run = open_run(run_folder)
    wanted = with_references(of_the_shape(study), run.start)
    return wanted.model_dump(exclude={"search"}) == run.study.model_dump(exclude={"search"})


@contextmanager
def open_batch(folder: Path, trials: Sequence[Trial]) -> Iterator[Batch]:
    """Open a new, empty or earlier batch's folder, and close it to other batches meanwhile."""
    shown = one_line(str(folder))
    check_new(lock := folder / _RUNS / ".lock", overwrite=True)
    if folder.is_dir() and not (folder / _RUNS).is_dir() and any(folder.iterdir()):
        raise InputError(f"{shown} holds other files than a batch's: choose a new or empty folder")
    (folder / _RUNS).mkdir(parents=True, exist_ok=True)
    try:
        with FileLock(lock, blocking=False):
            yield Batch(folder, trials)
    except Timeout as error:
        raise InputError(f"another batch is running in {shown}") from error


def plan(
    problems: Sequence[str],
    algorithms: Sequence[str],
    seeds: int,
    evaluations: int | None = None,
    solver: str | None = None,
) -> list[Trial]:
    """List every run, seed by seed, so that a batch cut short has some runs of each kind."""
    _check_count("--seeds", seeds, MAX_SEEDS)
    if evaluations is not None:
        _check_count("--evaluations", evaluations, MAX_EVALUATIONS)
    algorithms = list(dict.fromkeys(map(algorithm_name, algorithms)))
    solver = solver and solver_name(solver)
    studies = dict(map(_look_up, problems))
    for option, names in (("--problems", studies), ("--algorithms", algorithms)):
        if not names:
            raise InputError(f"{option}: name at least one")
    _check_distinct(list(studies))

    budgets = {name: evaluations or _budget(name, studies[name], algorithms) for name in studies}
    solvers = {name: solver or study.search.solver for name, study in studies.items() if study}
    if "auto" in solvers.values():  # settled once, so that every machine uses the same
        with solver_for("auto", workers=1) as (best, notice):
            solvers = {name: best.name if x == "auto" else x for name, x in solvers.items()}
        if notice:
            log.warning("%s", notice)
    return [
        Trial(name, algorithm, seed, budgets[name], study, solvers.get(name))
        for seed in range(seeds)
        for name, study in studies.items()
        for algorithm in algorithms
    ]


def _check_count(option: str, count: int, most: int) -> None:
    if not 1 <= count <= most:
        raise InputError(f"{option}: must be from 1 to {most}, not {count}")


def _look_up(given: str) -> tuple[str, Study | None]:
    """Return the name to show, and the study unless it is a test problem."""
    name = given.lower()
    if name in PROBLEMS:
        return name, None
    is_file = os.path.isfile(given)  # noqa: PTH113  (pathlib's raises for an overlong name)
    if not is_file and name in BUILT_IN_STUDIES:
        return name, load_study(name)
    if not is_file and Path(given).stem == given:
        hint = suggestion(given, [*PROBLEMS, *BUILT_IN_STUDIES])
        raise InputError(f"unknown problem {given!r}: {hint}, or a study's TOML file")
    study = load_study(given)
    if not study.start_is_open:  # an open one has no shape until a run has rated the database
        of_the_shape(study)  # what it refuses would fail every run
    return given, study


def _check_distinct(problems: list[str]) -> None:
    first: dict[str, str] = {}
    for problem in problems:
        if (other := first.setdefault(file_stem(problem), problem)) != problem:
            raise InputError(
                f"--problems: the results of {other!r} and {problem!r} would have one name:"
                " rename a file"
            )


def _budget(name: str, study: Study | None, algorithms: Sequence[str]) -> int:
    """Choose one budget for all algorithms. The thesis gives those with a model far less."""
    if study:
        return max(with_search(study, algorithm=each).budget for each in algorithms)
    return SHORT_RUN if any("rbf" in each for each in algorithms) else PROBLEMS[name]().evaluations
