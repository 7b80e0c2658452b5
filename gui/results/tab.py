"""The base classes of the results' views."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QStackedLayout, QWidget

from gui.shown_run import ShownRun
from gui.widgets.basics import label
from gui.widgets.layout import column, panel
from gui.worker import scheduler


class View(QWidget):
    """A view that is filled only while it can be seen, and there is a run or an airfoil."""

    def __init__(self, shown: ShownRun) -> None:
        super().__init__()
        self.shown = shown
        for signal in (shown.selection_changed, shown.comparison_changed):
            signal.connect(self.refresh_soon)

    def fill(self) -> None:
        raise NotImplementedError

    def refresh(self) -> None:
        if self.isVisible() and (self.shown.run or self.shown.airfoil):
            self.fill()

    def refresh_soon(self) -> None:
        """Refresh once the plots have shown the new selection."""
        if self.isVisible():
            scheduler().call_soon(self.refresh)

    def showEvent(self, event: QShowEvent) -> None:
        self.refresh_soon()


class Tab(View):
    """A tab shows a hint until there is something for its `body`."""

    def __init__(self, shown: ShownRun, hint: str) -> None:
        super().__init__(shown)
        self.body = column(margins=(0, 6, 0, 0))
        placeholder = label(hint, "muted", wrap=True)
        placeholder.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._stack = QStackedLayout(self)
        self._stack.addWidget(placeholder)
        self._stack.addWidget(panel(self.body))

    def refresh(self) -> None:
        self._stack.setCurrentIndex(int(bool(self.shown.run or self.shown.airfoil)))
        super().refresh()
