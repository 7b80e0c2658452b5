"""A wing's run in the real window."""

import shutil

import numpy as np
import pytest
from PySide6.QtWidgets import QApplication

from airfoilopt import read_airfoil
from airfoilopt.geometry.airfoil import Airfoil
from airfoilopt.running import run
from airfoilopt.runs.results import open_run
from airfoilopt.study.loading import study_from
from airfoilopt.wing_files import read_wing

WING = {
    "aircraft": {"mass": 1.5, "drag_area": 0.002},
    "wing": {
        "stations": [
            {"y": 0, "chord": 0.24, "airfoil": "naca2412", "name": "root"},
            {"y": 1.5, "chord": 0.12, "airfoil": "naca2408", "name": "tip", "twist": [-2, 0]},
        ]
    },
    "objectives": [{"goal": "best-glide", "mass": 2.5}, {"goal": "least-sink"}],
}


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    settings = {"solver": "neuralfoil", "algorithm": "nsga2", "evaluations": 4, "recommend": False}
    return run(study_from(WING), out=tmp_path_factory.mktemp("runs") / "wing", **settings).folder


@pytest.fixture
def design(user, window, original, tmp_path):
    window.documents.open(str(shutil.copytree(original, tmp_path / "wing")))
    user.wait_until(lambda: window.shown.run)  # and not for the plots of another design
    window.shown.select(1)
    user.settle()
    return open_run(original).design(1)


def test_a_click_on_the_span_shows_the_section_and_its_flow_there(user, window, design):
    results, wing = window.results, window.results.wing
    root, tip = (design.airfoils[name].thickness for name in ("root", "tip"))
    for plot, point, share in [(wing.loading, (1.49, 0.8), 1), (wing.planform, (0.6, 0.1), 0.25)]:
        user.click_at(plot, point)
        user.settle()
        section = Airfoil("", user.plotted(results.shapes.plot, "selected"))
        assert section.thickness == pytest.approx((1 - share) * root + share * tip, abs=1e-3)

    user.show_tab(pressure := results.pictures.flow.pressure)
    upper, lower = (line.get_xydata() for line in pressure.axes.lines[-2:])
    lift = np.trapezoid(*lower.T[::-1]) + np.trapezoid(*upper.T[::-1])
    speed = np.sqrt(2 * 1.5 * 9.80665 / (1.225 * 0.54 * 0.6))
    reynolds = float(pressure.axes.get_xlabel().split("Re ")[1].split(", ")[0].replace(",", ""))
    assert reynolds == pytest.approx(1.225 * speed * 0.192 / 1.789e-5, rel=0.01)
    assert lift == pytest.approx(0.6, abs=0.08)


def test_the_span_loading_is_shown_at_a_typed_speed(user, window, design):
    wing = window.results.wing
    for typed in ("50", "5"):
        wing.speed.setText(typed)
        wing.speed.editingFinished.emit()
        user.settle()
        if typed == "50":
            y, lifts = wing.loading.axes.lines[1].get_xydata().T
            lift = np.trapezoid(lifts * design.wing.along("chord", y), y) / 0.27
            assert lift == pytest.approx(1.5 * 9.81 / (0.6125 * (50 / 3.6) ** 2 * 0.54), rel=0.04)
    assert "flies from" in wing.speed.toolTip()


def test_the_words_under_the_pressure_fit_the_plot(user, window, design):
    flow = window.results.pictures.flow
    window.resize(2000, 700)
    user.show_tab(flow.friction)
    user.show_tab(plot := flow.pressure)
    window.resize(1100, 700)
    QApplication.processEvents()
    user.settle()
    assert plot.axes.xaxis.label.get_window_extent().x1 < plot.figure.bbox.x1


def test_the_loading_carries_the_weight_and_each_mass_has_its_polar(user, window, design):
    results = window.results
    y, lifts = user.plotted(results.wing.loading, "design 1").T
    speed = float(results.wing.stall.text().split()[3]) / 3.6
    carried = 1.225 * speed**2 * np.trapezoid(lifts * (0.24 - 0.08 * y), y) / 9.80665
    assert carried == pytest.approx(1.5, rel=0.01)

    user.show_tab(plot := results.pictures.speed_polar)
    slowest = [np.nanmin(line.get_xdata()) for line in plot.axes.lines]
    assert len(slowest) == 4 and slowest[3] / slowest[2] == pytest.approx(np.sqrt(2.5 / 1.5))
    user.show_tab(results.pictures.family)
    assert len(results.pictures.family.axes.lines) == 2


