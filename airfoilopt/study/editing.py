"""A study is edited one value at a time, with all that must follow from each change.

Its tables may be wrong while they are edited, and are never changed in place.
"""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from itertools import product
from typing import Any, NamedTuple

from airfoilopt.geometry.airfoil import Airfoil
from airfoilopt.geometry.grid import TRAILING_EDGE_GAP
from airfoilopt.geometry.wing import Wing
from airfoilopt.quantities.quantity import Needs
from airfoilopt.quantities.table import goals, limitable, targetable
from airfoilopt.study.conditions import BEST, elevon_angles
from airfoilopt.study.constraints import START
from airfoilopt.study.loading import study_from
from airfoilopt.study.model import Study
from airfoilopt.study.objectives import OPTIONS, TIMES
from airfoilopt.study.schema import Location, StudyError, Tables, validated
from airfoilopt.study.shape import KINDS
from airfoilopt.study.wing import OF_ITS_FILE, SEARCHING, WingTable

# A place, its value (None removes it), and what to tell the user if that is more than bookkeeping.
_Consequence = tuple[Location, Any, str]

_GAP, _GAP_RANGE = ("shape", "trailing_edge_gap"), ("shape", "ranges", TRAILING_EDGE_GAP.name)
_EITHER_OR = [("cl", "alpha"), ("reynolds", "reynolds_root_cl")]
_START = ("shape", "start")
_OF_A_SECTION = ("fixed", "thickness", "thickness_at", "spar_depth")
_OWN_STARTS = "the search starts from the wing's own airfoils"
_NOW_CST: _Consequence = ("shape", "kind"), "cst", f"the kind of shape is {KINDS['cst'].title}"


def tables_of(study: Study) -> Tables:
    """Return what differs from the defaults. The start stays whole, so no file is read again."""
    stated = study.model_dump(mode="json", exclude_defaults=True, exclude_none=True)
    tables, shape = {"name": study.name, "constraints": {}, **stated}, study.shape
    ranges = {name: a if a == b else [a, b] for name, (a, b) in shape.ranges.items()}
    whole = {"start": shape.start, "other_starts": list(shape.other_starts), "ranges": ranges}
    tables["shape"] = {"kind": shape.kind} | stated["shape"] | {k: x for k, x in whole.items() if x}
    if study.wing:
        tables["wing"] = wing_table(study.wing)
    # These defaults follow from the wing, so the schema's own must be stated.
    if study.wing and study.flap and study.wing.geometry.flap_span != (0, 1):
        tables["flap"]["span"] = list(study.flap.span)
    if study.wing and study.flap and study.wing.controls.elevator:
        tables["flap"]["angles"] = list(study.flap.angles)
        tables["aircraft"].setdefault("tail", True)
    return {key: tables[key] for key in Study.model_fields if key in tables}


def wing_table(wing: WingTable) -> Tables:
    """Return what differs from the defaults, with whole airfoils and the file that it is from."""
    table = wing.model_dump(mode="json", exclude_defaults=True)
    for values, station in zip(table["stations"], wing.stations, strict=True):
        values |= {"airfoil": station.airfoil} if station.airfoil else {}
    return table | wing.values_of(("files", *(OF_ITS_FILE if wing.source else ())))


def start_changes(study: Study, design: Airfoil | Wing) -> dict[Location, Any]:
    """Return the changes that make a study start from one airfoil, or from a wing's sections.

    A twist or a chord that was searched becomes that wing's own, as a range would start elsewhere.
    """
    if not (study.wing and study.wing.sections):
        root = design if isinstance(design, Airfoil) else design.airfoil_at(0)
        return {_START: root}
    stations, fixed = study.wing.stations, study.wing.fixed
    changes: dict[Location, Any] = {}
    for index, station in enumerate(stations):
        place = ("wing", "stations", index)
        if station.airfoil and station.name not in fixed:
            share = station.y / stations[-1].y
            own = design
            if isinstance(own, Wing):
                own = own.airfoils.get(station.name or "") or own.airfoil_at(share * own.span / 2)
            changes[*place, "airfoil"] = own
            changes[*place, "name"] = station.name
        if isinstance(station.twist, tuple) and isinstance(design, Wing):
            changes[*place, "twist"] = round(float(design.along("twist", station.y)), 4)
    if study.wing.chord_ranges and isinstance(design, Wing):
        changes["wing", "chord_range"] = None
        shaped = study.wing.shaped_like(design).stations
        for (row, each), key in product(enumerate(shaped), ("chord", "offset")):
            changes["wing", "stations", row, key] = round(getattr(each, key), 6)
    return changes


