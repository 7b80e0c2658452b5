"""One shape to look at closely, be it a run's design, an edited one or an airfoil from a file."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from airfoilopt.analysis.polar import Polar, polar
from airfoilopt.arrays import Floats
from airfoilopt.geometry import measure
from airfoilopt.geometry.airfoil import Airfoil
from airfoilopt.geometry.grid import STATIONS, Sections
from airfoilopt.runs.design import START_ID
from airfoilopt.runs.results import Run
from airfoilopt.study.problem import Evaluation, Problem
from airfoilopt.study.space import Space
from solvers.interface import CONDITION_RANGES, Condition, Point, Solver

# In degrees from the design point's angle: both edges of a drag bucket lie within it.
_SWEEP = np.arange(-7, 8.25, 0.5)
_USUAL_ALPHA = 3.0


class Behaviour(NamedTuple):
    """A shape in one flow: the point asked for, and the polar around it."""

    point: Point
    polar: Polar


@dataclass(frozen=True, eq=False)
class Specimen:
    """section: a batch of one. Unlike the outline it is not rounded, so its curvature is smooth."""

    airfoil: Airfoil
    section: Sections
    outline: Floats  # what a solver is given

    @classmethod
    def of_airfoil(cls, airfoil: Airfoil) -> Self:
        upper, lower = airfoil.surfaces(STATIONS)
        return cls(airfoil, Sections(STATIONS, upper[None], lower[None]), airfoil.solver_outline())

    @classmethod
    def of_values(cls, space: Space, values: Floats, name: str) -> Self:
        section = space.sections(values[None])
        outline = section.outlines()[0]
        return cls(Airfoil(name, outline), section, outline)

    @classmethod
    def of_design(cls, run: Run, id: int) -> Self:
        design = run.design(id)
        if id == START_ID and run.study.shape.start:
            return cls.of_airfoil(design.airfoil)
        values = np.array(list(design.variables.values()))
        return cls.of_values(run.problem.space, values, design.airfoil.name)

    @cached_property
    def thickness(self) -> float:
        """Measured as a study's limits are; so is the camber."""
        return float(measure.thickness(self.section)[0])

    @cached_property
    def camber(self) -> float:
        return float(measure.camber(self.section)[0])

    @property
    def crosses_itself(self) -> bool:
        return bool(measure.overlap(self.section)[0] > 0)

    def evaluation(self, problem: Problem, solver: Solver) -> Evaluation:
        """At every condition, whether or not the shape is within the limits. It has no values."""
        (points,) = solver.solve(self.outline[None], problem.conditions)
        return problem.scored(np.empty(0), points)

    def broken_limits(self, problem: Problem, evaluation: Evaluation | None = None) -> list[str]:
        broken = problem.rules.shape_complaints(self.section)
        if evaluation is not None:
            broken += problem.rules.moment_complaints(evaluation.points[None])
        return broken

    def behaviour(self, flow: Condition, solver: Solver) -> Behaviour:
        ((point,),) = solver.solve(self.outline[None], [flow])
        angles = round(point.alpha if point.ok else _USUAL_ALPHA) + _SWEEP
        lowest, highest = CONDITION_RANGES["alpha"]
        curve = polar(
            self.airfoil,
            reynolds=flow.reynolds,
            mach=flow.mach,
            ncrit=flow.ncrit,
            transition_upper=flow.transition_upper,
            transition_lower=flow.transition_lower,
            alpha=angles[(lowest <= angles) & (angles <= highest)],
            solver=solver,
        )
        return Behaviour(point, curve)
