"""The front as a table that can be sorted."""

import numpy as np
from PySide6.QtCore import QModelIndex, Qt
from PySide6.QtGui import QShowEvent

from airfoilopt.analysis.snapshot import Snapshot
from airfoilopt.arrays import Floats
from airfoilopt.runs.design import START_ID
from gui import theme
from gui.results.cells import objective_cell, objective_change, objective_titles
from gui.session import Session
from gui.widgets.basics import Card
from gui.widgets.table import Cell, Table

_FIRST_OBJECTIVE = 2  # among the columns, after the id and the role


class DesignTable(Card):
    """The front, the start, and any other design that is selected or pinned."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.ids: list[int] = []
        self._following = False
        self.table = Table(2, "The designs of the front are listed here.")
        self.table.setAccessibleName("Designs")
        self.table.setSelectionBehavior(Table.SelectionBehavior.SelectRows)
        self.table.setSelectionMode(Table.SelectionMode.SingleSelection)
        self.body.addWidget(self.table)

        header = self.table.horizontalHeader()
        header.sortIndicatorChanged.connect(self._rebuild)
        self.table.selectionModel().currentRowChanged.connect(self._choose)
        session.replaced.connect(self._sort_best_first)
        session.advanced.connect(self.refresh)
        session.comparison_changed.connect(self.refresh)
        session.selection_changed.connect(self._rebuild)

    def showEvent(self, event: QShowEvent) -> None:
        self.table.scrollTo(self.table.currentIndex(), Table.ScrollHint.PositionAtCenter)

    def _sort_best_first(self) -> None:
        if run := self._session.run:
            falling = run.study.objectives[0].higher_is_better
            order = Qt.SortOrder.DescendingOrder if falling else Qt.SortOrder.AscendingOrder
            self.table.horizontalHeader().setSortIndicator(_FIRST_OBJECTIVE, order)
        self._rebuild()

    def _rebuild(self) -> None:
        self.refresh()
        self.table.scrollTo(self.table.currentIndex())

    def refresh(self) -> None:
        snapshot = self._session.snapshot
        in_view = (
            self.table.viewport()
            .rect()
            .intersects(self.table.visualRect(self.table.currentIndex()))
        )
        self._following = True
        if snapshot:
            numbers = self._sorted(snapshot, self._numbers(snapshot))
            self.ids = numbers[:, 0].astype(int).tolist()
            self.table.show_lazily(
                self._columns(snapshot),
                len(numbers),
                lambda row: self._cells(snapshot, numbers[row]),
            )
            self.table.setAutoScroll(in_view)
            self.table.selectRow(self.ids.index(self._session.selected))
            self.table.setAutoScroll(True)
        else:
            self.ids = []
            self.table.show_rows([], [])
        self._following = False

    def _columns(self, snapshot: Snapshot) -> list[tuple[str, float]]:
        columns: list[tuple[str, float]] = [("Design", 7), ("Role", 11)]
        for title in objective_titles(snapshot.run.study):
            columns += [(title, 8), ("vs start", 7)][: _columns_each(snapshot)]
        columns += [("Thickness", 6), ("Camber", 6)]
        place, sign = self._sorting(len(columns))
        title, width = columns[place]
        columns[place] = (f"{title} {'▴' if sign > 0 else '▾'}", width)
        return columns

    def _sorting(self, columns: int) -> tuple[int, int]:
        """The column, and 1 if it rises or else -1."""
        header = self.table.horizontalHeader()
        rising = header.sortIndicatorOrder() == Qt.SortOrder.AscendingOrder
        return min(header.sortIndicatorSection(), columns - 1), 1 if rising else -1

    def _numbers(self, snapshot: Snapshot) -> Floats:
        """For each design: its id, its minimised objectives, its thickness and its camber."""
        session = self._session
        sizes = [snapshot.front_thickness, snapshot.front_camber]
        rows = [np.column_stack([snapshot.front_ids, snapshot.front_objectives, *sizes])]
        for id in {START_ID, session.selected, *session.pins} - set(snapshot.front_ids.tolist()):
            shape, objectives = session.specimen(id), snapshot.run.design(id).objectives
            rows.append(np.array([[id, *objectives, shape.thickness, shape.camber]]))
        return np.vstack(rows)

    def _sorted(self, snapshot: Snapshot, numbers: Floats) -> Floats:
        objectives = snapshot.run.study.objectives
        keys = [numbers[:, 0], ~np.isin(numbers[:, 0], [*snapshot.roles, *self._session.pins])]
        for place, objective in enumerate(objectives, 1):
            keys += [objective.shown(numbers[:, place])] * _columns_each(snapshot)
        keys += [numbers[:, -2], numbers[:, -1]]
        place, sign = self._sorting(len(keys))
        return numbers[np.argsort(sign * keys[place].astype(float), kind="stable")]

    def _cells(self, snapshot: Snapshot, numbers: Floats) -> list[Cell]:
        id, run, pins = int(numbers[0]), snapshot.run, self._session.pins
        roles = [snapshot.roles.get(id), "pinned" if id in pins else None]
        if id != START_ID and id not in snapshot.front_ids:
            roles.append("not on the front")
        cells = [
            Cell(f"{id} ●" if id in pins else str(id), pins.get(id)),
            Cell(", ".join(filter(None, roles)), theme.look.muted),
        ]
        scores = zip(run.study.objectives, numbers[1:-2], run.start.objectives, strict=True)
        for objective, value, start in scores:
            pair = [objective_cell(objective, value), objective_change(objective, value, start)]
            cells += pair[: _columns_each(snapshot)]
        return [*cells, Cell(f"{numbers[-2]:.2%}"), Cell(f"{numbers[-1]:.2%}")]

    def _choose(self, current: QModelIndex) -> None:
        if not self._following and current.isValid():
            self._session.select(self.ids[current.row()])


def _columns_each(snapshot: Snapshot) -> int:
    """With three objectives there is no room for their changes."""
    return 2 if len(snapshot.run.study.objectives) < 3 else 1
