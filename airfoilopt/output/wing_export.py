"""A wing is exported as one folder, with all that is needed to build it and to analyse it."""

import re
from binascii import crc_hqx
from dataclasses import replace
from statistics import median_low
from typing import Any

from airfoilopt.analysis.polar import checked_flow
from airfoilopt.analysis.polar_choice import aircraft_reynolds, reynolds_between, tapes_on
from airfoilopt.analysis.trailing_edge import thickest_edge, wing_built_with
from airfoilopt.errors import InputError, suggestion
from airfoilopt.geometry.airfoil import Airfoil
from airfoilopt.geometry.loft import (
    MM_PER_M,
    loft_dxf,
    panel_stls,
    panels_of,
    section_rings,
    stl_bytes,
)
from airfoilopt.geometry.sheet import Sheet, dxf_text, laid_out, svg_text
from airfoilopt.geometry.wing import Wing
from airfoilopt.geometry.writing import FORMATS, csv_text, render
from airfoilopt.output.export_plan import Plan, deflected, refuse
from airfoilopt.output.plots.plan import MAX_PAGES, PAPERS, plan_pdf
from airfoilopt.output.xfoil_polar import airfoil_stem, importable_name, set_pattern
from airfoilopt.problem.evaluation import START_ID, Design
from airfoilopt.problem.wording import tape_words
from airfoilopt.structure.framework import framework_of
from airfoilopt.structure.parts_list import Item, parts_list
from airfoilopt.structure.plan import plan_of
from airfoilopt.structure.sheets import nest_of, slivers_of
from airfoilopt.structure.templates import templates
from airfoilopt.study.model import Study
from airfoilopt.study.wing import UNNAMED
from airfoilopt.text import one_line
from airfoilopt.wing_files import wing_files, with_blends
from airfoilopt.wing_files.airfoils import safe_name
from solvers.batch import OperatingPoints


def plan_wing(plan: Plan, wing: Wing) -> None:
    """Add the sections, the ribs, the surface, the other programs' files and their polars."""
    out, asked = plan.out, plan.options
    asked.refuse(
        ["format", "chord", "points", "spline", "twist"],
        "is for one section: export the wing without it, and then that section's .dat file",
    )
    plan.notes += wing.warnings
    if out.suffix.lower() in (*FORMATS.values(), ".stl"):
        raise InputError(f"a wing is exported as a folder: name one, not {one_line(str(out))}")
    wing = _as_built(plan, wing)
    stem = safe_name(wing.name.removesuffix(wing.mark), prefix="wing") + wing.mark
    files = {f"{name}.dat": render(airfoil, "selig") for name, airfoil in wing.airfoils.items()}
    plan.files = {out / name: x for name, x in (files | wing_files(wing, stem, plan.notes)).items()}
    _add_ribs(plan, wing, stem)
    _add_moulds(plan, wing, stem)

    for name in wing.airfoils:
        pattern = set_pattern(re.escape(airfoil_stem(name, 0)))
        plan.lookalikes |= {(out, pattern), (out / "polars", pattern)}
    if (out / f"{stem}.avl").exists():  # or else the blends there are another wing's
        blends = set_pattern(rf"blend-\d+mm{wing.mark}(-\d+)?")
        plan.lookalikes |= {(out, blends), (out / "polars", blends)}
        plan.lookalikes |= {(out, re.escape(f"{stem}.pc2")), (out / f"{stem}_airfoils", r".*\.dat")}

    if asked.polars is False:
        asked.refuse(["reynolds", "ncrit", "flap"], "is for polars, which were left out")
    elif asked.reynolds or (plan.study and plan.study.aircraft):
        _add_polars(plan, with_blends(wing))
    elif asked.polars or asked.flap or asked.ncrit is not None:
        raise InputError("without an aircraft, polars need their Reynolds numbers")
    else:
        plan.notes.append("there are no polars, since the wing's speeds are unknown: give --re")


def wing_of(design: Design) -> Wing | None:
    """Return a design's wing, if it has one, with the design's id for its mark."""
    wing = design.wing
    return wing and replace(wing, mark="-start" if design.id == START_ID else f"-d{design.id}")


