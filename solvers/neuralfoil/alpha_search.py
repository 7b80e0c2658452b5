"""The network takes an angle of attack, so the angle that gives a lift must be searched for."""

import numpy as np

from airfoilopt.arrays import Floats, Indices
from solvers.batch import moment_excess
from solvers.neuralfoil import kulfan
from solvers.neuralfoil.cases import Cases, coefficients_of
from solvers.neuralfoil.network import ANGLE, Network, Output, angle_inputs, angle_rates

_FLATTEST_SLOPE = 0.01  # per degree; the search walks on over a flat stretch of the lift curve
_LIFT_SLOPE = 0.11  # per degree, thin-airfoil theory's
_LONGEST_STEP = 2.0  # degrees; a longer one could leap over the stall
_SHORTEST_STEP = 0.002  # degrees; a shorter one would take its slope from rounding noise
_MOST_STEPS = 12
_TOLERANCE = 1e-4  # in CL
_QUICK_TOLERANCE = 2e-3  # in CL; the last secant covers what remains
# The same lift is met again far beyond the stall, where the drag gives it away. At a section's
# greatest lift, CD is well under the first of these plus the second over the root of Re.
_STALLED_DRAG = 0.12
_LAMINAR_DRAG = 5.3  # twice a laminar plate's, after Blasius
# A quick search drops a flap angle whose ln CD is this much above that of a rival angle.
_PRUNING_MARGIN = 0.03
# The rival must be within so many degrees of its lift, for a secant to tell its drag.
_NEAR = 0.2
# It must also keep the limits on Cm by this much, since its moment is not yet exact.
_MOMENT_MARGIN = 0.002

_NEWTON_TOLERANCE = 2e-5  # in CL; the Jacobian covers what remains, and misses by about its square
_MOST_NEWTON_STEPS = 3
_LONGEST_NEWTON_STEP = 0.2  # degrees, from an angle that is all but right


def solve_alpha_for_cl(
    network: Network, cases: Cases, count: int = len(Output), *, quick: bool = False
) -> tuple[Floats, Floats]:
    """Find each case's angle in degrees by the secant method, and its first `count` outputs.

    They are NaN where the lift is out of reach.
    quick: to fewer digits, and giving up on a flap angle once another, which keeps the limits
        on the moment, has clearly less drag.
    """

    def at(rows: Indices, angles: Floats) -> Floats:
        inputs = cases.inputs[rows]
        inputs[:, ANGLE] = angle_inputs(angles)
        return np.column_stack([network.outputs(inputs, count, quick=quick), angles])

    tolerance = _QUICK_TOLERANCE if quick else _TOLERANCE
    active = np.flatnonzero(~np.isnan(cases.lift))
    guess = cases.angle.copy()
    guess[active] = kulfan.zero_lift_angle(cases.inputs[active]) + cases.lift[active] / _LIFT_SLOPE
    found = at(np.arange(len(guess)), guess)
    last, slope = found[active], np.full(len(active), _LIFT_SLOPE)
    found[active] = np.nan
    most_drag = np.log(_STALLED_DRAG + _LAMINAR_DRAG / np.sqrt(cases.reynolds))
    rivals = quick and (cases.slot[1:] == cases.slot[:-1]).any()
    limited = rivals and (np.isfinite(cases.cm_min) | np.isfinite(cases.cm_max)).any()
    least = np.full(cases.slot.max(initial=0) + 1, np.inf)
    for _ in range(_MOST_STEPS):
        if not len(active):
            break
        target = cases.lift[active]
        step = (target - last[:, Output.LIFT]) / np.maximum(slope, _FLATTEST_SLOPE)
        step = np.copysign(np.abs(step).clip(_SHORTEST_STEP, _LONGEST_STEP), step)
        new = at(active, last[:, -1] + step)
        rates = (new - last) / step[:, None]
        slope, residual = rates[:, Output.LIFT], target - new[:, Output.LIFT]
        done = (np.abs(residual) < tolerance + _SHORTEST_STEP * slope) & (slope > _FLATTEST_SLOPE)
        extrapolated = new + rates * (residual / slope.clip(min=_FLATTEST_SLOPE))[:, None]
        stalled = new[:, Output.LOG_DRAG] > most_drag[active]
        found[active[done & ~stalled]] = extrapolated[done & ~stalled]
        done |= stalled & (residual * target > 0)
        if rivals:
            drag = extrapolated[:, Output.LOG_DRAG]
            near = np.abs(residual) < _NEAR * slope
            if limited:
                rival = cases.take(active[near])
                *_, cm = coefficients_of(rival, extrapolated[near, -1], extrapolated[near])
                near[near] = np.minimum(cm - rival.cm_min, rival.cm_max - cm) > _MOMENT_MARGIN
            np.minimum.at(least, cases.slot[active[near]], drag[near])
            drag_bound = np.minimum(drag, new[:, Output.LOG_DRAG])
            done |= drag_bound > least[cases.slot[active]] + _PRUNING_MARGIN
        active, last, slope = active[~done], new[~done], slope[~done]
    return found[:, -1], found[:, :-1]


