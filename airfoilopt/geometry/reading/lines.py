"""The lines of a coordinate file are parsed into numbers, a header, blanks and remarks."""

import csv
import re
import unicodedata
from collections.abc import Iterable
from itertools import groupby, takewhile
from typing import NamedTuple

from airfoilopt.errors import InputError
from airfoilopt.text import one_line, spreadsheet_text

MAX_LINES = 100_000
# No table of coordinates is wider; reading no further bounds the work on a line.
_MAX_LINE_LENGTH = 1000
# Far beyond any length in any unit, and far from overflow.
_MAX_MAGNITUDE = 1e15
# MSES separates the elements of a wing by a row of this number.
_MSES_SEPARATOR = 999.0

_NUMBER = re.compile(r"[-+]?(\d+(\.\d*)?|\.\d+)(e[-+]?\d+)?", re.ASCII)
# Nearly every line of nearly every file. It needs none of the repairs below, which are slow.
_PLAIN_PAIR = re.compile(r"(-?\d{0,9}\.\d+)[ \t]+(-?\d{0,9}\.\d+)", re.ASCII)
_COMMENT = re.compile(r"[#!]|//|^\s*[;%]")
# Fortran's D exponent, and the minus signs of typeset tables.
_SPELLINGS = str.maketrans("dDE\u2212\u2013\u2010\u2011", "eee----")
# A quoted cell, which may hold a decimal comma, with the separator beside it.
_QUOTE = re.compile(r'(, ?)?"(, ?)?')
# Fixed-width columns leave no room before a minus sign: 0.99000-0.00123.
_RUN_TOGETHER = re.compile(r"(?<=\d)(?=-\d?\.\d)")
# CAD programs may write the unit after each number.
_MILLIMETRES = re.compile(r"(?<=\d) ?mm\b")
_SEPARATORS = re.compile(r"[\s;|()\[\]'\u200b\ufeff]+")

# Lines that mark a file whose numbers could pass for coordinates, or that is often taken for one.
_OTHER_FILES = {
    r"top start$": "Xoptfoil2's Bezier control points or Hicks-Henne parameters",
    r"\W*alpha\W+cl\W+cd\b": "a polar",
    r"entities$": "a DXF drawing",
    r"<(svg|html|head|body)\b": "a web page or an SVG drawing",
}
# Excel's hint at the separator, and the line above the name in OpenVSP's files.
_PREAMBLE = re.compile(r"sep=.?$|.*geom airfoil file$", re.I)
_POINT_COUNT = re.compile(r"\d+\s+num", re.I)
_NAME_KEY = re.compile(r"^name\s*[,;:=\t]", re.I)
_COLUMN_TITLE = re.compile(r"[xyz](/c|_?(u|l|up|lo|upper|lower))?", re.I)
_UNIT = re.compile(r"\(\w*%?\)|\[\w*%?\]")

_PLACEHOLDER = re.compile(r"[.\-*_\u2014]+")
_ORDINATE = re.compile(r"[-+]?\d*\.?\d+", re.ASCII)
# The last two stations of the coarsest printed tables are 0.8 and 1.
_NEXT_STATION = 0.79

_DECIMAL = re.compile(r"[-+(]?\d*[.,]\d")
# A number however mangled, or what a program or a spreadsheet writes when it has none.
_CELL = re.compile(r"[-+.\d\"'()]*([de][-+]?\d+)?|[-+]?(nan|inf|infinity)|n/a|#[a-z/0]+[!?]?", re.I)
_IN_PARENTHESES = re.compile(r"\([-+]?[\d.,]+\)")
# How many numbers give the size of the grid on the line above an MSES file's points.
_MSES_DOMAIN_WIDTHS = (4, 5)


class TextLine(NamedTuple):
    """A line that is not empty has leading numbers, `values`, and words after them, `rest`."""

    number: int
    text: str
    values: tuple[float, ...]
    rest: tuple[str, ...]

    def is_row(self, width: int) -> bool:
        return len(self.values) == width and not self.separates_elements

    @property
    def is_placeholder(self) -> bool:
        return bool(self.values and self.rest) and all(map(_PLACEHOLDER.fullmatch, self.rest))

    @property
    def separates_elements(self) -> bool:
        return _MSES_SEPARATOR in self.values and len(set(self.values)) == 1

    @property
    def quoted(self) -> str:
        text = one_line(self.text)
        return repr(text if len(text) <= 50 else f"{text[:47]}...")


