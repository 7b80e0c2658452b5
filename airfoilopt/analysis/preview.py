"""What can be told of a study before the run: its start's figures, its limits and its shapes."""

import math
from itertools import product
from typing import NamedTuple

import numpy as np

from airfoilopt.arrays import Floats
from airfoilopt.geometry.airfoil import Airfoil
from airfoilopt.geometry.grid import STATIONS
from airfoilopt.geometry.reading import read_airfoil
from airfoilopt.problem.defaults import of_the_flight, of_the_shape
from airfoilopt.problem.evaluation import Evaluation, evaluate
from airfoilopt.problem.evaluator import Evaluator
from airfoilopt.problem.limits import Breach, breaches
from airfoilopt.problem.space import SectionSpace
from airfoilopt.quantities.quantity import Metric, Needs
from airfoilopt.study.constraints import Constraint, Constraints
from airfoilopt.study.model import Study
from airfoilopt.study.schema import Location, StudyError
from airfoilopt.study.shape import ShapeTable
from solvers.interface import Solver

_STAND_IN_THICKNESSES = (0.06, 0.12, 0.24)  # the least, the usual and the greatest
# A PARSEC surface is far from linear in its crest's position, so its extremes may lie inside.
_CREST_POSITIONS = ("x_up", "x_lo")
_STEPS = 7


class StudyPreview(NamedTuple):
    """The start's evaluation, and the limits that follow from it.

    start: None while it is "best", and the values of the defaults then mean nothing.
    defaults: the limits that hold where the study states none, by their place in its tables.
    stand_in: is flown in place of a start that is still to be chosen.
    """

    start: Evaluation | None
    defaults: dict[Location, Constraint]
    stand_in: Evaluation | None = None

    def start_value(self, metric: Metric) -> float | None:
        """Return the start's value, or None if the preview did not solve what it needs."""
        start, options = self.start, metric.options
        if not start or metric.quantity.needs not in start.evaluator.needs:
            return None
        known = {each.name.casefold() for each in start.evaluator.study.conditions}
        solved = known >= {each.casefold() for each in options.conditions}
        placed = options.x or "x" not in metric.quantity.options
        return start.value(metric) if solved and placed else None

    def section_values(self, metric: Metric) -> list[float]:
        """Return the least and the greatest of a wing's sections, for a figure of the shape."""
        start, of_shape = self.start, metric.quantity.needs is Needs.SHAPE
        if not (start and start.wing and of_shape) or self.start_value(metric) is None:
            return []
        values = metric.by_section(start.performance)
        return [float(values.min()), float(values.max())]

    @property
    def misfits(self) -> list[Breach]:
        """The limits on the shape that the start breaks. Unlike the others, these are certain."""
        if not (start := self.start):
            return []
        return breaches(start.evaluator.shape_limits, start.performance, with_room=False)


def stand_in(study: Study) -> Airfoil:
    """Return a NACA section as thick as the study asks, for a start that is still to be chosen.

    Which limits hold by default does not depend on the start; only their values do.
    """
    least, usual, most = _STAND_IN_THICKNESSES
    asked = max((each.depth for each in room_asked(study) if each.x is None), default=usual)
    return read_airfoil(f"naca24{math.ceil(round(100 * min(max(asked, least), most), 6)):02}")


def preview_study(study: Study, solver: Solver) -> StudyPreview:
    known = not study.start_is_open or bool(study.shape.known_start)
    if study.start_is_open:
        first = study.shape.known_start or stand_in(study)
        shape = ShapeTable(kind=study.shape.kind)
        study = study.model_copy(update={"shape": shape}).starting_from(first)
    evaluator = Evaluator(study)
    start = evaluate(evaluator, solver, evaluator.space.start)
    bare = of_the_shape(study.model_copy(update={"constraints": Constraints()}))
    try:
        defaults = of_the_flight(bare, start).constraints
    except StudyError:  # this solver has no value for the start; the run's may have
        defaults = bare.constraints
    by_place = {("constraints", *each.location): each for each in defaults.entries()}
    return StudyPreview(start, by_place) if known else StudyPreview(None, by_place, start)


class Room(NamedTuple):
    """A limit asks for this depth at the station x, or anywhere for None. Both are of the chord."""

    depth: float
    x: float | None

    def placed_in(self, airfoil: Airfoil) -> tuple[float, list[float]]:
        """Return its station, and its two ends about the airfoil's mean line."""
        stations, (upper,), (lower,) = airfoil.section
        x = self.x or float(stations[np.argmax(upper - lower)])
        middle = float(np.interp(x, stations, (upper + lower) / 2))
        return x, [middle - self.depth / 2, middle + self.depth / 2]


def room_asked(study: Study) -> list[Room]:
    """List the least thicknesses that have a number; of a wing, for its first designed section."""
    return [
        Room(each.min, each.metric.options.x)
        for each in study.limits
        if each.metric.quantity.name in ("thickness", "thickness_at")
        and each.metric.options.section in ("", next(iter(study.shapes), ""))
        and isinstance(each.min, float)
    ]


class ShapePreview(NamedTuple):
    """A study's shapes. Without a starting airfoil, its fit and error are None."""

    space: SectionSpace
    start: Airfoil
    fit: Floats | None
    fit_error: float | None
    envelope: tuple[Floats, Floats, Floats]


def preview_shape(shape: ShapeTable) -> ShapePreview:
    space = SectionSpace(shape)
    fit = space.airfoil(space.start_values, "fit").points if shape.start else None
    return ShapePreview(space, space.start_airfoil, fit, space.fit_error, envelope(space))


def envelope(space: SectionSpace) -> tuple[Floats, Floats, Floats]:
    """Return the stations, and each surface's least and greatest height in the ranges, (2, S)."""
    # At fixed crests, each variable moves a height one way.
    ends = np.array([space.lower, space.upper])
    crests = [place for place, name in enumerate(space.names) if name in _CREST_POSITIONS]
    bands = []
    for share in np.linspace(0, 1, _STEPS if crests else 1):
        low, high = ends.copy()
        low[crests] = high[crests] = (1 - share) * low[crests] + share * high[crests]
        bands.append(_band(space, low, high))
    least, most = np.min(bands, axis=0)[0], np.max(bands, axis=0)[1]
    upper, lower = np.stack([least, most], axis=1)
    return STATIONS, upper, lower


def _band(space: SectionSpace, low: Floats, high: Floats) -> Floats:
    """Return the least and the greatest height of both surfaces, (2, 2, S), over the corners."""
    one_raised = np.where(np.eye(len(low), dtype=bool), high, low)
    heights = np.stack(space.sections(np.vstack([low, one_raised]))[1:], axis=1)
    rises = heights[1:] > heights[0]
    band = np.empty((2, *heights.shape[1:]))
    for greatest, surface in product((0, 1), (0, 1)):
        corners = np.where(greatest == rises[:, surface].T, high, low)  # one for each station
        band[greatest, surface] = np.diagonal(space.sections(corners)[1 + surface])
    return band
