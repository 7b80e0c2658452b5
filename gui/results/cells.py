"""Numbers as the tables of the results show them."""

import math

from airfoilopt.analysis.verification import objective_names
from airfoilopt.study.model import GOALS, Objective, Study
from gui import theme
from gui.widgets.table import Cell

NO_RESULT = "–"


def objective_titles(study: Study) -> list[str]:
    """Short enough for a column."""
    pairs = zip(objective_names(study), study.objectives, strict=True)
    return [f"{name.capitalize()} {GOALS[each.goal].formula}" for name, each in pairs]


def value_text(value: float, form: str) -> str:
    return NO_RESULT if math.isnan(value) else format(value, form)


def objective_cell(objective: Objective, minimised: float, *, bold: bool = False) -> Cell:
    return Cell(NO_RESULT if math.isnan(minimised) else objective.text(minimised), bold=bold)


def objective_change(objective: Objective, minimised: float, base: float) -> Cell:
    share = objective.change(minimised, base)
    return change_cell(share, higher_is_better=objective.higher_is_better)


def change_cell(share: float, *, higher_is_better: bool) -> Cell:
    if math.isnan(share) or not share:
        return Cell(NO_RESULT if share else "")
    better = (share > 0) == higher_is_better
    colour = theme.look.better if better else theme.look.worse
    return Cell(f"{share:+.1%}", colour, hint="better" if better else "worse")
