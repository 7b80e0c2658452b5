"""The guided algorithm with good, misleading and silent guides."""

import numpy as np
import pytest
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import Matern

import airfoilopt
from airfoilopt.optimizers.indicators import hypervolume
from airfoilopt.optimizers.parts import sampling
from airfoilopt.optimizers.parts.guided.gaussian_process import GaussianProcess, Tuner
from airfoilopt.optimizers.protocol import Parts, Population, Task, drive, join
from airfoilopt.optimizers.registry import load_optimizer

guided_search = load_optimizer("moead-rbf-ls-guided")

VARIABLES = 6
CORNER = 0.16 * VARIABLES
# The front is sqrt(f1) + sqrt(f2) = sqrt(CORNER), which cuts a sixth off the square.
BEST = CORNER**2 * 5 / 6


def bowls(designs):
    return ((designs[:, None] - np.array([[0.3], [0.7]])) ** 2).sum(axis=2)


def nothing(designs):
    return np.empty((len(designs), 0))


class FormulaGuide:
    def __init__(self, objectives, excess):
        self.scores = lambda designs: np.hstack([objectives(designs), excess(designs)])

    def linearize(self, groups):
        designs = np.vstack(groups)
        return Parts(list(self.scores(designs).T[..., None]), nothing(designs))


def search(guide, budget, excess=nothing, guessed_excess=nothing, fails=None, seed=0, **more):
    found = []

    def evaluate(request):
        x = request.designs
        objectives, violation = bowls(x), np.maximum(excess(x), 0).sum(axis=1)
        if fails:
            objectives[fails(x)], violation[fails(x)] = np.nan, np.inf
        found.append(Population(x, objectives, violation, excess(x)))
        return found[-1]

    task = Task(VARIABLES, 2, guide=guide and FormulaGuide(guide, guessed_excess), **more)
    drive(guided_search, task, evaluate, budget, seed)
    return join(*found)


def quality(found):
    return hypervolume(found.objectives[found.feasible], (CORNER, CORNER)) / BEST


def test_a_good_guide_saves_most_evaluations():
    assert quality(search(lambda x: 1.02 * bowls(x), 15)) > 0.9 > quality(search(None, 15))


def test_with_a_level_for_one_objective_it_finds_the_best_of_the_other_that_keeps_it():
    level, corner = 0.2, np.array([[CORNER, CORNER]] * 2)
    found = search(
        lambda x: 1.02 * bowls(x), 16, reference_points=corner, levels=np.array([np.inf, level])
    )
    first, second = found.objectives.T
    assert first[second <= level].min() == pytest.approx((CORNER**0.5 - level**0.5) ** 2, rel=0.03)


@pytest.mark.parametrize(
    "guide",
    [
        lambda x: bowls(x + 0.3 * (-1) ** np.arange(VARIABLES)),
        lambda x: -bowls(x),
        lambda x: np.where(x[:, :1] < 0.8, np.nan, bowls(x)),
        lambda x: np.nan * bowls(x),
    ],
    ids=["shifted", "upside down", "silent on the front", "silent"],
)
def test_recovers_from_a_misleading_guide(guide):
    found = search(guide, 110)
    assert quality(found[:5]) < 0.9
    assert quality(found) > 0.93


def test_recovers_from_a_rippled_guide_on_most_seeds():
    """The ripples are too fine to learn, so a run's quality varies by 0.03 with its seed."""
    runs = [search(lambda x: bowls(x) + np.sin(40 * x[:, :2]), 150, seed=n) for n in range(3)]
    assert max(quality(found[:5]) for found in runs) < 0.8
    assert np.median([quality(found) for found in runs]) > 0.93


def test_learns_where_the_guide_is_wrong_about_a_constraint():
    found = search(
        bowls, 60, excess=lambda x: x[:, :1] - 0.3, guessed_excess=lambda x: x[:, :1] - 0.8
    )
    assert found[:2].feasible.mean() < 0.5
    assert found[20:].feasible.mean() > 0.9
    assert np.median(found[20:].designs[:, 0]) == pytest.approx(0.3, abs=0.03)


def test_descends_into_limits_that_no_random_design_keeps(monkeypatch):
    def excess(x):
        gaps = np.diff(x, axis=1)
        return np.hstack([gaps, -gaps]) - 1e-3

    class Screened(FormulaGuide):
        def linearize(self, groups):
            return super().linearize(groups)._replace(screen=excess(np.vstack(groups)))

    monkeypatch.setattr(sampling, "_passing_design", lambda *_: None)
    task = Task(
        VARIABLES, 2, guide=Screened(bowls, nothing), screen=lambda x: excess(x).clip(0).sum(axis=1)
    )
    first = next(guided_search(task, np.random.default_rng(0))).designs
    assert (excess(first) <= 0).all()
    assert np.sqrt(bowls(first)).sum(axis=1) == pytest.approx(CORNER**0.5, rel=0.01)


def test_steers_away_from_where_the_solver_fails():
    def fails(x):
        return x.mean(axis=1) > 0.5  # half of the front

    assert fails(search(bowls, 80).designs[30:]).mean() > 0.4
    assert search(bowls, 80, fails=fails)[30:].solved.mean() > 0.7


def test_learns_that_the_solver_fails_wherever_the_guide_is_silent():
    def stalls(x):
        return np.sin(300 * x.sum(axis=1)) > 0  # too ragged for a model of the designs to learn

    found = search(
        lambda x: np.where(stalls(x)[:, None], np.nan, bowls(x) + 0.3 * x[:, :2]), 60, fails=stalls
    )
    assert found[20:].solved.mean() > 0.9


def test_with_neuralfoil_as_the_solver_it_passes_a_far_longer_plain_search(tmp_path):
    quick = {"solver": "neuralfoil", "recommend": False}
    guided = airfoilopt.run(out=tmp_path / "a", evaluations=30, **quick)
    plain = airfoilopt.run(out=tmp_path / "b", algorithm="moead", evaluations=1500, **quick)
    assert guided.hypervolume > plain.hypervolume > 0


def test_the_gaussian_process_agrees_with_scikit_learns():
    rng = np.random.default_rng(0)
    designs, others = rng.random((2, 30, 3))
    targets = np.sin(4 * designs[:, 0]) + designs[:, 1]
    own = GaussianProcess(designs, targets, 0, np.log([0.5, 1.0, 2.0, 0.01]))
    peer = GaussianProcessRegressor(Matern([0.5, 1.0, 2.0], nu=1.5), alpha=0.01, optimizer=None)
    mean, deviation = peer.fit(designs, targets).predict(others, return_std=True)
    own_mean, own_deviation = own.predict(others)
    assert own_mean == pytest.approx(mean, abs=1e-5)
    scale = own_deviation**2 / (deviation**2 + 0.01)
    assert scale == pytest.approx(targets @ peer.alpha_ / 30, rel=1e-3)


def test_tuning_finds_the_variable_that_matters():
    designs = np.random.default_rng(0).random((60, 3))
    tuner = Tuner(3)
    for _ in range(12):
        tuner.fit(designs, np.sin(9 * designs[:, 1]), 0)
    scales = np.exp(tuner.hyperparameters[:3])
    assert 4 * scales[1] < min(scales[0], scales[2])
