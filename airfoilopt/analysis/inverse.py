"""Inverse design: the section that comes nearest to given pressures, or to a dragged outline.

A change of shape is a sum of CST's shapes, so it is smooth. Its weights are found by damped
Gauss-Newton steps on NeuralFoil's pressures, with each limit as a linear inequality in a step.
Pressures are rows of (x, Cp) in Selig order, and lengths are fractions of the chord.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np

# Not on first use: a worker that loads SciPy's libraries stops the window meanwhile.
from scipy.interpolate import BSpline
from scipy.optimize import nnls

from airfoilopt.analysis.pressures import interpolated
from airfoilopt.arrays import Floats
from airfoilopt.errors import RunError
from airfoilopt.geometry import cst, measure
from airfoilopt.geometry.airfoil import Airfoil
from airfoilopt.geometry.designs import Geometry
from airfoilopt.geometry.grid import STATIONS, Surfaces
from airfoilopt.problem.defaults import of_the_shape
from airfoilopt.problem.evaluator import Evaluator, in_parallel
from airfoilopt.problem.limits import is_symmetric
from airfoilopt.problem.resolving import for_rating
from airfoilopt.quantities.performance import Performance
from airfoilopt.study.model import Study
from solvers.batch import BoundaryLayer
from solvers.interface import Condition, Solver
from solvers.neuralfoil.solver import PRESSURE_STATIONS, NeuralFoil

# Each gives a row for each of N sections: misses to make small, or excesses to keep under zero.
Measure = Callable[[Surfaces], Floats]

_WEIGHTS = 2 * cst.WEIGHTS + 1
# Shapes are (K, 2, S): heights to add to both surfaces. CST's end with the trailing edge's two.
_CST_SHAPES = np.stack(cst.sections(np.diag([1.0] * _WEIGHTS + [0.1, 0.02]), STATIONS)[1:], axis=1)
_KNOTS = 20  # a side, of the spline that adds what CST lacks

# Of a weight, for a derivative. XFOIL's pressures have fewer digits than NeuralFoil's.
_DIFFERENCE, _SOLVERS_DIFFERENCE = 2e-4, 4e-3
_STEP_SHARES = np.array([1, 0.6, 0.3, 0.1])
_DAMPING = 0.02  # a miss that costs as much as a unit change of a weight in one step
_DRAG_DAMPING = 0.6  # with less, a drag leads to odd noses, which the network cannot judge
_LEAST_GAIN = 1e-3  # of the misses' size, for a step to be taken
_STEPS_BACK = 5
# In a limit's own scale: how far within it a step aims, and the excess that counts as none.
_ROOM, _SLACK = 1e-4, 1e-6
_JUMP = 0.1  # a part of a limit that changes by more at a nudge has just come into force
_LENGTH_SCALE = 0.1  # of the chord, as in a study's limits
_NOSE_SHARE = 0.3  # of its radius, which the nose keeps so as to stay round

# A drag is a bell curve over the angle whose cosine spaces the stations. These are its widths.
_PRESSURE_WIDTH, _OUTLINE_WIDTH = 0.22, 0.4
_GRIP = 4.0  # how much more a miss counts where the curve is held
_DRAG_STEPS, _ESTIMATED_STEPS, _SOLVED_STEPS = 2, 40, 4
_AT_THE_NOSE = 0.002  # of the chord. Ahead of this, Cp is no function of x
_STIFFNESS, _ROUNDNESS = 0.05, 1.0  # in Cp, for a unit of each
# In Cp. Only NeuralFoil's own pressures are met so closely; other solvers' are missed by more.
_EXACT = 1e-3


@dataclass(frozen=True, eq=False)
class Held:
    """What a change of shape keeps.

    sizes: by the name of a function of `measure`, such as "thickness".
    evaluator: its limits on the shape hold. One that is broken already gets no worse.
    design: that which has the section, under the name `section`. By default it is every section.
    """

    sizes: Mapping[str, float] = field(default_factory=dict)
    evaluator: Evaluator | None = None
    design: Geometry | None = None
    section: str = ""

    def allowed(self, shapes: Floats, start: Surfaces) -> Floats:
        """Return those shapes, mirrored if the section is to stay symmetric."""
        if not (self.evaluator and self.evaluator.study.shape.symmetric and is_symmetric(start)[0]):
            return shapes
        upper = shapes[~shapes[:, 1].any(axis=1), 0]
        return np.stack([upper, -upper], axis=1)

    def excess(self, start: Airfoil) -> Measure:
        """Return how far sections that are made from `start` overstep what is held."""
        of_study, own = self._of_study(start), start.section

        def limits(sections: Surfaces) -> Floats:
            depth = (sections.upper - sections.lower)[:, 1:]
            noses = np.column_stack([sections.upper[:, 1], -sections.lower[:, 1]])
            least = np.sqrt(_NOSE_SHARE) * (own.upper[0, 1] - own.lower[0, 1]) / 2
            # A sharp trailing edge has no room to spare.
            own_limits = np.hstack([-depth, least - noses]) / _LENGTH_SCALE - _ROOM
            return np.hstack([own_limits, *of_study(sections)])

        # The start has the room that a step aims for, or a size held at its limit would allow none.
        allowed = np.maximum(limits(own) + _ROOM, 0)

        def excess(sections: Surfaces) -> Floats:
            off = [getattr(measure, name)(sections) - size for name, size in self.sizes.items()]
            either_way = [sign * x / _LENGTH_SCALE - 1.2 * _ROOM for x in off for sign in (1, -1)]
            return np.column_stack([limits(sections) - allowed, *either_way])

        return excess

    def _of_study(self, start: Airfoil) -> Callable[[Surfaces], list[Floats]]:
        if not (evaluator := self.evaluator):
            return lambda _: []
        design = self.design or evaluator.geometry_of(start)
        changed = {self.section} if self.section else set(design.sections)

        def is_changed(name: str) -> bool:
            """A blend is named after both its sections."""
            return not name or not changed.isdisjoint(name.split("/"))

        design = replace(design, designed=tuple(filter(is_changed, design.designed)))
        limits = [x for x in evaluator.shape_limits if is_changed(x.metric.options.section)]

        def excess(sections: Surfaces) -> list[Floats]:
            rows = [0] * len(sections.upper)
            smooth = sections if evaluator.study.shape.keep_detail else cst.smoothed(sections)
            geometry = design.rows(rows)
            others = {name: each.rows(rows) for name, each in design.smooth.items()}
            geometry = replace(
                geometry,
                sections={**geometry.sections, **dict.fromkeys(changed, sections)},
                smooth={**others, **dict.fromkeys(changed, smooth)},
            )
            unflown = Performance(geometry)
            return [limit.smooth_excess(unflown) for limit in limits if design.designed]

        return excess


def shape_judge(study: Study, airfoil: Airfoil) -> Evaluator:
    """Return the evaluator with the limits of a search. The airfoil stands in for an open start."""
    if study.start_is_open:
        study = study.starting_from(airfoil)
    return Evaluator(for_rating(of_the_shape(study), NeuralFoil()))


class Redesign(NamedTuple):
    """A section, and the pressures that were asked of it in that flow."""

    airfoil: Airfoil
    flow: Condition
    asked: Floats

    def miss(self, pressure: Floats) -> float:
        """Return the root mean square by which those pressures differ from the ones asked."""
        return float(np.sqrt(np.mean(_misses(pressure, self.asked) ** 2)))


def with_pressure_dragged(
    airfoil: Airfoil, flow: Condition, upper: bool, x: float, cp: float, held: Held
) -> Redesign:
    """Pull one surface's pressure curve through (x, cp), and the section with it.

    The rest of that surface gives up the lift that this adds, as the speed stays the same.
    """
    pressures = _pressures_in_a_drag(airfoil, flow)
    (own,) = pressures(airfoil.section)
    _require_pressures(own)
    on_side = (np.arange(len(own)) < len(own) // 2) == upper
    bell = on_side * _bell(PRESSURE_STATIONS, x, _PRESSURE_WIDTH)
    rest = on_side * (1 - bell) * np.sqrt(1 - PRESSURE_STATIONS)
    there = np.argsort(PRESSURE_STATIONS[on_side])
    pull = cp - np.interp(x, PRESSURE_STATIONS[on_side][there], own[on_side][there])
    asked = own + pull * (bell - rest * bell.sum() / rest.sum())

    def misses(sections: Surfaces) -> Floats:
        return (pressures(sections) - asked) * (1 + _GRIP * bell)

    shapes = held.allowed(_CST_SHAPES[:_WEIGHTS], airfoil.section)
    excess = _excess_in_a_drag(airfoil, held)
    section = _fit(airfoil.section, shapes, misses, excess, _DRAG_STEPS, damping=_DRAG_DAMPING)
    found = _named(section, airfoil)
    if not estimated_layer(found, flow):
        raise RunError("NeuralFoil cannot judge a section with those pressures: drag less far")
    return Redesign(found, flow, np.column_stack([PRESSURE_STATIONS, asked]))


def with_outline_dragged(airfoil: Airfoil, upper: bool, x: float, z: float, held: Held) -> Airfoil:
    """Pull one surface through (x, z). It may turn hollow towards the tail, but gets no dent."""
    own, side = airfoil.section, int(not upper)
    heights = np.vstack(own[1:])
    bell = np.zeros_like(heights)
    bell[side] = _bell(STATIONS, x, _OUTLINE_WIDTH)
    asked = heights + bell * (z - np.interp(x, STATIONS, heights[side]))
    grip = np.zeros_like(heights)
    grip[side] = _GRIP**2 * _bell(STATIONS, x, _OUTLINE_WIDTH / 8)

    def misses(sections: Surfaces) -> Floats:
        off = (np.stack(sections[1:], axis=1) - asked) * (1 + grip)
        return off.reshape(len(off), -1) / _LENGTH_SCALE

    limits = _excess_in_a_drag(airfoil, held)
    turns = [max(measure.reversals(each)[0], 1) for each in measure.convexity(cst.smoothed(own))]

    def dents(sections: Surfaces) -> Floats:
        curvatures = measure.convexity(cst.smoothed(sections))
        return np.hstack(list(map(measure.curvature_violations, curvatures, turns)))

    allowed = np.maximum(dents(own), 0)

    def excess(sections: Surfaces) -> Floats:
        return np.hstack([limits(sections), (dents(sections) - allowed) * _LENGTH_SCALE**2])

    shapes = held.allowed(_CST_SHAPES[:_WEIGHTS], own)
    return _named(_fit(own, shapes, misses, excess, _DRAG_STEPS), airfoil)


@lru_cache(maxsize=64)
def estimated_layer(airfoil: Airfoil, flow: Condition) -> BoundaryLayer | None:
    """Return NeuralFoil's flow round the airfoil, or None if it has no result."""
    return NeuralFoil().boundary_layer(airfoil.solver_outline(), flow)


