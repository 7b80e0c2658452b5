"""The flap's geometry, and its drag against XFOIL's own flap."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from airfoilopt.geometry.flap import deflected, dense_at
from airfoilopt.geometry.reading import read_airfoil
from solvers.batch import OperatingPoints
from solvers.interface import Condition
from solvers.neuralfoil.solver import NeuralFoil
from tests.solvers.by_hand import by_hand


def crosses_itself(outline):
    starts = outline[:-1] @ [1, 1j]
    ways = np.diff(outline @ [1, 1j])

    def side(places):
        return ((places - starts[:, None]) * ways[:, None].conj()).imag

    straddles = side(starts) * side(starts + ways) < -1e-18
    return (straddles & straddles.T).any()


def test_no_angle_leaves_the_outline_as_it_is(gliders):
    both = deflected(gliders[:2], [0.0, 5.0], 0.8)
    assert (both[0] == gliders[0]).all()
    assert (both[1] == deflected(gliders[1:2], 5.0, 0.8)[0]).all()


@pytest.mark.parametrize("height", [0.0, 0.5, 1.0])
def test_the_tail_turns_about_the_hinge_and_the_nose_stays(symmetric, height):
    (flapped,) = deflected(symmetric[None], 20.0, 0.7, height)
    pivot = 0.7 + 1j * (height - 0.5) * 0.0733  # the NACA 0012's thickness there
    tail = pivot + (symmetric[[0, -1]] @ [1, 1j] - pivot) * np.exp(-1j * np.radians(20))
    assert flapped[[0, -1]] @ [1, 1j] == pytest.approx(tail, abs=1e-4)
    front = symmetric[:, 0] < 0.45
    assert (flapped[front] == symmetric[front]).all()


@given(
    design=st.integers(0, 39),
    angle=st.floats(-45, 45),
    hinge=st.floats(0.4, 0.95),
    height=st.floats(0, 1),
)
def test_no_flap_makes_a_crossing_or_a_doubled_point(gliders, design, angle, hinge, height):
    (flapped,) = deflected(gliders[design][None], angle, hinge, height)
    before, after = (np.diff(each @ [1, 1j]) for each in (gliders[design], flapped))
    assert not crosses_itself(flapped)
    assert (np.abs(after) > 0.3 * np.abs(before)).all()
    assert np.abs(np.angle(after / before, deg=True)).max() <= abs(angle) + 5


def test_an_arc_about_the_hinge_closes_the_gap():
    x = np.linspace(1, 0, 400)
    slab = np.column_stack([np.r_[x, x[::-1]], np.repeat([0.1, 0.0], 400)])
    arms = deflected(slab[None], 40.0, 0.7, 0.0)[0, :400] @ [1, 1j] - 0.7
    in_gap = np.abs(np.angle(arms, deg=True) - 70) < 20
    assert in_gap.sum() > 10
    assert np.abs(arms[in_gap]) == pytest.approx(0.1)


def test_the_flapped_outline_is_smooth_in_the_outline(gliders):
    steps = np.linspace(0, 1, 200)[:, None, None]
    flapped = deflected(gliders[0] + steps * (gliders[1] - gliders[0]), 12.0, 0.8)
    assert np.abs(np.diff(flapped, 2, axis=0)).max() < 0.2 * np.abs(np.diff(flapped, axis=0)).max()


def test_points_added_about_the_hinge_lie_on_the_outline():
    turn = np.linspace(0, 2 * np.pi, 81)
    circle = np.column_stack([1 + np.cos(turn), np.sin(turn)]) / 2
    dense = dense_at(circle, 0.8) @ [1, 1j] - 0.5
    assert len(dense) > len(circle) and (np.diff(np.unwrap(np.angle(dense))) > 0).all()
    assert np.abs(dense) == pytest.approx(0.5, abs=1e-6)


def test_the_best_flap_is_one_of_the_steps_or_an_end_of_the_range(cambered):
    lifts = np.arange(-0.4, 1.2, 0.02)
    flows = OperatingPoints(1e6, cl=lifts, flap=-3.0, flap_up_to=6.0, flap_step=2.5, hinge=0.8)
    chosen = NeuralFoil().sweep([cambered], flows).results.flap
    assert np.unique(chosen).tolist() == [-3, -2.5, 0, 2.5, 5, 6]


def test_a_flap_needs_a_hinge(cambered):
    with pytest.raises(ValueError, match="a flap needs a hinge"):
        Condition(reynolds=1e6, cl=0.5, flap=5.0)
    with pytest.raises(ValueError, match="a flap needs a hinge"):
        NeuralFoil().estimate(cambered[None], OperatingPoints(1e6, cl=0.5, flap=5.0))


@pytest.mark.parametrize("limits", [(-0.07, np.inf), (-np.inf, -0.06), (-0.03, -0.03), (0.2, 0.3)])
def test_the_best_flap_keeps_the_limits_on_the_moment_or_comes_nearest(solver, cambered, limits):
    angles = np.array([-5.0, 0, 5, 10])
    flows = OperatingPoints(1e6, cl=np.array([0.2, 0.9]), hinge=0.8)
    each = solver.sweep([cambered] * 4, flows._replace(flap=angles[:, None])).results
    misses = np.maximum(limits[0] - each.cm, each.cm - limits[1]).clip(min=0)
    best = angles[np.where(misses == misses.min(axis=0), each.cd, 1).argmin(axis=0)].tolist()
    assert best != angles[each.cd.argmin(axis=0)].tolist()

    free = flows._replace(flap=-5, flap_up_to=10, flap_step=5, cm_min=limits[0], cm_max=limits[1])
    assert solver.sweep([cambered], free).results.flap[0].tolist() == best
    if isinstance(solver, NeuralFoil):
        for way in (solver.estimate, solver.linearised):
            assert way(cambered[None], free).flap[0].tolist() == best


def test_the_hinge_moment_is_a_little_under_thin_airfoil_theorys(solver):
    """Glauert's loading is integrated here. Thickness and the boundary layer unload a flap."""
    hinge, joint = 0.75, np.arccos(1 - 2 * 0.75)
    theta = np.linspace(joint, np.pi, 2001)[1:]
    x = (1 - np.cos(theta)) / 2
    by_alpha = 4 / np.tan(theta / 2)
    peak = np.log(np.sin((theta + joint) / 2) / np.sin((theta - joint) / 2))
    by_flap = (1 - joint / np.pi) * by_alpha + 4 / np.pi * peak
    theory = [np.trapezoid(load * (x - hinge), x) * np.radians(4) for load in (by_alpha, by_flap)]

    flows = OperatingPoints(3e6, alpha=np.array([4, 0, 0]), flap=np.array([0, 4, 0]), hinge=hinge)
    flows = flows._replace(transition_upper=0.05, transition_lower=0.05)  # so that it is linear
    outline = read_airfoil("naca0009").solver_outline()
    *moments, level = solver.sweep([outline], flows).results.hinge_moment[0]
    assert np.divide(moments, theory) == pytest.approx([0.8, 0.8], abs=0.2)
    assert level == pytest.approx(0, abs=1e-5)


