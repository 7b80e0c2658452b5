"""Starting Qt and opening the window."""

import gc
import os
import signal
import sys
from collections.abc import Callable
from types import TracebackType

from PySide6.QtCore import QSettings, QtMsgType, qInstallMessageHandler
from PySide6.QtWidgets import QApplication
from threadpoolctl import threadpool_limits

_INTERRUPTED = 130
_SECONDS_BETWEEN_THREAD_SWITCHES = 0.0005


def launch(
    source: str | None, algorithm: str | None, cannot_start: Callable[[str], str], *, start: bool
) -> int:
    """Show the window until it is closed. `cannot_start` words the error if Qt fails."""
    application = _start_qt(cannot_start)
    from gui.window import Window  # only now, so that a failure of Qt is told at once

    window = Window(QSettings("airfoilopt", "airfoilopt"))
    window.show()
    if source:
        window.documents.open(source, algorithm, start=start)
    keep_responsive()

    def show_fault(
        kind: type[BaseException], error: BaseException, trace: TracebackType | None
    ) -> None:
        sys.__excepthook__(kind, error, trace)
        window.notice.error(f"A fault in airfoilopt ({kind.__name__}: {error}). Runs are safe.")

    sys.excepthook = show_fault
    signal.signal(signal.SIGINT, lambda *_: application.exit(_INTERRUPTED))
    try:
        return application.exec()
    finally:
        window.shut_down()


def keep_responsive() -> None:
    """Tune the whole process for a quick event loop, once its libraries are loaded."""
    from solvers.xfoil.process import Workspace

    # The window's thread waits this long for a worker thread after each call into Qt or NumPy.
    sys.setswitchinterval(_SECONDS_BETWEEN_THREAD_SWITCHES)
    # A full collection of the libraries' objects would stop the window for a tenth of a second.
    gc.freeze()
    # The cores belong to the search.
    threadpool_limits(1)
    Workspace.gives_way = True


def _start_qt(cannot_start: Callable[[str], str]) -> QApplication:
    """Start Qt, which aborts instead of raising if it finds no display or misses a library."""
    complaints: list[str] = []

    def listen(kind: QtMsgType, _: object, text: str) -> None:
        complaints.append(text)
        if kind == QtMsgType.QtFatalMsg:
            print(f"Error: {cannot_start(complaints[0])}", file=sys.stderr, flush=True)
            os._exit(1)

    qInstallMessageHandler(listen)
    application = QApplication(["airfoilopt"])
    qInstallMessageHandler(None)
    return application