@lru_cache(maxsize=1)
def _pressures_in_a_drag(_start: Airfoil, flow: Condition) -> Measure:
    return _remembering(lambda x: NeuralFoil().pressures(x.outlines(rounded=False), flow))


@lru_cache(maxsize=1)
def _excess_in_a_drag(start: Airfoil, held: Held) -> Measure:
    return _remembering(held.excess(start))


def _remembering(of: Measure) -> Measure:
    """Keep its first two answers, as each move of a drag begins with the same sections."""
    known: dict[bytes, Floats] = {}

    def remembered(sections: Surfaces) -> Floats:
        key = np.stack(sections[1:]).tobytes()
        rows = known[key] if key in known else of(sections)
        if len(known) < 2:
            known[key] = rows
        return rows

    return remembered


def with_pressures(
    airfoil: Airfoil, flow: Condition, asked: Floats, solver: Solver, held: Held
) -> tuple[Redesign, BoundaryLayer | None]:
    """Return the section that comes nearest to the pressures, and the solver's flow on it.

    NeuralFoil finds a CST shape. It does not see the nose or any finer detail, so unless that shape
    meets the pressures exactly, a solver that does refines it with a spline.
    """
    network, start = NeuralFoil(), cst.smoothed(airfoil.section)
    excess = held.excess(Airfoil.of_section(start, ""))
    wanted = interpolated(asked, PRESSURE_STATIONS[:, None])

    def estimated(sections: Surfaces) -> Floats:
        return network.pressures(sections.outlines(rounded=False), flow) - wanted

    def solved(sections: Surfaces) -> Floats:
        work = partial(solver.boundary_layer, condition=flow)
        layers = (each for _, each in sorted(in_parallel(solver, work, list(sections.outlines()))))
        failed = np.nan * _misses(asked, asked)
        return np.array([_misses(each.pressure, asked) if each else failed for each in layers])

    _require_pressures(estimated(start))
    shapes = held.allowed(_CST_SHAPES, start)
    section = _fit(start, shapes, estimated, excess, _ESTIMATED_STEPS)
    if np.std(estimated(section)) > _EXACT:
        section = _fit(start, shapes, _kept_fair(estimated, start), excess, _ESTIMATED_STEPS)
        if not solver.is_estimate:
            shapes, misses = held.allowed(_spline_shapes(), start), _kept_fair(solved, section)
            section = _fit(section, shapes, misses, excess, _SOLVED_STEPS, _SOLVERS_DIFFERENCE)
    found = Redesign(_named(section, airfoil), flow, asked)
    return found, solver.boundary_layer(found.airfoil.solver_outline(), flow)


