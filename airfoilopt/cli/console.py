"""Results go to standard output; progress and warnings to standard error."""

import json
import logging
import os
import shlex
import subprocess
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

from rich import box
from rich.console import Console
from rich.progress import MofNCompleteColumn, Progress
from rich.table import Table
from rich.text import Text

# Without markup, a study named "[red]" stays text.
out = Console(markup=False, highlight=False, emoji=False, soft_wrap=True)
err = Console(markup=False, highlight=False, emoji=False, soft_wrap=True, stderr=True)


_warned: set[str] = set()


def say(*lines: str | None, style: str | None = None) -> None:
    """Print each line that has anything to say."""
    for line in filter(None, lines):
        out.print(line, style=style)


def warn(*texts: str | None) -> None:
    """Warn once in a command: a run logs a warning when it begins, and in its summary too."""
    for text in texts:
        if text and text not in _warned:
            _warned.add(text)
            err.print(f"Warning: {text}", style="yellow")


class _Warnings(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        warn(record.getMessage())


@contextmanager
def logged_warnings_shown() -> Iterator[None]:
    log, handler = logging.getLogger("airfoilopt"), _Warnings(logging.WARNING)
    log.addHandler(handler)
    try:
        yield
    finally:
        log.removeHandler(handler)
        _warned.clear()


@contextmanager
def counting(first_stage: str, unit: str = "") -> Iterator[Callable[[str, int, int], None]]:
    """Show a bar in a terminal, and yield the function that tells it the stage, count and total.

    unit: what is counted. With it, a log gets a line for each stage.
    """
    columns, stages = (*Progress.get_default_columns(), MofNCompleteColumn()), set()

    def tell(stage: str, done: int, total: int) -> None:
        if unit and not err.is_interactive and stage not in stages:
            err.print(f"{stage}: {total:,} {unit}")
        stages.add(stage)
        bar.update(task, completed=done, total=total, description=stage)

    with Progress(*columns, console=err, transient=True, disable=not err.is_interactive) as bar:
        task = bar.add_task(first_stage, total=None)
        yield tell


def command_line(*words: object) -> str:
    """Quote an airfoilopt command so that it can be pasted into this system's shell."""
    join = subprocess.list2cmdline if os.name == "nt" else shlex.join
    return join(["airfoilopt", *map(str, words)])


def print_table(text: tuple[Sequence[str], Sequence[Sequence[object]]]) -> None:
    """Print its titles and its rows after a blank line, or nothing if it has no rows."""
    titles, rows = text
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0))
    for title in titles:
        table.add_column(Text(title), overflow="fold")
    for row in rows:
        table.add_row(*(Text(str(cell)) for cell in row))
    if rows:
        out.print()
        out.print(table, soft_wrap=False)


def print_json(value: object) -> None:
    """Print it as JSON, which has no NaN, so that a missing number becomes null."""
    finite = json.loads(json.dumps(value), parse_constant=lambda _: None)
    print(json.dumps(finite, indent=2))


def picked(source: object, *names: str) -> dict[str, object]:
    """Return those attributes by name, for JSON."""
    return {name: getattr(source, name) for name in names}
