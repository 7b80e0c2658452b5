"""A verdict in sentences: what a design gains, what it costs and where it is fragile."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, Self

import numpy as np

from airfoilopt.analysis.accuracy import error_that_halves, greatest_error, what_is_left
from airfoilopt.analysis.findings import (
    PANELS,
    THE_RIVAL,
    fair_base_name,
    figures_of,
    gains_over,
    leads,
    limit_words,
    listed_gains,
)
from airfoilopt.analysis.verdict import Grade, Verdict, candidates, verdict_of
from airfoilopt.arrays import Floats
from airfoilopt.output.words import rival_name, sentence
from airfoilopt.problem.evaluation import Design
from airfoilopt.problem.screening import Ranked
from airfoilopt.problem.wording import gain_text, gain_words
from airfoilopt.quantities.polars import AS_DESIGNED
from airfoilopt.runs.results import Run
from airfoilopt.solver_choice import SOLVERS
from airfoilopt.text import one_line
from solvers.xfoil.solver import DEFAULT_PANELS

_HEADLINES = {
    Grade.BETTER: "beats {start} in {goals}, and keeps that off design",
    Grade.BETTER_ON_DESIGN: "beats {start} in {goals} as designed, but not everywhere off design",
    Grade.TRADE_OFF: "gains over {start} in {gained}, and pays for it in {lost}",
    Grade.NO_BETTER: "does not beat {start} in any objective",
    Grade.UNCOMPARED: "keeps its limits, but {start} has no result to compare it with",
    Grade.FAILS: "does not stand up to the check",
    Grade.UNCHECKED: "is not checked at finer panelling or off design",
}


class InWords(NamedTuple):
    """A verdict in whole sentences, and its grade as one word for a table.

    basis: who checked it, and how far. thorough: handling and polars have been looked at.
    notes: where the tapes go, and what else a reader of the figures must know.
    """

    word: str
    headline: str
    faults: list[str]
    gains: list[str]
    costs: list[str]
    fragile: list[str]
    basis: str
    thorough: bool
    unchanged: Sequence[str] = ()
    notes: Sequence[str] = ()
    as_built: Sequence[str] = ()

    @property
    def sections(self) -> dict[str, Sequence[str]]:
        """The lists that are not empty, by their heading."""
        keys = "faults", "gains", "costs", "unchanged", "fragile", "as_built", "notes"
        return {x.replace("_", " ").capitalize(): own for x in keys if (own := getattr(self, x))}


@dataclass(frozen=True)
class Check:
    """A verdict as scripts meet it. Tuples of numbers follow the study's objectives.

    objectives: the minimised values; by XFOIL, at finer panelling.
    gains: over the start as filed, in the same flow, as a share of each objective as people read
        it. Positive is better; NaN where either shape has no result.
    off_design: those gains in each scenario off design, by its name.
    faults: why the design does not pass: a value not confirmed, a limit broken, a gain lost.
    flags: where a gain vanishes off design. These describe the design; they do not fail it.
    gains_over_smoothed: over the start's smooth fit, if its own coordinates are wavy.
    figures: its quantities by name; after a thorough check, its handling among them.
    thermal_notes: a sentence for each thermal that decides its cross-country speed.
    """

    id: int
    objectives: tuple[float, ...]
    gains: tuple[float, ...]
    off_design: dict[str, tuple[float, ...]]
    faults: tuple[str, ...]
    flags: tuple[str, ...]
    solver: str
    gains_over_smoothed: tuple[float, ...] | None
    figures: dict[str, float] = field(repr=False)
    grade: Grade
    in_words: InWords = field(repr=False)
    thermal_notes: tuple[str, ...] = ()

    @classmethod
    def of(cls, verdict: Verdict) -> Self:
        assert isinstance(verdict.design, Design)
        gains, *over_smoothed = (verdict.gains_over(each) for each in verdict.starts)
        return cls(
            id=verdict.design.id,
            objectives=verdict.own[AS_DESIGNED].objectives,
            gains=gains.pop(AS_DESIGNED),
            off_design=gains,
            faults=tuple(verdict.faults),
            flags=tuple(each.words for each in verdict.find_losses()),
            solver=verdict.solver,
            gains_over_smoothed=over_smoothed[0][AS_DESIGNED] if over_smoothed else None,
            figures=figures_of(verdict.own),
            grade=verdict.grade,
            in_words=in_words(verdict),
            thermal_notes=tuple(verdict.own[AS_DESIGNED].thermal_notes),
        )

    @property
    def passed(self) -> bool:
        return not self.faults

    @property
    def verdict(self) -> str:
        """Whether the run's record stands. A flagged design has passed too."""
        return "fails" if self.faults else "flagged" if self.flags else "passes"


