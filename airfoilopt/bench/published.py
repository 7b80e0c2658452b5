"""The papers' mean hypervolumes over 30 runs, from the table beside this file."""

import csv
from dataclasses import dataclass
from functools import cache
from importlib.resources import files


@dataclass(frozen=True)
class Published:
    source: str
    problem: str
    algorithm: str
    evaluations: int
    mean: float
    deviation: float


@cache
def published_figures() -> tuple[Published, ...]:
    lines = (files(__package__) / "published.csv").read_text(encoding="utf-8").splitlines()
    return tuple(
        Published(source, problem, algorithm, int(evaluations), float(mean), float(deviation))
        for source, problem, algorithm, evaluations, mean, deviation in csv.reader(lines[1:])
    )


def published_figure(problem: str, algorithm: str, evaluations: int) -> Published | None:
    wanted = (problem, algorithm, evaluations)
    figures = published_figures()
    return next((f for f in figures if (f.problem, f.algorithm, f.evaluations) == wanted), None)
