"""What a design's outcomes show when they are set beside the start's, in clauses for people."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from airfoilopt.arrays import Floats
from airfoilopt.problem.evaluation import Evaluation
from airfoilopt.problem.evaluator import Evaluator
from airfoilopt.problem.limits import Breach, limits_of
from airfoilopt.problem.scenarios import HANDLING, MOST_OF_A_GAIN, SURROUNDINGS, off_design
from airfoilopt.problem.wording import (
    comparison,
    gain_text,
    gain_words,
    tape_words,
    value_text,
    visible_gain,
    with_flap_named,
)
from airfoilopt.quantities.polars import AS_DESIGNED
from airfoilopt.quantities.quantity import FELT, Metric, Needs
from airfoilopt.runs.checks import Outcome, Outcomes, Rival
from airfoilopt.runs.results import Run
from airfoilopt.solver_choice import SOLVERS
from airfoilopt.study.conditions import FlightCondition
from airfoilopt.study.model import Study
from airfoilopt.study.schema import ends_of
from airfoilopt.text import one_line

PANELS = 240  # of a check by XFOIL
_NOISE = 0.01  # the share by which finer panelling moves a sound design's objective, at most
TOLERANCE = 0.03  # a check must confirm each objective within this share
# A change is mentioned if it exceeds this share of the value, and so many margins for noise.
_NOTICEABLE_SHARE, _NOTICEABLE_MARGINS = 0.01, 2.5
_MUCH_MORE_SINK, _MUCH_MORE_DRAG = 0.03, 0.1  # than the start's
_CLIFF = 1.4  # times the drag of the neighbouring point, 0.05 in CL or half a degree away
# In a limit's margins, and at least _NOISE of it. A start that moves further at finer panelling has
# an unsound result, which excuses nothing. Two solvers may differ by so many times as much.
_MOST_SCATTER, _BETWEEN_SOLVERS = 4, 10
_SMALL_LEAD = 0.05  # in drag; docs/wind-tunnels.md has how often tunnels bear one out
THE_RIVAL = "the best existing section within your limits"


class Change(NamedTuple):
    """A difference from the start. Its sign is 1 for a gain, -1 for a cost and 0 for neither."""

    words: str
    sign: int


class Loss(NamedTuple):
    """A gain or a result that is lost off design. It is not certain if only the start fails."""

    words: str
    certain: bool = True


def gains_over(study: Study, own: Sequence[float], *bases: Sequence[float]) -> tuple[float, ...]:
    """Return the gains in minimised objectives, over the best of the bases that has a value."""
    best = np.fmin.reduce(bases).tolist()
    return tuple(o.gain(*pair) for o, *pair in zip(study.objectives, own, best, strict=True))


def recorded_gains(run: Run, design: Evaluation) -> Floats:
    """Return the gains by the run's own figures, over the best of its starts."""
    return np.array(gains_over(run.study, design.objectives, *(x.objectives for x in run.starts)))


def listed_gains(gains: Iterable[tuple[str, float]]) -> str:
    """Word named gains, as "2.5% better in glide and 1.0% worse in sink"."""
    return " and ".join(f"{gain_words(gain)} in {name}" for name, gain in gains)


def fair_base_name(run: Run) -> str:
    """Name what a check's gains are over. In some flows a wavy file beats its smooth fit."""
    return "the better of the start and its smooth fit" if run.smoothed_start else "the start"


def leads(run: Run, rival: Sequence[float]) -> bool:
    """Tell whether the start is an existing section that beats those in the first objective."""
    ahead = gains_over(run.study, run.baseline.objectives, rival)[0] > 0
    return ahead and bool(run.study.start_name)


