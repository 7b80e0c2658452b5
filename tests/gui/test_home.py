"""The jobs that begin on Home, from end to end."""

import ezdxf
import numpy as np
import pytest
import shapely
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QScrollArea

from airfoilopt.study.loading import load_study, with_search


def search(user, window, designs):
    user.pick(user.editor("search", "solver"), "neuralfoil")
    user.take(window.form.search.more, "Algorithm")
    user.pick(user.editor("search", "algorithm"), "nsga2")  # the quickest
    user.enter(str(designs), "search", "evaluations")
    user.press(window.start_button)
    user.wait_for_the_end()
    assert window.shown.run, window.notice.messages
    return window.shown.run


@pytest.fixture(autouse=True)
def without_xfoil(tmp_path, monkeypatch):
    monkeypatch.setenv("AIRFOILOPT_XFOIL", str(tmp_path / "absent"))  # its checks take a while


def test_a_sailplane_from_three_numbers_to_a_verdict(user, window, qtbot, searches_know_only):
    searches_know_only("ms315gpv", "e603")
    own = window.home.own
    user.activate()
    assert window.home.isVisible() and not window.start_button.isVisible()
    for text in ("770 lb", "", "15", "1050"):  # the first field has the focus
        qtbot.keyClicks(window.focusWidget(), text)
        qtbot.keyClick(window.focusWidget(), Qt.Key.Key_Tab)
    user.press(own.make)
    assert own.fields["area"].problem and own.fields["area"].hasFocus()
    qtbot.keyClicks(own.airframe, "F")
    user.type(own.fields["area"], "10,5")
    qtbot.keyClick(own.fields["area"], Qt.Key.Key_Return)
    assert window.form.isVisible() and not window.draft.study.flap

    run = search(user, window, 2)
    assert (run.study.aircraft.mass, run.study.aircraft.area) == (349.3, 10.5)
    assert run.study.aircraft.airframe == "fixed-gear" and run.study.glider.drag_area > 0.06
    assert run.evaluations == 2 and run.study.shape.best_of_database
    assert window.results.isVisible() and window.results.verdict.text.text()


def test_a_model_wing_from_a_file_to_a_rib_sheet(user, window, wing_file, searches_know_only):
    searches_know_only("sd7037")
    own = window.home.own
    user.will_answer("cm: 2 m")
    user.drop(wing_file)
    assert own.fields["area"].text() == "0.35" and not own.fields["span"].isEnabled()
    for key, text in {"mass": "900 g", "spar": "18"}.items():
        user.type(own.fields[key], text)
    user.press(own.make)
    assert user.editor("wing", "stations", 0, "thickness", "min").text() == "9%"

    wing_file.unlink()  # the search takes the wing that is on the page
    search(user, window, 2)
    user.press(window.export_button)
    dialog = window.outputs.dialog
    options = {"rib_spacing": "10 cm", "skin": "1", "kerf": "0.2", "spar": "30%:6:to450"}
    for name, text in options.items():
        user.type(dialog.options.fields[name], text)
    user.settle()
    assert not dialog.plot.empty
    user.press(dialog.confirm)
    assert dialog.bar.isVisible()
    user.wait_until(dialog.isHidden)
    assert wing_file in window.shown.run.files
    (ribs,) = dialog.out.glob("Trainer-*-ribs.dxf")
    cuts = ezdxf.readfile(ribs).modelspace().query("*[layer=='0']")
    assert len(cuts) == 2 * (12 + 6)  # both halves' ribs, and the tube's holes
    for cut, shown in zip(cuts, dialog.drawing.result[0].outlines, strict=True):
        np.testing.assert_allclose(cut.get_points("xy"), shown[:-1], atol=1e-4)
    hole = min((shapely.Polygon(cut.get_points("xy")) for cut in cuts), key=shapely.area)
    radius = shapely.maximum_inscribed_circle(hole, 1e-3).length
    assert 2 * radius == pytest.approx(6 - 0.2, abs=0.01)
    assert ribs.with_name(ribs.name.replace("-ribs.dxf", ".stl")).exists()


def test_the_thesis_job_is_two_clicks_or_one_command(user, window, monkeypatch):
    thesis, started = with_search(load_study("glider"), algorithm="moead-rbf-ls"), []
    with monkeypatch.context() as patch:
        patch.setattr(window.searcher, "start", lambda study, _: started.append(study))
        user.press(window.home.gallery.published)
        user.settle()
        user.press(window.start_button)
    assert started == [thesis] and window.draft.study == thesis and window.results.isVisible()

    user.open("fin")
    window.documents.open("glider", "moead-rbf-ls", start=True)
    user.wait_until(lambda: window.shown.run)
    assert window.draft.study == thesis
    assert window.shown.run.algorithm == "moead-rbf-ls" and window.results.isVisible()


def test_a_click_on_a_shape_opens_its_study_and_home_needs_no_scrolling(user, window):
    area = window.home.findChild(QScrollArea)
    user.settle()
    if window.fontInfo().pixelSize() <= 12:
        assert not area.horizontalScrollBar().maximum() and not area.verticalScrollBar().maximum()
    user.press(window.home.gallery.links["model-wing"].parentWidget())
    user.settle()
    assert window.draft.study == load_study("model-wing") and window.form.wing.isVisible()
