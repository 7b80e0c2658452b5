import csv
import json
import os
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import psutil
import pytest

from airfoilopt.bench.batch import open_batch, plan
from airfoilopt.bench.local import run_locally
from airfoilopt.bench.trial import Failure, Success, Trial, attempt
from airfoilopt.runs.results import open_run
from airfoilopt.study.loading import built_in_text, load_study
from tests.terminal import press_ctrl_c, start_in_terminal


def records(folder="batch"):
    return {path: path.stat().st_mtime_ns for path in Path(folder).glob("bench-runs/*/*/*.json")}


def test_a_batch_leaves_a_table_csv_files_and_plots_and_then_only_adds_what_is_missing(bench):
    code, table, _ = bench(problems="FON2, zdt1,", workers=2)
    assert code == 0
    assert "4,000" in table
    assert "0.7513 (0.033)" in table  # table 8
    assert Path("batch/table.txt").read_text() == table
    assert Path("batch/convergence-zdt1.png").read_bytes().startswith(b"\x89PNG")

    before = records()
    code, results, _ = bench("--json", problems="fon2,zdt1", seeds=3, workers=1)
    assert (len(before), len(records())) == (4, 6)
    assert before.items() < records().items()
    expected = [attempt(Trial("zdt1", "moead", seed, 10_000)).score for seed in range(3)]
    assert results[1]["hypervolume"] == [score.hypervolume for score in expected]
    rows = list(csv.DictReader(Path("batch/runs.csv").read_text().splitlines()))
    assert float(rows[-1]["population_hypervolume"]) == expected[-1].front_hypervolume
    assert 0 < float(rows[-1]["igd"]) < 0.3

    after = records()
    code, _, messages = bench(evaluations=500)
    assert (code, records()) == (2, after)
    assert "4000" in messages and "500" in messages
    damaged = next(iter(after))
    damaged.write_text("{")
    code, _, messages = bench(problems="fon2,zdt1", seeds=3)
    assert (code, damaged.read_text()) == (2, "{")
    assert str(damaged) in messages


def test_a_study_leaves_run_folders_that_open_and_goes_on_only_unchanged(bench, caplog):
    options = {"problems": "My wing.toml", "solver": "neuralfoil", "evaluations": 30, "seeds": 1}
    Path("My wing.toml").write_text(built_in_text("glider"), "utf-8")
    _, (result,), _ = bench("--json", **options)
    run = open_run("batch/bench-runs/my-wing/moead/seed-0")
    assert (run.solver, run.evaluations) == ("neuralfoil", 30)
    assert result["hypervolume"] == [pytest.approx(run.hypervolume, rel=1e-12, abs=0)]

    Path("My wing.toml").write_text(built_in_text("glider").replace("0.63", "0.6"), "utf-8")
    assert bench(**options)[0] == 2

    # In format 1 the study has another digest, so the run's folder has to tell.
    (path,) = records()
    record = json.loads(path.read_text())
    record["terms"]["study"] = "0b1d55b713c4"
    path.write_text(json.dumps(record | {"format": 1}))
    assert bench(**options)[0] == 2
    Path("My wing.toml").write_text(built_in_text("glider"), "utf-8")
    caplog.clear()
    assert bench("--json", **options)[1] == [result]
    assert [each.levelname for each in caplog.records] == ["WARNING"]


def test_maximised_goals_count_from_a_reference_below_the_start():
    study = load_study(
        {
            "shape": {"kind": "cst", "start": "naca2412"},
            "conditions": [{"name": "slow", "alpha": 4, "reynolds": 1e6}],
            "objectives": [{"goal": "lift", "conditions": ["slow"], "reference": -0.5}],
        }
    )
    score = attempt(Trial("wing", "nsga2", 0, 1, study, "neuralfoil")).score
    lift = 0.11 * (4 + 2.1)  # thin-airfoil theory
    assert score.hypervolume == pytest.approx(lift - 0.5, abs=0.06)


def test_a_failed_run_stops_no_other_and_is_tried_again(bench, monkeypatch):
    trials = plan(["fon2"], ["moead"], seeds=3)
    trials[0] = replace(trials[0], settings={"unheard_of": 1})
    with monkeypatch.context() as patch:
        patch.setattr("airfoilopt.bench.batch.plan", lambda *_: trials)
        code, (result,), messages = bench("--json", workers=1)
    assert code == 1
    assert [value is None for value in result["hypervolume"]] == [True, False, False]
    assert "seed 0" in messages and "unheard_of" in messages
    assert bench(seeds=3)[0] == 0
    assert len(records()) == 3