def _kept_fair(misses: Measure, start: Surfaces) -> Measure:
    """Add the misses that keep a fit to inexact pressures from wandering where they tell little.

    They are the bends of the change of shape, over the root of x, and the nose's lopsidedness.
    """
    steps = np.diff(roots := np.sqrt(STATIONS))

    def with_priors(sections: Surfaces) -> Floats:
        changes = (new - old for new, old in zip(sections[1:], start[1:], strict=True))
        bends = [np.diff(np.diff(each) / steps) / np.sqrt(steps[1:]) for each in changes]
        lopsided = (sections.upper + sections.lower)[:, 1:3] / roots[1:3]
        return np.hstack([misses(sections), _STIFFNESS * np.hstack(bends), _ROUNDNESS * lopsided])

    return with_priors


def _spline_shapes() -> Floats:
    """Return cubic B-splines over the root of x, where a round nose is smooth, for each surface."""
    knots = np.pad(np.linspace(0, 1, _KNOTS), 3, "edge")
    humps = BSpline.design_matrix(np.sqrt(STATIONS), knots, 3).toarray().T[1:]
    humps *= 0.05 * np.sqrt(STATIONS[humps.argmax(axis=1), None])  # lower where they are narrower
    return np.vstack([np.stack(pair, axis=1) for pair in ((humps, 0 * humps), (0 * humps, humps))])


