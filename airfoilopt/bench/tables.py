"""The algorithms' results are set beside each other and the papers', in tables and pictures."""

import csv
import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from importlib.resources import files
from math import comb
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from scipy.stats import PermutationMethod, mannwhitneyu

from airfoilopt.bench.batch import file_stem
from airfoilopt.bench.problems import PROBLEMS
from airfoilopt.bench.trial import Score, Trial
from airfoilopt.files import write_all
from airfoilopt.geometry.writing import csv_text
from airfoilopt.optimizers.indicators import coverage, igd, spacing
from airfoilopt.output.plots.front import convergence_figure
from airfoilopt.output.plots.style import picture
from airfoilopt.solver_choice import SOLVER_TITLES, estimates
from airfoilopt.study.loading import load_study
from airfoilopt.text import one_line

Row = dict[str, Any]

_HEADINGS = ("algorithm", "runs", "hypervolume", "p", "last population", "published")
_KEY = """\
Hypervolumes are given as mean (deviation); the first is of all designs evaluated.
p: rank-sum test of that against the algorithm with the highest mean.
The papers score the last population, where the algorithm has one.
"""


class PublishedFigure(NamedTuple):
    """A paper's mean hypervolume over 30 runs, from published.csv."""

    source: str
    problem: str
    algorithm: str
    evaluations: int
    mean: float
    deviation: float


@cache
def published_figures() -> tuple[PublishedFigure, ...]:
    lines = (files(__package__) / "published.csv").read_text(encoding="utf-8").splitlines()
    return tuple(
        PublishedFigure(source, problem, algorithm, int(evaluations), float(mean), float(deviation))
        for source, problem, algorithm, evaluations, mean, deviation in csv.reader(lines[1:])
    )


def published_figure(problem: str, algorithm: str, evaluations: int) -> PublishedFigure | None:
    return next(
        (x for x in published_figures() if x[1:4] == (problem, algorithm, evaluations)), None
    )


def mean(values: Sequence[float]) -> float:
    return float(np.mean(values)) if len(values) else np.nan


def deviation(values: Sequence[float]) -> float:
    return float(np.std(values, ddof=1)) if len(values) > 1 else np.nan


class AlgorithmRuns(NamedTuple):
    """One algorithm's runs on one problem. `scores` holds the finished ones, by seed."""

    trials: list[Trial]
    scores: dict[int, Score]

    @property
    def hypervolumes(self) -> list[float]:
        return [score.hypervolume for score in self.scores.values()]

    @property
    def published(self) -> PublishedFigure | None:
        trial = self.trials[0]
        # A user's own study may bear the built-in one's name.
        if trial.study and (estimates(trial.solver) or trial.study != load_study("glider")):
            return None
        return published_figure(trial.problem, trial.algorithm, trial.evaluations)

    def rank_sum_p(self, other: "AlgorithmRuns") -> float:
        """Return p of Wilcoxon's two-sided test of whether the two sets of hypervolumes differ."""
        ours, theirs = self.hypervolumes, other.hypervolumes
        if other is self or min(len(ours), len(theirs)) < 2:
            return np.nan
        if len({*ours, *theirs}) == 1:
            return 1.0
        # Given ties, SciPy would use a normal approximation, which is too bold for a few runs.
        exact = PermutationMethod()
        few = comb(len(ours) + len(theirs), len(ours)) <= exact.n_resamples
        return float(mannwhitneyu(ours, theirs, method=exact if few else "auto").pvalue)

    def covered_by(self, other: "AlgorithmRuns") -> float:
        """Return the two-set coverage of these fronts by the other's, seed against same seed."""
        shares = [
            coverage(other.scores[seed].front_objectives, score.front_objectives)
            for seed, score in self.scores.items()
            if seed in other.scores and score.front
        ]
        return np.nan if other is self else mean(shares)

    def summary(self, best: "AlgorithmRuns") -> Row:
        last = [score.front_hypervolume for score in self.scores.values() if score.of_population]
        published = self.published
        return {
            **_identity(self.trials[0]),
            "runs": len(self.scores),
            "mean": mean(self.hypervolumes),
            "deviation": deviation(self.hypervolumes),
            "p": self.rank_sum_p(best),
            "covered": self.covered_by(best),
            "population_mean": mean(last),
            "population_deviation": deviation(last),
            "published_mean": published and published.mean,
            "published_deviation": published and published.deviation,
        }


