"""Quantities of the shape alone. They cost no solver call."""

from collections.abc import Callable
from functools import partial

import numpy as np

from airfoilopt.arrays import Floats
from airfoilopt.geometry import measure
from airfoilopt.geometry.grid import Surfaces
from airfoilopt.quantities.performance import Performance
from airfoilopt.quantities.quantity import Better, Excess, Needs, Options, Quantity

SURFACES = ("upper", "lower")
_SHARE_OF_THRESHOLD = 0.95  # a search keeps under it, so that an export meets the limit too

_length = partial(Quantity, needs=Needs.SHAPE, form=".2%", scale=0.1, clearance=1e-4)


def _of_sections(size: Callable[[Surfaces], Floats]) -> Callable[[Performance, Options], Floats]:
    return lambda performance, _: size(performance.sections)


def _thickness_at(performance: Performance, options: Options) -> Floats:
    assert options.x is not None
    return measure.thickness_at(performance.sections, options.x)


def _end_curvature(performance: Performance, _: Options) -> Floats:
    """Return each curvature with both signs, as its absolute value would have a kink at 0."""
    curvatures = measure.end_curvatures(performance.smooth)
    return np.hstack([curvatures, -curvatures])


def _reversals(surface: str) -> Quantity:
    def curvature(performance: Performance) -> Floats:
        return performance.convexity[SURFACES.index(surface)]

    def count(performance: Performance, options: Options) -> Floats:
        return measure.reversals(curvature(performance), options.threshold).astype(float)

    def excess(bends: Callable[[Floats, int, float], Floats]) -> Excess:
        return lambda performance, options, most: bends(
            curvature(performance), int(most), _SHARE_OF_THRESHOLD * options.threshold
        )

    return Quantity(
        name=f"reversals_{surface}",
        title=f"Curvature reversals, {surface}",
        word=f"the number of curvature reversals on the {surface} surface",
        help="How often the surface changes between convex and hollow",
        needs=Needs.SHAPE,
        measure=count,
        better=Better.LOWER,
        form=".0f",
        least_size=1.0,
        excess=excess(measure.min_curvature_violation),
        excess_parts=excess(measure.curvature_violations),
    )


QUANTITIES = (
    _length(
        name="thickness",
        title="Thickness",
        word="thickness",
        help="The greatest thickness, over the chord",
        measure=lambda performance, _: performance.thickness,
    ),
    _length(
        name="camber",
        title="Camber",
        word="camber",
        help="The mean line's greatest height above the chord line, over the chord",
        measure=_of_sections(measure.camber),
        clearance=6e-4,  # it depends on where on the nose the chord line is taken to begin
    ),
    _length(
        name="thickness_at",
        title="Thickness",
        word="thickness",
        help="The thickness at a station: room for a spar or a hinge",
        measure=_thickness_at,
        options=("x",),
    ),
    Quantity(
        name="trailing_edge_angle",
        title="Trailing-edge angle",
        word="trailing-edge angle",
        help="The angle between the surfaces",
        needs=Needs.SHAPE,
        measure=lambda performance, _: measure.trailing_edge_angle(performance.smooth),
        unit="deg",
        form=".1f",
        scale=20.0,
        clearance=0.05,
    ),
    Quantity(
        name="trailing_edge_curvature",
        title="Trailing-edge curvature",
        word="trailing-edge curvature",
        help="The sharpest bend in the last 5% of the chord. A limit on it stops hooks",
        needs=Needs.SHAPE,
        measure=lambda performance, _: measure.trailing_edge_bends(performance.smooth),
        better=Better.LOWER,
        unit="1/chord",
        form=".2f",
        scale=20.0,
    ),
    Quantity(
        name="fitted_trailing_edge_angle",
        title="Trailing-edge angle, fitted",
        word="fitted trailing-edge angle",
        help="Between lines fitted to the last 10% of the chord, as Xoptfoil2 measures it",
        needs=Needs.SHAPE,
        measure=_of_sections(measure.fitted_trailing_edge_angle),
        unit="deg",
        form=".1f",
        scale=20.0,
        clearance=0.05,
    ),
    Quantity(
        name="end_curvature",
        title="Curvature at the end",
        word="curvature at the end",
        help="The sharper surface's bend at the trailing edge itself, as Xoptfoil2 measures it",
        needs=Needs.SHAPE,
        measure=_end_curvature,
        better=Better.LOWER,
        unit="1/chord",
        form=".2f",
        scale=20.0,
    ),
    *map(_reversals, SURFACES),
)
