"""One small section, written in each way that people write coordinates, and in broken ways."""

import re
from pathlib import Path

import numpy as np
import pytest

from airfoilopt import InputError, polar, read_airfoil

CASES = Path(__file__).parents[1] / "cases"
X = (1 - np.cos(np.linspace(0, np.pi, 21))) / 2
HALF = 0.16 * np.sqrt(X) * (1 - X) + 0.002 * X
UPPER, LOWER = (np.column_stack([X, 0.1 * X * (1 - X) + s * HALF]).round(5) for s in (1, -1))
SELIG = np.vstack([UPPER[::-1], LOWER[1:]])  # 41 points; under a name, point i is on line i + 2.
ZERO = np.zeros(len(SELIG))


def rows(*columns, separator=" ", number="{:.5f}"):
    return "".join(
        separator.join(map(number.format, row)) + "\n" for row in np.column_stack(columns)
    )


def edited(changes):
    """The named Selig file with some lines replaced."""
    lines = dict(enumerate(PLAIN.splitlines(), start=1)) | changes
    return "\n".join(lines.values())


PLAIN = "Own\n" + rows(SELIG)
BLOCKS = rows(UPPER) + "\n" + rows(LOWER)


CLEAN = {
    "selig": PLAIN,
    "no name": rows(SELIG),
    "lednicer": "Own\n21. 21.\n\n" + BLOCKS,
    "lednicer without name": "21 21\n" + BLOCKS,
    "lednicer with one nose": "Own\n21 20\n" + rows(UPPER) + rows(LOWER[1:]),
    "two blocks": BLOCKS,
    "two blocks, no separator": rows(UPPER) + rows(LOWER),
    "two blocks from the tail": rows(UPPER[::-1]) + rows(LOWER[::-1]),
    "a count": "Own\n41\n" + rows(SELIG),
    "double spaced": PLAIN.replace("\n", "\n \n"),
    "csv": "x/c,y/c\n" + rows(SELIG, separator=","),
    "empty cells": "Own,,\n,,\n" + rows(SELIG, separator=", ").replace("\n", ",\n"),
    "semicolons": "X (mm);Y (mm)\n" + rows(SELIG, separator=";"),
    "decimal commas": rows(SELIG, separator="\t").replace(".", ","),
    "decimal commas, semicolons": rows(SELIG, separator=";", number="{:g}").replace(".", ","),
    "decimal commas, quoted": rows(SELIG, separator=",", number='"{:g}"').replace(".", ","),
    "fortran exponents": rows(SELIG, number="{:.5E}").replace("E", "D"),
    "fortran columns": rows(SELIG, separator="", number="{:8.5f}"),
    "no leading zero": rows(SELIG).replace("0.", "."),
    "typeset": rows(SELIG, separator="\u00a0").replace("-", "\u2212").replace("1", "\uff11"),
    "pairs": "".join(f"({x}, {y}),\n" for x, y in SELIG),
    "x y z": rows(SELIG, ZERO),
    "x z plane": rows(SELIG[:, 0], ZERO + 250, SELIG[:, 1]),
    "y z plane": rows(ZERO, SELIG, number="{}mm"),
    "comments beside points": rows(SELIG).replace("\n", " ! 1 2\n"),
}


@pytest.mark.parametrize("text", CLEAN.values(), ids=CLEAN)
def test_a_sound_file_keeps_its_numbers_without_a_warning(read, text):
    airfoil = read(text)
    np.testing.assert_array_equal(airfoil.points, SELIG)
    assert airfoil.warnings == ()


