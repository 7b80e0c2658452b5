"""Reading what XFOIL prints, whole or damaged."""

import math
import subprocess

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from solvers.interface import Condition, Status
from solvers.xfoil import dialogue
from solvers.xfoil.executable import untrapped_copy

CRUISE = Condition(reynolds=1e6, alpha=2.0)

ITERATION = """
 Side 1  free  transition at x/c =  0.4741   55
 Side 2 forced transition at x/c =  1.0000   68

   6   rms: {rms}   max: -.4900E-03   D at   89  1
       a =  2.000      CL =  0.2142
      Cm =  0.0030     CD =  {cd}   =>   CDf =  0.00401    CDp =  0.00179
"""
CONVERGED = ITERATION.format(rms="0.2253E-04", cd="0.00580")
SIXTH_DECIMAL = (
    "      9.000    8.8820   0.005804   0.000396   0.001046   0.000649    0.4741     #\n"
)


@pytest.mark.parametrize(
    ("output", "drag"),
    [(CONVERGED, 0.0058), (CONVERGED + SIXTH_DECIMAL, 0.005804)],
    ids=["five decimals", "six decimals"],
)
@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
def test_the_output_of_other_builds_is_read(output, drag, line_end):
    point = dialogue.read_point(output.replace("\n", line_end), CRUISE)
    assert point[:7] == (Status.OK, 2.0, 0.2142, drag, 0.003, 0.4741, 1.0)


@pytest.mark.parametrize(
    ("output", "condition"),
    [
        (CONVERGED + ITERATION.format(rms="0.4E-02", cd="0.00412"), CRUISE),
        (ITERATION.format(rms="NaN", cd="0.00412"), CRUISE),
        (ITERATION.format(rms="0.1E-05", cd="*********"), CRUISE),
        (CONVERGED + ITERATION[:60], CRUISE),
        (CONVERGED, Condition(reynolds=1e6, cl=0.3)),
        (CONVERGED, Condition(reynolds=1e6, alpha=3.0)),
    ],
)
def test_a_printed_drag_is_not_yet_a_result(output, condition):
    assert not dialogue.read_point(output, condition).ok


@pytest.mark.parametrize(
    ("rms", "drags", "is_result"),
    [
        ("0.4E-02", "580 581 580 580", True),
        ("0.4E-02", "580 580 580", False),
        ("0.4E-02", "583 582 581 580", False),
        ("0.5E-01", "580 580 580 580", False),
    ],
    ids=["at rest", "too few to tell", "still moving", "in a wide circle"],
)
def test_an_iteration_that_has_come_to_rest_is_a_result(rms, drags, is_result):
    steps = [ITERATION.format(rms=rms, cd=f"0.00{each}") for each in drags.split()]
    output = " Solving BL system ...\n" + "".join(steps) + " VISCAL:  Convergence failed\n"
    assert dialogue.read_point(output, CRUISE).ok == is_result


@pytest.fixture(scope="module")
def printed(xfoil, cambered, tmp_path_factory):
    """Real XFOIL's output and pressure file."""
    folder = tmp_path_factory.mktemp("printed")
    (folder / dialogue.SECTION_FILE).write_text(dialogue.section_text(cambered))
    typed = dialogue.opening(160, dialogue.Attempt()) + dialogue.flow(CRUISE, first=True)
    typed += (
        dialogue.point(CRUISE, 30) + dialogue.LEAST_PRESSURE + dialogue.WRITE_PRESSURE + "\nQUIT\n"
    )
    program = untrapped_copy(xfoil.executable, folder) or xfoil.executable
    done = subprocess.run([program], input=typed, cwd=folder, capture_output=True, text=True)
    return done.stdout, (folder / dialogue.PRESSURE_FILE).read_text()


RUBBISH = st.text(st.characters(max_codepoint=255), max_size=12) | st.sampled_from(
    ["NaN", "-Infinity", "inf", "1e999", "******", "-", "E", "Side 1", "CD =", "rms:", "#", "\r"]
)
# Each: how far from the end, how many characters go, and what comes in their place.
DAMAGE = st.lists(st.tuples(st.integers(0, 700), st.integers(0, 12), RUBBISH), max_size=4)


def damaged(text, damage):
    for from_end, length, rubbish in damage:
        start = len(text) - from_end
        text = text[:start] + rubbish + text[start + length :]
    return text


@given(damage=DAMAGE)
def test_damaged_output_gives_finite_numbers_or_none(printed, damage):
    point = dialogue.read_point(damaged(printed[0], damage), CRUISE)
    if point.ok:
        assert np.isfinite([*point[1:7], point.cd_pressure]).all() and not math.isinf(point.cp_min)
        assert point.alpha == pytest.approx(CRUISE.alpha, abs=0.011)
    else:
        assert np.isnan(point[1:]).all()


def test_output_cut_off_anywhere_gives_no_other_number(printed):
    output = printed[0][printed[0].rfind("Side 1") :]  # the iteration before may be a result too
    whole = dialogue.read_point(output, CRUISE)
    points = [dialogue.read_point(output[:-cut], CRUISE) for cut in range(1, len(output))]
    assert {point.ok for point in points} == {True, False}
    for point in filter(lambda point: point.ok, points):
        if math.isnan(point.cp_min):
            point = point._replace(cp_min=whole.cp_min)
        assert point == pytest.approx(whole, abs=6e-6, nan_ok=True)


@given(damage=DAMAGE, cut=st.integers(0, 60))
def test_a_damaged_pressure_file_is_whole_or_none(printed, damage, cut):
    text = damaged(printed[1], damage)
    rows = dialogue.read_pressure(text[: len(text) - cut], nodes=160)
    assert rows is None or (rows.shape == (160, 2) and np.isfinite(rows).all())
    if not damage:
        assert (rows is None) == (cut > 0)
