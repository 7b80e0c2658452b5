"""The card with the wing's two views. Stations are dragged there, or typed in its table."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from PySide6.QtCore import Signal
from PySide6.QtWidgets import QLabel, QWidget

from airfoilopt.arrays import Floats
from airfoilopt.geometry.airfoil import Airfoil
from airfoilopt.output.plots.wing import draw_front, draw_planform
from airfoilopt.study import wing_editing as edit
from airfoilopt.study.editing import Revision
from airfoilopt.study.forms import LENGTH, SHARE, typed
from airfoilopt.study.model import Study
from airfoilopt.study.schema import Location, StudyTable, Wording, wording
from airfoilopt.study.wing import SEARCHING, WingStation, WingTable
from gui import theme
from gui.draft import Draft, Entry
from gui.study.card import OptionalCard, Row, in_a_strip
from gui.widgets.basics import MenuButton, MenuItem, button
from gui.widgets.layout import Stretch, add_to, column, panel
from gui.widgets.plot import Drag, Plot

_STATIONS = ("wing", "stations")
_FIRST_SIZE = (3.0, 0.6)  # m and m², for a study that has no aircraft yet
_THICKNESS = 'The least that its section may have: as 8%, or "start"'
_HOW = "Drag a dot to move a station's edge, or click on the wing to add a station there."
_HOW_CURVED = (
    "Drag a dot or type a value, and the curve follows: the hinge stays straight. Click on the "
    "wing to list the station there."
)
_OF_THE_PLANFORM = ("y", "z", "chord", "offset", "twist", "dihedral", "hinge")
_EVERY_STATION = Wording("Every station", "List the curve's points, to edit each by itself")


class WingCard(OptionalCard):
    file_wanted = Signal()

    def __init__(self, draft: Draft) -> None:
        super().__init__("Wing", draft, "wing")
        self.add_button = MenuButton("Add wing", self._menu_of_wings)
        self.add_station = button("Add station", self._halve, "In the longest panel")
        from_file = button("From a file…", self.file_wanted.emit, "Or drop one on this window")
        add_to(self.header, self.add_station, from_file, self.remove)
        self.plot = Plot("Planform", self._draw, self._draw_edges)
        self.plot.drag_at = self._grab
        self.plot.clicked.connect(self._click)
        self.front = Plot("From the front", self._draw_front)
        self.front.setMinimumHeight(70)
        views = column(Stretch(self.plot, 4), Stretch(self.front), spacing=0)
        self.show_plot(panel(views), 1, 290)
        self._drawn: Study | None = None  # the last that was right
        self._airfoils: dict[str, Airfoil] = {}  # by name: all that this wing has had
        draft.loaded.connect(self._airfoils.clear)
        self._dragged: dict[int, dict[str, float]] = {}
        self._curved = False
        self._listed: list[int] = []  # the rows in the table
        self._count = 0  # of the stations, when those were chosen
        draft.loaded.connect(self._listed.clear)

    def rows(self) -> Iterator[Row]:
        self.add_station.setEnabled(bool(self.draft.study))
        if study := self.draft.study:
            before, self._drawn = self._drawn, study
            self.front.draw_for(study.wing)
            if before and before.wing and study.wing and before.wing.name != study.wing.name:
                self._airfoils.clear()
            self._airfoils |= study.wing.sections if study.wing else {}
        self._choose_rows()
        self.plot.draw_for(self._curved, self._drawn and (self._drawn.wing, self._drawn.flap))
        self.note.say(_HOW_CURVED if self._curved else _HOW)
        self.add_station.setVisible(not self._curved)
        places: list[Location] = [(*_STATIONS, row) for row in self._listed]
        always, tucked = ("offset", "twist", "airfoil"), ("name", "dihedral", "hinge")
        keys = self.keys_in_view(WingStation, places, always, ["thickness_at"], on_request=tucked)
        kept = len(places) if self._curved or len(places) <= 2 else 1
        yield from self.table(WingStation, places, keys, kept)
        yield in_a_strip(self.titled(WingTable, self.place, SEARCHING))

    def _choose_rows(self) -> None:
        """Of a curve, list the stations that are more than its points, and those clicked on."""
        stations, was = self.draft.at(*_STATIONS), self._curved
        if self.draft.study:  # or a slip in typing would lay the table out anew
            self._curved = edit.is_curved(stations)
        self._curved = self._curved and not self.in_view("stations", _EVERY_STATION, False)
        kept = self._listed if was and self._count == len(stations) else []
        rows = {*kept, *edit.marked_rows(stations)} if self._curved else range(len(stations))
        self._listed[:], self._count = sorted(rows), len(stations)

    def title(self, schema: type[StudyTable], key: str, place: Location = ()) -> QLabel:
        if key == "thickness":
            return self.text(key, "Least thickness", hint=_THICKNESS)
        return super().title(schema, key, place)

    def editor(self, schema: type[StudyTable], location: Location) -> QWidget | None:
        key, station = str(location[-1]), location[:-1]
        words = wording(schema, key)
        if key == "airfoil":
            named = any("airfoil" in each for each in self.draft.at(*_STATIONS))
            blank = words.blank if named else "the start"
            field = self.airfoil(location, words._replace(blank=blank), 24)
            field.names.own = self._airfoils
            return field
        if self._curved and key == "y" and location[2] != self._listed[-1]:  # only the tip moves
            return self.text(location, f" {LENGTH.write(self.draft.at(*location))}")
        has_section = self.draft.at(*station, "airfoil") or self.draft.at(*location)
        if schema is WingStation and key not in _OF_THE_PLANFORM and not has_section:
            return None
        if key == "thickness":
            bound = self.field((*location, "min"), words._replace(help=_THICKNESS), SHARE)
            bound.holder = location
            return bound
        if isinstance(editor := super().editor(schema, location), Entry):
            editor.brings = partial(self._along_the_curve, editor)
        return editor

    def _along_the_curve(self, field: Entry, before: Revision) -> dict[Location, Any]:
        """Return the change by which a curve's other stations follow a typed number."""
        key, study = str(field.location[-1]), before.study
        if not (self._curved and key in edit.ALONG_THE_CURVE and study and study.wing):
            return {}
        blank = "0" * (key in ("offset", "twist", "dihedral"))
        number = typed(field.text().strip() or blank, wording(WingStation, key).unit)
        if not isinstance(number, int | float):
            return {}
        hinge, row = study.flap.hinge if study.flap else None, int(field.location[2])
        numbers = edit.typed_on_curve(study.wing, hinge, self._listed, row, key, number)
        return {_STATIONS: edit.with_numbers(before.tables["wing"]["stations"], numbers)}

    def _menu_of_wings(self) -> Iterator[MenuItem]:
        yield MenuItem("Draw one", self.add, "It begins as a double taper of the aircraft's size")
        yield MenuItem("From a file…", self.file_wanted.emit, "Or drop one on this window")

    def add(self) -> None:
        study = self.draft.study
        size = (study.glider.span, study.glider.area) if study and study.aircraft else _FIRST_SIZE
        start = study.shape.known_start if study else None
        self.put(self.place, {"stations": edit.usual_stations(*size, start)})

    def _halve(self) -> None:
        assert self.draft.study and self.draft.study.wing
        y = self.draft.study.wing.geometry.column("y")
        longest = int(np.diff(y).argmax())
        self._insert(float(y[longest : longest + 2].mean()))

    def _click(self, place: Floats) -> None:
        y, x = self.plot.axes.transData.inverted().transform(place)
        if not (wing := self.draft.study and self.draft.study.wing):
            return
        shape, y = wing.geometry, round(float(y), 3)
        inside = 0 < x - shape.along("offset", y) < shape.along("chord", y)
        if inside and self._curved:
            self._listed.append(row := int(np.abs(shape.column("y") - y).argmin()))
            self.refresh()
            self.focus((*_STATIONS, row, "airfoil"))
        elif inside and 0 < y < shape.span / 2 and y not in shape.column("y"):
            self._insert(y)

    def _insert(self, y: float) -> None:
        assert self.draft.study and self.draft.study.wing
        stations, (row, new) = self.draft.at(*_STATIONS), self.draft.study.wing.station_at(y)
        self._in_use.add("stations")  # however many are added by hand, they are no curve
        self.put(_STATIONS, [*stations[:row], new, *stations[row:]])

    def _edges(self) -> Floats:
        """Return (y, x) of every station's leading edge, and then of every trailing edge."""
        assert self._drawn and self._drawn.wing
        stations = self._drawn.wing.geometry.stations
        moved = [each._asdict() | self._dragged.get(row, {}) for row, each in enumerate(stations)]
        return np.array([(s["y"], s["offset"] + aft * s["chord"]) for aft in (0, 1) for s in moved])

    def _handles(self) -> list[int]:
        """Return the rows of `_edges` that can be dragged."""
        assert self._drawn and self._drawn.wing
        count = len((wing := self._drawn.wing.geometry).stations)
        rows = edit.handle_rows(wing) if self._curved else range(count)
        return [row + aft * count for aft in (0, 1) for row in rows]

    def _grab(self, place: Floats) -> Drag | None:
        study = self.draft.study
        if not (study and (wing := study.wing)):
            return None
        if (edge := self.plot.nearest(self._edges()[self._handles()], place)) is None:
            return None
        trailing, row = divmod(self._handles()[edge], len(wing.stations))

        def follow(point: Floats) -> None:
            if self._curved:
                hinge = study.flap.hinge if study.flap else None
                moved = edit.dragged_curve(
                    wing.geometry, hinge, row, point[1], leading=not trailing
                )
                every = edit.with_numbers([{}] * len(wing.stations), moved)
                self._dragged = {n: {"offset": 0.0} | each for n, each in enumerate(every)}
            else:
                own = edit.dragged_station(wing, row, point[1], point[0], leading=not trailing)
                self._dragged = {row: own}
            values = self._dragged[row]
            self.plot.refresh_marks()
            self.plot.tell(", ".join(f"{k} {1000 * x:.0f} mm" for k, x in values.items()))

        def drop() -> None:
            moved, self._dragged = self._dragged, {}
            changes: dict[Location, Any] = {
                (*_STATIONS, n, k): x for n, each in moved.items() for k, x in each.items()
            }
            if moved and isinstance(ends := wing.stations[row].chord, tuple):  # it goes along
                factor = 2 * moved[row]["chord"] / sum(ends)
                changes[*_STATIONS, row, "chord"] = np.multiply(ends, factor).round(6).tolist()
            self.draft.edit(changes)
            self.plot.refresh()

        return Drag(follow, drop)

    def _draw(self, axes: Axes) -> None:
        if (study := self._drawn) and study.wing:
            draw_planform(axes, study.with_controls(study.wing.geometry))

    def _draw_front(self, axes: Axes) -> None:
        if (study := self._drawn) and study.wing:
            draw_front(axes, study.wing.geometry)
            axes.set(xlabel="", xticks=[])

    def _draw_edges(self, axes: Axes) -> None:
        look: dict[str, Any] = {"color": theme.look.accent, "scalex": False, "scaley": False}
        edges = self._edges()
        for edge in np.split(edges, 2) if self._dragged else ():
            axes.plot(*edge.T, lw=1, clip_on=False, **look)
        axes.plot(*edges[self._handles()].T, "o", ms=5, clip_on=False, **look)
