"""The ranges, limits and reference points that follow from a study's start."""

import math

import numpy as np

from airfoilopt.geometry import measure
from airfoilopt.problem.evaluation import Evaluation
from airfoilopt.problem.limits import outwards
from airfoilopt.problem.space import DesignSpace
from airfoilopt.quantities.quantity import Metric, Needs, Options
from airfoilopt.quantities.table import QUANTITIES
from airfoilopt.study.constraints import START, Bounds, Constraint, Constraints
from airfoilopt.study.model import Study
from airfoilopt.study.objectives import TIMES, Objective
from airfoilopt.study.schema import StudyError, validated
from airfoilopt.study.shape import ShapeTable

# In 1/chord: over the last 5% of the chord, a surface then turns by under 6 degrees.
_TRAILING_EDGE_CURVATURE = 2.0
# An aircraft's search would use all of that for a hook, whose lift a real edge would not give.
_AIRCRAFT_EDGE_CURVATURE = 0.6
# An aircraft's handling may be this much worse than its start's, and no slope need be steeper.
_CL_MAX_ALLOWANCE = 0.02
_RAIN_LOSS_ALLOWANCE = 0.01
_AMPLE_LIFT_SLOPE = 0.04  # per degree
_REFERENCE_ALLOWANCE = 0.2  # of the start's value
# The shares that it may give up of the best glide and the least sink, and of the sink when fast.
_SLOW_ALLOWANCE, _FAST_ALLOWANCE = 0.01, 0.03
_LEAST_TIP_MARGIN = 0.01  # in CL
_FAMILY_DIFFERENCE = 0.002  # of the chord; Drela's AG40d to AG43d have about this
# Searched chords may add these shares to the area and the bending, whose weight is not modelled.
_AREA_ALLOWANCE, _BENDING_ALLOWANCE = 0.03, 0.01
_STABILITY_ALLOWANCE = 0.1  # of a flying wing's static margin
_EDGE_HOLLOW = 0.1  # degrees: under half a millimetre in the middle of an edge one metre long


def of_the_shape(study: Study) -> Study:
    """Write out every range, and the default limits on the shape. This needs no solver."""
    space, shape, constraints = DesignSpace(study), study.shape, study.constraints
    if not space.names:
        reason = "every section is fixed: leave one to design, or give a chord or a twist a range"
        raise StudyError(reason, "wing", "stations")
    if not space.free.any():
        raise StudyError("every variable is fixed: give at least one a range", "shape", "ranges")
    if not study.wing:  # each of a wing's sections has its own ranges
        kept = {
            key: getattr(shape, key)
            for key in (
                "kind",
                "start",
                "other_starts",
                "best_of_database",
                "symmetric",
                "keep_detail",
            )
        }
        shape = ShapeTable(**kept, ranges=space.root.ranges)
    if space.spaces and space.root.kind.can_be_wavy:
        constraints = _as_smooth_as_the_start(study, space)
    study = study.model_copy(update={"shape": shape, "constraints": constraints})
    if study.aircraft:  # so that a run keeps it when the default changes
        aircraft = study.aircraft.model_copy(update={"drag_area": study.glider.drag_area})
        study = study.model_copy(update={"aircraft": aircraft})
    if study.aircraft and study.start_name and space.spaces:
        study = _as_thick_as_the_start(study)
    return _as_deep_as_the_start(study)


def with_start_values(study: Study, start: Evaluation) -> Study:
    """Put a number for each "start"."""

    def value(metric: Metric, *location: str | int) -> float:
        if math.isnan(found := start.value(metric)):
            cause = metric.why_missing if not start.unsolved else start.failure
            raise StudyError(f"follows the start, which has no value there ({cause})", *location)
        return found

    def bound(entry: Constraint) -> float | None:
        if study.wing and entry.metric.quantity.needs is Needs.SHAPE:
            return None  # each section follows its own start
        exact = value(entry.metric, "constraints", *entry.location)
        return outwards(exact, -1 if entry.min == START else 1)

    def target(objective: Objective, place: int, index: int) -> dict[str, float | str]:
        given = objective.targets[place]
        quantity, _ = objective.metric.options.targets[place]
        if given[quantity.name] != START:
            return given
        metric = Metric(quantity, Options((objective.conditions[place],)))
        found = value(metric, "objectives", index, "targets", place)
        return {quantity.name: float(given.get(TIMES, 1.0)) * found}

    constraints = study.constraints.with_start_values(bound)
    objectives = tuple(
        each.model_copy(
            update={"targets": tuple(target(each, n, index) for n in range(len(each.targets)))}
        )
        for index, each in enumerate(study.objectives)
    )
    return study.model_copy(update={"constraints": constraints, "objectives": objectives})


def without_start(study: Study) -> Study:
    """Prepare for judging sections before there is a start: its limits simply do not apply."""
    for index, objective in enumerate(study.objectives):
        if any(START in target.values() for target in objective.targets):
            reason = f'cannot be "{START}" while the start is still to be chosen by them'
            raise StudyError(reason, "objectives", index, "targets")
    if not study.aircraft:
        return study
    tables = {"lift_slope": {"min": _AMPLE_LIFT_SLOPE}} | study.constraints.model_dump()
    return study.model_copy(update={"constraints": validated(Constraints, tables)})


def with_references(study: Study, start: Evaluation) -> Study:
    """Give each objective a reference point for the hypervolume, a little worse than the start."""
    objectives = []
    for objective, minimised in zip(study.objectives, start.objectives, strict=True):
        reference = objective.reference
        if reference is None:
            quantity = objective.quantity
            worse = minimised + _REFERENCE_ALLOWANCE * quantity.size(minimised)
            reference = float(f"{quantity.poor if math.isnan(worse) else worse:.4g}")
        objectives.append(objective.model_copy(update={"reference": reference}))
    return study.model_copy(update={"objectives": tuple(objectives)})


