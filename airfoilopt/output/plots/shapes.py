"""Plots along the chord: outlines, curvature, pressure, boundary layer and the cost of bumps."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from airfoilopt.analysis.accuracy import cost_of_bumps
from airfoilopt.arrays import Floats
from airfoilopt.geometry import measure
from airfoilopt.geometry.airfoil import Airfoil
from airfoilopt.geometry.grid import Surfaces
from airfoilopt.output.plots import style
from airfoilopt.problem.build_errors import CRESTS, tolerance_of
from airfoilopt.problem.evaluation import Evaluation
from airfoilopt.runs.highlights import KNEE, RECOMMENDED, roles
from airfoilopt.runs.results import Run
from airfoilopt.study.model import Study
from airfoilopt.text import plot_text
from solvers.batch import BoundaryLayer

_OWN_COLOURS = {RECOMMENDED: style.RECOMMENDED, KNEE: style.KNEE}
_BEST_COLOURS = (style.BLUE, style.PURPLE, style.ORANGE)
# In 1/chord. The nose's is a hundred times greater, and is left out of view.
_CURVATURE_VIEW = (-2.5, 4.0)
_STEP = 0.01  # of the chord
_ATTACHED = {"laminar": style.SKY, "turbulent": style.VERMILION}
_PAST_THE_NOSE = 0.1  # of the chord. The peak before it would flatten the rest of the friction
_BARS = 0.08  # of the chord, for all objectives together


class PlottedShape(NamedTuple):
    """A shape with the name, the colour and the dashes that it has in every picture."""

    name: str
    shape: Evaluation
    colour: str
    linestyle: str = "-"


def coloured_highlights(run: Run) -> list[PlottedShape]:
    """Return the designs that sum up the front, each named by its roles and its id."""
    others = iter(_BEST_COLOURS)
    return [
        PlottedShape(
            f"{', '.join(names)} ({design.id})", design, _OWN_COLOURS.get(names[0]) or next(others)
        )
        for design, names in roles(run).items()
    ]


def outline(airfoil: Airfoil) -> Floats:
    """Return (P, 2) points with the nose at (0, 0), as a design has it. A file's may be higher."""
    return airfoil.section.outlines()[0]


def frame_outlines(axes: Axes, heights: Floats, *, stretched: bool = False) -> None:
    """Show the whole chord and these heights: at true proportions, or filling the plot."""
    # In steps, so that the view stands still while shapes come and go.
    least, most = np.floor(heights.min() / _STEP) - 1, np.ceil(heights.max() / _STEP) + 1
    axes.set(xlim=(-0.02, 1.02), ylim=(_STEP * least, _STEP * most))
    axes.set(xlabel="x / chord", ylabel="z / chord", aspect="auto" if stretched else "equal")
    style.tidy(axes)


def draw_outlines(axes: Axes, run: Run, plotted: Sequence[PlottedShape]) -> None:
    """Draw the outlines over the starting shape, at true proportions."""
    axes.fill(*outline(run.start.airfoil).T, color=style.START, alpha=0.3, lw=0, label="start")
    for place, (name, shape, colour, dashes) in enumerate(plotted):
        x, z = outline(shape.airfoil).T
        axes.plot(x, z, color=colour, ls=dashes, lw=1.2, label=plot_text(name), zorder=99 - place)
    frame_outlines(axes, axes.dataLim.intervaly)
    style.legend_above(axes)


def draw_sides(axes: Axes, upper: Floats, lower: Floats, what: str, label: str, color: str) -> None:
    """Add `what` along both surfaces, each as (2, N): x and the value. The lower is dashed."""
    axes.plot(*upper, color=color, label=plot_text(label))
    axes.plot(*lower, color=color, linestyle="--", linewidth=1.1)
    axes.set(xlabel="x / chord (dashed: lower surface)", ylabel=what)
    style.tidy(axes)


def draw_curvature(axes: Axes, section: Surfaces, *, label: str, color: str) -> None:
    """Add one section's curvature in 1/chord, which shows a bump long before the outline does."""
    upper, lower = (np.vstack([section.x[1:-1], side]) for side in measure.convexity(section))
    draw_sides(axes, upper, lower, "Curvature × chord (< 0: hollow)", label, color)
    axes.set_ylim(_CURVATURE_VIEW)


def sides_of(pressure: Floats) -> tuple[Floats, Floats]:
    """Return x and Cp of both surfaces. They share no point if the rows leave out the nose."""
    x = pressure[:, 0]
    nose = np.flatnonzero(x == x.min())
    return pressure[: nose[0] + 1].T, pressure[nose[-1] :].T


def draw_pressure(axes: Axes, pressure: Floats, *, label: str, color: str) -> None:
    """Add the rows of (x, Cp) that `Solver.pressure` gives."""
    draw_sides(axes, *sides_of(pressure), "Pressure coefficient Cp", label, color)
    axes.yaxis.set_inverted(True)


def draw_asked_pressure(axes: Axes, pressure: Floats) -> None:
    """Add the rows of (x, Cp) that an inverse design was asked for, as dots."""
    axes.plot(*pressure.T, ".", color=style.GREEN, markersize=5, label="asked")


def pressure_figure(
    title: str, layers: Mapping[str, BoundaryLayer], asked: Floats | None = None
) -> Figure:
    """Draw the pressures of each named flow, above its outline."""
    figure = style.new_figure(9.0, 7.0)
    above, below = figure.subplots(2, height_ratios=[3, 1], sharex=True)
    for (name, layer), colour in zip(layers.items(), style.series(len(layers)), strict=True):
        draw_pressure(above, layer.pressure, label=name, color=colour)
        below.plot(*layer.outline.T, color=colour)
    if asked is not None:
        draw_asked_pressure(above, asked)
    above.yaxis.set_inverted(True)
    above.legend(frameon=False)
    below.set(xlabel="x / chord", ylabel="z / chord, stretched", xlim=(-0.02, 1.02))
    style.tidy(below)
    figure.suptitle(plot_text(title), fontsize="medium")
    return figure


