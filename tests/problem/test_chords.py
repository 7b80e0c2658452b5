"""Searching a wing's chords: its edges, its limits, and the figures of a design of other chords."""

import math

import numpy as np
import pytest
from scipy.optimize import minimize

from airfoilopt.errors import InputError
from airfoilopt.flight.glider import GRAVITY
from airfoilopt.flight.planform import Planform, plain_loading
from airfoilopt.optimizers.parts.guided.local_search import tangents
from airfoilopt.problem.defaults import of_the_flight, of_the_shape
from airfoilopt.problem.evaluation import evaluate
from airfoilopt.problem.evaluator import Evaluator
from airfoilopt.problem.guide import UnitCube
from airfoilopt.problem.resolving import resolve
from airfoilopt.problem.space import DesignSpace
from airfoilopt.quantities.quantity import Metric
from airfoilopt.quantities.table import QUANTITIES
from airfoilopt.study.loading import load_study
from solvers.neuralfoil.solver import NeuralFoil

SOLVER = NeuralFoil()


def study_of(stations, wing=(), **tables):
    stations[0] |= {"airfoil": "naca3409", "name": "root"}
    aircraft = {"mass": 1.5, "ncrit_spread": 0} | tables.pop("aircraft", {})
    wing = {"stations": stations, "keep_sections": True, **dict(wing)}
    return load_study(
        {"aircraft": aircraft, "wing": wing, "objectives": [{"goal": "best-glide"}]} | tables
    )


def rectangle(places=(0, 0.7, 1.2, 1.4, 1.5), **tables):
    return study_of([{"y": y, "chord": [0.04, 0.36]} for y in places], **tables)


def ellipse(**tables):
    """19 stations, with a straight line at 70% of the chord that is swept back."""
    y = 1.5 * np.sin(np.linspace(0, 1.55, 19))
    chords = 0.25 * np.sqrt(1 - (y / 1.5) ** 2)
    rows = np.column_stack([y, chords, 0.7 * (0.25 - chords) + 0.03 * y]).tolist()
    stations = [dict(zip(("y", "chord", "offset"), each, strict=True)) for each in rows]
    return study_of(stations, **{"wing": {"chord_range": [0.7, 1.4]}} | tables)


def random_wings(study, count=20):
    space = DesignSpace(study)
    points = np.random.default_rng(1).random((count, space.free.sum()))
    geometry = space.geometry(space.from_cube(points))
    return [geometry.wing(row) for row in range(count)]


def bend_of(wing, shares):
    y, x = wing.column("y"), wing.column("offset") + shares * wing.column("chord")
    return np.abs(x - np.polyval(np.polyfit(y, x, 1), y)).max()


def test_a_straight_hinge_stays_straight_whoever_gives_it():
    tapered = [
        {"y": 0, "chord": [0.2, 0.3], "hinge": 0.8},
        {"y": 0.9, "chord": [0.15, 0.25], "offset": 0.03},
        {"y": 1.5, "chord": [0.05, 0.15], "offset": 0.12, "hinge": 0.7},
    ]
    for wing in random_wings(study_of(tapered)):
        hinges = np.array([wing.hinge_at(each.y) for each in wing.stations])
        assert hinges == pytest.approx([0.8, 0.82, 0.7]) and bend_of(wing, hinges) < 1e-12
        assert wing.stations[0].offset == pytest.approx(0, abs=1e-15)
    assert all(bend_of(x, 0.7) < 1e-12 for x in random_wings(ellipse(flap={"hinge": 0.7})))
    # With no hinge, the line that was straight stays so: on a rectangle, the quarter chord.
    assert all(bend_of(x, 0.7) < 1e-5 for x in random_wings(ellipse()))
    assert all(bend_of(x, 0.25) < 1e-12 for x in random_wings(rectangle()))


def test_many_chords_follow_one_smooth_curve_within_their_ranges():
    space = DesignSpace(study := ellipse())
    own = study.wing.geometry.column("chord")
    assert len(space.names) == 5
    assert space.geometry(space.start_values[None]).stations["chord"][0] == pytest.approx(own)
    shares = np.array([wing.column("chord") / own for wing in random_wings(study)])
    assert 0.7 <= shares.min() < 0.8 and 1.3 < shares.max() <= 1.4
    assert np.abs(np.diff(shares, 2)).max() < 0.06  # a zigzag would make 1.4


def test_the_two_sides_of_a_step_move_together():
    for wing in random_wings(rectangle((0, 0.7, 0.7, 1.5))):
        assert wing.stations[1].chord == wing.stations[2].chord != wing.stations[3].chord


@pytest.mark.parametrize(
    ("chords", "hollow"),
    [
        ([0.25, 0.22, 0.15, 0.11, 0.05], 0),
        ([0.27, 0.2, 0.2, 0.1, 0.04], math.degrees(math.atan(0.1))),  # a waist
        ([0.2, 0.235, 0.2, 0.15, 0.1], math.degrees(math.atan(0.05))),  # widest outboard
    ],
)
def test_a_hollow_in_the_edges_is_measured(chords, hollow):
    evaluator = Evaluator(rectangle())
    designs = evaluator.performance(evaluator.space.geometry(np.array([chords])), {})
    assert Metric(QUANTITIES["edge_hollow"]).value(designs) == pytest.approx([hollow])


