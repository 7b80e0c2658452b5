"""The curves of several airfoils as far as they are solved, and the panes that plot them."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import AutoLocator
from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QTabBar

from airfoilopt.analysis import study_marks
from airfoilopt.analysis.polar import Polar, describe_flow, growing_polar
from airfoilopt.analysis.polar_choice import tapes_in, with_tapes
from airfoilopt.analysis.study_marks import ConditionMark, Mark, TargetMark, marks_of, with_value
from airfoilopt.arrays import Floats
from airfoilopt.geometry.airfoil import Airfoil
from airfoilopt.geometry.wing import Wing
from airfoilopt.output.plots.polars import (
    POLAR_PLOTS,
    PolarPlot,
    draw_circling_polar,
    draw_flap_schedule,
    draw_speed_polar,
)
from airfoilopt.output.plots.style import widen_view
from airfoilopt.problem.evaluation import Evaluation, evaluate
from airfoilopt.problem.evaluator import Evaluator
from airfoilopt.problem.waviness import waviness_warning
from airfoilopt.problem.wording import tape_words
from airfoilopt.study.model import Study
from airfoilopt.study.schema import StudyError
from airfoilopt.text import plot_text
from gui import theme
from gui.cells import source_of
from gui.draft import Draft
from gui.shown_run import Compared
from gui.widgets.layout import Card, Stretch, add_to
from gui.widgets.plot import Drag, Plot
from gui.worker import Solutions, Solvers
from solvers.batch import OperatingPoints

LINE_STYLES: tuple[Any, ...] = (
    *("-", "--", ":", "-."),
    *((0, (8, 2)), (0, (5, 1.5, 1, 1.5, 1, 1.5)), (0, (1, 4)), (0, (3, 5))),
)
_LONGEST_NAME = 16  # letters
SPEED_POLAR, FLAP_SCHEDULE = "Speed polar", "Flap"
_PLOTS: dict[str, Callable[..., None]] = {
    **{plot.title: plot for plot in POLAR_PLOTS},
    SPEED_POLAR: draw_speed_polar,
    "Circling": draw_circling_polar,
    FLAP_SCHEDULE: draw_flap_schedule,
}


class Trace(NamedTuple):
    """One airfoil's curve. `flow` names its flow, and `style` is that flow's line."""

    of: Compared
    flow: str
    style: Any
    result: Any  # a `Polar`, or for a flight an `Evaluation`


class Taping(NamedTuple):
    """In these flows each airfoil has the tapes that the aircraft gives it at that place."""

    study: Study
    flows: list[OperatingPoints]
    place: float

    @property
    def key(self) -> Hashable:
        study = self.study
        return study.aircraft, study.flap, study.wing, study.wing and self.place


class Curves(QObject):
    def __init__(self, parent: QObject, solvers: Solvers) -> None:
        super().__init__(parent)
        self.polars: list[Trace] = []
        self.flights: list[Trace] = []
        self.solving = False
        self._remarks: list[str] = []
        self._solvers = solvers
        self._solutions = Solutions[Polar | Evaluation | str | None](self)
        self.arrived = self._solutions.arrived

    @property
    def findings(self) -> list[str]:
        """The solver's errors, warnings and missing points."""
        polars: list[Polar] = [curve.result for curve in self.polars]
        failed, asked = sum(len(x.failed) for x in polars), sum(len(x.points) for x in polars)
        found = [
            *self._solutions.errors.values(),
            *self._remarks,
            *[f"{failed} of {asked} points have no result, and leave gaps"] * bool(failed),
            *(warning for each in polars for warning in each.warnings),
            *(
                f"{x.of.label} does not fly: {x.result.failure}"
                for x in self.flights
                if x.result.failure
            ),
        ]
        return list(dict.fromkeys(found))

    def ask(
        self,
        airfoils: list[Compared],
        flows: list[OperatingPoints],
        flights: dict[str, Study],
        solver: str,
        taping: Taping,
    ) -> None:
        """List the curves that are solved, and solve the next. Each flow needs a line style."""
        wanted: dict[Hashable, Callable[[], Any]] = {}
        found = self._solutions.found
        self.polars, self.flights, self._remarks = [], [], []
        for each in airfoils:
            shape = each.airfoil.points.tobytes(), solver
            if not each.airfoil.is_built:
                wanted[shape] = partial(self._waviness, each.airfoil, flows[0], solver)
                self._remarks += [str(found[shape])] if found.get(shape) else []
            for flow, style in zip(flows, LINE_STYLES, strict=False):
                taped = taping if flow in taping.flows else None
                # A polar's flow holds plain numbers, which can be hashed.
                key: Any = shape, flow, taped and taped.key
                wanted[key] = partial(self._polar, each, flow, solver, taped)
                if isinstance(polar := found.get(key), Polar):
                    self.polars.append(Trace(each, describe_flow(flow), style, polar))
                    if taped and (tapes := tapes_in(polar.flow)):
                        self._remarks.append(f"{each.label} is taped {tape_words(tapes)}")
            if each.foreign:
                if flights and each.evaluation:
                    name = f"the other run's own aircraft ({source_of(each.evaluation)})"
                    self.flights.append(Trace(each, name, LINE_STYLES[-2], each.evaluation))
                continue
            for (name, study), style in zip(flights.items(), LINE_STYLES, strict=False):
                family = each.wing.airfoils.values() if each.wing else ()
                key = shape, *family, study.aircraft, study.flap, study.wing
                evaluation = _flown(each.evaluation, study, self._solvers.name_of(solver))
                if not evaluation:
                    wanted[key] = partial(self._flight, each, study, solver)
                if result := evaluation or found.get(key):
                    self.flights.append(Trace(each, name, style, result))
        self.solving = self._solutions.ask(wanted)

    def _polar(
        self, of: Compared, flow: OperatingPoints, solver: str, taping: Taping | None
    ) -> Iterator[Polar]:
        if taping:
            flow = with_tapes(flow, taping.study, _as_flown(of, taping.study), taping.place)
        return growing_polar(of.airfoil, flow, self._solvers.get(solver))

    def _waviness(self, airfoil: Airfoil, flow: OperatingPoints, solver: str) -> str | None:
        return waviness_warning(airfoil, self._solvers.get(solver), float(flow.reynolds))

    def _flight(self, flown: Compared, study: Study, solver: str) -> Evaluation:
        return evaluate(Evaluator(study), self._solvers.get(solver), _as_flown(flown, study))


