"""Plots of a wing: its planform, sections and span loading; and of several, each in its colour."""

from collections.abc import Callable, Iterator, Sequence
from itertools import cycle, product
from typing import Any

import numpy as np
from matplotlib import rcParams
from matplotlib.axes import Axes
from matplotlib.figure import Figure, FigureBase

from airfoilopt.analysis.what_if import WingAnalysis
from airfoilopt.analysis.wing import SpanLoading, stall_of
from airfoilopt.arrays import Floats
from airfoilopt.flight.division import OUTER_QUARTER
from airfoilopt.flight.glider import KMH
from airfoilopt.geometry.wing import Wing
from airfoilopt.output.plots import style
from airfoilopt.output.plots.polars import draw_speed_polar, flight_plots
from airfoilopt.output.plots.shapes import outline
from airfoilopt.output.wing_comparison import labels_of, varied_keys
from airfoilopt.problem.evaluation import Evaluation
from airfoilopt.quantities.table import QUANTITIES
from airfoilopt.solver_choice import SOLVER_TITLES
from airfoilopt.study.changes import number_at
from airfoilopt.text import plot_text

_ALONG_THE_SPAN, _ALONG_THE_PANELS = "From the middle (m)", "Along the wing (m)"
_ROOM = 0.02  # of the half span, round a drawing
_FAMILY_GAP = 0.03  # of the chord, between two sections
_NAME_WIDTH = 0.12  # of the half span: a name closer to the last goes on another line
_Wings = Sequence[WingAnalysis]
_TRENDS = ("best_glide", "least_sink", "root_bending")
_POOR_GLIDE = 0.35  # of the best: the plot ends there, as a model's polar ends in a dive


def section_colours(wing: Wing) -> dict[str, str]:
    """Return each section's colour by its name, from the root outwards."""
    return dict(zip(wing.section_names, cycle(style.SERIES)))


def draw_planform(axes: Axes, wing: Wing) -> None:
    """Draw the right half from above, at true proportions, with its sections and its controls."""
    (y, x), tip = wing.outline.T, wing.span / 2
    axes.fill(y, x, facecolor=(style.GREY, 0.15), edgecolor=style.GREY)
    colours, last, line = section_colours(wing), None, 0
    for each in wing.stations:
        colour, width = (colours[each.airfoil], 1.8) if each.airfoil else (style.GREY, 0.4)
        axes.plot([each.y] * 2, [each.offset, each.offset + each.chord], color=colour, lw=width)
        if each.airfoil and (not last or each.airfoil != last.airfoil):
            line = (line + 1) % 3 if last and each.y - last.y < _NAME_WIDTH * tip else 0
            axes.annotate(
                plot_text(each.airfoil),
                (each.y, x.min()),
                (0, 3 + 10 * line),
                textcoords="offset points",
                ha=("left", "center", "right")[np.digitize(each.y / tip, [0.05, 0.9])],
                color=colour,
                fontsize="small",
            )
            last = each
    _draw_controls(axes, wing)
    room = _ROOM * tip
    axes.set(xlabel=_ALONG_THE_SPAN, ylabel="Aft (m)", aspect="equal", xlim=(-room, tip + room))
    axes.set_ylim(x.max() + 2 * room, x.min() - 3 * room)
    style.tidy(axes)


def draw_outline(axes: Axes, wing: Wing, **look: Any) -> None:
    """Add the edges of the right half as one line, and widen the view for them."""
    y, x = wing.outline.T
    axes.plot(y, x, **look)
    if not axes.get_autoscaley_on():
        room, (aft, ahead) = _ROOM * y.max(), axes.get_ylim()
        axes.set_ylim(max(aft, x.max() + room), min(ahead, x.min() - room))


