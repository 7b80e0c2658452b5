"""The tab with the selected design's verdict, from the stored checks. It can add more."""

from collections.abc import Callable
from functools import partial

from airfoilopt.analysis.checking import open_checker, with_checks
from airfoilopt.analysis.findings import fair_base_name
from airfoilopt.analysis.verdict import Verdict
from airfoilopt.output.snapshot import Snapshot
from airfoilopt.output.tables import TextTable, figure_tables, gains_by_scenario
from airfoilopt.output.verdict_words import InWords, in_words
from airfoilopt.problem.evaluation import START_ID, Design
from airfoilopt.running import verify
from airfoilopt.runs.results import Run
from gui.cells import VerdictText, show_table
from gui.results.tab import Tab
from gui.shown_run import ShownRun
from gui.widgets.basics import Line, button, label
from gui.widgets.layout import Stretch, column, row, scrolled
from gui.widgets.table import Table
from gui.worker import Derived, Worker

_CHECK_ONE = "Solve it again at finer panelling and off design, and look at its handling."
_WHY_THIS = "It is recommended as the checked design that serves your objectives best together."
_CHECK_ALL = "Check each design of the front with XFOIL. It takes a while."
_Judged = tuple[Design, Verdict, InWords, list[TextTable]]
_NO_TABLE = TextTable([], [])


class VerdictTab(Tab):
    def __init__(self, shown: ShownRun) -> None:
        super().__init__(shown, "What the selected design gains and costs appears here.")
        self.text, self.targets, self.summary, self.gains = VerdictText(), Table(), Table(), Table()
        self.advice, self.status = label(wrap=True), Line(role="muted")
        self.check_one = button("Check this design", self._check_selected, _CHECK_ONE)
        self.check_all = button("Verify the front", self.verify, _CHECK_ALL)
        self.cancel = button("Cancel", self._cancel, "What is checked by now is kept.")
        self._worker, self._judge = Worker(self), Derived[_Judged](self, self.refresh)
        buttons = row(self.check_one, self.check_all, self.cancel, None)
        beside = scrolled(column(self.advice, self.gains, None))
        checks = column(Stretch(beside), self.status, buttons)
        verdict = scrolled(column(self.text, self.targets, self.summary, None))
        self.body.addLayout(row(Stretch(verdict, 2), Stretch(checks), spacing=14))

        self._worker.progressed.connect(self._show_progress)
        shown.replaced.connect(self._cancel)
        shown.advanced.connect(self.refresh_soon)

    def verify(self) -> None:
        if run := self.shown.run:
            self._begin(lambda: verify(run, progress=self._worker.report).run)

    def fill(self) -> None:
        if not (snapshot := self.shown.snapshot):
            return
        shown, busy = self.shown, self._worker.busy
        design = shown.design(shown.selected)
        self._judge.follow(partial(_judged, snapshot, design), snapshot, design)
        if self._judge.result and self._judge.result[0] is design:
            _, verdict, words, tables = self._judge.result
            self.text.show_verdict(words)
            settled = words.thorough and not verdict.is_estimate
        else:
            self.text.clear()
            tables, settled = [_NO_TABLE] * 3, True
        for widget, table in zip((self.targets, self.summary, self.gains), tables, strict=True):
            show_table(widget, table)
        self.gains.setToolTip(f"Gains are over {fair_base_name(snapshot.run)}.")
        recommended = snapshot.run.recommended
        advice = _WHY_THIS if recommended and recommended.id == design.id else snapshot.advice
        self.advice.setText(self._judge.error or ("" if shown.being_written else advice))
        self.check_one.setEnabled(not (busy or settled or design.failure or design.id == START_ID))
        self.check_all.setEnabled(not busy and len(snapshot.front_ids) > 0)
        self.cancel.setVisible(busy)
        if not busy:
            checked = len(snapshot.front_checks)
            self.status.say(f"{checked:,} of the front's {len(snapshot.front_ids):,} are checked.")

    def _check_selected(self) -> None:
        run, designs = self.shown.run, [self.shown.design(self.shown.selected)]
        assert run
        self.shown.hold_selection()

        def check() -> Run:
            with open_checker("auto") as solver:
                return with_checks(
                    run, designs, solver, thorough=designs, progress=self._worker.report
                )

        self._begin(check)

    def _begin(self, work: Callable[[], Run]) -> None:
        if not self._worker.busy:
            self._worker.request(
                lambda: Snapshot(work().refreshed()), self.shown.advance, self._explain
            )
            self.status.say("Checking…")
            self.refresh()

    def _cancel(self) -> None:
        self._worker.cancel()
        self.refresh()

    def _explain(self, message: str) -> None:
        self.shown.messages.failed.emit(message)
        self.refresh()

    def _show_progress(self, done: int, total: int) -> None:
        if self._worker.busy:
            self.status.say(f"{done} of {total} shapes checked…")


def _judged(snapshot: Snapshot, design: Design) -> _Judged:
    """Add the verdict, its words and its tables, which for a wing would stall the window."""
    run, verdict = snapshot.run, snapshot.verdict(design)
    figures = figure_tables({"selected": design, run.baseline_name: run.baseline})
    gains = gains_by_scenario(verdict) if verdict.checked else _NO_TABLE
    return design, verdict, in_words(verdict), [*figures, gains]
