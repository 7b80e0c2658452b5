"""What leaves the window, read back independently."""

from xml.etree import ElementTree

import ezdxf
import numpy as np
import pytest
from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QDesktopServices, QImage
from PySide6.QtWidgets import QApplication

from airfoilopt.analysis.polar import polar
from airfoilopt.geometry.reading import read_airfoil
from airfoilopt.geometry.writing import FORMATS
from airfoilopt.study.loading import load_study
from gui.widgets.messages import may_replace


@pytest.fixture
def exporting(user, window, finished):
    user.open(finished)

    def begin(format="selig", what=None, **fields):
        user.press(window.export_button)
        dialog = window.outputs.dialog
        if what:
            user.pick(dialog.what, what)
        user.pick(dialog.options.format, format)
        dialog.options.solver.setCurrentText("NeuralFoil")  # it is disabled until it is needed
        for name, text in fields.items():
            user.type(dialog.options.fields[name], text)
        return dialog

    return begin


def finish(user, dialog):
    """The message, if the dialog stays."""
    user.press(dialog.confirm)
    user.settle()
    return dialog.problem.text() if dialog.isVisible() else None


def test_the_export_is_the_shape_on_the_screen(user, window, exporting, tmp_path):
    dialog = exporting()
    formats = dialog.options.format
    assert [formats.itemData(i) for i in range(formats.count())] == list(FORMATS)
    assert dialog.verdict.text() == window.results.verdict.text.text()
    assert finish(user, dialog) is None
    path = tmp_path / f"finished ö-{window.shown.selected}.dat"
    shown = user.plotted(window.results.shapes.plot, "selected")
    np.testing.assert_array_equal(np.loadtxt(path, skiprows=1), shown)

    path.write_text("mine")
    dialog = exporting()
    user.press(dialog.confirm)
    dialog.reject()  # before it has found the file, so there is nothing left to ask
    user.wait_until(dialog.isHidden)
    dialog = exporting()
    user.will_answer("Cancel")
    finish(user, dialog)
    assert path.read_text() == "mine" and path.name in user.questions[0]
    user.will_answer("Replace")
    finish(user, dialog)
    assert "NeuralFoil" in path.read_text().splitlines()[0]


def test_every_file_in_the_way_is_listed_and_return_cancels(window, qtbot, tmp_path):
    paths, shown = [tmp_path / f"{n}.dat" for n in range(20)], []
    for path in paths:
        path.touch()

    def press_return():
        box = QApplication.activeModalWidget()
        shown.extend([box.text(), box.detailedText()])
        qtbot.keyClick(box, Qt.Key.Key_Return)

    QTimer.singleShot(0, press_return)
    assert not may_replace(window, [*paths, tmp_path / "new.dat"])
    assert str(paths[0]) in shown[0] and shown[1].splitlines() == list(map(str, paths))


def test_the_whole_front_for_cad(user, exporting, finished, journal, tmp_path):
    dialog = exporting("dxf", "all", chord="0.25")
    user.type(dialog.path, tmp_path / "ribs")
    assert "chord" in finish(user, dialog)
    assert not (tmp_path / "ribs").exists()
    user.type(dialog.options.fields["chord"], 250)
    user.type(dialog.options.fields["points"], 61)
    assert finish(user, dialog) is None
    files = list((tmp_path / "ribs").iterdir())
    assert sorted(int(file.stem) for file in files) == journal(finished).front
    (outline,) = ezdxf.readfile(files[0]).modelspace().query("LWPOLYLINE")
    assert len(outline) == 61
    assert np.ptp(outline.get_points("x")) == pytest.approx(250, abs=0.1)


def test_the_edited_shape_is_exported_while_it_is_shown(
    user, window, exporting, finished, tmp_path
):
    user.show_tab(window.results.editor)
    user.type(window.results.editor.sizes["thickness"].field, "10")
    user.settle()
    dialog = exporting("xyz")
    assert "not checked" in dialog.verdict.text()
    user.type(dialog.path, finished / "journal.jsonl")
    assert "made from" in finish(user, dialog)
    user.type(dialog.path, tmp_path / "mine.xyz")
    assert finish(user, dialog) is None
    edited = user.plotted(window.results.shapes.plot, "edited")
    np.testing.assert_allclose(np.loadtxt(tmp_path / "mine.xyz")[:, :2], 100 * edited, atol=1e-3)


def test_a_rib_as_a_spline_with_a_flap_and_a_trailing_edge(user, window, exporting, new_window):
    dialog = exporting("dxf", chord="200", trailing_edge="1,5", flap="10")
    user.qtbot.keyClick(dialog.options.spline, Qt.Key.Key_Space)
    user.settle()
    assert "1.5 mm" in dialog.cost.text() and "+" in dialog.cost.text()
    assert finish(user, dialog) is None
    (spline,) = ezdxf.readfile(dialog.out).modelspace().query("SPLINE")
    upper, *_, lower = np.array(spline.control_points)[:, :2]
    assert np.hypot(*(upper - lower)) == pytest.approx(1.5, abs=0.02)
    tail = 200 * window.shown.design(window.shown.selected).airfoil.points[[0, -1], 1].mean()
    assert tail - (upper + lower)[1] / 2 == pytest.approx(40 * np.sin(np.radians(10)), abs=0.2)

    user.press(window.export_button)
    assert dialog.options.fields["flap"].text() == "" and dialog.out.suffix == ".dxf"
    user.type(dialog.options.fields["hinge"], "0.7")
    dialog.options.begin(load_study("flapped-15m"))
    assert dialog.options.fields["hinge"].text() == ""
    dialog.reject()
    later = new_window().outputs.dialog.options
    assert (later.format.currentData(), later.fields["chord"].text()) == ("dxf", "200")


