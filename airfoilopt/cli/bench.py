"""`airfoilopt bench` compares algorithms."""

import logging
from functools import partial
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from airfoilopt.cli import console
from airfoilopt.cli.options import Json, SolverName, WholeOption, Workers
from airfoilopt.errors import InputError, RunError
from airfoilopt.optimizers.registry import ALGORITHMS

if TYPE_CHECKING:
    from airfoilopt.bench.batch import Batch
    from airfoilopt.bench.trial import Runner, Trial


def bench(
    problems: Annotated[
        str, Option(metavar="A,B", help="Test problems (zdt1, dtlz2, fon2, ...) or studies.")
    ],
    algorithms: Annotated[str, Option(metavar="C,D", help=", ".join(ALGORITHMS))],
    seeds: Annotated[int, WholeOption(help="Runs of each, with seeds from 0 on.")],
    out: Annotated[
        Path, Option(metavar="DIR", help="A new folder, or an earlier batch's.", readable=False)
    ],
    evaluations: Annotated[
        int | None, WholeOption(help="For each run.", show_default="the thesis's, or the study's")
    ] = None,
    solver: SolverName = None,
    workers: Workers = None,
    scheduler: Annotated[
        str | None, Option(metavar="ADDRESS", help="A Dask scheduler, in place of this machine.")
    ] = None,
    json: Json = False,
) -> None:
    """Compare algorithms over problems and seeds. Started again, it does only what is missing."""
    from airfoilopt.bench.batch import open_batch, plan

    runner = _runner(workers, scheduler)
    trials = plan(_names(problems), _names(algorithms), seeds, evaluations, solver)
    with open_batch(out, trials) as batch:
        _complete(batch, runner)
        _report(batch, out, json)
    if batch.failures:
        raise RunError(
            f"{len(batch.failures)} of {len(trials)} runs failed; the same command tries them again"
        )


def _names(text: str) -> list[str]:
    return [name.strip() for name in text.split(",") if name.strip()]


def _runner(workers: int | None, scheduler: str | None) -> "Runner":
    if scheduler is None:
        from airfoilopt.bench.local import run_locally
        from solvers.interface import check_workers

        check_workers(workers, "--workers")
        return partial(run_locally, workers=workers)
    if workers is not None:
        raise InputError("--workers is for this machine; with --scheduler, start Dask workers")
    if not find_spec("distributed"):
        raise InputError("--scheduler needs Dask: install airfoilopt with its extra [cluster]")
    from airfoilopt.bench.cluster import run_on_cluster

    # It would log a traceback for a lost scheduler, which we report in a line.
    logging.getLogger("distributed.client").setLevel(logging.CRITICAL)
    return partial(run_on_cluster, address=scheduler)


def _complete(batch: "Batch", runner: "Runner") -> None:
    total, done = len(batch.trials), len(batch.scores)
    if done:
        console.err.print(f"{done} of {total} runs are done already")
    with console.counting("Runs") as progress:
        progress("Runs", done, total)

        def on_end(trial: "Trial") -> None:
            progress("Runs", len(batch.scores) + len(batch.failures), total)
            if trial in batch.failures:
                console.warn(f"{trial} failed: {batch.failures[trial]}")
            elif not console.err.is_interactive:
                console.err.print(f"{len(batch.scores)} of {total}: {trial}")
            # Slow to load: better now, beside the other runs, than at the end with idle cores.
            import_module("airfoilopt.bench.tables")

        try:
            batch.complete(runner, on_end)
        except KeyboardInterrupt:
            console.err.print(
                f"Stopped with {len(batch.scores)} of {total} runs done; the same command goes on"
            )
            raise


def _report(batch: "Batch", folder: Path, json: bool) -> None:
    from airfoilopt.bench import tables

    comparisons = tables.compare(batch.trials, batch.scores)
    for each in comparisons:
        if len(each.references) > 1:
            console.warn(
                f"{each.trial.problem!r}: the runs have different reference points, so their"
                " hypervolumes do not compare; give each objective a reference in the study"
            )
    if json:
        console.print_json({"results": tables.json_results(comparisons)})
    else:
        console.out.print(tables.table_text(comparisons), end="")
    tables.write_results(folder, comparisons)
    console.err.print(f"Wrote the table, CSV files and plots to {folder}")
