"""A verdict is worded here: what a design gains, what it costs and where it is fragile."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple, Self

from airfoilopt.analysis.findings import PANELS, Finding, Kind, figures_of, gains_over
from airfoilopt.analysis.ranking import Ranked
from airfoilopt.analysis.verdict import Grade, Verdict, candidates, verdict_of
from airfoilopt.output.words import (
    comparison,
    fair_base_name,
    gain_text,
    gain_words,
    rival_name,
    sentence,
    value_text,
)
from airfoilopt.problem.evaluation import Design
from airfoilopt.problem.scenarios import off_design
from airfoilopt.quantities.polars import AS_DESIGNED
from airfoilopt.runs.results import Run
from airfoilopt.study.conditions import FlightCondition
from airfoilopt.text import one_line
from solvers.xfoil.solver import DEFAULT_PANELS

_THE_RIVAL = "the best existing section within your limits"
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
    """

    word: str
    headline: str
    faults: list[str]
    gains: list[str]
    costs: list[str]
    fragile: list[str]
    basis: str
    thorough: bool

    @property
    def sections(self) -> dict[str, list[str]]:
        """The lists that are not empty, by their heading."""
        lists = self.faults, self.gains, self.costs, self.fragile
        headed = zip(("Faults", "Gains", "Costs", "Fragile"), lists, strict=True)
        return {heading: lines for heading, lines in headed if lines}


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

    @classmethod
    def of(cls, verdict: Verdict) -> Self:
        assert isinstance(verdict.design, Design)
        gains, *over_smoothed = (verdict.gains_over(each) for each in verdict.starts)
        losses = verdict.find_losses()
        return cls(
            id=verdict.design.id,
            objectives=verdict.own[AS_DESIGNED].objectives,
            gains=gains.pop(AS_DESIGNED),
            off_design=gains,
            faults=tuple(finding_words(verdict.run, each) for each in verdict.faults),
            flags=tuple(f"at {x.scenario}, {finding_words(verdict.run, x)}" for x in losses),
            solver=verdict.solver,
            gains_over_smoothed=over_smoothed[0][AS_DESIGNED] if over_smoothed else None,
            figures=figures_of(verdict.own),
            grade=verdict.grade,
            in_words=in_words(verdict),
        )

    @property
    def passed(self) -> bool:
        return not self.faults

    @property
    def verdict(self) -> str:
        """Whether the run's record stands. A flagged design has passed too."""
        return "fails" if self.faults else "flagged" if self.flags else "passes"


def in_words(verdict: Verdict) -> InWords:
    def said(findings: Iterable[Finding]) -> list[str]:
        return [sentence(finding_words(verdict.run, each)) for each in findings]

    changes = list(verdict.find_changes()) if verdict.comparable else []
    gains = {x: x.subject.quantity.gain(*x.numbers[:2]) for x in changes if x.kind is Kind.CHANGE}
    gains |= {x: min(x.numbers) for x in changes if x.kind is Kind.RIVAL}
    weak = [x for x in verdict.find_weaknesses() if verdict.checked or x.kind is Kind.GAP]
    missed = any(each.kind is Kind.MISSED_TARGET for each in changes)
    return InWords(
        verdict.grade.value,
        sentence(_headline(verdict, missed=missed)),
        said(verdict.faults),
        said(each for each in changes if gains.get(each, 0) > 0),
        said(each for each in changes if gains.get(each, 0) <= 0),
        [*map(sentence, _losses(verdict)), *said(weak)],
        _basis(verdict),
        verdict.thorough,
    )


