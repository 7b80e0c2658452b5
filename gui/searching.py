"""The window starts and stops a search, and reports its progress."""

import os
from pathlib import Path
from tempfile import TemporaryDirectory

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from airfoilopt.files import write_new
from airfoilopt.output.snapshot import Snapshot
from airfoilopt.runs.folder import HEADER_FILE, unused_folder
from airfoilopt.solver_choice import SOLVER_TITLES
from airfoilopt.study.model import Study
from airfoilopt.study.saving import study_text, without_files
from airfoilopt.text import one_line
from gui.command import Command
from gui.shown_run import ShownRun
from gui.study.page import StudyPage
from gui.widgets.basics import Line, ProgressBar, capitalised
from gui.widgets.layout import column, retain_size


class Searcher(QObject):
    """The window learns of the search only through its folder, as it does of any other run."""

    changed = Signal()

    def __init__(self, parent: QObject, shown: ShownRun) -> None:
        super().__init__(parent)
        self.command = Command(self)
        self.shown = shown
        self._scratch: TemporaryDirectory[str] | None = None  # for the study that it reads
        self._held: list[str] = []
        self.study: Study | None = None  # of the last search that was started
        self.command.warned.connect(self._hold)
        shown.advanced.connect(self._pass_on)
        self.command.ended.connect(self._end)

    @property
    def running(self) -> bool:
        """A search counts as running until the last of what it wrote has been read."""
        return self.command.running or self.shown.catching_up

    def start(self, study: Study, runs_folder: Path) -> None:
        self.study, study = study, without_files(study)
        self._scratch = TemporaryDirectory(prefix="airfoilopt-", ignore_cleanup_errors=True)
        path = Path(self._scratch.name, "study.toml")
        write_new(path, study_text(study, path.parent))
        folder = unused_folder(study.name, runs_folder)
        self.shown.show(folder)
        inputs = [f"--read-from={each}" for each in self.study.files]
        self.command.run("run", path, "--out", folder, *inputs)
        self.changed.emit()

    def resume(self, total: int | None = None, workers: int | None = None) -> None:
        assert self.shown.folder
        options = {"--evaluations": total, "--workers": workers}
        given = [f"{name}={value}" for name, value in options.items() if value]
        self.command.run("resume", self.shown.folder, *given)
        self.shown.read_now()
        self.changed.emit()

    def stop(self) -> None:
        self.command.stop()
        self.changed.emit()

    def _hold(self, warning: str) -> None:
        self._held.append(warning)
        self.shown.read_now()

    def _pass_on(self) -> None:
        """Pass on the command's warnings once the run is read, except those that it shows."""
        if (run := self.shown.run) and not self.shown.catching_up:
            held, self._held = self._held, []
            for warning in held:
                if warning not in run.warnings:
                    self.shown.messages.warned.emit(warning)

    def _end(self, _stopped: bool, error: str) -> None:
        if self._scratch:
            self._scratch.cleanup()
        folder = self.shown.folder
        began = folder is not None and os.path.exists(folder / HEADER_FILE)  # noqa: PTH110
        if began:
            self.shown.read_now()
        else:
            self._held.clear()
            self.shown.show(None)
        if error:
            cause = error.rstrip(".") + ("" if error.endswith("?") else ".")
            kept = "What was evaluated is kept, and Continue goes on from there."
            self.shown.messages.failed.emit(
                f"The search ended early: {cause} {kept}"
                if began
                else f"The search did not start: {cause}"
            )
        self.changed.emit()


class SearchStatus(QWidget):
    def __init__(self, form: StudyPage, searcher: Searcher) -> None:
        super().__init__()
        self._form, self._shown, self._searcher = form, searcher.shown, searcher
        self.headline, self.detail = Line(role="heading"), Line(role="muted")
        self.bar = ProgressBar()
        retain_size(self.bar)
        self.setLayout(column(self.headline, self.detail, self.bar, spacing=1))

    def refresh(self, *, of_the_form: bool) -> None:
        """Describe the search, or the page in view while no search runs."""
        snapshot = self._shown.snapshot
        live = self._searcher.running or self._shown.being_written
        self.bar.setVisible(live or (snapshot is not None and not of_the_form))
        if snapshot and (live or not of_the_form):
            lines = self._of_run(snapshot, live)
            self.bar.advance(snapshot.run.evaluations, snapshot.run.budget)
        elif live:
            ranks = (study := self._searcher.study) and study.start_is_open
            lines = "Starting the search…", "Rating the database" if ranks else "Solving the start"
            self.bar.setRange(0, 0)
        elif (airfoil := self._shown.airfoil) and not of_the_form:
            lines = one_line(airfoil.name), f"{self._of_airfoil()} Export writes it as edited."
        else:
            lines = self._of_form()
        self.headline.say(lines[0])
        self.detail.say(lines[1])

    def _of_airfoil(self) -> str:
        if not (study := self._form.draft.study):
            return "The study needs correcting."
        if not self._shown.study:
            return "Say what it flies on, to rate it or to search from it."
        return f"Start searches from it, for {one_line(study.name)}."

    def _of_form(self) -> tuple[str, str]:
        form = self._form
        if not (study := form.draft.study):
            return "The study needs correcting", form.problems[0] if form.problems else ""
        solver = form.search.solver_in_use
        plan = f"{one_line(study.name)}: {study.budget:,} designs"
        return "Ready: press Start", f"{plan}, solved with {solver}" if solver else plan

    def _of_run(self, snapshot: Snapshot, live: bool) -> tuple[str, str]:
        run = snapshot.run
        count = f"{run.evaluations:,} of {run.budget:,} designs"
        if self._searcher.running and self._searcher.command.stopping:
            headline = f"Stopping at {count}…"
        elif live and run.finished:
            headline = "Checking the best designs, to recommend one…"
        elif live:
            who = "Searching" if self._searcher.running else "Another process is searching"
            headline = f"{who}: {count}"
            if snapshot.seconds_left is not None:
                headline += f", about {duration(snapshot.seconds_left)} left"
        elif run.finished:
            headline = f"Finished: {run.evaluations:,} designs in {duration(run.seconds_spent)}"
            if run.ended_early:
                headline += ", early, with a good design"
        else:
            headline = f"Stopped at {count}"
        facts = [
            *[capitalised(run.record.phase)] * live,
            f"{len(snapshot.front_ids):,} on the front",
            f"{run.failed:,} failed",
            *[f"{run.rejected:,} rejected for their shape"] * bool(run.rejected),
            f"{SOLVER_TITLES[run.solver]} {run.solver_version}",
        ]
        return headline, "  ·  ".join(facts)


def duration(seconds: float) -> str:
    if seconds < 100:
        return f"{max(seconds, 1):.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 6000 else f"{seconds / 3600:.1f} h"