def test_a_wing_is_edited_by_its_nearest_section_and_started_from(user, window, design):
    results = window.results
    user.click_at(results.wing.planform, (1.2, 0.1))
    user.show_tab(results.editor)
    user.type(results.editor.sizes["thickness"].field, "7")
    user.settle()
    rated = window.shown.edited_ratings["neuralfoil"].airfoils
    assert window.shown.place == 1 and rated["tip"].thickness == pytest.approx(0.07, abs=1e-5)

    user.press(results.start_from)
    wing = window.draft.study.wing.geometry
    np.testing.assert_allclose(wing.airfoils["root"].points, design.airfoils["root"].points)
    np.testing.assert_allclose(wing.airfoils["tip"].points, rated["tip"].points)
    assert wing.stations[1].twist == pytest.approx(design.stations[1]["twist"], abs=1e-4)


def test_a_wing_keeps_its_references_and_flies_whole_on_the_polar_page(user, window, design):
    user.add_reference(window.results.compare_menu, "e387")
    user.open(window.shown.folder)
    window.shown.select(1)
    user.show_tab(window.results.figures)
    assert float(window.results.figures.table.text_rows()[0][-1]) > 10

    window.show_page(window.polars)
    user.type(window.polars.chooser.ncrit, "8.99")  # so that it is flown anew
    user.settle()
    (flown,) = [x.result for x in window.polars.curves.flights if x.of.label == "design 1"]
    sinks = [[row["sink"] for row in each.speed_polar] for each in (flown, design)]
    assert flown is not window.shown.design(1) and sinks[0] == pytest.approx(sinks[1], rel=2e-3)


def test_an_airfoil_is_compared_with_another_aircrafts_run(user, window, original):
    window.documents.open("e387")
    user.settle()
    window.shown.compare_run(original)
    window.show_page(window.results)
    user.settle()
    best = window.shown.other.best_design
    section = user.plotted(window.results.shapes.plot, "wing, ")
    np.testing.assert_allclose(section, best.airfoils["root"].section.outlines()[0])


def test_an_edited_wing_is_seen_and_blended_at_the_right_place(user, window, design):
    results, editor = window.results, window.results.editor
    root = design.airfoils["root"]
    user.click_at(results.wing.planform, (0.9, 0.1))
    user.show_tab(editor)
    assert editor.partner.count() == 1
    user.type(editor.blend.field, "100")
    user.settle()
    assert window.shown.edited.thickness == pytest.approx(0.08, abs=2e-4)  # the start's tip

    user.click_at(results.wing.planform, (0.01, 0.1))
    user.settle()
    np.testing.assert_array_equal(user.plotted(results.shapes.plot, "edited"), root.points)
    assert f"{root.thickness:.2%}" in results.shapes.plot.axes.texts[0].get_text()


def test_a_station_is_not_missed_by_rounding(window):
    y = next(y for y in (np.arange(50, 160) / 100).tolist() if y / 1.7 * 1.7 != y)
    root, tip = WING["wing"]["stations"]
    stations = [root, root | {"y": y, "airfoil": "naca2410", "name": "mid"}, tip | {"y": 1.7}]
    wing = study_from(WING | {"wing": {"stations": stations}}).wing.geometry
    window.shown.select_place(y / 1.7)
    assert wing.shares(window.shown.distance_on(wing)) == {"mid": 1}


def export_to(user, dialog, folder):
    dialog.path.setText(str(folder))
    dialog.confirm.click()
    user.settle()


def test_the_wing_in_the_form_needs_no_run(user, window, tmp_path):
    user.open("model-wing")
    user.enter("naca2415", "wing", "stations", 0, "airfoil")
    window.menus.export.trigger()
    export_to(user, window.outputs.dialog, tmp_path / "out")
    root = read_wing(tmp_path / "out" / "Model-wing-flow5.xml").airfoil_at(0)
    assert root.thickness == pytest.approx(0.15, abs=1e-3)


def test_a_wing_edited_by_hand_is_exported_whole(user, window, design, tmp_path):
    user.show_tab(tab := window.results.editor)
    user.type(tab.sizes["thickness"].field, "14")
    user.settle()
    user.press(window.export_button)
    export_to(user, window.outputs.dialog, tmp_path / "out")
    (root,), (_,) = ((tmp_path / "out").glob(f"{name}*.dat") for name in ("root", "tip"))
    assert read_airfoil(root).thickness == pytest.approx(0.14, abs=1e-3)
    assert window.documents.may_lose_edit()
