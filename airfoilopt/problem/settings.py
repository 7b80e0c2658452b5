"""What the builder and the pilot choose for a design: its turbulators and its flap's angles.

NeuralFoil makes each choice, and the study's solver then flies it.
"""

import numpy as np
from scipy.interpolate import CubicSpline

from airfoilopt.arrays import Floats
from airfoilopt.flight import flaps, handling
from airfoilopt.flight.curves import interpolated
from airfoilopt.flight.glider import LIFT_STEP
from airfoilopt.flight.planform import Place
from airfoilopt.flight.speed_polar import lifts_to_solve
from airfoilopt.flight.tunnel import trip_drag
from airfoilopt.problem.sweeps import By, Sweeper, in_each_air
from airfoilopt.quantities.polars import NETWORK_CURVE
from airfoilopt.study.aircraft import Aircraft
from solvers.batch import OperatingPoints, Results

# The places that "best" tries on the upper and the lower surface, and the lifts that judge them.
_TRIP_PLACES = np.r_[1, np.arange(2, 8) / 10], np.r_[1, np.arange(12, 19) / 20]
_TRIP_LIFTS = np.array([0.3, 0.55, 0.8, 1.05])
_WORTH_A_TAPE = 0.002  # the share of the aircraft's drag that it must save
_UNREACHED = 10.0  # in ln CD, for a lift that an angle does not reach
_PENALTY = 100.0  # in ln CD, for a unit of Cm beyond a limit or of CL beyond the usable


def trips(sweeper: Sweeper, aircraft: Aircraft) -> Floats:
    """Return the (N, Z, 2) trips of the zones, with a place for each that is "best".

    aircraft: as the study has it, since no tape is moved for another day's air.
    """
    planform, given = sweeper.wing.planform, sweeper.designs.geometry.trips[:, None]
    shares = (planform.mix @ planform.twists)[..., None]
    # A tape runs straight between two stations that place it. Else the nearer station decides.
    nearer = np.take_along_axis(given, shares.argmax(axis=2, keepdims=True), axis=2)[:, :, 0]
    placed = ((given < 1) | (shares == 0)).all(axis=2)
    found = np.where(placed, (shares * np.nan_to_num(given)).sum(axis=2).round(4), nearer)
    for zone in sweeper.wing.zones:
        for surface in (1, 0):
            if np.isnan(own := found[:, zone.zone]).T[surface].any():
                own[:, surface] = _best_trip(sweeper, zone, own, surface, aircraft)
    return found


def _best_trip(sweeper: Sweeper, zone: Place, own: Floats, surface: int, air: Aircraft) -> Floats:
    places, other = _TRIP_PLACES[surface], np.nan_to_num(own[:, [1 - surface]], nan=1)

    def flows(trips: Floats, angles: Floats | None) -> OperatingPoints:
        tried, cl = trips.repeat(len(_TRIP_LIFTS)), np.tile(_TRIP_LIFTS, len(trips))
        upper, lower = (other, tried) if surface else (tried, other)
        return sweeper.flapped(zone, sweeper.flow(zone, cl), angles)._replace(
            cl=cl, ncrit=air.ncrit, transition_upper=upper, transition_lower=lower
        )

    angles = np.zeros(1)
    if sweeper.study.flap and zone.flapped and air.tail:
        # The flap's best angles are found with no tape, and with one in the middle for all.
        both = flows(np.array([1, np.median(places)]), None)
        (found,) = sweeper.try_out(zone, [both], By.NETWORK_WITHOUT_SLOPES)
        bare, taped = np.hsplit(np.nan_to_num(found.flap), 2)
        angles = np.hstack([bare, np.tile(taped, len(places) - 1)])
    points = flows(places, angles)
    airs = dict(in_each_air(points, air.ncrit_spread)).values()
    drags = [each.cd for each in sweeper.try_out(zone, airs, By.NETWORK_WITHOUT_SLOPES)]
    drag = np.mean(drags, axis=0) + trip_drag(points.reynolds, places.repeat(len(_TRIP_LIFTS)))
    glider, drag = sweeper.wing.glider, drag.reshape(len(own), len(places), -1)
    cost = np.nan_to_num(-np.log(glider.glide_ratio(_TRIP_LIFTS, drag)), nan=_UNREACHED)
    # Only the lifts that the bare section reaches count.
    mean = np.where(np.isfinite(drag[:, :1]), cost, 0).mean(axis=2)
    return places[(mean + _WORTH_A_TAPE * (places < 1)).argmin(axis=1)]


def stalls(sweeper: Sweeper) -> Floats:
    """Return the wing's expected stall at each of the `flaps.table_angles`, (N, A)."""
    return sweeper.setting("stalls", _stalls_by_angle)


def _stalls_by_angle(sweeper: Sweeper) -> Floats:
    assert sweeper.study.flap
    wing, table = sweeper.wing, flaps.table_angles(*sweeper.study.flap.angles)
    # A raised flap never gives the most lift, so its least angle stands for the rest.
    angles = np.unique(np.r_[table[0], table[table >= 0], table[-1]])
    curves = np.repeat(np.array(wing.curves(NETWORK_CURVE))[None], len(angles), axis=0)
    for row, probe in enumerate(wing.probes):
        if probe.flapped and angles.any():
            asked = (sweeper.lift_curve(probe, x) for x in angles[angles != 0])
            curves[angles != 0, row] = sweeper.try_out(probe, asked, By.NETWORK_WITHOUT_SLOPES)
    peaks = (wing.expected_peaks([Results._make(x) for x in each]) for each in curves)
    lifts = [wing.stall_with(*pair) for pair in zip(peaks, angles, strict=True)]
    return interpolated(angles, np.nan_to_num(np.transpose(lifts)), table)


