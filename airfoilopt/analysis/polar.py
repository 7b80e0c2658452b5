"""A polar holds an airfoil's coefficients at given angles or lifts, or out to both stalls.

A `flow` is what its points share: `OperatingPoints` of plain numbers, with no alpha or lift.
"""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated

import numpy as np

from airfoilopt.arguments import checked
from airfoilopt.arrays import Floats
from airfoilopt.errors import InputError
from airfoilopt.flight import handling, tunnel
from airfoilopt.geometry.airfoil import Airfoil
from airfoilopt.geometry.reading import read_airfoil
from airfoilopt.geometry.writing import csv_text
from airfoilopt.problem.waviness import waviness_warning
from airfoilopt.solver_choice import SOLVERS, mach_warnings, solver_for
from solvers.batch import REYNOLDS_RANGE, OperatingPoints, Results
from solvers.interface import PAST_STALL, Condition, Point, Solver, Status, conditions_of, flows_of
from solvers.neuralfoil.solver import NeuralFoil

MAX_POINTS = 1000
DEFAULT_ALPHA = tuple(np.arange(-4, 12.25, 0.5).tolist())

# People's scripts read these by position, so a column is only ever added at the end.
_CSV_COLUMNS = (
    *("alpha", "cl", "cd", "cm", "transition_upper", "transition_lower", "status"),
    *("reynolds", "mach", "ncrit", "solver", "airfoil"),
    *("cp_min", "cd_pressure", "flap", "hinge", "trip_upper", "trip_lower", "hinge_moment"),
)
Solution = tuple[Condition, Point]

# In degrees.
_STEP = 0.5
_STEP_BELOW = 1.0  # towards the lower stall, where few fly and each point costs XFOIL most
_FIRST_REACH = 4.0  # either way from the middle
_WIDEST_ALPHA = 30.0
_MIDDLE = 2.0  # where any section has attached flow
_ALPHA_PER_FLAP = 0.5  # by thin-airfoil theory, for a flap of a fifth of the chord

# A thin section's lift can creep on for ever, long after its flow has separated.
_SEPARATED_DRAG = 0.2

# At fixed Re √CL: the share by which Re may be off. The drag is then off by about half of that.
_REYNOLDS_TOLERANCE = 0.01
_MOST_PASSES = 5
_GUESSES = 3
_STEP_SHARES = (0.15, 1.5)  # of the way to the Re that the last lift asks for


@dataclass(frozen=True)
class Polar:
    """An airfoil's point at each condition asked. Where one failed, its numbers are NaN.

    flow: what all its points share, in plain numbers.
    warnings: what was repaired in the airfoil's file, and what to know of the solver.
    expected_cl_max, expected_cl_max_error: the greatest lift that a wind tunnel would find, and its
        root mean square error, whatever points were asked; None where there is no such estimate.
    """

    airfoil: str
    solver: str
    flow: OperatingPoints
    conditions: tuple[Condition, ...]
    points: tuple[Point, ...]
    warnings: tuple[str, ...] = ()
    expected_cl_max: float | None = None
    expected_cl_max_error: float | None = None

    def column(self, name: str) -> Floats:
        """Return that number of every `Point`."""
        return np.array([getattr(point, name) for point in self.points])

    @property
    def alpha(self) -> Floats:
        return self.column("alpha")

    @property
    def cl(self) -> Floats:
        return self.column("cl")

    @property
    def cd(self) -> Floats:
        return self.column("cd")

    @property
    def cm(self) -> Floats:
        return self.column("cm")

    @property
    def failed(self) -> list[tuple[Condition, Point]]:
        """List each condition without a result. Its point's status says why."""
        pairs = zip(self.conditions, self.points, strict=True)
        return [(condition, point) for condition, point in pairs if not point.ok]

    @property
    def caption(self) -> str:
        """Name the flow and the solver."""
        solver = SOLVERS[self.solver].title
        return f"{describe_flow(self.flow, zero_mach=True)}, by {solver}"

    def rows(self) -> list[dict[str, float | str | None]]:
        """Return a record for each point. A failed one keeps the alpha or the lift asked."""
        rows = []
        for condition, point in zip(self.conditions, self.points, strict=True):
            asked = {"alpha": condition.alpha, "cl": condition.cl, "flap": condition.flap}
            row = {
                name: asked.get(name) if np.isnan(value) else value
                for name, value in zip(Point._fields[1:], point[1:], strict=True)
            }
            rows.append(row | {"status": point.status.value, "reynolds": condition.reynolds})
        return rows

    def csv(self) -> str:
        """Each row is complete in itself, so that the files of several polars can be joined."""
        return polars_csv([self])


