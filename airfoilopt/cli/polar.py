"""`airfoilopt polar` prints and compares polars, and saves them or their pressures."""

from dataclasses import replace
from itertools import product
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

import airfoilopt
from airfoilopt import files
from airfoilopt.cli.console import err, out, picked, print_json, print_table, warn
from airfoilopt.cli.options import (
    PICTURE_ENDINGS,
    AngleOption,
    Force,
    Hinge,
    Json,
    NumberOption,
    SolverName,
    picture_format,
)
from airfoilopt.errors import InputError, RunError
from airfoilopt.numbers import parse_number
from airfoilopt.text import one_line

if TYPE_CHECKING:
    from airfoilopt.analysis.polar import Polar
    from airfoilopt.analysis.pressures import Pressures

_MOST_POLARS = 24
_FLOW_KEYS = (
    *("reynolds", "mach", "ncrit", "transition_upper", "transition_lower"),
    *("flap", "hinge", "hinge_height"),
)
# Each column's key, title and format.
_COLUMNS = (
    ("alpha", "alpha", ".2f"),
    ("cl", "CL", ".4f"),
    ("cd", "CD", ".5f"),
    ("cm", "Cm", ".4f"),
    ("glide", "CL/CD", ".1f"),
    ("transition_upper", "xtr up", ".3f"),
    ("transition_lower", "xtr low", ".3f"),
)
_HINGE_COLUMN = ("hinge_moment", "hinge", ".5f")
_Trip = Annotated[float, NumberOption(help="Force transition there, as 0.3.", show_default="free")]


