"""Starting, stopping and continuing runs."""

import csv
import pickle
import shutil
from pathlib import Path
from unittest.mock import Mock

import numpy as np
import pytest

import airfoilopt
from airfoilopt import InputError, SolverError, load_study, open_run, resume
from airfoilopt.optimizers.registry import load_optimizer
from airfoilopt.runs import highlights, search


def glider_with(**tables):
    return load_study(load_study("glider").model_dump(exclude_none=True) | tables)


def test_the_front_is_what_no_other_design_beats(undisturbed):
    f = undisturbed.objectives
    beaten = ((f[:, None] >= f).all(axis=2) & (f[:, None] > f).any(axis=2)).any(axis=1)
    assert {each.objectives for each in undisturbed.front} == set(map(tuple, f[~beaten].tolist()))
    assert undisturbed.ids.tolist() == list(range(1, 151))
    assert undisturbed.design(undisturbed.knee.id) in undisturbed.front


def test_the_hypervolume_is_the_area_between_the_front_and_the_reference(undisturbed):
    f1, f2 = np.minimum([d.objectives for d in undisturbed.front], (0.007610, 0.005236)).T
    area = np.diff(f1, append=0.007610) @ (0.005236 - f2)
    assert area > 0
    assert undisturbed.hypervolume == pytest.approx(area, rel=1e-9)


