"""A trailing edge is made thick enough to build, and its cost in drag is found."""

from dataclasses import replace

import numpy as np

from airfoilopt.errors import InputError
from airfoilopt.geometry.airfoil import Airfoil
from airfoilopt.geometry.editing import MAX_GAP, with_trailing_edge
from airfoilopt.geometry.loft import MM_PER_M
from airfoilopt.geometry.wing import Wing
from airfoilopt.problem.sweeps import in_flight
from airfoilopt.problem.waviness import extra_drag
from airfoilopt.study.model import Study
from airfoilopt.text import one_line
from airfoilopt.wing_files.airfoils import safe_name, with_blends
from solvers.batch import OperatingPoints
from solvers.interface import Solver

_LIFTS = np.linspace(0.2, 1.0, 9)
_REYNOLDS_PER_MM = 1000  # of chord, at 15 m/s


def built_with(airfoil: Airfoil, edge: float, chord: float) -> Airfoil:
    """Give the airfoil a trailing edge of that thickness on that chord, both in mm."""
    if not chord > 0:
        raise InputError(f"the chord must be above 0 mm, not {chord:g}")
    if not 0 <= edge <= MAX_GAP * chord:
        raise InputError(
            f"the trailing edge must be from 0 to {MAX_GAP * chord:g} mm on a chord of "
            f"{chord:g} mm, not {edge:g}"
        )
    return with_trailing_edge(airfoil, edge / chord)


def thickest_edge(airfoil: Airfoil, chord: float) -> float:
    """Return the thickest trailing edge that a wing's section gets, in the chord's unit."""
    return chord * min(airfoil.thickness / 2, MAX_GAP)


def wing_built_with(wing: Wing, edge: float, notes: list[str]) -> Wing:
    """Give the wing a trailing edge of that thickness in mm, from root to tip.

    It is another share of each chord, so each chord gets a section of its own.
    notes: is told where a section is too small for it.
    """
    most = thickest_edge(wing.airfoil_at(0), MM_PER_M * wing.stations[0].chord)
    if not 0 <= edge <= most:
        raise InputError(
            f"the trailing edge must be from 0 to {most:.1f} mm, half of the root's depth, "
            f"not {edge:g}"
        )
    whole = with_blends(replace(wing, mark=""))
    names, airfoils, stations, thinner = dict[object, str](), dict[str, Airfoil](), [], []
    for station in whole.stations:
        name, chord, y = str(station.airfoil), MM_PER_M * station.chord, MM_PER_M * station.y
        airfoil = whole.airfoil_named(name)
        own = min(edge, thickest_edge(airfoil, chord))
        thinner += [f"{own:.2f} mm at {y:.0f} mm out"] * (own < edge)
        if (name, chord) not in names:
            taken = [*airfoils, *whole.airfoils]
            new = safe_name(f"{name}-{y:.0f}mm", taken) if name in airfoils else name
            names[name, chord] = new
            airfoils[new] = built_with(airfoil, own, chord) if chord else airfoil
        stations.append(station._replace(airfoil=names[name, chord]))
    if thinner:
        notes.append(
            "the trailing edge is at most half as thick as its section, so it is only "
            + ", ".join(thinner)
        )
    return replace(wing, stations=tuple(stations), airfoils=airfoils)


def trailing_edge_note(
    airfoil: Airfoil, edge: float, chord: float, flown: Study | float | None, solver: Solver
) -> str:
    """Compare both shapes as a study flies them, at a Reynolds number, or else at 15 m/s."""
    flows, where = _flows(flown or _REYNOLDS_PER_MM * chord)
    shapes = airfoil, built_with(airfoil, edge, chord)
    old, new = (solver.sweep(each.solver_outline()[None], flows).results for each in shapes)
    said = (
        f"{one_line(airfoil.name)}: with a trailing edge of {edge:g} mm in place of "
        f"{airfoil.trailing_edge_gap * chord:.2f} mm,"
    )
    changes, by = new.cd / old.cd - 1, f"by {solver.title}"
    if np.isnan(changes).all():
        return f"{said} the change in drag is unknown: no point {where} has a result for both, {by}"
    least, most = np.nanmin(changes), np.nanmax(changes)
    spread = f" on average ({least:+z.1%} to {most:+z.1%})" if least < most else ""
    lost = np.count_nonzero(np.isnan(new.cd) & ~np.isnan(old.cd))
    missing = f"; {lost} of {changes.size} points no longer have a result" if lost else ""
    return f"{said} the drag changes by {extra_drag(new, old):+z.1%}{spread} {where}, {by}{missing}"


def _flows(flown: Study | float) -> tuple[OperatingPoints, str]:
    lifts = f"from CL {_LIFTS[0]:g} to {_LIFTS[-1]:g}"
    if not isinstance(flown, Study):
        return OperatingPoints(flown, cl=_LIFTS), f"{lifts} at Re {flown:,.0f}"
    if flown.aircraft:
        return in_flight(flown, _LIFTS), f"in flight {lifts}"
    conditions = [each.points(flown.flap) for each in flown.conditions]
    return OperatingPoints.joined(conditions), "at the study's conditions"
