"""Every field and slider of the window, how a wrong value is marked, and how changes are undone."""

from collections.abc import Callable
from functools import partial
from typing import Any, Generic, TypeVar

import numpy as np
from PySide6.QtCore import QObject, QSize, Qt, Signal
from PySide6.QtGui import QKeyEvent, QKeySequence
from PySide6.QtWidgets import QLineEdit, QSlider, QWidget

from airfoilopt.numbers import parse_number
from gui.widgets.basics import WheelGuard, label, restyle, tip

State = TypeVar("State")

_STEPS = 1000


class History(QObject, Generic[State]):
    """A state `now`, with the steps that can be undone and redone."""

    changed = Signal()
    _gesture: object = None

    def restart(self, state: State) -> None:
        self.now, self.past, self.undone = state, list[State](), list[State]()
        self.end_gesture()

    def apply(self, change: Callable[[State], State], gesture: object = None) -> None:
        """Take a step. It replaces the last of its `gesture`, such as the typing in one field."""
        if gesture is not None and gesture is self._gesture:
            self.now = self.past.pop()
        self.end_gesture()
        if (state := change(self.now)) is not self.now:
            self.past.append(self.now)
            self.now, self.undone, self._gesture = state, [], gesture
        self.changed.emit()

    def end_gesture(self) -> None:
        self._gesture = None

    def undo(self) -> None:
        self._move(self.past, self.undone)

    def redo(self) -> None:
        self._move(self.undone, self.past)

    def _move(self, source: list[State], target: list[State]) -> None:
        if source:
            target.append(self.now)
            self.now, self._gesture = source.pop(), None
            self.changed.emit()


def mark(widget: QWidget, problem: str | None) -> None:
    """Colour a widget whose value has a problem, and show that in place of its description."""
    widget.setToolTip(tip(problem or widget.accessibleDescription()))
    restyle(widget, "wrong", bool(problem))


class Field(QLineEdit):
    """A blank field stands for None: the default, which the placeholder shows.

    With a `history`, the keys for undo and redo go to that, and not to the field's own text.
    """

    def __init__(
        self,
        title: str,
        parse: Callable[[str], Any] = parse_number,
        *,
        default: str = "",
        hint: str = "",
        digits: int = 6,
    ) -> None:
        super().__init__(placeholderText=default)
        self.title, self._parse = title, parse
        self.history: History[Any] | None = None
        self._width = self.fontMetrics().horizontalAdvance("0" * digits) + 10
        self.setMinimumWidth(self._width)
        self.setAccessibleName(title)
        self.setAccessibleDescription(hint)
        self.setAcceptDrops(False)  # a file that is dropped here is the window's
        self.mark(None)

    def sizeHint(self) -> QSize:
        return QSize(self._width, super().sizeHint().height())

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if self.history and event.matches(QKeySequence.StandardKey.Undo):
            self.history.undo()
        elif self.history and event.matches(QKeySequence.StandardKey.Redo):
            self.history.redo()
        else:
            super().keyPressEvent(event)

    def show_text(self, text: str) -> None:
        self.setText(text)
        self.setCursorPosition(0)

    def value(self) -> Any:
        """Return the value, or None if it is blank or unreadable. The latter marks the field."""
        self.mark(None)
        try:
            return self._parse(text) if (text := self.text().strip()) else None
        except ValueError as error:
            self.mark(str(error))
            return None

    def mark(self, problem: str | None) -> None:
        self.problem = problem
        mark(self, problem)


class NumberSlider(QObject):
    """A slider with a field, in which a value may lie beyond the slider's ends.

    unit: "%" for a fraction, or "°".
    """

    moved = Signal(float)

    def __init__(self, history: History[Any], title: str, unit: str = "%") -> None:
        super().__init__(history)
        self._scale, self._decimals = (100, 4) if unit == "%" else (1, 1)
        self.ends, self._text = (0.0, 1.0), ""
        self.slider = QSlider(Qt.Orientation.Horizontal)
        WheelGuard(self.slider)
        self.slider.setMaximum(_STEPS)
        self.slider.setSingleStep(_STEPS // 100)
        self.slider.setPageStep(_STEPS // 10)
        self.slider.setAccessibleName(title)
        self.field = Field(title, _percent if unit == "%" else partial(parse_number, unit="deg"))
        self.widgets: list[QWidget] = [label(title), self.slider, self.field, label(unit, "muted")]
        self.field.history = history
        self.slider.sliderPressed.connect(history.end_gesture)
        self.slider.valueChanged.connect(self._slide)
        self.field.editingFinished.connect(self._type)

    def show(self, value: float) -> None:
        self.slider.blockSignals(True)
        self.slider.setValue(round(np.interp(value, self.ends, (0, _STEPS))))
        self.slider.blockSignals(False)
        self.field.mark(None)
        self._text = f"{self._scale * value:z.2f}"
        self.field.show_text(self._text)

    def _slide(self, step: int) -> None:
        self.moved.emit(round(np.interp(step, (0, _STEPS), self.ends), self._decimals))

    def _type(self) -> None:
        if self.field.text() != self._text and (value := self.field.value()) is not None:
            self.moved.emit(value)


def _percent(text: str) -> float:
    return parse_number(text if text.endswith("%") else f"{text}%")
