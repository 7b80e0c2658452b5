"""What the window shows of a run, against its journal and the axes' labels."""

import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt

import airfoilopt
from airfoilopt.analysis import checking
from airfoilopt.analysis.polar import polar
from airfoilopt.analysis.verdict import verdict_of
from airfoilopt.geometry.reading import read_airfoil
from airfoilopt.output.verdict_words import in_words
from airfoilopt.quantities.quantity import Better, Needs, Quantity
from airfoilopt.quantities.table import QUANTITIES
from airfoilopt.runs.results import open_run
from airfoilopt.study.loading import load_study, study_from
from gui import theme


def rows_by_title(table):
    return {row[0].strip(): row[1:] for row in reversed(table.text_rows())}


def in_words_of(gain):
    return f"{abs(gain):.1%} {'better' if gain > 0 else 'worse'}"


def glider_with(**tables):
    return study_from(load_study().model_dump(exclude_none=True) | tables)


def test_the_front_is_what_its_axes_say(user, window, finished, journal):
    user.open(finished)
    plot, record = window.results.front.plot, journal(finished)
    across, up = plot.axes.get_xlabel(), plot.axes.get_ylabel()
    assert "glide ratio (cruise)" in across and "CL/CD" in across and "better →" in across
    assert "sink factor (thermal)" in up and "CD/CL^1.5" in up and "← better" in up
    front = user.plotted(plot, "front (NeuralFoil estimate)")
    np.testing.assert_allclose(np.sort(front, 0), np.sort(record.glide_and_sink(record.front), 0))
    np.testing.assert_allclose(user.plotted(plot, "start"), record.glide_and_sink([0]))
    assert all(plot.axes.viewLim.contains(*point) for point in front)
    assert not all(plot.axes.viewLim.contains(*point) for point in user.plotted(plot, "evaluated"))

    user.show_tab(window.results.hypervolume)
    history = user.plotted(window.results.hypervolume.plot, "finished")
    assert tuple(history[-1]) == (150, open_run(finished).hypervolume)
    note = window.results.hypervolume.note.text()
    assert not window.shown.run.hypervolume and "(131.4, 0.005236)" in note  # in the axes' units


def test_one_selection_across_the_front_the_shapes_and_the_table(user, window, finished, journal):
    user.open(finished)
    results, shown, record = window.results, window.shown, journal(finished)
    front, table = results.front.plot, results.designs
    user.show_tab(results.designs)
    by_glide = sorted(record.front, key=lambda id: record.glide_and_sink([id])[0, 0])[::-1]

    def check_selected(id):
        user.show_tab(results.figures)
        entry = record.entries[id]
        assert shown.selected == id == results.designs.ids[table.currentIndex().row()]
        np.testing.assert_allclose(user.plotted(front, "selected"), record.glide_and_sink([id]))
        crest = user.plotted(results.shapes.plot, "selected")[:, 1].max()
        assert crest == pytest.approx(entry["variables"][7], abs=5e-5)
        figures = rows_by_title(results.figures.table)
        (alpha, _, cd, cm, upper, *_), start_cd = record.points(id)[0], record.points(0)[0][2]
        drag, glide = figures["Section drag, CD"], figures["Section glide ratio (cruise), CL/CD"]
        assert drag == ["", f"{cd:.6f}", in_words_of(1 - cd / start_cd), f"{start_cd:.6f}"]
        assert glide[1:3] == [f"{0.63 / cd:.1f}", in_words_of(start_cd / cd - 1)]
        found = [float(figures[name][1]) for name in ("α, degrees", "Moment, Cm")]
        assert found == pytest.approx([alpha, cm], abs=0.005)
        assert figures["Transition, upper"][1] == f"{upper:.1%}"
        sink, start_sink = record.glide_and_sink([id, 0])[:, 1]
        gain = table.text_rows()[results.designs.ids.index(id)][6]
        assert (
            gain
            == figures["Section sink factor (thermal), CD/CL^1.5"][2]
            == in_words_of(1 - sink / start_sink)
        )
        user.show_tab(results.designs)
        assert not table.horizontalScrollBar().maximum()

    user.click_at(front, record.glide_and_sink(by_glide)[0])
    check_selected(by_glide[0])
    user.qtbot.keyClick(front, Qt.Key.Key_Left)
    check_selected(by_glide[1])
    user.qtbot.keyClick(table, Qt.Key.Key_Up)  # the best glide is at the top
    check_selected(by_glide[0])
    cell = table.visualRect(table.model().index(results.designs.ids.index(by_glide[1]), 1))
    user.qtbot.mouseClick(table.viewport(), Qt.MouseButton.LeftButton, pos=cell.center())
    check_selected(by_glide[1])

    assert not results.shapes.plot.axes.collections  # until they are asked for
    for box in (results.shapes.stretch, results.shapes.front):
        user.qtbot.keyClick(box, Qt.Key.Key_Space)
    user.settle()
    outlines = {id: shown.design(id).airfoil.points for id in by_glide}
    lowest = min(by_glide, key=lambda id: outlines[id][160, 1])
    user.click_at(results.shapes.plot, outlines[lowest][160] - [0, 0.003])
    check_selected(lowest)

    header = table.horizontalHeader()
    thickness = QPoint(header.sectionViewportPosition(7) + 20, 8)
    user.qtbot.mouseClick(header.viewport(), Qt.MouseButton.LeftButton, pos=thickness)
    column = [float(row[7].rstrip("%")) for row in table.text_rows()]
    assert column == sorted(column) and column[0] < column[-1]
    check_selected(lowest)


