"""The cards for what a study asks: its objectives, and its limits beside the start's estimate."""

import math
from collections.abc import Iterator
from functools import partial

from matplotlib.axes import Axes
from PySide6.QtWidgets import QWidget

from airfoilopt.analysis.preview import StudyPreview, preview_study
from airfoilopt.flight.speed_polar import THERMALS, USUAL_THERMAL, USUAL_WEATHER
from airfoilopt.output.plots import style
from airfoilopt.output.plots.polars import draw_speed_polar
from airfoilopt.quantities.quantity import Needs, Quantity
from airfoilopt.quantities.table import QUANTITIES, goals, targetable
from airfoilopt.study.constraints import START, StationBounds
from airfoilopt.study.forms import SHARE, LimitSlot, limit_slots, notation_of, reference_notation
from airfoilopt.study.model import MAX_OBJECTIVES, Study
from airfoilopt.study.objectives import OPTIONS, TIMES, Objective, OwnThermal
from airfoilopt.study.schema import Location, StudyTable, Wording, wording
from airfoilopt.text import plot_text
from gui import theme
from gui.draft import Draft
from gui.study.card import FormCard, Row, SpanningRow, in_a_strip
from gui.widgets.basics import MenuButton, MenuItem, button, with_unit
from gui.widgets.layout import Card, Stretch
from gui.widgets.messages import Note
from gui.widgets.plot import Plot
from gui.worker import Derived, Solvers, scheduler
from solvers.neuralfoil.solver import NeuralFoil

_OWN = "Your own"
_IN_ROWS_OF_THEIR_OWN = ("targets", "weather")
_TIMES = Wording("Times", f'A factor on "{START}"', blank="1")
_REFERENCE = "The hypervolume counts what is better than this. It does not steer the search"
_GROUPS = {
    Needs.SHAPE: "",
    Needs.HANDLING: "Handling",
    Needs.STALL: "Handling",
    Needs.WING: "Wing",
    Needs.TAILLESS: "Balance",
    Needs.FLIGHT: "Flight",
}
_UNKNOWN = StudyPreview(None, {})
_ESTIMATE = "≈ marks NeuralFoil's estimate. The run takes the start's value from its own solver."
_MISFIT = "The start breaks a limit: {}. Designs are judged against it all the same."
_OTHER_STARTS = ' "Rank the database" lists starts that fit.'
_DEFAULTS = "These hold too, unless you type your own:"
_NONE = "None. Add a least thickness, room for a spar, a limit on the moment…"


def _titles(quantities: dict[str, Quantity]) -> dict[str, str]:
    return {key: with_unit(each.title, each.unit) for key, each in quantities.items()}


