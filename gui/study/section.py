"""What the parts of the study's form share."""

from collections.abc import Iterator, Sequence
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QGridLayout, QWidget

from airfoilopt.study.model import Study
from airfoilopt.study.schema import Location
from gui.study.fields import Field, Markable
from gui.widgets.basics import Card, label

Places = Iterator[tuple[Location, Markable]]


class Section(Card):
    """A card that edits some keys of the study file, and lists what is wrong in them."""

    edited = Signal()

    def __init__(self, title: str) -> None:
        super().__init__(title)
        self.header.addStretch(1)
        self._problems = label(role="problem", wrap=True)
        self._problems.hide()
        self.body.addWidget(self._problems)

    def load(self, study: Study) -> None:
        raise NotImplementedError

    def tables(self) -> dict[str, Any]:
        """Its part of the study, as the file would have it."""
        raise NotImplementedError

    def places(self) -> Places:
        """Each field, with the location that a StudyError would give for it."""
        raise NotImplementedError

    def watched(self, field: Field) -> Field:
        field.textEdited.connect(self.edited)
        return field

    def show_problems(self) -> list[str]:
        marked = (field for _, field in self.places() if field.problem)
        lines = list(dict.fromkeys(f"{field.title}: {field.problem}" for field in marked))
        self._problems.setText("\n".join(lines))
        self._problems.setVisible(bool(lines))
        return lines


class Rows(QGridLayout):
    """Rows of widgets under titles. columns: each one's title and its share of the spare width."""

    def __init__(self, columns: Sequence[tuple[str, int]]) -> None:
        super().__init__()
        self.setHorizontalSpacing(5)
        self.setVerticalSpacing(3)
        self.titles = [label(title, "muted") for title, _ in columns]
        for place, (_, stretch) in enumerate(columns):
            self.addWidget(self.titles[place], 0, place)
            self.setColumnStretch(place, stretch)

    def add(self, widgets: Sequence[QWidget]) -> None:
        row, before = self.rowCount(), self._last_widget()
        for place, widget in enumerate(widgets):
            self.addWidget(widget, row, place)
            if before and before.window() is widget.window():
                QWidget.setTabOrder(before, widget)
            before = widget

    def remove(self, widgets: Sequence[QWidget]) -> None:
        for widget in widgets:
            self.removeWidget(widget)
            widget.hide()
            widget.deleteLater()

    def _last_widget(self) -> QWidget | None:
        item = self.itemAt(self.count() - 1)
        return item.widget() if item else None
