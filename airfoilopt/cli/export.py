"""The command `export` writes the files of a design, an airfoil or a wing."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from airfoilopt.cli import console
from airfoilopt.cli.console import counting, err, warn
from airfoilopt.cli.options import (
    AngleOption,
    Force,
    Hinge,
    LengthOption,
    NumberOption,
    SolverName,
    Unit,
    WholeOption,
)


def export(
    source: Annotated[
        str,
        Argument(
            metavar="DIR|AIRFOIL|WING",
            help="A run folder, an airfoil's file or name, or a wing's .avl, .pc2 or .xml file.",
        ),
    ],
    out: Annotated[
        Path, Option(metavar="PATH", help="The file; for several, a folder.", readable=False)
    ],
    design: Annotated[
        str | None,
        Option(
            metavar="NAME|ID",
            help="knee, recommended, start, all, or an id from front.csv.",
            show_default="knee; of a wing, recommended",
        ),
    ] = None,
    format: Annotated[
        str | None,
        Option(
            metavar="NAME",
            help="selig, lednicer, csv, xyz, dxf or svg.",
            show_default="as PATH ends",
        ),
    ] = None,
    chord: Annotated[
        list[float] | None,
        LengthOption(help="In millimetres, or as 1.2m or 9in. Repeat it for several."),
    ] = None,
    points: Annotated[
        int | None, WholeOption(metavar="N", help="Points in all.", show_default="as solved")
    ] = None,
    spline: Annotated[
        bool, Option("--spline", help="In a DXF, a smooth curve in place of straight lines.")
    ] = False,
    trailing_edge: Annotated[
        float | None, LengthOption(help="Its thickness. Needs --chord.")
    ] = None,
    flap: Annotated[
        list[float] | None,
        AngleOption(help="Deflect the flap, positive down. Repeat it for several."),
    ] = None,
    hinge: Hinge = None,
    skin: Annotated[float | None, LengthOption(help="Ribs are smaller by it all round.")] = None,
    kerf: Annotated[float | None, LengthOption(help="What the wire or beam takes away.")] = None,
    spar: Annotated[
        list[str] | None,
        Option(metavar="X:SIZE", help="A tube, as 30%:8, or a slot, as 30%:6x3:top. Repeat it."),
    ] = None,
    twist: Annotated[
        float | None, AngleOption(help="Of a section's rib to its datum line, nose up.")
    ] = None,
    marks: Annotated[
        bool, Option("--marks", help="Give a section's drawing its datum line, hinge and label.")
    ] = False,
    rib_at: Annotated[
        list[float] | None,
        LengthOption(help="From the wing's centre. Repeat it.", show_default="at its stations"),
    ] = None,
    rib_spacing: Annotated[float | None, LengthOption(help="Between a wing's ribs.")] = None,
    sheet_width: Annotated[
        float | None, LengthOption(help="Of the sheet of ribs.", show_default="600")
    ] = None,
    unit: Unit = None,
    polars: Annotated[
        bool | None,
        Option(
            "--polars/--no-polars",
            help="Add polars for XFLR5 and flow5, at each Re and flap angle.",
            show_default="for a wing",
        ),
    ] = None,
    reynolds: Annotated[
        list[float] | None,
        NumberOption(
            "--re", metavar="RE", help="Of a polar. Repeat it.", show_default="to suit the study"
        ),
    ] = None,
    ncrit: Annotated[
        float | None, NumberOption(metavar="N", help="Of the polars.", show_default="the study's")
    ] = None,
    solver: SolverName = None,
    force: Force = False,
) -> None:
    """Write a section's coordinates, rib or polars, or all that it takes to build a wing."""
    from airfoilopt.output import exporting

    notes: list[str] = []
    with counting("Exporting") as count:

        def show(done: int, total: int) -> None:
            if not done and not err.is_interactive:
                err.print(f"Solving {total} polars")
            count(done, total, "Solving polars")

        paths = exporting.export(
            source,
            out,
            design=design,
            format=format,
            chord=chord,
            points=points,
            spline=spline,
            trailing_edge=trailing_edge,
            flap=flap,
            hinge=hinge,
            skin=skin,
            kerf=kerf,
            spar=spar,
            twist=twist,
            marks=marks,
            rib_at=rib_at,
            rib_spacing=rib_spacing,
            sheet_width=sheet_width,
            unit=unit,
            polars=polars,
            reynolds=reynolds,
            ncrit=ncrit,
            solver=solver or "auto",
            overwrite=force,
            notify=notes.append,
            progress=show,
        )
    for note in notes:
        warn(note)
    for path in paths:
        console.out.print(f"Wrote {path}")
