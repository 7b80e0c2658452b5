"""What the commands print of a study: its ranking, and its run's progress, summary and checks."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from datetime import timedelta
from functools import partial
from textwrap import fill

from rich.progress import BarColumn, Progress, TextColumn
from rich.table import Table

from airfoilopt.analysis.findings import PANELS, TOLERANCE, gains_over
from airfoilopt.analysis.ranking import Ranking
from airfoilopt.analysis.verdict import candidates, unchecked_verdict, verdict_of
from airfoilopt.analysis.wing import flap_schedule, servo_torque, stall_of
from airfoilopt.cli.console import (
    command_line,
    err,
    out,
    picked,
    print_json,
    print_table,
    say,
    warn,
)
from airfoilopt.output import tables, verdict_words, words
from airfoilopt.output.figures import figure_row
from airfoilopt.output.verdict_words import Check, InWords
from airfoilopt.problem.evaluation import Design, Evaluation, Tape
from airfoilopt.problem.screening import Ranked
from airfoilopt.problem.wording import tape_words
from airfoilopt.quantities.of_shape import SURFACES
from airfoilopt.running import Verification
from airfoilopt.runs.checks import Rival
from airfoilopt.runs.folder import is_being_written
from airfoilopt.runs.highlights import (
    CHOICES,
    KNEE,
    RECOMMENDED,
    costs,
    highlights,
    roles,
    seconds_left,
)
from airfoilopt.runs.results import Run
from airfoilopt.solver_choice import SOLVER_TITLES, SOLVERS
from airfoilopt.text import one_line
from solvers.xfoil.solver import Xfoil

_LINES_IN_A_LOG = 5
_TITLE_WIDTH = 9  # letters, so that an aircraft's columns fit a terminal
_DECIDED = "* The thermal {} gives little or no climb, and so decides the cross-country speed of"
_CHECK_KEYS = (
    *("id", "objectives", "gains", "off_design", "faults", "flags", "passed"),
    *("solver", "gains_over_smoothed", "figures", "thermal_notes"),
)


@contextmanager
def progress_bar() -> Iterator[Callable[[Run], None]]:
    """Yield the function to show a run to. If the search ends early, say how to go on."""
    columns = BarColumn(bar_width=20), TextColumn("{task.description}", markup=False)
    bar = Progress(*columns, console=err, transient=True, auto_refresh=False)
    task = bar.add_task("starting", total=None)
    latest: Run | None = None

    def show(run: Run) -> None:
        nonlocal latest
        if latest is None:
            name, solver = one_line(run.study.name), SOLVER_TITLES[run.solver]
            err.print(f"Searching {name} with {solver}, in {run.folder}")
        elif not err.is_interactive and _part(run) > _part(latest):
            err.print(_status(run))
        latest = run
        bar.update(task, total=run.budget, completed=run.evaluations, description=_status(run))
        bar.refresh()

    try:
        with bar if err.is_interactive else nullcontext():
            yield show
    except BaseException as error:
        if latest:
            resume = command_line("resume", latest.folder)
            advice = f"What was evaluated is kept. To go on: {resume}"
            error.add_note(advice)
            if isinstance(error, KeyboardInterrupt):
                err.print(f"Stopped. {advice}")
        raise


def _part(run: Run) -> int:
    return _LINES_IN_A_LOG * run.evaluations // run.budget


def _status(run: Run) -> str:
    parts = [f"{run.evaluations:,}/{run.budget:,} designs", f"{len(run.front_rows):,} on the front"]
    if run.finished:
        parts.append("checking the best off design")
    elif seconds := seconds_left(run):
        parts.append(f"{timedelta(seconds=round(seconds))} left")
    return ", ".join(parts)


def print_summary(run: Run, json: bool) -> None:
    warn(*run.warnings)
    if json:
        print_json(_facts(run))
        return
    search = f"{SOLVER_TITLES[run.solver]} {run.solver_version}, {run.algorithm}, seed {run.seed}"
    say(f"{one_line(run.study.name)}: {search}", style="bold")
    say(_effort(run))
    if run.ended_early:
        say("It ended early with a good design, as more seldom gain much.")
    say(words.start_words(run), *(f"  Outside the limits: {x}." for x in run.start.broken_limits))
    featured = _featured(run)
    print_table(_objective_table(run, featured | highlights(run)))
    say(f"Gains are over {run.baseline_name}.")
    for role, design in featured.items():
        _print_design(run, role, design)
    out.print()
    say(*_next_steps(run, featured))


def _facts(run: Run) -> dict[str, object]:
    best, smoothed = run.recommended, run.smoothed_start
    verdict = best and verdict_of(run, best)
    return {
        "folder": str(run.folder),
        **picked(run, "solver", "algorithm", "seed", "budget", "ended_early"),
        **picked(run, "evaluations", "failed", "rejected"),
        "seconds": run.seconds_spent,
        **costs(run),
        **picked(run, "reference", "hypervolume"),
        "fit_error": run.evaluator.space.root.fit_error if run.study.shapes else None,
        "warnings": run.warnings,
        "start": _design_facts(run, run.start),
        "smoothed_start": smoothed and picked(smoothed, "objectives", "figures"),
        "knee": run.knee.id if run.knee else None,
        "recommended": best.id if best else None,
        "check": verdict and _check_facts(Check.of(verdict)),
        "best_existing": _rival_facts(run.checks.rival),
        "best_outside_limits": _rival_facts(run.checks.outsider),
        "advice": verdict_words.why_none_is_recommended(run) if run.front and not best else None,
        "front": [_design_facts(run, each) for each in run.front],
    }


def _rival_facts(rival: Rival | None) -> dict[str, object] | None:
    return rival.model_dump() | _tape_facts(rival.tapes) if rival and rival.name else None


def _tape_facts(tapes: Sequence[Tape]) -> dict[str, object]:
    """Give the place of each surface's tape that is nearest to the root, and all the tapes."""
    places = {each.surface: each.place for each in reversed(tapes)}
    facts = {f"transition_{surface}": places.get(surface) for surface in SURFACES}
    return {**facts, "tapes": [each._asdict() for each in tapes]}


