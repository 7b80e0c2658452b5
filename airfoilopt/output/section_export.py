"""Single sections are exported as coordinates, drawings or ribs, with their polars if asked."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import product
from pathlib import Path
from typing import Any

from airfoilopt.analysis.polar_choice import tapes_in, usual_flaps, usual_reynolds, with_tapes
from airfoilopt.analysis.trailing_edge import built_with
from airfoilopt.errors import InputError
from airfoilopt.geometry.airfoil import Airfoil
from airfoilopt.geometry.sheet import Sheet, dxf_text, svg_text
from airfoilopt.geometry.writing import (
    DRAWINGS,
    FORMATS,
    checked_chord,
    drawing,
    format_named,
    name_line,
    render,
)
from airfoilopt.output.export_plan import Plan, deflected, refuse
from airfoilopt.output.xfoil_polar import (
    airfoil_stem,
    importable_name,
    importable_outline,
    set_pattern,
)
from airfoilopt.problem.wording import tape_words
from airfoilopt.structure.framework import section_rib
from airfoilopt.structure.sheets import section_drawing
from airfoilopt.study.conditions import TRIP_KEYS
from airfoilopt.text import one_line
from solvers.batch import OperatingPoints

_OF_RIBS = ("dxf", "svg")
_LEAST_LIKELY_CHORD = 15.0  # mm: a smaller number was probably meant as metres or inches


def plan_sections(plan: Plan, airfoils: Mapping[int | None, Airfoil], *, whole_front: bool) -> None:
    """Add the files of these airfoils, which come by their ids in a run, or by None."""
    out, asked, polars = plan.out, plan.options, bool(plan.options.polars)
    asked.refuse(
        ["rib_at", "rib_spacing", "sheet_width", "paper"], "is for a wing, and this is a section"
    )
    chords: list[float | None] = [*asked.chord] or [None]
    flows, numbers = _flows_and_reynolds(plan)
    is_set = polars or len(flows) > 1
    in_folder = whole_front or is_set or (len(chords) > 1 and not out.suffix)
    if in_folder and not asked.format and out.suffix.lower() in FORMATS.values():
        plan.notes.append(
            f"{one_line(str(out))} is a folder, so its ending does not set the format"
        )
    format = format_named(asked.format or ("selig" if in_folder else _format_of(out)))

    unit_chord = polars and FORMATS[format] == ".dat"
    trips = _trips(plan, airfoils)
    for (id, original), length in product(airfoils.items(), chords):
        size = f"{length:.10g}mm" if len(chords) > 1 else ""
        built = _built(original, asked.trailing_edge, length, size, polars)
        if is_set or whole_front:
            stem = re.escape(airfoil_stem(built.name, 0)) if is_set else str(id)
            stem = re.sub(rf"(^|(?<=design_)){id}(?!\d)", r"\\d+", stem) if whole_front else stem
            endings = [FORMATS[format], *[".dat"] * polars]
            plan.lookalikes |= {(out, set_pattern(stem, each)) for each in endings}
        for flow in flows:
            airfoil = _outline(built, flow, asked.points)
            stem = airfoil_stem(built.name, float(flow.flap)) if is_set or id is None else str(id)
            text = _text(plan, airfoil, format, length, flow)
            path = out / f"{stem}{FORMATS[format]}" if in_folder else out
            if size and not unit_chord and not (in_folder and stem.endswith(size)):
                path = path.with_stem(f"{path.stem}_{size}")
            plan.files[path] = text
            if polars:
                plan.add(f"{stem}.dat", render(importable_outline(airfoil), "selig"))
                plan.add_polars(out / stem, built, flow._replace(**trips.get(id, {})), numbers)

    flown = plan.study or min(asked.reynolds, default=None)
    plan.edges = list(product(airfoils.values(), asked.chord, [flown]))
    plan.notes += _chord_notes(asked.chord, format)
    if unit_chord and (asked.chord or format != "selig"):
        plan.notes.append(
            "the .dat files have unit chord and Selig's order, as XFLR5 and flow5 need"
        )


def _trips(plan: Plan, airfoils: Mapping[int | None, Airfoil]) -> dict[int | None, dict[str, Any]]:
    """Return each one's trips as the study's aircraft flies it, and note where its tapes go."""
    if not (plan.study and plan.study.aircraft):
        return {}
    trips, places = {}, dict[str, list[str]]()
    for id, airfoil in airfoils.items():
        flow = with_tapes(OperatingPoints(1e6), plan.study, airfoil)
        trips[id] = {key: getattr(flow, key) for key in TRIP_KEYS}
        if tapes := tapes_in(flow):
            places.setdefault(tape_words(tapes), []).append(str(id))
    for where, ids in places.items():
        whose = f" of design {', '.join(ids)}" * (len(airfoils) > 1)
        plan.notes.append(f"the turbulator tape{whose} goes {where}")
    return trips


def section_sheet(plan: Plan, airfoil: Airfoil) -> tuple[Sheet, list[str]]:
    """Return its drawing at the first chord and the first flap angle, and why it cannot be cut."""
    asked = plan.options
    chord, flow = min(asked.chord, default=None), plan.flow(min(asked.flap, default=0), asked.hinge)
    built = _built(airfoil, asked.trailing_edge, chord, "", polars=False)
    outline = _outline(built, flow, asked.points)
    if _is_a_rib(plan, asked.format or "dxf"):
        return _rib_sheet(plan, outline, chord, flow)
    return drawing(outline, chord), []


def _text(
    plan: Plan, airfoil: Airfoil, format: str, chord: float | None, flow: OperatingPoints
) -> str:
    spline, build = plan.options.spline, plan.build
    if not _is_a_rib(plan, format) or (spline and format != "dxf"):
        return render(airfoil, format, chord=chord, spline=spline)
    if format not in _OF_RIBS:
        raise InputError(f"a rib is drawn as dxf or svg, not in the format {format!r}")
    if spline and (build.shapes_ribs or build.kerf):
        raise InputError(
            "a spline would round a rib's corners: leave it out with skin, kerf or spars"
        )
    sheet, faults = _rib_sheet(plan, airfoil, chord, flow)
    refuse(faults)
    return dxf_text(sheet, spline=spline) if format == "dxf" else svg_text(sheet)


def _rib_sheet(
    plan: Plan, airfoil: Airfoil, chord: float | None, flow: OperatingPoints
) -> tuple[Sheet, list[str]]:
    """Return the drawing of one section's rib, and why it cannot be cut."""
    hinge = None if flow.hinge is None else float(flow.hinge)
    rib = section_rib(airfoil, checked_chord(chord), plan.build, plan.options.twist or 0.0, hinge)
    which = f"the rib of {one_line(airfoil.name)}, chord {rib.site.chord:.1f} mm"
    faults = ["; ".join(filter(None, [f"{which}: {x.says}", x.remedy])) for x in rib.faults]
    return section_drawing(rib, plan.build), faults


