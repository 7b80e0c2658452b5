"""NeuralFoil on rows of flows: flaps, the stall, and derivatives."""

import numpy as np
import pytest

from airfoilopt.geometry.flap import deflected
from solvers.batch import OperatingPoints, Results, Status
from solvers.neuralfoil.solver import NeuralFoil

LIFTS = np.array([0.2, 0.6, 1.0, 1.3])
POLAR = OperatingPoints(reynolds=1e6 / np.sqrt(LIFTS), cl=LIFTS, mach=0.2)
BEST_FLAP = POLAR._replace(flap=-4, flap_up_to=11, flap_step=2.5, hinge=0.8)
TO_THE_STALL = OperatingPoints(reynolds=5e5, alpha=np.arange(0, 26, 1.0))


@pytest.fixture(scope="module")
def network():
    return NeuralFoil()


def test_each_outline_has_its_own_flows(network, gliders):
    lifts = np.array([[0.5, np.nan, 0.9], [np.nan, 0.7, 4.0]])
    flows = OperatingPoints(
        reynolds=np.array([[1e6], [2e6]]), cl=lifts, flap=np.array([0, 5, -3]), hinge=0.8
    )
    results, status = network.sweep(gliders[:2], flows)

    assert status.tolist() == [
        [Status.OK, Status.SKIPPED, Status.OK],
        [Status.SKIPPED, Status.OK, Status.LIFT_NOT_REACHED],
    ]
    assert np.isnan(np.array(results)[:, status != Status.OK]).all()
    alone = network.sweep(
        gliders[1:2], OperatingPoints(reynolds=2e6, cl=0.7, flap=5, hinge=0.8)
    ).results
    np.testing.assert_array_equal(np.array(results)[:, 1, 1], np.ravel(alone))


def test_many_outlines_give_what_each_gives_alone(network, gliders):
    many = np.tile(gliders, (7, 1, 1))
    flows = OperatingPoints(
        reynolds=np.linspace(5e5, 3e6, len(many))[:, None], cl=0.7, flap=3, hinge=0.8
    )
    last = network.sweep(many[-1:], flows._replace(reynolds=3e6)).results.cd[0]
    assert network.sweep(many, flows).results.cd[-1] == last
    assert network.estimate(many, flows).cd[-1] == pytest.approx(last, rel=1e-3)


def test_with_nothing_asked_nothing_is_given(network, gliders):
    nothing = OperatingPoints(reynolds=np.full(3, 1e6))
    assert (network.sweep(gliders[:2], nothing).status == Status.SKIPPED).all()
    for quick in (network.estimate, network.linearised):
        assert np.isnan(quick(gliders[:2], nothing)).all()
    assert network.estimate(gliders[:0], POLAR).cd.shape == (0, 4)


def test_a_flap_is_the_deflected_outline(network, cambered):
    flapped = network.sweep([cambered], POLAR._replace(flap=8, hinge=0.75, hinge_height=0)).results
    drawn = network.sweep(deflected([cambered], 8, 0.75, 0), POLAR).results
    np.testing.assert_allclose(flapped._replace(flap=drawn.flap)[:-1], drawn[:-1], atol=2e-7)
    assert (flapped.flap == 8).all()


def test_the_best_flap_has_the_least_drag_of_the_steps_and_the_ends(network, cambered):
    angles = np.array([-4, -2.5, 0, 2.5, 5, 7.5, 10, 11])
    lifts = np.array([-0.9, 0.3, 0.6, 0.9, 1.62, 2.5])
    flows = BEST_FLAP._replace(reynolds=1e6, cl=lifts)
    each = network.sweep(
        [cambered] * 8, OperatingPoints(1e6, cl=lifts, mach=0.2, flap=angles[:, None], hinge=0.8)
    )
    drags = each.results.cd[:, :-1]
    assert np.isnan(drags[0, -1]), "one lift is to be beyond some of the angles"

    best, status = network.sweep([cambered], flows)
    assert best.flap[0, :-1].tolist() == angles[np.nanargmin(drags, axis=0)].tolist()
    assert best.cd[0, :-1].tolist() == np.nanmin(drags, axis=0).tolist()
    assert (best.flap[0, 0], best.flap[0, -2]) == (-4, 11)
    assert status[0, -1] is Status.LIFT_NOT_REACHED


