"""Real searches in real child processes."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import psutil
import pytest

from airfoilopt.running import resume
from airfoilopt.runs.folder import locked
from airfoilopt.runs.results import open_run

ENDLESS = 200_000


def unique_rows(points):
    return np.unique(np.round(points, 9), axis=0)


def progress(window):
    return window.status.bar.value(), window.status.bar.maximum()


def alive(processes):
    _, left = psutil.wait_procs(processes, timeout=30)
    return [process for process in left if process.status() != psutil.STATUS_ZOMBIE]


def test_start_stop_continue_and_survive_a_crash(user, window, journal, tmp_path):
    shown, front = window.shown, window.results.front.plot
    user.set_search(ENDLESS)
    assert not window.stop_button.isEnabled() and not window.continue_button.isEnabled()
    user.press(window.start_button)
    user.wait_until(lambda: shown.run and shown.run.evaluations > 50 and not front.empty)
    assert window.stop_button.isEnabled() and progress(window) == (shown.run.evaluations, ENDLESS)
    assert "left" in window.status.headline.text()
    assert shown.run.record.phase.lower() in window.status.detail.text().lower()
    assert not window.start_button.isEnabled()

    user.press(window.stop_button)
    user.wait_for_the_end()
    record = journal(tmp_path / "runs" / "glider-1")
    stopped_at = len(record.entries)
    assert progress(window) == (stopped_at, ENDLESS) and not window.stop_button.isEnabled()
    assert f"{stopped_at:,}" in window.status.headline.text()
    assert not window.notice.messages
    np.testing.assert_allclose(
        user.plotted(front, "evaluated"), record.glide_and_sink(record.feasible)
    )
    np.testing.assert_allclose(
        unique_rows(user.plotted(front, "front")), unique_rows(record.glide_and_sink(record.front))
    )

    user.press(window.continue_button)
    user.wait_until(lambda: shown.run.evaluations > stopped_at)
    psutil.Process(window.searcher.command.processId()).kill()
    user.wait_for_the_end()
    assert "killed" in window.notice.messages[0]
    assert window.isVisible() and window.continue_button.isEnabled()
    assert [shown.run.design(id).objectives for id in record.feasible] == [
        tuple(row) for row in record.objectives(record.feasible)
    ]


@pytest.mark.usefixtures("no_recommendation")
def test_closing_asks_first_and_leaves_a_run_to_continue(user, window, xfoil):
    user.set_search(ENDLESS, solver="xfoil")
    user.press(window.start_button)
    user.wait_until(lambda: window.shown.run and window.shown.run.evaluations)
    assert f"XFOIL {xfoil.version}" in window.status.detail.text()

    user.will_answer("Cancel")
    window.close()
    assert window.isVisible() and window.searcher.running
    assert len(user.questions) == 1

    child = psutil.Process(window.searcher.command.processId())
    family = [child, *child.children(recursive=True)]
    user.will_answer("Stop and quit")
    window.close()
    assert not window.isVisible()
    assert not alive(family)
    total = open_run(window.shown.folder).evaluations + 2
    assert resume(window.shown.folder, evaluations=total).evaluations == total


def test_a_run_of_an_earlier_release_is_followed_as_it_is_rated_again(user, window, tmp_path):
    sample = Path(__file__).parents[1] / "runs/samples/format-1/run"
    user.open(shutil.copytree(sample, tmp_path / "old"))
    assert progress(window) == (6, 6) and window.shown.run.of_another_model
    user.will_answer("OK")
    user.press(window.continue_button)
    user.wait_for_the_end()
    assert progress(window) == (12, 12) and not window.shown.run.of_another_model


def test_continue_offers_a_new_run_for_a_changed_study(user, window, finished, monkeypatch):
    user.open(finished)
    assert progress(window) == (150, 150)
    chosen = window.shown.design(window.shown.selected)
    window.draft.edit({("constraints", "thickness"): {"min": 0.1}, ("search", "evaluations"): 10})
    user.will_answer("Cancel")
    user.press(window.continue_button)
    assert "constraints" in user.questions[0] and not window.searcher.running

    user.will_answer(f"New run from design {chosen.id}")
    user.press(window.continue_button)
    user.wait_for_the_end()
    run = window.shown.run
    assert run.folder != finished and open_run(finished).evaluations == 150
    assert run.study.constraints.thickness.min == 0.1
    np.testing.assert_allclose(run.start.objectives, chosen.objectives, rtol=0.01)

    totals = []  # the test above goes on to a total for real
    monkeypatch.setattr(window.searcher, "resume", lambda total, _: totals.append(total))
    window.draft.edit({("search", "evaluations"): 12})
    user.will_answer("OK")  # to the total: nothing else has changed
    user.press(window.continue_button)
    assert totals == [12]


def test_the_form_takes_units_and_doubts_slips(user, window):
    user.open("standard-class")
    for key, text in {"mass": "770", "span": "49.2", "area": "113"}.items():
        user.enter(text, "aircraft", key)
    assert window.draft.study and window.form.aircraft.remarks.text().count("Is this meant?") == 1
    for key, text in {"mass": "770 lb", "span": "49.2 ft", "area": "113 ft2"}.items():
        user.enter(text, "aircraft", key)
    assert window.draft.study.aircraft.span == 14.99616 and not window.form.aircraft.remarks.text()


def test_a_search_that_cannot_start_says_why(user, window, tmp_path):
    (tmp_path / "a file").write_text("kept")
    user.set_search(10)
    user.type(window.form.search.runs, tmp_path / "a file")
    user.press(window.start_button)
    user.wait_for_the_end()
    assert "a file" in window.notice.messages[0] and window.notice.property("error")
    assert (tmp_path / "a file").read_text() == "kept" and window.shown.run is None
    assert window.start_button.isEnabled() and not window.continue_button.isEnabled()


def test_a_run_that_another_process_writes_is_followed(user, window, finished):
    path = finished / "journal.jsonl"
    whole = path.read_bytes()
    half = len(whole) // 2  # within a line
    path.write_bytes(whole[:half])
    with locked(finished):
        user.open(finished)
        assert window.shown.being_written and 0 < window.status.bar.value() < 150
        assert not window.continue_button.isEnabled() and not window.stop_button.isEnabled()
        assert "newest" in window.results.shapes.plot.axes.get_legend_handles_labels()[1]
        window.show_page(window.polars)
        user.settle()
        solved = [id(curve.result) for curve in window.polars.curves.polars]
        with path.open("ab") as file:
            file.write(whole[half:])
    user.wait_until(lambda: window.shown.run.finished and not window.shown.being_written)
    window.polars.refresh()
    assert solved and [id(curve.result) for curve in window.polars.curves.polars] == solved


def test_the_child_ends_when_its_window_is_gone(tmp_path):
    options = ["--solver=neuralfoil", "--algorithm=nsga2", f"--evaluations={ENDLESS}"]
    command = [sys.executable, "-m", "gui.child", "run", *options, "--out", tmp_path / "run"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stderr=subprocess.PIPE) as child:
        assert b"Searching" in child.stderr.readline()
        child.stdin.close()
        assert child.wait(timeout=120) == 130


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux can lack a display")
@pytest.mark.parametrize(
    ("settings", "advice"),
    [({}, "there is no display"), ({"QT_QPA_PLATFORM": "no-such-plugin"}, "apt install")],
)
def test_the_command_says_what_to_do_if_qt_cannot_start(settings, advice):
    hidden = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    environment = {key: value for key, value in os.environ.items() if key not in hidden}
    result = subprocess.run(
        [sys.executable, "-m", "airfoilopt", "gui"],
        env=environment | settings,
        capture_output=True,
        text=True,
    )
    assert result.returncode == 1
    assert advice in result.stderr and len(result.stderr.splitlines()) == 1


def test_the_command_names_a_missing_library(tmp_path):
    (tmp_path / "PySide6.py").write_text("raise ImportError('libEGL.so.1: cannot open it')")
    result = subprocess.run(
        [sys.executable, "-m", "airfoilopt", "gui"],
        env=os.environ | {"PYTHONPATH": str(tmp_path)},
        capture_output=True,
        text=True,
    )
    assert result.returncode == 1
    assert "Qt cannot start: libEGL.so.1" in result.stderr and "Traceback" not in result.stderr
