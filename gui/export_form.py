"""The form for an export's options: a section's, a rib's or a wing's."""

import re
from collections.abc import Callable
from functools import partial
from typing import Any, get_args

from PySide6.QtCore import QSettings, Signal
from PySide6.QtWidgets import QCheckBox, QFormLayout, QWidget

from airfoilopt.analysis.polar_choice import USUAL_HINGE, hinge_of, usual_flaps, usual_reynolds
from airfoilopt.arguments import converted, kinds_of
from airfoilopt.geometry.writing import DRAWINGS
from airfoilopt.output.export_options import ExportOptions
from airfoilopt.solver_choice import SOLVER_TITLES
from airfoilopt.study.build import Build, Spar
from airfoilopt.study.model import Study
from gui.polars.choosing import SEVERAL, flow_number, flow_numbers
from gui.widgets.basics import choice
from gui.widgets.field import Field
from gui.widgets.layout import Stretch, row

_FORMAT_TITLES = {
    "selig": "Selig, for XFOIL and XFLR5 (.dat)",
    "lednicer": "Lednicer (.dat)",
    "csv": "Table, for spreadsheets (.csv)",
    "xyz": "x y z curve, for CAD (.xyz)",
    "dxf": "DXF drawing or rib (.dxf)",
    "svg": "SVG drawing or rib, at true scale (.svg)",
}
_REMEMBERED = ("chord", "rib_spacing", "sheet_width", "paper")
_IN_THE_BUILD = {
    "rib_spacing": "rib_spacing",
    "skin": "sheeting",
    "spar": "spars",
    "kerf": "kerf",
    "sheet_width": "sheet",
}


def _spars(text: str) -> list[str]:
    spars = [each for each in re.split(r"\s*;\s*|,\s+", text) if each]
    for each in spars:
        Spar.parse(each)
    return spars


_READERS: dict[str, tuple[Callable[[str], Any], str]] = {
    "spar": (_spars, "Put ; between several."),
    "flap": (partial(flow_numbers, "flap"), SEVERAL),
    "hinge": (partial(flow_number, "hinge"), ""),
    "reynolds": (partial(flow_numbers, "reynolds"), SEVERAL),
}


def _field(name: str) -> Field:
    kind = kinds_of(ExportOptions)[name]
    words = get_args(kind)[1]
    parse, hint = _READERS.get(name, (partial(converted, kind=kind), ""))
    title = words.label + {"mm": " in mm", "deg": " in degrees"}.get(words.unit, "")
    return Field(title, parse, default=words.blank, hint=f"{words.help}. {hint}".strip())


