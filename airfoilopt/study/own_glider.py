"""A study for somebody's own glider is scaled from the built-in study most like it."""

import math
from dataclasses import replace
from typing import Annotated, Any

import numpy as np

from airfoilopt.flight.glider import Glider
from airfoilopt.flight.speed_polar import THERMALS, USUAL_WEATHER, SpeedPolar
from airfoilopt.numbers import parse_number
from airfoilopt.study.conditions import BEST, Hinge
from airfoilopt.study.constraints import START
from airfoilopt.study.editing import tables_of, wing_table, with_value
from airfoilopt.study.loading import built_in_study, study_from
from airfoilopt.study.model import Study
from airfoilopt.study.schema import (
    Number,
    StudyError,
    StudyTable,
    Tables,
    Wording,
    errors_in,
    validated,
    within,
)
from airfoilopt.study.wing import OF_ITS_FILE, WingTable

_SMALL_MODEL = 65e3  # in Re √CL; hand-launched models have 45,000
_LARGE_MODEL_SPAN = 4.2  # m: competition models end at 4
# The built-in studies' sections are too thick for a small model's flow, and too thin for a large
# one's spar. These pairs replace their limits on the thickness, and on the depth at the hinge.
_THIN_SECTION, _THICK_SECTION = (0.06, 0.019), (0.115, 0.043)
_SLOPE_LOADING = 4.0  # kg/m²: between the two models among the built-in studies
# A modest section, to judge in which thermals a glider can climb.
_TYPICAL_CD, _TYPICAL_USABLE_CL = 0.011, 1.15
_MIN_CLIMB = 0.15  # m/s
_MOST_BALLAST = 3.0  # times the mass
_THICKNESSES = (0.03, 0.25)
_DEEPEST_HINGE = 0.7  # of the greatest thickness, for a hinge far forward


class Wishes(StudyTable):
    """What decides a glider's section besides its size. A spar's depth is text, as it is typed."""

    ballast: Annotated[
        Number | None,
        within(0, 1e4),
        Wording("Ballast", "Added to the mass for the fast goal", "kg", "none"),
    ] = None
    spar: Annotated[
        str | None,
        Wording(
            "Spar depth",
            "The least thickness: in mm at the root, or in % of the chord. Without a wing file, "
            "the mean chord stands for the root's",
            blank="usual",
        ),
    ] = None
    hinge: Annotated[
        Hinge | None, Wording("Hinge", "Of the flaps or ailerons, from the nose", "x/c", "usual")
    ] = None


def own_glider(
    aircraft: Tables, *, flaps: bool, name: str = "My glider", wing: Any = None, **build: Any
) -> Study:
    """Return a study for a mass (kg) with a span (m) and an area (m²), or with a table [wing].

    It starts from the wing's airfoils, or else the best existing section. Raises StudyError.
    A wing that carries the elevator makes a flying wing, which has flaps.
    build: the keys of `Wishes`. The mass and balance default to those that the wing's file states.
    """
    if wing is not None:
        wing = wing if isinstance(wing, WingTable) else validated(WingTable, wing, "wing")
        aircraft = wing.mass_and_balance | aircraft
    given = {"aircraft": aircraft, "wing": wing, "objectives": [{"goal": "least-sink"}]}
    if is_tailless := bool(wing and wing.controls.elevator):
        flaps, given["flap"] = True, {}
    bare, wanted = study_from(given), validated(Wishes, build)
    own = bare.glider
    if own.is_model:
        heavy = own.mass / own.area > _SLOPE_LOADING
        pattern = built_in_study("slope-racer" if heavy else "thermal-duration")
    else:
        pattern = built_in_study("flapped-15m" if flaps else "standard-class")
    like, tables = pattern.glider, tables_of(pattern)
    sizes = "span", "area", "tail", "drag_area"
    usual = {key: x for key, x in tables["aircraft"].items() if key not in sizes}
    if is_tailless:
        usual.pop("balance", None)
    tables |= {"name": name, "aircraft": usual | tables_of(bare)["aircraft"]}
    if own.is_model:  # at full size, the drag area follows the airframe
        tables["aircraft"].setdefault("drag_area", _rounded(own.drag_area))
        tables["aircraft"].pop("airframe", None)
    tables["aircraft"]["mass"] = _rounded(own.mass, 4)  # pounds and ounces leave many digits
    tables["shape"]["start"] = BEST
    if not flaps:
        tables.pop("flap", None)
    for condition in tables.get("conditions", []):
        condition["reynolds_root_cl"] = _rounded(own.reynolds_root_cl)
    _scale_objectives(tables["objectives"], own, like, wanted.ballast)
    _make_room(tables, bare, wanted)
    if bare.wing:
        _take_wing(tables, bare, wanted)
    return study_from(tables)


