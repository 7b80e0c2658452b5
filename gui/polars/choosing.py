"""The fields that choose the polars' flows. A blank one stands for the study's own."""

import re
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from airfoilopt.analysis.polar_choice import PolarChoice, flows_of_study, hinge_of
from airfoilopt.errors import InputError
from airfoilopt.numbers import parse_number, split_unit
from airfoilopt.solver_choice import SOLVER_TITLES
from airfoilopt.study.model import Study
from gui.widgets.basics import choice, label
from gui.widgets.field import Field
from gui.widgets.layout import row
from solvers.interface import CONDITION_RANGES

SEVERAL = "One or several, with spaces between them."


def flow_number(key: str, text: str) -> float:
    """Read a typed number for the field `key` of a `Condition`, or raise InputError."""
    number = parse_number(text, "deg" if key == "flap" else "")
    least, most = CONDITION_RANGES[key]
    if not least <= number <= most:
        raise InputError(f"must be from {least:,.10g} to {most:,.10g}, not {text}")
    return number


def flow_numbers(key: str, text: str) -> tuple[float, ...]:
    """A comma with no space after it belongs to its number, unless that ends in a letter.

    A unit after the last number alone is that of all.
    """
    words = re.split(r"[,;]?\s+(?![\sa-zA-Z°])|;|(?<=[a-zA-Z°]),", text.strip(" ,;"))
    if (unit := split_unit(words[-1])[1]) and not any(split_unit(each)[1] for each in words[:-1]):
        words[:-1] = [f"{each} {unit}" for each in words[:-1]]
    return tuple(flow_number(key, word) for word in words)


class FlowChooser(QWidget):
    """A field that is wrong counts as blank, and is among the `problems`."""

    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.choice = PolarChoice()
        self.kind = choice({"": "Re", "root": "Re √CL"})
        several = f"{SEVERAL} As 200k 1.5M."
        self.reynolds = Field("Re", partial(flow_numbers, "reynolds"), hint=several, digits=18)
        self.ncrit = Field("Ncrit", partial(flow_number, "ncrit"), digits=5)
        angles = f"In degrees, positive down. {SEVERAL}"
        self.flaps = Field("Flap", partial(flow_numbers, "flap"), hint=angles, digits=10)
        self.hinge = Field("Hinge", partial(flow_number, "hinge"), hint="x/c", digits=5)
        self.solver = choice({"": "The study's solver", **SOLVER_TITLES})
        self._fields = (self.reynolds, self.ncrit, self.flaps, self.hinge)
        named = [part for each in self._fields[1:] for part in (label(f" {each.title}"), each)]
        self.setLayout(row(self.kind, self.reynolds, *named, self.solver))
        for field in self._fields:
            field.editingFinished.connect(self._read)
        for box in (self.kind, self.solver):
            box.activated.connect(self._read)

    @property
    def problems(self) -> list[str]:
        return [f"{field.title}: {field.problem}." for field in self._fields if field.problem]

    def suggest(self, study: Study) -> None:
        flows = flows_of_study(study)
        for field, values in [
            (self.ncrit, [float(each.ncrit) for each in flows]),
            (self.flaps, [float(each.flap) for each in flows]),
            (self.hinge, [hinge_of(study)]),
        ]:
            field.setPlaceholderText(" ".join(f"{each:g}" for each in dict.fromkeys(values)))
        self.reynolds.setPlaceholderText("the study's")

    def _read(self) -> None:
        reynolds, ncrit, flaps, hinge = (field.value() for field in self._fields)
        by_root_cl = bool(self.kind.currentData())
        self.choice = PolarChoice(reynolds or (), by_root_cl, ncrit, flaps or (), hinge)
        self.changed.emit()
