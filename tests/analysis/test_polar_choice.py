"""A set of polars must serve a whole wing in XFLR5 and flow5, which interpolate linearly in Re."""

from dataclasses import replace

import numpy as np
import pytest

from airfoilopt import export, load_study, polar, read_airfoil
from airfoilopt.analysis.polar_choice import reynolds_between, usual_reynolds
from airfoilopt.output.xfoil_polar import importable_outline


@pytest.mark.parametrize(("least", "greatest"), [(4e3, 7e8), (24e3, 31e3), (1e5, 1e5)])
def test_the_numbers_enclose_the_range_and_flow5_tells_them_apart(least, greatest):
    numbers = reynolds_between(least, greatest)
    assert numbers[0] <= least and greatest <= numbers[-1]
    assert all(least < each < greatest for each in numbers[1:-1])
    assert len({f"{each / 1e6:.2f}" for each in numbers}) == len(numbers)


def test_a_tip_of_a_quarter_of_the_mean_chord_is_covered_in_a_thermal():
    study = load_study("thermal-duration")
    assert usual_reynolds(study)[0] <= study.glider.reynolds_root_cl / np.sqrt(1.3) / 4


def test_the_numbers_reach_the_root_at_the_greatest_speed_with_ballast():
    aircraft = {"mass": 1.0, "span": 3.0, "area": 0.6}
    tables = {"aircraft": aircraft, "objectives": [{"goal": "best-glide", "mass": 4.0}]}
    study = load_study(tables | {"shape": {"kind": "cst", "start": "rg15"}})
    unballasted = study.glider.reynolds_root_cl / np.sqrt(study.glider.least_lift)
    assert usual_reynolds(study)[-1] >= 1.75 * 2 * unballasted


@pytest.mark.parametrize("name", ["ag40d-02r", "sd7037"])
def test_drag_between_two_polars_is_within_three_percent(name):
    airfoil, numbers = read_airfoil(name), np.array(reynolds_between(40e3, 5e6))
    given, between = (
        np.array([polar(airfoil, reynolds=x, cl=[0.3, 0.7], solver="neuralfoil").cd for x in each])
        for each in (numbers, (numbers[1:] + numbers[:-1]) / 2)
    )
    assert (given[1:] + given[:-1]) / 2 == pytest.approx(between, rel=0.03)


@pytest.mark.parametrize("name", ["Nancy 1", "Info 3 4"])
def test_names_and_numbers_that_flow5_would_mistake(name, tmp_path):
    airfoil, notes = replace(read_airfoil("e387"), name=name), []
    asked = {"polars": True, "reynolds": [26e3, 30e3], "solver": "neuralfoil"}
    outline, *polars = export(None, tmp_path, design=airfoil, notify=notes.append, **asked)
    assert outline.read_text().startswith(f"Airfoil {name}\n")
    assert all(f"for: Airfoil {name}\n" in each.read_text() for each in polars)
    assert sum("26,000" in note and "0.03" in note for note in notes) == 1


def test_an_outline_is_thinned_only_if_xflr5_would_refuse_it():
    airfoil = read_airfoil("e387")
    assert importable_outline(airfoil) is airfoil
    thinned = importable_outline(airfoil.resampled(303))
    assert len(thinned.points) <= 302
    assert thinned.thickness == pytest.approx(airfoil.thickness, abs=1e-5)
