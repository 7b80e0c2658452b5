"""A wing, its trim, its ballast and its flap, against reference values and plain calculations."""

import itertools

import numpy as np
import pytest

from airfoilopt import Condition, NeuralFoil, load_study, read_airfoil
from airfoilopt.flight import flaps
from airfoilopt.flight.speed_polar import THERMALS, SpeedPolar
from airfoilopt.problem.evaluation import evaluate
from airfoilopt.problem.evaluator import Evaluator
from airfoilopt.problem.scenarios import Scenario
from airfoilopt.quantities.of_flight import weather_of
from airfoilopt.quantities.quantity import Needs, Options

MODEL = {"mass": 1.4, "span": 3.4, "area": 0.67}
SAILPLANE = {"mass": 350, "span": 15, "area": 10.5}
VISCOSITY = 1.789e-5 / 1.225  # m²/s


class WithoutHandling(Scenario):
    """It spares XFOIL the lift curves."""

    def needs(self, study):
        return study.needs - {Needs.HANDLING}


def flown(aircraft, start="sd7037", solver=None, **tables):
    usual = {"aircraft": aircraft, "objectives": [{"goal": "best-glide"}]}
    usual |= {} if "wing" in tables else {"shape": {"kind": "cst", "start": start}}
    evaluator = Evaluator(load_study(usual | tables), WithoutHandling("in flight"))
    return evaluate(evaluator, solver or NeuralFoil(), evaluator.space.start_airfoils)


def column(evaluation, key, mass=None):
    return np.array([point[key] for point in evaluation.speed_polar_at(mass)])


def sink_at(evaluation, kmh):
    return (
        kmh / 3.6 / evaluation.performance.speed_polar.glide_ratio_at(np.array([kmh / 3.6]))[0, 0]
    )


def on_both_days(outline, **flow):
    """The mean CD and Cm at Ncrit 7 and 11."""
    (points,) = NeuralFoil().solve([outline], [Condition(ncrit=n, **flow) for n in (7, 11)])
    return np.mean([(point.cd, point.cm) for point in points], axis=0)


def speed_at(cl, mass, area):
    return np.sqrt(2 * mass * 9.80665 / (1.225 * area * cl))


@pytest.mark.parametrize(("bucket_ends", "best_lift"), [(1.11, 1.1), (1.14, 1.125), (2, None)])
def test_a_glider_climbs_at_its_buckets_end_or_else_at_its_slowest(bucket_ends, best_lift):
    asked = []

    class Laminar(NeuralFoil):
        def sweep(self, outlines, flows, **options):
            solved = super().sweep(outlines, flows, **options)
            asked.extend(flows.cl[np.isfinite(flows.cl)])
            solved.results.cd[:] = np.where(flows.cl < bucket_ends, 0.006, 0.03) + 0 * flows.cl
            return solved

    aircraft = SAILPLANE | {"drag_area": 0.05, "trim_drag": False, "transition_lower": 1}
    found = flown(aircraft, "ms315gpv", Laminar())
    slowest = 0.9 * found.figures["expected_cl_max"]
    assert max(asked) == pytest.approx(slowest) and slowest > 1.2
    assert column(found, "cl").tolist() == sorted(set(asked))

    cl, bank = best_lift or slowest, np.radians(np.arange(20, 60, 0.1))
    glider = found.performance.wing.glider
    speed, drag = speed_at(cl, 350, 10.5), 0.006 + glider.induced_drag(cl) + 0.05 / 10.5
    radius = speed**2 / (9.80665 * np.sin(bank))
    climbs = 1.75 - 0.025 * (radius - 60) - speed * drag / cl / np.cos(bank) ** 1.5
    assert found.figures["climb"] == pytest.approx(climbs.max(), abs=1e-3)


