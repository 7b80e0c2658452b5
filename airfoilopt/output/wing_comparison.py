"""Several wings side by side: their names, and one table of their figures."""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from airfoilopt.analysis.what_if import WingAnalysis
from airfoilopt.flight.glider import KMH
from airfoilopt.output.figures import Entry, Row, empty_row, entry
from airfoilopt.output.tables import TextTable
from airfoilopt.problem.evaluation import Evaluation
from airfoilopt.quantities.quantity import Metric, Options
from airfoilopt.quantities.table import QUANTITIES
from airfoilopt.solver_choice import SOLVER_TITLES
from airfoilopt.text import one_line

_FASTER = (1.4, 2.0)  # times the first wing's speed of best glide
# Figures at a share of the greatest speed are left out: each wing would have another speed.
_COMPARED = (
    *("cross_country", "climb", "best_glide", "least_sink"),
    *("tip_margin", "static_margin", "root_bending"),
)
_DRAG_AREA = "aircraft.drag_area"
_Wings = Sequence[WingAnalysis]
# Rows that no quantity gives: each with its title, unit, format and value, if the wing has one.
_FACTS: tuple[tuple[str, str, str, Callable[[WingAnalysis], Any]], ...] = (
    ("Span", "m", ".3f", lambda x: x.wing.span),
    ("Wing area", "m²", ".4g", lambda x: x.wing.area),
    ("Aspect ratio", "", ".1f", lambda x: x.wing.span**2 / x.wing.area),
    ("Mean chord", "mm", ".0f", lambda x: 1000 * x.wing.mean_aerodynamic_chord),
    ("Mass", "kg", "g", lambda x: x.study and x.study.glider.mass),
    ("Wing loading", "kg/m²", ".3g", lambda x: x.study and x.study.glider.mass / x.wing.area),
    ("Drag area", "m²", ".3g", lambda x: x.study and x.study.glider.drag_area),
    ("Solver", "", "", lambda x: x.solver and SOLVER_TITLES[x.solver]),
    ("Stall speed", "km/h", ".1f", lambda x: x.stall and x.stall.speed),
    ("Best glide near", "km/h", ".0f", lambda x: _best_point(x).get("speed")),
    ("Span efficiency there", "", ".3f", lambda x: _best_point(x).get("span_efficiency")),
)


def varied_keys(wings: _Wings) -> list[str]:
    """List the keys that were not set alike for all."""
    keys = dict.fromkeys(key for each in wings for key in each.changes)
    return [key for key in keys if len({repr(each.changes.get(key, ...)) for each in wings}) > 1]


def _setting_words(value: Any) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    return "none" if value is None else one_line(str(value))


def labels_of(wings: _Wings) -> list[str]:
    """Name each wing by what sets it apart, and number those that nothing does."""
    keys, named = varied_keys(wings), len({each.name for each in wings}) > 1
    ends = [key.rpartition(".")[2] for key in keys]
    short = dict(zip(keys, ends if len(set(ends)) == len(ends) else keys, strict=True))
    labels = []
    for each in wings:
        own = [f"{short[k]} {_setting_words(each.changes[k])}" for k in keys if k in each.changes]
        labels.append(one_line(", ".join([each.name] * (named or not own) + own)))
    return [f"{x} ({n})" if labels.count(x) > 1 else x for n, x in enumerate(labels, 1)]


def comparison_table(wings: _Wings) -> TextTable:
    """Give a column for each wing. Changes are from the first that was flown."""
    rows = [
        Row(name, [Entry(format(x, form) if x else "") for x in values], unit)
        for name, unit, form, value in _FACTS
        if any(values := list(map(value, wings)))
    ]
    lines = [(Entry(x.title, hint=x.hint), *x.entries) for x in (*rows, *_flight_rows(wings))]
    return TextTable(["Figure", *labels_of(wings)], lines)


def remarks_on(wings: _Wings) -> list[str]:
    """Give each warning once, with the wings that it is for unless that is all of them."""
    said: dict[str, list[str]] = {}
    for label, each in zip(labels_of(wings), wings, strict=True):
        needs = [f"to be flown, it needs {' and '.join(each.lacking)}"] * bool(each.lacking)
        for warning in dict.fromkeys([*each.warnings, *needs]):
            said.setdefault(warning, []).append(label)
    areas = [each.study.glider.drag_area for each in wings if each.study]
    if areas and max(areas) > 1.01 * min(areas) and _DRAG_AREA not in varied_keys(wings):
        text = f"their fuselages and tails differ in drag: to compare only wings, set {_DRAG_AREA}"
        said[text] = labels_of(wings)
    return [f"{'; '.join(x)}: " * (len(x) < len(wings)) + text for text, x in said.items()]


def _best_point(flown: Evaluation | WingAnalysis) -> dict[str, float]:
    """Return the row of the speed polar with the best glide; empty without a polar."""
    return max(flown.speed_polar, key=lambda x: x["speed"] / KMH / x["sink"], default={})


def _flight_rows(wings: _Wings) -> Iterator[Row]:
    flown = [each.flown for each in wings if each.flown]
    for metric in _metrics(flown) if flown else ():
        entries = [_entry(metric, x.flown, flown[0]) if x.flown else Entry("") for x in wings]
        yield empty_row(metric, flown[0].evaluator.study)._replace(entries=entries)


def _entry(metric: Metric, flown: Evaluation, first: Evaluation) -> Entry:
    """Add the change from the first wing's value, briefly, so that many wings fit side by side."""
    quantity, value, base = metric.quantity, flown.value(metric), first.value(metric)
    if flown is first or math.isnan(value + base):
        return entry(metric, value)
    near_zero = abs(base) < quantity.least_size or quantity.is_share
    change = (
        format(value - base, f"+z{quantity.form}") if near_zero else f"{value / base - 1:+z.1%}"
    )
    return entry(metric, value, base)._replace(change=change)


def _metrics(flown: Sequence[Evaluation]) -> list[Metric]:
    """Choose the glide at a few speeds, and the main figures that all the wings have."""
    glide, best = QUANTITIES["best_glide"], _best_point(flown[0]).get("speed")
    speeds = (5.0 * round(best * each / 5) for each in _FASTER) if best else ()
    faster = (Metric(glide, Options(speed=(each,))) for each in speeds)
    shared = (
        metric
        for metric in flown[0].evaluator.shown_figures.values()
        if metric.quantity.name in _COMPARED
        and all(metric in each.evaluator.figures.values() for each in flown)
    )
    reached = (each for each in faster if not math.isnan(flown[0].value(each)))
    metrics = dict.fromkeys([Metric(glide), *reached, *shared])
    return sorted(metrics, key=lambda each: _COMPARED.index(each.quantity.name))