def value_at(tables: Any, location: Location) -> Any:
    """Return the value at a location, or None if there is none."""
    try:
        for key in location:
            tables = tables[key]
    except (LookupError, TypeError):
        return None
    return tables


def with_value(tables: Any, location: Location, value: Any) -> Any:
    """Set a value in a copy. None removes what is there; the index after a list's end appends."""
    if not location or (value is None and value_at(tables, location) is None):
        return tables if location else value
    key = location[0]
    inner = with_value(value_at(tables, (key,)), location[1:], value)
    if isinstance(key, int):
        items = tables if isinstance(tables, list) else []
        return [*items[:key], *([] if inner is None else [inner]), *items[key + 1 :]]
    table = (tables if isinstance(tables, dict) else {}) | {key: inner}
    return {name: each for name, each in table.items() if each is not None}


def edited(tables: Tables, location: Location, value: Any) -> tuple[Tables, list[str]]:
    """Set a value, and return a phrase for each other thing that changed with it."""
    if value == value_at(tables, location):
        return tables, []
    after, notes = with_value(tables, location, value), []
    for place, follows, note in _consequences(tables, location, value):
        if follows != value_at(after, place):
            after = with_value(after, place, follows)
            notes.append(note)
    for index, objective in enumerate(tables.get("objectives", [])):
        if _bears_on(objective, index, tables, location):
            after = with_value(after, ("objectives", index, "reference"), None)
    return after, notes


def _consequences(tables: Tables, location: Location, value: Any) -> Iterator[_Consequence]:
    """Yield what must follow from a change, given the tables as they were before it."""
    match location:
        case ("shape", "start"):
            yield from _after_start(tables, value)
        case ("shape", "kind"):
            yield from _ranges_reset(tables)
        case ("shape", "symmetric") if value:
            for each in KINDS[tables["shape"]["kind"]].variables:
                if each.mirror:
                    yield ("shape", "ranges", each.name), None, "symmetry sets some of the ranges"
        case ("shape", *_) if location in (_GAP, _GAP_RANGE) and value is not None:
            yield _GAP if location == _GAP_RANGE else _GAP_RANGE, None, ""
        case ("conditions", int(index)) if value is None:
            yield from _after_renaming(tables, index, None)
        case ("conditions", int(index), "name"):
            yield from _after_renaming(tables, index, value or "")
        case ("conditions", int(index), key):
            for pair in _EITHER_OR:
                if key in pair and value is not None:
                    yield ("conditions", index, pair[1 - pair.index(key)]), None, ""
        case ("objectives", _, "targets", _, key) if key != TIMES and value not in (START, None):
            yield (*location[:-1], TIMES), None, ""
        case ("objectives", int(index), "goal"):
            yield from _after_goal(tables, index, value)
        case ("objectives", int(index), "conditions", *_):
            yield from _aligned(tables["objectives"][index], index, value or [])
        case ("wing",):
            yield from _after_wing(tables, value) if value else _without_wing(tables)
        case ("wing", *inner) if inner[0] not in SEARCHING:
            yield from _after_station(inner, value)
        case ("flap", "hinge"):
            for row, station in enumerate(value_at(tables, ("wing", "stations")) or []):
                if "hinge" in station:
                    yield ("wing", "stations", row, "hinge"), None, "every station has that hinge"
                    yield from _after_station(["stations", row, "hinge"], None)