def test_a_15_m_wing_has_its_reference_figures(xfoil):
    """They were worked out apart from this code, with another fit to the tunnels' stall."""
    flight, climb, stall = (81.0, 37.3, 0.649, 4.74), 0.660, 1.42
    aircraft = {"mass": 350, "drag_area": 0.05, "tail": {"span": 2.4, "arm": 4}}
    aircraft["transition_lower"] = 1
    stations = [
        {"y": 0, "chord": 0.89, "airfoil": "ms315gpv"},
        {"y": 4.5, "chord": 0.73},
        {"y": 7.5, "chord": 0.38, "twist": -1},
    ]
    found = flown(aircraft, solver=xfoil, wing={"stations": stations})
    assert found.figures["expected_cl_max"] == pytest.approx(stall, abs=0.08)  # the fits' error
    # The climb hangs on the stall, so the drag is carried on to the reference's own.
    polar = found.performance.speed_polar
    lifts = polar.glider.lifts
    cl, glide = polar.cl[:, : len(lifts)], polar.glide_ratio[:, : len(lifts)]
    drag = cl / glide - cl / polar.glider.glide_ratio(cl, 0)
    known = np.isfinite(drag[0])
    line = np.polyfit(cl[0, known][-3:], drag[0, known][-3:], 1)
    drag = np.where(lifts < cl[0, known][-1], drag, np.polyval(line, lifts))
    polar = SpeedPolar(polar.glider, drag, np.array([0.9 * stall]))
    speed = 3.6 * polar.cross_country_speed(weather_of(Options()))[0]
    figures = [speed, found.figures["best_glide"], found.figures["least_sink"], sink_at(found, 220)]
    assert figures == pytest.approx(flight, rel=0.015)
    assert polar.climb(THERMALS["A1"])[0] == pytest.approx(climb, abs=0.015)


def test_the_supra_has_its_reference_figures(xfoil, shared):
    found = flown(
        {"mass": 1.36, "drag_area": 0.002, "tail": {"span": 0.66, "arm": 0.95}, "balance": 0.4},
        solver=xfoil,
        wing={"file": str(shared / "wings" / "supra" / "supra.avl"), "unit": "in"},
        flap={"hinge": 0.75, "angles": [-2.5, 2.5]},
        objectives=[{"goal": "best-glide", "speed": [35, 50]}],
    )
    figures = [-found.objectives[0], found.figures["best_glide"], found.figures["least_sink"]]
    assert [*figures, sink_at(found, 80)] == pytest.approx([18.19, 26.27, 0.2371, 3.31], rel=0.015)
    assert found.figures["expected_cl_max"] == pytest.approx(1.12, abs=0.07)


def test_a_wing_flies_as_a_plain_sum_over_horseshoe_vortices_says():
    """Twelve strips of a half wing, each with its own blend, Reynolds number and local lift."""
    edges = 1.5 * np.sin(np.linspace(0, np.pi / 2, 13))
    y, widths = 1.5 * np.sin((np.arange(12) + 0.5) * np.pi / 24), np.diff(edges)
    chords, area, mean_chord = 0.24 - 0.08 * y, 0.54, 0.18667
    root, tip = (read_airfoil(name).section.outlines()[0] for name in ("sd7037", "ag26"))
    outer = y / 1.5 * 0.12 / chords  # the tip's share, on a ruled surface
    blends = [root + (tip - root) * each for each in outer]
    at_no_angle = [
        NeuralFoil().solve([blend], [Condition(reynolds=4.4e5 * chord, alpha=2)])[0][0].cl
        for blend, chord in zip(blends, chords, strict=True)
    ]
    angles = np.radians(-1.5 * outer) + np.divide(at_no_angle, 2 * np.pi)
    trailing = (1 / (edges - y[:, None]) + 1 / (edges + y[:, None])) / (4 * np.pi)
    downwash = np.diff(trailing, axis=1)
    inverse = np.linalg.inv(np.diag(1 / (np.pi * chords)) + downwash)
    own, per_angle = inverse @ angles, inverse.sum(axis=1)

    def glide_and_sink(cl):
        gamma = own + per_angle * (cl * area / 4 - own @ widths) / (per_angle @ widths)
        speed = speed_at(cl, 1.5, area)
        cd, cm = np.transpose(
            [
                on_both_days(blend, cl=2 * each / chord, reynolds=speed * chord / VISCOSITY)
                for blend, each, chord in zip(blends, gamma, chords, strict=True)
            ]
        )
        moment = 2 * cm @ (chords**2 * widths) / area + 0.1 * cl * mean_chord
        drag = (2 * cd @ (chords * widths) + 4 * (gamma * widths) @ downwash @ gamma + 0.002) / area
        drag += (moment / 0.9) ** 2 * area * (1 / 0.6**2 - 1 / 3**2) / np.pi
        return cl / drag, speed * drag / cl

    stations = [
        {"y": 0, "chord": 0.24, "airfoil": "sd7037"},
        {"y": 1.5, "chord": 0.12, "twist": -1.5, "airfoil": "ag26"},
    ]
    aircraft = {"mass": 1.5, "drag_area": 0.002, "tail": {"span": 0.6, "arm": 0.9}}
    found = flown(aircraft, wing={"stations": stations})
    lifts = [0.15, 0.3, 0.6, 0.7, 0.8, 0.9]
    glides, sinks = np.transpose([glide_and_sink(cl) for cl in lifts])
    own_sinks = np.interp(lifts, column(found, "cl"), column(found, "sink"))
    assert own_sinks == pytest.approx(sinks, rel=0.015)
    assert found.figures["best_glide"] == pytest.approx(glides.max(), rel=0.015)
    assert found.figures["least_sink"] == pytest.approx(sinks.min(), rel=0.015)


