"""The report's pictures, each as a data URL."""

import base64
from collections.abc import Sequence
from statistics import median_high
from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure

from airfoilopt.analysis.polar import Polar, describe_flow, whole_polar
from airfoilopt.analysis.polar_choice import flow_of, flows_of_study, tapes_in, with_tapes
from airfoilopt.output.plots import style
from airfoilopt.output.plots.polars import draw_drag_polar, draw_lift_curve, flight_plots
from airfoilopt.output.plots.shapes import (
    PlottedShape,
    draw_curvature,
    draw_outlines,
    draw_pressure,
)
from airfoilopt.output.plots.wing import draw_family, draw_span_loading, draw_views, section_colours
from airfoilopt.problem.evaluation import Evaluation
from airfoilopt.problem.evaluator import in_parallel
from airfoilopt.problem.wording import tape_words
from airfoilopt.runs.results import Run
from airfoilopt.study.conditions import BEST
from airfoilopt.study.model import Study
from airfoilopt.text import one_line
from solvers.batch import BoundaryLayer, OperatingPoints
from solvers.interface import Point, Solver, conditions_of

_DOTS_PER_INCH = 150
# A polar costs XFOIL some seconds.
_MOST_FLOWS, _MOST_POLARS = 3, 9
_SAME_REYNOLDS = 0.02  # a share; the drag then differs by under half of that
_CRUISING_LIFT = 0.7  # at which an aircraft's pressure is drawn


class PolarPicture(NamedTuple):
    title: str
    image: str
    remarks: list[str]


def shapes_picture(run: Run, plotted: Sequence[PlottedShape]) -> str:
    figure = style.new_figure(9.5, 5.2)
    outlines, curvature = figure.subplots(2, 1)
    draw_outlines(outlines, run, [each for each in plotted if each.shape not in run.starts])
    for name, shape, colour, _ in plotted:
        draw_curvature(curvature, shape.performance.smooth, label=name, color=colour)
    curvature.set_xlim(outlines.get_xlim())
    curvature.set_ylabel(curvature.get_ylabel().replace(" (", "\n("))
    return data_url(figure)


def wing_picture(run: Run, leader: PlottedShape) -> str:
    """Draw one design's planform, and its sections and its loading beside the start's."""
    wing = leader.shape.wing
    assert wing is not None
    figure = style.new_figure(10.5, 11)
    above, middle, below = figure.subfigures(3, squeeze=False, height_ratios=(18, 19, 18))[:, 0]
    draw_views(above, run.study.with_controls(wing), run.start.wing)
    draw_family(middle.subplots(), wing, run.start.wing)
    loading, curvature = below.subplots(1, 2)
    draw_span_loading(loading, run.start, label="start", color=style.START)
    if leader.shape is not run.start:
        draw_span_loading(loading, leader.shape, label=leader.name, color=leader.colour)
    for name, colour in section_colours(wing).items():
        section = leader.shape.performance.by_section[name].smooth
        draw_curvature(curvature, section, label=name, color=colour)
    for axes in (loading, curvature):
        if axes.lines:
            style.legend_above(axes)
    return data_url(figure)


def flight_picture(study: Study, plotted: Sequence[PlottedShape]) -> str | None:
    if not (plots := flight_plots(study)):
        return None
    figure = style.new_figure(10.5, 4.2)
    row = figure.subplots(1, len(plots), squeeze=False)[0]
    for axes, (title, draw) in zip(row, plots.items(), strict=True):
        axes.set_title(title, fontsize="medium")
        for name, shape, colour, linestyle in plotted:
            draw(axes, shape, label=name, color=colour, linestyle=linestyle)
    return data_url(_with_legend(figure))


def distinct_flows(study: Study) -> list[OperatingPoints]:
    flows: list[OperatingPoints] = []
    for flow in flows_of_study(study):
        flows += [] if any(_alike(flow, each) for each in flows) else [flow]
    return flows


