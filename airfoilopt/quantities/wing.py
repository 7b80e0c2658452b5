"""What the sections of N wings do together: their loading, their stall and their flight."""

import math
from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from airfoilopt.arrays import Floats, Mask
from airfoilopt.flight import handling
from airfoilopt.flight.curves import greatest, neighbours, worst_share
from airfoilopt.flight.division import OUTER_QUARTER
from airfoilopt.flight.glider import Glider
from airfoilopt.flight.planform import Loading, Place, Planform
from airfoilopt.flight.speed_polar import (
    SpeedPolar,
    at_whole_steps,
    lifts_to_solve,
    lifts_within_leaps,
)
from airfoilopt.flight.tunnel import expected_cl_max, trip_drag
from airfoilopt.geometry import measure
from airfoilopt.geometry.designs import Geometry
from airfoilopt.geometry.wing import mean_aerodynamic_chord
from airfoilopt.quantities.polars import (
    FLIGHT,
    HALF_STEPS,
    LIFT_CURVE,
    LOADING_CURVE,
    NETWORK_CURVE,
    SLOW_NETWORK_CURVE,
    TRIPS,
    PolarView,
)
from solvers.batch import Results

# A wing stalls at the mean of the lifts at which this share of its area does, the weakest first.
# So a sliver does not decide, and the figure has no jumps for a search to trip over.
STALLING_SHARE = 0.03
_LEAST_LIFT_RATIO = 0.05  # a winglet's lift may hardly follow the wing's