def polars_csv(polars: Iterable[Polar]) -> str:
    rows: list[Iterable[object]] = [_CSV_COLUMNS]
    for each in polars:
        flow, shared = each.flow, {"solver": each.solver, "airfoil": each.airfoil}
        trips = {"trip_upper": flow.transition_upper, "trip_lower": flow.transition_lower}
        rows += [
            map((flow._asdict() | row | shared | trips).get, _CSV_COLUMNS) for row in each.rows()
        ]
    return csv_text(rows)


def describe_flow(flow: OperatingPoints, *, zero_mach: bool = False) -> str:
    """Name a polar's flow, as "Re 400,000, Ncrit 9". Mach 0 is left out unless `zero_mach`."""
    words = [f"Re{' √CL' if flow.by_root_cl else ''} {flow.reynolds:,.0f}"]
    if flow.mach or zero_mach:
        words.append(f"Mach {flow.mach:g}")
    words.append(f"Ncrit {flow.ncrit:g}")
    trips = {"upper": flow.transition_upper, "lower": flow.transition_lower}
    words += [f"{side} trip at {100 * x:g}%" for side, x in trips.items() if x < 1]
    if flow.flap and flow.hinge:
        words.append(f"flap {flow.flap:g}° at {100 * flow.hinge:g}%")
    return ", ".join(words)


@checked
def polar(
    airfoil: Airfoil | str | Path,
    *,
    reynolds: float | None = None,
    reynolds_root_cl: float | None = None,
    mach: float = 0.0,
    ncrit: float = 9.0,
    transition_upper: float = 1.0,
    transition_lower: float = 1.0,
    flap: Annotated[float, "deg"] = 0.0,
    hinge: float | None = None,
    hinge_height: float = 0.5,
    alpha: Iterable[Annotated[float, "deg"]] | None = None,
    cl: Iterable[float] | None = None,
    to_stall: bool = False,
    solver: Solver | str = "auto",
) -> Polar:
    """Solve the polar of an airfoil, a file, a NACA designation or a database name.

    Give the angles of attack in degrees, or the lift coefficients, or `to_stall` for both stalls
    and all between; with none, alpha runs from -4 to 12. The flow is as in a study's conditions.
    `solver` is "auto", "xfoil", "neuralfoil", or an open solver, which is left open.
    """
    if (reynolds is None) == (reynolds_root_cl is None):
        raise InputError("give either reynolds or reynolds_root_cl")
    flow = OperatingPoints(
        reynolds or reynolds_root_cl or 0.0,
        by_root_cl=reynolds is None,
        mach=mach,
        ncrit=ncrit,
        transition_upper=transition_upper,
        transition_lower=transition_lower,
        flap=flap,
        hinge=hinge,
        hinge_height=hinge_height,
    )
    if to_stall and (alpha is not None or cl is not None):
        raise InputError("a polar to the stall chooses its own angles: give no alpha or cl")
    if alpha is not None and cl is not None:
        raise InputError("give either alpha or cl, not both")
    fixes, given = ("alpha", alpha) if cl is None else ("cl", cl)
    values = np.array(DEFAULT_ALPHA if given is None else list(given))
    if not 1 <= len(values) <= MAX_POINTS:
        raise InputError(f"{fixes}: a polar has from 1 to {MAX_POINTS} points, not {len(values)}")
    flows = flow._replace(alpha=values) if cl is None else flow._replace(cl=values)
    conditions_of(flows._replace(by_root_cl=False))  # refuses wrong ones before a solver starts
    if not isinstance(airfoil, Airfoil):
        airfoil = read_airfoil(airfoil)
    with solver_for(solver) as (chosen, notice):
        if to_stall:
            found = whole_polar(airfoil, flow, chosen)
        else:
            outline = airfoil.solver_outline()
            points = _converge_reynolds(outline, flows, _sweep(outline, flows, chosen), chosen)
            found = _polar_of(airfoil, flow, chosen, points)
        wavy = waviness_warning(airfoil, chosen, float(flow.reynolds))
    if wavy and chosen.is_estimate:
        wavy += f", and {chosen.title} gives the smooth fit's polar"
    warnings = filter(None, [*airfoil.warnings, notice, wavy, *found.warnings])
    return replace(found, warnings=tuple(warnings))


