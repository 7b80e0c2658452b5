"""The commands that lead from a study, through its rating and its run, to a report or an export."""

from collections.abc import Callable
from functools import partial
from inspect import Parameter, Signature, signature
from pathlib import Path
from typing import Annotated, Any, get_args, get_origin

from typer import Argument, Option

import airfoilopt
from airfoilopt.arguments import kinds_of
from airfoilopt.cli.console import command_line, counting, say, warn
from airfoilopt.cli.options import (
    STUDY_HELP,
    Force,
    Json,
    Mass,
    NumberOption,
    Plane,
    RunFolder,
    Set,
    SolverName,
    Surface,
    Unit,
    WholeOption,
    Workers,
)
from airfoilopt.errors import InputError
from airfoilopt.files import write_new
from airfoilopt.optimizers.registry import ALGORITHMS, DEFAULT_ALGORITHM
from airfoilopt.output.export_options import ExportOptions
from airfoilopt.text import one_line

_SOURCES = (
    "A run folder, a study, an airfoil's file or name, "
    "or a wing's .avl, .pc2, .xfl, .xml or .xwimp file."
)
_DESIGNS = "knee, recommended, start, all, or an id from front.csv."
_FLAGS = {"reynolds": "--re", "polars": "--polars/--no-polars"}


def new(
    path: Annotated[Path, Argument(help="The TOML file to write.", readable=False)],
    source: Annotated[
        str, Option("--from", metavar="STUDY|WING", help=f"{STUDY_HELP} Or a wing's file.")
    ] = "glider",
    mass: Mass = None,
    unit: Unit = None,
    surface: Surface = None,
    plane: Plane = None,
    force: Force = False,
) -> None:
    """Write a commented study to edit."""
    from airfoilopt.output.words import controls_words
    from airfoilopt.study.loading import is_xoptfoil2, read_study
    from airfoilopt.study.own_glider import own_glider
    from airfoilopt.study.saving import copied_text, study_text
    from airfoilopt.wing_files import is_wing_file, read_wing

    if is_xoptfoil2(path):
        raise InputError(f"{one_line(str(path))} would be taken for Xoptfoil2's: name a .toml file")
    reading = {key: x for key, x in {"unit": unit, "surface": surface, "plane": plane}.items() if x}
    if is_wing_file(source):
        wing = read_wing(source, **reading)
        if mass is None and "mass" not in wing.mass_and_balance:
            raise InputError("--mass: is missing: this wing's file does not say what it carries")
        warn(*wing.warnings)
        study = own_glider(
            {} if mass is None else {"mass": mass},
            flaps=wing.has_flap,
            name=Path(source).stem,
            wing={"file": source} | reading,
        )
        text = study_text(study, path.parent)
        say(controls_words(wing))
    elif mass is not None or reading:
        raise InputError("--mass, --unit, --surface and --plane go with a wing's file")
    else:
        study, text = read_study(source)[0], copied_text(source, path.parent)
    write_new(path, text, overwrite=force, inputs=study.files)
    say(f"Wrote {path}. Edit it, then: {command_line('run', path)}")


def run(
    study: Annotated[str, Argument(metavar="STUDY", help=STUDY_HELP)] = "glider",
    settings: Set = None,
    solver: SolverName = None,
    algorithm: Annotated[
        str | None,
        Option(metavar="NAME", help=", ".join(ALGORITHMS), show_default=DEFAULT_ALGORITHM),
    ] = None,
    evaluations: Annotated[
        int | None, WholeOption(help="Designs to evaluate.", show_default="to suit the study")
    ] = None,
    seed: Annotated[
        int | None, WholeOption(help="One seed gives one result.", show_default="0")
    ] = None,
    workers: Workers = None,
    out: Annotated[
        Path | None,
        Option(metavar="DIR", help="A new folder.", show_default="runs/NAME-1", readable=False),
    ] = None,
    json: Json = False,
    # The window hands its study over by value, and names here the files that it came from.
    read_from: Annotated[list[Path] | None, Option(hidden=True, readable=False)] = None,
) -> None:
    """Search for a study's front, and recommend a design. Options override the study's own."""
    from airfoilopt.cli.summary import print_summary, progress_bar

    stated = _changed(study, settings)
    with progress_bar() as progress:
        result = airfoilopt.run(
            stated.read_from(*read_from) if read_from else stated,
            out=out,
            solver=solver,
            algorithm=algorithm,
            evaluations=evaluations,
            seed=seed,
            workers=workers,
            progress=progress,
        )
    print_summary(result, json)


def resume(
    folder: RunFolder,
    evaluations: Annotated[
        int | None, WholeOption(metavar="TOTAL", help="A new budget, to extend the run.")
    ] = None,
    workers: Workers = None,
    json: Json = False,
) -> None:
    """Continue a run that was stopped, or extend a finished one."""
    from airfoilopt.cli.summary import print_summary, progress_bar

    with progress_bar() as progress:
        result = airfoilopt.resume(
            folder, evaluations=evaluations, workers=workers, progress=progress
        )
    print_summary(result, json)


def show(folder: RunFolder, json: Json = False) -> None:
    """Sum up a run, finished or not."""
    from airfoilopt.cli.summary import print_summary

    print_summary(airfoilopt.open_run(folder), json)


def verify(
    folder: RunFolder,
    design: Annotated[
        str, Option(metavar="all|recommended|knee|ID", help="The whole front, or one design.")
    ] = "all",
    workers: Workers = None,
    json: Json = False,
) -> None:
    """Check designs with XFOIL, and say what each gains, what it costs and where it is fragile."""
    from airfoilopt.cli.summary import print_verification

    with counting("Checking") as tell:
        checking = partial(tell, "Checking")
        result = airfoilopt.verify(folder, design=design, workers=workers, progress=checking)
    print_verification(result, json)


def report(
    folder: RunFolder,
    out: Annotated[
        Path | None, Option(metavar="FILE", help="The page.", show_default="DIR/report.html")
    ] = None,
    database: Annotated[
        bool, Option(help="Compare the front with the database's best section.")
    ] = True,
    solver: Annotated[
        str, Option(metavar="auto|xfoil|neuralfoil", help="Of the page's polars and checks.")
    ] = "auto",
    workers: Workers = None,
    force: Force = False,
) -> None:
    """Write one HTML page with a run's verdicts, front, shapes, polars and study."""
    with counting("Opening the run") as tell:
        path = airfoilopt.report(
            folder,
            out,
            overwrite=force,
            database=database,
            solver=solver,
            workers=workers,
            progress=tell,
        )
    say(f"Wrote {path}")


def rate(
    study: Annotated[str, Argument(metavar="STUDY", help=STUDY_HELP)],
    airfoils: Annotated[
        list[str] | None,
        Argument(metavar="[AIRFOIL]...", help="Files or names.", show_default="the whole database"),
    ] = None,
    settings: Set = None,
    top: Annotated[int | None, WholeOption(help="How many to list.")] = None,
    solver: SolverName = None,
    workers: Workers = None,
    json: Json = False,
) -> None:
    """Rate existing airfoils on a study, side by side, best first."""
    from airfoilopt.cli.summary import print_ranking

    stated = _changed(study, settings)
    with counting("Solving the start", "airfoils") as tell:
        result = airfoilopt.rate(
            stated, airfoils or (), top=top, solver=solver, workers=workers, progress=tell
        )
    print_ranking(result, json)


def _changed(study: str, settings: list[str] | None) -> "airfoilopt.Study":
    from airfoilopt.study.changes import typed_changes

    return airfoilopt.change_study(study, typed_changes(settings or ()))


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