class Comparison:
    """All algorithms' runs on one problem, each with a row of the `summary`.

    trial: the first, whose problem, budget and solver all share.
    references: the runs' reference points: one, unless the machines disagree on a study's start.
    """

    def __init__(self, algorithms: list[AlgorithmRuns]) -> None:
        self.algorithms, self.trial = algorithms, algorithms[0].trials[0]
        self.references = {tuple(x.reference) for each in algorithms for x in each.scores.values()}
        best = max(algorithms, key=lambda each: mean(each.hypervolumes) if each.scores else -1)
        self.summary = [(runs, runs.summary(best)) for runs in algorithms]

    @property
    def caption(self) -> str:
        trial = self.trial
        points = (", ".join(f"{x:g}" for x in each) for each in sorted(self.references))
        parts = [f"{trial.evaluations:,} evaluations", SOLVER_TITLES.get(trial.solver or "")]
        parts += [f"reference point ({each})" for each in points]
        return f"{one_line(trial.problem)}: {', '.join(filter(None, parts))}"


def compare(trials: Sequence[Trial], scores: Mapping[Trial, Score]) -> list[Comparison]:
    groups: dict[str, dict[str, AlgorithmRuns]] = defaultdict(dict)
    for trial in trials:
        runs = groups[trial.problem].setdefault(trial.algorithm, AlgorithmRuns([], {}))
        runs.trials.append(trial)
        if trial in scores:
            runs.scores[trial.seed] = scores[trial]
    return [Comparison([*each.values()]) for each in groups.values()]


def write_results(folder: Path, comparisons: Sequence[Comparison]) -> None:
    contents: dict[str, str | bytes] = {
        "table.txt": table_text(comparisons),
        "summary.csv": records_csv([row for each in comparisons for _, row in each.summary]),
        "runs.csv": records_csv([row for each in comparisons for row in run_rows(each)]),
    }
    for each in comparisons:
        curves = {
            row["algorithm"]: [x.curve for x in runs.scores.values()] for runs, row in each.summary
        }
        if any(curves.values()):
            name = f"convergence-{file_stem(each.trial.problem)}.png"
            contents[name] = picture(convergence_figure(each.caption, curves))
    write_all({folder / name: content for name, content in contents.items()}, overwrite=True)


def table_text(comparisons: Sequence[Comparison]) -> str:
    blocks = []
    for comparison in comparisons:
        rows = [_HEADINGS, *(_cells(row, len(runs.trials)) for runs, row in comparison.summary)]
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        lines = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
        blocks.append("\n".join([comparison.caption, *lines, ""]))
    return "\n".join([*blocks, _KEY])


def json_results(comparisons: Sequence[Comparison]) -> list[Row]:
    """Return the summary's rows, each with a hypervolume for each seed, or None if it failed."""
    return [
        row
        | {"hypervolume": [(x := runs.scores.get(t.seed)) and x.hypervolume for t in runs.trials]}
        for comparison in comparisons
        for runs, row in comparison.summary
    ]


def run_rows(comparison: Comparison) -> Iterator[Row]:
    problem = None if comparison.trial.solver else PROBLEMS[comparison.trial.problem]()
    true_front = problem.true_front() if problem and problem.true_front else None
    for trials, scores in comparison.algorithms:
        for trial in trials:
            x = scores.get(trial.seed)
            yield _identity(trial) | {
                "seed": trial.seed,
                "hypervolume": x and x.hypervolume,
                "population_hypervolume": x.front_hypervolume if x and x.of_population else None,
                "igd": igd(x.front_objectives, true_front)
                if x and true_front is not None
                else None,
                "spacing": x and spacing(x.front_objectives),
            }


def records_csv(rows: Sequence[Mapping[str, object]]) -> str:
    """Write rows that have the same keys, under those keys."""
    return csv_text([rows[0].keys(), *(row.values() for row in rows)])


def _identity(trial: Trial) -> Row:
    return {key: getattr(trial, key) for key in ("problem", "algorithm", "solver", "evaluations")}


def _cells(row: Row, planned: int) -> tuple[str, ...]:
    own, last, published = (
        spread_text(row[f"{of}mean"], row[f"{of}deviation"])
        for of in ("", "population_", "published_")
    )
    done = str(row["runs"]) + f" of {planned}" * (row["runs"] < planned)
    p = "-" if math.isnan(row["p"]) else f"{row['p']:.2g}"
    return row["algorithm"], done, own, p, last, published


def spread_text(average: float | None, spread: float) -> str:
    if average is None or math.isnan(average):
        return "-"
    if math.isnan(spread):
        return f"{average:#.4g}"
    return f"{average:#.4g} ({spread:{'.2g' if spread < 10 else '.0f'}})"
