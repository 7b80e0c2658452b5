"""This card shows what the search sets out to beat: the start, as NeuralFoil estimates it."""

from matplotlib.axes import Axes

from airfoilopt.analysis.preview import StudyPreview
from airfoilopt.output.plots import style
from airfoilopt.output.plots.polars import draw_speed_polar
from airfoilopt.text import plot_text
from gui import theme
from gui.widgets.basics import Card, Stretch, column, panel
from gui.widgets.plot import Plot

_NO_ESTIMATE = "There is no estimate yet."


class StartInFlight(Card):
    """It draws an aircraft's speed polar, or else the lift and the drag at each condition."""

    def __init__(self) -> None:
        self._preview = StudyPreview(None, {})
        self.plot = Plot("The start's estimate", self._draw, hint=_NO_ESTIMATE)
        holder = panel(column(self.plot))
        holder.setMinimumHeight(170)  # a plot has no size of its own
        super().__init__("The start, as NeuralFoil estimates it", Stretch(holder))

    def show_start(self, preview: StudyPreview) -> None:
        if preview is not self._preview:
            self._preview = preview
            self.plot.refresh()

    def _draw(self, axes: Axes) -> None:
        axes.yaxis.set_inverted(False)
        if not (start := self._preview.start or self._preview.stand_in) or start.failure:
            return
        name = start.evaluator.study.start_name or "starting shape"
        name += "" if self._preview.start else ", until the start is chosen"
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
