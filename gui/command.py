"""A search or a report runs as a command in a child process, whose messages are read."""

import sys
from pathlib import Path

from PySide6.QtCore import QObject, QProcess, QProcessEnvironment, QTimer, Signal

# A command that takes longer to stop is killed, which loses nothing that it has recorded.
_MILLISECONDS_TO_STOP = 5000
_INTERRUPTED = 130


class Command(QProcess):
    """Runs one `airfoilopt` command at a time."""

    warned = Signal(str)
    ended = Signal(bool, str)  # whether it was stopped, and why it failed if it did

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.stopping = False
        self._lines: list[str] = []
        self.setStandardOutputFile(QProcess.nullDevice())
        self.setReadChannel(QProcess.ProcessChannel.StandardError)
        self.readyRead.connect(self._read)
        self.finished.connect(self._finished)
        self.errorOccurred.connect(self._failed)
        self._deadline = QTimer(self, singleShot=True, interval=_MILLISECONDS_TO_STOP)
        self._deadline.timeout.connect(self.kill)

    @property
    def running(self) -> bool:
        return self.state() != QProcess.ProcessState.NotRunning

    def run(self, *arguments: str | int | Path) -> None:
        self.stopping, self._lines = False, []
        environment = QProcessEnvironment.systemEnvironment()
        environment.insert("PYTHONIOENCODING", "utf-8")
        for name in ("FORCE_COLOR", "TTY_COMPATIBLE"):  # its messages are parsed, so no colours
            environment.remove(name)
        self.setProcessEnvironment(environment)
        # -P: a folder named gui in the user's own is not ours.
        self.start(sys.executable, ["-P", "-m", "gui.child", *map(str, arguments)])

    def stop(self) -> None:
        if self.running and not self.stopping:
            self.stopping = True
            self.closeWriteChannel()
            self._deadline.start()

    def stop_and_wait(self) -> None:
        self.stop()
        if self.running and not self.waitForFinished(_MILLISECONDS_TO_STOP):
            self.kill()
            self.waitForFinished()

    def _read(self) -> None:
        while self.canReadLine():
            line = bytes(self.readLine().data()).decode(errors="replace").strip()
            if line.startswith("Warning: "):
                self.warned.emit(line.removeprefix("Warning: "))
            elif line:
                self._lines.append(line)

    def _finished(self, code: int, status: QProcess.ExitStatus) -> None:
        self._deadline.stop()
        self._read()
        crashed = status == QProcess.ExitStatus.CrashExit
        succeeded = code == 0 and not crashed
        stopped = not succeeded and (self.stopping or code == _INTERRUPTED)
        self.ended.emit(stopped, "" if succeeded or stopped else self._cause(crashed))

    def _failed(self, error: QProcess.ProcessError) -> None:
        if error == QProcess.ProcessError.FailedToStart:
            self.ended.emit(False, f"its process did not start ({self.errorString()})")

    def _cause(self, crashed: bool) -> str:
        if errors := [line for line in self._lines if line.startswith("Error: ")]:
            return errors[-1].removeprefix("Error: ")
        if crashed or not self._lines:
            return "its process crashed or was killed"
        # On Windows a killed process has an ordinary exit code, so its last line may be innocent.
        return f"its process crashed or was killed; its last line was: {self._lines[-1]}"