@dataclass(eq=False)
class WingPerformance:
    """One section is a wing of one strip. Lifts are the wing's unless they are called local.

    aircraft: None if the study has none. The rest are as in `Performance`.
    """

    geometry: Geometry
    planform: Planform
    polars: PolarView
    aircraft: Glider | None
    expects_stall: bool
    reynolds: float
    _speed_polars: dict[float | None, SpeedPolar] = field(default_factory=dict)
    _peaks: dict[str, Floats] = field(default_factory=dict)

    def in_view(self, polars: PolarView) -> "WingPerformance":
        """Return the same wings in another air, which changes neither their loading nor stall."""
        other = copy(self)
        other.polars, other._speed_polars = polars, {}
        return other

    @property
    def glider(self) -> Glider:
        assert self.aircraft is not None
        return self.aircraft

    @cached_property
    def zones(self) -> list[Place]:
        return self.planform.zones

    @cached_property
    def probes(self) -> list[Place]:
        return self.planform.probes

    @cached_property
    def loading(self) -> Loading:
        if not self.geometry.layout:
            return self.planform.loading(*np.zeros((2, len(self.geometry), 1)))
        angles = [handling.zero_lift_angle(each.cl) for each in self.curves(LOADING_CURVE)]
        return self.planform.loading(np.column_stack(angles), self.geometry.stations["twist"])

    @cached_property
    def trips(self) -> Floats:
        """Where each zone's upper and lower surface is tripped, (N, Z, 2); 1 if it is not."""
        if not self.polars.has(self.zones[0].name, TRIPS):
            return np.ones((len(self.geometry), len(self.zones), 2))
        found = (self.polars.polar(each.name, TRIPS) for each in self.zones)
        return np.stack([np.hstack([x.transition_upper, x.transition_lower]) for x in found], 1)

    @property
    def size(self) -> Floats:
        """Each wing's own area over the aircraft's, (N,). A CL over this is on its own area."""
        if not self.geometry.layout:
            return np.ones(len(self.geometry))
        return (self.geometry.areas / self.glider.area).round(14)

    def on_own_size(self, cm: Floats) -> Floats:
        """Refer (N,) moments to each wing's own area and mean aerodynamic chord."""
        if not self.geometry.layout:
            return cm
        stations = self.geometry.stations
        chords = mean_aerodynamic_chord(stations["y"], stations["chord"])
        return cm / self.size * self.glider.mean_chord / chords

    def curves(self, sweep: str) -> list[Results]:
        """Return the network's sweep at each probe, or the solver's in each zone."""
        if sweep not in (NETWORK_CURVE, SLOW_NETWORK_CURVE, LOADING_CURVE):
            return [self.polars.polar(each.name, sweep) for each in self.zones]
        return [
            self.polars.polar(name, sweep if self.polars.has(name, sweep) else NETWORK_CURVE)
            for name, *_ in self.probes
        ]

    def zone_lifts(self, cl: Floats, flap: Floats | float) -> Floats:
        """Return the (Z, N, K) local lifts at (N, K) lifts of the wing and angles of the flap."""
        return np.moveaxis(self.loading.local_lifts(cl, flap, self.planform.mix), 2, 0)

    def mean(self, of_zones: Sequence[Floats], *, moment: bool = False) -> Floats:
        """Average the zones' coefficients by area, and a moment by area and chord."""
        lattice = self.planform.lattice
        arms = lattice.chords * np.cos(lattice.slopes) / self._mean_chord if moment else 1.0
        shares = self.planform.division.zones @ (lattice.areas * arms).T
        return np.sum([(x * each.T).T for x, each in zip(shares, of_zones, strict=True)], axis=0)

    # The stall

    @property
    def stall_curve(self) -> str:
        """The name of the lift curve by which the aircraft stalls."""
        return SLOW_NETWORK_CURVE if self.expects_stall else LIFT_CURVE

    def has_clear_stall(self, sweep: str) -> Mask:
        return np.any([handling.has_clear_stall(x.cl, x.cd) for x in self.curves(sweep)], axis=0)

    def flap_in(self, sweep: str) -> Floats:
        """Return the flap's (N, 1) angle in that lift curve, in degrees."""
        pairs = zip(self.probes, self.curves(sweep), strict=False)
        flapped = next((curve for probe, curve in pairs if probe.flapped), None)
        if sweep != SLOW_NETWORK_CURVE or not flapped:
            return np.zeros((len(self.geometry), 1))
        return np.nan_to_num(greatest(flapped.flap))[:, None]

    def peaks(self, sweep: str) -> Floats:
        """Return each strip's greatest lift, (N, M): as computed, or as expected in a tunnel."""
        if sweep not in self._peaks:
            by_curves = self._computed_peaks if sweep == LIFT_CURVE else self.expected_peaks
            self._peaks[sweep] = by_curves(self.curves(sweep))
        return self._peaks[sweep]

    def _computed_peaks(self, curves: Sequence[Results]) -> Floats:
        solved = _peaks(curves)
        if not self.geometry.layout:
            return solved
        # The network gives the course along the span, and the solver its level in each zone.
        course = self._on_strips(_peaks(self.curves(NETWORK_CURVE)))
        errors = np.fmin(*neighbours(solved - (self.planform.mix * course[:, None]).sum(axis=2)))
        return course + errors[:, self.planform.division.zones.argmax(axis=0)]

    def expected_peaks(self, curves: Sequence[Results]) -> Floats:
        """Return each strip's expected greatest lift, from the network's curve at each probe."""
        reynolds = self.reynolds * np.hstack([self.reynolds_ratio(each) for each in self.probes])
        flap = np.nan_to_num(np.column_stack([greatest(each.flap) for each in curves]))
        thickness, camber = self._sizes
        return self._on_strips(expected_cl_max(_peaks(curves), reynolds, thickness, camber, flap))

    def strip_stalls(self, peaks: Floats, flap: Floats | float) -> Floats:
        """Return the wing's lift at which each strip reaches that peak, (N, M)."""
        ratios, basic, per_degree = self.loading.lifts.swapaxes(0, 1)
        return (peaks - basic - flap * per_degree) / ratios.clip(min=_LEAST_LIFT_RATIO)

    def stall_with(self, peaks: Floats, flap: Floats | float) -> Floats:
        return self._weakest(self.strip_stalls(peaks, flap))

    def stall(self, sweep: str) -> Floats:
        """Return the wing's greatest lift by that lift curve, (N,)."""
        return self.stall_with(self.peaks(sweep), self.flap_in(sweep))

    @cached_property
    def max_usable_cl(self) -> Floats:
        """The greatest lift that is flown, (N,)."""
        return handling.USABLE_SHARE * self.stall(self.stall_curve)

    @property
    def tip_margin(self) -> Floats:
        """The local lift that the outer quarter has in hand when the inner wing stalls."""
        peaks, flap = self.peaks(self.stall_curve), self.flap_in(self.stall_curve)
        outer = self.planform.division.outwards > OUTER_QUARTER
        inner_stall = self._weakest(self.strip_stalls(peaks, flap), ~outer)
        in_hand = peaks - self.loading.local_lifts(inner_stall[:, None], flap)[:, 0]
        # The inner wing's weakest part has none in hand then, on average.
        return self._weakest(in_hand, outer)

    # The flight

    @cached_property
    def lifts(self) -> Floats:
        """The (N, K) lifts at which it is solved."""
        return lifts_to_solve(self.glider, self.max_usable_cl)

    def in_flight(self, name: str, mass: float | None = None, sweep: str = FLIGHT) -> Floats:
        """Return the sections' (N, K) "cd" or "cm". A gap takes its worse neighbour's."""
        worse, of_zones = np.maximum if name == "cd" else np.minimum, []
        cl = self.lifts if sweep == FLIGHT else self.half_steps[0]
        for zone in self.zones:
            airs = self.polars.in_each_air(zone.name, sweep, self._if_other(mass))
            own = np.mean([worse(*neighbours(getattr(each, name))) for each in airs], axis=0)
            of_zones.append(own + self._tape_drag(zone, cl, mass) if name == "cd" else own)
        return self.mean(of_zones, moment=name == "cm")

    @property
    def has_half_steps(self) -> bool:
        """Whether they were solved. A flying wing's are not, as each would need its own trim."""
        return self.polars.has(self.zones[0].name, HALF_STEPS)

    @cached_property
    def half_steps(self) -> tuple[Floats, Floats]:
        """The (N, B) lifts where the drag leaps, and the flap's angle at the next lift up."""
        both = self.in_view(self.polars._replace(air=""))
        cl = lifts_within_leaps(self.glider, both.in_flight("cd"))
        after = np.searchsorted(self.glider.lifts, np.nan_to_num(cl))
        return cl, np.take_along_axis(both.flap_angles(), after, axis=1)

    def flown(self, name: str, mass: float | None = None, *, flapped: bool = False) -> Floats:
        """Return (zones, airs, N, K) of one field with its gaps, of all zones or the flap's."""
        zones = (each.name for each in self.zones if each.flapped or not flapped)
        polars = (self.polars.in_each_air(each, FLIGHT, self._if_other(mass)) for each in zones)
        return np.array([[getattr(each, name) for each in airs] for airs in polars])

    def flap_angles(self, mass: float | None = None) -> Floats:
        """Return the (N, K) angles that are flown, in degrees."""
        angles = np.fmax.reduce(self.flown("flap", mass, flapped=True), axis=(0, 1))
        return np.nan_to_num(np.fmax(*neighbours(angles)))

    def pitch(self, cl: Floats, cm: Floats, flap: Floats | float) -> Floats:
        """Return the wing's Cm about the centre of gravity, given that of its sections."""
        lever = (self.glider.balance - 0.25) * self._own_mean_chord[:, None]
        return cm + (self.loading.pitch(cl, flap) + lever * cl) / self._mean_chord

    @property
    def static_margin(self) -> Floats:
        """How far the wing's neutral point lies behind the balance, over its mean chord."""
        return 0.25 - self.loading.moment[:, 0] / self._own_mean_chord - self.glider.balance

    def drag(self, cl: Floats, cd: Floats, cm: Floats, flap: Floats | float) -> Floats:
        """Return the sections' drag with the induced drag and that of the trim."""
        trim = self.glider.trim_drag(self.pitch(cl, cm, flap)) if self.glider.tail else 0
        return cd + self.loading.induced_drag(cl, flap) + trim

    def span_efficiency(self, cl: Floats, flap: Floats | float) -> Floats:
        """Return an elliptic wing's induced drag over this one's, on the span seen from above."""
        glider = self.glider
        elliptic = cl**2 * glider.area / (math.pi * glider.span**2)
        return elliptic / self.loading.induced_drag(cl, flap)

    def speed_polar(self, mass: float | None = None) -> SpeedPolar:
        """Return the flight at the aircraft's own mass, or at that of an objective, in kg."""
        if (mass := self._if_other(mass)) not in self._speed_polars:
            glider = replace(self.glider, mass=mass) if mass else self.glider

            def drag(cl: Floats, flap: Floats, sweep: str) -> Floats:
                cd, cm = (self.in_flight(name, mass, sweep) for name in ("cd", "cm"))
                # The polar adds the plain induced drag itself, after it has interpolated the rest.
                return self.drag(cl, cd, cm, flap) - glider.induced_drag(cl)

            between = None
            if self.has_half_steps:
                between = self.half_steps[0], drag(*self.half_steps, HALF_STEPS)
            solved = drag(self.lifts, self.flap_angles(mass), FLIGHT)
            at_steps = at_whole_steps(glider, self.lifts, solved)
            self._speed_polars[mass] = SpeedPolar(glider, at_steps, self.max_usable_cl, between)
        return self._speed_polars[mass]

    def reynolds_ratio(self, place: Place) -> Floats:
        """Return a lift curve's (N, 1) Re over `reynolds`. A larger wing reaches CL 1 slower."""
        return place.chord / np.sqrt(self.size)[:, None] if self.geometry.layout else place.chord

    def reynolds_in_flight(self, place: Place, cl: Floats, mass: float | None = None) -> Floats:
        return (
            self.reynolds
            * place.chord
            * np.sqrt((mass or self.glider.mass) / self.glider.mass / cl)
        )

    def _tape_drag(self, zone: Place, cl: Floats, mass: float | None) -> Floats:
        reynolds = self.reynolds_in_flight(zone, cl, mass)
        return trip_drag(reynolds, self.trips[:, zone.zone].T[..., None]).sum(axis=0)

    def _weakest(self, of_strips: Floats, among: Mask | bool = True) -> Floats:
        areas = self.planform.lattice.areas
        return worst_share(of_strips, areas * among, STALLING_SHARE * areas.sum(axis=1))

    def _on_strips(self, of_probes: Floats) -> Floats:
        known = np.fmin(*neighbours(of_probes))
        return (self.planform.division.spread * known[:, None]).sum(axis=2)

    @cached_property
    def _sizes(self) -> list[Floats]:
        """The (N, P) thickness and camber at the probes."""
        sections = [self.geometry.surfaces(each.shares) for each in self.probes]
        return [np.column_stack([*map(x, sections)]) for x in (measure.thickness, measure.camber)]

    @property
    def _mean_chord(self) -> float:
        """The aircraft's mean aerodynamic chord, over its S/b."""
        return self.glider.mean_chord * self.glider.span / self.glider.area

    @property
    def _own_mean_chord(self) -> Floats:
        weights = self.planform.lattice.areas * np.cos(self.planform.lattice.slopes)
        return (weights * self.planform.lattice.chords).sum(axis=1) / weights.sum(axis=1)

    def _if_other(self, mass: float | None) -> float | None:
        """Return None for the aircraft's own mass, whose polars are kept without one."""
        return None if mass == self.glider.mass else mass


def _peaks(curves: Sequence[Results]) -> Floats:
    cl, cd = (np.vstack([getattr(each, name) for each in curves]) for name in ("cl", "cd"))
    return handling.cl_max(handling.while_attached(cl, cd)).reshape(len(curves), -1).T
