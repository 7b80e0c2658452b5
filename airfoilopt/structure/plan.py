"""The plan to build over shows each panel at true size, as it lies on its board."""

import math
from collections.abc import Iterator

import numpy as np
import shapely

from airfoilopt.arrays import Floats
from airfoilopt.geometry.loft import MM_PER_M
from airfoilopt.geometry.sheet import Label, Sheet
from airfoilopt.geometry.wing import Wing
from airfoilopt.structure.framework import Framework, Member
from airfoilopt.structure.ribs import HINGE, SHEETING, TRAILING_EDGE, Rib
from airfoilopt.structure.sites import Board, Site, tape_line
from airfoilopt.study.build import Spar

_BETWEEN_PANELS = 20.0
_TEXT = 2.5  # mm high


def plan_of(framework: Framework, half: str) -> Sheet:
    """Draw the "right" or the "left" half from above, with the leading edge at the top.

    Parts are `outlines`. Where sheeting ends, and what else is only a line, are `marks`.
    """
    way, start, panels = 1 if half == "right" else -1, 0.0, []
    for board, ribs in framework.boards:
        title = _title(board, ribs, half)
        panel = _panel(framework, ribs, title).moved((start, 0), mirror=(way, -1))
        panels.append(panel._replace(labels=tuple(each.centred() for each in panel.labels)))
        start += max(ribs[-1].site.out, *(Label(x, 0, 0, _TEXT).width for x in title))
        start += _BETWEEN_PANELS
    return Sheet.of(f"{framework.wing.name}, {half} half", panels)


def _panel(framework: Framework, ribs: list[Rib], title: list[str]) -> Sheet:
    """Draw a panel as (out, aft). A label's place is its middle."""
    board, out = ribs[0].site.board, np.array([rib.site.out for rib in ribs])
    members = [each for each in framework.members if each.ribs[0].site.board is board]
    fore, _, aft, _ = np.array([rib.whole.bounds for rib in ribs]).T
    outlines, marks, labels = [_strip(out, fore, aft)], [], []
    for rib in ribs:
        site = rib.site
        pieces = [each.bounds[::2] for each in shapely.get_parts(rib.wood)]
        outlines += [_strip(site.out + np.array(site.faces), *each) for each in pieces]
        beside = site.out + sum(site.faces) / 2
        labels.append(Label(str(framework.numbers[rib]), beside, rib.whole.bounds[0] - 4, 3.5))
        if jig := framework.jigs.get(rib):  # a rib that leans stands beside its own line
            foot = beside - jig.level * math.tan(site.lean)
            marks += [np.array([(foot - 3, x), (foot + 3, x)]) for each in jig.feet for x in each]
    hinged = [x.site for x in ribs if x.site.hinge and HINGE not in x.members]
    if hinged[1:] and not framework.build.hinge_gap:
        marks.append(np.array([(x.out, x.on_chord(x.hinge or 1)) for x in hinged]))
        x, y = marks[-1][:2].mean(axis=0)
        labels.append(Label("hinge", x, y - 3, _TEXT))
    for tape in framework.tapes:
        if len(line := tape_line(framework.wing, tape, *board.ends[:, 0])) > 1:
            marks.append(np.array([(board.along(y), x) for y, x in line]))
            x, y = marks[-1][:2].mean(axis=0)
            y += -3 if tape.surface == "upper" else 3
            labels.append(Label(f"turbulator, {tape.surface}", x, y, _TEXT))
    if framework.tip_length and ribs[-1] is framework.ribs[-1]:
        outlines.append(_tip(framework.wing, ribs[-1].site))
    for member in members:
        if member.what in SHEETING.values():
            marks.append(np.column_stack([member.out, member.edges[:, 1]]))
        else:
            outlines.append(_strip(member.out, *member.edges.T))
    lines = [Label(x, out[-1] / 2, aft.max() + 7 + 5 * n, _TEXT) for n, x in enumerate(title)]
    return Sheet(board.name, tuple(outlines), tuple(marks), (*labels, *_names(members), *lines))


def _tip(wing: Wing, last: Site) -> Floats:
    """Return the outline of the block that is carved beyond the last rib."""
    y = np.unique(wing.column("y").clip(min=last.y / MM_PER_M))
    fore = MM_PER_M * (wing.along("offset", y) - wing.stations[0].offset)
    along = MM_PER_M * wing.length_to(y)
    out = last.out + along - along[0]
    return _strip(out, fore, fore + MM_PER_M * wing.along("chord", y))


def _names(members: list[Member]) -> Iterator[Label]:
    """Name each member behind its rear edge, in the first bay where no other name is in the way."""
    taken: list[tuple[float, float]] = []
    for member in members:
        what, out = member.what, member.out
        text = what.name.partition(" at ")[0] if isinstance(what, Spar) else what
        ahead = what in SHEETING.values() or what == TRAILING_EDGE
        bays, edge = (out[1:] + out[:-1]) / 2, member.edges[:, 0 if what == TRAILING_EDGE else 1]
        places = zip(bays, np.interp(bays, out, edge) + (-3.5 if ahead else 3.5), strict=True)
        for x, y in places:
            if all(abs(x - a) > 35 or abs(y - b) > 5 for a, b in taken):
                taken.append((x, y))
                yield Label(text, x, y, _TEXT)
                break


def _title(board: Board, ribs: list[Rib], half: str) -> list[str]:
    """Say what the panel is, how its end ribs lean, and how it joins the one before."""
    ends = {"inner": ribs[0].site, "outer": ribs[-1].site}
    leans = {end: round(math.degrees(site.inward_lean), 1) for end, site in ends.items()}
    gauges = [f"{lean:.1f}° at the {end} rib" for end, lean in leans.items() if lean]
    lines = [f"Panel {board.name}, {half} half"]
    lines += [f"Gauge {', and '.join(gauges)}"] if gauges else []
    if angle := (2 if board.number > 1 else 1) * board.leans[0]:
        rise = ribs[-1].site.out * abs(math.sin(angle))
        way = "raise" if angle > 0 else "lower"
        base = "the panel before it flat" if board.number > 1 else "the centre rib upright"
        lines.append(f"With {base}, {way} its last rib by {rise:.1f} mm")
    return lines


def _strip(out: Floats, fore: Floats | float, aft: Floats | float) -> Floats:
    out, fore, aft = np.broadcast_arrays(out, fore, aft)
    return np.column_stack([np.r_[out, out[::-1]], np.r_[fore, aft[::-1]]])
