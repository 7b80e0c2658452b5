"""The table of figures, which the terminal, the report and the window only render.

A row is one figure, with an entry for each of the airfoils that are set side by side.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from airfoilopt.analysis.polar_choice import operating_points
from airfoilopt.geometry.grid import Variable
from airfoilopt.problem.evaluation import Design, Evaluation
from airfoilopt.problem.wording import abridged, change_words, gain_words, with_flap_named
from airfoilopt.quantities.of_shape import SURFACES
from airfoilopt.quantities.quantity import FELT, Better, Metric, Needs
from airfoilopt.quantities.table import QUANTITIES
from airfoilopt.study.conditions import FlightCondition
from airfoilopt.study.model import Study
from airfoilopt.study.schema import ends_of
from airfoilopt.text import one_line
from solvers.interface import Point

# A builder wants to know these, whether or not the study limits them.
_ALWAYS_SHOWN = ("thickness", "camber", "trailing_edge_curvature")
_OF_EACH_SECTION = ("thickness", "camber")
_TAPE = "Where the turbulator tape goes along the chord; on a wing, from the root outwards."
_DECIDING_THERMAL = (
    "A deciding thermal is one in which the aircraft hardly climbs, so that it sets the "
    "cross-country speed. A goal's weather can leave it out."
)
_GROUPS = {
    Needs.FLIGHT: "Flight",
    Needs.WING: "Wing",
    Needs.TAILLESS: "Balance",
    Needs.STALL: "Stall",
    Needs.HANDLING: "Handling",
    Needs.SHAPE: "Shape",
}
# What a solver finds at a point, besides the quantities: each with its title, unit and format.
_AT_A_POINT = {
    "alpha": ("α", "degrees", ".2f"),
    "transition_upper": ("Transition, upper", "", ".1%"),
    "transition_lower": ("Transition, lower", "", ".1%"),
}


class Entry(NamedTuple):
    """A table's cell, such as one airfoil's value of one figure. Its text is None without a result.

    broken: it breaks the figure's limit, misses its target, or is a gain that is lost.
    gain: over the baseline, as a share: positive is better. It is None where none is to be shown.
    change: that gain in words, or the difference where the baseline's value is near to nothing.
    """

    text: str | None
    broken: bool = False
    gain: float | None = None
    change: str = ""
    hint: str = ""

    def __str__(self) -> str:
        text = "no result" if self.text is None else self.text
        return text + f" ({self.change})" * bool(self.change) + " !" * self.broken


class Row(NamedTuple):
    """One figure of several airfoils.

    where: the conditions, the speed or the thermal in which it is taken.
    least, most: its limits or its target, as text; empty if there is none.
    place: where the first airfoil's variable lies in its range, from 0 to 1.
    """

    name: str
    entries: Sequence[Entry] = ()
    unit: str = ""
    where: str = ""
    hint: str = ""
    least: str = ""
    most: str = ""
    place: float | None = None

    @property
    def title(self) -> str:
        """Its title, as "Section drag (cruise), CD"."""
        return _joined(f"{self.name} ({self.where})" if self.where else self.name, self.unit)

    @property
    def heading(self) -> str:
        """Its title over a column, with a line each for "Section drag", "CD" and "(cruise)"."""
        return "\n".join(filter(None, [self.name, self.unit, self.where and f"({self.where})"]))

    def bounds(self, at_least: str = "at least", at_most: str = "at most") -> str:
        """Word its limits or its target, as "at least 12.00%"."""
        if self.least and self.least == self.most:
            return f"= {self.least}"
        ends = ((at_least, self.least), (at_most, self.most))
        return _joined(*(f"{words} {end}" for words, end in ends if end))


class Group(NamedTuple):
    """The rows under one heading."""

    title: str
    rows: list[Row]
    hint: str = ""


def entry(metric: Metric, value: float, base: float | None = None, broken: bool = False) -> Entry:
    """Make the entry of a value, with its gain over `base`. Both are in the quantity's unit."""
    quantity = metric.quantity
    text = None if math.isnan(value) else quantity.text(value)
    if base is None:
        return Entry(text, broken)
    gain = quantity.gain(value, base)
    return Entry(text, broken, gain, change_words(quantity, value, base) or gain_words(gain))


def empty_row(metric: Metric, study: Study) -> Row:
    """Return a figure's row with its words alone."""
    quantity, options = abridged(with_flap_named(metric, study))
    hint = f"{metric.label}. {quantity.help}."
    return Row(quantity.title, unit=quantity.unit, where=str(options), hint=hint)


