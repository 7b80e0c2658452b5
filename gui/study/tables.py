"""The cards that are made from the study's schema: name, aircraft, flap, conditions, search."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import count
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QFileDialog, QWidget

from airfoilopt.flight.glider import Glider
from airfoilopt.geometry.airfoil import Airfoil
from airfoilopt.optimizers.registry import ALGORITHMS
from airfoilopt.solver_choice import estimates
from airfoilopt.study.aircraft import Aircraft, TailTable
from airfoilopt.study.conditions import Flap, FlightCondition
from airfoilopt.study.forms import TEXT, shown
from airfoilopt.study.model import MAX_CONDITIONS, Search, Study
from airfoilopt.study.schema import Location, StudyTable, wording
from gui.draft import Draft
from gui.references import fitted_to
from gui.shown_run import ShownRun
from gui.study.card import FormCard, OptionalCard, Row, in_columns
from gui.widgets.basics import MenuButton, MenuItem, button, label
from gui.widgets.field import Field
from gui.widgets.layout import Stretch, add_to, row
from gui.widgets.messages import typed_path
from gui.worker import Derived, Solvers
from solvers.xfoil.solver import Xfoil

_NEURALFOIL = "NeuralFoil, a quick estimate of XFOIL"
_TAIL = ("aircraft", "tail")


class FlapCard(OptionalCard):
    def __init__(self, draft: Draft) -> None:
        super().__init__("Flap", draft, "flap")

    def rows(self) -> Iterator[Row]:
        keys = self.keys_in_view(Flap, [self.place], always=["angles"])
        return in_columns(self.titled(Flap, self.place, keys))


class AircraftCard(OptionalCard):
    """With a wing, its size is the wing's."""

    def __init__(self, draft: Draft) -> None:
        super().__init__("Aircraft", draft, "aircraft")

    def editor(self, schema: type[StudyTable], location: Location) -> QWidget | None:
        if location != _TAIL:
            return super().editor(schema, location)
        words = wording(schema, "tail")._replace(help="Without one, the flap trims the aircraft")
        has_one = self.draft.at(*_TAIL) is not False
        box = self.check_box(_TAIL, words, has_one, partial(self.put_unless, True, _TAIL))
        box.setText("It has one")
        return box

    def rows(self) -> Iterator[Row]:
        self.note.say(_sizes(study) if (study := self.draft.study) else "")
        of_the_wing = ("span", "area", "induced_factor") if self.draft.at("wing") else ()
        but = [key for key in of_the_wing if self.draft.at(*self.place, key) is None]
        keys = self.keys_in_view(Aircraft, [self.place], ("span", "area"), but)
        cells = self.titled(Aircraft, self.place, keys)
        if "tail" in keys and self.draft.at(*_TAIL) is not False:
            after = keys.index("tail") + 1
            cells[after:after] = self.titled(TailTable, _TAIL, TailTable.model_fields)
        return in_columns(cells)


def _sizes(study: Study) -> str:
    own = study.glider
    return (
        f"Span {own.span:.3g} m, area {own.area:.3g} m². " * bool(study.wing)
        + f"Wing loading {own.mass / own.area:.3g} kg/m², mean chord "
        + f"{1000 * own.area / own.span:.0f} mm, Re √CL {shown(_root_cl(own))}."
    )


class Naming(FormCard):
    """Has the study's name and its kept edits, which need no run to be used."""

    airfoil_asked = Signal(object)

    def __init__(self, draft: Draft, view: ShownRun, *add_buttons: QWidget) -> None:
        super().__init__("Study", draft, "name")
        self._shown, self.kept = view, MenuButton("Kept edits", self._menu_of_edits)
        self.body.insertLayout(1, row(self.kept, None))
        words = wording(Study, "name")
        self._name = partial(self.field, self.place, words, TEXT._replace(digits=28))
        self.name = self._name()
        self.header.insertWidget(1, self.name)
        add_to(self.header, *add_buttons)

    def rows(self) -> list[Row]:
        self._name()
        self.kept.setVisible(bool(self.draft.at("edits")))
        return []

    def _menu_of_edits(self) -> Iterator[MenuItem]:
        study, view = self.draft.study, self._shown
        for name, each in view.kept.edits.items():
            shape = fitted_to(study, each.design) if study else each.design
            if isinstance(shape, Airfoil):
                opening = partial(self.airfoil_asked.emit, replace(shape, name=name))
                yield MenuItem("Open", opening, "To look at it, change it or export it", name)
            hint = "Export then writes it too, if the study has a wing"
            yield MenuItem("Make it the start", partial(view.start_asked.emit, shape), hint, name)
            yield MenuItem("Remove", partial(view.kept.remove, name), "Undo restores it", name)


