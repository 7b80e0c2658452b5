"""The verdict on a design: one grade, and the findings behind it. Nothing here solves."""

from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property

import numpy as np

from airfoilopt.analysis.findings import Comparison, gains_over, recorded_gains
from airfoilopt.problem.evaluation import Design, Evaluation
from airfoilopt.problem.scenarios import closer_looks
from airfoilopt.quantities.polars import AS_DESIGNED
from airfoilopt.runs.checks import Checks, Outcome
from airfoilopt.runs.results import Run
from airfoilopt.solver_choice import SOLVERS
from airfoilopt.study.model import Study


class Grade(StrEnum):
    """How a design stands against the start, from the best to the worst."""

    BETTER = "better"
    BETTER_ON_DESIGN = "better on design"
    TRADE_OFF = "trade-off"
    NO_BETTER = "no better"
    UNCOMPARED = "not compared"
    FAILS = "fails"
    UNCHECKED = "not checked"


@dataclass(frozen=True, eq=False)
class Verdict(Comparison):
    """A graded comparison. One that is not `checked` rests on the evaluation alone."""

    checked: bool = True

    @cached_property
    def faults(self) -> list[str]:
        """Why it does not pass."""
        if self.checked:
            return list(self.find_faults())
        return list(filter(None, [self.design.failure, *self.design.broken_limits]))

    @cached_property
    def grade(self) -> Grade:
        if not self.checked:
            return Grade.UNCHECKED
        gains = np.array(self.graded_gains)
        if self.faults:
            return Grade.FAILS
        if np.isnan(gains).any():
            return Grade.UNCOMPARED
        if (gains > 0).all():
            lost = any(each.certain for each in self.find_losses())
            return Grade.BETTER_ON_DESIGN if lost else Grade.BETTER
        return Grade.TRADE_OFF if (gains > 0).any() else Grade.NO_BETTER

    @property
    def comparable(self) -> bool:
        """Whether its figures may be set beside the start's. No estimate is, beside XFOIL's."""
        run, design = self.run, self.design
        if self.checked:
            return True
        alike = self.solver == run.solver and design != run.start
        return alike and not (design.failure or run.baseline.failure)

    @property
    def thorough(self) -> bool:
        """Whether its handling, and its polar round the conditions, have been looked at."""
        looks = {scenario.name for scenario in closer_looks(self.run.study)}
        return self.checked and looks <= self.own.keys() & self.base.keys()


def verdict_of(run: Run, design: Design, checks: Checks | None = None) -> Verdict | None:
    """Judge a design by these checks or by the run's own, and by XFOIL's if there is one."""
    checks = checks or run.checks
    for solver in SOLVERS if design != run.start else ():
        own, *starts = (checks.of(each, solver) for each in (design, *run.starts))
        if all(AS_DESIGNED in each for each in (own, *starts)):
            return Verdict(run, design, own, starts, solver)
    return None


def unchecked_verdict(run: Run, design: Evaluation, solver: str) -> Verdict:
    """Judge any airfoil by its evaluation alone, which that solver made."""
    own, *starts = ({AS_DESIGNED: Outcome.of(each)} for each in (design, *run.starts))
    return Verdict(run, design, own, starts, solver, checked=False)


def candidates(run: Run) -> list[Design]:
    """Return the front's designs that beat the start in every objective, the best-balanced first.

    Each gain counts as a share of the greatest among them, and a design as its least share. That
    is the bargain of Kalai and Smorodinsky (1975), which no choice of units can sway. If the best
    existing section is known, a design must beat it in one objective, and more such wins go first.
    If any of them meets the targets, all must, and the other objectives choose.
    """
    gains = {design: recorded_gains(run, design) for design in run.front}
    better = {design: own for design, own in gains.items() if (own > 0).all()}
    on_target = {design: own for design, own in better.items() if _meets_targets(run.study, design)}
    better = on_target or better
    greatest = np.max(list(better.values()), axis=0) if better else 1.0
    deciding = _deciding(run.study, on_target=bool(on_target))
    balanced = sorted(better, key=lambda x: sorted((better[x] / greatest)[deciding]), reverse=True)
    if not (rival := run.checks.rival) or not rival.name:
        return balanced
    wins = {
        x: sum(g > 0 for g in gains_over(run.study, x.objectives, rival.objectives))
        for x in balanced
    }
    return sorted(filter(wins.get, balanced), key=wins.__getitem__, reverse=True)


def _meets_targets(study: Study, design: Design) -> bool:
    pairs = zip(study.objectives, design.objectives, strict=True)
    return all(each.quantity.met_at is None or x <= each.quantity.met_at for each, x in pairs)


def _deciding(study: Study, *, on_target: bool) -> list[int]:
    """Return the places of the objectives that choose among the designs that gain in all.

    Left out are goals that are met, and those that another includes: to count the climb twice
    would favour a late stall, which is the least certain of all gains.
    """
    quantities = [each.quantity for each in study.objectives]
    expects_stall = study.aircraft and study.aircraft.stall == "expected"
    included = {name for each in quantities for name in each.includes if expects_stall}
    return [
        place
        for place, each in enumerate(quantities)
        if each.name not in included and not (on_target and each.met_at is not None)
    ] or list(range(len(quantities)))
