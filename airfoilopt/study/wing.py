"""The [wing] of a study: its stations, given one by one or read from another program's file."""

import math
import os
import re
from collections.abc import Iterator
from functools import cached_property
from itertools import pairwise
from pathlib import Path
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, ValidationInfo, field_validator, model_validator

from airfoilopt.errors import InputError
from airfoilopt.flight.planform import beyond_the_model
from airfoilopt.geometry.airfoil import Airfoil
from airfoilopt.geometry.chords import with_chords
from airfoilopt.geometry.designs import STATION_NUMBERS
from airfoilopt.geometry.wing import (
    MAX_DIHEDRAL,
    MAX_STATIONS,
    WINGLET_DIHEDRAL,
    Station,
    Wing,
    leaned_out,
)
from airfoilopt.quantities.quantity import Metric, Options
from airfoilopt.quantities.table import QUANTITIES
from airfoilopt.study.conditions import TRIP_HELP, Hinge, Trip
from airfoilopt.study.constraints import Bounds, Constraint, StationBounds, check_ends
from airfoilopt.study.schema import (
    Number,
    NumberOrRange,
    Range,
    StudyError,
    StudyTable,
    Switch,
    Wording,
    ends_of,
    errors_in,
    lowered_keys,
    validated,
    within,
)
from airfoilopt.study.shape import NamedAirfoil
from airfoilopt.wing_files import read_wing

MAX_SECTIONS = 6  # that are designed
UNNAMED = "Wing"
READING = ("unit", "surface", "plane")  # the keys that say how a file is read
SEARCHING = ("chord_range", "keep_sections")  # these leave the wing its file's
OF_ITS_FILE = ("source", *READING, "mass_and_balance")
_NOT_IN_A_NAME = re.compile(r"[^\w.+ -]|^[. ]|[. ]$")  # a section's name is a file's too
# A bare planform gets a section each time its chord has shrunk by about this ratio.
_CHORD_RATIO = 1.5
# In half spans: the place of its last section, and how near a station must be to take a section.
_LAST_SECTION, _NEAR = 0.97, 0.1
_AS_USUAL = "its neighbours', else the aircraft's"
_IN_METRES = "; give it in metres, not millimetres"


class WingStation(StudyTable):
    y: Annotated[
        Number, within(0, 40, _IN_METRES), Wording("y", "From the middle, seen from above", "m")
    ]
    chord: Annotated[
        NumberOrRange, within(0, 10, _IN_METRES), Wording("Chord", "A range is searched", "m")
    ]
    offset: Annotated[
        Number, within(-20, 20, _IN_METRES), Wording("Offset", "Of the leading edge, aft", "m")
    ] = 0.0
    twist: Annotated[
        NumberOrRange, within(-20, 20), Wording("Twist", "Nose up; a range is searched", "deg")
    ] = 0.0
    dihedral: Annotated[
        Number,
        within(-MAX_DIHEDRAL, MAX_DIHEDRAL, "; for a winglet, give the next station's z"),
        Wording("Dihedral", "Of the panel outboard", "deg"),
    ] = 0.0
    z: Annotated[
        Number | None,
        within(-20, 20, _IN_METRES),
        Wording("Height", "Above the root, as at a winglet's top", "m", "by dihedral"),
    ] = None
    hinge: Annotated[
        Hinge | None, Wording("Hinge", "Of the flap, along the chord", "x/c", "the flap's")
    ] = None
    transition_upper: Annotated[Trip, Wording("Trip, upper", TRIP_HELP, "x/c", _AS_USUAL)] = None
    transition_lower: Annotated[Trip, Wording("Trip, lower", TRIP_HELP, "x/c", _AS_USUAL)] = None
    airfoil: Annotated[
        NamedAirfoil,
        Wording("Airfoil", "A file, a NACA designation or a database name", blank="a blend"),
    ] = None
    name: Annotated[
        str | None,
        Field(min_length=1, max_length=60),
        Wording("Name", "Of its section, and of that one's exported file", blank="the airfoil's"),
    ] = None
    fixed: Annotated[Switch, Wording("Fixed", "Its airfoil is kept as it is")] = False
    thickness: Annotated[Bounds | None, Wording("Thickness", "Limits for its section")] = None
    thickness_at: Annotated[
        tuple[StationBounds, ...], Wording("Thickness at", "Limits at places along the chord")
    ] = ()
    spar_depth: Annotated[
        Number | None,
        within(0.1, 2000),
        Wording("Spar depth", "The least that the section's greatest thickness may be", "mm"),
    ] = None

    @property
    def at_start(self) -> Station:
        """A range starts from its middle, or for the twist as near to none as it allows."""
        numbers = {key: sum(ends_of(getattr(self, key))) / 2 for key in STATION_NUMBERS}
        numbers["twist"] = float(np.clip(0, *ends_of(self.twist)))
        return Station(**numbers, hinge=self.hinge, airfoil=self.name if self.airfoil else None)

    def limits(self, *location: str | int, searched: int = 0) -> Iterator[Constraint]:
        """Yield the limits on its section. searched: the station's number, if its chord is."""
        own = Options(section=self.name or "")
        thickness = Metric(QUANTITIES["thickness"], own)
        if bounds := self.thickness:
            yield Constraint(thickness, bounds.min, bounds.max, (*location, "thickness"))
        if self.spar_depth and searched:
            depth = Metric(QUANTITIES["spar_depth"], own._replace(station=searched))
            yield Constraint(depth, self.spar_depth, None, (*location, "spar_depth"))
        elif self.spar_depth:
            least = self.spar_depth / 1000 / self.at_start.chord
            yield Constraint(thickness, least, None, (*location, "spar_depth"))
        for index, each in enumerate(self.thickness_at):
            metric = Metric(QUANTITIES["thickness_at"], own._replace(x=each.x))
            yield Constraint(metric, each.min, each.max, (*location, "thickness_at", index))

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if self.name and _NOT_IN_A_NAME.search(self.name):
            raise StudyError("names a file too: use letters, digits, spaces and . + - _", "name")
        if isinstance(self.chord, tuple) and not self.chord[0]:
            raise StudyError("a range must begin above 0", "chord")
        if self.spar_depth and self.spar_depth > 400 * (chord := self.at_start.chord):
            reason = f"is over 40% of the chord of {1000 * chord:g} mm: give it in mm"
            raise StudyError(reason, "spar_depth")
        for limit in self.limits():
            check_ends(limit.metric.quantity, limit)
        return self


