"""The commands and the study take what a wing's file says, and choose from it."""

import json
from pathlib import Path

import pytest
from pytest import approx

from airfoilopt import InputError, load_study
from airfoilopt.cli.main import exit_code
from airfoilopt.study.schema import validated
from airfoilopt.study.wing import WingTable

TWIN_FIN = Path(__file__).parents[1] / "cases" / "twin-fin.avl"


@pytest.fixture
def command(capsys):
    return lambda *words: (exit_code(list(map(str, words))), *capsys.readouterr())


def test_a_new_study_keeps_the_chosen_plane_and_surface(command, sample, tmp_path):
    chosen = ("--plane", "Clipped", "--surface", "Elevator")
    path = tmp_path / "tail.toml"
    assert command("new", path, "--from", sample(".xfl"), "--mass", 0.2, *chosen)[0] == 0
    assert 'plane = "Clipped"' in path.read_text()
    assert load_study(path).glider.area == approx(0.05)


def test_wing_shows_the_chosen_surface(command):
    _, out, _ = command("wing", TWIN_FIN, "--unit", "m", "--surface", "fins", "--json")
    assert json.loads(out)["area"] == approx(0.2004, abs=1e-4)  # its fins lean out a little


def test_a_mass_file_is_enough_to_fly_a_wing_and_to_make_its_study(command, sample, tmp_path):
    source = sample(".mass").with_suffix(".avl")
    flown = json.loads(command("wing", source, "--solver", "neuralfoil", "--json")[1])
    assert (flown["mass"], flown["balance"]) == (0.8, 0.2776)
    assert command("new", tmp_path / "a.toml", "--from", source, "--mass", 1)[0] == 0
    glider = load_study(tmp_path / "a.toml").glider
    assert (glider.mass, glider.balance, glider.span) == (1, 0.2776, 2)


def test_a_mass_that_is_no_gliders_leaves_the_planform(command, sample):
    source = sample(".mass", {"0.001 kg": "1 kg"}).with_suffix(".avl")
    facts = json.loads(command("wing", source, "--json")[1])
    assert facts["span"] == 2
    assert facts["lacking"]
    assert "wing loading" in facts["warnings"][0]


def test_new_never_replaces_a_file_of_its_wing(command, sample):
    mass = sample(".mass")
    assert command("new", mass, "--from", mass.with_suffix(".avl"), "--force")[0] != 0
    assert mass.read_text().startswith("Lunit")


@pytest.mark.parametrize("ending", [".fl5", ".vsp3"])
@pytest.mark.parametrize(
    "words", ["wing {}", "export {} --out a", "new a.toml --from {}", "run {}", "polar {} --re 1e5"]
)
def test_every_command_says_how_to_export_from_a_project_that_we_cannot_read(
    command, tmp_path, monkeypatch, words, ending
):
    monkeypatch.chdir(tmp_path)
    Path(f"plane{ending}").write_text("<Vsp_Geometry/>")
    code, _, err = command(*words.format(f"plane{ending}").split())
    assert code == 2
    assert "export its" in " ".join(err.split())


def test_run_says_how_a_wings_file_becomes_a_study(command, sample):
    assert "--from" in command("run", sample(".xfl"))[2]


def test_the_help_names_the_table(command):
    assert "[wing]" in command("wing", "--help")[1]


def test_a_study_takes_as_many_stations_as_a_file():
    def table(count):
        return {"stations": [{"y": row / 250, "chord": 0.2} for row in range(count)]}

    assert validated(WingTable, table(500)).geometry.span == approx(3.992)
    with pytest.raises(InputError, match="stations: give at most 500, not 501"):
        validated(WingTable, table(501))
