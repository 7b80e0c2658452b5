import json
import os
import shutil
from pathlib import Path

import numpy as np
import pytest

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
pytest.importorskip("PySide6.QtWidgets", reason="needs Qt", exc_type=ImportError)

from PySide6.QtCore import QEvent, QMimeData, QPoint, QPointF, QSettings, Qt, QTimer, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent, QWheelEvent
from PySide6.QtWidgets import QAbstractButton, QApplication, QFileDialog, QLineEdit, QMenu

from airfoilopt.geometry.reading import database
from airfoilopt.running import run
from airfoilopt.study.loading import with_search
from gui.window import Window
from gui.worker import Worker, scheduler

# Generous, as a busy machine may run a child process many times slower.
PATIENCE_MS = 120_000


class User:
    """Works the real widgets with the mouse and the keys."""

    def __init__(self, qtbot, monkeypatch, window):
        self.qtbot, self.monkeypatch, self.window = qtbot, monkeypatch, window
        self.questions = []

    def wait_until(self, condition):
        self.qtbot.waitUntil(lambda: bool(condition()), timeout=PATIENCE_MS)

    def settle(self):
        workers = self.window.findChildren(Worker)
        self.wait_until(
            lambda: (
                self.window.form.complete
                and scheduler().idle
                and not any(worker.busy for worker in workers)
            )
        )

    def open(self, source):
        self.window.documents.open(str(source))
        self.settle()

    def press(self, button):
        assert button.isEnabled()
        self.qtbot.mouseClick(button, Qt.MouseButton.LeftButton)

    def type(self, field, text):
        field.selectAll()
        self.qtbot.keyClick(field, Qt.Key.Key_Delete)
        if (text := str(text)).isascii() and len(text) < 20:
            self.qtbot.keyClicks(field, text)
        else:
            field.insert(text)  # as by pasting: Qt cannot play keys beyond ASCII
        field.editingFinished.emit()  # as on leaving it: Return would accept a dialog

    def editor(self, *location):
        """The field, list or tick of the form that shows that value of the study."""
        cards = self.window.form.cards
        self.wait_until(lambda: self.window.form.complete)
        QApplication.processEvents()  # which shows one that is new
        (found,) = [widget for each in cards for widget in each.editors_at(location)]
        assert not found.isHidden()
        return found

    def enter(self, text, *location):
        """Key by key, and then Return."""
        field = self.editor(*location)
        field.setFocus()
        field.selectAll()
        self.qtbot.keyClick(field, Qt.Key.Key_Delete)
        self.qtbot.keyClicks(field, text)
        self.qtbot.keyClick(field, Qt.Key.Key_Return)

    def take(self, button, *titles):
        """An item of a button's menu, through its submenus."""
        menu = button.menu()
        menu.aboutToShow.emit()
        for title in titles:
            (action,) = [each for each in menu.actions() if each.text() == title]
            menu = QMenu.menuInAction(action)
        action.trigger()

    def activate(self):
        """Only an active window has shortcuts and a focus."""
        self.window.activateWindow()
        self.wait_until(self.window.isActiveWindow)

    def pick(self, box, key):
        assert box.findData(key) >= 0
        box.showPopup()
        for each in (Qt.Key.Key_Home, *[Qt.Key.Key_Down] * box.findData(key), Qt.Key.Key_Return):
            self.qtbot.keyClick(box.view(), each)

    def show_tab(self, tab):
        """One of the pictures above, or of the tabs below."""
        results = self.window.results
        tab = results.pictures.flow.pages.get(tab, tab)
        (tabs,) = [each for each in (results.pictures.tabs, results.tabs) if each.indexOf(tab) >= 0]
        title = tabs.tabBar().tabRect(tabs.indexOf(tab)).center()
        self.qtbot.mouseClick(tabs.tabBar(), Qt.MouseButton.LeftButton, pos=title)
        assert tabs.currentWidget() is tab
        self.settle()

    def add_reference(self, menu, name):
        menu.by_name.trigger()
        field = QApplication.activeModalWidget().findChild(QLineEdit)
        self.type(field, name)
        self.qtbot.keyClick(field, Qt.Key.Key_Return)
        self.settle()

    def pixel(self, plot, point):
        x, y = plot.axes.transData.transform(point) / plot.device_pixel_ratio
        return QPoint(round(x), round(plot.height() - y))

    def click_at(self, plot, point):
        self.qtbot.mouseClick(plot, Qt.MouseButton.LeftButton, pos=self.pixel(plot, point))

    def drag(self, plot, start, end):
        left = Qt.MouseButton.LeftButton
        self.qtbot.mousePress(plot, left, pos=self.pixel(plot, start))
        self.qtbot.mouseMove(plot, self.pixel(plot, end))
        self.qtbot.mouseRelease(plot, left, pos=self.pixel(plot, end))

    def turn_wheel(self, widget, at=None, notches=-1, keys=Qt.KeyboardModifier.NoModifier):
        """Return the event, which goes on to the page unless it is accepted."""
        at, turn = QPointF(at or widget.rect().center()), QPoint(0, 120 * notches)
        state = Qt.MouseButton.NoButton, keys, Qt.ScrollPhase.NoScrollPhase, False
        event = QWheelEvent(at, widget.mapToGlobal(at), QPoint(), turn, *state)
        QApplication.sendEvent(widget, event)
        return event

    def drop(self, path):
        """A file from another program, on the window."""
        files = QMimeData()
        files.setUrls([QUrl.fromLocalFile(Path(path).absolute())])
        how = Qt.DropAction.CopyAction, files, Qt.MouseButton.LeftButton, Qt.KeyboardModifier(0)
        for event in (QDragEnterEvent(QPoint(), *how), QDropEvent(QPointF(), *how)):
            QApplication.sendEvent(self.window, event)
        self.settle()

    def will_answer(self, answer):
        """Press that button in the next dialog, and not in one that is open already."""
        present = QApplication.activeModalWidget()

        def respond():
            dialog = QApplication.activeModalWidget()
            if not dialog or dialog is present or not dialog.isVisible():
                return
            for button in dialog.findChildren(QAbstractButton):
                if button.text().replace("&", "") == answer:
                    timer.stop()
                    self.questions.append(getattr(dialog, "text", str)())
                    button.click()
                    return

        timer = QTimer(self.window, interval=10)
        timer.timeout.connect(respond)
        timer.start()

    def will_choose_file(self, path):
        """The system's own file dialogs cannot be worked from a test."""
        self.monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(path), ""))

    def set_search(self, evaluations, solver="neuralfoil", algorithm="nsga2"):
        settings = {"solver": solver, "algorithm": algorithm, "evaluations": evaluations}
        self.window.documents.adopt(with_search(self.window.draft.study, **settings))

    def wait_for_the_end(self):
        self.wait_until(lambda: not self.window.searcher.running)
        self.settle()

    @staticmethod
    def plotted(plot, label):
        (line,) = [line for line in plot.axes.lines if line.get_label().startswith(label)]
        return line.get_xydata()


