"""What an export would draw is made by itself, to be looked at before anything is written."""

from collections.abc import Iterable
from dataclasses import replace

from airfoilopt.analysis.trailing_edge import built_with
from airfoilopt.geometry.airfoil import Airfoil
from airfoilopt.geometry.editing import flapped
from airfoilopt.geometry.ribs import Spar, Structure, rib, wing_ribs
from airfoilopt.geometry.sheet import Sheet
from airfoilopt.geometry.wing import Wing
from airfoilopt.output.wing_export import with_hinges
from airfoilopt.study.model import Study

_DRAWING_CHORD = 100.0  # mm


def preview_sheet(
    design: Airfoil | Wing,
    study: Study | None,
    *,
    chord: float | None = None,
    points: int | None = None,
    trailing_edge: float | None = None,
    flap: Iterable[float] | None = None,
    hinge: float | None = None,
    skin: float | None = None,
    kerf: float | None = None,
    spar: Iterable[str] | None = None,
    rib_spacing: float | None = None,
    sheet_width: float | None = None,
    **_: object,
) -> Sheet:
    """Return a wing's ribs, or a section at its first flap angle, for the options of `export`."""
    structure = Structure(skin or 0.0, kerf or 0.0, tuple(map(Spar.parse, spar or ())))
    if isinstance(design, Wing):
        as_filed = {
            name: Airfoil.of_section(x.section, name) for name, x in design.airfoils.items()
        }
        design = replace(with_hinges(design, hinge, study), airfoils=as_filed)
        return wing_ribs(design, structure, spacing=rib_spacing, sheet_width=sheet_width)
    own = study.flap if study else None
    used = hinge or (own.hinge if own else None)
    if trailing_edge is not None and chord:
        design = built_with(design, trailing_edge, chord)
    if used and (angle := next(iter(flap or ()), 0)):
        design = flapped(design, angle, used, own.hinge_height if own else 0.5)
    design, chord = design if points is None else design.resampled(points), chord or _DRAWING_CHORD
    if skin is None and kerf is None and not spar:
        return Sheet(design.name, (design.points * chord,))
    return rib(design.name, design.points, chord, structure, hinge=used)
