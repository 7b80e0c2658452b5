"""`airfoilopt export` writes any design, airfoil or wing."""

from collections.abc import Callable
from functools import partial
from inspect import Parameter, Signature, signature
from pathlib import Path
from typing import Annotated, Any, get_args, get_origin

from typer import Argument, Option

import airfoilopt
from airfoilopt.arguments import kinds_of
from airfoilopt.cli.console import counting, say, warn
from airfoilopt.cli.options import Force, NumberOption, Plane, SolverName, Surface, Unit
from airfoilopt.output.export_options import ExportOptions

_SOURCES = (
    "A run folder, a study, an airfoil's file or name, "
    "or a wing's .avl, .pc2, .xfl, .xml or .xwimp file."
)
_DESIGNS = "knee, recommended, start, all, or an id from front.csv."
_FLAGS = {"reynolds": "--re", "polars": "--polars/--no-polars"}


def _option(name: str, annotation: Any) -> Any:
    """Return typer's annotation for a field of `ExportOptions`."""
    kind, words = get_args(annotation)
    value, several = (get_args(kind) or [kind])[0], get_origin(kind) is tuple
    flag, text = _FLAGS.get(name, f"--{name.replace('_', '-')}"), " Repeat it." * several
    shown: dict[str, Any] = {"help": f"{words.help}.{text}", "show_default": words.blank or False}
    if value in (float, int):
        option = NumberOption(flag, unit=words.unit, whole=value is int, **shown)
    else:
        option = Option(flag, metavar="TEXT" if value is str else None, **shown)
    return Annotated[(list[value] if several else value) | None, option]  # type: ignore[valid-type]


def _with_export_options(command: Callable[..., None]) -> Callable[..., None]:
    """Give the command an option for each field, in place of its `**options`."""
    kinds = {name: _option(name, kind) for name, kind in kinds_of(ExportOptions).items()}
    added = [Parameter(x, Parameter.KEYWORD_ONLY, default=None, annotation=kinds[x]) for x in kinds]
    *own, _ = signature(command).parameters.values()
    vars(command)["__signature__"] = Signature([*own, *added])
    command.__annotations__ |= kinds
    return command


@_with_export_options
def export(
    source: Annotated[str, Argument(metavar="DIR|STUDY|AIRFOIL|WING", help=_SOURCES)],
    out: Annotated[
        Path, Option(metavar="PATH", help="The file; for several, a folder.", readable=False)
    ],
    design: Annotated[
        str | None,
        Option(metavar="NAME|ID", help=_DESIGNS, show_default="knee; of a wing, recommended"),
    ] = None,
    build: Annotated[
        str | None,
        Option(metavar="FILE", help="A file with a table \\[build].", show_default="the study's"),
    ] = None,
    unit: Unit = None,
    surface: Surface = None,
    plane: Plane = None,
    solver: SolverName = None,
    force: Force = False,
    **options: Any,
) -> None:
    """Write a section's coordinates, rib or polars, or all that it takes to build a wing."""
    notes: list[str] = []
    options |= {"design": design, "solver": solver or "auto", "overwrite": force}
    options |= {"build": build, "unit": unit, "surface": surface, "plane": plane}
    with counting("Exporting", "polars") as tell:
        solving = partial(tell, "Solving")
        paths = airfoilopt.export(source, out, notify=notes.append, progress=solving, **options)
    warn(*notes)
    say(*(f"Wrote {path}" for path in paths))
