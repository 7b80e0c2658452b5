"""Fortran namelists are read so that every value knows its line and none is lost unnoticed."""

import re
from collections.abc import Collection, Iterator
from typing import NamedTuple, TypeVar

from airfoilopt.errors import InputError, errors_at, suggestion
from airfoilopt.numbers import parse_number
from airfoilopt.text import TYPOGRAPHY, one_line

_OPENING = re.compile(r"\s*[&$](?!end\b)([a-z]\w*)", re.IGNORECASE)
_TOKEN = re.compile(
    r"""(?P<comment>[!\#].*)
    | (?P<end>/|[&$]end\b)
    | (?P<key>(?P<name>[a-z]\w*(?:(?:\(\d{1,3}\))?%[a-z]\w*)*)
        \s*(?:\(\s*(?P<first>\d{1,3})\s*(?P<slice>:\s*\d*\s*)?\)\s*)?=)
    | (?P<comma>,)
    | (?P<blanks>\d{1,2})\*(?![^\s,/])
    | (?P<value>(?:(?P<times>\d{1,2})\*)?
        (?P<typed>'(?:[^']|'')*'|"(?:[^"]|"")*"|[^\s,/!'"=&()]+(?:/[\w.][^\s,!]*)?))
    | (?P<stray>\S)""",
    re.IGNORECASE | re.VERBOSE,
)
_MAX_VALUES = 10_000  # thirty points take three hundred

Default = TypeVar("Default", float, None)


class _Entry(NamedTuple):
    key: str  # as the file names it
    typed: str
    line: int


class Namelist:
    """A namelist holds values by key and by index from 1, and notes which have been read.

    A key that is read without an index must have a single value.
    """

    def __init__(self, name: str) -> None:
        self.name = name
        self.entries: dict[tuple[str, int], _Entry] = {}
        self._read: set[tuple[str, int]] = set()

    def number(
        self,
        key: str,
        index: int = 0,
        *,
        default: Default,
        within: tuple[float, float] = (-1e9, 1e9),
    ) -> float | Default:
        if (typed := self._take(key, index)) is None:
            return default
        with errors_at(self.place(key, index)):
            value = parse_number(re.sub(r"(?<=[\d.])[dD](?=[-+]?\d)", "e", typed))
        if not within[0] <= value <= within[1]:
            reason = f"must be from {within[0]:,.10g} to {within[1]:,.10g}, not {value:g}"
            raise self.error(reason, key, index)
        return value

    def count(self, key: str, most: int) -> int:
        if (value := self.number(key, default=0.0, within=(0, most))) % 1:
            raise self.error(f"must be a whole number, not {value:g}", key)
        return int(value)

    def switch(self, key: str, index: int = 0, *, default: bool = False) -> bool:
        if (typed := self._take(key, index)) is None:
            return default
        if (word := typed.strip(".").lower()) not in ("t", "true", "f", "false"):
            raise self.error(f"must be .true. or .false., not {typed!r}", key, index)
        return word.startswith("t")

    def text(self, key: str, index: int = 0) -> str:
        typed = self._take(key, index) or ""
        if typed.startswith(("'", '"')):
            return typed[1:-1].replace(2 * typed[0], typed[0]).strip()
        return typed

    def word(self, key: str, index: int = 0, *, among: Collection[str], default: str = "") -> str:
        if (word := self.text(key, index).lower() or default) not in among:
            raise self.error(f"{word!r} is unknown: {suggestion(word, among)}", key, index)
        return word

    def rename(self, old: str, new: str) -> None:
        """Let the values under an older name of a key stand for that key's."""
        for index in [index for key, index in self.entries if key == old]:
            self.entries[new, index] = self.entries.pop((old, index))

    def take_unread(self, keys: Collection[str] | None = None) -> list[str]:
        """Return the keys, among these or all, that nothing has read, and mark them as read."""
        left = [
            (key, index)
            for key, index in self.entries
            if (key, index) not in self._read and (keys is None or key in keys)
        ]
        self._read.update(left)
        return list(dict.fromkeys(key for key, _ in left))

    def place(self, key: str, index: int = 0) -> str:
        entry = self.entries.get((key, index or 1))
        where = f"line {entry.line}: {entry.key}" if entry else f"&{self.name}: {key}"
        return f"{where}({index})" if index else where

    def error(self, reason: str, key: str, index: int = 0) -> InputError:
        return InputError(f"{self.place(key, index)}: {reason}")

    def _take(self, key: str, index: int) -> str | None:
        if not index and (key, 2) in self.entries:
            raise self.error("takes one value: write decimals with a point, text in quotes", key)
        self._read.add((key, index or 1))
        entry = self.entries.get((key, index or 1))
        return entry.typed if entry else None


