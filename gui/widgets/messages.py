"""What the window tells the user, and what it asks."""

import os
from pathlib import Path

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtWidgets import QFileDialog, QFrame, QLabel, QMessageBox, QWidget

from airfoilopt.text import one_line
from gui.widgets.basics import close_button, label, restyle, tip
from gui.widgets.layout import row

_MOST_LISTED = 15  # files in a question; its details list all
_MAX_MESSAGES = 6


def typed_path(text: str) -> Path:
    return Path(os.path.expanduser(text)).absolute()  # noqa: PTH111  (pathlib's may raise)


def ask(parent: QWidget, question: str, *answers: str, details: str = "") -> str | None:
    """Return the answer chosen, or None for Cancel, which is the default."""
    box = QMessageBox(QMessageBox.Icon.Question, "airfoilopt", question, parent=parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    buttons = [box.addButton(answer, QMessageBox.ButtonRole.AcceptRole) for answer in answers]
    box.setDefaultButton(box.addButton(QMessageBox.StandardButton.Cancel))
    box.setDetailedText(details)
    box.exec()
    box.deleteLater()
    chosen = (a for a, each in zip(answers, buttons, strict=True) if each is box.clickedButton())
    return next(chosen, None)


class Note(QLabel):
    """Wrapped lines of text, which take no room while there are none."""

    def __init__(self, role: str = "muted") -> None:
        super().__init__(textFormat=Qt.TextFormat.PlainText, wordWrap=True)
        self.setObjectName(role)
        self.hide()

    def say(self, *lines: str) -> None:
        self.setText("\n".join(filter(None, lines)))
        self.setVisible(bool(self.text()))


class Messages(QObject):
    """Carries news, warnings and errors from any part of the window to the user."""

    told = Signal(str)
    warned = Signal(str)
    failed = Signal(str)


class Notice(QFrame):
    """A strip with the latest errors and warnings, which is hidden while there are none."""

    def __init__(self, *, closable: bool = True) -> None:
        super().__init__()
        self.setObjectName("notice")
        self.messages: list[str] = []
        self._label = label(wrap=True)
        self._label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        close = [close_button("Dismiss", self.clear)] if closable else []
        self.setLayout(row(self._label, *close, margins=(10, 5, 5, 5)))
        self.hide()

    def error(self, text: str) -> None:
        self.say([text], error=True)

    def warn(self, text: str) -> None:
        if text not in self.messages:
            self.say([*self.messages, text], error=bool(self.property("error")))

    def clear(self) -> None:
        self.say([])

    def say(self, messages: list[str], *, error: bool = False) -> None:
        self.messages = messages
        lines, rest = messages[-_MAX_MESSAGES:], len(messages) - _MAX_MESSAGES
        self._label.setText("\n".join(lines) + (f" (and {rest} more)" if rest > 0 else ""))
        self._label.setToolTip(tip("\n".join(messages)) if rest > 0 else "")
        restyle(self, "error", error)
        self.setVisible(bool(messages))


def file_to_write(
    parent: QWidget, title: str, proposal: Path, kinds: dict[str, str]
) -> Path | None:
    """Ask for a file with one of the endings in `kinds`, which is new or may be replaced."""
    filters = ";;".join(kinds.values())
    name, kind = QFileDialog.getSaveFileName(parent, title, str(proposal), filters)
    if not name:
        return None
    if Path(name).suffix.lower() in kinds:
        return Path(name)
    # The dialog has not asked about the name with its ending added.
    ending = next((ending for ending in kinds if kinds[ending] == kind), next(iter(kinds)))
    path = Path(name + ending)
    return path if may_replace(parent, [path]) else None


def may_replace(parent: QWidget, paths: list[Path]) -> bool:
    existing = [path for path in paths if os.path.lexists(path)]
    if not existing:
        return True
    names = [one_line(str(path)) for path in existing]
    more = [f"and {len(names) - _MOST_LISTED} more"] * (len(names) > _MOST_LISTED)
    question = "\n".join(["In the way of the new files:", "", *names[:_MOST_LISTED], *more])
    return ask(parent, question, "Replace", details="\n".join(names) if more else "") is not None
