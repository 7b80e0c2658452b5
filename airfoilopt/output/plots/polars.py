"""Plots of a section's polars, and of those of the aircraft that flies with it.

Each adds one curve to the axes; call `axes.legend()` after the last. A line has a gap where a
point failed, and nothing is added where there is nothing to show.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from airfoilopt.analysis.polar import Polar
from airfoilopt.arrays import Floats
from airfoilopt.flight.glider import GRAVITY
from airfoilopt.output.plots import style
from airfoilopt.problem.evaluation import Evaluation
from airfoilopt.study.conditions import BEST
from airfoilopt.study.model import Study
from airfoilopt.text import plot_text
from solvers.interface import Point

# Times the least drag. Beyond it, the stall would squeeze the drag bucket into a line.
_WIDEST_DRAG = 4.0
_DEEPEST_SINK = 6.0  # times the least
_SPEED = "Airspeed (km/h)"
# In radii of a vertical bank at the slowest speed: banks from 65 down to 12 degrees.
_CIRCLES = np.geomspace(1.1, 5, 60)

_LABELS = {
    "alpha": "Angle of attack α (degrees)",
    "cl": "Lift coefficient CL",
    "cd": "Drag coefficient CD",
    "cm": "Moment coefficient Cm",
    "glide": "CL/CD",
    "transition_upper": "Transition (x/c); the lower surface is pale",
}


@dataclass(frozen=True)
class PolarPlot:
    """A plot of one field of a `Point`, or "glide", over another. `finish` adds what it lacks."""

    title: str
    across: str
    up: str
    finish: Callable[[Axes, Polar, str, str], None] | None = None

    def __call__(
        self,
        axes: Axes,
        polar: Polar,
        *,
        label: str | None = None,
        color: str = style.BLUE,
        linestyle: str = "-",
        marks: Sequence[Point] = (),
    ) -> None:
        """Add the polar, and ring the `marks`, such as the points that a design was made for."""
        x, y = self._places(polar.points)
        name = plot_text(polar.airfoil if label is None else label)
        (line,) = axes.plot(x, y, color=color, linestyle=linestyle, label=name)
        solved = np.pad(np.isfinite(x), 1)
        if (alone := solved[1:-1] & ~solved[:-2] & ~solved[2:]).any():
            line.set(marker=".", markevery=alone.tolist())  # no line would show them
        if ringed := [point for point in marks if point.ok]:
            x, y = self._places(ringed)
            axes.plot(x, y, "o", color=color, markersize=10, fillstyle="none", gid="marks")
        axes.set(xlabel=_LABELS[self.across], ylabel=_LABELS[self.up])
        style.tidy(axes)
        if self.finish:
            self.finish(axes, polar, color, linestyle)

    def _places(self, points: Sequence[Point]) -> list[list[float]]:
        return [
            [point.cl / point.cd if name == "glide" else getattr(point, name) for point in points]
            for name in (self.across, self.up)
        ]


def _show_the_bucket(axes: Axes, *_: object) -> None:
    axes.xaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    least, most = axes.dataLim.intervalx
    if 0 < least <= most:
        rings = [line for line in axes.lines if line.get_gid() == "marks"]
        ringed = [np.max(ring.get_xdata()) for ring in rings]
        axes.set_xlim(0, 1.05 * max([min(most, _WIDEST_DRAG * least), *ringed]))


def _add_lower_surface(axes: Axes, polar: Polar, color: str, linestyle: str) -> None:
    lower = polar.column("transition_lower")
    axes.plot(lower, polar.cl, color=color, linestyle=linestyle, alpha=0.4)
    axes.set_xlim(0, 1.02)


draw_drag_polar = PolarPlot("Drag polar", "cd", "cl", _show_the_bucket)
draw_lift_curve = PolarPlot("Lift curve", "alpha", "cl")
draw_glide = PolarPlot("CL/CD", "cl", "glide")
draw_moment = PolarPlot("Moment", "alpha", "cm")
draw_transition = PolarPlot("Transition", "transition_upper", "cl", _add_lower_surface)
POLAR_PLOTS = (draw_drag_polar, draw_lift_curve, draw_glide, draw_moment, draw_transition)


def polar_figure(title: str, polars: Mapping[str, Polar]) -> Figure:
    """Draw every plot of the named polars, with the drag polar as high as two of the others."""
    figure = style.new_figure(12.0, 6.6)
    grid = figure.add_gridspec(2, 3)
    places = (grid[:, 0], grid[0, 1], grid[0, 2], grid[1, 1], grid[1, 2])
    for draw, place in zip(POLAR_PLOTS, places, strict=True):
        axes = figure.add_subplot(place)
        for (name, polar), colour in zip(polars.items(), style.series(len(polars)), strict=True):
            draw(axes, polar, label=name, color=colour)
    if len(polars) > 1:
        named = figure.axes[0].get_legend_handles_labels()
        figure.legend(*named, loc="outside lower center", ncols=4, frameon=False)
    points = [point for each in polars.values() for point in each.points]
    failed = sum(not point.ok for point in points)
    note = f"; {failed} of {len(points)} points failed" if failed else ""
    figure.suptitle(plot_text(title + note), fontsize="medium", wrap=True)
    return figure


@dataclass(frozen=True)
class FlightPlot:
    """A plot that adds the lines of one aircraft in one colour, and labels the first."""

    lines: Callable[[Axes, Evaluation], list[Line2D]]

    def __call__(
        self,
        axes: Axes,
        evaluation: Evaluation,
        *,
        label: str | None = None,
        color: str = style.BLUE,
        linestyle: str = "-",
    ) -> None:
        for line in (lines := self.lines(axes, evaluation)):
            line.set(color=color, linestyle=linestyle)
        if lines:
            lines[0].set_label(plot_text(evaluation.airfoil.name if label is None else label))
            style.tidy(axes)


def _speed_polars(axes: Axes, evaluation: Evaluation, named_at: float) -> list[Line2D]:
    """Draw a line for each mass, and name it where it sinks `named_at` times its least."""
    if not evaluation.speed_polar:
        return []
    axes.autoscale(axis="x")  # a model that was drawn before has narrowed the view
    masses, lines, first = evaluation.evaluator.study.masses, [], not axes.lines
    for mass in (None, *masses):
        flown = [(each["speed"], each["sink"]) for each in evaluation.speed_polar_at(mass)]
        speed, sink = np.reshape(flown, (-1, 2)).T
        lines.append(_sink_line(axes, _SPEED, speed, sink))
        if mass:
            lines[-1].set_linewidth(0.8)
        if masses and first and np.isfinite(sink).any():
            place = np.nanargmin(np.abs(sink - named_at * np.nanmin(sink)))
            name = f"  {mass or evaluation.evaluator.study.glider.mass:g} kg  "
            side = "left" if mass else "right"
            axes.text(speed[place], sink[place], name, ha=side, size="small", clip_on=True)
    return lines


@FlightPlot
def draw_whole_speed_polar(axes: Axes, evaluation: Evaluation) -> list[Line2D]:
    """Plot the sink in m/s over the airspeed in km/h, with a thinner line for each other mass."""
    return _speed_polars(axes, evaluation, named_at=10)


@FlightPlot
def draw_speed_polar(axes: Axes, evaluation: Evaluation) -> list[Line2D]:
    """Plot it as far as a pilot glides, or an objective asks: a model's ends in a dive."""
    lines = _speed_polars(axes, evaluation, named_at=2.5)
    if lines and evaluation.evaluator.study.glider.is_model:
        speed, sink = np.vstack([line.get_xydata() for line in axes.lines]).T
        speed, sink = speed[np.isfinite(sink)], sink[np.isfinite(sink)]
        asked = [x for each in evaluation.evaluator.metrics for x in each.options.speed or ()]
        shown = (sink <= _DEEPEST_SINK * sink.min()) | (speed <= max(asked, default=0))
        axes.set_xlim(0.9 * speed.min(), 1.03 * max([speed[shown].max(), *asked]))
        axes.set_ylim(1.15 * sink[shown].max(), 0)
    return lines


