"""`inspect` measures an airfoil; `edit` changes its sizes, or gives it the pressures of a table."""

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

import airfoilopt
from airfoilopt import files
from airfoilopt.cli.console import err, picked, print_json, say, warn
from airfoilopt.cli.options import (
    AirfoilName,
    AngleOption,
    Force,
    Hinge,
    Json,
    NumberOption,
    SolverName,
    picture_format,
)
from airfoilopt.errors import InputError
from airfoilopt.text import one_line

if TYPE_CHECKING:
    from airfoilopt.analysis.inverse import Held, Redesign
    from solvers.batch import BoundaryLayer

_MEASURES = ("thickness", "thickness_position", "camber", "camber_position", "trailing_edge_gap")
_TRIFLE = 0.002  # of the chord
_FAR = 0.05  # in Cp, as a root mean square
_PANEL = "With --pressure"
_Flow = partial(NumberOption, rich_help_panel=_PANEL)


def edit(
    airfoil: AirfoilName,
    out: Annotated[Path, Option(metavar="FILE", help="Such as thin.dat.", readable=False)],
    thickness: Annotated[float | None, NumberOption(help="Over the chord, as 8% or 0.08.")] = None,
    thickness_position: Annotated[float | None, NumberOption(help="Along the chord.")] = None,
    camber: Annotated[float | None, NumberOption(help="Over the chord.")] = None,
    camber_position: Annotated[float | None, NumberOption(help="Along the chord.")] = None,
    nose_radius: Annotated[float | None, NumberOption(help="Over the chord.")] = None,
    trailing_edge_gap: Annotated[float | None, NumberOption(help="Over the chord.")] = None,
    blend: Annotated[
        str | None, Option(metavar="AIRFOIL", help="First blend it with this one.")
    ] = None,
    share: Annotated[
        float | None, NumberOption(help="Of that one in the blend.", show_default="50%")
    ] = None,
    flap: Annotated[float | None, AngleOption(help="Deflect a flap, positive down.")] = None,
    hinge: Hinge = None,
    name: Annotated[
        str | None,
        Option(metavar="TEXT", help="The file's first line.", show_default="NAME edited"),
    ] = None,
    pressure: Annotated[
        Path | None,
        Option(metavar="FILE", help="Come nearest to these, as polar writes them.", readable=False),
    ] = None,
    reynolds: Annotated[float | None, _Flow("--re", help="Their Reynolds number.")] = None,
    alpha: Annotated[
        float | None, AngleOption(help="Their angle of attack.", rich_help_panel=_PANEL)
    ] = None,
    cl: Annotated[float | None, _Flow(help="Their lift, in place of --alpha.")] = None,
    mach: Annotated[float | None, _Flow(help="As for polar.")] = None,
    ncrit: Annotated[float | None, _Flow(help="As for polar.")] = None,
    transition_upper: Annotated[float | None, _Flow(help="As for polar.")] = None,
    transition_lower: Annotated[float | None, _Flow(help="As for polar.")] = None,
    hold_thickness: Annotated[
        bool, Option("--hold-thickness", help="Keep its own.", rich_help_panel=_PANEL)
    ] = False,
    limits: Annotated[
        str | None,
        Option(metavar="STUDY", help="Keep its limits on the shape.", rich_help_panel=_PANEL),
    ] = None,
    plot: Annotated[
        Path | None,
        Option(metavar="FILE", help="Draw what was asked and reached.", rich_help_panel=_PANEL),
    ] = None,
    solver: SolverName = None,
    force: Force = False,
) -> None:
    """Change an airfoil's thickness, camber, nose, trailing edge, flap or pressures, or blend."""
    from airfoilopt.geometry.editing import RANGES, Edit, edited, flapped

    if share is not None and blend is None:
        raise InputError("a share is for a blend: name the other airfoil with --blend")
    if hinge is not None and flap is None:
        raise InputError("a hinge is for a flap: give its angle too")
    flow = {"alpha": alpha, "cl": cl, "mach": mach, "ncrit": ncrit}
    flow |= {"transition_upper": transition_upper, "transition_lower": transition_lower}
    given = {key: value for key, value in flow.items() if value is not None}
    if not pressure and (given or reynolds or hold_thickness or limits or plot or solver):
        raise InputError("a flow, a solver, limits and a plot are for --pressure: give that too")
    if pressure and (reynolds is None or (alpha is None) == (cl is None)):
        raise InputError("--pressure needs their flow: give --re, and either --alpha or --cl")
    original = airfoilopt.read_airfoil(airfoil)
    changes = Edit(
        blend=None if blend is None else airfoilopt.read_airfoil(blend),
        share=0.5 if share is None else share,
        thickness=thickness,
        thickness_position=thickness_position,
        camber=camber,
        camber_position=camber_position,
        nose_radius=nose_radius,
        trailing_edge_gap=trailing_edge_gap,
        flap=flap or 0.0,
        hinge=hinge,
    )
    warn(*original.warnings, *(changes.blend.warnings if changes.blend else ()))
    if (growth := 1 / original.points[:, 0].max() - 1) > _TRIFLE:
        warn(
            f"the result is {growth:.1%} larger, so that it ends at x = 1. "
            "If a flap is deflected, edit the plain section and give --flap"
        )
    result, pictures = edited(original, changes, name), {}
    if pressure and reynolds is not None:
        from airfoilopt.analysis.inverse import Held, shape_judge, with_pressures
        from airfoilopt.analysis.pressures import read_pressures
        from airfoilopt.solver_choice import mach_warnings, solver_for

        condition = airfoilopt.Condition(reynolds=reynolds, flap=changes.flap, hinge=hinge, **given)
        kind = plot and picture_format("--plot", plot)
        if plot and plot.resolve() == out.resolve():
            raise InputError("--out and --plot name the same file")
        asked, notes = read_pressures(pressure)
        start = edited(original, changes._replace(flap=0.0), name)
        sizes = [x for x in (*RANGES, "trailing_edge_gap") if getattr(changes, x) is not None]
        study = None if limits is None else airfoilopt.load_study(limits)
        kept = {size: getattr(start, size) for size in sizes + ["thickness"] * hold_thickness}
        held = Held(kept, shape_judge(study, start) if study else None)
        inputs = (*start.files, pressure, *(study.files if study else ()))
        files.check_new(out, *filter(None, [plot]), overwrite=force, inputs=inputs)
        with solver_for(solver or "auto") as (used, notice), err.status("Solving"):
            warn(*notes, notice, *mach_warnings(used, [condition.mach]))
            found, layer = with_pressures(start, condition, asked, used, held)
        _tell_of(found, layer, used.label, held)
        result = flapped(found.airfoil, changes.flap, hinge) if hinge else found.airfoil
        result = replace(result, files=inputs)
        if plot and kind:
            from airfoilopt.output.plots.shapes import pressure_figure
            from airfoilopt.output.plots.style import picture

            reached = {f"reached ({used.label})": layer} if layer else {}
            pictures[plot] = picture(pressure_figure(result.name, reached, asked), kind)
    airfoilopt.export(result, out, overwrite=force, notify=warn)
    files.write_all(pictures, overwrite=force)
    say(*(f"Wrote {path}" for path in (out, *pictures)))