def _polar_of(
    airfoil: Airfoil, flow: OperatingPoints, solver: Solver, found: list[Solution]
) -> Polar:
    conditions, points = zip(*found, strict=True)
    warnings = tuple(mach_warnings(solver, [float(flow.mach)]))
    stall = _expected_stall(airfoil, flow) or (None, None)
    return Polar(airfoil.name, solver.name, flow, conditions, points, warnings, *stall)


def checked_flow(flow: OperatingPoints) -> OperatingPoints:
    """Return the flow if a polar can be solved in it, and otherwise raise InputError."""
    conditions_of(flow._replace(alpha=0.0, cl=np.nan, by_root_cl=False))
    return flow


def whole_polar(airfoil: Airfoil, flow: OperatingPoints, solver: Solver) -> Polar:
    """Solve by rising alpha, from a little past the lower stall to a little past the upper."""
    *_, whole = growing_polar(airfoil, flow, solver, middle_first=False)
    return whole


def growing_polar(
    airfoil: Airfoil, flow: OperatingPoints, solver: Solver, *, middle_first: bool = True
) -> Iterator[Polar]:
    """Yield the `whole_polar` so far: to the upper stall, and then to the lower too.

    middle_first: begin with the middle 8 degrees, which are soon there but are solved twice.
    """
    outline = airfoil.solver_outline()
    middle = round(_MIDDLE - _ALPHA_PER_FLAP * float(flow.flap))
    around = _angles(middle - _FIRST_REACH, middle + _FIRST_REACH, _STEP)
    below = _angles(around[0] - _STEP_BELOW, -_WIDEST_ALPHA, -_STEP_BELOW)
    above = _angles(middle, _WIDEST_ALPHA, _STEP)
    # A solver looks out for the upper stall only, so NeuralFoil scouts for the lower.
    below = below[: _count_to_stall(_estimate(outline, flow._replace(alpha=below)))]
    above = above[: _count_attached(_estimate(outline, flow._replace(alpha=above)))]

    known: dict[float, Solution] = {}
    # Each end is reached from the middle, as XFOIL needs a run-up.
    for angles in [around] * middle_first + [above, np.r_[below[::-1], around[around < middle]]]:
        part = _sweep(outline, flow._replace(alpha=angles), solver, until_stall=angles is above)
        solved = {angle for angle, (_, point) in known.items() if point.ok}
        new = [(asked, point) for asked, point in part if asked.alpha not in solved]
        for asked, point in _converge_reynolds(outline, flow, new, solver):
            known[asked.alpha or 0.0] = asked, point
        yield _polar_of(airfoil, flow, solver, [known[angle] for angle in sorted(known)])


def _expected_stall(airfoil: Airfoil, flow: OperatingPoints) -> tuple[float, float] | None:
    """Return the greatest lift that a wind tunnel would find, and its error; at CL 1 for Re √CL.

    There is none without a clear stall, at a Re that no tunnel backs, or past NeuralFoil's shapes.
    """
    network, outlines, flow = NeuralFoil(), airfoil.solver_outline()[None], flow.at_lift(1.0)
    reynolds, (lowest, highest) = float(flow.reynolds), tunnel.MEASURED_REYNOLDS
    (point,) = network.sweep(outlines, flow._replace(alpha=_MIDDLE)).points(0)
    curve = network.estimate(outlines, flow._replace(alpha=handling.ANGLES))
    (peak,) = handling.cl_max(handling.while_attached(curve.cl, curve.cd))
    (clear,) = handling.has_clear_stall(curve.cl, curve.cd)
    if not clear or point.status is Status.SHAPE_NOT_HELD or not lowest <= reynolds <= highest:
        return None
    expected = tunnel.expected_cl_max(peak, reynolds, airfoil.thickness, airfoil.camber, flow.flap)
    return round(float(expected), 4), round(float(tunnel.cl_max_error(reynolds)), 3)


