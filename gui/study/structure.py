"""The card with the study's [build], and its drawing on the planform."""

from collections.abc import Iterator
from functools import partial
from typing import Any, cast

from matplotlib.axes import Axes
from PySide6.QtWidgets import QWidget

from airfoilopt.output.exporting import with_its_sections
from airfoilopt.output.plots.plan import draw_structure
from airfoilopt.output.plots.wing import draw_planform
from airfoilopt.output.words import sentence
from airfoilopt.structure.framework import Framework, framework_of
from airfoilopt.study.build import MAX_SPARS, Build, LeadingEdge, Sheeting, Spar, Stock
from airfoilopt.study.model import Study
from airfoilopt.study.schema import Location, StudyTable, wording
from gui.draft import Draft, Entry
from gui.study.card import OptionalCard, Row, SpanningRow, in_a_strip, in_columns
from gui.widgets.basics import MenuButton, MenuItem, with_unit
from gui.widgets.layout import add_to
from gui.widgets.messages import Note
from gui.widgets.plot import Plot
from gui.worker import Derived

_SPARS = ("build", "spars")
_TABLES: dict[str, type[StudyTable]] = {
    "sheeting": Sheeting,
    "leading_edge": LeadingEdge,
    "trailing_edge": Stock,
}
_ALWAYS = ("rib_spacing", "thickness", "upper", "lower", "width", "tabs")
_NEW_SPARS: dict[str, dict[str, Any]] = {
    "Caps": {"at": 0.3, "caps": [6.0, 1.0]},
    "Tube": {"at": 0.4, "tube": 4.0},
    "Joiner": {"at": "70 mm", "joiner": 6.0, "to": 100.0},
}


class StructureCard(OptionalCard):
    """It cuts the start's ribs, to draw them and to say which cannot be built."""

    def __init__(self, draft: Draft) -> None:
        super().__init__("Structure", draft, "build")
        self.add_button.setToolTip("Ribs, spars and sheeting")
        self.add_spar = MenuButton("Add spar", self._menu_of_spars)
        add_to(self.header, self.add_spar, self.remove)
        self.plot, self.faults = Plot("Structure", self._draw), Note("problem")
        self.show_plot(self.plot, 1, 170)
        self.body.addWidget(self.faults)
        self._framework = Derived[Framework | None](self, self._show)

    def rows(self) -> Iterator[Row]:
        if study := self.draft.study:
            self.plot.setVisible(bool(study.wing))
            inputs = study.build, study.wing, study.flap, study.shape.known_start
            self._framework.follow(partial(_cut, study), inputs)
        yield from in_columns([*self._titles_and_fields()])
        spars = self.draft.at(*_SPARS) or []
        self.add_spar.setEnabled(len(spars) < MAX_SPARS)
        for index, spar in enumerate(spars):
            yield self._spar_row((*_SPARS, index), spar)

    def _titles_and_fields(self) -> Iterator[tuple[QWidget, QWidget | None]]:
        """A key of an inner table has a field like any other, under the name of both."""
        for outer in (each for each in Build.model_fields if each != "spars"):
            schema = _TABLES.get(outer, Build)
            for key in schema.model_fields if outer in _TABLES else [outer]:
                place = ("build", outer, key) if outer in _TABLES else ("build", key)
                words, used = wording(schema, key), self.draft.at(*place) is not None
                if not self.in_view(key, words, used or key in _ALWAYS):
                    continue
                field = cast(Entry, self.editor(schema, place))
                field.holder, name = place[:2], words.label
                if issubclass(schema, Stock):
                    name = wording(Build, outer).label + f" {name.lower()}" * (key != "width")
                    field.setAccessibleName(name)
                yield self.text(place, with_unit(name, words.unit), hint=words.help), field

    def _spar_row(self, place: Location, spar: dict[str, Any]) -> Row:
        # While its size is being retyped, it stays the kind that it was.
        kinds = [key for key in ("caps", "tube", "joiner") if key in spar]
        kinds += [key for key in ("tube", "joiner") if self.editors_at((*place, key))]
        kind = [*kinds, "caps"][0]
        strip = in_a_strip(self.titled(Spar, place, (kind, "at", "start", "to")))
        strip += [self.editor(Spar, (*place, "side"))] if kind == "caps" else []
        return SpanningRow([*strip, self.remove_button(place, "spar")])

    def _menu_of_spars(self) -> Iterator[MenuItem]:
        place = (*_SPARS, len(self.draft.at(*_SPARS) or []))
        for title, spar in _NEW_SPARS.items():
            yield MenuItem(title, partial(self.put, place, spar), wording(Spar, title.lower()).help)

    def _show(self) -> None:
        cut, error = self._framework.result, self._framework.error
        parts = [*cut.faults, *cut.left_out] if cut else []
        faults = [error, *(f"with the start's sections, you cannot cut {each}" for each in parts)]
        self.faults.say(*map(sentence, filter(None, faults)))
        self.plot.hint = "" if error else "The structure is drawn once the wing has an airfoil."
        self.plot.refresh()

    def _draw(self, axes: Axes) -> None:
        if framework := self._framework.result:
            draw_planform(axes, framework.wing)
            draw_structure(axes, framework)


def _cut(study: Study) -> Framework | None:
    if not (wing := with_its_sections(study).wing) or not wing.sections:
        return None
    return framework_of(study.with_controls(wing.geometry), study.build)
