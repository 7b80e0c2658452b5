"""The pictures of the selected design: its section, flow, curvature and flight, and its wing."""

from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from PySide6.QtWidgets import QCheckBox, QTabWidget, QWidget

from airfoilopt.analysis.polar_choice import deflected_outlines
from airfoilopt.analysis.wing import span_loading, stall_of
from airfoilopt.arrays import Floats, Indices
from airfoilopt.errors import InputError
from airfoilopt.geometry.airfoil import Airfoil
from airfoilopt.geometry.wing import Wing
from airfoilopt.numbers import parse_number
from airfoilopt.output.plots import style
from airfoilopt.output.plots.polars import draw_speed_polar
from airfoilopt.output.plots.shapes import draw_curvature, frame_outlines, outline
from airfoilopt.output.plots.wing import (
    draw_family,
    draw_front,
    draw_planform,
    draw_span_loading,
    draw_start_outline,
)
from airfoilopt.output.words import balance_words, stall_words
from airfoilopt.problem.evaluation import START_ID
from airfoilopt.text import plot_text
from gui import theme
from gui.cells import source_of
from gui.results.editor import Editor
from gui.results.flow import FlowView
from gui.results.tab import View
from gui.shown_run import ShownRun
from gui.widgets.basics import Line, label, tip
from gui.widgets.field import Field
from gui.widgets.layout import Card, Stretch, column, panel, row
from gui.widgets.plot import Plot

# More lines would only thicken the band that these make.
_MAX_FRONT_OUTLINES = 30
_NEAR_A_STATION, _STEP = 0.02, 0.05  # of the half span


class Pictures(Card):
    """The choices for the picture in view stand beside the tabs."""

    def __init__(self, shown: ShownRun, editor: Editor) -> None:
        super().__init__()
        self._shown = shown
        self.shapes, self.flow = ShapesView(shown), FlowView(shown, editor)
        self.shapes.plot.drag_at = partial(editor.outline_drag, self.shapes.plot)
        self.family = Plot("Family", self._draw_family)
        self.curvature = Plot("Curvature", self._draw_curvature)
        self.speed_polar = Plot("Speed polar", self._draw_speed_polar, hint="No flight is known.")
        self.tabs = QTabWidget()
        own = self.family, self.curvature, self.speed_polar
        for plot in (self.shapes.plot, self.family, *self.flow.plots, *own[1:]):
            self.tabs.addTab(self.flow.pages.get(plot, plot), plot.title)
        self.tabs.setCornerWidget(panel(row(self.shapes, self.flow, margins=(0, 0, 0, 2))))
        self.body.addWidget(self.tabs)
        self.body.setContentsMargins(10, 2, 10, 2)

        self.tabs.currentChanged.connect(self._offer)
        shown.comparison_changed.connect(self._offer)
        for plot in own:
            shown.selection_changed.connect(plot.refresh)
            shown.comparison_changed.connect(plot.refresh)
        self._offer()

    def _offer(self) -> None:
        study, run = self._shown.study, self._shown.run
        offered = {self.family: run and run.study.wing, self.speed_polar: study and study.aircraft}
        for plot, is_offered in offered.items():
            if self.tabs.isTabVisible(place := self.tabs.indexOf(plot)) != bool(is_offered):
                self.tabs.setTabVisible(place, bool(is_offered))
        self.shapes.setVisible(self.tabs.currentWidget() is self.shapes.plot)
        self.flow.setVisible(self.tabs.currentWidget() in self.flow.pages.values())

    def _draw_family(self, axes: Axes) -> None:
        shown = self._shown
        if shown.run and (wing := shown.design(shown.selected).wing):
            draw_family(axes, wing, shown.run.start.wing)

    def _draw_curvature(self, axes: Axes) -> None:
        for each in reversed([*self._shown.compared_edit(), *self._shown.compared()]):
            draw_curvature(axes, each.airfoil.section, label=each.label, color=each.colour)

    def _draw_speed_polar(self, axes: Axes) -> None:
        """An edit is drawn only once the same solver as the others' has rated it."""
        shown = self._shown
        for each in reversed([*shown.compared_edit(), *shown.compared()]):
            if each.evaluation:
                name = each.label
                if each.foreign:
                    name += f", on its own aircraft ({source_of(each.evaluation)})"
                draw_speed_polar(axes, each.evaluation, label=name, color=each.colour)
        source = shown.solvers.label_of(shown.solver)
        if shown.edited and shown.solver not in shown.edited_ratings:
            source += "; it has not rated the edit yet"
        axes.set_xlabel(f"Airspeed (km/h)   ({source})")


