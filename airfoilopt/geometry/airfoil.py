"""An airfoil as a list of points."""

from dataclasses import dataclass

from airfoilopt.arrays import Floats


@dataclass(frozen=True, eq=False)
class Airfoil:
    """A named outline of unit chord.

    points: (P, 2) in Selig order, from the trailing edge over the upper surface and back below.
    warnings: whatever was skipped or repaired when it was read.
    """

    name: str
    points: Floats
    warnings: tuple[str, ...] = ()
