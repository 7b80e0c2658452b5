"""Building errors: their size, what they leave of a gain, and the choice among equals."""

import numpy as np
import pytest

from airfoilopt import load_study, open_run, read_airfoil, run
from airfoilopt.analysis import accuracy
from airfoilopt.analysis.checking import with_recommendation
from airfoilopt.analysis.findings import gains_over
from airfoilopt.analysis.verdict import verdict_of
from airfoilopt.output.plots.shapes import accuracy_figure
from airfoilopt.output.verdict_words import in_words
from airfoilopt.problem.build_errors import scattered, tolerance_of
from airfoilopt.problem.evaluation import evaluate
from airfoilopt.problem.evaluator import Evaluator
from airfoilopt.runs.checks import Checks, Rival, design_key
from solvers.neuralfoil.solver import NeuralFoil

MODEL = {
    "aircraft": {"mass": 1.5, "span": 3, "area": 0.6, "ncrit_spread": 0},
    "shape": {"kind": "cst", "start": "naca2412", "spread": 0.02},
    "objectives": [{"goal": "best-glide", "speed": 45}],
}


def rms_in_mm(built, drawn, chord):
    squares = [(new[1:] - old) ** 2 for new, old in zip(built[1:], drawn[1:], strict=True)]
    return chord * np.sqrt(np.trapezoid(squares, drawn.x).mean())


def test_each_section_of_a_wing_errs_by_the_tolerance_on_its_own_chord():
    study = load_study("model-wing")
    start, errors = Evaluator(study).space.start, scattered(study, 0.3)
    built = errors.built(start.rows([0] * len(errors.heights)))
    for name, chord in {"root": 240, "mid": 170, "tip": 70}.items():
        own, drawn = built.sections[name], start.sections[name]
        assert rms_in_mm(own, drawn, chord) == pytest.approx(0.3, rel=0.01)
        np.testing.assert_array_equal(own.upper[:1], drawn.upper)
        np.testing.assert_allclose(own.lower[1:].mean(axis=0), drawn.lower[0], atol=1e-12)


def test_the_usual_tolerance_follows_the_size_and_needs_a_chord():
    assert tolerance_of(load_study(MODEL)) == 0.2
    assert tolerance_of(load_study("standard-class")) == 0.35
    assert tolerance_of(load_study(MODEL | {"build": {"tolerance": "0.5 mm"}})) == 0.5
    assert tolerance_of(load_study("glider")) is None


@pytest.fixture(scope="module")
def searched(tmp_path_factory):
    study = load_study(MODEL | {"constraints": {"thickness": {"min": 0.11}}})
    folder = tmp_path_factory.mktemp("accuracy") / "run"
    settings = {"solver": "neuralfoil", "algorithm": "nsga2", "recommend": False}
    return run(study, out=folder, evaluations=25, **settings)


def test_the_error_that_halves_a_gain_does_so_in_other_random_builds(searched):
    (design,), study = searched.front, searched.study
    found = accuracy.with_accuracy(searched, [design])
    error = accuracy.error_that_halves(open_run(found.folder), design)
    # Errors of another making: normal ones, whitened so that a few are enough.
    x, upper, lower = design.airfoil.section
    bumps = np.array([x ** (n + 0.5) * (1 - x) ** (8 - n) for n in range(8)])
    heights, _ = np.linalg.qr(np.random.default_rng(1).normal(size=(20, 16)))
    noise = np.array(np.hsplit(heights, 2)) @ (bumps.T / bumps.max(axis=1)).T
    noise = np.hstack([noise, -noise]) * error / 200 / np.sqrt(np.trapezoid(noise**2, x).mean())
    shapes = {
        "section": design.airfoil.section._replace(upper=upper + noise[0], lower=lower + noise[1])
    }
    evaluator = Evaluator(study)
    built = evaluator.objectives(evaluator.estimate(study.geometry(shapes)))
    (exact,) = evaluator.objectives(evaluator.estimate(design.geometry))
    (drawn,) = gains_over(study, design.objectives, searched.start.objectives)
    lost = -np.mean([gains_over(study, each, exact) for each in built])
    assert lost / drawn == pytest.approx(0.5, abs=0.08)


def test_a_run_tells_of_its_recommended_design_and_keeps_that(searched, monkeypatch):
    found = with_recommendation(searched.with_checks(Checks(rival=Rival())))
    monkeypatch.delattr(accuracy, "estimated_builds")
    again = with_recommendation(open_run(found.folder))
    basis, gain, half = in_words(verdict_of(again, again.recommended)).sections["As built"]
    assert "estimate" in basis and "0.2 mm" in basis and gain.count("±") == 2
    assert f"within {accuracy.error_that_halves(again, again.recommended):.2g} mm" in half


def test_the_same_errors_on_the_start_leave_less_spread(searched):
    (design,) = searched.front
    left = accuracy.what_is_left(accuracy.with_accuracy(searched, [design]), design)
    assert left.over_drawn.mean() < min(left.drawn[0], left.over_built.mean())
    assert 0 < left.over_built.std() < left.over_drawn.std()


def test_of_equals_the_one_that_forgives_most_is_chosen(searched, monkeypatch):
    (best,) = searched.front
    ranked = sorted(
        (x for x in map(searched.design, searched.ids) if not x.failure), key=lambda x: x.objectives
    )
    second, worst = ranked[ranked.index(best) + 1], ranked[-1]
    monkeypatch.setattr(second, "objectives", (best.objectives[0] * (1 + 1e-5),))

    def choice(**losses):
        shapes = {"start": searched.baseline, "best": best, "second": second, "worst": worst}
        builds = {
            design_key(x): {
                0.2: [x.objectives, (x.objectives[0] + losses.get(name, 0) * abs(x.objectives[0]),)]
            }
            for name, x in shapes.items()
        }
        known = searched.with_checks(searched.checks.model_copy(update={"builds": builds}))
        return accuracy.most_forgiving(known, [best, worst, second])[1]

    assert choice(best=0.01, second=0.001) is second
    assert choice(best=0.001, second=0.01) is best
    assert choice(best=0.5, second=0.6) is best


def test_behind_a_turbulator_accuracy_matters_less():
    sailplane = {"mass": 350, "span": 15, "area": 10.5, "transition_lower": 1}
    tables = MODEL | {"shape": {"kind": "cst", "start": "hq17"}}
    losses = []
    for trip in (1, 0.05):
        aircraft = sailplane | {"transition_upper": trip, "transition_lower": trip}
        study = load_study(
            tables | {"aircraft": aircraft, "objectives": [{"goal": "best-glide", "speed": 150}]}
        )
        shape = evaluate(Evaluator(study), NeuralFoil(), read_airfoil("hq17"))
        above, _, below = accuracy_figure(study, shape).axes
        losses.append(sum(bar.get_height() for axes in (above, below) for bar in axes.patches))
    assert losses[0] > 2 * losses[1] > 0
