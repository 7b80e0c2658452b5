"""Airfoils, wings, pictures and the report leave the window through this module."""

import re
from functools import partial
from pathlib import Path
from threading import Event

from matplotlib.axes import Axes
from PySide6.QtCore import QObject, QSettings, QSize, Qt, QUrl, Signal
from PySide6.QtGui import QDesktopServices, QKeyEvent
from PySide6.QtWidgets import QDialog, QFileDialog, QWidget

from airfoilopt.analysis.trailing_edge import trailing_edge_note
from airfoilopt.analysis.verdict import Grade, unchecked_verdict
from airfoilopt.errors import RunError
from airfoilopt.files import ExistingFilesError, write_new
from airfoilopt.geometry.airfoil import Airfoil
from airfoilopt.geometry.sheet import Sheet
from airfoilopt.geometry.wing import Wing
from airfoilopt.geometry.writing import FORMATS
from airfoilopt.output.export_options import ExportOptions
from airfoilopt.output.exporting import export, preview_sheet, with_its_sections
from airfoilopt.output.plots.plan import draw_sheet
from airfoilopt.output.verdict_words import InWords, in_words
from airfoilopt.output.wing_export import wing_of
from airfoilopt.output.words import sentence
from airfoilopt.runs.highlights import ALL
from airfoilopt.study.build import Build
from airfoilopt.study.forms import changed_tables
from airfoilopt.study.model import Study
from airfoilopt.text import one_line
from airfoilopt.wing_files.airfoils import safe_name
from gui.cells import VerdictText
from gui.command import Command
from gui.draft import Draft
from gui.export_form import ExportForm
from gui.shown_run import ShownRun
from gui.widgets.basics import ProgressBar, button, capitalised, choice, label
from gui.widgets.field import Field
from gui.widgets.layout import Card, Stretch, column, panel, row, scrolled
from gui.widgets.messages import Note, file_to_write, may_replace, typed_path
from gui.widgets.plot import Plot
from gui.worker import USER_ERRORS, Derived, Worker

DESIGN, EDITED, WING = "design", "edited", "wing"
EDITED_WING, STUDY = "edited-wing", "study"
_OF_A_WING = (
    "The folder gets both halves' ribs on sheets, a plan and a list of parts; each section's "
    "coordinates; the surface, curves to loft and hot-wire templates; and the wing for AVL, XFLR5 "
    "and flow5. The study's card Structure describes the ribs in full"
)
_LEAST_SIZE = QSize(1040, 560)
_PICTURES = {".png": "PNG picture (*.png)", ".svg": "SVG drawing (*.svg)"}


