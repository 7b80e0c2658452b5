"""Sliders that change the selected design by hand."""

from functools import partial

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QGridLayout, QSlider, QWidget

from airfoilopt.analysis.snapshot import Snapshot
from airfoilopt.analysis.specimen import Specimen
from airfoilopt.geometry.parsec import Variable
from airfoilopt.runs.results import Run
from airfoilopt.study.problem import Evaluation
from airfoilopt.text import one_line
from gui import theme
from gui.results.cells import objective_cell, objective_titles
from gui.results.front import SOURCES
from gui.results.tab import Tab
from gui.session import Outsider, Session, design_name
from gui.widgets.basics import Line, button, column, label, row, scrolled, sentence
from gui.widgets.table import Cell, Table
from gui.worker import Worker

_STEPS = 1000
_INVITATION = "Move a slider: the outline follows, and a star on the front shows the estimate."


class Dial:
    """One variable. Its value is exact until the slider is moved."""

    def __init__(self, variable: Variable) -> None:
        self.variable, self.value = variable, variable.lower
        self.slider = QSlider(
            Qt.Orientation.Horizontal, maximum=_STEPS, singleStep=10, pageStep=100
        )
        self.slider.setAccessibleName(variable.name)
        self.slider.setEnabled(variable.lower < variable.upper)
        self._readout = label()
        self._readout.setMinimumWidth(self._readout.fontMetrics().horizontalAdvance("-0.000000"))
        self.widgets: list[QWidget] = [label(variable.name), self.slider, self._readout]
        for widget in self.widgets:
            widget.setToolTip(variable.meaning + (f" ({variable.unit})" if variable.unit else ""))
        self.slider.valueChanged.connect(self._move)

    def put(self, value: float) -> None:
        span = self.variable.upper - self.variable.lower
        self.slider.blockSignals(True)
        self.slider.setValue(round(_STEPS * (value - self.variable.lower) / span) if span else 0)
        self.slider.blockSignals(False)
        self._show(value)

    def _move(self, step: int) -> None:
        self._show(float(np.interp(step, [0, _STEPS], [self.variable.lower, self.variable.upper])))

    def _show(self, value: float) -> None:
        self.value = value
        self._readout.setText(f"{value:z.4g}")


