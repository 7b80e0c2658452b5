"""A run's folder: making it, reading what it says of the run, and keeping a second writer out."""

import importlib.metadata
import json
import os
import platform
import re
import shutil
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import partial
from itertools import count
from pathlib import Path
from typing import Any, NamedTuple

from filelock import FileLock, Timeout
from pydantic import Field

from airfoilopt.errors import InputError, RunError
from airfoilopt.files import draft_beside, read_text, sync_folder, write_all
from airfoilopt.problem.evaluation import START_ID, Design, Evaluation
from airfoilopt.problem.evaluator import Batch, Evaluator
from airfoilopt.problem.waviness import smoothed_start
from airfoilopt.runs import migration
from airfoilopt.runs.journal import line_of, trying_to
from airfoilopt.runs.record import Reader, Sentence, Stored, entry_of
from airfoilopt.solver_choice import SOLVERS
from airfoilopt.study.loading import study_from
from airfoilopt.study.model import Study
from airfoilopt.study.schema import validated
from airfoilopt.text import one_line

FORMAT = 4
# Raise it when a figure or a sweep changes. Formats 1 to 3 count as model 0.
MODEL = 3
HEADER_FILE, JOURNAL_FILE = "run.json", "journal.jsonl"
CHECKS_FILE, REFERENCES_FILE = "checks.json", "references.json"
RECORDS = (HEADER_FILE, JOURNAL_FILE, CHECKS_FILE, REFERENCES_FILE)
RATE_AGAIN = "rate again"  # the event that lists another model's designs
_LOCK_FILE = "lock"
_MAX_HEADER_BYTES = 20_000_000
_LIBRARIES = ("airfoilopt", "numpy", "scipy", "scikit-learn", "moocore", "pymoo", "neuralfoil")


class _StoredHeader(Stored):
    """The header's entries other than its studies and its starts, which check themselves.

    strips: where each strip that has polars stood, as a share of the half span.
    """

    model: int
    solver_version: str
    strips: dict[str, float]
    warnings: list[Sentence] = Field(default_factory=list)
    inputs: list[Sentence] = Field(default_factory=list)


class Header(NamedTuple):
    """What is settled before the search begins: a `Resolved` study, and what is to solve it.

    inputs: the files that the study was read from.
    checksum: of the study and the start as they are stored. The journal repeats it.
    stamp: of the file, when it was read.
    """

    stated: Study
    study: Study
    start: Batch
    smoothed: Batch | None
    warnings: tuple[str, ...]
    solver_version: str
    inputs: tuple[Path, ...] = ()
    model: int = MODEL
    checksum: str = ""
    reader: Reader = Reader({})
    stamp: tuple[int, ...] = ()


def folder_name(study_name: str) -> str:
    return "-".join(re.findall(r"\w+", study_name.lower()))[:40] or "study"


def unused_folder(study_name: str, parent: Path = Path("runs")) -> Path:
    """Return NAME-1, or the next number that is free."""
    paths = (parent / f"{folder_name(study_name)}-{number}" for number in count(1))
    return next(path for path in paths if not os.path.lexists(path))


def check_unused(folder: Path) -> None:
    shown = one_line(str(folder))
    if (folder / HEADER_FILE).exists():
        raise InputError(f"{shown} holds a run already: resume it, or choose another folder")
    if blocker := next((path for path in [folder, *folder.parents] if path.is_file()), None):
        raise InputError(f"{one_line(str(blocker))} is a file, not a folder")
    if folder.is_dir() and any(path.name != _LOCK_FILE for path in folder.iterdir()):
        raise InputError(f"{shown} is not empty: choose a new or an empty folder")


def create(folder: Path, header: Header) -> None:
    """Make the folder. A new one appears whole or not at all, so a kill leaves no broken run."""
    if folder.is_dir():
        with locked(folder):
            check_unused(folder)
            write_all(_first_files(folder, header, folder))
        return
    draft = draft_beside(folder)
    try:
        draft.mkdir(parents=True)
        write_all(_first_files(folder, header, draft))
        draft.rename(folder)
        sync_folder(folder.parent)
    except OSError as error:
        check_unused(folder)
        raise RunError(f"cannot make {one_line(str(folder))}: {error.strerror}") from error
    finally:
        shutil.rmtree(draft, ignore_errors=True)


def read_header(folder: Path) -> Header:
    path = folder / HEADER_FILE
    if not os.path.isfile(path):  # noqa: PTH113  (pathlib's raises for an overlong name)
        found = f"not a run folder: it has no {HEADER_FILE}" if os.path.exists(folder) else ""  # noqa: PTH110
        raise InputError(f"{one_line(str(folder))}: {found or 'no such folder'}")
    stamp, (text, _) = stamp_of(path), read_text(path, _MAX_HEADER_BYTES)
    try:
        data = json.loads(text)
        if data["format"] <= FORMAT:
            header = _header_of(migration.upgraded_header(data), folder)
            return _checked(header._replace(checksum=_checksum(text), stamp=stamp))
    except KeyError as error:
        raise InputError(f"{one_line(str(path))} is damaged: {error} is missing") from None
    except (ValueError, TypeError, AttributeError, AssertionError, RecursionError) as error:
        raise InputError(f"{one_line(str(path))} is damaged: {error}") from None
    raise InputError(
        f"{one_line(str(folder))} has format version {data['format']}, and this airfoilopt reads "
        f"up to version {FORMAT}: install a newer airfoilopt"
    )


