import json
import time

import pytest

from airfoilopt.cli.main import exit_code


@pytest.fixture
def bench(tmp_path, capsys, monkeypatch):
    """Runs the command in a folder of its own. Gives its exit code, results and messages."""
    monkeypatch.chdir(tmp_path)

    def run(*flags, **options):
        defaults = {"problems": "fon2", "algorithms": "moead", "seeds": 2, "out": "batch"}
        words = [f"--{name}={value}" for name, value in (defaults | options).items()]
        code = exit_code(["bench", *words, *flags])
        out, err = capsys.readouterr()
        return code, json.loads(out)["results"] if out and "--json" in flags else out, err

    return run


@pytest.fixture(scope="session")
def wait_for():
    def wait(condition):
        deadline = time.monotonic() + 120
        while not (found := condition()):
            assert time.monotonic() < deadline
            time.sleep(0.02)
        return found

    return wait