def _tape_and_thermal_facts(shape: Evaluation) -> dict[str, object]:
    """Give where a design is tripped, and which thermal decides its cross-country speed."""
    notes = {"thermal_notes": shape.thermal_notes} if shape.evaluator.study.aircraft else {}
    return {**_tape_facts(shape.trips), **notes}


def _design_facts(run: Run, design: Design) -> dict[str, object]:
    facts = picked(design, "id", "objectives", "variables", "figures", "gaps")
    facts["gains"] = gains_over(run.study, design.objectives, run.start.objectives)
    if smoothed := run.smoothed_start:
        facts["gains_over_smoothed"] = gains_over(run.study, design.objectives, smoothed.objectives)
    if run.study.flap:
        facts["flaps"] = {
            name: [picked(each, "cl", "flap") for each in points]
            for name, points in design.sweeps.items()
        }
    return facts | flight_facts(design)


def flight_facts(shape: Evaluation) -> dict[str, object]:
    """Give what a study's aircraft, its flap and its wing add to the JSON of a design."""
    study, facts = shape.evaluator.study, _tape_and_thermal_facts(shape)
    if study.aircraft:
        facts["speed_polar"] = shape.speed_polar
    if masses := study.masses:
        facts["speed_polars"] = [
            {"mass": x, "speed_polar": shape.speed_polar_at(x)} for x in masses
        ]
    if study.aircraft and study.flap:
        facts["flap_schedule"] = [each._asdict() for each in flap_schedule(shape)]
        facts["servo_torque"] = found._asdict() if (found := servo_torque(shape)) else None
    if study.wing:
        facts["stations"], stall = shape.stations, stall_of(shape)
        facts["stall"] = stall and picked(stall, "cl", "speed", "place", "tip_margin")
    return facts