def test_the_recommended_design_is_selected_and_the_arrows_work_at_once(user, window, finished):
    user.open(finished)
    run, front = open_run(finished), window.results.front.plot
    assert window.shown.selected == run.recommended.id
    (before,) = user.plotted(front, "selected")
    key, way = (Qt.Key.Key_Left, -1) if run.recommended == run.front[0] else (Qt.Key.Key_Right, 1)
    user.qtbot.keyClick(window.focusWidget(), key)
    assert way * (user.plotted(front, "selected")[0, 0] - before[0]) > 0
    window.results.compare_menu.best.trigger()
    assert window.shown.selected == run.recommended.id


def test_the_verdict_is_the_commands_and_needs_no_solver(user, window, finished, monkeypatch):
    monkeypatch.setattr(checking, "open_solver", None)
    user.open(finished)
    run, results = open_run(finished), window.results
    assert results.verdict.advice.text().startswith("It is recommended")
    verdict = in_words(verdict_of(run, run.recommended))
    assert all(line in results.verdict.text.text() for line in [verdict.headline, *verdict.gains])
    assert verdict.word in results.standing.text()
    row = results.designs.text_rows()[results.designs.ids.index(run.recommended.id)]
    assert "recommended" in row[1] and row[2] == verdict.word == "better"
    assert [row[0] for row in results.verdict.gains.text_rows()] == list(
        verdict_of(run, run.recommended).shown_gains
    )


def test_a_design_is_checked_on_request_and_that_is_kept(user, window, finished, monkeypatch):
    monkeypatch.setenv("AIRFOILOPT_XFOIL", str(finished / "absent"))
    user.open(finished)
    run, tab = window.shown.run, window.results.verdict
    design = next(each for each in run.front if not verdict_of(run, each))
    window.shown.select(design.id)
    user.settle()
    assert "is not checked" in tab.text.text() and not tab.gains.isVisible()
    user.press(tab.check_one)
    user.settle()
    stored = open_run(finished)
    verdict = in_words(verdict_of(stored, design))
    assert verdict.thorough and verdict.headline in tab.text.text()
    assert "not by XFOIL" in tab.text.text() and window.shown.selected == design.id

    window.menus.verify.trigger()
    user.settle()
    assert "XFOIL" in window.notice.messages[0] and tab.check_all.isEnabled()


