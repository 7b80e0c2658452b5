"""The guide's slopes against plain differences, and its correction against XFOIL."""

import numpy as np
import pytest

from airfoilopt import NeuralFoil, load_study
from airfoilopt.optimizers.parts.guided.local_search import tangents
from airfoilopt.optimizers.parts.guided.model import Model
from airfoilopt.problem.evaluator import Batch, Evaluator
from airfoilopt.problem.guide import UnitCube
from airfoilopt.problem.resolving import resolve
from airfoilopt.study.editing import tables_of
from airfoilopt.study.loading import study_from


def cube_of(name, solver):
    """Without the limits on the shape, which would keep some from the solver."""
    free = {"reversals": {"upper": 5, "lower": 5}, "trailing_edge_curvature": {"max": 50}}
    free["thickness"] = {"min": 0.01}
    study = study_from(tables_of(load_study(name)) | {"constraints": free})
    _, study, start, *_ = resolve(study, solver)
    problem = Evaluator(study)
    return problem, UnitCube(problem, start)


def evaluated(problem, cube, solver, designs):
    found = dict(problem.evaluate(solver, problem.space.from_cube(designs)))
    return cube.population(designs, Batch.stacked([found[row] for row in range(len(designs))]))


TAILLESS = {
    "aircraft": {"mass": 1, "span": 2, "area": 0.45, "tail": False, "ncrit_spread": 0},
    "flap": {"hinge": 0.75, "angles": [-10, 5]},
    "shape": {"kind": "cst", "start": "mh60"},
    "objectives": [{"goal": "best-glide", "speed": [40, 60]}, {"goal": "least-sink"}],
}
TWISTED = {
    "aircraft": {"mass": 1.5, "ncrit_spread": 0, "max_speed": 60},
    "wing": {
        "stations": [
            {"y": 0, "chord": 0.24, "airfoil": "ag24"},
            {"y": 1.5, "chord": 0.13, "airfoil": "ag26", "twist": [-3, 3]},
        ]
    },
    "objectives": [{"goal": "best-glide", "speed": [35, 50]}, {"goal": "least-sink"}],
}


@pytest.mark.parametrize(
    "name", ["glider", "flying-wing", "fin", "standard-class", "slope-racer", TAILLESS, TWISTED]
)
def test_slopes_agree_with_differences_of_the_solvers_own_results(name):
    """PARSEC, ranges, a fixed flap, and aircraft: plain, flapped, tailless and with a wing."""
    solver = NeuralFoil()
    problem, cube = cube_of(name, solver)
    task, step = cube.task(), 6e-3
    ways = np.random.default_rng(0).standard_normal((4, task.variables)) / task.variables**0.5
    behind, there, ahead = (
        evaluated(problem, cube, solver, task.start + sign * step * ways).objectives
        for sign in (-1, 0, 1)
    )

    (tangent,), counts = tangents(task.guide.linearize, task.start[None])
    parts = np.split(np.arange(len(tangent.values)), np.cumsum(counts))
    worst = [rows[tangent.values[rows].argmax()] for rows in parts[: task.objectives]]
    slopes, differences = ways @ tangent.slopes[worst].T, (ahead - behind) / (2 * step)
    if problem.study.aircraft:
        # The best of several speeds has corners, where the slope is that of either side.
        differences = slopes.clip(*np.sort([ahead - there, there - behind], axis=0) / step)
    assert np.abs(differences).max() > 0.01
    assert slopes == pytest.approx(differences, rel=0.05, abs=0.003)


def test_a_few_results_by_xfoil_correct_those_of_other_shapes(xfoil):
    problem, cube = cube_of("sailplane", xfoil)
    task = cube.task()
    designs = task.start + 0.015 * np.random.default_rng(0).standard_normal((8, task.variables))
    found = evaluated(problem, cube, xfoil, designs)

    def miss():
        return np.abs(model.predict(designs[4:]).objectives - found[4:].objectives).mean()

    model = Model(task, capacity=10)
    before = miss()
    model.learn(found[:4])
    assert miss() < 0.6 * before


@pytest.mark.parametrize(
    ("rough", "calm", "kept"), [(0.69, 0.7, True), (0.69, 0.58, False), (0.44, 0.8, False)]
)
def test_a_climb_may_gain_most_where_the_start_is_poor_but_not_there_alone(
    monkeypatch, rough, calm, kept
):
    problem, cube = cube_of("standard-class", NeuralFoil())

    def minimised(climb):
        return np.array([[-80.0, -climb]])

    climbs = {"rough air": rough, "calm air": calm}
    monkeypatch.setattr(problem, "objectives", lambda designs: minimised(climbs[designs.air]))
    start = {"": minimised(0.46), "rough air": minimised(0.43), "calm air": minimised(0.57)}
    assert (cube.lost(cube.baseline.performance, start) <= 0).all() == kept
