"""Quantities that a pilot feels: the handling, and the whole glider's performance."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from airfoilopt.arrays import Floats
from airfoilopt.flight import handling
from airfoilopt.flight.curves import greatest, interpolated
from airfoilopt.flight.glider import KMH
from airfoilopt.flight.speed_polar import (
    PASSING_BY,
    THERMALS,
    USUAL_THERMAL,
    USUAL_WEATHER,
    Thermal,
)
from airfoilopt.geometry import measure
from airfoilopt.quantities.performance import Performance
from airfoilopt.quantities.polars import LIFT_CURVE, RAIN, SLOW_NETWORK_CURVE
from airfoilopt.quantities.quantity import Better, Needs, Options, Quantity

FAST = 0.8  # of the greatest speed
_SPEEDS_IN_A_RANGE = 21
_DECIDING = 2.2  # a thermal's share of the time over its share of the distance
_CRUISING_LIFTS = (0.2, 0.8)
_NO_STALL = "the lift curve has no clear stall"
_UNSOLVED_SPEED = "the fast end of the speed polar has no result"

_of_handling = partial(Quantity, needs=Needs.HANDLING)
_of_flight = partial(Quantity, needs=Needs.FLIGHT)
_sink = partial(_of_flight, better=Better.LOWER, unit="m/s")


def _stall(performance: Performance, sweep: str) -> Floats:
    """Return the wing's greatest CL. Without a clear stall only a guide has one."""
    known = performance.wing.has_clear_stall(sweep) | performance.guiding
    return np.where(known, performance.wing.stall(sweep) / performance.wing.size, np.nan)


def _lift_slopes(performance: Performance, _: Options) -> Floats:
    curves = (handling.while_attached(x.cl, x.cd) for x in performance.wing.curves(LIFT_CURVE))
    first, *others = slopes = list(map(handling.lift_slopes, curves))
    return _by_area(performance, [each.min(axis=1) for each in slopes]) if others else first


def _rain_loss(performance: Performance, _: Options) -> Floats:
    clean, tripped = performance.wing.mean([each.cl for each in performance.wing.curves(RAIN)]).T
    return 1 - tripped / clean


def _by_area(performance: Performance, of_zones: list[Floats]) -> Floats:
    return performance.wing.mean(of_zones) / performance.wing.planform.lattice.areas.sum(axis=1)


def _tip_margin(performance: Performance, _: Options) -> Floats:
    """A tip that stalls first has a margin of 0. A guide's is negative, to give it a slope."""
    margin = performance.wing.tip_margin
    return margin if performance.guiding else np.maximum(margin, 0)


def _family_differences(performance: Performance, _: Options) -> Floats:
    """Return the RMS distance between neighbours' surfaces, once they are equally thick."""
    differences = [np.zeros(len(performance.geometry))]
    assert performance.geometry.layout
    for names in performance.geometry.layout.neighbours:
        pair = [performance.geometry.sections[name] for name in names]
        sizes = [measure.thickness(each)[:, None] for each in pair]
        camber = np.subtract(*((each.upper + each.lower) / 2 for each in pair))
        forms = ((each.upper - each.lower) / size for each, size in zip(pair, sizes, strict=True))
        half_thickness = np.subtract(*forms) * sum(sizes) / 4
        squares = np.trapezoid(camber**2 + half_thickness**2, pair[0].x, axis=1)
        differences.append(np.sqrt(squares + 1e-12))
    return np.column_stack(differences)


def _best_glide(performance: Performance, options: Options) -> Floats:
    polar = performance.wing.speed_polar(options.mass)
    if not options.speed:
        return greatest(polar.glide_ratio)
    speeds = np.linspace(options.speed[0], options.speed[-1], _SPEEDS_IN_A_RANGE) / KMH
    return polar.glide_ratio_at(speeds).mean(axis=1)


def _least_sink(performance: Performance, options: Options) -> Floats:
    return -greatest(-performance.wing.speed_polar(options.mass).sink)


def _sink_at(share: float, performance: Performance, _: Options) -> Floats:
    """Return the sink at that share of the greatest speed."""
    glider = performance.wing.glider
    speed = share * glider.speed(np.array([glider.max_speed_lift]))
    return (speed / performance.speed_polar.glide_ratio_at(speed))[:, 0]


