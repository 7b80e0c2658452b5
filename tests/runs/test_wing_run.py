"""A run of a small wing, from its start to its recommendation."""

import shutil

import pytest

import airfoilopt
from airfoilopt import NeuralFoil, load_study, open_run, resume
from airfoilopt.problem.evaluation import evaluate

SMALL_WING = {
    "aircraft": {"mass": 1.5, "ncrit_spread": 0, "max_speed": 60},
    "wing": {
        "stations": [
            {"y": 0, "chord": 0.24, "airfoil": "ag24", "name": "root", "fixed": True},
            {"y": 1.5, "chord": 0.13, "airfoil": "ag26", "name": "tip", "twist": [-3, 0]},
        ]
    },
    "objectives": [{"goal": "least-sink"}],
    "constraints": {"thickness": {"min": "start"}},
}


@pytest.mark.usefixtures("short_descents")
def test_a_wing_is_designed_without_xfoil_and_goes_on_from_a_torn_record(
    tmp_path, monkeypatch, database_of, designs
):
    monkeypatch.setenv("AIRFOILOPT_XFOIL", "no-such-xfoil")
    database_of("ag24", "ag26")
    whole = airfoilopt.run(
        load_study(SMALL_WING), out=tmp_path / "whole", evaluations=3, recommend=False
    )
    (best,) = whole.front
    assert whole.solver == "neuralfoil" and best.objectives < whole.start.objectives
    assert best.airfoils["tip"].thickness >= whole.start.airfoils["tip"].thickness
    assert best.stations[1]["twist"] == best.variables["twist_2"]
    assert best.figures["tip_margin"] >= 0.01
    afresh = evaluate(whole.evaluator, NeuralFoil(), best.wing)
    assert afresh.objectives == pytest.approx(best.objectives, rel=1e-4)

    # A kill leaves the journal cut off anywhere.
    journal = shutil.copytree(whole.folder, tmp_path / "killed") / "journal.jsonl"
    written = journal.read_bytes()
    journal.write_bytes(written[: written.rindex(b'"polars"')])
    assert open_run(journal.parent).evaluations == 2
    resumed = resume(journal.parent)
    assert designs(resumed) == designs(whole)
    assert resumed.recommended == best
