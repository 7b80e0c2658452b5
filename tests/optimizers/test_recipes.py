"""What sets each algorithm apart in its listing."""

from itertools import groupby, islice

import numpy as np
import pytest

from airfoilopt import minimize
from airfoilopt.optimizers.algorithms import moead_rbf as rbf_ls
from airfoilopt.optimizers.algorithms import nsga2
from airfoilopt.optimizers.algorithms.moead_rbf import SurrogateData, cyclic_selection
from airfoilopt.optimizers.parts.decomposition import weight_vectors
from airfoilopt.optimizers.parts.nelder_mead import CountingEvaluator
from airfoilopt.optimizers.parts.rbf import fit_networks
from airfoilopt.optimizers.protocol import Task
from airfoilopt.optimizers.registry import load_optimizer


def zdt1(designs):
    g = 1 + 9 * designs[:, 1:].mean(axis=1)
    return np.column_stack([designs[:, 0], g - np.sqrt(designs[:, 0] * g)])


def line(designs):
    """Every design is on the front."""
    return np.column_stack([designs[:, 0], 1 - designs[:, 0]])


def tried(algorithm, function, variables, evaluations):
    """The designs that an algorithm evaluates, in order."""
    bounds = [(0, 1)] * variables
    return minimize(
        lambda x: function(x[None])[0], bounds, algorithm=algorithm, evaluations=evaluations
    ).variables


def phases(requests):
    """Each stretch of requests in one phase, with its number of designs."""
    return [
        (phase, sum(len(request.designs) for request in stretch))
        for phase, stretch in groupby(requests, lambda request: request.phase)
    ]


def test_the_networks_predict_unseen_designs_whatever_the_outputs_scales(rng):
    def function(x):
        return np.column_stack([1e4 + x.sum(axis=1), 1e-5 * ((x - 0.3) ** 2).sum(axis=1)])

    designs, unseen = rng.random((80, 8)), rng.random((200, 8))
    errors = fit_networks(designs, function(designs), rng)(unseen) - function(unseen)
    assert (np.sqrt((errors**2).mean(axis=0)) < 0.05 * function(unseen).std(axis=0)).all()


def test_the_selection_sweeps_each_stretch_of_the_front_and_begins_again():
    weights = weight_vectors(2, 300)
    turns = np.array(list(islice(cyclic_selection(weights, 10), 31)))
    assert (turns[30] == turns[0]).all()
    for leader, rows in zip(weight_vectors(2, 10), turns[:30].T, strict=True):
        assert len(set(rows)) == 30
        assert np.abs(weights[rows] - leader).max() < 0.1


def test_poor_new_designs_enter_the_training_set_but_not_the_archive(scored, rng):
    designs, poor = rng.random((30, 3)), rng.random((10, 3))
    data = SurrogateData(scored(designs, line(designs)), 30, weight_vectors(2, 300))
    data.learn(scored(poor, line(poor) + 5))
    assert len(data.training) == 30
    assert (data.training.objectives >= 5).all(axis=1).sum() == 10
    assert np.array_equal(data.archive.designs, designs)
    assert data.unseen(np.vstack([poor, [[0.5] * 3] * 2])).tolist() == [[0.5] * 3]


def test_failed_designs_never_train_the_model(scored, rng):
    designs = rng.random((30, 3))
    data = SurrogateData(scored(designs, line(designs)), 30, weight_vectors(2, 300))
    data.learn(scored([[1, 1, 1], [1, 1, 0.99]], np.full((2, 2), np.nan), np.inf))
    assert data.training.solved.all()
    assert data.likely_to_fail(np.array([[1, 0.99, 1], designs[0]])).tolist() == [True, False]


@pytest.mark.parametrize(("archived", "sampled"), [(1, 4), (3, 2), (5, 0), (9, 0)])
def test_the_three_ways_to_build_the_knees_simplex(archived, sampled, scored, carry_out, rng):
    designs = rng.uniform(0.3, 0.7, (archived, 4))
    evaluate = CountingEvaluator(lambda new: None)
    simplex, _ = carry_out(
        rbf_ls._build_simplex(scored(designs, line(designs)), evaluate, rng), line
    )
    assert len(np.unique(simplex.designs, axis=0)) == 5
    assert (simplex.designs[0] == designs[0]).all()
    assert evaluate.spent == sampled
    reach = 0.01 if archived == 1 else designs.std(axis=0)
    assert (np.abs(simplex.designs[5 - sampled :] - designs.mean(axis=0)) <= reach + 1e-12).all()