def test_a_process_that_dies_fails_only_its_own_run():
    class Fatal:
        def __reduce__(self):
            return os._exit, (9,)

    trials = [
        Trial("fon2", "moead", 0, 100, settings={"": Fatal()}),
        Trial("fon2", "moead", 1, 100),
    ]
    (_, first), (_, second) = run_locally(trials, workers=1)
    assert isinstance(first, Failure) and "9" in first.reason
    assert isinstance(second, Success)


@pytest.mark.parametrize(
    ("stop", "code"), [(press_ctrl_c, 130), (subprocess.Popen.kill, 1 if os.name == "nt" else -9)]
)
def test_a_stopped_batch_keeps_its_runs_and_leaves_no_process(stop, code, tmp_path, wait_for):
    words = ["bench", "--problems=fon2", "--algorithms=moead", "--seeds=1000", "--workers=1"]
    command = [sys.executable, "-m", "airfoilopt", *words, f"--out={tmp_path}"]
    with start_in_terminal(command, stderr=subprocess.PIPE, text=True) as batch:
        wait_for(lambda: len(records(tmp_path)) > 1)
        children = psutil.Process(batch.pid).children()
        stop(batch)
        messages = batch.communicate(timeout=60)[1]  # ends once no child holds the pipe
    assert children
    assert batch.returncode == code
    assert "Traceback" not in messages
    trial = Trial("fon2", "moead", 1, 4000)
    with open_batch(tmp_path, [trial]) as kept:
        assert kept.scores[trial] == attempt(trial).score


def test_a_missing_solver_is_an_error_unless_any_will_do(bench, monkeypatch, caplog):
    monkeypatch.setenv("AIRFOILOPT_XFOIL", "no-such-program")
    code, out, messages = bench(problems="glider", solver="xfoil")
    assert (code, out) == (1, "")
    assert "XFOIL" in messages
    # As on a worker that joins a cluster after the others were checked.
    (trial,) = plan(["glider"], ["moead"], 1, solver="xfoil")
    assert "XFOIL" in attempt(trial).reason
    assert {trial.solver for trial in plan(["glider"], ["moead"], 2)} == {"neuralfoil"}
    assert "NeuralFoil" in caplog.text


def test_all_algorithms_get_one_budget():
    trials = plan(["zdt1", "glider"], ["moead-rbf-ls-guided", "moead"], 1, solver="xfoil")
    assert {trial.evaluations for trial in trials} == {1000}


@pytest.mark.parametrize(
    ("options", "named"),
    [
        ({"problems": "zdt5"}, "'zdt5'"),
        ({"problems": "wing.toml"}, "wing.toml"),
        ({"problems": "glider,glider.toml"}, "'glider.toml'"),
        ({"problems": ","}, "--problems"),
        ({"algorithms": "nsga"}, "'nsga2'"),
        ({"seeds": 0}, "--seeds"),
        ({"evaluations": 0}, "--evaluations"),
        ({"workers": 0}, "--workers"),
        ({"solver": "xfoyl"}, "'xfoil'"),
        ({"workers": 2, "scheduler": ""}, "--scheduler"),
        ({"out": "."}, "folder"),
        ({"out": "glider.toml/batch"}, "glider.toml"),
    ],
)
def test_wrong_input_gets_one_line_and_writes_nothing(options, named, bench):
    Path("glider.toml").write_text(built_in_text("glider"), "utf-8")
    code, out, messages = bench(**options)
    assert (code, out, messages.count("\n")) == (2, "", 1)
    assert named in messages
    assert list(Path().iterdir()) == [Path("glider.toml")]


def test_two_batches_cannot_share_a_folder(bench):
    with open_batch(Path("batch"), []):
        assert (bench()[0], records()) == (2, {})


def test_a_bare_planform_can_be_planned_before_its_sections_are_chosen(tmp_path):
    study = tmp_path / "planform.toml"
    study.write_text(
        """
        aircraft = { mass = 1.5 }
        objectives = [{ goal = "least-sink" }]
        wing = { stations = [{ y = 0, chord = 0.25 }, { y = 1.5, chord = 0.12 }] }
        """
    )
    (trial,) = plan([str(study)], ["nsga2"], 1, 2, "neuralfoil")
    assert trial.study.start_is_open
