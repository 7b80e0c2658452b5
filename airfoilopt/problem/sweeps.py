"""A sweep is asked of the solver or of NeuralFoil, for one section or place of N designs."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from airfoilopt.arrays import Floats
from airfoilopt.flight import handling
from airfoilopt.flight.planform import Place
from airfoilopt.geometry.wing import Shares, blend
from airfoilopt.quantities.performance import Performance
from airfoilopt.quantities.polars import (
    AIRS,
    SLOW_NETWORK_CURVE,
    TRIPS,
    Key,
    Polars,
    scenario_name,
)
from airfoilopt.study.aircraft import Aircraft
from airfoilopt.study.conditions import BEST, FlightCondition
from airfoilopt.study.model import Study
from solvers.batch import OperatingPoints, Results
from solvers.interface import CONDITION_RANGES
from solvers.neuralfoil.solver import NeuralFoil

_FLAP_NOTCH = 2.5  # degrees, between the angles of a schedule of least drag
_LEAST_REYNOLDS = CONDITION_RANGES["reynolds"][0]


class By(Enum):
    """Who answers a sweep."""

    SOLVER = auto()
    NETWORK = auto()
    # For a choice, such as a flap's angle, that stays the same while the shape changes a little.
    NETWORK_WITHOUT_SLOPES = auto()


class Sweeps(NamedTuple):
    """Sweeps of one section that are solved in one call, side by side, with their widths."""

    outlines: Floats
    points: OperatingPoints
    widths: dict[Key, int]
    by: By
    until_stall: bool


# A solver's or a guide's way to results.
Source = Callable[[Sweeps], Results]
# What is chosen for a design, such as its turbulators, by name.
Settings = dict[str, Floats]


class Sweeper:
    """Asks a source for the sweeps of N designs, and keeps what it has `found`.

    outlines: the (N, P, 2) points of each section.
    settings: one for each group of so many designs in a row. What they lack is chosen and added.
    """

    def __init__(
        self,
        study: Study,
        designs: Performance,
        outlines: Mapping[str, Floats],
        source: Source,
        settings: Sequence[Settings],
    ) -> None:
        self.study, self.found = study, dict(designs.polars)
        self.designs = replace(designs, polars=self.found)
        self.wing, self._outlines, self._source = self.designs.wing, outlines, source
        self._flow, self._settings = handling_flow(study), settings

    def setting(self, name: str, choose: Callable[["Sweeper"], Floats]) -> Floats:
        """Return a setting of each design. One that is not known is chosen by its group's first."""
        group = len(self.designs.geometry) // len(self._settings)
        if new := [n for n, each in enumerate(self._settings) if name not in each]:
            rows, settings = [n * group for n in new], [self._settings[n] for n in new]
            for own, chosen in zip(settings, choose(self._only(rows, settings)), strict=True):
                own[name] = chosen
        return np.repeat([each[name] for each in self._settings], group, axis=0)

    def _only(self, rows: list[int], settings: Sequence[Settings]) -> "Sweeper":
        if len(rows) == len(self.designs.geometry):
            return self
        found = {key: each.map(lambda x: x[rows]) for key, each in self.found.items()}
        outlines = {name: each[rows] for name, each in self._outlines.items()}
        designs = replace(self.designs, geometry=self.designs.geometry.rows(rows), polars=found)
        return Sweeper(self.study, designs, outlines, self._source, settings)

    def key(self, name: str, sweep: str, mass: float | None = None, air: str = "") -> Key:
        return Key(name, scenario_name(self.designs.scenario, mass, air), sweep)

    def ask(
        self,
        shares: Shares,
        asked: Mapping[Key, OperatingPoints],
        by: By,
        until_stall: bool = False,
    ) -> list[Results]:
        """Solve the blend of the sections in those shares, in one call."""
        outlines = blend(self._outlines, shares)
        points = OperatingPoints.joined(asked.values(), len(outlines))
        widths = {key: each.width for key, each in asked.items()}
        found = self._source(Sweeps(outlines, points, widths, by, until_stall))
        return list(Polars(found, widths).values())

    def try_out(self, place: Place, flows: Iterable[OperatingPoints], by: By) -> list[Results]:
        """Solve flows whose results only serve a choice, and are not kept."""
        asked = {self.key(place.name, f"trial {n}"): each for n, each in enumerate(flows)}
        return self.ask(place.shares, asked, by)

    def keep(
        self,
        place: Place,
        sweep: str,
        points: OperatingPoints,
        by: By = By.SOLVER,
        until_stall: bool = False,
    ) -> Results:
        key = self.key(place.name, sweep)
        (self.found[key],) = self.ask(place.shares, {key: points}, by, until_stall)
        return self.found[key]

    def keep_slow_curves(self, angle: Floats) -> None:
        """Keep the lift curves with the flap at that (N, 1) angle, if the stall follows them."""
        for probe in self.wing.probes if self.wing.expects_stall else ():
            if probe.flapped:
                curve = self.lift_curve(probe, np.nan_to_num(angle))
                self.keep(probe, SLOW_NETWORK_CURVE, curve, By.NETWORK)

    def flow(
        self, place: Place, cl: Floats | None = None, mass: float | None = None
    ) -> OperatingPoints:
        """Return a place's flow with its trips, at those lifts of the wing or else at its CL 1."""
        flow, wing = self._flow, self.wing
        reynolds = flow.reynolds * wing.reynolds_ratio(place)
        if cl is not None:
            reynolds = wing.reynolds_in_flight(place, np.nan_to_num(cl, nan=1), mass)
        if wing.polars.has(wing.zones[0].name, TRIPS):
            upper, lower = wing.trips[:, place.zone].T[..., None]
            flow = flow._replace(transition_upper=upper, transition_lower=lower)
        return flow._replace(reynolds=np.maximum(reynolds, _LEAST_REYNOLDS))

    def lift_curve(self, place: Place, angle: Floats | float = 0.0) -> OperatingPoints:
        points = self.flow(place)._replace(alpha=handling.ANGLES)
        return self.flapped(place, points, angle) if np.any(angle) else points

    def in_flight(
        self, cl: Floats, angles: Floats | None, mass: float | None = None
    ) -> list[OperatingPoints]:
        """Return each zone's points at those lifts of the wing. With no angles, at the best."""
        local = self.wing.zone_lifts(cl, 0.0 if angles is None else angles)
        return [
            self.flapped(zone, self.flow(zone, cl, mass)._replace(cl=own), angles)
            for zone, own in zip(self.wing.zones, local, strict=True)
        ]

    def table(self, lifts: Floats, angles: Floats, air: Aircraft, by: By) -> tuple[Floats, ...]:
        """Return the (N, L × A) lift, angle, and sections' drag and moment, of each pair."""
        cl, flap = lifts.repeat(len(angles), axis=1), np.tile(angles, lifts.shape[1])
        of_zones = []
        for zone, points in zip(self.wing.zones, self.in_flight(cl, flap), strict=True):
            airs = in_each_air(points._replace(ncrit=air.ncrit), air.ncrit_spread)
            found = self.try_out(zone, dict(airs).values(), by)
            of_zones.append(np.mean([(each.cd, each.cm) for each in found], axis=0))
        cd, cm = np.swapaxes(of_zones, 0, 1)
        return cl, flap, self.wing.mean(list(cd)), self.wing.mean(list(cm), moment=True)

    def moment_limits(self, condition: FlightCondition) -> tuple[float, float]:
        """Return the least and the greatest Cm that the flap must keep there."""
        study, least, most = self.study, -np.inf, np.inf
        for name, bounds in study.constraints.cm.items():
            if (
                study.condition(name) is condition
                and study.flap
                and study.flap.schedule == "smooth"
            ):
                least = bounds.min if isinstance(bounds.min, float) else least
                most = bounds.max if isinstance(bounds.max, float) else most
        return least, most

    def flapped(
        self, place: Place, points: OperatingPoints, angles: Floats | float | None
    ) -> OperatingPoints:
        """Set the flap, if the place has one, to those angles; or with None, to the best."""
        if not ((flap := self.study.flap) and place.flapped):
            return points
        hinge = place.hinge.clip(*CONDITION_RANGES["hinge"])
        points = flap.on(points, BEST, _FLAP_NOTCH)._replace(hinge=hinge)
        return points if angles is None else points._replace(flap=angles, flap_up_to=np.nan)