def test_moead_rbf_ls_has_the_published_sizes(carry_out, rng):
    _, requests = carry_out(load_optimizer("moead-rbf-ls")(Task(5, 2), rng), zdt1, most=40)
    first, model, simplex, after = phases(requests)[:4]
    assert first == ("first sample", 50)
    assert model == ("model search", 10)
    assert simplex[0] == "simplex search"
    assert simplex[1] <= 2 * (5 + 1) + 1
    assert after[0] == "model search"


@pytest.mark.parametrize(("name", "most"), [("moead-rbf-ls", 30), ("moead-ls2", 300)])
def test_no_search_sets_out_again_from_a_similar_design(name, most, carry_out):
    def searches(similarity):
        search = load_optimizer(name)(Task(3, 2), np.random.default_rng(0), similarity=similarity)
        stretches = phases(carry_out(search, zdt1, most)[1])
        return [phase for phase, _ in stretches].count("simplex search")

    assert searches(similarity=2) == 1  # longer than the cube's diagonal
    assert searches(similarity=0) > 1


def test_the_archive_joins_the_training_set_even_when_no_search_sets_out(scored, carry_out, rng):
    """Step 8 of algorithm 20 stands outside the similarity test."""
    designs, poor = rng.random((30, 3)), rng.random((10, 3))
    data = SurrogateData(scored(designs, line(designs)), 30, weight_vectors(2, 300))
    data.learn(scored(poor, line(poor) + 5))  # displaces ten of the archive's designs
    _, requests = carry_out(rbf_ls._search_knee(data, designs[0], 2, rng), line)
    assert not requests
    assert sorted(data.training.designs.tolist()) == sorted(designs.tolist())


@pytest.mark.parametrize(("function", "searches"), [(zdt1, True), (line, False)])
def test_moead_ls_searches_only_while_under_half_is_nondominated(
    function, searches, carry_out, rng
):
    _, requests = carry_out(load_optimizer("moead-ls")(Task(10, 2), rng), function, most=3)
    assert (requests[2].phase == "simplex search") == searches


def test_monss_moves_one_simplex_in_each_partition(carry_out, rng):
    _, requests = carry_out(load_optimizer("monss")(Task(4, 2), rng), zdt1, most=2)
    assert [len(request.designs) for request in requests] == [100, 100 // (4 + 1)]


def test_nss_ga_gives_an_objective_of_one_variable_to_the_golden_section():
    before = 2 * 100 + 6  # the first sample, a generation, and a nudge of each variable
    steps = 2 + int(np.ceil(np.log(1e-3) / np.log(0.618034)))
    section, simplex = np.split(tried("nss-ga", zdt1, 6, before + steps + 6)[before:], [steps])
    assert (np.ptp(section, axis=0) > 0).tolist() == [True] + [False] * 5
    assert section[-1, 0] < 1e-3
    assert (np.ptp(simplex, axis=0) > 0).all()  # of the second objective


def test_moead_rbf_is_moead_rbf_ls_until_the_first_simplex_search():
    plain, hybrid = (tried(name, zdt1, 3, 45) for name in ("moead-rbf", "moead-rbf-ls"))
    assert (plain == hybrid).all(axis=1).tolist() == [True] * (30 + 10) + [False] * 5


def test_nss_ga_rebuilds_a_simplex_that_the_bounds_have_flattened(
    scored, carry_out, rng, monkeypatch
):
    monkeypatch.setattr(nsga2, "_THRESHOLD", -1)

    def slope(designs):
        return 50 * designs[:, 0] + (designs[:, 1:] - 0.9) ** 2 @ [1, 1]

    designs = rng.random((100, 3))
    members = scored(designs, slope(designs))
    step = nsga2._simplex_search(members[:1], members, lambda p: p.objectives[:, 0], rng)
    _, requests = carry_out(step, slope, most=200)
    first_on_the_bound = next(i for i, r in enumerate(requests) if (r.designs[:, 0] == 0).all())
    rebuilt = [r.designs for r in requests[first_on_the_bound:] if len(r.designs) == 3]
    # Halton's and Hammersley's points both begin at the box's lower corner.
    assert any((vertices[0] == requests[0].designs[0]).all() for vertices in rebuilt)


def test_copies_of_a_nondominated_design_do_not_start_moead_ls_searching(carry_out, rng):
    def two_points(designs):
        return line(designs.round())

    _, requests = carry_out(load_optimizer("moead-ls")(Task(3, 2), rng), two_points, most=4)
    assert [request.phase for request in requests[1:]] == ["generation"] * 3
