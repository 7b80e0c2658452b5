"""What a design's outcomes show when they are set beside the start's. Findings are data."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from airfoilopt.problem.evaluation import Evaluation
from airfoilopt.problem.evaluator import Evaluator
from airfoilopt.problem.limits import Breach, Limit, limits_of
from airfoilopt.problem.scenarios import HANDLING, SURROUNDINGS, off_design
from airfoilopt.quantities.polars import AS_DESIGNED
from airfoilopt.quantities.quantity import FELT, Metric, Needs
from airfoilopt.runs.checks import Outcome, Outcomes
from airfoilopt.runs.results import Run
from airfoilopt.study.conditions import FlightCondition
from airfoilopt.study.model import Study
from airfoilopt.study.schema import ends_of

# A check must confirm each objective within this share. Finer panelling moves a sound design by
# about 1% at most.
TOLERANCE = 0.03
# A change is mentioned if it exceeds this share of the value, and so many margins for noise.
_NOTICEABLE_SHARE, _NOTICEABLE_MARGINS = 0.01, 2.5
_MUCH_MORE_SINK, _MUCH_MORE_DRAG = 0.03, 0.1  # than the start's
_CLIFF = 1.4  # times the drag of the neighbouring point, 0.05 in CL or half a degree away
MOST_OF_A_GAIN = 0.5
# Under this lead in drag, wind tunnels put only 60% of the pairs in the same order.
_LEAD_A_TUNNEL_SHOWS = 0.05
PANELS = 240  # of a check by XFOIL


class Kind(Enum):
    """Beside each kind of finding stand its subject and its numbers."""

    UNSOLVED = auto()  # an `Unsolved`
    WITHOUT_VALUE = auto()  # a metric
    COMPLAINT = auto()  # a `Breach`, or an unchecked evaluation's own failure or complaint
    NOT_CONFIRMED = auto()  # an objective's name; its gain over the run's record
    GAIN_LOST = auto()  # an objective's name; its gain before and now, which may be NaN
    NO_GAIN = auto()
    GAIN_HALVED = auto()  # an objective's name; its gain before and now
    CHANGE = auto()  # a metric; the value, the start's, and an objective's least and greatest gain
    RIVAL = auto()  # the name of the best existing section; the gains over it
    SMALL_LEAD = auto()  # a metric of drag; its gain
    MORE_SINK = auto()  # nothing; the speed in km/h and the share
    MISSED_TARGET = auto()  # a metric; the design's value and the target
    LATE_STALL = auto()  # objectives' names; their gains with half of the lead, then with none
    DRAG_CLIFF = auto()  # a condition; two neighbouring places, the rise, whether the start's too
    EARLY_STALL = auto()  # a condition; the place
    MORE_DRAG = auto()  # a condition; the place and the share
    WARNING = auto()  # a metric; the design's value and the start's
    GAP = auto()  # a `Gap`


class Finding(NamedTuple):
    kind: Kind
    subject: Any = None
    numbers: tuple[float, ...] = ()
    scenario: str = AS_DESIGNED


def gains_over(study: Study, own: Sequence[float], *bases: Sequence[float]) -> tuple[float, ...]:
    """Return the gains in minimised objectives, over the best of the bases that has a value."""
    best = np.fmin.reduce(bases).tolist()
    return tuple(o.gain(*pair) for o, *pair in zip(study.objectives, own, best, strict=True))


def figures_of(outcomes: Outcomes) -> dict[str, float]:
    """Return the figures as designed, and after a thorough check the handling too."""
    handling = outcomes[HANDLING.name].figures if HANDLING.name in outcomes else {}
    return handling | outcomes[AS_DESIGNED].figures


@dataclass(frozen=True, eq=False)
class Comparison:
    """A design's outcomes by that solver in each scenario, and those of the run's `starts`."""

    run: Run
    design: Evaluation
    own: Outcomes
    starts: Sequence[Outcomes]
    solver: str

    @property
    def base(self) -> Outcomes:
        """The outcomes of the run's baseline."""
        return self.starts[-1]

    @cached_property
    def gains(self) -> dict[str, tuple[float, ...]]:
        """The gains by scenario, as designed and then off design, over the best of the starts."""
        return self.gains_over(*self.starts)

    @cached_property
    def shown(self) -> tuple[Outcome, Outcome]:
        """The design and the baseline as designed, by the run's figures if they are this solver's.

        So a verdict has the tables' gains, and finer panelling is one more scenario.
        """
        own, base = (
            each[AS_DESIGNED].model_copy(update={"figures": figures_of(each)})
            for each in (self.own, self.base)
        )
        if not self._shows_the_record:
            return own, base
        return _as_recorded(own, self.design), _as_recorded(base, self.run.baseline)

    @cached_property
    def shown_gains(self) -> dict[str, tuple[float, ...]]:
        """The `gains`, led by those that the run recorded if its figures are `shown`."""
        if not self._shows_the_record:
            return self.gains
        (_, checked), *off_design = self.gains.items()
        starts = (each.objectives for each in self.run.starts)
        recorded = {AS_DESIGNED: gains_over(self.run.study, self.design.objectives, *starts)}
        refined = {f"{PANELS} panels": checked} if self.solver == "xfoil" and off_design else {}
        return recorded | refined | dict(off_design)

    @property
    def graded_gains(self) -> tuple[float, ...]:
        """The check's gains as designed, except where the run itself recorded no gain."""
        pairs = zip(self.shown_gains[AS_DESIGNED], self.gains[AS_DESIGNED], strict=True)
        return tuple(recorded if recorded <= 0 else checked for recorded, checked in pairs)

    def gains_over(self, *bases: Outcomes) -> dict[str, tuple[float, ...]]:
        study = self.run.study
        return {
            name: gains_over(study, self.own[name].objectives, *(b[name].objectives for b in bases))
            for name in (AS_DESIGNED, *(scenario.name for scenario in off_design(study)))
            if name in self.own
        }

    def find_faults(self) -> Iterator[Finding]:
        """Yield the reasons why the check does not confirm what the run recorded."""
        run, study, found = self.run, self.run.study, self.own[AS_DESIGNED]
        if found.failed:
            yield self._failure(AS_DESIGNED)
            return
        changes = gains_over(study, found.objectives, self.design.objectives)
        for name, change in zip(study.objective_names, changes, strict=True):
            if abs(change) > TOLERANCE:
                yield Finding(Kind.NOT_CONFIRMED, name, (change,))
        limits = {limit.key: limit for limit in run.evaluator.limits}
        for key, value in found.broken_limits.items():
            if not self._moves_with_the_start(limits[key], value):
                yield Finding(Kind.COMPLAINT, Breach(limits[key], value))
        recorded = gains_over(study, self.design.objectives, run.start.objectives)
        gains = self.gains_over(self.starts[0])[AS_DESIGNED]
        yield from self._lost_gains(recorded, gains, AS_DESIGNED)
        # Keeping the limits is gain enough where the starting shape breaks them.
        if run.start.feasible and not any(gain > 0 for gain in (*recorded, *gains)):
            yield Finding(Kind.NO_GAIN)

    def find_losses(self) -> Iterator[Finding]:
        """Yield each result and each gain that is lost off design."""
        for scenario, gains in list(self.gains.items())[1:]:
            if self.own[scenario].failed:
                yield self._failure(scenario)
            else:
                yield from self._lost_gains(self.gains[AS_DESIGNED], gains, scenario)

    def find_halved_gains(self) -> Iterator[Finding]:
        (_, designed), *elsewhere = self.shown_gains.items()
        for scenario, gains in elsewhere:
            for name, was, now in zip(self.run.study.objective_names, designed, gains, strict=True):
                if 0 < now < MOST_OF_A_GAIN * was:
                    yield Finding(Kind.GAIN_HALVED, name, (was, now), scenario)

    def find_changes(self) -> Iterator[Finding]:
        """Yield the objectives beside the start's, and whatever else a pilot would notice."""
        evaluator, (own, base) = self.run.evaluator, (each.figures for each in self.shown)
        values = (each.objectives for each in self.shown)
        gains = zip(*self.shown_gains.values(), strict=True)
        for objective, value, start, own_gains in zip(
            evaluator.study.objectives, *values, gains, strict=True
        ):
            known = [each for each in own_gains if not math.isnan(each)]
            extremes = (min(known), max(known)) if len(known) > 1 else ()
            pair = objective.shown(np.array([value, start]))
            yield Finding(Kind.CHANGE, objective.metric, (*pair, *extremes))
        for key, metric in self._metrics.items():
            quantity = metric.quantity
            felt = quantity.needs in FELT and metric not in evaluator.metrics
            if felt and key in own and key in base and key != "family_difference":
                least = max(
                    _NOTICEABLE_SHARE * abs(base[key]), _NOTICEABLE_MARGINS * quantity.margin
                )
                change = abs(own[key] - base[key])
                # The moment sizes the tail, so it is told even where it has not changed.
                if change > least or (key == "moment" and not math.isnan(change)):
                    yield Finding(Kind.CHANGE, metric, (own[key], base[key]))
        if (rival := self.run.checks.rival) and rival.name and not rival.is_start:
            over_it = gains_over(evaluator.study, self.design.objectives, rival.objectives)
            yield Finding(Kind.RIVAL, rival.name, over_it)
        yield from self._more_sink()
        for metric, target in evaluator.study.targets:
            if metric.quantity.gain(own[metric.key], target) < 0:
                yield Finding(Kind.MISSED_TARGET, metric, (own[metric.key], target))

    def find_weaknesses(self) -> Iterator[Finding]:
        """Yield where the design is fragile, besides what it loses off design."""
        yield from self.find_halved_gains()
        yield from self._resting_on_the_stall()
        yield from self._small_leads()
        if (near := SURROUNDINGS.name) in self.own and near in self.base:
            for name, drags in self.own[near].drags.items():
                condition = self.run.study.condition(name)
                yield from _beside(condition, dict(drags), dict(self.base[near].drags[name]))
        own, base = (each.figures for each in self.shown)
        for key, metric in self._metrics.items():
            if key in own and metric.quantity.warning(own[key]):
                yield Finding(Kind.WARNING, metric, (own[key], base.get(key, math.nan)))
        yield from (Finding(Kind.GAP, gap) for gap in self.own[AS_DESIGNED].gaps)

    @property
    def _shows_the_record(self) -> bool:
        run = self.run
        return self.solver == run.solver and not (self.design.failure or run.baseline.failure)

    @cached_property
    def _metrics(self) -> dict[str, Metric]:
        return Evaluator(self.run.study, HANDLING).shown_figures

    def _failure(self, scenario: str) -> Finding:
        found = self.own[scenario]
        if found.unsolved or not found.without_value:
            return Finding(Kind.UNSOLVED, found.unsolved, (), scenario)
        return Finding(
            Kind.WITHOUT_VALUE, self.run.evaluator.figures[found.without_value], (), scenario
        )

    def _lost_gains(
        self, before: Sequence[float], after: Sequence[float], scenario: str
    ) -> Iterator[Finding]:
        for name, was, now in zip(self.run.study.objective_names, before, after, strict=True):
            if was > 0 and not now > 0:
                yield Finding(Kind.GAIN_LOST, name, (was, now), scenario)

    def _moves_with_the_start(self, limit: Limit, value: float) -> bool:
        """Tell whether a limit that follows the start holds, once it has moved as the start has."""
        run, key = self.run, limit.metric.key
        if not (run.study.aircraft and run.header.stated) or limit in limits_of(
            run.header.stated.limits
        ):
            return False
        shift = self.starts[0][AS_DESIGNED].figures.get(key, math.nan) - run.start.figures[key]
        return limit.sign * (value - shift - limit.bound) <= 0

    def _small_leads(self) -> Iterator[Finding]:
        """Yield each lead in section drag that a wind tunnel might not bear out."""
        (own, base), evaluator = (each.figures for each in self.shown), self.run.evaluator
        drags = [each for each in evaluator.metrics if each.quantity.always_positive]
        for metric in [evaluator.figures["profile_drag"]] if self.run.study.aircraft else drags:
            gain = metric.quantity.gain(
                own.get(metric.key, math.nan), base.get(metric.key, math.nan)
            )
            if 0 < gain < _LEAD_A_TUNNEL_SHOWS:
                yield Finding(Kind.SMALL_LEAD, metric, (gain,))

    def _more_sink(self) -> Iterator[Finding]:
        own, base = (np.reshape(each[AS_DESIGNED].sinks, (-1, 2)) for each in (self.own, self.base))
        if len(own) and len(base):
            (speed, sink), (base_speed, base_sink) = own.T, base[::-1].T
            extra = sink / np.interp(speed, base_speed, base_sink, left=np.inf, right=np.inf) - 1
            if extra.max() > _MUCH_MORE_SINK:
                yield Finding(Kind.MORE_SINK, None, (speed[extra.argmax()], extra.max()))

    def _resting_on_the_stall(self) -> Iterator[Finding]:
        """Yield the gains that need a late stall, which the solvers predict least well."""
        own, base, study = self.own[AS_DESIGNED], self.base[AS_DESIGNED], self.run.study
        if not own.stalling_early:
            return
        half, none = (gains_over(study, each, base.objectives) for each in own.stalling_early)
        resting = [
            place
            for place, gain in enumerate(self.gains[AS_DESIGNED])
            if study.objectives[place].quantity.needs is Needs.FLIGHT
            and gain > 0
            and none[place] < MOST_OF_A_GAIN * gain
        ]
        if resting:
            names = [study.objective_names[place] for place in resting]
            yield Finding(
                Kind.LATE_STALL, names, tuple(x[n] for x in (half, none) for n in resting)
            )


