"""The slider of one variable."""

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QSlider, QWidget

from airfoilopt.geometry.parsec import Variable
from gui.widgets.basics import label

_STEPS = 1000


class Dial:
    """Its value is exact until the slider is moved."""

    def __init__(self, variable: Variable) -> None:
        self.variable, self.value = variable, variable.lower
        self.slider = QSlider(Qt.Orientation.Horizontal)
        self.slider.setMaximum(_STEPS)
        self.slider.setSingleStep(_STEPS // 100)
        self.slider.setPageStep(_STEPS // 10)
        self.slider.setAccessibleName(variable.name)
        self.slider.setEnabled(variable.lower < variable.upper)
        self._readout = label()
        self._readout.setMinimumWidth(self._readout.fontMetrics().horizontalAdvance("-0.000000"))
        self._readout.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        names = [label(variable.meaning), label(variable.name, "muted")]
        unit = label(variable.unit, "muted")
        self.widgets: list[QWidget] = [*names, self.slider, self._readout, unit]
        self.slider.valueChanged.connect(self._move)

    def put(self, value: float) -> None:
        span = self.variable.upper - self.variable.lower
        self.slider.blockSignals(True)
        self.slider.setValue(round(_STEPS * (value - self.variable.lower) / span) if span else 0)
        self.slider.blockSignals(False)
        self._show(value)

    def _move(self, step: int) -> None:
        self._show(float(np.interp(step, [0, _STEPS], [self.variable.lower, self.variable.upper])))

    def _show(self, value: float) -> None:
        self.value = value
        self._readout.setText(f"{value:z.4g}")