def schedule(sweeper: Sweeper, aircraft: Aircraft) -> Floats:
    """Return the (N, K) angles of least drag, trim included, that never fall as the glider slows.

    aircraft: as the study has it, since a pilot flies one schedule in any day's air.
    """
    flap, wing = sweeper.study.flap, sweeper.wing
    assert flap
    glider, table = wing.glider, flaps.table_angles(*flap.angles)
    fine, sampled = flaps.multiples(*flap.angles, flaps.SCHEDULE_STEP), glider.lifts[::2]
    lifts = wing.lifts
    cl, angles, cd, cm = sweeper.table(lifts[:, ::2], table, aircraft, By.NETWORK_WITHOUT_SLOPES)
    shape = len(lifts), len(sampled), len(table)
    drag = np.log(wing.drag(cl, cd, cm, angles) + glider.drag_area / glider.area).reshape(shape)
    unreached = np.isnan(drag) & np.isfinite(cl).reshape(shape)
    # The slowest lift that is flown may lie beyond the slowest of the table.
    drag[:, 1:] = np.where(np.isnan(lifts[:, 2::2, None]), drag[:, :-1], drag[:, 1:])
    worst = np.nan_to_num(np.fmax.reduce(drag, axis=2, keepdims=True))
    faults = _UNREACHED * unreached + _PENALTY * _moment_excess(sweeper, cm.reshape(shape))

    # Drag is smooth in the angle, and has its least between two of the table's.
    cost = np.where(np.isnan(drag), worst, drag) @ CubicSpline(table, np.eye(len(table)))(fine).T
    cost += faults @ _linear(table, fine).T
    cost = _linear(sampled, glider.lifts) @ cost
    if wing.expects_stall:  # each angle must keep under its own
        usable = handling.USABLE_SHARE * interpolated(table, stalls(sweeper), fine)
        flown = np.minimum(glider.lifts, usable.max(axis=1, keepdims=True))
        cost += _PENALTY * (flown[..., None] - usable[:, None]).clip(min=0)
    # Each per cent of speed counts alike, which matters where there are only a few modes.
    weights = np.gradient(np.log(glider.lifts)) * np.isfinite(lifts)
    return fine[flaps.cheapest_schedule(cost * weights[..., None], flap.modes)]


def _moment_excess(sweeper: Sweeper, cm: Floats) -> Floats:
    """Return how far a table's moments break the limits of the conditions near their lifts."""
    sampled, excess = sweeper.wing.glider.lifts[::2], np.zeros_like(cm)
    for each in sweeper.study.conditions:
        (least, most), ends = sweeper.moment_limits(each), each.samples[[0, -1]]
        near = (sampled > ends[0] - 1.5 * LIFT_STEP) & (sampled < ends[1] + 1.5 * LIFT_STEP)
        beyond = np.fmax(excess, np.maximum(least - cm, cm - most))
        excess = np.where(near[:, None] & (each.cl is not None), beyond, excess)
    return excess


def _linear(known: Floats, wanted: Floats) -> Floats:
    """Return the matrix that interpolates linearly from the known places to the wanted."""
    return np.transpose([np.interp(wanted, known, each) for each in np.eye(len(known))])


def trimmed(sweeper: Sweeper) -> tuple[Floats, Floats]:
    """Return the lifts that a flying wing can be balanced at, and the flap's angle for each."""
    assert sweeper.study.flap and sweeper.study.aircraft
    wing, glider, (least, most) = sweeper.wing, sweeper.wing.glider, sweeper.study.flap.angles
    plain = handling.USABLE_SHARE * wing.stall(wing.stall_curve)
    table, sampled = flaps.table_angles(least, max(most, least + 1)), glider.lifts[::2]
    lifts = lifts_to_solve(glider, plain)[:, ::2]
    cl, tried, _, cm = sweeper.table(lifts, table, sweeper.study.aircraft, By.NETWORK)
    pitch = wing.pitch(cl, cm, tried).reshape(len(cl), len(sampled), -1)
    found = flaps.trim_angles(table, pitch)
    angles, slopes = (interpolated(sampled, each, glider.lifts) for each in found)
    angles = np.nan_to_num(angles).clip(least, most)
    sweeper.keep_slow_curves(interpolated(glider.lifts, angles, plain[:, None]))
    lifts = wing.lifts
    # One step of Newton's method takes NeuralFoil's angles to the solver's own balance.
    moments = [
        sweeper.try_out(zone, [points], By.SOLVER)[0].cm
        for zone, points in zip(wing.zones, sweeper.in_flight(lifts, angles), strict=True)
    ]
    angles = angles - wing.pitch(lifts, wing.mean(moments, moment=True), angles) / slopes
    reach = flaps.SCHEDULE_STEP / 2
    balanced = (angles > least - reach) & (angles < most + reach)
    return np.where(balanced, lifts, np.nan), np.nan_to_num(angles).clip(least, most)
