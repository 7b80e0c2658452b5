"""Editing a study's tables, and saving them into the text that they came from."""

import re

import numpy as np
import pytest

from airfoilopt import read_airfoil
from airfoilopt.geometry.writing import render
from airfoilopt.study.editing import Revision
from airfoilopt.study.forms import NUMBER, SHARE
from airfoilopt.study.loading import BUILT_IN_STUDIES, built_in_text, load_study, parse_study
from airfoilopt.study.saving import copied_text, study_text

CHANGES = [
    {("name",): 'A "new" one'},
    {("shape", "start"): "naca0010"},
    {("shape", "ranges", "dz_te"): [0.001, 0.002]},
    {("shape", "ranges"): None},
    {("flap",): {"hinge": 0.7}},
    {("flap",): None},
    {("aircraft",): {"mass": 300, "span": 15, "area": 11}},
    {("conditions", 9): {"name": "Dive. 1", "alpha": [-1, 0], "reynolds": 3e6}},
    {("conditions", 0): None},
    {("conditions", 0, "name"): "é è"},
    {("conditions", 0, "ncrit"): 11},
    {("conditions",): []},
    {("objectives", 0): None},
    {("objectives", 0, "goal"): "targets"},
    {("objectives", 1, "thermal"): {"updraft": 2, "fall_off": 0.02}},
    {("objectives", 2, "goal"): "cl-max"},
    {("constraints", "thickness", "max"): 0.2},
    {("constraints", "thickness_at", 1): {"x": 0.3, "min": "start"}},
    {("constraints", "reversals", "lower"): 2},
    {("constraints",): None},
    {("search", "seed"): 3},
    {("search", "seed"): None},
]
AS_PEOPLE_WRITE = """\
NAME = 'Mine'   # mine

# Where it flies
[[Conditions]]
name = "run"
CL = 0.30       # fast
reynolds = "400k"
ncrit = 9

# Slowly
[[Conditions]]
name = "turn"
cl = 0.9
reynolds = 2e5  # small

# What for
[[objectives]]
goal = "Drag"
conditions = "run"

[constraints.thickness]
min = "8.5%"    # the spar
"""


def saved(text, changes, folder):
    study = Revision.of(parse_study(text)).changed(changes).study
    return study_text(study, folder, text)


@pytest.mark.parametrize("name", BUILT_IN_STUDIES)
def test_after_any_changes_the_text_reads_as_the_study_and_has_its_comments(name, tmp_path):
    text, now = built_in_text(name), Revision.of(load_study(name))
    assert study_text(now.study, tmp_path, text) == text
    heading = text.partition("name =")[0]
    for place in np.random.default_rng(len(name)).permutation(len(CHANGES)):
        changes = CHANGES[place]
        location = next(iter(changes))
        if location[1:2] in [(0,), (1,)] and len(now.tables.get(location[0], [])) <= location[1]:
            continue
        if (after := now.changed(changes)).study:
            now, text = after, study_text(after.study, tmp_path, text)
            assert parse_study(text) == now.study and text.startswith(heading)


def test_only_what_was_changed_is_written_anew(tmp_path):
    def differences(changes):
        before, after = (set(t.split("\n")) for t in (text, saved(text, changes, tmp_path)))
        return sorted(before - after), sorted(after - before)

    text = AS_PEOPLE_WRITE
    assert differences({("conditions", 0, "cl"): 0.25}) == (
        ["CL = 0.30       # fast"],
        ["CL = 0.25       # fast"],
    )
    assert differences({("constraints", "thickness", "max"): 0.1}) == ([], ["max = 0.1"])
    gone = ["# Slowly", "cl = 0.9", 'name = "turn"', "reynolds = 2e5  # small"]
    assert differences({("conditions", 1): None}) == (gone, [])
    assert "mach = 0.1\n\n# Slowly\n" in saved(text, {("conditions", 0, "mach"): 0.1}, tmp_path)
    curly = re.sub(r'"(.*?)"', r"“\1”", text)
    assert "# the spar" in saved(curly, {("name",): "Curly"}, tmp_path)


def test_a_condition_takes_its_weights_targets_and_limits_with_it():
    now = Revision.of(load_study("sailplane")).changed({("objectives", 1, "goal"): "targets"})
    now = now.changed({("objectives", 1, "targets", 1): {"glide": 120}})
    study = now.changed({("conditions", 2): None, ("conditions", 0, "name"): "dash"}).study
    first, second = study.objectives
    assert first.conditions == ("dash", "cruise") and list(study.constraints.cm) == ["dash"]
    assert (second.conditions, second.weights) == (("steep turn",), (1,))
    assert second.targets == ({"glide": 120},)


@pytest.mark.parametrize("notation", [NUMBER, SHARE])
def test_what_is_shown_reads_back_to_the_last_digit(notation):
    random = np.random.default_rng(0)
    for digits in random.integers(1, 17, 500).tolist():
        value = float(f"{random.normal() * 10.0 ** random.integers(-7, 9):.{digits}g}")
        assert notation.read(notation.write(value)) == value
        assert notation.read(notation.write([-abs(value), value])) == [-abs(value), value]


def test_a_copy_elsewhere_keeps_its_comments_and_finds_all_its_starts(tmp_path):
    (tmp_path / "copies").mkdir()
    for name in ("e387", "e603"):
        (tmp_path / f"my-{name}.dat").write_text(render(read_airfoil(name), "selig"))
    more = """
[shape]
start = "my-e387.dat"
other_starts = ["NACA 2412", "my-e603.dat"]

[build]
spars = [{ at = "30%", tube = "8 mm", start = "70 mm" }]
"""
    (tmp_path / "a.toml").write_text(AS_PEOPLE_WRITE + more)
    copy = copied_text(tmp_path / "a.toml", tmp_path / "copies")
    assert copy == AS_PEOPLE_WRITE + more.replace('"my-', '"../my-')
