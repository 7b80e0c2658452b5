"""Numbers are read as people type them: 400k, 1.5M, 150,000, 0,63, 8.5% and 770 lb."""

import math
import re
import unicodedata
from decimal import Decimal
from fractions import Fraction

from airfoilopt.errors import InputError

_EXPONENTS = {"": 0, "k": 3, "K": 3, "M": 6, "%": -2}
_TYPED = re.compile(r"([-+]?)([\d.,_' ]*\d[.,]?)([eE][-+]?\d{1,3})? ?([kKM%]?)", re.ASCII)
_PLAIN = re.compile(r"\d+\.?\d*|\.\d+")
_GROUPED = re.compile(r"[1-9]\d{0,2}(?P<mark>[,._' ])\d{3}(?:(?P=mark)\d{3})*(?P<rest>[.,]\d*)?")
_TYPOGRAPHY = str.maketrans("\u2212\u2013\u2019\u2032\u201d\u2033\u00ba", "--''\"\"°")

# The inch and the pound are exact, by the international agreement of 1959.
_INCH, _POUND, _HOUR = Fraction("0.0254"), Fraction("0.45359237"), 3600
_LENGTHS = {
    "mm": Fraction(1, 1000),
    "cm": Fraction(1, 100),
    "dm": Fraction(1, 10),
    "m": Fraction(1),
    "km": Fraction(1000),
    "in": _INCH,
    "ft": 12 * _INCH,
}
# The units of each kind, and how many metres, kilograms, seconds or degrees they make.
_KINDS = {
    "a length": _LENGTHS,
    "an area": {f"{name}²": size**2 for name, size in _LENGTHS.items() if name != "km"},
    "a mass": {"g": Fraction(1, 1000), "kg": Fraction(1), "oz": _POUND / 16, "lb": _POUND},
    "a speed": {
        "m/s": Fraction(1),
        "km/h": Fraction(1000, _HOUR),
        "kt": Fraction(1852, _HOUR),
        "mph": 5280 * _LENGTHS["ft"] / _HOUR,
        "ft/s": _LENGTHS["ft"],
        "ft/min": _LENGTHS["ft"] / 60,
    },
    "an angle": {"deg": Fraction(1), "rad": Fraction(math.degrees(1))},
}
_KIND_OF = {name: kind for kind, units in _KINDS.items() for name in units}
_OTHER_NAMES = {
    "mm": "millimetre millimetres millimeter millimeters",
    "cm": "centimetre centimetres centimeter centimeters",
    "m": "metre metres meter meters",
    "in": 'inch inches "',
    "ft": "foot feet '",
    "g": "gram grams",
    "kg": "kgs kilogram kilograms",
    "oz": "ounce ounces",
    "lb": "lbs pound pounds",
    "km/h": "kmh kph",
    "kt": "kts kn knot knots",
    "ft/s": "fps",
    "ft/min": "fpm",
    "deg": "° degree degrees",
}
_NAMES = {name: name for name in _KIND_OF} | {
    other: name for name, others in _OTHER_NAMES.items() for other in others.split()
}
_WITH_UNIT = re.compile(r"([-+]?[\d.,_' ]*\d[.,]?(?:[eE][-+]?\d+)?) *([^\d\s.,].*)", re.ASCII)
_SQUARE = re.compile(r"(?:square|sq)(.+)|(.+?)\^?2")


def parse_number(text: str, unit: str = "") -> float:
    """Read a number, or raise an InputError that says what to write, but not where.

    unit: that of the result and of a bare number. The text may name any other of its kind.
    """
    digits, given = split_unit(text)
    kind = _KIND_OF.get(wanted := _unit_named(unit))
    if given and kind != _KIND_OF[given]:
        if kind:
            raise InputError(f"must be {_in_its_units(kind)}, but {text!r} is {_KIND_OF[given]}")
        millions = f"; write {digits}M for millions" if given == "m" and not unit else ""
        raise InputError(f"takes no unit, but {text!r} is {_KIND_OF[given]}{millions}")
    if not (kind and digits.endswith("%")) and (number := _decimal(digits)) is not None:
        factor = _KINDS[kind][given] / _KINDS[kind][wanted] if kind and given else Fraction(1)
        # In decimal, so that 8.5% is the very number 0.085, and 72 dm² is 0.72 m².
        if math.isfinite(value := float(number * factor.numerator / factor.denominator)):
            return value
    expected = _in_its_units(kind) if kind else "a number, such as 0.63, 400k or 8.5%"
    raise InputError(f"must be {expected}, not {text!r}")


def split_unit(text: str) -> tuple[str, str]:
    """Split off a unit, by its usual name, which is empty if the text ends in none."""
    text = unicodedata.normalize("NFKC", text.translate(_TYPOGRAPHY)).strip()
    found = None if _TYPED.fullmatch(text) else _WITH_UNIT.fullmatch(text)
    return (found[1], unit) if found and (unit := _unit_named(found[2])) else (text, "")


def parse_whole(text: str) -> int:
    if not (number := parse_number(text)).is_integer():
        raise InputError(f"must be a whole number, not {text!r}")
    return int(number)


def _unit_named(text: str) -> str:
    name = re.sub(r"[\s.]", "", unicodedata.normalize("NFKC", text).lower())
    if square := _SQUARE.fullmatch(name):
        name = _NAMES.get(square[1] or square[2], "") + "²"
    return _NAMES.get(name, "")


def _in_its_units(kind: str) -> str:
    *others, last = _KINDS[kind]
    return f"{kind}, in {', '.join(others)} or {last}"


def _decimal(text: str) -> Decimal | None:
    if typed := _TYPED.fullmatch(text):
        sign, digits, exponent, suffix = typed.groups("")
        if _PLAIN.fullmatch(digits := _without_marks(digits)):
            return Decimal(sign + digits + exponent).scaleb(_EXPONENTS[suffix])
    return None


def _without_marks(digits: str) -> str:
    """Ungroup thousands, and turn a decimal comma into a point."""
    grouped = _GROUPED.fullmatch(digits)
    if grouped and not (grouped["rest"] or "").startswith(mark := grouped["mark"]):
        alone = digits.count(mark) == 1 and not grouped["rest"]
        if alone and mark == "," and not digits.endswith("000") and len(digits) < len("100,000"):
            whole, decimal = digits.replace(",", ""), digits.replace(",", ".")
            raise InputError(f"{digits!r} is ambiguous: write {whole} or {decimal}")
        if not (alone and mark == "."):
            digits = digits.replace(mark, "")
    return digits.replace(",", ".")