class Editor(Tab):
    """Until a slider is moved it follows the selection; then the edit stays until it is reset."""

    def __init__(self, session: Session) -> None:
        super().__init__(session, "Sliders to change the selected design by hand appear here.")
        self.dials: list[Dial] = []
        self.title = Line(role="heading")
        self.reset = button("Reset", self._discard, "Go back to the selected design.")
        self.check = button("Check with XFOIL", partial(self._solve, "xfoil"))
        self.table, self.note = Table(), label(role="muted", wrap=True)
        self.table.setFixedHeight(4 * self.table.verticalHeader().defaultSectionSize() + 6)
        self._base = 0
        self._shown_run: object = None
        self._workers = {solver: Worker(self) for solver in SOURCES}
        self._grid = QGridLayout()
        self._grid.setVerticalSpacing(4)
        heading = row(self.title, self.reset, self.check)
        heading.setStretch(0, 1)
        self.body.addLayout(heading)
        self.body.addWidget(scrolled(column(self._grid, None)), 1)
        self.body.addWidget(self.table)
        self.body.addWidget(self.note)
        session.selection_changed.connect(self.refresh)
        session.replaced.connect(self._cancel)

    def fill(self, snapshot: Snapshot) -> None:
        run = snapshot.run
        if self._shown_run is not run.header:
            self._shown_run = run.header
            self._make_dials(run)
        if not self.session.edited:
            self._base = self.session.selected
            for dial, value in zip(
                self.dials, run.design(self._base).variables.values(), strict=True
            ):
                dial.put(value)
        self._show_results(run)

    def _make_dials(self, run: Run) -> None:
        for dial in self.dials:
            for widget in dial.widgets:
                self._grid.removeWidget(widget)
                widget.hide()
                widget.deleteLater()
        self.dials = [Dial(variable) for variable in run.problem.space.variables]
        rows = 8 if run.study.shape.kind == "cst" else 6
        for number, dial in enumerate(self.dials):
            # CST's two surfaces stand side by side, and its last three variables below them.
            side, line = divmod(number, rows)
            if side > 1:
                side, line = line % 2, rows + line // 2
            for place, widget in enumerate(dial.widgets):
                self._grid.addWidget(widget, line, 3 * side + place)
            dial.slider.valueChanged.connect(self._edit)

    def _specimen(self, run: Run) -> Specimen:
        name = f"{one_line(run.study.name)} {design_name(self._base)}, edited by hand"
        return Specimen.of_values(run.problem.space, np.array([d.value for d in self.dials]), name)

    def _edit(self) -> None:
        assert self.session.run
        self._cancel()
        self.session.hold_selection()
        specimen, before = self._specimen(self.session.run), self.session.edited
        # A result without numbers keeps the estimate's place in the front's legend.
        awaited = {
            solver: result._replace(
                objectives=result.objectives * np.nan, points=result.points * np.nan, failure=None
            )
            for solver, result in (before.results if before else {}).items()
            if solver == "neuralfoil" and not specimen.crosses_itself
        }
        self.session.set_edited(Outsider(specimen, awaited))
        self._solve("neuralfoil")

    def _solve(self, solver: str) -> None:
        session, run = self.session, self.session.run
        assert run and session.edited
        specimen = session.edited.specimen

        def keep(evaluation: Evaluation) -> None:
            assert session.edited
            session.set_edited(Outsider(specimen, session.edited.results | {solver: evaluation}))
            self._show_results(run)

        def explain(message: str) -> None:
            self._show_results(run)
            session.failed.emit(message)

        if not specimen.crosses_itself:
            self._workers[solver].request(
                lambda: specimen.evaluation(run.problem, session.solvers.get(solver)), keep, explain
            )
        self._show_results(run)

    def _cancel(self) -> None:
        for worker in self._workers.values():
            worker.cancel()

    def _discard(self) -> None:
        self._cancel()
        self.session.set_edited(None)
        self.refresh()

    def _show_results(self, run: Run) -> None:
        edited, base = self.session.edited, design_name(self._base)
        self.title.say(sentence(f"{base}, edited" if edited else base))
        self.reset.setEnabled(bool(edited))
        solvable = edited is not None and not edited.specimen.crosses_itself
        self.check.setEnabled(solvable and not self._workers["xfoil"].busy)

        title = f"{sentence(base)}, {SOURCES[run.solver]}"
        shape = self.session.specimen(self._base)
        rows = [_row(run, title, run.design(self._base).objectives, shape)]
        notes = []
        for solver in ("neuralfoil", "xfoil"):
            title = f"Edited, {SOURCES[solver]}"
            if edited and (result := edited.results.get(solver)):
                rows.append(_row(run, title, result.objectives.tolist(), edited.specimen))
                notes += [f"{SOURCES[solver]}: no result ({result.failure})."] * bool(
                    result.failure
                )
            else:
                state = "solving…" if self._workers[solver].busy else ""
                rows.append([Cell(title, theme.look.muted), Cell(state, theme.look.muted)])
        titles = [(title, len(title) + 1) for title in objective_titles(run.study)]
        self.table.show_rows([("", 27), *titles, ("Thickness", 9), ("Camber", 8)], rows)
        if edited:
            best = edited.results.get("xfoil") or edited.results.get("neuralfoil")
            broken = edited.specimen.broken_limits(run.problem, best)
            notes += [f"Breaks a limit: {each}." for each in broken]
        self.note.setText(" ".join(notes) or ("Within the limits." if edited else _INVITATION))


def _row(run: Run, title: str, objectives: tuple[float, ...], shape: Specimen) -> list[Cell]:
    values = map(objective_cell, run.study.objectives, objectives)
    return [Cell(title), *values, Cell(f"{shape.thickness:.2%}"), Cell(f"{shape.camber:.2%}")]
