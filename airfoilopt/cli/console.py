"""Results go to standard output; progress and warnings to standard error."""

import json
import math

from rich.console import Console

# Without markup, a study named "[red]" stays text.
out = Console(markup=False, highlight=False, emoji=False, soft_wrap=True)
err = Console(markup=False, highlight=False, emoji=False, soft_wrap=True, stderr=True)


def warn(text: str) -> None:
    err.print(f"Warning: {text}", style="yellow")


def print_json(value: object) -> None:
    print(json.dumps(_finite(value), indent=2))


def _finite(value: object) -> object:
    """JSON has no NaN, so a number that is missing becomes null."""
    if isinstance(value, dict):
        return {key: _finite(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(each) for each in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
