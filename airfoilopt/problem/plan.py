"""The order in which a study's sweeps are solved.

The conditions come first, and the turbulators are placed. The lift curves follow. They decide the
angle at which rain is tried, the lifts at which the aircraft can fly, and the flap's schedule.
"""

from collections.abc import Collection

import numpy as np

from airfoilopt.arrays import Floats
from airfoilopt.flight import flaps, handling
from airfoilopt.flight.curves import neighbours
from airfoilopt.flight.planform import Place
from airfoilopt.problem import settings
from airfoilopt.problem.sweeps import By, Sweeper, in_each_air
from airfoilopt.quantities.polars import (
    FLIGHT,
    HALF_STEPS,
    LIFT_CURVE,
    LOADING_CURVE,
    NETWORK_CURVE,
    RAIN,
    TRIPS,
    Polars,
    condition_sweep,
)
from airfoilopt.quantities.quantity import Needs
from airfoilopt.study.aircraft import Aircraft
from solvers.batch import Results

# Where the solver refuses the end of a polar, it is tried with these shares of the flap's angle.
_RETREATS = (0.6, 0.0)
_HUMP = 1.2  # times the drag at both a faster and a slower speed


def solve_sweeps(sweeper: Sweeper, needs: Collection[Needs], aircraft: Aircraft | None) -> Polars:
    """Return every polar that the needs call for.

    aircraft: as the study has it, whatever the scenario.
    """
    designs, study = sweeper.designs, sweeper.study
    # Without an aircraft, each section stands alone.
    alone = (designs.by_section[name] for name in designs.geometry.sections)
    wings = [sweeper.wing] if study.aircraft else [each.wing for each in alone]
    for section in designs.geometry.sections if study.conditions else ():
        _solve_conditions(sweeper, section)
    if aircraft and study.aircraft and (designs.geometry.trips != 1).any():
        trips = sweeper.setting("trips", lambda each: settings.trips(each, aircraft))
        for zone in sweeper.wing.zones:
            upper, lower = trips[:, zone.zone].T[..., None]
            own = Results.missing(len(trips), 1)._replace(
                transition_upper=upper, transition_lower=lower
            )
            sweeper.found[sweeper.key(zone.name, TRIPS)] = own
    for wing in wings:
        for zone in wing.zones if Needs.HANDLING in needs else ():
            _solve_handling(sweeper, zone)
        for probe in wing.probes if Needs.STALL in needs else ():
            sweeper.keep(probe, NETWORK_CURVE, curve := sweeper.lift_curve(probe), By.NETWORK)
            # Then each zone has the same lifts in every air, and a check solves none of them twice.
            if study.wing and aircraft and aircraft.ncrit != curve.ncrit:
                sweeper.keep(probe, LOADING_CURVE, curve._replace(ncrit=aircraft.ncrit), By.NETWORK)
    if aircraft and Needs.FLIGHT in needs:
        _solve_flight(sweeper, aircraft)
    return Polars.of(sweeper.found)


def _solve_conditions(sweeper: Sweeper, section: str) -> None:
    asked = {}
    for each in sweeper.study.conditions:
        least, most = sweeper.moment_limits(each)
        own = each.points(sweeper.study.flap)._replace(cm_min=least, cm_max=most)
        for air, points in in_each_air(own, each.ncrit_spread):
            asked[sweeper.key(section, condition_sweep(each.name), air=air)] = points
    for key, found in zip(asked, sweeper.ask({section: 1.0}, asked, By.SOLVER), strict=True):
        # The lift that was asked for stands in place of the one that the solver converged on.
        cl = asked[key].cl
        sweeper.found[key] = found._replace(cl=np.where(np.isnan(cl + found.cl), found.cl, cl))


def _solve_handling(sweeper: Sweeper, zone: Place) -> None:
    curve = sweeper.keep(zone, LIFT_CURVE, sweeper.lift_curve(zone), until_stall=True)
    flow, trips = sweeper.flow(zone), np.array([1.0, handling.RAIN_TRANSITION])
    rain = flow._replace(
        alpha=handling.rain_angle(handling.while_attached(curve.cl, curve.cd))[:, None],
        transition_upper=np.minimum(flow.transition_upper, trips),
        transition_lower=np.minimum(flow.transition_lower, trips),
    )
    sweeper.keep(zone, RAIN, rain)


def _solve_flight(sweeper: Sweeper, aircraft: Aircraft) -> None:
    wing, flap = sweeper.wing, sweeper.study.flap
    if not aircraft.tail:
        _fly(sweeper, *settings.trimmed(sweeper))
        return
    if flap and wing.expects_stall:
        slowest = flaps.table_angles(*flap.angles)[settings.stalls(sweeper).argmax(axis=1)]
        sweeper.keep_slow_curves(slowest[:, None])
    lifts = wing.lifts
    if not flap or flap.schedule != "smooth":
        _fly(sweeper, lifts, None)
    elif flap.angles[0] == flap.angles[1]:  # the window draws speed polars at fixed angles
        _fly(sweeper, lifts, np.array(flap.angles[0]))
    else:
        angles = sweeper.setting("schedule", lambda each: settings.schedule(each, aircraft))
        _fly(sweeper, lifts, angles)
        _mend_the_schedule(sweeper, lifts, angles)
    if not sweeper.designs.guiding:  # they come and go with the shape, so the figures would jump
        lifts, angles = wing.half_steps
        flown = np.where(lifts < wing.max_usable_cl[:, None], lifts, np.nan)
        _fly(sweeper, flown, angles, HALF_STEPS)


def _mend_the_schedule(sweeper: Sweeper, lifts: Floats, angles: Floats) -> None:
    """Fly other angles at the lifts where the solver does not bear out the network's choice."""
    assert sweeper.study.flap
    for share in _RETREATS:
        lost = np.isfinite(lifts) & np.isnan(sweeper.wing.in_flight("cd")) & (angles != 0)
        if lost.any():
            less = flaps.SCHEDULE_STEP * np.round(share * angles / flaps.SCHEDULE_STEP)
            less = less.clip(*sweeper.study.flap.angles) + 0.0
            _fly(sweeper, np.where(lost, lifts, np.nan), less)
    # Its drag bucket may end sooner, which leaves a hump. More flap moves the bucket there.
    drag = sweeper.wing.in_flight("cd")
    faster, slower = np.fmin.accumulate(drag, 1), np.fmin.accumulate(drag[:, ::-1], 1)[:, ::-1]
    if (hump := drag > _HUMP * np.maximum(faster, slower)).any():
        _, after = neighbours(np.where(hump, np.nan, angles))
        _fly(sweeper, np.where(hump, lifts, np.nan), after)


def _fly(sweeper: Sweeper, lifts: Floats, angles: Floats | None, sweep: str = FLIGHT) -> None:
    """Solve each zone at those lifts of the wing. What was found at others is kept."""
    study = sweeper.study
    assert study.aircraft
    flights = {mass: sweeper.in_flight(lifts, angles, mass) for mass in (None, *study.masses)}
    for zone in sweeper.wing.zones:
        asked = {
            sweeper.key(zone.name, sweep, mass, air): points
            for mass, zones in flights.items()
            for air, points in in_each_air(zones[zone.zone], study.aircraft.ncrit_spread)
        }
        for key, found in zip(asked, sweeper.ask(zone.shares, asked, By.SOLVER), strict=True):
            before = sweeper.found.get(key, found)
            sweeper.found[key] = Results._make(np.where(np.isnan(lifts), before, found))