def draw_start_outline(axes: Axes, wing: Wing, start: Wing | None) -> None:
    """Add the start's edges to a design's planform, if its chords were searched."""
    if start and not np.array_equal(start.column("chord"), wing.column("chord")):
        draw_outline(axes, start, color=style.VERMILION, linestyle="--", lw=0.8)
        look: dict[str, Any] = {"color": style.VERMILION, "size": "x-small", "ha": "right"}
        axes.text(1, 0.02, "dashed: the start", transform=axes.transAxes, **look)


def _draw_controls(axes: Axes, wing: Wing) -> None:
    """Outline each control and name it. What moves on the schedule is shaded."""
    stations, half, ink = wing.split_stations, wing.span / 2, rcParams["text.color"]
    names: dict[tuple[float, float], list[str]] = {}
    for name, ends in wing.hinged_parts.items():
        names.setdefault(ends, []).append(name)
        own = [each for each in stations if name in wing.controls_at(each.y)]
        rear = [(each.y, each.offset + each.chord) for each in own]
        line = [(x.y, x.offset + (x.hinge or wing.hinge_at(x.y) or 1) * x.chord) for x in own]
        shade = "none" if name == "aileron" else (style.BLUE, 0.25)
        axes.fill(*np.transpose(line + rear[::-1]), facecolor=shade, edgecolor=ink, lw=0.6)
    for ends, alike in names.items():
        y = half * sum(ends) / 2
        place = y, float(wing.along("offset", y) + wing.along("chord", y))
        text = " and ".join(alike)
        axes.annotate(
            text, place, (0, -2), textcoords="offset points", ha="center", va="top", size="x-small"
        )


def draw_front(axes: Axes, wing: Wing) -> None:
    """Draw the right half from the front, at true proportions, with a dot at each section."""
    y, z, colours = wing.column("y"), wing.heights, section_colours(wing)
    axes.plot(y, z, color=style.GREY, lw=2, solid_capstyle="round")
    for each, height in zip(wing.stations, z, strict=True):
        if each.airfoil:
            axes.plot(each.y, height, "o", color=colours[each.airfoil], markersize=4)
    room = _ROOM * y[-1]
    axes.set(xlabel=_ALONG_THE_SPAN, ylabel="Up (m)", aspect="equal", xlim=(-room, y[-1] + room))
    axes.set_ylim(z.min() - room, z.max() + room)
    axes.locator_params(axis="y", nbins="auto", min_n_ticks=1)
    style.tidy(axes)


def draw_views(figure: FigureBase, wing: Wing, start: Wing | None = None) -> None:
    """Draw the wing from above and, under that and at the same scale, from the front."""
    room = _ROOM * wing.span / 2
    heights = float(np.ptp(wing.outline[:, 1])) + 5 * room, float(np.ptp(wing.heights)) + 2 * room
    above, ahead = figure.subplots(2, height_ratios=heights, sharex=True)
    draw_planform(above, wing)
    draw_start_outline(above, wing, start)
    draw_front(ahead, wing)
    above.set_xlabel("")


def draw_family(axes: Axes, wing: Wing, start: Wing | None = None) -> None:
    """Draw the sections from the root down to the tip, each over that of the start in grey."""
    top, colours, ticks = 0.0, section_colours(wing), {}
    for name, airfoil in wing.airfoils.items():
        before = start.airfoils.get(name) if start else None
        heights = np.concatenate([outline(each)[:, 1] for each in (airfoil, before) if each])
        ticks[name] = level = top - heights.max()
        if before:
            axes.fill(*np.add(outline(before), [0, level]).T, color=style.START, alpha=0.3, lw=0)
        axes.plot(*np.add(outline(airfoil), [0, level]).T, color=colours.get(name), lw=1.2)
        top = level + heights.min() - _FAMILY_GAP
    names = [f"{plot_text(name)}\n{wing.airfoils[name].thickness:.1%} thick" for name in ticks]
    axes.set_yticks([*ticks.values()], names, fontsize="small")
    axes.set(xlabel="x / chord" + " (grey: the start)" * bool(start), xlim=(-0.02, 1.02))
    axes.set_aspect("equal")
    style.tidy(axes)


