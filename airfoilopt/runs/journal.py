"""The journal: one JSON object a line, only ever appended, each with a checksum.

A line is either an evaluation, which has an "id", or an "event" of the run.
"""

import codecs
import io
import json
import os
import time
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

from pydantic_core import from_json

from airfoilopt.errors import RunError
from airfoilopt.text import one_line

Entry: TypeAlias = dict[str, Any]

_CHECKSUM = b',"crc":"%08x"}'
_LINE_ENDS = (b"\n", b"\r")
_CHECKSUM_LENGTH = len(_CHECKSUM % 0)
# A killed process loses nothing that it has written; a power cut loses at most this much.
_SECONDS_BETWEEN_SYNCS = 2.0


class Position(NamedTuple):
    """The end of the last whole line that was read."""

    offset: int = 0
    line: int = 0


@contextmanager
def trying_to(verb: str, path: Path) -> Iterator[None]:
    """Turn the system's refusal into a RunError, as "cannot read PATH: Permission denied"."""
    try:
        yield
    except OSError as error:
        raise RunError(f"cannot {verb} {one_line(str(path))}: {error.strerror}") from error


def read_journal(path: Path, after: Position) -> Iterator[tuple[Entry | None, Position]]:
    """Yield each further line's entry and end. A blank one's is empty, and a damaged one's None.

    An unfinished last line is left: it may still be growing.
    """
    offset, number = after
    # In Latin-1 a character is a byte, so lengths are offsets.
    with trying_to("read", path), io.TextIOWrapper(path.open("rb"), "latin-1", newline="") as lines:
        lines.buffer.seek(offset)
        for text in lines:
            entry = _decoded(line := text.encode("latin-1"))
            if not (entry or line.endswith(_LINE_ENDS)):
                return
            offset, number = offset + len(line), number + 1
            yield entry if line.strip() else {}, Position(offset, number)


class JournalWriter:
    """Appends to a journal from `end` on. The caller holds the folder's lock.

    What follows `end` could not be read, as a torn last line. It moves to a file of its own.
    """

    def __init__(self, path: Path, end: Position) -> None:
        self._path, self._synced, self._torn = path, time.monotonic(), False
        with trying_to("write", path):
            self._file = path.open("a+b", buffering=0)
            self._file.seek(max(end.offset - 1, 0))
            last, unread = self._file.read(min(end.offset, 1)), self._file.readall()
            if unread:
                with path.with_suffix(".unread").open("ab") as aside:
                    aside.write(unread + b"\n")
                    aside.flush()
                    os.fsync(aside.fileno())
                self._file.truncate(end.offset)
            if last and not last.endswith(_LINE_ENDS):
                self._file.write(b"\n")

    def append(self, entry: Entry) -> None:
        if self._torn:  # anything more would turn half a last line into a damaged one
            return
        line = line_of(entry)
        try:
            while line:
                line = line[self._file.write(line) :]
            if "event" in entry or time.monotonic() - self._synced > _SECONDS_BETWEEN_SYNCS:
                os.fsync(self._file.fileno())
                self._synced = time.monotonic()
        except OSError as error:
            self._torn = True
            raise RunError(f"cannot write {one_line(str(self._path))}: {error.strerror}") from error

    def close(self) -> None:
        self._file.close()


def line_of(entry: Entry) -> bytes:
    body = json.dumps(entry, separators=(",", ":"), allow_nan=False).encode()[:-1]
    return body + _CHECKSUM % zlib.crc32(body) + b"\n"


def _decoded(line: bytes) -> Entry | None:
    line = line.removeprefix(codecs.BOM_UTF8).strip()
    body = line[:-_CHECKSUM_LENGTH]
    if line[-_CHECKSUM_LENGTH:] != _CHECKSUM % zlib.crc32(body):
        return None
    try:
        entry: Entry = from_json(body + b"}")
    except ValueError:
        return None
    return entry
