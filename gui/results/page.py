"""The results: the front and the shapes on the left, the selected design on the right."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QSplitter, QTabWidget, QWidget

from gui.results.checks import Checks
from gui.results.convergence import Convergence
from gui.results.designs import DesignTable
from gui.results.details import Details
from gui.results.editor import Editor
from gui.results.front import FrontView
from gui.results.polars import Polars
from gui.results.shapes import ShapesView
from gui.results.surface import Surface
from gui.results.tab import Tab
from gui.session import Session
from gui.widgets.basics import Card, Notice, column, sentence


class ResultsPage(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.warnings = Notice(closable=False)
        self.front, self.shapes = FrontView(session), ShapesView(session)
        self.designs = DesignTable(session)
        self.details, self.polars = Details(session), Polars(session)
        self.surface, self.editor = Surface(session), Editor(session)
        self.convergence, self.checks = Convergence(session), Checks(session)
        self.tabs = QTabWidget()
        for tab, title in [
            (self.details, "Design"),
            (self.polars, "Polars"),
            (self.surface, "Pressure, curvature"),
            (self.editor, "Edit"),
            (self.checks, "Verify"),
            (self.convergence, "Hypervolume"),
        ]:
            self.tabs.addTab(tab, title)
        inspector = Card()
        inspector.body.addWidget(self.tabs)

        left = _split("plots", Qt.Orientation.Vertical, {self.front: 66, self.shapes: 34})
        right = _split("tables", Qt.Orientation.Vertical, {inspector: 69, self.designs: 31})
        both = _split("results", Qt.Orientation.Horizontal, {left: 48, right: 52})
        layout = column(self.warnings)
        layout.addWidget(both, 1)
        self.setLayout(layout)

        self.shapes.stretch.clicked.connect(
            lambda stretched: left.setSizes([5500, 4500] if stretched else [6600, 3400])
        )
        self.shapes.plot.navigation.stepped.connect(self.front.step)
        session.replaced.connect(self._show_warnings)
        session.advanced.connect(self._show_warnings)
        session.writer_changed.connect(self._show_warnings)

    def repaint_tables(self) -> None:
        """Their cells hold the colours of the theme."""
        self.designs.refresh()
        for tab in self.findChildren(Tab):
            tab.refresh()

    def _show_warnings(self) -> None:
        snapshot = self._session.snapshot
        warnings = [f"{sentence(each)}." for each in snapshot.warnings] if snapshot else []
        if self._session.being_written:
            warnings = [
                each.replace("No feasible design:", "No feasible design yet:") for each in warnings
            ]
        if warnings != self.warnings.messages:
            self.warnings.say(warnings)


def _split(name: str, way: Qt.Orientation, shares: dict[QWidget, int]) -> QSplitter:
    splitter = QSplitter(way, childrenCollapsible=False, handleWidth=8)
    splitter.setObjectName(name)
    for widget in shares:
        splitter.addWidget(widget)
    splitter.setSizes([100 * share for share in shares.values()])
    return splitter
