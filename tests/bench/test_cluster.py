"""Against a real `dask scheduler` and `dask worker` processes, each started here on loopback."""

import json
import os
import socket
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import pytest
from distributed import Client

from airfoilopt.bench import cluster
from airfoilopt.bench.trial import Trial, attempt
from airfoilopt.errors import RunError
from airfoilopt.runs.results import open_run
from airfoilopt.study.loading import built_in_text

LOOPBACK = ["--host=127.0.0.1", "--no-dashboard", "--dashboard-address=127.0.0.1:0"]
STUDY = {"problems": "wing.toml", "solver": "neuralfoil", "evaluations": 20, "seeds": 1}


@pytest.fixture
def dask(tmp_path_factory):
    """Starts a Dask process in a folder of its own, and without XFOIL."""
    processes = []

    def start(*words):
        folder = tmp_path_factory.mktemp("dask")
        settings = {"AIRFOILOPT_XFOIL": "no-such-program", "DASK_TEMPORARY_DIRECTORY": str(folder)}
        command = [sys.executable, "-m", "dask", *words, *LOOPBACK]
        processes.append(subprocess.Popen(command, cwd=folder, env=os.environ | settings))
        return processes[-1], folder

    yield start
    for process in processes:
        process.kill()
        process.wait()


def test_a_cluster_gives_the_local_results_through_the_loss_of_a_worker(dask, bench, wait_for):
    scheduler, folder = dask("scheduler", "--port=0", "--scheduler-file=scheduler.json")

    def read_address():
        with suppress(OSError, ValueError):
            return json.loads((folder / "scheduler.json").read_text())["address"]

    address = wait_for(read_address)
    workers = [dask("worker", address, "--nthreads=1", "--no-nanny")[0] for _ in range(2)]
    with Client(address, set_as_default=False) as client:
        client.wait_for_workers(2, timeout=120)

    code, _, messages = bench(problems="glider", solver="xfoil", scheduler=address, out="refused")
    assert code == 1
    assert "XFOIL" in messages and "tcp://127.0.0.1" in messages

    trials = [Trial("fon2", "moead", seed, 8000) for seed in range(16)]
    results = cluster.run_on_cluster(trials[:8], address)
    first = next(results)
    workers[0].kill()
    assert dict([first, *results]) == {trial: attempt(trial) for trial in trials[:8]}

    Path("wing.toml").write_text(built_in_text("glider"))  # the workers' folders do not hold it
    remote = bench("--json", scheduler=address, out="remote", **STUDY)[1]
    assert remote == bench("--json", out="local", **STUDY)[1]
    runs = [open_run(f"{out}/bench-runs/wing/moead/seed-0") for out in ("remote", "local")]
    assert runs[0].objectives.tobytes() == runs[1].objectives.tobytes()

    results = cluster.run_on_cluster(trials, address)
    next(results)
    scheduler.kill()
    with pytest.raises(RunError, match=address):
        list(results)


def test_an_address_where_no_scheduler_answers(bench, monkeypatch):
    monkeypatch.setattr(cluster, "_TIME_TO_CONNECT", 0.3)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        code, _, messages = bench(scheduler=address)
    assert code == 1
    assert address in messages


@pytest.mark.parametrize("address", ["", "tcp://127.0.0.1:port"])
def test_a_malformed_address(address, bench):
    code, _, messages = bench(scheduler=address)
    assert code == 2
    assert "tcp://HOST:8786" in messages
