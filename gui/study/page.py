"""The whole form. It is checked at each keystroke by the rules that a study file is."""

from pathlib import Path
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QSplitter

from airfoilopt.study.loading import study_from
from airfoilopt.study.model import Study
from airfoilopt.study.schema import StudyError
from gui.study.conditions import Conditions
from gui.study.fields import Field, Markable
from gui.study.limits import Limits
from gui.study.objectives import Objectives
from gui.study.search import SearchSettings
from gui.study.section import Places, Section
from gui.study.shape import ShapeSettings
from gui.widgets.basics import column, label, scrolled
from gui.worker import Solvers

_HOW = (
    "Start searches for the front: the shapes in which one objective can only gain at another's "
    "cost. You then pick one and export it. A grey value is what a blank field stands for."
)


class Naming(Section):
    def __init__(self) -> None:
        super().__init__("Study name")
        self.name = self.watched(Field("Name", str, default="Study"))
        self.header.takeAt(1)
        self.header.addWidget(self.name, 1)

    def load(self, study: Study) -> None:
        self.name.put(study.name)

    def tables(self) -> dict[str, Any]:
        return {"name": self.name.value() or "Study"}

    def places(self) -> Places:
        yield ("name",), self.name


class StudyPage(QSplitter):
    """`study` is None while there are `problems`."""

    changed = Signal()

    def __init__(self, solvers: Solvers) -> None:
        super().__init__(childrenCollapsible=False, handleWidth=8)
        self.study: Study | None = None
        self.problems: list[str] = []
        self.naming = Naming()
        self.conditions = Conditions()
        self.objectives = Objectives(self.conditions)
        self.limits = Limits(self.conditions)
        self.search = SearchSettings(solvers)
        self.shape = ShapeSettings()
        left = [self.naming, self.conditions, self.objectives, self.limits, self.search]
        self._sections: list[Section] = [*left, self.shape]
        self._loading = False
        for section in self._sections:
            section.edited.connect(self._check)
        cards = column(*left, label(_HOW, "muted", wrap=True), None)
        cards.setSpacing(8)
        self.addWidget(scrolled(cards))
        self.addWidget(self.shape)
        self.setSizes([1000, 1000])

    def load(self, study: Study, folder: Path | None = None) -> None:
        """folder: where a relative path to an airfoil starts."""
        self._loading = True
        self.shape.start.folder = folder
        for section in self._sections:
            section.load(study)
        self._loading = False
        self._check()

    def finished_study(self) -> Study | None:
        """The study, with what is still being typed."""
        self.shape.read_start()
        return self.study

    def _check(self) -> None:
        if self._loading:
            return
        for field in self._fields():
            field.mark(None)
        study, unplaced = self._nearest_study()
        marked = [line for section in self._sections for line in section.show_problems()]
        self.problems = [*marked, *unplaced]
        self.study = None if self.problems else study
        if study:
            self.shape.show_shape(study.shape)
            for field in self._fields():
                if not field.problem:
                    field.accept()
        self.changed.emit()

    def _nearest_study(self) -> tuple[Study | None, list[str]]:
        """A study tells of one fault at a time, so each is marked and set aside to find more."""
        while True:
            tables = {k: v for section in self._sections for k, v in section.tables().items()}
            try:
                return study_from(tables), []
            except StudyError as error:
                fields = self._fields(error.location)
                unmarked = [field for field in fields if not field.problem]
                if not unmarked:
                    return None, [] if fields else [str(error)]
                for field in [field for field in unmarked if field.changed] or unmarked:
                    field.mark(error.reason)

    def _fields(self, location: tuple[str | int, ...] = ()) -> list[Markable]:
        """Those at that location, within it or around it."""
        return [
            field
            for section in self._sections
            for place, field in section.places()
            if place[: len(location)] == location[: len(place)]
        ]
