"""How quickly the window answers: to a long study, during three runs, and after them.

    python benchmarks/window_response.py [--seconds S] [--only large|flapped|wing|drag] [--wing DIR]

The window starts each search itself, and stops it after that many seconds. The large run is NSGA-II
on NeuralFoil, which fills the journal far faster than XFOIL and so gives the window more to do. The
flapped one is `slope-racer` as it comes, and the wing is `model-wing`; --wing opens a copy of a
wing's run instead. The target is 100 ms, both for the longest stall of the event loop and from a
selection to its picture. The drags are on a wing's run, while XFOIL checks an edit and rates a
reference; each is timed from the mouse's move to the picture of the new section. Without a display,
Qt draws off screen.
"""

import argparse
import os
import shutil
import statistics
import sys
import tempfile
import time
from contextlib import contextmanager
from functools import partial
from itertools import cycle
from pathlib import Path

from PySide6.QtCore import QEvent, QEventLoop, QPoint, QSettings, Qt, QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from airfoilopt.output.plots.front import overview
from airfoilopt.output.plots.style import picture
from airfoilopt.running import run as search
from airfoilopt.study.loading import study_from
from gui.application import keep_responsive
from gui.window import Window
from gui.worker import Worker, scheduler

TICK_MS = 2
MS_BETWEEN_ACTIONS = 300
LARGE_RUN = 50_000  # designs
MOVES, PIXELS_PER_MOVE = 12, 2  # of a drag


class Stopwatch:
    """Milliseconds by the clock, and of the `work` of this thread or of all.

    No other program adds to the work.
    """

    def __init__(self, work=time.thread_time):
        self._work = work
        self.laps = []
        self.doing = ""
        self.restart()

    def restart(self):
        self._began = time.perf_counter(), self._work()

    def lap(self):
        wall, own = time.perf_counter() - self._began[0], self._work() - self._began[1]
        self.laps.append((1e3 * wall, 1e3 * own, self.doing))
        self.restart()

    def __str__(self):
        wall = [lap[0] for lap in self.laps]
        _, own, doing = max(self.laps, key=lambda lap: lap[1])
        return (
            f"longest {max(wall):.0f} ms, median {statistics.median(wall):.0f} ms, "
            f"{sum(each > 100 for each in wall)} of {len(wall):,} over 100 ms; "
            f"median work {statistics.median(lap[1] for lap in self.laps):.0f} ms, "
            f"most {own:.0f} ms{f', after {doing}' * bool(doing)}"
        )


def wait_until(condition, stalls=None):
    loop, timer = QEventLoop(), QTimer(interval=TICK_MS, timerType=Qt.TimerType.PreciseTimer)
    if stalls:
        stalls.restart()
        timer.timeout.connect(stalls.lap)
    timer.timeout.connect(lambda: condition() and loop.quit())
    timer.start()
    loop.exec()
    timer.stop()


class Designer:
    """Does one thing after another, and times the window meanwhile."""

    def __init__(self, window):
        self.window, self.results, self.shown = window, window.results, window.shown
        self._places = cycle([0.1, 0.9, 0.3, 0.7, 0.5])

    def work(self, title, begin, actions, is_done):
        """`is_done` is told how many actions there have been."""
        stalls, self._selections, self._pictures = Stopwatch(), Stopwatch(), {}
        done, actions = [], cycle(actions)

        def act():
            if self.shown.run and not self._pictures and not is_done(len(done)):
                stalls.doing, action = next(actions)
                done.append(action())

        def finished():
            self._note_if_shown()
            return is_done(len(done)) and scheduler().idle

        timer = QTimer(interval=MS_BETWEEN_ACTIONS)
        timer.timeout.connect(act)
        timer.start()
        QTimer.singleShot(0, begin)
        wait_until(finished, stalls)
        timer.stop()
        if self.window.notice.property("error"):
            sys.exit("\n".join(self.window.notice.messages))
        print(f"{title}\n  event loop: {stalls}", flush=True)
        if self._selections.laps:
            print(f"  selection:  {self._selections}", flush=True)

    def selecting(self):
        return [("a selection", self._select)]

    def touring(self):
        """Through every tab and every polar plot, with a selection in each."""
        window, pane = self.window, self.window.polars.panes[1]
        stops = [
            (tabs.tabText(n), partial(tabs.setCurrentIndex, n))
            for tabs in (self.results.tabs, self.results.pictures.tabs)
            for n in [*range(1, tabs.count()), 0]
        ]
        stops.append(("Polars", partial(window.show_page, window.polars)))
        for n in range(1, pane.tabs.count()):
            stops.append((pane.tabs.tabText(n), partial(pane.tabs.setCurrentIndex, n)))
        stops.append(("Results", partial(window.show_page, self.results)))
        return [
            each
            for name, stop in stops
            for each in [
                (f"opening {name}", stop),
                (f"a selection in {name}", self._select),
                *[(f"another place in {name}", self._move_along)] * bool(window.draft.study.wing),
            ]
        ]

    def deciding(self):
        editor, export = self.results.editor, self.window.outputs
        slide = partial(QTest.keyClick, editor.sizes["camber"].slider, Qt.Key.Key_PageUp)
        return [
            ("adding a reference", partial(self.shown.references.add, "e603")),
            ("adding a reference", partial(self.shown.references.add, "fx61147")),
            ("pinning", self.shown.toggle_pin),
            ("opening Edit", partial(self.results.tabs.setCurrentWidget, editor)),
            *[("an edit", slide)] * 4,
            ("opening Export", export.export),
            ("closing Export", export.dialog.reject),
            ("the dark look", partial(self.window.set_theme, "dark")),
            ("the light look", partial(self.window.set_theme, "light")),
            ("opening the ranking", self.results.ranking.click),
            *self.touring(),
        ]

    def _move_along(self):
        self.shown.select_place(next(self._places))

    def _select(self):
        ids = [0, *self.shown.snapshot.front_ids.tolist()]
        id = ids[int(next(self._places) * len(ids))]
        plots = [self.results.front.plot, self.results.shapes.plot]
        if id != self.shown.selected and all(p.isVisible() and not p.empty for p in plots):
            self._selections.restart()
            self._pictures = {plot: plot.pictures_made for plot in plots}
        self.shown.select(id)
        self._note_if_shown()

    def _note_if_shown(self):
        if self._pictures and all(p.pictures_made > count for p, count in self._pictures.items()):
            QApplication.sendPostedEvents(None, QEvent.Type.UpdateRequest)  # paints
            self._selections.lap()
            self._pictures = {}


