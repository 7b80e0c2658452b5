"""Editing by hand, measured on the outline that the window draws."""

import numpy as np
import pytest
from PySide6.QtCore import Qt

from airfoilopt.analysis.polar import polar
from airfoilopt.geometry.airfoil import Airfoil


@pytest.fixture
def editor(user, window, finished):
    user.open(finished)
    user.show_tab(window.results.editor)
    return window.results.editor


def drawn(user, label):
    user.settle()
    return Airfoil(label, user.plotted(user.window.results.shapes.plot, label))


def test_each_size_is_set_and_the_others_are_kept(user, window, editor):
    design = drawn(user, "selected")
    sizes = {name: getattr(design, name) for name in editor.sizes}
    assert len(sizes) == 6 and not editor.check.isEnabled()
    for name, typed, value in [
        ("thickness", "12,5", 0.125),
        ("camber", "4%", 0.04),
        ("thickness_position", "40", 0.4),
        ("camber_position", "50", 0.5),
        ("nose_radius", "0.9", 0.009),
        ("trailing_edge_gap", "0.4", 0.004),
    ]:
        user.type(editor.sizes[name].field, typed)
        sizes[name], edited = value, drawn(user, "edited")
        assert {name: getattr(edited, name) for name in sizes} == pytest.approx(sizes, rel=0.005)

    user.type(editor.sizes["thickness"].field, "thick")
    assert editor.sizes["thickness"].field.problem
    user.type(editor.sizes["thickness"].field, "90")
    user.settle()
    assert "60%" in editor.note.text() and window.shown.edited is None
    user.press(editor.reset)
    assert editor.sizes["thickness"].field.text() == f"{100 * design.thickness:.2f}"


def test_a_blend_lies_between_two_designs(user, window, editor):
    first = drawn(user, "selected")
    user.press(window.results.pin)
    window.shown.select(next(d.id for d in window.shown.run.front if d.id not in window.shown.pins))
    second = drawn(user, "selected")
    user.qtbot.keyClick(editor.partner, Qt.Key.Key_Down)
    for _ in range(3):
        user.qtbot.keyClick(editor.blend.slider, Qt.Key.Key_PageUp)
    blend = drawn(user, "edited")
    np.testing.assert_allclose(blend.points, 0.3 * first.points + 0.7 * second.points, atol=2e-7)
    for flap in ("0", "5"):  # the sizes are those at zero flap
        user.type(editor.flap.field, flap)
        user.settle()
        assert editor.sizes["camber"].field.text() == f"{100 * blend.camber:.2f}"


def test_an_edit_is_estimated_at_once_and_checked_on_request(user, window, editor, xfoil):
    front, slider = window.results.front.plot, editor.sizes["camber"].slider
    user.qtbot.keyClick(slider, Qt.Key.Key_PageDown)
    airfoil = drawn(user, "edited")
    for name, solver in [("NeuralFoil estimate", "neuralfoil"), ("XFOIL", xfoil)]:
        if solver is xfoil:
            user.press(editor.check)
            user.settle()
        (drag,) = polar(airfoil, reynolds=2.04e6, mach=0.12, cl=[0.63], solver=solver).cd
        glide = user.plotted(front, f"edited ({name})")[0, 0]
        assert glide == pytest.approx(0.63 / drag, rel=0.005)
        assert editor.table.text_rows()[0][2] == f"{glide:.1f}"

    user.qtbot.keyClick(slider, Qt.Key.Key_PageDown)
    user.settle()
    assert "edited (XFOIL)" not in front.axes.get_legend_handles_labels()[1]
    user.press(editor.reset)
    assert window.shown.edited is None


def test_undo_names_the_earlier_partner_of_a_blend(user, window, editor):
    user.add_reference(window.results.compare_menu, "naca4412")
    user.type(editor.blend.field, "50")
    user.qtbot.keyClick(editor.partner, Qt.Key.Key_Down)
    assert editor.partner.currentText() == "naca4412"
    user.settle()
    user.press(editor.undo)
    assert editor.partner.currentText() == "start"
