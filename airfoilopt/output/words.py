"""The commands, the report and the window word a number or a gain alike, with these.

A gain is positive where a design is better, whichever way its quantity goes.
"""

import math
from collections.abc import Iterable
from itertools import groupby
from weakref import WeakKeyDictionary

from airfoilopt.analysis.ranking import Ranked
from airfoilopt.analysis.wing import servo_torque, stall_of
from airfoilopt.flight.glider import GRAVITY
from airfoilopt.geometry.wing import Wing
from airfoilopt.problem.evaluation import Evaluation
from airfoilopt.problem.limits import Breach, breaches
from airfoilopt.quantities.quantity import Metric, Quantity
from airfoilopt.runs.results import Run
from airfoilopt.study.model import Study
from airfoilopt.study.wing import WingTable
from airfoilopt.text import one_line
from solvers.interface import Point
from solvers.xfoil.solver import DEFAULT_PANELS

NO_NUMBER = "–"
_MOST_NAMES = 3
_GREATEST_SHARE = 0.6  # a greater gain only means a small base, so the difference is told
_limit_lines = WeakKeyDictionary[object, list[str]]()


def gain_text(gain: float) -> str:
    """Write a gain for a table, as "+2.5%"."""
    return NO_NUMBER if math.isnan(gain) else "over +100%" if gain > 1 else f"{gain:+z.1%}"


def gain_words(gain: float) -> str:
    """Write a gain for a sentence, as "2.5% better". An unknown one is empty."""
    if math.isnan(gain):
        return ""
    if gain > 1:
        return "more than twice as good"
    if not round(gain, 3):
        return "about the same" if gain else "the same"
    return f"{abs(gain):.1%} {'better' if gain > 0 else 'worse'}"


def value_text(quantity: Quantity, value: float) -> str:
    """Write a value with its unit, as "84.6 km/h". A formula, such as CL/CD, is no unit."""
    unit = "" if math.isnan(value) or quantity.unit[:1].isupper() else quantity.unit
    return f"{quantity.text(value)} {unit.replace('1/', 'per ')}".rstrip()


def abridged(metric: Metric) -> Metric:
    """Count many conditions rather than name them. The result is good for its words alone."""
    count = len(metric.options.conditions)
    counted = metric.options._replace(conditions=(f"{count} conditions",))
    return metric._replace(options=counted) if count > _MOST_NAMES else metric


def comparison(metric: Metric, value: float, base: float, *extremes: float) -> str:
    """Compare a value with its base, as "climb in A1: 0.781 m/s against 0.715 (9.2% better)".

    extremes: the least and the greatest gain in any scenario.
    """
    quantity = metric.quantity
    said = f"{abridged(metric).phrase}: {value_text(quantity, value)} against {quantity.text(base)}"
    change = change_words(quantity, value, base)
    notes = [change] if change else []
    if extremes and not quantity.is_share and "%" in change:
        notes.append(f"{' to '.join(map(gain_text, extremes))} over the scenarios")
    return f"{said} ({'; '.join(notes)})" if notes else said


def change_words(quantity: Quantity, value: float, base: float) -> str:
    """Word a gain as a share; or as a difference, where the base is near to nothing."""
    gain = quantity.gain(value, base)
    if quantity.is_share or math.isnan(gain):
        return ""  # a share of a share would only confuse
    if gain and (abs(base) < quantity.least_size or gain > _GREATEST_SHARE):
        step = value_text(quantity, abs(value - base))
        if step == value_text(quantity, 0.0):
            return "about the same"
        return f"{step} {'better' if gain > 0 else 'worse'}"
    return gain_words(gain)


def sentence(text: str) -> str:
    return f"{text[:1].upper()}{text[1:]}."


def start_words(run: Run) -> str:
    """Say in a sentence where the search began."""
    start, space = run.study.shape.known_start, run.evaluator.space.root
    if run.study.wing:
        return f"Start: the wing with {_sections_of(run.study.wing)}."
    if not start:
        return "Start: the centre of the ranges."
    chosen = ", the database's best for this study" if start.best_of_database else ""
    fit = f"{space.kind.title} fits it to within {space.fit_error:.3%} of the chord"
    return f"Start: {one_line(start.name)}{chosen}. {fit}."


def _sections_of(wing: WingTable) -> str:
    named = ((name, one_line(start.name)) for name, start in wing.sections.items())
    return "; ".join(name if name == own else f"{own} as {name}" for name, own in named)


def scope_of(study: Study) -> str:
    """Say in a sentence what the figures leave out."""
    if study.aircraft:
        return "These figures compare " + (
            "wings, and leave out sweep." if study.wing else "sections, and leave out taper."
        )
    return "These are figures of the section, not of an aircraft."