def test_a_nose_down_moment_costs_a_sailplane_1_percent_when_fast_and_nothing_in_a_thermal():
    tail = {"tail": {"span": 2.4, "arm": 4}}
    trimmed, plain = (flown(SAILPLANE | x, "fx61147") for x in (tail, {"trim_drag": False}))
    lifts = column(plain, "cl")
    extra = column(trimmed, "sink") / column(plain, "sink") - 1
    # Prandtl's biplane at CL 0.3, with the balance a tenth of the 0.7 m chord behind its quarter.
    outline = read_airfoil("fx61147").solver_outline()
    _, cm = on_both_days(outline, cl=0.3, reynolds=1.11e6 / 0.3**0.5)
    tail_cd = ((cm + 0.1 * 0.3) * 0.7 / 4) ** 2 * 10.5 * (2.4**-2 - 15**-2) / np.pi
    whole_cd = np.interp(0.3, lifts, lifts * column(plain, "sink") * 3.6 / column(plain, "speed"))
    assert np.interp(0.3, lifts, extra) == pytest.approx(tail_cd / whole_cd, rel=0.02)
    assert round(100 * tail_cd / whole_cd) == 1
    assert 0 <= np.interp(1.1, lifts, extra) < 0.0005
    aft = flown(SAILPLANE | tail | {"balance": 0.5}, "fx61147")
    assert sink_at(aft, 150) < sink_at(trimmed, 150) and sink_at(aft, 80) > sink_at(trimmed, 80)


def test_a_flying_wing_is_balanced_at_each_speed():
    aircraft = {"mass": 1, "span": 2, "area": 0.45, "tail": False, "balance": 0.2}
    found = flown(aircraft | {"ncrit_spread": 0}, "mh60", flap={"hinge": 0.75, "angles": [-10, 5]})
    flows = [
        Condition(
            cl=x["cl"], reynolds=x["speed"] / 3.6 * 0.225 / VISCOSITY, flap=x["flap"], hinge=0.75
        )
        for x in found.speed_polar[:-1]
    ]
    (points,) = NeuralFoil().solve([read_airfoil("mh60").solver_outline()], flows)
    assert len(points) > 15
    assert [x.cm for x in points] == pytest.approx([0.05 * x.cl for x in points], abs=0.002)
    assert points[-1].flap < points[0].flap - 2


def test_a_flying_wing_flies_no_speed_that_its_flap_cannot_balance():
    aircraft = {"mass": 1, "span": 2, "area": 0.45, "tail": False}
    free, held = (
        flown(aircraft, "mh60", flap={"hinge": 0.75, "angles": [x, 5]}) for x in (-10, -2)
    )
    reach = column(free, "cl")[column(free, "flap") > -2.25].max()
    assert column(held, "cl").max() == pytest.approx(reach, abs=0.051)
    assert held.figures["least_sink"] > free.figures["least_sink"]


def test_a_goal_with_ballast_is_flown_as_a_heavier_aircraft_would_be():
    fast = {"goal": "best-glide", "speed": [45, 70]}
    both = flown(MODEL, objectives=[fast | {"mass": "2100 g"}, fast])
    heavy = flown(MODEL | {"mass": 2.1}, objectives=[fast])
    assert both.objectives[0] == pytest.approx(heavy.objectives[0], rel=1e-5)
    assert both.objectives[1] == pytest.approx(flown(MODEL, objectives=[fast]).objectives[0])
    assert column(both, "sink", 2.1)[:15] == pytest.approx(column(heavy, "sink")[:15], rel=1e-5)
    assert both.objectives[0] < 1.2 * both.objectives[1] < 0