def _as_flown(flown: Compared, study: Study) -> Airfoil | Wing:
    """Return all of a wing's sections if the study's wing has the same names, or else just one."""
    own, family = study.wing, flown.wing
    if own and family and own.sections.keys() == family.airfoils.keys():
        return own.shaped_like(family)
    return flown.airfoil


def _flown(evaluation: Evaluation | None, study: Study, solver: str) -> Evaluation | None:
    """Return the evaluation if it is of the same aircraft and solver, so that it can be reused."""
    if not evaluation:
        return None
    own = evaluation.evaluator.study
    same = (own.aircraft, own.flap, own.wing) == (study.aircraft, study.flap, study.wing)
    return evaluation if same and own.search.solver == solver else None


class StudyMarks(QObject):
    """A drag stops at the last value that the study can take, and changes it only when it ends."""

    moved = Signal()

    def __init__(self, draft: Draft) -> None:
        super().__init__(draft)
        self.marks: list[Mark] = []
        self._draft, self._polars = draft, dict[OperatingPoints, Polar]()
        self._trial: Study | None = None

    def show(self, polars: dict[OperatingPoints, Polar]) -> None:
        self._polars, study = polars, self._trial or self._draft.study
        self.marks = list(marks_of(study, polars)) if study else []

    def draw(self, names: study_marks.Axes, axes: Axes) -> None:
        look = theme.look
        handle: dict[str, Any] = {"ms": 9, "mec": look.surface, "scalex": False, "scaley": False}
        conditions = [mark for mark in self.marks if isinstance(mark, ConditionMark)]
        for mark in conditions:
            if mark.end:
                band = mark.segment(names).T
                axes.plot(*band, color=look.accent, lw=7, alpha=0.3, scalex=False, scaley=False)
            else:
                name, place = plot_text(mark.condition.name[:_LONGEST_NAME]), mark.place(names)
                offset: dict[str, Any] = {"xytext": (9, -11), "textcoords": "offset points"}
                axes.annotate(name, (place[0], place[1]), color=look.better, **offset)
        targets = [mark for mark in self.marks if isinstance(mark, TargetMark)]
        kinds: list[tuple[Sequence[Mark], str, str, str]] = [
            (conditions, "conditions", "o", look.accent),
            (targets, "targets", "X", look.worse),
        ]
        for marks, name, marker, colour in kinds:
            if np.isfinite(places := _places(marks, names)).any():
                axes.plot(*places.T, marker, color=colour, label=name, **handle)

    def drag(self, mark: Mark, names: study_marks.Axes, tell: Callable[[str], None]) -> Drag:
        change: dict[Any, Any] = {}
        row = self.marks.index(mark)

        def follow(place: Floats) -> None:
            value = mark.moved(names, place)
            if (study := self._draft.study) and value != change.get(mark.location):
                with suppress(StudyError):
                    self._trial = with_value(study, mark.location, value)
                    change[mark.location] = value
                    self.show(self._polars)
                    self.moved.emit()
            tell(str(self.marks[min(row, len(self.marks) - 1)]))

        def drop() -> None:
            self._trial = None
            self.show(self._polars)
            if change:
                self._draft.edit(change)
            self.moved.emit()

        return Drag(follow, drop)