class Conditions(FormCard):
    def __init__(self, draft: Draft) -> None:
        super().__init__("Conditions", draft, "conditions")
        self.add_button = button("Add condition", self._add)
        self.header.addWidget(self.add_button)

    def rows(self) -> Iterator[Row]:
        places = self.places()
        self.add_button.setEnabled(len(places) < MAX_CONDITIONS)
        self.note.say("" if places else "An aircraft needs none: it is flown at every speed.")
        if places:
            keys = self.keys_in_view(FlightCondition, places)
            yield from self.table(FlightCondition, places, keys)

    def _add(self) -> None:
        """Add a condition like the last one, or at the aircraft's own Reynolds number."""
        there = self.draft.at("conditions") or []
        taken = {each.get("name", "").casefold() for each in there}
        names = (f"condition {number}" for number in count(len(there) + 1))
        pattern = there[-1] if there else {"cl": 0.5}
        if not there and self.draft.study and (aircraft := self.draft.study.aircraft):
            pattern |= {
                "reynolds_root_cl": _root_cl(self.draft.study.glider),
                "ncrit": aircraft.ncrit,
            }
        name = next(name for name in names if name not in taken)
        self.put(("conditions", len(there)), pattern | {"name": name})
        self.focus(("conditions", len(there), "name"))


def _root_cl(glider: Glider) -> float:
    return float(f"{glider.reynolds_root_cl:.3g}")


class SearchSettings(FormCard):
    def __init__(self, draft: Draft, solvers: Solvers) -> None:
        super().__init__("Search", draft, "search")
        self.runs = Field("Runs go in", str, hint="Each run gets a folder in this one.")
        self.runs.setText(str(Path("runs").absolute()))
        browse = button("Browse…", self._browse)
        self.body.addLayout(row(label(self.runs.title, "muted"), Stretch(self.runs), browse))
        self._xfoil = Derived[str](self, self.result_arrived.emit)
        self._xfoil.follow(lambda: solvers.get(Xfoil.name).version, solvers)

    @property
    def solver_in_use(self) -> str:
        """Name the solver in words, which are empty while XFOIL's self-test is running."""
        chosen = self.draft.at("search", "solver") or "auto"
        if estimates(chosen) or (chosen == "auto" and self._xfoil.error):
            return _NEURALFOIL
        if self._xfoil.error:
            return "XFOIL, which does not work here"
        return f"XFOIL {self._xfoil.result}" if self._xfoil.result else ""

    @property
    def runs_folder(self) -> Path:
        return typed_path(self.runs.value() or "runs")

    def rows(self) -> Iterator[Row]:
        notes = [f"In use: {self.solver_in_use}." if self.solver_in_use else "Testing XFOIL…"]
        if not estimates(self.draft.at("search", "solver")):
            notes.append(self._xfoil.error)
        if algorithm := self.draft.at("search", "algorithm"):
            notes.append(f"{ALGORITHMS[algorithm]}.")
        self.note.say(" ".join(filter(None, notes)))
        keys = self.keys_in_view(Search, [self.place], always=("solver", "evaluations"))
        return in_columns(self.titled(Search, self.place, keys))

    def editor(self, schema: type[StudyTable], location: Location) -> QWidget | None:
        if location[-1] == "evaluations" and (study := self.draft.study):
            words = wording(schema, "evaluations")._replace(blank=str(study.budget))
            return self.field(location, words)
        return super().editor(schema, location)

    def _browse(self) -> None:
        if folder := QFileDialog.getExistingDirectory(self, "Keep runs in", self.runs.text()):
            self.runs.setText(folder)
