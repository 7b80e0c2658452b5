"""Existing airfoils are rated on a study, and NeuralFoil picks the database's that are worth it."""

import math
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import replace
from functools import partial

import numpy as np
from threadpoolctl import threadpool_limits

from airfoilopt.arrays import Floats, Indices, Mask
from airfoilopt.geometry import cst
from airfoilopt.geometry.airfoil import Airfoil
from airfoilopt.geometry.catalogue import load_catalogue
from airfoilopt.geometry.designs import ONLY_SECTION
from airfoilopt.geometry.grid import Surfaces
from airfoilopt.geometry.reading import database, read_airfoil
from airfoilopt.problem.evaluation import Evaluation, evaluate
from airfoilopt.problem.evaluator import Evaluator, in_parallel
from airfoilopt.problem.limits import Limit, is_symmetric, worst_excess
from airfoilopt.problem.waviness import is_wavy, smoothed
from airfoilopt.quantities.performance import Performance
from airfoilopt.quantities.quantity import FELT, Needs
from airfoilopt.study.conditions import BEST
from airfoilopt.study.model import Study
from solvers.interface import Solver
from solvers.xfoil.solver import available_cores

# How many leaders are confirmed: NeuralFoil often has close ones in the wrong order, and each costs
# the solver a whole design's work.
_LEADERS = {"flapped aircraft": 5, "sweeps": 8, "points": 20}
# Of the chord. The network sees only a section's fit, so a poor one is another section.
_POOR_FIT = 0.005
_SAME_SHAPE = 3e-4  # the database has some sections under two names
# In each quantity's margins: the solver may find a limit kept that the network finds just broken.
_BENEFIT_OF_DOUBT = 2.0
# As a share of an objective. What the network puts further behind is not worth the solver's time.
ESTIMATE_ERROR = 0.02
_AT_ONCE = 24  # sections in each thread, which bounds the memory
_NEAR_MISS = 0.1  # of a limit on the shape; a section that misses it by more serves another purpose
_SHORTLIST, _OUTSIDERS = 20, 6  # so many within the limits, and beyond them, are screened in full
_USUAL_TAPE = 0.75  # of the chord


# Is told the stage, how much of it is done, and of how much.
Progress = Callable[[str, int, int], None]


class Ranked(Evaluation):
    """An existing airfoil's evaluation, under the name by which it was asked for.

    smoothed: its file is wavy, so its smooth fit was evaluated.
    """

    def __init__(self, name: str, found: Evaluation, smoothed: bool = False) -> None:
        super().__init__(found.evaluator, found.geometry, found.batch, found.unsolved)
        self.name, self.smoothed = name, smoothed

    @property
    def broken_limits(self) -> list[str]:
        """A sentence for each limit that it breaks, and one if it cannot be flown fast."""
        fast, said = self.evaluator.figures.get("fast_sink"), super().broken_limits
        if fast and not self.failure and math.isnan(self.value(fast)):
            fastest = max((row["speed"] for row in self.speed_polar), default=0)
            said.append(
                f"it cannot be flown fast: its polar has no result above {fastest:.0f} km/h"
            )
        return said

    def __repr__(self) -> str:
        return f"Ranked({self.name!r}, objectives={self.objectives})"


def rate_database(
    evaluator: Evaluator, solver: Solver, count: int = 0, progress: Progress = lambda *_: None
) -> tuple[list[Ranked], int]:
    """Return the leaders and the study's own start, best first, and the size of the database."""
    named, screened = leaders(evaluator, max(count, _leader_count(evaluator)), progress=progress)
    named = list((dict(named) | _start_in_database(evaluator.study)).items())
    return rate_each(evaluator, solver, named, partial(progress, "Solving")), screened


def _start_in_database(study: Study) -> dict[str, Airfoil]:
    """Return the start by its name there, if it has one.

    It lies right on the limits that follow it, so the network's error could screen it out.
    """
    start = study.shape.known_start
    if start and start.source and (path := database.find(start.source)):
        return {path.stem.lower(): start}
    return {}