def test_a_set_of_polars_has_matching_names(user, exporting):
    dialog = exporting(flap="0 5")
    user.qtbot.keyClick(dialog.options.polars, Qt.Key.Key_Space)
    user.type(dialog.options.fields["reynolds"], "500k,fast")
    assert finish(user, dialog) and dialog.options.fields["reynolds"].problem
    user.type(dialog.options.fields["reynolds"], "500k, 1M")
    assert finish(user, dialog) is None
    assert len(list(dialog.out.glob("*.txt"))) == 4
    for path in dialog.out.glob("*.dat"):
        lines = path.with_name(f"{path.stem}_Re500k.txt").read_text(encoding="utf-8").splitlines()
        assert lines[2].endswith(f": {path.read_text(encoding='utf-8').splitlines()[0]}")
        alpha, lift = np.loadtxt(lines[11:]).T[:2]
        again = polar(read_airfoil(path), reynolds=5e5, alpha=[2], solver="neuralfoil")
        assert lift[alpha == 2] == pytest.approx(again.cl, abs=0.01)
    assert len(list(dialog.out.glob("*.dat"))) == 2


def test_a_cancelled_set_of_polars_writes_nothing(user, exporting):
    dialog = exporting(flap="-5 0 5 10")
    user.qtbot.keyClick(dialog.options.polars, Qt.Key.Key_Space)
    user.press(dialog.confirm)
    user.qtbot.keyClick(dialog, Qt.Key.Key_Escape)
    user.settle()
    assert not dialog.isVisible() and not dialog.out.exists()


def test_a_plot_as_png_and_svg_is_on_white_in_any_theme(user, window, finished, tmp_path):
    window.set_theme("dark")
    user.open(finished)
    window.menus.plots.aboutToShow.emit()
    actions = {action.text(): action for action in window.menus.plots.actions()}
    assert set(actions) == {"Front…", "Section…"}
    for name in ("front.png", "front.svg"):
        user.will_choose_file(tmp_path / name)
        actions["Front…"].trigger()
    image = QImage(str(tmp_path / "front.png"))
    assert image.width() == pytest.approx(2 * window.results.front.plot.width(), abs=1)
    assert image.pixelColor(0, 0).name() == "#ffffff"
    assert ElementTree.parse(tmp_path / "front.svg").getroot().tag.endswith("svg")
    assert "front (NeuralFoil estimate)" in (tmp_path / "front.svg").read_text(encoding="utf-8")


def test_the_report_is_written_and_shown(
    user, window, quick_run, searches_know_only, tmp_path, monkeypatch
):
    searches_know_only("e603", "clarky")
    user.open(quick_run(tmp_path / "run", evaluations=2))
    shown = []
    monkeypatch.setattr(QDesktopServices, "openUrl", shown.append)
    monkeypatch.setenv("AIRFOILOPT_XFOIL", str(tmp_path / "absent"))
    user.will_choose_file(tmp_path / "page")
    window.menus.report.trigger()
    user.wait_until(window.menus.report.isEnabled)
    assert "Glider" in (tmp_path / "page.html").read_text(encoding="utf-8")
    assert [url.fileName() for url in shown] == ["page.html"]
    assert "XFOIL" in window.notice.messages[0]


def test_a_lone_airfoil_becomes_the_rib_that_was_previewed(user, window, qtbot):
    user.activate()
    qtbot.keyClicks(window.home.airfoil, "AG40d")
    qtbot.keyClick(window.home.airfoil.names.popup(), Qt.Key.Key_Return)
    user.settle()
    user.press(window.export_button)
    dialog = window.outputs.dialog
    fields = dialog.options.fields
    assert fields["skin"].isHidden()
    user.pick(dialog.options.format, "dxf")
    for name, text in {"chord": "8 in", "skin": "1", "flap": "4", "spar": "30%:20"}.items():
        user.type(fields[name], text)
    user.settle()
    assert dialog.drawing.result[0].faulty and "the 20 mm tube at 30%" in dialog.faults.text()
    user.type(fields["spar"], "30%:6; 50%:4x2:top")
    fields["spar"].setFocus()
    qtbot.keyClick(fields["spar"], Qt.Key.Key_Return)
    user.settle()
    assert (
        dialog.faults.isHidden() and not dialog.drawing.result[0].faulty and not dialog.out.exists()
    )
    assert finish(user, dialog) is None and dialog.out.name == "ag40d-02r.dxf"
    cuts = ezdxf.readfile(dialog.out).modelspace().query("LWPOLYLINE[layer=='0']")
    assert len(cuts) == 2  # the tube's hole, and the outline
    for cut, shown in zip(cuts, dialog.drawing.result[0].outlines, strict=True):
        np.testing.assert_allclose(cut.get_points("xy"), shown[:-1], atol=1e-4)
