"""A matplotlib plot that never holds up the window for long.

It has three layers, each kept as pixels while only those above it change: the frame of axes and
legend, the content, and marks such as the selection. Drawing is split into short steps, and the
window's events go between them.
"""

import math
from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Any, NamedTuple, cast

import matplotlib
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_qtagg import FigureCanvasQTAgg
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.transforms import Affine2D, Bbox, Transform, blended_transform_factory
from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtGui import (
    QContextMenuEvent,
    QCursor,
    QImage,
    QPainter,
    QPaintEvent,
    QShowEvent,
    QWheelEvent,
)
from PySide6.QtWidgets import QMenu, QScrollArea, QSizePolicy, QToolTip, QWidget
from shiboken6 import isValid

from airfoilopt.arrays import Floats
from airfoilopt.output.plots import style
from airfoilopt.text import plot_text
from gui import theme
from gui.widgets.basics import tip
from gui.worker import scheduler

View = tuple[tuple[float, float], tuple[float, float]]

_ZOOM_PER_NOTCH = 0.8
_LEAST_DRAG = 4  # pixels; less is a click
_REACH = 12  # pixels
_NARROWEST_VIEW, _WIDEST_VIEW = 1e-9, 1e9
_STEPS = {"left": (-1, 0), "right": (1, 0), "down": (0, -1), "up": (0, 1)}
Drawing = Callable[[Axes], None]

NAMED = "named"  # the gid of a point whose name stands beside it, and so not in the legend
_PICTURE_DPI = 200
# In pixels, at the size of the plots' font.
_LINE = 15
_DIGIT = 7.6
_LABEL_LETTER = 6.1
_LEGEND_LETTER = 5.8
_LEGEND_SYMBOL = 34
_RIGHT_MARGIN = 14


class Drag(NamedTuple):
    """`follow` is given each place in the data that the mouse comes to."""

    follow: Callable[[Floats], None]
    drop: Callable[[], None]