class Namelists(dict[str, Namelist]):
    def __missing__(self, name: str) -> Namelist:
        return Namelist(name)


def read_namelists(text: str, warnings: list[str]) -> Namelists:
    """Read the lists by name in lower case. A name's first list and a key's last value count."""
    found = Namelists()
    lines = enumerate(text.translate(TYPOGRAPHY).split("\n"), start=1)
    for number, line in lines:
        if opening := _OPENING.match(line):
            namelist = Namelist(opening[1].lower())
            if found.setdefault(namelist.name, namelist) is not namelist:
                warnings.append(f"line {number}: skipped a second &{namelist.name}")
            _fill(namelist, _tokens(namelist.name, number, line[opening.end() :], lines), warnings)
        elif (token := _TOKEN.match(line.strip())) and token["key"]:
            warnings.append(f"line {number}: skipped {token['name']}, which is in no namelist")
    return found


def _tokens(
    name: str, number: int, line: str, lines: Iterator[tuple[int, str]]
) -> Iterator[tuple[int, re.Match[str]]]:
    """Yield the tokens of a list that opens on this line, and goes on in those."""
    unclosed = InputError(f"line {number}: &{name} is never closed: end it with a line holding /")
    while True:
        for token in _TOKEN.finditer(line):
            if token["end"]:
                if (rest := _TOKEN.search(line, token.end())) and not rest["comment"]:
                    raise InputError(f"line {number}: a / ends &{name} here, but more follows it")
                return
            if not token["comment"]:
                yield number, token
        number, line = next(lines, (0, ""))
        if not number or _OPENING.match(line):
            raise unclosed


def _fill(
    namelist: Namelist, tokens: Iterator[tuple[int, re.Match[str]]], warnings: list[str]
) -> None:
    key, index, last_index, after_value, key_line = "", 1, 0, False, 0
    for line, token in tokens:
        if token["key"]:
            key, index, key_line = token["name"].lower(), int(token["first"] or 1), line
            last_index = index if token["first"] and not token["slice"] else _MAX_VALUES
        elif token["comma"]:
            index += not after_value  # two commas in a row leave a value out
        elif token["blanks"]:
            index += int(token["blanks"])
        elif token["stray"] or not key or (line > key_line and token["typed"][0].isalpha()):
            hint = "a quote is not closed" if token[0] in "'\"" else "write KEY = VALUE"
            shown = one_line(token.string)[:60]
            raise InputError(f"line {line}: cannot read {shown!r}: {hint}")
        else:
            for _ in range(int(token["times"] or 1)):
                if index > last_index or len(namelist.entries) >= _MAX_VALUES:
                    hint = "write decimals with a point, text in quotes"
                    raise InputError(f"line {line}: {key} has too many values: {hint}")
                entry = _Entry(key, token["typed"], line)
                if (old := namelist.entries.get((key, index), entry)).typed != entry.typed:
                    warnings.append(f"line {old.line}: skipped {key}, which line {line} sets again")
                namelist.entries[key, index] = entry
                index += 1
        after_value = bool(token["value"] or token["blanks"])
