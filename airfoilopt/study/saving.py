"""A study is written as TOML.

Of the file that it came from, only what differs is touched. A new file explains each key.
"""

import logging
import os
import textwrap
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import pairwise
from pathlib import Path
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError
from tomlkit.items import AoT, Comment, Table, Whitespace

from airfoilopt.errors import InputError
from airfoilopt.files import read_text
from airfoilopt.geometry.airfoil import Airfoil
from airfoilopt.geometry.reading import read_airfoil
from airfoilopt.quantities.table import QUANTITIES, goals
from airfoilopt.study.conditions import BEST
from airfoilopt.study.constraints import Constraints
from airfoilopt.study.editing import tables_of, value_at, with_value
from airfoilopt.study.loading import MAX_BYTES, built_in_text, is_xoptfoil2, read_study, study_from
from airfoilopt.study.model import Study
from airfoilopt.study.objectives import Objective
from airfoilopt.study.schema import (
    StudyError,
    StudyTable,
    Tables,
    wording,
)
from airfoilopt.study.shape import stored_airfoil
from airfoilopt.study.wing import READING, SEARCHING
from airfoilopt.text import TYPOGRAPHY, one_line

log = logging.getLogger(__name__)

_WIDTH = 98  # characters
_COMMENT_COLUMN = 30
_OF_A_WINGS_FILE = {key: f"Which {key} of the file" for key in READING}
_OF_A_WINGS_FILE |= {"file": "Of AVL, PlanformCreator2, XFLR5 or flow5", "unit": "Of its lengths"}
_FILE_KEYS = ("file", "airfoil", "start", "other_starts")


def study_text(study: Study, folder: Path, original: str = "", notes: Iterable[str] = ()) -> str:
    """Write TOML that reads as this study when it is saved in that folder.

    original: the text that it was edited from, whose comments and layout are kept.
    notes: for the top of a file that has no original. Each of its keys is explained.
    """
    new = _file_tables(study, folder)
    for text in (original, original.translate(TYPOGRAPHY)):
        with suppress(TOMLKitError, StudyError):
            document = tomlkit.parse(text)
            _follow_files(document, new, folder)
            old = _stated(document.unwrap(), folder)
            _attach_comments(document)
            _update(document, old, new)
            updated = tomlkit.dumps(document)
            # A rare layout may defeat the update, and the study matters more than its comments.
            if _stated(tomlkit.parse(updated).unwrap(), folder) == new:
                return updated
    return _commented(study, new, notes)


def without_files(study: Study) -> Study:
    """Return the study with its wing and its airfoils by value, as their files may change."""
    return study_from(study.model_dump(mode="json"))


def original_text(source: str | Path) -> str:
    """Return the text of a built-in study or a TOML file. An Xoptfoil2 file has none to keep."""
    return built_in_text(source) or (
        "" if is_xoptfoil2(source) else read_text(source, MAX_BYTES)[0]
    )


def copied_text(source: str | Path, folder: Path) -> str:
    """Return a study's file with its comments, to be saved in that folder."""
    if text := built_in_text(source):
        return text
    study, warnings = read_study(source)
    for warning in warnings:
        log.warning("%s: %s", one_line(str(source)), warning)
    heading = f"# A copy of {one_line(Path(source).name)}\n" if is_xoptfoil2(source) else ""
    return heading + study_text(study, folder, original_text(source), warnings)


def _file_tables(study: Study, folder: Path) -> Tables:
    tables = with_value(tables_of(study), ("wing", "files"), None)
    tables = {key: value for key, value in tables.items() if value}
    if (wing := study.wing) and wing.source:
        stated = {key: x for key, x in tables["wing"].items() if key in (*READING, *SEARCHING)}
        tables["wing"] = {"file": _relative_source(folder, wing.source)} | stated
    return _named(tables, folder)


def _named(value: Any, folder: Path) -> Any:
    """Put its file or its name in place of each airfoil, or its points if it has neither."""
    if isinstance(value, Airfoil):
        return _relative_source(folder, value.source) or stored_airfoil(value)
    if isinstance(value, dict):
        return {key: _named(each, folder) for key, each in value.items()}
    return [_named(each, folder) for each in value] if isinstance(value, list) else value


def _follow_files(written: Any, new: Any, folder: Path, name: str = "") -> None:
    """Put the study's own in place of each file that is out of reach from that folder."""
    for key, old in list(written.items() if isinstance(written, dict) else enumerate(written)):
        own_name = key.lower() if isinstance(key, str) else name
        wanted = value_at(new, (own_name if isinstance(key, str) else key,))
        if isinstance(old, dict | list) and own_name != "spars":  # whose start is a length
            _follow_files(old, wanted, folder, own_name)
        elif own_name in _FILE_KEYS and old != wanted and not _is_in_reach(old, folder):
            written[key] = tomlkit.value(_inline(wanted or BEST))


def _is_in_reach(source: str, folder: Path) -> bool:
    with suppress(InputError):
        is_file = os.path.isfile(folder / os.path.expanduser(source))  # noqa: PTH111, PTH113
        return is_file or bool(read_airfoil(source, relative_to=folder))
    return False


def _stated(written: Tables, folder: Path) -> Tables:
    """Return what a file says, in the same terms as the study's tables, however it is spelled."""
    tables = _file_tables(study_from(written, folder), folder)
    return tables if _key(written, "name") in written else with_value(tables, ("name",), None)


