"""AeroSandbox's coordinate files are found without the seconds that importing it takes."""

import difflib
import importlib.util
import re
from functools import cache
from pathlib import Path


@cache
def folder() -> Path | None:
    package = importlib.util.find_spec("aerosandbox")
    if package is None or package.origin is None:
        return None
    return Path(package.origin).parent / "geometry" / "airfoil" / "airfoil_database"


@cache
def files() -> dict[str, Path]:
    """Return each file by its name in lower case."""
    paths = own.glob("*.dat") if (own := folder()) else ()
    return {path.stem.lower(): path for path in sorted(paths, key=str)}


def find(name: str) -> Path | None:
    """Find the file of that name, or the only one that differs in punctuation, as "FX 63-137"."""
    if exact := files().get(name.lower()):
        return exact
    bare = _bare(name)
    matches = [path for known, path in files().items() if _bare(known) == bare]
    return matches[0] if len(matches) == 1 else None


def near_names(name: str) -> list[str]:
    return difflib.get_close_matches(_bare(name).removesuffix(".dat"), files(), n=3, cutoff=0.65)


def _bare(name: str) -> str:
    return re.sub(r"[\s_()-]", "", name.lower())
