"""The Results page: the section at the top, and below it the front and the selected design's tabs.

An airfoil on its own has the same views, except those of a search.
"""

from collections.abc import Iterator, Sequence
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtGui import QResizeEvent, QShowEvent
from PySide6.QtWidgets import QPushButton, QTabWidget, QWidget

from airfoilopt.analysis.polar_choice import reynolds_range
from airfoilopt.output.words import sentence
from airfoilopt.problem.evaluation import START_ID
from airfoilopt.study.built_in import BUILT_IN_STUDIES
from airfoilopt.study.loading import built_in_summary
from airfoilopt.study.model import Study
from airfoilopt.text import one_line
from gui.comparing import CompareMenu, RankingButton
from gui.results.edit_tab import EditTab
from gui.results.editor import Editor
from gui.results.front import FrontView, HypervolumeTab
from gui.results.pictures import Pictures, WingView
from gui.results.tables import DesignTable, FiguresTab
from gui.results.verdict_tab import VerdictTab
from gui.shown_run import ShownRun
from gui.widgets.basics import Line, MenuButton, MenuItem, button, capitalised, label, restyle
from gui.widgets.layout import Card, Stretch, column, row, split
from gui.widgets.messages import Notice
from gui.widgets.plot import Plot, reset_views
from gui.worker import scheduler

_TALL = 800  # pixels, from which the table of designs has a card of its own


