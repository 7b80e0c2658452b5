"""Places to type a value, each of which can be marked as wrong."""

import os
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any, Protocol

from PySide6.QtCore import QSize
from PySide6.QtWidgets import QLineEdit

from gui.widgets.basics import restyle, tip

_GROUPED_DIGITS = re.compile(r"\d{1,3}( \d{3})+")


class Markable(Protocol):
    title: str
    problem: str | None

    @property
    def changed(self) -> bool: ...

    def mark(self, problem: str | None) -> None: ...

    def accept(self) -> None: ...


def number(text: str) -> float:
    """A decimal comma counts as a point."""
    try:
        return float(_ungrouped(text).replace(",", ".").replace("−", "-"))
    except ValueError:
        raise ValueError(f"must be a number, not {text!r}") from None


def whole(text: str) -> int:
    try:
        return int(_ungrouped(text))
    except ValueError:
        raise ValueError(f"must be a whole number, not {text!r}") from None


def numbers(text: str) -> list[float]:
    return [number(word.rstrip(",")) for word in text.replace(";", " ").split()]


def typed_path(text: str) -> Path:
    return Path(os.path.expanduser(text)).absolute()  # noqa: PTH111  (pathlib's may raise)


def _ungrouped(text: str) -> str:
    return text.replace(" ", "") if _GROUPED_DIGITS.fullmatch(text) else text


def shown(value: object) -> str:
    if isinstance(value, tuple | list):
        return " ".join(map(shown, value))
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    return "" if value is None else str(value)


class Field(QLineEdit):
    """While it is marked, its value is the last right one, so that the rest can be checked.

    Blank stands for None: the default, which the placeholder shows.
    """

    def __init__(
        self,
        title: str,
        parse: Callable[[str], Any] = number,
        *,
        default: str = "",
        hint: str = "",
        digits: int = 6,
    ) -> None:
        super().__init__(placeholderText=default)
        self.title = title
        self.problem: str | None = None
        self._parse, self._hint = parse, hint
        self._accepted: Any = None
        self._accepted_text = ""
        self.setAccessibleName(title)
        self.setMinimumWidth(self.fontMetrics().horizontalAdvance("0" * digits) + 10)
        self.setToolTip(tip(hint))

    @property
    def changed(self) -> bool:
        return self.text() != self._accepted_text

    def sizeHint(self) -> QSize:
        return QSize(self.minimumWidth(), super().sizeHint().height())

    def value(self) -> Any:
        if not self.problem:
            try:
                return self._typed()
            except ValueError as error:
                self.mark(str(error))
        return self._accepted

    def put(self, value: object) -> None:
        self.setText(shown(value))
        self.setCursorPosition(0)
        self._accepted, self._accepted_text = value, self.text()

    def accept(self) -> None:
        self._accepted, self._accepted_text = self._typed(), self.text()

    def mark(self, problem: str | None) -> None:
        self.problem = problem
        self.setToolTip(tip(problem or self._hint))
        restyle(self, "wrong", bool(problem))

    def _typed(self) -> Any:
        if not self.changed:
            return self._accepted
        return self._parse(text) if (text := self.text().strip()) else None


def given(table: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in table.items() if value is not None}
