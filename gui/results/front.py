"""The plot of the front, in which a design is picked, and of how its hypervolume grew."""

from itertools import combinations
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FormatStrFormatter

from airfoilopt.arrays import Floats
from airfoilopt.output.plots import style
from airfoilopt.output.plots.front import draw_front, positions
from airfoilopt.output.plots.style import widen_view
from airfoilopt.output.snapshot import Snapshot, same_objectives
from airfoilopt.problem.evaluation import START_ID
from airfoilopt.problem.wording import value_text
from airfoilopt.runs.results import Run
from airfoilopt.solver_choice import SOLVER_TITLES, SOLVERS
from airfoilopt.text import one_line, plot_text
from gui import theme
from gui.results.tab import Tab
from gui.shown_run import OTHER_RUN, ShownRun, design_name, run_name
from gui.widgets.basics import Line, capitalised, choice, label
from gui.widgets.layout import Card, Stretch, add_to, row
from gui.widgets.plot import NAMED, Plot
from solvers.neuralfoil.solver import NeuralFoil

_ROOM_FOR_A_TICK = 80  # pixels
_NAME_SIZE = (0.5, 0.15)  # of the view before it widens for what is compared
_EMPTY = "Press Start, and the front forms here.\nOr open an earlier run from the File menu."


class FrontView(Card):
    def __init__(self, shown: ShownRun) -> None:
        super().__init__("Front")
        self._shown = shown
        self.plot = Plot("Front", self._draw, self._mark, _EMPTY)
        self.pairs = choice(letters=14)
        self.pairs.setToolTip("Which two of the three objectives to plot.")
        self._caption = Line(role="muted")
        add_to(self.header, Stretch(self._caption), self.pairs)
        self.body.setSpacing(0)
        self.body.addWidget(self.plot, 1)

        self.plot.describe = self._describe
        self.plot.clicked.connect(lambda pixel: shown.select(self._design_at(pixel)))
        self.plot.stepped.connect(self.step)
        self.pairs.activated.connect(self.plot.reset_view)
        shown.replaced.connect(self._reset)
        shown.advanced.connect(self.plot.refresh)
        shown.comparison_changed.connect(self.plot.refresh)
        shown.selection_changed.connect(lambda: self.plot.refresh_marks(self._compared_places()))
        self._reset()

    @property
    def pair(self) -> tuple[int, int]:
        across, up = self.pairs.currentData() or (0, 1)
        return across, up

    def step(self, right: int, up: int) -> None:
        """Select the next design of the front in that direction."""
        snapshot = self._shown.snapshot
        if not snapshot or not len(snapshot.front_ids):
            return
        way = np.array([right, up])
        ahead = self._front_places() @ way - self._place(self._shown.selected) @ way
        if np.isnan(ahead).all():
            self._shown.select_best()
        elif (ahead > 0).any():
            self._shown.select(int(snapshot.front_ids[np.where(ahead > 0, ahead, np.inf).argmin()]))

    def _reset(self) -> None:
        run = self._shown.run
        names = run.study.objective_names if run else []
        self.pairs.clear()
        for across, up in combinations(range(len(names)), 2):
            self.pairs.addItem(f"{names[up]} against {names[across]}", [across, up])
        self.pairs.setVisible(len(names) > 2)
        self._caption.say("  Click a design." if run else "")
        self.plot.hint = "Starting the search…" if self._shown.folder else _EMPTY

    def _draw(self, axes: Axes) -> None:
        shown = self._shown
        if not (run := shown.run):
            return
        draw_front(axes, run, self.pair)
        axes.locator_params("x", nbins=max(self.plot.width() // _ROOM_FOR_A_TICK, 2))
        for line in list(axes.lines):
            if line.get_label() == "front":  # a saved picture must name the solver too
                line.set(label=f"front ({SOLVERS[run.solver].label})", color=theme.look.front)
            elif str(line.get_label()).startswith("knee"):  # the search's details name it
                line.remove()
        if other := self._other_front():
            places = positions(other.run, other.front_ids, other.front_objectives, self.pair)
            name = f"{run_name(other.run)} ({SOLVERS[other.run.solver].title})"
            look: dict[str, Any] = {"color": OTHER_RUN, "fillstyle": "none", "mew": 0.8}
            axes.plot(*places.T, "^", markersize=5, label=plot_text(name), **look)
        for each in [*(shown.compared_run() if other else ()), *shown.compared_references()]:
            if each.evaluation and not each.evaluation.failure:
                marker = "^" if each.foreign else "P"
                self._draw_named(axes, each.evaluation.objectives, each.label, marker, each.colour)
        widen_view(axes, self._compared_places())

    def _other_front(self) -> Snapshot | None:
        """Another run's front is drawn only if it is of the same goals in the same flows."""
        run, other = self._shown.run, self._shown.other
        return other if run and other and same_objectives(run, other.run) else None

    def _compared_places(self) -> Floats:
        shown = self._shown
        others = (each.evaluation for each in shown.compared_references())
        ratings = [*filter(None, others), *shown.edited_ratings.values()]
        objectives: list[object] = [each.objectives for each in ratings]
        objectives += list(other.front_objectives) if (other := self._other_front()) else []
        return self._places(objectives) if shown.run else np.empty((0, 2))

    def _mark(self, axes: Axes) -> None:
        shown = self._shown
        if not shown.run:
            return
        ring: dict[str, Any] = {"marker": "o", "linestyle": "", "fillstyle": "none", "mew": 2}
        for id, colour in shown.pins.items():
            axes.plot(*self._place(id), color=colour, markersize=10, label=design_name(id), **ring)
        place = self._place(shown.selected)
        axes.plot(*place, color=theme.SELECTED, markersize=15, label="selected", **ring)
        if shown.edited:  # the estimate keeps its place in the legend until the next one arrives
            objectives = {NeuralFoil.name: (np.nan,) * len(shown.run.reference)}
            objectives |= {solver: x.objectives for solver, x in shown.edited_ratings.items()}
            for solver, values in objectives.items():
                name, estimate = f"edited ({SOLVERS[solver].label})", SOLVERS[solver].is_estimate
                self._draw_rating(axes, values, name, "H", theme.look.text, hollow=estimate)

    def _draw_named(
        self, axes: Axes, objectives: tuple[float, ...], name: str, marker: str, colour: str
    ) -> None:
        """Draw a rating with its name beside it, away from a near design or else from the edge."""
        self._draw_rating(axes, objectives, name, marker, colour)
        axes.lines[-1].set_gid(NAMED)
        x, y = np.asarray(axes.lines[-1].get_xydata())[-1]
        designs = np.vstack([self._front_places(), self._place(START_ID)])
        gaps = (designs - [x, y]) / np.abs(axes.viewLim.size)
        near = gaps[(np.abs(gaps) < _NAME_SIZE).all(axis=1), 0]
        side = -1 if (near.mean() > 0 if len(near) else x > np.mean(axes.get_xlim())) else 1
        look: dict[str, Any] = {"ha": "left" if side > 0 else "right", "va": "center"}
        look |= {"textcoords": "offset points", "color": colour, "fontsize": 8}
        axes.annotate(plot_text(name), (x, y), (8 * side, 0), **look)

    def _draw_rating(
        self, axes: Axes, objectives: Any, name: str, marker: str, colour: str, hollow: bool = False
    ) -> None:
        """Draw an airfoil that has no id. With one objective it is a level, not a point."""
        run = self._shown.run
        assert run
        (place,) = self._places([objectives])
        look: dict[str, Any] = {"color": colour, "label": plot_text(name)}
        if len(run.study.objectives) == 1:
            axes.plot([0, run.budget], place[[1, 1]], "--" if hollow else "-", lw=1, **look)
        else:
            axes.plot(*place, marker, markersize=10, fillstyle="none" if hollow else "full", **look)

    def _places(self, objectives: Any, ids: Any = None) -> Floats:
        """Return the (N, 2) places in the plot. Only with one objective do the ids matter."""
        assert self._shown.run
        ids = np.zeros(len(objectives)) if ids is None else ids
        return positions(self._shown.run, ids, objectives, self.pair)

    def _place(self, id: int) -> Floats:
        return self._places([self._shown.design(id).objectives], [id])[0]

    def _front_places(self) -> Floats:
        assert self._shown.snapshot
        return self._places(self._shown.snapshot.front_objectives, self._shown.snapshot.front_ids)

    def _design_at(self, pixel: Floats) -> int | None:
        """The front and the start come before the crowd behind them."""
        if not (snapshot := self._shown.snapshot):
            return None
        run = snapshot.run
        first = np.vstack([snapshot.front_objectives, run.start.objectives])
        layers = (np.r_[snapshot.front_ids, START_ID], first), (run.ids, run.objectives)
        for ids, objectives in layers:
            row = self.plot.nearest(self._places(objectives, ids), pixel)
            if row is not None:
                return int(ids[row])
        return None

    def _describe(self, pixel: Floats) -> str | None:
        run, id = self._shown.run, self._design_at(pixel)
        if run is None or id is None:
            return None
        design = run.design(id)
        scores = zip(run.study.objectives, design.objectives, strict=True)
        lines = [f"{one_line(each.label)}: {each.text(value)}" for each, value in scores]
        title = capitalised(design_name(id)) + ("" if design.feasible else " (breaks a limit)")
        if self._shown.snapshot and (grade := self._shown.snapshot.grade(id)):
            title += f": {grade}"
        return "\n".join([title, *lines])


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
