"""What building errors leave of a design's gains, by NeuralFoil's estimate.

The estimate gives only the change. That is added to the gain which the run's solver found.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from airfoilopt.analysis.findings import gains_over, recorded_gains
from airfoilopt.arrays import Floats
from airfoilopt.problem.build_errors import BuildErrors, one_bump_each, scattered, tolerance_of
from airfoilopt.problem.evaluation import Design, Evaluation
from airfoilopt.problem.evaluator import Evaluator
from airfoilopt.problem.scenarios import MOST_OF_A_GAIN
from airfoilopt.runs.checks import design_key
from airfoilopt.runs.results import Run
from airfoilopt.study.model import Study

# A design with this share of each of another's gains is its equal. So many are compared.
_NEARLY_ALL, _MOST_EQUALS = 0.9, 3
# In tolerances: the least and the greatest error that is tried.
_FINEST, _COARSEST = 0.1, 4.0
_NEAR_ENOUGH = 0.2  # a share of the tolerance, over which a loss is extrapolated with no trial


class Left(NamedTuple):
    """The (builds, k) gains of a design that is built to the `tolerance`, in mm.

    drawn: (k,), with no error. over_drawn: over the start with no error.
    over_built: over the start with the same errors.
    lost: how many builds have no result. They count as the worst of the others.
    """

    tolerance: float
    drawn: Floats
    over_drawn: Floats
    over_built: Floats
    lost: int


def estimated_builds(study: Study, shape: Evaluation, errors: BuildErrors) -> Floats:
    """Return the minimised objectives as drawn, and then in each build, (1 + builds, k).

    Each build has the turbulators and the flap's schedule of the design as it is drawn.
    """
    evaluator, builds = Evaluator(study, errors), shape.geometry.rows([0] * len(errors.heights))
    return evaluator.objectives(evaluator.estimate(builds, settings=[{}]))


def with_accuracy(run: Run, designs: Iterable[Design | None]) -> Run:
    """Return the run with what `what_is_left` and `error_that_halves` need for these designs."""
    if not (tolerance := tolerance_of(run.study)):
        return run
    for design in filter(None, designs):
        if not (recorded_gains(run, design) > 0).any():
            continue
        run = _with_builds(run, [run.baseline, design], tolerance)
        # One more trial, near the first guess, shows how fast the loss grows.
        if len(run.checks.builds[design_key(design)]) == 1:
            guess = error_that_halves(run, design) or tolerance
            error = float(np.clip(guess, _FINEST * tolerance, _COARSEST * tolerance))
            if not np.isclose(error, tolerance, rtol=_NEAR_ENOUGH):
                run = _with_builds(run, [design], float(f"{error:.2g}"))
    return run


def most_forgiving(run: Run, designs: Sequence[Design]) -> tuple[Run, Design]:
    """Of the first design and its equals, return the one that building errors leave the most.

    designs: all beat the start in every objective. The run comes back with what was estimated.
    """
    first, gains, rival = designs[0], recorded_gains(run, designs[0]), run.checks.rival

    def is_equal(design: Design) -> bool:
        if rival and rival.objectives:
            own, to_match = (np.less(x.objectives, rival.objectives) for x in (design, first))
            if (own < to_match).any():
                return False
        return bool((recorded_gains(run, design) >= _NEARLY_ALL * gains).all())

    equals = list(filter(is_equal, designs))[:_MOST_EQUALS]
    if len(equals) < 2 or not (tolerance := tolerance_of(run.study)):
        return run, first
    run = _with_builds(run, [run.baseline, *equals], tolerance)

    def weakest_share(design: Design) -> float:
        left = what_is_left(run, design)
        return float(np.min(left.over_drawn.mean(axis=0) / gains)) if left else -np.inf

    return run, max(equals, key=weakest_share)


def what_is_left(run: Run, design: Evaluation, error: float | None = None) -> Left | None:
    """Return the gains at the study's tolerance, or at another error in mm, if they are stored."""
    tolerance = tolerance_of(run.study) or 0.0
    own = np.array(run.checks.builds.get(design_key(design), {}).get(error or tolerance, ()))
    start = np.array(run.checks.builds.get(design_key(run.baseline), {}).get(tolerance, ()))
    if not (isinstance(design, Design) and _has_results(own) and _has_results(start)):
        return None
    lost, drawn = int(np.isnan(own).any(axis=1).sum()), recorded_gains(run, design)
    own, start = (np.where(np.isnan(x), np.nanmax(x, axis=0), x) for x in (own, start))

    def over(bases: Floats) -> Floats:
        found = np.array([gains_over(run.study, *pair) for pair in zip(own, bases, strict=True)])
        return np.asarray(drawn + found[1:] - found[0])

    return Left(error or tolerance, drawn, over(start[[0] * len(own)]), over(start), lost)


def error_that_halves(run: Run, design: Evaluation) -> float | None:
    """Return the RMS error in mm that on average first leaves half of a gain over the exact start.

    It is infinite if it lies beyond `greatest_error`, and None if it is not known.
    """
    errors = run.checks.builds.get(design_key(design), {})
    if not (trials := list(filter(None, (what_is_left(run, design, x) for x in errors)))):
        return None
    first, last = trials[0], trials[-1]
    limits = []
    for place in np.flatnonzero(last.drawn > 0):
        before, now = (x.drawn[place] - x.over_drawn[:, place].mean() for x in (first, last))
        # A loss grows as the error's square, or only as the error where an objective has a kink.
        power = 2.0
        if first is not last and min(before, now) > 0:
            power = np.clip(np.log(now / before) / np.log(last.tolerance / first.tolerance), 1, 2)
        allowed = (1 - MOST_OF_A_GAIN) * last.drawn[place]
        limits += [last.tolerance * (allowed / now) ** (1 / power)] if now > 0 else []
    least = float(min(limits, default=np.inf))
    return least if least <= greatest_error(run.study) else np.inf


def greatest_error(study: Study) -> float:
    """Return the RMS error in mm beyond which nothing is estimated."""
    return _COARSEST * (tolerance_of(study) or 0.0)


def cost_of_bumps(study: Study, shape: Evaluation, height: float) -> Floats:
    """Return the gain from each bump alone of that many mm, (bump or hollow, surface, place, k)."""
    drawn, *built = estimated_builds(study, shape, one_bump_each(study, height)).tolist()
    return np.reshape([gains_over(study, each, drawn) for each in built], (2, 2, -1, len(drawn)))


def _has_results(builds: Floats) -> bool:
    return bool(builds.size and np.isfinite(builds[0]).all())


def _with_builds(run: Run, shapes: Sequence[Evaluation], error: float) -> Run:
    builds, errors = dict(run.checks.builds), scattered(run.study, error)
    if not (new := [x for x in shapes if error not in builds.get(design_key(x), {})]):
        return run
    for shape in new:
        found = list(map(tuple, estimated_builds(run.study, shape, errors).tolist()))
        builds[design_key(shape)] = builds.get(design_key(shape), {}) | {error: found}
    return run.with_checks(run.checks.model_copy(update={"builds": builds}))
