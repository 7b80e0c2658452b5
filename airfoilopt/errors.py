"""A user can cause these errors, or must act on them. Each message is complete in itself."""

import difflib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager


class InputError(ValueError):
    """An option, a study or a file is wrong. The message names the cause and the place."""


class RunError(RuntimeError):
    """Work could not go on, as on a full disk. What was recorded is kept."""


@contextmanager
def errors_at(place: str) -> Iterator[None]:
    """Begin the message of an InputError with its place, such as a file or a line."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def suggestion(wrong: str, allowed: Iterable[str]) -> str:
    """End a message about an unknown name with the nearest known one, and all of them."""
    names = list(allowed)
    nearest = difflib.get_close_matches(wrong.lower(), names, n=1, cutoff=0.5)
    hint = f"did you mean {nearest[0]!r}? " if nearest else ""
    return f"{hint}Allowed: {', '.join(names)}"
