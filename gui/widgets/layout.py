"""Rows, columns and the panels that hold them."""

from typing import NamedTuple

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QBoxLayout, QFrame, QLayout, QScrollArea, QSplitter, QWidget

from gui.widgets.basics import label


class Stretch(NamedTuple):
    """A part of a row or column that takes the spare room, in proportion to its factor."""

    part: QWidget | QLayout
    factor: int = 1


# None is empty room that stretches, and a number is a gap of so many pixels.
Part = QWidget | QLayout | Stretch | int | None
Margins = tuple[int, int, int, int]  # left, top, right and bottom, in pixels


def row(*parts: Part, spacing: int = 6, margins: Margins = (0, 0, 0, 0)) -> QBoxLayout:
    box = QBoxLayout(QBoxLayout.Direction.LeftToRight)
    box.setContentsMargins(*margins)
    box.setSpacing(spacing)
    add_to(box, *parts)
    return box


def column(*parts: Part, spacing: int = 6, margins: Margins = (0, 0, 0, 0)) -> QBoxLayout:
    box = row(*parts, spacing=spacing, margins=margins)
    box.setDirection(QBoxLayout.Direction.TopToBottom)
    return box


def add_to(box: QBoxLayout, *parts: Part) -> None:
    for each in parts:
        part, factor = each if isinstance(each, Stretch) else (each, 0)
        if part is None:
            box.addStretch(1)
        elif isinstance(part, int):
            box.addSpacing(part)
        elif isinstance(part, QWidget):
            box.addWidget(part, factor)
        else:
            box.addLayout(part, factor)


def panel(content: QLayout, name: str = "") -> QWidget:
    widget = QWidget()
    widget.setObjectName(name)
    widget.setLayout(content)
    return widget


def scrolled(content: QLayout) -> QScrollArea:
    area = QScrollArea(widgetResizable=True)
    area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    area.setWidget(panel(content, "scrolled"))
    return area


def split(name: str, shares: dict[QWidget, int], *, down: bool = False) -> QSplitter:
    """Put widgets side by side, at widths that the user can change and that are remembered."""
    way = Qt.Orientation.Vertical if down else Qt.Orientation.Horizontal
    splitter = QSplitter(way, childrenCollapsible=False, handleWidth=8)
    splitter.setObjectName(name)
    for widget in shares:
        splitter.addWidget(widget)
    splitter.setSizes([100 * share for share in shares.values()])
    return splitter


def retain_size(widget: QWidget) -> None:
    """Keep a widget's room while it is hidden, so that nothing else moves."""
    policy = widget.sizePolicy()
    policy.setRetainSizeWhenHidden(True)
    widget.setSizePolicy(policy)


class Card(QFrame):
    """A titled panel, whose `header` and `body` take its contents."""

    def __init__(self, title: str = "", *contents: Part) -> None:
        super().__init__()
        self.setObjectName("card")
        self.header = row(label(title, "heading")) if title else row()
        parts = (self.header, *contents) if title else contents
        self.body = column(*parts, margins=(10, 7 if title else 2, 10, 7))
        self.setLayout(self.body)