CAMBER_LINE = rows((UPPER + LOWER) / 2)
REPAIRED = {
    "lower first": (rows(SELIG[::-1]), "reversed"),
    "lower block first": (rows(LOWER) + rows(UPPER), "reversed"),
    "loop from the nose": (rows(UPPER) + rows(LOWER[::-1]), "line 21: .*blunt"),
    "nose on the right": (rows(SELIG * [-1, 1]), "mirrored x"),
    "chord along y": (rows(SELIG[:, ::-1]), "second coordinate"),
    "percent": (rows(SELIG * 100), "chord of 100 to 1"),
    "metres": (rows(SELIG * 0.25, number="{:.8f}"), "chord of 0.25 to 1"),
    "lednicer in mm": ("21 21\n" + rows(UPPER * 900) + rows(LOWER * 900), "chord of 900"),
    "whole first point": (rows(SELIG * 1500), "chord of 1500"),
    "in assembly": (rows(SELIG * 200 + [650, -30]), r"nose from \(650, -30\)"),
    "wrong counts": ("Own\n20 22\n" + BLOCKS, "line 2: .*20 and 22"),
    "notes above": ("Own\nRe 2.5e5\n# 1 2\n" + rows(SELIG), "lines 2-3: skipped text"),
    "notes below": (PLAIN + "end\n25 - flap chord\n0.75 0.01\n", "line 45: skipped numbers"),
    "titled blocks": ("Own\nTop\n" + rows(UPPER) + "Bottom\n" + rows(LOWER), "lines 2, 24"),
    "comment among points": (PLAIN.replace("\n0.99", "\n# here\n0.99", 1), "line 3: skipped"),
    "words beside a point": (edited({22: "0 0 nose"}), "line 22: .*'0 0 nose'"),
    "mses domain": ("Own\n-2.0 3.0 -2.5 3.5\n" + rows(SELIG), "line 2: skipped numbers"),
    "stray last row": (PLAIN + "100.0 0.0\n", "line 43: skipped numbers"),
    "placeholder": (edited({22: "0.0 ....\n0.0 0.0"}), "line 22: .*placeholder"),
    "parentheses": (edited({2: "1.0 (0.002)"}), "line 2: .*parentheses"),
    "leftover after a blank line": (PLAIN + "\n0.97 -0.003\n", "line 44: skipped numbers"),
    "name of two numbers": ("0.12 0.02\n" + rows(SELIG), "line 1: .*name"),
    "such a name over counts": ("0.12 0.02\n21 21\n" + BLOCKS, "line 1: .*name"),
    "repeated point": (edited({22: "0 0\n0 0"}), "line 23: .*repeated"),
    "closed base": (PLAIN + rows(SELIG[:1]), "line 43: .*blunt"),
    "base through the middle": ("1 0\n" + rows(SELIG) + "1 0\n", "lines 1, 43: .*blunt"),
    "reference point": ("42 NumCoords\n0.25 0\n! shape\n" + rows(SELIG), "line 2: skipped"),
    "camber line below": (PLAIN + "Camber line\n" + CAMBER_LINE, "lines 44-64: skipped"),
    "x, upper, lower": (rows(UPPER, LOWER[:, 1]), "x, upper y and lower y"),
    "surfaces side by side": (rows(UPPER, LOWER), "four columns"),
    "pressures": (rows(SELIG, np.cos(9 * SELIG[:, 0])), "columns 1 and 2"),
    "numbered": (rows(np.arange(41), SELIG), "first column"),
}


@pytest.mark.parametrize(("text", "warning"), REPAIRED.values(), ids=REPAIRED)
def test_a_repair_gives_the_same_points_and_a_warning(read, text, warning):
    airfoil = read(text)
    np.testing.assert_allclose(airfoil.points, SELIG, atol=1e-12)
    assert any(re.search(warning, given) for given in airfoil.warnings), airfoil.warnings