@contextmanager
def window_on(study, settings):
    with tempfile.TemporaryDirectory() as scratch:
        window = Window(QSettings(str(Path(scratch, "settings.ini")), QSettings.Format.IniFormat))
        window.resize(1920, 1040)
        window.show()
        keep_responsive()
        try:
            if isinstance(study, Path):
                study = str(shutil.copytree(study, Path(scratch, study.name)))
            window.documents.open(study)
            wait_until(lambda: not any(worker.busy for worker in window.findChildren(Worker)))
            window.draft.edit({("search", key): value for key, value in settings.items()})
            window.form.search.runs.setText(scratch)
            wait_until(lambda: scheduler().idle and window.form.complete)
            yield window
        finally:
            window.shut_down()


def search_is_over(window, seconds):
    """A condition that stops the search once it has had that long."""
    until = time.monotonic() + seconds

    def is_over(_):
        if time.monotonic() > until and window.shown.run:
            window.searcher.stop()
        return window.notice.property("error") or (window.shown.run and not window.searcher.running)

    return is_over


def large_run(window, seconds):
    designer, shown = Designer(window), window.shown
    title = f"During a run of up to {LARGE_RUN:,} designs"
    designer.work(title, window.start, designer.selecting(), search_is_over(window, seconds))
    began, count = time.perf_counter(), shown.run.evaluations
    picture(overview(shown.run))
    print(f"  plain matplotlib draws its {count:,} in {time.perf_counter() - began:.2f} s")

    folder, began, opened = shown.folder, time.perf_counter(), []
    window.draft.undo()  # or opening would ask to save the study
    shown.show(None)
    shown.replaced.connect(lambda: opened.append(time.perf_counter() - began))
    reopen = partial(window.documents.open, str(folder))
    designer.work("Opening it again", reopen, designer.selecting(), lambda count: count >= 10)
    print(f"  open after {opened[0]:.1f} s")


def toured_run(window, seconds):
    designer, title = Designer(window), f"{window.draft.study.name}, on every page"
    tour = designer.touring()
    if window.shown.run:
        designer.work(title, lambda: None, tour, lambda count: count >= len(tour))
    else:
        designer.work(f"{title} as it runs", window.start, tour, search_is_over(window, seconds))
    run, actions = window.shown.run, designer.deciding()
    print(f"  {run.evaluations} designs by {run.solver}, {len(run.front)} on the front")
    title, back = "Comparing, editing and ranking", partial(window.show_page, window.results)
    designer.work(title, back, actions, lambda count: count >= len(actions))