def _after_start(tables: Tables, start: Any) -> Iterator[_Consequence]:
    before = tables["shape"].get("start")
    yield ("shape", "best_of_database"), None, ""
    if start is not None and not (isinstance(before, Airfoil) or before == BEST):
        # PARSEC holds few real sections, and its ranges round them are wild.
        yield _NOW_CST
    yield from _ranges_reset(tables)


def _after_wing(tables: Tables, wing: Tables) -> Iterator[_Consequence]:
    """A wing has its own size, and its own starts if it names any airfoil."""
    if "aircraft" not in tables:
        yield ("aircraft",), {}, "the study needs an aircraft"
    for key in ("span", "area", "induced_factor"):
        yield ("aircraft", key), None, "the span and the area are the wing's"
    with suppress(StudyError):
        shape = validated(WingTable, wing).geometry
        is_tailless = "elevator" in shape.controls
        if "flap" in tables or is_tailless:
            span = None if shape.flap_span == (0, 1) and not is_tailless else list(shape.flap_span)
            yield ("flap", "span"), span, "the flap's span is the wing's own"
        if is_tailless and value_at(tables, ("aircraft", "tail")) is not False:
            note = "it is a flying wing, trimmed by its elevons"
            yield ("aircraft", "tail"), False, note
            yield ("aircraft", "balance"), value_at(wing, ("mass_and_balance", "balance")), note
            yield ("flap", "angles"), list(elevon_angles(shape.flap_span)), note
    if any("airfoil" in each for each in wing["stations"]):
        yield _START, None, _OWN_STARTS
    yield _NOW_CST
    yield from _ranges_reset(tables)


def _without_wing(tables: Tables) -> Iterator[_Consequence]:
    """The aircraft keeps the wing's size, and starts from the root's airfoil."""
    with suppress(StudyError):
        wing = validated(WingTable, tables["wing"])
        for key in ("span", "area") if "aircraft" in tables else ():
            yield ("aircraft", key), float(f"{getattr(wing.geometry, key):.4g}"), ""
        yield _START, next(iter(wing.sections.values()), value_at(tables, _START) or BEST), ""
    for key, quantity in limitable().items():
        if quantity.needs is Needs.WING:
            yield ("constraints", key), None, "the limits on the wing are gone"


def _after_station(inner: list[str | int], value: Any) -> Iterator[_Consequence]:
    """An edited wing is saved by its stations. Its .pc2 text is kept if only a limit changed."""
    same_shape = bool(set(inner) & set(_OF_A_SECTION))
    for key in OF_ITS_FILE if same_shape else (*OF_ITS_FILE, "original"):
        yield ("wing", key), None, ""
    if inner[-1] == "airfoil":
        station = ("wing", *inner[:-1])
        if value:
            yield (*station, "name"), None, "the section is named after its airfoil"
            yield _START, None, _OWN_STARTS
        else:
            yield (*station, "name"), None, ""
            for key in _OF_A_SECTION:
                yield (*station, key), None, "a blend has no limits of its own"


def _ranges_reset(tables: Tables) -> Iterator[_Consequence]:
    """Make the ranges automatic, as they suit one start and kind. Only the gap is kept."""
    gap = value_at(tables, _GAP_RANGE)
    yield ("shape", "ranges"), None, "the ranges are automatic"
    if gap is not None:
        yield _GAP_RANGE if isinstance(gap, list) else _GAP, gap, ""


def _bears_on(objective: Tables, index: int, tables: Tables, changed: Location) -> bool:
    """Tell whether a change outdates its reference, which suits one goal, flow and start."""
    match changed:
        case ("objectives", row, key, *_):
            return row == index and key != "reference"
        case ("conditions", row, *keys) if keys != ["name"]:
            name = value_at(tables, ("conditions", row, "name")) or ""
            names = [each.casefold() for each in objective.get("conditions", [])]
            return not names or name.casefold() in names
    return changed == _START or changed[0] in ("wing", "aircraft", "flap")


