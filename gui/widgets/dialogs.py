"""Asking where to write a file."""

import os
from pathlib import Path

from PySide6.QtWidgets import QFileDialog, QWidget

from gui.widgets.basics import ask


def file_to_write(
    parent: QWidget, title: str, proposal: Path, kinds: dict[str, str]
) -> Path | None:
    """A file with one of the endings in `kinds`, which is new or which the user lets us replace."""
    name, kind = QFileDialog.getSaveFileName(
        parent, title, str(proposal), ";;".join(kinds.values())
    )
    if not name:
        return None
    if Path(name).suffix.lower() in kinds:
        return Path(name)
    # The dialog has not asked about the name with its ending added.
    ending = next((ending for ending in kinds if kinds[ending] == kind), next(iter(kinds)))
    path = Path(name + ending)
    return path if may_replace(parent, [path]) else None


def may_replace(parent: QWidget, paths: list[Path]) -> bool:
    existing = [path for path in paths if os.path.lexists(path)]
    if not existing:
        return True
    what = f"{existing[0]} exists" if len(existing) == 1 else f"{len(existing)} of the files exist"
    return ask(parent, f"{what} already.", "Replace") is not None