class ExportDialog(QDialog):
    """It exports what was there when it was opened, however the search goes on behind it."""

    exported = Signal(str)

    def __init__(self, parent: QWidget, shown: ShownRun, settings: QSettings) -> None:
        super().__init__(parent, modal=True)
        self.setWindowTitle("Export")
        self._window, self._shown = parent, shown
        self._writer, self._stop = Worker(self), Event()
        self._edge_cost = Derived[str](self, self._show_edge_cost)
        self.drawing = Derived[tuple[Sheet, list[str]]](self, self._show_drawing)
        self.plot = Plot("Export", self._draw)
        self.what, self.options = choice(), ExportForm(settings)
        self.path = Field("Save as", str)
        self.verdict, self.bar = VerdictText(), ProgressBar()
        self.cost, self.problem = label(role="muted", wrap=True), label(role="problem", wrap=True)
        self.faults = Note("problem")
        self.confirm = button("Export", self._export, role="primary")
        self.state = label(role="muted")
        self._lay_out()

        self.what.activated.connect(lambda: self._propose(self.out.parent))
        self.options.changed.connect(self._follow_options)
        self._writer.progressed.connect(self._show_progress)

    @property
    def out(self) -> Path:
        return typed_path(self.path.text().strip())

    @property
    def _study(self) -> Study | None:
        return self._drafted if self.what.currentData() == STUDY else self._shown_study

    @property
    def _build(self) -> Build | None:
        """The form's structure, if it was changed after the run and is for the same wing."""
        shown, drafted = self._study, self._drafted
        whole = isinstance(self._shapes.get(self.what.currentData()), Wing)
        if not (whole and shown and drafted) or "wing" in changed_tables(shown, drafted):
            return None
        return drafted.build

    def begin(self, folder: Path, drafted: Study | None = None) -> None:
        """Open, proposing that folder. The edited shape comes first, while there is one.

        drafted: the study in the form, whose wing needs no run.
        """
        shown, focus = self._shown, self._shown.focus
        self._snapshot, self._shown_study = shown.snapshot, shown.study
        self._drafted = drafted and with_its_sections(drafted)
        own = self._drafted.wing.geometry if self._drafted and self._drafted.wing else None
        self._design = shown.design(shown.selected) if shown.run else None
        self._edited_ratings, self._shapes = shown.edited_ratings, dict[str, Airfoil | Wing]()
        wing = wing_of(self._design) if self._design else None
        name = focus.label if focus else ""
        name = capitalised(name) if self._design and not wing else name
        edited_wing = shown.edit if isinstance(shown.edit, Wing) else None
        self.what.clear()
        for key, title, shape in [
            (EDITED_WING, "The whole wing as edited, in a folder", edited_wing),
            (EDITED, "The section edited by hand", shown.edited),
            (WING, f"The whole wing ({name}), in a folder", wing),
            (DESIGN, f"The section in view ({name})" if wing else name, focus and focus.airfoil),
            (STUDY, "The study's own wing, in a folder", own),
        ]:
            if shape:
                self.what.addItem(title, key)
                self._shapes[key] = shape
        if shown.snapshot and not wing and (count := len(shown.snapshot.front_ids)):
            self.what.addItem(f"The whole front: {count:,} designs in a folder", ALL)
        self._propose(folder)
        self._show_state()
        self.resize((self._window.size() * 0.85).expandedTo(_LEAST_SIZE))
        self.show()

    def reject(self) -> None:
        """Stop an export that is under way first. It writes all of its files or none."""
        if self._writer.busy:
            self._stop.set()
            self.state.setText("Stopping…")
        else:
            super().reject()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """In an option's field, Return only brings the drawing up to date."""
        entered = event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter)
        if not (entered and self.focusWidget() in self.options.fields.values()):
            super().keyPressEvent(event)

    def _lay_out(self) -> None:
        browse, cancel = button("Browse…", self._browse), button("Cancel", self.reject)
        for each in (browse, cancel):
            each.setAutoDefault(False)
        self.options.form.insertRow(0, "Export", self.what)
        self.options.form.addRow("Save as", row(Stretch(self.path), browse))
        self._verdict_card = Card("", scrolled(column(self.verdict)))
        self._verdict_card.body.setContentsMargins(10, 8, 4, 8)
        left = panel(
            column(self.options, self.cost, self.problem, Stretch(self._verdict_card, 100), None)
        )
        left.setFixedWidth(self.fontMetrics().horizontalAdvance("0" * 60))
        ending = row(self.state, Stretch(self.bar), None, self.confirm, cancel)
        both = Stretch(row(left, Stretch(Card("", Stretch(self.plot), self.faults)), spacing=14))
        self.setLayout(column(both, ending, margins=(14, 14, 14, 12)))
        self.confirm.setDefault(True)

    def _propose(self, folder: Path) -> None:
        what = self.what.currentData()
        if self._snapshot and self._design and what != STUDY:
            names = {EDITED: EDITED, EDITED_WING: EDITED_WING, ALL: "front"}
            name = names.get(what, self._design.id or "start")
            self.path.setText(str(folder / f"{self._snapshot.run.folder.name}-{name}"))
            self.verdict.show_verdict(self._verdict(what))
        else:
            named = self._study if self._study and what == STUDY else self._shapes[DESIGN]
            name = safe_name(named.name) + f"-{EDITED}" * (what == EDITED)
            self.path.setText(str(folder / name))
        self._verdict_card.setVisible(bool(self._snapshot) and what != STUDY)
        whole = isinstance(self._shapes.get(what), Wing)
        self.options.begin(self._study, self._build, of_a_wing=whole)

    def _verdict(self, what: str) -> InWords:
        snapshot, ratings = self._snapshot, self._edited_ratings
        assert snapshot and self._design
        if what in (DESIGN, WING):
            return in_words(snapshot.verdict(self._design))
        if what in (EDITED, EDITED_WING) and ratings:
            solver = snapshot.run.solver if snapshot.run.solver in ratings else next(iter(ratings))
            return in_words(unchecked_verdict(snapshot.run, ratings[solver], solver))
        checked = f"{len(snapshot.front_checks):,} of these designs are checked."
        headline = checked if what == ALL else "The edited shape is not solved yet."
        return InWords(Grade.UNCHECKED, headline, [], [], [], [], "", thorough=False)

    def _is_folder(self, options: ExportOptions) -> bool:
        whole = self.what.currentData() in (ALL, WING, EDITED_WING, STUDY)
        return bool(whole or options.polars or options.flap[1:])

    def _follow_options(self) -> None:
        options = self.options.read()
        self.problem.setText("\n".join(self.options.problems))
        if self.path.text().strip():
            old = self.out.suffix if self.out.suffix.lower() in FORMATS.values() else ""
            new = "" if self._is_folder(options) else FORMATS[str(options.format)]
            self.path.setText(str(self.out).removesuffix(old) + new)
        # Of the whole front, the selected design is drawn.
        shape = self._shapes.get(self.what.currentData()) or self._shapes[DESIGN]
        if shape not in self.drawing.inputs:
            self.drawing.clear()
        inputs = shape, self._study, options, self._build
        self.drawing.follow(partial(preview_sheet, *inputs), *inputs)
        self._solve_edge_cost(options.trailing_edge, min(options.chord, default=None))

    def _show_drawing(self) -> None:
        faults = self.drawing.result[1] if self.drawing.result else []
        self.faults.say(*(sentence(f"cannot cut {each}") for each in faults))
        self.plot.hint = sentence(self.drawing.error) if self.drawing.error else "Drawing…"
        self.plot.reset_view()

    def _draw(self, axes: Axes) -> None:
        if self.drawing.result:
            draw_sheet(axes, self.drawing.result[0])

    def _solve_edge_cost(self, edge: float | None, chord: float | None) -> None:
        """Find what the trailing edge costs in drag. The whole front has no one cost."""
        shape, name = self._shapes.get(self.what.currentData()), self.options.solver.currentData()
        if not isinstance(shape, Airfoil) or edge is None or chord is None:
            self._edge_cost.clear(_OF_A_WING if isinstance(shape, Wing) else "")
            return
        note = partial(trailing_edge_note, shape, edge, chord, self._study)
        self._edge_cost.follow(lambda: note(self._shown.solvers.get(name)), *note.args, name)
        if self._edge_cost.busy:
            self.cost.setText("Solving what the trailing edge does to the drag…")

    def _show_edge_cost(self) -> None:
        words = self._edge_cost.result or self._edge_cost.error
        self.cost.setText(words and sentence(words))

    def _browse(self) -> None:
        if self._is_folder(self.options.read()):
            chosen = QFileDialog.getExistingDirectory(self, "Export into", str(self.out.parent))
        else:
            later = QFileDialog.Option.DontConfirmOverwrite
            chosen, _ = QFileDialog.getSaveFileName(self, "Export as", str(self.out), options=later)
        if chosen:
            self.path.setText(chosen)

    def _export(self, *, overwrite: bool = False) -> None:
        options, out, what = self.options.read(), self.out, self.what.currentData()
        run = self._snapshot.run if self._snapshot and what != STUDY else self._study
        self.path.mark(None if self.path.value() else "is missing")
        if problems := self.options.problems + ["Save as: is missing"] * bool(self.path.problem):
            self.problem.setText("\n".join(problems))
            return
        # A run's design brings the notes on its limits and its check with it.
        whole = what == (WING if WING in self._shapes else DESIGN)
        design = (self._design if whole else None) or self._shapes.get(what) or ALL
        solves = options.polars or options.trailing_edge is not None
        name, notes = self.options.solver.currentData(), list[str]()
        exporting = partial(
            export, run, out, build=self._build, notify=notes.append, progress=self._progress
        )

        def write() -> list[Path] | ExistingFilesError:
            solver = self._shown.solvers.get(name) if solves else name
            try:
                return exporting(design=design, solver=solver, overwrite=overwrite, **vars(options))
            except ExistingFilesError as error:
                return error

        self._stop.clear()
        self._show_state("Making the files…")
        self._writer.request(write, lambda outcome: self._end(outcome, notes), self._fail)

    def _progress(self, done: int, total: int) -> None:
        if self._stop.is_set():
            raise RunError("stopped, and nothing was written")
        self._writer.report(done, total)

    def _show_progress(self, done: int, total: int) -> None:
        if self._writer.busy and not self._stop.is_set():
            self.state.setText(f"Solving polar {done + 1} of {total}…")
            self.bar.advance(done, total)

    def _end(self, outcome: list[Path] | ExistingFilesError, notes: list[str]) -> None:
        self._show_state()
        if isinstance(outcome, ExistingFilesError):
            if self._stop.is_set():
                self.reject()
            elif may_replace(self, outcome.paths):
                self._export(overwrite=True)
            return
        self.options.remember()
        one = outcome == [self.out]
        self.exported.emit(
            f"Wrote {self.out}" if one else f"Wrote {len(outcome):,} files in {self.out}"
        )
        known = self._snapshot.warnings if self._snapshot else ()
        for note in notes:
            if note not in known and note != self._edge_cost.result:
                self._shown.messages.warned.emit(sentence(note))
        self.accept()

    def _fail(self, message: str) -> None:
        self._show_state(problem=sentence(message))
        if self._stop.is_set():
            self.reject()

    def _show_state(self, work: str = "", problem: str = "") -> None:
        self.state.setText(work)
        self.problem.setText(problem)
        self.bar.advance(0, 0)
        self.bar.setVisible(bool(work))
        for widget in (self.options, self.confirm):
            widget.setEnabled(not work)


