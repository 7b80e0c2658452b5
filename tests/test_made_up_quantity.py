"""A quantity that is added to the table, and nowhere else, works everywhere.

tests/gui/ has the same for the window's forms and tables.
"""

import csv
import json
from dataclasses import replace

import numpy as np
import pytest

import airfoilopt
from airfoilopt.cli.main import exit_code
from airfoilopt.quantities.of_conditions import mean_of
from airfoilopt.quantities.quantity import Better, Needs, Quantity
from airfoilopt.quantities.table import QUANTITIES

PRESSURE_CENTRE = Quantity(
    name="centre",
    goal="forward-centre",
    title="Centre of pressure",
    word="the centre of pressure",
    help="Where the lift acts, along the chord",
    needs=Needs.CONDITIONS,
    measure=mean_of(lambda at: 0.25 - at.cm / at.cl),
    better=Better.LOWER,
)

STUDY = {
    "search": {"solver": "neuralfoil"},
    "shape": {"kind": "cst", "start": "naca4412"},
    "conditions": [
        {"name": "fast", "cl": 0.4, "reynolds": 2e6},
        {"name": "slow", "cl": 0.9, "reynolds": 1e6},
    ],
    "objectives": [
        {"goal": "forward-centre", "conditions": "fast"},
        {"goal": "drag", "conditions": "slow"},
    ],
    "constraints": {"thickness": {"min": 0.12}, "centre": {"slow": {"min": 0.31}}},
}


def centre(point):
    return 0.25 - point.cm / point.cl


def test_it_is_an_objective_and_a_limit_in_a_run_and_in_verify(tmp_path, monkeypatch, capsys):
    # A quantity sees the same points whichever solver gave them, and XFOIL takes far longer.
    monkeypatch.setattr("airfoilopt.running.open_checker", lambda *_: airfoilopt.NeuralFoil())
    monkeypatch.setitem(QUANTITIES, "centre", PRESSURE_CENTRE)
    run = airfoilopt.run(airfoilopt.load_study(STUDY), out=tmp_path, evaluations=6, recommend=False)

    best = run.front[0]
    assert best.objectives[0] == pytest.approx(centre(best.points["fast"]))
    assert best.objectives[0] < 0.9 * run.start.objectives[0]
    # The search went as far as the limit lets it.
    assert 0.31 <= np.min([centre(each.points["slow"]) for each in run.front]) < 0.325

    with (tmp_path / "front.csv").open(encoding="utf-8") as file:
        row = next(csv.DictReader(file))
    assert float(row["centre (slow)"]) == pytest.approx(centre(best.points["slow"]))
    assert exit_code(["show", str(tmp_path), "--json"]) == 0
    assert "centre (fast)" in json.loads(capsys.readouterr().out)["front"][0]["figures"]

    (check,) = airfoilopt.verify(run, design=best.id).checks
    assert check.gains[0] > 0.1
    # Were the design's, but not the start's, to come out a tenth smaller, verify would fail it.
    smaller = mean_of(lambda at: np.where(centre(at) < 0.34, 0.9, 1) * centre(at))
    monkeypatch.setitem(QUANTITIES, "centre", replace(PRESSURE_CENTRE, measure=smaller))
    (tmp_path / "checks.json").unlink()
    (check,) = airfoilopt.verify(tmp_path, design=best.id).checks
    assert any("the centre of pressure in slow" in fault for fault in check.faults)
