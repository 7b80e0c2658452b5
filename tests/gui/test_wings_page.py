"""Wings side by side, and a curved planform that is edited by its curve."""

import numpy as np
import pytest
from pytest import approx

from airfoilopt.study.loading import load_study

STATIONS = ("wing", "stations")


def open_wing(user, stations, **tables):
    stations[0] |= {"airfoil": "naca3409", "name": "root"}
    stations[-1] |= {"airfoil": "naca3409", "name": "tip"}
    tables |= {"aircraft": {"mass": 1.5, "ncrit_spread": 0, "max_speed": 60}}
    tables |= {"wing": {"stations": stations}, "objectives": [{"goal": "best-glide"}]}
    user.window.documents.adopt(load_study(tables))
    user.settle()


def figures_of(page):
    return {title: cells for title, *cells in page.table.text_rows()}


def test_versions_files_and_values_are_compared(user, window, new_window, wing_file):
    open_wing(user, [{"y": 0, "chord": 0.24}, {"y": 1.5, "chord": 0.16}])
    window.show_page(page := window.wings)
    user.take(page.add, "This version of the study's")
    window.show_page(window.form)
    user.enter("1.8", *STATIONS, 1, "y")
    window.show_page(page)
    user.will_answer("cm: 2 m")
    user.drop(wing_file)
    user.wait_until(lambda: len(page.wings) == 3 and all(each.flown for each in page.wings))
    figures = figures_of(page)
    assert figures["Span, m"] == ["3.600", "3.000", "2.000"] and figures["Mass, kg"] == ["1.5"] * 3
    assert ["(+" in each for each in figures["Least sink, m/s"]] == [False, True, True]
    assert "fuselages and tails differ" in page.status.text()

    later = new_window()
    later.show_page(later.wings)
    user.wait_until(lambda: len(later.wings.wings) == 2 and all(x.flown for x in later.wings.wings))
    assert figures_of(later.wings)["Span, m"] == ["3.000", "2.000"]
    assert later.wings.wings[0].figures == approx(page.wings[1].figures, nan_ok=True)
    wing_file.unlink()
    later.wings.refresh()
    user.wait_until(lambda: "trainer.avl is left out" in later.wings.problem.text())
    assert len(later.wings.wings) == 1

    for name in (page.wings[1].name, "trainer.avl"):
        user.take(page.remove, name)
    assert not window.settings.childGroups().count("wings")
    user.type(page.values, "1500, 2")
    user.settle()
    assert "for 1500 grams write 1.5" in page.problem.text() and not page.wings
    user.type(page.values, "1.5, 2 kg")
    user.settle()
    bending = user.plotted(page.plots["Trend"], "Root bending")
    assert bending == approx(np.array([[1.5, 0], [2, 100 / 3]]), rel=0.03)
    user.will_answer("Discard")
    user.take(page.take, "mass 2 kg")
    assert (window.draft.study.aircraft.mass, window.draft.study.glider.span) == (2, 3.6)


@pytest.fixture
def curved(user, window):
    """An ellipse of 19 stations, whose hinge at 75% of the chord is straight."""
    y = 1.5 * np.sin(np.linspace(0, 1.5, 19))
    chords = 0.24 * np.sqrt(1 - (y / 1.5) ** 2)
    rows = np.column_stack([y, chords, 0.75 * (0.24 - chords)]).tolist()
    stations = [dict(zip(("y", "chord", "offset"), each, strict=True)) for each in rows]
    open_wing(user, stations, flap={"hinge": 0.75, "angles": [0, 1]})
    return lambda: window.draft.study.wing.geometry


def test_a_curved_planform_is_edited_by_its_curve(user, window, curved):
    card, before = window.form.wing, curved()

    def listed():
        return [row for row in range(19) if card.editors_at((*STATIONS, row, "chord"))]

    def hinge():
        return curved().column("offset") + 0.75 * curved().column("chord")

    assert listed() == [0, 18]
    y, chord, offset, *_ = before.stations[9]
    user.drag(card.plot, (y, offset), (y, offset - 0.02))
    user.settle()
    assert curved().stations[9].offset == approx(offset - 0.02, abs=0.004)
    shares = curved().column("chord") / before.column("chord")
    assert (shares[5:14] > 1.02).all() and np.abs(np.diff(shares, 2)).max() < 0.015
    assert hinge() == approx(0.18, abs=2e-6)

    user.enter("260 mm", *STATIONS, 0, "chord")
    assert curved().stations[0].chord == 0.26 and hinge() == approx(0.18, abs=2e-6)
    user.enter("1.8", *STATIONS, 18, "y")
    assert curved().column("y") == approx(before.column("y") * 3.6 / before.span, abs=1e-6)
    user.enter("-2", *STATIONS, 18, "twist")
    assert curved().column("twist") == approx(-2 * curved().column("y") / 1.8, abs=1e-5)
    for _ in range(4):
        window.draft.undo()
    assert curved().stations == before.stations

    user.settle()
    user.click_at(card.plot, (y, offset + chord / 2))
    assert listed() == [0, 9, 18]
    user.enter("80% to 120%", "wing", "chord_range")
    user.press(user.editor("wing", "keep_sections"))
    user.settle()
    assert len(window.draft.study.wing.chord_ranges) == 19 and not window.draft.study.shapes
    user.take(card.more, "Every station")
    user.settle()
    assert len(listed()) == 19