_Part = Annotated[Range | None, within(0, 1, "; give shares of the half span")]


class ControlsTable(StudyTable):
    flap: Annotated[_Part, Wording("Flap", "Where it begins and ends")] = None
    aileron: Annotated[_Part, Wording("Aileron", "Where it begins and ends")] = None
    elevator: Annotated[_Part, Wording("Elevator", "Of a flying wing")] = None


class WingTable(StudyTable):
    """A file is read into the stations, so that a study needs no other file once it is read.

    The keys OF_ITS_FILE, `files` and the warnings are not stored with it. An edit keeps `files`.
    """

    stations: Annotated[
        tuple[WingStation, ...],
        Field(min_length=2, max_length=MAX_STATIONS),
        Wording("Stations", "Of one half, from the root to the tip"),
    ]
    name: Annotated[str, Wording("Name", "Of the wing in its file")] = UNNAMED
    chord_range: Annotated[
        Range | None,
        within(0.1, 3, "; give shares of each chord, as [0.8, 1.2]"),
        Wording("Search all chords", "Between these shares of each, as 80% to 120%", blank="no"),
    ] = None
    keep_sections: Annotated[
        Switch,
        Wording("Keep the sections", "Every airfoil is fixed: only the planform is searched"),
    ] = False
    blend_by_chord: Annotated[
        Switch, Wording("Blend by chord", "Airfoils blend as the chord changes, not by place")
    ] = False
    controls: Annotated[
        ControlsTable, Wording("Controls", "Where each begins and ends, in shares of the half span")
    ] = ControlsTable()
    original: Annotated[
        str, Field(repr=False), Wording("Original", "The .pc2 file's text, to write it again")
    ] = ""
    source: Annotated[str | None, Field(exclude=True)] = None
    unit: Annotated[str | None, Field(exclude=True)] = None
    surface: Annotated[str | None, Field(exclude=True)] = None
    plane: Annotated[str | None, Field(exclude=True)] = None
    files: Annotated[tuple[Path, ...], Field(exclude=True)] = ()
    mass_and_balance: Annotated[dict[str, float], Field(exclude=True)] = {}  # noqa: RUF012
    warnings: Annotated[tuple[str, ...], Field(exclude=True)] = ()

    @classmethod
    def known_keys(cls) -> list[str]:
        return ["file", *cls.model_fields]

    def values_of(self, keys: tuple[str, ...]) -> dict[str, Any]:
        """Return those of the keys that have a value, with it."""
        return {key: value for key in keys if (value := getattr(self, key))}

    @cached_property
    def geometry(self) -> Wing:
        stations, z = [self.stations[0].at_start], 0.0
        for each in self.stations[1:]:
            inner, outer = stations[-1], each.at_start
            y = leaned_out(outer.y, inner.y, 0 if each.z is None else each.z - z)
            if each.z is not None and y > inner.y:
                slope = math.degrees(math.atan2(each.z - z, y - inner.y))
                stations[-1] = inner = inner._replace(dihedral=round(slope, 9))
            z += (y - inner.y) * math.tan(math.radians(inner.dihedral))
            stations.append(outer._replace(y=y))
        return Wing(
            self.name,
            tuple(stations),
            self.sections,
            self.blend_by_chord,
            self.warnings,
            self.original,
            self.files,
            controls=self.controls.model_dump(exclude_none=True),
        )

    def station_at(self, y: float, decimals: int = 4) -> tuple[int, dict[str, Any]]:
        """Return the row and the values of a new station at y in m, which changes no shape."""
        wing = self.geometry
        row, new = sum(each.y < y for each in wing.stations), wing.station_at(y)._asdict()
        values = {key: round(new[key], decimals) for key in ("y", "chord", "offset", "twist")}
        if self.stations[row].z is None:
            values["dihedral"] = new["dihedral"]
        else:
            values["y"] = min(values["y"], self.stations[row].y)
            values["z"] = float(np.interp(y, wing.column("y"), wing.heights).round(decimals))
        return row, {key: value for key, value in values.items() if value or key == "z"}

    @property
    def sections(self) -> dict[str, Airfoil]:
        """The starting airfoils by the name of their section, from the root outwards."""
        return {each.name: each.airfoil for each in self.stations if each.name and each.airfoil}

    @property
    def fixed(self) -> set[str]:
        return {x.name for x in self.stations if x.name and (x.fixed or self.keep_sections)}

    @property
    def chord_ranges(self) -> dict[int, tuple[float, float]]:
        """The ends in m of each chord that is searched, by its station's row."""
        least, most = self.chord_range or (1, 1)
        chords = (ends_of(each.chord) for each in self.stations)
        ranges = enumerate((least * lower, most * upper) for lower, upper in chords)
        return {row: (lower, upper) for row, (lower, upper) in ranges if lower < upper}

    def limits(self) -> Iterator[Constraint]:
        numbers = {row: row + 1 for row in self.chord_ranges}
        for row, station in enumerate(self.stations):
            yield from station.limits("wing", "stations", row, searched=numbers.get(row, 0))

    def shaped_like(self, design: Wing) -> Wing:
        """Return this wing with a design's airfoils and twist, and its chords if they are free."""
        wing = self.geometry.shaped_like(design)
        if self.chord_ranges and np.array_equal(wing.column("y"), design.column("y")):
            return with_chords(wing, design.column("chord"), design.column("offset"))
        return wing

    def with_sections(self, start: Airfoil) -> "WingTable":
        """Give a bare planform sections from that start, spaced by how the chord shrinks."""
        wing, stations = self.geometry, list(self.stations)
        rows = {0, *(n for n, each in enumerate(stations) if any(each.limits()))}
        # A new station would put a kink into a twist or a chord that is searched.
        searched = any(isinstance(x, tuple) for each in stations for x in (each.twist, each.chord))
        for place in _section_places(wing):
            row = int(np.abs(np.array([each.y for each in stations]) - place).argmin())
            if abs(stations[row].y - place) > _NEAR * wing.span / 2 and not searched:
                row = sum(each.y < place for each in stations)
                stations.insert(row, WingStation(**self.station_at(round(place, 4), 5)[1]))
                rows = {n + (n >= row) for n in rows}
            rows.add(row)
        names = ["root", *(f"mid {n}" for n in range(1, len(rows) - 1)), "tip"]
        for row, name in zip(sorted(rows), names, strict=False):
            section = {"airfoil": start, "name": stations[row].name or name}
            stations[row] = stations[row].model_copy(update=section)
        return validated(WingTable, self.model_dump() | {"stations": stations}, "wing")

    def __eq__(self, other: object) -> bool:
        # Pydantic would compare what is cached as well.
        return isinstance(other, WingTable) and self.model_dump() == other.model_dump()

    def __hash__(self) -> int:
        return hash(len(self.stations))

    @model_validator(mode="before")
    @classmethod
    def _reads_its_file(cls, given: Any, info: ValidationInfo) -> Any:
        if not isinstance(given, dict) or "file" not in (given := lowered_keys(given)):
            return given
        if "stations" in given:
            raise StudyError("give either a file or stations", "file")
        if not isinstance(name := given.pop("file"), str | Path):
            raise StudyError("must name a file, in quotes", "file")
        path = (info.context or Path()) / os.path.expanduser(name)  # noqa: PTH111  (pathlib's raises)
        with errors_in("file"):
            wing = read_wing(path, **{key: str(given[key]) for key in READING if key in given})
            return table_of_geometry(wing) | {"source": str(path.absolute())} | given

    @field_validator("stations")
    @classmethod
    def _names_the_sections(cls, stations: tuple[WingStation, ...]) -> tuple[WingStation, ...]:
        """Stations that have the same airfoil share a section, unless they have two names."""
        taken: dict[str, tuple[str, Airfoil]] = {}

        def take(name: str, airfoil: Airfoil) -> str | None:
            own, known = taken.setdefault(name.casefold(), (name, airfoil))
            return own if known.has_shape_of(airfoil) else None

        for index, each in enumerate(stations):
            if each.name and each.airfoil and not take(each.name, each.airfoil):
                raise StudyError(f"another airfoil is named {each.name!r} too", index, "name")
        named = []
        for index, each in enumerate(stations):
            if airfoil := each.airfoil:
                alike = (own for own, known in taken.values() if known.has_shape_of(airfoil))
                given = Path(airfoil.source).stem if airfoil.source else airfoil.name
                stem = _NOT_IN_A_NAME.sub("_", given[:50]) or "section"
                name = take(each.name or next(alike, stem), airfoil)
                each = each.model_copy(
                    update={"name": name or take(f"{stem} {index + 1}", airfoil)}
                )
            named.append(each)
        return tuple(named)

    @model_validator(mode="after")
    def _is_a_wing(self) -> Self:
        if not self.source and (stray := self.values_of(("surface", "plane"))):
            raise StudyError("chooses from a file: give one, or remove this", next(iter(stray)))
        if self.stations[0].y != 0:
            raise StudyError("must be 0: a wing begins in the middle", "stations", 0, "y")
        if self.stations[0].z:
            raise StudyError("must be 0: heights are from the root", "stations", 0, "z")
        for index, (inner, outer) in enumerate(pairwise(self.stations), 1):
            if inner.dihedral and outer.z is not None:
                reason = "follows from the dihedral of the station before: remove one of the two"
                raise StudyError(reason, "stations", index, "z")
            if outer.y < inner.y or self.stations[-1].y == 0:
                reason = f"must rise from the root to the tip, but follows {inner.y:g}"
                raise StudyError(reason, "stations", index, "y")
            if inner.chord == 0:
                raise StudyError("may be 0 only at the tip", "stations", index - 1, "chord")
        for index, each in enumerate(self.stations):
            if not each.airfoil and (each.fixed or (self.sections and any(each.limits()))):
                reason = "is missing: only a station with an airfoil is fixed or has limits"
                raise StudyError(reason, "stations", index, "airfoil")
        if self.chord_range and any(isinstance(each.chord, tuple) for each in self.stations):
            raise StudyError(
                "a station has a range of its own: remove one of the two", "chord_range"
            )
        if self.chord_range and not self.chord_range[0] <= 1 <= self.chord_range[1]:
            raise StudyError("must include 1, the wing's own chords, as [0.8, 1.2]", "chord_range")
        if (count := len(self.sections.keys() - self.fixed)) > MAX_SECTIONS:
            reason = f"{count} sections would be designed, and {MAX_SECTIONS} is the most: fix some"
            raise StudyError(reason, "stations")
        said, useless = beyond_the_model(self.geometry)
        if useless:
            raise StudyError("; ".join(said), "stations")
        return self