def polar(
    airfoils: Annotated[
        list[str],
        Argument(metavar="AIRFOIL...", help="Files, NACA designations or database names."),
    ],
    reynolds: Annotated[
        list[float] | None,
        NumberOption("--re", metavar="RE", help="Reynolds number, as 400k. Repeat it to compare."),
    ] = None,
    reynolds_root_cl: Annotated[
        list[float] | None,
        NumberOption("--re-root-cl", metavar="K", help="Re times the root of CL; not with --re."),
    ] = None,
    mach: Annotated[float, NumberOption(metavar="M", help="Mach number.")] = 0.0,
    ncrit: Annotated[float, NumberOption(metavar="N", help="Higher for calmer air.")] = 9.0,
    transition_upper: _Trip = 1.0,
    transition_lower: _Trip = 1.0,
    flap: Annotated[float, AngleOption(help="Deflect a flap, positive down. Needs --hinge.")] = 0.0,
    hinge: Hinge = None,
    alpha: Annotated[
        str | None,
        Option(metavar="A:B:STEP", help="Angles of attack in degrees.", show_default="-4:12:0.5"),
    ] = None,
    cl: Annotated[
        str | None, Option(metavar="A:B:STEP", help="Lift coefficients, in place of --alpha.")
    ] = None,
    to_stall: Annotated[
        bool, Option("--to-stall", help="From one stall to the other, in place of --alpha.")
    ] = False,
    solver: SolverName = None,
    csv: Annotated[Path | None, Option(metavar="FILE", help="Save the table.")] = None,
    plot: Annotated[
        Path | None, Option(metavar="FILE", help="Save a plot: .png, .svg or .pdf.")
    ] = None,
    xfoil_polar: Annotated[
        Path | None, Option(metavar="FILE", help="Save the polar for XFLR5 and flow5.")
    ] = None,
    pressure: Annotated[
        Path | None,
        Option(metavar="FILE", help="Save x, z and Cp at one --alpha or --cl; --plot draws them."),
    ] = None,
    force: Force = False,
    json: Json = False,
) -> None:
    """Lift, drag, moment and pressures of any airfoils, over alpha or CL."""
    from airfoilopt.analysis.polar import polars_csv
    from airfoilopt.analysis.pressures import Pressures, pressure_csv
    from airfoilopt.solver_choice import solver_for

    if bool(reynolds) == bool(reynolds_root_cl):
        raise InputError("give either --re or --re-root-cl")
    numbers = list(dict.fromkeys(reynolds or reynolds_root_cl or []))
    angles = None if alpha is None else _sweep("--alpha", alpha, "deg")
    lifts = None if cl is None else _sweep("--cl", cl)
    if (count := len(airfoils) * len(numbers)) > _MOST_POLARS:
        raise InputError(f"that makes {count} polars, and {_MOST_POLARS} is the most")
    if xfoil_polar and count > 1:
        raise InputError("--xfoil-polar holds one polar: write several with `export --polars`")
    if pressure and len(angles or lifts or []) != 1:
        raise InputError("--pressure is of one point: give one number to --alpha or --cl")
    drawn = pressure if pressure and pressure.suffix.lower() in PICTURE_ENDINGS else None
    pictures = {path: picture_format("--plot", path) for path in (plot, drawn) if path}
    paths = [path for path in (csv, plot, xfoil_polar, pressure) if path]
    if len({path.resolve() for path in paths}) < len(paths):
        raise InputError("two of --csv, --plot, --xfoil-polar and --pressure name the same file")
    sections = {name: airfoilopt.read_airfoil(name) for name in airfoils}
    inputs = [path for each in sections.values() for path in each.files]
    files.check_new(*paths, overwrite=force, inputs=inputs)

    flow: dict[str, Any] = {"alpha": angles, "cl": lifts, "mach": mach, "ncrit": ncrit}
    flow |= {"flap": flap, "hinge": hinge}
    flow |= {"transition_upper": transition_upper, "transition_lower": transition_lower}
    polars: dict[str, Polar] = {}
    pressures: dict[str, Pressures] = {}
    with solver_for(solver or "auto") as (used, notice), err.status("Solving"):
        for (name, section), number in product(sections.items(), numbers):
            flow["reynolds" if reynolds else "reynolds_root_cl"] = number
            result = airfoilopt.polar(section, **flow, to_stall=to_stall, solver=used)
            result = replace(result, warnings=(*filter(None, [notice]), *result.warnings))
            label = f"{one_line(name)}, Re{' √CL' * (not reynolds)} {number:,.0f}"
            polars[label] = result
            if pressure:
                (asked,) = result.conditions
                if not (layer := used.boundary_layer(section.solver_outline(), asked)):
                    raise RunError(f"{label} has no result there: try a smaller angle or less lift")
                pressures[label] = Pressures(result.airfoil, asked.reynolds, layer)
    _show(polars, notice, as_json=json)

    contents: dict[Path, str | bytes] = {csv: polars_csv(polars.values())} if csv else {}
    if pressure and not drawn:
        contents[pressure] = pressure_csv(list(pressures.values()))
    contents |= {path: _picture(polars, pressures, kind) for path, kind in pictures.items()}
    if xfoil_polar:
        from airfoilopt.output import xfoil_polar as for_xflr5

        contents[xfoil_polar] = for_xflr5.xfoil_polar(result)
        warn(*for_xflr5.xfoil_polar_warnings(result))
    files.write_all(contents, overwrite=force)
    for path in paths:
        err.print(f"Wrote {path}")


def _show(polars: dict[str, "Polar"], notice: str | None, *, as_json: bool) -> None:
    """Print each polar, and then several side by side. Raise if no point has a result."""
    several = len(polars) > 1
    places = {label: f"{label}: " * several for label in polars}
    for label, each in polars.items():
        warn(*(text if text == notice else places[label] + text for text in each.warnings))
    if as_json:
        facts = list(map(_as_json, polars.values()))
        print_json({"polars": facts} if several else facts[0])
    else:
        for each in polars.values():
            _print_points(each)
            out.print(end="\n" * several)
        if several:
            titles = ["Of these points", "best CL/CD", "at CL", "least CD", "greatest CL"]
            print_table((titles, [[label, *_extremes(each)] for label, each in polars.items()]))
    if all(len(each.failed) == len(each.points) for each in polars.values()):
        raise RunError("no point has a result: try smaller angles or less lift")
    for label, each in polars.items():
        if each.failed:
            warn(f"{places[label]}no result at {len(each.failed)} of {len(each.points)} points")


