"""XFOIL is found, made to run without a display if it is Debian's build, and tested."""

import os
import shutil
import time
from contextlib import closing
from pathlib import Path

from solvers.interface import Condition, SolverError, Status
from solvers.plausibility import naca_0012
from solvers.xfoil import dialogue
from solvers.xfoil.session import Program, XfoilSession

HOW_TO_GET = (
    "To get XFOIL: `sudo apt install xfoil` on Debian or Ubuntu; elsewhere download it from "
    "https://web.mit.edu/drela/Public/web/xfoil/ and put it on PATH or name it in AIRFOILOPT_XFOIL."
)

_TRAP_SETTER = b"_gfortran_set_fpe\0"
_HARMLESS_CALL = b"_gfortran_getpid\0".ljust(len(_TRAP_SETTER), b"\0")

_PANELS = 80  # enough for two digits
_TIME_LIMIT = 3.0  # seconds of processor time; it takes 0.01
_PAUSES = (0.0, 0.2, 0.5)  # seconds before each try, for a passing fault to pass


def find_executable(given: str | Path | None = None) -> Path:
    named = given or os.environ.get("AIRFOILOPT_XFOIL")
    found = shutil.which(str(Path(named).expanduser()) if named else "xfoil")
    if found:
        return Path(found).absolute()
    if not named:
        raise SolverError("there is no xfoil on PATH")
    origin = "the given XFOIL" if given else "AIRFOILOPT_XFOIL"
    raise SolverError(f"{origin} is {str(named)!r}, which is no program that can be run")


def untrapped_copy(executable: Path, folder: Path) -> Path | None:
    """Make a copy that traps no floating-point errors, or give None if the build traps none.

    With graphics off, XFOIL's plot code divides by a zero window scale after each point. That is
    harmless, but Debian's build traps it and dies. The copy imports another function in place of
    the one that arms the traps. We look for that import rather than try the original first,
    because a desktop would file a crash report for each such trial.
    """
    try:
        image = executable.read_bytes()
    except PermissionError:
        return None
    if not image.startswith(b"\x7fELF") or _TRAP_SETTER not in image:
        return None
    copy = folder / "xfoil"
    copy.write_bytes(image.replace(_TRAP_SETTER, _HARMLESS_CALL))
    copy.chmod(0o700)
    return copy


def self_test(program: Program) -> tuple[str, str | None]:
    """Solve the NACA 0012. Return XFOIL's version, and any fault as the rest of a sentence."""
    program = program._replace(
        panels=_PANELS, time_limit=min(program.time_limit, _TIME_LIMIT), check_health=None
    )
    for pause in _PAUSES:
        time.sleep(pause)
        session = XfoilSession(program, naca_0012(), dialogue.Attempt())
        with closing(session):
            point = session.cold_start(Condition(reynolds=1e6, alpha=2.0))
        if 0.2 < point.cl < 0.23 and 0.0055 < point.cd < 0.0061:
            return dialogue.read_version(session.output), None
    last_words = ascii(" ".join(session.output.split())[-100:])
    if point.ok:
        fault = f"gave CL {point.cl} and CD {point.cd} for NACA 0012, not about 0.21 and 0.0058"
    elif point.status is Status.TIMED_OUT:
        fault = f"gave {session.output.splitlines()[-1]}"
    elif point.status is Status.CRASHED:
        fault = f"crashed ({last_words})"
    else:
        fault = f"gave no usable result ({last_words})"
    return "unknown", fault
