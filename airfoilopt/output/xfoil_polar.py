"""Polars are written in XFOIL's format, whose header XFLR5 and flow5 read by position."""

import re
from collections.abc import Iterator

from airfoilopt.analysis.polar import Polar
from airfoilopt.geometry.airfoil import Airfoil
from airfoilopt.solver_choice import SOLVER_TITLES
from airfoilopt.text import one_line

# Both programs cut every line at these.
_COMMENT_MARKS = str.maketrans("#!", "__")
# flow5 reads the start of "Nancy 1" or "Info 3 4" as a number, and so the line as a point.
_NUMBER_WORDS = ("nan", "inf")
_MOST_POINTS = 302  # of an outline, in XFLR5
_NAMED_REYNOLDS = 10_000  # flow5 names a polar by its Re, rounded to this
_FIXED_REYNOLDS = "1 1 Reynolds number fixed          Mach number fixed"
_FIXED_LIFT = "2 2 Reynolds number ~ 1/sqrt(CL)   Mach number ~ 1/sqrt(CL)"
_TITLES = "   alpha    CL        CD       CDp       CM     Top_Xtr  Bot_Xtr"
_DASHES = "  ------ -------- --------- --------- -------- -------- --------"
_LONGEST_STEM = 90  # bytes; Windows allows 260 in a whole path


def importable_name(name: str) -> str:
    name = one_line(name).translate(_COMMENT_MARKS)
    return f"Airfoil {name}" if name.lower().startswith(_NUMBER_WORDS) else name


def importable_outline(airfoil: Airfoil) -> Airfoil:
    """Return the airfoil with no more points than XFLR5 takes."""
    return airfoil if len(airfoil.points) <= _MOST_POINTS else airfoil.resampled(_MOST_POINTS - 1)


def flapped_name(name: str, flap: float) -> str:
    """Return the name with the flap's angle: to XFLR5 and flow5, each is another airfoil."""
    return f"{name} flap {flap:+g}" if flap else name


def airfoil_stem(name: str, flap: float) -> str:
    """Make a file's name, without its ending, that every system takes."""
    whole, half = re.sub(r"[^\w.+-]+", "_", name).encode(), _LONGEST_STEM // 2
    # A long name loses its middle: its end tells the designs of a front apart.
    stem = (whole[:half] + whole[half:][-half:]).decode(errors="ignore")
    return f"{stem.strip('._') or 'airfoil'}{f'_flap{flap:+g}' if flap else ''}"


def set_pattern(stem: str, ending: str = ".dat") -> str:
    """Return a pattern for an airfoil's files at any flap angle, size and Re. `stem` is one too."""
    return rf"{stem}(_flap[+-][\d.]+)?(_Re[\d.]+k\.txt|(_[\d.]+mm)?{re.escape(ending)})"


def xfoil_polar(polar: Polar) -> str:
    """Return the file's text, which lists the solved points, by rising alpha."""
    flow, solver = polar.flow, SOLVER_TITLES[polar.solver]
    # XFOIL's own three decimals would turn Re 62,500 into 62,000.
    decimals = 6 if flow.reynolds % 1000 and flow.reynolds < 1e7 else 3
    # At fixed Re √CL they take Re from the lift, and so have no use for a negative one.
    points = [p for p in polar.points if p.ok and (p.cl > 0 or not flow.by_root_cl)]
    # CDp needs its place, but XFOIL means by it the integral of the pressure, which no solver
    # gives us. CD less the friction can be twice that.
    rows = [
        f"{p.alpha:z8.3f} {p.cl:z8.4f} {p.cd:9.5f} {0:9.5f} "
        f"{p.cm:z8.4f} {p.transition_upper:8.4f} {p.transition_lower:8.4f}"
        for p in sorted(points, key=lambda point: point.alpha)
    ]
    lines = [
        f"       airfoilopt, by {solver}; CDp is not known",
        "",
        f" Calculated polar for: {importable_name(flapped_name(polar.airfoil, float(flow.flap)))}",
        "",
        f" {_FIXED_LIFT if flow.by_root_cl else _FIXED_REYNOLDS}",
        "",
        f" xtrf = {flow.transition_upper:7.3f} (top)    {flow.transition_lower:9.3f} (bottom)",
        # XFOIL aligns Ncrit to the right, and they then read 12 as 2.
        f" Mach = {flow.mach:7.3f}     Re = {flow.reynolds / 1e6:9.{decimals}f} e 6"
        f"     Ncrit =   {flow.ncrit:.3f}",
        "",
        _TITLES,
        _DASHES,
        *rows,
        "",
    ]
    return "\n".join(lines) + "\n"


def xfoil_polar_warnings(polar: Polar) -> Iterator[str]:
    """Yield a warning for each thing that XFLR5 or flow5 would take wrongly from the file."""
    if (name := importable_name(polar.airfoil)) != one_line(polar.airfoil):
        yield f"XFLR5 and flow5 would misread this name: call the airfoil {name!r} there"
    if (reynolds := float(polar.flow.reynolds)) % _NAMED_REYNOLDS:
        yield (
            f"flow5 names the polar at Re {reynolds:,.0f} by {reynolds / 1e6:.2f} million, and "
            "replaces it with any other of this airfoil that rounds to the same"
        )
    yield "the integral of the pressure drag is not known, so the column CDp holds zeros"
    if polar.flow.by_root_cl and polar.flow.mach:
        yield "Mach is fixed in this polar, but XFLR5 and flow5 will take it as Mach times √CL"