def split_lines(text: str) -> list[TextLine]:
    """Find the numbers that each line starts with, however they are spelled and separated."""
    if text.count("\n") > MAX_LINES:
        raise InputError(f"too long: the limit is {MAX_LINES:,} lines")
    return [
        _parse(number, line.strip()[:_MAX_LINE_LENGTH])
        for number, line in enumerate(text.split("\n"), start=1)
        if line.strip().strip(',;" \t')  # Spreadsheets write an empty row as its separators.
    ]


def name_lines(numbers: Iterable[int]) -> str:
    """Name the place in a message, as "line 3" or "lines 2-4, 9"."""
    rising = sorted(set(numbers))
    runs = [[n for _, n in run] for _, run in groupby(enumerate(rising), lambda x: x[1] - x[0])]
    names = [f"{run[0]}-{run[-1]}" if run[1:] else str(run[0]) for run in runs]
    noun = "lines" if rising[1:] else "line"
    return f"{noun} {', '.join(names[:6])}{' and more' if len(names) > 6 else ''}"


def _parse(number: int, text: str) -> TextLine:
    if pair := _PLAIN_PAIR.fullmatch(text):
        return TextLine(number, text, (float(pair[1]), float(pair[2])), ())
    plain = unicodedata.normalize("NFKC", text)  # Full-width digits, no-break spaces.
    code = _COMMENT.split(plain, maxsplit=1)[0].translate(_SPELLINGS)
    code = _RUN_TOGETHER.sub(" ", _QUOTE.sub(";", _MILLIMETRES.sub("", code)))
    # A comma is a decimal mark if something else separates at least two numbers.
    values, rest = _leading_numbers(re.sub(r",(?=\d)", ".", code))
    if len(values) < 2 and "," in code:
        values, rest = _leading_numbers(code.replace(",", " "))
    return TextLine(number, text, values, rest)


def _leading_numbers(code: str) -> tuple[tuple[float, ...], tuple[str, ...]]:
    words = [word for word in _SEPARATORS.split(code) if word]
    numbers = map(float, takewhile(_NUMBER.fullmatch, words))
    values = tuple(takewhile(lambda value: abs(value) <= _MAX_MAGNITUDE, numbers))
    return values, tuple(words[len(values) :])


def refuse_other_files(lines: list[TextLine]) -> None:
    for line in lines[1:]:  # The first may be a name, which can be anything.
        if not _NUMBER.match(line.text):
            for mark, content in _OTHER_FILES.items():
                if re.match(mark, line.text, re.I):
                    reason = f"this is {content}, not a list of coordinates"
                    raise InputError(f"line {line.number}: {reason}")


def read_header(lines: list[TextLine], point_count: int) -> tuple[str, set[int]]:
    """Find the name above the coordinates, and the numbers of the lines that need no warning."""
    understood = {
        line.number
        for line in lines
        if _is_column_titles(line.text) or line.text == str(point_count)
    }
    first = next((line for line in lines if not _PREAMBLE.match(line.text)), None)
    if first and first.number not in understood and not _POINT_COUNT.match(first.text):
        return _name(first.text), understood | {first.number}
    return "", understood


def _is_column_titles(text: str) -> bool:
    words = re.findall(r"[\w/]+", _UNIT.sub("", text))
    return len(words) >= 2 and all(map(_COLUMN_TITLE.fullmatch, words))


def _name(text: str) -> str:
    if text.startswith("x,y,"):  # Our own CSV has the name beside the column titles.
        cell = ",".join(next(csv.reader([one_line(text)]))[2:])
        return cell[1:] if spreadsheet_text(cell[1:]) == cell else cell
    name = one_line(_NAME_KEY.sub("", text.lstrip("#!;% \t"))).rstrip(",; ")
    return name[1:-1] if re.fullmatch(r'"[^"]*"', name) else name