def test_with_no_profile_drag_searched_chords_reach_a_span_efficiency_of_099():
    space = DesignSpace(study := rectangle())

    def induced_factor(point):
        geometry = space.geometry(space.from_cube(point[None]))
        planform = Planform.of(geometry, study.glider)
        angles = np.zeros((1, len(planform.probes))), geometry.stations["twist"]
        return planform.loading(*angles).drag[0, 0, 0] * math.pi * 15

    start = space.to_cube(space.start_values[None])[0]
    area = {"type": "eq", "fun": lambda x: space.geometry(space.from_cube(x[None])).areas - 0.6}
    best = minimize(induced_factor, start, bounds=[(0, 1)] * 5, constraints=area).x
    wing = space.geometry(space.from_cube(best[None])).wing()
    assert 1 / induced_factor(start) < 0.94 < 0.99 < 1 / plain_loading(wing)[0] < 1.005


def test_an_elliptic_wing_bends_its_root_as_theory_says():
    evaluator = Evaluator(ellipse())
    figures = evaluate(evaluator, SOLVER, evaluator.space.start).figures
    # Each half lifts half of the weight, at 4 / 3π of the half span.
    assert figures["root_bending"] == pytest.approx(1.5 * GRAVITY / 2 * 1.5 * 4 / 3 / math.pi, 0.02)
    assert figures["area"] == pytest.approx(math.pi / 4 * 3 * 0.25, rel=0.005)


def test_a_design_of_other_chords_has_the_figures_of_that_wing_flown_by_itself():
    aircraft = {"drag_area": 0.003, "tail": {"span": 0.6, "arm": 0.9}, "max_speed": 90}
    evaluator = Evaluator(rectangle(aircraft=aircraft))
    design = evaluator.space.design(np.array([0.3, 0.28, 0.22, 0.17, 0.12]), "wide")
    searched = evaluate(evaluator, SOLVER, design)
    assert dict(searched.polars.widths) == dict(evaluator.widths)
    stations = [{"y": x.y, "chord": x.chord, "offset": x.offset} for x in searched.wing.stations]
    own = Evaluator(study_of(stations, aircraft=aircraft))
    alone = evaluate(own, SOLVER, own.space.start)
    assert searched.figures["area"] == pytest.approx(alone.wing.area) and alone.wing.area > 0.75
    for key, value in alone.figures.items():
        near = 0.003 if key == "tip_margin" else 1e-9  # it is a small difference of two lifts
        assert searched.figures[key] == pytest.approx(value, rel=0.004, abs=near), key
    for row in (0, -1):
        for key in ("speed", "cl"):
            assert searched.speed_polar[row][key] == pytest.approx(
                alone.speed_polar[row][key], 0.01
            )
    assert searched.speed_polar[0]["speed"] == pytest.approx(90, abs=0.1)


def test_a_spar_keeps_its_depth_in_mm_on_the_searched_chord():
    stations = [{"y": 0, "chord": [0.1, 0.3], "spar_depth": 18}, {"y": 1.5, "chord": 0.15}]
    space = (evaluator := Evaluator(of_the_shape(study_of(stations)))).space
    violation = evaluator.shape_violation(space.geometry(np.array([[0.197], [0.203]])))
    assert violation[0] > 0 == violation[1]  # 9% of 200 mm


def test_searched_chords_keep_the_area_the_spar_and_the_stability_unless_told_otherwise():
    def limits(study):
        evaluator = Evaluator(study := of_the_shape(study))
        start = evaluate(evaluator, SOLVER, evaluator.space.start)
        evaluator = Evaluator(of_the_flight(study, start))
        broken = [each.limit.key for each in start.judged_by(evaluator).breaches]
        assert set(broken) <= {"min tip_margin"}
        return {each.key: each.bound for each in evaluator.limits}, start.figures

    found, start = limits(rectangle())
    assert found["min area"] == pytest.approx(0.6, abs=2e-4) and found["max edge_hollow"] < 1
    assert 0.6 < found["max area"] < 0.62
    assert found["max root_bending"] == pytest.approx(start["root_bending"], rel=0.011)
    assert found["min spar_depth (root, station 1)"] == pytest.approx(18, abs=0.2)
    found, start = limits(
        rectangle(
            aircraft={"tail": False},
            flap={"hinge": 0.75, "angles": [-20, 5]},
            constraints={"area": {"max": 0.7}},
        )
    )
    assert "min area" not in found and 0.04 < found["min static_margin"] < start["static_margin"]


def test_the_guide_has_true_slopes_in_the_chords():
    resolved = resolve(rectangle((0, 1, 1.5)), SOLVER)
    guide = UnitCube(Evaluator(resolved.study), resolved.start).guide
    # Far from the best chords, where every slope is zero.
    point, step = np.array([0.4, 0.35, 0.3]), 2e-3 * np.eye(3)
    (tangent,), _ = tangents(guide.linearize, point[None])
    above, below = np.split(guide.scores(np.vstack([point + step, point - step]))[:, 0], 2)
    assert np.abs(tangent.slopes[0]).min() > 0.005
    assert tangent.slopes[0] == pytest.approx((above - below) / 4e-3, rel=0.05, abs=1e-3)


@pytest.mark.parametrize(
    ("chord", "wing", "message"),
    [
        ([0, 0.2], {}, r"stations\[2\].chord: .*above 0"),
        ([100, 200], {}, r"stations\[2\].chord: .*metres"),
        ([0.1, 0.2], {"chord_range": [0.8, 1.2]}, "chord_range: .*remove one"),
        (0.1, {"chord_range": [80, 120]}, "chord_range: .*shares"),
        (0.1, {"chord_range": [0.2, 0.3]}, "chord_range: must include 1"),
    ],
)
def test_a_wrong_range_is_named(chord, wing, message):
    with pytest.raises(InputError, match=message):
        study_of([{"y": 0, "chord": 0.2}, {"y": 1.5, "chord": chord}], wing)
