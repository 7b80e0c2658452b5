"""A search for targets: the start's detail, each miss by itself, and ending early."""

import numpy as np
import pytest

import airfoilopt
from airfoilopt import load_study, open_run, resume
from airfoilopt.analysis.verdict import candidates
from airfoilopt.geometry import cst
from airfoilopt.problem.guide import UnitCube
from airfoilopt.runs import search

TARGETS = {"goal": "targets", "conditions": ["fast", "slow"]}
TABLES = {
    "shape": {"kind": "cst", "start": "naca2409", "keep_detail": True},
    "conditions": [
        {"name": "fast", "cl": 0.2, "reynolds": 5e5},
        {"name": "slow", "cl": 0.9, "reynolds": 5e5},
    ],
    "objectives": [TARGETS | {"targets": [{"cd": 0.006}, {"glide": 85}]}],
    "constraints": {"thickness": {"min": 0.08}},
    "search": {"solver": "neuralfoil"},
}


def searched(folder, tables=TABLES, **options):
    return airfoilopt.run(load_study(tables), out=folder / "run", recommend=False, **options)


@pytest.fixture(scope="module")
def early(tmp_path_factory):
    return searched(tmp_path_factory.mktemp("early"))


@pytest.fixture
def unchecked(monkeypatch):
    monkeypatch.setattr("airfoilopt.running._recommending", lambda run, workers: run)


def test_a_run_ends_once_its_targets_are_met_and_the_gains_have_ended(early):
    run = open_run(early.folder)
    assert run.finished
    assert run.ended_early
    assert run.budget == run.evaluations < run.study.budget
    assert run.front[0].objectives[0] < 0 < run.start.objectives[0]


def test_a_number_of_designs_is_kept_to(early, tmp_path):
    run = searched(tmp_path, evaluations=early.evaluations + 2)
    assert (run.evaluations, run.ended_early) == (early.evaluations + 2, False)


def test_a_stopped_run_ends_where_it_would_have_and_can_be_extended(
    early, tmp_path, monkeypatch, unchecked
):
    def stop(run):
        if run.evaluations == 3:
            raise KeyboardInterrupt

    monkeypatch.setattr(search, "_SECONDS_BETWEEN_REPORTS", -1)
    with pytest.raises(KeyboardInterrupt):
        searched(tmp_path, progress=stop)
    assert np.array_equal(resume(tmp_path / "run").objectives, early.objectives, equal_nan=True)
    assert resume(tmp_path / "run").ended_early
    longer = resume(tmp_path / "run", evaluations=early.evaluations + 2)
    assert (longer.evaluations, longer.ended_early) == (early.evaluations + 2, False)
    assert "restart" not in longer.record.events


def test_the_parts_of_the_worst_miss_are_the_misses(early):
    best = early.front[0]
    cube = UnitCube(early.evaluator, early.header.start)
    found = cube.population(early.evaluator.space.to_cube(best.batch.values), best.batch)
    misses = [best.figures["cd (fast)"] / 0.006 - 1, 1 - best.figures["glide (slow)"] / 85]
    assert found.parts[0] == pytest.approx(cube.scaled(np.array(misses)))


def test_designs_keep_what_the_fit_lacks_of_the_start(early):
    def detail(airfoil):
        return np.subtract(airfoil.section[1:], cst.smoothed(airfoil.section)[1:])

    best, start = early.front[0], early.start
    assert np.abs(detail(start.airfoil)).max() > 1e-5
    assert detail(best.airfoil) == pytest.approx(detail(start.airfoil), abs=3e-7)
    assert np.subtract(best.performance.smooth[1:], best.airfoil.section[1:]) == pytest.approx(
        0, abs=1e-6
    )
    assert best.feasible


def test_beside_another_goal_the_first_candidate_is_the_best_that_meets_the_targets(tmp_path):
    drag = {"goal": "drag", "conditions": ["fast"]}
    glide = {"goal": "targets", "conditions": ["slow"], "targets": [{"glide": 95}]}
    run = searched(tmp_path, TABLES | {"objectives": [drag, glide]}, evaluations=24)
    met = [each for each in run.front if each.figures["glide (slow)"] >= 95]
    assert len(met) > 2
    assert candidates(run)[0] == min(met, key=lambda each: each.figures["cd (fast)"])
    assert set(candidates(run)) <= set(met)


def test_an_aircraft_ends_halfway_with_a_good_design_and_without_one_goes_on(
    tmp_path, short_descents
):
    tables = {
        "aircraft": {"mass": 1.5, "span": 3, "area": 0.6},
        "shape": {"kind": "cst", "start": "naca2412"},
        "objectives": [{"goal": "best-glide"}, {"goal": "least-sink"}],
        "search": {"solver": "neuralfoil"},
    }
    run = searched(tmp_path / "good", tables)
    assert run.ended_early and 4 < run.evaluations < run.study.budget == 12
    assert candidates(run)
    run = searched(tmp_path / "none", tables | {"constraints": {"best_glide": {"min": 60}}})
    assert not run.ended_early and run.evaluations == 12