def fill_blank_ends(lines: list[TextLine], warnings: list[str]) -> list[TextLine]:
    """Fill an ordinate that a printed table leaves blank at the nose or the trailing edge.

    It gets the other surface's ordinate, or zero if that is blank too.
    """
    filled = list(lines)
    ordinates = {line.values[0]: line.values[1] for line in lines if len(line.values) > 1}
    for i, line in enumerate(lines):
        if not _has_blank(line):
            continue
        x, width = line.values[0], max(len(line.values) + len(line.rest), 2)
        beside = [row for row in lines[max(i - 1, 0) : i + 2] if row.is_row(width) and not row.rest]
        if width > 3 or not _is_missing_end(x, [row.values[0] for row in beside]):
            continue
        known = [*line.values[1:], *map(float, filter(_ORDINATE.fullmatch, line.rest))]
        known += [ordinates[x]] if x in ordinates else []
        # A number alone may be a name or a count, unless the other surface ends there too.
        if line.rest or (known and x):
            y = known[0] if known else 0.0
            filled[i] = line._replace(values=(x, *[y] * (width - 1)), rest=())
            warnings.append(f"line {line.number}: took the blank ordinate at x = {x:g} as {y:g}")
    return filled


def _has_blank(line: TextLine) -> bool:
    if not line.rest:
        return len(line.values) == 1
    words = [word for word in line.rest if not _ORDINATE.fullmatch(word)]
    return bool(line.values and words) and all(map(_PLACEHOLDER.fullmatch, words))


def _is_missing_end(x: float, stations: list[float]) -> bool:
    """Tell whether a surface starts or stops at x, and none of the stations beside it is there."""
    if x == 0:
        return bool(stations) and min(stations) > 0
    near = [station for station in stations if _NEXT_STATION < station / x < 1 / _NEXT_STATION]
    return len(near) == 1 and near[0] < x


def refuse_damaged_points(lines: list[TextLine], first: int, last: int, width: int) -> None:
    """Refuse a damaged point in or beside lines[first] to lines[last]. Notes further off pass."""
    suspects = [
        line
        for line in lines[first:last]
        if len(line.values) >= 2 or _DECIMAL.match(line.text) or _holds_only_cells(line)
    ]
    if first and _holds_only_cells(above := lines[first - 1]) and not _is_counts_or_domain(above):
        suspects.insert(0, above)
    suspects += filter(_holds_only_cells, lines[last + 1 : last + 2])
    for line in suspects:
        if not (line.is_row(width) or line.separates_elements or line.is_placeholder):
            raise InputError(
                f"line {line.number}: expected {width} numbers as on the other lines, "
                f"not {line.quoted}"
            )


def _holds_only_cells(line: TextLine) -> bool:
    cells = re.split(r"[\s,;]", line.text)
    return len(cells) > 1 and all(map(_CELL.fullmatch, cells)) and bool(_DECIMAL.search(line.text))


def _is_counts_or_domain(line: TextLine) -> bool:
    """Recognise Lednicer's counts, and MSES's domain, whose inlet lies ahead of the origin."""
    if line.rest or len(line.values) < 2:
        return False
    counts = all(value.is_integer() and value > 1 for value in line.values)
    return counts or (len(line.values) in _MSES_DOMAIN_WIDTHS and line.values[0] < 0)


def report_extras(points: list[TextLine], skipped: list[TextLine], warnings: list[str]) -> None:
    """Warn of what stands beside the numbers of a point, and of the lines that were skipped."""
    if remarks := [line for line in points if line.rest]:
        warnings.append(_summary(remarks, "skipped text after the numbers"))
    if bracketed := [line for line in points if _IN_PARENTHESES.search(line.text)]:
        # Printed tables bracket the two trailing-edge ordinates; accountants, negative numbers.
        if len(bracketed) > 2 and all(min(line.values) >= 0 for line in points):
            raise InputError(_summary(bracketed, "write negative numbers with a minus sign"))
        warnings.append(_summary(bracketed, "ignored the parentheses around a number"))
    kinds: dict[str, list[TextLine]] = {}
    for line in skipped:
        if len(line.values) >= 2:
            kind = "numbers that are not points of the outline"
        else:
            kind = "a placeholder for a missing ordinate" if line.is_placeholder else "text"
        kinds.setdefault(kind, []).append(line)
    warnings += [_summary(lines, f"skipped {kind}") for kind, lines in kinds.items()]


def _summary(lines: list[TextLine], message: str) -> str:
    more = ", ..." if len(lines) > 1 else ""
    return f"{name_lines(line.number for line in lines)}: {message} ({lines[0].quoted}{more})"