def _leader_count(evaluator: Evaluator) -> int:
    study = evaluator.study
    if study.aircraft and study.flap:
        return _LEADERS["flapped aircraft"]
    return _LEADERS["sweeps" if study.has_ranges or evaluator.needs & set(FELT) else "points"]


def rate_each(
    evaluator: Evaluator,
    solver: Solver,
    named: list[tuple[str, Airfoil]],
    progress: Callable[[int, int], None] = lambda *_: None,
) -> list[Ranked]:
    """Return the airfoils within the limits first, and each lot by the objectives."""

    def rated(job: tuple[str, Airfoil]) -> Ranked:
        name, airfoil = job
        wavy = is_wavy(airfoil)
        return Ranked(
            name, evaluate(evaluator, solver, smoothed(airfoil) if wavy else airfoil), wavy
        )

    results: dict[int, Ranked] = {}
    progress(0, len(named))
    with closing(in_parallel(solver, rated, named)) as done:
        for place, ranked in done:
            results[place] = ranked
            progress(len(results), len(named))
    return sorted((results[place] for place in range(len(named))), key=_place)


def _place(ranked: Ranked) -> tuple[bool, bool, tuple[float, ...]]:
    failed = ranked.failure is not None
    return failed, not ranked.feasible, () if failed else ranked.objectives


def leaders(
    evaluator: Evaluator, count: int, outsiders: int = 0, progress: Progress = lambda *_: None
) -> tuple[list[tuple[str, Airfoil]], int]:
    """Return so many of the database's most promising sections by name, and how many it has.

    outsiders: so many follow that lead whatever their limits, if their shape nearly keeps them.
    """
    catalogue = load_catalogue(partial(progress, "Reading the database"))
    tell = partial(progress, "Screening")
    rows = _best_rows(evaluator, catalogue.sections, count, outsiders, tell)
    names = [catalogue.names[row] for row in rows]
    return [(name, read_airfoil(database.files()[name])) for name in names], len(catalogue.names)


