"""The `airfoilopt` command lists its subcommands here, and turns errors into exit codes."""

import atexit
import gc
import io
import os
import sys
from collections import Counter
from collections.abc import Callable
from importlib.metadata import version
from typing import Annotated, Any

import typer
from typer.core import TyperCommand, TyperOption

from airfoilopt.cli.airfoils import edit, inspect
from airfoilopt.cli.bench import bench
from airfoilopt.cli.console import err, logged_warnings_shown, out
from airfoilopt.cli.polar import polar
from airfoilopt.cli.run import export, new, rate, report, resume, run, show, verify
from airfoilopt.cli.window import doctor, gui
from airfoilopt.cli.wing import wing
from airfoilopt.errors import InputError, RunError
from airfoilopt.text import one_line

COMMANDS: list[Callable[..., None]] = [
    gui,
    run,
    resume,
    show,
    export,
    verify,
    report,
    rate,
    new,
    inspect,
    edit,
    polar,
    wing,
    bench,
    doctor,
]


class _Command(TyperCommand):
    """An option that holds one value is refused if it is repeated. Typer would keep the last."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        *_, given = self.make_parser(ctx).parse_args(list(args))
        for option, count in Counter(given).items():
            if count > 1 and isinstance(option, TyperOption) and not option.multiple:
                if option.is_flag and not option.secondary_opts:
                    continue
                names = "/".join([*option.opts, *option.secondary_opts])
                raise InputError(f"{names} is given {count} times, but takes one value")
        return super().parse_args(ctx, args)


app = typer.Typer(add_completion=False, pretty_exceptions_enable=False)
for command in COMMANDS:
    app.command(cls=_Command)(command)


def _print_version(asked: bool) -> None:
    if asked:
        out.print(f"airfoilopt {version('airfoilopt')}")
        raise typer.Exit


@app.callback()
def _airfoilopt(
    show_version: Annotated[
        bool, typer.Option("--version", help="Print the version.", callback=_print_version)
    ] = False,
) -> None:
    """Design airfoils for several goals at once, and see the whole trade-off."""


def main() -> None:
    # Our matrices are small: more threads than one only spin, on the cores that XFOIL needs.
    os.environ.setdefault("OMP_NUM_THREADS", "1")
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # not every console has every letter
    # The libraries' objects live to the end, and to search them for garbage slows a short command.
    # A search leaves next to none, unlike the commands that draw many figures.
    gc.set_threshold(400_000 if sys.argv[1:2] == ["run"] else 20_000)
    atexit.register(gc.freeze)
    sys.exit(exit_code(sys.argv[1:] or ["--help"]))


def exit_code(arguments: list[str]) -> int:
    """Carry out a command: 0 on success, 2 on bad input, 1 on other failures, 130 on Ctrl-C."""
    try:
        with logged_warnings_shown():
            return app(arguments, prog_name="airfoilopt", standalone_mode=False) or 0
    except typer.TyperException as error:
        err.print(f"Error: {one_line(error.format_message())} (See --help.)", style="red")
        return 2
    except Exception as error:
        from solvers.interface import SolverError

        if not isinstance(error, InputError | RunError | SolverError | OSError):
            raise
        err.print(f"Error: {error}", style="red")
        for note in getattr(error, "__notes__", ()):
            err.print(note)
        return 2 if isinstance(error, InputError) else 1