def best_flaps(cases: Cases, cd: Floats, cm: Floats) -> Indices:
    """Pick for each slot the least drag of the cases nearest its limits on Cm. NaN comes last."""
    slot = cases.slot
    if (slot[1:] != slot[:-1]).all():
        return np.arange(len(slot))
    order = np.lexsort([cd, np.abs(moment_excess(cm, cases.cm_min, cases.cm_max)), slot])
    return order[np.r_[True, slot[1:] != slot[:-1]]]


def first_order(
    network: Network, cases: Cases, bases: Indices, base_of: Indices, guess: Floats, count: int
) -> tuple[Floats, Floats]:
    """Answer cases that lie very near a base from its Jacobian, with their angles and outputs.

    Newton's method finds each base's angle. Only the first `count` outputs vary about it.
    bases: those of the cases that the network sees, each from its `guess` at the angle.
    base_of: for every case, its base's place in `bases`.
    """
    base = cases.take(bases)
    angle = np.where(np.isnan(base.lift), base.angle, guess)
    outputs, jacobian, per_degree = _tangent(network, base.inputs, angle, count)
    for _ in range(_MOST_NEWTON_STEPS):
        residual = base.lift - outputs[:, Output.LIFT]
        rows = np.flatnonzero(np.abs(residual) > _NEWTON_TOLERANCE)
        if not len(rows):
            break
        step = residual[rows] / per_degree[rows, Output.LIFT].clip(min=_FLATTEST_SLOPE)
        angle[rows] += step.clip(-_LONGEST_NEWTON_STEP, _LONGEST_NEWTON_STEP)
        again = _tangent(network, base.inputs[rows], angle[rows], count)
        outputs[rows], jacobian[rows], per_degree[rows] = again

    angle, outputs, per_degree = angle[base_of], outputs[base_of], per_degree[base_of]
    change = cases.inputs - base.inputs[base_of]
    for output in range(count):  # one at a time, or a wing's slopes would take much memory
        outputs[:, output] += np.einsum("mi,mi->m", jacobian[base_of, output], change)
    slope = per_degree[:, Output.LIFT].clip(min=_FLATTEST_SLOPE)
    turn = np.where(
        np.isnan(cases.lift), cases.angle - angle, (cases.lift - outputs[:, Output.LIFT]) / slope
    )
    outputs[:, :count] += per_degree * turn[:, None]
    return angle + turn, outputs


def _tangent(
    network: Network, inputs: Floats, angle: Floats, count: int
) -> tuple[Floats, Floats, Floats]:
    """Return all outputs, and the first `count` differentiated by the inputs and by the angle."""
    inputs = inputs.copy()
    inputs[:, ANGLE] = angle_inputs(angle)
    outputs, jacobian = network.outputs_and_jacobian(inputs, count)
    return outputs, jacobian, np.einsum("mki,mi->mk", jacobian[..., ANGLE], angle_rates(angle))