def _tell_of(found: "Redesign", layer: "BoundaryLayer | None", source: str, held: "Held") -> None:
    if judge := held.evaluator:
        unflown = judge.performance(judge.geometry_of(found.airfoil), {})
        warn(*(f"it breaks a limit: {x}" for x in judge.complaints(unflown, with_room=False)))
    if not layer:
        warn(f"the new shape has no result in that flow ({source}), so it is not confirmed")
        return
    point, miss = layer.point, found.miss(layer.pressure)
    say(
        f"{source}: Cp is {miss:.3f} from what was asked (root mean square), at alpha "
        f"{point.alpha:z.2f}, CL {point.cl:z.4f} and CD {point.cd:.5f}. "
        f"It is {found.airfoil.thickness:.2%} thick."
    )
    if miss > _FAR:
        warn("no shape near this one has those pressures: check their flow, and what is held")


def inspect(airfoil: AirfoilName, json: Json = False) -> None:
    """Read an airfoil, measure it, and say what had to be repaired or is wavy."""
    from airfoilopt.problem.waviness import waviness_warning

    read = airfoilopt.read_airfoil(airfoil)
    wavy = waviness_warning(read, "auto")
    warn(*(warnings := [*read.warnings, *filter(None, [wavy])]))
    if json:
        facts = {"name": read.name, "points": len(read.points)} | picked(read, *_MEASURES)
        print_json(facts | {"wavy": bool(wavy), "warnings": warnings})
        return
    camber = f"{read.camber:.2%} at {read.camber_position:.1%}" if read.camber else "none"
    say(one_line(read.name), style="bold")
    say(f"Points             {len(read.points)}")
    say(f"Thickness          {read.thickness:.2%} at {read.thickness_position:.1%} of the chord")
    say(f"Camber             {camber}")
    say(f"Trailing-edge gap  {read.trailing_edge_gap:.2%}")
