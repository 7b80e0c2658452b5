"""The flight conditions."""

from itertools import count
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from airfoilopt.study.model import MAX_CONDITIONS, FlightCondition, Study
from gui.study.fields import Field, given
from gui.study.section import Places, Rows, Section
from gui.widgets.basics import button, choice, cross

_TRANSITION = "Forces transition at this x / chord on the {} surface, as a turbulator does."


class ConditionRow:
    def __init__(self, section: "Conditions", condition: FlightCondition) -> None:
        self.name = section.watched(Field("Name", str, digits=9))
        self.held = choice({"cl": "CL", "alpha": "α °"})
        self.held.setToolTip("Hold the lift coefficient, or the angle of attack in degrees.")
        self.target = Field("CL or α", digits=5)
        self.flow = {
            "reynolds": Field("Reynolds", digits=8, hint="Such as 1290000 or 1.29e6."),
            "mach": Field("Mach", default="0", digits=4),
            "ncrit": Field(
                "Ncrit", default="9", digits=4, hint="9 for a wind tunnel; 12 to 14 in calm air."
            ),
            "transition_upper": Field(
                "Trip upper", default="free", hint=_TRANSITION.format("upper"), digits=4
            ),
            "transition_lower": Field(
                "Trip lower", default="free", hint=_TRANSITION.format("lower"), digits=4
            ),
        }
        self.remove = cross("Remove this condition", lambda: section.remove(self))
        fields = [self.target, *self.flow.values()]
        self.widgets: list[QWidget] = [self.name, self.held, *fields, self.remove]

        stated = condition.model_dump(exclude_defaults=True)
        self.name.put(condition.name)
        self.held.setCurrentIndex(int(condition.cl is None))
        self.target.put(stated[self.held.currentData()])
        for key, field in self.flow.items():
            field.put(stated.get(key))
        for signal in [self.held.currentIndexChanged, *(field.textEdited for field in fields)]:
            signal.connect(lambda: section.change_flow(self))

    def table(self) -> dict[str, Any]:
        fields = {"name": self.name, self.held.currentData(): self.target, **self.flow}
        return given({key: field.value() for key, field in fields.items()})


class Conditions(Section):
    """Other sections hold on to its rows, so that they follow a change of name."""

    removed = Signal(object)
    flow_changed = Signal(object)

    def __init__(self) -> None:
        super().__init__("Flight conditions")
        self.rows: list[ConditionRow] = []
        self.adder = button("Add condition", self._add_another)
        self.header.addWidget(self.adder)
        titles = ("Name", "Hold", "At", "Reynolds", "Mach", "Ncrit", "Trip upper", "Trip lower", "")
        self._grid = Rows(list(zip(titles, (3, 0, 1, 2, 1, 1, 1, 1, 0), strict=True)))
        self.body.insertLayout(1, self._grid)
        self._pattern: FlightCondition | None = None

    def load(self, study: Study) -> None:
        while self.rows:
            self._grid.remove(self.rows.pop().widgets)
        for condition in study.conditions:
            self._add(condition)

    def tables(self) -> dict[str, Any]:
        return {"conditions": [row.table() for row in self.rows]}

    def places(self) -> Places:
        for index, row in enumerate(self.rows):
            fields = {"name": row.name, "cl": row.target, "alpha": row.target, **row.flow}
            for key, field in fields.items():
                yield ("conditions", index, key), field

    def change_flow(self, row: ConditionRow) -> None:
        self.flow_changed.emit(row)
        self.edited.emit()

    def remove(self, row: ConditionRow) -> None:
        self.rows.remove(row)
        self._grid.remove(row.widgets)
        self._enable_buttons()
        self.removed.emit(row)
        self.edited.emit()

    def _add_another(self) -> None:
        assert self._pattern
        taken = {row.name.text().casefold() for row in self.rows}
        names = (f"condition {number}" for number in count(len(self.rows) + 1))
        name = next(name for name in names if name not in taken)
        self._add(self._pattern.model_copy(update={"name": name}))
        self.rows[-1].name.setFocus()
        self.rows[-1].name.selectAll()
        self.edited.emit()

    def _add(self, condition: FlightCondition) -> None:
        self._pattern = condition
        self.rows.append(ConditionRow(self, condition))
        self._grid.add(self.rows[-1].widgets)
        self._enable_buttons()

    def _enable_buttons(self) -> None:
        self.adder.setEnabled(len(self.rows) < MAX_CONDITIONS)
        for row in self.rows:
            row.remove.setEnabled(len(self.rows) > 1)
