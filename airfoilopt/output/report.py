"""The report: a run on one HTML page that needs no other file and no network."""

import importlib.metadata
import logging
from functools import partial
from itertools import cycle
from pathlib import Path
from typing import Any

import jinja2

from airfoilopt.analysis import checking
from airfoilopt.analysis.rivals import best_existing
from airfoilopt.analysis.verdict import verdict_of
from airfoilopt.analysis.what_if import USUAL_MODES, can_have_modes, cost_of_modes, flown_in_modes
from airfoilopt.arguments import checked
from airfoilopt.errors import InputError
from airfoilopt.files import check_new, write_new
from airfoilopt.output import report_pictures as pictures
from airfoilopt.output import tables, verdict_words, words
from airfoilopt.output.plots import style
from airfoilopt.output.plots.front import front_figure
from airfoilopt.output.plots.shapes import PlottedShape, accuracy_figure, coloured_highlights
from airfoilopt.problem.evaluation import Evaluation
from airfoilopt.problem.screening import Progress, Ranked
from airfoilopt.runs.highlights import KNEE, roles
from airfoilopt.runs.results import Run, open_run, read_references
from airfoilopt.solver_choice import SOLVER_TITLES, open_solver
from airfoilopt.text import one_line
from solvers.interface import Solver

REPORT_FILE = "report.html"
_REFERENCE_COLOURS = ("black", style.PURPLE, style.ORANGE, style.BLUE, "#A67C52", "#9A9A1E")
_TEMPLATES = jinja2.Environment(
    loader=jinja2.FileSystemLoader(Path(__file__).parent / "templates"),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_TEMPLATES.globals |= {"tables": tables, "words": words, "verdict_words": verdict_words}
_TEMPLATES.globals |= {"pictures": pictures, "titles": SOLVER_TITLES, "one_line": one_line}

log = logging.getLogger(__name__)


@checked
def report(
    run: Run | str | Path,
    out: str | Path | None = None,
    *,
    overwrite: bool = False,
    database: bool = True,
    solver: str = "auto",
    workers: int | None = None,
    progress: Progress = lambda stage, done, total: None,
) -> Path:
    """Write the page to `out`, by default report.html in the run's folder, and return its path.

    The recommended design, the knee and the best in each objective get polars and verdicts; of a
    wing, the first of them is drawn and only the recommendation is checked.
    The references that were added to the run in the window stand beside them.
    database: compare the front with the best existing section, which takes `rate`'s time.
    solver: of the page's polars and checks. NeuralFoil's are estimates, and the page says so.
    progress: is told the stage, how much of it is done, and of how much. It may raise to cancel.
    """
    run = run if isinstance(run, Run) else open_run(run)
    path = run.folder / REPORT_FILE if out is None else Path(out)
    check_new(path, overwrite=overwrite, inputs=run.files)
    chosen, without_xfoil = open_solver(solver, workers)
    with chosen:
        if without_xfoil:
            log.warning("the report's polars are made %s", without_xfoil)
        rival = None
        if run.front and checking.can_check(run, chosen.name) and not run.is_outdated:
            run = _checked_for_the_page(run, chosen, partial(progress, "Checking"))
            if database and not run.study.wing:
                rival = best_existing(run, workers, progress)
        progress("Drawing the page", 0, 1)
        template = _TEMPLATES.get_template("report.html.jinja")
        page = template.render(_contents(run, rival, chosen), without_xfoil=without_xfoil)
    write_new(path, page, overwrite=overwrite)
    progress("Drawing the page", 1, 1)
    return path


def _checked_for_the_page(run: Run, solver: Solver, progress: checking.Progress) -> Run:
    best, name, workers = run.recommended, solver.name, solver.workers
    if not (run.study.wing and best and checking.is_checked(run, best, name)):
        run = checking.with_recommendation(run, workers, name, progress)
    if run.study.wing:  # its checks are slow
        return run
    with checking.open_checker(name, workers) as checker:
        designs = list(roles(run))
        return checking.with_checks(run, designs, checker, thorough=designs, progress=progress)


def _contents(run: Run, rival: Ranked | None, solver: Solver) -> dict[str, Any]:
    """Choose the shapes that the page shows. The template asks for their tables and pictures."""
    study, highlights = run.study, coloured_highlights(run)
    starts = zip(words.named_starts(run).items(), "-:", strict=False)
    plotted = [PlottedShape(*named, style.START, dashes) for named, dashes in starts] + highlights
    references, unread = _references(run)
    others = [PlottedShape(words.rival_name(rival), rival, style.SKY, "--")] if rival else []
    others += references
    shapes = {each.name: each.shape for each in plotted + others}
    failing = {each: faults for each in run.front if (faults := tables.faults_in_check(run, each))}
    lead = (highlights or plotted)[0]
    by_need = sorted(plotted, key=lambda each: each.name.startswith(KNEE) and bool(run.recommended))
    # No one section's polar is a wing's.
    polars = [] if study.wing else pictures.polar_pictures(study, by_need, solver)
    flows_left_out = len(pictures.distinct_flows(study)) - len(polars)
    # In pictures of their own, since one that is full leaves the last shapes out.
    for first in () if study.wing else range(0, len(references), 2):
        polars += pictures.polar_pictures(study, [lead, *references[first : first + 2]], solver)
    designs = dict(zip(highlights, roles(run), strict=True))
    checked = {each: found for each, x in designs.items() if (found := verdict_of(run, x))}
    accuracy = None if run.is_outdated else accuracy_figure(study, lead.shape)
    return {
        "run": run,
        "version": importlib.metadata.version("airfoilopt"),
        "warnings": [*run.warnings, *unread],
        "lead": lead,
        "plotted": plotted,
        "rival": rival,
        "references": references,
        "everyone": plotted + others,
        "shapes": shapes,
        "flagged": {name + ", fails its check" * (x in failing): x for name, x in shapes.items()},
        "front": {str(design.id): design for design in run.front},
        "designs": {"start": run.start} | {each.name: x for each, x in designs.items()},
        "failing": failing,
        "verdicts": [(each, verdict_words.in_words(verdict)) for each, verdict in checked.items()],
        "checked": {designs[each].id: verdict for each, verdict in checked.items()},
        "front_image": pictures.data_url(front_figure(run, {x.name: x.shape for x in others})),
        "accuracy_image": accuracy and pictures.data_url(accuracy),
        "modes": _flight_modes(lead.shape),
        "polar_solver": solver,
        "polars": polars,
        "flows_left_out": flows_left_out,
    }


def _flight_modes(shape: Evaluation) -> dict[str, Any] | None:
    """Give the cost of the study's flight modes, or else of the usual number with their table."""
    study = shape.evaluator.study
    if not (study.flap and can_have_modes(study)):
        return None
    with open_solver("neuralfoil")[0] as network:
        in_modes = flown_in_modes(shape, study.flap.modes or USUAL_MODES, network)
        cost = cost_of_modes(in_modes, network)
    table = None if study.flap.modes else tables.flap_table(in_modes)
    return {"words": words.modes_words(cost), "table": table} if cost else None


def _references(run: Run) -> tuple[list[PlottedShape], list[str]]:
    """Return the run's references, or else the warning that says why they cannot be read."""
    try:
        stored = read_references(run)
    except InputError as error:
        log.warning("%s", error)
        return [], [str(error)]
    return [
        PlottedShape(f"reference {number}: {one_line(each.airfoil.name)}", each, colour, "-.")
        for number, (each, colour) in enumerate(zip(stored, cycle(_REFERENCE_COLOURS)), 1)
    ], []
