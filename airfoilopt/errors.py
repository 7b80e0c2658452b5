"""The errors that a user can cause or must act on. Each message is complete in itself."""

import difflib
from collections.abc import Iterable


class InputError(ValueError):
    """A wrong option, study or file. The message names the cause and the place."""


class RunError(RuntimeError):
    """Work that could not go on, as on a full disk. What was recorded is kept."""


def suggestion(wrong: str, allowed: Iterable[str]) -> str:
    """The end of a message about an unknown name: the nearest known one, and all of them."""
    names = list(allowed)
    nearest = difflib.get_close_matches(wrong.lower(), names, n=1, cutoff=0.5)
    hint = f"did you mean {nearest[0]!r}? " if nearest else ""
    return f"{hint}Allowed: {', '.join(names)}"
