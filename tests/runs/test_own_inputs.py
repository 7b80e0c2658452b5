"""Nothing replaces what it was made from, and no file passes for another's."""

import json
import re
import shutil
from pathlib import Path

import pytest

import airfoilopt
from airfoilopt import InputError, export, load_study, open_run, read_airfoil
from airfoilopt.analysis.polar import growing_polar
from airfoilopt.cli.main import exit_code
from airfoilopt.files import ExistingFilesError
from airfoilopt.geometry.editing import Edit, edited
from airfoilopt.output import export_plan
from airfoilopt.wing_files import read_wing

PLANE = """\
Plane
0
0 0 0
0.4 0.2 2
0 0 0
SURFACE
Wing
8 1
YDUPLICATE
0
SECTION
0 0 0 0.22 0
AFILE
inner.dat
SECTION
0 0.6 0 0.2 0
AFILE
inner.dat
SECTION
0.02 1 0 0.15 0
AFILE
outer.dat
"""
QUICK = {"solver": "neuralfoil", "overwrite": True}


def contents(folder):
    return {path: path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


@pytest.fixture(scope="module")
def searched(tmp_path_factory):
    """A folder with a wing's file, its airfoils, a study of it, and a run in a folder beside it."""
    folder = tmp_path_factory.mktemp("project") / "mine"
    export("sd7037", folder / "inner.dat", points=81)
    export("rg15", folder / "outer.dat", points=81)
    (folder / "Plane.avl").write_text(PLANE)
    new = ["new", folder / "study.toml", "--from", folder / "Plane.avl", "--mass=1.2", "--unit=m"]
    assert exit_code(list(map(str, new))) == 0
    settings = {"solver": "neuralfoil", "algorithm": "moead", "evaluations": 2, "recommend": False}
    airfoilopt.run(folder / "study.toml", out=folder.parent / "run", **settings)
    return folder.parent


@pytest.fixture(autouse=True)
def _in_a_copy_of_it(searched, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(searched, tmp_path / "moved"))
    monkeypatch.setattr(export_plan, "whole_polar", lambda *job: next(growing_polar(*job)))


@pytest.mark.parametrize(
    ("line", "named"),
    [
        ("export mine/Plane.avl --unit m --out mine", "Plane.avl inner.dat outer.dat"),
        ("export mine/inner.dat --points 41 --out mine/inner.dat", "inner.dat"),
        ("export mine/inner.dat --format lednicer --out mine/new/../inner.dat", "inner.dat"),
        ("export run --design start --no-polars --out mine", "inner.dat outer.dat"),
        ("edit mine/inner.dat --thickness 8% --out mine/inner.dat", "inner.dat"),
        ("edit e387 --blend mine/outer.dat --out mine/outer.dat", "outer.dat"),
        ("polar mine/inner.dat --re 200k --csv mine/inner.dat", "inner.dat"),
        ("new mine/study.toml --from mine/study.toml", "study.toml"),
        ("new mine/outer.dat --from mine/study.toml", "outer.dat"),
        ("new mine/Plane.avl --from mine/Plane.avl --unit m --mass 1", "Plane.avl"),
        ("report run --out mine/study.toml", "study.toml"),
        ("report run --out mine/Plane.avl", "Plane.avl"),
        ("report run --out run/run.json", "run.json"),
    ],
)
def test_no_command_replaces_its_input(line, named, capsys):
    before = contents(".")
    assert exit_code([*line.split(), "--force"]) == 2
    said = capsys.readouterr().err
    assert "made from" in said and all(name in said for name in named.split())
    assert contents(".") == before


def test_python_replaces_no_input():
    before, inner = contents("."), read_airfoil("mine/inner.dat")
    for source, design, out in [
        (inner.resampled(41), None, "mine/inner.dat"),
        (None, edited(read_airfoil("e387"), Edit(blend=inner)), "mine/inner.dat"),
        (read_wing("mine/Plane.avl", "m"), None, "mine"),
        (load_study("mine/study.toml"), read_airfoil("e387"), "mine/outer.dat"),
        ("run", open_run("run").design(1).airfoil, "mine/inner.dat"),
    ]:
        with pytest.raises(InputError, match="made from"):
            export(source, out, design=design, overwrite=True)
    assert contents(".") == before


def test_a_run_with_no_list_of_its_inputs_knows_its_airfoils():
    header = json.loads(Path("run/run.json").read_text())
    del header["inputs"]
    Path("run/run.json").write_text(json.dumps(header))
    with pytest.raises(InputError, match=r"made from .*inner\.dat, .*outer\.dat"):
        export("run", "mine", design="start", polars=False, **QUICK)
    for _ in range(2):
        export("run", "new", design="start", polars=False, **QUICK)


@pytest.mark.parametrize("name", ["start.dat", "start.txt"])
@pytest.mark.parametrize("format", [1, 3])
def test_a_released_run_of_one_section_knows_its_start(format, name):
    run = open_run(Path(__file__).parent / "samples" / f"format-{format}" / "run")
    points = run.study.shape.start.points.tolist()
    Path(name).write_text(text := "Mine\n" + "".join(f"{x!r} {z!r}\n" for x, z in points))
    with pytest.raises(InputError, match=f"made from {name}"):
        export(run, name, overwrite=True)
    assert Path(name).read_text() == text
    for design in ("knee", "start"):
        export(run, "other.dat", design=design, overwrite=True)


def test_a_design_has_names_of_its_own_in_every_file():
    before = contents("mine")
    paths = export("run", "mine", design=1, reynolds=1e5, solver="neuralfoil")
    assert before.items() <= contents("mine").items()
    (avl,) = (path for path in paths if path.suffix == ".avl")
    mark = re.fullmatch(r"Plane(-d1-[0-9a-f]{4})", avl.stem)[1]
    assert all(mark in path.name for path in paths)
    for path in paths:
        if path.suffix not in (".stl", ".xyz"):
            # Latin-1 reads any bytes, and so a PDF's title too.
            assert mark in (text := path.read_text(encoding="latin-1")), path
            assert not re.search(rf"\b(inner|outer)\b(?!{mark})", text), path
    wing, design = read_wing(avl, "m"), open_run("run").design(1)
    assert wing.name == f"Plane{mark}"
    for name, airfoil in design.airfoils.items():
        assert wing.airfoils[name + mark].thickness == pytest.approx(airfoil.thickness, abs=1e-5)
    assert not set(paths) & set(export("run", "mine", design=2, polars=False))


def test_polars_of_an_earlier_export_are_set_aside():
    export("run", "out", design=1, reynolds=1e5, flap=5, hinge=0.8, ncrit=5, **QUICK)
    Path("out/notes.txt").write_text("mine")
    before = contents("out")
    paths = export("run", "out", design=1, polars=False, **QUICK)
    aside = contents("out/earlier-1")
    assert contents("out").keys() == {*paths, *aside, Path("out/notes.txt")}
    assert sorted(aside.values()) == sorted(
        text for path, text in before.items() if "flap" in path.name or "polars" in path.parts
    )


@pytest.mark.parametrize("options", [{}, {"flap": [0, 5], "hinge": 0.8}])
def test_designs_of_another_front_are_listed_and_then_set_aside(undisturbed, options):
    first, *others = export(undisturbed, "out", design="all", **options)
    stale = first.rename(first.with_name(first.name.replace(str(undisturbed.front[0].id), "9999")))
    for path in others:
        path.unlink()
    with pytest.raises(ExistingFilesError) as refusal:
        export(undisturbed, "out", design="all", **options)
    assert refusal.value.paths == [stale]
    export(undisturbed, "out", design="all", overwrite=True, **options)
    assert not stale.exists() and Path("out/earlier-1", stale.name).exists()