def test_shapes_are_at_true_proportions_unless_stretched(user, window):
    user.open("naca2408")
    shapes = window.results.shapes

    def stretch():
        (x0, z0), (x1, z1) = shapes.plot.axes.transData.transform([(0, 0), (1, 1)])
        return (z1 - z0) / (x1 - x0)

    assert stretch() == pytest.approx(1, rel=0.01)
    shapes.stretch.click()
    user.settle()
    assert stretch() > 1.2 and "stretched" in shapes.plot.axes.get_ylabel()


def test_zoom_pan_hover_and_reset(user, window, finished):
    user.open(finished)
    plot, best = window.results.front.plot, window.shown.run.recommended
    (place,), whole = user.plotted(plot, "recommended"), plot.axes.viewLim.frozen()
    words = plot.describe(plot.axes.transData.transform(place))
    assert f"Design {best.id}" in words and f"{place[0]:.1f}" in words

    user.turn_wheel(plot, at := user.pixel(plot, place), notches=2)
    user.settle()
    assert plot.axes.viewLim.width == pytest.approx(0.64 * whole.width)

    user.qtbot.mousePress(plot, Qt.MouseButton.LeftButton, pos=at)
    user.qtbot.mouseMove(plot, at + QPoint(-40, 20))
    user.qtbot.mouseRelease(plot, Qt.MouseButton.LeftButton, pos=at + QPoint(-40, 20))
    user.settle()
    assert (user.pixel(plot, place) - at - QPoint(-40, 20)).manhattanLength() <= 4

    user.qtbot.mouseDClick(plot, Qt.MouseButton.LeftButton, pos=at)
    user.settle()
    assert plot.axes.viewLim.bounds == pytest.approx(whole.bounds)


def test_pins_and_another_run(user, window, finished, quick_run, journal, tmp_path):
    user.open(finished)
    results, shown = window.results, window.shown
    user.show_tab(results.figures)
    pinned = shown.selected
    user.press(results.pin)
    shown.select(0)
    other = quick_run(tmp_path / "other", evaluations=60, seed=2)
    shown.compare_run(other)
    user.settle()

    front, place = results.front.plot, journal(finished).glide_and_sink([pinned])
    np.testing.assert_allclose(user.plotted(front, f"design {pinned}"), place)
    assert results.figures.table.text_rows()[0][-2] == f"{place[0, 0]:.1f}"
    theirs = journal(other).glide_and_sink(journal(other).front)
    np.testing.assert_allclose(np.sort(user.plotted(front, "other ("), 0), np.sort(theirs, 0))

    slower = [each.model_dump() | {"reynolds": 1e6} for each in shown.run.study.conditions]
    slower = open_run(quick_run(tmp_path / "slower", glider_with(conditions=slower), 5))
    shown.compare_run(slower.folder)
    user.settle()
    best = slower.recommended or slower.knee or slower.start
    assert not any("slower" in each for each in front.axes.get_legend_handles_labels()[1])
    np.testing.assert_allclose(user.plotted(results.shapes.plot, "slower"), best.airfoil.points)
    assert results.figures.table.text_rows()[0][-1] == f"{0.63 / best.points['cruise'].cd:.1f}"


def test_the_pressure_carries_the_lift(user, window, finished):
    user.open(finished)
    pictures = window.results.pictures
    user.show_tab(pressure := pictures.flow.pressure)
    assert "NeuralFoil" in pressure.axes.get_xlabel() and pressure.axes.yaxis_inverted()
    upper, lower = (line.get_xydata() for line in pressure.axes.lines[-2:])
    lift = np.trapezoid(*lower.T[::-1]) + np.trapezoid(*upper.T[::-1])
    assert lift == pytest.approx(0.63, abs=0.06)
    variables = window.shown.run.recommended.variables
    user.show_tab(pictures.curvature)
    x, curvature = user.plotted(pictures.curvature, "design").T
    assert np.interp(variables["x_up"], x, curvature) == pytest.approx(
        -variables["z_xx_up"], rel=0.01
    )


