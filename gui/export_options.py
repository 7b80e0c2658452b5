"""These fields take the options of an export: a section's, a rib's or a wing's."""

import re
from functools import partial
from typing import Any

from PySide6.QtCore import QSettings, Signal
from PySide6.QtWidgets import QCheckBox, QFormLayout, QWidget

from airfoilopt.analysis.polar_choice import USUAL_HINGE, usual_flaps, usual_reynolds
from airfoilopt.geometry.ribs import Spar
from airfoilopt.geometry.writing import FORMATS
from airfoilopt.numbers import parse_number, parse_whole
from airfoilopt.solver_choice import SOLVER_TITLES
from airfoilopt.study.model import Study
from gui.polars.choosing import SEVERAL, flow_number, flow_numbers
from gui.widgets.basics import Stretch, choice, row
from gui.widgets.field import Field

_FORMAT_TITLES = {
    "selig": "Selig, for XFOIL and XFLR5 (.dat)",
    "lednicer": "Lednicer (.dat)",
    "csv": "Table, for spreadsheets (.csv)",
    "xyz": "x y z curve, for CAD (.xyz)",
    "dxf": "DXF drawing or rib (.dxf)",
    "svg": "SVG drawing or rib, at true scale (.svg)",
}
_AT_UNIT_CHORD = ("selig", "lednicer", "csv")
_SPARS = (
    "Each as its place and its size in mm, with ; between them.\n"
    "30%:8 is a tube at 30% of the chord.\n"
    "30%:6x3:top is a slot 6 wide and 3 deep; or bottom, or both.\n"
    "60mm:8:to800 runs straight, 60 mm behind the root's nose, and ends 800 mm out."
)
_REMEMBERED = ("chord", "rib_spacing", "sheet_width")


def _spars(text: str) -> list[str]:
    spars = [each for each in re.split(r"\s*;\s*|,\s+", text) if each]
    for each in spars:
        Spar.parse(each)
    return spars


class ExportOptions(QWidget):
    """Its `fields` go by the names of the arguments of `export`. Only those that apply show."""

    changed = Signal()

    def __init__(self, settings: QSettings) -> None:
        super().__init__()
        self._settings = settings
        self._study: Study | None = None
        self._of_a_wing = False
        self.format = choice({key: _FORMAT_TITLES.get(key, key) for key in FORMATS})
        self.spline = QCheckBox("As a spline")
        self.polars = QCheckBox("With polars for XFLR5 and flow5")
        self.solver = choice({"auto": "XFOIL if it works", **SOLVER_TITLES})
        length = partial(Field, parse=partial(parse_number, unit="mm"))
        self.fields = {
            "chord": length("Chord in mm"),
            "points": Field("Points", parse_whole, default="as solved"),
            "trailing_edge": length("Trailing edge in mm", default="as designed"),
            "rib_spacing": length("Rib spacing in mm", default="a rib at each station"),
            "skin": length("Skin in mm", default="none", hint="Ribs are smaller by it all round"),
            "kerf": length("Kerf in mm", default="none", hint="What the wire or beam takes away"),
            "spar": Field("Spars", _spars, default="as 30%:6x3:both; 60%:4", hint=_SPARS),
            "sheet_width": length("Sheet width in mm", default="600"),
            "flap": Field(
                "Flap in degrees", partial(flow_numbers, "flap"), hint=f"Positive down. {SEVERAL}"
            ),
            "hinge": Field("Hinge", partial(flow_number, "hinge"), hint="x/c"),
            "reynolds": Field("Reynolds numbers", partial(flow_numbers, "reynolds"), hint=SEVERAL),
        }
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
        """List the problems that the last `read` found."""
        return [f"{each.title}: {each.problem}" for each in self.fields.values() if each.problem]

    def begin(self, study: Study | None, *, of_a_wing: bool = False) -> None:
        """A flap's angle is never carried over, nor a hinge or Re from another study."""
        for name in ("flap",) if study == self._study else ("flap", "hinge", "reynolds"):
            self.fields[name].clear()
        self._study, self._of_a_wing = study, of_a_wing
        self._follow()

    def read(self) -> dict[str, Any]:
        """Return the arguments of `export`, except the solver."""
        given: dict[str, Any] = {"polars": self.polars.isChecked()}
        for name, field in self.fields.items():
            field.mark(None)
            given[name] = None if field.isHidden() else field.value()
        deflected = given["flap"] or any(self._usual_flaps)
        if deflected and not given["hinge"] and not (self._study and self._study.flap):
            given["hinge"] = USUAL_HINGE
        if self._of_a_wing:
            return given
        if not deflected and all(given[name] is None for name in ("skin", "kerf", "spar")):
            given["hinge"] = None
        spline = self.spline.isEnabled() and self.spline.isChecked()
        return given | {"format": self.format.currentData(), "spline": spline}

    def remember(self) -> None:
        self._settings.setValue("export/format", self.format.currentData())
        self._settings.setValue("export/spline", int(self.spline.isChecked()))
        for name in _REMEMBERED:
            self._settings.setValue(f"export/{name}", self.fields[name].text())

    @property
    def _usual_flaps(self) -> list[float]:
        of_a_set = self.polars.isChecked() and not self._of_a_wing
        return usual_flaps(self._study) if self._study and of_a_set else [0.0]

    def _follow(self) -> None:
        study, wing = self._study, self._of_a_wing
        format, polars = self.format.currentData(), self.polars.isChecked()
        applies = {
            **dict.fromkeys(["chord", "points", "trailing_edge"], not wing),
            **dict.fromkeys(["rib_spacing", "sheet_width"], wing),
            **dict.fromkeys(["skin", "kerf", "spar"], wing or format in ("dxf", "svg")),
            "flap": polars or not wing,
            "reynolds": polars,
        }
        for name, field in self.fields.items():
            self.form.setRowVisible(field, applies.get(name, True))
        self.form.setRowVisible(self._format_row, not wing)
        self.spline.setEnabled(format == "dxf")
        self.solver.setEnabled(polars or (not wing and bool(self.fields["trailing_edge"].text())))
        numbers = usual_reynolds(study) if study else []
        listed = " ".join(f"{x / 1e6:g}M" if x >= 1e6 else f"{x / 1e3:g}k" for x in numbers)
        hinge = f"{study.flap.hinge if study and study.flap else USUAL_HINGE:g}"
        defaults = {
            "chord": "unit chord" if format in _AT_UNIT_CHORD else "100",
            "flap": " ".join(f"{each:g}" for each in self._usual_flaps),
            "hinge": "the study's, if it has one" if wing else hinge,
            "reynolds": "all that each section flies at" if wing else listed,
        }
        for name, text in defaults.items():
            self.fields[name].setPlaceholderText(text)
        self.changed.emit()
