"""The tab that changes an airfoil by hand, and sets its figures beside those that it had."""

from collections.abc import Callable, Hashable, Iterator
from functools import partial

import numpy as np
from PySide6.QtWidgets import QCheckBox, QGridLayout, QInputDialog, QWidget

from airfoilopt.analysis.polar_choice import hinge_of
from airfoilopt.analysis.ranking import rate
from airfoilopt.geometry.airfoil import Airfoil
from airfoilopt.geometry.editing import MAX_GAP, RANGES
from airfoilopt.output.figures import empty_row, entry
from airfoilopt.problem.evaluation import Evaluation
from airfoilopt.problem.evaluator import Evaluator
from airfoilopt.quantities.quantity import Needs
from airfoilopt.solver_choice import SOLVERS
from airfoilopt.study.model import Study
from airfoilopt.text import one_line
from gui.cells import change_cell, value_cell
from gui.references import Shape, rate_shape
from gui.results.editor import Editor
from gui.results.tab import Tab
from gui.shown_run import ShownRun
from gui.widgets.basics import MenuButton, MenuItem, button, choice, label
from gui.widgets.field import NumberSlider
from gui.widgets.layout import Stretch, column, row, scrolled
from gui.widgets.messages import ask
from gui.widgets.table import Cell, Column, Table
from gui.worker import Solutions, scheduler
from solvers.neuralfoil.solver import NeuralFoil
from solvers.xfoil.solver import Xfoil

_INVITATION = (
    "Move a slider, or drag the outline or the pressure curve above. "
    "NeuralFoil estimates at once what that does."
)
_CHECKING = "XFOIL is checking it. Until then, the figures are NeuralFoil's."
_UNRATED = "The sliders change its shape. To see what that does, choose what it flies on, above."
# Each size's title, and how far its slider goes from the airfoil's own, over the chord.
_SIZES = {
    "thickness": ("Thickness", 0.04),
    "thickness_position": ("Thickness position", 0.12),
    "camber": ("Camber", 0.025),
    "camber_position": ("Camber position", 0.2),
    "nose_radius": ("Nose radius", 0.006),
    "trailing_edge_gap": ("Trailing edge", 0.01),
}
_MOST_FLAP = 15  # degrees, on the slider


