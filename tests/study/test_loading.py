"""Study files as people write and save them."""

import shutil
import tomllib
from contextlib import suppress

import pytest
import tomlkit
from hypothesis import given
from hypothesis import strategies as st

from airfoilopt import InputError, change_study, load_study, read_airfoil
from airfoilopt.geometry.writing import render
from airfoilopt.problem.defaults import of_the_shape
from airfoilopt.problem.evaluator import Evaluator
from airfoilopt.quantities.table import goals, limitable
from airfoilopt.study.conditions import FlightCondition
from airfoilopt.study.loading import (
    BUILT_IN_STUDIES,
    built_in_text,
    parse_study,
)
from airfoilopt.study.objectives import Objective
from airfoilopt.study.saving import copied_text, study_text
from airfoilopt.study.shape import ShapeTable

TEXT = """\
name = "Ségelflug"

[shape]
kind = "cst"
start = "naca2412"

[[conditions]]
name = "cruise"
cl = 0.63
reynolds = 2.04e6

[[objectives]]
goal = "glide"
conditions = ["cruise"]

[constraints]
thickness = { min = 0.13 }
"""


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
def test_reads_the_same_however_it_was_saved(tmp_path, encoding, line_end):
    (tmp_path / "a.toml").write_bytes(TEXT.replace("\n", line_end).encode(encoding))
    assert load_study(tmp_path / "a.toml") == parse_study(TEXT)


def test_text_pasted_from_a_word_processor():
    pasted = TEXT.replace('"cst"', "\u201ccst\u201d").replace("cl = ", "cl\u00a0=\u00a0")
    assert parse_study(pasted) == parse_study(TEXT)


def test_letter_case_changes_no_meaning():
    shouted, plain = parse_study(TEXT.upper().replace('["CRUISE"]', '"Cruise"')), parse_study(TEXT)
    assert shouted.shape.start == plain.shape.start
    assert shouted.conditions[0].model_copy(update={"name": "cruise"}) == plain.conditions[0]
    assert shouted.constraints == plain.constraints
    assert shouted.objectives[0].goal == "glide"


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("reynolds", "reynold", r"conditions\[1\].reynold: .*mean 'reynolds'"),
        ("[constraints]", "[constraint]", "did you mean 'constraints'"),
        ("2.04e6", "-5", r"conditions\[1\].reynolds: .*1,000 to 1,000,000,000"),
        ("2.04e6", '"fast"', "reynolds: .*'fast'"),
        ("2.04e6", '"2,040"', "reynolds: .*2040 or 2.040"),
        ("2.04e6", "400k", 'line 10.*write 400e3 or "400k"'),
        ("2.04e6", "150,000", 'line 10.*write 150000 or "150,000"'),
        ("0.13", "13%", 'write 0.13 or "13%"'),
        ("naca2412", r"foils\naca.dat", "line 5: .*backslash"),
        ("0.63", "[0.7, 0.3]", r"conditions\[1\].cl: .*0.7.*0.3"),
        ("0.63", "[0.3, 0.7, 1e-6]", r"cl: .*\[lower, upper\]"),
        ("0.63", "[0.3, 50000]", "cl: .*-5 to 5"),
        ("0.63", "0.63\nflap = 5", r"conditions\[1\].flap: .*hinge"),
        ("cl = 0.63", 'alpha = 2\nflap = "best"', "flap: .*alpha"),
        ("[constraints]", "[flap]\nangles = [0, 5]\n[constraints]", "flap.hinge: is missing"),
        ("0.63\nreynolds", "[-0.1, 0.5]\nreynolds_root_cl", "reynolds_root_cl: .* cl"),
        ("cl = 0.63\nreynolds", "alpha = 2\nreynolds_root_cl", "reynolds_root_cl: .* cl"),
        ('"glide"', '"lift"', "'cruise' .*alpha"),
        ('"glide"', '"targets"', "targets: .* 1 "),
        ('"glide"', '"targets"\ntargets = [{ drag = 0.01 }]', r"targets\[1\].drag: unknown key"),
        ('"glide"', '"glide"\nspeed = 100', "speed: .*glide"),
        ("thickness", "cd", "constraints.cd: .*condition"),
        ("thickness", "best_glide", r"constraints.best_glide: .* needs an \[aircraft\]"),
        ("0.13", '"begin"', 'thickness.min: .*"start"'),
        ("2.04e6", "nan", "reynolds: .*finite"),
        ("2.04e6", "true", "reynolds: .*number"),
        ("0.63", "0,63", r"line 9.*decimals"),
        ("naca2412", r"C:\Users\a.dat", "line 5.*path"),
        ('"cst"', "cst", "line 4.*quotes"),
        ("cl = 0.63", "cl = 0.63\nalpha = 2", "cl or alpha"),
        ("cl = 0.63", "cl = -0.2", "glide .*0.01"),
        ('"glide"', '"glid"', r"objectives\[1\].goal: .*did you mean 'glide'"),
        ('["cruise"]', '["cruse"]', "'cruse'.*mean 'cruise'"),
        ('["cruise"]', '["cruise"]\nweights = [1, 2]', "weights: .* 1 "),
        ("min = 0.13", "min = 13", "constraints.thickness.min: .*13%.*0.13"),
        ("min = 0.13", "min = 0.13, max = 0.1", "thickness.max: .*min"),
        ('start = "naca2412"', "", "shape.start: is missing"),
        ("naca2412", "missing.dat", "shape.start: .*missing.dat"),
        ('"cst"', '"parsec"\nranges = { z_up = [0.2, 0.1] }', "shape.ranges.z_up: .*0.2.*0.1"),
        ('"cst"', '"parsec"\nranges = { zup = 0.1 }', "did you mean 'z_up'"),
        ("[constraints]", "[search]\nevaluations = 200001\n[constraints]", "from 1 to 200,000"),
    ],
)
def test_a_mistake_gets_one_line_with_its_place(tmp_path, old, new, message):
    (tmp_path / "a.toml").write_text(TEXT.replace(old, new), encoding="utf-8")
    with pytest.raises(InputError, match=f"a.toml: .*{message}") as caught:
        load_study(tmp_path / "a.toml")
    assert "\n" not in str(caught.value)


