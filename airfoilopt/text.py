"""Users' text, such as a study's name, is made to stay text wherever we put it."""

import unicodedata

# What word processors and web pages make of spaces, quotes and minus signs.
TYPOGRAPHY = str.maketrans("\u00a0\u2018\u2019\u201c\u201d\u201e\u2212\u2013", ' \'\'"""--')
# Control characters and line and paragraph separators.
_BREAKING_CATEGORIES = {"Cc", "Zl", "Zp"}
# Lone surrogates cannot be encoded, and XML forbids the last two code points of the first plane.
_SURROGATES = "Cs"
_NOT_CHARACTERS = "\ufffe\uffff"
_FORMULA_STARTS = ("=", "+", "-", "@")
_ZERO_WIDTH_SPACE = "\u200b"


def one_line(text: str) -> str:
    """Replace each run of spaces, line breaks and control characters by one space."""
    return " ".join((text if text.isprintable() else "".join(map(_harmless, text))).split())


def spreadsheet_text(text: str) -> str:
    """Make one line that a spreadsheet shows and does not evaluate. The CSV writer quotes it."""
    line = one_line(text)
    return f"'{line}" if line.startswith(_FORMULA_STARTS) else line


def plot_text(text: str) -> str:
    """Make one line that matplotlib draws literally, in a title, a label or a legend."""
    line = one_line(text).replace("$", r"\$")
    # A legend leaves out labels that start with an underscore.
    return _ZERO_WIDTH_SPACE + line if line.startswith("_") else line


def _harmless(character: str) -> str:
    category = unicodedata.category(character)
    if category == _SURROGATES or character in _NOT_CHARACTERS:
        return "\ufffd"
    return " " if category in _BREAKING_CATEGORIES else character
