"""Every airfoil of the database is read once into one batch of sections, which is cached."""

import contextlib
import hashlib
import io
import os
import sys
from collections.abc import Callable
from itertools import compress
from pathlib import Path
from subprocess import DEVNULL, PIPE, Popen
from typing import NamedTuple
from zipfile import BadZipFile

import numpy as np
from platformdirs import user_cache_path

from airfoilopt import files
from airfoilopt.arrays import Floats
from airfoilopt.errors import InputError, RunError
from airfoilopt.geometry.grid import STATIONS, Surfaces
from airfoilopt.geometry.reading import database, read_airfoil

Progress = Callable[[int, int], None]

# Starting a second process costs as much as reading this many files.
_WORTH_A_PROCESS = 200


class Catalogue(NamedTuple):
    """Row i of the sections is that of the file names[i]. Refused files are left out."""

    names: tuple[str, ...]
    sections: Surfaces


def load_catalogue(progress: Progress = lambda done, total: None) -> Catalogue:
    """Load the cache, or read the files. `progress(done, total)` may raise to stop that."""
    heights = _cached_heights(list(database.files().values()), progress)
    opened = np.isfinite(heights[:, 0, 0])
    names = tuple(compress(database.files(), opened))
    return Catalogue(names, Surfaces(STATIONS, heights[opened, 0], heights[opened, 1]))


def _fingerprint(paths: list[Path]) -> str:
    """Hash the files and the code that reads them."""
    digest = hashlib.sha256()
    for source in [*sorted(Path(__file__).parent.rglob("*.py")), Path(files.__file__), *paths]:
        digest.update(os.fsencode(source.name))
        with contextlib.suppress(OSError):
            digest.update(source.read_bytes())
    return digest.hexdigest()


def _cached_heights(paths: list[Path], progress: Progress) -> Floats:
    """Return the heights from the cache, which is made anew if missing, damaged or out of date."""
    folder = os.environ.get("AIRFOILOPT_CACHE") or user_cache_path("airfoilopt", appauthor=False)
    cache, key = Path(folder) / "catalogue.npz", _fingerprint(paths)
    faults = OSError, ValueError, KeyError, EOFError, RuntimeError, BadZipFile
    with contextlib.suppress(*faults), cache.open("rb") as file, np.lib.npyio.NpzFile(file) as kept:
        if str(kept["key"]) == key:
            return np.asarray(kept["heights"])
    heights = _read_on_two_cores(paths, progress)
    np.savez(packed := io.BytesIO(), key=key, heights=heights)
    with contextlib.suppress(InputError, RunError):
        files.write_new(cache, packed.getvalue(), overwrite=True)
    return heights


def _read_on_two_cores(paths: list[Path], progress: Progress) -> Floats:
    """Read the heights, the second half of them by this module run as a program.

    A multiprocessing pool would run the caller's script again on macOS and Windows.
    """
    if len(paths) < 2 * _WORTH_A_PROCESS or (os.cpu_count() or 1) < 2:
        return _read(paths, progress)
    half = len(paths) // 2
    folder, names = str(paths[0].parent), [each.name for each in paths[half:]]
    command = [sys.executable, "-P", "-m", __name__, folder, *names]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
    try:
        helper = Popen(command, stdin=DEVNULL, stdout=PIPE, stderr=DEVNULL, env=environment)
    except OSError:
        return _read(paths, progress)
    with helper:
        try:
            first = _read(paths[:half], lambda n, _: progress(n * len(paths) // half, len(paths)))
            answer = helper.communicate()[0]
        finally:
            helper.kill()
    try:
        return np.concatenate([first, np.load(io.BytesIO(answer))])
    except (ValueError, EOFError):
        return np.concatenate([first, _read(paths[half:])])


def _read(paths: list[Path], progress: Progress = lambda done, total: None) -> Floats:
    """Read the heights (N, 2, S) of both surfaces, with NaN for a file that is refused."""
    heights = np.full((len(paths), 2, len(STATIONS)), np.nan)
    for row, path in enumerate(paths):
        with contextlib.suppress(InputError):
            heights[row] = np.vstack(read_airfoil(path).section[1:])
        progress(row + 1, len(paths))
    return heights


if __name__ == "__main__":
    np.save(_answer := io.BytesIO(), _read([Path(sys.argv[1], each) for each in sys.argv[2:]]))
    sys.stdout.buffer.write(_answer.getvalue())