def figure_row(
    metric: Metric, shapes: Sequence[Evaluation], baseline: Evaluation | None = None
) -> Row:
    """Set the airfoils' values beside the study's limits."""
    quantity, row = metric.quantity, empty_row(metric, shapes[0].evaluator.study)
    limits = [limit for limit in shapes[0].evaluator.limits if limit.metric == metric]
    ends = {limit.sign: quantity.text(limit.bound) for limit in limits}
    of_all = quantity.needs is Needs.SHAPE and len(metric.views(shapes[0].unflown)) > 1

    def value(shape: Evaluation) -> float:
        if not (of_all and limits):
            return shape.value(metric)
        nearest = max(limits, key=lambda limit: limit.beyond(shape.unflown)[0])
        return float(nearest.value(shape.unflown)[0])

    if of_all and limits:
        row = row._replace(where=_joined("worst section", row.where))
    entries = [
        entry(
            metric,
            value(shape),
            value(baseline) if baseline else None,
            any(each.limit in limits for each in shape.breaches),
        )
        for shape in shapes
    ]
    return row._replace(entries=entries, least=ends.get(-1, ""), most=ends.get(1, ""))


def objective_rows(shapes: Sequence[Evaluation], baseline: Evaluation) -> list[Row]:
    """Give the objectives as the run recorded them, with their gains over the baseline."""
    rows = []
    for place, objective in enumerate(baseline.evaluator.study.objectives):
        metric, base = objective.metric, float(objective.shown(baseline.objectives[place]))
        entries = [
            entry(
                metric, float(objective.shown(x.objectives[place])), None if x is baseline else base
            )
            for x in shapes
        ]
        rows.append(empty_row(metric, baseline.evaluator.study)._replace(entries=entries))
    return rows


def target_rows(shapes: Sequence[Evaluation]) -> list[Row]:
    """Set the airfoils' values beside each of the study's targets, if it has any."""
    rows, study = [], shapes[0].evaluator.study
    for metric, target in study.targets:
        quantity, values = metric.quantity, [shape.value(metric) for shape in shapes]
        entries = [entry(metric, x, broken=not quantity.gain(x, target) >= 0) for x in values]
        text = quantity.text(target)
        least, most = (text, "") if quantity.better is Better.HIGHER else ("", text)
        rows.append(empty_row(metric, study)._replace(entries=entries, least=least, most=most))
    return rows


def headline_rows(shapes: Sequence[Evaluation]) -> list[Row]:
    """Give the few figures by which airfoils are ranked, beginning with the objectives."""
    metrics = shapes[0].evaluator.headline_metrics
    return [*(figure_row(metric, shapes) for metric in metrics), *flight_rows(shapes)]


def flight_rows(shapes: Sequence[Evaluation]) -> list[Row]:
    """Give the tapes' places, and any thermal that decides a speed, if an airfoil has them."""
    tapes, rows = [[] if each.failure else each.trips for each in shapes], []
    for surface in SURFACES:
        places = [{f"{x.place:.0%}": x for x in own if x.surface == surface} for own in tapes]
        if any(places):
            entries = [Entry(", ".join(each) or "none") for each in places]
            rows.append(Row("Tape", entries, where=surface, hint=_TAPE))
    return [*rows, *thermal_rows(shapes)]


def thermal_rows(shapes: Sequence[Evaluation]) -> list[Row]:
    """Give the row of the thermals that decide a cross-country speed, or none if none does."""
    thermals = [[] if each.failure else each.deciding_thermals for each in shapes]
    entries = [Entry(", ".join(each) or "none") for each in thermals]
    return [Row("Deciding thermal", entries, hint=_DECIDING_THERMAL)] * any(thermals)


def summary_rows(shapes: Sequence[Evaluation]) -> list[Row]:
    """Give a pilot's figures, a builder's and all limited ones, but no unlimited objective."""
    evaluator = shapes[0].evaluator
    limited = [limit.metric for limit in evaluator.limits]
    metrics = [
        *(metric for metric in evaluator.shown_figures.values() if metric.quantity.needs in FELT),
        *(Metric(QUANTITIES[name]) for name in _ALWAYS_SHOWN),
        *limited,
    ]
    shown = (x for x in _for_a_wing(metrics, shapes) if x in limited or x not in evaluator.metrics)
    return [*(figure_row(metric, shapes) for metric in shown), *flight_rows(shapes)]


