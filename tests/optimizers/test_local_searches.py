from itertools import repeat

import numpy as np
import pytest
from scipy.optimize import minimize, rosen

from airfoilopt.optimizers.algorithms.monss import in_lockstep
from airfoilopt.optimizers.algorithms.nsga2 import golden_section
from airfoilopt.optimizers.parts.nelder_mead import CountingEvaluator, deform, descend, shrink
from airfoilopt.optimizers.protocol import Request


def cost(population):
    return population.objectives[:, 0]


def evaluator():
    return CountingEvaluator(lambda new: None)


def valley(designs):
    return rosen(3 * designs.T - 1)


def ripples(designs):
    return ((designs - 0.5) ** 2 + 0.03 * np.cos(70 * designs)).sum(axis=1)


@pytest.mark.parametrize(("function", "shrinks"), [(valley, False), (ripples, True)])
def test_the_simplex_tries_the_very_designs_that_scipy_tries(function, shrinks, scored, carry_out):
    vertices = 0.3 + 0.3 * np.vstack([np.zeros(3), np.diag([1.0, 0.9, 0.8])])
    theirs = []
    minimize(
        lambda x: theirs.append(x) or function(x[None])[0],
        vertices[0],
        method="Nelder-Mead",
        bounds=[(0, 1)] * 3,
        options={"initial_simplex": vertices, "maxfev": 90, "xatol": 0, "fatol": 0},
    )

    def search(simplex, evaluate):
        while True:
            moved = yield from deform(simplex, cost, evaluate)
            simplex = moved or (yield from shrink(simplex, cost, evaluate))

    _, requests = carry_out(search(scored(vertices, function(vertices)), evaluator()), function, 86)
    ours = np.vstack([request.designs for request in requests])
    np.testing.assert_allclose(ours[:86], theirs[4:], atol=1e-12)
    assert (len(ours) > len(requests)) == shrinks


def test_a_descent_stays_in_the_cube_and_within_its_evaluations(scored, carry_out):
    def slope(designs):
        return designs @ [1, 2]

    vertices = np.array([[0.4, 0.4], [0.3, 0.4], [0.4, 0.35]])
    step = descend(scored(vertices, slope(vertices)), repeat(cost), evaluator(), limit=10)
    designs = np.vstack([request.designs for request in carry_out(step, slope)[1]])
    assert len(designs) in (10, 11)  # the last iteration is finished
    assert designs.min() == 0


def test_a_descent_ends_after_n_plus_one_iterations_without_a_better_head(scored, carry_out):
    def bowl(designs):
        return ((designs - 0.5) ** 2).sum(axis=1)

    vertices = np.array([[0.5, 0.5], [0.6, 0.5], [0.5, 0.7]])
    step = descend(scored(vertices, bowl(vertices)), repeat(cost), evaluator(), limit=100)
    assert 3 <= len(carry_out(step, bowl)[1]) <= 6


@pytest.mark.parametrize("least", [0.0, 0.123, 0.5, 1.0])
def test_the_golden_section_narrows_by_its_ratio_with_each_evaluation(least, carry_out):
    step = golden_section(np.array([0.2, 0.9]), 1, cost)
    found, requests = carry_out(step, lambda designs: np.abs(designs[:, 1] - least))
    assert found.designs[0] == pytest.approx([0.2, least], abs=1e-3)
    spent = sum(len(request.designs) for request in requests)
    assert spent == 2 + np.ceil(np.log(1e-3) / np.log(0.618034))


def test_searches_in_lockstep_share_requests_and_get_their_own_results(carry_out):
    heard = {}

    def search(value, sizes):
        for size in sizes:
            results = yield Request(np.full((size, 1), value), "step")
            heard.setdefault(value, []).extend(cost(results))

    step = in_lockstep([search(0.1, [1, 2]), search(0.2, []), search(0.3, [2, 1, 1])])
    _, requests = carry_out(step, lambda designs: -designs)
    assert [len(request.designs) for request in requests] == [3, 3, 1]
    assert heard == {0.1: [-0.1] * 3, 0.3: [-0.3] * 4}
