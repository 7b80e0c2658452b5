"""The whole aircraft model against measured sailplanes, and the drag area of an airframe."""

import numpy as np
import pytest

from airfoilopt import NeuralFoil, load_study
from airfoilopt.problem.defaults import of_the_shape
from airfoilopt.runs.migration import upgraded_header
from airfoilopt.study.editing import tables_of
from airfoilopt.study.loading import study_from
from airfoilopt.study.own_glider import own_glider
from airfoilopt.study.slips import likely_slips
from benchmarks import real_gliders

SAILPLANE = {"mass": 350, "span": 15, "area": 10.5}
MODEL = {"mass": 1.4, "span": 3.4, "area": 0.67}


def study_of(aircraft, goal="best-glide", **keys):
    shape = {"kind": "cst", "start": "e603"}
    return load_study({"aircraft": aircraft | keys, "shape": shape, "objectives": [{"goal": goal}]})


@pytest.mark.parametrize("name", ["Ka 8", "ASK 23", "ASW 19", "Janus"])
def test_a_real_sailplane_sinks_and_stalls_about_as_measured(shared, name):
    real = real_gliders.sailplanes(shared / "gliders")[name]
    flown = real_gliders.fly(real, NeuralFoil())
    assert np.sqrt(np.mean(flown.errors() ** 2)) < 0.06
    assert 0.8 * real.speed[0] < flown.stall < real.speed[0] + real_gliders.BELOW_THE_STALL


def test_the_drag_area_follows_the_airframe_and_not_a_long_wing():
    def drag_area(**keys):
        return study_of(SAILPLANE, **keys).glider.drag_area

    assert drag_area() == drag_area(span=24, area=16, mass=550)
    assert drag_area() < drag_area(airframe="fixed-gear") < drag_area(airframe="vintage")
    assert drag_area(mass=120, span=8, area=5) == pytest.approx(0.005 * 5)
    own = own_glider(SAILPLANE | {"airframe": "two-seater"}, flaps=False)
    assert own.glider.drag_area == drag_area(airframe="two-seater")


def test_a_models_drag_area_is_the_build_up_of_the_supra():
    speed, viscosity = 10, 1.46e-5
    # Areas in m² and lengths in m: the tails' from Drela's AVL file, the fuselage's estimated.
    tails = sum(
        2 * area * 1.328 * (speed * chord / viscosity) ** -0.5  # Blasius
        for area, chord in ((0.053, 0.081), (0.048, 0.144))
    )
    fuselage = 0.11 * 0.074 * (speed * 1.4 / viscosity) ** -0.2  # Prandtl
    thickness, interference = 1.14, 1.1
    supra = study_of({"mass": 1.36, "span": 3.404, "area": 0.677})
    built_up = thickness * interference * (tails + fuselage)
    assert supra.glider.drag_area == pytest.approx(built_up, rel=0.1)


def test_a_resolved_study_states_its_drag_area():
    study = study_of(MODEL)
    assert of_the_shape(study).aircraft.drag_area == study.glider.drag_area


@pytest.mark.parametrize("aircraft", [MODEL, SAILPLANE | {"drag_area": 0.0525}])
def test_an_airframe_without_effect_gets_a_warning(aircraft):
    study = study_of(aircraft, airframe="vintage")
    assert study.glider.drag_area == study_of(aircraft).glider.drag_area
    assert [each.location for each in likely_slips(study)] == [("aircraft", "airframe")]


def test_a_released_run_keeps_its_drag_area_and_its_goal():
    stored = {"constraints": {}} | tables_of(study_of(SAILPLANE, "cl-max", span=24, area=16))
    header = upgraded_header({"format": 3, "study": stored, "start": {"polars": {}}})
    for study in (study_from(header["study"]), study_from(header["stated"])):
        assert study.glider.drag_area == pytest.approx(0.08)
        assert study.objectives[0].metric.key == "cl_max"
    stored = {"constraints": {}} | tables_of(study_of(MODEL))
    header = upgraded_header({"format": 3, "study": stored, "start": {"polars": {}}})
    assert study_from(header["study"]).glider.drag_area == pytest.approx(0.005 * MODEL["area"])