def _places(marks: Sequence[Mark], names: study_marks.Axes) -> Floats:
    return np.reshape([mark.place(names) for mark in marks], (-1, 2))


class Pane(Card):
    """`source` is the solver's name, for the axis."""

    def __init__(self, title: str, curves: Curves, marks: StudyMarks) -> None:
        super().__init__()
        self.source = ""
        self._curves, self._marks = curves, marks
        self.plot = Plot(title, self._draw, self._mark)
        self.tabs = QTabBar(drawBase=False, expanding=False)
        for each in _PLOTS:
            self.tabs.addTab(each)
        self.choose(title)
        add_to(self.body, self.tabs, Stretch(self.plot))
        self.plot.drag_at = self._grab
        self.plot.describe = self._describe
        self.tabs.currentChanged.connect(self._follow_tab)
        marks.moved.connect(self.plot.refresh_marks)

    def choose(self, title: str) -> None:
        self.tabs.setCurrentIndex(list(_PLOTS).index(title))

    def offer_for(self, study: Study) -> None:
        for place, (title, draw) in enumerate(_PLOTS.items()):
            flown = study.aircraft and (study.flap or title != FLAP_SCHEDULE)
            self.tabs.setTabVisible(place, isinstance(draw, PolarPlot) or bool(flown))

    @property
    def names(self) -> tuple[str, str] | None:
        """Name the axes, unless the plot is of a flight."""
        draw = _PLOTS[self.plot.title]
        return (draw.across, draw.up) if isinstance(draw, PolarPlot) else None

    def _follow_tab(self, place: int) -> None:
        self.plot.title = self.tabs.tabText(place)
        self.plot.reset_view()

    def _draw(self, axes: Axes) -> None:
        """The legend names each colour and each line style once."""
        curves = self._curves.polars if self.names else self._curves.flights
        axes.xaxis.set_major_locator(AutoLocator())
        axes.yaxis.set_inverted(False)
        for curve in reversed(curves):  # the selected design comes first, and belongs on top
            look = {"label": "", "color": curve.of.colour, "linestyle": curve.style}
            _PLOTS[self.plot.title](axes, curve.result, **look)
        if not axes.lines:
            return
        for name, colour in {curve.of.label: curve.of.colour for curve in curves}.items():
            axes.plot([], [], color=colour, label=plot_text(name))
        for name, style in {curve.flow: curve.style for curve in curves}.items():
            axes.plot([], [], color=theme.look.text, lw=1, linestyle=style, label=name)
        axes.set_xlabel(f"{axes.get_xlabel()}   ({self.source})")
        if self.names:  # for a condition beyond the stall, or a target far from the polar
            widen_view(axes, _places(self._marks.marks, self.names))

    def _mark(self, axes: Axes) -> None:
        if self.names:
            self._marks.draw(self.names, axes)

    def _mark_at(self, pixel: Floats) -> Mark | None:
        names = self.names
        row = self.plot.nearest(_places(self._marks.marks, names), pixel) if names else None
        return None if row is None else self._marks.marks[row]

    def _describe(self, pixel: Floats) -> str | None:
        mark = self._mark_at(pixel)
        return f"{mark}\nDrag it to change the study." if mark else None

    def _grab(self, pixel: Floats) -> Drag | None:
        mark, names = self._mark_at(pixel), self.names
        return self._marks.drag(mark, names, self.plot.tell) if mark and names else None