class Canvas(FigureCanvasQTAgg):
    """Places are in the figure's pixels, and `view` is where the user has zoomed or panned to.

    `describe` may give the words for a place, and `drag_at` something there to drag, not the view.
    """

    clicked = Signal(object)
    stepped = Signal(int, int)  # to the right, and upwards
    save_asked = Signal(object)
    empty = True

    def __init__(self) -> None:
        super().__init__(Figure())
        self.view: View | None = None
        self.describe: Callable[[Floats], str | None] = lambda _: None
        self.drag_at: Callable[[Floats], Drag | None] = lambda _: None
        self._grip: tuple[Floats, Transform, Floats] | None = None
        self._drag: Drag | None = None
        self._dragged = False
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.mpl_connect("scroll_event", self._zoom)
        self.mpl_connect("button_press_event", self._press)
        self.mpl_connect("motion_notify_event", self._move)
        self.mpl_connect("button_release_event", self._release)
        self.mpl_connect("key_press_event", self._press_key)

    @cached_property
    def axes(self) -> Axes:
        """Made when first needed, as that is slow and most plots are never shown."""
        self.figure.clear()
        self.figure.set_facecolor(theme.look.surface)
        self._look = theme.look
        with matplotlib.rc_context(theme.look.plot_settings):
            return self.figure.add_subplot()

    def reset_view(self) -> None:
        self.view = None
        self.draw_idle()

    def wheelEvent(self, event: QWheelEvent) -> None:
        """On a page that scrolls, the wheel zooms only with Ctrl."""
        page = self.parentWidget()
        while page and not isinstance(page, QScrollArea):
            page = page.parentWidget()
        if page and not event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            event.ignore()
        else:
            super().wheelEvent(event)

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        if not self.empty:
            menu = QMenu(self)
            menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
            menu.addAction("Reset view", self.reset_view)
            menu.addAction("Save as PNG or SVG…", lambda: self.save_asked.emit(self))
            menu.popup(event.globalPos())

    def tell(self, words: str) -> None:
        """Show the words beside the mouse."""
        QToolTip.showText(QCursor.pos(), tip(words), self)

    def nearest(self, points: Floats, place: Floats) -> int | None:
        """Return the row of the nearest of the (N, 2) points of the data, if any is in reach."""
        if not len(points):
            return None
        distances = np.hypot(*(self.axes.transData.transform(points) - place).T)
        row = int(np.nan_to_num(distances, nan=np.inf).argmin())
        return row if distances[row] <= _REACH * self.device_pixel_ratio else None

    def _corners(self) -> Floats:
        return np.array(self.view or (self.axes.get_xlim(), self.axes.get_ylim())).T

    def _look_at(self, corners: Floats) -> None:
        spans = np.ptp(corners, axis=0)
        if spans.min() > _NARROWEST_VIEW and spans.max() < _WIDEST_VIEW:
            (left, bottom), (right, top) = corners.tolist()
            self.view = (left, right), (bottom, top)
            self.draw_idle()

    def _zoom(self, event: Any) -> None:
        if event.inaxes and not self.empty:
            centre = np.array([event.xdata, event.ydata])
            self._look_at(centre + (self._corners() - centre) * _ZOOM_PER_NOTCH**event.step)

    def _press(self, event: Any) -> None:
        if event.button != 1 or self.empty:
            return
        if event.dblclick:
            self.reset_view()
        elif event.inaxes:
            to_data = Affine2D(self.axes.transData.get_matrix().copy()).inverted()
            self._grip = np.array([event.x, event.y]), to_data, self._corners()
            self._drag, self._dragged = self.drag_at(self._grip[0]), False

    def _move(self, event: Any) -> None:
        place = np.array([event.x, event.y])
        if self._grip:
            origin, to_data, corners = self._grip
            self._dragged |= bool(np.abs(place - origin).max() >= _LEAST_DRAG)
            if self._dragged and self._drag:
                self._drag.follow(to_data.transform(place))
            elif self._dragged:
                self._look_at(corners + to_data.transform(origin) - to_data.transform(place))
        elif event.inaxes and not self.empty:
            shapes = Qt.CursorShape
            self.setCursor(shapes.OpenHandCursor if self.drag_at(place) else shapes.ArrowCursor)
            self.tell(self.describe(place) or f"{event.xdata:.4g}, {event.ydata:.4g}")
        else:
            QToolTip.hideText()

    def _release(self, event: Any) -> None:
        grip, self._grip = self._grip, None
        if grip and self._drag:
            self._drag.drop()
        elif grip and not self._dragged:
            self.clicked.emit(grip[0])

    def _press_key(self, event: Any) -> None:
        if event.key in _STEPS:
            self.stepped.emit(*_STEPS[event.key])


class _Shown(NamedTuple):
    """The frame and the content are kept as pixels, with where the axes stood then."""

    pixels: Any
    canvas: object
    view: View
    position: Bbox


