"""An export writes designs as files to cut and build from, or to analyse a wing with."""

import logging
import os
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from airfoilopt.analysis.polar import checked_flow
from airfoilopt.analysis.verdict import verdict_of
from airfoilopt.arguments import checked, kinds_of
from airfoilopt.errors import InputError, suggestion
from airfoilopt.files import among, check_new, read_text, write_all
from airfoilopt.geometry.airfoil import Airfoil
from airfoilopt.geometry.reading import MAX_BYTES, read_airfoil
from airfoilopt.geometry.sheet import Sheet
from airfoilopt.geometry.wing import Wing
from airfoilopt.output.export_options import ExportOptions
from airfoilopt.output.export_plan import MAX_POLARS, Plan, set_aside
from airfoilopt.output.section_export import plan_sections, section_sheet
from airfoilopt.output.wing_export import plan_wing, wing_of, wing_sheet
from airfoilopt.problem.evaluation import START_ID, Design
from airfoilopt.runs.folder import HEADER_FILE
from airfoilopt.runs.highlights import ALL, KNEE, RECOMMENDED, START, choice_of, chosen_designs
from airfoilopt.runs.results import Run, open_run
from airfoilopt.solver_choice import solver_for
from airfoilopt.study.build import Build
from airfoilopt.study.loading import built_in_text, is_xoptfoil2, load_build, read_study
from airfoilopt.study.model import Study
from airfoilopt.text import one_line
from airfoilopt.wing_files import is_wing_file, read_wing
from solvers.batch import OperatingPoints
from solvers.interface import Solver

log = logging.getLogger(__name__)


@checked
def export(
    run: Run | Study | Airfoil | Wing | str | Path | None,
    out: str | Path,
    *,
    design: Design | Airfoil | Wing | int | str | None = None,
    build: Build | dict[str, Any] | str | Path | None = None,
    unit: str | None = None,
    surface: str | None = None,
    plane: str | None = None,
    solver: Solver | str = "auto",
    overwrite: bool = False,
    notify: Callable[[str], None] | None = None,
    progress: Callable[[int, int], None] = lambda done, total: None,
    **options: Any,
) -> list[Path]:
    """Write the file `out`; or, for a wing, "all", several flaps or polars, files in that folder.

    Either every file is written or none is. Lengths are in millimetres, and angles in degrees.
    run: a run or its folder; or else a study, an airfoil or a wing, or the file or the name of one.
        A study with no run gives its own wing, or else its starting airfoil.
    design: "knee", "recommended", "all", "start", or one of the run's designs or its id. It may
        also be any `Airfoil` or `Wing`, which needs no run: a `Study` or None can stand for that.
        By default it is the knee; of a wing, the recommended design if there is one.
    build: a table [build], or a file that has one, in place of the study's.
    unit, surface, plane: for reading a wing's file. options: the fields of `ExportOptions`.
    notify: is told what a user must know, in place of the logger.
    progress: is told of each polar. It may raise to cancel.
    """
    for name in options.keys() - (known := kinds_of(ExportOptions)):
        raise InputError(f"{name}: unknown option: {suggestion(name, known)}")
    asked = ExportOptions(**{name: each for name, each in options.items() if each is not None})
    source: Run | Study | Airfoil | Wing | None
    notes: list[str] = []
    if isinstance(run, str | Path) and is_wing_file(run):
        source = read_wing(run, unit, surface, plane)
    elif {unit, surface, plane} != {None}:
        raise InputError("unit, surface and plane are for a wing's file, and this is none")
    else:
        source = _opened(run, design, notes) if isinstance(run, str | Path) else run
    if isinstance(source, Airfoil | Wing):
        if design is not None:
            raise InputError("design: only a run has designs to choose from")
        source, design = None, source
    notes += source.warnings if isinstance(source, Run) else ()
    if isinstance(run, str | Path) and isinstance(design, Airfoil) and not source:
        notes += design.warnings
    if isinstance(source, Study) and not isinstance(design, Airfoil | Wing):
        if design not in (None, START):
            raise InputError("design: only a run has designs to choose from, and this is a study")
        source = with_its_sections(source)
        design = own_shape(source)
    study = source.study if isinstance(source, Run) else source
    plan = Plan(Path(out), study, asked, notes, None if build is None else load_build(build))
    for number in asked.reynolds:
        checked_flow(OperatingPoints(number))

    whole_front = isinstance(design, str) and choice_of(design) == ALL
    chosen = _chosen(source, design, notes)
    if isinstance(chosen, Wing):
        plan_wing(plan, chosen)
    else:
        plan_sections(plan, chosen, whole_front=whole_front)
    if len(plan.polars) > MAX_POLARS:
        raise InputError(f"that makes {len(plan.polars)} polars, and {MAX_POLARS} is the most")
    inputs = [*_inputs(plan, source, chosen)]
    inputs += [Path(build)] if isinstance(build, str | Path) else []
    leftovers = [path for path in plan.leftovers() if not among([path], inputs)]
    # Before anything is solved, which can take minutes.
    check_new(*plan.files, *plan.polars, *leftovers, overwrite=overwrite, inputs=inputs)

    if plan.polars or asked.trailing_edge is not None:
        with solver_for(solver) as (used, notice):
            notes += filter(None, [notice])
            plan.solve(used, progress)
    write_all(plan.files, overwrite=overwrite, inputs=inputs)
    if leftovers:
        aside = one_line(str(set_aside(leftovers, plan.out)))
        notes.append(f"files that would pass for this export's were moved to {aside}")
    for note in dict.fromkeys(notes):
        (notify or log.warning)(note)
    return list(plan.files)