class EditTab(Tab):
    """The sliders show the `Editor`'s section. Each solver rates on a thread of its own."""

    def __init__(self, shown: ShownRun, editor: Editor) -> None:
        super().__init__(shown, "Sliders to change an airfoil by hand appear here.")
        self._editor, history = editor, editor.history
        self.sizes = {name: NumberSlider(history, title) for name, (title, _) in _SIZES.items()}
        self.flap = NumberSlider(history, "Flap at", "°")
        self.hinge = NumberSlider(history, "Hinge")
        self.flap.ends = -_MOST_FLAP, _MOST_FLAP
        self.blend = NumberSlider(history, "Blend")
        self.partner = choice(letters=8, pick=self._follow_partner)
        self.partner.setToolTip("The start, a pinned design or a reference.")
        self._sliders = self.sizes | {"flap": self.flap, "hinge": self.hinge, "share": self.blend}
        self.undo = button("Undo", history.undo, "Ctrl+Z")
        self.redo = button("Redo", history.redo, "Ctrl+Y")
        self.reset = button("Reset", editor.reset, "Take back all changes.")
        self.check = button("Check with XFOIL", self._check)
        self.keep = button("Keep…", self._keep, "Name it, and keep it with the study.")
        self.kept = MenuButton("Kept", self._kept_edits)
        self.hold_thickness = QCheckBox("the thickness")
        self.hold_limits = QCheckBox("the shape's limits")
        self.hold_thickness.setChecked(editor.holds_thickness)
        self.hold_limits.setChecked(editor.holds_limits)
        self.table, self.note = Table(), label(role="muted", wrap=True)
        self._to_check: Shape | None = None
        self._ratings = {solver: Solutions[Evaluation](self) for solver in SOLVERS}
        self._lay_out()

        for name, slider in self._sliders.items():
            slider.moved.connect(partial(self._move, name))
        self.hold_thickness.toggled.connect(partial(setattr, editor, "holds_thickness"))
        self.hold_limits.toggled.connect(partial(setattr, editor, "holds_limits"))
        history.changed.connect(self._follow_step)
        # An edit is rated even while this tab is hidden, as other views show it.
        for signal in (editor.changed, *(each.arrived for each in self._ratings.values())):
            signal.connect(lambda: scheduler().call_soon(self._show_results))

    def _lay_out(self) -> None:
        grid = QGridLayout()
        grid.setVerticalSpacing(2)
        extras: dict[NumberSlider, list[QWidget]] = {self.flap: self.hinge.widgets[2:]}
        extras[self.blend] = [self.partner]
        for line, slider in enumerate([*self.sizes.values(), self.flap, self.blend]):
            title, *rest = slider.widgets
            grid.addLayout(row(title, *extras.get(slider, ()), None), line, 0)
            for place, widget in enumerate(rest, 1):
                grid.addWidget(widget, line, place)
        grid.setColumnStretch(1, 1)
        holds = row(label("A drag holds"), self.hold_thickness, self.hold_limits, None)
        buttons = row(self.undo, self.redo, self.reset, None, self.keep, self.kept, self.check)
        figures = column(Stretch(scrolled(column(self.table, self.note, None))), buttons)
        sliders = scrolled(column(grid, holds, None, spacing=2))
        self.body.addLayout(row(Stretch(sliders, 4), Stretch(figures, 5), spacing=14))

    def fill(self) -> None:
        self._editor.follow_focus()
        self._set_sliders()
        self._list_partners()
        self._show_results()

    def _follow_step(self) -> None:
        if not self._editor.is_dragging:
            self._set_sliders()
            self._list_partners()

    def _follow_partner(self, _: object) -> None:
        if "blend" in self._editor.sliders:
            self._move("share", self._editor.sliders["share"])

    def _set_sliders(self) -> None:
        editor = self._editor
        start, now = editor.start, editor.at_zero_flap()
        for name, (_, reach) in _SIZES.items():
            own, allowed = getattr(start, name), RANGES.get(name, (0, MAX_GAP))
            self.sizes[name].ends = tuple(np.clip([own - reach, own + reach], *allowed))
        values = {name: getattr(now, name) for name in _SIZES}
        values |= {"flap": 0, "hinge": hinge_of(self.shown.study), "share": 0, **editor.sliders}
        for name, slider in self._sliders.items():
            # What is being typed stays, while ratings arrive.
            if not (slider.field.hasFocus() and slider.field.isModified()):
                slider.show(values[name])

    def _list_partners(self) -> None:
        """Another wing offers its section of the same name, wherever the view is."""
        section, sliders = self._editor.section, self._editor.sliders
        chosen = sliders.get("blend") or self.partner.currentData()
        offered = {
            x.wing.airfoils.get(section, x.airfoil) if x.wing else x.airfoil: x.label
            for x in self.shown.compared()
        }
        offered.pop(self._editor.start, None)
        if sliders.get("share"):
            offered.setdefault(chosen, self.partner.currentText())
        self.partner.clear()
        for airfoil, name in offered.items():
            self.partner.addItem(name, airfoil)
        self.partner.setCurrentIndex(list(offered).index(chosen) if chosen in offered else 0)
        for widget in (self.partner, *self.blend.widgets):
            widget.setEnabled(bool(offered))

    def _move(self, name: str, value: float) -> None:
        """A whole drag is one step of undo."""
        slider = self._sliders[name].slider
        self._sliders[name].field.setModified(False)
        change = {name: value} | ({"blend": self.partner.currentData()} if name == "share" else {})
        self._editor.slide(change, slider if slider.isSliderDown() else None)

    def _check(self) -> None:
        self._to_check = self.shown.edit
        self._editor.check_asked.emit()
        self._show_results()

    def _keep(self) -> None:
        kept, shape = self.shown.kept, self.shown.edit
        taken = {name.casefold() for name in kept.edits}
        usual = next(x for n in range(len(taken) + 1) if (x := f"edit {n + 1}") not in taken)
        text, agreed = QInputDialog.getText(self, "Keep the edit", "Its name:", text=usual)
        if not (agreed and shape and (name := one_line(text))):
            return
        if name.casefold() not in taken or ask(self, f"{name} is kept already.", "Replace"):
            kept.keep(name, shape)

    def _kept_edits(self) -> Iterator[MenuItem]:
        kept = self.shown.kept
        for name, each in kept.edits.items():
            hint = "It can then be changed, exported, or made the start."
            yield MenuItem(
                "Open as the edit", partial(self._editor.take_up, each.design), hint, name
            )
            yield MenuItem("Compare", partial(kept.toggle, name), "", name, name in kept.colours)
            yield MenuItem("Remove", partial(kept.remove, name), "Undo on Study restores it.", name)

    def _show_results(self) -> None:
        """Have each solver rate both shapes, as its own error can exceed what an edit does."""
        shown, editor, edit = self.shown, self._editor, self.shown.edit
        if not (base := editor.base):
            return
        wanted: dict[str, dict[Hashable, Callable[[], Evaluation]]] = {x: {} for x in SOLVERS}
        if not base.evaluation and shown.study:  # XFOIL may take a while over a lone airfoil
            key: Hashable = base.airfoil, shown.study.model_dump_json()
            wanted[NeuralFoil.name][key] = partial(_estimate, shown.study, base.airfoil)
            if first := self._ratings[NeuralFoil.name].found.get(key):
                editor.evaluator = first.evaluator
        evaluator, own = editor.evaluator, shown.solvers.name_of(shown.solver)
        solvers = [NeuralFoil.name, *[Xfoil.name] * (edit is self._to_check)] if edit else []
        shapes = {"Before": editor.base_shape} | ({"Edited": edit} if edit else {})
        is_unlike = shown.is_smoothed or (shown.run and shown.run.is_outdated)
        columns: dict[tuple[str, str], Evaluation | None] = {}
        for solver in solvers or [own if base.evaluation else NeuralFoil.name]:
            for title, shape in shapes.items() if evaluator else ():
                if title == "Before" and solver == own and base.evaluation and not is_unlike:
                    columns[title, solver] = base.evaluation
                elif evaluator:
                    key = shape, evaluator
                    work = partial(rate_shape, shown.solvers, evaluator, solver, shape)
                    wanted[solver][key] = work
                    columns[title, solver] = self._ratings[solver].found.get(key)
        for solver, ratings in self._ratings.items():
            ratings.ask(wanted[solver])
        self._tabulate(evaluator, columns)
        known = {solver: x for (title, solver), x in columns.items() if x and title == "Edited"}
        if known != shown.edited_ratings:
            shown.edited_ratings = known
            shown.selection_changed.emit()
        self.undo.setEnabled(bool(editor.history.past))
        self.redo.setEnabled(bool(editor.history.undone))
        self.reset.setEnabled(editor.is_changed)
        self.check.setEnabled(bool(evaluator and edit and edit is not self._to_check))
        self.keep.setEnabled(bool(edit and shown.study))
        self.kept.setEnabled(bool(shown.kept.edits))
        self.hold_limits.setEnabled(bool(shown.study))
        errors = [error for each in self._ratings.values() for error in each.errors.values()]
        is_checking = Xfoil.name in solvers and Xfoil.name not in known and not errors
        findings = [*[_CHECKING] * is_checking, *errors, *_findings(known)]
        name = ", ".join(filter(None, [base.label, editor.section]))
        subject = [f"This edits {name}."] * bool(shown.run)
        said = (
            "\n".join([*subject, *(findings if edit else [_INVITATION])])
            if shown.study
            else _UNRATED
        )
        self.note.setText(editor.refusal or said)

    def _tabulate(
        self, evaluator: Evaluator | None, columns: dict[tuple[str, str], Evaluation | None]
    ) -> None:
        """Show the figures by the most trusted solver that has them, and what the edit changes."""
        last = "Edited" if self.shown.edit else "Before"
        solver = next((each for each in SOLVERS if columns.get((last, each))), NeuralFoil.name)
        section = self._editor.section
        names = [name for name, its_solver in columns if its_solver == solver]
        shapes, rows = [columns[name, solver] for name in names], []
        for metric in evaluator.headline_metrics if evaluator else ():
            if metric.quantity.needs is Needs.SHAPE and section:
                metric = metric._replace(options=metric.options._replace(section=section))
            assert evaluator
            figure = empty_row(metric, evaluator.study)
            values = [each.value(metric) if each else None for each in shapes]
            cells = [Cell("…") if x is None else value_cell(entry(metric, x)) for x in values]
            if len(values) == 2 and values[1] is not None and not metric.quantity.is_share:
                cells.append(change_cell(entry(metric, values[1], values[0])))
            rows.append([Cell(figure.title, hint=figure.hint), *cells])
        source = Column(SOLVERS[solver].label if evaluator else "Solving…", 24)
        self.table.setVisible(bool(self.shown.study))
        titles = [source, *(Column(name, 8) for name in names), Column("", 12)]
        self.table.show_rows(titles, rows)
        self.table.fit_height()


def _estimate(study: Study, airfoil: Airfoil) -> Evaluation:
    (rated,) = rate(study, [airfoil], solver=NeuralFoil()).results
    return rated


def _findings(known: dict[str, Evaluation]) -> list[str]:
    failures = [
        f"{SOLVERS[s].label}: no result ({r.failure})." for s, r in known.items() if r.failure
    ]
    best = next((known[solver] for solver in SOLVERS if solver in known), None)
    lines = best.broken_limits if best else []
    return [*failures, *["It breaks these limits:"] * bool(lines), *(f"• {x}" for x in lines)]
