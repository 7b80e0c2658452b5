"""Warm runs, the stall, the best flap and trips at the nose, on real XFOIL."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from itertools import pairwise
from unittest.mock import Mock

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from airfoilopt.geometry.reading import read_airfoil
from solvers.batch import OperatingPoints
from solvers.interface import Condition, Point, SolverError, Status, conditions_of
from solvers.xfoil.planning import FlapSearch, are_neighbours, are_twins, warm_runs
from solvers.xfoil.session import IdleSessions, XfoilSession
from solvers.xfoil.solver import Xfoil

LIFTS = np.arange(0.3, 1.25, 0.1)
POLAR = OperatingPoints(reynolds=1e6 / np.sqrt(LIFTS), cl=LIFTS)


@pytest.fixture(scope="module")
def rg15():
    return read_airfoil("rg15").solver_outline()


@pytest.fixture(scope="module")
def polar(xfoil, cambered):
    return xfoil.sweep([cambered], POLAR).points(0)


def test_a_warm_sweep_gives_what_cold_starts_give(xfoil, cambered, polar):
    (cold,) = xfoil.solve([cambered], list(conditions_of(POLAR).values()))
    assert [point.cd for point in polar] == pytest.approx([point.cd for point in cold], rel=0.005)
    assert np.array([point[1:] for point in polar]) == pytest.approx(
        np.array([point[1:] for point in cold]), rel=0.02, abs=0.005, nan_ok=True
    )


def test_a_row_depends_on_neither_workers_nor_threads_nor_other_rows(cambered, symmetric, polar):
    backwards = OperatingPoints(POLAR.reynolds[::-1], cl=LIFTS[::-1])
    with Xfoil(workers=3) as solver, ThreadPoolExecutor(2) as threads:
        together = threads.submit(solver.sweep, [symmetric, cambered], POLAR)
        alone = threads.submit(solver.sweep, [cambered], backwards)
        assert together.result().points(1) == alone.result().points(0)[::-1] == polar
    with pytest.raises(SolverError, match="closed"):
        solver.sweep([cambered], POLAR)


def test_each_row_has_its_own_flows_and_may_skip_some(xfoil, symmetric):
    flows = OperatingPoints(1e6, cl=np.array([[0.2, np.nan], [np.nan, 0.4]]))
    results, status = xfoil.sweep([symmetric] * 2, flows)
    assert results.cl == pytest.approx(flows.cl, abs=1e-3, nan_ok=True)
    assert status.tolist() == [[Status.OK, Status.SKIPPED], [Status.SKIPPED, Status.OK]]
    assert xfoil.sweep(symmetric[None][:0], POLAR).results.cd.shape == (0, len(LIFTS))


@given(
    st.lists(
        st.builds(
            Condition,
            reynolds=st.sampled_from([1e5, 1.5e5, 1e6]),
            cl=st.integers(-10, 30).map(lambda step: step / 20),
            ncrit=st.sampled_from([7.0, 9.0]),
        ),
        max_size=40,
    )
)
def test_every_point_is_in_one_run_of_neighbours(conditions):
    runs = warm_runs(conditions)
    assert sum(map(len, runs)) == len(set(conditions))
    assert {condition for run in runs for condition in run} == set(conditions)
    steps = [step for run in runs for step in pairwise(run)]
    assert all(are_neighbours(*step) or are_twins(*step) for step in steps)


def test_both_airs_share_the_panels_of_each_flap_angle_but_a_plain_polar_has_its_own_run():
    def polars(degrees_a_step):
        return [
            Condition(reynolds=1e6, cl=0.3 + n / 20, ncrit=air, flap=n * degrees_a_step, hinge=0.8)
            for air in (7, 11)
            for n in range(6)
        ]

    (run,) = warm_runs(polars(0.5))
    assert set(run) == set(polars(0.5))
    assert sum(one.flap != other.flap for one, other in pairwise(run)) == 5
    assert all(are_neighbours(*step) or are_twins(*step) for step in pairwise(run))
    assert [{each.ncrit for each in run} for run in warm_runs(polars(0))] == [{7}, {11}]


@pytest.fixture
def starts(monkeypatch):
    """The conditions that XFOIL is started cold at, where no earlier test's process is used."""
    asked, cold_start = [], XfoilSession.cold_start

    def counted(session, condition, **options):
        asked.append(condition)
        return cold_start(session, condition, **options)

    monkeypatch.setattr(XfoilSession, "cold_start", counted)
    monkeypatch.setattr(IdleSessions, "take", lambda *_: None)
    return asked