def accuracy_figure(study: Study, shape: Evaluation) -> Figure | None:
    """Draw what a bump or a hollow as high as the tolerance costs, above and below the section."""
    if not (height := tolerance_of(study)):
        return None
    gains = cost_of_bumps(study, shape, height)
    if np.isnan(gains).all():
        return None
    figure = style.new_figure(9.5, 5.2)
    above, section, below = figure.subplots(3, sharex=True, height_ratios=(3, 2, 3))
    names = study.objective_names
    width, costs = _BARS / len(names), np.maximum(-np.fmin.reduce(gains), 0)
    most = 1.1 * max(np.nanmax(costs), 1e-4)
    for axes, side, own in zip((above, below), ("Upper", "Lower"), costs, strict=True):
        for place, (name, colour) in enumerate(zip(names, style.series(len(names)), strict=True)):
            x = CRESTS + (place + 0.5) * width - _BARS / 2
            axes.bar(x, own[:, place], width, color=colour, label=name)
        axes.yaxis.set_major_formatter(PercentFormatter(1))
        axes.set(ylabel=f"{side} surface:\nloss", ylim=(0, most) if axes is above else (most, 0))
        style.tidy(axes)
    section.fill(*shape.airfoil.points.T, facecolor="#E6E9EC", edgecolor="black", linewidth=1)
    section.set_axis_off()
    below.set(xlabel=f"x/c of a bump or hollow of {height:g} mm", xlim=(-0.01, 1.01))
    style.legend_above(above)
    return figure


def draw_boundary_layer(axes: Axes, layer: BoundaryLayer) -> None:
    """Colour the surfaces by their flow, under the displacement thickness at its true size."""
    axes.fill(*layer.outline.T, color=style.GREY, alpha=0.15, lw=0)
    if layer.displacement is not None:
        along = np.gradient(layer.outline, axis=0)
        outwards = along[:, ::-1] * [1, -1] / np.hypot(*along.T)[:, None]
        edge = layer.outline + outwards * layer.displacement[:, None]
        axes.plot(*edge.T, color=style.GREY, lw=0.8, label="displacement thickness")
    for upper, x in ((True, layer.point.transition_upper), (False, layer.point.transition_lower)):
        _draw_stretch(axes, layer, upper, (0, x), "laminar")
        _draw_stretch(axes, layer, upper, (x, 1), "turbulent")
        words = [f"transition {x:.0%}" if x < 1 else "laminar to the end"]
        for each in (each for each in layer.separations if each.upper == upper):
            name = "bubble" if each.is_bubble else "separated"
            _draw_stretch(axes, layer, upper, (each.begins, each.ends), name)
            words.append(f"{name} {each.begins:.0%} to {each.ends:.0%}")
        axes.annotate(
            ", ".join(words),
            (x, layer.outline[:, 1].max() if upper else layer.outline[:, 1].min()),
            (0, 8 if upper else -8),
            textcoords="offset points",
            ha=("left", "center", "right")[np.digitize(x, [0.2, 0.8])],
            va="bottom" if upper else "top",
            annotation_clip=False,
        )


def mark_transition(axes: Axes, layer: BoundaryLayer, *, label: str, color: str) -> None:
    """Point at the transition on both surfaces."""
    (upper,) = _surface(layer, True, np.array([layer.point.transition_upper]))
    (lower,) = _surface(layer, False, np.array([layer.point.transition_lower]))
    axes.plot(*upper, marker="v", ls="", ms=8, color=color, label=plot_text(label), zorder=4)
    axes.plot(*lower, marker="^", ls="", ms=8, color=color, zorder=4)


def draw_friction(axes: Axes, layer: BoundaryLayer, *, label: str, color: str) -> None:
    """Add the skin friction, if the solver tells it."""
    if layer.friction is None:
        return
    upper, lower = (np.array([layer.outline[x, 0], layer.friction[x]]) for x in layer.sides)
    draw_sides(axes, upper, lower, "Skin friction Cf (< 0: separated)", label, color)
    x, friction = np.vstack([line.get_xydata() for line in axes.lines]).T
    most = 1.1 * friction[x > _PAST_THE_NOSE].max()
    axes.plot([0, 1], [0, 0], color=style.GREY, linewidth=0.8)
    axes.set_ylim(min(1.1 * friction.min(), -0.1 * most), most)


def _surface(layer: BoundaryLayer, upper: bool, x: Floats) -> Floats:
    points = layer.outline[layer.sides[not upper]]
    x = np.clip(x, points[0, 0], points[-1, 0])
    return np.column_stack([x, np.interp(x, points[:, 0], points[:, 1])])


def _draw_stretch(
    axes: Axes, layer: BoundaryLayer, upper: bool, ends: tuple[float, float], name: str
) -> None:
    colour, width = (_ATTACHED[name], 2.2) if name in _ATTACHED else (style.PURPLE, 7)
    x = layer.outline[layer.sides[not upper], 0]
    line = _surface(layer, upper, np.r_[ends[0], x[(x > ends[0]) & (x < ends[1])], ends[1]])
    label = "" if name in axes.get_legend_handles_labels()[1] else name
    axes.plot(
        *line.T, color=colour, lw=width, label=label, zorder=3 - width / 10, solid_capstyle="butt"
    )
