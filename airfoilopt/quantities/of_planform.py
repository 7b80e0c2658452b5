"""Quantities that hold a search of the chords to a wing that can be built as its start is."""

import numpy as np

from airfoilopt.arrays import Floats
from airfoilopt.flight.glider import GRAVITY
from airfoilopt.geometry.chords import new_hollows
from airfoilopt.geometry.loft import MM_PER_M
from airfoilopt.quantities.performance import Performance
from airfoilopt.quantities.quantity import Better, Needs, Options, Quantity


def _root_bending(performance: Performance, _: Options) -> Floats:
    """Return the moment of one half's lift about the root. The wing's weight would relieve it."""
    wing, layout = performance.wing, performance.geometry.layout
    assert layout
    planform, cl = wing.planform, wing.stall(wing.stall_curve)
    y, slopes = planform.division.middles, planform.lattice.slopes
    arms = y * np.cos(slopes) + np.interp(y, layout.column("y"), layout.heights) * np.sin(slopes)
    lifts = wing.loading.local_lifts(cl[:, None], wing.flap_in(wing.stall_curve))[:, 0]
    return wing.glider.mass * GRAVITY / 2 * (lifts * planform.lattice.areas * arms).sum(axis=1) / cl


def _hollows(performance: Performance, _: Options) -> Floats:
    geometry = performance.geometry
    assert geometry.layout
    return np.pad(new_hollows(geometry.layout, geometry.stations["chord"]), ((0, 0), (1, 0)))


def _spar_depth(performance: Performance, options: Options) -> Floats:
    chords = performance.geometry.stations["chord"][:, options.station - 1]
    return MM_PER_M * chords * performance.thickness


QUANTITIES = (
    Quantity(
        name="area",
        title="Wing area",
        word="the wing's area",
        help="The area of both halves, seen from above",
        needs=Needs.WING,
        measure=lambda performance, _: performance.geometry.areas,
        unit="m²",
        form=".4f",
        scale_share=0.3,
    ),
    Quantity(
        name="root_bending",
        title="Root bending",
        word="the root's bending moment",
        help="The moment of the lift at the root, for each g of a pull-up to the stall",
        needs=Needs.WING,
        measure=_root_bending,
        better=Better.LOWER,
        unit="N m",
        scale_share=0.3,
    ),
    Quantity(
        name="edge_hollow",
        title="Hollow in the edges",
        word="the hollow in the wing's edges",
        help="How far searched chords bend the two edges inwards, beyond the start's own bends",
        needs=Needs.WING,
        measure=_hollows,
        on_request=True,
        unit="deg",
        form=".2f",
        scale=10.0,
    ),
    Quantity(
        name="spar_depth",
        title="Spar depth",
        word="the spar's depth",
        help="The greatest thickness at a station whose chord is searched",
        needs=Needs.SHAPE,
        measure=_spar_depth,
        options=("station",),
        on_request=True,
        unit="mm",
        form=".1f",
        scale_share=1.0,
        clearance=0.01,
    ),
)
