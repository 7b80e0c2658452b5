import re
import shutil
import subprocess
import sys

import numpy as np
import pytest
from scipy.interpolate import CubicSpline

from airfoilopt import Airfoil, InputError, read_airfoil
from airfoilopt.geometry.airfoil import Spline
from airfoilopt.geometry.grid import cosine_spacing
from airfoilopt.geometry.writing import render


def exact(x, camber=0.03, drop=0.0):
    """Surfaces with a thickness of 0.12 at x = 1/3, and that camber at x = 1/2."""
    half = 0.09 * np.sqrt(3 * x) * (1 - x)
    mean = 4 * camber * x * (1 - x) - drop * x
    return mean + half, mean - half


def section(count=81, **shape):
    x = cosine_spacing(count)
    upper, lower = (np.column_stack([x, y]) for y in exact(x, **shape))
    return Airfoil("test", np.vstack([upper[::-1], lower[1:]]), ("a warning",))


@pytest.mark.parametrize("camber", [0.03, -0.03])
def test_thickness_and_signed_camber(camber):
    airfoil = section(camber=camber)
    assert airfoil.thickness == pytest.approx(0.12, abs=1e-5)
    assert airfoil.thickness_position == pytest.approx(1 / 3, abs=0.002)
    assert airfoil.camber == pytest.approx(camber, abs=1e-5)
    assert airfoil.camber_position == pytest.approx(0.5, abs=0.002)


@pytest.mark.skipif(not shutil.which("xfoil"), reason="needs XFOIL")
@pytest.mark.parametrize("name", ["naca4412", "clarky", "s1223", "fx61147"])
def test_thickness_and_camber_are_xfoils(name, tmp_path):
    airfoil = read_airfoil(name).resampled(240)
    (tmp_path / "a.dat").write_text(render(airfoil, "selig"))
    commands = "PLOP\nG\n\nLOAD a.dat\n\nQUIT\n"
    output = subprocess.check_output("xfoil", input=commands, cwd=tmp_path, timeout=30, text=True)
    printed = re.findall(r"Max (thickness|camber) *= *(\S+) +at x = *(\S+)", output)
    assert len(printed) == 2
    for size, value, position in printed:
        # XFOIL does not divide by the chord line, which is up to 0.04% longer than 1 here.
        assert getattr(airfoil, size) == pytest.approx(float(value), abs=6e-5)
        # XFOIL looks only at the points.
        assert getattr(airfoil, f"{size}_position") == pytest.approx(float(position), abs=0.01)


@pytest.mark.parametrize("value", [0.0, np.nan])
def test_points_that_are_no_outline(value):
    with pytest.raises(InputError, match="four distinct points"):
        Airfoil("none", np.full((50, 2), value)).solver_outline()


def test_a_symmetric_section_has_no_camber():
    airfoil = section(camber=0)
    assert (str(airfoil.camber), airfoil.camber_position) == ("0.0", 0)


def test_measures_do_not_depend_on_place_size_or_incidence():
    level = section()
    z = level.points @ [1, 1j] * 3 * np.exp(-0.2j) + (5 + 2j)
    moved = Airfoil("moved", np.column_stack([z.real, z.imag]))
    assert moved.thickness == pytest.approx(level.thickness, abs=1e-5)
    assert moved.camber == pytest.approx(level.camber, abs=5e-5)


def test_surfaces_are_moved_and_scaled_but_not_rotated():
    x = np.linspace(0, 1, 57)
    moved = Airfoil("moved", section(drop=0.02).points * 2 + [0.3, -0.1])
    np.testing.assert_allclose(moved.surfaces(x), exact(x, drop=0.02), atol=2e-5)


def test_the_nose_is_found_between_points():
    points = section().points
    without_nose = Airfoil("open nose", np.delete(points, len(points) // 2, axis=0))
    x = np.array([0.0, 0.001, 0.01, 0.3])
    np.testing.assert_allclose(without_nose.surfaces(x), exact(x), atol=1e-4)


@pytest.mark.parametrize("count", [6, 30, 400])
def test_the_spline_is_scipys(count):
    points = section(count).points + np.random.default_rng(0).normal(0, 1e-6, (2 * count - 1, 2))
    spline = Spline(points)
    theirs = CubicSpline(spline.knots, points)
    s = np.linspace(0, spline.knots[-1], 1001)
    np.testing.assert_allclose(spline(s), theirs(s), atol=1e-13)
    assert theirs(spline.nose, 1)[0] == pytest.approx(0, abs=1e-10)
    for side, on_it in enumerate([s < spline.nose, s > spline.nose]):
        x, y = theirs(s[on_it]).T
        np.testing.assert_allclose(spline.heights(x)[side], y, atol=1e-11)


def test_a_repeated_point_does_no_harm():
    points = section().points
    repeated = Airfoil("repeated", np.insert(points, 80, points[80], axis=0))
    assert repeated.thickness == section().thickness


@pytest.mark.parametrize("count", [10, 11, 160, 161, 5000])
def test_resampling_gives_that_many_points_of_the_same_curve(count):
    original = section(drop=0.02)
    airfoil = original.resampled(count)
    assert airfoil.points.shape == (count, 2)
    assert (airfoil.name, airfoil.warnings) == (original.name, original.warnings)
    np.testing.assert_array_equal(airfoil.points[[0, -1]], original.points[[0, -1]])
    upper, lower = airfoil.points[count // 2 :: -1], airfoil.points[count // 2 :]
    for side, surface in enumerate([upper, lower]):
        x = cosine_spacing(len(surface))
        expected = np.column_stack([x, exact(x, drop=0.02)[side]])
        np.testing.assert_allclose(surface, expected, atol=2e-5)


@pytest.mark.parametrize("count", [-1, 9, 5001])
def test_resampling_has_limits(count):
    with pytest.raises(InputError, match="from 10 to 5000"):
        section().resampled(count)


def test_reading_and_writing_text_load_no_slow_library():
    script = (
        "import sys\n"
        "from airfoilopt.geometry import reading, writing\n"
        "writing.render(reading.read_airfoil('e387'), 'selig')\n"
        "print(*{'scipy', 'aerosandbox', 'ezdxf'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == ""
