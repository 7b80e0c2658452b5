"""The commands `rate` and `inspect` judge existing airfoils."""

from collections import defaultdict
from textwrap import fill
from typing import TYPE_CHECKING, Annotated

from typer import Argument

from airfoilopt.cli.console import counting, err, out, print_json, print_table, warn
from airfoilopt.cli.options import (
    STUDY_HELP,
    AirfoilName,
    Json,
    Set,
    SolverName,
    WholeOption,
    Workers,
)
from airfoilopt.text import one_line

if TYPE_CHECKING:
    from airfoilopt.analysis.ranking import Ranking
    from airfoilopt.problem.screening import Ranked

_TITLE_WIDTH = 9  # letters, so that an aircraft's columns fit a terminal


def rate(
    study: Annotated[str, Argument(metavar="STUDY", help=STUDY_HELP)],
    airfoils: Annotated[
        list[str] | None,
        Argument(metavar="[AIRFOIL]...", help="Files or names.", show_default="the whole database"),
    ] = None,
    settings: Set = None,
    top: Annotated[int | None, WholeOption(metavar="N", help="How many to list.")] = None,
    solver: SolverName = None,
    workers: Workers = None,
    json: Json = False,
) -> None:
    """Rate existing airfoils on a study, side by side, best first."""
    from airfoilopt.analysis import ranking
    from airfoilopt.cli.summary import rival_facts
    from airfoilopt.study.changes import change_study, typed_changes

    stated = change_study(study, typed_changes(settings or ()))
    stages: set[str] = set()
    with counting("Solving the start") as count:

        def show(stage: str, done: int, total: int) -> None:
            if not err.is_interactive and stage not in stages:
                err.print(f"{stage}: {total:,} airfoils")
            stages.add(stage)
            count(done, total, stage)

        result = ranking.rate(
            stated, airfoils or (), top=top, solver=solver, workers=workers, progress=show
        )
    warn(*result.warnings)
    if json:
        facts = {"solver": result.solver, "screened": result.screened, "warnings": result.warnings}
        facts["best_existing"] = rival_facts(result.rival)
        print_json(facts | {"results": list(map(_facts, result.results))})
    elif result.results:
        _print_ranking(result)


def _facts(ranked: "Ranked") -> dict[str, object]:
    from airfoilopt.cli.summary import tape_and_thermal_facts

    polar = {"speed_polar": ranked.speed_polar} if ranked.evaluator.study.aircraft else {}
    return {
        "name": ranked.name,
        "title": ranked.airfoil.name,
        "smoothed": ranked.smoothed,
        "objectives": ranked.objectives,
        "feasible": ranked.feasible,
        "broken_limits": ranked.broken_limits,
        "failure": ranked.failure,
        "figures": ranked.figures | polar,
        **tape_and_thermal_facts(ranked),
    }


def _print_ranking(result: "Ranking") -> None:
    from airfoilopt.output import figures, tables, words
    from airfoilopt.problem.wording import tape_words
    from airfoilopt.solver_choice import SOLVER_TITLES

    shapes = result.results
    source = f"the best of {result.screened:,} in the database, " if result.screened else ""
    heading = (
        f"{one_line(shapes[0].evaluator.study.name)}: {source}by {SOLVER_TITLES[result.solver]}"
    )
    out.print(heading, style="bold")
    names, remarks = [], []
    tapes, decided = defaultdict[str, list[str]](list), defaultdict[str, list[str]](list)
    for each in shapes:
        name, mark = one_line(each.name), "" if each.feasible else "!"
        thermals = [] if each.failure else each.deciding_thermals
        for thermal in thermals:
            decided[thermal].append(name)
        if not each.failure and each.trips:
            tapes[tape_words(each.trips)].append(name)
        names.append(f"{name} {'~' * each.smoothed}{'*' * bool(thermals)}{mark}".strip())
        if faults := words.faults_of(each):
            remarks.append(f"{mark} {name}: {'; '.join(faults)}.".lstrip())
    columns = [figures.figure_row(x, shapes) for x in shapes[0].evaluator.headline_metrics]
    titles, rows = tables.by_airfoil("Airfoil", names, columns)
    wrapped = (
        "\n".join(fill(line, _TITLE_WIDTH, break_long_words=False) for line in title.split("\n"))
        for title in titles
    )
    print_table(([*wrapped], rows))
    out.print()
    if any(each.smoothed for each in result.results):
        out.print("~ Its file is wavy, so it is rated by its smooth fit.")
    for thermal, own in decided.items():
        out.print(
            f"* The thermal {thermal} gives little or no climb, and so decides the cross-country "
            f"speed of {', '.join(own)}."
        )
    for where, own in tapes.items():
        out.print(f"Taped {where}: {', '.join(own)}.")
    for remark in filter(None, [*remarks, result.rival_words]):
        out.print(remark)


def inspect(airfoil: AirfoilName, json: Json = False) -> None:
    """Read an airfoil, measure it, and say what had to be repaired or is wavy."""
    from airfoilopt.geometry.reading import read_airfoil
    from airfoilopt.problem.waviness import waviness_warning

    read = read_airfoil(airfoil)
    wavy = waviness_warning(read, "auto")
    warnings = [*read.warnings, *filter(None, [wavy])]
    warn(*warnings)
    if json:
        measures = ["thickness", "thickness_position", "camber", "camber_position"]
        print_json(
            {"name": read.name, "points": len(read.points)}
            | {name: getattr(read, name) for name in [*measures, "trailing_edge_gap"]}
            | {"wavy": bool(wavy), "warnings": warnings}
        )
        return
    camber = f"{read.camber:.2%} at {read.camber_position:.1%}" if read.camber else "none"
    out.print(one_line(read.name), style="bold")
    out.print(f"Points             {len(read.points)}")
    out.print(
        f"Thickness          {read.thickness:.2%} at {read.thickness_position:.1%} of the chord"
    )
    out.print(f"Camber             {camber}")
    out.print(f"Trailing-edge gap  {read.trailing_edge_gap:.2%}")
