"""The real XFOIL stands behind a wrapper script that injects faults, on any system.

The wrapper runs this file, which then plays the method of `Faults` that a test has asked for.
"""

import json
import os
import re
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path


class Saboteur:
    """`program` is the wrapper. It is XFOIL until a fault is injected."""

    def __init__(self, folder, xfoil):
        self.folder = folder
        command = f'"{sys.executable}" -I -S "{__file__}" "{folder}" "{xfoil}"'
        if sys.platform == "win32":
            self.program = folder / "wrapper.bat"
            self.program.write_text(f"@{command}\n")
        else:
            self.program = folder / "wrapper"
            self.program.write_text(f"#!/bin/sh\nexec {command}\n")
            self.program.chmod(0o755)

    def inject(self, when, fault, *arguments):
        """`when` is "once" or "always". A fault that came once leaves the file `spent`."""
        (draft := self.folder / "draft").write_text(json.dumps([fault, *arguments]))
        draft.replace(self.folder / when)


class Faults:
    def __init__(self, folder, xfoil):
        self.folder, self.xfoil = Path(folder), xfoil

    def play(self):
        once, spent, always = (self.folder / name for name in ("once", "spent", "always"))
        if once.exists():
            fault, *arguments = json.loads(once.replace(spent).read_text())
        else:
            fault, *arguments = json.loads(always.read_text()) if always.exists() else ["none"]
        return getattr(self, fault)(*arguments)

    def none(self):
        return subprocess.call([self.xfoil])

    def say(self, words, exit_code=0):
        os.write(1, words.encode("latin-1"))
        return exit_code

    def hang(self):
        with subprocess.Popen([sys.executable, "-S", "-c", "import time; time.sleep(600)"]) as hung:
            (self.folder / "hung").write_text(str(hung.pid))

    def spin(self):
        while True:
            pass

    def flood(self):
        while True:
            self.say("flood\n" * 10_000)

    def stand_still(self, seconds):
        with (self.folder / "starts").open("a") as starts:
            starts.write("started\n")
        if os.fork() == 0:
            time.sleep(seconds)
            os.kill(os.getppid(), signal.SIGCONT)
            return 0
        os.kill(os.getpid(), signal.SIGSTOP)
        return self.none()

    def end_at(self, command):
        with subprocess.Popen([self.xfoil], stdin=subprocess.PIPE, bufsize=0) as xfoil:
            for line in sys.stdin.buffer:
                if line.startswith(command.encode()):
                    break
                xfoil.stdin.write(line)

    def crash_on(self, command):
        self.end_at(command)
        return 139

    def hold_back(self):
        with subprocess.Popen([self.xfoil], stdout=subprocess.PIPE) as xfoil:
            while block := xfoil.stdout.read(4096):
                os.write(1, block)

    def rewrite(self, pattern, replacement, printed=""):
        """Rewrite only what comes after XFOIL has printed those words."""
        with subprocess.Popen([self.xfoil], stdout=subprocess.PIPE, encoding="latin-1") as xfoil:
            begun = False
            for line in xfoil.stdout:
                begun |= printed in line
                self.say(re.sub(pattern, replacement, line) if begun else line)

    def follow_the_locale(self):
        return self.none() if os.environ["LC_ALL"] == "C" else self.rewrite(r"\.", ",")


if __name__ == "__main__":
    with suppress(BrokenPipeError):
        sys.exit(Faults(*sys.argv[1:]).play())