def _effort(run: Run) -> str:
    count = f"{run.evaluations:,}" + ("" if run.finished else f" of {run.budget:,}")
    text = f"{count} designs in {run.seconds_spent:.1f} s, {run.failed:,} failed"
    if run.rejected:
        text += f", {run.rejected:,} rejected for their shape"
    text += f", {len(run.front):,} on the front"
    if (guide := costs(run))["guide_calls"]:
        text += f"; guided by {guide['guide_calls']:,} estimates in {guide['guide_seconds']:.1f} s"
    return text


def _featured(run: Run) -> dict[str, Design]:
    """Choose the design to tell of, by its role. A checked one shows why it falls short."""
    nearest = next((each for each in candidates(run) if verdict_of(run, each)), None)
    choices = {RECOMMENDED: run.recommended, "nearest": nearest, KNEE: run.knee}
    return next(({role: design} for role, design in choices.items() if design), {})


def _objective_table(run: Run, designs: dict[str, Design]) -> tables.TextTable:
    shapes = words.named_starts(run) | designs
    titles, rows = tables.objective_table(run, shapes)
    ids = (str(getattr(shape, "id", "")) for shape in shapes.values())
    rows = [[name, id, *rest] for id, (name, *rest) in zip(ids, rows, strict=True)]
    return tables.TextTable([titles[0], "Id", *titles[1:]], rows)


def _print_design(run: Run, role: str, design: Design) -> None:
    for table in tables.figure_tables(words.named_starts(run) | {role: design}):
        print_table(table)
    if design.wing and run.study.wing and run.study.wing.chord_ranges:
        print_table(tables.station_table(design.wing))
    print_table(tables.flap_table(design))
    out.print()
    say(words.stall_words(design), words.torque_words(design))
    say(*(f"Flap of design {design.id} {line}." for line in words.flap_lines(design)))
    verdict = verdict_of(run, design) or unchecked_verdict(run, design, run.solver)
    _print_verdict(verdict_words.in_words(verdict), role)
    if not run.recommended and run.finished:
        say(verdict_words.why_none_is_recommended(run), style="bold")


def _next_steps(run: Run, featured: dict[str, Design]) -> list[str]:
    lines = [words.scope_of(run.study)]
    if (solver := SOLVERS[run.solver]).is_estimate:
        lines.append(f"They are {solver.title}'s estimates: verify confirms them with XFOIL.")
    if not run.finished:
        running = is_being_written(run.folder)
        resume = command_line("resume", run.folder)
        lines.append("The search is still running." if running else f"To finish it:   {resume}")
    for role, design in featured.items():
        name = role if role in CHOICES else design.id
        chosen = (run.folder, "--design", name)
        see, path = (
            ("the wing:  ", f"{name}-wing") if design.wing else ("its polars:", f"{name}.dat")
        )
        lines += [
            f"Check it fully: {command_line('verify', *chosen)}",
            f"See {see} {command_line('report', run.folder)}",
            f"Export it:      {command_line('export', *chosen, '--out', path)}",
        ]
    return lines


def _check_facts(check: Check) -> dict[str, object]:
    return picked(check, *_CHECK_KEYS) | {"in_words": check.in_words._asdict()}


def print_verification(result: Verification, json: bool) -> None:
    run, checks = result.run, result.checks
    warn(*run.warnings, *result.warnings)
    if json:
        facts = {"solver": Xfoil.name, "panels": PANELS} | picked(result, "solver_version", "start")
        facts |= {"checks": list(map(_check_facts, checks)), "warnings": result.warnings}
        print_json(facts | {"recommended": run.recommended.id if run.recommended else None})
        return
    checker = f"XFOIL {result.solver_version} at {PANELS} panels"
    say(f"{one_line(run.study.name)}: checked by {checker}", style="bold")
    verdicts = {each.id: verdict_of(run, run.design(each.id)) for each in checks}
    say(verdict_words.gain_table_words(run, verdicts.values()))
    print_table(tables.gain_table(run, {id: each for id, each in verdicts.items() if each}))
    out.print()
    names = {design.id: ", ".join(its) for design, its in roles(run).items()}
    if len(checks) > 1:
        _print_tally(checks)
    by_id = {check.id: check for check in checks}
    for id in by_id if len(checks) == 1 else filter(by_id.__contains__, names):
        _print_verdict(by_id[id].in_words, names.get(id, ""))
        out.print()
    if len(checks) > 1:
        say(f"Another design in words: {command_line('verify', run.folder, '--design', 'ID')}")
    if run.recommended:
        say(f"Recommended: design {run.recommended.id}.", style="bold")
    elif run.front:
        say(verdict_words.why_none_is_recommended(run))


