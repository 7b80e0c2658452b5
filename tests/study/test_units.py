"""A study takes numbers with their units, and warns of those that are probably slips."""

from typing import Annotated

import pytest

from airfoilopt.cli.main import exit_code
from airfoilopt.study.forms import typed
from airfoilopt.study.loading import BUILT_IN_STUDIES, built_in_study, parse_study, study_from
from airfoilopt.study.saving import study_text
from airfoilopt.study.schema import Number, StudyError, StudyTable, Wording, validated
from airfoilopt.study.slips import likely_slips

IMPERIAL = """
aircraft = { mass = "770 lb", span = "49.2 ft", area = "113 ft2" }
objectives = [{ goal = "best-glide", speed = ["60 kt", "50 m/s"] }]
"""
SAILPLANE = {"mass": 350, "span": 15, "area": 10.5}


def glider(**tables):
    return {"aircraft": SAILPLANE, "objectives": [{"goal": "best-glide"}]} | tables


def test_a_study_in_other_units_is_read_and_saved(tmp_path):
    study = parse_study(IMPERIAL)
    own = study.aircraft
    assert (own.mass, own.span, own.area) == pytest.approx((349.266, 14.996, 10.498), abs=1e-3)
    assert study.objectives[0].speed == (111.12, 180)
    assert parse_study(study_text(study, tmp_path, IMPERIAL)) == study


def test_a_new_field_takes_units_by_its_wording_alone():
    class Spar(StudyTable):
        depths: Annotated[tuple[Number, ...], Wording("Depths", "", "mm")]

    assert validated(Spar, {"Depths": ["1 in", 7, "2cm"]}).depths == (25.4, 7, 20)
    with pytest.raises(StudyError, match="is a mass") as refusal:
        validated(Spar, {"depths": ["1 kg"]})
    assert refusal.value.location == ("depths",)


@pytest.mark.parametrize(
    "text", ["60 to 100 kt", "60-100kt", "60kt-100kt", "111.12 km/h to 100 kt"]
)
def test_a_typed_range_shares_its_unit(text):
    assert typed(text, "km/h") == [111.12, 185.2]


@pytest.mark.parametrize(
    ("changed", "key"),
    [
        ({"mass": 770, "span": 49.2, "area": 113}, "span"),
        ({"mass": 9, "span": 13, "area": 9}, "span"),
        ({"mass": 770}, "mass"),
        ({"induced_factor": 0.9}, "induced_factor"),
        ({"drag_area": 0.54}, "drag_area"),
        ({"altitude": 6000}, "altitude"),
    ],
)
def test_a_likely_slip_has_its_place(changed, key):
    slips = likely_slips(study_from(glider(aircraft=SAILPLANE | changed)))
    assert [each.location for each in slips] == [("aircraft", key)]


@pytest.mark.parametrize("name", BUILT_IN_STUDIES)
def test_a_real_aircraft_has_no_slip(name):
    assert not likely_slips(built_in_study(name))


@pytest.mark.parametrize("command", ["run s.toml --evaluations 1", "rate s.toml e387"])
@pytest.mark.usefixtures("no_recommendation", "short_descents")
def test_the_commands_warn_of_a_slip(command, tmp_path, monkeypatch, capsys, database_of):
    database_of("e387", "e603", "fx61147")
    monkeypatch.chdir(tmp_path)
    (tmp_path / "s.toml").write_text(
        IMPERIAL.replace("aircraft = {", "aircraft = { induced_factor = 0.9,")
    )
    assert exit_code([*command.split(), "--solver", "neuralfoil"]) == 0
    assert "Warning: aircraft.induced_factor" in capsys.readouterr().err
