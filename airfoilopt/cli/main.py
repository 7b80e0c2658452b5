"""The `airfoilopt` command: its subcommands, and how errors become exit codes."""

import io
import sys
from collections.abc import Callable

import typer

from airfoilopt.cli.console import err
from airfoilopt.cli.doctor import doctor
from airfoilopt.cli.inspect import inspect
from airfoilopt.cli.polar import polar
from airfoilopt.errors import InputError, RunError

COMMANDS: list[Callable[..., None]] = [inspect, polar, doctor]

app = typer.Typer(
    help="Design airfoils for several goals at once, and see the whole trade-off.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
)
for command in COMMANDS:
    app.command()(command)


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # not every console has every letter
    try:
        app(prog_name="airfoilopt")
    except Exception as error:
        from solvers.interface import SolverError

        if not isinstance(error, InputError | RunError | SolverError | OSError):
            raise
        err.print(f"Error: {error}", style="red")
        sys.exit(2 if isinstance(error, InputError) else 1)