def draw_span_loading(
    axes: Axes,
    evaluation: Evaluation,
    loading: SpanLoading | None = None,
    *,
    label: str | None = None,
    color: str = style.BLUE,
) -> None:
    """Add one wing's local lift along its panels, so that a winglet is seen too.

    Without a loading it is the stall's, with each strip's greatest lift and a ring where it begins.
    """
    if not ((stall := stall_of(evaluation)) and (wing := evaluation.wing)):
        return
    tip, shown = wing.lengths[-1], loading or stall.loading
    if not axes.lines:
        axes.axvspan(OUTER_QUARTER * tip, tip, color=style.GREY, alpha=0.1, lw=0)
    name, way = evaluation.airfoil.name if label is None else label, wing.length_to(shown.y)
    axes.plot(np.r_[0, way], np.r_[shown.lifts[0], shown.lifts], color=color, label=plot_text(name))
    if loading:
        title = f"Local lift coefficient at {loading.speed:g} km/h"
        least = min(0, *(np.min(line.get_ydata()) for line in axes.lines))
        axes.set(xlabel=_ALONG_THE_PANELS, ylabel=title)
    else:
        axes.plot(np.r_[0, way], np.r_[shown.peaks[0], shown.peaks], color=color, linestyle=":")
        first = shown.y == stall.place
        axes.plot(way[first], shown.peaks[first], "o", color=color, ms=12, fillstyle="none")
        least, key = 0.4 * stall.cl, "Dotted: greatest lift. Ring: the stall begins"
        axes.set(xlabel=f"{_ALONG_THE_PANELS}\n{key}", ylabel="Local lift coefficient at the stall")
    axes.set(xlim=(0, tip), ylim=(least, 1.08 * axes.dataLim.y1))
    style.tidy(axes)


def wing_figure(analysis: WingAnalysis, loading: SpanLoading | None = None) -> Figure:
    """Draw all that is known of an existing wing, with that span loading or else the stall's."""
    wing, flown, title = analysis.wing, analysis.flown, plot_text(analysis.wing.name)
    heights = [3.8] + [3.4] * bool(wing.airfoils) + [3.2] * bool(flown)
    figure = style.new_figure(11, sum(heights))
    rows = figure.subfigures(len(heights), squeeze=False, height_ratios=heights)[:, 0]
    draw_views(rows[0], wing)
    if wing.airfoils:
        draw_family(rows[1].add_subplot(1, 1 + bool(flown), 1), wing)
    if flown and analysis.solver:
        study = flown.evaluator.study
        title += f" at {study.glider.mass:g} kg, by {SOLVER_TITLES[analysis.solver]}"
        draw_span_loading(rows[1].add_subplot(1, 2, 2), flown, loading)
        plots = flight_plots(study)
        for place, (name, draw) in enumerate(plots.items(), 1):
            draw(axes := rows[2].add_subplot(1, len(plots), place), flown)
            axes.set_title(name, fontsize="medium")
    figure.suptitle(title)
    return figure


def _with_looks(wings: _Wings) -> Iterator[tuple[WingAnalysis, dict[str, str]]]:
    looks = cycle(product(("-", "--"), style.SERIES))
    for wing, label, (dashes, colour) in zip(wings, labels_of(wings), looks, strict=False):
        yield wing, {"label": label, "color": colour, "linestyle": dashes}


def draw_planforms(axes: Axes, wings: _Wings) -> None:
    for each, look in _with_looks(wings):
        draw_outline(axes, each.wing, **look | {"label": plot_text(look["label"])})
    axes.set(xlabel=_ALONG_THE_SPAN, ylabel="Aft (m)", aspect="equal")
    axes.yaxis.set_inverted(True)
    style.tidy(axes)


def draw_speed_polars(axes: Axes, wings: _Wings) -> None:
    for each, look in _with_looks(wings):
        if each.flown:
            draw_speed_polar(axes, each.flown, **look | {"label": ""})


