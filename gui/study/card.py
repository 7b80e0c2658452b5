"""A card lists its widgets in `rows` at each change, and reuses those that it listed before."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from functools import partial
from itertools import chain, pairwise
from typing import Any, TypeVar

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QCheckBox, QComboBox, QGridLayout, QLabel, QLayout, QWidget

from airfoilopt.optimizers.registry import ALGORITHMS
from airfoilopt.solver_choice import SOLVER_TITLES
from airfoilopt.study import forms
from airfoilopt.study.editing import overlap
from airfoilopt.study.forms import NUMBER, Notation
from airfoilopt.study.schema import Location, StudyTable, Wording, wording
from airfoilopt.study.shape import KINDS
from airfoilopt.study.slips import likely_slips
from airfoilopt.text import one_line
from gui.draft import AirfoilEntry, Draft, Entry
from gui.widgets.basics import (
    MenuButton,
    MenuItem,
    button,
    choice,
    close_button,
    label,
    tip,
    with_unit,
)
from gui.widgets.field import mark
from gui.widgets.layout import Card, add_to, row
from gui.widgets.messages import Note
from gui.worker import scheduler

Widget = TypeVar("Widget", bound=QWidget)

_MAX_NEW_AT_ONCE = 24  # widgets; each holds up the window for most of a millisecond
_IN_A_ROW = 5  # fields
_RANGES = "Type a range as 2 to 5"
_LISTS: dict[object, str] = {"conditions": "Condition", "stations": "Station", "spars": "Spar"}
# The keys that are chosen from a list, each with the titles of its values.
CHOICES = {
    "airframe": {
        "retractable": "Retractable gear",
        "fixed-gear": "Fixed gear",
        "two-seater": "Two-seater",
        "vintage": "Vintage, of wood",
    },
    "stall": {"expected": "As in a tunnel", "computed": "As computed"},
    "schedule": {"smooth": "Smooth", "least-drag": "Least drag"},
    "side": {"both": "Both", "top": "Top", "bottom": "Bottom"},
    "kind": {name: kind.title for name, kind in KINDS.items()},
    "solver": {"auto": "Automatic", **SOLVER_TITLES},
    "algorithm": {name: name for name in ALGORITHMS},
}
# The keys that are not typed as a plain number or range.
_NOTATIONS = {
    **dict.fromkeys(["at", "upper", "lower", "flat_from"], forms.SHARE),
    **dict.fromkeys(["caps", "tube", "joiner", "cap_strips", "sheet"], forms.SIZES),
    **dict.fromkeys(["ribs_at", "weights"], forms.NUMBERS),
    **dict.fromkeys(["y", "z", "offset", "dihedral"], forms.LENGTH),
    "name": forms.TEXT,
    "twist": forms.TWIST,
    "chord": forms.TWIST._replace(digits=11),
    "chord_range": forms.SHARE._replace(digits=13),
}


class SpanningRow(list[QWidget | None]):
    """A row that runs across the columns."""


Row = Sequence[QWidget | None]
Titled = list[tuple[QWidget, QWidget | None]]  # editors, each after its title


class FormCard(Card):
    """A card edits the study at `place`, and lists what is wrong there in `problems`."""

    result_arrived = Signal()  # something that took a while, and that the form shows
    is_in_study = True

    def __init__(self, title: str, draft: Draft, *place: str) -> None:
        super().__init__(title)
        self.draft, self.place = draft, place
        self.complete = True  # or it had too many new widgets for one turn
        self.problems: list[str] = []
        self.widgets: dict[Hashable, Any] = {}
        self.more = MenuButton("More", lambda: self._items.values(), flat=True)
        self.note, self.remarks = Note(), Note("problem")
        self._editors: dict[QWidget, Location] = {}
        self._items: dict[str, MenuItem] = {}
        self._in_use: set[str] = set()
        self._last: dict[Hashable, Any] = {}
        self._rows: list[Row] = []
        self._placed: list[tuple[QLayout, QWidget]] = []
        self._plot_room: tuple[QWidget, int] | None = None
        self._grid = QGridLayout()
        self._grid.setHorizontalSpacing(8)
        self._grid.setVerticalSpacing(3)
        add_to(self.header, None, self.more)
        add_to(self.body, row(self._grid, None), self.note, self.remarks)
        draft.loaded.connect(self._in_use.clear)

    def rows(self) -> Iterable[Row]:
        raise NotImplementedError

    def show_plot(self, plot: QWidget, position: int, least_height: int) -> None:
        """Give a plot the card's spare room, at that position among the header and the rows."""
        plot.setMinimumHeight(least_height)
        self.body.insertWidget(position, plot, 1)
        self._plot_room = plot, least_height

    def resizeEvent(self, event: QResizeEvent) -> None:
        """Make a wider plot higher too, as it is drawn at true proportions."""
        if self._plot_room:
            plot, least = self._plot_room
            plot.setMinimumHeight(max(self.width() // 5, least))

    def places(self) -> list[Location]:
        """Return the location of each table in the card's list."""
        return [(*self.place, index) for index in range(len(self.draft.at(*self.place) or []))]

    def owns(self, location: Location) -> bool:
        return overlap(location, self.place)

    def editors_at(self, location: Location) -> list[Any]:
        """Return the widgets that show the value there."""
        return [widget for widget, its_own in self._editors.items() if its_own == location]

    def focus(self, location: Location) -> None:
        """Put the focus on the first editor within that place."""
        for widget in self.widgets.values():
            if widget in self._editors and overlap(location, self._editors[widget]):
                widget.setFocus(Qt.FocusReason.TabFocusReason)
                return

    def refresh(self) -> None:
        self._last, self.widgets, self._items = self.widgets, {}, {}
        self.complete, rows = True, []
        for cells in self.rows() if self.is_in_study else ():
            rows.append(cells)
            if len(self.widgets.keys() - self._last.keys()) > _MAX_NEW_AT_ONCE:
                self.refresh_soon()
                break
        for key in self._last.keys() - self.widgets.keys():
            self._editors.pop(self._last[key], None)
            self._last[key].hide()
            self._last[key].deleteLater()
        if rows != self._rows:
            self._lay_out(rows)
        self._last = {}
        self.more.setVisible(bool(self._items))
        self._mark_problems()

    def refresh_soon(self) -> None:
        """Build it in a turn of the event loop of its own, or the cards' times would add up."""
        self.complete = False
        scheduler().call_soon(self.refresh)

    def cached_widget(self, key: Hashable, make: Callable[[], Widget]) -> Widget:
        self.widgets[key] = self._last[key] if key in self._last else make()
        return self.widgets[key]

    def put(self, location: Location, value: Any) -> None:
        self.draft.edit({location: value})

    def text(self, key: Hashable, text: str, role: str = "muted", hint: str = "") -> QLabel:
        widget = self.cached_widget(("text", key), partial(label, role=role))
        widget.setText(one_line(text))
        widget.setToolTip(tip(hint))
        return widget

    def cached_editor(
        self, kind: Hashable, location: Location, words: Wording, make: Callable[[], Widget]
    ) -> Widget:
        """Return the widget that edits the value there, and on which its problems are marked."""
        widget = self.cached_widget((kind, location), make)
        rows = (f"{_LISTS[key]} {int(n) + 1}, " for key, n in pairwise(location) if key in _LISTS)
        widget.setAccessibleName(next(rows, "") + words.label)
        widget.setAccessibleDescription(words.help)
        self._editors[widget] = location
        return widget

    def field(self, location: Location, words: Wording, notation: Notation = NUMBER) -> Entry:
        make = partial(Entry, self.draft, location, notation)
        (field := self.cached_editor(notation, location, words, make)).refresh(words.blank)
        return field

    def airfoil(self, location: Location, words: Wording, digits: int) -> AirfoilEntry:
        make = partial(AirfoilEntry, self.draft, location, digits)
        (field := self.cached_editor("airfoil", location, words, make)).refresh(words.blank)
        field.names.folder = str(self.draft.folder or "")
        return field

    def choice(
        self,
        location: Location,
        words: Wording,
        titles: dict[str, str],
        chosen: str,
        pick: Callable[[str], None] | None = None,
    ) -> QComboBox:
        make = partial(choice, titles, pick=pick or partial(self.put, location))
        box = self.cached_editor(tuple(titles), location, words, make)
        box.setCurrentIndex(list(titles).index(chosen))
        return box

    def check_box(
        self, location: Location, words: Wording, ticked: bool, toggle: Callable[[bool], None]
    ) -> QCheckBox:
        def make() -> QCheckBox:
            box = QCheckBox()
            box.clicked.connect(lambda: toggle(box.isChecked()))
            return box

        box = self.cached_editor("tick", location, words, make)
        box.setChecked(ticked)
        return box

    def put_unless(self, default: Any, location: Location, value: Any) -> None:
        self.put(location, None if value == default else value)

    def remove_button(self, location: Location, what: str) -> QWidget:
        make = partial(close_button, f"Remove this {what}", partial(self.put, location, None))
        return self.cached_widget(("remove", location), make)

    def in_view(self, key: str, words: Wording, used: bool) -> bool:
        """Say if a key is shown: it is once it has been used. If not, offer it under More."""
        if used:
            self._in_use.add(key)
        elif key not in self._in_use:
            self._items[key] = MenuItem(words.label, partial(self._reveal, key), words.help)
        return key in self._in_use

    def is_wrong(self, key: str) -> bool:
        places = (each.location for each in self.draft.now.problems)
        return any(self.owns(place) and key in place for place in places)

    def keys_in_view(
        self,
        schema: type[StudyTable],
        places: Sequence[Location],
        always: Sequence[str] = (),
        but: Sequence[str] = (),
        on_request: Sequence[str] = (),
    ) -> list[str]:
        """but: the keys that are left out. on_request: those that stay under More even if used."""

        def used(key: str) -> bool:
            if key in on_request:
                return self.is_wrong(key)
            stated = any(self.draft.at(*place, key) is not None for place in places)
            return stated or key in always or schema.model_fields[key].is_required()

        keys = (key for key in schema.model_fields if key not in but)
        return [key for key in keys if self.in_view(key, wording(schema, key), used(key))]

    def table(
        self, schema: type[StudyTable], places: list[Location], keys: list[str], kept: int = 0
    ) -> Iterator[Row]:
        """Yield the titles, and a row for each place. The first `kept` cannot be removed."""
        yield [self.title(schema, key) for key in keys]
        for number, place in enumerate(places):
            cells = [self.editor(schema, (*place, key)) for key in keys]
            what = _LISTS[place[-2]].lower()
            yield [*cells, self.remove_button(place, what) if number >= kept else None]

    def titled(self, schema: type[StudyTable], place: Location, keys: Iterable[str]) -> Titled:
        return [(self.title(schema, x, place), self.editor(schema, (*place, x))) for x in keys]

    def title(self, schema: type[StudyTable], key: str, place: Location = ()) -> QLabel:
        words = wording(schema, key)
        return self.text((*place, key), with_unit(words.label, words.unit), hint=words.help)

    def editor(self, schema: type[StudyTable], location: Location) -> QWidget | None:
        key = str(location[-1])
        words, field = wording(schema, key), schema.model_fields[key]
        value = field.default if (stated := self.draft.at(*location)) is None else stated
        if key in CHOICES:
            return self.choice(location, words, CHOICES[key], value)
        if field.annotation is bool:
            toggle = partial(self.put_unless, field.default, location)
            return self.check_box(location, words, value, toggle)
        if not (words.blank or field.is_required() or field.default is None):
            words = words._replace(blank=forms.shown(field.default))
        if key not in _NOTATIONS and "tuple" in str(field.annotation):
            words = words._replace(help=f"{words.help}. {_RANGES}")
            return self.field(location, words, forms.RANGE)
        return self.field(location, words, _NOTATIONS.get(key, NUMBER))

    def _reveal(self, key: str) -> None:
        self._in_use.add(key)
        self.refresh()
        self.focus(next((place for place in self._editors.values() if key in place), self.place))

    def _lay_out(self, rows: list[Row]) -> None:
        # A strip is emptied first: a layout that outlives one of its widgets crashes Qt.
        for layout, cell in self._placed:
            layout.removeWidget(cell)
        for strip in {layout for layout, _ in self._placed} - {self._grid}:
            self._grid.removeItem(strip)
            strip.deleteLater()
        self._rows, self._placed = rows, []
        self.body.setEnabled(False)  # or the page is laid out again for each widget shown
        before: QWidget = self.more
        for place, cells in enumerate(rows):
            layout = row(*cells, None) if isinstance(cells, SpanningRow) else self._grid
            if layout is not self._grid:
                self._grid.addLayout(layout, place, 0, 1, -1)
            for across, cell in ((across, cell) for across, cell in enumerate(cells) if cell):
                if layout is self._grid:
                    self._grid.addWidget(cell, place, across)
                self._placed.append((layout, cell))
                cell.show()
                if not isinstance(cell, QLabel):
                    QWidget.setTabOrder(before, cell)
                    before = cell
        self.body.setEnabled(True)
        self.body.update()

    def _mark_problems(self) -> None:
        errors = [e for e in self.draft.now.problems if self.owns(e.location)]
        lines = {error: str(error) for error in errors}
        for widget, location in self._editors.items():
            own = [e for e in errors if e.location[1:] and overlap(e.location, location)]
            own = own or [e for e in errors if e.location == location]
            mark(widget, own[0].reason if own else None)
            lines |= {error: f"{widget.accessibleName()}: {error.reason}" for error in own}
        self.problems = list(lines.values())
        slips = likely_slips(self.draft.study) if self.draft.study else []
        doubts = [f"Is this meant? {each}." for each in slips if self.owns(each.location)]
        self.remarks.say(*self.problems, *doubts)


class OptionalCard(FormCard):
    """While the study does without its table, the `add_button` is shown in its place."""

    def __init__(self, title: str, draft: Draft, key: str) -> None:
        super().__init__(title, draft, key)
        self.add_button = button(f"Add {title.lower()}", self.add)
        self.remove = close_button(f"Remove the {title.lower()}", lambda: self.put((key,), None))
        add_to(self.header, self.remove)

    def refresh(self) -> None:
        self.is_in_study = self.draft.at(*self.place) is not None
        self.setVisible(self.is_in_study)
        self.add_button.setHidden(self.is_in_study)
        super().refresh()

    def add(self) -> None:
        self.put(self.place, {})
        self.focus(self.place)


def in_columns(cells: Titled) -> Iterator[Row]:
    """Yield rows of titles, each over a row of their editors."""
    for first in range(0, len(cells), _IN_A_ROW):
        yield from zip(*cells[first : first + _IN_A_ROW], strict=True)


def in_a_strip(cells: Titled) -> SpanningRow:
    return SpanningRow(chain(*cells))
