"""What a design is compared with is chosen in a menu, or in the ranking of the database."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QDialog, QFileDialog, QMenu, QPushButton, QWidget

from airfoilopt.analysis.ranking import Ranking, rate
from airfoilopt.output.figures import headline_rows
from airfoilopt.output.snapshot import prepare
from airfoilopt.output.words import faults_of, rival_name, sentence
from airfoilopt.problem.screening import Ranked
from airfoilopt.solver_choice import SOLVERS
from airfoilopt.study.model import Study
from airfoilopt.text import one_line
from gui.cells import fault_cell, figure_column, value_cell
from gui.shown_run import ShownRun
from gui.widgets.airfoil_field import AIRFOIL_FILES, AirfoilField
from gui.widgets.basics import Menu, MenuItem, ProgressBar, button, label
from gui.widgets.layout import column, row
from gui.widgets.table import Cell, Column, Table
from gui.worker import Worker


class CompareMenu(QMenu):
    def __init__(self, parent: QWidget, shown: ShownRun) -> None:
        super().__init__("&Compare", parent)
        self._owner, self._shown = parent, shown
        self.by_name = self.addAction("Add a reference airfoil by &name…", self._add_by_name)
        self.addAction("Add reference airfoils from &files…", self._add_files)
        self.removing = Menu(self, "Re&move a reference", self._removable, "There is none")
        self.addMenu(self.removing)
        self.addSeparator()
        self.best = self.addAction("Select the re&commended design", shown.select_best)
        self.pin = self.addAction("&Pin or unpin the selected design", shown.toggle_pin)
        self.other_run = self.addAction("Compare with another &run…", self._choose_run)
        self.unpin = self.addAction("C&lear the pins and the other run", shown.clear_comparison)
        self.best.setShortcut(QKeySequence("Ctrl+K"))
        self.pin.setShortcut(QKeySequence("Ctrl+D"))
        shown.replaced.connect(self._follow_run)
        self._follow_run()

    def _add_by_name(self) -> None:
        dialog, field = QDialog(self._owner), AirfoilField("Reference")
        dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        dialog.setWindowTitle("Add a reference")
        prompt = label("Type a database name or a NACA designation, and press Return.")
        dialog.setLayout(column(prompt, row(field, field.by_shape), margins=(14, 14, 14, 14)))
        field.chosen.connect(self._shown.references.add)
        field.chosen.connect(dialog.accept)
        dialog.open()

    def _add_files(self) -> None:
        paths, _ = QFileDialog.getOpenFileNames(self._owner, "Add references", "", AIRFOIL_FILES)
        for path in paths:
            self._shown.references.add(path)

    def _removable(self) -> Iterator[MenuItem]:
        for each in self._shown.references.colours:
            yield MenuItem(each.name, partial(self._shown.references.remove, each))

    def _follow_run(self) -> None:
        run = self._shown.run
        for action in (self.best, self.pin):
            action.setEnabled(run is not None)
        for action in (self.other_run, self.unpin):
            action.setEnabled(bool(run or self._shown.airfoil))

    def _choose_run(self) -> None:
        beside = str(self._shown.folder.parent) if self._shown.folder else ""
        if folder := QFileDialog.getExistingDirectory(self._owner, "Compare with a run", beside):
            self._shown.compare_run(Path(folder))


class RankingDialog(QDialog):
    """Lists the database's best sections. It works while it is open, and keeps what it found."""

    _stage_begun = Signal(str)

    def __init__(self, parent: QWidget | None, shown: ShownRun, study: Study) -> None:
        super().__init__(parent)
        self.study = study
        self.results: tuple[Ranked, ...] = ()
        self._shown = shown
        self._worker = Worker(self)
        self.setWindowTitle(f"The database's best sections for {one_line(study.name)}")
        self.resize(1000, 440)
        self.table = Table(1)
        self.table.select_rows()
        self.status, self.remark = label(role="heading", wrap=True), label(role="muted", wrap=True)
        self.bar = ProgressBar()
        self.start_from = button("Make it the start", self._start_from)
        self.compare = button("Add it as a reference", self._add_reference)
        buttons = row(None, self.start_from, self.compare, button("Close", self.reject))
        parts = self.status, self.bar, self.table, self.remark, buttons
        self.setLayout(column(*parts, margins=(14, 14, 14, 12)))
        self.table.selectionModel().currentRowChanged.connect(self._follow_selection)
        self._stage_begun.connect(self.status.setText)
        self._worker.progressed.connect(self.bar.advance)
        self.finished.connect(self._worker.cancel)

    def setVisible(self, visible: bool) -> None:
        super().setVisible(visible)
        if visible and not self.results and not self._worker.busy:
            self.status.setText("Solving the start…")
            self.bar.advance(0, 0)
            self.bar.show()
            self._follow_selection()
            self._worker.request(self._rank, self._list, self._explain)

    def _rank(self) -> Ranking:
        def progress(stage: str, done: int, total: int) -> None:
            self._worker.report(done, total)
            self._stage_begun.emit(f"{stage}: {done:,} of {total:,} airfoils…")

        solver = self._shown.solvers.get(self.study.search.solver)
        ranking = rate(self.study, solver=solver, progress=progress)
        prepare(ranking.results)
        return ranking

    def _list(self, ranking: Ranking) -> None:
        self.results = ranking.results
        source = f"The best of {ranking.screened:,} sections ({SOLVERS[ranking.solver].label})."
        self._explain(" ".join([source, *map(sentence, ranking.warnings), ranking.rival_words]))
        if self.results:
            rows = headline_rows(self.results)
            lines = [
                [
                    Cell(rival_name(each), hint=each.airfoil.name),
                    *(value_cell(figure.entries[place]) for figure in rows),
                    fault_cell(each),
                ]
                for place, each in enumerate(self.results)
            ]
            self.table.show_rows(
                [Column("Airfoil", 20), *map(figure_column, rows), Column("", 12)], lines
            )
            self.table.selectRow(0)
            self.table.setFocus()

    def _explain(self, message: str) -> None:
        self.status.setText(message)
        self.bar.hide()

    @property
    def _selected(self) -> Ranked:
        return self.results[self.table.currentIndex().row()]

    def _follow_selection(self) -> None:
        for each in (self.start_from, self.compare):
            each.setEnabled(bool(self.results))
        if self.results:
            evaluation = self._selected
            wavy = ["its file is wavy, so its smooth fit is rated"] * self._selected.smoothed
            name, remarks = one_line(evaluation.airfoil.name), [*wavy, *faults_of(evaluation)]
            self.remark.setText(f"{name}: {'; '.join(remarks) or 'it keeps all limits'}.")

    def _start_from(self) -> None:
        self._shown.start_asked.emit(self._selected.airfoil)
        self.accept()

    def _add_reference(self) -> None:
        self._shown.references.add(replace(self._selected.airfoil, name=rival_name(self._selected)))


class RankingButton(QPushButton):
    """`study` gives the one to rank for, if there is one."""

    def __init__(self, shown: ShownRun, study: Callable[[], Study | None]) -> None:
        super().__init__("Rank the database…")
        self.dialog: RankingDialog | None = None
        self._shown, self._study = shown, study
        self.setToolTip("Which existing sections fly this study best?")
        self.clicked.connect(self._open)

    def follow(self, study: Study | None) -> None:
        """A ranking holds for one study, so it closes when that changes."""
        self.setEnabled(study is not None)
        if self.dialog and self.dialog.study != study:
            self.dialog.reject()
            self.dialog = None

    def _open(self) -> None:
        if study := self._study():
            self.dialog = self.dialog or RankingDialog(self.parentWidget(), self._shown, study)
            self.dialog.show()
            self.dialog.raise_()
