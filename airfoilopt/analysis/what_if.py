"""The wing of a file, a study or a run is flown as it is, with other keys, or in flight modes."""

import math
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import product
from pathlib import Path
from typing import Annotated, Any, NamedTuple

import numpy as np

from airfoilopt.analysis.wing import FlapSetting, Stall, flap_schedule, stall_of
from airfoilopt.arguments import checked
from airfoilopt.errors import InputError
from airfoilopt.flight.glider import KMH
from airfoilopt.flight.planform import beyond_the_model
from airfoilopt.geometry.wing import Wing
from airfoilopt.problem.evaluation import START_ID, Design, Evaluation, evaluate
from airfoilopt.problem.evaluator import Evaluator
from airfoilopt.problem.waviness import waviness_warning
from airfoilopt.runs.highlights import chosen_designs
from airfoilopt.runs.results import Run, open_run
from airfoilopt.solver_choice import solver_for
from airfoilopt.study.changes import listed, value_of, with_changes
from airfoilopt.study.conditions import Flap
from airfoilopt.study.editing import Revision, start_changes
from airfoilopt.study.loading import built_in_text, is_xoptfoil2, load_study, with_search
from airfoilopt.study.model import Study
from airfoilopt.study.own_glider import own_glider
from airfoilopt.study.schema import StudyError, validated
from airfoilopt.study.slips import new_slips
from airfoilopt.study.wing import table_of_geometry
from airfoilopt.text import one_line
from airfoilopt.wing_files import read_wing
from solvers.interface import Solver

MASS = "aircraft.mass"
MAX_WINGS = 12  # side by side; each costs as much as one design of a search
NO_MASS = "the aircraft's mass"

Source = Run | Study | str | Path
USUAL_MODES = 3  # thermal, cruise and speed


class CostOfModes(NamedTuple):
    """What so many modes lose against the full schedule at the aircraft's own mass, as shares.

    glide_ratio, sink: of the best and of the least.
    worst: of the glide ratio, at the `speed` in km/h where the loss is greatest.
    """

    modes: int
    glide_ratio: float
    sink: float
    worst: float
    speed: float


@dataclass(frozen=True, eq=False, repr=False)
class WingAnalysis:
    """An existing wing. It is `flown` by the `solver`, unless something is `lacking`.

    name: of its file, study or run. study: its own, or a usual glider's for a wing's file.
    changes: the values that were set, by their key. files: all that it was read from.
    """

    name: str
    wing: Wing
    warnings: list[str]
    lacking: list[str]
    study: Study | None = None
    files: tuple[Path, ...] = ()
    changes: Mapping[str, Any] = field(default_factory=dict)
    flown: Evaluation | None = None
    solver: str | None = None
    cost_of_modes: CostOfModes | None = None

    @property
    def figures(self) -> dict[str, float]:
        """Its quantities by name, as a design's; empty unless it was flown."""
        return self.flown.figures if self.flown else {}

    @cached_property
    def speed_polar(self) -> list[dict[str, float]]:
        return self.flown.speed_polar if self.flown else []

    @cached_property
    def stall(self) -> Stall | None:
        return stall_of(self.flown) if self.flown else None

    @property
    def flap_schedule(self) -> list[FlapSetting]:
        return flap_schedule(self.flown) if self.flown else []

    def __repr__(self) -> str:
        return f"WingAnalysis({self.name!r}, changes={dict(self.changes)}, solver={self.solver!r})"


@checked
def analyse_wing(
    source: Source,
    *,
    mass: Annotated[float | None, "kg"] = None,
    changes: Mapping[str, Any] | None = None,
    modes: int | None = None,
    design: Design | int | str | None = None,
    solver: Solver | str | None = None,
    unit: str | None = None,
    surface: str | None = None,
    plane: str | None = None,
) -> WingAnalysis:
    """Fly the wing of a study or a run, or a wing's file on a usual glider.

    mass: in kg. changes: as for `change_study`. modes: the number of the flap's flight modes.
    design: of a run; by default the recommended one, else the knee.
    unit, surface, plane: say how a wing's file is read.
    """
    reading = {"unit": unit, "surface": surface, "plane": plane}
    check_options([source], design, reading)
    changes = with_mass(changes or {}, mass)
    wing = changed(open_wing(source, changes.get(MASS), design, **reading), changes)
    return flown(wing, solver, modes, with_cost=True)


def is_a_run(source: Source) -> bool:
    if isinstance(source, Run | Study):
        return isinstance(source, Run)
    return os.path.isdir(source) and not built_in_text(source)  # noqa: PTH112  (pathlib's may raise)


def is_a_file(source: Source) -> bool:
    """Tell a wing's file from a run, and by its ending from a study's file or name."""
    if isinstance(source, Run | Study) or is_a_run(source):
        return False
    return not (Path(source).suffix.lower() in ("", ".toml") or is_xoptfoil2(source))