def _fit(
    start: Surfaces,
    shapes: Floats,
    misses: Measure,
    excess: Measure,
    steps: int,
    difference: float = _DIFFERENCE,
    damping: float = _DAMPING,
) -> Surfaces:
    """Add those of the shapes that leave the least squares of the misses, and no excess."""

    def sections(weights: Floats) -> Surfaces:
        upper, lower = weights @ shapes.swapaxes(0, 1)
        return Surfaces(STATIONS, start.upper + upper, start.lower + lower)

    def linearised(of: Measure, weights: Floats, nudge: float) -> tuple[Floats, Floats]:
        rows = of(sections(weights + np.vstack([0 * weights, nudge * np.eye(len(weights))])))
        changes = np.nan_to_num(rows[1:] - rows[0])
        return rows[0], changes.T / nudge

    def step_from(weights: Floats, miss: Floats, slopes: Floats) -> Floats:
        over, rates = linearised(excess, weights, _DIFFERENCE)
        rates[np.abs(rates) * _DIFFERENCE > _JUMP] = 0
        damped = np.vstack([slopes, damping * np.eye(len(weights))])
        return _least_squares_within(damped, np.r_[-miss, 0 * weights], rates, -over - _ROOM)

    weights = np.zeros(len(shapes))
    for _ in range(steps):
        miss, slopes = linearised(misses, weights, difference)
        if np.isnan(miss).any():
            break
        trials = _STEP_SHARES[:, None] * step_from(weights, miss, slopes)
        costs = np.nan_to_num(
            np.linalg.norm(misses(sections(weights + trials)), axis=1), nan=np.inf
        )
        if costs.min() > (1 - _LEAST_GAIN) * np.linalg.norm(miss):
            break
        weights = weights + trials[costs.argmin()]
    # A limit is not quite linear. Steps that change the misses least lead back within it.
    for _ in range(_STEPS_BACK):
        if excess(found := sections(weights[None])).max() < _SLACK:
            return found
        weights = weights + step_from(weights, np.zeros(len(slopes)), slopes)
    shares = np.linspace(1, 0, 11)[:, None]
    within = excess(sections(shares * weights)).max(axis=1) < _SLACK
    return sections(shares[[within.argmax()]] * weights)


def _least_squares_within(a: Floats, b: Floats, g: Floats, h: Floats) -> Floats:
    """Return the x of least |a x - b| with g x <= h, or zeros if there is none.

    After Lawson and Hanson, Solving Least Squares Problems, chapter 23: problems LSI and LDP.
    """
    q, r = np.linalg.qr(a)
    inverse = np.linalg.inv(r)
    free: Floats = inverse @ (q.T @ b)
    movable = np.abs(g).max(axis=1) > _SLACK
    g, h = g[movable], h[movable]
    if (g @ free <= h).all():
        return free
    e = np.vstack([-(g @ inverse).T, g @ free - h])
    e /= np.linalg.norm(e, axis=0)
    f = np.eye(len(e))[-1]
    residual = e @ nnls(e, f, maxiter=50 * e.shape[1])[0] - f
    return free - inverse @ residual[:-1] / residual[-1] if residual[-1] < -1e-12 else 0 * free


def _bell(stations: Floats, x: float, width: float) -> Floats:
    angles, middle = (np.arccos(1 - 2 * np.clip(each, 0, 1)) for each in (stations, x))
    return np.asarray(np.exp(-(((angles - middle) / width) ** 2) / 2))


def _misses(pressure: Floats, asked: Floats) -> Floats:
    return (interpolated(pressure, asked) - asked[:, 1])[asked[:, 0] > _AT_THE_NOSE]


def _named(section: Surfaces, like: Airfoil) -> Airfoil:
    """A sharp trailing edge may have been crossed by the limits' slack."""
    closed = section._replace(lower=np.minimum(section.lower, section.upper))
    return Airfoil(like.name, closed.outlines()[0], files=like.files)


def _require_pressures(cp: Floats) -> None:
    if np.isnan(cp).any():
        raise RunError("this section does not reach that lift, so it has no pressures to change")
