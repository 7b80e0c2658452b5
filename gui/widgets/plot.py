"""A matplotlib plot that never holds up the window for long.

It has two layers: the content, and marks over it, such as the selection, which change without the
content being drawn again. Drawing is split into steps, and the window's events go between them.
"""

import math
from collections.abc import Callable, Iterator
from typing import Any, ClassVar, cast

import matplotlib
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_qtagg import FigureCanvasQTAgg
from matplotlib.figure import Figure
from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtGui import QPainter, QPaintEvent, QShowEvent
from PySide6.QtWidgets import QSizePolicy

from airfoilopt.plots import style
from gui import theme
from gui.widgets.navigation import Navigation, View

Drawing = Callable[[Axes], None]

_PICTURE_DPI = 200
# In pixels, at the size of the plots' font.
_LINE = 15
_DIGIT = 7.6
_LEGEND_LETTER = 5.8
_LEGEND_SYMBOL = 34


class Plot(FigureCanvasQTAgg):
    """`content` and `marks` draw into the axes that they are given. Where the content draws
    nothing, the plot shows its `hint`.
    """

    save_asked = Signal(object)
    _drawing_now: ClassVar["Plot | None"] = None

    def __init__(
        self, title: str, content: Drawing, marks: Drawing = lambda _: None, hint: str = ""
    ) -> None:
        super().__init__(Figure())
        self.title, self.hint = title, hint
        self.view: View | None = None  # where the user has zoomed or panned to
        self._draw_content, self._draw_marks = content, marks
        self._look: theme.Look | None = None
        self._marks: list[Artist] = []
        self._legend_labels: list[str] = []
        self._background: Any = None
        self._empty = True
        self._outdated = True
        self._steps: Iterator[None] | None = None
        self._timer = QTimer(self, interval=1)
        self._timer.timeout.connect(self._step)
        self.axes = self.figure.add_subplot()
        self.navigation = Navigation(self)
        self.setAccessibleName(title)
        self.setMinimumSize(220, 130)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)

    @property
    def empty(self) -> bool:
        return self._empty

    @property
    def settled(self) -> bool:
        """Whether all that was asked for is on the screen."""
        return not self._timer.isActive()

    def refresh(self) -> None:
        self._outdated = True
        if self.isVisible():
            self._timer.start()

    def refresh_marks(self) -> None:
        if self._outdated or self._steps or not self.isVisible():
            self.refresh()
        elif not self._empty:
            with matplotlib.rc_context(theme.look.plot_settings):
                self._replace_marks()
                if self.axes.get_legend_handles_labels()[1] == self._legend_labels:
                    self._paint_marks()
                else:
                    self.refresh()

    def look_at(self, view: View | None) -> None:
        """None is the content's own framing."""
        self.view = view
        self.refresh()

    def picture(self, format: str) -> bytes:
        """The plot as it is framed now, always on white."""
        shown, theme.look = theme.look, theme.LIGHT
        try:
            with matplotlib.rc_context(theme.look.plot_settings):
                figure = style.new_figure(self.width() / 100, self.height() / 100)
                figure.set_dpi(_PICTURE_DPI)
                axes = figure.add_subplot()
                self._draw_content(axes)
                self._draw_marks(axes)
                axes.set(xlim=self.axes.get_xlim(), ylim=self.axes.get_ylim())
                _add_legend(axes, self.width() - self._left_margin())
                return style.picture(figure, format)
        finally:
            theme.look = shown

    def draw_idle(self) -> None:
        """Matplotlib calls this when the size changes."""
        self.refresh()

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        if self._outdated:
            self.refresh()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), theme.look.surface)
            if self._empty:
                painter.setPen(theme.look.muted)
                layout = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
                painter.drawText(self.rect().adjusted(20, 0, -20, 0), layout, self.hint)
        if not self._empty:
            super().paintEvent(event)

    def _step(self) -> None:
        """Plots take turns, or the steps of several would add up within one turn of the loop."""
        if Plot._drawing_now not in (None, self):
            return
        if self._steps is None:
            self._outdated, self._steps, Plot._drawing_now = False, self._redraw(), self
        finished = True
        try:
            with matplotlib.rc_context(theme.look.plot_settings):
                finished = next(self._steps, True) is True
        finally:
            if finished:
                self._steps = Plot._drawing_now = None
                if not (self._outdated and self.isVisible()):
                    self._timer.stop()

    def _redraw(self) -> Iterator[None]:
        self._clear()
        axes = self.axes
        self._draw_content(axes)
        content = _drawn(axes)
        if not content:
            self._empty = True
            self.update()
            return
        xlim, ylim = self.view or (axes.get_xlim(), axes.get_ylim())
        axes.set(xlim=xlim, ylim=ylim)
        self._replace_marks()
        self._legend_labels = axes.get_legend_handles_labels()[1]
        self._lay_out()
        yield
        content += filter(None, [axes.get_legend()])
        for artist in content:
            artist.set_animated(True)
        self.figure.draw(self.get_renderer())
        yield
        for artist in sorted(content, key=Artist.get_zorder):
            axes.draw_artist(artist)
        self._background = self.copy_from_bbox(self.figure.bbox)
        self._empty = False
        self._paint_marks()

    def _clear(self) -> None:
        """The axes themselves are kept, since making their ticks anew is slow."""
        self._marks = []
        if self._look is not theme.look:
            self._look = theme.look
            self.figure.clear()
            self.figure.set_facecolor(theme.look.surface)
            self.axes = self.figure.add_subplot()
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
            artist.set_animated(True)

    def _paint_marks(self) -> None:
        self.restore_region(self._background)
        for artist in self._marks:
            self.axes.draw_artist(artist)
        self.update()

    def _lay_out(self) -> None:
        """Margins in pixels. Matplotlib's own layout would draw everything twice more."""
        width, height = self.width(), self.height()
        left, right = self._left_margin(), 14
        bottom = 26 + _LINE * len(self.axes.get_xlabel().splitlines())
        top = 10 + (_LINE + 1) * _add_legend(self.axes, width - left)
        size = max(width - left - right, 20) / width, max(height - bottom - top, 20) / height
        self.axes.set_position((left / width, bottom / height, *size))

    def _left_margin(self) -> float:
        axis = self.axes.yaxis
        ticks = axis.get_major_formatter().format_ticks(list(axis.get_majorticklocs()))
        digits = max(map(len, ticks), default=0)
        return 16 + _DIGIT * digits + _LINE * len(self.axes.get_ylabel().splitlines())


def _drawn(axes: Axes) -> list[Artist]:
    return cast(list[Artist], [*axes.lines, *axes.collections, *axes.patches, *axes.texts])


def _add_legend(axes: Axes, width: float) -> int:
    """Above the axes, where it hides nothing. Gives its number of rows."""
    labels = axes.get_legend_handles_labels()[1]
    if not labels:
        return 0
    sizes = [_LEGEND_SYMBOL + _LEGEND_LETTER * len(text) for text in labels]
    for rows in range(1, len(labels) + 1):
        columns = math.ceil(len(labels) / rows)
        if sum(part.max() for part in np.array_split(sizes, columns)) <= width:
            break
    axes.legend(
        loc="lower left",
        bbox_to_anchor=(0, 1),
        ncols=columns,
        frameon=False,
        fontsize=8,
        borderaxespad=0.1,
        borderpad=0.2,
        markerscale=0.8,
        handlelength=1.3,
        handletextpad=0.4,
        columnspacing=1.1,
        labelspacing=0.3,
    )
    return rows