def check_options(
    sources: Sequence[Source], design: object, reading: Mapping[str, str | None]
) -> None:
    """Raise InputError for an option that is for none of the sources."""
    given = [key for key, value in reading.items() if value is not None]
    if given and not any(map(is_a_file, sources)):
        raise InputError(f"{given[0]}: is for a wing's file; a study gives its own in [wing]")
    if design is not None and not any(map(is_a_run, sources)):
        raise InputError("design: is for a run's folder")


def with_mass(changes: Mapping[str, Any], mass: object) -> dict[str, Any]:
    changes = {MASS if str(key).lower() == MASS else key: x for key, x in changes.items()}
    if mass is not None and MASS in changes:
        raise InputError(f"mass: is set as {MASS} too: give one of the two")
    return changes if mass is None else {MASS: mass} | changes


def open_wing(
    source: Source,
    mass: Any = None,
    design: Design | int | str | None = None,
    **reading: str | None,
) -> WingAnalysis:
    """Read a wing without flying it. The mass only chooses the usual glider for a wing's file."""
    if isinstance(source, Study):
        return _of_study(source.name, source)
    if isinstance(source, Run) or is_a_run(source):
        return _of_run(source if isinstance(source, Run) else open_run(source), design)
    if is_a_file(source):
        return _of_file(Path(source).name, read_wing(source, **reading), mass)
    return _of_study(Path(source).name, load_study(source))


def changed(wing: WingAnalysis, changes: Mapping[str, Any]) -> WingAnalysis:
    """Return a wing that is yet to be flown with those keys of its study set."""
    if not wing.study and changes.keys() - {MASS}:
        needs = " and ".join(wing.lacking)
        raise InputError(f"{one_line(wing.name)} has no keys to set until it has {needs}")
    if not (wing.study and changes):
        return wing
    study = with_changes(wing.study, changes)
    other = _of_study(wing.name, study)
    warnings = [*dict.fromkeys([*wing.warnings, *other.warnings]), *new_slips(wing.study, study)]
    shape = wing.wing if changes.keys() == {MASS} else other.wing
    files = (*wing.files, *other.files)
    return replace(other, wing=shape, warnings=warnings, files=files, changes=dict(changes))


def variants(wings: Sequence[WingAnalysis], settings: Mapping[str, str]) -> list[WingAnalysis]:
    """Return each wing with each combination of the values, which are typed as "1.5, 1.8"."""
    found = []
    for wing in wings:
        lists = [_values(wing, key, text) for key, text in settings.items()]
        check_count(len(wings) * math.prod(map(len, lists)))
        try:
            found += [changed(wing, dict(zip(settings, x, strict=True))) for x in product(*lists)]
        except StudyError as error:
            raise InputError(f"{one_line(wing.name)}: " * (len(wings) > 1) + str(error)) from None
    return found


def first_mass(settings: Mapping[str, str]) -> Any:
    """Return the mass that chooses one usual glider for all the `variants` of a wing's file."""
    return value_of(listed(settings.get(MASS, "").strip("[]"))[0])


def check_count(wings: int) -> None:
    if wings > MAX_WINGS:
        raise InputError(f"that makes {wings} wings, and {MAX_WINGS} is the most side by side")


def solver_names(wings: Sequence[WingAnalysis]) -> list[str]:
    """Name each wing's solver: the first's for all, as two solvers differ more than two wings."""
    own = [each.study.search.solver if each.study else "auto" for each in wings]
    return [x if "search.solver" in w.changes else own[0] for w, x in zip(wings, own, strict=True)]


def flown(
    wing: WingAnalysis,
    solver: Solver | str | None = None,
    modes: int | None = None,
    *,
    with_cost: bool = False,
) -> WingAnalysis:
    """Fly it, unless it lacks something. with_cost: find what its flight modes cost, too."""
    if wing.lacking or not (study := wing.study):
        return wing
    evaluator = Evaluator(study if modes is None else with_modes(study, modes))
    with solver_for(solver or study.search.solver, study.search.workers) as (chosen, notice):
        airfoils = evaluator.space.start_airfoils
        notes = [notice, *(waviness_warning(x, chosen) for x in airfoils.values())]
        found = evaluate(evaluator, chosen, airfoils)
        cost = cost_of_modes(found, chosen) if with_cost and can_have_modes(study) else None
    warnings = [*wing.warnings, *filter(None, [*notes, found.failure, *found.gaps])]
    return replace(wing, warnings=warnings, flown=found, solver=chosen.name, cost_of_modes=cost)


def can_have_modes(study: Study) -> bool:
    return bool(study.flap and study.aircraft and study.aircraft.tail)


def with_modes(study: Study, modes: int | None) -> Study:
    """Return the study with a smooth schedule of so many angles, or of any number."""
    if not (study.flap and can_have_modes(study)):
        why = "a flying wing's elevons must trim it" if study.flap else "the wing has no flap"
        raise InputError(f"modes: there can be none, since {why}")
    flap = validated(Flap, study.flap.model_dump() | {"modes": modes, "schedule": "smooth"})
    return study.model_copy(update={"flap": flap})


