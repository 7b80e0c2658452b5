"""What the driver may expect of every algorithm."""

import shutil
import subprocess
import sys
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from airfoilopt import running
from airfoilopt.optimizers.protocol import Request, Task
from airfoilopt.optimizers.registry import ALGORITHMS, load_optimizer
from airfoilopt.runs.folder import JOURNAL_FILE
from airfoilopt.study.loading import built_in_text, parse_study
from tests.optimizers.bowls import (
    bowls,
    random_shortfall,
    search,
    shortfall,
    unreliable,
    walled,
    without_values,
)

pytestmark = pytest.mark.filterwarnings("error")
every_algorithm = pytest.mark.parametrize("name", ALGORITHMS)

TASK = Task(variables=5, objectives=2)
SMALL_TASK = Task(variables=3, objectives=2)


def budget_for(name, task=TASK):
    """Enough to get well past the first sample. Those with a model are slower and need less."""
    if "guided" in name:
        return 2 * task.variables + 60
    if "rbf" in name:
        return 10 * task.variables + 60
    return 150 * task.variables * task.objectives if task.variables <= 5 else 2500


def run(name, score=bowls, task=TASK, budget=None, seed=1):
    return search(load_optimizer(name), task, score, budget or budget_for(name, task), seed)


@cache
def plain_run(name):
    return run(name, task=SMALL_TASK)


def beats_random_search(find, task, score, budget):
    """Whether `find(seed)` ends 2.5 times as near the front as random search with that budget.

    Most end ten times as near. A second seed is allowed, as a sound search has an unlucky one now
    and then, and which it is depends on the machine's rounding.
    """
    mark = random_shortfall(task, score, budget) / 2.5
    return any(shortfall(find(seed), task, score) < mark for seed in (1, 2))


@every_algorithm
@pytest.mark.parametrize(
    ("score", "variables", "objectives"),
    [
        (bowls, 5, 2),
        (walled, 5, 2),
        (unreliable, 5, 2),
        (bowls, 5, 1),
        (bowls, 5, 3),
        (bowls, 30, 2),
    ],
)
def test_clearly_beats_random_search(name, score, variables, objectives):
    task = Task(variables, objectives)
    budget = budget_for(name, task)
    assert beats_random_search(lambda seed: run(name, score, task, seed=seed), task, score, budget)


def random_search(task, rng):
    while True:
        yield Request(rng.random((50, task.variables)), "guessing")


def misled(change):
    """MOEA/D, shown each result with a change."""

    def optimizer(task, rng):
        steps = load_optimizer("moead")(task, rng)
        request = next(steps)
        while True:
            request = steps.send(change((yield request)))

    return optimizer


def without_constraints(new):
    return replace(new, violation=np.zeros(len(new)))


def with_failures_best(new):
    return replace(without_constraints(new), objectives=np.nan_to_num(new.objectives))


def with_one_objective(new):
    return replace(new, objectives=new.objectives[:, [0, 0]])


@pytest.mark.parametrize(
    ("optimizer", "score"),
    [
        (random_search, bowls),
        (misled(with_one_objective), bowls),
        (misled(without_constraints), walled),
        (misled(with_failures_best), unreliable),
    ],
)
def test_a_broken_search_does_not_beat_random_search(optimizer, score):
    budget = budget_for("moead")
    assert not beats_random_search(
        lambda seed: search(optimizer, TASK, score, budget, seed), TASK, score, budget
    )


@every_algorithm
@pytest.mark.parametrize("objectives", [1, 3])
def test_reaches_the_front_of_a_single_variable(name, objectives):
    task = Task(1, objectives)
    found = run(name, task=task, budget=50 if "rbf" in name else 700)
    assert shortfall(found, task, bowls) < 0.003


@every_algorithm
def test_the_seed_decides_every_bit_so_a_longer_run_replays_a_shorter_one(name):
    whole = plain_run(name).designs
    assert np.array_equal(run(name, task=SMALL_TASK, budget=len(whole) - 17).designs, whole[:-17])
    assert not np.array_equal(run(name, task=SMALL_TASK, budget=5, seed=2).designs, whole[:5])


