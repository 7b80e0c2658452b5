"""The Home page offers your own glider, a built-in study, an airfoil, or a recent file."""

from collections import defaultdict
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path

import numpy as np
from PySide6.QtCore import QPointF, Qt, Signal
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent, QPen, QPolygonF, QResizeEvent
from PySide6.QtWidgets import QCheckBox, QFormLayout, QPushButton, QWidget

from airfoilopt.arrays import Floats
from airfoilopt.geometry.wing import Wing
from airfoilopt.problem.space import DesignSpace
from airfoilopt.study.aircraft import Aircraft
from airfoilopt.study.loading import BUILT_IN_STUDIES, built_in_study, built_in_summary
from airfoilopt.study.model import Study
from airfoilopt.study.own_glider import Wishes, own_glider
from airfoilopt.study.schema import StudyError, wording
from airfoilopt.study.wing import WingTable
from airfoilopt.text import one_line
from gui import theme
from gui.documents import Documents
from gui.study.card import CHOICES
from gui.widgets.airfoil_field import AirfoilField
from gui.widgets.basics import Line, button, choice, close_button, label, link
from gui.widgets.field import Field
from gui.widgets.layout import Card, Stretch, add_to, column, panel, row, scrolled
from gui.widgets.messages import Note

THESIS, THESIS_ALGORITHM = "glider", "moead-rbf-ls"
_MODELS, _SAILPLANES = "Models, judged in flight", "Sailplanes, judged in flight"
_THESIS = "The thesis's problem"
_SECTIONS = "One section, judged at given lifts and Reynolds numbers"
_ROWS = ((_MODELS,), (_SAILPLANES, _THESIS), (_SECTIONS,))
_MAX_RECENT = 6
_PLAIN_SIZE = (1366, 640)  # pixels; on a larger page the letters grow too
_MAX_GROWTH = 1.6
_NAME = "My glider"
_NONE_YET = "Recent runs and studies appear here."
_DROP = "Or drop its wing's AVL, PlanformCreator2, XFLR5 or flow5 file on this window."
# What the box for the flaps says, by the first of these controls that the wing has.
_FLAPS = {
    "elevator": "It is a flying wing, with elevons",
    "flap": "It has flaps",
    "aileron": "Its ailerons droop as flaps",
}
# Beside each field: the unit of a bare number, and others that it takes.
_UNITS = {
    "mass": "kg, or 1400 g, 49 oz, 770 lb",
    "ballast": "kg, added for flying fast",
    "span": "m, or 2500 mm, 100 in, 49 ft",
    "area": "m², or 67 dm², 900 sq in",
    "spar": "mm, or 9% of the chord",
    "hinge": "from the nose, as 75%",
}


class Silhouette(QWidget):
    """A filled outline (P, 2) at true proportions, as large as there is room for."""

    def __init__(self, outline: Floats | None = None) -> None:
        super().__init__()
        self.outline = outline
        self.setMinimumHeight(36)

    def paintEvent(self, event: QPaintEvent) -> None:
        if self.outline is None:
            return
        room = np.array([self.width(), self.height()])
        middle = (self.outline.min(axis=0) + self.outline.max(axis=0)) / 2
        scale = (0.94 * room / np.ptp(self.outline, axis=0)).min()
        points = room / 2 + (self.outline - middle) * [scale, -scale]
        fill = QColor(theme.look.front)
        fill.setAlphaF(0.18)
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(QPen(QColor(theme.look.front), 1.3))
            painter.setBrush(fill)
            painter.drawPolygon(QPolygonF([QPointF(x, y) for x, y in points.tolist()]))


def seen_from_above(wing: Wing) -> Floats:
    """Return the outline of both halves, flying up the page."""
    return np.vstack([wing.outline * [1, -1], -wing.outline[::-1]])


class _Tile(Card):
    """One study. A click anywhere on it opens it, as its title does."""

    def __init__(self, name: str, title: QPushButton) -> None:
        super().__init__()
        self._title, study = title, _study(name)
        if study.wing:
            outline = seen_from_above(study.wing.geometry)
        else:
            start = study.shape.known_start
            outline = (start or DesignSpace(study).root.start_airfoil).points
        own = study.aircraft and study.glider
        size = f"{own.mass:g} kg, {own.span:.2g} m" if own else ""
        self.header = row(title, None, label(size, "muted"))
        summary = label(built_in_summary(name)[1], "muted", wrap=True)
        add_to(self.body, 3, self.header, Stretch(Silhouette(outline)), summary)
        self.body.setSpacing(2)
        self.setCursor(Qt.CursorShape.PointingHandCursor)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        inside = self.rect().contains(event.position().toPoint())
        if inside and event.button() == Qt.MouseButton.LeftButton:
            self._title.click()