def _as_recorded(outcome: Outcome, evaluation: Evaluation) -> Outcome:
    figures = outcome.figures | evaluation.figures
    return outcome.model_copy(update={"objectives": evaluation.objectives, "figures": figures})


def _beside(
    condition: FlightCondition, own: dict[float, float], base: dict[float, float]
) -> Iterator[Finding]:
    """Yield the first fault of the polar on the way outwards, on either side of a condition."""
    lower, upper = ends_of(getattr(condition, condition.fixes))
    middle, places = (lower + upper) / 2, list(own)
    nearest = min(range(len(places)), key=lambda place: abs(places[place] - middle))
    for side in (places[nearest::-1], places[nearest:]):
        for inner, outer in pairwise(side):
            if (rise := own[outer] / own[inner]) > _CLIFF:
                shared = base[outer] / base[inner] > _CLIFF
                yield Finding(Kind.DRAG_CLIFF, condition, (inner, outer, rise, shared))
                break
            if math.isnan(own[outer]) and not math.isnan(base[outer]):
                yield Finding(Kind.EARLY_STALL, condition, (outer,))
                break
        else:
            extra, place = max((np.nan_to_num(own[x] / base[x] - 1), x) for x in side)
            if extra > _MUCH_MORE_DRAG and place != places[nearest]:
                yield Finding(Kind.MORE_DRAG, condition, (place, extra))
