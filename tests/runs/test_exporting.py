"""What leaves a run is what the run reported."""

import re
import subprocess

import numpy as np
import pytest

import airfoilopt
from airfoilopt import InputError, export
from airfoilopt.cli.main import exit_code
from solvers.xfoil.executable import untrapped_copy


@pytest.mark.usefixtures("short_descents")
def test_xfoil_itself_gives_an_export_its_reported_objectives(xfoil, tmp_path):
    run = airfoilopt.run(out=tmp_path / "run", solver="xfoil", evaluations=4, recommend=False)
    export(run, tmp_path / "knee.dat")
    program = untrapped_copy(xfoil.executable, tmp_path) or xfoil.executable
    flows = [(2.04e6, 0.12, 0.63, 1), (1.29e6, 0.08, 1.05, 1.5)]
    for (reynolds, mach, cl, power), reported in zip(flows, run.knee.objectives, strict=True):
        typed = (
            f"PLOP\nG\n\nLOAD knee.dat\nPANE\nOPER\nVISC {reynolds}\nMACH {mach}\nITER 200\n"
            f"CL {cl - 0.05}\nCL {cl}\n\nQUIT\n"
        )
        output = subprocess.run(
            [program], input=typed, cwd=tmp_path, capture_output=True, text=True, timeout=60
        ).stdout
        assert "Convergence failed" not in output[-600:]
        drag = float(re.findall(r"CD =\s*(\S+)", output)[-1])
        assert drag / cl**power == pytest.approx(reported, rel=0.005)


def test_the_limits_hold_on_the_exported_coordinates(tmp_path):
    run = airfoilopt.run(
        "sailplane", out=tmp_path / "run", solver="neuralfoil", evaluations=10, recommend=False
    )
    assert not run.start.feasible
    paths = export(run, tmp_path / "all", design="all")
    assert [path.name for path in paths] == [f"{design.id}.dat" for design in run.front]
    for path, design in zip(paths, run.front, strict=True):
        assert "NeuralFoil" in path.read_text().splitlines()[0]
        points = np.loadtxt(path, skiprows=1)
        nose = points[:, 0].argmin()
        (x, upper), (_, lower) = points[nose::-1].T, points[nose:].T
        assert (upper - lower).max() >= 0.15
        assert np.interp(0.8, x, upper - lower) >= 0.04
        assert upper[-1] - lower[-1] == pytest.approx(0.002, abs=2e-7)
        assert np.degrees(-np.diff(np.interp([0.99, 1], x, upper - lower)) / 0.01) >= 4.5
        for z in (upper, lower):
            bend = np.diff(np.interp(np.linspace(0.02, 0.98, 25), x, z), 2) / 0.04**2
            assert np.count_nonzero(np.diff(np.sign(bend[np.abs(bend) > 0.02]))) <= 1
        assert design.points["fast"].cm >= -0.12


def test_an_export_replaces_nothing_unasked_and_never_the_record(copy, tmp_path):
    front = airfoilopt.open_run(copy).front
    taken = tmp_path / "all" / f"{front[-1].id}.dat"
    taken.parent.mkdir()
    taken.write_text("mine")
    with pytest.raises(InputError, match="exists already"):
        export(copy, taken.parent, design="all")
    assert [path.read_text() for path in taken.parent.iterdir()] == ["mine"]
    assert len(export(copy, taken.parent, design="all", overwrite=True)) == len(front)
    with pytest.raises(InputError, match=r"made from .*journal"):
        export(copy, copy / "journal.jsonl", format="csv", overwrite=True)


def test_each_chord_has_its_rib(undisturbed, tmp_path, capsys):
    out, chords = tmp_path / "rib.csv", {"1.2": 1.2, "90": 90, "0.25m": 250, "12in": 304.8}
    options = [f"--chord={each}" for each in chords]
    assert exit_code(["export", str(undisturbed.folder), f"--out={out}", *options]) == 0
    for chord in chords.values():
        points = np.loadtxt(tmp_path / f"rib_{chord}mm.csv", delimiter=",", skiprows=1)
        assert np.ptp(points[:, 0]) == pytest.approx(chord, rel=1e-3)
    assert capsys.readouterr().err.count("the chord is only") == 1


