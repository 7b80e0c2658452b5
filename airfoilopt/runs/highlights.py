"""The few designs that sum up a front."""

from airfoilopt.runs.design import Design
from airfoilopt.runs.results import Run

_BEST = {"glide": "best glide", "sink": "best sink", "drag": "least drag"}


def highlights(run: Run) -> dict[str, Design]:
    """By name: the best in the first objective, the knee, then the best in each other one."""
    if (knee := run.knee) is None:
        return {}
    goals = [objective.goal for objective in run.study.objectives]
    best = [
        (
            _BEST[goal] + (f" {place + 1}" if goals.count(goal) > 1 else ""),
            min(run.front, key=lambda design: design.objectives[place]),
        )
        for place, goal in enumerate(goals)
    ]
    return dict(best if len(goals) == 1 else [best[0], ("knee", knee), *best[1:]])