def drag(window, title, plot, point):
    """Pull a curve upwards from that point, and wait for its picture and then for its figures."""
    shown, left, section = (
        window.shown,
        Qt.MouseButton.LeftButton,
        window.results.pictures.flow.section,
    )
    x, y = plot.axes.transData.transform(point) / plot.device_pixel_ratio
    pixel, stalls = QPoint(x, plot.height() - y), Stopwatch()
    answers, figures = Stopwatch(time.process_time), Stopwatch(time.process_time)
    stalls.doing = "a move"
    QTest.mousePress(plot, left, pos=pixel)
    pixel -= QPoint(0, 4)  # less is a click
    for _ in range(MOVES):
        pixel -= QPoint(0, PIXELS_PER_MOVE)
        before = shown.edited, section.pictures_made
        answers.restart()
        figures.restart()
        QTimer.singleShot(0, partial(QTest.mouseMove, plot, pixel))
        wait_until(
            lambda b=before: shown.edited is not b[0] and section.pictures_made > b[1], stalls
        )
        QApplication.sendPostedEvents(None, QEvent.Type.UpdateRequest)  # paints
        answers.lap()
    QTest.mouseRelease(plot, left, pos=pixel)
    wait_until(lambda: shown.edited_ratings and scheduler().idle, stalls)
    figures.lap()
    print(f"{title}\n  event loop: {stalls}\n  the section follows: {answers}")
    print("  the flight follows after {:.0f} ms, with {:.0f} ms of work".format(*figures.laps[0]))


def dragged_wing(window):
    designer, shown, results = Designer(window), window.shown, window.results
    flow, editor = results.pictures.flow, results.editor
    comparing = [
        ("opening Edit", partial(results.tabs.setCurrentWidget, editor)),
        ("adding a reference", partial(shown.references.add, "e387")),
        ("pinning", shown.toggle_pin),
        ("an edit", partial(QTest.keyClick, editor.sizes["camber"].slider, Qt.Key.Key_PageUp)),
        (
            "opening Pressure",
            partial(results.pictures.tabs.setCurrentWidget, flow.pages[flow.pressure]),
        ),
    ]
    designer.work("Comparing", lambda: None, comparing, lambda count: count >= len(comparing))
    wait_until(lambda: shown.edit)
    keep = partial(shown.kept.keep, "more camber", shown.edit)
    designer.work("Keeping the edit", lambda: None, [("keeping it", keep)], lambda count: count)
    for title, plot in (("pressures", flow.pressure), ("outline", flow.section)):
        wait_until(editor.check.isEnabled)
        editor.check.click()
        wait_until(lambda: flow.curves and flow.curves[0][0].label.startswith("edited"))
        wait_until(lambda: scheduler().idle)
        curve = flow.curves[0][1].pressure if plot is flow.pressure else shown.edited.points
        drag(window, f"Dragging the {title} while XFOIL checks", plot, curve[len(curve) // 4])


def long_study(window):
    conditions = [{"name": f"c{n}", "cl": 0.2 + n / 40, "reynolds": 1e6} for n in range(30)]
    goal = {"goal": "targets", "conditions": [each["name"] for each in conditions]}
    objectives = [goal | {"targets": [{"cd": 0.01}] * len(conditions)}]
    shape = {"kind": "cst", "start": "e387"}
    study = study_from({"shape": shape, "conditions": conditions, "objectives": objectives})
    title, load = (
        f"Opening a study of {len(conditions)} conditions",
        partial(window.documents.adopt, study),
    )
    Designer(window).work(
        title, load, [], lambda _: window.draft.study == study and window.form.complete
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--seconds", type=float, default=55, help="for each run")
    parser.add_argument("--only", choices=["large", "flapped", "wing", "drag"])
    parser.add_argument("--wing", type=Path, help="the folder of a wing's run")
    parser.add_argument("--study", default="slope-racer", help="of the flapped run")
    parser.add_argument("--solver", default="auto", help="of the flapped run and the wing's")
    options = parser.parse_args()
    if sys.platform == "linux" and not (os.getenv("DISPLAY") or os.getenv("WAYLAND_DISPLAY")):
        os.environ["QT_QPA_PLATFORM"] = "offscreen"
    application = QApplication([])
    if not options.only:
        with window_on("glider", {}) as window:
            long_study(window)
    if options.only in (None, "large"):
        large = {"solver": "neuralfoil", "algorithm": "nsga2", "evaluations": LARGE_RUN}
        with window_on("glider", large) as window:
            large_run(window, options.seconds)
    if options.only in (None, "flapped"):
        with window_on(options.study, {"solver": options.solver}) as window:
            toured_run(window, options.seconds)
    if options.only in (None, "wing"):
        with window_on(options.wing or "model-wing", {"solver": options.solver}) as window:
            toured_run(window, options.seconds)
    if options.only in (None, "drag"):
        with tempfile.TemporaryDirectory() as scratch:
            quick = {"evaluations": 2, "algorithm": "nsga2", "solver": options.solver}
            folder = options.wing or search("model-wing", out=Path(scratch, "wing"), **quick).folder
            with window_on(folder, {}) as window:
                dragged_wing(window)
    print(f"At 1920 x 1040, on Qt's {application.platformName()} platform.")


if __name__ == "__main__":
    main()
