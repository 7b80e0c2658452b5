"""The glider model against closed forms, brute force, reference figures and real gliders."""

from dataclasses import replace

import numpy as np
import pytest

from airfoilopt import NeuralFoil, load_study, read_airfoil
from airfoilopt.flight.glider import Glider
from airfoilopt.flight.speed_polar import THERMALS, SpeedPolar, Thermal
from airfoilopt.problem.evaluation import evaluate
from airfoilopt.problem.evaluator import Evaluator
from airfoilopt.problem.waviness import smoothed

GLIDER = Glider(350, 15, 10.5, mean_chord=0.7, induced_factor=1.05, drag_area=0.05)
# With a constant section drag, the polar is the parabola CD = CD0 + K CL².
SECTION_CD = 0.008
CD0, K = SECTION_CD + 0.05 / 10.5, 1.05 * 10.5 / (np.pi * 15**2)
UNIT_SPEED = np.sqrt(2 * 350 * 9.80665 / (1.225 * 10.5))


def parabolic(cl_max=2.2, glider=GLIDER):
    return SpeedPolar(glider, np.full((1, len(glider.lifts)), SECTION_CD), np.array([0.9 * cl_max]))


def sink(cl):
    return UNIT_SPEED * (CD0 + K * cl**2) / cl**1.5


def test_best_glide_and_least_sink_of_a_parabolic_polar():
    assert np.nanmax(parabolic().glide_ratio) == pytest.approx(0.5 / np.sqrt(CD0 * K), rel=5e-4)
    assert np.nanmin(parabolic().sink) == pytest.approx(sink(np.sqrt(3 * CD0 / K)), rel=5e-4)


def test_no_speed_is_flown_beyond_the_polar():
    ratios = parabolic(cl_max=1.2).glide_ratio_at(UNIT_SPEED / np.sqrt([0.14, 0.43, 1.1]))[0]
    assert np.isnan(ratios[[0, 2]]).all()
    assert ratios[1] == pytest.approx(0.43 / (CD0 + K * 0.43**2))


@pytest.mark.parametrize("thermal", [*THERMALS.values(), Thermal(3.0, 0.5), Thermal(0.2, 0.01)])
@pytest.mark.parametrize("mass", [350, 35])
def test_climb_is_the_best_of_all_circles(thermal, mass):
    polar = parabolic(1.5, replace(GLIDER, mass=mass))
    cl, radius = polar.cl[np.isfinite(polar.cl)][:, None], np.arange(30, 400, 0.02)
    sine = 2 * mass / 10.5 / (1.225 * radius * cl)
    circling = np.sqrt(mass / 350) * sink(cl) / np.where(sine < 1, 1 - sine**2, np.nan) ** 0.75
    climbs = thermal.updraft - thermal.fall_off * (radius - 60) - circling
    assert polar.climb(thermal)[0] == pytest.approx(np.nanmax(climbs), abs=1e-4)
    assert polar.circling_sink(radius[3000])[0] == pytest.approx(np.nanmin(circling[:, 3000]))


def test_cross_country_speed_is_maccreadys_and_shares_are_of_the_distance():
    polar, cl = parabolic(1.5), np.arange(0.15, 1.3, 0.001)
    speeds = []
    for name in ("A2", "B1"):
        climb = polar.climb(THERMALS[name])[0]
        speeds.append((UNIT_SPEED / cl**0.5 * climb / (climb + sink(cl))).max())
    mixed = polar.cross_country_speed([(THERMALS["A2"], 3), (THERMALS["B1"], 1)])
    assert mixed[0] == pytest.approx(1 / (0.75 / speeds[0] + 0.25 / speeds[1]), rel=1e-3)


def test_a_glider_that_cannot_climb_has_no_speed_but_a_search_has_a_slope():
    weather = [(Thermal(0.3, 0.01), 1.0)]
    assert np.isnan(parabolic(1.2).cross_country_speed(weather))
    worse, better = (parabolic(top).cross_country_speed(weather, always=True) for top in (1, 1.2))
    assert 0 < worse < better


def test_the_climb_never_jumps_with_the_greatest_lift():
    climbs = [parabolic(top).climb(THERMALS["A1"])[0] for top in np.arange(1.4, 1.6, 0.002)]
    assert 0 < np.diff(climbs).min() < np.diff(climbs).max() < 0.003