def test_a_process_that_is_used_again_gives_the_very_numbers_of_a_new_one(rg15, monkeypatch):
    lifts = np.array([0.4, 0.5, 0.6])
    sweeps = [
        OperatingPoints(3e5, cl=lifts),
        OperatingPoints(1e6, alpha=10 * lifts, ncrit=5.0, mach=0.2),
        OperatingPoints(3e5, cl=lifts, flap=4.0, hinge=0.7),
        OperatingPoints(3e5, cl=lifts, flap=4.0, hinge=0.8),
        OperatingPoints(3e5, cl=lifts, transition_lower=0.7),
    ]
    with Xfoil(workers=1) as solver:
        new = Mock(wraps=solver._workspace.started)
        monkeypatch.setattr(solver._workspace, "started", new)
        again = [solver.sweep([rg15], each).points(0) for each in sweeps]
        assert (count := new.call_count) < len(sweeps)
        monkeypatch.setattr(IdleSessions, "take", lambda *_: None)
        assert [solver.sweep([rg15], each).points(0) for each in sweeps] == again
        assert new.call_count >= count + len(sweeps)


def test_a_process_that_goes_on_to_another_section_gives_those_numbers_too(gliders, monkeypatch):
    flows = OperatingPoints(1e6, cl=np.array([0.6, 1.0]), mach=0.1)
    with Xfoil(workers=1) as solver:
        new = Mock(wraps=solver._workspace.started)
        monkeypatch.setattr(solver._workspace, "started", new)
        again = solver.sweep(gliders, flows)
        assert new.call_count < len(gliders) - 1
        monkeypatch.setattr(IdleSessions, "take", lambda *_: None)
        np.testing.assert_array_equal(solver.sweep(gliders, flows).results, again.results)


def test_a_lone_point_in_two_airs_takes_one_cold_start_and_has_the_same_drag(xfoil, rg15, starts):
    flows = OperatingPoints(1e6, cl=0.5, ncrit=np.array([11.0, 7.0]))
    warm = xfoil.sweep([rg15], flows).points(0)
    assert [each.ncrit for each in starts] == [7]
    (cold,) = xfoil.solve([rg15], list(conditions_of(flows).values()))
    assert [point.cd for point in warm] == pytest.approx([point.cd for point in cold], rel=0.002)


def test_a_run_goes_on_as_the_flap_moves_and_finds_what_cold_starts_find(xfoil, rg15, starts):
    lifts, angles = np.array([0.3, 0.4, 0.5, 0.6]), np.array([-1.5, 0, 0.5, 3])
    flows = OperatingPoints(3e5, cl=lifts, flap=angles, hinge=0.75)
    warm = xfoil.sweep([rg15], flows).points(0)
    assert len(starts) == 1
    (cold,) = xfoil.solve([rg15], list(conditions_of(flows).values()))
    np.testing.assert_allclose([x[1:] for x in warm], [x[1:] for x in cold], rtol=2e-3, atol=2e-5)


def test_only_the_same_point_is_remembered_and_only_for_a_while(xfoil, rg15, symmetric, starts):
    rough = OperatingPoints(1e6, cl=np.array([0.3, 0.4]), ncrit=7.0)
    both = OperatingPoints.joined([rough, rough._replace(ncrit=11.0)])
    with xfoil.remembering():
        first = xfoil.sweep([rg15], both).points(0)
        starts.clear()
        assert xfoil.sweep([rg15], rough).points(0) == first[:2] and not starts
        assert xfoil.sweep([symmetric], rough).points(0) != first[:2]
    starts.clear()
    assert xfoil.sweep([rg15], rough).points(0) == first[:2] and starts


def test_little_is_spent_past_a_thin_sections_lower_stall(xfoil, starts):
    flows = OperatingPoints(3e5, alpha=np.arange(-9.0, 0))
    (cl,) = xfoil.sweep([read_airfoil("ag35").solver_outline()], flows).results.cl
    assert np.nanmin(cl) < -0.15 and np.isfinite(cl[-4:]).all()
    assert len(starts) < 12


def test_a_single_polar_gives_two_cores_work():
    assert [len(run) for run in warm_runs(list(conditions_of(POLAR).values()))] == [6, 4]


@pytest.mark.parametrize(("name", "reynolds"), [("fx61147", 1e6), ("sd7037", 7e4)])
def test_a_lift_curve_has_no_gap_and_ends_just_past_the_stall(xfoil, name, reynolds):
    flows = OperatingPoints(reynolds, alpha=np.arange(-3.0, 25))
    results, status = xfoil.sweep([read_airfoil(name).solver_outline()], flows, until_stall=True)
    peak = np.nanargmax(results.cl)
    assert 10 < flows.alpha[peak] < 16 and 1.2 < results.cl[0, peak] < 1.6
    assert (status[0, :peak] == Status.OK).all()
    assert (status[0] == Status.SKIPPED).argmax() == peak + 4
    assert np.isnan(results.cl[0, peak + 4 :]).all()