def stamp_of(path: Path) -> tuple[int, ...]:
    """Return what changes whenever the file does; nothing if there is no such file."""
    try:
        status = path.stat()
    except OSError:
        return ()
    return status.st_ino, status.st_mtime_ns, status.st_size


def begin_again(folder: Path, header: Header, designs: Mapping[int, list[float]]) -> Path:
    """Give the folder a new header, and a journal that lists these designs as still to be rated.

    Return the folder within it that keeps the old records, which opens as a run.
    """
    kept = unused_folder("earlier", folder)
    with trying_to("write in", folder):
        old = {x: (folder / x).read_bytes() for x in RECORDS if (folder / x).exists()}
        write_all({kept / name: content for name, content in old.items()})
        for name in (CHECKS_FILE, REFERENCES_FILE):
            (folder / name).unlink(missing_ok=True)
    event = {"event": RATE_AGAIN, "ids": list(designs), "variables": list(designs.values())}
    # The journal changes first. It suits either header, so a kill between the two does no harm.
    files = _first_files(folder, header, folder) | {folder / JOURNAL_FILE: line_of(event)}
    write_all(files, overwrite=True)
    return kept


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Keep other writers out of the folder. The system releases the lock if the process dies."""
    with trying_to("write in", folder):
        try:
            # The wait outlasts a reader's `is_being_written`.
            held = FileLock(folder / _LOCK_FILE, timeout=0.5).acquire()
        except Timeout:
            busy = "is in use: another process is running this search"
            raise RunError(f"{one_line(str(folder))} {busy}") from None
    with held:
        yield


def is_being_written(folder: Path) -> bool:
    if not (folder / _LOCK_FILE).exists():
        return False
    try:
        with FileLock(folder / _LOCK_FILE, timeout=0):
            return False
    except OSError as error:
        return isinstance(error, Timeout)


def _header_of(data: dict[str, Any], folder: Path) -> Header:
    stored, study, reader = validated(_StoredHeader, data), study_from(data["study"]), Reader({})
    if stored.model != MODEL:
        upgraded = partial(migration.upgraded_entry, study)
        reader = Reader({}, upgraded, partial(migration.todays_polars, stored.strips))
    reader = reader.like(data["start"])
    return Header(
        study_from(data["stated"]).model_copy(update={"name": study.name}),
        study,
        reader.batch_of([data["start"]]),
        reader.batch_of([data["smoothed"]]) if data.get("smoothed") is not None else None,
        tuple(stored.warnings),
        stored.solver_version,
        tuple(folder / each for each in stored.inputs),
        stored.model,
        reader=reader,
    )


def _first_files(folder: Path, header: Header, written_in: Path) -> dict[Path, str | bytes]:
    """Return the contents of an empty journal and of the header, by their paths."""
    versions = {name: importlib.metadata.version(name) for name in _LIBRARIES}
    evaluator, smoothed = Evaluator(header.study), header.smoothed
    # Both ways to each file, as either it or the run may move.
    inputs = [os.path.realpath(each) for each in header.inputs]
    with suppress(ValueError):  # on Windows, from one drive to another
        inputs += [os.path.relpath(each, os.path.realpath(folder)) for each in inputs]
    data = {
        "format": FORMAT,
        "model": MODEL,
        "solver_version": header.solver_version,
        "versions": {"python": platform.python_version(), **versions},
        "inputs": list(dict.fromkeys(inputs)),
        "study": header.study.model_dump(mode="json", exclude_none=True),
        "stated": header.stated.model_dump(mode="json", exclude_none=True),
        "strips": migration.strip_places(evaluator),
        "start": entry_of(Design(START_ID, header.start, evaluator)),
        "smoothed": smoothed
        and entry_of(Evaluation(evaluator, smoothed_start(evaluator.space), smoothed)),
        "warnings": header.warnings,
    }
    text = json.dumps(data, indent=1) + "\n"
    return {written_in / JOURNAL_FILE: b"", written_in / HEADER_FILE: text}


def _checksum(text: str) -> str:
    """Sum up the study and the start, ignoring the file's layout and the study's name."""
    data = json.loads(text, parse_int=float)
    starts = filter(None, [data["start"], data.get("smoothed")])
    settled = json.dumps([data["study"] | {"name": ""}, *starts], sort_keys=True)
    return f"{zlib.crc32(settled.encode()):08x}"


def _checked(header: Header) -> Header:
    study, start = header.study, header.start
    space = Evaluator(study).space
    resolved = (
        study.search.solver in SOLVERS
        and (study.wing or study.shape.ranges == space.root.ranges)
        and all(objective.reference is not None for objective in study.objectives)
    )
    fitting = start.values.shape == (1, len(space.names)) and all(
        each.objectives.size == len(study.objectives)
        for each in filter(None, [start, header.smoothed])
    )
    if not resolved or not fitting:
        raise ValueError("its study and its starting shape do not agree")
    return header
