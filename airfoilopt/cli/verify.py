"""`airfoilopt verify`"""

import math
from collections.abc import Sequence
from dataclasses import asdict
from typing import TYPE_CHECKING

from rich import box
from rich.progress import Progress
from rich.table import Table

from airfoilopt.cli.console import err, out, print_json, warn
from airfoilopt.cli.options import Json, RunFolder, Workers
from airfoilopt.text import one_line

if TYPE_CHECKING:
    from airfoilopt.analysis.verification import Check, Verification
    from airfoilopt.runs.results import Run


def verify(folder: RunFolder, workers: Workers = None, json: Json = False) -> None:
    """Check a run's front with XFOIL: at finer panelling, and off design."""
    from airfoilopt.analysis import verification
    from airfoilopt.runs.results import open_run

    run = open_run(folder)
    with Progress(console=err, transient=True, disable=not err.is_interactive) as bar:
        task = bar.add_task("Checking the front", total=None)
        result = verification.verify(
            run,
            workers=workers,
            progress=lambda done, total: bar.update(task, completed=done, total=total),
        )
    for warning in result.warnings:
        warn(warning)
    if json:
        checks = [asdict(check) | {"passed": check.passed} for check in result.checks]
        origin = {"solver": "xfoil", "panels": verification.PANELS}
        print_json(origin | asdict(result) | {"checks": checks})
    else:
        _print_checks(run, result)


def _print_checks(run: "Run", result: "Verification") -> None:
    from airfoilopt.analysis.verification import PANELS, TOLERANCE

    checks = result.checks
    out.print(
        f"{one_line(run.study.name)}: gains over the starting shape in the same flow, "
        f"by XFOIL {result.solver_version} with {PANELS} panels",
        style="bold",
    )
    out.print(_table(run, checks), soft_wrap=False)
    for check in checks:
        for fault in check.faults:
            out.print(f"Design {check.id} fails: {fault}.")
    passed = [check for check in checks if check.passed]
    out.print(
        f"{len(passed)} of {len(checks)} pass: confirmed within {TOLERANCE:.0%}, "
        "with their limits and their gains holding."
    )
    if flagged := sum(bool(check.flags) for check in passed):
        out.print(f"{flagged} of these flagged: off design, a gain or a result is lost (marked !).")
    if robust := [str(check.id) for check in passed if not check.flags]:
        out.print(f"Passing, and keeping their gains off design: {', '.join(robust)}")


def _table(run: "Run", checks: Sequence["Check"]) -> Table:
    from airfoilopt.analysis.off_design import CASES
    from airfoilopt.analysis.verification import objective_names

    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True, padding=(0, 1, 0, 0))
    for title in ("Id", "Verdict", "Goal"):
        table.add_column(title, overflow="fold")
    for title in ("Value", "Gain", *CASES):
        table.add_column(title, justify="right", overflow="fold")
    for check in checks:
        first = [str(check.id), check.verdict]
        for place, name in enumerate(objective_names(run.study)):
            value, gain = check.objectives[place], check.gains[place]
            table.add_row(
                *(("", "") if place else first),
                name,
                "-" if math.isnan(value) else run.study.objectives[place].text(value),
                _percent(gain),
                *(_marked(gain, gains[place]) for gains in check.off_design.values()),
            )
    return table


def _percent(gain: float) -> str:
    return "-" if math.isnan(gain) else f"{gain:+.1%}"


def _marked(as_designed: float, off_design: float) -> str:
    lost = math.isnan(off_design) or as_designed > 0 >= off_design
    return f"{'!' if lost else ''}{_percent(off_design)}"