def _alike(one: OperatingPoints, other: OperatingPoints) -> bool:
    close = abs(float(one.reynolds / other.reynolds) - 1) < _SAME_REYNOLDS
    return close and one._replace(reynolds=other.reynolds) == other


def polar_pictures(
    study: Study, plotted: Sequence[PlottedShape], solver: Solver
) -> list[PolarPicture]:
    """Draw the first few shapes in a few flows, spread from the first to the last."""
    flows = distinct_flows(study)
    places = np.unique(np.linspace(0, len(flows) - 1, _MOST_FLOWS).round().astype(int))
    drawn = plotted[: _MOST_POLARS // len(places)]
    return [_polar_picture(study, flows[place], drawn, solver) for place in places]


def _polar_picture(
    study: Study, flow: OperatingPoints, plotted: Sequence[PlottedShape], solver: Solver
) -> PolarPicture:
    conditions = [each for each in study.conditions if _alike(flow_of(study, each), flow)]
    # The pressure is that in the middle of the first condition.
    fixes, value = ("cl", _CRUISING_LIFT)
    if conditions:
        fixes, value = conditions[0].fixes, float(median_high(conditions[0].samples))

    def solve(shape: Evaluation) -> tuple[Polar, list[list[Point]], BoundaryLayer | None]:
        own = with_tapes(flow, study, shape.airfoil) if flow == flow_of(study) else flow
        outline = shape.airfoil.solver_outline()
        sweeps = [solver.sweep(outline[None], x.points(study.flap)).points(0) for x in conditions]
        middle = sweeps[0][len(sweeps[0]) // 2] if sweeps else None
        at = own._replace(flap=middle.flap if middle and middle.ok else own.flap).at_lift(value)
        at = at._replace(cl=value) if fixes == "cl" else at._replace(alpha=value)
        layer = solver.boundary_layer(outline, conditions_of(at)[0])
        return whole_polar(shape.airfoil, own, solver), sweeps, layer

    solved = dict(in_parallel(solver, solve, [each.shape for each in plotted]))
    figure, remarks = style.new_figure(10.5, 4.2), []
    drag, lift, pressure = figure.subplots(1, 3, width_ratios=(5, 4, 5))
    lift.sharey(drag)
    for row, (name, _, colour, linestyle) in enumerate(plotted):
        polar, sweeps, layer = solved[row]
        ends = [points[end] for points in sweeps for end in (0, -1)]
        for draw, axes in ((draw_drag_polar, drag), (draw_lift_curve, lift)):
            draw(axes, polar, label=name, color=colour, linestyle=linestyle, marks=ends)
        if layer:
            draw_pressure(pressure, layer.pressure, label=name, color=colour)
        if polar.flow != flow and (tapes := tapes_in(polar.flow)):
            remarks.append(f"The tape of {name} is {tape_words(tapes)}.")
        pairs = zip(conditions, sweeps, strict=True)
        if missing := [one_line(x.name) for x, points in pairs if not any(p.ok for p in points)]:
            remarks.append(f"No result for {name} in {', '.join(missing)}.")
    lift.set_ylabel("")
    place = f"At {'CL' if fixes == 'cl' else 'α'} {value:.3g}"
    place += ", with the best flap" if conditions and conditions[0].flap == BEST else ""
    pressure.set_title(place, fontsize="medium")
    flown = ["In flight"] if study.aircraft and flow == flow_of(study) else []
    names = ", ".join([*flown, *(one_line(each.name) for each in conditions)])
    names += ", with the flap at zero" if study.flap and not flow.flap else ""
    return PolarPicture(f"{names}: {describe_flow(flow)}", data_url(_with_legend(figure)), remarks)


def _with_legend(figure: Figure) -> Figure:
    handles, labels = figure.axes[0].get_legend_handles_labels()
    figure.legend(
        handles, labels, loc="outside upper center", ncols=6, frameon=False, fontsize="small"
    )
    return figure


def data_url(figure: Figure) -> str:
    figure.set_dpi(_DOTS_PER_INCH)
    return "data:image/png;base64," + base64.b64encode(style.picture(figure)).decode()
