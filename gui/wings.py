"""The page on which wings stand side by side, and are flown with other values of any key."""

import json
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import count
from pathlib import Path
from typing import Any, NamedTuple

from matplotlib.axes import Axes
from PySide6.QtCore import QTimer
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QComboBox, QFileDialog, QWidget

from airfoilopt.analysis import what_if
from airfoilopt.analysis.what_if import WingAnalysis
from airfoilopt.output.plots.wing import FLIGHT_PLOTS, draw_planforms
from airfoilopt.output.tables import TextTable
from airfoilopt.output.wing_comparison import comparison_table, labels_of, remarks_on
from airfoilopt.output.words import sentence
from airfoilopt.solver_choice import SOLVER_TITLES
from airfoilopt.study.editing import Revision, start_changes
from airfoilopt.study.kept_edits import KeptEdit
from airfoilopt.study.loading import study_from
from airfoilopt.study.model import Study
from airfoilopt.study.saving import without_files
from airfoilopt.study.wing import READING, WingTable
from gui.cells import show_table
from gui.documents import Documents
from gui.draft import Draft
from gui.references import fitted_to
from gui.shown_run import ShownRun, design_name, run_name
from gui.widgets.basics import MenuButton, MenuItem, WheelGuard, choice, label, tip
from gui.widgets.field import Field
from gui.widgets.layout import Card, Stretch, column, row, scrolled, split
from gui.widgets.messages import Note
from gui.widgets.plot import Plot
from gui.widgets.table import Table
from gui.worker import USER_ERRORS, Worker

_KEYS = (
    what_if.MASS,
    "wing.span",
    "wing.area",
    "wing.stations.tip.twist",
    "wing.stations.tip.airfoil",
    "aircraft.balance",
    "aircraft.drag_area",
    "aircraft.altitude",
    "flap.hinge",
)
_NO_WING = "Add a wing to compare, drop its file here, or give the study one."
_HINTS = {"Trend": "For the trend, try several numbers on one wing."}
_STORED = "wings/"
_MILLISECONDS_OF_TYPING = 700
_MAX_KEPT = 60  # flights


class _Added(NamedTuple):
    """A wing as the settings store it.

    source: a path, or a study's tables. options: for `open_wing`. mass: unless one is tried.
    """

    name: str
    source: Any
    options: dict[str, Any] = {}  # noqa: RUF012
    mass: float | None = None


class _Comparison(NamedTuple):
    problems: list[str]
    waiting: int = 0  # flights
    wings: Sequence[WingAnalysis] = ()
    table: TextTable = TextTable([], [])
    remarks: Sequence[str] = ()