class Gallery(QWidget):
    """Its `links` open the studies, by name. `published` opens the thesis's with its algorithm."""

    def __init__(self, open_study: Callable[..., None]) -> None:
        super().__init__()
        self.links: dict[str, QPushButton] = {}
        self.published = link(
            "By MOEA/D-RBF+LS, as published",
            partial(open_study, THESIS, THESIS_ALGORITHM),
            "The thesis's own algorithm. The usual one is quicker, since NeuralFoil guides it",
        )
        tiles = defaultdict[str, list[_Tile]](list)
        for name in BUILT_IN_STUDIES:
            self.links[name] = link(_study(name).name, partial(open_study, name), name)
            tiles[_group_of(name)].append(_Tile(name, self.links[name]))
        tiles[_THESIS][0].body.addLayout(row(self.published, None))

        def titled(group: str) -> Stretch:
            members = row(*map(Stretch, tiles[group]))
            return Stretch(column(label(group, "heading"), Stretch(members)), len(tiles[group]))

        self.setLayout(column(*(Stretch(row(*map(titled, x))) for x in _ROWS), spacing=8))


_study: Callable[[str], Study] = cache(built_in_study)


def _group_of(name: str) -> str:
    if not (study := _study(name)).aircraft:
        return _THESIS if name == THESIS else _SECTIONS
    return _MODELS if study.glider.is_model else _SAILPLANES


