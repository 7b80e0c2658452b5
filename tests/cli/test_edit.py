"""`edit` is judged by measuring the file that it writes."""

import numpy as np
import pytest

from airfoilopt import read_airfoil
from airfoilopt.cli.main import exit_code


@pytest.fixture
def edit(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lambda line: exit_code(["edit", *line.split(), "--out", "new.dat"])


def test_the_file_has_the_sizes_asked_for_and_keeps_the_others(edit):
    assert edit("naca2412 --thickness 8% --trailing-edge-gap 0.6% --name Thin") == 0
    new, old = read_airfoil("new.dat"), read_airfoil("naca2412")
    found = [new.thickness, new.trailing_edge_gap, new.camber, new.camber_position]
    assert found == pytest.approx([0.08, 0.006, old.camber, old.camber_position], rel=2e-3)
    assert new.name == "Thin"
    assert edit("naca0012") == 2 and read_airfoil("new.dat").name == "Thin"


def test_a_blend_with_a_flap(edit):
    assert edit("naca0008 --blend naca0016 --share 25% --flap 10 --hinge 0.7") == 0
    points = np.loadtxt("new.dat", skiprows=1)
    edge = complex(*(points[0] + points[-1]) / 2)
    assert edge == pytest.approx(0.7 + 0.3 * np.exp(-1j * np.radians(10)), abs=1e-4)
    assert np.ptp(points[points[:, 0] < 0.6, 1]) == pytest.approx(0.10, abs=1e-4)


@pytest.mark.parametrize("options", ["--thickness 8", "--flap 5", "--hinge 0.8", "--share 0.3"])
def test_a_change_that_makes_no_sense_writes_nothing(edit, options, tmp_path):
    assert edit(f"naca2412 {options}") == 2
    assert not list(tmp_path.iterdir())


def test_it_says_that_a_file_with_a_deflected_flap_is_enlarged(tmp_path, capsys):
    flapped, again = str(tmp_path / "flapped.dat"), str(tmp_path / "again.dat")
    assert exit_code(["edit", "sd7037", "--flap=20", "--hinge=0.7", "--out", flapped]) == 0
    assert "larger" not in capsys.readouterr().err
    assert exit_code(["edit", flapped, "--thickness=9%", "--out", again]) == 0
    assert "2.7% larger" in capsys.readouterr().err