def test_the_air_at_3000_m_is_the_standard_atmospheres():
    high = replace(GLIDER, altitude=3000)
    assert high.density == pytest.approx(0.9091, rel=1e-3)
    expected = np.sqrt(2 * 0.9091 * 350 * 9.80665 * 10.5) / 15 / 1.694e-5
    assert high.reynolds_root_cl == pytest.approx(expected, rel=1e-3)


def flown(aircraft, airfoil, solver, **tables):
    study = load_study({"aircraft": aircraft, "objectives": [{"goal": "best-glide"}]} | tables)
    return evaluate(Evaluator(study), solver, airfoil)


def test_each_goal_is_flown_in_its_own_thermal_weather_or_speeds():
    objectives = [
        {"goal": "climb", "thermal": {"updraft": 2, "fall_off": 0.02}},
        {"goal": "cross-country", "weather": {"B2": 1}},
        {"goal": "best-glide", "speed": [140, 180]},
    ]
    aircraft = {"mass": 350, "span": 15, "area": 10.5}
    evaluation = flown(aircraft, read_airfoil("e603"), NeuralFoil(), objectives=objectives)
    speed, sink = np.array([(p["speed"], p["sink"]) for p in evaluation.speed_polar[::-1]]).T
    polar, fast = evaluation.performance.speed_polar, np.arange(140.5, 180)
    climb = polar.climb(THERMALS["B2"])[0]
    expected = [
        polar.climb(Thermal(2, 0.02))[0],
        (speed * climb / (climb + sink)).max(),
        np.interp(fast, speed, speed / 3.6 / sink).mean(),
    ]
    assert np.negative(evaluation.objectives) == pytest.approx(expected, rel=0.005)


@pytest.mark.parametrize(
    ("name", "flight", "handling"),
    [
        ("fx61147", (36.05, 0.650, 0.715, 81.6, 1.952), (1.55, 0.094, 0.066)),
        ("ms315gpv", (36.97, 0.657, 0.796, 83.3, 1.888), (1.68, 0.093, 0.030)),
    ],
)
def test_a_15_m_glider_has_its_reference_figures(xfoil, name, flight, handling):
    """They were worked out apart from this code in the plain model, with XFOIL driven by hand."""
    aircraft = {"mass": 350, "span": 15, "area": 10.5, "drag_area": 0.05, "max_speed": 214.8}
    plain = {"stall": "computed", "ncrit_spread": 0, "trim_drag": False}
    evaluation = flown(aircraft | plain, read_airfoil(name), xfoil)
    # Those polars end at the last whole step of 0.05 in CL.
    wing = evaluation.performance.wing
    wing.max_usable_cl = 0.05 * np.floor(wing.max_usable_cl / 0.05)
    found = [
        evaluation.figures[key] for key in ("best_glide", "least_sink", "climb", "cross_country")
    ]
    fast = np.array([160 / 3.6])
    found += list(fast / evaluation.performance.speed_polar.glide_ratio_at(fast)[0])
    assert found == pytest.approx(flight, rel=0.01)
    assert evaluation.figures["cl_max"] == pytest.approx(handling[0], abs=0.025)
    assert evaluation.figures["lift_slope"] == pytest.approx(handling[1], abs=0.01)
    assert evaluation.figures["rain_loss"] == pytest.approx(handling[2], abs=0.002)


# Masses, areas and polar points are from XCSoar's polar store.
@pytest.mark.parametrize(
    ("section", "area", "mass", "flap", "sinks"),
    [
        ("fx6617a2", 10.04, 337, None, {93.23: 0.74, 149.17: 1.71, 205.1: 4.2}),  # Std. Cirrus
        ("fx61163", 11.0, 349, None, {97.56: 0.77, 156.12: 1.9, 195.15: 3.4}),  # ASW 15
        ("fx61163", 11.0, 363, None, {97.47: 0.74, 155.96: 1.64, 194.96: 3.1}),  # ASW 19
        ("fx67k170", 10.0, 348, {"hinge": 0.83, "angles": [-10, 15]}, {100: 0.69, 156.54: 1.78}),
    ],
)
def test_real_gliders_sink_about_as_measured(section, area, mass, flap, sinks):
    aircraft = {"mass": mass, "span": 15, "area": area}
    evaluation = flown(aircraft, smoothed(read_airfoil(section)), NeuralFoil(), flap=flap)
    speeds = np.array(list(sinks)) / 3.6
    found = speeds / evaluation.performance.speed_polar.glide_ratio_at(speeds)[0]
    assert found == pytest.approx(list(sinks.values()), rel=0.15)
    angles = [point["flap"] for point in evaluation.speed_polar]
    assert angles[0] < angles[-1] if flap else not any(angles)
