"""Dragging the pressures and the outline, keeping edits, and finding an airfoil by its shape."""

from threading import Event

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFileDialog, QInputDialog

from airfoilopt import load_study, read_airfoil
from airfoilopt.geometry.airfoil import Airfoil
from airfoilopt.geometry.reading import database
from airfoilopt.study.loading import built_in_study, with_search
from gui.widgets.database_browser import DatabaseBrowser
from solvers.interface import SolverError
from solvers.xfoil.solver import Xfoil


@pytest.fixture
def flow(user, window):
    window.documents.adopt(with_search(built_in_study("model-glider"), solver="neuralfoil"))
    user.open("sd7037")
    user.show_tab((flow := window.results.pictures.flow).pressure)
    return flow


def at(curve, x):
    """The value on the upper surface."""
    return np.interp(x, *curve[curve[:, 0].argmin() :: -1].T)


def pull(user, plot, curve, x, by):
    user.drag(plot, (x, at(curve, x)), (x, at(curve, x) + by))
    user.settle()


def test_the_section_follows_its_pressures_and_xfoil_confirms_it(user, window, flow, xfoil):
    editor, start = window.results.editor, window.shown.airfoil
    own = user.plotted(flow.pressure, "sd7037")
    pull(user, flow.pressure, own, 0.45, -0.15)
    asked, reached = (user.plotted(flow.pressure, name) for name in ("asked", "edited"))
    assert at(asked, 0.45) == pytest.approx(at(own, 0.45) - 0.15, abs=0.02)
    assert at(reached, 0.45) == pytest.approx(at(asked, 0.45), abs=0.04)
    edit = Airfoil("", flow.section.axes.lines[-1].get_xydata())
    assert edit.thickness == pytest.approx(start.thickness, abs=2e-5)
    assert edit.thickness_position > start.thickness_position + 0.02
    assert "…" not in str(editor.table.text_rows()) and len(editor.table.text_rows()[0]) > 2

    user.pick(flow.solver, "xfoil")
    user.settle()
    confirmed = user.plotted(flow.pressure, "edited")
    assert len(confirmed) > 60 and at(confirmed, 0.45) == pytest.approx(at(asked, 0.45), abs=0.06)
    user.activate()
    user.qtbot.keyClick(flow.pressure, Qt.Key.Key_Z, Qt.KeyboardModifier.ControlModifier)
    assert window.shown.edited is None


def test_the_flight_waits_until_the_mouse_rests(user, window, flow, monkeypatch):
    monkeypatch.setattr("gui.results.editor._SECONDS_OF_REST", 1000)
    shown, plot, left = window.shown, flow.pressure, Qt.MouseButton.LeftButton
    cp = at(user.plotted(plot, "sd7037"), 0.45)
    user.qtbot.mousePress(plot, left, pos=user.pixel(plot, (0.45, cp)))
    for by in (0.1, 0.2):
        before = shown.edited
        user.qtbot.mouseMove(plot, user.pixel(plot, (0.45, cp - by)))
        user.wait_until(lambda before=before: shown.edited is not before)
        assert at(user.plotted(plot, "asked"), 0.45) == pytest.approx(cp - by, abs=0.02)
        np.testing.assert_array_equal(flow.section.axes.lines[-1].get_xydata(), shown.edited.points)
        assert not shown.edited_ratings
    user.qtbot.mouseRelease(plot, left)
    user.settle()
    assert shown.edited_ratings and "reached within" in plot.axes.texts[0].get_text()


def test_a_dragged_outline_is_kept_with_the_study(user, window, flow, monkeypatch, tmp_path):
    editor, shown, own = window.results.editor, window.shown, window.shown.airfoil.points
    user.show_tab(plot := window.results.shapes.plot)
    pull(user, plot, own, 0.5, 0.01)
    edit = shown.edited
    assert at(edit.points, 0.5) == pytest.approx(at(own, 0.5) + 0.01, abs=0.0015)

    monkeypatch.setattr(QInputDialog, "getText", lambda *_, **__: ("Hump $1", True))
    user.press(editor.keep)
    user.press(editor.reset)
    user.settle()
    np.testing.assert_allclose(user.plotted(plot, r"Hump \$1"), edit.points, atol=1e-7)
    assert shown.compared()[-1].evaluation.figures["thickness"] == pytest.approx(edit.thickness)
    user.will_choose_file(tmp_path / "mine.toml")
    assert window.documents.save()
    (kept,) = load_study(tmp_path / "mine.toml").edits
    assert kept.name == "Hump $1" and kept.design.has_shape_of(edit)

    user.take(editor.kept, "Hump $1", "Open as the edit")
    user.settle()
    user.press(window.results.start_from)
    assert window.draft.study.shape.start.has_shape_of(edit)
    assert window.draft.study.edits == (kept,)

    window.shown.show(None)
    user.will_answer("Discard")
    user.open(tmp_path / "mine.toml")
    user.take(window.form.naming.kept, "Hump $1", "Open")
    assert shown.airfoil.has_shape_of(edit) and editor.isVisible()
    user.take(window.form.naming.kept, "Hump $1", "Make it the start")
    assert window.draft.study.shape.start.has_shape_of(edit)


