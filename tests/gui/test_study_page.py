"""Setting up a study in the form."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QFontDatabase
from PySide6.QtWidgets import QApplication, QComboBox, QLabel, QScrollArea, QSlider, QTabBar

from airfoilopt.geometry.reading import read_airfoil
from airfoilopt.geometry.writing import render
from airfoilopt.problem.defaults import of_the_shape
from airfoilopt.quantities.quantity import Better
from airfoilopt.quantities.table import QUANTITIES, goals
from airfoilopt.study.loading import BUILT_IN_STUDIES, load_study, study_from
from gui.draft import Entry

CTRL = Qt.KeyboardModifier.ControlModifier


def texts(widget):
    return [each.text() for each in widget.findChildren(QLabel) if each.isVisible()]


def test_it_says_which_solver_it_will_use(user, window, xfoil, new_window, monkeypatch, tmp_path):
    user.open("glider")
    assert window.start_button.isEnabled() and not window.isWindowModified()
    assert f"XFOIL {xfoil.version}" in window.status.detail.text()
    outline = user.plotted(window.form.shape.plot, "starting shape")
    assert outline[:, 1].max() == pytest.approx(0.12, abs=1e-4)  # the middle of z_up's range

    monkeypatch.setenv("AIRFOILOPT_XFOIL", str(tmp_path / "absent"))
    without = new_window()
    user.wait_until(lambda: "NeuralFoil" in without.status.detail.text())
    user.wait_until(lambda: without.form.complete)
    assert "XFOIL cannot be used" in without.form.search.note.text()


def test_what_is_not_edited_survives_in_every_built_in_study(user, window):
    for name in BUILT_IN_STUDIES:
        window.draft.load(study := load_study(name))
        user.type(user.editor("name"), "Mine")
        assert window.draft.study == study.model_copy(update={"name": "Mine"})


def test_every_wrong_value_is_marked_where_it_is_typed(user, window):
    user.open("glider")
    user.press(window.form.ranges.show_all)
    mistakes = {
        ("conditions", 1, "reynolds"): ("12", "must be from 1,000"),
        ("conditions", 0, "mach"): ("fast", "must be a number"),
        ("conditions", 0, "cl"): ("0.7 to 0.3", "must rise"),
        ("shape", "ranges", "z_up"): ("0.2 to 0.1", "above the upper end"),
        ("search", "evaluations"): ("1,500", "ambiguous"),
        ("conditions", 1, "name"): ("Cruise", "another condition"),
    }
    right = {place: user.editor(*place).text() for place in mistakes}
    for place, (text, _) in mistakes.items():
        user.type(user.editor(*place), text)
    for place, (_, reason) in mistakes.items():
        assert user.editor(*place).property("wrong") and reason in user.editor(*place).toolTip()
    assert len(window.form.problems) == len(mistakes) and not window.start_button.isEnabled()

    for place, text in right.items():
        user.type(user.editor(*place), text)
    assert not window.form.problems and window.start_button.isEnabled()
    user.enter("no such airfoil", "shape", "start")
    assert "no such file" in user.editor("shape", "start").toolTip() and not window.draft.study


def test_whatever_is_done_gives_a_study_or_a_problem_and_can_be_undone(user, window):
    user.open("standard-class")
    form, random = window.form, np.random.default_rng(0)
    words = [
        "",
        "0",
        "-1",
        "0,5",
        "2M",
        "1e999",
        "9" * 500,
        "$^$",
        "1 2",
        "1 to 2",
        "start",
        "best",
    ]
    add_buttons = [
        form.objectives.add_button,
        form.conditions.add_button,
        form.flap.add_button,
        form.aircraft.add_button,
    ]

    def any_of(things):
        return things[random.integers(len(things))]

    for _ in range(60):
        card = any_of([each for each in form.cards if each.widgets and each.isVisible()])
        widget = any_of(
            [w for w in card.widgets.values() if not isinstance(w, QLabel)] + add_buttons
        )
        if random.random() < 0.3:
            widget = any_of([card.more, form.limits.add_button])
        if isinstance(widget, Entry):
            user.type(widget, any_of(words))
        elif isinstance(widget, QComboBox):
            user.pick(widget, widget.itemData(random.integers(widget.count())))
        elif menu := getattr(widget, "menu", lambda: None)():
            menu.aboutToShow.emit()
            actions = [a for a in menu.findChildren(type(menu.menuAction())) if a.toolTip()]
            any_of([*actions, menu.menuAction()]).trigger()
        elif not widget.isHidden():
            widget.click()
        user.wait_until(lambda: form.complete)
        assert bool(form.problems) == (window.draft.study is None)
        if form.problems and random.random() < 0.6:
            window.draft.undo()
    while window.draft.past:
        window.draft.undo()
    assert window.draft.study == load_study("standard-class") and not window.isWindowModified()


def test_all_that_a_study_can_say_is_built_in_the_form(user, window, tmp_path):
    form = window.form
    (tmp_path / "mine.dat").write_text(render(read_airfoil("naca0012"), "lednicer"))
    user.open("glider")
    user.type(user.editor("name"), "=1+1 <b>$x$")
    user.enter("mine.dat", "shape", "start")
    user.take(form.shape.more, "Symmetric")
    user.editor("shape", "symmetric").click()
    user.enter("0,3%", "shape", "trailing_edge_gap")
    user.press(form.ranges.show_all)
    user.settle()
    user.editor("shape", "ranges", "upper_8", "fix").click()

    user.press(form.aircraft.add_button)
    for key, text in {"mass": "350", "span": "15", "area": "10,5"}.items():
        user.type(user.editor("aircraft", key), text)
    user.press(form.flap.add_button)
    user.type(user.editor("flap", "hinge"), "80%")
    user.type(user.editor("flap", "angles"), "-4 to 10")
    user.press(form.conditions.add_button)
    for title, key, text in [("Re √CL", "reynolds_root_cl", "1.1M"), ("Flap", "flap", "best")]:
        user.take(form.conditions.more, title)
        user.enter(text, "conditions", 2, key)
    user.enter("0.3 to 0.7", "conditions", 2, "cl")
    user.enter("400k", "conditions", 0, "reynolds")

    user.pick(user.editor("objectives", 0, "goal"), "targets")
    user.take(user.editor("objectives", 0, "conditions"), "condition 3")
    user.pick(user.editor("objectives", 0, "targets", 1, "of"), "glide")
    user.enter("74.2", "objectives", 0, "targets", 1, "glide")
    user.enter("0.98", "objectives", 0, "targets", 0, "times")
    user.pick(user.editor("objectives", 1, "goal"), "climb")
    user.pick(user.editor("objectives", 1, "thermal"), "Your own")
    user.enter("2", "objectives", 1, "thermal", "updraft")
    user.press(form.objectives.add_button)
    user.take(form.objectives.more, "Weather")
    user.enter("1", "objectives", 2, "weather", "B2")
    assert not form.objectives.add_button.isEnabled()
    user.take(form.limits.add_button, "In condition 3", "Moment")
    user.enter("thermal 2", "conditions", 2, "name")  # on its way, it is another's name
    user.will_choose_file(tmp_path / "study.toml")
    assert window.isWindowModified()
    window.menus.save.trigger()
    assert not window.isWindowModified()

    saved = load_study(tmp_path / "study.toml")
    assert saved == window.draft.study and 'start = "mine.dat"' in Path("study.toml").read_text()
    tables = saved.model_dump(mode="json", exclude_defaults=True)
    assert np.ptp(tables["shape"].pop("ranges")["upper_8"]) == 0
    del tables["shape"]["start"]
    assert tables == {
        "name": "=1+1 <b>$x$",
        "shape": {"kind": "cst", "symmetric": True, "trailing_edge_gap": 0.003},
        "flap": {"hinge": 0.8, "angles": [-4, 10]},
        "aircraft": {"mass": 350, "span": 15, "area": 10.5},
        "conditions": [
            {"name": "cruise", "cl": 0.63, "reynolds": 4e5, "mach": 0.12},
            {"name": "thermal", "cl": 1.05, "reynolds": 1.29e6, "mach": 0.08},
            {"name": "thermal 2", "cl": [0.3, 0.7], "reynolds_root_cl": 1.1e6, "mach": 0.08}
            | {"flap": "best"},
        ],
        "objectives": [
            {
                "goal": "targets",
                "conditions": ["cruise", "thermal 2"],
                "targets": [{"cd": "start", "times": 0.98}, {"glide": 74.2}],
            },
            {"goal": "climb", "thermal": {"updraft": 2, "fall_off": 0.025}},
            {"goal": "cross-country", "weather": {"B2": 1}},
        ],
        "constraints": {"cm": {"thermal 2": {"min": "start"}}},
    }
    user.pick(user.editor("objectives", 2, "goal"), "best-glide")
    user.enter("140-180", "objectives", 2, "speed")
    user.take(form.shape.chooser, "The database's best for this study")
    assert (window.draft.study.objectives[2].speed, window.draft.study.shape.start) == (
        (140, 180),
        "best",
    )
    assert "rated" in form.shape.note.text()

    window.draft.load(load_study("glider"))
    user.settle()
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    assert not form.objectives.findChildren(Entry)  # nothing is left over


def test_a_long_study_is_shown_to_its_end(user, window):
    conditions = [{"name": f"c{n}", "cl": (n + 1) / 40, "reynolds": 1e6} for n in range(30)]
    goal = {"goal": "drag", "conditions": ["c0"]}
    tables = {"conditions": conditions, "objectives": [goal]}
    window.documents.adopt(study_from(load_study().model_dump(include={"shape"}) | tables))
    assert user.editor("conditions", 29, "cl").text() == "0.75"


def test_a_made_up_quantity_appears_as_a_goal_and_as_a_limit(user, window, monkeypatch):
    def measure(performance, _):
        sections = performance.sections
        return np.trapezoid(sections.upper - sections.lower, sections.x)

    room = {"name": "room", "goal": "room", "title": "Room inside", "better": Better.HIGHER}
    monkeypatch.setitem(QUANTITIES, "room", replace(QUANTITIES["camber"], measure=measure, **room))
    user.open("fin")
    user.pick(user.editor("objectives", 0, "goal"), "room")
    assert user.editor("objectives", 0, "goal").count() == len(goals())
    user.settle()
    user.take(window.form.limits.add_button, "Room inside")
    study = window.draft.study
    assert study.objectives[0].label == "Room inside"
    # A four-digit section's area is 0.685 of its thickness times its chord.
    assert study.constraints.room.min == pytest.approx(0.685 * 0.12, abs=5e-4)


def test_undo_and_redo_go_by_fields_and_bring_back_all_that_followed(user, window, qtbot):
    user.open("glider")
    user.activate()
    first = window.draft.study
    assert not window.form.objectives.editors_at(("objectives", 0, "reference"))
    user.take(window.form.objectives.more, "Reference")
    assert user.editor("objectives", 0, "reference").text() == "131.41"  # as CL/CD
    user.enter("150", "objectives", 0, "reference")
    assert window.draft.study.objectives[0].reference == pytest.approx(1 / 150)
    user.enter("0.555", "conditions", 0, "cl")
    third = window.draft.study
    assert [each.reference for each in third.objectives] == [None, 0.005236]

    field = user.editor("conditions", 0, "cl")
    qtbot.keyClick(field, Qt.Key.Key_Z, CTRL)
    assert field.text() == "0.63" and user.editor("objectives", 0, "reference").text() == "150"
    window.start_button.setFocus()
    qtbot.keyClick(window.start_button, Qt.Key.Key_Z, CTRL)
    assert window.draft.study == first and not window.menus.undo.isEnabled()
    qtbot.keyClick(window.start_button, Qt.Key.Key_Y, CTRL)
    qtbot.keyClick(field, Qt.Key.Key_Z, CTRL | Qt.KeyboardModifier.ShiftModifier)
    assert window.draft.study == third and not window.menus.redo.isEnabled()


def test_the_wheel_turns_only_what_has_the_focus(user, window):
    user.open("sailplane")
    user.activate()
    sliders, bars = window.findChildren(QSlider), window.findChildren(QTabBar)
    boxes = window.findChildren(QComboBox)
    before = [box.currentIndex() for box in boxes]
    for widget in (*boxes, *sliders, *bars):
        assert not user.turn_wheel(widget).isAccepted()  # so that the page scrolls
        assert widget.focusPolicy() != Qt.FocusPolicy.WheelFocus
    assert [box.currentIndex() for box in boxes] == before
    assert not window.isWindowModified() and window.form.isVisible()
    (goal := user.editor("objectives", 0, "goal")).setFocus()
    user.turn_wheel(goal)
    assert window.isWindowModified()


def test_a_start_typed_into_the_glider_brings_its_own_kind_and_limits(user, window):
    form = window.form
    user.open("glider")
    user.enter("rg15", "shape", "start")
    user.settle()
    assert window.draft.study.shape.kind == "cst" and "CST" in window.statusBar().currentMessage()
    assert user.editor("shape", "trailing_edge_gap").placeholderText() == "0.0025 to 0.005"
    assert np.abs(form.shape.preview.result.envelope[1:]).max() < 0.13
    defaults = of_the_shape(window.draft.study).constraints
    bend = user.editor("constraints", "trailing_edge_curvature", "max")
    assert float(bend.placeholderText()) == defaults.trailing_edge_curvature.max
    user.take(form.limits.add_button, "Thickness")
    assert user.editor("constraints", "thickness", "min").text() == "8.92%"  # as it is published
    user.enter("3", *bend.location)
    user.enter("", *bend.location)
    assert window.draft.study.constraints.trailing_edge_curvature is None
    user.pick(user.editor("shape", "kind"), "parsec")
    user.settle()
    assert "wild shapes" in form.shape.note.text()


def test_a_start_too_thin_for_the_spar_is_named_before_the_run(user, window):
    user.open("slope-racer")
    caution = window.form.limits.caution
    user.enter("10.5%", "constraints", "thickness", "min")
    user.settle()
    assert caution.isVisible() and "10.5" in caution.text()
    user.enter("8%", "constraints", "thickness", "min")
    user.settle()
    assert not caution.isVisible()


def test_an_aircraft_shows_its_handling_limits_before_the_run(user, window):
    user.open("thermal-duration")
    for place in [("cl_max", "min"), ("rain_loss", "max"), ("lift_slope", "min")]:
        assert user.editor("constraints", *place).placeholderText().startswith("≈")
    for place in [("best_glide", "min"), ("least_sink", "max"), ("max_speed_sink", "max")]:
        assert user.editor("constraints", *place).placeholderText().startswith("≈")
    user.enter("1.5", "constraints", "fast_sink", "max")
    assert window.draft.study.constraints.fast_sink.max == 1.5
    user.enter("", "constraints", "fast_sink", "max")
    user.settle()
    if QFontDatabase.families():  # off screen on Windows there are none without QT_QPA_FONTDIR
        areas = window.form.findChildren(QScrollArea)
        assert not any(area.horizontalScrollBar().maximum() for area in areas)
    user.enter("no such airfoil", "shape", "start")
    assert not any(text.startswith("≈") for text in texts(window.form.limits))
    user.enter("best", "shape", "start")
    user.settle()
    assert user.editor("constraints", "cl_max", "min").placeholderText() == "by start"


def test_the_aircrafts_rarer_keys_are_under_more(user, window):
    user.open("thermal-duration")
    card, plain = window.form.aircraft, window.draft.study
    assert not any(card.editors_at(("aircraft", key)) for key in ("tail", "stall", "balance"))
    for title in ("Tail", "Balance", "Greatest speed", "Stall", "Ncrit spread", "Trim drag"):
        user.take(card.more, title)
    user.take(window.form.objectives.more, "Mass")
    assert window.draft.study == plain and user.editor("aircraft", "trim_drag").isChecked()
    user.enter("26 in", "aircraft", "tail", "span")
    for key, text in {"balance": "40%", "max_speed": "50 kt", "ncrit_spread": "1"}.items():
        user.enter(text, "aircraft", key)
    user.pick(user.editor("aircraft", "stall"), "computed")
    user.editor("aircraft", "trim_drag").click()
    user.enter("2000 g", "objectives", 0, "mass")
    own = window.draft.study.aircraft
    assert (own.tail.span, own.balance, own.max_speed, own.ncrit_spread) == (0.6604, 0.4, 92.6, 1)
    assert (own.stall, own.trim_drag, window.draft.study.masses) == ("computed", False, [2])
    user.editor("aircraft", "tail").click()
    assert user.editor("aircraft", "balance").property("wrong")  # too far aft without a tail
    user.enter("20%", "aircraft", "balance")
    assert window.draft.study.aircraft.tail is False


def test_a_reopened_run_follows_a_new_start_and_keeps_its_gap(user, window, quick_run, tmp_path):
    def with_another_start(folder):
        user.open(folder)
        window.show_page(window.form)
        user.enter("fx61147", "shape", "start")
        return window.draft.study

    afresh = load_study("model-glider")
    afresh = afresh.model_copy(update={"shape": load_study("sailplane").shape})
    study = with_another_start(quick_run(tmp_path / "run", "model-glider", evaluations=1))
    assert study.shape.trailing_edge_gap == 0.002
    assert study == afresh.model_copy(update={"search": study.search})
