"""The command `wing` analyses existing wings."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from airfoilopt import files
from airfoilopt.cli.console import command_line, counting, err, say
from airfoilopt.cli.options import (
    Force,
    Json,
    Mass,
    NumberOption,
    Plane,
    SolverName,
    Surface,
    Unit,
    WholeOption,
    picture_format,
)


def wing(
    sources: Annotated[
        list[str],
        Argument(
            metavar="FILE|STUDY|DIR...",
            help="A .avl, .pc2, .xfl, .xml or .xwimp file, a study with a \\[wing], or its run.",
        ),
    ],
    settings: Annotated[
        list[str] | None,
        Option(
            "--set",
            metavar="KEY=VALUE,...",
            help="Change any key of the study. Several values are compared: wing.span=3.2,3.5.",
        ),
    ] = None,
    design: Annotated[
        str | None,
        Option(metavar="recommended|knee|start|ID", help="Of a run.", show_default="recommended"),
    ] = None,
    unit: Unit = None,
    surface: Surface = None,
    plane: Plane = None,
    mass: Mass = None,
    speed: Annotated[
        float | None,
        NumberOption(unit="km/h", help="Of the span loading.", show_default="the stall"),
    ] = None,
    modes: Annotated[
        int | None, WholeOption(help="Fly the flap in so many flight modes, and give their cost.")
    ] = None,
    solver: SolverName = None,
    out: Annotated[
        Path | None, Option(metavar="PICTURE", help="Save a picture: .png, .svg or .pdf.")
    ] = None,
    force: Force = False,
    json: Json = False,
) -> None:
    """Planform, stall, speed polar and flap schedule of a wing, or of several side by side."""
    from airfoilopt.analysis import what_if
    from airfoilopt.analysis.wing import span_loading
    from airfoilopt.cli.wing_summary import print_wings
    from airfoilopt.study.changes import settings_of

    if out:
        picture_format("--out", out)
        files.check_new(out, overwrite=force)
    reading = {"unit": unit, "surface": surface, "plane": plane}
    what_if.check_options(sources, design, reading)
    what_if.check_count(len(sources))
    texts = what_if.with_mass(settings_of(settings or ()), None if mass is None else repr(mass))
    opened = [what_if.open_wing(x, what_if.first_mass(texts), design, **reading) for x in sources]
    if len({each.name for each in opened}) < len(set(sources)):
        opened = [replace(each, name=x) for each, x in zip(opened, sources, strict=True)]
    waiting, wings = what_if.variants(opened, texts), list[what_if.WingAnalysis]()
    with counting("Solving") as tell:
        for each, own in zip(waiting, what_if.solver_names(waiting), strict=True):
            tell("Solving", len(wings), len(waiting))
            wings.append(what_if.flown(each, solver or own, modes, with_cost=len(waiting) == 1))
    loadings = [
        span_loading(x.flown, speed) if x.flown and speed is not None else None for x in wings
    ]
    print_wings(wings, loadings, json)
    if (file := next(filter(what_if.is_a_file, sources), None)) and wings[0].flown and not json:
        options = {"from": file, "mass": mass and f"{mass:g}"} | reading
        given = (word for key, value in options.items() if value for word in (f"--{key}", value))
        say(
            "The aircraft around a file's wing is a usual one. To state your own, or to design the "
            f"sections: {command_line('new', f'{Path(file).stem}.toml', *given)}"
        )
    if out:
        from airfoilopt.output.plots.style import picture
        from airfoilopt.output.plots.wing import comparison_figure, wing_figure

        figure = comparison_figure(wings) if wings[1:] else wing_figure(wings[0], *loadings)
        inputs = [path for each in wings for path in each.files]
        content = picture(figure, picture_format("--out", out))
        files.write_new(out, content, overwrite=force, inputs=inputs)
        err.print(f"Wrote {out}")