@every_algorithm
def test_recovers_after_everything_has_failed(name):
    budget = budget_for(name)
    outage = budget // 2

    def find(seed):
        evaluated = 0

        def late(task, designs):
            nonlocal evaluated
            order = evaluated + np.arange(len(designs))
            evaluated += len(designs)
            return without_values(bowls(task, designs), np.where(order < outage, np.inf, 0))

        return run(name, late, budget=outage + budget, seed=seed)

    assert beats_random_search(find, TASK, bowls, budget)


@every_algorithm
def test_follows_the_violation_into_a_small_feasible_region(name):
    def constrained(task, designs):
        excess = np.linalg.norm(designs - [0.9, 0.85, 0.8], axis=1, keepdims=True) - 0.1
        return replace(bowls(task, designs), violation=np.maximum(excess[:, 0], 0), excess=excess)

    # The ball is 0.4% of the cube, and far from the unconstrained front.
    assert run(name, constrained, SMALL_TASK).feasible.mean() > 0.03


@every_algorithm
def test_starts_inside_a_screen_that_nearly_all_of_the_cube_fails(name):
    start = np.full(TASK.variables, 0.6)

    def screen(designs):
        return np.maximum(np.linalg.norm(designs - start, axis=1) - 0.15, 0)

    def screened(task, designs):
        return without_values(bowls(task, designs), screen(designs))

    found = run(name, screened, replace(TASK, start=start, screen=screen))
    assert found.feasible[:10].all()
    assert found.feasible.mean() > 0.25  # the ball is 0.04% of the cube


@every_algorithm
def test_survives_objectives_that_never_change(name):
    def flat(task, designs):
        return replace(bowls(task, designs), objectives=np.ones((len(designs), 2)))

    assert len(np.unique(run(name, flat, SMALL_TASK).designs, axis=0)) > 10


@every_algorithm
def test_goes_on_from_known_designs_instead_of_sampling(name):
    resumed = run(name, task=replace(SMALL_TASK, known=plain_run(name)), budget=20, seed=3)
    # On the front the last variable is 0.25. Uniform designs miss that by 0.25 in the median.
    assert np.median(np.abs(resumed.designs[:, -1] - 0.25)) < 0.1


@every_algorithm
def test_goes_on_from_a_single_failed_design(name):
    failed = without_values(bowls(TASK, np.full((1, TASK.variables), 0.5)), np.array([np.inf]))
    task = replace(TASK, known=failed)
    budget = budget_for(name)
    assert beats_random_search(lambda seed: run(name, task=task, seed=seed), task, bowls, budget)


@every_algorithm
@pytest.mark.usefixtures("no_recommendation", "short_descents")
def test_resumes_an_airfoil_study_cut_off_in_mid_line(name, tmp_path, caplog, monkeypatch):
    monkeypatch.setattr(running, "write_front_files", lambda run: None)  # drawing is slow
    limits = "[constraints]\nthickness = { min = 0.135 }\ncm = { cruise = { min = -0.16 } }"
    study = parse_study(built_in_text("glider").replace("[constraints]", limits))
    budget = 12 if "guided" in name else 155 if "rbf" in name else 250
    whole = running.run(
        study, out=tmp_path / "whole", solver="neuralfoil", algorithm=name, evaluations=budget
    )
    assert whole.evaluations == budget
    assert whole.front

    journal = shutil.copytree(whole.folder, tmp_path / "cut") / JOURNAL_FILE
    journal.write_bytes(journal.read_bytes()[: int(0.85 * journal.stat().st_size)])
    resumed = running.resume(journal.parent)
    assert "does not repeat" not in caplog.text
    np.testing.assert_array_equal(resumed.objectives, whole.objectives)


def test_the_light_parts_bring_no_slow_imports():
    script = (
        "import sys, airfoilopt.optimizers.algorithms.moead;"
        "print(*{'scipy', 'sklearn', 'pymoo'} & set(sys.modules))"
    )
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, check=True)
    assert loaded.stdout.split() == []
