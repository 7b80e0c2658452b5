"""What must hold of any glider: more freedom never hurts, and no figure jumps with the mass."""

import numpy as np
import pytest

from airfoilopt import NeuralFoil, load_study, rate, read_airfoil
from airfoilopt.problem.evaluation import evaluate
from airfoilopt.problem.evaluator import Evaluator

SECTIONS = ["ah94156", "fx62k131", "fx67k150", "clarky", "e603", "ms315gpv", "ah93k131", "naca4415"]
# Each figure with the sign that makes more of it better, and what the grids of lifts, angles and
# trips may move it by.
FIGURES = {
    "cross_country": (1, 0.3),
    "climb": (1, 0.01),
    "best_glide": (1, 0.1),
    "least_sink": (-1, 0.003),
    "fast_sink": (-1, 0.02),
    "expected_cl_max": (1, 0.005),
}


def study_of(flap=None, **aircraft):
    return load_study(
        {
            "aircraft": {"mass": 380, "span": 15, "area": 10} | aircraft,
            "shape": {"kind": "cst", "start": "best"},
            "flap": flap and {"hinge": 0.83, "angles": flap},
            "objectives": [{"goal": "cross-country"}],
        }
    )


def flown(name, flap=None, **aircraft):
    return evaluate(Evaluator(study_of(flap, **aircraft)), NeuralFoil(), read_airfoil(name))


def assert_no_worse(wider, narrower):
    losses = {
        key: (narrower.figures[key], wider.figures[key])
        for key, (sign, grid) in FIGURES.items()
        if not sign * (wider.figures[key] - narrower.figures[key]) > -grid
    }
    assert not losses


@pytest.mark.parametrize("seed", range(8))
def test_more_flap_travel_never_makes_a_glider_worse(seed):
    rng = np.random.default_rng(seed)
    narrow = [-rng.integers(1, 8), rng.integers(0, 10)]
    wide = np.add(narrow, [-rng.integers(0, 6), rng.integers(1, 7)])
    mass = int(rng.integers(320, 450))
    assert_no_worse(*(flown(SECTIONS[seed], [*map(int, x)], mass=mass) for x in (wide, narrow)))


@pytest.mark.parametrize("seed", range(8))
def test_the_best_trip_is_no_worse_than_any_and_less_drag_area_is_better(seed):
    rng, name = np.random.default_rng(seed), SECTIONS[seed]
    best = flown(name, drag_area=0.05)
    for place in (1, float(rng.uniform(0.6, 0.9))):
        fixed = flown(name, drag_area=0.05, transition_lower=place).figures
        assert best.figures["cross_country"] > fixed["cross_country"] - 0.3
        assert best.figures["best_glide"] > 0.99 * fixed["best_glide"]  # one tape serves all speeds
    assert_no_worse(best, flown(name, drag_area=0.05 + float(rng.uniform(0, 0.02))))


@pytest.mark.parametrize(("name", "flap"), [("ah94156", None), ("ah88k136", [-5, 10])])
def test_no_figure_jumps_with_the_mass_though_a_thermal_gets_too_weak(name, flap):
    masses = np.sort(np.random.default_rng(0).uniform(0, 6, 20)) + np.arange(340, 500, 8)
    found = [flown(name, flap, mass=float(each)) for each in masses]
    assert found[0].figures["climb"] > 0.2 and found[-1].figures["climb"] < 0
    for key, (_, grid) in FIGURES.items():
        values = np.array([each.figures[key] for each in found])
        most = 0.004 * np.diff(masses) * max(values.max(), 2) + grid  # 0.4% for each kg
        jumps = np.sort(np.abs(np.diff(values)) - most)
        # The end of a drag bucket may pass one of the lifts, which are 0.025 apart there.
        assert jumps[-2] < 0 and jumps[-1] < (0.04 if key == "climb" and flap else 0), key


def test_a_tape_takes_a_tenth_off_the_drag_of_a_section_that_was_made_for_one(xfoil):
    """XFOIL gives AH 94-156 a best glide of 37.3 bare, and 39.3 with a trip of no drag at 80%."""
    taped, bare = (
        evaluate(Evaluator(study_of(transition_lower=x)), xfoil, read_airfoil("ah94156"))
        for x in (None, 1)
    )
    ((surface, place, *ends),) = taped.trips
    assert (surface, ends) == ("lower", [0, 1]) and place == pytest.approx(0.8, abs=0.051)
    assert taped.figures["best_glide"] / bare.figures["best_glide"] == pytest.approx(
        1.05, abs=0.015
    )
    assert not bare.trips and not flown("clarky").trips


def test_sections_that_won_championships_lead_clark_y():
    real = ["hq17", "fx62k131", "fx79k144", "ah88k136", "ah93k131"]
    results = rate(study_of([-10, 15]), [*real, "clarky"], solver="neuralfoil").results
    speeds = {each.name: each.figures["cross_country"] for each in results}
    assert sum(speeds[name] > speeds["clarky"] for name in real) >= 4


def test_the_schedule_takes_no_angle_that_the_solver_refuses():
    """An ASW 20's section, whose raised flap the network has little confidence in."""
    found = flown("fx62k131", [-11, 9], mass=361, area=10.5)
    assert not found.gaps and found.speed_polar[0]["speed"] > 240


def test_no_speed_is_left_outside_xfoils_drag_bucket(xfoil):
    """A PIK-20D. NeuralFoil holds the flap up to CL 1.1, where XFOIL has twice the drag."""
    study = study_of([-12, 16], mass=330, transition_lower=1)
    found = evaluate(Evaluator(study), xfoil, read_airfoil("fx67k170"))
    assert max(row["sink"] for row in found.speed_polar if 0.9 < row["cl"] < 1.3) < 0.7