@pytest.mark.parametrize("flows", [POLAR, BEST_FLAP, TO_THE_STALL])
def test_estimates_and_bases_are_close_to_the_solution(network, gliders, flows):
    stall = flows is TO_THE_STALL
    solved = network.sweep(gliders[:5], flows, until_stall=stall).results
    estimated = network.estimate(gliders[:5], flows, until_stall=stall)
    bases = network.linearised(gliders[:5], flows, group=1)
    bases = bases.map(lambda each: np.where(np.isnan(solved.cd) & stall, np.nan, each))
    np.testing.assert_allclose(estimated.cd, solved.cd, rtol=3e-3)
    np.testing.assert_allclose(bases.cd, solved.cd, rtol=1e-4)
    np.testing.assert_allclose(bases[:-1], solved[:-1], atol=5e-4)  # but for the hinge moment


def test_a_sweep_ends_three_degrees_past_the_greatest_lift(network, cambered):
    whole = network.sweep([cambered], TO_THE_STALL).results.cl[0]
    results, status = network.sweep([cambered], TO_THE_STALL, until_stall=True)
    solved = int(np.nanargmax(whole)) + 4
    assert status[0].tolist() == [Status.OK] * solved + [Status.SKIPPED] * (26 - solved)
    np.testing.assert_array_equal(results.cl[0], np.where(np.arange(26) < solved, whole, np.nan))


def changed(outline, flows, step):
    """A row for each of: the section, more camber, a thicker nose, another flow, another Re."""
    x, z = outline.T
    heights = z + step * np.array([0 * x, x * (1 - x), z * (1 - x) ** 3, 0 * x, 0 * x])
    along = step * np.eye(5)[:, :, None]
    return np.stack(np.broadcast_arrays(x, heights), axis=-1), flows._replace(
        cl=flows.cl + along[3],
        alpha=flows.alpha + along[3],
        reynolds=flows.reynolds * (1 + along[4]),
    )


@pytest.mark.parametrize(
    "flows", [POLAR, BEST_FLAP, OperatingPoints(3e5, alpha=np.array([-3.0, 2, 11]))]
)
def test_first_order_changes_are_the_derivatives(network, cambered, flows):
    rows = np.array(network.linearised(*changed(cambered, flows, 1e-6), all_results=True))
    exact = (rows[:, 1:] - rows[:, :1]) / 1e-6

    # With every row its own base, the network is solved anew for each and no Jacobian is needed.
    fixed = flows._replace(flap=Results(*rows).flap[0], flap_up_to=np.nan)
    more, less = (
        np.array(network.linearised(*changed(cambered, fixed, step), group=1, all_results=True))[
            :, 1:
        ]
        for step in (2e-4, -2e-4)
    )
    # Only the two changes of shape at a small flap are approximated.
    rough = np.outer([True, True, False, False], (fixed.flap != 0) & (np.abs(fixed.flap) <= 7.5))
    for name, ours, plain in zip(Results._fields, exact, (more - less) / 4e-4, strict=True):
        scale = np.abs(plain).max(axis=1, keepdims=True) + 1e-3
        for own, tolerance in ((~rough, 0.01), (rough, 0.03)):
            found, expected = (ours / scale)[own], (plain / scale)[own]
            np.testing.assert_allclose(found, expected, atol=tolerance, err_msg=name)

    usual = network.linearised(*changed(cambered, flows, 1e-6))
    np.testing.assert_allclose((usual.cd[1:] - usual.cd[0]) / 1e-6, Results(*exact).cd, atol=1e-6)


def test_a_group_keeps_to_its_own_base_and_repeats_every_bit(network, gliders):
    flows = BEST_FLAP._replace(reynolds=1e6, cl=np.array([0.4, np.nan, 1.2, 3.0]))
    outlines = gliders[:2].repeat(3, axis=0)
    outlines[..., 1] *= 1 + 1e-6 * np.tile(np.arange(3), 2)[:, None]
    both = network.linearised(outlines, flows, group=3)

    assert (np.isnan(both.cd) == [False, True, False, True]).all()
    np.testing.assert_array_equal(both.flap, both.flap[::3].repeat(3, axis=0))
    np.testing.assert_allclose(both.cd[3:], network.linearised(outlines[3:], flows).cd, rtol=1e-7)
    np.testing.assert_array_equal(both, network.linearised(outlines, flows, group=3))
    with pytest.raises(ValueError, match="6 outlines do not make groups of 4"):
        network.linearised(outlines, flows, group=4)