@pytest.fixture
def new_window(qtbot, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    windows = []

    def make():
        window = Window(QSettings(str(tmp_path / "settings.ini"), QSettings.Format.IniFormat))
        windows.append(window)
        window.resize(1366, 700)
        window.show()
        return window

    yield make
    for window in windows:
        window.shut_down()
        window.deleteLater()
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)


@pytest.fixture
def window(new_window):
    return new_window()


@pytest.fixture
def user(qtbot, monkeypatch, window):
    return User(qtbot, monkeypatch, window)


@pytest.fixture
def searches_know_only(tmp_path, monkeypatch):
    """Cuts the database down for the window's child processes, which find it by its package."""

    def cut_down(*names):
        package = tmp_path / "packages" / "aerosandbox"
        (folder := package / "geometry" / "airfoil" / "airfoil_database").mkdir(parents=True)
        (package / "__init__.py").touch()
        for name in names:
            shutil.copy(database.files()[name], folder)
        monkeypatch.setenv("PYTHONPATH", str(package.parent), prepend=os.pathsep)
        monkeypatch.setenv("AIRFOILOPT_CACHE", str(tmp_path / "cache"))

    return cut_down


@pytest.fixture
def wing_file(tmp_path):
    """An AVL file in cm, which it does not say: 2 m of span and 35 dm²."""
    sections = [(0, 0, 20, 0, 3410), (1, 50, 20, 0, 3410), (5, 100, 10, -1, 3410)]
    lines = ["Trainer", "0", "0 0 0", "3500 18 200", "5 0 0", "SURFACE", "Wing", "8 1 12 -2"]
    lines += ["YDUPLICATE", "0"]
    for x, y, chord, twist, naca in sections:
        lines += ["SECTION", f"{x} {y} 0 {chord} {twist}", "NACA", str(naca)]
    (path := tmp_path / "trainer.avl").write_text("\n".join(lines) + "\n")
    return path


@pytest.fixture(scope="session")
def quick_run():
    def make(folder, study="glider", evaluations=150, seed=1, recommend=False):
        settings = {"solver": "neuralfoil", "algorithm": "nsga2", "seed": seed}
        return run(
            study, out=folder, evaluations=evaluations, recommend=recommend, **settings
        ).folder

    return make


@pytest.fixture(scope="session")
def finished_original(quick_run, tmp_path_factory):
    return quick_run(tmp_path_factory.mktemp("runs") / "glider", recommend=True)


@pytest.fixture
def finished(finished_original, tmp_path):
    """The folder of a short NeuralFoil run of the glider."""
    return Path(shutil.copytree(finished_original, tmp_path / "finished ö"))


class Journal:
    """A run's record, read without the program's own reader."""

    def __init__(self, folder):
        lines = (folder / "journal.jsonl").read_text().splitlines()
        self.entries = {e["id"]: e for e in map(json.loads, lines) if "id" in e}
        self.start = json.loads((folder / "run.json").read_text())["start"]
        self.feasible = sorted(id for id, e in self.entries.items() if e["violation"] == 0)
        values = self.objectives(self.feasible)
        beaten = [((values <= v).all(axis=1) & (values < v).any(axis=1)).any() for v in values]
        self.front = [id for id, lost in zip(self.feasible, beaten, strict=True) if not lost]

    def objectives(self, ids):
        return np.array([self.entries[id]["objectives"] for id in ids])

    def points(self, id):
        """The rows of all sweeps of a design, or of the start for 0."""
        (scenarios,) = (self.entries[id] if id else self.start)["polars"].values()
        (sweeps,) = scenarios.values()
        return [row for rows in sweeps.values() for row in rows]

    def glide_and_sink(self, ids):
        """Of the glider, from the drags and the lifts of its two conditions."""
        return np.array([[0.63 / p[0][2], p[1][2] / 1.05**1.5] for p in map(self.points, ids)])


@pytest.fixture
def journal():
    return Journal
