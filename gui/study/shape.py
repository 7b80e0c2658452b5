"""The cards for the kind of shape, the start and the ranges, with a drawing of what they allow."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from PySide6.QtWidgets import QWidget

from airfoilopt.analysis.preview import Room, ShapePreview, preview_shape, room_asked, stand_in
from airfoilopt.arrays import Floats
from airfoilopt.geometry.airfoil import Airfoil
from airfoilopt.geometry.grid import TRAILING_EDGE_GAP
from airfoilopt.output.plots import style
from airfoilopt.output.plots.shapes import frame_outlines, outline
from airfoilopt.study.conditions import BEST
from airfoilopt.study.forms import Notation, shown
from airfoilopt.study.schema import Location, StudyTable, Wording, wording
from airfoilopt.study.shape import KINDS, ShapeTable
from airfoilopt.text import one_line, plot_text
from gui import theme
from gui.draft import Draft
from gui.study.card import FormCard, Row, in_columns
from gui.widgets.basics import MenuButton, MenuItem, button
from gui.widgets.layout import add_to
from gui.widgets.plot import Plot
from gui.worker import Derived

_START, _RANGES, _GAP = ("shape", "start"), ("shape", "ranges"), ("shape", "trailing_edge_gap")
_FIX = Wording("Fix", "Hold it at the starting shape's value")
_FIRST_ROOM = 0.002  # for a variable that is held by default, when it is set free
_MAX_ENVELOPE_HEIGHT = 4  # times the start's own height
_ENDS = Notation(digits=30)
_NO_SHAPE_YET = "The database is rated on this study when the run begins, and the best is taken."


class ShapeSettings(FormCard):
    def __init__(self, draft: Draft, ranking: QWidget) -> None:
        super().__init__("Shape", draft, "shape")
        self.chooser = MenuButton("Start from", self._menu_of_starts)
        self.plot = Plot("Allowed shapes", self._draw)
        self.choosers = self.chooser, ranking
        add_to(self.header, *self.choosers)
        self.show_plot(self.plot, 2, 190)
        self._room: list[Room] = []
        self._stand_in: Airfoil | None = None
        self._of_wing = ""
        self.preview = Derived[ShapePreview](self, self._show)

    def rows(self) -> Iterator[Row]:
        self._request_preview()
        stations = self.draft.at("wing", "stations") or []
        own_starts = any("airfoil" in each for each in stations) and not self.draft.at(*_START)
        for each in self.choosers:
            each.setHidden(own_starts)
        but = ["ranges", *["start"] * own_starts]
        keys = self.keys_in_view(ShapeTable, [self.place], ("kind", "start", _GAP[1]), but)
        return in_columns(self.titled(ShapeTable, self.place, keys))

    def owns(self, location: Location) -> bool:
        return super().owns(location) and location[:2] != _RANGES

    def editor(self, schema: type[StudyTable], location: Location) -> QWidget | None:
        gap = self.draft.at(*_RANGES, TRAILING_EDGE_GAP.name)
        if location == _GAP and gap is not None:
            return self.field(location, wording(schema, _GAP[1])._replace(blank=shown(gap)))
        if location != _START:
            return super().editor(schema, location)
        words = wording(schema, "start")._replace(blank="a name, a file or best")
        return self.airfoil(location, words, 28)

    def _menu_of_starts(self) -> Iterator[MenuItem]:
        yield MenuItem("A file…", self.editors_at(_START)[0].names.browse)
        yield MenuItem("The database's best for this study", partial(self.put, _START, BEST))

    def _request_preview(self) -> None:
        """Of a wing, the first section that is designed is shown."""
        if not (study := self.draft.study):
            return
        self._room = room_asked(study)
        self.plot.draw_for(self._room)
        name, shape = next(iter(study.shapes.items()), ("", study.shape))
        self._of_wing = f"This is the section {one_line(name)}." if study.wing and name else ""
        self._stand_in = stand_in(study) if study.start_is_open and not shape.known_start else None
        if self._stand_in or shape.start == BEST:
            self.preview.clear(_NO_SHAPE_YET)
        elif study.shapes or study.start_is_open:
            self.preview.follow(partial(preview_shape, shape), shape)
        else:
            self.preview.clear("Every section is kept as it is.")

    def _show(self) -> None:
        self.plot.refresh()
        if not (preview := self.preview.result):
            self.note.say(self.preview.error)
            return
        free = preview.space.lower < preview.space.upper
        parts = [self._of_wing, f"{free.sum()} of {len(free)} variables are free."]
        if preview.fit_error is None:
            parts.append("The search starts from the centre of the ranges.")
        else:
            fit = f"{preview.space.kind.title} fits {one_line(preview.start.name)}"
            parts.append(f"{fit} to within {preview.fit_error:.3%} of the chord.")
        height = np.ptp(preview.start.points[:, 1])
        if np.ptp([*preview.envelope[1:]]) > _MAX_ENVELOPE_HEIGHT * height:
            parts.append("The ranges allow wild shapes: narrow them, or take another kind.")
        parts += [f"In its file, {warning}." for warning in preview.start.warnings[:3]]
        self.note.say(" ".join(filter(None, parts)))
        self.result_arrived.emit()

    def _draw(self, axes: Axes) -> None:
        if not (shown := self.preview.result):
            if sketch := self._stand_in:
                name = f"{sketch.name}, until the start is chosen"
                axes.plot(*sketch.points.T, "--", color=style.GREY, linewidth=1.2, label=name)
                frame_outlines(axes, np.r_[sketch.points[:, 1], self._draw_room(axes, sketch)])
            return
        x, upper, lower = shown.envelope
        name = plot_text(shown.start.name[:30]) if shown.fit is not None else "starting shape"
        start = outline(shown.start)
        axes.plot(*start.T, color=theme.look.text, linewidth=1.3, label=name)
        if shown.fit is not None:
            axes.plot(*shown.fit.T, "--", color=style.VERMILION, linewidth=1, label="its fit")
        band: dict[str, Any] = {"color": style.SKY, "alpha": 0.4, "linewidth": 0}
        axes.fill_between(x, *upper, label="what the ranges allow", **band)
        axes.fill_between(x, *lower, **band)
        room = self._draw_room(axes, shown.start)
        frame_outlines(axes, np.concatenate([*upper, *lower, start[:, 1], room]))

    def _draw_room(self, axes: Axes, start: Airfoil) -> Floats:
        """Draw each least thickness as a bar on the start's mean line, and return the heights."""
        heights = [0.0]
        for place, each in enumerate(self._room):
            x, ends = each.placed_in(start)
            name = "the least thickness" if not place else None
            axes.plot([x, x], ends, color=style.ORANGE, lw=4, solid_capstyle="butt", label=name)
            axes.annotate(
                f"{each.depth:.1%}", (x, np.mean(ends)), (6, 2), textcoords="offset points"
            )
            heights += ends
        return np.array(heights)


