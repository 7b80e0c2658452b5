"""Exports for the workshop and for a wing's analysis: flaps, trailing edges and sets of polars."""

import errno
import os
import re

import ezdxf
import numpy as np
import pytest

from airfoilopt import InputError, RunError, export, load_study, polar, read_airfoil, run
from airfoilopt.analysis.polar_choice import usual_flaps, usual_reynolds
from airfoilopt.cli.main import exit_code
from airfoilopt.files import ExistingFilesError

QUICK = {"solver": "neuralfoil"}


def as_xflr5_reads(path):
    """By position, as XFLR5's and flow5's sources do."""
    text = path.read_text(encoding="utf-8")
    assert text.endswith("\n\n")
    lines = [cut for line in text.splitlines() if (cut := re.split("[#!]", line)[0].strip())]
    assert lines[1].startswith("Calculated polar for: ") and lines[6].startswith("---")
    rows = np.array([line.split() for line in lines[7:]], dtype=float)
    assert rows.shape[1] == 7 and (np.diff(rows[:, 0]) > 0).all()
    return {
        "name": lines[1][22:],
        "type": lines[2][:3],
        "trips": (float(lines[3][9:15]), float(lines[3][28:34])),
        "mach": float(lines[4][8:14]),
        "reynolds": round(1e6 * float(lines[4][24:34])),
        "ncrit": float(lines[4][52:60]),
    }, rows


def test_a_polar_for_xflr5_is_read_by_position(xfoil, tmp_path):
    line = (
        "polar naca2412 --re 462,500 --ncrit 12 --mach 0.1 --transition-lower 0.65 --alpha 4:0:-2"
    )
    assert exit_code([*line.split(), "--xfoil-polar", str(tmp_path / "a.txt")]) == 0
    header, rows = as_xflr5_reads(tmp_path / "a.txt")
    assert list(header.values()) == ["NACA 2412", "1 1", (1, 0.65), 0.1, 462_500, 12]
    flow = {"reynolds": 462_500, "ncrit": 12, "mach": 0.1, "transition_lower": 0.65}
    found = polar("naca2412", alpha=[0, 2, 4], solver=xfoil, **flow)
    columns = ("alpha", "cl", "cd", "cm", "transition_upper", "transition_lower")
    np.testing.assert_allclose(
        np.delete(rows.T, 3, axis=0), list(map(found.column, columns)), atol=1e-4
    )
    assert not rows[:, 3].any()


def test_re_root_cl_a_hostile_name_and_no_pressure_drag(tmp_path, capsys):
    (source,) = export(None, tmp_path / "a.dat", design=read_airfoil("e387"))
    source.write_text(source.read_text().replace("E387", "Rib #3 new!"))
    options = ["--re-root-cl", "150k", "--alpha", "-6:4:2", "--solver", "neuralfoil"]
    assert exit_code(["polar", str(source), *options, "--xfoil-polar", str(tmp_path / "p")]) == 0
    header, rows = as_xflr5_reads(tmp_path / "p")
    assert (header["name"], header["type"], header["reynolds"]) == ("Rib _3 new_", "2 2", 150_000)
    assert (rows[:, 1] > 0).all() and not rows[:, 3].any()
    warnings = capsys.readouterr().err
    assert "call the airfoil 'Rib _3 new_'" in warnings and "CDp holds zeros" in warnings


def test_a_set_has_an_airfoil_for_each_flap_angle_and_polars_that_name_it(tmp_path):
    naca = read_airfoil("naca2410")
    airfoil = type(naca)("12% rib #1/2", naca.points)
    study = load_study("thermal-duration")
    paths = export(study, tmp_path, design=airfoil, polars=True, flap=[0, 5], chord=200, **QUICK)
    assert set(paths) == set(tmp_path.iterdir())
    outlines = {path.read_text().splitlines()[0]: path for path in tmp_path.glob("*.dat")}
    polars = [(path, *as_xflr5_reads(path)) for path in tmp_path.glob("*.txt")]
    assert sorted((header["name"], header["reynolds"]) for _, header, _ in polars) == [
        (name, reynolds) for name in sorted(outlines) for reynolds in usual_reynolds(study)
    ]
    assert len(outlines) == 2
    for path, header, rows in polars:
        outline = outlines[header["name"]]
        assert path.name.startswith(f"{outline.stem}_Re")
        assert np.loadtxt(outline, skiprows=1).max() <= 1.001
        if header["reynolds"] == 200e3:
            flow = {"reynolds": 200e3, "ncrit": header["ncrit"], "alpha": [2]}
            (row,) = rows[rows[:, 0] == 2]
            again = polar(outline, **flow, **QUICK)
            assert [*again.cl, *again.cd] == pytest.approx(row[1:3], rel=0.02)