def preview_sheet(
    design: Airfoil | Wing, study: Study | None, options: ExportOptions, build: Build | None = None
) -> tuple[Sheet, list[str]]:
    """Return a wing's ribs or a section as `export` would draw them, and what it cannot cut."""
    plan = Plan(Path(), study, options, structure=build)
    return wing_sheet(plan, design) if isinstance(design, Wing) else section_sheet(plan, design)


def with_its_sections(study: Study) -> Study:
    """Give a bare planform its sections from the study's start, as a run would."""
    start = study.shape.known_start
    return study.starting_from(start) if start and study.start_is_open else study


def own_shape(study: Study) -> Wing | Airfoil:
    """Return the wing that a study describes, or else its starting airfoil."""
    if study.wing and study.wing.sections:
        return study.wing.geometry
    if start := study.shape.known_start:
        return start
    raise InputError("the study names no airfoil to export: give shape.start one, or run it first")


def _opened(name: str | Path, design: object, notes: list[str]) -> Run | Study | Airfoil:
    """Open a run's folder, or else a study's or an airfoil's file or name."""
    if os.path.lexists(Path(name) / HEADER_FILE):
        return open_run(name)
    is_study = Path(name).suffix.lower() == ".toml" or is_xoptfoil2(name)
    if is_study or (not os.path.lexists(name) and built_in_text(name)):
        study, warnings = read_study(name)
        notes += warnings
        return study
    if design is not None:
        return open_run(name)
    try:
        return read_airfoil(name)
    except InputError as error:
        if os.path.isdir(name):  # noqa: PTH112  (pathlib's raises for an overlong name)
            return open_run(name)  # For its message about a folder that holds no run.
        if not os.path.lexists(name):
            error.add_note("There is no such folder either.")
        raise


def _chosen(
    source: Run | Study | None, design: Design | Airfoil | Wing | int | str | None, notes: list[str]
) -> Wing | dict[int | None, Airfoil]:
    """Return a wing, or else airfoils by their ids."""
    if isinstance(design, Airfoil | Wing):
        return design if isinstance(design, Wing) else {None: design}
    if not isinstance(source, Run):
        raise InputError("design: without a run, give the airfoil itself")
    usual = RECOMMENDED if source.study.wing and source.recommended else KNEE
    if source.study.wing and isinstance(design, str) and choice_of(design) == ALL:
        raise InputError("design: a wing fills a folder, so export one design at a time")
    designs = chosen_designs(source, usual if design is None else design, "export")
    if design is None:
        notes.append(f"no design was named, so this is {_usual_words(source, usual, designs[0])}")
    for each in designs:
        if each.id != START_ID and not each.feasible:
            notes.append(f"design {each.id} breaks a limit: {'; '.join(each.broken_limits)}")
        elif (verdict := verdict_of(source, each)) and verdict.faults:
            notes.append(f"design {each.id} fails its check: {'; '.join(verdict.faults)}")
        elif each.id != START_ID and each not in source.front:
            notes.append(f"design {each.id} is not on the front: another is at least as good")
    return wing_of(designs[0]) or {each.id: each.airfoil for each in designs}


def _usual_words(run: Run, usual: str, chosen: Design) -> str:
    def named(design: Design) -> str:
        return f"design {design.id} ({design.airfoil.thickness:.1%} thick)"

    if usual == RECOMMENDED:
        return f"the recommended one, design {chosen.id}"
    knee, best = f"the knee, {named(chosen)}", run.recommended
    if best is None:
        return f"{knee}; the run recommends none"
    if best == chosen:
        return f"{knee}, which is the recommended one too"
    return f"{knee}; the recommended one is {named(best)}: use --design recommended"


def _inputs(
    plan: Plan, source: Run | Study | None, chosen: Wing | dict[int | None, Airfoil]
) -> Iterator[Path]:
    """Yield the files that the export is made from."""
    designs = [chosen] if isinstance(chosen, Wing) else chosen.values()
    yield from (path for each in [source, *designs] if each for path in each.files)
    if isinstance(source, Run) and not source.header.inputs:
        # Up to format 3 a run had no list of its inputs, so its airfoils are known by their shape.
        study = source.study
        starts = study.wing.geometry.airfoils.values() if study.wing else [study.shape.known_start]
        for path in filter(os.path.isfile, [*plan.files, *plan.leftovers()]):
            with suppress(InputError):
                is_a_start = any(map(read_airfoil(path).has_shape_of, filter(None, starts)))
                if is_a_start and read_text(path, MAX_BYTES)[0] != plan.files.get(path):
                    yield path