def _sweep(
    outline: Floats, flows: OperatingPoints, solver: Solver, *, until_stall: bool = False
) -> list[Solution]:
    """Solve each point once. Where Re depends on a lift still unknown, that is estimated."""
    if flows.by_root_cl and np.isnan(flows.cl).all():
        flows = flows.at_lift(_estimate(outline, flows).cl)
    points = solver.sweep(outline[None], flows, until_stall=until_stall).points(0)
    pairs = zip(conditions_of(flows).values(), points, strict=True)
    return [(asked, point) for asked, point in pairs if point.status is not Status.SKIPPED]


def _angles(first: float, last: float, step: float) -> Floats:
    return first + step * np.arange(int((last - first) / step) + 1)


def _count_attached(estimate: Results) -> int:
    """Count the angles that it takes to separate the flow."""
    return int(np.append(estimate.cd[0] > _SEPARATED_DRAG, True).argmax()) + 1


def _count_to_stall(estimate: Results) -> int:
    """Count the falling angles that it takes to be `PAST_STALL` beyond the least lift."""
    alpha, cl = estimate.alpha[0], estimate.cl[0]
    trough = np.fmin.accumulate(np.where(cl == np.fmin.accumulate(cl), alpha, np.nan))
    stalled = (alpha <= trough - PAST_STALL) | (estimate.cd[0] > _SEPARATED_DRAG / 2)
    return int(np.append(stalled, True).argmax()) + 1


def _estimate(outline: Floats, flows: OperatingPoints) -> Results:
    """Return NeuralFoil's polar, with a lift of 1 where it has none."""
    network, lifts = NeuralFoil(), np.ones((1, np.size(flows.alpha)))
    for _ in range(_GUESSES if flows.by_root_cl else 1):
        estimate = network.estimate(outline[None], flows.at_lift(lifts))
        lifts = np.nan_to_num(estimate.cl, nan=1.0)
    return estimate._replace(cl=lifts)


def _converge_reynolds(
    outline: Floats, flow: OperatingPoints, guessed: list[Solution], solver: Solver
) -> list[Solution]:
    """Solve again until each point's Re fits its lift, by the secant method on ln Re."""

    def residual(asked: Condition, point: Point) -> float:
        free = point.ok and asked.cl is None
        return math.log(flow.at_lift(point.cl).reynolds / asked.reynolds) if free else 0.0

    def secant_step(now: Solution, before: Solution) -> Condition:
        step, change = (
            math.log(now[0].reynolds / before[0].reynolds),
            residual(*before) - residual(*now),
        )
        share = float(np.clip(step / change, *_STEP_SHARES)) if change else 1.0
        reynolds = now[0].reynolds * math.exp(share * residual(*now))
        return replace(now[0], reynolds=float(np.clip(reynolds, *REYNOLDS_RANGE)))

    found, earlier = list(guessed), list(guessed)
    for _ in range(_MOST_PASSES):
        places = [n for n, each in enumerate(found) if abs(residual(*each)) > _REYNOLDS_TOLERANCE]
        if not places:
            break
        conditions = [secant_step(found[place], earlier[place]) for place in places]
        points = solver.sweep(outline[None], flows_of(conditions)).points(0)
        for place, asked, point in zip(places, conditions, points, strict=True):
            earlier[place], found[place] = found[place], (asked, point)
    failed = Point(Status.NOT_CONVERGED)
    return [(c, failed if abs(residual(c, p)) > _REYNOLDS_TOLERANCE else p) for c, p in found]
