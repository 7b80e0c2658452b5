"""The study as it is being edited, and the fields that each show and change one of its values."""

import os
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, Signal

from airfoilopt.errors import InputError
from airfoilopt.geometry.airfoil import Airfoil
from airfoilopt.study.editing import Revision, value_at
from airfoilopt.study.forms import Notation
from airfoilopt.study.loading import built_in_study
from airfoilopt.study.model import Study
from airfoilopt.study.schema import Location, validated
from airfoilopt.study.shape import ShapeTable
from airfoilopt.text import one_line
from gui.widgets.airfoil_field import AirfoilChooser
from gui.widgets.field import Field, History

FIRST_STUDY = "glider"
Changes = Mapping[Location, Any]


class Draft(History[Revision]):
    """The form only shows the draft's tables, so a value that nobody edits cannot change.

    A relative path to an airfoil starts at `folder`.
    """

    loaded = Signal()
    told = Signal(str)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.load(built_in_study(FIRST_STUDY))

    @property
    def study(self) -> Study | None:
        """The study is None while something is wrong in it."""
        return self.now.study

    def at(self, *location: str | int) -> Any:
        return value_at(self.now.tables, location)

    def starts_from(self, airfoil: Airfoil) -> bool:
        """Whether that shape is the start, or the airfoil of one of the wing's stations."""
        return any(isinstance(each, Airfoil) and each.has_shape_of(airfoil) for each in self.starts)

    @property
    def starts(self) -> list[object]:
        stations = self.at("wing", "stations") or []
        return [self.at("shape", "start"), *(each.get("airfoil") for each in stations)]

    def load(self, study: Study, folder: Path | None = None) -> None:
        self.folder = folder
        self.restart(Revision.of(study))
        self.loaded.emit()
        self.changed.emit()

    def edit(self, changes: Changes, typed_in: "Entry | None" = None) -> None:
        """Make the changes as one step of undo, as all the keystrokes in one field are."""

        def revised(before: Revision) -> Revision:
            after = before.changed({**(typed_in.brings(before) if typed_in else {}), **changes})
            if after is not before and after.notes:
                self.told.emit(f"With that, {' and '.join(after.notes)}.")
            return after

        self.apply(revised, typed_in)

    def end_typing(self) -> None:
        """A wrong value stays open, so that its correction is the same step."""
        if self.study:
            self.end_gesture()


class Entry(Field):
    """A field for the study's value at `location`. A blank one leaves the value out."""

    def __init__(self, draft: Draft, location: Location, notation: Notation) -> None:
        super().__init__("", notation.read, digits=notation.digits)
        self.history = self._draft = draft
        self.location, self._write = location, notation.write
        self.holder = location  # what is removed when the field is cleared, if that empties it
        self.brings: Callable[[Revision], Changes] = lambda _: {}  # what its value moves along
        self._value: Any = None
        self._least_width = self._width
        self.textEdited.connect(self._type)
        self.editingFinished.connect(draft.end_typing)

    def refresh(self, blank: str) -> None:
        self.setPlaceholderText(blank)
        self._width = max(self._least_width, self.fontMetrics().horizontalAdvance(blank) + 12)
        self.setMaximumWidth(self._width)
        self.setMinimumWidth(self._width * 3 // 4)
        if (value := self._draft.at(*self.location)) != self._value:
            self._value = value
            self.show_text("" if value is None else self._write(value))

    def _type(self) -> None:
        self._value = self.value()
        holder = self._draft.at(*self.holder)
        emptied = self._value is None and self.holder != self.location and len(holder or ()) == 1
        self._draft.edit({self.holder if emptied else self.location: self._value}, typed_in=self)


class AirfoilEntry(Entry):
    """The airfoil is read when the typing is done. The wing's own go by their name or title."""

    def __init__(self, draft: Draft, location: Location, digits: int) -> None:
        super().__init__(draft, location, Notation(str, self._text_of, digits))
        self.textEdited.disconnect()
        self.names = AirfoilChooser(self)
        self.editingFinished.connect(self.finish)

    def finish(self) -> None:
        if (source := self.text().strip()) == (self._text_of(self._value) or ""):
            return
        own = {
            name.casefold(): airfoil
            for section, airfoil in self.names.own.items()
            for name in (self._text_of(airfoil), section)
        }
        start: Any = own.get(source.casefold(), source or None)
        with suppress(InputError):  # the draft then says why
            start = validated(ShapeTable, {"start": start}, context=self._draft.folder).start
        self._draft.edit({self.location: start}, typed_in=self)
        self._draft.end_typing()

    def _text_of(self, start: Any) -> Any:
        if not isinstance(start, Airfoil):
            return start
        near = f"{self._draft.folder}{os.sep}" if self._draft.folder else ""
        return one_line((start.source or start.name).removeprefix(near))