def _after_renaming(tables: Tables, index: int, name: str | None) -> Iterator[_Consequence]:
    """Objectives and limits follow their condition. The name is None if it is removed."""
    names = [each.get("name", "").casefold() for each in tables["conditions"]]
    old = names.pop(index)
    if old in names or (name is not None and name.casefold() in names):
        return  # which of the two is meant cannot be told
    gone = "" if name is not None else "objectives and limits no longer use that condition"

    def renamed(each: str) -> str | None:
        return name if each.casefold() == old else each

    for place, objective in enumerate(tables["objectives"]):
        before = objective.get("conditions", [])
        after = [each for each in map(renamed, before) if each is not None]
        if after != before:
            yield ("objectives", place, "conditions"), after, gone
            if name is None:
                yield from _aligned(objective, place, after)
    for key, quantity in limitable().items():
        if quantity.needs is Needs.CONDITIONS and (given := value_at(tables, ("constraints", key))):
            limits = {new: each for n, each in given.items() if (new := renamed(n)) is not None}
            yield ("constraints", key), limits, gone


def _after_goal(tables: Tables, index: int, goal: str) -> Iterator[_Consequence]:
    quantity, objective = goals()[goal], value_at(tables, ("objectives", index)) or {}
    names: list[str] = []
    if quantity.needs is Needs.CONDITIONS:
        first = [each.get("name", "") for each in tables.get("conditions", [])[:1]]
        names = objective.get("conditions") or first
    yield ("objectives", index, "conditions"), names or None, ""
    yield from _aligned(objective | {"goal": goal}, index, names)
    for key in set(OPTIONS) - set(quantity.options):
        yield ("objectives", index, key), None, ""


def _aligned(objective: Tables, index: int, names: list[str]) -> Iterator[_Consequence]:
    """Reorder an objective's weights and targets, so that they stay with these conditions."""
    fresh: Tables = {"weights": 1} if "weights" in objective else {}
    if "targets" in goals()[objective["goal"]].options:
        always_known = next(name for name, each in targetable().items() if not each.needs_lift)
        fresh["targets"] = {always_known: START}
    for key, default in fresh.items():
        own = dict(zip(objective.get("conditions", []), objective.get(key, []), strict=False))
        yield ("objectives", index, key), [own.get(name, default) for name in names] or None, ""


class Revision(NamedTuple):
    """One state of a study that is being edited, with all that is wrong in it.

    `study` is None while there are problems. `notes` say what else the last change brought with it.
    `last_valid` has each value that was edited since the study was last right, as it was then.
    """

    tables: Tables
    study: Study | None
    problems: list[StudyError]
    last_valid: dict[Location, Any]
    notes: list[str]

    @staticmethod
    def of(study: Study) -> "Revision":
        return Revision(tables_of(study), study, [], {}, [])

    def changed(self, changes: Mapping[Location, Any]) -> "Revision":
        """Apply the changes. If they change nothing, the revision itself is returned."""
        tables, notes = self.tables, []
        for location, value in changes.items():
            tables, more = edited(tables, location, value)
            notes += more
        if tables == self.tables:
            return self
        notes = list(dict.fromkeys(filter(None, notes)))
        try:
            return Revision(tables, study_from(tables), [], {}, notes)
        except StudyError as error:
            last_valid = {place: value_at(self.tables, place) for place in changes}
            last_valid |= self.last_valid
            return Revision(tables, None, _problems(tables, error, last_valid), last_valid, notes)


def overlap(one: Location, other: Location) -> bool:
    """Tell whether one place lies within the other."""
    return one[: len(other)] == other[: len(one)]


def _problems(
    tables: Tables, error: StudyError, last_valid: dict[Location, Any]
) -> list[StudyError]:
    """List all faults. Validation stops at the first, so each is taken back to find the next."""
    problems = [error]
    # A table that was added to a list or taken from it has moved the others.
    suspects = [place for place in last_valid if isinstance(place[-1], str)]
    while cause := next((place for place in suspects if overlap(place, error.location)), None):
        suspects.remove(cause)
        if value_at(tables, cause[:-1]) is None:
            continue
        tables = with_value(tables, cause, last_valid[cause])
        try:
            study_from(tables)
            break
        except StudyError as another:
            error = another
        if not any(overlap(error.location, known.location) for known in problems):
            problems.append(error)
    return problems
