"""Commands are written for XFOIL, and its answers are read. No text of a user's goes in."""

import math
import re
from typing import NamedTuple

import numpy as np

from airfoilopt.arrays import Floats
from solvers.interface import Condition, Point, Status
from solvers.xfoil.iteration import Iteration, has_converged, read_iterations, read_number

# Short and relative: XFOIL cuts file names at 64 characters.
SECTION_FILE = "section.dat"
PRESSURE_FILE = "pressure.txt"
INVISCID_FILE = "inviscid.txt"
LAYER_FILE = "layer.txt"

LEAST_PRESSURE = "CPMN\n"
WRITE_PRESSURE = f"CPWR {PRESSURE_FILE}\n"
WRITE_LAYER = f"DUMP {LAYER_FILE}\n"
# This is no command. Every build complains of it, which marks the end of the answers before it.
OVER = "OVER\n"
# This prints the menu, whose length flushes the output of a build that buffers it.
NUDGE = "?\n" * 4
# The next point begins with a new boundary layer. This is a toggle, so a point must come before.
AFRESH = "INIT\n"

DEGREES_PER_CL = 10.0  # near enough to size a step
MIDDLE_LIFT = 0.3

# XFOIL leaves terms under VACC out of Newton's matrix, which does not move the solution. Far from
# the stall and from long bubbles more of them can go, and an iteration is a sixth quicker.
_VACC, _MILD_VACC = 0.01, 0.05
_MILD_LIFT, _MILD_REYNOLDS = 0.9, 3e5

_LIFT_TOLERANCE = 1e-3
_ALPHA_TOLERANCE = 1e-2  # degrees

_SOLVING = "Solving BL system"  # printed ahead of each turn, and of each step of an approach
_LAST_ITERATION = re.compile(
    r"Side 1[^=]*x/c =\s*(?P<upper>\S+).*?Side 2[^=]*x/c =\s*(?P<lower>\S+)"
    r".*?rms:\s*(?P<rms>\S+)[^=]*\ba =\s*(?P<alpha>\S+)\s+CL =\s*(?P<cl>\S+)"
    r"\s+Cm =\s*(?P<cm>\S+)\s+CD =\s*(?P<cd>\S+)\s+=>\s+CDf =\s*(?P<friction>\S+)\s(?P<rest>.*)",
    re.DOTALL,
)
_FINE_DRAG = re.compile(r"^ *\S+ +\S+ +(\d\.\d{6}) .*# *\r?$", re.MULTILINE)
_LEAST_CP = re.compile(r"Minimum Viscous +Cp =\s*(\S+)\s")
_HINGE_MOMENT = re.compile(r"Minimum Viscous.*Hinge moment/span =\s*(\S+)\s", re.DOTALL)
_OVERFLOW = re.compile(r"NaN|Infinity|\*{5}")
_DRAG_OVERFLOW = re.compile(r"CD =\s*[-+]?(NaN|Inf|\*)")


class Attempt(NamedTuple):
    """An attempt is one way to reach a point from a cold start.

    approach: how far in CL from the point to solve first, each step starting from the one before.
    tail_density: of the panels at the trailing edge, over that at the nose.
    """

    approach: tuple[float, ...] = ()
    extra_panels: int = 0
    tail_density: float = 0.15  # XFOIL's own
    iterations: int = 30


def rough_lift(condition: Condition) -> float:
    """Put lifts and angles on one scale, to order them and to size the steps between them."""
    return (condition.cl or 0) + (condition.alpha or 0) / DEGREES_PER_CL


def section_text(outline: Floats) -> str:
    # The name is fixed: one that starts with a number would be read as a point.
    return "section\n" + "%.7f %.7f\n" * len(outline) % tuple(outline.ravel().tolist())


def opening(panels: int, attempt: Attempt) -> str:
    """Turn graphics off, load and panel the section, and enter the menu OPER."""
    return (
        f"PLOP\nG\n\nLOAD {SECTION_FILE}\n"
        f"PPAR\nN {panels + attempt.extra_panels}\nT {attempt.tail_density}\n\n\nOPER\n"
    )


def reshaping(file: str) -> str:
    """Load another section from within OPER, and keep the boundary layer as its first guess."""
    return f"\nLOAD {file}\nPANE\nOPER\nINIT\n"


def inviscid(condition: Condition) -> str:
    """Save the inviscid pressures, which is possible only before the first flow."""
    return f"{target(condition)}CPWR {INVISCID_FILE}\n"


def flow(condition: Condition, *, first: bool) -> str:
    """Set Ncrit, the trips, Re and Mach. `VISC` is a toggle, so only the first flow uses it."""
    is_mild = condition.cl is not None and condition.cl < _MILD_LIFT
    is_mild &= condition.reynolds > _MILD_REYNOLDS
    return (
        f"VPAR\nN {condition.ncrit:.4f}\nVACC {_MILD_VACC if is_mild else _VACC}\n"
        f"XTR {condition.transition_upper:.6f} {condition.transition_lower:.6f}\n\n"
        f"{'VISC' if first else 'RE'} {condition.reynolds:.3f}\n"
        f"MACH {condition.mach:.6f}\n"
    )