def all_groups(shapes: Sequence[Evaluation], baseline: Evaluation) -> list[Group]:
    """Give every figure of the study. The objectives come first, in a group without a title."""
    evaluator, rows = shapes[0].evaluator, defaultdict[object, list[Row]](list)
    for metric in _for_a_wing(evaluator.shown_figures.values(), shapes):
        quantity = metric.quantity
        if metric in evaluator.metrics:
            continue
        # A share of a share, or of a count, would only confuse.
        row = figure_row(metric, shapes, None if quantity.is_share or quantity.excess else baseline)
        if quantity.needs is not Needs.CONDITIONS:
            rows[quantity.needs].append(row)
        elif quantity.name != (at := evaluator.study.condition(metric.options.conditions[0])).fixes:
            rows[at.name].append(row._replace(where=""))
    rows[Needs.FLIGHT] += flight_rows(shapes)
    sweeps = [shape.sweeps for shape in shapes]
    own = () if evaluator.study.wing else evaluator.space.root.kind.variables
    variables = [_variable_row(each, shapes) for each in own]
    groups = [
        Group("", [figure_row(metric, shapes, baseline) for metric in evaluator.metrics]),
        *(Group(title, rows[needs]) for needs, title in _GROUPS.items()),
        *(
            Group(_condition_title(each), [*rows[each.name], *_point_rows(each, sweeps)])
            for each in evaluator.study.conditions
        ),
        Group("Flap", [*_flap_rows(shapes)], "The angle that is flown. Positive is down."),
        Group("Variables", variables, "If many are at a bound, wider ranges may pay."),
    ]
    return [group for group in groups if group.rows]


def _for_a_wing(metrics: Iterable[Metric], shapes: Sequence[Evaluation]) -> list[Metric]:
    """Give each section its own thickness and camber, and leave out blends that keep a limit."""
    evaluator, sections, shown = shapes[0].evaluator, shapes[0].airfoils, []
    for metric in metrics:
        quantity, options = metric
        limits = [limit for limit in evaluator.limits if limit.metric == metric]
        if options.section and options.section not in sections:
            broken = any(each.limit in limits for x in shapes for each in x.breaches)
            shown += [metric] * broken
        elif evaluator.study.wing and quantity.name in _OF_EACH_SECTION and not options.section:
            shown += [metric] * bool(limits)
            shown += [Metric(quantity, options._replace(section=name)) for name in sections]
        else:
            shown.append(metric)
    return list(dict.fromkeys(shown))


def _condition_title(condition: FlightCondition) -> str:
    ends = dict.fromkeys(ends_of(getattr(condition, condition.fixes)))
    span = " to ".join(f"{end:g}" for end in ends)
    return _joined(
        one_line(condition.name), f"CL {span}" if condition.fixes == "cl" else f"α {span}°"
    )


def _point_rows(
    condition: FlightCondition, sweeps: Sequence[Mapping[str, Sequence[Point]]]
) -> Iterator[Row]:
    solved = [each[condition.name] for each in sweeps]
    for key, (name, unit, form) in _AT_A_POINT.items():
        if len(condition.samples) == 1 and key != condition.fixes:
            texts = [format(getattr(each[0], key), form) if each else None for each in solved]
            yield Row(name, [*map(Entry, texts)], unit)


def _flap_rows(shapes: Sequence[Evaluation]) -> Iterator[Row]:
    evaluator = shapes[0].evaluator
    for point in operating_points(evaluator.study) if evaluator.study.flap else ():
        texts = [None if math.isnan(x) else f"{x:zg}°" for x in map(point.flap_of, shapes)]
        if any(texts):
            yield Row(point.name, [*map(Entry, texts)])


def _variable_row(variable: Variable, shapes: Sequence[Evaluation]) -> Row:
    values = [x.variables[variable.name] if isinstance(x, Design) else None for x in shapes]
    entries = [Entry("" if value is None else f"{value:z.4g}") for value in values]
    row = Row(variable.meaning, entries, hint=variable.name)
    if not (ends := shapes[0].evaluator.space.root.ranges.get(variable.name)) or values[0] is None:
        return row
    lower, upper = ends
    if lower == upper:
        return row._replace(least=f"{lower:z.4g}", most=f"{upper:z.4g}")
    hint = f"{variable.name}: {lower:g} to {upper:g} {variable.unit}"
    return row._replace(hint=hint, place=(values[0] - lower) / (upper - lower))


def _joined(*words: str) -> str:
    return ", ".join(filter(None, words))