def test_the_usual_set_spans_the_study():
    flapped, glider = load_study("flapped-15m"), load_study("glider")
    assert usual_reynolds(glider) == [0.3e6, 0.4e6, 0.5e6, 0.7e6, 1e6, 1.5e6, 2e6, 3e6, 5e6]
    assert usual_flaps(glider) == [0]
    angles = usual_flaps(flapped)
    assert (angles[0], angles[-1]) == flapped.flap.angles and {0, 5} <= set(angles)


def test_a_flap_turns_about_the_hinge(undisturbed, tmp_path):
    paths = export(undisturbed, tmp_path, flap=[0, 10], hinge=0.8, chord=100, format="xyz")
    plain, flapped = (np.loadtxt(path)[:, :2] @ [1, 1j] for path in paths)
    upper, lower = undisturbed.knee.airfoil.surfaces(np.array([0.8]))
    hinge = 80 + 50j * (upper[0] + lower[0])
    turn = (flapped[[0, -1]].mean() - hinge) / (plain[[0, -1]].mean() - hinge)
    assert (abs(turn), np.angle(turn, deg=True)) == pytest.approx((1, -10), abs=0.01)


def test_a_trailing_edge_in_millimetres_and_what_it_costs(xfoil, tmp_path):
    notes, airfoil = [], read_airfoil("rg15")
    (path,) = export(
        None,
        tmp_path / "rib.csv",
        design=airfoil,
        chord=200,
        trailing_edge=2,
        reynolds=2e6,
        solver=xfoil,
        notify=notes.append,
    )
    points = np.loadtxt(path, delimiter=",", skiprows=1)
    assert np.hypot(*(points[0] - points[-1])) == pytest.approx(2, abs=0.001)
    lifts = {"reynolds": 2e6, "cl": np.linspace(0.2, 1, 9), "solver": xfoil}
    extra = 100 * (np.nanmean(polar(path, **lifts).cd / polar(airfoil, **lifts).cd) - 1)
    said = re.search(r"2 mm in place of 0.00 mm, the drag changes by (\S+)%", notes[0])
    assert float(said[1]) == pytest.approx(extra, abs=0.3) and extra > 0.5


def test_the_command_writes_a_spline(undisturbed, tmp_path):
    words = ["--out", str(tmp_path / "a.dxf"), "--spline", "--chord", "1,000", "--design", "start"]
    assert exit_code(["export", str(undisturbed.folder), *words]) == 0
    (spline,) = ezdxf.readfile(tmp_path / "a.dxf").modelspace().query("SPLINE")
    assert spline.control_points[0][0] == pytest.approx(1000)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"flap": 5}, "a flap needs a hinge"),
        ({"hinge": 0.8}, "give its angle too"),
        ({"flap": 5, "hinge": 80}, "hinge must be from 0.4 to 0.95"),
        ({"trailing_edge": 1}, "needs a chord"),
        ({"trailing_edge": -1, "chord": 200}, "must be from 0 to 40 mm"),
        ({"spline": True}, "only a DXF"),
        ({"reynolds": 1e6}, "reynolds: is for polars"),
        ({"polars": True, "reynolds": [400]}, "reynolds must be from"),
        ({"polars": True, "reynolds": range(10**5, 10**6, 1000)}, "500 is the most"),
    ],
)
def test_a_wrong_request_writes_nothing(undisturbed, tmp_path, options, message):
    with pytest.raises(InputError, match=message):
        export(undisturbed, tmp_path / "out", **options)
    assert not list(tmp_path.iterdir())


def test_a_full_disk_or_a_cancel_leaves_no_trace(undisturbed, tmp_path, monkeypatch):
    asked = {"polars": True, "reynolds": [1e6, 2e6], **QUICK}
    old = export(undisturbed, tmp_path / "old", **asked)
    with pytest.raises(ExistingFilesError) as refusal:
        export(undisturbed, tmp_path / "old", **asked)
    assert refusal.value.paths == old
    before = {path: path.is_file() and path.read_bytes() for path in tmp_path.rglob("*")}

    def cancel(done, total):
        if done:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        export(undisturbed, tmp_path / "new", progress=cancel, **asked)
    for folder in ("old", "new/deeper"):
        room = iter(range(2))

        def fsync(_, room=room):
            if next(room, None) is None:
                raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

        monkeypatch.setattr(os, "fsync", fsync)
        with pytest.raises(RunError, match=r"cannot write .*Re2000k"):
            export(undisturbed, tmp_path / folder, overwrite=True, ncrit=5, **asked)
    assert {path: path.is_file() and path.read_bytes() for path in tmp_path.rglob("*")} == before


def test_designs_of_a_study_with_a_long_name_each_get_their_files(quick, tmp_path):
    study = load_study("glider").model_copy(update={"name": "滑翔机" * 12})
    found = run(study, out=tmp_path / "run", recommend=False, **quick | {"evaluations": 40})
    paths = export(found, tmp_path / "set", design="all", flap=[0, 5], hinge=0.8)
    assert len(paths) == 2 * len(found.front) > 2
    assert max(len(path.name.encode()) for path in paths) < 110
