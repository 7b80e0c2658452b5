"""Handling figures of lift curves whose answers are known, and what gaps do to them."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from airfoilopt.flight import handling
from airfoilopt.flight.handling import ANGLES


def curve(*corners):
    return np.interp(ANGLES, *zip(*corners, strict=True))[None]


STRAIGHT = curve((-3, 0), (12, 1.5), (24, 0.9))


def test_a_straight_curve():
    assert handling.cl_max(STRAIGHT) == pytest.approx([1.5])
    assert handling.lift_slopes(STRAIGHT).min() == pytest.approx(0.1)
    assert handling.rain_angle(STRAIGHT) == pytest.approx([7])


DRAG = curve((-3, 0.01), (8, 0.01), (19, 0.12), (24, 0.3))


def attached_peak(cl, cd=DRAG):
    return handling.cl_max(handling.while_attached(cl, cd))


def test_the_greatest_lift_is_the_peak_of_the_whole_attached_curve():
    dipped = curve((-3, 0), (7, 1.2), (9, 1.1), (16, 1.4), (20, 1.2), (24, 1.6))
    assert attached_peak(dipped) == pytest.approx([1.4])
    assert handling.has_clear_stall(dipped, DRAG)
    assert handling.lift_slopes(handling.while_attached(dipped, DRAG)).min() < 0


def test_lift_that_creeps_on_ends_where_the_flow_separates_and_never_jumps():
    creeping = curve((-3, 0), (4, 0.6), (24, 1.0))
    assert attached_peak(creeping) == pytest.approx([0.9])
    assert not handling.has_clear_stall(creeping, DRAG)
    drags = DRAG * np.linspace(1, 3, 400)[:, None]
    peaks = attached_peak(creeping.repeat(400, axis=0), drags)
    assert peaks[-1] < 0.8 and np.abs(np.diff(peaks)).max() < 0.002


def test_the_least_slope_does_not_jump_as_a_plateau_enters_the_usable_lifts():
    peaks = np.linspace(1.21, 1.5, 600)
    curves = np.vstack([curve((-3, 0), (7, 1.2), (10, 1.17), (16, x), (24, 1)) for x in peaks])
    slopes = handling.lift_slopes(curves).min(axis=1)
    assert slopes[0] > 0.1 and slopes[-1] < 0
    assert np.abs(np.diff(slopes)).max() < 0.003


def test_a_short_dip_is_a_flat_stretch_and_not_the_stall():
    dipped = curve((-3, 0), (7, 1.0), (9, 0.98), (15, 1.5), (24, 1.0))
    assert handling.cl_max(dipped) == pytest.approx([1.5])
    assert handling.lift_slopes(dipped).min() == pytest.approx(-0.01)


def test_too_few_points_give_no_figures():
    few = np.where(ANGLES < 1, STRAIGHT, np.nan)
    figures = handling.cl_max(few), handling.lift_slopes(few).min(), handling.rain_angle(few)
    assert all(map(np.isnan, figures))


@given(st.sets(st.integers(1, 26), max_size=2))
def test_gaps_in_a_lift_curve_never_flatter_it(gaps):
    whole = curve((-3, 0), (5, 0.9), (7, 0.95), (14, 1.5), (24, 1.0))
    gappy = whole.copy()
    gappy[0, list(gaps)] = np.nan
    assert 1.3 < handling.cl_max(gappy)[0] <= 1.5
    assert handling.lift_slopes(gappy).min() <= handling.lift_slopes(whole).min() + 1e-12


@pytest.mark.parametrize("gap", [3, 8, 12])
def test_one_gap_in_a_straight_stretch_changes_nothing(gap):
    gappy = STRAIGHT.copy()
    gappy[0, gap] = np.nan
    assert handling.lift_slopes(gappy).min() == pytest.approx(0.1)
    assert not handling.flat_gaps(gappy).any()