class ExportForm(QWidget):
    """Its `fields` go by their names in `ExportOptions`. Only those that apply show."""

    changed = Signal()

    def __init__(self, settings: QSettings) -> None:
        super().__init__()
        self._settings = settings
        self._study: Study | None = None
        self._of_a_wing = False
        self._stated: list[str] = []
        self.format = choice(_FORMAT_TITLES)
        self.spline = QCheckBox("As a spline")
        self.polars = QCheckBox("With polars for XFLR5 and flow5")
        self.solver = choice({"auto": "XFOIL if it works", **SOLVER_TITLES})
        self.fields = {x: _field(x) for x in kinds_of(ExportOptions) if x in self._applies}
        form = self.form = QFormLayout(
            self, fieldGrowthPolicy=QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow
        )
        form.setContentsMargins(0, 0, 0, 0)
        self._format_row = row(Stretch(self.format), self.spline)
        form.addRow("Format", self._format_row)
        for name, field in self.fields.items():
            if name == "reynolds":
                form.addRow("", self.polars)
            form.addRow(field.title, field)
            field.editingFinished.connect(self._follow)
        form.addRow("Solver", self.solver)
        self.format.setCurrentIndex(max(self.format.findData(settings.value("export/format")), 0))
        self.spline.setChecked(str(settings.value("export/spline")) == "1")
        for name in _REMEMBERED:
            self.fields[name].setText(str(settings.value(f"export/{name}", "")))
        for signal in (self.format.activated, self.polars.toggled, self.solver.activated):
            signal.connect(self._follow)

    @property
    def problems(self) -> list[str]:
        """The problems that the last `read` found."""
        return [f"{each.title}: {each.problem}" for each in self.fields.values() if each.problem]

    def begin(
        self, study: Study | None, build: Build | None = None, *, of_a_wing: bool = False
    ) -> None:
        """Show that study's fields. No flap angle is kept, nor another study's hinge or Re.

        What its structure, or `build` in its place, describes is not overruled by an earlier entry.
        """
        for name in ("flap",) if study == self._study else ("flap", "hinge", "reynolds"):
            self.fields[name].clear()
        stated = build or (study.build if study and (of_a_wing or not study.wing) else Build())
        self._stated = [name for name, key in _IN_THE_BUILD.items() if getattr(stated, key)]
        for name in self._stated:
            self.fields[name].clear()
        self._study, self._of_a_wing = study, of_a_wing
        self._follow()

    def read(self) -> ExportOptions:
        given: dict[str, Any] = {"polars": self.polars.isChecked()}
        for name, field in self.fields.items():
            field.mark(None)
            if not field.isHidden() and (value := field.value()) is not None:
                given[name] = value
        if "flap" in given or any(self._usual_flaps):
            given.setdefault("hinge", None if self._study and self._study.flap else USUAL_HINGE)
        elif not (self._of_a_wing or given.keys() & {"skin", "kerf", "spar"}):
            given["hinge"] = None
        if not self._of_a_wing:
            given["format"] = self.format.currentData()
            given["spline"] = self.spline.isEnabled() and self.spline.isChecked()
        return ExportOptions(**given)

    def remember(self) -> None:
        self._settings.setValue("export/format", self.format.currentData())
        self._settings.setValue("export/spline", int(self.spline.isChecked()))
        for name in _REMEMBERED:
            self._settings.setValue(f"export/{name}", self.fields[name].text())

    @property
    def _usual_flaps(self) -> list[float]:
        of_a_set = self.polars.isChecked() and not self._of_a_wing
        return usual_flaps(self._study) if self._study and of_a_set else [0.0]

    @property
    def _applies(self) -> dict[str, bool]:
        wing, polars = self._of_a_wing, self.polars.isChecked()
        ribs = wing or self.format.currentData() in ("dxf", "svg")
        return {
            **dict.fromkeys(["chord", "points"], not wing),
            "trailing_edge": True,
            **dict.fromkeys(["rib_spacing", "sheet_width", "paper"], wing),
            **dict.fromkeys(["skin", "kerf", "spar"], ribs),
            **{"flap": polars or not wing, "hinge": True, "reynolds": polars},
        }

    def _follow(self) -> None:
        study, wing = self._study, self._of_a_wing
        format, polars = self.format.currentData(), self.polars.isChecked()
        for name, applies in self._applies.items():
            self.form.setRowVisible(self.fields[name], applies)
        self.form.setRowVisible(self._format_row, not wing)
        self.spline.setEnabled(format == "dxf")
        self.solver.setEnabled(polars or bool(self.fields["trailing_edge"].text()))
        numbers = usual_reynolds(study) if study else []
        listed = " ".join(f"{x / 1e6:g}M" if x >= 1e6 else f"{x / 1e3:g}k" for x in numbers)
        defaults = {
            "chord": "100" if format in DRAWINGS else "unit chord",
            "spar": "as 30%:6x3:both; 60%:4",
            "flap": " ".join(f"{each:g}" for each in self._usual_flaps),
            "hinge": "the study's, if it has one" if wing else f"{hinge_of(study):g}",
            "reynolds": "all that each section flies at" if wing else listed,
        }
        blanks = {name: get_args(kinds_of(ExportOptions)[name])[1].blank for name in _IN_THE_BUILD}
        defaults = blanks | defaults | dict.fromkeys(self._stated, "as in the study")
        for name, text in defaults.items():
            self.fields[name].setPlaceholderText(text)
        self.changed.emit()