class WingsPage(QWidget):
    """The study's wing comes first, and follows the form. Wings are flown only while in view.

    The others stay in the settings until they are removed, each under a key of its own.
    """

    def __init__(self, draft: Draft, shown: ShownRun, documents: Documents) -> None:
        super().__init__()
        self._draft, self._shown, self._documents = draft, shown, documents
        self._settings = settings = documents.settings
        self.wings: list[WingAnalysis] = []
        keys = sorted(each for each in settings.allKeys() if each.startswith(_STORED))
        self._added = {key: _Added(*json.loads(str(settings.value(key)))) for key in keys}
        self._flights: dict[tuple[str, str], WingAnalysis] = {}  # the worker's own
        self._worker = Worker(self)
        self.add = MenuButton("Add wing", self._menu_to_add)
        self.remove = MenuButton("Remove", self._menu_to_remove)
        self.take = MenuButton("Make it the study", self._menu_to_take)
        self.key = QComboBox(editable=True)
        WheelGuard(self.key)
        self.key.setAccessibleName("What if")
        self.key.addItems(_KEYS)
        self.key.setToolTip(tip("Any key of a study's file. Stations go by their name or number"))
        hint = "One value, or several with commas between them"
        self.values = Field("Values", str, default="as 1.5, 1.8, 2.1", hint=hint, digits=24)
        self.solver = choice({name: SOLVER_TITLES[name] for name in ("neuralfoil", "xfoil")})
        self.table, self.status, self.problem = Table(), Note(), Note("problem")
        self.planforms = Plot("Planforms", partial(self._draw, draw_planforms), hint=_NO_WING)
        self.plots = {
            title: Plot(title, partial(self._draw, draw), hint=_HINTS.get(title, ""))
            for title, draw in FLIGHT_PLOTS.items()
        }
        self._lay_out()
        self._typing = QTimer(self, singleShot=True, interval=_MILLISECONDS_OF_TYPING)
        for signal in (self.values.textEdited, self.key.editTextChanged):
            signal.connect(lambda: self._typing.start())
        for signal in (self._typing.timeout, self.values.editingFinished, draft.changed):
            signal.connect(self.refresh)
        self.solver.currentIndexChanged.connect(self.refresh)

    def add_file(self, table: WingTable) -> None:
        """Add a file's wing. If it states no mass, it carries the study's."""
        assert table.source
        path, study = Path(table.source).absolute(), self._draft.study
        own = table.mass_and_balance.get("mass")
        usual = own or (study.aircraft.mass if study and study.wing and study.aircraft else None)
        self._add(path.name, str(path), table.values_of(READING), usual)

    def refresh(self) -> None:
        self._typing.stop()
        if not self.isVisible():
            self._worker.cancel()
            return
        key, values = self.key.currentText().strip().lower(), self.values.text().strip()
        self.remove.setEnabled(bool(self._added))
        own = [_Added("the study", study)] if (study := self._draft.study) and study.wing else []
        settings = {key: values} if key and values else {}
        added = [*own, *self._added.values()]
        self._go_on(self._compare(added, settings, self.solver.currentData()))

    def showEvent(self, event: QShowEvent) -> None:
        self.refresh()

    def _lay_out(self) -> None:
        asking = label("What if"), self.key, label("is"), self.values
        controls = row(self.add, self.remove, 18, *asking, 18, self.solver, None, self.take)
        figures = scrolled(column(Card("", self.table, self.problem, self.status, None)))
        speed, glide, stall, trend = map(Stretch, self.plots.values())
        rows = (
            Stretch(self.planforms, 4),
            Stretch(row(speed, glide), 5),
            Stretch(row(stall, trend), 5),
        )
        sides = split("wings", {figures: 50, Card("", *rows): 50})
        self.setLayout(column(controls, Stretch(sides)))

    def _menu_to_add(self) -> Iterator[MenuItem]:
        if (study := self._draft.study) and study.wing:
            hint = "Keep it here while you go on changing the study"
            yield MenuItem("This version of the study's", partial(self._keep, study), hint)
            for edit in study.edits or ():
                yield MenuItem(f"The kept edit {edit.name}", partial(self._add_edit, study, edit))
        if (run := self._shown.run) and run.study.wing:
            name = f"{run_name(run)}, {design_name(id := self._shown.selected)}"
            add = partial(self._add, name, str(run.folder.absolute()), {"design": id or "start"})
            yield MenuItem("The selected design", add, name)
        yield MenuItem("A wing's file…", self._documents.choose_wing, "Or drop one on this page")
        yield MenuItem("A study…", self._choose_study)
        yield MenuItem("A run…", self._choose_run, "Its recommended design, or else its knee")

    def _menu_to_remove(self) -> Iterator[MenuItem]:
        for key, each in self._added.items():
            yield MenuItem(each.name, partial(self._drop, key))

    def _menu_to_take(self) -> Iterator[MenuItem]:
        for name, each in zip(labels_of(self.wings), self.wings, strict=True):
            if each.study and each.study is not self._draft.study:
                yield MenuItem(name, partial(self._documents.adopt, each.study, unsaved=True))

    def _keep(self, study: Study) -> None:
        names = (f"{study.name[:16]}, version {number}" for number in count(1))
        name = next(x for x in names if all(each.name != x for each in self._added.values()))
        self._add(name, without_files(study).model_dump(mode="json"))

    def _add_edit(self, study: Study, edit: KeptEdit) -> None:
        changed = Revision.of(study).changed(start_changes(study, fitted_to(study, edit.design)))
        if changed.study:
            self._add(edit.name, without_files(changed.study).model_dump(mode="json"))
        else:
            self._shown.messages.failed.emit(f"{edit.name} is not added: {changed.problems[0]}")

    def _choose_study(self) -> None:
        if path := QFileDialog.getOpenFileName(self, "Add a study", "", "Studies (*.toml)")[0]:
            self._add(Path(path).name, path)

    def _choose_run(self) -> None:
        if folder := QFileDialog.getExistingDirectory(self, "Add a run's folder"):
            self._add(Path(folder).name, folder)

    def _add(self, *fields: Any) -> None:
        self._added[key := f"{_STORED}{time.time_ns()}"] = _Added(*fields)
        self._settings.setValue(key, json.dumps(fields))
        self.refresh()

    def _drop(self, key: str) -> None:
        del self._added[key]
        self._settings.remove(key)
        self.refresh()

    def _go_on(self, steps: Iterator[_Comparison]) -> None:
        def show(found: _Comparison) -> None:
            self._show(found)
            if found.waiting:
                self._go_on(steps)

        self._worker.request(partial(next, steps), show, lambda why: show(_Comparison([why])))

    def _compare(
        self, added: list[_Added], settings: dict[str, str], solver: str
    ) -> Iterator[_Comparison]:
        """Yield the comparison with the flights that are known, and again after each new one."""
        opened, problems = [], []
        for name, source, options, mass in added:
            try:
                source = study_from(source) if isinstance(source, dict) else source
                wing = what_if.open_wing(source, what_if.first_mass(settings) or mass, **options)
                opened.append(replace(wing, name=name))
            except USER_ERRORS as error:
                problems.append(f"{name} is left out: {error}")
        wings = what_if.variants(opened, settings)
        flown = [(n, x.study) for n, x in enumerate(wings) if x.study and not x.lacking]
        keys = {place: (study.model_dump_json(), solver) for place, study in flown}

        def so_far() -> _Comparison:
            waiting, table = sum(not wings[each].flown for each in keys), comparison_table(wings)
            return _Comparison(problems, waiting, [*wings], table, remarks_on(wings))

        for place, key in sorted(keys.items(), key=lambda each: each[1] not in self._flights):
            if key not in self._flights:
                yield so_far()
                bare = replace(wings[place], warnings=[])
                self._flights[key] = what_if.flown(bare, self._shown.solvers.get(solver))
            own, known = wings[place], self._flights[key]
            warnings = [*own.warnings, *known.warnings]
            wings[place] = replace(own, warnings=warnings, flown=known.flown, solver=solver)
        self._flights = dict([*self._flights.items()][-_MAX_KEPT:])
        yield so_far() if wings else _Comparison(problems)

    def _show(self, found: _Comparison) -> None:
        self.wings = list(found.wings)
        titles = [each.replace(", ", ",\n") for each in found.table.titles]
        show_table(self.table, found.table._replace(titles=titles))
        self.table.setFixedHeight(
            self.table.height() + self.table.horizontalScrollBar().sizeHint().height()
        )
        self.problem.say(*found.problems)
        flying = f"Flying: {found.waiting} to go…" * bool(found.waiting)
        self.status.say(flying, *map(sentence, found.remarks))
        self.take.setEnabled(any(self._menu_to_take()))
        for plot in (self.planforms, *self.plots.values()):
            plot.refresh()

    def _draw(self, draw: Callable[[Axes, Sequence[WingAnalysis]], None], axes: Axes) -> None:
        if self.wings:
            draw(axes, self.wings)
