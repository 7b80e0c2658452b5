"""The base classes of the results' views, and the tab on the search's progress."""

from matplotlib.axes import Axes
from matplotlib.ticker import FormatStrFormatter
from PySide6.QtCore import Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QStackedLayout, QWidget

from airfoilopt.output.plots import style
from airfoilopt.output.snapshot import same_objectives
from airfoilopt.problem.wording import value_text
from airfoilopt.runs.results import Run
from airfoilopt.solver_choice import SOLVER_TITLES
from airfoilopt.text import plot_text
from gui import theme
from gui.shown_run import ShownRun, run_name
from gui.widgets.basics import label
from gui.widgets.layout import Stretch, column, panel, row
from gui.widgets.plot import Plot
from gui.worker import scheduler


class View(QWidget):
    """A view that is filled only while it can be seen, and there is a run or an airfoil."""

    def __init__(self, shown: ShownRun) -> None:
        super().__init__()
        self.shown = shown
        for signal in (shown.selection_changed, shown.comparison_changed):
            signal.connect(self.refresh_soon)

    def fill(self) -> None:
        raise NotImplementedError

    def refresh(self) -> None:
        if self.isVisible() and (self.shown.run or self.shown.airfoil):
            self.fill()

    def refresh_soon(self) -> None:
        """Refresh once the plots have shown the new selection."""
        if self.isVisible():
            scheduler().call_soon(self.refresh)

    def showEvent(self, event: QShowEvent) -> None:
        self.refresh_soon()


class Tab(View):
    """A tab shows a hint until there is something for its `body`."""

    def __init__(self, shown: ShownRun, hint: str) -> None:
        super().__init__(shown)
        self.body = column(margins=(0, 6, 0, 0))
        placeholder = label(hint, "muted", wrap=True)
        placeholder.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._stack = QStackedLayout(self)
        self._stack.addWidget(placeholder)
        self._stack.addWidget(panel(self.body))

    def refresh(self) -> None:
        self._stack.setCurrentIndex(int(bool(self.shown.run or self.shown.airfoil)))
        super().refresh()


class HypervolumeTab(Tab):
    def __init__(self, shown: ShownRun) -> None:
        super().__init__(shown, "The hypervolume appears here: how good the whole front is.")
        self.plot = Plot("Hypervolume", self._draw, hint="No design has been evaluated yet.")
        self.note = label(role="muted", wrap=True)
        self.body.addLayout(row(Stretch(self.plot, 2), Stretch(self.note)))
        shown.advanced.connect(self.refresh_soon)

    def fill(self) -> None:
        if not (run := self.shown.run):
            return
        other, knee = self.shown.other, run.knee
        ends = zip(run.study.objectives, run.reference, strict=True)
        reference = ", ".join(value_text(x.quantity, float(x.shown(end))) for x, end in ends)
        note = (
            f"Hypervolume {run.hypervolume:.4g}: how much the front gains on the reference point "
            f"({reference}). While it still rises, more evaluations will pay."
        )
        if not run.hypervolume:
            note = f"No design beats the reference point ({reference}) in every objective yet."
        if other and not _is_comparable(run, other.run):
            note += " The other run is left out, as its goals or its reference point differ."
        facts = [f"Algorithm: {run.algorithm}.", f"The knee is design {knee.id}." if knee else ""]
        self.note.setText("\n\n".join([" ".join(facts), note]))
        self.plot.refresh()

    def _draw(self, axes: Axes) -> None:
        own, other = self.shown.snapshot, self.shown.other
        if not own or not own.run.evaluations:
            return
        runs = [(own, theme.look.front)]
        if other and _is_comparable(own.run, other.run):
            runs.append((other, theme.look.text))
        for snapshot, colour in runs:
            run = snapshot.run
            name = f"{run_name(run)} ({run.algorithm}, {SOLVER_TITLES[run.solver]})"
            axes.plot(*snapshot.history, color=colour, label=plot_text(name))
        axes.set_xlim(0, max(snapshot.run.budget for snapshot, _ in runs))
        axes.set(xlabel="Evaluations", ylabel="Hypervolume")
        axes.yaxis.set_major_formatter(FormatStrFormatter("%.4g"))
        style.tidy(axes)


def _is_comparable(one: Run, other: Run) -> bool:
    return same_objectives(one, other) and one.reference == other.reference
