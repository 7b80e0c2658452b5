import json
import math

import pytest

from airfoilopt.analysis.off_design import off_design_studies
from airfoilopt.analysis.polar import polar
from airfoilopt.analysis.verification import check_designs, verify
from airfoilopt.study.loading import parse_study
from solvers.interface import Point, Status
from solvers.neuralfoil.solver import NeuralFoil
from solvers.xfoil.solver import Xfoil

START, DESIGN = 0, 1
ONE_GOAL = """
shape = {{ kind = "cst", start = "naca2412", spread = 0.2 }}
conditions = [{{ name = "a", alpha = 2, reynolds = 1e6 }}]
objectives = [{{ goal = "glide", conditions = ["a"] }}]
constraints = {{ thickness = {{ min = {thickness} }} }}
"""


class Tampered(NeuralFoil):
    """The run's own solver, with one shape's points changed at one lift and Ncrit."""

    def __init__(self, shape, change, cl, ncrit=9):
        super().__init__()
        self._target, self._change = (shape, cl, ncrit), change

    def stream(self, outlines, conditions):
        for shape, points in super().stream(outlines, conditions):
            hits = [(shape, round(each.cl, 6), each.ncrit) == self._target for each in conditions]
            yield (
                shape,
                [self._change(p) if hit else p for p, hit in zip(points, hits, strict=True)],
            )


def times(factor):
    return lambda point: point._replace(cd=point.cd * factor)


def fail(point):
    return Point(Status.NOT_CONVERGED)


@pytest.fixture
def check(finished):
    """Of the knee, which beats the start in both objectives."""
    return lambda solver: check_designs(finished, [finished.knee], solver).checks[0]


def test_the_same_solver_confirms_the_record(finished, check):
    found = check(NeuralFoil())
    (glide, sink), (start_glide, start_sink) = found.objectives, finished.start.objectives
    assert found.passed and found.objectives == finished.knee.objectives
    assert found.gains == pytest.approx((start_glide / glide - 1, 1 - sink / start_sink))
    assert min(found.gains) > 0


@pytest.mark.parametrize(
    ("shape", "change", "fault"),
    [
        (DESIGN, times(1.04), "sink is 4.0% worse than the run recorded"),
        (DESIGN, times(0.9), "sink is 10.0% better than the run recorded"),
        (DESIGN, fail, "no result in thermal (not converged)"),
        (DESIGN, lambda point: point._replace(cm=-0.2001), "-0.2001, below its minimum of -0.2"),
        (DESIGN, lambda point: point._replace(cm=0.01), "0.0100, above its maximum of 0"),
        (START, times(0.8), "the gain in sink vanishes"),
        (START, fail, "the gain in sink is unknown"),
    ],
)
def test_each_fault_fails_a_design(check, shape, change, fault):
    found = check(Tampered(shape, change, cl=1.05))
    assert not found.passed and found.verdict == "fails" and fault in found.faults[0]


@pytest.mark.parametrize(
    ("shape", "change", "cl", "ncrit", "flag"),
    [
        (DESIGN, times(2), 1.15, 9, "at CL+0.1, the gain in sink vanishes"),
        (DESIGN, times(2), 0.63, 7, "at Ncrit-2, the gain in glide vanishes"),
        (DESIGN, fail, 1.05, 11, "at Ncrit+2, no result in thermal"),
        (START, fail, 0.95, 9, "at CL-0.1, the gain in sink is unknown"),
    ],
)
def test_a_loss_off_design_is_flagged_and_fails_nothing(check, shape, change, cl, ncrit, flag):
    found = check(Tampered(shape, change, cl, ncrit))
    (new,) = set(found.flags) - set(check(NeuralFoil()).flags)
    assert found.passed and found.verdict == "flagged" and new.startswith(flag)


def test_a_design_no_better_than_a_feasible_start_fails(finished):
    worst = finished.design(int(finished.ids[finished.objectives.prod(axis=1).argmax()]))
    (found,) = check_designs(finished, [worst], NeuralFoil()).checks
    assert "no gain over the starting shape in any objective" in found.faults


def test_off_design_conditions_stay_sensible():
    study = parse_study("""
        conditions = [
            { name = "dive", cl = 0.05, reynolds = 1e6, ncrit = 1 },
            { name = "run", cl = 0.05, reynolds = 1e6, ncrit = 19 },
            { name = "climb", alpha = 4, reynolds = 1e6 },
        ]
        objectives = [
            { goal = "drag", conditions = "dive" },
            { goal = "glide", conditions = "RUN" },
        ]
    """)
    cases = {name: each.conditions for name, each in off_design_studies(study).items()}
    assert [(c.cl, c.alpha) for c in cases["CL-0.1"]] == [(-0.05, None), (0.01, None), (None, 3)]
    assert [c.ncrit for c in cases["Ncrit-2"]] == [0.1, 17, 7]
    assert [c.ncrit for c in cases["Ncrit+2"]] == [3, 20, 11]


def test_xfoil_confirms_a_neuralfoil_run_and_leaves_it_as_it_was(xfoil, searched, command):
    run = searched(ONE_GOAL.format(thickness=0.1), 60)
    before = {path: path.read_bytes() for path in run.folder.iterdir()}
    code, out, _ = command("verify", run.folder, "--json")
    assert code == 0 and {path: path.read_bytes() for path in run.folder.iterdir()} == before

    with Xfoil(panels=240) as fine:
        own, start = (
            polar(airfoil, reynolds=1e6, alpha=[2, 3], solver=fine)
            for airfoil in (run.knee.airfoil, "naca2412")
        )
    gains = (own.cl / own.cd) / (start.cl / start.cd) - 1
    (found,) = json.loads(out)["checks"]
    assert found["id"] == run.knee.id and found["passed"] == (not found["faults"])
    assert found["objectives"] == pytest.approx([own.cd[0] / own.cl[0]], rel=0.002)
    assert found["gains"] + found["off_design"]["CL+0.1"] == pytest.approx(gains, abs=0.003)

    code, out, _ = command("verify", run.folder)
    assert f"{found['gains'][0]:+.1%}" in out and f"{found['passed']:d} of 1 pass" in out


def test_progress_can_stop_the_work(xfoil, finished):
    seen = []

    def progress(done, total):
        seen.append((done, total))
        if done:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        verify(finished.folder, progress=progress)
    assert seen == [(0, len(finished.front) + 1), (1, len(finished.front) + 1)]


def test_without_xfoil_nothing_is_verified(without_xfoil, finished, command):
    code, out, err = command("verify", finished.folder)
    assert (code, out) == (1, "") and "To get XFOIL" in err


def test_a_run_without_a_front_says_why(searched, command):
    run = searched(ONE_GOAL.format(thickness=0.3), 20)
    assert math.isfinite(run.start.objectives[0])
    code, _, err = command("verify", run.folder)
    assert code == 2 and "no front to verify: no feasible design" in err
