import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from airfoilopt.optimizers.indicators import coverage, hypervolume, igd, nondominated, spacing

STEPS = np.array([[1.0, 4.0], [2.0, 2.0], [5.0, 1.0], [np.nan, np.nan]])
lattice_points = st.integers(1, 3).flatmap(
    lambda k: st.lists(st.tuples(*[st.integers(0, 5)] * k), min_size=1, max_size=12)
)


@given(lattice_points)
def test_the_hypervolume_counts_the_dominated_cells(points):
    points = np.array(points, dtype=float)
    corner = [4] * points.shape[1]
    cells = sum((points <= cell).all(axis=1).any() for cell in np.ndindex(*corner))
    assert hypervolume(points, corner) == cells


@given(lattice_points)
def test_the_front_holds_each_undominated_point_once(points):
    def beats(a, b):
        return a != b and all(x <= y for x, y in zip(a, b, strict=True))

    expected = {point for point in points if not any(beats(other, point) for other in points)}
    rows = np.flatnonzero(nondominated(np.array(points, dtype=float)))
    assert sorted(points[row] for row in rows) == sorted(expected)


def test_igd_is_the_mean_distance_from_the_true_front():
    assert igd(STEPS, np.array([[1.0, 3.0], [8.0, 5.0]])) == pytest.approx((1 + 5) / 2)


def test_spacing_is_the_deviation_of_the_gaps():
    assert spacing(STEPS) == pytest.approx(np.sqrt(1 / 3))  # of the gaps 3, 3 and 4


def test_coverage_counts_equal_points_and_depends_on_the_order():
    others = np.array([[1.0, 4.0], [3.0, 3.0], [0.0, 9.0], [6.0, 0.0]])
    assert coverage(STEPS, others) == 1 / 2
    assert coverage(others, STEPS) == 1 / 3


def test_failed_designs_alone_score_nothing():
    failed = STEPS[-1:]
    assert not nondominated(failed).any()
    assert hypervolume(failed, (9, 9)) == coverage(failed, STEPS) == 0
    assert igd(failed, STEPS[:3]) == np.inf
    assert np.isnan(spacing(failed))