def _best_rows(
    evaluator: Evaluator,
    sections: Surfaces,
    count: int,
    outsiders: int,
    progress: Callable[[int, int], None],
) -> list[int]:
    """Return the rows of different sections that keep the limits, by the first objective.

    Where too few keep them, those that come nearest follow, and then the outsiders.
    """
    smooth = cst.smoothed(sections)
    usable = np.abs(np.subtract(sections[1:], smooth[1:])).max(axis=(0, 2)) < _POOR_FIT
    if evaluator.study.shape.symmetric:
        usable &= is_symmetric(sections)
    own, fits = (dict.fromkeys(evaluator.study.section_names, x) for x in (sections, smooth))
    designs = evaluator.performance(replace(evaluator.study.geometry(own), smooth=fits), {})
    misfits = np.where(usable, misfit(evaluator, designs), np.inf)
    rows = np.argsort(misfits, kind="stable")[: max((misfits == 0).sum(), min(count, usable.sum()))]
    if outsiders:
        rows = np.union1d(rows, np.flatnonzero(usable & _nearly_fits(evaluator, designs)))
    if not len(rows):
        return []

    def ranked(study: Study, *, in_flight: bool = True) -> tuple[Indices, Indices, int]:
        """Return the rows with the limits heeded and without, and how many keep them."""
        judge = Evaluator(study)
        limits = [
            x for x in judge.flow_limits if in_flight or x.metric.quantity.needs != Needs.FLIGHT
        ]
        objective, violation = _estimates(judge, limits, smooth.rows(rows), progress)
        violation += misfits[rows]
        heeded, free = np.lexsort((objective, violation)), np.argsort(objective, kind="stable")
        return rows[heeded], rows[free[: len(rows) * bool(outsiders)]], (violation == 0).sum()

    study, shortlist = evaluator.study.on_one_section(), max(_SHORTLIST, 2 * count)
    if study.flap and study.aircraft and study.aircraft.tail and len(rows) > 2 * shortlist:
        # With its flap fixed, a section costs a fifth as much, and the leaders stay near the top.
        heeded, free, within = ranked(_with_fixed_flap(_roughly(study)), in_flight=False)
        rows = np.union1d(heeded[: max(within // 2, 2 * shortlist)], free[: len(rows) // 6])
    if len(rows) > shortlist and _roughly(study) != study:
        heeded, free, _ = ranked(_roughly(study))
        rows = np.union1d(heeded[:shortlist], free[:_OUTSIDERS])
    heeded, free, _ = ranked(study)
    return [*dict.fromkeys(_distinct(smooth, heeded, count) + _distinct(smooth, free, outsiders))]


def _roughly(study: Study) -> Study:
    """Return an aircraft's study in average air, with a usual tape in place of the best one."""
    if not (aircraft := study.aircraft):
        return study
    changes: dict[str, float] = {"ncrit_spread": 0.0}
    if aircraft.transition_upper == BEST:
        changes["transition_upper"] = 1.0
    if aircraft.transition_lower == BEST or not (
        aircraft.transition_lower or study.glider.is_model
    ):
        changes["transition_lower"] = _USUAL_TAPE
    return study.model_copy(update={"aircraft": aircraft.model_copy(update=changes)})


def _with_fixed_flap(study: Study) -> Study:
    """Return the study with its flap a little down, where it serves both the climb and the run."""
    assert study.flap
    angle = float(np.clip(study.flap.angles[1] / 3, *study.flap.angles))
    flap = study.flap.model_copy(update={"angles": (angle, angle)})
    return study.model_copy(update={"flap": flap})


def _distinct(sections: Surfaces, rows: Indices, count: int) -> list[int]:
    """Return the first so many rows whose shapes differ."""
    chosen: list[int] = []
    for row in rows.tolist():
        if len(chosen) == count:
            break
        apart = np.abs([z[chosen] - z[row] for z in sections[1:]]).max(axis=(0, 2))
        chosen += [row] if (apart > _SAME_SHAPE).all() else []
    return chosen


def _nearly_fits(evaluator: Evaluator, designs: Performance) -> Mask:
    near = np.ones(len(designs.geometry), dtype=bool)
    for limit in evaluator.shape_limits:
        near &= ~limit.broken(designs) | (limit.beyond(designs) < _NEAR_MISS * abs(limit.bound))
    return near


def misfit(evaluator: Evaluator, designs: Performance) -> Floats:
    """Return how far each breaks the limits on the shape, (N,), in the quantities' scales."""
    total = np.zeros(len(designs.geometry))
    for limit in evaluator.shape_limits:
        total += limit.broken(designs) * limit.beyond(designs) / limit.metric.quantity.scale
    return total


def merits(evaluator: Evaluator, estimated: Performance, limits: Sequence[Limit]) -> Floats:
    """Return (N, 2): the first objective, and how far those limits are broken beyond doubt."""
    objectives = evaluator.objectives(estimated)
    excess = worst_excess(limits, estimated, -_BENEFIT_OF_DOUBT)
    failed = np.isnan(np.hstack([objectives, excess])).any(axis=1)
    violation = np.where(failed, np.inf, np.maximum(excess, 0).sum(axis=1))
    return np.column_stack([objectives[:, 0], violation])


def _estimates(
    evaluator: Evaluator,
    limits: Sequence[Limit],
    sections: Surfaces,
    progress: Callable[[int, int], None],
) -> tuple[Floats, Floats]:
    """Return the `merits` of many sections by NeuralFoil, column by column."""
    total = len(sections.upper)

    def estimate(first: int) -> Floats:
        some = sections.rows(slice(first, first + _AT_ONCE))
        designs = evaluator.estimate(evaluator.study.geometry({ONLY_SECTION: some}))
        return merits(evaluator, designs, limits)

    parts = []
    pool = ThreadPoolExecutor(available_cores())
    try:
        with threadpool_limits(1):
            for part in pool.map(estimate, range(0, total, _AT_ONCE)):
                parts.append(part)
                progress(sum(map(len, parts)), total)
    finally:
        pool.shutdown(cancel_futures=True)
    objective, violation = np.vstack(parts).T
    return objective, violation
