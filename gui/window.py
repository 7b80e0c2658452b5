"""The window holds the pages, and above them its menus and the search's controls."""

import importlib.metadata
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from PySide6.QtCore import QByteArray, QSettings, QSize, qVersion
from PySide6.QtGui import (
    QAction,
    QActionGroup,
    QCloseEvent,
    QDragEnterEvent,
    QDropEvent,
    QGuiApplication,
    QIcon,
    QKeySequence,
)
from PySide6.QtWidgets import (
    QInputDialog,
    QMainWindow,
    QMenu,
    QMessageBox,
    QSplitter,
    QStackedWidget,
    QTabBar,
    QWidget,
)

from airfoilopt.geometry.airfoil import Airfoil
from airfoilopt.geometry.wing import Wing
from airfoilopt.output.words import sentence
from airfoilopt.problem.evaluation import START_ID
from airfoilopt.study.editing import start_changes, wing_table
from airfoilopt.study.forms import changed_tables
from airfoilopt.study.loading import built_in_study
from airfoilopt.study.model import MAX_EVALUATIONS
from airfoilopt.study.wing import WingTable
from airfoilopt.text import one_line
from gui import theme
from gui.documents import Documents, Opened
from gui.draft import Draft
from gui.export import Outputs
from gui.home import HomePage
from gui.polars.page import PolarPage
from gui.results.page import ResultsPage
from gui.searching import Searcher, SearchStatus
from gui.shown_run import ShownRun
from gui.study.page import StudyPage
from gui.widgets.basics import Menu, MenuItem, WheelGuard, action_button, label, menu_text
from gui.widgets.database_browser import DatabaseBrowser
from gui.widgets.field import History
from gui.widgets.layout import Stretch, column, panel, retain_size, row
from gui.widgets.messages import Notice, ask
from gui.widgets.plot import Plot, reset_views
from gui.wings import WingsPage
from gui.worker import USER_ERRORS, Worker, scheduler

_FIRST_SIZE = QSize(1600, 960)
_MILLISECONDS_OF_NEWS = 15_000
_GUIDE = """<h3>From a glider to an airfoil</h3><ol>
<li>On <b>Home</b>, give your glider's mass, with its span and area or its wing's file; or
choose a built-in study.</li>
<li>On <b>Study</b>, look over the goals and the limits, and press <b>Start</b>.</li>
<li>On <b>Results</b>, each blue dot is a design that no other beats in everything. The recommended
one is selected. Click another, or use the arrow keys, and read its verdict.</li>
<li>Look at its <b>Polars</b>, and press <b>Export</b>.</li></ol>
<p>In every plot the wheel zooms, dragging pans, a double click resets the view, and a right click
saves the picture. On Study the wheel scrolls, and zooms with Ctrl.</p>"""


