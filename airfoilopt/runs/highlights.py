"""What sums up a run: the designs that have a name, its pace, and its hypervolume on the way."""

import numpy as np

from airfoilopt.errors import InputError
from airfoilopt.problem.evaluation import Design
from airfoilopt.runs.results import Run
from airfoilopt.text import one_line

RECOMMENDED, KNEE, START, ALL = CHOICES = ("recommended", "knee", "start", "all")
_LONGEST_ID = 9  # digits
# The pace is taken once a quarter of the designs are done, but no sooner or later than these many.
_DESIGNS_FOR_A_PACE = (3, 12)


def highlights(run: Run) -> dict[str, Design]:
    """Return by name the recommended design, the knee, and the best in each objective."""
    if (knee := run.knee) is None:
        return {}
    found = {RECOMMENDED: run.recommended} if run.recommended else {}
    names = run.study.objective_names
    if len(names) > 1:
        found[KNEE] = knee
    for place, name in enumerate(names):
        title = name if name.startswith(("best-", "least-")) else f"best {name}"
        found[title] = min(run.front, key=lambda design: design.objectives[place])
    return found


def roles(run: Run) -> dict[Design, list[str]]:
    """Return each of the highlights once, with all of its names."""
    found: dict[Design, list[str]] = {}
    for name, design in highlights(run).items():
        found.setdefault(design, []).append(name)
    return found


def choice_of(design: Design | int | str) -> str:
    """Return one of `CHOICES`, or an id."""
    choice = str(design.id if isinstance(design, Design) else design).strip().lower()
    if choice not in CHOICES and not (choice.isdecimal() and len(choice) <= _LONGEST_ID):
        raise InputError(f"design: must be {', '.join(CHOICES)} or a design's id, not {choice!r}")
    return choice


def chosen_designs(run: Run, design: Design | int | str, purpose: str) -> tuple[Design, ...]:
    """Return one design, or for "all" the front. The purpose, as "export", is for an error."""
    choice = choice_of(design)
    if choice == START:
        return (run.start,)
    if choice not in CHOICES:
        chosen = run.design(int(choice))
        if isinstance(design, Design) and design != chosen:
            raise InputError(f"design {design.id} is not from {one_line(str(run.folder))}")
        if chosen.failure and chosen is not run.start:
            raise InputError(f"design {chosen.id} has no result to {purpose} ({chosen.failure})")
        return (chosen,)
    run.require_front(purpose)
    if choice == ALL:
        return run.front
    if named := run.knee if choice == KNEE else run.recommended:
        return (named,)
    raise InputError(
        f"{one_line(str(run.folder))} has no recommended design to {purpose}: none is known to "
        "beat the start in every objective and to keep that off design. `airfoilopt show` says "
        "what to try; or choose the knee or an id"
    )


def seconds_left(run: Run) -> float | None:
    """Estimate the time left from the pace since the run was last begun, or return None."""
    began = run.record.events.get("begin", {}).get("evaluations", 0)
    recent = np.sort(run.record.seconds)[began:]
    if len(recent) < np.clip((run.budget - began) // 4, *_DESIGNS_FOR_A_PACE):
        return None
    return float(np.ptp(recent) / (len(recent) - 1) * max(run.budget - run.evaluations, 0))


def costs(run: Run) -> dict[str, float]:
    """Return the guide's calls and seconds. Resuming replays them, so the last count has all."""
    end = run.record.events.get("end", {})
    return {key: end.get(key, 0) for key in ("guide_calls", "guide_seconds")}