class ShapesView(QWidget):
    """The section over the start in its `plot`, and the row of choices for what else is drawn."""

    def __init__(self, shown: ShownRun) -> None:
        super().__init__()
        self._shown = shown
        hint = "The section appears here. Start a search, or open a run or an airfoil."
        self.plot = Plot("Section", self._draw, self._mark, hint)
        self.front, self.flaps = QCheckBox("Whole front"), QCheckBox("Flap angles")
        self.stretch = QCheckBox("Stretch")
        self.setLayout(row(self.front, self.flaps, self.stretch, spacing=12))

        self.plot.describe = self._describe
        self.plot.clicked.connect(lambda pixel: shown.select(self._design_at(pixel)))
        shown.replaced.connect(self._offer)
        for signal in (shown.selection_changed, shown.edit_dragged):
            signal.connect(self._follow_selection)
        self.stretch.clicked.connect(self.plot.reset_view)
        for box in (self.front, self.flaps):
            box.clicked.connect(self.plot.refresh)
        for signal in (shown.advanced, shown.comparison_changed):
            signal.connect(self.plot.refresh)
        self._offer()

    def _offer(self) -> None:
        run = self._shown.run
        self.front.setVisible(run is not None)
        self.flaps.setVisible(bool(run and run.study.flap))

    def _follow_selection(self) -> None:
        """The rest is drawn again only for another place on a wing, or to make room."""
        self.plot.refresh_marks(*self._marked())
        self.plot.draw_for(self._shown.place)

    def _front_rows(self) -> Indices:
        """Return rows of the front that are drawn, evenly spread. A wing's are of its root."""
        shown = self._shown
        drawn = (self.front.isChecked() or shown.being_written) and not shown.place
        count = len(shown.snapshot.front_ids) if shown.snapshot and drawn else 0
        return np.linspace(0, count - 1, min(count, _MAX_FRONT_OUTLINES)).round().astype(int)

    def _deflected(self) -> dict[float, Floats]:
        focus = self._shown.focus
        if not (self._shown.run and self.flaps.isChecked() and focus and focus.evaluation):
            return {}
        drawn = Airfoil(focus.label, outline(focus.airfoil))
        return deflected_outlines(focus.evaluation, drawn, self._shown.place)

    def _marked(self) -> list[Floats]:
        focus, edits = self._shown.focus, (x.airfoil.points for x in self._shown.compared_edit())
        return [outline(focus.airfoil), *edits, *self._deflected().values()] if focus else []

    def _draw(self, axes: Axes) -> None:
        shown, snapshot = self._shown, self._shown.snapshot
        behind = (
            shown.compared_design(START_ID, style.START).airfoil if shown.run else shown.airfoil
        )
        if not behind:
            return
        drawn, name = [outline(behind), *self._marked()], "start" if snapshot else ""
        axes.fill(*drawn[0].T, color=style.START, alpha=0.25, linewidth=0, label=name)
        if snapshot:
            front = snapshot.front_outlines[self._front_rows()]
            newest = snapshot.newest if shown.being_written and not shown.place else front[:0]
            groups = [(newest, "newest", theme.look.muted), (front, "front", theme.look.front)]
            for outlines, name, colour in groups:
                if len(outlines):
                    lines = LineCollection(list(outlines), colors=colour, linewidths=0.6, alpha=0.6)
                    lines.set_label(name)
                    axes.add_collection(lines)
                    drawn += list(outlines)
        pinned = [shown.compared_design(id, colour) for id, colour in shown.pins.items()]
        foreign = [*shown.compared_run(), *shown.compared_references()]
        for others, dashes in ((pinned, "-"), (foreign, "-.")):
            for name, colour, airfoil, *_ in others:
                drawn.append(outline(airfoil))
                axes.plot(*drawn[-1].T, dashes, color=colour, lw=1.2, label=plot_text(name))
        frame_outlines(axes, np.vstack(drawn)[:, 1], stretched=self.stretch.isChecked())
        # The selection's sizes take the line below the plot.
        axes.set(xlabel=" ", ylabel="z / chord" + ", stretched" * self.stretch.isChecked())

    def _mark(self, axes: Axes) -> None:
        shown = self._shown
        if not (focus := shown.focus):
            return
        edit = shown.compared_edit()
        words = [f"edited: {_sizes(edit[0].airfoil)}" if edit else _sizes(focus.airfoil)]
        if shown.run and shown.run.study.wing:
            words.insert(0, plot_text(shown.station_words()))
        if deflected := self._deflected():
            lines = LineCollection(list(deflected.values()), colors=theme.SELECTED, linewidths=0.7)
            axes.add_collection(lines, autolim=False)
            ends = sorted({min(deflected), max(deflected)})
            words.append("flap " + " to ".join(f"{each:+.2g}°" for each in ends))
        look: dict[str, Any] = {"textcoords": "offset points", "ha": "center", "va": "top"}
        axes.annotate(" · ".join(words), (0.5, 0), (0, -18), xycoords="axes fraction", **look)
        name = "selected" if shown.run else plot_text(focus.label)
        axes.plot(*outline(focus.airfoil).T, color=theme.SELECTED, linewidth=2, label=name)
        for name, colour, airfoil, *_ in edit:
            axes.plot(*airfoil.points.T, color=colour, linewidth=1.4, label=name)

    def _design_at(self, pixel: Floats) -> int | None:
        if not (snapshot := self._shown.snapshot):
            return None
        rows = self._front_rows()
        outlines = snapshot.front_outlines[rows]
        row = self.plot.nearest(outlines.reshape(-1, 2), pixel)
        return None if row is None else int(snapshot.front_ids[rows[row // outlines.shape[1]]])

    def _describe(self, pixel: Floats) -> str | None:
        id = self._design_at(pixel)
        x, z = self.plot.axes.transData.inverted().transform(pixel)
        return None if id is None else f"Design {id}\nx {x:.3f}, z {z:.4f}"


def _sizes(airfoil: Airfoil) -> str:
    return (
        f"{airfoil.thickness:.2%} thick at {airfoil.thickness_position:.0%} · "
        f"camber {airfoil.camber:z.2%} at {airfoil.camber_position:.0%}"
    )


class WingView(View):
    def __init__(self, shown: ShownRun) -> None:
        super().__init__(shown)
        self.planform = Plot("Planform", self._draw_planform, self._mark_the_chord)
        self.front = Plot("From the front", self._draw_front)
        self.loading = Plot("Span loading", self._draw_loading, self._mark_the_place)
        self.stall = Line()
        in_kmh, hint = partial(parse_number, unit="km/h"), "Of the span loading, in km/h"
        self.speed = Field("Speed", in_kmh, default="stall", hint=hint, digits=5)
        self.speed.editingFinished.connect(self.loading.refresh)
        self.planform.setMinimumHeight(105)
        self.front.setMinimumHeight(45)
        views = Stretch(self.planform, 2), Stretch(self.front), Stretch(self.loading, 3)
        card = Card("", *views, row(Stretch(self.stall), self.speed, label("km/h", "muted")))
        card.body.setSpacing(0)
        self.setLayout(column(card))
        for plot in (self.planform, self.front, self.loading):
            plot.clicked.connect(lambda pixel, plot=plot: self._click(plot, pixel))
            plot.stepped.connect(lambda right, _: self._choose(shown.place + right * _STEP))
            plot.describe = lambda _: "Click to see the section there."

    @property
    def _wing(self) -> Wing:
        """This view is shown only with a wing's run."""
        wing = self.shown.design(self.shown.selected).wing
        assert wing
        return wing

    def fill(self) -> None:
        first = self.shown.design(self.shown.selected)
        stall = stall_of(first)
        self.stall.setText(
            f"It stalls at {stall.speed:.1f} km/h, beginning near {stall.place:.2f} m."
            if stall
            else "Its stall is not known."
        )
        self.stall.setToolTip(tip(f"{stall_words(first)} {balance_words(first)}"))
        self.planform.refresh_marks()
        self.loading.refresh_marks()
        self.planform.draw_for(self._wing.column("chord").tolist())
        self.loading.draw_for(*(each.evaluation for each in self.shown.compared()))

    def _draw_planform(self, axes: Axes) -> None:
        if (study := self.shown.study) and study.wing:
            draw_planform(axes, study.with_controls(self._wing))
            draw_start_outline(axes, self._wing, study.wing.geometry)
            axes.set(xlabel="", ylabel="m")

    def _draw_front(self, axes: Axes) -> None:
        draw_front(axes, self._wing)
        axes.set(xlabel="", xticks=[], ylabel="Up")

    def _draw_loading(self, axes: Axes) -> None:
        speed = self.speed.value()
        for each in reversed(self.shown.compared()):
            if (flown := each.evaluation) and not each.foreign:
                try:
                    loading = None if speed is None else span_loading(flown, speed)
                except InputError as error:
                    self.speed.mark(f"{each.label}: {str(error).removeprefix('speed: ')}")
                else:
                    draw_span_loading(axes, flown, loading, label=each.label, color=each.colour)
        key = "dotted: greatest CL; ring: stall" if speed is None else f"at {speed:g} km/h"
        axes.set(xlabel=f"Span, m ({key})", ylabel="Local CL")

    def _mark_the_chord(self, axes: Axes) -> None:
        y = self.shown.distance_on(wing := self._wing)
        ends = wing.along("offset", y) + np.array([0, wing.along("chord", y)])
        axes.plot([y, y], ends, color=theme.SELECTED, linewidth=4)

    def _mark_the_place(self, axes: Axes) -> None:
        y = [self._wing.length_to(self.shown.distance_on(self._wing))] * 2
        axes.plot(y, axes.get_ylim(), color=theme.look.muted, lw=1, scalex=False, scaley=False)

    def _click(self, plot: Plot, pixel: Floats) -> None:
        y, _ = plot.axes.transData.inverted().transform(pixel)
        if plot is self.loading:
            y = np.interp(y, self._wing.lengths, self._wing.column("y"))
        self._choose(float(2 * y / self._wing.span))

    def _choose(self, place: float) -> None:
        stations = 2 * self._wing.column("y") / self._wing.span
        nearest = float(stations[np.abs(stations - place).argmin()])
        snaps = abs(nearest - place) < _NEAR_A_STATION or not 0 < place < 1
        self.shown.select_place(nearest if snaps else place)