def test_a_trailing_edge_makes_a_shape_with_polars_of_each_chord(undisturbed, tmp_path):
    asked = {"chord": [90, 250], "trailing_edge": 1, "reynolds": 1e6, "solver": "neuralfoil"}
    paths = export(undisturbed, tmp_path, polars=True, **asked)
    gaps = [airfoilopt.read_airfoil(x).trailing_edge_gap for x in paths if x.suffix == ".dat"]
    assert len(paths) == 4 and gaps == pytest.approx([1 / 90, 1 / 250], rel=0.01)
    paths = export(None, tmp_path / "rib.dxf", design=undisturbed.knee.airfoil, **asked)
    assert [each.name for each in paths] == ["rib_90mm.dxf", "rib_250mm.dxf"]


def test_the_default_design_is_named_beside_the_recommended(undisturbed, tmp_path, monkeypatch):
    knee, notes = undisturbed.knee, []
    other = next(each for each in undisturbed.front if each != knee)
    monkeypatch.setattr(type(undisturbed), "recommended", property(lambda _: other))
    (path,) = export(undisturbed, tmp_path / "a.dat", notify=notes.append)
    assert airfoilopt.read_airfoil(path).name == knee.airfoil.name
    (note,) = [each for each in notes if "knee" in each]
    assert re.findall(r"design (\d+)", note) == [str(knee.id), str(other.id)]


def test_chord_points_and_the_format_of_the_ending(undisturbed, tmp_path):
    (path,) = export(undisturbed, tmp_path / "rib.CSV", chord=250, points=81)
    points = np.loadtxt(path, delimiter=",", skiprows=1)
    assert len(points) == 81
    assert np.ptp(points[:, 0]) == pytest.approx(250, abs=0.02)
    with pytest.raises(InputError, match=r"the ending \.step does not tell it"):
        export(undisturbed, tmp_path / "rib.step", design=undisturbed.knee)


def test_a_folder_named_like_a_drawing_is_said_to_hold_none(undisturbed, tmp_path, caplog):
    paths = export(undisturbed, tmp_path / "rib.dxf", flap=[0, 5], hinge=0.8)
    assert {path.suffix for path in paths} == {".dat"} and "does not set the format" in caplog.text


def test_a_limit_on_camber_holds_as_inspect_measures_it(tmp_path):
    tables = airfoilopt.load_study("model-glider").model_dump(exclude_none=True)
    study = airfoilopt.load_study(tables | {"constraints": {"camber": {"min": 0.045}}})
    run = airfoilopt.run(
        study, out=tmp_path / "run", solver="neuralfoil", evaluations=5, recommend=False
    )
    cambers = [airfoilopt.read_airfoil(path).camber for path in export(run, tmp_path, design="all")]
    assert 0.045 <= min(cambers) < 0.047


def test_another_runs_design_is_not_taken_for_the_one_with_its_id(undisturbed, quick, tmp_path):
    other = airfoilopt.run(out=tmp_path / "other", recommend=False, **quick | {"seed": 4})
    with pytest.raises(InputError, match="is not from"):
        export(undisturbed, tmp_path / "knee.dat", design=other.knee)


def test_a_design_off_the_front_is_exported_with_a_warning(undisturbed, tmp_path, caplog):
    beaten = min(set(undisturbed.ids) - {design.id for design in undisturbed.front})
    export(undisturbed, tmp_path / "a.dat", design=beaten)
    assert "is not on the front" in caplog.text
    with pytest.raises(InputError, match="no design 151: ids run from 1 to 150"):
        export(undisturbed, tmp_path / "b.dat", design=151)