class Outputs(QObject):
    """Each output proposes the folder that the last one went to."""

    def __init__(self, window: QWidget, shown: ShownRun, draft: Draft, settings: QSettings) -> None:
        super().__init__(window)
        self._draft = draft
        self._window, self._shown, self._messages = window, shown, shown.messages
        self.dialog = ExportDialog(window, shown, settings)
        self.dialog.exported.connect(lambda message: self._done(self.dialog.out, message))
        self._folder = Path.cwd()
        self._report = Path()
        self.reporter = Command(self)
        self.reporter.warned.connect(self._messages.warned)
        self.reporter.ended.connect(self._end_report)

    def export(self) -> None:
        self.dialog.begin(self._folder, self._draft.study)

    def save_plot(self, plot: Plot) -> None:
        proposal = self._folder / "-".join(re.findall(r"\w+", plot.title.lower()))
        if path := file_to_write(self._window, "Save the plot", proposal, _PICTURES):
            try:
                write_new(path, plot.picture(path.suffix[1:].lower()), overwrite=True)
            except USER_ERRORS as error:
                self._messages.failed.emit(str(error))
            else:
                self._done(path, f"Wrote {path}")

    def report(self) -> None:
        folder = self._shown.folder
        assert folder
        kinds = {".html": "Web page (*.html)"}
        if path := file_to_write(self._window, "Save the report", folder / "report.html", kinds):
            self._report = path
            self.reporter.run("report", folder, "--out", path, "--force")
            self._messages.told.emit("Solving the report's polars and checks…")
            references = self._shown.references
            for each in references.colours.keys() - references.ratings.keys():
                self._messages.warned.emit(
                    f"{one_line(each.name)} is not rated yet, so this report may lack it."
                )

    def _end_report(self, stopped: bool, error: str) -> None:
        if error:
            self._messages.failed.emit(f"The report was not written: {error}")
        elif not stopped:
            self._messages.told.emit(f"Wrote {self._report}")
            QDesktopServices.openUrl(QUrl.fromLocalFile(self._report))

    def _done(self, path: Path, message: str) -> None:
        self._folder = path.parent
        self._messages.told.emit(message)