def flown_in_modes(design: Evaluation, modes: int | None, solver: Solver) -> Evaluation:
    study = with_modes(design.evaluator.study, modes)
    return evaluate(Evaluator(study), solver, design.geometry)


def cost_of_modes(in_modes: Evaluation, solver: Solver) -> CostOfModes | None:
    """Fly the design on the full schedule too, by the solver that flew it. None if either fails."""
    flap = in_modes.evaluator.study.flap
    if not (flap and flap.modes and in_modes.speed_polar):
        return None
    if not (full := flown_in_modes(in_modes, None, solver)).speed_polar:
        return None
    own, best = (each.performance.wing.speed_polar() for each in (in_modes, full))
    losses = 1 - own.glide_ratio_at(best.speed[0]) / best.glide_ratio_at(best.speed[0])
    worst = np.nanargmax(losses)
    return CostOfModes(
        flap.modes,
        1 - in_modes.figures["best_glide"] / full.figures["best_glide"],
        in_modes.figures["least_sink"] / full.figures["least_sink"] - 1,
        float(losses[0, worst]),
        float(KMH * best.speed[0, worst]),
    )


def _values(wing: WingAnalysis, key: str, text: str) -> list[Any]:
    """A list in brackets is one value for a key that takes a list, and several for any other."""
    values = [value_of(each) for each in listed(text)]
    if len(values) == 1 and isinstance(several := values[0], list) and several:
        one = wing.study and _takes(wing, key, several)
        if not one and any(_takes(wing, key, each) for each in several[:MAX_WINGS]):
            return several
    return values


def _takes(wing: WingAnalysis, key: str, value: Any) -> bool:
    try:
        return bool(changed(wing, {key: value}))
    except StudyError:
        return False


def _lacking(wing: Wing, *, has_mass: bool) -> list[str]:
    lacks = {
        NO_MASS: not has_mass,
        "airfoils at its stations": not wing.section_names,
        f"the coordinates of {wing.missing}, beside its file": bool(wing.missing),
        "less sweep or a greater aspect ratio": beyond_the_model(wing)[1],
    }
    return [what for what, lacked in lacks.items() if lacked]


def _of_study(name: str, study: Study) -> WingAnalysis:
    if not study.wing:
        raise InputError(
            f"{one_line(name)} has no [wing]: give a study that has one, such as model-wing, or a "
            "wing's file"
        )
    whole = study.starting_from(start) if (start := study.shape.known_start) else study
    assert whole.wing
    wing = study.with_controls(replace(whole.wing.geometry, name=study.name))
    warnings = [*wing.warnings, *beyond_the_model(wing)[0]]
    return WingAnalysis(name, wing, warnings, _lacking(wing, has_mass=True), whole, study.files)


def _of_file(name: str, wing: Wing, mass: Any) -> WingAnalysis:
    doubts, useless = beyond_the_model(wing)
    lacking = _lacking(wing, has_mass=mass is not None or "mass" in wing.mass_and_balance)
    read = WingAnalysis(name, wing, [*wing.warnings, *doubts], lacking, files=wing.files)
    if NO_MASS in lacking or wing.missing or useless:
        return read
    table = table_of_geometry(wing)
    # Nothing is designed here, so the limit on the number of sections does not apply.
    for station in table["stations"]:
        station["fixed"] = station["name"] in wing.section_names[1:]
    given = {} if mass is None else {"mass": mass}
    try:
        return replace(
            read, study=own_glider(given, flaps=wing.has_flap, name=wing.name, wing=table)
        )
    except InputError as error:
        if given and not lacking:
            raise
        # A mass file may be an airliner's, whose planform can still be shown.
        lacking = lacking or ["a glider's mass and size"]
        return replace(read, warnings=[*read.warnings, str(error)], lacking=lacking)


def _of_run(run: Run, choice: Design | int | str | None) -> WingAnalysis:
    """Make a study of one design's wing, on the very aircraft that the run flew."""
    folder, stated = one_line(run.folder.resolve().name), run.header.stated
    if not stated.wing:
        raise InputError(f"{folder} has no wing: it is a run of one section")
    usual = run.recommended or run.knee or run.start
    design, *others = [usual] if choice is None else chosen_designs(run, choice, "fly")
    if others:
        raise InputError("design: name one, by its id or as recommended, knee or start")
    assert design.wing
    changes, glider = start_changes(stated, design.wing), run.study.glider
    if stated.wing.chord_ranges:  # these defaults would follow the design's own area
        changes |= {("aircraft", key): getattr(glider, key) for key in ("drag_area", "balance")}
        changes |= {("aircraft", "tail"): glider.tail._asdict()} if glider.tail else {}
        changes |= {("aircraft", key): None for key in ("span", "area")}
    revision = Revision.of(stated).changed(changes)
    if not revision.study:
        raise revision.problems[0]
    name = f"{folder}, " + ("start" if design.id == START_ID else f"design {design.id}")
    wing = _of_study(name, with_search(revision.study, solver=run.solver))
    return replace(wing, wing=replace(wing.wing, name=name), files=run.files)