def test_only_a_flow_with_a_hinge_has_a_hinge_moment(solver, cambered):
    conditions = [Condition(reynolds=1e6, alpha=2, hinge=hinge) for hinge in (None, 0.8)]
    ((plain, hinged),) = solver.solve([cambered], conditions)
    assert np.isnan(plain.hinge_moment) and hinged.hinge_moment > 0
    assert plain[:-1] == hinged[:-1]


def test_both_solvers_give_much_the_same_hinge_moment(xfoil, cambered):
    flows = OperatingPoints(5e5, cl=0.6, flap=np.array([0, 5, 10]), hinge=0.75, hinge_height=0)
    ours, its = (each.sweep([cambered], flows).results for each in (NeuralFoil(), xfoil))
    assert ours.hinge_moment == pytest.approx(its.hinge_moment, rel=0.2)


@pytest.mark.parametrize(
    ("name", "reynolds", "hinge", "height"),
    [("ms315gpv", 1e6, 0.8, 0.5), ("ms315gpv", 1.2e6, 0.75, 1.0), ("naca2412", 7e5, 0.7, 0.0)],
)
@pytest.mark.parametrize(("angle", "cl"), [(-5, 0.3), (5, 0.7), (10, 1.0), (15, 1.3)])
def test_the_drag_is_within_two_percent_of_xfoils_own_flap(
    xfoil, tmp_path, name, reynolds, hinge, height, angle, cl
):
    outline = read_airfoil(name).solver_outline()
    flow = Condition(reynolds=reynolds, cl=cl, flap=angle, hinge=hinge, hinge_height=height)
    ((point,),) = xfoil.solve([outline], [flow])
    own = by_hand(xfoil, tmp_path, outline, flow, iterations=60)
    assert own, "XFOIL did not converge"
    alpha, cm, cd = own
    assert point.cd == pytest.approx(cd, rel=0.02)
    assert point.alpha == pytest.approx(alpha, abs=0.1)
    assert point.cm == pytest.approx(cm, abs=0.002)
    assert point.flap == angle


def test_the_pressure_is_that_of_the_flapped_section(xfoil, symmetric):
    flow = Condition(reynolds=1e6, alpha=0.0, flap=5.0, hinge=0.75)
    x, cp = xfoil.boundary_layer(symmetric, flow).pressure.T
    assert np.trapezoid(cp, x) == pytest.approx(
        xfoil.solve([symmetric], [flow])[0][0].cl, abs=0.005
    )
    assert np.trapezoid(cp, x) > 0.25