def _update(written: Any, old: Tables, new: Tables) -> None:
    for name in dict.fromkeys([*new, *old]):
        key, before, after = _key(written, name), old.get(name), new.get(name)
        there = written.get(key)
        if before == after:
            continue
        if isinstance(there, Table) and after is None and name in ("constraints", "search"):
            _update(there, before or {}, {})  # its comments stay
        elif after is None:
            written.pop(key, None)
        elif isinstance(there, dict) and isinstance(after, dict):
            _update(there, before or {}, after)
        elif isinstance(there, AoT) and before and after:
            _update_list(there, before, after)
        else:
            written[key] = _item(name, after, written)


def _update_list(written: AoT, old: list[Tables], new: list[Tables]) -> None:
    old = list(old)
    while len(old) > len(new):  # the table that was removed is the least like any that stay
        likeness = [max(sum(a.get(k) == v for k, v in b.items()) for a in new) for b in old]
        place = likeness.index(min(likeness))
        del old[place], written[place]
    for index, table in enumerate(new):
        if index < len(old):
            _update(written[index], old[index], table)
        else:
            written.append(_table(table))


def _item(name: str, value: Any, parent: Any) -> Any:
    """Tables have a header at the top, and for a shape's ranges and start; else they are inline."""
    at_the_top = isinstance(parent, tomlkit.TOMLDocument)
    of_the_shape = name in ("ranges", "start") and isinstance(parent, Table)
    if isinstance(value, dict) and (at_the_top or of_the_shape):
        return _table(value)
    if isinstance(value, list) and at_the_top:
        return AoT([_table(each) for each in value])
    return tomlkit.value(_inline(value))


def _table(values: Tables) -> Table:
    table = tomlkit.table(is_super_table=False)
    table.trivia.indent = "\n"
    _update(table, {}, values)
    return table


def _attach_comments(document: tomlkit.TOMLDocument) -> None:
    """To TOML Kit, the comment above a header ends the table before, and would go with that."""
    for before, table in pairwise(_headed_tables(document)):
        body, lines = before.value.body, ""
        while body and isinstance(body[-1][1], Comment | Whitespace) and lines[:1] != "\n":
            lines = body.pop()[1].as_string() + lines
        table.trivia.indent = lines + table.trivia.indent


def _headed_tables(container: Any) -> Iterator[Table]:
    for _, item in container.body:
        for table in item.body if isinstance(item, AoT) else [item]:
            if isinstance(table, Table):
                if not table.is_super_table():
                    yield table
                yield from _headed_tables(table.value)


def _key(written: Any, name: str) -> str:
    """Find the key as the file spells it."""
    return name if name in written else next((k for k in written if k.lower() == name), name)


def _relative_source(folder: Path, source: str | None) -> str | None:
    if not source or not Path(source).is_absolute():  # a name, not a file
        return source
    try:
        return Path(os.path.relpath(os.path.realpath(source), folder.resolve())).as_posix()
    except ValueError:  # on another drive
        return source


def _commented(study: Study, tables: Tables, notes: Iterable[str]) -> str:
    """Write the tables with each key explained, under the notes as comments."""
    preface = (one_line(f"Note: {each}.") for each in notes)
    lines = [f"# {line}" for each in preface for line in textwrap.wrap(each, _WIDTH)]
    lines += [f"name = {_inline(study.name)}"]
    for name, content in tables.items():
        if isinstance(content, dict):
            lines += ["", f"[{name}]", *_entries(content, getattr(study, name))]
        for index, table in enumerate(content if isinstance(content, list) else ()):
            explained = getattr(study, name)[index] if not index or "goal" in table else None
            lines += ["", f"[[{name}]]", *_entries(table, explained)]
    return "\n".join(lines) + "\n"


def _entries(values: Tables, table: StudyTable | None) -> Iterator[str]:
    """Yield the lines of a table's keys, which are explained if the table is given."""
    for key, value in values.items():
        line = f"{key} = {_inline(value)}"
        if not table:
            yield line
        elif len(beside := f"{line:{_COMMENT_COLUMN}} # {_help(table, key)}") <= _WIDTH:
            yield beside
        else:
            yield from (f"# {_help(table, key)}", line)


def _help(table: StudyTable, key: str) -> str:
    if isinstance(table, Constraints):
        return QUANTITIES["reversals_upper" if key == "reversals" else key].help
    if isinstance(table, Objective) and key == "goal":
        return goals()[table.goal].help
    return _OF_A_WINGS_FILE.get(key) or wording(type(table), key).help


def _inline(value: Any) -> str:
    """Write a value as TOML on one line."""
    if isinstance(value, list):
        if len(value) > 1 and all(isinstance(each, dict) and "chord" in each for each in value):
            return "[\n" + "".join(f"  {_inline(each)},\n" for each in value) + "]"
        return f"[{', '.join(map(_inline, value))}]"
    if isinstance(value, dict):
        pairs = (f"{tomlkit.key(key).as_string()} = {_inline(each)}" for key, each in value.items())
        return f"{{ {', '.join(pairs)} }}"
    whole = isinstance(value, float) and value.is_integer() and abs(value) < 1e15
    return tomlkit.item(int(value) if whole else value).as_string()
