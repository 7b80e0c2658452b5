"""Winglets, controls and ruled panels, from a wing's file to a study and back to a file."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from airfoilopt import InputError, load_study, read_airfoil
from airfoilopt.cli.main import exit_code
from airfoilopt.geometry.writing import render
from airfoilopt.study.editing import Revision, tables_of, wing_table
from airfoilopt.study.loading import study_from
from airfoilopt.study.schema import validated
from airfoilopt.study.wing import WingTable
from airfoilopt.wing_files import read_wing, wing_files

CASES = Path(__file__).parents[1] / "cases"
LAST_LINE = "aileron 1.0 0.7 0 0 0 -1\n"
FOOT, TOP = "SECTION\n5 100 5 10 -0.5\nAFILE\ntip.dat\n", "SECTION\n9 100 20 5 0\nAFILE\ntip.dat\n"
FIN = "SURFACE\nWinglet\n4 1.0\nYDUPLICATE\n0\n"
ROOT = {"y": 0, "chord": 0.2, "airfoil": "naca2412"}
WINGLET = [ROOT, {"y": 1, "chord": 0.1}, {"y": 1, "z": 0.15, "chord": 0.05}]


def study_of(wing, **tables):
    goals = [{"goal": "least-sink"}]
    return study_from({"aircraft": {"mass": 1}, "wing": wing, "objectives": goals} | tables)


def written(wing, folder, name="new.avl"):
    texts = {f"{n}.dat": render(replace(x, name=n), "selig") for n, x in wing.airfoils.items()}
    for path, text in (texts | wing_files(wing, "new")).items():
        (folder / path).parent.mkdir(exist_ok=True)
        (folder / path).write_text(text, encoding="utf-8")
    return read_wing(folder / name, "m" if name.endswith("avl") else None)


def new_study(source, folder, mass):
    words = ["new", folder / "s.toml", "--from", source, "--unit", "m", "--mass", mass]
    assert exit_code(list(map(str, words))) == 0
    return load_study(folder / "s.toml")


@pytest.mark.parametrize("winglet", [TOP, FIN + FOOT + TOP, FIN + TOP + FOOT])
@pytest.mark.parametrize("name", ["new.avl", "new-xflr5.xml", "new-flow5.xml"])
def test_an_upright_winglet_is_read_and_written(sample, tmp_path, winglet, name):
    wing = read_wing(sample(".avl", {LAST_LINE: LAST_LINE + winglet}), "cm")
    assert len(wing.warnings) == winglet.endswith(FOOT)  # which AVL turns inside out
    assert wing.controls["aileron"] == approx((0.5, 1), abs=1e-3)
    table = study_of({"file": str(sample(".avl", {LAST_LINE: LAST_LINE + winglet})), "unit": "cm"})
    for each in (wing, table.wing.geometry, written(wing, tmp_path, name)):
        assert (each.span, each.heights[-1]) == approx((2.0005, 0.2), abs=1e-4)
        assert (each.stations[-1].chord, each.lengths[-1]) == approx((0.05, 1.1525), abs=1e-4)


def test_a_wings_incidence_does_not_toe_its_winglet(sample):
    wing = read_wing(sample(".xml", {"30.0": "90"}))
    assert wing.heights[-1] == approx(0.5)
    assert wing.column("twist") == approx([1.5, 1.5, 0, -2])


def test_a_winglet_that_leans_in_or_turns_back_is_told_of(sample):
    more = "SECTION\n9 97 20 5 0\nNACA\n12\nSECTION\n9 80 20 5 0\nNACA\n12\n"
    wing = read_wing(sample(".avl", {LAST_LINE: LAST_LINE + more}), "cm")
    assert wing.heights[-1] == approx(0.2)
    assert "upright" in wing.warnings[0] and "turns back" in wing.warnings[1]


def test_a_winglet_is_typed_by_its_height_and_has_no_flap():
    study = study_of({"stations": WINGLET}, flap={"hinge": 0.75})
    wing = study.wing.geometry
    assert (wing.heights[-1], wing.stations[1].dihedral) == approx((0.15, 89.9))
    assert study.flap.span[1] * wing.span / 2 == approx(1, abs=1e-6)
    assert study_from(tables_of(study)) == study
    with pytest.raises(InputError, match=r"z.*dihedral"):
        study_of({"stations": [ROOT, WINGLET[1] | {"dihedral": 80}, WINGLET[2]]})


@pytest.mark.parametrize(
    ("name", "sign", "expected"),
    [
        ("Querruder", 1, {"aileron"}),
        ("outer", -1, {"aileron"}),
        ("outer", 1, set()),
        ("trailing_edge", 1, set()),
        ("Flaperon", -1, {"aileron"}),
        ("elevon", -1, {"aileron", "elevator"}),
    ],
)
def test_a_control_is_known_by_its_name_or_else_its_mirror_image(sample, name, sign, expected):
    path = sample(".avl")
    path.write_text(path.read_text().replace("aileron", name).replace(" -1\n", f" {sign}\n"))
    controls = read_wing(path, "cm").controls
    assert controls.keys() - {"flap"} == expected
    assert controls["flap"] == (0, 1 if name == "Flaperon" or not expected else 0.5)


@pytest.mark.parametrize(
    ("inner", "expected"), [("Wing_Flap_1", {"flap": (0, 1)}), ("spoiler", {"aileron": (0.5, 1)})]
)
def test_xflr5s_controls_are_ailerons_only_if_all_are_outboard(sample, inner, expected):
    path = sample(".avl")
    text = path.read_text().replace("flap", inner).replace("aileron", "Wing_Flap_2")
    path.write_text(text.replace("0 0 0 1\n", "0 0 0 -1\n"))
    assert read_wing(path, "cm").controls == expected


def test_an_elevator_on_the_tail_too_makes_no_flying_wing(sample):
    end = "SECTION\n90 {} 0 10 0\nCONTROL\nelevator 1 0 0 0 0 1\n"
    tail = f"SURFACE\nTail\n4 1\nYDUPLICATE\n0\n{end.format(0)}{end.format(30)}"
    path = sample(".avl")
    path.write_text(path.read_text().replace("flap", "elevator") + tail)
    assert read_wing(path, "cm").controls == {"flap": (0, 0.5), "aileron": (0.5, 1)}


def test_a_flap_and_an_aileron_keep_their_own_hinges(sample, tmp_path):
    wing = read_wing(sample(".avl", {"aileron 1.0 0.75": "aileron 1.0 0.7"}), "cm")
    for each in (wing, written(wing, tmp_path)):
        assert (each.hinge_at(0.49), each.hinge_at(0.51)) == approx((0.75, 0.7))
        assert (each.controls, each.warnings) == ({"flap": (0, 0.5), "aileron": (0.5, 1)}, ())


@pytest.mark.parametrize(
    ("groups", "expected"),
    [
        ((1, 2, 2), {"flap": (0, 1), "aileron": (0.5122, 1)}),
        ((1, 0, 1), {"flap": (0, 0.5122)}),
        ((0, 1, 1), {"aileron": (0.5122, 1)}),
        ((0, 0, 1), {}),
    ],
)
def test_the_flap_groups_of_a_pc2_are_its_controls(sample, tmp_path, groups, expected):
    ends = zip((0, 0.5, 1), groups, strict=True)
    sections = [{"xn": xn, "flap_group": group, "airfoil": "root.dat"} for xn, group in ends]
    wing = read_wing(sample(".pc2", wingSections=sections))
    assert wing.hinged_parts == {name: approx(x, abs=1e-4) for name, x in expected.items()}
    assert written(wing, tmp_path, "new.pc2").controls == wing.controls


def test_the_supras_ailerons_are_flaps_too(shared):
    wing = read_wing(shared / "wings/supra/supra.avl", "in")
    assert wing.controls == {"flap": (0, 1), "aileron": (0, 1)}


def test_ailerons_are_flaps_only_if_the_study_says_so(tmp_path, capsys):
    study = new_study(CASES / "aileron-only.avl", tmp_path, 350)
    assert study.flap is None and "[flap]" in capsys.readouterr().out
    wing = study.with_controls(study.wing.geometry)
    assert written(wing, tmp_path).controls == {"aileron": (0.6, 1)}
    drooped = study_from(tables_of(study) | {"flap": {}})
    assert (drooped.flap.span, drooped.flap.hinge) == ((0.6, 1), 0.78)
    whole = study_from(tables_of(study) | {"flap": {"span": [0, 1]}})
    assert study_from(tables_of(whole)).flap.span == (0, 1)


def test_a_wing_with_ailerons_alone_is_flown_without_flaps(capsys):
    words = ["wing", str(CASES / "aileron-only.avl"), "--unit", "m", "--mass", "350"]
    assert exit_code([*words, "--solver", "neuralfoil", "--json"]) == 0
    facts = json.loads(capsys.readouterr().out)
    assert (facts["flap_angles"], facts["controls"]) == (None, {"aileron": [0.6, 1]})


def test_a_wing_that_carries_the_elevator_is_a_flying_wing(tmp_path):
    study = new_study(CASES / "tailless.avl", tmp_path, 0.8)
    assert (study.aircraft.tail, study.flap.span, study.flap.angles) == (False, (0, 1), (-10, 5))
    back = written(study.with_controls(study.wing.geometry), tmp_path)
    assert back.controls == {"elevator": (0, 1)}
    by_hand = study_of({"file": str(tmp_path / "new.avl"), "unit": "m"}, flap={})
    assert (by_hand.aircraft.tail, by_hand.flap.angles) == (False, study.flap.angles)
    tailed = study_from(tables_of(study) | {"aircraft": {"mass": 1, "tail": True}})
    assert study_from(tables_of(tailed)).aircraft.tail
    dropped = Revision.of(study_of({"stations": WINGLET})).changed(
        {("wing",): wing_table(study.wing)}
    )
    assert (dropped.study.aircraft.tail, dropped.study.flap) == (False, by_hand.flap)


@pytest.mark.parametrize("name", ["new.avl", "new.pc2"])
def test_a_flap_that_ends_within_a_panel_is_written_so(sample, tmp_path, name):
    sections = [{"xn": 0, "airfoil": "root.dat"}, {"xn": 1, "airfoil": "tip.dat"}]
    source = {"file": str(sample(".pc2", wingSections=sections))}
    study = study_of(source, flap={"span": [0.1, 0.63]})
    wing = study.with_controls(study.wing.geometry)
    back = written(wing, tmp_path, name)
    assert back.controls == {"flap": approx((0.1, 0.63), abs=1e-5)}
    assert back.area == approx(wing.area, rel=1e-3)


def test_a_panel_is_ruled_between_straight_edges():
    wing = read_wing(CASES / "taper.avl", "m")
    # Half way along, the trailing edge has risen by half as much as the tip's.
    rise = 0.09 * np.sin(np.radians(-4)) / 2
    assert wing.station_at(0.75).twist == approx(np.degrees(rise / 0.195), abs=0.002)
    assert wing.station_at(0.75).twist == approx(-0.92, abs=0.005)


@pytest.mark.parametrize("tip", [{"dihedral": 0}, {"z": 0.1}])
def test_new_stations_leave_a_ruled_panel_as_it_is(tmp_path, tip):
    tip = {"y": 1.5, "chord": 0.06, "twist": -4, "airfoil": "naca2406"} | tip
    table = validated(WingTable, {"stations": [ROOT, tip]})
    row, new = table.station_at(0.5)
    bare = validated(WingTable, {"stations": [x | {"airfoil": None} for x in (ROOT, tip)]})
    study = study_of(table, flap={"hinge": 0.75, "span": [0, 0.6]})
    wings = [
        validated(WingTable, {"stations": [ROOT, new, tip]}).geometry,
        written(study.with_controls(table.geometry), tmp_path),
        written(study.with_controls(table.geometry), tmp_path, "new-xflr5.xml"),
        bare.with_sections(read_airfoil("naca2412")).geometry,
    ]
    for wing in wings:
        assert row == 1 and len(wing.stations) > 2
        assert wing.heights == approx(wing.column("y") * tip.get("z", 0) / 1.5, abs=1e-4)
        for way in (0.2, 0.5, 0.8):
            chord = 0.2 - 0.14 * way
            assert wing.along("twist", 1.5 * way) == approx(-4 * 0.06 * way / chord, abs=2e-3)
            depth = 0.12 * 0.2 * (1 - way) + 0.06 * 0.06 * way  # m: straight, as a spar is
            if wing is not wings[-1]:
                assert wing.airfoil_at(1.5 * way).thickness == approx(depth / chord, abs=3e-4)
