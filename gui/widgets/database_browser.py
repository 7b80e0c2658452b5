"""The database is browsed by shape: on a map of thickness and camber, and by likeness."""

from collections.abc import Callable

import numpy as np
from matplotlib.axes import Axes
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QWidget

from airfoilopt.arrays import Floats
from airfoilopt.geometry import measure
from airfoilopt.geometry.catalogue import Catalogue, load_catalogue
from airfoilopt.geometry.grid import STATIONS, Surfaces
from airfoilopt.output.plots import style
from airfoilopt.output.plots.shapes import frame_outlines
from airfoilopt.text import plot_text
from gui import theme
from gui.widgets.basics import ProgressBar, button, label
from gui.widgets.layout import Card, Stretch, column, row
from gui.widgets.plot import Plot
from gui.widgets.table import Cell, Column, Table
from gui.worker import Worker

# Each size's measure, title and format. The first and the third are the map's.
_SIZES = (
    (measure.thickness, "Thickness", ".1%"),
    (measure.thickness_position, "at", ".0%"),
    (measure.camber, "Camber", "z.1%"),
    (measure.camber_position, "at", ".0%"),
)
_FIRST_PLACE = (10.0, 2.5)  # on the map, in percent
_USUAL_VIEW = {"xlim": (2, 25), "ylim": (-1, 10)}
_LISTED = 40
_HOW = "Click the map to list the sections there. Scroll to zoom it, and drag to pan."


class DatabaseBrowser(QDialog):
    """It opens at once, and gives `take` the name of the section that is chosen."""

    def __init__(self, parent: QWidget, take: Callable[[str], object]) -> None:
        super().__init__(parent, modal=True)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle("The database, by shape")
        self.resize(1100, 600)
        self._places: Floats = np.empty((0, 2))
        self._listed: list[int] = []
        self._like: int | None = None
        self.map = Plot("Database", self._draw_map, self._mark_map)
        self.outline = Plot("Outline", self._draw_outline)
        self.table, self.bar = Table(), ProgressBar()
        self.table.select_rows()
        self.status = label(
            "Reading the database, which is slow only the first time…", "muted", wrap=True
        )
        self.alike = button("More like this", self._list_alike, "List the nearest outlines.")
        self.choose = button("Choose", self.accept, role="primary")
        self.choose.setDefault(True)
        lists = column(Stretch(self.table, 3), Stretch(self.outline, 2))
        both = row(Stretch(Card("", Stretch(self.map))), Stretch(Card("", Stretch(lists))))
        cancel = button("Cancel", self.reject)
        ending = row(Stretch(self.status), self.bar, self.alike, self.choose, cancel)
        self.setLayout(column(Stretch(both), ending, margins=(14, 14, 14, 12)))

        self.map.clicked.connect(self._click)
        self.map.describe = self._describe
        self.table.selectionModel().currentRowChanged.connect(self._follow_selection)
        self.table.doubleClicked.connect(self.accept)
        self.accepted.connect(lambda: take(self._catalogue.names[self._selected]))
        self._follow_selection()
        self._worker = Worker(self)
        self._worker.progressed.connect(self.bar.advance)
        self.finished.connect(self._worker.close)
        self._worker.request(self._read, self._show, self.status.setText)
        self.show()

    def _read(self) -> tuple[Catalogue, Floats]:
        catalogue = load_catalogue(self._worker.report)
        return catalogue, np.column_stack([size(catalogue.sections) for size, *_ in _SIZES])

    def _show(self, read: tuple[Catalogue, Floats]) -> None:
        self._catalogue, self._sizes = read
        self._places = 100 * self._sizes[:, ::2]
        self.bar.hide()
        self.status.setText(f"{len(self._sizes):,} sections. {_HOW}")
        self.map.refresh()
        self._list(np.hypot(*(self._places - _FIRST_PLACE).T))

    def _click(self, pixel: Floats) -> None:
        self._list(np.hypot(*(self.map.axes.transData.transform(self._places) - pixel).T))

    def _list_alike(self) -> None:
        """Rank by the squared distance between the outlines, along the chord."""
        own, heights = self._selected, np.array(self._catalogue.sections[1:])
        squares = ((heights - heights[:, [own]]) ** 2).sum(axis=0)
        self._list(np.trapezoid(squares, STATIONS), like=own)

    def _list(self, distances: Floats, like: int | None = None) -> None:
        self._listed, self._like = distances.argsort(kind="stable")[:_LISTED].tolist(), like
        forms, names = [form for *_, form in _SIZES], self._catalogue.names
        rows = [
            [Cell(names[each]), *map(Cell, map(format, self._sizes[each], forms))]
            for each in self._listed
        ]
        self.table.show_rows([Column("Name", 16), *(Column(x[1], 7) for x in _SIZES)], rows)
        self.table.selectRow(0)
        self.table.scrollToTop()
        self.table.setFocus()

    @property
    def _selected(self) -> int:
        return self._listed[max(self.table.currentIndex().row(), 0)]

    def _follow_selection(self) -> None:
        for each in (self.alike, self.choose):
            each.setEnabled(bool(self._listed))
        self.map.refresh_marks()
        self.outline.refresh()

    def _describe(self, pixel: Floats) -> str | None:
        place = self.map.nearest(self._places, pixel)
        return None if place is None else self._catalogue.names[place]

    def _draw_map(self, axes: Axes) -> None:
        if len(self._places):
            axes.plot(*self._places.T, ".", color=style.GREY, markersize=3)
            axes.set(xlabel="Thickness, % of the chord", ylabel="Camber, %", **_USUAL_VIEW)
            style.tidy(axes)

    def _mark_map(self, axes: Axes) -> None:
        if self._listed:
            axes.plot(*self._places[self._listed].T, ".", color=theme.look.front, markersize=6)
            own = self._places[self._selected]
            axes.plot(*own, "o", color=theme.SELECTED, markersize=12, fillstyle="none", mew=2)

    def _draw_outline(self, axes: Axes) -> None:
        if not self._listed:
            return
        names, sections = self._catalogue
        like = {} if self._like is None else {self._like: style.START}
        colours = like | {self._selected: theme.SELECTED}
        drawn: Surfaces = sections.rows(list(colours))
        for (each, colour), points in zip(colours.items(), drawn.outlines(), strict=True):
            axes.plot(*points.T, color=colour, label=plot_text(names[each]))
        frame_outlines(axes, np.hstack(drawn[1:]))
