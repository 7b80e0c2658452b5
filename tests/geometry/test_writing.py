"""Each format is read back by a reader that is not ours."""

import csv
import io
import shutil
import subprocess
from dataclasses import replace
from xml.etree import ElementTree

import ezdxf
import numpy as np
import pytest
import svgelements

from airfoilopt import InputError, read_airfoil
from airfoilopt.geometry.airfoil import Spline
from airfoilopt.geometry.writing import FORMATS, render
from airfoilopt.text import one_line

NAME = "Möwe, design 17 (XFOIL)"
AIRFOIL = replace(read_airfoil("naca4412"), name=NAME)
POINTS = AIRFOIL.points
SHARP = read_airfoil("e387")
AWKWARD_NAMES = ["=1+1", "<script>&", "12 34", "a\n0\nEOF", "inf nan", "/ a", "# a", '1,"2"', ""]


def assert_points(actual, chord=1.0, expected=POINTS):
    np.testing.assert_allclose(np.array(actual, dtype=float), expected * chord, atol=6e-8, rtol=0)


def dxf_tags(text):
    lines = text.splitlines()
    return [(int(code), value) for code, value in zip(lines[::2], lines[1::2], strict=True)]


def test_selig_by_aerosandbox():
    from aerosandbox.geometry.airfoil.airfoil_families import get_coordinates_from_raw_dat

    lines = render(AIRFOIL, "selig").splitlines()
    assert lines[0] == NAME
    assert_points(get_coordinates_from_raw_dat(lines))


def test_lednicer_by_its_counts():
    name, counts, *lines = render(AIRFOIL, "lednicer", chord=250).splitlines()
    upper, lower = (int(float(count)) for count in counts.split())
    points = np.loadtxt(lines)
    assert (name, lines[0], lines[upper + 1], len(points)) == (NAME, "", "", upper + lower)
    assert points[0].tolist() == points[upper].tolist()
    assert_points(np.vstack([points[:upper][::-1], points[upper + 1 :]]), 250)


def test_csv_by_the_csv_module_and_numpy():
    lines = render(AIRFOIL, "csv").splitlines()
    assert next(csv.reader(lines)) == ["x", "y", NAME]
    assert_points([(row["x"], row["y"]) for row in csv.DictReader(lines)])
    assert_points(np.loadtxt(lines, delimiter=",", skiprows=1))


@pytest.mark.parametrize(("chord", "millimetres"), [(None, 100), (237.5, 237.5)])
class TestTrueScale:
    def test_xyz_by_numpy(self, chord, millimetres):
        points = np.loadtxt(render(AIRFOIL, "xyz", chord=chord).splitlines(), comments=None)
        assert_points(points[:, :2], millimetres)
        assert not points[:, 2].any()

    def test_dxf_by_its_group_codes(self, chord, millimetres):
        tags = dxf_tags(render(AIRFOIL, "dxf", chord=chord))
        assert tags[tags.index((9, "$INSUNITS")) + 1] == (70, "4")
        start = tags.index((2, "ENTITIES"))
        entities = tags[start : tags.index((0, "ENDSEC"), start)]
        assert [value for code, value in entities if code == 0] == ["LWPOLYLINE"]
        assert (70, "1") in entities  # Closed.
        coordinates = [value for code, value in entities if code in (10, 20)]
        assert_points(np.reshape(coordinates, (-1, 2)), millimetres)

    def test_svg_by_svgelements(self, chord, millimetres):
        svg = svgelements.SVG.parse(io.StringIO(render(AIRFOIL, "svg", chord=chord)), ppi=25.4)
        (path,) = (shape for shape in svg.elements() if isinstance(shape, svgelements.Shape))
        assert isinstance(path[-1], svgelements.Close)
        points = np.array([[segment.end.x, segment.end.y] for segment in path][:-1])
        assert np.all((points > 0) & (points < [svg.width, svg.height]))
        drawn = (points - points[0]) * [1, -1]
        np.testing.assert_allclose(drawn, (POINTS - POINTS[0]) * millimetres, atol=1e-3)


def test_a_sharp_trailing_edge_is_one_corner_of_a_drawing():
    (outline,) = ezdxf.read(io.StringIO(render(SHARP, "dxf"))).modelspace()
    assert_points(outline.get_points("xy"), 100, SHARP.points[:-1])