def test_numbers_may_be_typed_as_text():
    typed = TEXT.replace("2.04e6", '"2.04M"').replace("0.13", '"13%"').replace("0.63", '"0,63"')
    assert parse_study(typed) == parse_study(TEXT)


def test_a_limit_takes_any_unit_of_its_kind():
    limited = change_study("model-wing", {"constraints.area": {"min": "60 dm2"}})
    assert limited.constraints.area.min == 0.6


def test_a_symmetric_shape_has_no_camber_to_limit():
    text = TEXT.replace('"cst"', '"cst"\nsymmetric = true').replace("thickness", "camber")
    with pytest.raises(InputError, match=r"constraints\.camber: .*symmetric"):
        parse_study(text)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("mass = 1.36", "mass = 1360", "aircraft.mass: .*grams.*1.36"),
        ("span = 3.4", "span = 3400", "aircraft.span: .*millimetres"),
        ("area = 0.667", "area = 66.7", "aircraft.area: .*not dm²"),
        ("[35, 50]", "[35, 120]", r"objectives\[1\].speed: .* 103 km/h"),
        ("[35, 50]", "5", "speed: .*polar"),
        ('"least-sink"', '"climb"\nthermal = "C3"', "thermal: 'C3' is unknown"),
        ('"least-sink"', '"climb"\nthermal = { updraft = 2 }', "thermal.fall_off: is missing"),
        ('"least-sink"', '"cross-country"\nweather = { A1 = -1 }', "weather: .*share"),
    ],
)
def test_an_aircraft_that_cannot_be_gets_the_likely_cause(old, new, message):
    with pytest.raises(InputError, match=message):
        parse_study(built_in_text("thermal-duration").replace(old, new))


def test_limits_on_size(tmp_path):
    data = tomllib.loads(TEXT)
    data["conditions"] += [{"name": f"c{n}", "alpha": 1, "reynolds": 1e6} for n in range(30)]
    with pytest.raises(InputError, match=r"conditions: .*30.*31"):
        load_study(data)
    (tmp_path / "big.toml").write_text(TEXT + "#" * 1_000_000, encoding="utf-8")
    with pytest.raises(InputError, match="too large"):
        load_study(tmp_path / "big.toml")


def test_a_misspelt_built_in_name():
    with pytest.raises(InputError, match="did you mean 'sailplane'"):
        load_study("sailpane")


@pytest.mark.parametrize("name", BUILT_IN_STUDIES)
def test_a_saved_study_reads_back_the_same(tmp_path, name):
    assert parse_study(study_text(load_study(name), tmp_path)) == load_study(name)


def test_the_commented_out_examples_in_the_template_work():
    lines = built_in_text("glider").split("\n")
    examples = [line[2:] if " = " in line[:26] and line[0] == "#" else line for line in lines]
    study = parse_study("\n".join(examples).replace("my-airfoil.dat", "e603"))
    assert study.constraints.cm["cruise"].min == -0.16
    assert study.conditions[0].transition_lower == 0.7


def test_a_start_is_found_beside_the_file_also_from_a_copy_elsewhere(tmp_path):
    first, second = tmp_path / "první", tmp_path / "second one"
    first.mkdir()
    second.mkdir()
    (first / "seed.dat").write_text(render(read_airfoil("e387"), "selig"))
    (first / "a.toml").write_text(TEXT.replace("naca2412", "seed.dat"), encoding="utf-8")
    (second / "b.toml").write_text(copied_text(first / "a.toml", second), encoding="utf-8")
    start = load_study(first / "a.toml").shape.start
    assert load_study(second / "b.toml").shape.start == start
    shutil.rmtree(first)
    with pytest.raises(InputError, match=r"seed\.dat"):
        load_study(second / "b.toml")


KEYS = [
    *limitable(),
    *goals(),
    *Objective.model_fields,
    *FlightCondition.model_fields,
    *ShapeTable.model_fields,
]


def slots(node):
    for key, value in node.items() if isinstance(node, dict) else enumerate(node):
        yield node, key
        if isinstance(value, dict | list):
            yield from slots(value)


words = st.sampled_from(["start", "best", "A1", "5%", "min", "max", "cd", "times", "fast", *KEYS])
anything = st.recursive(
    st.booleans() | st.integers() | st.floats() | st.floats(-1, 1) | st.text(max_size=8) | words,
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=3) | words, inner),
    max_leaves=4,
)


@given(st.sampled_from(BUILT_IN_STUDIES), st.data())
def test_any_value_in_any_place_gives_a_problem_or_a_clear_error(name, data):
    tables = tomllib.loads(built_in_text(name))
    node, key = data.draw(st.sampled_from(list(slots(tables))))
    node[data.draw(st.just(key) | words) if isinstance(node, dict) else key] = data.draw(anything)
    try:
        problem = Evaluator(of_the_shape(parse_study(tomlkit.dumps(tables))))
    except InputError as error:
        assert "\n" not in str(error)
    else:
        assert problem.space.free.any()


@given(st.integers(0, len(TEXT)), st.integers(0, 12), st.text(max_size=6))
def test_any_slip_of_the_hand_gives_a_study_or_a_clear_error(place, length, typed):
    with suppress(InputError):
        assert parse_study(TEXT[:place] + typed + TEXT[place + length :]).conditions
