"""These fields and sliders take values that are no part of the study."""

from collections.abc import Callable
from functools import partial
from typing import Any

from PySide6.QtCore import QObject, QSize, Qt, Signal
from PySide6.QtWidgets import QLineEdit, QSlider, QWidget

from airfoilopt.numbers import parse_number
from gui.widgets.basics import WheelGuard, label, restyle, tip

_STEPS = 1000


class Field(QLineEdit):
    """A blank field stands for None: the default, which the placeholder shows."""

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
        self.title = title
        self.problem: str | None = None
        self._parse, self._hint = parse, hint
        self.setAccessibleName(title)
        self.setAcceptDrops(False)  # a file that is dropped here is the window's
        self.setMinimumWidth(self.fontMetrics().horizontalAdvance("0" * digits) + 10)
        self.setToolTip(tip(hint))

    def sizeHint(self) -> QSize:
        return QSize(self.minimumWidth(), super().sizeHint().height())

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
        self.setToolTip(tip(problem or self._hint))
        restyle(self, "wrong", bool(problem))


class NumberSlider(QObject):
    """`value` is None until the user sets one. A typed value may lie beyond the slider's ends.

    unit: "%" for a fraction, or "°".
    """

    moved = Signal()

    def __init__(self, parent: QObject, title: str, unit: str = "%") -> None:
        super().__init__(parent)
        self._scale, self._decimals = (100, 4) if unit == "%" else (1, 1)
        self.value: float | None = None
        self._lower, self._upper, self._text = 0.0, 1.0, ""
        self.slider = QSlider(Qt.Orientation.Horizontal)
        WheelGuard(self.slider)
        self.slider.setMaximum(_STEPS)
        self.slider.setSingleStep(_STEPS // 100)
        self.slider.setPageStep(_STEPS // 10)
        self.slider.setAccessibleName(title)
        self.field = Field(title, _percent if unit == "%" else partial(parse_number, unit="deg"))
        self.widgets: list[QWidget] = [label(title), self.slider, self.field, label(unit, "muted")]
        self.slider.valueChanged.connect(self._slide)
        self.field.editingFinished.connect(self._type)

    def reset(self, value: float, lower: float, upper: float) -> None:
        self.value, self._lower, self._upper = None, lower, upper
        self.show(value)

    def show(self, value: float) -> None:
        self.slider.blockSignals(True)
        self.slider.setValue(round(_STEPS * (value - self._lower) / (self._upper - self._lower)))
        self.slider.blockSignals(False)
        self.field.mark(None)
        self._text = f"{self._scale * value:z.2f}"
        self.field.setText(self._text)
        self.field.setCursorPosition(0)

    def _slide(self, step: int) -> None:
        self._set(round(self._lower + step / _STEPS * (self._upper - self._lower), self._decimals))

    def _type(self) -> None:
        if self.field.text() != self._text and (value := self.field.value()) is not None:
            self._set(value)

    def _set(self, value: float) -> None:
        self.value = value
        self.show(value)
        self.moved.emit()


def _percent(text: str) -> float:
    return parse_number(text if text.endswith("%") else f"{text}%")