class Plot(Canvas):
    """`content` and `marks` draw into the axes that they are given. Where the content draws
    nothing, the plot shows its `hint`.
    """

    def __init__(
        self, title: str, content: Drawing, marks: Drawing = lambda _: None, hint: str = ""
    ) -> None:
        super().__init__()
        self.title, self.hint = title, hint
        self.caption: Callable[[], str] = lambda: self.title  # of a saved picture
        self.pictures_made = 0
        self._draw_content, self._draw_marks = content, marks
        self._marks: list[Artist] = []
        self._legend_labels: list[str] = []
        self._subject: object = None
        self._frame_key: object = None
        self._frame: Any = None
        self._shown: _Shown | None = None
        self._image = QImage()
        self._outdated = True
        self._steps: Iterator[None] | None = None
        self.setAccessibleName(title)
        self.setMinimumSize(220, 130)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)

    def sizeHint(self) -> QSize:
        return self.minimumSize()

    def refresh(self) -> None:
        self._outdated = True
        if self.isVisible():
            scheduler().call_soon(self._step, last=True)

    def draw_for(self, *subject: object) -> None:
        """Refresh, unless the content is of the same things as before."""
        if subject != self._subject:
            self._subject = subject
            self.refresh()

    def refresh_marks(self, *curves: Floats) -> None:
        """Draw the marks at once over the content in view. A drawing under way begins again.

        curves: (N, 2) points, for which the content is drawn anew if they leave its frame.
        """
        shown = self._shown
        if not (shown and self.isVisible() and shown.canvas == self._canvas()):
            self.refresh()
            return
        if self._steps or self._outdated:  # the axes go back to where the screen has them
            self._steps, self._outdated = None, True
            self.axes.set(xlim=shown.view[0], ylim=shown.view[1])
            self.axes.set_position(shown.position, which="active")
        with matplotlib.rc_context(theme.look.plot_settings):
            self._paint_marks(shown)
        least, most = np.sort(shown.view).T
        if not self.view and any(((each < least) | (each > most)).any() for each in curves):
            self.refresh()

    def picture(self, format: str) -> bytes:
        """Return the plot as it is framed now, always on white."""
        shown, theme.look = theme.look, theme.LIGHT
        try:
            with matplotlib.rc_context(theme.look.plot_settings):
                inches = self.width() / 100, (self.height() + 2 * _LINE) / 100
                figure = Figure(inches, _PICTURE_DPI, layout="constrained")
                figure.suptitle(plot_text(self.caption()), fontsize="medium")
                axes = figure.add_subplot()
                self._draw_content(axes)
                self._draw_marks(axes)
                axes.set(xlim=self.axes.get_xlim(), ylim=self.axes.get_ylim())
                _add_legend(axes, self.width())
                return style.picture(figure, format)
        finally:
            theme.look = shown

    def draw_idle(self) -> None:
        """Called when the size or the view changes."""
        self.refresh()

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        if self._outdated:
            self.refresh()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), theme.look.surface)
            if self._shown:
                painter.drawImage(0, 0, self._image)
            else:
                painter.setPen(theme.look.muted)
                layout = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
                painter.drawText(self.rect().adjusted(20, 0, -20, 0), layout, self.hint)

    def _step(self) -> bool:
        """Go on with the drawing, and say if there is more to do."""
        steps, self._steps = self._steps, None
        if not (isValid(self) and self.isVisible()):  # its dialog may have closed meanwhile
            self._outdated = True
            return False
        if steps is None:
            self._outdated, steps = False, self._redraw()
        with matplotlib.rc_context(theme.look.plot_settings):
            self._steps = steps if next(steps, True) is None else None
        if self._outdated and not self._steps:
            self.refresh()  # behind the other plots
        return self._steps is not None

    def _redraw(self) -> Iterator[None]:
        self._clear()
        axes = self.axes
        self._draw_content(axes)
        content = _drawn(axes)
        if not content:
            self._shown, self.empty = None, True
            self.update()
            return
        xlim, ylim = self.view or (axes.get_xlim(), axes.get_ylim())
        axes.set(xlim=xlim, ylim=ylim)
        yield
        self._replace_marks()
        self._legend_labels = axes.get_legend_handles_labels()[1]
        for artist in content:
            artist.set_animated(True)
        canvas = self._canvas()
        yield
        if (key := self._what_the_frame_shows()) != self._frame_key:
            self._frame_key = None
            yield from self._draw_frame()
        if canvas != self._canvas():  # resized meanwhile, which has asked for a new drawing
            return
        self._frame_key = key
        self.restore_region(self._frame)
        for artist in sorted(content, key=Artist.get_zorder):
            axes.draw_artist(artist)
        pixels = self.copy_from_bbox(self.figure.bbox)
        self._shown = _Shown(pixels, canvas, (xlim, ylim), axes.get_position())
        self.empty = False
        self._paint_marks(self._shown)

    def _canvas(self) -> object:
        return self.figure.bbox.bounds, self.axes

    def _what_the_frame_shows(self) -> object:
        axes = self.axes
        scales = axes.get_xlim(), axes.get_ylim(), axes.get_aspect()
        words = axes.get_xlabel(), axes.get_ylabel(), self._legend_labels
        return self._canvas(), scales, words, [line.get_color() for line in axes.lines]

    def _draw_frame(self) -> Iterator[None]:
        axes = self.axes
        _lay_out(axes, self.width(), self.height())
        yield
        style.choose_fonts(axes)
        slow: list[Artist] = [axes.xaxis, axes.yaxis, *filter(None, [axes.get_legend()])]
        for artist in slow:
            artist.set_animated(True)
        self.get_renderer().clear()
        self.figure.draw(self.get_renderer())
        for artist in slow:
            yield
            axes.draw_artist(artist)
        self._frame = self.copy_from_bbox(self.figure.bbox)
        yield

    def _clear(self) -> None:
        """The axes themselves are kept, since making their ticks anew is slow."""
        self._marks = []
        if self.figure.axes and self._look is not theme.look:
            del self.axes
        for artist in [*_drawn(self.axes), *filter(None, [self.axes.get_legend()])]:
            artist.remove()
        self.axes.relim()
        self.axes.autoscale()

    def _replace_marks(self) -> None:
        for artist in self._marks:
            artist.remove()
        self._marks = []
        content = set(_drawn(self.axes))
        self._draw_marks(self.axes)
        self._marks = [artist for artist in _drawn(self.axes) if artist not in content]
        for artist in self._marks:
            style.choose_fonts(artist)
            artist.set_animated(True)

    def _paint_marks(self, shown: _Shown) -> None:
        self._replace_marks()
        if self.axes.get_legend_handles_labels()[1] != self._legend_labels:
            self.refresh()
        self.restore_region(shown.pixels)
        for artist in self._marks:
            self.axes.draw_artist(artist)
        # A copy, so that a drawing under way is never seen.
        pixels = self.buffer_rgba()
        height, width, _ = pixels.shape
        self._image = QImage(pixels, width, height, QImage.Format.Format_RGBA8888).copy()
        self._image.setDevicePixelRatio(self.device_pixel_ratio)
        self.pictures_made += 1
        self.update()


