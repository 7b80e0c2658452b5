"""Templates guide a hot wire through a panel's foam blank. Lengths are in mm.

Each end of a panel has two, which stand on the bench: one for the upper cut and one for the lower.
"""

import numpy as np
import shapely

from airfoilopt.arrays import Floats
from airfoilopt.geometry.grid import cosine_spacing
from airfoilopt.geometry.loft import MM_PER_M, End, Panel, twisted
from airfoilopt.geometry.sheet import Label, Sheet
from airfoilopt.structure.ribs import heights
from airfoilopt.study.build import LEAST_CHORD

_LEAD = 15.0  # The wire rests on so much template before the nose and behind the tail.
_BED = 18.0  # of foam under the lowest point, which also gives the labels room
_POINTS = 150
# In per cent of the chord. The wire must pass the same mark at both ends at the same time.
_MARKS = (0, 5, 10, 20, 30, 40, 50, 60, 70, 80, 90, 100)
_TICK, _LETTER = 3.0, 2.0


def templates(panel: Panel, number: int, skin: float, kerf: float) -> list[Sheet]:
    """Return the upper and lower templates of the root and the tip, or none if an end is too small.

    The core is smaller by the skin, and the wire runs half of its kerf outside the core.
    """
    ends = {"root": panel.root, "tip": panel.tip}
    paths = {name: _wire_paths(end, kerf / 2 - skin) for name, end in ends.items()}
    if not all(paths.values()):
        return []
    bench = min(each["lower"][:, 1].min() for each in paths.values()) - _BED
    sweep = MM_PER_M * (panel.tip.station.offset - panel.root.station.offset)
    facts = {
        "root": f"{panel.length:.1f} mm long, skin {skin:g}, kerf {kerf:g}",
        "tip": f"mark 0 is {abs(sweep):.1f} mm {'behind' if sweep >= 0 else 'before'} the root's",
    }
    parts = []
    for name, end in ends.items():
        bevel = f", bevel {end.bevel:.1f}°" if round(end.bevel, 1) else ""
        for side, path in paths[name].items():
            lines = [f"panel {number} {name} {side}{bevel}", facts[name]]
            parts.append(_template(end, path, bench, lines))
    return parts


def _wire_paths(end: End, outside: float) -> dict[str, Floats]:
    """Return the "upper" and the "lower" path (P, 2), that far outside the section, nose first."""
    if MM_PER_M * end.station.chord < LEAST_CHORD:
        return {}
    core = shapely.Polygon(end.outline).buffer(0).buffer(outside)
    if core.is_empty:
        return {}
    core = max(shapely.get_parts(core), key=shapely.area)
    left, _, right, _ = core.bounds
    # The wire runs straight off a blunt trailing edge, and not round it.
    right = min(right, *end.outline[[0, -1], 0])
    x = np.clip(left + (right - left) * cosine_spacing(_POINTS), left, right)
    lower, upper = heights(core, x)
    x = np.r_[end.outline[:, 0].min() - _LEAD - max(outside, 0), x, end.outline[:, 0].max() + _LEAD]
    sides = {"upper": upper, "lower": lower}
    return {side: np.column_stack([x, np.pad(z, 1, mode="edge")]) for side, z in sides.items()}


def _template(end: End, path: Floats, bench: float, lines: list[str]) -> Sheet:
    chord, (left, right) = MM_PER_M * end.station.chord, path[[0, -1], 0]
    on_chord = chord * np.outer(_MARKS, [0.01, 0])
    marks, labels = [], list[Label]()
    for share, x in zip(_MARKS, twisted(on_chord, chord, end.station.twist)[:, 0], strict=True):
        z = float(np.interp(x, *path.T))
        marks.append(np.array([[x, z], [x, z - _TICK]]))
        label = Label(str(share), x, z - _TICK - _LETTER, _LETTER).centred()
        if not labels or label.x > labels[-1].corners[1, 0] + _LETTER / 2:
            labels.append(label)
    for row, line in enumerate(reversed(lines)):
        label = Label(line, left + _LETTER, bench + _LETTER * (1 + 1.7 * row), _LETTER)
        room = (right - left - 2 * _LETTER) / label.width
        labels.append(label._replace(height=_LETTER * min(room, 1)))
    outline = np.vstack([path, [[right, bench], [left, bench]]])
    return Sheet(lines[0], (outline,), tuple(marks), tuple(labels))
