"""The tables of figures: the front's, and the selected design's beside those of others."""

from collections import Counter
from collections.abc import Iterator
from functools import partial

import numpy as np
from PySide6.QtCore import QModelIndex, Qt
from PySide6.QtGui import QShowEvent

from airfoilopt.analysis.verdict import Grade
from airfoilopt.arrays import Floats
from airfoilopt.output.figures import Row, all_groups, empty_row, entry
from airfoilopt.output.snapshot import Snapshot
from airfoilopt.output.words import named_starts
from airfoilopt.problem.evaluation import START_ID, Evaluation
from airfoilopt.text import one_line
from gui import theme
from gui.cells import change_cell, fault_cell, figure_column, grade_colour, source_of, value_cell
from gui.results.tab import Tab
from gui.shown_run import Compared, ShownRun
from gui.widgets.table import Cell, Column, Table
from gui.worker import Worker

_NAMING = ("Design", "Role", "Verdict")
_LETTER = 0.95  # of a digit's width
# Of the range. A search comes this near to a bound only if it presses against it.
_ON_A_BOUND = 0.005
_DIGITS = 9
_VARIABLES = "Variables"


class DesignTable(Table):
    """It lists the front, the start, the references, and any design that is selected or pinned.

    ids: of each row. The references are numbered from -1 downwards, and cannot be selected.
    """

    def __init__(self, shown: ShownRun) -> None:
        super().__init__(len(_NAMING), "The designs of the front are listed here.")
        self._shown = shown
        self.ids: list[int] = []
        self._following = False
        self.setAccessibleName("Designs")
        self.select_rows(lambda row: self.ids[row] >= START_ID)

        self.horizontalHeader().sortIndicatorChanged.connect(self._rebuild)
        self.selectionModel().currentRowChanged.connect(self._choose)
        shown.replaced.connect(self._sort_best_first)
        shown.advanced.connect(self.refresh)
        shown.comparison_changed.connect(self.refresh)
        shown.selection_changed.connect(self._follow_selection)

    def showEvent(self, event: QShowEvent) -> None:
        self.scrollTo(self.currentIndex(), Table.ScrollHint.PositionAtCenter)

    def _sort_best_first(self) -> None:
        if run := self._shown.run:
            self.least_columns = len(_NAMING) + 2 * len(run.study.objectives)
            falling = run.study.objectives[0].higher_is_better
            order = Qt.SortOrder.DescendingOrder if falling else Qt.SortOrder.AscendingOrder
            self.horizontalHeader().setSortIndicator(len(_NAMING), order)
        self._rebuild()

    def _follow_selection(self) -> None:
        """Select its row, and list them anew only if a design off the front comes or goes."""
        shown = self._shown
        front = shown.snapshot.front_ids.tolist() if shown.snapshot else ()
        listed = {START_ID, *shown.pins, *front}
        if shown.selected in self.ids and all(id < 0 or id in listed for id in self.ids):
            self.selectRow(self.ids.index(shown.selected))
        else:
            self._rebuild()

    def _rebuild(self) -> None:
        self.refresh()
        self.scrollTo(self.currentIndex())

    def refresh(self) -> None:
        snapshot = self._shown.snapshot
        in_view = self.viewport().rect().intersects(self.visualRect(self.currentIndex()))
        self._following = True
        if snapshot:
            ids, values = self._values(snapshot)
            columns, keys = map(list, zip(*self._columns(snapshot, ids, values), strict=True))
            header = self.horizontalHeader()
            place = min(header.sortIndicatorSection(), len(columns) - 1)
            rising = header.sortIndicatorOrder() == Qt.SortOrder.AscendingOrder
            order = np.argsort(keys[place] if rising else -keys[place], kind="stable")
            title = f"{columns[place].title} {'▴' if rising else '▾'}"
            columns[place] = columns[place]._replace(title=title)
            self.ids, values = [ids[row] for row in order], values[order]
            self.show_lazily(
                columns, len(ids), lambda row: list(self._cells(snapshot, row, values[row]))
            )
            self.setAutoScroll(in_view)
            self.selectRow(self.ids.index(self._shown.selected))
            self.setAutoScroll(True)
        else:
            self.ids = []
            self.show_rows([], [])
        self._following = False

    def _values(self, snapshot: Snapshot) -> tuple[list[int], Floats]:
        """Give the ids, and for each the values of the listed metrics, in the units shown."""
        shown, front = self._shown, snapshot.front_ids.tolist()
        others: dict[int, Evaluation | None] = {
            id: shown.design(id) for id in {START_ID, shown.selected, *shown.pins} - set(front)
        }
        others |= {
            ~place: each.evaluation for place, each in enumerate(shown.compared_references())
        }
        values = [
            [evaluation.value(metric) if evaluation else np.nan for metric in snapshot.listed]
            for evaluation in others.values()
        ]
        return [*front, *others], np.vstack([snapshot.front_values, *values])

    def _columns(
        self, snapshot: Snapshot, ids: list[int], values: Floats
    ) -> Iterator[tuple[Column, Floats]]:
        """Yield each column with the numbers that it is sorted by."""
        plain = [id >= 0 and id not in snapshot.roles and id not in self._shown.pins for id in ids]
        ranks = {id: list(Grade).index(check.grade) for id, check in snapshot.front_checks.items()}
        grades = [ranks.get(id, len(Grade)) for id in ids]
        named = {*snapshot.roles, *ranks, *self._shown.pins, self._shown.selected}
        cells = [self._naming(snapshot, id) for id in ids if id < 0 or id in named]
        for place, keys in enumerate(np.array([ids, plain, grades], dtype=float)):
            longest = max(len(each[place].text) for each in cells)
            yield Column(_NAMING[place], max(_LETTER * longest, 7)), keys
        gain = Column("Against\nthe start", 11, f"Against {snapshot.run.baseline_name}.")
        for place, metric in enumerate(snapshot.listed):
            yield figure_column(empty_row(metric, snapshot.run.study)), values[:, place]
            if place < len(snapshot.run.study.objectives):
                yield gain, metric.quantity.better * values[:, place]

    def _cells(self, snapshot: Snapshot, row: int, values: Floats) -> Iterator[Cell]:
        yield from self._naming(snapshot, self.ids[row])
        run = snapshot.run
        for place, (metric, value) in enumerate(zip(snapshot.listed, values, strict=True)):
            figure = entry(metric, value, run.baseline.value(metric))
            yield value_cell(figure)
            if place < len(run.study.objectives):
                yield change_cell(figure)

    def _naming(self, snapshot: Snapshot, id: int) -> list[Cell]:
        pins, muted = self._shown.pins, theme.look.muted
        if id < 0:
            label, colour, _, evaluation, *_ = self._shown.compared_references()[~id]
            standing = fault_cell(evaluation) if evaluation else Cell("not solved yet", muted)
            role = "reference" if ~id < len(self._shown.references.colours) else "kept edit"
            return [Cell(label, colour), Cell(role, muted), standing]
        roles = [snapshot.roles.get(id), "pinned" if id in pins else None]
        if id != START_ID and id not in snapshot.front_ids:
            roles.append("not on the front")
        name = Cell(f"{id} ●" if id in pins else str(id), pins.get(id))
        word = snapshot.grade(id)
        return [name, Cell(", ".join(filter(None, roles)), muted), Cell(word, grade_colour(word))]

    def _choose(self, current: QModelIndex) -> None:
        if not self._following and current.isValid() and self.ids[current.row()] >= START_ID:
            self._shown.select(self.ids[current.row()])