def in_words(verdict: Verdict) -> InWords:
    changes = list(verdict.find_changes()) if verdict.comparable else []
    weaknesses = verdict.find_weaknesses() if verdict.checked else ()
    return InWords(
        word=verdict.grade.value,
        headline=sentence(_headline(verdict)),
        faults=[sentence(each) for each in verdict.faults],
        gains=[sentence(words) for words, sign in changes if sign > 0],
        costs=[sentence(words) for words, sign in changes if sign < 0],
        unchanged=[sentence(words) for words, sign in changes if not sign],
        fragile=[sentence(str(each)) for each in (*weaknesses, *verdict.own[AS_DESIGNED].gaps)],
        basis=_basis(verdict),
        thorough=verdict.thorough,
        notes=[*map(sentence, verdict.find_notes())],
        as_built=[*map(sentence, _as_built(verdict))],
    )


def gain_table_words(run: Run, verdicts: Iterable[Verdict | None]) -> str:
    """Say in sentences what the numbers of a `gain_table` are."""
    said = f"Gains are over {fair_base_name(run)} in the same flow; positive is better."
    if not SOLVERS[run.solver].is_estimate:
        said += f" Value and Gain are the run's own, at {DEFAULT_PANELS} panels."
    if any(each and each.shown[0].thermal_notes for each in verdicts):
        said += " A * marks a cross-country speed that one weak thermal decides."
    return said


def _headline(verdict: Verdict) -> str:
    run, design = verdict.run, verdict.design
    if design == run.start:
        return "the start is what designs are compared with"
    gains = dict(zip(run.study.objective_names, verdict.graded_gains, strict=True))
    every = {1: next(iter(gains)), 2: "both objectives"}.get(len(gains), "every objective")
    said = _HEADLINES[verdict.grade].format(
        start=fair_base_name(run),
        goals=every,
        gained=" and ".join(name for name, gain in gains.items() if gain > 0),
        lost=" and ".join(f"{n} ({gain_words(gain)})" for n, gain in gains.items() if gain <= 0),
    )
    if verdict.grade in (Grade.TRADE_OFF, Grade.NO_BETTER) and run.start.broken_limits:
        said += "; it keeps the limits, which the start does not"
    passed = verdict.checked and not verdict.faults
    if passed and run.study.targets and not any(verdict.find_missed_targets()):
        said += ". It meets every target"
    for rival in filter(None, [run.checks.rival, run.checks.outsider] * passed):
        if rival.name and not rival.is_start:
            lead = listed_gains(verdict.gains_over_rival(rival)[:1])
            which = "which breaks a limit" if rival.broken_limits else THE_RIVAL
            if rival.broken_limits or not leads(run, rival.objectives):
                said += f". Against {one_line(rival.name)}, {which}, it is {lead}"
    return f"design {design.id} {said}" if isinstance(design, Design) else f"this shape {said}"


def _as_built(verdict: Verdict) -> list[str]:
    """Return clauses on what building errors leave of each gain, if that was estimated."""
    run, design = verdict.run, verdict.design
    left = what_is_left(run, design) if verdict.checked and not verdict.faults else None
    if not (left and (left.drawn > 0).any()):
        return []

    def spread(gains: Floats) -> str:
        return f"{gain_text(gains.mean())} ± {gains.std():.1%}"

    said = [
        f"NeuralFoil's estimate for smooth errors of {left.tolerance:g} mm RMS, as the mean ± the "
        f"standard deviation of {len(left.over_drawn)} builds"
        + f", of which {left.lost} have no result and count as the worst"
        * bool(left.lost)
    ]
    for place in np.flatnonzero(left.drawn > 0):
        said.append(
            f"{run.study.objective_names[place]}: {gain_text(left.drawn[place])} becomes "
            f"{spread(left.over_drawn[:, place])} over an exact start, and "
            f"{spread(left.over_built[:, place])} over a start with the same errors"
        )
    half = "half of each gain over an exact start"
    if (error := error_that_halves(run, design)) and math.isfinite(error):
        said.append(f"to keep {half}, on average, build to within {error:.2g} mm RMS")
    else:
        said.append(f"on average, even {greatest_error(run.study):g} mm RMS leaves {half}")
    return said