class Window(QMainWindow):
    def __init__(self, settings: QSettings) -> None:
        super().__init__()
        self.settings = settings
        self.theme_choice = str(settings.value("theme", "system"))
        theme.choose(self.theme_choice)
        self.setWindowIcon(QIcon(theme.ICON))
        self.setAcceptDrops(True)
        self._study_is_for_the_airfoil = False
        self.notice, self.draft = Notice(), Draft(self)
        self.shown = ShownRun(self.draft)
        self.searcher = Searcher(self, self.shown)
        self.form, self.results = StudyPage(self.draft, self.shown), ResultsPage(self.shown)
        self.status = SearchStatus(self.form, self.searcher)
        self.outputs = Outputs(self, self.shown, self.draft, settings)
        self.documents = Documents(self, self.form, self.searcher, self.outputs, settings)
        self.home = HomePage(self.documents)
        self.polars = PolarPage(self.draft, self.shown, self.results.compare_menu)
        self.wings = WingsPage(self.draft, self.shown, self.documents)
        self.page_tabs = QTabBar(drawBase=False, expanding=False, usesScrollButtons=False)
        self.page_tabs.setObjectName("pages")
        self._pages = QStackedWidget()
        pages = self.home, self.form, self.results, self.polars, self.wings
        for title, page in zip(("Home", "Study", "Results", "Polars", "Wings"), pages, strict=True):
            self.page_tabs.addTab(title)
            self._pages.addWidget(page)
        self.menus = Menus(self)
        top = self._lay_out()
        for bar in self.findChildren(QTabBar):
            WheelGuard(bar)
        self._parts = [self.outputs.dialog, *pages, self.statusBar(), top]
        for part in self._parts:
            theme.apply_style_sheet(part)
        self._restore_layout()
        self._connect()
        self.refresh_controls()
        self.home.setFocus()

    def start(self) -> None:
        ready = self.form.finished_study()
        if ready and not (self._settle_the_start() and self.documents.may_lose_edit()):
            return
        if not (study := self.draft.study):
            self.show_page(self.form)
            return
        self.notice.clear()
        try:
            study = study.read_from(*filter(None, [self.documents.path]))
            self.searcher.start(study, self.form.search.runs_folder)
        except USER_ERRORS as error:
            self.notice.error(str(error))
        else:
            self.documents.has_other_run = False
            self.show_page(self.results)
            self.results.front.plot.setFocus()

    def resume(self) -> None:
        run, study = self.shown.run, self.form.finished_study()
        assert run
        stated = run.header.stated
        changes = changed_tables(stated, study) if study else []
        total = None
        if study and study.search.evaluations != stated.search.evaluations:
            if study.budget > run.evaluations:
                total = study.budget
            elif not run.finished and "search" not in changes:
                changes.append("search")
        if (changes or not study) and not self._goes_on_without(changes):
            return
        if run.finished:
            why = "had a good design after" if run.ended_early else "has used its budget of"
            total, confirmed = QInputDialog.getInt(
                self,
                "Continue",
                f"The run {why} {run.budget:,} designs. Go on to a total of:",
                total or min(2 * run.budget, MAX_EVALUATIONS),
                run.evaluations + 1,
                MAX_EVALUATIONS,
                100,
            )
            if not confirmed:
                return
        self.notice.clear()
        self.searcher.resume(total, study.search.workers if study else None)
        self.show_page(self.results)

    def open_airfoil(self, source: str | Airfoil) -> None:
        """Show the airfoil of a file, a NACA designation or a database name, with no run."""
        if self.documents.may_leave_run("Stop and open"):
            self.searcher.command.stop_and_wait()
            self.notice.clear()
            if self.shown.open_airfoil(source):
                self.show_page(self.results)

    def verify(self) -> None:
        self.show_page(self.results)
        self.results.tabs.setCurrentWidget(self.results.verdict)
        self.results.verdict.verify()

    def show_page(self, page: QWidget) -> None:
        self.page_tabs.setCurrentIndex(self._pages.indexOf(page))

    def tell(self, news: str) -> None:
        self.statusBar().showMessage(one_line(news), _MILLISECONDS_OF_NEWS)

    def set_theme(self, choice: str) -> None:
        self.theme_choice = choice
        self.settings.setValue("theme", choice)
        theme.choose(choice)
        for part in sorted(self._parts, key=QWidget.isVisible):  # those in view go to the front
            scheduler().call_soon(partial(theme.apply_style_sheet, part))
        self.shown.comparison_changed.emit()  # as the tables' cells hold the look's colours
        self.wings.refresh()
        for plot in self.findChildren(Plot):
            plot.refresh()

    def refresh_controls(self) -> None:
        shown, menus, running = self.shown, self.menus, self.searcher.running
        run, study, page = shown.run, self.draft.study, self._pages.currentWidget()
        idle = not running and not shown.being_written
        of_the_form = page in (self.home, self.form)
        unrated = shown.airfoil and not (shown.study or of_the_form)
        ready = study is not None and page is not self.home and not unrated
        if of_the_form and self.documents.has_other_run:
            run = None
        menus.start.setEnabled(ready and not running)
        editor = self.results.editing
        self.history: History[Any] = editor.history if page is self.results else self.draft
        has_steps = bool(editor.base) if page is self.results else page is not self.home
        menus.undo.setEnabled(has_steps and bool(self.history.past))
        menus.redo.setEnabled(has_steps and bool(self.history.undone))
        menus.stop.setEnabled(running and not self.searcher.command.stopping)
        menus.resume.setEnabled(run is not None and idle and run.evaluations < MAX_EVALUATIONS)
        menus.verify.setEnabled(bool(run and run.front))
        menus.report.setEnabled(run is not None and not self.outputs.reporter.running)
        menus.export.setEnabled(bool(run or shown.airfoil or (study and study.wing)))
        self.status.refresh(of_the_form=of_the_form)
        self._controls.setVisible(running or page is not self.home)
        subject = "Airfoil" if shown.airfoil else "Results"
        self.page_tabs.setTabText(self._pages.indexOf(self.results), subject)
        self._place.setText(f"Run: {one_line(str(shown.folder))} " if run else "")
        name, path = self.draft.at("name") or "", self.documents.path
        if run and page is self.results:
            name, path = run.study.name, run.folder
        title = one_line(f"{name} ({path.name})" if path else name).replace("[*]", "")
        self.setWindowTitle(f"{title}[*] – airfoilopt")
        self.setWindowModified(self.documents.modified)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(each.isLocalFile() for each in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        """Open the first file later, or a question would block the program that it came from."""
        path = next(x.toLocalFile() for x in event.mimeData().urls() if x.isLocalFile())
        event.acceptProposedAction()
        scheduler().call_soon(partial(self.documents.open, path))

    def closeEvent(self, event: QCloseEvent) -> None:
        if self.documents.may_leave_run("Stop and quit") and self.documents.may_discard():
            self.shut_down()
        else:
            event.ignore()

    def shut_down(self) -> None:
        """Save the layout, and leave no process or thread behind."""
        self._save_layout()
        self.hide()
        for command in (self.searcher.command, self.outputs.reporter):
            command.stop_and_wait()
        self.shown.solvers.close()
        for worker in self.findChildren(Worker):
            worker.close()
        scheduler().queue.clear()

    def _settle_the_start(self) -> bool:
        """Make an open airfoil the start, and return False if the user cancels.

        The Study page shows another start, so there the user is asked which is meant.
        """
        lone = self.shown.airfoil
        if not lone or self.draft.starts_from(shape := self.shown.edited or lone):
            return True
        name = one_line(lone.name) + " as edited" * (shape is not lone)
        answer: str | None = (from_it := menu_text(f"Start from {name}"))
        if self._pages.currentWidget() is self.form:
            question = f"You have {name} open, but the study has another start."
            answer = ask(self, question, from_it, "Keep the study's start")
        if answer == from_it:
            self._start_from(shape)
        return answer is not None

    def _goes_on_without(self, changes: list[str]) -> bool:
        """Ask whether to continue without the form's changes, or else to start a run with them.

        changes: the tables that differ; none if the form's study is wrong.
        """
        design, unchanged = self.shown.design(self.shown.selected), "Continue unchanged"
        question = "A run keeps the study that it began with, so Continue cannot use the form"
        if not changes:
            return ask(self, f"{question}, which needs correcting.", unchanged) is not None
        question += f"'s changes to: {', '.join(changes)}."
        if from_design := design.id != START_ID and not design.failure:
            question += (
                f" A new run can use them. If it starts from the selected design {design.id}, "
                "its gains and its default limits are measured against that design."
            )
        anew = f"New run from design {design.id}"
        answer = ask(self, question, *[anew] * from_design, "New run", unchanged)
        if answer == anew:
            self._start_from(design.wing or design.airfoil)
        if answer and answer != unchanged:
            self.start()
        return answer == unchanged

    def _lay_out(self) -> QWidget:
        """Fill the window, and return the strip above the pages."""
        menus = self.menus
        self.start_button = action_button("Start", menus.start, "Search in a new run", "primary")
        self.stop_button = action_button("Stop", menus.stop, "Nothing is lost")
        self.continue_button = action_button("Continue", menus.resume, "Go on with this run")
        self.export_button = action_button(
            "Export…", menus.export, "Write coordinates, ribs or a wing's folder"
        )
        search = self.start_button, self.stop_button, self.continue_button
        self._controls = panel(row(18, *search, 14, Stretch(self.status), 14, self.export_button))
        retain_size(self._controls)
        top = panel(column(row(self.page_tabs, Stretch(self._controls)), self.notice))
        self.setCentralWidget(panel(column(top, Stretch(self._pages), margins=(10, 2, 10, 0))))
        self._place = label(role="muted")
        self._place.setMinimumWidth(1)
        self.statusBar().addPermanentWidget(self._place)
        return top

    def _connect(self) -> None:
        shown, messages = self.shown, self.shown.messages
        self.documents.opened.connect(self._show_opened)
        self.home.airfoil.chosen.connect(self.open_airfoil)
        self.form.naming.airfoil_asked.connect(self.open_airfoil)
        self.results.start_asked.connect(self._start_from_the_view)
        self.results.study_asked.connect(self._rate_on)
        self.documents.airfoil_named.connect(self.open_airfoil)
        for each in (shown.replaced, self.draft.changed, self._pages.currentChanged):
            each.connect(self._rate_the_airfoil)
        self.documents.wing_read.connect(self._take_wing)
        self.form.wing.file_wanted.connect(self.documents.choose_wing)
        messages.failed.connect(self.notice.error)
        messages.failed.connect(self.statusBar().clearMessage)
        messages.warned.connect(self.notice.warn)
        messages.told.connect(self.tell)
        self.draft.told.connect(self.tell)
        shown.start_asked.connect(self._start_from)
        self.page_tabs.currentChanged.connect(self._pages.setCurrentIndex)
        for plot in self.findChildren(Plot):
            plot.save_asked.connect(self.outputs.save_plot)
        QGuiApplication.styleHints().colorSchemeChanged.connect(self._follow_system)
        for signal in (
            self._pages.currentChanged,
            self.form.changed,
            self.documents.changed,
            self.outputs.reporter.stateChanged,
            self.searcher.changed,
            shown.advanced,
            shown.comparison_changed,
        ):
            signal.connect(self.refresh_controls)
        self.results.editing.changed.connect(lambda: scheduler().call_soon(self.refresh_controls))

    def _show_opened(self, opened: Opened) -> None:
        self.statusBar().clearMessage()
        self.notice.say([sentence(each) for each in opened.warnings])
        for page in (self.form, self.polars):
            reset_views(page)
        if opened.snapshot or (self._study_is_for_the_airfoil and self.shown.airfoil):
            self.show_page(self.results)
        else:
            self.show_page(self.form)
            self.start_button.setFocus()
        self._study_is_for_the_airfoil = False
        if opened.start:
            self.start()

    def _take_wing(self, wing: WingTable) -> None:
        """Give the wing to the study or the comparison in view, or else to the form on Home."""
        self.notice.say([sentence(each) for each in wing.warnings])
        if self._pages.currentWidget() is self.form:
            self.draft.edit({("wing",): wing_table(wing)})
        elif self._pages.currentWidget() is self.wings:
            self.wings.add_file(wing)
        else:
            self.show_page(self.home)
            self.home.own.take_wing(wing)

    def _start_from_the_view(self) -> None:
        """Make a study like the one in view, which starts from the edit or else the selection."""
        shown = self.shown
        first = [*shown.compared_edit(), *shown.compared()][0]
        if not shown.run or self.documents.return_to(shown.run):
            self._start_from(first.wing or first.airfoil)

    def _rate_on(self, built_in: str) -> None:
        """Rate the airfoil on a built-in study, or else on the glider that Home will make."""
        self._study_is_for_the_airfoil = True
        if built_in:
            self.documents.adopt(built_in_study(built_in))
            self._study_is_for_the_airfoil = False
        else:
            self.show_page(self.home)
            self.home.setFocus()

    def _start_from(self, design: Airfoil | Wing) -> None:
        if study := self.draft.study or self.shown.study:
            self.draft.edit(start_changes(study, design))
            if isinstance(design, Wing) and self.draft.study:
                self.tell("The study's wing has these sections now. Start searches from them.")
        self.show_page(self.form)

    def _rate_the_airfoil(self) -> None:
        """Rate a lone airfoil on a study that the user chose, but not at each key typed in it."""
        in_view = self._pages.currentWidget() in (self.results, self.polars)
        if self.draft.study and in_view and (self.documents.chosen or self.shown.study):
            self.shown.rate_on(self.draft.study)

    def _follow_system(self) -> None:
        self.set_theme(self.theme_choice)

    def _save_layout(self) -> None:
        self.settings.setValue("geometry", self.saveGeometry())
        self.settings.setValue("stretch", int(self.results.shapes.stretch.isChecked()))
        for splitter in self.findChildren(QSplitter):
            self.settings.setValue(f"splitters/{splitter.objectName()}", splitter.saveState())

    def _restore_layout(self) -> None:
        def stored(key: str) -> QByteArray:
            value = self.settings.value(key)
            return value if isinstance(value, QByteArray) else QByteArray()

        if not self.restoreGeometry(stored("geometry")):
            self.resize(_FIRST_SIZE.boundedTo(self.screen().availableSize() - QSize(0, 30)))
        self.results.shapes.stretch.setChecked(str(self.settings.value("stretch")) == "1")
        for splitter in self.findChildren(QSplitter):
            splitter.restoreState(stored(f"splitters/{splitter.objectName()}"))


class Menus:
    """Keeps the actions that are not always possible, for the window to enable."""

    def __init__(self, window: Window) -> None:
        self._window = window
        self._file_menu()
        menu = window.menuBar().addMenu("&Edit")
        self.undo = _add(menu, "&Undo", lambda: window.history.undo(), "Ctrl+Z")
        self.redo = _add(menu, "&Redo", lambda: window.history.redo(), "Ctrl+Y", "Ctrl+Shift+Z")
        menu = window.menuBar().addMenu("&Search")
        self.start = _add(menu, "&Start", window.start, "F5")
        self.stop = _add(menu, "S&top", window.searcher.stop, "Shift+F5")
        self.resume = _add(menu, "&Continue", window.resume, "F6")
        menu.addSeparator()
        self.verify = _add(menu, "&Verify the front", window.verify)
        window.menuBar().addMenu(window.results.compare_menu)
        self._view_menu()
        menu = window.menuBar().addMenu("&Help")
        _add(menu, "&Quick guide", lambda: QMessageBox.about(window, "Quick guide", _GUIDE), "F1")
        _add(menu, "&About airfoilopt", self._about)

    def _file_menu(self) -> None:
        window, documents, outputs = self._window, self._window.documents, self._window.outputs
        menu = window.menuBar().addMenu("&File")
        _add(menu, "&New study", partial(self._window.show_page, self._window.home), "Ctrl+N")
        _add(menu, "&Open…", documents.choose_study, "Ctrl+O")
        _add(menu, "Open &run…", documents.choose_run, "Ctrl+Shift+O")
        _add(menu, "Open w&ing…", documents.choose_wing)
        browse = partial(DatabaseBrowser, window.form, window.open_airfoil)
        _add(menu, "&Browse the database…", browse)
        menu.addMenu(Menu(menu, "Open re&cent", self._recent, "Nothing yet"))
        menu.addSeparator()
        self.save = _add(menu, "&Save study", documents.save, "Ctrl+S")
        _add(menu, "Save study &as…", documents.save_as, "Ctrl+Shift+S")
        menu.addSeparator()
        self.export = _add(menu, "&Export…", outputs.export, "Ctrl+E")
        self.plots = Menu(menu, "Save &plot", self._plots, "None is in view")
        menu.addMenu(self.plots)
        self.report = _add(menu, "&Write report…", outputs.report)
        menu.addSeparator()
        _add(menu, "&Quit", self._window.close, "Ctrl+Q")

    def _view_menu(self) -> None:
        window, pages = self._window, self._window.page_tabs
        menu = window.menuBar().addMenu("&View")
        for index in range(1, pages.count()):
            show = partial(pages.setCurrentIndex, index)
            _add(menu, f"&{pages.tabText(index)}", show, f"Ctrl+{index}")
        menu.addSeparator()
        _add(menu, "Reset the plots' &views", partial(reset_views, window), "Ctrl+0")
        _add(menu, "Stretch the shapes' &height", window.results.shapes.stretch.click)
        menu.addSeparator()
        self.themes = QActionGroup(window)
        for name in theme.CHOICES:
            title = "As the system" if name == "system" else name.capitalize()
            action = self.themes.addAction(_add(menu, title, partial(window.set_theme, name)))
            action.setCheckable(True)
            action.setChecked(name == window.theme_choice)

    def _recent(self) -> Iterator[MenuItem]:
        for path in self._window.documents.recent:
            yield MenuItem(path, partial(self._window.documents.open, path))

    def _plots(self) -> Iterator[MenuItem]:
        for plot in self._window.findChildren(Plot):
            if plot.isVisible() and not plot.empty:
                yield MenuItem(f"{plot.title}…", partial(self._window.outputs.save_plot, plot))

    def _about(self) -> None:
        QMessageBox.about(
            self._window,
            "About airfoilopt",
            f"<h3>airfoilopt {importlib.metadata.version('airfoilopt')}</h3>"
            "<p>Multi-objective airfoil design, under the MIT licence.</p>"
            f"<p>It uses XFOIL (GPL), NeuralFoil (MIT) and Qt {qVersion()} (LGPL).</p>",
        )


def _add(menu: QMenu, text: str, do: Callable[[], object], *keys: str) -> QAction:
    action = menu.addAction(text)
    action.setShortcuts([QKeySequence(each) for each in keys])
    action.triggered.connect(lambda: do())
    return action