def finding_words(run: Run, finding: Finding) -> str:
    """Return a finding as a clause, without its scenario."""
    subject, start = finding.subject, run.baseline_name
    match finding.kind, *finding.numbers:
        case (Kind.UNSOLVED,):
            return f"no result in {one_line(subject.condition)} ({subject.status})"
        case (Kind.WITHOUT_VALUE,):
            return str(subject.why_missing)
        case Kind.NOT_CONFIRMED, float(change):
            return f"{subject} is {gain_words(change)} than the run recorded"
        case Kind.GAIN_LOST, float(was), float(now):
            if math.isnan(now):
                return f"the gain in {subject} is unknown: the starting shape has no result"
            return f"the gain in {subject} vanishes ({was:+.1%} becomes {now:+.1%})"
        case (Kind.NO_GAIN,):
            return "no gain over the starting shape in any objective"
        case Kind.GAIN_HALVED, float(was), float(now):
            return f"at {finding.scenario} the gain in {subject} halves, to {gain_text(now)}"
        case Kind.CHANGE, *_:
            return comparison(subject, *finding.numbers)
        case Kind.RIVAL, *_:
            over = zip(run.study.objective_names, finding.numbers, strict=True)
            said = " and ".join(f"{gain_words(gain)} in {name}" for name, gain in over)
            return f"against {one_line(subject)}, {_THE_RIVAL}, it is {said}"
        case Kind.SMALL_LEAD, float(gain):
            return (
                f"its lead in {subject.phrase.removeprefix('the ')}, {gain:.1%}, is too small "
                "for a wind tunnel to bear out: tunnels agree on at most 60% of such leads"
            )
        case Kind.MISSED_TARGET, float(value), float(target):
            return f"it misses a target, {comparison(subject, value, target)}"
        case Kind.MORE_SINK, speed, extra:
            return f"at {speed:.0f} km/h it sinks {extra:.0%} more"
        case Kind.LATE_STALL, *_:
            gains = iter(finding.numbers)
            half, none = (
                " and ".join(f"{gain_words(next(gains))} in {name}" for name in subject)
                for _ in range(2)
            )
            return (
                "its gain rests on a late stall, which is what is known least. With half of "
                f"its lead in greatest lift it is {half}; with none, {none}"
            )
        case Kind.DRAG_CLIFF, float(inner), float(outer), rise, shared:
            return (
                f"a drag cliff near {one_line(subject.name)}: from {_place(subject, inner)} to "
                f"{_place(subject, outer)} the drag grows {rise:.1f} times"
            ) + f", much as {start}'s" * bool(shared)
        case Kind.EARLY_STALL, float(place):
            return (
                f"near {one_line(subject.name)} it has no result at {_place(subject, place)}, "
                f"unlike {start}: it may stall there"
            )
        case Kind.MORE_DRAG, float(place), extra:
            where = f"near {one_line(subject.name)}, at {_place(subject, place)}"
            return f"{where}, it has {extra:.0%} more drag than {start}"
        case Kind.WARNING, float(value), float(base):
            quantity = subject.quantity
            said = f"{quantity.warning(value)}: {subject.phrase} is {value_text(quantity, value)}"
            return said if math.isnan(base) else f"{said}; {start}'s is {quantity.text(base)}"
    return str(subject)


def _place(condition: FlightCondition, place: float) -> str:
    return f"CL {place:.3g}" if condition.fixes == "cl" else f"alpha {place:.3g}°"


def _losses(verdict: Verdict) -> Iterator[str]:
    scenarios = {each.name: each for each in off_design(verdict.run.study)}
    for loss in verdict.find_losses():
        where = scenarios[loss.scenario].phrase
        if loss.kind is not Kind.GAIN_LOST:
            yield f"{where}, it has {finding_words(verdict.run, loss)}"
        elif now := gain_words(loss.numbers[1]):
            yield f"{where}, it is {now} than {fair_base_name(verdict.run)} in {loss.subject}"


def _headline(verdict: Verdict, *, missed: bool) -> str:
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
    if run.study.targets and verdict.checked and not (verdict.faults or missed):
        said += ". It meets every target"
    return f"design {design.id} {said}" if isinstance(design, Design) else f"this shape {said}"


def _basis(verdict: Verdict) -> str:
    run, by_xfoil = verdict.run, verdict.solver == "xfoil"
    if not verdict.checked:
        source = "XFOIL's figures" if by_xfoil else "NeuralFoil's estimates"
        return sentence(source + f", against {run.baseline_name}" * verdict.comparable)
    basis = "Checked by NeuralFoil's estimates, not by XFOIL."
    if by_xfoil:
        own = f"at {DEFAULT_PANELS}" if run.solver == "xfoil" else "NeuralFoil's"
        basis = f"Checked by XFOIL at {PANELS} panels; the run's own figures are {own}."
    if name := run.study.start_name:
        best = run.checks.rival and run.checks.rival.is_start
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
            f"none is better in every objective than {rival}, {_THE_RIVAL}, so build that one. "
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
    start, names = run.study.shape.known_start, run.study.objective_names
    if rival is None:
        if not (start and start.best_of_database):
            return ""
        if run.start.broken_limits:
            return "The start is the database's first choice, though it is outside the limits."
        return f"In {names[0]}, the start is the best existing section within the limits."
    name = rival_name(rival)
    said = f"In {names[0]}, the best existing section within the limits is {name}."
    if broken := rival.broken_limits:
        said = f"No existing section was found within the limits. {name} is near: {broken[0]}."
    gains = {d: gains_over(run.study, d.objectives, rival.objectives) for d in run.front}
    beating = sum(min(each) > 0 for each in gains.values())
    said += f" It is beaten in every objective by {beating or 'none'} of {len(gains)} on the front."
    for design in dict.fromkeys(filter(None, [run.recommended or run.knee, run.front[0]])):
        each = (f"{gain_words(g)} in {n}" for n, g in zip(names, gains[design], strict=True))
        said += f" Design {design.id} is {' and '.join(each)}."
    return said
