"""What the tabs beside the front share."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QStackedLayout, QWidget

from airfoilopt.analysis.snapshot import Snapshot
from gui.session import Session
from gui.widgets.basics import column, label


class Tab(QWidget):
    """It works only while it can be seen, and shows a hint until there is a run."""

    def __init__(self, session: Session, hint: str) -> None:
        super().__init__()
        self.session = session
        self.body = column()
        self.body.setContentsMargins(0, 6, 0, 0)
        self._outdated = False
        placeholder, content = label(hint, "muted", wrap=True), QWidget()
        placeholder.setAlignment(Qt.AlignmentFlag.AlignCenter)
        content.setLayout(self.body)
        self._stack = QStackedLayout(self)
        self._stack.addWidget(placeholder)
        self._stack.addWidget(content)
        session.replaced.connect(self.refresh)

    def fill(self, snapshot: Snapshot) -> None:
        raise NotImplementedError

    def refresh(self) -> None:
        self._outdated = not self.isVisible()
        if self.isVisible():
            self._stack.setCurrentIndex(int(self.session.snapshot is not None))
            if self.session.snapshot:
                self.fill(self.session.snapshot)

    def showEvent(self, event: QShowEvent) -> None:
        if self._outdated:
            self.refresh()