def fair_base_name(run: Run) -> str:
    """Name what a check's gains are over. In some flows a wavy file beats its smooth fit."""
    return "the better of the start and its smooth fit" if run.smoothed_start else "the start"


def gain_table_words(run: Run) -> str:
    """Say in sentences what the numbers of a `gain_table` are."""
    said = f"Gains are over {fair_base_name(run)} in the same flow; positive is better."
    if run.solver == "xfoil":
        said += f" Value and Gain are the run's own, at {DEFAULT_PANELS} panels."
    return said


def rival_name(rival: Ranked) -> str:
    return one_line(rival.name) + ", smoothed" * rival.smoothed


def named_starts(run: Run) -> dict[str, Evaluation]:
    """Give the start, and then the baseline if that is another shape, each by its label."""
    return {"start": run.start, run.baseline_name.removeprefix("the "): run.baseline}


def faults_of(shape: Evaluation) -> list[str]:
    """Say why an airfoil has no result, which limits it breaks, and where its sweeps have gaps."""
    return [*filter(None, [shape.failure]), *shape.broken_limits, *shape.gaps]


def planform_words(wing: Wing) -> str:
    return (
        f"Span {wing.span:.3f} m, area {wing.area:.4g} m², aspect ratio "
        f"{wing.span**2 / wing.area:.1f}, mean aerodynamic chord "
        f"{1000 * wing.mean_aerodynamic_chord:.0f} mm."
    )


def stall_words(shape: Evaluation) -> str:
    """Say where a wing's stall begins, and what its tip has in hand. Empty without a wing."""
    if not (stall := stall_of(shape)):
        return ""
    tip = (
        f"The outer quarter still has {stall.tip_margin:.3f} of CL in hand."
        if stall.tip_margin > 0
        else "That is at the tip, so the wing will drop."
    )
    first, *others = (f"{y / stall.y[-1]:.0%}" for y in (stall.place, *stall.next_places))
    also = f", and almost at once at {' and '.join(others)}" * bool(others)
    return (
        f"The wing stalls at CL {stall.cl:.2f} and {stall.speed:.1f} km/h. That begins near "
        f"{first} of the half span{also}. {tip}"
    )


def torque_words(shape: Evaluation) -> str:
    """Give the greatest hinge moment, also in the unit of servos. Empty without a flap."""
    if not (found := servo_torque(shape)):
        return ""
    return (
        f"Servo torque: up to {found.torque:.3g} N m ({100 * found.torque / GRAVITY:.3g} kg cm) at "
        f"the hinge for each metre of flap, at {found.speed:.0f} km/h and {found.flap:z.1f}°. That "
        "is in straight flight on this schedule: other angles, turns and brakes can take far more."
    )


def breach_words(breach: Breach) -> str:
    """Word a broken limit for a list, as "Thickness 7.00%, at least 8.00%"."""
    metric, bound, sign = breach.limit
    value, end = (value_text(metric.quantity, each) for each in (breach.value, bound))
    said = f"{abridged(metric).label} {value}, at {'most' if sign > 0 else 'least'} {end}"
    return said if value != end and sign * (breach.value - bound) > 0 else f"{said}: too close"


def limit_lines(shape: Evaluation) -> list[str]:
    """List its `broken_limits` in the words of `breach_words`. Only the first call takes time."""
    evaluator, design = shape.evaluator, shape.performance
    if design not in _limit_lines:
        limits = evaluator.limits if design.polars else evaluator.shape_limits
        broken = shape.broken_limits
        found = breaches(limits, design, with_room=True) if broken else []
        short = {str(each): breach_words(each) for each in found}
        _limit_lines[design] = [short.get(x) or sentence(x).removesuffix(".") for x in broken]
    return _limit_lines[design]


def flap_lines(shape: Evaluation) -> list[str]:
    """Give the conditions' flap angles, as "in thermal: 5° at CL 0.8 to 0.9; 7.5° at CL 1"."""
    return [
        f"in {one_line(name)}: {_schedule(points)}"
        for name, points in shape.sweeps.items()
        if points and isinstance(shape.evaluator.study.condition(name).flap, str)
    ]


def _schedule(points: Iterable[Point]) -> str:
    parts = []
    for angle, alike in groupby(points, key=lambda point: point.flap):
        places = [f"{point.cl:.3g}" for point in alike]
        ends = " to ".join(dict.fromkeys([places[0], places[-1]]))
        parts.append(f"{angle:z.3g}° at CL {ends}")
    return "; ".join(parts)
