"""Plots of the pressure, the boundary layer and the friction, in one chosen flow.

The pressures can be dragged, so the section stands beside them.
"""

from collections.abc import Hashable
from functools import lru_cache, partial
from textwrap import wrap

import numpy as np
from matplotlib.axes import Axes
from PySide6.QtWidgets import QWidget

from airfoilopt.analysis.inverse import estimated_layer
from airfoilopt.analysis.polar_choice import NamedPoint, operating_points
from airfoilopt.arrays import Floats
from airfoilopt.geometry.airfoil import Airfoil
from airfoilopt.output.plots.shapes import (
    draw_asked_pressure,
    draw_boundary_layer,
    draw_friction,
    draw_pressure,
    frame_outlines,
    mark_transition,
    outline,
    sides_of,
)
from airfoilopt.problem.evaluation import Evaluation
from airfoilopt.solver_choice import SOLVER_TITLES, estimates
from airfoilopt.study.model import Study
from airfoilopt.text import plot_text
from gui.results.editor import Editor, side_at
from gui.results.tab import View
from gui.shown_run import Compared, ShownRun
from gui.widgets.basics import choice, label
from gui.widgets.layout import Stretch, panel, row
from gui.widgets.plot import Drag, Plot
from gui.worker import Solutions
from solvers.batch import BoundaryLayer
from solvers.interface import Condition
from solvers.neuralfoil.solver import NeuralFoil
from solvers.xfoil.solver import Xfoil

_NO_NOSE, _NO_BUBBLES = "It misses the nose.", "It cannot tell bubbles or friction."
_ROOM_TO_DRAG = 0.25  # in Cp
_LETTER = 7  # pixels, with room to spare
_CRUISING_LIFT = 0.6
_ROOM_FOR_WORDS = 0.025  # of the chord
_flown = lru_cache(maxsize=16)(NamedPoint.flown_by)


