"""The list of all that is needed for both halves of a wing."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from airfoilopt.structure.framework import Framework, Member
from airfoilopt.structure.ribs import HINGE, LEADING_EDGE, SHEETING, TRAILING_EDGE, Rib, heights
from airfoilopt.structure.sheets import Nest
from airfoilopt.structure.sites import tape_line, tip_length
from airfoilopt.study.build import SIDES, Build, Spar, sizes_text


class Item(NamedTuple):
    """Sizes are those of the finished part, with nothing to spare."""

    part: str
    copies: int
    size: str
    where: str = ""
    remark: str = ""


def parts_list(framework: Framework, nest: Nest) -> Iterator[Item]:
    build = framework.build
    yield Item("Sheet for the ribs", len(nest.sheets), sizes_text(*nest.size, build.rib_thickness))
    for drawing, copies, ribs in nest.parts:
        numbers = [n for n, names in enumerate(nest.names, 1) if drawing.name in names]
        sheets = f"on sheet{'s' * (len(numbers) > 1)} {', '.join(map(str, numbers))}"
        if not ribs:
            yield Item(drawing.name, copies, "", "against a panel's end rib", sheets)
            continue
        site = ribs[0].site
        places = ", ".join(dict.fromkeys(f"{round(each.site.y, 1):g}" for each in ribs))
        remark = f"{site.section}; twist {site.twist:+z.2f}°; {sheets}"
        yield Item(drawing.name, copies, f"chord {site.chord:.1f} mm", f"y {places} mm", remark)
    for tube in framework.tubes:
        spar, through = tube.spar, tube.crosses_the_centre
        size = _size(tube.length * (1 + through), *spar.size[spar.is_round :])
        remark = "across the centre" if through else ""
        yield Item(_title(spar), 2 - through, size, _where(tube.ribs), remark)
    for member in framework.members:
        yield from _of_member(member, build)
    yield from _cap_strips(framework)
    if length := framework.tip_length:
        rib = framework.ribs[-1]
        size = _size(length, math.ceil(rib.site.chord), math.ceil(np.ptp(rib.whole.bounds[1::2])))
        yield Item("Tip block", 2, size, f"beyond y {rib.site.y:.0f} mm")
    for tape in framework.tapes:
        y, aft = tape_line(framework.wing, tape).T
        steps = np.hypot(np.diff([tip_length(framework.wing, each) for each in y]), np.diff(aft))
        remark = f"on the {tape.surface} surface, at {tape.place:.1%} of the chord"
        yield Item("Turbulator", 2, _size(steps.sum()), f"y {y[0]:.0f} to {y[-1]:.0f} mm", remark)


def _of_member(member: Member, build: Build) -> Iterator[Item]:
    what, nose, tail = member.what, build.leading_edge, build.trailing_edge
    if what in SHEETING.values() and build.sheeting:
        side = next(side for side in SIDES if SHEETING[side] == what)
        first, *_, last = widths = [x.surface_length(side, *x.members[what]) for x in member.ribs]
        size = _size(member.length, math.ceil(max(widths)), build.sheeting.thickness)
        remark = f"from {first:.0f} to {last:.0f} mm wide" if abs(first - last) > 1 else ""
        yield Item(_title(what), 2, size, _where(member.ribs), remark)
        return
    for piece in member.straight_pieces():
        where = _where(piece.ribs)
        if isinstance(what, Spar):
            if what.caps:
                size = _size(piece.length, *what.size)
                yield Item(_title(what), 2 * len(what.sides), size, where, " and ".join(what.sides))
        elif what == LEADING_EDGE and nose.rod:
            yield Item("Leading edge, rod", 2, _size(piece.length, nose.rod), where)
        else:
            depths = [_depth(rib, *rib.members[what]) for rib in piece.ribs]
            notch = {LEADING_EDGE: nose.notch, TRAILING_EDGE: tail.notch}.get(what)
            remark = f"from {depths[0]:.1f} to {depths[-1]:.1f} mm deep"
            remark += f"; notches {notch:g} mm deep for the ribs" if notch else ""
            width, hinge = np.ptp(piece.edges, axis=1).max(), what == HINGE
            size = _size(piece.length, width / (1 + hinge), math.ceil(10 * max(depths)) / 10)
            yield Item("Hinge spar" if hinge else _title(what), 2 + 2 * hinge, size, where, remark)


def _cap_strips(framework: Framework) -> Iterator[Item]:
    if not (strips := framework.build.cap_strips):
        return
    lengths = []
    for rib in framework.ribs:
        left, _, right, _ = rib.whole.bounds
        left = rib.members.get(LEADING_EDGE, (left, left))[1]
        right = rib.members.get(TRAILING_EDGE, (right, right))[0]
        starts = {side: rib.members.get(SHEETING[side], (left, left))[1] for side in SIDES}
        lengths += [rib.surface_length(side, x, right) for side, x in starts.items() if x < right]
    if lengths:
        remark = f"the longest; {2 * sum(lengths) / 1000:.1f} m in all"
        yield Item("Cap strip", 2 * len(lengths), _size(max(lengths), *strips), "each rib", remark)


def _depth(rib: Rib, fore: float, aft: float) -> float:
    """Return the height of a strip that the section can be planed from, between those places."""
    bottoms, tops = heights(rib.whole, np.linspace(fore + 1e-3, aft - 1e-3, 3))
    return float(np.nanmax(tops - bottoms))


def _size(length: float, *others: float) -> str:
    return sizes_text(math.ceil(length - 1e-6), *others)


def _title(what: str | Spar) -> str:
    if isinstance(what, str):
        return what.capitalize()
    return f"{'Spar cap' if what.caps else what.kind.capitalize()} at {what.place}"


def _where(ribs: Sequence[Rib]) -> str:
    first, last = ribs[0].site, ribs[-1].site
    panels = " and ".join(dict.fromkeys([first.board.name, last.board.name]))
    return f"panel {panels}, y {first.y:.0f} to {last.y:.0f} mm"