def by_network(sweeps: Sweeps) -> Results:
    """Return NeuralFoil's quick estimate. No choice rests on a flow that it would refuse."""
    checked = sweeps.by is By.NETWORK_WITHOUT_SLOPES and not np.isnan(sweeps.points.cl).all()
    return NeuralFoil().estimate(
        sweeps.outlines, sweeps.points, until_stall=sweeps.until_stall, confident=checked
    )


def handling_flow(study: Study, chord: float | None = None) -> OperatingPoints:
    """Return the aircraft's flow at CL 1, or else the slowest, with no angle and no flap.

    chord: in m; by default the aircraft's S/b.
    """
    if aircraft := study.aircraft:
        glider = study.glider
        ratio = chord * glider.span / glider.area if chord else 1.0
        return OperatingPoints(
            max(ratio * glider.reynolds_root_cl, _LEAST_REYNOLDS), ncrit=aircraft.ncrit
        )
    slowest = study.slowest_condition.points(study.flap)
    return slowest._replace(
        reynolds=float(np.min(slowest.reynolds)),
        cl=np.nan,
        alpha=np.nan,
        flap=0.0,
        flap_up_to=np.nan,
    )


def in_flight(study: Study, lifts: Floats) -> OperatingPoints:
    """Return straight flight on the chord S/b, each lift at its own Re and its best flap."""
    flow = handling_flow(study)
    points = flow._replace(cl=lifts, reynolds=flow.reynolds / np.sqrt(lifts))
    return study.flap.on(points, BEST, _FLAP_NOTCH) if study.flap else points


def in_each_air(points: OperatingPoints, spread: float) -> Iterator[tuple[str, OperatingPoints]]:
    """Yield the points in rough and in calm air, by its name; or as they are, with no spread."""
    for air, sign in AIRS.items() if spread else [("", 0)]:
        ncrit = np.clip(points.ncrit + sign * spread, *CONDITION_RANGES["ncrit"])
        yield air, points._replace(ncrit=ncrit)
