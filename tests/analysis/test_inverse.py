"""Inverse design is judged by sections whose pressures are known, and by measuring its results."""

import json

import numpy as np
import pytest

from airfoilopt import load_study, open_run, read_airfoil, run
from airfoilopt.analysis.inverse import (
    Held,
    shape_judge,
    with_outline_dragged,
    with_pressure_dragged,
    with_pressures,
)
from airfoilopt.analysis.pressures import read_pressures
from airfoilopt.cli.main import exit_code
from airfoilopt.errors import InputError, RunError
from airfoilopt.geometry import measure
from airfoilopt.study.editing import tables_of
from airfoilopt.study.kept_edits import KeptEdit
from airfoilopt.study.loading import built_in_text
from airfoilopt.study.saving import study_text
from solvers.interface import Condition
from solvers.neuralfoil.solver import NeuralFoil

FLOW = Condition(reynolds=200e3, cl=0.6)
ASK = "--re 200k --alpha 3 --solver neuralfoil"


@pytest.fixture
def command(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lambda line: exit_code(line.split())


def distance(one, other):
    return np.abs(np.subtract(one.section[1:], other.section[1:])).max()


@pytest.mark.parametrize(("wanted", "start"), [("e387", "s3021"), ("ag35", "ag24")])
def test_the_pressures_of_a_section_bring_it_back(command, tmp_path, wanted, start):
    assert command(f"polar {wanted} {ASK} --pressure cp.csv") == 0
    x, _, cp = np.loadtxt("cp.csv", delimiter=",", skiprows=1).T
    np.savetxt("cp.txt", np.column_stack([x, cp]), header="x Cp")  # without the heights
    assert command(f"edit {start} {ASK} --pressure cp.txt --out new.dat --plot new.svg") == 0
    assert distance(read_airfoil(start), read_airfoil(wanted)) > 0.005
    assert distance(read_airfoil("new.dat"), read_airfoil(wanted)) < 0.002
    assert "asked" in (tmp_path / "new.svg").read_text()


def test_xfoils_pressures_bring_back_the_drag(xfoil, monkeypatch):
    monkeypatch.setattr("airfoilopt.analysis.inverse._SOLVED_STEPS", 1)
    flow = Condition(reynolds=100e3, alpha=3)
    given = xfoil.boundary_layer(read_airfoil("ag35").solver_outline(), flow)
    found, layer = with_pressures(read_airfoil("ag24"), flow, given.pressure, xfoil, Held())
    assert layer.point.cd == pytest.approx(given.point.cd, rel=0.03)
    assert found.miss(layer.pressure) < 0.015


def test_written_pressures_carry_the_lift(command, xfoil, capsys):
    assert command("polar naca2412 --re 1M --alpha 0 --solver xfoil --pressure cp.csv --json") == 0
    (point,) = json.loads(capsys.readouterr().out)["points"]
    x, z, cp = np.loadtxt("cp.csv", delimiter=",", skiprows=1).T
    assert np.trapezoid(cp, x) == pytest.approx(point["cl"], abs=0.005)
    assert -np.trapezoid(z, x) == pytest.approx(0.685 * 0.12, rel=0.01)  # a NACA section's area


def test_the_thickness_can_be_held(command):
    assert command(f"polar e603 {ASK} --pressure cp.csv") == 0
    assert command(f"edit e387 {ASK} --pressure cp.csv --thickness 12% --out a.dat") == 0
    assert read_airfoil("a.dat").thickness == pytest.approx(0.12, abs=5e-5)


def test_any_drag_keeps_the_limits_and_an_outline_gets_no_dent():
    start, random = read_airfoil("sd7037"), np.random.default_rng(1)
    judge = shape_judge(load_study("model-glider").starting_from(start), start)
    held, moved = Held({"thickness": start.thickness}, judge), []
    own = NeuralFoil().boundary_layer(start.solver_outline(), FLOW).pressure
    for upper, x, pull in zip([True, False] * 4, *random.uniform(0, 1, (2, 8)), strict=True):
        cp = np.interp(x, *(own[31::-1] if upper else own[32:]).T) + 0.5 * pull - 0.25
        by_pressure = with_pressure_dragged(start, FLOW, upper, x, cp, held).airfoil
        by_outline = with_outline_dragged(start, upper, x, 0.16 * pull - 0.06, Held())
        unflown = judge.performance(judge.geometry_of(by_pressure), {})
        assert judge.complaints(unflown, with_room=False) == []
        assert by_pressure.thickness == pytest.approx(start.thickness, abs=2e-5)
        assert max(measure.reversals(x) for x in measure.convexity(by_outline.smooth_section)) <= 1
        assert measure.overlap(by_outline.section) <= 0
        moved += [distance(start, by_pressure), distance(start, by_outline)]
    assert np.median(moved) > 0.005
    with pytest.raises(RunError, match="drag less far"):
        with_pressure_dragged(start, FLOW, True, 0.4, -4, Held())


def test_a_section_at_its_least_thickness_can_be_dragged_with_that_held():
    start = read_airfoil("fx61147")  # the study asks for 15%
    judge = shape_judge(load_study("standard-class").starting_from(start), start)
    (upper,), _ = start.surfaces(np.array([0.7]))
    held = Held({"thickness": start.thickness}, judge)
    found = with_outline_dragged(start, True, 0.7, upper + 0.004, held)
    assert found.surfaces(np.array([0.7]))[0] == pytest.approx(upper + 0.004, abs=3e-4)
    assert found.thickness == pytest.approx(start.thickness, abs=2e-5)


def test_a_fin_stays_symmetric():
    start = read_airfoil("naca0010")
    held = Held(evaluator=shape_judge(load_study("fin"), start))
    found = with_outline_dragged(start, False, 0.4, -0.055, held)
    assert abs(found.camber) < 1e-6 and found.thickness > 0.108


def test_tables_are_read_however_they_are_laid_out(tmp_path):
    rows = NeuralFoil().boundary_layer(read_airfoil("e387").solver_outline(), FLOW).pressure
    x, cp = rows.T
    z = np.repeat([0.05, -0.01], len(x) // 2)

    def read(*columns, titles="", change=str):
        lines = ["\t".join(map(str, row)) for row in np.transpose(columns).tolist()]
        (path := tmp_path / "cp.txt").write_text(change("\n".join([titles, *lines])))
        return read_pressures(path)[0]

    for found in (
        read(x, z, cp),
        read(cp, x, titles="Cp (-)\tx/c"),
        read(x[::-1], z[::-1], cp[::-1], titles="My 2 sections\n# x y Cp"),
        read(x, cp, change=lambda text: text.replace(".", ",").replace("\t", ";")),
    ):
        np.testing.assert_array_equal(found, rows)
    for columns, titles, cause in [
        ((x, z), "", "look like coordinates"),
        ((x, z), "x,z", "titled Cp"),
        ((100 * x, cp), "", "from 1 to 0"),
        ((np.r_[x, x], np.r_[cp, cp]), "", "line 67: x turns back"),
        ((x, -3 * cp), "x cp", "Cp must be"),
        ((x[:9], cp[:9]), "", "not 9"),
    ]:
        with pytest.raises(InputError, match=cause):
            read(*columns, titles=titles)
    for old, new, cause in [(x[0], "n/a", "line 2: expected 2"), (cp[1], "(0.1)", "minus sign")]:
        with pytest.raises(InputError, match=cause):
            read(x, cp, titles="x cp", change=lambda text, a=old, b=new: text.replace(str(a), b))


def test_kept_edits_are_saved_with_a_study_and_with_its_run(tmp_path):
    wing = load_study("model-wing").wing.geometry
    edits = KeptEdit.of('a "wing"', wing), KeptEdit.of("b", read_airfoil("e387"))
    study = load_study("glider").model_copy(update={"edits": edits})
    for original in ("", built_in_text("glider")):
        (path := tmp_path / "mine.toml").write_text(study_text(study, tmp_path, original), "utf-8")
        assert load_study(path).edits == edits
    found = run(path, out=tmp_path / "run", evaluations=1, algorithm="nsga2", solver="neuralfoil")
    assert open_run(found.folder).header.stated.edits == edits
    with pytest.raises(InputError, match=r"edits\[2\].name: another edit"):
        load_study(tables_of(study) | {"edits": [{"name": x, "airfoil": "e387"} for x in "aA"]})


def test_polars_are_compared(command, capsys, tmp_path):
    both = "polar e387 rg15 --re 100k --re 300k --cl 0.5 --solver neuralfoil"
    assert command(f"{both} --json --csv all.csv --plot all.svg") == 0
    polars = json.loads(capsys.readouterr().out)["polars"]
    assert [each["reynolds"] for each in polars] == [100e3, 300e3] * 2
    assert command("polar rg15 --re 300k --cl 0.5 --solver neuralfoil --json") == 0
    assert json.loads(capsys.readouterr().out) == polars[-1]
    assert len((tmp_path / "all.csv").read_text().splitlines()) == 5
    assert "rg15, Re 100,000" in (tmp_path / "all.svg").read_text()


@pytest.mark.parametrize(
    "line",
    [
        "polar e387 --re 200k --pressure cp.csv",
        "polar e387 rg15 --re 200k --xfoil-polar a.txt",
        "edit e387 --re 200k --alpha 3 --out a.dat",
        "edit e387 --pressure cp.csv --re 200k --out a.dat",
        "edit e387 --pressure cp.csv --re 200k --alpha 3 --out a.dat",
    ],
)
def test_a_request_that_makes_no_sense_writes_nothing(command, line, tmp_path):
    assert command(line) == 2
    assert not list(tmp_path.iterdir())