@pytest.mark.parametrize("name", [NAME, *AWKWARD_NAMES])
class TestNamesStayText:
    def test_in_coordinate_files(self, read, name):
        for format in ("selig", "lednicer", "csv"):
            back = read(render(replace(AIRFOIL, name=name), format))
            assert back.name.endswith(one_line(name))
            assert_points(back.points)

    def test_in_a_spreadsheet(self, name):
        titles, *rows = csv.reader(io.StringIO(render(replace(AIRFOIL, name=name), "csv")))
        assert titles[2] == ("'=1+1" if name == "=1+1" else one_line(name))
        assert_points(rows)

    def test_in_dxf(self, name):
        drawing = ezdxf.read(io.StringIO(render(replace(AIRFOIL, name=name), "dxf")))
        audit = drawing.audit()
        assert not audit.has_errors and not audit.has_fixes
        assert drawing.header.custom_vars.get("Airfoil") == one_line(name)

    def test_in_svg(self, name):
        title, _ = ElementTree.fromstring(render(replace(AIRFOIL, name=name), "svg").encode())
        assert (title.text or "", len(title)) == (one_line(name), 0)

    @pytest.mark.skipif(not shutil.which("xfoil"), reason="needs XFOIL")
    def test_in_xfoil(self, name, tmp_path):
        text = render(replace(AIRFOIL, name=name), "selig")
        (tmp_path / "a.dat").write_text(text, encoding="utf-8")
        commands = b"PLOP\nG\n\nLOAD a.dat\n\nQUIT\n"
        output = subprocess.check_output("xfoil", input=commands, cwd=tmp_path, timeout=30)
        assert b"Labeled airfoil file" in output
        assert b"points: %d" % len(POINTS) in output


@pytest.mark.parametrize("format", FORMATS)
def test_no_format_writes_a_negative_zero(format):
    airfoil = replace(SHARP, points=SHARP.points - 1e-12)
    assert "-0.0000000" not in render(airfoil, format)


@pytest.mark.parametrize("format", ["dxf", "svg"])
def test_a_drawing_is_not_mistaken_for_coordinates(read, format):
    with pytest.raises(InputError, match=f"{format.upper()} drawing"):
        read(render(AIRFOIL, format))


@pytest.mark.parametrize("chord", [0, -100, 0.25, 1e6, float("nan"), float("inf")])
def test_a_chord_out_of_range_is_refused(chord):
    with pytest.raises(InputError, match="from 1 to 100000 mm"):
        render(AIRFOIL, "dxf", chord=chord)


def test_an_unknown_format_suggests_the_nearest():
    with pytest.raises(InputError, match="did you mean 'selig'"):
        render(AIRFOIL, "seelig")


@pytest.mark.parametrize("chord", [1, 250, 100_000])
@pytest.mark.parametrize("airfoil", [AIRFOIL, SHARP], ids=["blunt", "sharp"])
def test_a_dxf_spline_by_ezdxf(airfoil, chord):
    drawing = ezdxf.read(io.StringIO(render(airfoil, "dxf", chord=chord, spline=True)))
    assert not drawing.audit().has_errors
    spline, *base = drawing.modelspace()
    curve, points = spline.construction_tool(), airfoil.points * chord
    lengths = np.r_[0, np.hypot(*np.diff(points, axis=0).T).cumsum()]
    drawn = np.array(list(curve.points(lengths / lengths[-1])))[:, :2]
    np.testing.assert_allclose(drawn, points, atol=1e-4, rtol=0)
    between = np.array(list(curve.points(np.linspace(0.05, 0.45, 40))))[:, :2] / chord
    on_it = Spline(airfoil.points).heights(between[:, 0])[0]
    np.testing.assert_allclose(between[:, 1], on_it, atol=0.001 / chord, rtol=0)
    ends = [(line.dxf.start.vec2, line.dxf.end.vec2) for line in base]
    expected = [drawn[[-1, 0]]] if airfoil.trailing_edge_gap else []
    np.testing.assert_allclose(ends, expected, atol=1e-9)


def test_only_dxf_holds_a_spline():
    with pytest.raises(InputError, match=r"only a DXF .* not the format 'svg'"):
        render(AIRFOIL, "svg", spline=True)
