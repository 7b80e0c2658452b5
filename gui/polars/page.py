"""The page with the polars of the study's start, of a run's designs and of the references."""

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QCheckBox, QMenu, QPushButton, QWidget

from airfoilopt.geometry.airfoil import Airfoil
from airfoilopt.output.plots import style
from airfoilopt.output.plots.polars import draw_drag_polar, draw_lift_curve
from airfoilopt.output.words import sentence
from airfoilopt.problem.space import SectionSpace
from airfoilopt.study.model import Study
from airfoilopt.study.shape import ShapeTable
from airfoilopt.text import one_line
from gui import theme
from gui.comparing import RankingButton
from gui.draft import Draft
from gui.polars.choosing import FlowChooser
from gui.polars.curves import LINE_STYLES, SPEED_POLAR, Curves, Pane, StudyMarks, Taping
from gui.shown_run import Compared, ShownRun
from gui.widgets.basics import Line, menu_text
from gui.widgets.layout import Stretch, column, row


class PolarPage(QWidget):
    """It works only while it can be seen. While the form is wrong, it keeps the last study."""

    def __init__(self, draft: Draft, shown: ShownRun, compare: QMenu) -> None:
        super().__init__()
        self._draft, self._shown = draft, shown
        self._study: Study | None = None
        self._start: tuple[ShapeTable, Airfoil | None] | None = None
        self.chooser, self.note = FlowChooser(), Line(role="muted")
        self.curves, self.marks = Curves(self, shown.solvers), StudyMarks(draft)
        titles = (draw_drag_polar.title, draw_lift_curve.title)
        self.panes = [Pane(title, self.curves, self.marks) for title in titles]
        self.compare = QPushButton("Compare")
        self.compare.setMenu(compare)
        self.ranking = RankingButton(shown, lambda: self._study)
        self.boxes: dict[str, QCheckBox] = {}
        self._box_row = row()
        choices = row(self.chooser, None, self.compare, self.ranking)
        airfoils = row(self._box_row, Stretch(self.note), spacing=16)
        self.setLayout(column(choices, airfoils, Stretch(row(*self.panes))))

        draft.changed.connect(self._follow_draft)
        for pane in self.panes:
            pane.tabs.currentChanged.connect(self.refresh)
        for signal in (shown.selection_changed, shown.comparison_changed):
            signal.connect(self.refresh)
        self.chooser.changed.connect(self.refresh)
        self.curves.arrived.connect(self.refresh)
        self._follow_draft()

    def _follow_draft(self) -> None:
        earlier, study = self._study, self._draft.study
        self._study = study or earlier
        self.ranking.follow(self._study)
        if study:
            for pane in self.panes:
                pane.offer_for(study)
            if bool(study.aircraft) != bool(earlier and earlier.aircraft):
                self.panes[0].choose(draw_drag_polar.title)
                self.panes[1].choose(SPEED_POLAR if study.aircraft else draw_lift_curve.title)
        self.refresh()

    def showEvent(self, event: QShowEvent) -> None:
        self.refresh()

    def refresh(self) -> None:
        if not (self.isVisible() and (study := self._study)):
            return
        self._shown.hold_selection()  # or a running search would keep replacing the design
        self.chooser.suggest(study)
        start, choice = self._start_of(study), self.chooser.choice
        airfoils = self._ticked(self._airfoils(start))
        flows = choice.flows(study)
        flights = {
            _flight_name(flight, angle): flight
            for angle, flight in choice.flights(study).items()
            if not all(pane.names for pane in self.panes)
        }
        solver = self._solver(study)
        flown = choice.flows(study.model_copy(update={"conditions": ()})) if study.aircraft else []
        self.curves.ask(airfoils, flows, flights, solver, Taping(study, flown, self._shown.place))
        of_start = (
            x.result for x in self.curves.polars if start and start.has_shape_of(x.of.airfoil)
        )
        self.marks.show({x.flow: x for x in of_start})

        station = self._shown.station_words()
        notes = [
            *[f"only {len(LINE_STYLES)} of {len(flows)} flows are drawn"]
            * (len(flows) > len(LINE_STYLES)),
            *[f"blank fields stand for the flows of the study {one_line(study.name)}"]
            * bool(self._shown.airfoil),
            *[f"the section polars are of {station}, as chosen on Results"] * bool(station),
            *self.curves.findings,
            *["drag a condition or a target to change the study"] * bool(self.marks.marks),
        ]
        solving = ["Solving…"] * self.curves.solving
        self.note.say(" ".join([*self.chooser.problems, *solving, *map(sentence, notes)]))
        hint = self.note.text() if airfoils else "Tick an airfoil, or add a reference."
        for pane in self.panes:
            pane.source = self._shown.solvers.label_of(solver)
            pane.plot.hint = hint
            pane.plot.refresh()

    def _solver(self, study: Study) -> str:
        """Return the chosen solver, or the study's, or the run's if the study's is automatic."""
        run, own = self._shown.run, study.search.solver
        return self.chooser.solver.currentData() or (run.solver if run and own == "auto" else own)

    def _start_of(self, study: Study) -> Airfoil | None:
        """The database's best is known only once a run has begun. A wing's start is its root."""
        shape = study.shape
        if study.wing and study.wing.sections:
            return next(iter(study.wing.geometry.airfoils.values()))
        if study.start_is_open and not shape.known_start:
            return self._shown.run.start.airfoil if self._shown.run else None
        if not self._start or self._start[0] != shape:
            self._start = shape, shape.known_start or SectionSpace(shape).start_airfoil
        return self._start[1]

    def _airfoils(self, start: Airfoil | None) -> list[Compared]:
        shown, airfoils = self._shown, self._shown.compared()
        wing = self._study.wing.geometry if self._study and self._study.wing else None
        if start and not shown.run:
            airfoils.insert(bool(shown.airfoil), Compared("start", style.START, start, wing=wing))
        elif start and shown.run and not start.has_shape_of(shown.run.start.airfoil):
            airfoils.insert(0, Compared("next start", theme.look.front, start, wing=wing))
        return [*shown.compared_edit(), *airfoils]

    def _ticked(self, airfoils: list[Compared]) -> list[Compared]:
        """Give each airfoil a box, and return those whose box is ticked."""
        names = list(dict.fromkeys(each.label for each in airfoils))
        for name in set(self.boxes) - set(names):
            self._box_row.removeWidget(box := self.boxes.pop(name))
            box.hide()
            box.deleteLater()
        for place, name in enumerate(names):
            if name not in self.boxes:
                self.boxes[name] = box = QCheckBox(menu_text(name))
                box.setChecked(name != "start" or not self._shown.airfoil)
                box.setMinimumWidth(1)
                box.toggled.connect(self.refresh)
                self._box_row.insertWidget(place, box)
        return [each for each in airfoils if self.boxes[each.label].isChecked()]


def _flight_name(flight: Study, angle: float | None) -> str:
    assert flight.aircraft
    flap = ["the best flap"] * bool(flight.flap) if angle is None else [f"flap {angle:g}°"]
    return ", ".join([f"Ncrit {flight.aircraft.ncrit:g}", *flap])