class FlowView(View):
    """The choice of a flow and a solver, and the three plots that it serves."""

    def __init__(self, shown: ShownRun, editor: Editor) -> None:
        super().__init__(shown)
        self._editor = editor
        self.pressure = Plot("Pressure", self._draw_pressure, self._mark_pressure)
        self.section = Plot("Section, stretched", self._draw_section, self._mark_section)
        self.layer = Plot("Boundary layer", self._draw_layer)
        self.friction = Plot("Friction", self._draw_friction)
        self.plots = [self.pressure, self.layer, self.friction]
        self.pages: dict[Plot, QWidget] = {each: each for each in self.plots}
        self.pages[self.pressure] = panel(row(Stretch(self.pressure, 2), Stretch(self.section)))
        self.pressure.drag_at, self.pressure.describe = self._drag_at, self._describe
        self.section.drag_at = partial(editor.outline_drag, self.section)
        self.point = choice(letters=16)
        self.solver = choice(SOLVER_TITLES, pick=self._choose_solver)
        self.point.setAccessibleName("Flow")
        self._points: list[NamedPoint] = []
        self._curves: list[tuple[Compared, BoundaryLayer]] = []
        self._edit: tuple[Compared, BoundaryLayer] | None = None
        self._edits_flow: Condition | None = None
        self._listed_for: Evaluation | Study | None = None
        self._marked: object = None
        self._held_view: tuple[float, float] | None = None
        self._caption = ""
        self._chosen_solver = ""
        self._layers = Solutions[BoundaryLayer | None](self)
        self.setLayout(row(label("At"), self.point, self.solver))
        for signal in (self.point.activated, self._layers.arrived):
            signal.connect(self.refresh_soon)
        shown.edit_dragged.connect(self._follow_drag)
        editor.drag_begun.connect(partial(self._choose_solver, NeuralFoil.name))
        editor.check_asked.connect(partial(self._choose_solver, Xfoil.name))
        shown.replaced.connect(self._forget)

    def _forget(self) -> None:
        self._points, self._chosen_solver, self._listed_for = [], "", None
        self.point.clear()

    def fill(self) -> None:
        shown, study, focus = self.shown, self.shown.study, self.shown.focus
        self._curves, self._edit, notes = [], None, ["Choose what it flies on, below."]
        if study and focus:
            shown.hold_selection()  # or a running search would keep replacing the design
            self._list_points(study, focus)
            notes = self._solve(focus)
        self._caption = "  ".join(notes)
        for plot in self.plots:
            plot.hint = self._caption_of(plot)
        self.layer.refresh()
        self.friction.refresh()
        # While only the edit changes, the rest is not drawn again.
        others = [(each.label, each.colour, each.airfoil) for each, _ in self._curves]
        for plot in (self.pressure, self.section):
            plot.draw_for(others, self._caption, focus and focus.airfoil, self._held_view)
        self._refresh_marks()

    def _follow_drag(self) -> None:
        """Draw the edit's curves alone. All else waits until the mouse rests."""
        if self.isVisible() and self._curves:
            (edit,), flow = self.shown.compared_edit(), self._flow_to_drag()
            layer = estimated_layer(edit.airfoil, flow)
            self._edit, self._edits_flow = layer and (_named(edit, flow), layer), flow
            self._refresh_marks()

    def _refresh_marks(self) -> None:
        edits, editor = [each.airfoil for each in self.shown.compared_edit()], self._editor
        marked = edits, bool(self._edit), self._edits_flow, bool(editor.asked), editor.is_dragging
        if marked != self._marked:
            self._marked, followed = marked, [] if self._held_view else self.curves
            self.pressure.refresh_marks(*(layer.pressure for _, layer in followed))
            self.section.refresh_marks(*(each.points for each in edits))

    def _choose_solver(self, name: str) -> None:
        self._chosen_solver = name
        self.refresh_soon()

    def _list_points(self, study: Study, focus: Compared) -> None:
        """List the flows that the focus can fly, and keep the user's choice or the nearest lift."""
        if self._listed_for is (subject := focus.evaluation or study):
            return
        self._listed_for = subject
        points = list(operating_points(study, every_speed=True))
        if rated := focus.evaluation:
            points = [each for each in points if each.is_flown_by(rated)] or points
        if points != self._points:
            chosen = self.point.findText(self.point.currentText())
            lift = self._points[chosen].flow.cl if chosen >= 0 else None
            names = [each.name for each in points]
            misses = [abs((each.flow.cl or 0) - (lift or _CRUISING_LIFT)) for each in points]
            if (name := self.point.currentText()) not in names:
                name = names[int(np.argmin(misses)) if study.aircraft else 0]
            self._points = points
            self.point.clear()
            self.point.addItems(names)
            self.point.setCurrentText(name)

    def _solve(self, focus: Compared) -> list[str]:
        """Ask for each airfoil's boundary layer, and return what is to be said of them."""
        shown = self.shown
        solver = self._chosen_solver or shown.solvers.name_of(shown.solver)
        self.solver.setCurrentIndex(self.solver.findData(solver))
        asked: list[tuple[Compared, Condition]] = []
        for each in [*shown.compared(), *(edits := shown.compared_edit())]:
            rated = (not each.foreign and each.evaluation) or focus.evaluation
            flow = self._flow_of(rated)
            if edits and each is edits[0] and self._editor.asked:
                flow = self._flow_to_drag()
            asked.append((_named(each, flow), flow))
        keys = [(each.airfoil, flow, solver) for each, flow in asked]
        found: dict[Hashable, BoundaryLayer | None] = self._layers.found
        if solver == NeuralFoil.name:  # which is quick enough to follow the mouse
            found, solving = {key: estimated_layer(*key[:2]) for key in keys}, self._layers.ask({})
        else:
            solving = self._layers.ask({key: partial(self._solve_layer, *key) for key in keys})
        layers = [(each, found.get(key)) for (each, _), key in zip(asked, keys, strict=True)]
        if edits:
            (edit, layer), self._edits_flow = layers.pop(), asked[-1][1]
            self._edit = (edit, layer) if layer else None
        self._curves, flow = [(each, layer) for each, layer in layers if layer], asked[0][1]
        fixed = f"α {flow.alpha:g}°" if flow.cl is None else f"section CL {flow.cl:.2f}"
        source = shown.solvers.label_of(solver) or "Solved"
        failed = [x for (x, _), key in zip(asked, keys, strict=True) if not found.get(key, True)]
        return [
            *[f"Section {words}." for words in [shown.station_words()] if words],
            f"{source} at {fixed}, Re {round(flow.reynolds, -3):,.0f}, Ncrit {flow.ncrit:g}.",
            *dict.fromkeys(self._layers.errors.values()),
            *(f"No result for {each.label}." for each in failed),
            *["Solving…"] * solving,
        ]

    def _flow_to_drag(self) -> Condition:
        """Return the flow of the unchanged shape, so that the flap stays as it is during a drag."""
        return self._flow_of(self._editor.base.evaluation if self._editor.base else None)

    def _flow_of(self, rated: Evaluation | None) -> Condition:
        point = self._points[self.point.currentIndex()]
        return _flown(point, rated, self.shown.place) if rated else point.flow

    @property
    def curves(self) -> list[tuple[Compared, BoundaryLayer]]:
        """Those that are solved, the edit's first."""
        return [*filter(None, [self._edit]), *self._curves]

    def _side_at(self, pixel: Floats) -> bool | None:
        """Only the edit's curve can be dragged, or the selection's while there is no edit."""
        own = [*self.shown.compared_edit(), *self.shown.compared()][:1]
        if not (self.curves and own and self.curves[0][0].airfoil is own[0].airfoil):
            return None
        return side_at(self.pressure, self.curves[0][1].pressure, pixel)

    def _describe(self, pixel: Floats) -> str | None:
        x, cp = self.pressure.axes.transData.inverted().transform(pixel)
        words = f"x {x:.3f}, Cp {cp:z.3f}\nDrag the curve, and the section follows."
        return None if self._side_at(pixel) is None else words

    def _drag_at(self, pixel: Floats) -> Drag | None:
        """The view stands still until the mouse lets go."""
        if (upper := self._side_at(pixel)) is None:
            return None
        pull, let_go = self._editor.pressure_drag(upper, self._flow_to_drag)
        view = self.pressure.axes.get_ylim()

        def follow(point: Floats) -> None:
            self._held_view = view
            pull(point)

        def drop() -> None:
            let_go()
            self._held_view = None
            self.refresh_soon()

        return Drag(follow, drop)

    def _solve_layer(self, airfoil: Airfoil, flow: Condition, solver: str) -> BoundaryLayer | None:
        return self.shown.solvers.get(solver).boundary_layer(airfoil.solver_outline(), flow)

    def _draw_pressure(self, axes: Axes) -> None:
        for each, layer in reversed(self._curves):
            draw_pressure(axes, layer.pressure, label=each.label, color=each.colour)
        if self._curves:
            cp = np.concatenate([layer.pressure[:, 1] for _, layer in self.curves])
            axes.set_ylim(self._held_view or (max(cp.max(), 1.0), cp.min() - _ROOM_TO_DRAG))
        self._say(self.pressure, axes, "Dashed: lower surface.")

    def _mark_pressure(self, axes: Axes) -> None:
        if not self._edit:
            return
        (edit, layer), asked = self._edit, self._editor.asked
        upper, lower = sides_of(layer.pressure)
        axes.plot(*upper, color=edit.colour, label=plot_text(edit.label))
        axes.plot(*lower, "--", color=edit.colour, linewidth=1.1)
        if asked and asked.flow == self._edits_flow:
            draw_asked_pressure(axes, asked.asked)
            if not self._editor.is_dragging:  # as a text takes longer than the curves
                miss = f"reached within {asked.miss(layer.pressure):.3f} of Cp (RMS)"
                axes.text(0.99, 0.97, miss, transform=axes.transAxes, ha="right", va="top")

    def _draw_section(self, axes: Axes) -> None:
        if focus := self.shown.focus:
            axes.plot(*outline(focus.airfoil).T, color=focus.colour)
            shapes = [focus, *self.shown.compared_edit()]
            heights = np.concatenate([each.airfoil.points[:, 1] for each in shapes])
            frame_outlines(axes, heights, stretched=True)
            axes.set_ylabel("z / chord, stretched")

    def _mark_section(self, axes: Axes) -> None:
        for each in self.shown.compared_edit():
            axes.plot(*each.airfoil.points.T, color=each.colour, linewidth=1.4)

    def _draw_friction(self, axes: Axes) -> None:
        for each, layer in reversed(self.curves):
            draw_friction(axes, layer, label=each.label, color=each.colour)
        self._say(self.friction, axes, "Dashed: lower surface.")

    def _draw_layer(self, axes: Axes) -> None:
        if not self.curves:
            return
        first, layer = self.curves[0]
        draw_boundary_layer(axes, layer)
        for each, its_layer in self.curves:
            mark_transition(axes, its_layer, label=f"transition of {each.label}", color=each.colour)
        heights = layer.outline[:, 1]
        frame_outlines(axes, np.r_[heights - _ROOM_FOR_WORDS, heights + _ROOM_FOR_WORDS])
        self._say(self.layer, axes, f"Drawn: {first.label}.")

    def _caption_of(self, plot: Plot) -> str:
        caveat = _NO_NOSE if plot is self.pressure else _NO_BUBBLES
        is_estimate = self._curves and estimates(self.solver.currentData())
        return f"{self._caption}  {caveat}" if is_estimate else self._caption

    def _say(self, plot: Plot, axes: Axes, words: str) -> None:
        letters = plot.width() // _LETTER
        axes.set_xlim(-0.02, 1.02)
        lines = wrap(f"{words}  {self._caption_of(plot)}", letters)
        axes.set_xlabel("\n".join(map(plot_text, lines)))


def _named(of: Compared, flow: Condition) -> Compared:
    return of._replace(label=f"{of.label}, flap {flow.flap:+.2g}°") if flow.flap else of