def test_the_folder_holds_the_front_as_a_table_and_a_picture(undisturbed):
    with (undisturbed.folder / "front.csv").open(encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    for row, design in zip(rows, undisturbed.front, strict=True):
        assert (float(row["f1"]), float(row["f2"])) == design.objectives
        assert float(row["Section glide ratio (cruise)"]) == pytest.approx(1 / float(row["f1"]))
        assert float(row["cd (cruise)"]) / 0.63 == pytest.approx(float(row["f1"]))
        assert (row["solver"], float(row["z_up"])) == ("neuralfoil", design.variables["z_up"])
    assert (undisturbed.folder / "front.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.usefixtures("no_recommendation")
def test_an_extended_run_equals_one_that_had_the_budget_from_the_start(
    tmp_path, quick, undisturbed, designs
):
    airfoilopt.run(out=tmp_path, **quick | {"evaluations": 37})
    assert designs(resume(tmp_path, evaluations=150)) == designs(undisturbed)
    assert open_run(tmp_path).budget == 150
    with pytest.raises(InputError, match="at least the 150"):
        resume(tmp_path, evaluations=100)


@pytest.mark.usefixtures("no_recommendation")
def test_a_search_that_no_longer_repeats_itself_goes_on_from_the_record(
    copy, undisturbed, designs, caplog, monkeypatch
):
    upgraded = load_optimizer("moead-ls")
    monkeypatch.setattr(
        search, "load_optimizer", lambda _: lambda task, rng: upgraded(task, rng.spawn(1)[0])
    )
    longer = resume(copy, evaluations=170)
    assert "does not repeat its record" in caplog.text
    assert designs(longer).items() > designs(undisturbed).items()
    caplog.clear()
    assert designs(resume(copy, evaluations=180)).items() > designs(longer).items()
    assert not caplog.text


@pytest.mark.usefixtures("no_recommendation")
def test_nothing_is_ever_overwritten(copy, quick, tmp_path, monkeypatch):
    before = (copy / "journal.jsonl").read_bytes()
    with pytest.raises(InputError, match="holds a run already"):
        airfoilopt.run(out=copy, **quick)
    with pytest.raises(InputError, match="is not empty"):
        airfoilopt.run(out=tmp_path, **quick)
    assert (copy / "journal.jsonl").read_bytes() == before
    monkeypatch.chdir(tmp_path)
    shutil.copytree(copy, "runs/glider-1")
    assert airfoilopt.run(**quick).folder == Path("runs/glider-2")


@pytest.mark.usefixtures("no_recommendation")
def test_without_xfoil_auto_falls_back_aloud_and_xfoil_is_an_error(
    tmp_path, quick, monkeypatch, caplog
):
    monkeypatch.setenv("AIRFOILOPT_XFOIL", str(tmp_path / "none"))
    with pytest.raises(SolverError, match="apt install xfoil"):
        airfoilopt.run(out=tmp_path / "a", **quick | {"solver": "xfoil"})
    assert not (tmp_path / "a").exists()
    assert airfoilopt.run(out=tmp_path / "a", **quick | {"solver": "auto"}).solver == "neuralfoil"
    assert "using NeuralFoil" in caplog.text
    assert "apt install xfoil" in caplog.text


@pytest.mark.rendered
@pytest.mark.usefixtures("short_descents")
@pytest.mark.parametrize(
    ("constraints", "blame"),
    [
        ({"thickness": {"min": 0.3}}, r"thickness is 1\d\.\d\d%, below its minimum of 30\.00%"),
        ({"cm": {"cruise": {"min": 0.0}}}, r"Cm in cruise is -0\.\d+, below its minimum"),
    ],
)
def test_with_no_feasible_design_the_constraint_at_fault_is_named(tmp_path, constraints, blame):
    study = glider_with(constraints=constraints)
    run = airfoilopt.run(study, out=tmp_path / "a", solver="neuralfoil", evaluations=6)
    assert (run.front, run.hypervolume, run.failed) == ((), 0, 0)
    with pytest.raises(InputError, match=blame):
        airfoilopt.export(run, tmp_path / "knee.dat")


@pytest.mark.rendered
def test_a_lift_that_no_shape_reaches_stops_the_run_early(tmp_path, quick):
    study = glider_with(
        conditions=[{"name": "a", "cl": 4.0, "reynolds": 1e6}],
        objectives=[{"goal": "sink", "conditions": "a"}],
    )
    with pytest.raises(airfoilopt.RunError, match="a: lift not reached"):
        airfoilopt.run(study, out=tmp_path, **quick)
    run = open_run(tmp_path)
    assert run.failed == run.evaluations == search._MOST_FAILURES_IN_A_ROW
    assert np.isnan(run.objectives).all()
    assert not run.front


def test_a_start_that_nothing_beats_is_pointed_out(tmp_path, quick):
    shape = {"kind": "cst", "start": "clarky", "trailing_edge_gap": 0.03, "spread": 0.02}
    study = glider_with(shape=shape, constraints={"reversals": {"upper": 9, "lower": 9}})
    run = airfoilopt.run(study, out=tmp_path, **quick | {"evaluations": np.int64(20)})
    assert run.warnings == ["no design is better than the starting shape in any objective"]


@pytest.mark.rendered
@pytest.mark.usefixtures("short_descents")
@pytest.mark.parametrize("count", [1, 3])
def test_one_or_three_objectives_and_names_that_stay_text(tmp_path, count):
    names = ["=1+1", "<script>$\\frac$", "two\nlines"][:count]
    study = glider_with(
        name="=cmd\n$\\oops$",
        conditions=[{"name": n, "cl": 0.5 + i / 4, "reynolds": 1e6} for i, n in enumerate(names)],
        objectives=[{"goal": "drag", "conditions": name} for name in names],
    )
    run = airfoilopt.run(study, out=tmp_path, solver="neuralfoil", evaluations=10, recommend=False)
    assert (np.min([d.objectives for d in run.front], axis=0) < run.start.objectives).all()
    assert (len(run.front) == 1) == (count == 1)
    with (tmp_path / "front.csv").open(encoding="utf-8-sig") as file:
        titles = next(csv.reader(file))
    assert "cd (=1+1)" in titles
    assert not any(title.startswith("=") or "\n" in title for title in titles)


def test_a_run_and_its_designs_can_be_sent_between_processes(undisturbed):
    figures = undisturbed.knee.figures
    run, knee = pickle.loads(pickle.dumps((undisturbed, undisturbed.knee)))
    assert (run.study, run.front) == (undisturbed.study, undisturbed.front)
    assert knee.figures == run.design(knee.id).figures == figures


@pytest.mark.parametrize(
    ("budget", "began", "done", "left"),
    [(6, 0, 2, None), (6, 0, 3, 30), (12, 0, 4, 80), (100, 0, 11, None), (110, 100, 104, 60)],
)
def test_even_a_short_run_tells_its_time_left(budget, began, done, left):
    """Each design takes ten seconds, after a minute to begin."""
    record = Mock(events={"begin": {"evaluations": began}}, seconds=60 + 10 * np.arange(done))
    assert highlights.seconds_left(Mock(record=record, budget=budget, evaluations=done)) == left