class OwnGliderForm(Card):
    """The form that makes a study from a few sizes. A `wing` sets the span and the area."""

    made = Signal(object)  # a study

    def __init__(self, documents: Documents) -> None:
        super().__init__("Design for your own glider")
        self.wing: WingTable | None = None
        self.name = Field("Name", str, default=_NAME, digits=16)
        self.fields: dict[str, Field] = {}
        self.flaps, self.airframe = QCheckBox(), choice(CHOICES["airframe"])
        self.make = button("Make the study", self._make, role="primary")
        self.browse = button("Wing file…", documents.choose_wing)
        self.remove_wing = close_button("Do without this wing", partial(self.take_wing, None))
        self.problem = Note("problem")
        self._planform, self._about_wing = Silhouette(), label(role="muted", wrap=True)
        self._about_wing.setAlignment(Qt.AlignmentFlag.AlignCenter)
        buttons = row(None, self.browse, self.remove_wing, None)
        parts = Stretch(self._planform, 4), self._about_wing, buttons
        drop = panel(column(None, *parts, None, spacing=4, margins=(10, 6, 10, 6)), "drop")
        form = self._form(drop)
        ending = row(label(self.name.title), Stretch(self.name), self.make)
        add_to(self.body, Stretch(form), self.problem, ending)
        for field in (self.name, *self.fields.values()):
            field.returnPressed.connect(self._make)
        self.take_wing(None)

    def take_wing(self, wing: WingTable | None) -> None:
        self.wing, shape = wing, wing.geometry if wing else None
        for key in ("span", "area"):
            self.fields[key].setEnabled(not wing)
            self.fields[key].setText(f"{getattr(shape, key):.3g}" if shape else "")
        hinge = shape and shape.hinge_at(0)
        self.fields["hinge"].setPlaceholderText(f"{hinge:.0%}" if hinge else "usual")
        parts = shape.hinged_parts if shape else {}
        self.flaps.setText(_FLAPS[next((name for name in _FLAPS if name in parts), "flap")])
        self.flaps.setEnabled("elevator" not in parts)
        self.name.setPlaceholderText(one_line(wing.name)[:60] if wing else _NAME)
        self._planform.outline = seen_from_above(shape) if shape else None
        for widget in (self._planform, self.remove_wing):
            widget.setVisible(bool(wing))
        self._planform.update()
        self._about_wing.setText(_DROP)
        if wing:
            sections = one_line(", ".join(wing.sections)) or "no airfoils yet"
            self._about_wing.setText(f"{len(wing.stations)} stations, with {sections}")
            if hinge:
                self.flaps.setChecked(wing.geometry.has_flap)
            if mass := wing.mass_and_balance.get("mass"):
                self.fields["mass"].setText(f"{mass:.4g}")
            self.fields["mass"].setFocus()
        self._clear_marks()

    def _form(self, drop: QWidget) -> QFormLayout:
        form = QFormLayout(fieldGrowthPolicy=QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        for key, units in _UNITS.items():
            words = wording(Aircraft if key in Aircraft.model_fields else Wishes, key)
            field = Field(words.label, str, default=words.blank, hint=words.help, digits=10)
            self.fields[key] = field
            form.addRow(words.label, row(Stretch(field, 2), Stretch(Line(units, "muted"), 3)))
        words, size = wording(Aircraft, "airframe"), Line("of a full-size glider", "muted")
        self.airframe.setToolTip(words.help)
        form.addRow(words.label, row(Stretch(self.airframe, 2), Stretch(size, 3)))
        form.insertRow(list(_UNITS).index("hinge"), "", self.flaps)
        form.insertRow(list(_UNITS).index("spar"), drop)
        return form

    def _clear_marks(self) -> None:
        for field in (self.name, *self.fields.values()):
            field.mark(None)
        self.problem.say()

    def _make(self) -> None:
        self._clear_marks()
        typed = {key: x.value() for key, x in self.fields.items() if x.isEnabled() and x.value()}
        aircraft = {key: typed.pop(key) for key in Aircraft.model_fields if key in typed}
        aircraft["airframe"] = self.airframe.currentData()
        name = self.name.value() or self.name.placeholderText()
        try:
            study = own_glider(
                aircraft, flaps=self.flaps.isChecked(), name=name, wing=self.wing, **typed
            )
        except StudyError as error:
            field = (self.fields | {"name": self.name}).get(str(error.location[-1]))
            reason = error.reason.replace("[wing]", "wing's file")
            if field:
                field.mark(reason)
                field.setFocus()
            self.problem.say(f"{field.title}: {reason}" if field else str(error))
        else:
            self.made.emit(study)


class HomePage(QWidget):
    """`recent` has the recent files' buttons, by path."""

    def __init__(self, documents: Documents) -> None:
        super().__init__()
        self.recent: dict[str, QPushButton] = {}
        self._documents = documents
        self.own = OwnGliderForm(documents)
        self.own.made.connect(partial(documents.adopt, unsaved=True))
        self.airfoil = AirfoilField()
        airfoil = Card(
            "Look at an airfoil, edit it or export it", row(self.airfoil, self.airfoil.by_shape)
        )
        self._list = QWidget()
        self._files = Card("Open", self._list, None)
        study = button("Study…", documents.choose_study, "A TOML or Xoptfoil2 file")
        add_to(self._files.header, None, study, button("Run…", documents.choose_run))
        self.gallery = Gallery(documents.open)
        left = column(Stretch(self.own, 3), airfoil, Stretch(self._files), spacing=8)
        both = row(Stretch(left, 3), Stretch(self.gallery, 7), spacing=14, margins=(0, 4, 0, 0))
        self._content = scrolled(both)
        self.setLayout(column(self._content))
        self.setFocusProxy(self.own.fields["mass"])

    def setVisible(self, visible: bool) -> None:
        if visible:
            self._list_recent()
        super().setVisible(visible)

    def resizeEvent(self, event: QResizeEvent) -> None:
        room = min(self.width() / _PLAIN_SIZE[0], self.height() / _PLAIN_SIZE[1])
        growth = min(max(0.9 * room, 1), _MAX_GROWTH)
        sheet = f"* {{ font-size: {round(growth * self.fontInfo().pixelSize())}px; }}"
        if sheet != self._content.styleSheet():
            self._content.setStyleSheet(sheet)

    def _list_recent(self) -> None:
        self.recent, lines = {}, []
        for source in self._documents.recent[:_MAX_RECENT]:
            path, take = Path(source), partial(self._documents.open, source)
            self.recent[source] = name = link(path.name[:40], take, source)
            lines.append(row(name, Stretch(Line(one_line(str(path.parent)), "muted"))))
        content = column(*lines, spacing=2) if lines else column(label(_NONE_YET, "muted"))
        old, self._list = self._list, panel(content)
        self._files.body.replaceWidget(old, self._list)
        old.hide()
        old.deleteLater()