class Ranges(FormCard):
    """A blank range is automatic, and is shown in grey."""

    def __init__(self, draft: Draft, shape: ShapeSettings) -> None:
        super().__init__(wording(ShapeTable, "ranges").label, draft, *_RANGES)
        self._preview = shape.preview
        self.show_all = button("Show", self.refresh)
        self.show_all.setCheckable(True)
        self.automatic = button("Make automatic", partial(self.put, _RANGES, None))
        add_to(self.header, self.automatic, self.show_all)

    def rows(self) -> Iterator[Row]:
        stated, kind = self.draft.at(*_RANGES) or {}, KINDS[self.draft.at("shape", "kind")]
        self.setHidden(not stated and self.draft.at("wing") is not None)  # each section has its own
        self.automatic.setVisible(bool(stated))
        expanded = self.show_all.isChecked()
        self.show_all.setText("Hide" if expanded else "Show")
        summary = f"The study states {len(stated)} of the {len(kind.names)}."
        self.note.say("" if expanded else summary if stated else "All are automatic.")
        if not expanded:
            return
        space = self._preview.result and self._preview.result.space
        ranges = space.ranges if space and space.kind is kind else {}
        for each in kind.variables:
            at, ends = (*_RANGES, each.name), ranges.get(each.name)
            if each.name not in stated and each.mirror and self.draft.at("shape", "symmetric"):
                continue
            fixed = bool(ends and ends[0] == ends[1])
            blank = shown(ends[0] if fixed else ends) if ends and each.name not in stated else ""
            words = Wording(
                each.name, "Its ends, as 0.1 to 0.2; or one number to fix it", "", blank
            )
            tick = self.check_box((*at, "fix"), _FIX, fixed, partial(self._fix, each.name))
            tick.setText(_FIX.label)
            tick.setEnabled(bool(ends))
            meaning = self.text(at, each.meaning, "", each.name)
            yield [meaning, self.field(at, words, _ENDS), self.text((at, "unit"), each.unit), tick]

    def _fix(self, name: str, fixed: bool) -> None:
        assert self._preview.result
        space = self._preview.result.space
        value = round(float(space.start_values[space.names.index(name)]), 7) + 0.0
        held = not space.kind.variables[space.names.index(name)].reach
        freed = [value, round(value + _FIRST_ROOM, 7)] if held else None
        self.put((*_RANGES, name), value if fixed else freed)