class Objectives(FormCard):
    def __init__(self, draft: Draft) -> None:
        super().__init__("Objectives", draft, "objectives")
        self.add_button = button("Add objective", self._add)
        self.header.addWidget(self.add_button)

    def rows(self) -> Iterator[Row]:
        places = self.places()
        self.add_button.setEnabled(len(places) < MAX_OBJECTIVES)
        keys = [key for key in Objective.model_fields if self._has_column(key, places)]
        yield [self.title(Objective, key) for key in keys]
        for place in places:
            cells = [
                self.editor(Objective, (*place, k)) if self._takes(place, k) else None for k in keys
            ]
            yield [*cells, self.remove_button(place, "objective") if len(places) > 1 else None]
            yield from self._details(place)

    def editor(self, schema: type[StudyTable], location: Location) -> QWidget | None:
        key, quantity = str(location[-1]), self._quantity(location)
        words, value = wording(schema, key), self.draft.at(*location)
        match key:
            case "goal":
                words = words._replace(help=quantity.help)
                return self.choice(location, words, _titles(goals()), value)
            case "conditions":
                make = partial(MenuButton, "", partial(self._menu_of_conditions, location))
                picker = self.cached_editor("menu", location, words, make)
                picker.say(", ".join(value or ["Choose…"]))
                return picker
            case "thermal":
                chosen = _OWN if isinstance(value, dict) else value or USUAL_THERMAL
                titles = {name: name for name in (*THERMALS, _OWN)}
                return self.choice(location, words, titles, chosen, partial(self._pick, location))
            case "reference":
                words = Wording(words.label, f"{_REFERENCE}. Blank: {words.blank}", "", "automatic")
                return self.field(location, words, reference_notation(quantity))
        return super().editor(schema, location)

    def _quantity(self, location: Location) -> Quantity:
        return goals()[self.draft.at(*location[:2], "goal")]

    def _takes(self, place: Location, key: str) -> bool:
        quantity = self._quantity(place)
        if key in ("conditions", "weights"):
            return quantity.needs is Needs.CONDITIONS or bool(self.draft.at(*place, key))
        return key in quantity.options or key not in OPTIONS

    def _has_column(self, key: str, places: list[Location]) -> bool:
        if key in _IN_ROWS_OF_THEIR_OWN or not any(self._takes(each, key) for each in places):
            return False
        used = key not in ("weights", "mass") or any(self.draft.at(*p, key) for p in places)
        if key == "reference":  # a detail of the search
            used = self.is_wrong(key)
        return self.in_view(key, wording(Objective, key), used)

    def _details(self, place: Location) -> Iterator[SpanningRow]:
        names = self.draft.at(*place, "conditions") or []
        for index, name in enumerate(names if self._takes(place, "targets") else []):
            yield self._target((*place, "targets", index), name)
        if isinstance(self.draft.at(*(at := (*place, "thermal"))), dict):
            yield in_a_strip(self.titled(OwnThermal, at, OwnThermal.model_fields))
        words, stated = wording(Objective, "weather"), self.draft.at(*(at := (*place, "weather")))
        if self._takes(place, "weather") and self.in_view("weather", words, bool(stated)):
            strip = SpanningRow([self.title(Objective, "weather", at)])
            for name, usual in USUAL_WEATHER.items():
                blank = SHARE.write(0.0 if stated else usual)
                field = self.field((*at, name), words._replace(blank=blank), SHARE)
                field.holder = at
                strip += [self.text((*at, name), name), field]
            yield strip

    def _target(self, at: Location, condition: str) -> SpanningRow:
        words, target = wording(Objective, "targets"), self.draft.at(*at) or {}
        shown_last = next((box.currentData() for box in self.editors_at((*at, "of"))), None)
        name = next((key for key in target if key != TIMES), shown_last or next(iter(targetable())))
        titles = _titles(targetable())
        notation = notation_of(QUANTITIES[name])
        strip = SpanningRow([self.text(at, f"     in {condition}, beat")])
        strip += [
            self.choice((*at, "of"), words, titles, name, lambda key: self._retarget(at, key)),
            self.field((*at, name), words._replace(blank=f"or {START}"), notation),
        ]
        if target.get(name) == START or TIMES in target:
            strip += [self.text((*at, TIMES), "×"), self.field((*at, TIMES), _TIMES)]
        return strip

    def _retarget(self, at: Location, name: str) -> None:
        if name not in self.draft.at(*at):
            self.put(at, {name: START})

    def _pick(self, location: Location, thermal: str) -> None:
        if thermal != _OWN:
            self.put(location, thermal)
        elif not isinstance(chosen := self.draft.at(*location), dict):
            self.put(location, THERMALS[chosen or USUAL_THERMAL]._asdict())

    def _menu_of_conditions(self, location: Location) -> Iterator[MenuItem]:
        chosen = self.draft.at(*location) or []
        known = [each.get("name", "") for each in self.draft.at("conditions") or []]
        lost = [name for name in chosen if name.casefold() not in map(str.casefold, known)]
        for name in [*known, *lost]:
            others = [each for each in chosen if each.casefold() != name.casefold()]
            toggled = others if others != chosen else [*chosen, name]
            yield MenuItem(name, partial(self.put, location, toggled), checked=others != chosen)

    def _add(self) -> None:
        there = self.draft.at("objectives")
        needs = Needs.FLIGHT if self.draft.at("aircraft") is not None else Needs.CONDITIONS
        used = {each["goal"] for each in there}
        goal = next(g for g, each in goals().items() if each.needs is needs and g not in used)
        self.put(("objectives", len(there), "goal"), goal)


