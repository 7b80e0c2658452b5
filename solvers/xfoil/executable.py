"""Finding XFOIL, and making Debian's build run without a display."""

import os
import shutil
from pathlib import Path

from solvers.interface import SolverError

HOW_TO_GET = (
    "To get XFOIL: `sudo apt install xfoil` on Debian or Ubuntu; elsewhere download it from "
    "https://web.mit.edu/drela/Public/web/xfoil/ and put it on PATH or name it in AIRFOILOPT_XFOIL."
)

_TRAP_SETTER = b"_gfortran_set_fpe\0"
_HARMLESS_CALL = b"_gfortran_getpid\0".ljust(len(_TRAP_SETTER), b"\0")


def find_executable(given: str | Path | None = None) -> Path:
    named = given or os.environ.get("AIRFOILOPT_XFOIL")
    found = shutil.which(Path(named).expanduser() if named else "xfoil")
    if found:
        return Path(found).absolute()
    if not named:
        raise SolverError("there is no xfoil on PATH")
    origin = "the given XFOIL" if given else "AIRFOILOPT_XFOIL"
    raise SolverError(f"{origin} is {str(named)!r}, which is no program that can be run")


def untrapped_copy(executable: Path, folder: Path) -> Path | None:
    """A copy that does not trap floating-point errors, or None for a build that traps none.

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