def target(condition: Condition, offset: float = 0.0) -> str:
    """Solve the point, or the one that lies `offset` in CL beside it."""
    if condition.alpha is not None:
        return f"ALFA {condition.alpha + offset * DEGREES_PER_CL:.6f}\n"
    return f"CL {rough_lift(condition) + offset:.6f}\n"


def approach(condition: Condition, attempt: Attempt) -> str:
    """Solve the steps that lead to the point, if the attempt has any."""
    # From the middle of the polar outwards: the other way can end on the far side of the stall.
    way = math.copysign(1, MIDDLE_LIFT - rough_lift(condition))
    steps = "".join(target(condition, way * step) for step in attempt.approach)
    return f"ITER {attempt.iterations}\n{steps}"


def point(condition: Condition, iterations: int) -> str:
    return f"ITER {iterations}\n{target(condition)}"


def continuation(iterations: int) -> str:
    """Go on with the last point. To name it again would put the angle back to the inviscid one."""
    return f"ITER {iterations}\n!\n"


def hinge_moment(pivot: tuple[float, float]) -> str:
    """Ask for the last point's moment about that x and z."""
    return f"FNEW {pivot[0]:.6f} {pivot[1]:.6f}\nFMOM\n"


def count_points(commands: str) -> int:
    return commands.count("\nCL ") + commands.count("\nALFA ")


def is_over(output: str) -> bool:
    """Tell whether XFOIL has answered, or has overflowed and will hang in its plot code."""
    return "OVER command" in output or _DRAG_OVERFLOW.search(output) is not None


def diverged(output: str) -> bool:
    """Tell whether XFOIL's numbers blew up, after which it may also hang or stop."""
    return _SOLVING in output and _OVERFLOW.search(output) is not None


def trip_dropped(output: str) -> bool:
    """Tell whether XFOIL ignored a trip in its last iteration."""
    return "past trip" in "".join(output.split("rms:")[-2:])


def read_turn(output: str) -> list[Iteration]:
    """Read the last turn's iterations, or none if its result cannot be read."""
    return read_iterations(output.rpartition(_SOLVING)[2]) if _last_iteration(output) else []


def _last_iteration(output: str) -> re.Match[str] | None:
    return _LAST_ITERATION.match(output, max(output.rfind("Side 1"), 0))


def read_point(output: str, condition: Condition) -> Point:
    """Read the last point in the output. XFOIL prints a drag whether it has converged or not."""
    match = _last_iteration(output)
    if match is None or _DRAG_OVERFLOW.search(output):
        return Point(Status.NOT_CONVERGED if diverged(output) else Status.UNREADABLE)
    rest = match["rest"]
    value = {name: read_number(text) for name, text in match.groupdict().items() if name != "rest"}

    finite = all(map(math.isfinite, value.values()))
    if not (finite and has_converged(read_iterations(output))):
        return Point(Status.NOT_CONVERGED)
    if condition.cl is not None and abs(value["cl"] - condition.cl) > _LIFT_TOLERANCE:
        return Point(Status.LIFT_NOT_REACHED)
    if condition.alpha is not None and abs(value["alpha"] - condition.alpha) > _ALPHA_TOLERANCE:
        return Point(Status.NOT_CONVERGED)

    # Five decimals are steps of 0.2%. Some builds print a sixth in a line of their own.
    drag = value["cd"]
    if (fine := _FINE_DRAG.search(rest)) and abs(float(fine[1]) - drag) < 1e-5:
        drag = float(fine[1])
    least, hinge = _LEAST_CP.search(rest), _HINGE_MOMENT.search(rest)
    return Point(
        Status.OK,
        alpha=value["alpha"],
        cl=value["cl"],
        cd=drag,
        cm=value["cm"],
        transition_upper=abs(value["upper"]),  # a trip at the nose is printed as -0.0000
        transition_lower=abs(value["lower"]),
        cp_min=read_number(least[1]) if least else math.nan,
        flap=condition.flap,
        cd_pressure=round(drag - value["friction"], 6),
        hinge_moment=read_number(hinge[1]) if hinge else math.nan,
    )


def read_pressure(text: str, nodes: int) -> Floats | None:
    """Read rows of (x, Cp), or None unless every node has one.

    Builds differ in their header lines and in whether y stands between.
    """
    rows = [[read_number(word) for word in line.split()] for line in text.splitlines()]
    rows = [[row[0], row[-1]] for row in rows if len(row) in (2, 3) and not math.isnan(sum(row))]
    return np.array(rows) if len(rows) == nodes and text.endswith(("\n", "\r")) else None


def read_layer(text: str, nodes: int) -> Floats | None:
    """Read rows of (x, z, Cf, δ*), or None unless every node has one.

    The columns begin with s, x, y, Ue, δ*, θ and Cf, and the wake's rows follow the section's.
    """
    lines = [line.split() for line in text.splitlines() if not line.lstrip().startswith("#")]
    rows = [
        [read_number(words[n]) for n in (1, 2, 6, 4)] for words in lines[:nodes] if len(words) > 6
    ]
    return np.array(rows) if len(rows) == nodes and np.isfinite(rows).all() else None


def read_version(output: str) -> str:
    match = re.search(r"XFOIL\s+Version\s+(\S+)", output)
    return match[1] if match else "unknown"