def test_lifts_swept_beyond_the_stall_fail_and_none_is_from_its_far_side(xfoil):
    flows = OperatingPoints(1e5, cl=np.arange(1.0, 1.5, 0.06))
    results, status = xfoil.sweep([read_airfoil("sd7037").solver_outline()], flows)
    assert (status[0, :4] == Status.OK).all() and (status[0, -3:] != Status.OK).all()
    assert np.nanmax(results.alpha) < 12


def test_the_best_flap_has_the_least_drag_of_all_angles(xfoil, rg15):
    lifts, angles = np.array([0.2, 0.6, 1.0]), np.arange(-5.0, 11, 2.5)
    flows = OperatingPoints(6e5, cl=lifts, flap=-5.0, flap_up_to=10.0, flap_step=2.5, hinge=0.75)
    best = xfoil.sweep([rg15], flows).results
    each = flows._replace(flap=angles[:, None], flap_up_to=np.nan)
    drags = xfoil.sweep([rg15] * len(angles), each).results.cd
    assert best.flap[0].tolist() == angles[np.nanargmin(drags, axis=0)].tolist()
    assert best.cd[0] == pytest.approx(np.nanmin(drags, axis=0), rel=0.005)
    assert best.flap[0, 0] < best.flap[0, -1]


@pytest.mark.parametrize(
    ("drags", "limits", "chosen"),
    [
        ([5, 4, 3, 2.5, 3], (-9, 9), 3),
        ([5, 4, np.nan, 2.5, 3], (-9, 9), 3),
        ([np.nan, np.nan, 3, 4, 5], (-9, 9), 2),
        ([np.nan] * 5, (-9, 9), None),
        ([5, 4, 3, 2.5, 3], (-1.5, 9), 1),
        ([1, 2, 3, 4, 5], (-9, -2.5), 3),
    ],
    ids=["wrong guess", "failure on the way", "failed guess", "out of reach", "cm_min", "cm_max"],
)
def test_the_climb_to_the_best_flap_trusts_xfoil_and_chooses_no_failure(drags, limits, chosen):
    flow = Condition(reynolds=1e6, cl=1.0, hinge=0.8)
    candidates = [replace(flow, flap=angle) for angle in range(5)]
    search = FlapSearch(candidates, np.array([2.0, 2.2, 2.4, 2.6, 2.8]), np.zeros(5), limits)
    while wanted := search.wanted():
        for place in wanted:
            status = Status.NOT_CONVERGED if np.isnan(drags[place]) else Status.OK
            search.tried[place] = Point(status, cd=drags[place], cm=-place, flap=place)
    assert (search.result().flap if search.result().ok else None) == chosen


def test_a_trip_at_zero_is_turbulent_from_the_stagnation_point(xfoil, rg15):
    """XFOIL by itself drops the lower trip, and gives 0.00871."""
    flow = Condition(reynolds=1e6, cl=0.5, transition_upper=0.0, transition_lower=0.0)
    assert xfoil.solve([rg15], [flow])[0][0].cd == pytest.approx(0.0109, rel=0.01)


@pytest.mark.parametrize("trip", [0.0, 0.01])
def test_no_trip_is_dropped_at_any_lift_warm_or_cold(xfoil, symmetric, trip):
    lifts = np.arange(-1.2, 1.3, 0.2)
    flows = OperatingPoints(1e6, cl=lifts, transition_upper=trip, transition_lower=trip)
    warm = xfoil.sweep([symmetric], flows).points(0)
    (cold,) = xfoil.solve([symmetric], list(conditions_of(flows).values())[::3])
    assert all(max(p.transition_upper, p.transition_lower) < 0.08 for p in warm + cold)
    assert [p.cd for p in cold] == pytest.approx([p.cd for p in warm[::3]], rel=0.005)
    assert [p.cd for p in warm] == pytest.approx([p.cd for p in warm[::-1]], rel=0.005)


def test_a_lift_curve_goes_on_over_a_dip(xfoil):
    flows = OperatingPoints(1e6, alpha=np.arange(-3.0, 25), flap=10.0, hinge=0.83)
    (cl,) = xfoil.sweep([read_airfoil("hq17").solver_outline()], flows, until_stall=True).results.cl
    first_peak = np.nanmax(cl[flows.alpha < 6])
    assert np.nanmin(cl[(flows.alpha > 4) & (flows.alpha < 10)]) < first_peak < np.nanmax(cl) - 0.05
    assert np.isnan(cl[-1])


def test_a_low_lift_is_tried_on_after_its_first_attempts_end_in_separated_flow(xfoil):
    outline, flow = read_airfoil("ah63k127").solver_outline(), Condition(reynolds=1.339e6, cl=0.131)
    ((point,),) = xfoil.solve([outline], [flow])
    assert point.cd == pytest.approx(0.009, rel=0.03)
