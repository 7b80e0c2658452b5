"""Sentences about a run or a design, for the commands, the report and the window."""

from collections.abc import Iterable
from itertools import groupby

from airfoilopt.analysis.what_if import CostOfModes
from airfoilopt.analysis.wing import servo_torque, stall_of
from airfoilopt.flight.glider import GRAVITY
from airfoilopt.geometry.wing import Wing
from airfoilopt.problem.evaluation import Evaluation
from airfoilopt.problem.screening import Ranked
from airfoilopt.problem.wording import tape_words
from airfoilopt.runs.results import Run
from airfoilopt.study.model import Study
from airfoilopt.study.wing import WingTable
from airfoilopt.text import one_line
from solvers.interface import Point


def sentence(text: str) -> str:
    return f"{text[:1].upper()}{text[1:]}{'.' * (not text.endswith('?'))}"


def start_words(run: Run) -> str:
    """Say in a sentence where the search began."""
    if run.study.wing:
        return f"Start: the wing with {_sections_of(run.study.wing)}."
    start, space = run.study.shape.known_start, run.evaluator.space.root
    if not start:
        return "Start: the centre of the ranges."
    chosen = ", the database's best for this study" if run.study.shape.best_of_database else ""
    fit = f"{space.kind.title} fits it to within {space.fit_error:.3%} of the chord"
    return f"Start: {one_line(start.name)}{chosen}. {fit}."


def _sections_of(wing: WingTable) -> str:
    named = ((name, one_line(start.name)) for name, start in wing.sections.items())
    return "; ".join(name if name == own else f"{own} as {name}" for name, own in named)


def scope_of(study: Study) -> str:
    """Say in a sentence what the figures leave out."""
    if study.aircraft:
        return "These figures compare " + (
            "wings, but not their weights." if study.wing else "sections, and leave out taper."
        )
    return "These are figures of the section, not of an aircraft."


def rival_name(rival: Ranked) -> str:
    return one_line(rival.name) + ", smoothed" * rival.smoothed


def named_starts(run: Run) -> dict[str, Evaluation]:
    """Give the start, and then the baseline if that is another shape, each by its label."""
    return {"start": run.start, run.baseline_name.removeprefix("the "): run.baseline}


def faults_of(shape: Evaluation) -> list[str]:
    """Say why an airfoil has no result, which limits it breaks, and where its sweeps have gaps."""
    return [*filter(None, [shape.failure]), *shape.broken_limits, *shape.gaps]


def flight_notes(shape: Evaluation) -> list[str]:
    """Say where an aircraft's tapes go, and which thermal decides its cross-country speed."""
    if not shape.evaluator.study.aircraft:
        return []
    notes = [f"its turbulator tape goes {tape_words(shape.trips)}"] * bool(shape.trips)
    return [*notes, *shape.thermal_notes]


def planform_words(wing: Wing) -> str:
    return (
        f"Span {wing.span:.3f} m, area {wing.area:.4g} m², aspect ratio "
        f"{wing.span**2 / wing.area:.1f}, mean aerodynamic chord "
        f"{1000 * wing.mean_aerodynamic_chord:.0f} mm."
    )


def controls_words(wing: Wing) -> str:
    """Say where a wing's controls are, and how to fly its ailerons as flaps. Empty with none."""
    if not (parts := wing.hinged_parts):
        return ""
    listed = ", ".join(f"{name} from {a:.0%} to {b:.0%}" for name, (a, b) in parts.items())
    said = f"Along the half span: {listed}."
    if "elevator" in parts:
        return f"{said} It carries the elevator, so it is a flying wing."
    if "aileron" not in parts or (wing.has_flap and parts["aileron"][1] <= parts["flap"][1]):
        return said
    how = "widen the span of [flap] in" if wing.has_flap else "add [flap] to"
    return f"{said} Ailerons are not flown as flaps: to droop them, {how} its study."


def stall_words(shape: Evaluation) -> str:
    """Say where a wing's stall begins, and what its tip has in hand. Empty without a wing."""
    if not (stall := stall_of(shape)):
        return ""
    tip = (
        f"The outer quarter still has {stall.tip_margin:.3f} of CL in hand."
        if stall.tip_margin > 0
        else "That is at the tip, so the wing will drop."
    )
    half = shape.evaluator.study.glider.span / 2
    first, inner, outer = (f"{y / half:.0%}" for y in (stall.place, *stall.reach))
    also = f", and spreads almost at once from {inner} to {outer}" * (inner != outer)
    return (
        f"The wing stalls at CL {stall.cl:.2f} and {stall.speed:.1f} km/h. That begins near "
        f"{first} of the half span{also}. {tip}"
    )


def balance_words(shape: Evaluation) -> str:
    """Give a flying wing's static margin, and where to balance it. Empty for any other aircraft."""
    study, wing = shape.evaluator.study, shape.wing
    if not (wing and study.aircraft) or study.aircraft.tail:
        return ""
    margin, chord = shape.performance.wing.static_margin.item(), wing.mean_aerodynamic_chord
    aft = wing.mean_chord_offset + study.glider.balance * chord
    return (
        f"It balances {1000 * aft:.0f} mm behind the root's leading edge, and its neutral point is "
        f"at {1000 * (aft + margin * chord):.0f} mm: a static margin of {margin:.1%}."
    )


def modes_words(cost: CostOfModes) -> str:
    return (
        f"With {cost.modes} flight mode{'s' * (cost.modes > 1)} in place of the full schedule, the "
        f"best glide changes by {-cost.glide_ratio:+z.1%} and the least sink by {cost.sink:+z.1%}. "
        f"The worst loss is {cost.worst:z.1%} of the glide, at {cost.speed:.0f} km/h."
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