class ResultsPage(QWidget):
    start_asked = Signal()  # from what is in view
    study_asked = Signal(str)  # for the lone airfoil: a built-in one, or "" for the user's glider

    def __init__(self, shown: ShownRun) -> None:
        super().__init__()
        self._shown = shown
        self.warnings = Notice(closable=False)
        self.editing = editor = Editor(shown)
        self.pictures = Pictures(shown, editor)
        self.wing, self.front = WingView(shown), FrontView(shown)
        self.shapes, self.designs = self.pictures.shapes, DesignTable(shown)
        self.verdict, self.figures = VerdictTab(shown), FiguresTab(shown)
        self.editor, self.hypervolume = EditTab(shown, editor), HypervolumeTab(shown)
        self.tabs = QTabWidget()
        self.tabs.addTab(self.verdict, "Verdict")
        self.tabs.addTab(self.editor, "Edit")
        self.tabs.addTab(self.figures, "Figures")
        self.tabs.addTab(self.designs, "Designs")
        self.tabs.addTab(self.hypervolume, "Search details")

        self.compare_menu = CompareMenu(self, shown)
        self.compare = QPushButton("Compare")
        self.compare.setMenu(self.compare_menu)
        self.ranking = RankingButton(shown, lambda: shown.study)
        self.title, self.standing = label(role="heading"), Line(role="muted")
        self.pin = button("Pin", shown.toggle_pin, "Keep it in every view, to compare.")
        self.rate_on = MenuButton("", self._studies)
        self.start_from = button("", self.start_asked.emit, "Make it the start of a new study.")
        naming = self.title, self.rate_on, Stretch(self.standing)
        actions = self.pin, self.compare, self.ranking, self.start_from
        heading = row(*naming, *actions, margins=(0, 5, 0, 0))
        inspector, self._designs_card = Card("", heading, self.tabs), Card()
        inspector.body.setSpacing(0)
        self._designs_card.hide()

        top = split("wing", {self.wing: 32, self.pictures: 68})
        tables = split("designs", {inspector: 67, self._designs_card: 33}, down=True)
        bottom = split("front", {self.front: 32, tables: 68})
        both = split("section", {top: 49, bottom: 51}, down=True)
        self.setLayout(column(self.warnings, Stretch(both)))

        show_editor = partial(self.tabs.setCurrentWidget, self.editor)
        editor.drag_begun.connect(lambda: scheduler().call_soon(show_editor))
        self.shapes.plot.stepped.connect(self.front.step)
        for plot in self.findChildren(Plot):
            plot.caption = self._caption
        shown.replaced.connect(self._follow_run)
        for signal in (shown.advanced, shown.selection_changed, shown.comparison_changed):
            signal.connect(self._name_selection)
        shown.advanced.connect(self._show_warnings)
        self._follow_run()
        self._name_selection()

    def showEvent(self, event: QShowEvent) -> None:
        self._take_focus()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._place_the_designs()

    def _place_the_designs(self) -> None:
        apart, place = self.height() >= _TALL, self.tabs.indexOf(self.designs)
        if apart and place >= 0:
            self.tabs.removeTab(place)
            self._designs_card.body.addWidget(self.designs)
            self.designs.show()
        elif not apart and place < 0:
            self.tabs.insertTab(self.tabs.count() - 1, self.designs, "Designs")
        self._designs_card.setVisible(apart and not self._shown.airfoil)
        for tab in (self.verdict, self.designs, self.hypervolume):
            if self.tabs.isTabVisible(place := self.tabs.indexOf(tab)) == bool(self._shown.airfoil):
                self.tabs.setTabVisible(place, not self._shown.airfoil)

    def _studies(self) -> Iterator[MenuItem]:
        yield MenuItem("Your own glider…", partial(self.study_asked.emit, ""))
        for name in BUILT_IN_STUDIES:
            title, summary = built_in_summary(name)
            yield MenuItem(title, partial(self.study_asked.emit, name), summary)

    def _name_selection(self) -> None:
        shown, id, focus = self._shown, self._shown.selected, self._shown.focus
        self.ranking.follow(shown.study)
        self.pin.setText("Unpin" if id in shown.pins else "Pin")
        self.pin.setEnabled(id != START_ID)
        what = "edit" if shown.edited else "airfoil" if shown.airfoil else "design"
        self.start_from.setText(f"Start from this {what}")
        is_new = shown.edited or shown.airfoil or id != START_ID
        self.start_from.setEnabled(bool(shown.study and is_new))
        self.title.setText(capitalised(focus.label) if focus and shown.run else "")
        facts = []
        if snapshot := shown.snapshot:
            role = "on the front" if id in snapshot.front_ids else "not on the front"
            facts = [snapshot.roles.get(id, role), snapshot.grade(id)]
            if id == START_ID:
                facts = [snapshot.run.study.start_name or one_line(snapshot.run.start.airfoil.name)]
        elif focus and shown.study:
            self.title.setText(f"{focus.label} on {one_line(shown.study.name)[:40]}")
            facts = [_flight_words(shown.study)]
        elif focus:
            self.title.setText(f"What does {focus.label} fly on?")
            facts = ["A change that helps a sailplane can harm a model."]
        self.rate_on.setText("Change" if shown.study else "Choose")
        restyle(self.rate_on, "urgent", not shown.study)
        self.tabs.setTabEnabled(self.tabs.indexOf(self.figures), bool(shown.study or not focus))
        facts.append(shown.solvers.label_of(shown.solver))
        self.standing.say("  ·  ".join(filter(None, facts)))

    def _caption(self) -> str:
        study, focus = self._shown.study, self._shown.focus
        return f"{study.name[:20]}, {focus.label} selected" if study and focus else ""

    def _follow_run(self) -> None:
        shown = self._shown
        was_alone, alone = self.pin.isHidden() and self.front.isHidden(), bool(shown.airfoil)
        self.wing.setVisible(bool(shown.run and shown.run.study.wing))
        self.front.setVisible(not alone)
        self.pin.setVisible(not alone)
        self.rate_on.setVisible(alone)
        self._place_the_designs()
        self._show_warnings()
        reset_views(self)
        if alone != was_alone:
            self.tabs.setCurrentWidget(self.editor if alone else self.verdict)
        if self.isVisible():
            self._take_focus()

    def _take_focus(self) -> None:
        (self.shapes if self._shown.airfoil else self.front).plot.setFocus()

    def _show_warnings(self) -> None:
        """While a search is under way, its results are not yet worth a warning."""
        found: Sequence[str] = ()
        if snapshot := self._shown.snapshot:
            found = snapshot.run.header.warnings if self._shown.being_written else snapshot.warnings
        warnings = [sentence(each) for each in found]
        if warnings != self.warnings.messages:
            self.warnings.say(warnings)


def _flight_words(study: Study) -> str:
    """Give the aircraft's size, if there is one, and the Reynolds numbers that are flown."""
    size = f"{study.glider.mass:g} kg, {study.glider.span:.3g} m span, " if study.aircraft else ""
    ends = (f"{round(end, -3):,.0f}" for end in reynolds_range(study))
    return f"{size}Re {' to '.join(dict.fromkeys(ends))}"
