"""Opening studies, runs and wings, saving the study, and asking before any work is lost."""

import os
from functools import partial
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import QObject, QSettings, Signal
from PySide6.QtWidgets import QFileDialog, QInputDialog, QWidget

from airfoilopt.analysis.what_if import is_a_run
from airfoilopt.files import write_new
from airfoilopt.geometry.airfoil import Airfoil
from airfoilopt.output.snapshot import Snapshot
from airfoilopt.runs.folder import HEADER_FILE, JOURNAL_FILE, folder_name
from airfoilopt.runs.results import Run, open_run
from airfoilopt.study.forms import spans_by_unit, wing_of_file
from airfoilopt.study.loading import built_in_text, is_xoptfoil2, read_study, with_search
from airfoilopt.study.model import Study
from airfoilopt.study.saving import original_text, study_text
from airfoilopt.study.xoptfoil2 import SUFFIXES
from airfoilopt.text import one_line
from airfoilopt.wing_files import ENDINGS, is_wing_file, wings_in
from gui.draft import FIRST_STUDY
from gui.export import EDITED, EDITED_WING, Outputs
from gui.references import names_an_airfoil
from gui.searching import Searcher
from gui.study.page import StudyPage
from gui.widgets.airfoil_field import AIRFOIL_ENDINGS, AIRFOIL_FILES
from gui.widgets.messages import ask, file_to_write
from gui.worker import USER_ERRORS, Worker

_STUDY_FILES = "Studies (*.toml)"
_ALL_ENDINGS = " *".join([".toml", *SUFFIXES, *AIRFOIL_ENDINGS, *ENDINGS])
_READABLE = (
    f"Studies, airfoils and wings (*{_ALL_ENDINGS});;"
    f"Studies and Xoptfoil2 files (*.toml *{' *'.join(SUFFIXES)});;{AIRFOIL_FILES}"
)
_WING_FILES = f"AVL, PlanformCreator2, XFLR5 and flow5 (*{' *'.join(ENDINGS)});;All files (*)"
_MAX_RECENT = 10


class Opened(NamedTuple):
    """A study, with its file's `text` for the comments and the `snapshot` of its run, if any.

    unsaved: it was made in the window, and exists nowhere else.
    """

    study: Study
    path: Path | None = None
    text: str = ""
    warnings: tuple[str, ...] = ()
    snapshot: Snapshot | None = None
    start: bool = False
    unsaved: bool = False