@FlightPlot
def draw_circling_polar(axes: Axes, evaluation: Evaluation) -> list[Line2D]:
    """Plot the least sink in m/s over the circle's radius in m."""
    if not evaluation.speed_polar:
        return []
    polar = evaluation.performance.speed_polar
    radii = np.nanmin(polar.speed) ** 2 / GRAVITY * _CIRCLES
    sinks = np.array([polar.circling_sink(radius)[0] for radius in radii])
    return [_sink_line(axes, "Radius of the circle (m)", radii, sinks)]


@FlightPlot
def draw_flap_schedule(axes: Axes, evaluation: Evaluation) -> list[Line2D]:
    """Plot the flap's angle in degrees over the airspeed; without an aircraft, over the lift."""
    if not evaluation.evaluator.study.flap:
        return []
    if flown := evaluation.speed_polar:
        across, pairs = _SPEED, [(each["speed"], each["flap"]) for each in flown]
    else:
        sweeps = ([(p.cl, p.flap) for p in points] for points in evaluation.sweeps.values())
        # A line joins only the lifts of one range.
        pairs = [pair for sweep in sweeps for pair in (*sweep, (np.nan, np.nan))]
        across = "Lift coefficient CL"
    axes.set(xlabel=across, ylabel="Flap (degrees, positive down)")
    steps = "steps-mid" if flown else "default"
    return axes.plot(*np.reshape(pairs, (-1, 2)).T, marker="o", markersize=3, drawstyle=steps)


def _sink_line(axes: Axes, across: str, x: Floats, sink: Floats) -> Line2D:
    """Plot the sink downwards, as pilots draw it."""
    (line,) = axes.plot(x, sink)
    axes.set(xlabel=across, ylabel="Sink (m/s)", ylim=(1.05 * axes.dataLim.y1, 0))
    return line


def flight_plots(study: Study) -> dict[str, FlightPlot]:
    """Choose a study's plots by their titles. A model circles only if it asks for a thermal."""
    plots = {}
    if study.aircraft:
        plots["Speed polar"] = draw_speed_polar
        if study.glider.is_model:
            plots["The whole speed polar"] = draw_whole_speed_polar
        asked = [each.metric for each in study.objectives] + [each.metric for each in study.limits]
        if not study.glider.is_model or any(each.quantity.full_size for each in asked):
            plots["Circling polar"] = draw_circling_polar
    if study.flap and (study.aircraft or any(each.flap == BEST for each in study.conditions)):
        plots["Flap schedule"] = draw_flap_schedule
    return plots