def test_a_flapped_design_shows_the_angles_that_it_flies(user, window, tmp_path, database_of):
    database_of("rg15")
    settings = {"solver": "neuralfoil", "algorithm": "nsga2", "evaluations": 2, "recommend": False}
    user.open(airfoilopt.run("slope-racer", out=tmp_path / "run", **settings).folder)
    results, design = window.results, window.shown.design(window.shown.selected)
    flown = sorted({row["flap"] for row in design.speed_polar})
    assert len(flown) > 1 and flown[-1] > 0
    user.qtbot.keyClick(results.shapes.flaps, Qt.Key.Key_Space)
    user.settle()
    tails = [outline[0] for outline in results.shapes.plot.axes.collections[-1].get_segments()]
    drops = sorted(design.airfoil.points[0, 1] - z for _, z in tails)
    expected = 0.25 * np.sin(np.radians(sorted(set(flown) - {0})))
    assert drops == pytest.approx(expected, abs=5e-4)
    assert results.shapes.plot.axes.texts[0].get_text().endswith(f" {flown[-1]:+.2g}°")

    user.show_tab(results.figures)
    at_speed = next(row for row in design.speed_polar if row["cl"] == 0.2)
    angles = rows_by_title(results.figures.table)[f"{at_speed['speed']:.0f} km/h, CL 0.2"]
    assert at_speed["flap"] and angles[1] == f"{at_speed['flap']:zg}°"
    flow = results.pictures.flow
    user.show_tab(flow.pressure)
    speeds = [flow.point.itemText(place) for place in range(flow.point.count())]
    steps = design.evaluator.study.glider.lifts
    assert len(speeds) >= sum(row["cl"] in steps for row in design.speed_polar) > 20
    for _ in range(
        flow.point.currentIndex() - speeds.index(f"{at_speed['speed']:.0f} km/h, CL 0.2")
    ):
        user.qtbot.keyClick(flow.point, Qt.Key.Key_Up)
    user.settle()
    labels = flow.pressure.axes.get_legend_handles_labels()[1]
    assert labels[-1].endswith(f"flap {at_speed['flap']:+.2g}°")


def test_a_wavy_start_shows_the_gain_over_its_smooth_fit(user, window, quick_run, tmp_path, xfoil):
    study = glider_with(
        shape={"kind": "cst", "start": "fx63158", "spread": 0.1},
        conditions=[{"name": "cruise", "cl": 0.6, "reynolds": 1.5e6}],
        objectives=[{"goal": "drag", "conditions": ["cruise"]}],
        constraints={},
    )
    settings = {"solver": "xfoil", "algorithm": "nsga2", "evaluations": 3, "recommend": False}
    user.open(airfoilopt.run(study, out=tmp_path / "run", **settings).folder)
    results = window.results
    user.show_tab(results.figures)
    _, _, own, gain, smooth, filed = results.figures.table.text_rows()[0]
    assert float(filed) > 1.5 * float(smooth) and "wavy" in results.warnings.messages[0]
    assert float(gain.split("%")[0]) == pytest.approx(
        abs(100 - 100 * float(own) / float(smooth)), abs=0.1
    )
    row = results.designs.text_rows()[results.designs.currentIndex().row()]
    assert row[3:5] == [own, gain]


def test_a_figure_is_red_only_if_it_breaks_its_limit(user, window, quick_run, tmp_path):
    least = read_airfoil("naca2412").thickness + 1e-6  # less than a file's rounding
    user.open(
        quick_run(tmp_path / "run", glider_with(constraints={"thickness": {"min": least}}), 2)
    )
    for name in ("naca2412", "naca2409"):
        window.shown.references.add(name)
    user.show_tab(window.results.figures)
    table = window.results.figures.table
    row = [each[0].strip() for each in table.text_rows()].index("Thickness")
    assert [cell.colour for cell in table.model().cells(row)[-2:]] == [None, theme.look.error]


