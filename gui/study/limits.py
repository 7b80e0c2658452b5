"""The limits that make a design buildable."""

from functools import partial
from typing import Any, NamedTuple

from PySide6.QtWidgets import QMenu, QPushButton, QWidget

from airfoilopt.study.model import MAX_STATIONS, Study
from airfoilopt.study.schema import Location
from airfoilopt.text import one_line
from gui.study.conditions import ConditionRow, Conditions
from gui.study.fields import Field, given, number, whole
from gui.study.section import Places, Rows, Section
from gui.widgets.basics import Line, cross, label, menu_text


class _Kind(NamedTuple):
    """example: what a new limit begins with."""

    title: str
    unit: str
    example: dict[str, float]


# By the key in the file's [constraints], but for the reversals, which share one.
_KINDS = {
    "thickness": _Kind("Thickness", "chord", {"min": 0.12}),
    "camber": _Kind("Camber", "chord", {"max": 0.06}),
    "thickness_at": _Kind("Thickness at a station", "chord", {"x": 0.8, "min": 0.03}),
    "trailing_edge_angle": _Kind("Trailing-edge angle", "deg", {"min": 5}),
    "trailing_edge_curvature": _Kind("Trailing-edge curvature", "1/chord", {"max": 2}),
    "upper": _Kind("Curvature reversals, upper", "", {"max": 1}),
    "lower": _Kind("Curvature reversals, lower", "", {"max": 2}),
    "cm": _Kind("Cm", "", {"min": -0.15}),
}
_SURFACES = ("upper", "lower")


class LimitRow:
    def __init__(self, section: "Limits", kind: str, condition: ConditionRow | None) -> None:
        self.kind, self.condition = kind, condition
        title, unit, _ = _KINDS[kind]
        keys = ["x"] * (kind == "thickness_at") + ["min"] * (kind not in _SURFACES) + ["max"]
        parse = whole if kind in _SURFACES else number
        self.fields = {
            key: section.watched(Field(f"{title}, {key}", parse, default="none" * (key != "x")))
            for key in keys
        }
        self.name = Line(title)
        self.remove = cross("Remove this limit", lambda: section.remove(self))
        cells = [self.fields.get(key) or label() for key in ("x", "min", "max")]
        self.widgets: list[QWidget] = [self.name, *cells, label(unit, "muted"), self.remove]

    def table(self) -> dict[str, Any]:
        return given({key: field.value() for key, field in self.fields.items()})


class Limits(Section):
    def __init__(self, conditions: Conditions) -> None:
        super().__init__("Limits")
        self.rows: list[LimitRow] = []
        self._conditions = conditions
        self.menu = QMenu(self)
        self.menu.aboutToShow.connect(self._fill_menu)
        adder = QPushButton("Add limit")
        adder.setMenu(self.menu)
        self.header.addWidget(adder)
        titles = ("Of", "At x / chord", "At least", "At most", "Unit", "")
        self._grid = Rows(list(zip(titles, (5, 2, 2, 2, 0, 0), strict=True)))
        self._none = label(
            "None. Add a least thickness, room for a spar, a limit on Cm…", "muted", wrap=True
        )
        self.body.insertLayout(1, self._grid)
        self.body.insertWidget(2, self._none)
        conditions.removed.connect(self._drop_condition)
        conditions.edited.connect(self._update_labels)

    def load(self, study: Study) -> None:
        while self.rows:
            self._grid.remove(self.rows.pop().widgets)
        for key, stated in study.constraints.model_dump(exclude_none=True).items():
            if key == "thickness_at":
                for station in stated:
                    self._add(key, station)
            elif key == "reversals":
                for surface, most in stated.items():
                    self._add(surface, {"max": most})
            elif key == "cm":
                for name, limits in stated.items():
                    self._add(key, limits, self._conditions.rows[study.condition_index(name)])
            else:
                self._add(key, stated)
        self._update_labels()

    def tables(self) -> dict[str, Any]:
        tables: dict[str, Any] = {"thickness_at": [], "reversals": {}, "cm": {}}
        for row in self.rows:
            if row.condition:
                tables["cm"][row.condition.name.value()] = row.table()
            elif row.kind in _SURFACES:
                tables["reversals"][row.kind] = row.fields["max"].value()
            elif row.kind == "thickness_at":
                tables[row.kind].append(row.table())
            else:
                tables[row.kind] = row.table()
        return {"constraints": tables}

    def places(self) -> Places:
        stations = [row for row in self.rows if row.kind == "thickness_at"]
        for row in self.rows:
            place: Location = (row.kind,)
            if row.condition:
                place = ("cm", row.condition.name.value())
            elif row.kind in _SURFACES:
                place = ("reversals", row.kind)
            elif row in stations:
                place = (row.kind, stations.index(row))
            for key, field in row.fields.items():
                yield ("constraints", *place, key), field

    def remove(self, row: LimitRow) -> None:
        self.rows.remove(row)
        self._grid.remove(row.widgets)
        self._update_labels()
        self.edited.emit()

    def _fill_menu(self) -> None:
        self.menu.clear()
        for kind in _KINDS:
            for condition in self._conditions.rows if kind == "cm" else [None]:
                there = sum((row.kind, row.condition) == (kind, condition) for row in self.rows)
                action = self.menu.addAction(menu_text(_title(kind, condition)))
                action.setEnabled(there < (MAX_STATIONS if kind == "thickness_at" else 1))
                action.triggered.connect(partial(self._add_example, kind, condition))

    def _add_example(self, kind: str, condition: ConditionRow | None) -> None:
        example = _KINDS[kind].example
        field = self._add(kind, example, condition).fields[next(iter(example))]
        field.setFocus()
        field.selectAll()
        self._update_labels()
        self.edited.emit()

    def _add(
        self, kind: str, values: dict[str, float], condition: ConditionRow | None = None
    ) -> LimitRow:
        self.rows.append(row := LimitRow(self, kind, condition))
        for key, value in values.items():
            row.fields[key].put(value)
        self._grid.add(row.widgets)
        return row

    def _drop_condition(self, condition: ConditionRow) -> None:
        for row in [row for row in self.rows if row.condition is condition]:
            self.remove(row)

    def _update_labels(self) -> None:
        for row in self.rows:
            row.name.say(_title(row.kind, row.condition))
        for title in self._grid.titles:
            title.setVisible(bool(self.rows))
        self._none.setVisible(not self.rows)


def _title(kind: str, condition: ConditionRow | None) -> str:
    return _KINDS[kind].title + (f" in {one_line(condition.name.text())}" if condition else "")