SHARP = (SELIG - np.outer(0.002 * np.r_[X[::-1], -X[1:]], [0, 1])).round(5)
TOP, BOTTOM = SHARP[20::-1], SHARP[20:]
UNFINISHED = {
    "first blank": "Own\n1.0 ....\n" + rows(SHARP[1:]),
    "last blank": rows(SHARP[:-1]) + "1.0 --\n",
    "both blank": "Own\n1.0 ....\n" + rows(SHARP[1:-1]) + "1.0 ....\n",
    "empty cell": "x,y\n1.0,\n" + rows(SHARP[1:], separator=","),
    "blank nose": rows(SHARP[:20]) + "0 ....\n" + rows(SHARP[21:]),
    "blank in a block": "21 21\n" + rows(TOP[:-1]) + "1.0 ....\n" + rows(BOTTOM),
    "blank upper column": rows(TOP[:-1], BOTTOM[:-1, 1]) + "1.0 .... 0\n",
    "blank lower column": rows(TOP[:-1], BOTTOM[:-1, 1]) + "1.0 0 ....\n",
    "leftover": rows(SHARP) + "0.995 -0.0009\n",
    "end of a longer file": rows(SHARP) + rows(SHARP[-7:]),
}


@pytest.mark.parametrize("text", UNFINISHED.values(), ids=UNFINISHED)
def test_blanks_at_the_ends_are_filled_and_leftovers_skipped(read, text):
    airfoil = read(text)
    np.testing.assert_array_equal(airfoil.points, SHARP)
    assert re.search("blank ordinate|skipped numbers", airfoil.warnings[0])


@pytest.mark.parametrize(
    ("file", "thickness", "warning"),
    [
        ("dotted-tail.dat", 0.18, "line 2: .*blank.* x = 1 as 0"),
        ("stray-point.dat", 0.13, "line 39: skipped numbers"),
        ("number-name.dat", 0.12, "line 1: .*'0.12 0.02'.*name"),
    ],
)
def test_ordinary_files_with_an_oddity(file, thickness, warning):
    airfoil = read_airfoil(CASES / file)
    assert airfoil.thickness == pytest.approx(thickness, abs=0.001)
    (given,) = airfoil.warnings
    assert re.search(warning, given)


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize("kept", [slice(1, None), slice(-1)])
@pytest.mark.parametrize("name", ["e387", "s1223", "fx63137"])
def test_a_sharp_tail_that_is_listed_once_ends_both_surfaces(read, name, kept, order):
    points = read_airfoil(name).points
    airfoil = read(rows(points[kept][::order], number="{}"))
    np.testing.assert_array_equal(airfoil.points, points)
    assert "closed it" in airfoil.warnings[-1]


@pytest.mark.parametrize(
    ("file", "cl", "line"), [("tail-point-once.dat", 0.466, 2), ("tail-not-repeated.dat", 0.23, 49)]
)
def test_a_tail_that_is_listed_once_is_no_tab(xfoil, file, cl, line):
    found = polar(CASES / file, reynolds=3e6, alpha=[0], solver=xfoil)
    assert found.cl == pytest.approx([cl], abs=0.003)
    assert found.warnings[-1].startswith(f"line {line}:")


@pytest.mark.parametrize("order", [1, -1])
def test_the_middle_of_a_blunt_edge_is_skipped_if_both_surfaces_list_it(read, order):
    middle, *open_edge = np.loadtxt(CASES / "tail-point-once.dat", skiprows=1)
    airfoil = read(rows(np.array([middle, *open_edge, middle])[::order], number="{}"))
    np.testing.assert_array_equal(airfoil.points, open_edge[::-1])
    assert airfoil.warnings[-1].startswith("lines 1, 51:")


def test_a_round_or_hooked_tail_is_part_of_the_shape(read):
    angles = np.linspace(0, 2 * np.pi, 41)
    ellipse = np.column_stack([(1 + np.cos(angles)) / 2, 0.2 * np.sin(angles)]).round(6)
    hooked = read_airfoil("e387").points.copy()
    hooked[[0, -1], 1] -= 0.0015
    for points in (ellipse, hooked):
        np.testing.assert_array_equal(read(rows(points, number="{}")).points, points)


