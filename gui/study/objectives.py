"""The objectives: a goal for each, over one flight condition or several."""

from functools import partial
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QMenu, QPushButton, QSizePolicy, QWidget

from airfoilopt.study.model import GOALS, MAX_OBJECTIVES, Objective, Study
from airfoilopt.text import one_line
from gui.study.conditions import ConditionRow, Conditions
from gui.study.fields import Field, given, numbers
from gui.study.section import Places, Rows, Section
from gui.widgets.basics import button, choice, cross, menu_text, restyle, tip

_GOAL_TITLES = {
    "glide": "Best glide, CL/CD",
    "sink": "Least sink, CD/CL^1.5",
    "drag": "Least drag, CD",
}
_WEIGHTS = "One for each condition, in the order shown, such as: 2 1"
_REFERENCE = (
    "The minimised value (CD/CL for glide) up to which the hypervolume counts. "
    "Automatic: 20% worse than the starting shape."
)


class ConditionPicker(QPushButton):
    picked = Signal()
    title = "Conditions"
    changed = True

    def __init__(self, conditions: Conditions, chosen: list[ConditionRow]) -> None:
        super().__init__()
        self.chosen = chosen
        self.problem: str | None = None
        self._conditions = conditions
        self._menu = QMenu(self)
        self._menu.aboutToShow.connect(self._fill_menu)
        self.setMenu(self._menu)
        self.setAccessibleName(self.title)
        self.setMinimumWidth(90)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)

    def toggle_condition(self, row: ConditionRow) -> None:
        others = [each for each in self.chosen if each is not row]
        self.chosen = others if row in self.chosen else [*others, row]
        self.picked.emit()

    def mark(self, problem: str | None) -> None:
        self.problem = problem
        names = one_line(", ".join(row.name.text() for row in self.chosen))
        self.setText(menu_text(names) or "Choose…")
        self.setToolTip(tip(problem or names))
        restyle(self, "wrong", bool(problem))

    def accept(self) -> None:
        pass

    def _fill_menu(self) -> None:
        self._menu.clear()
        for row in self._conditions.rows:
            action = self._menu.addAction(menu_text(one_line(row.name.text())))
            action.setCheckable(True)
            action.setChecked(row in self.chosen)
            action.triggered.connect(partial(self.toggle_condition, row))


class ObjectiveRow:
    def __init__(self, section: "Objectives", goal: str, chosen: list[ConditionRow]) -> None:
        self.goal = choice({key: _GOAL_TITLES.get(key, key) for key in GOALS})
        self.goal.setCurrentIndex(self.goal.findData(goal))
        self.conditions = ConditionPicker(section.conditions, chosen)
        self.weights = section.watched(Field("Weights", numbers, default="equal", hint=_WEIGHTS))
        self.reference = section.watched(
            Field("Reference", default="automatic", hint=_REFERENCE, digits=9)
        )
        self.remove = cross("Remove this objective", lambda: section.remove(self))
        fields = [self.conditions, self.weights, self.reference]
        self.widgets: list[QWidget] = [self.goal, *fields, self.remove]
        for signal in (self.goal.currentIndexChanged, self.conditions.picked):
            signal.connect(lambda: section.redefine(self))

    def table(self) -> dict[str, Any]:
        return given(
            {
                "goal": self.goal.currentData(),
                "conditions": [row.name.value() for row in self.conditions.chosen],
                "weights": self.weights.value(),
                "reference": self.reference.value(),
            }
        )


class Objectives(Section):
    """A reference suits one goal in one flow, so it turns automatic when either changes."""

    def __init__(self, conditions: Conditions) -> None:
        super().__init__("Objectives")
        self.conditions = conditions
        self.rows: list[ObjectiveRow] = []
        self.adder = button("Add objective", self._add_another)
        self.header.addWidget(self.adder)
        titles = ("Goal", "Over the conditions", "Weights", "Reference", "")
        self._grid = Rows(list(zip(titles, (0, 3, 1, 1, 0), strict=True)))
        self.body.insertLayout(1, self._grid)
        conditions.removed.connect(self._drop_condition)
        conditions.flow_changed.connect(self._forget_references)

    def load(self, study: Study) -> None:
        while self.rows:
            self._grid.remove(self.rows.pop().widgets)
        for objective in study.objectives:
            self._add_stated(study, objective)

    def tables(self) -> dict[str, Any]:
        return {"objectives": [row.table() for row in self.rows]}

    def places(self) -> Places:
        for index, row in enumerate(self.rows):
            yield ("objectives", index, "conditions"), row.conditions
            yield ("objectives", index, "weights"), row.weights
            yield ("objectives", index, "reference"), row.reference

    def redefine(self, row: ObjectiveRow) -> None:
        row.reference.put(None)
        self.edited.emit()

    def remove(self, row: ObjectiveRow) -> None:
        self.rows.remove(row)
        self._grid.remove(row.widgets)
        self._enable_buttons()
        self.edited.emit()

    def _add_another(self) -> None:
        used = {row.goal.currentData() for row in self.rows}
        self._add(next(goal for goal in GOALS if goal not in used), self.conditions.rows[-1:])
        self.edited.emit()

    def _add_stated(self, study: Study, objective: Objective) -> None:
        places = map(study.condition_index, objective.conditions)
        row = self._add(objective.goal, [self.conditions.rows[place] for place in places])
        row.weights.put(objective.weights)
        row.reference.put(objective.reference)

    def _add(self, goal: str, chosen: list[ConditionRow]) -> ObjectiveRow:
        self.rows.append(row := ObjectiveRow(self, goal, chosen))
        self._grid.add(row.widgets)
        self._enable_buttons()
        return row

    def _drop_condition(self, condition: ConditionRow) -> None:
        for row in self.rows:
            if condition in row.conditions.chosen:
                row.conditions.toggle_condition(condition)

    def _forget_references(self, condition: ConditionRow) -> None:
        for row in self.rows:
            if condition in row.conditions.chosen:
                row.reference.put(None)

    def _enable_buttons(self) -> None:
        self.adder.setEnabled(len(self.rows) < MAX_OBJECTIVES)
        for row in self.rows:
            row.remove.setEnabled(len(self.rows) > 1)