def _moment(performance: Performance, _: Options) -> Floats:
    glider = performance.wing.glider
    lift = np.array([glider.max_speed_lift / FAST**2])
    cm = interpolated(glider.lifts, performance.wing.in_flight("cm"), lift)[:, 0]
    return performance.wing.on_own_size(cm)


def _profile_drag(performance: Performance, _: Options) -> Floats:
    lifts, drag = performance.wing.glider.lifts, performance.wing.in_flight("cd")
    cruising = lifts[(lifts >= _CRUISING_LIFTS[0]) & (lifts <= _CRUISING_LIFTS[1])]
    size = performance.wing.size
    return interpolated(lifts, drag, size[:, None] * cruising).mean(axis=1) / size


def _climb(performance: Performance, options: Options) -> Floats:
    thermal = options.thermal or THERMALS[USUAL_THERMAL]
    return performance.wing.speed_polar(options.mass).climb(thermal)


def weather_of(options: Options) -> Sequence[tuple[Thermal, float]]:
    return options.weather or [(THERMALS[name], share) for name, share in USUAL_WEATHER.items()]


def _cross_country(performance: Performance, options: Options) -> Floats:
    polar = performance.wing.speed_polar(options.mass)
    return KMH * polar.cross_country_speed(weather_of(options), always=performance.guiding)


def thermal_notes(design: Performance, options: Options) -> Iterator[tuple[str, str]]:
    """Yield each thermal that one design passes by or that takes too much of its day, and why."""
    polar, weather = design.wing.speed_polar(options.mass), dict(weather_of(options))
    speeds = np.nan_to_num(polar.mean_speeds(weather)[:, 0])
    if not speeds.any():
        if np.isfinite(polar.sink).any():
            yield "", "the aircraft can climb in none of the day's thermals. Is it too heavy?"
        return
    least, distances = PASSING_BY * speeds.max(), np.array([*weather.values()])
    times = distances / np.maximum(speeds, least)
    shares = zip(weather, speeds, times / times.sum(), distances / distances.sum(), strict=True)
    for thermal, speed, time, distance in shares:
        if speed < least or time > _DECIDING * distance:
            climb = polar.climb(thermal)[0]
            does = f"climbs only {climb:.2f} m/s" if climb > 0 else f"sinks {-climb:.2f} m/s"
            rest = ", ".join(f"{each} = {x:g}" for each, x in weather.items() if each != thermal)
            yield (
                str(thermal),
                f"the thermal {thermal} decides the cross-country speed: the aircraft {does} in it"
                f"{' and passes it by' * int(speed < least)}, which takes {time:.0%} of the day "
                f"for {distance:.0%} of the way. "
                f"To leave it out, give the goal weather = {{ {rest} }}",
            )


