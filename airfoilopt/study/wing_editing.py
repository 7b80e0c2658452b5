"""A wing's stations are drawn, dragged and typed.

A curved planform has many, and is edited as a whole: a change at one moves the rest.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from airfoilopt.arrays import Floats
from airfoilopt.geometry.airfoil import Airfoil
from airfoilopt.geometry.chords import MOST_CORNERS, held_line, offsets_for
from airfoilopt.geometry.wing import Wing
from airfoilopt.study.schema import Tables
from airfoilopt.study.wing import WingTable

ALONG_THE_CURVE = ("y", "chord", "offset", "twist", "dihedral", "hinge")
_HANDLES = np.linspace(0, 1, 5)  # in the angle whose sine is the way, over 90°
_REACH = 0.26  # of a change of chord, in the same angle
_LEAST_LEVER = 0.2  # of the chord: an edge on the line that is held could not be dragged
_LEAST_SHARE = 0.2  # of a chord, that one drag leaves
_DECIMALS = 6  # of a metre
# Two tapers come near an ellipse. These are shares of the half span, and of the root's chord.
_PLACES, _CHORDS = np.array([0, 0.6, 1]), np.array([1, 0.82, 0.42])


def usual_stations(span: float, area: float, start: Airfoil | None) -> list[Tables]:
    """Return a double taper of that size, in m and m², with a straight quarter-chord line."""
    y = _PLACES * span / 2
    chords = _CHORDS * area / 2 / np.trapezoid(_CHORDS, y)
    rows = np.column_stack([y, chords, (chords[0] - chords) / 4]).round(4).tolist()
    stations: list[Tables] = [dict(zip(("y", "chord", "offset"), x, strict=True)) for x in rows]
    if start:
        stations[0] |= {"airfoil": start, "name": "root"}
        stations[-1] |= {"airfoil": start, "name": "tip"}
    return stations


def dragged_station(
    wing: WingTable, row: int, x: float, y: float, *, leading: bool
) -> dict[str, float]:
    """Return a station's values with one of its edges at x aft and y out, in whole millimetres.

    It stays between its neighbours, and its other edge stays where it is.
    """
    station, places = wing.stations[row].at_start, [*(each.y for each in wing.stations), np.inf]
    millimetre, rear = 0.001, station.offset + station.chord
    values = {"chord": max(round(x - station.offset, 3), millimetre)}
    if leading:
        offset = min(round(x, 3), rear - millimetre)
        values = {"offset": offset, "chord": rear - offset}
    if row:
        least, most = places[row - 1] + millimetre, places[row + 1] - millimetre
        values["y"] = min(max(round(y, 3), least), most) if least <= most else station.y
    return {key: round(float(value), 9) for key, value in values.items()}


def marked_rows(stations: Sequence[Tables]) -> list[int]:
    """List the root, the tip, and each station that is more than a point of the outline."""

    def is_plain(station: Tables) -> bool:
        return all(k in ALONG_THE_CURVE and not isinstance(x, list) for k, x in station.items())

    return [n for n, x in enumerate(stations) if n in (0, len(stations) - 1) or not is_plain(x)]


def is_curved(stations: Sequence[Tables]) -> bool:
    """Tell whether the stations are a curve's points. One with a range is searched by itself."""
    ranged = any(isinstance(x.get(key), list) for x in stations for key in ("chord", "twist"))
    return not ranged and len(stations) - len(marked_rows(stations)) > MOST_CORNERS


def handle_rows(wing: Wing) -> list[int]:
    """Choose a few stations to drag the curve by, closer together towards the tip."""
    return np.unique(np.abs(_angles(wing)[:, None] - _HANDLES).argmin(axis=0)).tolist()


def dragged_curve(
    wing: Wing, hinge: float | None, row: int, x: float, *, leading: bool
) -> dict[str, Floats]:
    """Return all chords and offsets in m, with one edge of that station at x aft.

    The other edge moves too, so that the hinge stays where it is. hinge: the flap's.
    """
    (_, chord, offset, *_), ahead = wing.stations[row], held_line(wing, hinge)[row]
    outwards, lever = (offset - x, ahead) if leading else (x - offset - chord, 1 - ahead)
    wanted = round(chord + outwards / max(lever, _LEAST_LEVER), 3)
    return _with_chord(wing, hinge, row, max(wanted, _LEAST_SHARE * chord))


def typed_on_curve(
    table: WingTable, hinge: float | None, shown: Sequence[int], row: int, key: str, value: float
) -> dict[str, Floats]:
    """Return the stations' new numbers by key, once one of the `shown` rows has that value.

    The tip's y stretches the span, and an offset sweeps the wing. A twist, a dihedral and a hinge
    run straight to the rows that are shown on either side. NaN is a hinge that is left out.
    """
    wing = table.geometry
    y, own = wing.column("y"), np.array([getattr(x, key) for x in table.stations], dtype=float)
    rows, near = np.arange(len(y)), np.interp(y, y[list(shown)], np.equal(shown, row))
    if key == "chord" and own[row]:
        return _with_chord(wing, hinge, row, value)
    if key == "y" and row:
        own *= value / own[row]
    elif key == "offset":
        own += (value - own[row]) * (y / y[row] if y[row] else 1)
    elif key == "twist":
        own += (value - own[row]) * near
    elif key == "dihedral":
        own[(rows > row) & (near > 0)] = value
    elif key == "hinge":
        own[near > 0] = np.nan
    own[row] = value
    return {key: own}


def with_numbers(stations: Sequence[Tables], numbers: dict[str, Floats]) -> list[Tables]:
    changed: list[dict[str, Any]] = [dict(each) for each in stations]
    for key, column in numbers.items():
        for station, value in zip(changed, column.round(_DECIMALS).tolist(), strict=True):
            station[key] = value
            if np.isnan(value) or (value == 0 and key not in ("y", "chord")):
                del station[key]
    return changed


def _angles(wing: Wing) -> Floats:
    return np.arcsin(wing.lengths / wing.lengths[-1]) / (np.pi / 2)


def _with_chord(wing: Wing, hinge: float | None, row: int, chord: float) -> dict[str, Floats]:
    angles, chords = _angles(wing), wing.column("chord")
    # With its mirror image on the other half, the bell leaves no kink in the middle.
    bell = np.exp(-(((angles + np.array([[1], [-1]]) * angles[row]) / _REACH) ** 2)).sum(axis=0)
    chords *= (max(chord, 0) / (chords[row] or chord)) ** (bell / bell[row])
    return {"chord": chords, "offset": offsets_for(wing, chords, held_line(wing, hinge))}