def _source(name: str) -> str:
    return f"{SOLVERS[name].title}'s {'estimates' if SOLVERS[name].is_estimate else 'figures'}"


def _basis(verdict: Verdict) -> str:
    run, source = verdict.run, _source(verdict.solver)
    if not verdict.checked:
        return sentence(source + f", against {run.baseline_name}" * verdict.comparable)
    if verdict.is_estimate:
        basis = f"Checked by {source}, not by XFOIL."
    else:
        own = f"at {DEFAULT_PANELS}" if run.solver == verdict.solver else _source(run.solver)
        basis = f"Checked by XFOIL at {PANELS} panels; the run's own figures are {own}."
    if name := run.study.start_name:
        best = run.checks.rival and run.checks.rival.is_start and run.study.shapes
        first = run.study.objective_names[0]
        among = f", and no existing section within your limits leads it in {first}" if best else ""
        basis = f"The start is {name}{among}. {basis}"
    return basis if verdict.thorough else f"{basis} A full check looks at more of its polar."


def why_none_is_recommended(run: Run) -> str:
    """Give the cause and what to try, for a run that has a front."""
    start, designs = fair_base_name(run), candidates(run)
    checked = list(filter(None, (verdict_of(run, design) for design in designs)))
    longer = "a longer search (continue this run to more designs)"
    if all(each.failure for each in run.starts):
        cause = "the start has no result to compare with. Try a start that flies every condition"
    elif not designs and (rival := _unbeaten_rival(run)):
        cause = (
            f"none is better in every objective than {rival}, {THE_RIVAL}, so build that one. "
            f"Or try {longer}, or start from it"
        )
    elif not designs and run.start.broken_limits:
        cause = (
            f"none beats {start} in every objective, but the start is outside the limits "
            f"({run.start.broken_limits[0]}). Every design of the front keeps them, so choose one; "
            'or, for a fair comparison, search from a start that keeps them, such as "best"'
        )
    elif not designs:
        cause = (
            f"none beats {start} in every objective. "
            f"Choose a trade-off from the front, or try {longer}, looser limits or wider ranges"
        )
    elif not checked:
        cause = (
            f"of those that beat {start} in every objective, none is checked yet. Verify the run"
        )
    else:
        points = any(len(each.samples) == 1 for each in run.study.conditions)
        wider = "a range of CL in place of each single point, " if points else ""
        rest = "verifying the whole front, " if len(checked) < len(designs) else ""
        held = "keep that off design" if any(not x.faults for x in checked) else "pass its check"
        cause = (
            f"none is known to beat {start} in every objective and to {held} (checked: "
            f"{len(checked)} of {len(designs)} candidates). "
            f"Try {rest}{wider}a lower Ncrit or {longer}"
        )
    return f"No design is recommended: {cause}."


def _unbeaten_rival(run: Run) -> str | None:
    if not ((rival := run.checks.rival) and rival.name):
        return None
    beaten = (min(gains_over(run.study, x.objectives, rival.objectives)) > 0 for x in run.front)
    return None if any(beaten) else one_line(rival.name)


def standing(run: Run, rival: Ranked | None) -> str:
    """Say how the front stands against the best existing section, if that is known."""
    names = run.study.objective_names
    if rival is None:
        if not run.study.shape.best_of_database:
            return ""
        if run.start.broken_limits:
            return "The start is the database's first choice, though it is outside the limits."
        return f"In {names[0]}, the start is the best existing section within the limits."
    name = rival_name(rival)
    said = f"In {names[0]}, the best existing section within the limits is {name}."
    if broken := rival.broken_limits:
        said = f"No existing section was found within the limits. {name} is near: {broken[0]}."
    if leads(run, rival.objectives):
        though = f", though it {limit_words(broken)}" if (broken := run.start.broken_limits) else ""
        return f"{said} The start leads it{though}, and so is the one to beat."
    gains = {d: gains_over(run.study, d.objectives, rival.objectives) for d in run.front}
    beating = sum(min(each) > 0 for each in gains.values())
    said += f" It is beaten in every objective by {beating or 'none'} of {len(gains)} on the front."
    for design in dict.fromkeys(filter(None, [run.recommended or run.knee, run.front[0]])):
        said += f" Design {design.id} is {listed_gains(zip(names, gains[design], strict=True))}."
    return said
