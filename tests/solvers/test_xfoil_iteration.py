"""Iterating in turns, against XFOIL left to itself."""

import numpy as np
import pytest

from airfoilopt.geometry.reading import read_airfoil
from solvers.interface import Condition
from solvers.xfoil.iteration import Iteration, next_turn
from tests.solvers.by_hand import by_hand


@pytest.mark.parametrize("name", ["e387", "rg15", "naca4412", "ms315gpv"])
def test_ending_sooner_gives_the_numbers_of_xfoils_own_tolerance(xfoil, tmp_path, name):
    outline, rng = read_airfoil(name).solver_outline(), np.random.default_rng(0)
    flows = [
        Condition(reynolds=round(10 ** rng.uniform(5.3, 6.4)), cl=round(rng.uniform(0.2, 0.9), 2))
        for _ in range(8)
    ]
    (points,) = xfoil.solve([outline], flows)
    found = [by_hand(xfoil, tmp_path, outline, each, iterations=30) for each in flows]
    compared = [(point, own) for point, own in zip(points, found, strict=True) if own]
    assert len(compared) >= 6
    for point, (alpha, cm, cd) in compared:
        assert point.cd == pytest.approx(cd, rel=0.002, abs=1e-5)
        assert point.alpha == pytest.approx(alpha, abs=0.01)
        assert point.cm == pytest.approx(cm, abs=3e-4)


def wandering(*residuals):
    return [Iteration(each, 0.01 + 0.001 * n, 0.005) for n, each in enumerate(residuals)]


def test_a_first_try_that_stays_far_off_is_given_up_and_a_retry_is_not():
    assert next_turn(wandering(*[0.5] * 11), 30, is_retry=False) == 0
    assert next_turn(wandering(*[0.5] * 11), 30, is_retry=True) > 0
    assert next_turn(wandering(*[0.5] * 8, 0.1, 0.5, 0.5), 30, is_retry=False) > 0


def test_turns_shorten_towards_the_solution_and_end_with_the_budget():
    turns = [next_turn(wandering(1, each), 30, is_retry=False) for each in (1, 0.05, 0.01, 1e-3)]
    assert turns[0] > turns[1] > turns[2] > turns[3] == 0
    assert next_turn(wandering(*[0.1] * 29), 30, is_retry=True) == 1
    assert next_turn(wandering(*[0.1] * 30), 30, is_retry=True) == 0
    assert next_turn(wandering(0.1, float("nan")), 30, is_retry=True) == 0