def test_a_wing_is_edited_while_xfoil_is_busy(
    user, window, quick_run, tmp_path, monkeypatch, xfoil
):
    stations = [
        {"y": 0, "chord": 0.2, "airfoil": "ag35"},
        {"y": 1, "chord": 0.15, "airfoil": "ag38"},
    ]
    tables = {"wing": {"stations": stations}, "aircraft": {"mass": 1.2}}
    study = load_study(tables | {"objectives": [{"goal": "best-glide"}]})
    user.open(quick_run(tmp_path / "wing", study, evaluations=1))
    shown, editor, flow = window.shown, window.results.editor, window.results.pictures.flow
    before = shown.focus.wing.airfoils
    user.show_tab(flow.pressure)
    assert "Section ag35 at 0.00 m" in flow.pressure.axes.get_xlabel()
    pull(user, flow.pressure, user.plotted(flow.pressure, shown.focus.label), 0.3, -0.1)

    def busy(*_, **__):
        free.wait()
        raise SolverError("stopped")

    free = Event()
    monkeypatch.setattr(Xfoil, "sweep", busy)
    try:
        user.press(editor.check)
        shown.select_place(1.0)
        user.type(editor.sizes["camber"].field, "3")
        user.wait_until(lambda: shown.edited.name.startswith("AG38") and shown.edited_ratings)
        assert list(shown.edited_ratings) == ["neuralfoil"]
        user.press(editor.check)
        assert "XFOIL is checking" in editor.note.text() and "…" not in editor.table.text_rows()[0]
    finally:
        free.set()
    airfoils = shown.edit.airfoils
    assert not any(airfoils[name].has_shape_of(each) for name, each in before.items())

    monkeypatch.setattr(QInputDialog, "getText", lambda *_, **__: ("both", True))
    user.press(editor.keep)
    glide = shown.edited_ratings["neuralfoil"].figures["best_glide"]
    user.press(editor.reset)
    window.show_page(window.wings)
    user.take(window.wings.add, "The kept edit both")
    user.settle()
    assert window.wings.wings[1].figures["best_glide"] == pytest.approx(glide, rel=1e-3)
    window.show_page(window.results)
    user.take(editor.kept, "both", "Open as the edit")
    user.settle()
    user.press(window.export_button)
    dialog = window.outputs.dialog
    user.type(dialog.path, tmp_path / "out")
    user.press(dialog.confirm)
    user.wait_until(dialog.isHidden)
    written = [read_airfoil(path).camber for path in (tmp_path / "out").rglob("*.dat")]
    for each in airfoils.values():
        assert pytest.approx(each.camber, abs=1e-4) in written

    user.press(window.results.start_from)
    study = window.draft.study
    assert all(study.wing.sections[name].has_shape_of(each) for name, each in airfoils.items())
    assert [each.name for each in study.edits] == ["both"]


def test_open_takes_an_airfoil(user, window, monkeypatch):
    path, offered = str(database.files()["e387"]), []
    monkeypatch.setattr(QFileDialog, "getOpenFileName", lambda *x: offered.extend(x) or (path, ""))
    user.activate()
    user.qtbot.keyClick(window, Qt.Key.Key_O, Qt.KeyboardModifier.ControlModifier)
    assert "*.dat" in offered[-1].split(";;")[0] and window.shown.airfoil.name == "e387"


def test_the_database_is_browsed_by_shape(user, window, monkeypatch, tmp_path):
    few = {name: database.files()[name] for name in ("ag35", "ag36", "e603", "s1223", "n0012")}
    monkeypatch.setattr(database, "files", lambda: few)
    monkeypatch.setenv("AIRFOILOPT_CACHE", str(tmp_path))
    user.press(window.home.airfoil.by_shape)
    browser = window.findChild(DatabaseBrowser)
    user.settle()
    user.click_at(browser.map, (12, 8))
    assert browser.table.text_rows()[0][:2] == ["s1223", "12.1%"]
    user.click_at(browser.map, (8.8, 2.4))
    user.press(browser.alike)
    assert {row[0] for row in browser.table.text_rows()[:2]} == {"ag35", "ag36"}
    user.qtbot.keyClick(browser.table, Qt.Key.Key_Down)
    second = browser.table.text_rows()[1][0]
    user.press(browser.choose)
    assert window.shown.airfoil.name == second