def limit_words(broken: Sequence[str]) -> str:
    """Name the first of the broken limits, as "breaks a limit (thickness is …)"."""
    first, *others = broken
    return f"breaks several limits ({first}; …)" if others else f"breaks a limit ({first})"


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

    @property
    def is_estimate(self) -> bool:
        return SOLVERS[self.solver].is_estimate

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
        recorded = {AS_DESIGNED: tuple(recorded_gains(self.run, self.design).tolist())}
        refined = {f"{PANELS} panels": checked} if off_design and not self.is_estimate else {}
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
            if all(name in each for each in (self.own, *bases))
        }

    def find_faults(self) -> Iterator[str]:
        """Yield the reasons why the check does not confirm what the run recorded."""
        run, study, found = self.run, self.run.study, self.own[AS_DESIGNED]
        if found.failed:
            yield self._failure(found)
            return
        changes = gains_over(study, found.objectives, self.design.objectives)
        for name, change in self._named(changes):
            if abs(change) > TOLERANCE:
                yield f"{name} is {gain_words(change)} than the run recorded"
        yield from (str(each) for each in self._breaches() if not self._is_noise(each))
        recorded = gains_over(study, self.design.objectives, run.start.objectives)
        gains = self.gains_over(self.starts[0])[AS_DESIGNED]
        for name, was, now in zip(study.objective_names, recorded, gains, strict=True):
            if was > 0 and math.isnan(now):
                yield f"the gain in {name} is unknown: the start has no result"
            elif was > 0 >= now and was - now > _NOISE:
                yield f"the gain in {name} vanishes ({was:+.1%} becomes {now:+.1%})"
        # Keeping the limits is gain enough where the starting shape breaks them.
        if run.start.feasible and not any(gain > 0 for gain in (*recorded, *gains)):
            yield "no gain over the start in any objective"

    def find_losses(self) -> Iterator[Loss]:
        """Yield each result and each gain that is lost off design."""
        names, designed = self.run.study.objective_names, self.gains[AS_DESIGNED]
        for scenario in (each for each in off_design(self.run.study) if each.name in self.gains):
            where, found = scenario.phrase, self.own[scenario.name]
            if found.failed:
                yield Loss(f"{where}, {self._failure(found)}")
                continue
            for name, was, now in zip(names, designed, self.gains[scenario.name], strict=True):
                if was > 0 and math.isnan(now):
                    yield Loss(f"{where}, the start has no result in {name}", certain=False)
                elif was > 0 >= now:
                    worse = f"{gain_words(now)} than" if round(now, 3) else "no better than"
                    yield Loss(f"{where}, it is {worse} {fair_base_name(self.run)} in {name}")

    def find_halved_gains(self) -> Iterator[str]:
        (_, designed), *elsewhere = self.shown_gains.items()
        for scenario, gains in elsewhere:
            for name, was, now in zip(self.run.study.objective_names, designed, gains, strict=True):
                if 0 < now < MOST_OF_A_GAIN * was:
                    yield f"at {scenario} the gain in {name} halves, to {gain_text(now)}"

    def find_changes(self) -> Iterator[Change]:
        """Yield the objectives beside the start's, and what else a pilot or a builder notices."""
        yield from self._changed_objectives()
        yield from self._changed_figures()
        yield from self._against_the_rival()
        yield from (Change(each, -1) for each in (*self._thinned_sections(), *self._more_sink()))
        yield from (Change(each, -1) for each in self.find_missed_targets())

    def find_notes(self) -> Iterator[str]:
        """Yield where the tapes go, which thermal decides, and why the start is the one to beat."""
        run, design, rival = self.run, self.design, self.run.checks.rival
        if design.failure:
            return
        if tapes := design.trips:
            yield f"its turbulator tape goes {tape_words(tapes)}"
        elif run.study.aircraft and np.isnan(design.geometry.trips).any():
            yield "it needs no turbulator tape"
        if design not in run.starts and not run.baseline.failure and (tapes := run.baseline.trips):
            yield f"{run.baseline_name} is taped {tape_words(tapes)}"
        yield from self.shown[0].thermal_notes
        if rival and not rival.is_start and (broken := run.start.broken_limits):
            said = f"the start is the one to beat: it {limit_words(broken)}, but"
            if not rival.name:
                yield f"{said} no existing section was found within the limits"
            elif leads(run, rival.objectives):
                first = run.study.objective_names[0]
                yield f"{said} in {first} it leads {one_line(rival.name)}, {THE_RIVAL}"

    def find_missed_targets(self) -> Iterator[str]:
        for metric, target in self.run.study.targets:
            value = self.shown[0].figures.get(metric.key, math.nan)
            if metric.quantity.gain(value, target) < 0:
                yield f"it misses a target, {comparison(metric, value, target)}"

    def find_weaknesses(self) -> Iterator[str]:
        """Yield where a checked design is fragile."""
        run = self.run
        yield from (loss.words for loss in self.find_losses() if loss.certain)
        yield from self.find_halved_gains()
        for breach in filter(self._is_noise, self._breaches()):
            yield f"in the check {breach}, which is within the solver's scatter"
        yield from self._gains_from_a_late_stall()
        yield from self._small_leads()
        if (near := SURROUNDINGS.name) in self.own and near in self.base:
            for name, drags in self.own[near].drags.items():
                condition, base_drags = run.study.condition(name), self.base[near].drags[name]
                yield from _drag_rises(condition, dict(drags), dict(base_drags), run.baseline_name)
        own, base = (each.figures for each in self.shown)
        for key, metric in self._metrics.items():
            quantity, phrase = metric.quantity, with_flap_named(metric, run.study).phrase
            if key in own and (warning := quantity.warning(own[key])):
                said = f"{warning}: {phrase} is {value_text(quantity, own[key])}"
                if not math.isnan(start := base.get(key, math.nan)):
                    said += f"; {run.baseline_name}'s is {quantity.text(start)}"
                yield said

    @property
    def _shows_the_record(self) -> bool:
        run = self.run
        return self.solver == run.solver and not (self.design.failure or run.baseline.failure)

    @cached_property
    def _metrics(self) -> dict[str, Metric]:
        return Evaluator(self.run.study, HANDLING).shown_figures

    def _named(self, gains: Sequence[float]) -> list[tuple[str, float]]:
        return list(zip(self.run.study.objective_names, gains, strict=True))

    def _failure(self, found: Outcome) -> str:
        if unsolved := found.unsolved:
            return f"it has no result in {one_line(unsolved.condition)} ({unsolved.status})"
        return self.run.evaluator.figures[str(found.without_value)].why_missing

    def _breaches(self) -> list[Breach]:
        limits = {limit.key: limit for limit in self.run.evaluator.limits}
        return [Breach(limits[key], x) for key, x in self.own[AS_DESIGNED].broken_limits.items()]

    def _is_noise(self, breach: Breach) -> bool:
        """Tell whether a limit that held in the run is broken only by the solver's scatter.

        The scatter is the quantity's margin, or how far finer panelling moves the start's own
        figure if that is more. A limit that follows the start also moves as the start does.
        Together they never excuse more than a few margins.
        """
        run, (limit, value) = self.run, breach
        quantity, key = limit.metric.quantity, limit.metric.key
        if not self.design.feasible or quantity.needs is Needs.SHAPE:
            return False
        checked = [each[AS_DESIGNED].figures.get(key, math.nan) for each in self.starts]
        recorded = [each.recorded.figures.get(key, math.nan) for each in run.starts]
        moves = np.nan_to_num(np.subtract(checked, recorded))
        allowed = quantity.margin + quantity.margin_share * abs(limit.bound)
        most = max(_MOST_SCATTER * allowed, _NOISE * quantity.size(limit.bound))
        if self.solver == run.solver:
            allowed = max(allowed, np.abs(moves).max())
        else:
            most *= _BETWEEN_SOLVERS
        if limit not in limits_of(run.header.stated.limits):
            allowed += max(limit.sign * moves[0], 0)
        return bool(limit.sign * (value - limit.bound) <= min(allowed, most))

    def _change(self, metric: Metric, value: float, base: float, *extremes: float) -> Change:
        words = comparison(with_flap_named(metric, self.run.study), value, base, *extremes)
        return Change(words, _sign(visible_gain(metric.quantity, value, base)))

    def _changed_objectives(self) -> Iterator[Change]:
        for place, objective in enumerate(self.run.study.objectives):
            pair = (float(objective.shown(each.objectives[place])) for each in self.shown)
            gains = [x[place] for x in self.shown_gains.values() if not math.isnan(x[place])]
            extremes = (min(gains), max(gains)) if len(gains) > 1 else ()
            yield self._change(objective.metric, *pair, *extremes)

    def _changed_figures(self) -> Iterator[Change]:
        own, base = (each.figures for each in self.shown)
        for key, metric in self._metrics.items():
            quantity = metric.quantity
            felt = quantity.needs in FELT and key != "family_difference"
            if felt and key in own and key in base and metric not in self.run.evaluator.metrics:
                noise = _NOTICEABLE_MARGINS * quantity.margin
                least = max(_NOTICEABLE_SHARE * abs(base[key]), noise)
                # The moment sizes the tail, so it is told even where it has not changed.
                if abs(own[key] - base[key]) > (-1 if key == "moment" else least):
                    yield self._change(metric, own[key], base[key])

    def gains_over_rival(self, rival: Rival) -> list[tuple[str, float]]:
        """Return the gains as the run recorded them, each with its objective's name."""
        return self._named(gains_over(self.run.study, self.design.objectives, rival.objectives))

    def _against_the_rival(self) -> Iterator[Change]:
        run, rival, outsider = self.run, self.run.checks.rival, self.run.checks.outsider
        if rival and rival.name and not rival.is_start:
            gains = self.gains_over_rival(rival)
            # No lead is claimed over a section that the start beats already.
            for sign in (-1,) if leads(run, rival.objectives) else (1, 0, -1):
                if said := listed_gains((n, x) for n, x in gains if _sign(round(x, 3)) == sign):
                    yield Change(f"against {_as_flown(rival)}, {THE_RIVAL}, it is {said}", sign)
        if outsider and not outsider.is_start:
            gains = self.gains_over_rival(outsider)
            yield Change(
                f"against {_as_flown(outsider)}, which leads the existing sections in "
                f"{gains[0][0]} but {limit_words(outsider.broken_limits)}, "
                f"it is {listed_gains(gains)}",
                _sign(round(gains[0][1], 3)),
            )

    def _thinned_sections(self) -> Iterator[str]:
        for name, airfoil in self.design.airfoils.items():
            now, was = airfoil.thickness, self.run.baseline.airfoils[name].thickness
            if now < (1 - _NOTICEABLE_SHARE) * was:
                section = f"the section {one_line(name)}" if self.run.study.wing else "it"
                yield f"{section} is thinner: {now:.2%} of the chord against {was:.2%}"

    def _more_sink(self) -> Iterator[str]:
        own, base = (np.reshape(each[AS_DESIGNED].sinks, (-1, 2)) for each in (self.own, self.base))
        if len(own) and len(base):
            (speed, sink), (base_speed, base_sink) = own.T, base[::-1].T
            extra = sink / np.interp(speed, base_speed, base_sink, left=np.inf, right=np.inf) - 1
            if extra.max() > _MUCH_MORE_SINK:
                yield f"at {speed[extra.argmax()]:.0f} km/h it sinks {extra.max():.0%} more"

    def _small_leads(self) -> Iterator[str]:
        """Yield each lead in section drag that a wind tunnel might not bear out."""
        if not self.run.study.shapes:
            return
        (own, base), evaluator = (each.figures for each in self.shown), self.run.evaluator
        drags = [each for each in evaluator.metrics if each.quantity.always_positive]
        for metric in [evaluator.figures["profile_drag"]] if self.run.study.aircraft else drags:
            gain = metric.quantity.gain(*(each.get(metric.key, math.nan) for each in (own, base)))
            if 0 < gain < _SMALL_LEAD:
                yield (
                    f"its lead in {metric.phrase.removeprefix('the ')} is only {gain:.1%}: wind "
                    f"tunnels bear out 47 to 69% of leads under {_SMALL_LEAD:.0%}"
                )

    def _gains_from_a_late_stall(self) -> Iterator[str]:
        own, base, study = self.own[AS_DESIGNED], self.base[AS_DESIGNED], self.run.study
        if not own.stalling_early:
            return
        half, none = (
            self._named(gains_over(study, x, base.objectives)) for x in own.stalling_early
        )
        places = [
            place
            for place, gain in enumerate(self.gains[AS_DESIGNED])
            if study.objectives[place].quantity.needs is Needs.FLIGHT
            and gain > 0
            and none[place][1] < MOST_OF_A_GAIN * gain
        ]
        if places:
            yield (
                "its gain rests on a late stall, which is hard to predict. With half of its lead "
                f"in greatest lift it is {listed_gains(half[n] for n in places)}; with none, "
                f"{listed_gains(none[n] for n in places)}"
            )