def _scale_objectives(
    objectives: list[Tables], own: Glider, like: Glider, ballast: float | None
) -> None:
    """Suit the pattern's goals to the glider. The first is the fast one, and gets the ballast."""
    if ballast and ballast > _MOST_BALLAST * own.mass:
        reason = f"is over {_MOST_BALLAST:g} times the mass: for grams write {ballast:g} g"
        raise StudyError(reason, "ballast")
    if ballast:
        objectives[0]["mass"] = _rounded(own.mass + ballast, 4)
    for objective in objectives:
        flown = replace(own, mass=objective.get("mass", own.mass))
        if "speed" in objective:  # at the pattern's lifts
            ratio = math.sqrt(flown.mass / flown.area / (like.mass / like.area))
            objective["speed"] = [round(ratio * each) for each in objective["speed"]]
        if not own.is_model:
            _choose_thermals(objective, flown)


def _make_room(tables: Tables, bare: Study, wanted: Wishes) -> None:
    """Set the least thickness and the hinge. The depth at the hinge scales as in a wedge."""
    own, wing = bare.glider, bare.wing and bare.wing.geometry
    thickness, (at_hinge,) = (tables["constraints"][key] for key in ("thickness", "thickness_at"))
    if own.is_model and own.reynolds_root_cl < _SMALL_MODEL:
        thickness["min"], at_hinge["min"] = _THIN_SECTION
    elif own.is_model and own.span > _LARGE_MODEL_SPAN:
        thickness["min"], at_hinge["min"] = _THICK_SECTION
    least, hinge = thickness["min"], wanted.hinge or (wing and wing.hinge_at(0)) or at_hinge["x"]
    if wanted.spar:
        least = _thickness_for(wanted.spar, wing.stations[0].chord if wing else own.area / own.span)
    depth = at_hinge["min"] * least / thickness["min"] * (1 - hinge) / (1 - at_hinge["x"])
    thickness["min"] = least
    at_hinge |= {"x": round(hinge, 4), "min": _rounded(min(depth, _DEEPEST_HINGE * least))}
    if "flap" in tables:
        tables["flap"]["hinge"] = at_hinge["x"]


def _thickness_for(spar: str, chord: float) -> float:
    """Return a spar's depth over a chord in m."""
    is_share = spar.strip().endswith("%")
    with errors_in("spar"):
        depth = parse_number(spar, "" if is_share else "mm")
    share = depth if is_share else depth / 1000 / chord
    if not _THICKNESSES[0] <= share <= _THICKNESSES[1]:
        said = f"is {share:.1%} of the chord of {1000 * chord:.0f} mm"
        raise StudyError(f"{said}, where gliders have from 3% to 25%: write 9% or 18 mm", "spar")
    return math.ceil(round(1e4 * share, 6)) / 1e4


def _take_wing(tables: Tables, bare: Study, wanted: Wishes) -> None:
    """Add the wing. Its airfoils keep their thickness, but a given spar sets the root's."""
    assert bare.wing
    wing, limits = wing_table(bare.wing), tables["constraints"]
    if bare.flap:
        tables["flap"]["angles"] = list(bare.flap.angles)
    elif bare.glider.is_model and "flap" in tables:  # each angle is solved for every section
        tables["flap"]["angles"] = tables_of(built_in_study("model-wing"))["flap"]["angles"]
    stations = [dict(each) for each in wing["stations"]]
    if wanted.hinge:  # without a [flap], only the stations can hold the ailerons'
        own = None if "flap" in tables else wanted.hinge
        stations = [with_value(x, ("hinge",), own) if "hinge" in x else x for x in stations]
    if bare.wing.sections:
        own_start, root = {"min": START}, next(iter(bare.wing.sections))
        hinge = own_start | {"x": limits["thickness_at"][0]["x"]}
        tables |= {"shape": {"kind": "cst"}, "conditions": []}
        tables["constraints"] = {"thickness": own_start, "thickness_at": [hinge]}
        if wanted.spar:
            del tables["constraints"]["thickness"]
            for each in (each for each in stations if "airfoil" in each):
                each["thickness"] = limits["thickness"] if each["name"] == root else own_start
    # One that differs from its file is saved by its stations.
    altered = {key: x for key, x in wing.items() if key not in OF_ITS_FILE} | {"stations": stations}
    tables["wing"] = bare.wing if stations == wing["stations"] else altered


def _choose_thermals(objective: Tables, glider: Glider) -> None:
    """Leave out of the objective the thermals in which the glider cannot climb."""
    polar = SpeedPolar(
        glider, np.full((1, len(glider.lifts)), _TYPICAL_CD), np.array([_TYPICAL_USABLE_CL])
    )
    usable = [name for name, each in THERMALS.items() if polar.climb(each)[0] > _MIN_CLIMB]
    if not usable or len(usable) == len(THERMALS):
        return
    total = sum(USUAL_WEATHER[name] for name in usable)
    if "thermal" in objective:
        objective["thermal"] = usable[0]
    else:
        objective["weather"] = {name: _rounded(USUAL_WEATHER[name] / total) for name in usable}


def _rounded(value: float, digits: int = 3) -> float:
    return float(f"{value:.{digits}g}")