def _section_places(wing: Wing) -> list[float]:
    """Return the y in m of one to three sections outboard of the root, at equal ratios of chord."""
    y = np.linspace(0, _LAST_SECTION * wing.span / 2, 200)
    shrunk = np.log(wing.column("chord")[0] / np.minimum.accumulate(wing.along("chord", y)))
    count = min(max(math.ceil(shrunk[-1] / math.log(_CHORD_RATIO)), 1), 3)
    return [*np.interp(shrunk[-1] * np.arange(1, count) / count, shrunk, y), y[-1]]


def table_of_geometry(wing: Wing) -> dict[str, Any]:
    """Return a wing as the table [wing]. Raises InputError if one of its airfoils is missing."""
    if wing.missing:
        raise InputError(f"no coordinates were found for {wing.missing}: put them beside it")
    stations: list[dict[str, Any]] = [
        each._asdict() | {"airfoil": wing.airfoils.get(each.airfoil or ""), "name": each.airfoil}
        for each in wing.stations
    ]
    # A winglet is stated by its height, which an edit of y would otherwise multiply.
    for (inner, outer), z in zip(pairwise(stations), wing.heights[1:].tolist(), strict=True):
        if abs(inner["dihedral"]) > WINGLET_DIHEDRAL:
            inner["dihedral"], outer["z"] = 0.0, round(z, 7)
    kept = ("name", "blend_by_chord", "original", "warnings", "files", "mass_and_balance")
    table = {"stations": stations, "controls": dict(wing.controls)}
    return table | {key: getattr(wing, key) for key in kept}