def _sign(gain: float) -> int:
    """Return 1, 0 or -1. A gain that is unknown counts as a cost."""
    return 1 if gain > 0 else 0 if gain == 0 else -1


def _as_flown(rival: Rival) -> str:
    """Name it with its tape, and with any thermal that decides its speed."""
    remarks = [f"taped {tape_words(rival.tapes)}"] * bool(rival.tapes)
    remarks += [f"the thermal {each} decides its speed" for each in rival.deciding_thermals]
    return one_line(str(rival.name)) + f" ({'; '.join(remarks)})" * bool(remarks)


def _as_recorded(outcome: Outcome, evaluation: Evaluation) -> Outcome:
    figures = outcome.figures | evaluation.figures
    own = {"objectives": evaluation.objectives, "thermal_notes": evaluation.thermal_notes}
    return outcome.model_copy(update=own | {"figures": figures})


def _drag_rises(
    condition: FlightCondition, own: dict[float, float], base: dict[float, float], start: str
) -> Iterator[str]:
    """Yield the first drag cliff, early stall or extra drag on each side of a condition.

    own, base: the drag by CL or by alpha. start: the name of the base.
    """
    at = ("CL {:.3g}" if condition.fixes == "cl" else "alpha {:.3g}°").format
    near, places = f"near {one_line(condition.name)}", list(own)
    middle = np.mean(ends_of(getattr(condition, condition.fixes)))
    nearest = int(np.abs(np.subtract(places, middle)).argmin())
    for side in (places[nearest::-1], places[nearest:]):
        for inner, outer in pairwise(side):
            if (rise := own[outer] / own[inner]) > _CLIFF:
                yield (
                    f"a drag cliff {near}: from {at(inner)} to {at(outer)} the drag grows "
                    f"{rise:.1f} times"
                ) + f", much as {start}'s" * (base[outer] / base[inner] > _CLIFF)
                break
            if math.isnan(own[outer]) and not math.isnan(base[outer]):
                yield f"{near} it has no result at {at(outer)}, unlike {start}: it may stall there"
                break
        else:
            extra, place = max((np.nan_to_num(own[x] / base[x] - 1), x) for x in side)
            if extra > _MUCH_MORE_DRAG and place != places[nearest]:
                yield f"{near}, at {at(place)}, it has {extra:.0%} more drag than {start}"