def _as_built(plan: Plan, wing: Wing) -> Wing:
    """Return the wing with the hinges, the sections and the names that its files get.

    The plan gets its tapes.
    A designed wing's name and its new sections' end in a mark, as in ag40d-d12-3fa2. Its last part
    is a checksum of the shape, which tells two runs' designs apart.
    """
    if wing.missing:
        raise InputError(
            f"the wing lacks the coordinates of {wing.missing}: put each .dat file beside it"
        )
    if not wing.section_names:
        raise InputError("the wing names no airfoil: give it one at least")
    study = plan.study
    plan.tapes = tapes_on(study, wing)
    old = study.wing.geometry.airfoils if study and study.wing else wing.airfoils
    if (edge := plan.options.trailing_edge) is not None:
        _add_edges(plan, wing, edge)
        wing = wing_built_with(wing, edge, plan.notes)
    new = {n for n, x in wing.airfoils.items() if not (n in old and x.has_shape_of(old[n]))}
    if new or wing.mark:
        points = b"".join(each.points.tobytes() for each in wing.airfoils.values())
        checksum = crc_hqx(repr(wing.stations).encode() + points, 0)
        wing = replace(wing, mark=f"{wing.mark}-{checksum:04x}")
    name = study.name if study and wing.name == UNNAMED else wing.name
    wing = _with_hinges(replace(wing, name=name + wing.mark), plan.options.hinge, study)
    return _with_final_sections(wing, new, plan.notes)


def _add_edges(plan: Plan, wing: Wing, edge: float) -> None:
    """Ask what that trailing edge costs at the root, and at the last section that can have it."""
    study, sections = plan.study, [(wing.airfoil_at(x.y), x.chord) for x in wing.stations]
    able = [(x, chord) for x, chord in sections if edge < thickest_edge(x, MM_PER_M * chord)]
    for airfoil, chord in dict.fromkeys(able[:1] + able[-1:]):
        reynolds = min(plan.options.reynolds, default=None)
        if study and study.aircraft:
            reynolds = median_low(_flown_reynolds(study, chord, chord))
        plan.edges.append((airfoil, MM_PER_M * chord, reynolds))


def _with_hinges(wing: Wing, hinge: float | None, study: Study | None) -> Wing:
    """Give the wing the study's flap, and that hinge at every station."""
    wing = study.with_controls(wing) if study else wing
    if hinge is None:
        return wing
    checked_flow(OperatingPoints(1e6, hinge=hinge))
    return replace(wing, stations=tuple(each._replace(hinge=hinge) for each in wing.stations))


def _with_final_sections(wing: Wing, new: set[str], notes: list[str]) -> Wing:
    """Give all sections the same places along the chord, and names that every program takes."""
    names: dict[str, str] = {}
    for name in wing.section_names:
        # A space becomes a hyphen in a safe name, and an underscore in a polar's.
        taken = [each.replace(" ", mark).lower() for each in names.values() for mark in "-_"]
        safe = safe_name(importable_name(name), taken)
        fits = safe == name.replace(" ", "-") and name.replace(" ", "_").lower() not in taken
        names[name] = name if fits else safe
        if names[name] != name:
            notes.append(f"the section {name!r} is called {safe}, which every program can read")
    names = {old: name + wing.mark * (old in new) for old, name in names.items()}
    return replace(
        wing,
        stations=tuple(x._replace(airfoil=x.airfoil and names[x.airfoil]) for x in wing.stations),
        airfoils={
            name: Airfoil.of_section(wing.airfoils[old].section, name)
            for old, name in names.items()
        },
    )


def _add_ribs(plan: Plan, wing: Wing, stem: str) -> None:
    """Add both halves' sheets, the plan and the list of parts. Refuse what cannot be built."""
    paper = plan.options.paper or "A4"
    if paper.capitalize() not in PAPERS:
        raise InputError(f"unknown paper {paper!r}: {suggestion(paper, PAPERS)}")
    framework = framework_of(wing, plan.build, plan.tapes)
    refuse(framework.faults)
    plan.notes += framework.notes
    if plan.tapes:
        plan.notes.append(f"the turbulator tape goes {tape_words(plan.tapes)}")
    nest = nest_of(framework, plan.options.sheet_width)
    overview, titles = nest.overview(wing.name), [each.capitalize() for each in Item._fields]
    plan.add(f"{stem}-ribs.dxf", dxf_text(overview))
    plan.add(f"{stem}-ribs.svg", svg_text(overview))
    # With this mark, a spreadsheet reads the signs for degrees and times.
    plan.add(f"{stem}-parts.csv", "\ufeff" + csv_text([titles, *parts_list(framework, nest)]))
    for number, sheet in enumerate(nest.sheets, 1):
        named = sheet._replace(name=f"{wing.name}. {sheet.name}")
        plan.add(f"sheets/{stem}-sheet-{number}.dxf", dxf_text(named))
        plan.add(f"sheets/{stem}-sheet-{number}.svg", svg_text(named, nest.size))
    halves = [plan_of(framework, half) for half in ("right", "left")]
    if pages := plan_pdf(halves, paper.capitalize()):
        plan.add(f"{stem}-plan.pdf", pages)
    else:
        plan.notes.append(f"there is no plan, since it would take over {MAX_PAGES} pages")
    plan.lookalikes.add((plan.out / "sheets", re.escape(stem) + r"-sheet-\d+\.(dxf|svg)"))
    plan.lookalikes.add((plan.out, re.escape(f"{stem}-plan.pdf")))