class Limits(FormCard):
    """Its `flight` is a second card, which draws the same estimate of the start."""

    def __init__(self, draft: Draft, solvers: Solvers) -> None:
        super().__init__("Limits", draft, "constraints")
        self.add_button = MenuButton("Add limit", self._menu_of_limits)
        self.header.addWidget(self.add_button)
        self.plot = Plot("The start's estimate", self._draw, hint="There is no estimate yet.")
        self.plot.setMinimumHeight(170)
        self.flight = Card("The start, as NeuralFoil estimates it", Stretch(self.plot))
        self.caution = Note("")
        self.body.insertWidget(1, self.caution)
        self._solvers, show = solvers, partial(scheduler().call_soon, self.refresh)
        self._rating = Derived[tuple[object, StudyPreview]](self, show)  # with the rated starts
        draft.loaded.connect(self._rating.clear)

    def rows(self) -> Iterator[Row]:
        if study := self.draft.study:
            rate = partial(self._rate, study, self.draft.starts)
            self._rating.follow(rate, study.without_edits())
        slots = limit_slots(self.draft.now.tables)
        shown = [each for each in slots if each.stated or each.location in self._preview.defaults]
        if shown:
            station = self.title(StationBounds, "x") if any(s.has_station for s in shown) else None
            ends = [self.title(StationBounds, key) for key in ("min", "max")]
            yield [None, station, *ends, None, self.text("start", "The start has")]
        estimated = self._estimate.start and any(map(_needs_solver, shown))
        self.note.say(_ESTIMATE if estimated else "" if shown else _NONE)
        misfits = self._preview.misfits if self._estimate.start else []
        advice = "" if self.draft.at("wing") else _OTHER_STARTS
        self.caution.say(_MISFIT.format(misfits[0]) + advice if misfits else "")
        yield from (self._row(each) for each in shown if each.stated)
        if usual := [each for each in shown if not each.stated]:
            yield SpanningRow([self.text("defaults", _DEFAULTS)])
            yield from map(self._row, usual)
        self.plot.draw_for(self._estimate.start, self._estimate.stand_in)

    def _rate(self, study: Study, starts: object) -> tuple[object, StudyPreview]:
        return starts, preview_study(study, self._solvers.get(NeuralFoil.name))

    @property
    def _preview(self) -> StudyPreview:
        return self._rating.result[1] if self._rating.result else _UNKNOWN

    @property
    def _estimate(self) -> StudyPreview:
        """The start is unknown while the form has another than the one that was rated."""
        starts, preview = self._rating.result or (None, _UNKNOWN)
        return preview if starts == self.draft.starts else _UNKNOWN

    def _row(self, slot: LimitSlot) -> Row:
        quantity, at = slot.metric.quantity, slot.location
        name = quantity.title if slot.has_station else slot.metric.label
        station = wording(StationBounds, "x")._replace(label=f"{name}, station")
        own = self._preview.start_value(slot.metric) if self._estimate.start else None
        values = [] if own is None else self._preview.section_values(slot.metric) or [own]
        return [
            self.text(at, name, "", quantity.help),
            self.field((*at, "x"), station) if slot.has_station else None,
            *(self._end(slot, end, name) if end in slot.ends else None for end in ("min", "max")),
            self.text((at, "unit"), quantity.unit),
            self.text((at, "start"), " to ".join(dict.fromkeys(_text(slot, x) for x in values))),
            self.remove_button(at, "limit") if slot.stated else None,
        ]

    def _end(self, slot: LimitSlot, end: str, name: str) -> QWidget:
        words, default = wording(StationBounds, end), self._preview.defaults.get(slot.location)
        bound = None if slot.stated else getattr(default, end)
        known = self._estimate.start and bound != START  # each section of a wing has its own
        blank = "" if bound is None else _text(slot, bound) if known else "by start"
        words = words._replace(label=f"{name}, {words.label.lower()}", blank=blank)
        field = self.field(slot.ends[end], words, notation_of(slot.metric.quantity))
        field.holder = slot.location if default else field.location
        return field

    def _menu_of_limits(self) -> Iterator[MenuItem]:
        for slot in limit_slots(self.draft.now.tables):
            if not slot.stated:
                quantity = slot.metric.quantity
                group = _GROUPS.get(quantity.needs, f"In {slot.metric.options}")
                title = quantity.title + " at a station" * slot.has_station
                yield MenuItem(title, partial(self._add, slot), quantity.help, group)

    def _add(self, slot: LimitSlot) -> None:
        exact = self._estimate.start and not _needs_solver(slot) and not self._rating.busy
        exact = exact and not self.draft.at("wing")  # each of its sections has its own value
        values = slot.filled(self._preview.start_value(slot.metric) if exact else None)
        self.draft.edit(values)
        self.focus(next(iter(values)))

    def _draw(self, axes: Axes) -> None:
        """Draw the start's speed polar, or else the lift and the drag at each condition."""
        axes.yaxis.set_inverted(False)
        if not (start := self._estimate.start or self._estimate.stand_in) or start.failure:
            return
        name = start.evaluator.study.start_name or "starting shape"
        name += "" if self._estimate.start else ", until the start is chosen"
        if start.speed_polar:
            draw_speed_polar(axes, start, label=name, color=theme.look.front)
            return
        for condition, points in start.sweeps.items():
            if places := [(each.cd, each.cl) for each in points]:
                axes.plot(*zip(*places, strict=True), "o-", color=theme.look.front, ms=4)
                axes.annotate(
                    plot_text(condition[:20]), places[-1], (7, -3), textcoords="offset points"
                )
        axes.plot([], [], "o", color=theme.look.front, ms=4, label=plot_text(name))
        axes.margins(0.2)
        axes.set(xlabel="Drag coefficient CD", ylabel="Lift coefficient CL")
        style.tidy(axes)


def _needs_solver(slot: LimitSlot) -> bool:
    return slot.metric.quantity.needs is not Needs.SHAPE


def _text(slot: LimitSlot, value: float) -> str:
    return "≈ " * (_needs_solver(slot) and not math.isnan(value)) + slot.metric.quantity.text(value)
