"""Wherever an airfoil is typed, the database's names are offered."""

import os
import re
from collections.abc import Mapping
from functools import partial

from PySide6.QtCore import QStringListModel, Signal
from PySide6.QtWidgets import QCompleter, QFileDialog, QLineEdit, QStyle

from airfoilopt.geometry.airfoil import Airfoil
from airfoilopt.geometry.naca import naca_airfoil
from airfoilopt.geometry.reading import database
from gui.widgets.basics import button
from gui.widgets.database_browser import DatabaseBrowser
from gui.widgets.field import Field

AIRFOIL_ENDINGS = (".dat", ".txt", ".csv", ".xyz", ".cor")
AIRFOIL_FILES = f"Airfoils (*{' *'.join(AIRFOIL_ENDINGS)});;All files (*)"
_NO_PART_OF_A_NAME = re.compile(r"[\s_()-]")
_MAX_OFFERED = 200


class AirfoilChooser(QCompleter):
    """Gives a field a button for a file, and a list of the names that hold what is typed.

    Letter case and punctuation do not matter, and the `own` airfoils come before the database's.
    Return takes the only name that begins so. A click on a name, or a file, counts as Return.
    """

    def __init__(self, field: QLineEdit) -> None:
        super().__init__(field)
        self.own: Mapping[str, Airfoil] = {}
        self.folder = ""  # where the file dialog opens
        self._field, self._names = field, QStringListModel(self)
        self.setModel(self._names)
        self.setMaxVisibleItems(12)
        field.setCompleter(self)
        field.textEdited.connect(self._offer)
        field.returnPressed.connect(self._take_the_only_one)
        self.activated.connect(self._take_offer)
        icon = field.style().standardIcon(QStyle.StandardPixmap.SP_DirOpenIcon)
        from_file = field.addAction(icon, QLineEdit.ActionPosition.TrailingPosition)
        from_file.setText("Choose a file…")
        from_file.triggered.connect(self.browse)

    def browse(self) -> None:
        path, _ = QFileDialog.getOpenFileName(self._field, "Airfoil", self.folder, AIRFOIL_FILES)
        if path:
            self.take(path)

    @property
    def offered(self) -> list[str]:
        return self._names.stringList()

    def splitPath(self, path: str) -> list[str]:
        """Turn off Qt's own filter, as the names are filtered already."""
        return [""]

    def _offer(self, text: str) -> None:
        typed = _bare(text)
        known = dict.fromkeys([*self.own, *database.files()])
        names = [name for name in known if typed in _bare(name)] if typed else []
        names.sort(key=lambda name: not _bare(name).startswith(typed))
        self._names.setStringList(names[:_MAX_OFFERED])

    def _take_the_only_one(self) -> None:
        text = self._field.text().strip()
        begun = [name for name in self.offered if _bare(name).startswith(_bare(text))]
        if len(begun) == 1 and not (os.path.exists(text) or naca_airfoil(text)):  # noqa: PTH110
            self._field.setText(begun[0])
        self._names.setStringList([])

    def _take_offer(self, name: str) -> None:
        if self.offered:  # or else Return has taken it already
            self.take(name)

    def take(self, source: str) -> None:
        self._names.setStringList([])
        self._field.setText(source)
        self._field.returnPressed.emit()
        self._field.editingFinished.emit()


class AirfoilField(Field):
    """`chosen` gives a file, a NACA designation or a database name, on Return or a click."""

    chosen = Signal(str)

    def __init__(self, title: str = "Airfoil") -> None:
        hint = "A name in the database, a NACA designation or a file"
        super().__init__(title, str, default="AG40d, naca2412…", hint=hint, digits=18)
        self.names = AirfoilChooser(self)
        browse = partial(DatabaseBrowser, self, self.names.take)
        self.by_shape = button("By shape…", browse, "Browse the database by shape")
        self.by_shape.setAutoDefault(False)
        self.returnPressed.connect(self._choose)

    def _choose(self) -> None:
        if source := self.value():
            self.chosen.emit(source)


def _bare(name: str) -> str:
    return _NO_PART_OF_A_NAME.sub("", name.lower())