def wing_sheet(plan: Plan, wing: Wing) -> tuple[Sheet, list[str]]:
    """Return the drawing of all sheets, and why any rib cannot be cut."""
    wing = _as_built(plan, wing)
    framework = framework_of(wing, plan.build, plan.tapes)
    overview = nest_of(framework, plan.options.sheet_width).overview(wing.name)
    sheet = Sheet.of(wing.name, [overview, *slivers_of(framework)])
    return sheet, [*framework.faults, *framework.left_out]


def _add_moulds(plan: Plan, wing: Wing, stem: str) -> None:
    """Add the surface, the curves to loft it from, and each panel's solid and templates."""
    panels, build = panels_of(wing), plan.build
    plan.add(f"{stem}.stl", stl_bytes(wing))
    plan.add(f"loft/{stem}-loft.dxf", loft_dxf(panels, stem))
    for number, ring in enumerate(section_rings(panels), 1):
        rows = (f"{x:z.4f}\t{y:z.4f}\t{z:z.4f}\n" for x, y, z in ring)
        plan.add(f"loft/{stem}-section-{number}.xyz", "".join(rows))
    for number, solid in enumerate(panel_stls(panels), 1):
        plan.add(f"panels/{stem}-panel-{number}.stl", solid)

    all_round = build.sheeting and build.sheeting.upper == build.sheeting.lower == 1
    skin, kerf = build.sheeting.thickness if build.sheeting and all_round else 0.0, build.kerf
    parts = {number: templates(each, number, skin, kerf) for number, each in enumerate(panels, 1)}
    if small := [str(number) for number, each in parts.items() if not each]:
        which = f"panel{'s' * (len(small) > 1)} {', '.join(small)}"
        plan.notes.append(f"there are no hot-wire templates for {which}: an end is too small")
    if every := [part for each in parts.values() for part in each]:
        sheet = laid_out(wing.name, every)
        plan.add(f"panels/{stem}-templates.dxf", dxf_text(sheet))
        plan.add(f"panels/{stem}-templates.svg", svg_text(sheet))

    earlier = re.escape(stem) + r"-(section-\d+\.xyz|panel-\d+\.stl|templates\.(dxf|svg))"
    plan.lookalikes |= {(plan.out / "loft", earlier), (plan.out / "panels", earlier)}


def _add_polars(plan: Plan, wing: Wing) -> None:
    """Ask for the polars of every station's airfoil, since XFLR5 and flow5 need them all."""
    asked = plan.options
    for name, airfoil in wing.airfoils.items():
        own = [place for place, each in enumerate(wing.stations) if each.airfoil == name]
        # A panel's strips look up the polars of both of its ends.
        chords = [x.chord for place in own for x in wing.stations[max(place - 1, 0) : place + 2]]
        numbers = asked.reynolds or _flown_reynolds(plan.study, min(chords), max(chords))
        hinge = wing.hinge_at(wing.stations[own[0]].y) if any(asked.flap) else None
        out = 2 * wing.stations[own[0]].y / wing.span
        trips: dict[str, Any] = {
            f"transition_{x.surface}": x.place for x in plan.tapes if x.inner <= out <= x.outer
        }
        for angle in sorted({0.0, *asked.flap}):
            flow, stem = plan.flow(angle, hinge)._replace(**trips), airfoil_stem(name, angle)
            if angle:
                plan.add(f"{stem}.dat", render(deflected(airfoil, flow), "selig"))
            plan.add_polars(plan.out / "polars" / stem, airfoil, flow, numbers)


def _flown_reynolds(study: Study | None, shortest: float, longest: float) -> list[float]:
    """Return the Reynolds numbers from the shortest chord, slowest, to the longest, fastest."""
    assert study and study.aircraft
    per_metre = aircraft_reynolds(study) / (study.glider.area / study.glider.span)
    return reynolds_between(*per_metre * [shortest, longest])
