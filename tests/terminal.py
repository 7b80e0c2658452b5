"""A process is started as a terminal starts it and is sent a real Ctrl-C, on any system."""

import os
import signal
import subprocess
import sys

# Windows sends Ctrl-C to all who share the sender's console, so the sender joins it and is deaf.
PRESS_ON_WINDOWS = """
import ctypes, sys
kernel = ctypes.windll.kernel32
kernel.FreeConsole()
assert kernel.AttachConsole(int(sys.argv[1]))
assert kernel.SetConsoleCtrlHandler(None, True) and kernel.GenerateConsoleCtrlEvent(0, 0)
"""


def start_in_terminal(command, **options):
    """The process has a console or a process group of its own, so Ctrl-C spares the tests."""
    if sys.platform == "win32":
        return subprocess.Popen(command, creationflags=subprocess.CREATE_NO_WINDOW, **options)
    return subprocess.Popen(
        command,
        process_group=0,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        **options,
    )


def press_ctrl_c(process):
    """It reaches the process and those of its children that have not left its console or group."""
    if sys.platform == "win32":
        command = [sys.executable, "-S", "-c", PRESS_ON_WINDOWS, str(process.pid)]
        subprocess.run(command, creationflags=subprocess.CREATE_NO_WINDOW, check=True)
    else:
        os.killpg(process.pid, signal.SIGINT)
