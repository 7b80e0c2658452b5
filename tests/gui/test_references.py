"""Reference airfoils, and the database's ranking."""

import pytest
from PySide6.QtCore import Qt

from airfoilopt.analysis.polar import polar


def add(user, menu, names):
    for name in names.split(", "):
        user.add_reference(menu, name)


def glide(name):
    return 0.63 / polar(name, reynolds=2.04e6, mach=0.12, cl=[0.63], solver="neuralfoil").cd[0]


def reference_rows(window):
    rows = window.results.designs.text_rows()
    return {row[0]: float(row[3]) for row in rows if row[1] == "reference"}


def test_several_have_a_row_and_a_mark_and_are_remembered(user, window, finished):
    user.open(finished)
    user.show_tab(window.results.designs)
    results, expected = window.results, {name: glide(name) for name in ("naca4412", "e603")}
    add(user, results.compare_menu, "naca4412, nonesuch, e603, naca 4412")
    assert "nonesuch" in window.notice.messages[0] and "already" in window.notice.messages[1]
    assert reference_rows(window) == pytest.approx(expected, abs=0.05)
    for name, value in expected.items():
        (mark,) = user.plotted(results.front.plot, name)
        assert mark[0] == pytest.approx(value) and results.front.plot.axes.viewLim.contains(*mark)
        assert len(user.plotted(results.shapes.plot, name)) > 50
    for _ in results.designs.ids:  # the keys pass over a reference's row
        user.qtbot.keyClick(results.designs, Qt.Key.Key_Down)
    assert window.shown.selected == [id for id in results.designs.ids if id >= 0][-1]

    written = (finished / "references.json").stat().st_mtime_ns
    user.open(finished)
    assert (finished / "references.json").stat().st_mtime_ns == written  # nothing is solved again
    assert reference_rows(window) == pytest.approx(expected, abs=0.05)
    results.compare_menu.removing.aboutToShow.emit()
    results.compare_menu.removing.actions()[0].trigger()
    user.open(finished)
    assert list(reference_rows(window)) == ["e603"]

    (finished / "references.json").write_text("[1,")
    user.open(finished)
    assert "references.json" in window.notice.messages[0] and not reference_rows(window)


def test_those_added_before_a_run_are_rated_on_it(user, window, finished):
    add(user, window.polars.compare.menu(), "e603")
    window.shown.show(finished)  # as Start does
    user.wait_until(lambda: window.shown.run)
    user.settle()
    assert list(reference_rows(window)) == ["e603"] and (finished / "references.json").exists()


def test_a_row_of_the_ranking_becomes_a_reference_or_the_start(user, window, finished, database_of):
    database_of("e603", "clarky", "e387")
    user.open(finished)
    user.press(window.results.ranking)
    user.settle()
    dialog = window.results.ranking.dialog
    rows = dialog.table.text_rows()
    assert len(rows) > 1 and "NeuralFoil" in dialog.status.text()
    assert [float(row[1]) for row in rows] == pytest.approx([glide(x[0]) for x in rows], abs=0.05)

    user.press(dialog.compare)
    user.settle()
    assert reference_rows(window) == {rows[0][0]: float(rows[0][1])}
    user.qtbot.keyClick(dialog.table, Qt.Key.Key_Down)
    user.press(dialog.start_from)
    user.settle()
    assert window.draft.study.shape.start.source == rows[1][0] and not dialog.isVisible()
    window.menus.undo.trigger()
    assert window.draft.study.shape.start is None

    user.press(window.form.ranking)
    dialog = window.form.ranking.dialog
    assert dialog.isVisible()
    user.enter("0.5", "conditions", 0, "cl")
    assert not dialog.isVisible()  # its figures were for another study