def test_a_made_up_quantity_shows_by_itself(user, window, quick_run, tmp_path, monkeypatch):
    def crest(performance, _):
        return performance.sections.upper.max(axis=1)

    words = {"title": "Crest", "word": "crest", "help": "The highest point", "goal": "low-crest"}
    made_up = Quantity(name="crest", needs=Needs.SHAPE, measure=crest, better=Better.LOWER, **words)
    monkeypatch.setitem(QUANTITIES, "crest", made_up)
    goals = [{"goal": "glide", "conditions": ["cruise"]}, {"goal": "low-crest"}]
    study = glider_with(objectives=goals, constraints={"crest": {"max": 0.125}})
    user.open(quick_run(tmp_path / "run", study, 20))
    results = window.results
    user.show_tab(results.figures)
    height = f"{user.plotted(results.shapes.plot, 'selected')[:, 1].max():.3f}"
    assert rows_by_title(results.figures.table)["Crest"][:2] == ["≤ 0.125", height]
    assert results.designs.text_rows()[results.designs.currentIndex().row()][5] == height
    assert "Crest" in results.front.plot.axes.get_ylabel()


def test_one_and_three_objectives(user, window, quick_run, journal, tmp_path):
    goals = [
        {"goal": g, "conditions": [c]}
        for g, c in [("drag", "cruise"), ("sink", "thermal"), ("glide", "thermal")]
    ]
    front = window.results.front
    three = journal(quick_run(tmp_path / "three", glider_with(objectives=goals), 60))
    user.open(tmp_path / "three")
    user.pick(front.pairs, [0, 2])
    user.settle()
    assert "drag (cruise)" in front.plot.axes.get_xlabel()
    assert "glide ratio (thermal)" in front.plot.axes.get_ylabel()
    values = three.objectives(three.feasible)
    np.testing.assert_allclose(
        user.plotted(front.plot, "evaluated").T, [values[:, 0], 1 / values[:, 2]]
    )

    one = journal(quick_run(tmp_path / "one", glider_with(objectives=goals[:1]), 20))
    user.open(tmp_path / "one")
    assert not front.pairs.isVisible() and front.plot.axes.get_xlabel() == "Design"
    best = [one.front[0], one.objectives(one.front)[0, 0]]
    np.testing.assert_allclose(user.plotted(front.plot, "selected"), [best])


def test_without_a_feasible_design_every_view_still_works(user, window, quick_run, tmp_path):
    name = "<b>$x^$\n=1+1"
    study = glider_with(
        name=name,
        conditions=[{"name": name, "cl": 0.6, "reynolds": 1e6}],
        objectives=[{"goal": "glide", "conditions": [name]}],
        constraints={"thickness": {"min": 0.3}},
    )
    user.open(quick_run(tmp_path / "run", study, 20))
    results = window.results
    assert "No feasible design" in results.warnings.messages[0]
    nearest = window.shown.run.nearest_to_the_limits.airfoil.thickness
    assert (
        f"• thickness is {nearest:.2%}, below its minimum of 30.00%" in results.warnings.messages[0]
    )
    verdict = results.verdict.text.text()
    assert "%, below its minimum of 30.00%" in verdict and "<b>" not in verdict
    assert window.draft.study.name == name
    for tabs in (results.tabs, results.pictures.tabs):
        for place in filter(tabs.isTabVisible, range(tabs.count())):
            user.show_tab(tabs.widget(place))
    window.show_page(window.polars)
    user.settle()
    assert not window.polars.panes[0].plot.empty and not window.menus.verify.isEnabled()


def test_verify_shows_xfoils_findings(user, window, quick_run, tmp_path, xfoil):
    study = glider_with(
        shape={"kind": "cst", "start": "naca2412", "spread": 0.2},
        conditions=[{"name": "cruise", "cl": 0.63, "reynolds": 1e6}],
        objectives=[{"goal": "glide", "conditions": ["cruise"]}],
        constraints={},
    )
    user.open(quick_run(tmp_path / "run", study, 4))
    window.menus.verify.trigger()
    user.settle()
    tab, run = window.results.verdict, window.shown.run
    own, start = (
        polar(each.airfoil, reynolds=1e6, cl=[0.63], solver=xfoil).cd[0]
        for each in (run.front[0], run.start)
    )
    (_, gain), *_ = tab.gains.text_rows()
    assert float(gain[:-1]) == pytest.approx(100 * (start / own - 1), abs=2)
    assert "Checked by XFOIL" in tab.text.text() and not tab.check_one.isEnabled()