def _print_verdict(verdict: InWords, role: str = "") -> None:
    say(f"{role.capitalize()}: " * bool(role) + verdict.headline, style="bold")
    lines = Table.grid(padding=(0, 0, 0, 2), pad_edge=True)
    lines.add_column(no_wrap=True)
    lines.add_column(overflow="fold")
    for heading, sentences in verdict.sections.items():
        lines.add_row(heading, "\n".join(sentences))
    out.print(lines, soft_wrap=False)
    say(f"  {verdict.basis}")


def _print_tally(checks: Sequence[Check]) -> None:
    say(*(f"Design {check.id} fails: {fault}." for check in checks for fault in check.faults))
    grades = Counter(check.grade for check in checks if check.passed)
    say(
        f"{grades.total()} of {len(checks)} pass, confirmed within {TOLERANCE:.0%} with their "
        "limits holding"
        + "".join(f"; {count} {grade}" for grade, count in grades.most_common())
        + ".\n"
    )


def print_ranking(result: Ranking, json: bool) -> None:
    warn(*result.warnings)
    if json:
        facts = picked(result, "solver", "screened", "warnings")
        facts["best_existing"] = _rival_facts(result.rival)
        print_json(facts | {"results": list(map(_ranked_facts, result.results))})
    elif result.results:
        _print_ranked(result)


def _ranked_facts(ranked: Ranked) -> dict[str, object]:
    polar = {"speed_polar": ranked.speed_polar} if ranked.evaluator.study.aircraft else {}
    return {
        "name": ranked.name,
        "title": ranked.airfoil.name,
        **picked(ranked, "smoothed", "objectives", "feasible", "broken_limits", "failure"),
        "figures": ranked.figures | polar,
        **_tape_and_thermal_facts(ranked),
    }


def _print_ranked(result: Ranking) -> None:
    shapes, evaluator = result.results, result.results[0].evaluator
    source = f"the best of {result.screened:,} in the database, " if result.screened else ""
    say(
        f"{one_line(evaluator.study.name)}: {source}by {SOLVER_TITLES[result.solver]}", style="bold"
    )
    names, remarks, footnotes = [], [], defaultdict[str, list[str]](list)
    for each in shapes:
        name, mark = one_line(each.name), "" if each.feasible else "!"
        thermals = [] if each.failure else each.deciding_thermals
        for thermal in thermals:
            footnotes[_DECIDED.format(thermal)].append(name)
        if not each.failure and each.trips:
            footnotes[f"Taped {tape_words(each.trips)}:"].append(name)
        names.append(f"{name} {'~' * each.smoothed}{'*' * bool(thermals)}{mark}".strip())
        if faults := words.faults_of(each):
            remarks.append(f"{mark} {name}: {'; '.join(faults)}.".lstrip())
    columns = [figure_row(each, shapes) for each in evaluator.headline_metrics]
    titles, rows = tables.by_airfoil("Airfoil", names, columns)
    wrapped = partial(fill, width=_TITLE_WIDTH, break_long_words=False)
    print_table((["\n".join(map(wrapped, each.split("\n"))) for each in titles], rows))
    out.print()
    if any(each.smoothed for each in shapes):
        say("~ Its file is wavy, so it is rated by its smooth fit.")
    say(*(f"{note} {', '.join(own)}." for note, own in sorted(footnotes.items())))
    say(*remarks, result.rival_words)
