"""`gui` opens the window or says why it cannot; `doctor` tests all that this machine must have."""

import importlib.metadata
import os
import platform
import subprocess
import sys
from typing import Annotated

from typer import Argument, Exit, Option

import airfoilopt
from airfoilopt.cli.console import say
from airfoilopt.errors import InputError, RunError
from airfoilopt.optimizers.registry import algorithm_name
from airfoilopt.text import one_line

_WITHOUT_A_WINDOW = "`airfoilopt run` searches without a window."
_QT_SECONDS = 60
# For a child process, as Qt aborts where it finds no display or misses a library. The child leaves
# just before that, or a desktop would file a crash report.
_QT_PROBE = """
import os, sys
from PySide6 import QtCore, QtWidgets

def complain(kind, _, text):
    print(text, file=sys.stderr, flush=True)
    if kind == QtCore.QtMsgType.QtFatalMsg:
        os._exit(1)

QtCore.qInstallMessageHandler(complain)
print(QtCore.qVersion(), QtWidgets.QApplication([]).platformName())
"""
_QT_LIBRARIES = (
    "On Debian or Ubuntu: `sudo apt install libegl1 libgl1 libdbus-1-3 libfontconfig1 "
    "libglib2.0-0 libxcb-cursor0 libxcb-icccm4 libxcb-keysyms1 libxcb-shape0 libxkbcommon-x11-0`."
)


def gui(
    source: Annotated[
        str | None,
        Argument(
            metavar="[STUDY|DIR|WING|AIRFOIL]",
            help="A study, a run folder, a wing's file or an airfoil. Without it, a choice.",
        ),
    ] = None,
    algorithm: Annotated[
        str | None, Option(metavar="NAME", help="In place of the study's own.")
    ] = None,
    start: Annotated[bool, Option("--start", help="Begin the study's search at once.")] = False,
) -> None:
    """Open the window: set up a study, watch the front form, pick a design and export it."""
    if not source and (algorithm or start):
        raise InputError("--algorithm and --start are for a study: name one, such as glider")
    algorithm = algorithm and algorithm_name(algorithm)
    if _lacks_display():
        raise RunError(
            "there is no display: neither DISPLAY nor WAYLAND_DISPLAY is set. Start the window "
            f"from a desktop, or log in with `ssh -X`. {_WITHOUT_A_WINDOW}"
        )
    try:
        from gui.application import launch
    except ImportError as error:
        raise RunError(_cannot_start(str(error))) from error
    raise Exit(launch(source, algorithm, _cannot_start, start=start))


def _cannot_start(cause: str) -> str:
    remedy = f" If the display works, Qt lacks system libraries. {_QT_LIBRARIES}"
    return (
        f"Qt cannot start: {one_line(cause).rstrip('.')}."
        f"{remedy if sys.platform == 'linux' else ''} {_WITHOUT_A_WINDOW}"
    )


def doctor() -> None:
    """Test XFOIL, NeuralFoil and the window's needs, and say what to do about each."""
    version = importlib.metadata.version("airfoilopt")
    say(f"airfoilopt {version}, Python {platform.python_version()}, {platform.platform()}")
    xfoil, neuralfoil = _xfoil(), _neuralfoil()
    _window()
    if not xfoil and not neuralfoil:
        raise RunError("neither solver works")
    say(f"Runs use {'XFOIL' if xfoil else 'NeuralFoil'} unless --solver says otherwise.")


def _show(title: str, *lines: str, works: bool) -> bool:
    verdict, style = ("works", "green") if works else ("not usable", "yellow")
    say(f"{title}: {verdict}", style=style)
    say(*(f"  {line}" for line in lines))
    return works


def _xfoil() -> bool:
    from solvers.xfoil.executable import HOW_TO_GET
    from solvers.xfoil.solver import Xfoil, available_cores

    try:
        solver = Xfoil()
    except airfoilopt.SolverError as error:
        return _show("XFOIL", f"Cause: {error}.", HOW_TO_GET, works=False)
    with solver:
        lines = [
            f"Version {solver.version} at {solver.executable} passed its self-test.",
            f"It runs on {available_cores()} core(s), without a display.",
        ]
        if solver.uses_untrapped_copy:
            lines.append(
                "This build would crash with graphics off, so a temporary copy is used that traps "
                "no floating-point errors. Your file is not changed."
            )
    return _show("XFOIL", *lines, works=True)


def _neuralfoil() -> bool:
    try:
        solver = airfoilopt.NeuralFoil()
        solver.self_test()
    except airfoilopt.SolverError as error:
        return _show("NeuralFoil", f"Cause: {error}.", "Install airfoilopt again.", works=False)
    return _show("NeuralFoil", f"Version {solver.version} passed its self-test.", works=True)


def _lacks_display() -> bool:
    named = any(map(os.environ.get, ["DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"]))
    return sys.platform == "linux" and not named


def _window() -> bool:
    """Try Qt without a display, and then with one."""
    advice = [*([_QT_LIBRARIES] if sys.platform == "linux" else []), "Only `gui` needs it."]
    started, words = _start_qt({"QT_QPA_PLATFORM": "offscreen"})
    if not started:
        return _show("Qt", f"Cause: {words}", *advice, works=False)
    _show("Qt", f"Version {words.split()[0]} starts.", works=True)
    if _lacks_display():
        unset = "Neither DISPLAY nor WAYLAND_DISPLAY is set. Only `gui` needs one."
        return _show("Display", unset, works=False)
    started, words = _start_qt({})
    if not started:
        return _show("Display", f"Cause: {words}", *advice, works=False)
    if (plugin := words.split()[-1]) in ("offscreen", "minimal"):
        unseen = f"QT_QPA_PLATFORM is {plugin}, so no window would be seen."
        return _show("Display", unseen, works=False)
    return _show("Display", f"The window can open, through Qt's {plugin} plugin.", works=True)


def _start_qt(environment: dict[str, str]) -> tuple[bool, str]:
    """Return whether it started, and its version and plugin or else its complaint."""
    try:
        child = subprocess.run(
            [sys.executable, "-c", _QT_PROBE],
            env=os.environ | environment,
            capture_output=True,
            encoding="utf-8",
            errors="replace",
            timeout=_QT_SECONDS,
        )
    except subprocess.TimeoutExpired:
        return False, f"Qt did not start in {_QT_SECONDS} s"
    if child.returncode == 0:
        return True, child.stdout
    lines = child.stderr.strip().splitlines() or [f"exit code {child.returncode}"]
    # Python's last line says why, and Qt's first.
    return False, one_line(lines[-1] if "Traceback" in child.stderr else lines[0])