@pytest.mark.parametrize(
    ("aircraft", "fastest"),
    [
        (MODEL, 3.6 * speed_at(0.04, 1.4, 0.67)),
        (SAILPLANE, 3.6 * speed_at(0.12, 350, 10.5)),
        (MODEL | {"max_speed": 150}, 150),
        (SAILPLANE | {"max_speed": "100 kt"}, 185.2),
    ],
)
def test_the_polar_reaches_the_greatest_speed_in_small_steps(aircraft, fastest):
    found = flown(aircraft)
    speeds, sinks = column(found, "speed"), column(found, "sink")
    assert speeds[0] == pytest.approx(fastest, rel=0.003)
    assert (speeds[:-1] > speeds[1:]).all() and (speeds[:-1] < 1.16 * speeds[1:]).all()
    assert found.figures["max_speed_sink"] == pytest.approx(sinks[0])
    assert found.figures["fast_sink"] == pytest.approx(sink_at(found, 0.8 * speeds[0]))


def test_a_goal_at_a_lighter_mass_leaves_the_figures_at_the_greatest_speed_where_they_are():
    aircraft, light = SAILPLANE | {"mass": 500, "max_speed": 200}, {"goal": "climb", "mass": 350}
    alone, both = flown(aircraft), flown(aircraft, objectives=[light])
    assert column(both, "speed", 350)[0] == pytest.approx(200, rel=0.003)
    for name in ("max_speed_sink", "fast_sink", "moment"):
        assert both.figures[name] == pytest.approx(alone.figures[name], rel=0.02)


def test_the_slowest_flight_is_at_90_percent_of_the_expected_stall_with_the_flap_down():
    plain, flapped = (flown(SAILPLANE, "fx61147", flap=x) for x in (None, {"hinge": 0.8}))
    for found in (plain, flapped):
        assert column(found, "cl")[-1] == pytest.approx(0.9 * found.figures["expected_cl_max"])
    assert flapped.figures["expected_cl_max"] > plain.figures["expected_cl_max"] + 0.05
    assert column(flapped, "flap")[-1] == 15


@pytest.mark.parametrize("modes", [None, 1, 2, 3])
def test_a_schedule_is_the_best_of_all_that_never_fall(modes):
    costs = np.random.default_rng(0).random((20, 6, 5))
    ways = itertools.combinations_with_replacement(range(5), 6)
    allowed = [way for way in ways if len(set(way)) <= (modes or 6)]
    for cost, found in zip(costs, flaps.cheapest_schedule(costs, modes), strict=True):
        assert tuple(found) == min(allowed, key=lambda way: cost[range(6), way].sum())


@pytest.mark.parametrize(("aircraft", "start"), [(MODEL, "ag24"), (SAILPLANE, "fx67k170")])
def test_a_schedule_never_falls_and_costs_little_against_the_least_drag(aircraft, start):
    flap = {"hinge": 0.8, "angles": [-5, 10]}
    smooth, least = (
        flown(aircraft, start, flap=flap | {"schedule": x}) for x in ("smooth", "least-drag")
    )
    angles = column(smooth, "flap")
    assert (np.diff(angles) >= 0).all() and angles[-1] > angles[0] + 5
    assert (angles % 0.5 == 0).all() and (angles % 2.5 != 0).any()
    assert smooth.figures["best_glide"] == pytest.approx(least.figures["best_glide"], rel=0.015)


def test_a_schedule_and_a_best_flap_keep_the_limit_on_the_moment():
    slow = {"name": "slow", "cl": 0.9, "reynolds_root_cl": 78e3, "flap": "best"}
    tables = {"flap": {"hinge": 0.75, "angles": [-5, 10]}, "conditions": [slow]}
    free = flown(MODEL, "ag24", **tables)
    least = round(free.figures["cm (slow)"] + 0.02, 3)
    held = flown(MODEL, "ag24", **tables, constraints={"cm": {"slow": {"min": least}}})
    assert held.feasible and held.figures["cd (slow)"] > free.figures["cd (slow)"]

    def moment_in_flight(found):
        angle = np.interp(0.9, column(found, "cl"), column(found, "flap"))
        outline = read_airfoil("ag24").solver_outline()
        return on_both_days(outline, cl=0.9, reynolds=82e3, flap=angle, hinge=0.75)[1]

    assert moment_in_flight(free) < least - 0.005 < moment_in_flight(held)


def test_a_condition_with_a_spread_is_the_mean_of_a_rough_and_a_calm_day():
    condition = {"name": "a", "cl": 0.5, "reynolds": 1e5, "ncrit_spread": 2}
    found = flown(None, conditions=[condition], objectives=[{"goal": "drag", "conditions": "a"}])
    expected = on_both_days(read_airfoil("sd7037").solver_outline(), cl=0.5, reynolds=1e5)
    assert (*found.objectives, found.figures["cm (a)"]) == pytest.approx(expected, abs=2e-7)