def with_handling_limits(study: Study, start: Evaluation) -> Study:
    """Hold an aircraft's handling to about its start's, unless the start has no clear stall."""
    if not study.aircraft or math.isnan((own := start.figures)["cl_max"]):
        return study
    least = {
        "cl_max": own["cl_max"] - _CL_MAX_ALLOWANCE,
        "lift_slope": np.minimum(own["lift_slope"], _AMPLE_LIFT_SLOPE),
    }
    most = {"rain_loss": np.maximum(own["rain_loss"], 0) + _RAIN_LOSS_ALLOWANCE}
    return _with_defaults(study, least, most)


def of_the_flight(study: Study, start: Evaluation) -> Study:
    """Add all that follows from the start. An aircraft may give up little of its flight."""
    study = with_handling_limits(with_start_values(study, start), start)
    if not study.aircraft:
        return study

    def own(name: str) -> float:
        return start.value(Metric(QUANTITIES[name]))

    least = {"best_glide": (1 - _SLOW_ALLOWANCE) * own("best_glide")}
    most = {"least_sink": (1 + _SLOW_ALLOWANCE) * own("least_sink")}
    most |= {name: (1 + _FAST_ALLOWANCE) * own(name) for name in ("fast_sink", "max_speed_sink")}
    if study.wing:
        least["tip_margin"] = np.maximum(own("tip_margin"), _LEAST_TIP_MARGIN * _can_shift(study))
    if study.wing and study.wing.geometry.neighbours and study.shapes:
        most["family_difference"] = max(own("family_difference"), _FAMILY_DIFFERENCE)
    if study.wing and study.wing.chord_ranges:
        least["area"], most["area"] = own("area"), (1 + _AREA_ALLOWANCE) * own("area")
        most["root_bending"] = (1 + _BENDING_ALLOWANCE) * own("root_bending")
        most["edge_hollow"] = _EDGE_HOLLOW
        if not study.aircraft.tail:
            least["static_margin"] = (1 - _STABILITY_ALLOWANCE) * own("static_margin")
    return _with_defaults(study, least, most)


def _with_defaults(study: Study, least: dict[str, float], most: dict[str, float]) -> Study:
    """Add the limits that the study does not state. None follows from a figure that is missing."""
    defaults: dict[str, dict[str, float]] = {}
    for end, sign, bounds in (("min", -1, least), ("max", 1, most)):
        for name, bound in bounds.items():
            if not math.isnan(bound):
                defaults.setdefault(name, {})[end] = sign * math.ceil(sign * 1e4 * bound) / 1e4
    constraints = validated(Constraints, defaults | study.constraints.model_dump())
    return study.model_copy(update={"constraints": constraints})


def _can_shift(study: Study) -> bool:
    """Tell whether a design can move the stall along the span, by its sections, twist or chords."""
    assert study.wing is not None
    twists = (isinstance(each.twist, tuple) for each in study.wing.stations)
    blends = study.wing.geometry.neighbours and study.shapes
    return bool(blends or study.wing.chord_ranges) or any(twists)


def _as_deep_as_the_start(study: Study) -> Study:
    """Keep the spar's depth in mm at a root whose chord is searched, unless the study limits it."""
    if not ((wing := study.wing) and 0 in wing.chord_ranges):
        return study
    root, *others = wing.stations
    if not root.airfoil or any(each.spar_depth for each in wing.stations):
        return study
    depth = 1000 * root.at_start.chord * measure.thickness(root.airfoil.section)[0]
    root = root.model_copy(update={"spar_depth": math.floor(10 * depth - 0.5) / 10})
    return study.model_copy(update={"wing": wing.model_copy(update={"stations": (root, *others)})})


def _as_thick_as_the_start(study: Study) -> Study:
    """Keep the thickness of each section for which the study says nothing of it."""
    wing, kept = study.wing, Bounds(min=START)
    depths = ("thickness", "spar_depth")
    limited = {x.metric.options.section for x in study.limits if x.metric.quantity.name in depths}
    if "" in limited:
        return study
    if not (wing and limited):
        tables = study.constraints.model_dump() | {"thickness": kept}
        return study.model_copy(update={"constraints": validated(Constraints, tables)})
    free = study.shapes.keys() - limited
    stations = [
        x.model_copy(update={"thickness": kept}) if x.name in free else x for x in wing.stations
    ]
    return study.model_copy(update={"wing": wing.model_copy(update={"stations": tuple(stations)})})


def _as_smooth_as_the_start(study: Study, space: DesignSpace) -> Constraints:
    given = study.constraints
    usual = _AIRCRAFT_EDGE_CURVATURE if study.aircraft else _TRAILING_EDGE_CURVATURE
    fits = [each.sections(each.start_values[None]) for each in space.spaces.values()]
    counts = [[measure.reversals(each)[0] for each in measure.convexity(fit)] for fit in fits]
    upper, lower = np.max(counts, axis=0).tolist()
    reversals = {"upper": upper, "lower": lower} | given.reversals.model_dump(exclude_none=True)
    bend = math.ceil(10 * max(measure.trailing_edge_curvature(fit)[0] for fit in fits)) / 10
    curvature = {"trailing_edge_curvature": {"max": max(bend, usual)}}
    return validated(Constraints, curvature | given.model_dump() | {"reversals": reversals})
