"""The descent, against published optima and the conditions of Karush, Kuhn and Tucker."""

import numpy as np
import pytest

from airfoilopt.optimizers.parts.guided.sqp import Tangent, descent, quadratic_programme


@pytest.mark.parametrize("seed", range(10))
def test_a_quadratic_programme_meets_the_conditions_of_an_optimum(seed):
    rng = np.random.default_rng(seed)
    root, c, a = rng.normal(size=(6, 6)), 5 * rng.normal(size=6), rng.normal(size=(20, 6))
    h, b = root @ root.T + 0.1 * np.eye(6), a @ rng.normal(size=6) + rng.random(20)
    x, multipliers = quadratic_programme(h, c, a, b)
    assert (a @ x < b + 1e-7).all() and multipliers.min() >= 0 and multipliers.any()
    assert h @ x + c + multipliers @ a == pytest.approx(0, abs=1e-6)
    assert multipliers * (a @ x - b) == pytest.approx(0, abs=1e-6)


def path_of(parts, start, goals):
    def tangent(x):
        slopes = [(parts(x + each) - parts(x)) / 1e-7 for each in 1e-7 * np.eye(len(x))]
        return Tangent(x, parts(x), np.transpose(slopes))

    path = [tangent(np.array(start))]
    steps = descent(path[0], goals, np.linalg.norm(path[0].slopes[0]))
    try:
        path.append(tangent(next(steps)))
        while len(path) < 60:
            path.append(tangent(steps.send(path[-1])))
    except StopIteration:
        return path
    pytest.fail("it does not end")


@pytest.mark.parametrize("start", [[0.5] * 4, [0.95] * 4, [0.1, 0.9, 0.1, 0.9]])
def test_it_solves_rosen_and_suzukis_problem_from_within_and_beyond_the_limits(start):
    """It is problem 43 of Hock and Schittkowski (1981)."""

    def parts(design):
        x = 8 * design - 4
        squares = np.array([[1, 1, 2, 1], [1, 1, 1, 1], [1, 2, 1, 2], [2, 1, 1, 0]]) @ x**2
        linear = np.array([[-5, -5, -21, 7], [1, -1, 1, -1], [-1, 0, 0, -1], [2, -1, 0, -1]]) @ x
        return squares + linear - [0, 8, 10, 5]

    last = path_of(parts, start, goals=1)[-1]
    assert 8 * last.design - 4 == pytest.approx([0, 1, 2, -1], abs=0.01)
    assert last.values[0] == pytest.approx(-44, abs=0.02)


def test_it_finds_the_least_of_the_greatest_of_several_goals():
    """It is the problem CB2 of Charalambous and Bandler."""

    def parts(design):
        x, y = 3 * design
        return np.array([x**2 + y**4, (2 - x) ** 2 + (2 - y) ** 2, 2 * np.exp(y - x)])

    assert path_of(parts, [0.67, 0.67], goals=3)[-1].values.max() == pytest.approx(1.9522, abs=1e-3)


def test_limits_that_contradict_each_other_cause_no_leap():
    path = path_of(lambda x: np.array([x[1], x[0] - 0.4, 0.6 - x[0]]), [0.9, 0.9], goals=1)
    assert np.abs(path[1].design - path[0].design).max() < 0.13
    assert path[-1].design == pytest.approx([0.5, 0], abs=1e-3)