@pytest.mark.parametrize("mirror", [1, -1])
@pytest.mark.parametrize("base", ["through the middle", "to the first point", "open"])
def test_a_flatback_is_read_nose_first(read, base, mirror):
    points = np.loadtxt(CASES / "flatback-closed.dat", skiprows=1)
    corners = points[1:-1]
    drawn = {"open": corners, "to the first point": np.vstack([corners, corners[0]])}
    airfoil = read(rows(drawn.get(base, points) * [mirror, 1], number="{:.7f}"))
    np.testing.assert_allclose(airfoil.points, corners, atol=1e-7)
    assert airfoil.trailing_edge_gap == pytest.approx(0.257, abs=5e-4)
    assert airfoil.camber == pytest.approx(0.02, abs=5e-4)
    assert airfoil.camber_position == pytest.approx(0.4, abs=0.01)


FLAWED = {
    "crossing": (edited({42: "1.0 0.0025"}), "line 2: .*cross.* x = 1"),
    "kink": (edited({12: "0.5 0.072"}), r"line 12: .*\(0.5, 0.072\)"),
    "last point missing": (edited({42: ""}), "line 41: .*lower.*short"),
    "gap": (edited(dict.fromkeys(range(30, 35), "")), "lines 29, 35: .*wide gap"),
    "inclined": (rows(SELIG @ [[0.993, -0.12], [0.12, 0.993]]), "at 6.9 degrees"),
}


@pytest.mark.parametrize(("text", "warning"), FLAWED.values(), ids=FLAWED)
def test_a_small_flaw_is_kept_with_a_warning(read, text, warning):
    airfoil = read(text)
    np.testing.assert_array_equal(airfoil.points, np.loadtxt(text.removeprefix("Own").split("\n")))
    (given,) = airfoil.warnings
    assert re.search(warning, given)


SMALL = rows(SELIG * 0.3 + [1, -0.1])
REFUSED = {
    "empty": ("\n", "empty"),
    "prose": ("Dear Ann,\nhere it is.", "line 1 .*'Dear Ann,'"),
    "two named": (PLAIN + PLAIN, "line 44: .*second"),
    "two unnamed": (rows(SELIG) + rows(SELIG), "line 4[12]: .*second"),
    "two lednicers": (BLOCKS + BLOCKS, "line 44: .*second"),
    "with a flap": (PLAIN + "# flap\n" + SMALL, "line 44: .*second.*element"),
    "mses elements": (PLAIN + "999.0 999.0\n" + SMALL, "line 44: .*second.*element"),
    "camber line": (CAMBER_LINE, "lines 1, 21: .*open curve"),
    "one surface in x y z": (rows(UPPER, ZERO[:21]), "open curve"),
    "no thickness": (CAMBER_LINE + CAMBER_LINE, "thickness is 0.00%"),
    "y in percent": (rows(SELIG * [1, 100]), "line"),
    "cut short": (rows(SELIG[:35]), "line 35: .*lower.*short"),
    "no nose": (rows(UPPER) + rows(LOWER[6:]), "lines 1, 22: .*nose"),
    "x mistyped": (edited({35: "0.52700 -0.018"}), "line 35: .*backwards"),
    "x slightly mistyped": (edited({25: "0.0145 -0.03"}), "lines 24-25: .*backwards"),
    "x without its point": (edited({12: "50000 0.08257"}), "line 12: .*backwards"),
    "y without its zero": (edited({12: "0.5 0.8257"}), "line 12: .*out of line"),
    "figure of eight": (rows(SELIG[:, 0], SELIG[:, 1] * (0.7 - SELIG[:, 0])), "surfaces cross"),
    "letter for digit": (edited({12: "0.5 O.08257"}), "line 12: .*2 numbers"),
    "space in a number": (edited({12: "0.5 0.08 257"}), "line 12: .*2 numbers"),
    "missing y": (edited({12: "0.5"}), "line 12: .*2 numbers"),
    "not a number": (edited({12: "nan 0.08"}), "line 12: .*2 numbers"),
    "overflow": (edited({12: "0.5 1e999"}), "line 12: .*2 numbers"),
    "first point damaged": ("#REF!,0.002\n" + rows(SELIG[1:]), "line 1: .*2 numbers"),
    "last point damaged": (edited({42: "1.0 NaN"}), "line 42: .*2 numbers"),
    "grouped digits": (rows(SELIG * 1100, number="{:,.2f}"), "line 4: .*2 numbers"),
    "accountant's minus": (re.sub(r"-(\S+)", r"(\1)", PLAIN), "minus"),
    "tilted in space": (rows(SELIG * [1, 0.8], SELIG[:, 1] * 0.6), "tilted"),
    "too few points": (rows(SELIG[::5]), "too few points"),
    "one point": ("0.5 0.5\n" * 20, "the same"),
    "polar": ("Own\n alpha CL CD\n" + rows(X, X, X), "line 2: .*polar"),
    "bare polar": (rows(X, X**2, X**3, HALF, HALF), "5 columns"),
    "control points": ("Own\nTop Start\n" + BLOCKS, "line 2: .*Bezier"),
    "web page": ("<!DOCTYPE html>\n<html>\n" + PLAIN, "line 2: .*web page"),
    "too many points": ("0.5 0.1\n" * 20_001, "20,000"),
    "too many lines": ("\n" * 100_001, "100,000 lines"),
    "too large": ("x" * 4_000_001, "4,000,000 bytes"),
}


