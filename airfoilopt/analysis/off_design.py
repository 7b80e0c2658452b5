"""A study as it is really flown: a little faster or slower, in rougher or calmer air."""

from airfoilopt.study.model import GOALS, LEAST_LIFT, FlightCondition, Study
from solvers.interface import CONDITION_RANGES

# Each case's change of CL and of Ncrit.
CASES = {
    "CL-0.1": (-0.1, 0.0),
    "CL+0.1": (0.1, 0.0),
    "Ncrit-2": (0.0, -2.0),
    "Ncrit+2": (0.0, 2.0),
}
_DEGREES_PER_CL = 10.0  # for a condition that fixes alpha


def off_design_studies(study: Study) -> dict[str, Study]:
    """By the case's name, the study with all of its conditions moved alike."""
    return {
        case: study.model_copy(
            update={"conditions": tuple(_moved(study, each, *steps) for each in study.conditions)}
        )
        for case, steps in CASES.items()
    }


def _moved(study: Study, condition: FlightCondition, lift: float, ncrit: float) -> FlightCondition:
    values = {"ncrit": condition.ncrit + ncrit}
    if condition.alpha is not None:
        values["alpha"] = condition.alpha + lift * _DEGREES_PER_CL
    if condition.cl is not None:
        values["cl"] = condition.cl + lift
        if _needs_lift(study, condition):
            values["cl"] = max(values["cl"], LEAST_LIFT)
    return condition.model_copy(update={key: _in_range(key, v) for key, v in values.items()})


def _needs_lift(study: Study, condition: FlightCondition) -> bool:
    return any(
        GOALS[objective.goal].lift_power and name.casefold() == condition.name.casefold()
        for objective in study.objectives
        for name in objective.conditions
    )


def _in_range(key: str, value: float) -> float:
    lowest, highest = CONDITION_RANGES[key]
    return min(max(value, lowest), highest)