class Documents(QObject):
    """`has_other_run` is set while the run in view is of a study that has been replaced."""

    changed = Signal()
    opened = Signal(object)
    wing_read = Signal(object)  # a WingTable
    airfoil_named = Signal(str)

    def __init__(
        self,
        window: QWidget,
        form: StudyPage,
        searcher: Searcher,
        outputs: Outputs,
        settings: QSettings,
    ) -> None:
        super().__init__(window)
        self._window, self._form, self.settings = window, form, settings
        self._searcher, self._outputs = searcher, outputs
        self._shown, self._messages = searcher.shown, searcher.shown.messages
        self._exported_edit: Airfoil | None = None
        self.has_other_run = False
        assert form.draft.study
        self._first = self._kept = Opened(form.draft.study, text=built_in_text(FIRST_STUDY) or "")
        self._worker = Worker(self)
        self._shown.replaced.connect(self._note_run)
        outputs.dialog.exported.connect(self._note_export)

    @property
    def path(self) -> Path | None:
        return self._kept.path

    @property
    def modified(self) -> bool:
        return self._kept.unsaved or self._form.draft.study != self._kept.study

    @property
    def chosen(self) -> bool:
        """Whether the user has chosen the study, and the window did not just begin with it."""
        return self._kept is not self._first or self.modified

    @property
    def recent(self) -> list[str]:
        stored = self.settings.value("recent") or []
        return [stored] if isinstance(stored, str) else list(stored)

    def remember(self, path: Path) -> None:
        paths = dict.fromkeys([str(path.absolute()), *self.recent])
        self.settings.setValue("recent", list(paths)[:_MAX_RECENT])

    def choose_study(self) -> None:
        folder = str(self.path.parent) if self.path else ""
        if path := QFileDialog.getOpenFileName(self._window, "Open", folder, _READABLE)[0]:
            self.open(path)

    def choose_run(self) -> None:
        runs = str(self._form.search.runs_folder)
        if folder := QFileDialog.getExistingDirectory(self._window, "Open a run's folder", runs):
            self.open(folder)

    def choose_wing(self) -> None:
        if path := QFileDialog.getOpenFileName(self._window, "Open a wing", "", _WING_FILES)[0]:
            self.open_wing(Path(path))

    def open_wing(self, path: Path) -> None:
        """Read a wing's file. Ask which wing if it has several, and the unit if it names none."""
        chosen: dict[str, str] = {}
        request = partial(self._worker.request, failed=self._messages.failed.emit)

        def choose(wings: list[tuple[str, str]]) -> None:
            titles = [": ".join(filter(None, each)) for each in wings]
            if titles[1:]:
                question = "The file has several wings. Which is to be read?"
                title, agreed = QInputDialog.getItem(
                    self._window, path.name, question, titles, editable=False
                )
                if not agreed:
                    return
                plane, surface = wings[titles.index(title)]
                chosen.update({"surface": surface} | ({"plane": plane} if plane else {}))
            request(partial(spans_by_unit, path, **chosen), read)

        def read(spans: dict[str, float]) -> None:
            units = {f"{unit}: {span:.3g} m": unit for unit, span in spans.items()}
            question = f"{path.name} names no unit of length. Which gives the wing's true span?"
            answer = ask(self._window, question, *units) if units else ""
            if answer is not None:
                reading = partial(wing_of_file, path, unit=units.get(answer), **chosen)
                request(reading, self.wing_read.emit)

        request(partial(wings_in, path), choose)

    def open(self, source: str, algorithm: str | None = None, *, start: bool = False) -> None:
        """Open a study, a wing or an airfoil, or a run by its folder or a file in it.

        algorithm: takes the place of the study's own. start: its search begins at once.
        """
        if is_wing_file(source):
            self.open_wing(Path(source))
            return
        if names_an_airfoil(source):
            self.airfoil_named.emit(source)
            return
        path = Path(source)
        if path.name in (HEADER_FILE, JOURNAL_FILE):
            path = path.parent
        # Unlike pathlib, os.path does not raise for a name that is too long or forbidden.
        is_run = is_a_run(path) or os.path.isfile(path / HEADER_FILE)  # noqa: PTH113
        if self._may_open(is_run=is_run):
            self._messages.told.emit(f"Opening {one_line(source)}…")

            def read() -> Opened:
                opened = _read_run(path) if is_run else _read_study(source)
                study = with_search(opened.study, algorithm=algorithm)
                return opened._replace(study=study, start=start)

            self._worker.request(read, self._show, self._messages.failed.emit)

    def adopt(self, study: Study, *, unsaved: bool = False) -> None:
        """Open a study that has no file."""
        if self._may_open(is_run=False):
            self._show(Opened(study, unsaved=unsaved))

    def return_to(self, run: Run) -> bool:
        """Put the study of the run in view back in the form, and say if the user allowed that.

        The form's kept edits come along, so they alone are no reason to ask.
        """
        study, stated = self._form.finished_study(), run.header.stated
        edits, saved = (study or stated).edits, self._kept.study.without_edits()
        only_edits = study and study.without_edits() == saved and not self._kept.unsaved
        if allowed := bool(only_edits) or self.may_discard():
            self._load(Opened(stated))
            if edits and edits != stated.edits:
                self._form.draft.edit({("edits",): list(edits)})
        return allowed

    def save(self) -> bool:
        return (
            self._write(self.path) if self.path and not is_xoptfoil2(self.path) else self.save_as()
        )

    def save_as(self) -> bool:
        if not (study := self._savable()):
            return False
        proposal = (self.path or Path(folder_name(study.name))).with_suffix(".toml")
        path = file_to_write(self._window, "Save the study", proposal, {".toml": _STUDY_FILES})
        return path is not None and self._write(path.absolute())

    def may_discard(self) -> bool:
        self._form.finished_study()
        if not self.modified:
            return True
        answer = ask(self._window, "The study is not saved as it is now.", "Save", "Discard")
        return self.save() if answer == "Save" else answer is not None

    def may_leave_run(self, answer: str) -> bool:
        """Ask before the run or the airfoil in view goes, if a search or an edit goes with it."""
        question = "A search is running. If you stop it, you can open its run and continue later."
        if self._searcher.running and not ask(self._window, question, answer):
            return False
        return self.may_lose_edit()

    def may_lose_edit(self) -> bool:
        """Ask, unless the edit has been exported or kept, or is the study's start."""
        edit = self._shown.edited
        if not edit or edit is self._exported_edit or self._form.draft.starts_from(edit):
            return True
        if self._shown.kept.holds(self._shown.edit or edit):
            return True
        answer = ask(self._window, "The shape that you edited is not saved.", "Export…", "Discard")
        if answer == "Export…":
            self._outputs.export()
            self._outputs.dialog.exec()
        return answer == "Discard" or edit is self._exported_edit

    def _may_open(self, *, is_run: bool) -> bool:
        """A new study takes the place of a run, but not of a lone airfoil or a running search."""
        stays = not is_run and (self._shown.airfoil or self._searcher.running)
        return bool(stays or self.may_leave_run("Stop and open")) and self.may_discard()

    def _note_export(self) -> None:
        if self._outputs.dialog.what.currentData() in (EDITED, EDITED_WING):
            self._exported_edit = self._shown.edited

    def _note_run(self) -> None:
        """A new run's folder keeps its study, so one that has no file need not be saved."""
        if run := self._shown.run:
            self.remember(run.folder)
            study = self._form.draft.study
            if study and self._searcher.running and study == self._searcher.study and not self.path:
                self._kept = self._kept._replace(study=study, unsaved=False)
                self.changed.emit()

    def _savable(self) -> Study | None:
        if not (study := self._form.finished_study()):
            self._messages.failed.emit(f"The study cannot be saved yet. {self._form.problems[0]}")
        return study

    def _write(self, path: Path) -> bool:
        if not (study := self._savable()):
            return False
        try:
            text = study_text(study, path.parent, self._kept.text, self._kept.warnings)
            write_new(path, text, overwrite=True)
        except USER_ERRORS as error:
            self._messages.failed.emit(str(error))
            return False
        self._kept = Opened(study, path, text)
        self.remember(path)
        self.changed.emit()
        self._messages.told.emit(f"Saved {path}")
        return True

    def _load(self, opened: Opened) -> None:
        self._worker.cancel()
        self.has_other_run = False
        self._kept = opened._replace(snapshot=None)
        self._form.draft.load(opened.study, opened.path.parent if opened.path else None)

    def _show(self, opened: Opened) -> None:
        self._load(opened)
        if opened.snapshot:
            self._searcher.command.stop_and_wait()
            self._shown.show(opened.snapshot.run.folder, opened.snapshot)
        elif self._searcher.running:
            self.has_other_run = True
        elif self._shown.folder:
            self._shown.show(None)
        if opened.path:
            self.remember(opened.path)
        self.opened.emit(opened)


def _read_study(source: str) -> Opened:
    study, warnings = read_study(source)
    path = None if built_in_text(source) else Path(source).absolute()
    return Opened(study, path, original_text(source), tuple(warnings))


def _read_run(folder: Path) -> Opened:
    snapshot = Snapshot(open_run(folder.absolute()))
    return Opened(snapshot.run.header.stated, snapshot=snapshot)
