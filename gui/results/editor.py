"""The edit in progress, which the sliders and the dragged curves change together."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cache, lru_cache, partial
from typing import Any, NamedTuple

import numpy as np
from PySide6.QtCore import QObject, Signal

from airfoilopt.analysis.inverse import Held, Redesign, with_outline_dragged, with_pressure_dragged
from airfoilopt.analysis.polar_choice import hinge_of
from airfoilopt.arrays import Floats
from airfoilopt.geometry.airfoil import Airfoil
from airfoilopt.geometry.editing import Edit, edited
from airfoilopt.geometry.wing import Wing
from airfoilopt.output.words import sentence
from airfoilopt.problem.evaluator import Evaluator
from gui.references import Shape, fitted_to
from gui.shown_run import Compared, ShownRun
from gui.widgets.field import History
from gui.widgets.plot import Drag, Plot
from gui.worker import Worker, scheduler
from solvers.interface import Condition

# Gives a section at zero flap its new shape, from the edit's own flap and what is held.
_Pull = Callable[[Airfoil, Edit, Held], Airfoil | Redesign]

_SECONDS_OF_REST = 0.3  # of the mouse, until which all that a drag does not move has to wait
_POINTS_ON_A_CURVE = 400  # so that the mouse finds one beside it


class Sketch(NamedTuple):
    """One step of an edit.

    shape: what the sliders start from, with all that has been dragged.
    sliders: the fields of an `Edit` that the user has set, by section.
    section: that which was changed last; "" if there is no wing.
    asked: the pressures of the last change, if that was a drag of them.
    """

    shape: Shape
    sliders: Mapping[str, Mapping[str, Any]] = {}
    section: str = ""
    asked: Redesign | None = None


class Editor(QObject):
    """Until something is changed, its `base` follows the selection; then it stays until a reset.

    Of a wing, a change goes to the named section that is nearest to the place in view.
    evaluator: judges the base, once that is known.
    """

    changed = Signal()
    drag_begun = Signal()
    check_asked = Signal()

    def __init__(self, shown: ShownRun) -> None:
        super().__init__(shown)
        self._shown = shown
        self.history = History[Sketch](self)
        self.base: Compared | None = None
        self.evaluator: Evaluator | None = None
        self.refusal = ""
        self.holds_thickness = self.holds_limits = True
        self._shaper, self._dragger = Worker(self), Worker(self)
        self.is_dragging = self._adopting = False
        self.history.changed.connect(self._shape)
        shown.replaced.connect(self._forget)
        shown.comparison_changed.connect(self._follow_rating)

    @property
    def is_changed(self) -> bool:
        now = self.base and self.history.now
        return bool(now and (now.sliders or now.shape is not self.base_shape))

    @property
    def base_shape(self) -> Shape:
        assert self.base
        return self.base.wing or self.base.airfoil

    @property
    def asked(self) -> Redesign | None:
        """The pressures that were last asked of the section in view."""
        now = self.base and self.history.now
        return now.asked if now and now.section == self.section and self._shown.edited else None

    @property
    def section(self) -> str:
        return self._nearest()[1]

    @property
    def start(self) -> Airfoil:
        """The section that the sliders start from."""
        return section_of(self.history.now.shape, self.section)

    @property
    def sliders(self) -> Mapping[str, Any]:
        return self.history.now.sliders.get(self.section, {})

    def at_zero_flap(self) -> Airfoil:
        """Return the section as it is edited, whose sizes the sliders show."""
        if self.refusal or self._shaper.busy:
            return self.start
        return _edited(self.start, self._edit(self.sliders)._replace(flap=0.0))

    def follow_focus(self) -> None:
        if (focus := self._shown.focus) and not self.is_changed:
            is_new = not self.base or (focus.wing or focus.airfoil) is not self.base_shape
            self.base = focus
            if is_new:
                self.history.restart(Sketch(self.base_shape))
            if focus.evaluation:
                self.evaluator = focus.evaluation.evaluator

    def slide(self, change: Mapping[str, Any], gesture: object) -> None:
        self._begin()
        sliders = {**self.history.now.sliders, self.section: {**self.sliders, **change}}
        self.history.apply(lambda now: Sketch(now.shape, sliders, self.section), gesture)

    def reset(self) -> None:
        self.history.apply(lambda _: Sketch(self.base_shape))

    def take_up(self, shape: Shape) -> None:
        """Go on from a kept edit, which undo takes back."""
        self.follow_focus()
        self._shown.hold_selection()
        study, own = self._shown.study, self.base_shape
        if isinstance(own, Wing) and isinstance(shape, Airfoil):
            shape = replace(own, airfoils=dict.fromkeys(own.airfoils, shape))
        elif isinstance(shape, Wing):
            shape = (
                fitted_to(study, shape) if study and isinstance(own, Wing) else shape.airfoil_at(0)
            )
        self.history.apply(lambda _: Sketch(shape, section=self.section))

    def outline_drag(self, plot: Plot, pixel: Floats) -> Drag | None:
        """Return the drag of the edit's outline, or else the selection's, if the mouse is on it."""
        drawn = [*self._shown.compared_edit(), *self._shown.compared()]
        if not drawn or (upper := side_at(plot, drawn[0].airfoil.solver_outline(), pixel)) is None:
            return None
        clicked = partial(plot.clicked.emit, pixel)
        return self.drag(lambda point: partial(_pull_outline, upper, *point), clicked)

    def pressure_drag(self, upper: bool, flow: Callable[[], Condition]) -> Drag:
        return self.drag(lambda point: partial(_pull_pressure, flow(), upper, *point))

    def drag(
        self, pull: Callable[[Floats], _Pull], clicked: Callable[[], object] = lambda: None
    ) -> Drag:
        """Each place of the mouse pulls on the shape as it was at first, in one step of undo."""

        @cache
        def grip() -> "_Grip":
            self._begin()
            self.drag_begun.emit()
            self.is_dragging = True
            now, section, edit = self.history.now, self.section, self._edit(self.sliders)
            evaluator = self.evaluator if self.holds_limits else None
            return _Grip(now, section, edit, self.holds_thickness, evaluator)

        def follow(point: Floats) -> None:
            if self.refusal and not self.is_dragging:
                self._refuse("correct the slider's value before you drag")
                return
            scheduler().hold(_SECONDS_OF_REST)
            work = partial(grip().pulled, pull(point))
            self._dragger.request(work, adopt, self._refuse, in_turn=True)

        def adopt(sketch: Sketch) -> None:
            self._adopting = True
            self.history.apply(lambda _: sketch, grip)
            self._adopting = False

        def drop() -> None:
            has_moved, self.is_dragging = self.is_dragging, False
            scheduler().hold(0)
            if has_moved:
                self._shown.selection_changed.emit()
            else:
                clicked()

        return Drag(follow, drop)

    def _edit(self, sliders: Mapping[str, Any]) -> Edit:
        return Edit(hinge=hinge_of(self._shown.study))._replace(**sliders)

    def _nearest(self) -> tuple[float, str]:
        """Return the place and the name of the section that a change goes to."""
        if not (wing := self.base and self.base.wing):
            return 0.0, ""
        named = [(2 * each.y / wing.span, each.airfoil) for each in wing.stations if each.airfoil]
        return min(named, key=lambda each: abs(each[0] - self._shown.place))

    def _begin(self) -> None:
        self.follow_focus()
        self._shown.hold_selection()
        self._shown.select_place(self._nearest()[0])

    def _forget(self) -> None:
        for worker in (self._shaper, self._dragger):
            worker.cancel()
        self.base, self.evaluator, self.refusal = None, None, ""

    def _follow_rating(self) -> None:
        """A lone airfoil stays the base, whatever it is rated on."""
        if self._shown.airfoil and self.base and (focus := self._shown.focus):
            self.base = focus
            self.evaluator = focus.evaluation.evaluator if focus.evaluation else None
            self.changed.emit()

    def _shape(self) -> None:
        now = self.history.now
        if not self._adopting:
            self._dragger.cancel()
        edits = {name: self._edit(each) for name, each in now.sliders.items()}
        if edits:
            work, show = partial(_with_edits, now.shape, edits), partial(self._show, now.section)
            self._shaper.request(work, show, partial(show, None), in_turn=True)
        else:
            self._shaper.cancel()
            self._show(now.section, now.shape if self.is_changed else None)

    def _show(self, section: str, shape: Shape | None, refusal: str = "") -> None:
        self.refusal = refusal and sentence(refusal)
        self._shown.set_edit(shape, section, dragged=bool(shape and self.is_dragging))
        self.changed.emit()

    def _refuse(self, reason: str) -> None:
        self._shown.messages.told.emit(sentence(reason))


def section_of(shape: Shape, name: str) -> Airfoil:
    return shape.airfoils[name] if isinstance(shape, Wing) else shape


def side_at(plot: Plot, curve: Floats, pixel: Floats) -> bool | None:
    """Tell whether the mouse is on the upper half of a curve in Selig order; None if on neither."""
    rows = np.linspace(0, len(curve) - 1, _POINTS_ON_A_CURVE)
    points = np.column_stack([np.interp(rows, np.arange(len(curve)), each) for each in curve.T])
    row = plot.nearest(points, pixel)
    return None if row is None else bool(rows[row] < curve[:, 0].argmin() + 0.5)


@lru_cache(maxsize=32)
def _edited(airfoil: Airfoil, edit: Edit) -> Airfoil:
    return edited(airfoil, edit, f"{airfoil.name.removesuffix(' edited')} edited")


def _with_section(shape: Shape, name: str, airfoil: Airfoil) -> Shape:
    if isinstance(shape, Airfoil):
        return airfoil
    return replace(shape, airfoils={**shape.airfoils, name: airfoil})


def _with_edits(shape: Shape, edits: Mapping[str, Edit]) -> Shape:
    for name, edit in edits.items():
        start = section_of(shape, name)
        _edited(start, edit._replace(flap=0.0))  # for `at_zero_flap`, in the window's thread
        shape = _with_section(shape, name, _edited(start, edit))
    return shape


class _Grip:
    """A section as a drag finds it. The sliders' sizes become part of it, but for the flap."""

    def __init__(
        self, first: Sketch, section: str, edit: Edit, thickness: bool, evaluator: Evaluator | None
    ) -> None:
        self._section, self._edit = section, edit
        self._airfoil = _edited(section_of(first.shape, section), edit._replace(flap=0.0))
        self._shape = _with_section(first.shape, section, self._airfoil)
        sizes = {"thickness": self._airfoil.thickness} if thickness else {}
        design = evaluator.geometry_of(self._shape) if evaluator else None
        self._held = Held(sizes, evaluator, design, section)
        self._sliders = {name: each for name, each in first.sliders.items() if name != section}
        if edit.flap:
            self._sliders[section] = {"flap": edit.flap, "hinge": edit.hinge}

    def pulled(self, pull: _Pull) -> Sketch:
        found = pull(self._airfoil, self._edit, self._held)
        asked, airfoil = (found, found.airfoil) if isinstance(found, Redesign) else (None, found)
        shape = _with_section(self._shape, self._section, airfoil)
        return Sketch(shape, self._sliders, self._section, asked)


def _pull_outline(
    upper: bool, x: float, z: float, airfoil: Airfoil, edit: Edit, held: Held
) -> Airfoil:
    flapped = _edited(airfoil, Edit(flap=edit.flap, hinge=edit.hinge))
    own, seen = (each.surfaces(np.array([x]).clip(0, 1))[not upper] for each in (airfoil, flapped))
    return with_outline_dragged(airfoil, upper, x, z + float((own - seen)[0]), held)


def _pull_pressure(
    flow: Condition, upper: bool, x: float, cp: float, airfoil: Airfoil, edit: Edit, held: Held
) -> Redesign:
    """The edit's own flap adds to that of the flow."""
    both = replace(flow, flap=flow.flap + edit.flap, hinge=edit.hinge) if edit.flap else flow
    return with_pressure_dragged(airfoil, both, upper, x, cp, held)._replace(flow=flow)