def _is_a_rib(plan: Plan, format: str) -> bool:
    """A study's structure makes a rib of a drawing. A wing's is for the whole wing."""
    asked, study = plan.options, plan.study
    if asked.marks or asked.spar or {asked.skin, asked.kerf, asked.twist} != {None}:
        return True
    of_a_section = plan.structure or not (study and study.wing)
    return bool(of_a_section and plan.build.shapes_ribs and format in _OF_RIBS and not asked.spline)


def _outline(airfoil: Airfoil, flow: OperatingPoints, points: int | None) -> Airfoil:
    airfoil = deflected(airfoil, flow)
    return airfoil if points is None else airfoil.resampled(points)


def _built(
    airfoil: Airfoil, gap: float | None, chord: float | None, size: str, polars: bool
) -> Airfoil:
    """Return it with a trailing edge `gap` mm thick, and a name that its polars can repeat.

    size: tells the shapes apart that one gap makes of several chords.
    """
    name = airfoil.name
    if gap is not None:
        if chord is None:
            raise InputError("a trailing edge in millimetres needs a chord: give that too")
        airfoil, name = built_with(airfoil, gap, chord), f"{name} TE {gap:g} mm {size}".rstrip()
    return replace(airfoil, name=name_line(importable_name(name)) if polars else name)


def _flows_and_reynolds(plan: Plan) -> tuple[list[OperatingPoints], Sequence[float]]:
    """Return a flow for each flap angle, and the polars' Reynolds numbers."""
    asked, study = plan.options, plan.study
    if not asked.polars:
        # Without a study, a Reynolds number also says where a trailing edge is costed.
        asked.refuse(["ncrit", *["reynolds"] * bool(study)], "is for polars: ask for those too")
    elif not (asked.reynolds or study):
        raise InputError("without a study, polars need their Reynolds numbers")
    angles = asked.flap or (usual_flaps(study) if study and asked.polars else [0.0])
    if asked.hinge is not None and not (asked.flap or any(angles) or _is_a_rib(plan, "dxf")):
        raise InputError("a hinge is for a flap: give its angle too, or ask for a rib's marks")
    flows = [plan.flow(angle, asked.hinge) for angle in angles]
    return flows, asked.reynolds or (usual_reynolds(study) if study else [])


def _chord_notes(chords: Sequence[float], format: str) -> list[str]:
    if not chords and format in DRAWINGS:
        return ["no chord was given, so it is 100 mm"]
    return [
        f"the chord is only {length:g} mm: {length:g} m would be {1000 * length:g} mm, "
        f"and {length:g} in would be {25.4 * length:g} mm"
        for length in chords
        if length < _LEAST_LIKELY_CHORD and (length != 1 or format in DRAWINGS)
    ]


def _format_of(path: Path) -> str:
    ending = path.suffix.lower() or FORMATS["selig"]
    for name, known in [*FORMATS.items(), ("selig", ".txt")]:
        if ending == known:
            return name
    raise InputError(
        f"format: the ending {one_line(ending)} does not tell it: give one of {', '.join(FORMATS)}"
    )