def _extremes(result: "Polar") -> list[str]:
    if not (points := [each for each in result.points if each.ok]):
        return ["-"] * 4
    best = max(points, key=lambda each: each.cl / each.cd)
    drag, lift = min(each.cd for each in points), max(each.cl for each in points)
    return [f"{best.cl / best.cd:z.1f}", f"{best.cl:z.3f}", f"{drag:.5f}", f"{lift:z.3f}"]


def _picture(polars: dict[str, "Polar"], pressures: dict[str, "Pressures"], kind: str) -> bytes:
    from airfoilopt.output.plots.polars import polar_figure
    from airfoilopt.output.plots.shapes import pressure_figure
    from airfoilopt.output.plots.style import picture

    first, *others = polars.values()
    # The legend has each Reynolds number, with which a caption begins.
    title = first.caption.split(", ", 1)[1] if others else f"{first.airfoil}: {first.caption}"
    layers = {
        f"{label}: α {layer.point.alpha:z.2f}°, CL {layer.point.cl:z.3f}": layer
        for label, (*_, layer) in pressures.items()
    }
    return picture(pressure_figure(title, layers) if layers else polar_figure(title, polars), kind)


def _as_json(result: "Polar") -> dict[str, object]:
    flow = picked(result.flow, *_FLOW_KEYS) | {"reynolds_root_cl": None}
    if result.flow.by_root_cl:
        flow |= {"reynolds": None, "reynolds_root_cl": result.flow.reynolds}
    outcome = {"failed": len(result.failed), "warnings": result.warnings, "points": result.rows()}
    stall = picked(result, "expected_cl_max", "expected_cl_max_error")
    return picked(result, "airfoil", "solver") | flow | stall | outcome


def _sweep(option: str, text: str, unit: str = "") -> list[float]:
    """Read one number, or those from A to B inclusive in steps of STEP."""
    from airfoilopt.analysis.polar import MAX_POINTS

    form = f"{option}: give one number or A:B:STEP, as 0:1:0.1"
    if len(parts := text.split(":")) not in (1, 3):
        raise InputError(f"{form}, not {text!r}")
    try:
        numbers = [parse_number(part, unit) for part in parts]
    except InputError as error:
        raise InputError(f"{form}: {error}") from None
    if len(numbers) == 1:
        return numbers
    first, last, step = numbers
    if step == 0 or (steps := (last - first) / step + 1e-9) < 0:
        raise InputError(f"{option}: steps of {step:g} do not lead from {first:g} to {last:g}")
    if steps >= MAX_POINTS:
        raise InputError(f"{option}: a polar has at most {MAX_POINTS} points; take longer steps")
    return [round(first + index * step, 10) + 0.0 for index in range(int(steps) + 1)]


def _print_points(result: "Polar") -> None:
    out.print(f"{one_line(result.airfoil)}: {result.caption}")
    if result.expected_cl_max is not None:
        lift = f"{result.expected_cl_max:.2f} ± {result.expected_cl_max_error:.2f}"
        out.print(f"Greatest lift to expect in a wind tunnel: {lift}")
    columns = (*_COLUMNS, _HINGE_COLUMN) if result.flow.hinge else _COLUMNS
    out.print("".join(f"{title:>9}" for _, title, _ in columns), style="bold")
    for point, row in zip(result.points, result.rows(), strict=True):
        row["glide"] = point.cl / point.cd if point.ok else None
        cells = ("-" if row[x] is None else format(row[x], f"z{form}") for x, _, form in columns)
        out.print("".join(f"{x:>9}" for x in cells) + ("" if point.ok else f"  {point.status}"))