QUANTITIES = (
    _of_flight(
        name="cross_country",
        goal="cross-country",
        title="Cross-country speed",
        word="cross-country speed",
        help="The mean speed of climbing in thermals and gliding between them, by MacCready",
        measure=_cross_country,
        includes=("climb",),
        better=Better.HIGHER,
        options=("weather", "mass"),
        full_size=True,
        unit="km/h",
        form=".1f",
        scale=50.0,
        why_missing="the aircraft can climb in none of the weather's thermals",
    ),
    _of_flight(
        name="climb",
        goal="climb",
        title="Climb",
        word="climb",
        help=f"The best rate of climb in a thermal, by default the narrow and weak {USUAL_THERMAL}",
        measure=_climb,
        better=Better.HIGHER,
        options=("thermal", "mass"),
        full_size=True,
        unit="m/s",
        least_size=0.1,
        warning_threshold=(0.0, "the aircraft cannot climb, as it is too heavy for the thermal"),
    ),
    _of_flight(
        name="best_glide",
        goal="best-glide",
        title="Glide ratio",
        word="glide ratio",
        help="The aircraft's greatest glide ratio; or that at a speed, or its mean over a range",
        measure=_best_glide,
        better=Better.HIGHER,
        options=("speed", "mass"),
        margin_share=0.005,
        unit="L/D",
        form=".2f",
        scale=30.0,
        why_missing="the speed is outside its polar: slower than it can fly, or left unsolved",
    ),
    _sink(
        name="least_sink",
        goal="least-sink",
        title="Least sink",
        word="least sink",
        help="The aircraft's least sink in straight flight",
        measure=_least_sink,
        options=("mass",),
        scale=0.5,
        margin_share=0.002,
    ),
    _sink(
        name="fast_sink",
        title="Sink when fast",
        word="the sink when fast",
        help=f"The aircraft's sink at {FAST:.0%} of its greatest speed",
        measure=partial(_sink_at, FAST),
        form=".2f",
        scale=5.0,
        margin_share=0.009,
        why_missing=_UNSOLVED_SPEED,
    ),
    _sink(
        name="max_speed_sink",
        title="Sink at the greatest speed",
        word="the sink at the greatest speed",
        help="The aircraft's sink at its max_speed",
        measure=partial(_sink_at, 1.0),
        form=".2f",
        scale=10.0,
        margin_share=0.009,
        why_missing=_UNSOLVED_SPEED,
    ),
    _of_flight(
        name="profile_drag",
        title="Profile drag",
        word="the profile drag",
        help="The mean drag of the wing's sections from CL 0.2 to 0.8",
        measure=_profile_drag,
        better=Better.LOWER,
        unit="CD",
        form=".5f",
        scale=0.01,
        margin=3e-5,
    ),
    _of_flight(
        name="moment",
        title="Moment when fast",
        word="the moment when fast",
        help=f"The wing's Cm at {FAST:.0%} of the greatest speed, which twists it",
        measure=_moment,
        better=Better.HIGHER,
        unit="Cm",
        scale=0.1,
        margin=0.001,
        least_size=0.2,
        why_missing=_UNSOLVED_SPEED,
    ),
    Quantity(
        name="tip_margin",
        title="Tip margin",
        word="the tip's margin",
        help="The least lift that the outer quarter of the wing has in hand at the stall",
        needs=Needs.WING,
        measure=_tip_margin,
        better=Better.HIGHER,
        unit="CL",
        margin=0.002,
        least_size=0.5,
        warning_threshold=(0.001, "the stall begins at the tip, so the wing will drop"),
    ),
    Quantity(
        name="static_margin",
        title="Static margin",
        word="the static margin",
        help="How far a flying wing's neutral point lies behind its balance, over the mean chord",
        needs=Needs.TAILLESS,
        measure=lambda performance, _: performance.wing.static_margin,
        form=".1%",
        scale=0.1,
        least_size=0.05,
    ),
    Quantity(
        name="family_difference",
        title="Difference in the family",
        word="the difference between neighbouring sections",
        help="The greatest RMS distance between two neighbouring sections, made equally thick",
        needs=Needs.WING,
        measure=_family_differences,
        better=Better.LOWER,
        form=".2%",
        scale=0.02,
    ),
    Quantity(
        name="expected_cl_max",
        goal="cl-max",
        title="Expected greatest lift",
        word="the expected greatest lift",
        help="The greatest lift that a wind tunnel would find, with any flap as in slow flight",
        needs=Needs.STALL,
        measure=lambda performance, _: _stall(performance, SLOW_NETWORK_CURVE),
        better=Better.HIGHER,
        unit="CL",
        margin=0.002,
        why_missing=_NO_STALL,
    ),
    _of_handling(
        name="cl_max",
        goal="computed-cl-max",
        title="Greatest lift",
        word="greatest lift",
        help="The peak of the lift curve. It is optimistic: use it to compare sections",
        measure=lambda performance, _: _stall(performance, LIFT_CURVE),
        why_missing=_NO_STALL,
        better=Better.HIGHER,
        unit="CL",
        margin=0.008,
    ),
    _of_handling(
        name="lift_slope",
        title="Least lift slope",
        word="the least lift slope",
        help="The flattest 2 degrees of the lift curve. A flat stretch costs climb in gusts",
        measure=_lift_slopes,
        better=Better.HIGHER,
        unit="1/deg",
        scale=0.1,
        margin=0.004,
        least_size=0.04,
        warning_threshold=(0.03, "the lift curve has a flat stretch, which costs climb in gusts"),
    ),
    _of_handling(
        name="rain_loss",
        title="Lift lost in rain",
        word="the lift lost in rain",
        help="The share of lift lost when rain or insects trip both surfaces at 5% of the chord",
        measure=_rain_loss,
        better=Better.LOWER,
        form=".1%",
        scale=0.2,
        margin=0.002,
        least_size=0.05,
        warning_threshold=(0.12, "it suffers in rain, or from insects"),
    ),
)