def reset_views(page: QWidget) -> None:
    for plot in page.findChildren(Plot):
        plot.reset_view()


def _drawn(axes: Axes) -> list[Artist]:
    return cast(list[Artist], [*axes.lines, *axes.collections, *axes.patches, *axes.texts])


def _lay_out(axes: Axes, width: int, height: int) -> None:
    """Set the margins and the legend, as matplotlib's own layout would draw it all twice more."""
    bottom = 26 + _LINE * len(axes.get_xlabel().splitlines())
    top = 10 + (_LINE + 1) * _add_legend(axes, width)
    for _ in range(2):  # the ticks, and so the margin, depend on the height that the axes get
        left = _left_margin(axes)
        across, up = max(width - left - _RIGHT_MARGIN, 20), max(height - bottom - top, 20)
        axes.set_position((left / width, bottom / height, across / width, up / height))
        axes.apply_aspect()
    axes.set_ylabel(_shortened(axes.get_ylabel(), height - bottom + top))


def _add_legend(axes: Axes, width: int) -> int:
    """Put the legend above the axes, where it hides nothing, and return its number of rows."""
    handles = [each for each in axes.get_legend_handles_labels()[0] if each.get_gid() != NAMED]
    if not (labels := [str(each.get_label()) for each in handles]):
        return 0
    # A longer line tells one pattern of dashes from another.
    dashed = any(isinstance(each, Line2D) and each.is_dashed() for each in handles)
    symbol = _LEGEND_SYMBOL + (14 if dashed else 0)
    sizes = [symbol + _LEGEND_LETTER * len(text) for text in labels]
    # One that needs several rows takes the left margin too.
    wide = sum(sizes) > width - _left_margin(axes)
    anchor = blended_transform_factory(axes.figure.transFigure, axes.transAxes)
    for rows in range(1, len(labels) + 1):
        columns = math.ceil(len(labels) / rows)
        if sum(part.max() for part in np.array_split(sizes, columns)) <= width:
            break
    style.legend_above(
        axes,
        handles=handles,
        bbox_transform=anchor if wide else axes.transAxes,
        loc="lower left",
        bbox_to_anchor=(0, 1),
        ncols=columns,
        fontsize=8,
        handlelength=2.5 if dashed else 1.3,
    )
    return rows


def _shortened(label: str, room: float) -> str:
    most = max(int(room / _LABEL_LETTER), 2)
    lines = label.splitlines()
    return "\n".join(line if len(line) <= most else f"{line[: most - 1]}…" for line in lines)


def _left_margin(axes: Axes) -> float:
    ticks = axes.yaxis.get_major_formatter().format_ticks(list(axes.yaxis.get_majorticklocs()))
    digits = max(map(len, ticks), default=0)
    return 16 + _DIGIT * digits + _LINE * len(axes.get_ylabel().splitlines())