@pytest.mark.parametrize(("text", "message"), REFUSED.values(), ids=REFUSED)
def test_a_refusal_names_the_file_the_line_and_the_cause(read, text, message):
    with pytest.raises(InputError, match=rf"wing\.dat: .*{message}"):
        read(text)


@pytest.mark.parametrize(
    ("header", "name"),
    [
        ("", "wing"),
        ("x y", "wing"),
        ("  Own   12  ", "Own 12"),
        ("4412", "4412"),
        ("12 34", "12 34"),
        ("; Own #3", "Own #3"),
        ('Name,"Own, thin"', "Own, thin"),
        ("sep=;\nOwn;;", "Own"),
        ("DEMO GEOM AIRFOIL FILE\nOwn", "Own"),
    ],
)
def test_the_name_is_the_first_line_or_else_the_file_name(read, header, name):
    airfoil = read(f"{header}\n{rows(SELIG)}")
    assert airfoil.name == name
    np.testing.assert_array_equal(airfoil.points, SELIG)


def test_one_surface_is_mirrored_if_the_header_says_so(read):
    airfoil = read("Own\n1 Sym Flag (0 - No, 1 - Yes)\n21 Num Pnts Upper\n" + rows(UPPER))
    np.testing.assert_array_equal(airfoil.points, np.vstack([UPPER[::-1], UPPER[1:] * [1, -1]]))
    assert "symmetric" in airfoil.warnings[-1]


def test_a_file_near_unit_chord_is_neither_moved_nor_rotated(read):
    points = SELIG + np.outer(SELIG[:, 0], [0.004, -0.03]) + [-0.002, 0.02]
    airfoil = read(rows(points, number="{}"))
    np.testing.assert_array_equal(airfoil.points, points)
    assert airfoil.warnings == ()


def test_encodings(read):
    assert read("Möwe\r\n" + rows(SELIG), "utf-16").name == "Möwe"
    assert "not UTF-8" in read("Möwe\n" + rows(SELIG), "latin-1").warnings[0]


def test_a_file_at_the_limit_opens(read):
    angle = np.linspace(0, 2 * np.pi, 20_000)
    airfoil = read(rows((1 + np.cos(angle)) / 2, 0.06 * np.sin(angle), number="{:.12f}"))
    assert len(airfoil.points) == 20_000
    assert airfoil.thickness == pytest.approx(0.12)
