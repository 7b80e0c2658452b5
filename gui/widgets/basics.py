"""Labels, buttons and menus, which show any text as it is, never as HTML."""

import html
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QAction, QPainter, QPaintEvent
from PySide6.QtWidgets import (
    QComboBox,
    QLabel,
    QMenu,
    QProgressBar,
    QPushButton,
    QSizePolicy,
    QToolButton,
    QWidget,
)

from airfoilopt.text import one_line

_WIDEST_BUTTON = 170  # pixels of text
_LONGEST_TIP = 80  # letters in a line


def label(text: str = "", role: str = "", *, wrap: bool = False) -> QLabel:
    """Make a label, whose `role` may be "heading", "muted" or "problem"."""
    widget = QLabel(text, textFormat=Qt.TextFormat.PlainText, wordWrap=wrap)
    widget.setObjectName(role)
    return widget


def tip(text: str) -> str:
    """Escape a tooltip, which Qt takes for HTML if it looks like it."""
    wrapping = "pre" if all(len(line) <= _LONGEST_TIP for line in text.splitlines()) else "pre-wrap"
    return f"<p style='white-space: {wrapping}'>{html.escape(text)}</p>" if text else ""


def menu_text(text: str) -> str:
    return text.replace("&", "&&")


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


def with_unit(title: str, unit: str) -> str:
    return f"{title}, {unit}" if unit else title


def button(text: str, pressed: Callable[[], object], hint: str = "", role: str = "") -> QPushButton:
    widget = QPushButton(text)
    widget.setObjectName(role)
    widget.setToolTip(hint)
    widget.clicked.connect(lambda: pressed())
    return widget


def link(text: str, pressed: Callable[[], object], hint: str) -> QPushButton:
    widget = button(menu_text(one_line(text)), pressed, tip(hint), "link")
    widget.setCursor(Qt.CursorShape.PointingHandCursor)
    return widget


def action_button(text: str, action: QAction, hint: str, role: str = "") -> QPushButton:
    """Make a button that triggers the action, and is enabled while the action is."""
    widget = button(text, action.trigger, f"{hint} ({action.shortcut().toString()})", role)
    action.enabledChanged.connect(widget.setEnabled)
    return widget


def close_button(hint: str, pressed: Callable[[], object]) -> QToolButton:
    widget = QToolButton(autoRaise=True)
    widget.setText("×")
    widget.setToolTip(hint)
    widget.setAccessibleName(hint)
    widget.clicked.connect(lambda: pressed())
    return widget


class WheelGuard(QObject):
    """The wheel scrolls the page. It turns the guarded widget only while that has the focus."""

    def __init__(self, widget: QWidget) -> None:
        super().__init__(widget)
        widget.installEventFilter(self)
        if widget.focusPolicy() == Qt.FocusPolicy.WheelFocus:
            widget.setFocusPolicy(Qt.FocusPolicy.StrongFocus)

    def eventFilter(self, watched: Any, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Wheel and not watched.hasFocus():
            event.ignore()  # so it goes on to the page
            return True
        return False


def choice(
    options: dict[str, str] | None = None,
    letters: int = 0,
    pick: Callable[[str], None] | None = None,
) -> QComboBox:
    """Make a list of titles by key, for `pick`. With `letters`, it keeps that width."""
    box = QComboBox()
    WheelGuard(box)
    if pick:
        box.activated.connect(lambda: pick(box.currentData()))
    for key, title in (options or {}).items():
        box.addItem(title, key)
    if letters:
        box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        box.setMinimumContentsLength(letters)
    return box


class MenuItem(NamedTuple):
    """An item is in the submenu `group`, and has no tick if `checked` is None."""

    title: str
    take: Callable[[], object]
    hint: str = ""
    group: str = ""
    checked: bool | None = None


class Menu(QMenu):
    """A menu that is filled as it opens, and says `empty` if it has no items."""

    def __init__(
        self, parent: QWidget, title: str, items: Callable[[], Iterable[MenuItem]], empty: str = ""
    ) -> None:
        super().__init__(title, parent, toolTipsVisible=True)
        self._items, self._empty = items, empty
        self.aboutToShow.connect(self._fill)

    def _fill(self) -> None:
        self.clear()
        for submenu in self.findChildren(QMenu):
            submenu.deleteLater()
        menus: dict[str, QMenu] = {"": self}
        for item in sorted(self._items(), key=lambda each: bool(each.group)):
            if item.group not in menus:
                menus[item.group] = self.addMenu(menu_text(one_line(item.group)))
                menus[item.group].setToolTipsVisible(True)
            action = menus[item.group].addAction(menu_text(one_line(item.title)))
            action.setToolTip(tip(item.hint))
            action.setCheckable(item.checked is not None)
            action.setChecked(bool(item.checked))
            action.triggered.connect(lambda _=False, take=item.take: take())
        if self._empty and self.isEmpty():
            self.addAction(self._empty).setEnabled(False)


class MenuButton(QPushButton):
    def __init__(self, text: str, items: Callable[[], Iterable[MenuItem]], *, flat: bool = False):
        super().__init__(text, flat=flat)
        self.setMenu(Menu(self, "", items))

    def say(self, text: str) -> None:
        short = self.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, _WIDEST_BUTTON)
        self.setText(menu_text(one_line(short)))


class ProgressBar(QProgressBar):
    def __init__(self) -> None:
        super().__init__(textVisible=False)

    def advance(self, done: int, total: int) -> None:
        self.setRange(0, total)
        self.setValue(done)


class Line(QLabel):
    """A line of text that takes the room there is, and ends in … where that is too little."""

    def __init__(self, text: str = "", role: str = "") -> None:
        super().__init__(text, textFormat=Qt.TextFormat.PlainText)
        self.setObjectName(role)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)

    def say(self, text: str) -> None:
        self.setText(text)
        self.setToolTip(tip(text))

    def paintEvent(self, event: QPaintEvent) -> None:
        text = self.fontMetrics().elidedText(self.text(), Qt.TextElideMode.ElideRight, self.width())
        with QPainter(self) as painter:
            painter.drawText(self.rect(), self.alignment(), text)


def restyle(widget: QWidget, flag: str, value: bool) -> None:
    """Set a property that the style sheet looks at."""
    if bool(widget.property(flag)) != value:
        widget.setProperty(flag, value)
        widget.style().unpolish(widget)
        widget.style().polish(widget)
