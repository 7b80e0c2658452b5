"""What the views of outlines share."""

from matplotlib.axes import Axes

from airfoilopt.arrays import Floats
from airfoilopt.plots import style

AIRFOIL_FILES = "Airfoils (*.dat *.txt *.csv *.xyz *.cor);;All files (*)"
_CHORDWISE = (-0.02, 1.02)


def frame_outlines(axes: Axes, heights: Floats, *, stretched: bool = False) -> None:
    """Show the whole chord and these heights: at true proportions, or filling the plot."""
    least, most = float(heights.min()), float(heights.max())
    margin = 0.08 * (most - least)
    axes.set(xlim=_CHORDWISE, ylim=(least - margin, most + margin), ylabel="z / chord")
    axes.set_xlabel("x / chord" + (" (height stretched)" if stretched else ""))
    axes.set_aspect("auto" if stretched else "equal")
    style.tidy(axes)
