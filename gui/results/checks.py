"""The front put to XFOIL again, at finer panelling and off design."""

from threading import Event

from PySide6.QtCore import QModelIndex, Signal

from airfoilopt.analysis.off_design import CASES
from airfoilopt.analysis.snapshot import Snapshot
from airfoilopt.analysis.verification import PANELS, Check, Verification, objective_names, verify
from airfoilopt.errors import RunError
from airfoilopt.study.model import Study
from gui import theme
from gui.results.cells import change_cell, objective_cell
from gui.results.tab import Tab
from gui.session import Session
from gui.widgets.basics import Line, button, label, row
from gui.widgets.table import Cell, Table
from gui.worker import Worker

_PURPOSE = (
    "A design made for a few conditions can be poor just beside them.\n"
    f"This solves each design of the front again with XFOIL at {PANELS} panels, and at "
    "CL ±0.1 and Ncrit ±2, and flags those whose gain over the starting shape vanishes."
)


class Checks(Tab):
    _progressed = Signal(int, int)

    def __init__(self, session: Session) -> None:
        super().__init__(
            session, "Once there is a front, XFOIL can check it here, also off design."
        )
        self.result: Verification | None = None
        self.button = button("", self._toggle)
        self.status = Line()
        self.table = Table(3, _PURPOSE)
        self.table.setSelectionBehavior(Table.SelectionBehavior.SelectRows)
        self.table.setSelectionMode(Table.SelectionMode.SingleSelection)
        self.note = label(role="muted", wrap=True)
        self._ids: list[int] = []  # for each row
        self._worker = Worker(self)
        self._stop = Event()
        heading = row(self.button, self.status)
        heading.setStretch(1, 1)
        self.body.addLayout(heading)
        self.body.addWidget(self.table, 1)
        self.body.addWidget(self.note)

        self._progressed.connect(self._show_progress)
        self.table.selectionModel().currentRowChanged.connect(self._choose)
        session.replaced.connect(self._forget)
        session.advanced.connect(self.refresh)
        session.selection_changed.connect(self._follow_selection)

    def start(self) -> None:
        if not (run := self.session.run) or self._worker.busy:
            return
        stop = self._stop = Event()

        def progress(done: int, total: int) -> None:
            if stop.is_set():
                raise RunError("stopped")
            self._progressed.emit(done, total)

        self._worker.request(lambda: verify(run, progress=progress), self._keep, self._explain)
        self.status.say("Starting XFOIL…")
        self.refresh()

    def cancel(self) -> None:
        self._stop.set()
        self._worker.cancel()

    def fill(self, snapshot: Snapshot) -> None:
        self.button.setText("Cancel" if self._worker.busy else "Verify the front")
        self.button.setEnabled(self._worker.busy or len(snapshot.front_ids) > 0)
        study, checks = snapshot.run.study, self.result.checks if self.result else ()
        if not self._worker.busy:
            self.status.say(self._summary(snapshot))
        count = len(study.objectives)
        self._ids = [check.id for check in checks for _ in range(count)]
        columns = [("Design", 6), ("Verdict", 7), ("Goal", 6), ("Value", 8), ("Gain", 7)]
        self.table.show_lazily(
            [*columns, *((case, 7) for case in CASES)] if checks else [],
            len(self._ids),
            lambda row: _cells(study, checks[row // count], row % count),
        )
        self._follow_selection()

    def _summary(self, snapshot: Snapshot) -> str:
        if not self.result:
            return ""
        checks = self.result.checks
        passed = [check for check in checks if check.passed]
        robust = sum(not check.flags for check in passed)
        summary = f"{len(passed)} of {len(checks)} pass; {robust} also keep their gains off design."
        if new := set(snapshot.front_ids.tolist()) - {check.id for check in checks}:
            summary += f" {len(new)} newer ones are not checked."
        return summary

    def _follow_selection(self) -> None:
        id, lines = self.session.selected, []
        if self.result:
            lines = [
                f"Gains are over the starting shape in the same flow, by XFOIL at {PANELS} panels."
            ]
            lines += [f"Note that {warning}." for warning in self.result.warnings]
            for check in self.result.checks:
                if check.id == id:
                    found = (
                        "; ".join([*check.faults, *check.flags]) or "its gains hold in each case"
                    )
                    lines.append(f"Design {id} {'passes' if check.passed else 'fails'}: {found}.")
        self.note.setText("\n".join(lines))
        current = self.table.currentIndex().row()
        if id not in self._ids:
            self.table.clearSelection()
        elif current < 0 or self._ids[current] != id:
            self.table.selectRow(self._ids.index(id))

    def _choose(self, current: QModelIndex) -> None:
        if current.isValid() and self._ids[current.row()] != self.session.selected:
            self.session.select(self._ids[current.row()])

    def _toggle(self) -> None:
        if self._worker.busy:
            self.cancel()
            self.refresh()
        else:
            self.start()

    def _forget(self) -> None:
        self.cancel()
        self._keep(None)

    def _keep(self, result: Verification | None) -> None:
        self.result = result
        self.refresh()

    def _explain(self, message: str) -> None:
        self.session.failed.emit(message)
        self.refresh()

    def _show_progress(self, done: int, total: int) -> None:
        if self._worker.busy:
            self.status.say(f"{done} of {total} shapes checked…")


def _cells(study: Study, check: Check, place: int) -> list[Cell]:
    look, findings = theme.look, "\n".join([*check.faults, *check.flags])
    verdict = Cell("passes", look.better)
    if not check.passed:
        verdict = Cell("fails", look.error, bold=True, hint=findings)
    elif check.flags:
        verdict = Cell("narrow", look.worse, hint=findings)
    gains = [check.gains, *check.off_design.values()]
    return [
        *([Cell(), Cell()] if place else [Cell(str(check.id)), verdict]),
        Cell(objective_names(study)[place], look.muted),
        objective_cell(study.objectives[place], check.objectives[place]),
        *(change_cell(each[place], higher_is_better=True) for each in gains),
    ]