def draw_glides(axes: Axes, wings: _Wings) -> None:
    ends = []
    for each, look in _with_looks(wings):
        if polar := each.speed_polar:
            speed, sink = np.transpose([(x["speed"], x["sink"]) for x in polar])
            glide = speed / KMH / sink
            axes.plot(speed, glide, color=look["color"], linestyle=look["linestyle"])
            ends.append(speed[glide >= _POOR_GLIDE * glide.max()].max())
    if ends:
        axes.set(xlabel="Airspeed (km/h)", ylabel="Glide ratio", ylim=(0, 1.08 * axes.dataLim.y1))
        axes.set_xlim(0.9 * axes.dataLim.x0, max(ends))
        style.tidy(axes)


def draw_reserves(axes: Axes, wings: _Wings) -> None:
    """Plot the lift that each strip has in hand at the stall, which begins where there is none."""
    for each, look in _with_looks(wings):
        if stall := each.stall:
            way = each.wing.length_to(stall.loading.y) / each.wing.lengths[-1]
            in_hand = stall.loading.peaks - stall.loading.lifts
            axes.plot(100 * way, in_hand, color=look["color"], linestyle=look["linestyle"])
    if axes.lines:
        axes.set(xlabel="Along the half wing (%)", ylabel="CL in hand at the stall")
        axes.set(xlim=(0, 100), ylim=(-0.03, 0.4))
        style.tidy(axes)


def _trend_of(wings: _Wings) -> tuple[str, Floats] | None:
    """Return the key and its values, if they are one wing that was flown with several numbers."""
    keys, alike = varied_keys(wings), len({each.name for each in wings}) == 1
    if not (alike and len(keys) == 1 and all(each.flown for each in wings)):
        return None
    values = np.array([x.study and number_at(x.study, keys[0]) for x in wings], dtype=float)
    return (keys[0], values) if np.isfinite(values).all() else None


def draw_trend(axes: Axes, wings: _Wings) -> None:
    """Plot how far the main figures differ from the first wing's, over the value that was set."""
    if not (trend := _trend_of(wings)):
        return
    key, x = trend
    figures = {QUANTITIES[name].title: [w.figures[name] for w in wings] for name in _TRENDS}
    figures["Stall speed"] = [each.stall.speed if each.stall else np.nan for each in wings]
    # The colours stand for the wings, so the figures differ in their marks.
    colours = [look["color"] for _, look in _with_looks(wings)]
    for (title, own), marker in zip(figures.items(), "osv^", strict=True):
        change = 100 * (np.divide(own, own[0]) - 1)
        axes.plot(np.sort(x), change[x.argsort()], f"-{marker}", c=style.GREY, lw=1, label=title)
        axes.scatter(x, change, c=colours, marker=marker, zorder=3)
    axes.set(xlabel=plot_text(key), ylabel="Change (%)")
    style.tidy(axes)


FLIGHT_PLOTS: dict[str, Callable[[Axes, _Wings], None]] = {
    "Speed polar": draw_speed_polars,
    "Glide ratio": draw_glides,
    "Where the stall begins": draw_reserves,
    "Trend": draw_trend,
}


def comparison_figure(wings: _Wings) -> Figure:
    """Draw the planforms, and under them the flight of those that were flown."""
    plots = (
        [*FLIGHT_PLOTS.items()][: 3 + bool(_trend_of(wings))] if any(x.flown for x in wings) else []
    )
    rows = 1 + (len(plots) + 1) // 2
    figure = style.new_figure(11, 3.3 * rows)
    grid = figure.add_gridspec(rows, 2)
    draw_planforms(above := figure.add_subplot(grid[0, :]), wings)
    style.legend_above(above, ncols=4)
    for place, (title, draw) in enumerate(plots, 2):
        alone = place == len(plots) + 1 and not place % 2
        draw(axes := figure.add_subplot(grid[-1, :] if alone else grid[place]), wings)
        axes.set_title(title, fontsize="medium")
        if draw is draw_trend:
            axes.legend(fontsize="small", frameon=False)
    return figure