class FiguresTab(Tab):
    def __init__(self, shown: ShownRun) -> None:
        super().__init__(shown, "The selected design's figures and variables appear here.")
        self.table = Table(hint="Solving…")
        self.table.setAccessibleName("Figures")
        self._worker = Worker(self)
        self.body.addWidget(self.table)
        shown.replaced.connect(partial(self.table.show_rows, [], []))

    def fill(self) -> None:
        """A wing's table takes too long for this thread, so a worker makes it."""
        shown, run = self.shown, self.shown.run
        compared = [*shown.compared(), *shown.compared_edit()]
        if not (own := compared[0].evaluation):
            self._worker.cancel()
            self.table.show_rows([], [])
            return
        names = {x.evaluation: x.label for x in compared if x.evaluation and not x.foreign}
        names |= {shape: name for name, shape in named_starts(run).items()} if run else {}
        if shown.is_smoothed:
            names[own] += ", smoothed"
        self._worker.request(
            partial(_table, names, run.baseline if run else None, shown.compared_run()),
            lambda table: self.table.show_rows(*table),
            shown.messages.failed.emit,
        )


def _table(
    names: dict[Evaluation, str], start: Evaluation | None, other_run: list[Compared]
) -> tuple[list[Column], list[list[Cell]]]:
    """Show the first design's gain over the start, or without a start the others' over it."""
    own = next(iter(names))
    baseline = start or own
    shapes = [*dict.fromkeys([own, baseline, *names])]
    gains = [0] * (own != start) if start else list(range(1, len(shapes)))
    columns = [Column("", 32), Column("limit", 9)]
    for place, shape in enumerate(shapes):
        columns.append(Column(names[shape], _DIGITS))
        columns += [Column("", 12, f"Against {names[baseline]}.")] * (place in gains)
    foreign = []
    for label, design in ((x.label, x.evaluation) for x in other_run if x.evaluation):
        columns.append(Column(f"{label}\nin its own study\n{source_of(design)}", _DIGITS))
        foreign.append(_own_figures(design))
    lines = []
    for title, rows, hint in all_groups(shapes, baseline):
        if title == _VARIABLES and not start:
            continue
        lines += [[Cell(title, bold=True, hint=hint)]] if title else []
        for row in rows:
            name = Cell("  " * bool(title) + row.title, bold=not title, hint=row.hint)
            cells = [name, _limit_cell(row)]
            for place, each in enumerate(row.entries):
                cells += [value_cell(each), *[change_cell(each)] * (place in gains)]
            cells += [x.get((title, row.title)) or x.get(("", row.title), Cell()) for x in foreign]
            lines.append(cells)
    return columns, lines


def _own_figures(design: Evaluation) -> dict[tuple[str, str], Cell]:
    """Give the cells by group and row title.

    A title that occurs only once is also listed without a group, which is where objectives stand.
    """
    groups = [each for each in all_groups([design], design) if each.title != _VARIABLES]
    cells = {(x.title, row.title): value_cell(row.entries[0]) for x in groups for row in x.rows}
    counts = Counter(name for _, name in cells)
    at_a_condition = tuple(one_line(each.name) for each in design.evaluator.study.conditions)
    return cells | {
        ("", name): cell
        for (title, name), cell in cells.items()
        if counts[name] == 1 and not title.startswith(at_a_condition)
    }


def _limit_cell(row: Row) -> Cell:
    if row.place is None:
        return Cell(row.bounds("≥", "≤"), theme.look.muted)
    free = _ON_A_BOUND < row.place < 1 - _ON_A_BOUND
    return Cell(colour=None if free else theme.look.worse, share=row.place, hint=row.hint)
