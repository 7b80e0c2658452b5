"""Runs that meet a fault, in real processes."""

import multiprocessing
import os
import random
import shutil
import subprocess
import sys
import time
from contextlib import suppress
from functools import partial

import psutil
import pytest

import airfoilopt
from airfoilopt import SolverError, open_run, resume
from solvers.xfoil import janitor
from tests.saboteur import Saboteur
from tests.terminal import press_ctrl_c, start_in_terminal

ON_XFOIL = {"solver": "xfoil", "algorithm": "moead", "evaluations": 24}
LIBRARIES = [
    "airfoilopt.running",
    "airfoilopt.optimizers.algorithms.moead",
    "airfoilopt.optimizers.algorithms.moead_rbf_ls_guided",
]
# A spawned process loads them first, and a kill in that time would try nothing.
WORK_ONCE_LOADED = f"import {', '.join(LIBRARIES)}; loaded.set(); work()"


def command(*words, **settings):
    options = [f"--{key}={value}" for key, value in settings.items()]
    return [sys.executable, "-m", "airfoilopt", *map(str, words), *options]


@pytest.fixture(scope="module")
def on_xfoil(xfoil, tmp_path_factory):
    return airfoilopt.run(out=tmp_path_factory.mktemp("xfoil"), recommend=False, **ON_XFOIL)


@pytest.fixture(scope="module")
def by_default(xfoil, tmp_path_factory):
    folder = tmp_path_factory.mktemp("default")
    return airfoilopt.run(out=folder, evaluations=24, workers=2, recommend=False)


def recorded(folder):
    """The number of designs, or -1 before there is a run. It is quicker than opening the run."""
    try:
        return (folder / "journal.jsonl").read_bytes().count(b'"violation"')
    except OSError:
        return 0 if folder.exists() else -1


def gone(processes):
    deadline = time.monotonic() + 20

    def alive(process):
        try:
            return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return False

    while any(map(alive, processes)) and time.monotonic() < deadline:
        time.sleep(0.02)
    return not any(map(alive, processes))


def test_the_default_search_is_on_xfoil_and_finds_a_front_in_24_designs(by_default):
    assert by_default.solver == "xfoil"
    assert by_default.hypervolume > 3.2e-7


@pytest.mark.parametrize(
    ("whole", "moments"),
    [("on_xfoil", [-1, 0, 7, 13, 19]), ("by_default", [5, 13, 18])],
    ids=["moead", "the default search"],
)
@pytest.mark.usefixtures("no_recommendation")
def test_kills_at_random_moments(request, designs, tmp_path, whole, moments):
    """A run of 13 designs goes on to 24, with other workers after each kill.

    A kill comes a random while after the run has so many designs: at 13, as it is finishing.
    """
    whole = request.getfixturevalue(whole)
    context = multiprocessing.get_context("forkserver" if os.name == "posix" else "spawn")
    context.set_forkserver_preload(LIBRARIES)
    rng, expected = random.Random(0), designs(whole)
    folder, kept, orphans = tmp_path / "run", {}, []
    for moment in moments:
        settings = {"workers": rng.randint(1, 3), "evaluations": 13 if moment <= 13 else 24}
        if folder.exists():
            work = partial(resume, folder, **settings)
        else:
            work = partial(airfoilopt.run, out=folder, algorithm=whole.algorithm, **settings)
        loaded = context.Event()
        process = context.Process(
            target=exec, args=[WORK_ONCE_LOADED, {"loaded": loaded, "work": work}]
        )
        process.start()
        assert loaded.wait(120)
        watched = psutil.Process(process.pid)
        while process.is_alive() and recorded(folder) < moment:
            process.join(0.02)
        process.join(rng.uniform(0, 0.15))
        if process.is_alive():
            orphans += watched.children(recursive=True)
            process.kill()
            process.join()
        if folder.exists():
            found = designs(open_run(folder))
            assert len(found) >= moment - 1  # the kill may have torn the last line
            assert kept.items() <= found.items() <= expected.items()
            kept = found
    assert designs(resume(folder, evaluations=24)) == expected
    assert orphans and gone(orphans)


@pytest.mark.usefixtures("no_recommendation")
def test_ctrl_c_says_how_to_go_on(on_xfoil, designs, tmp_path):
    folder = tmp_path / "my run"
    arguments = command("run", out=folder, **ON_XFOIL | {"evaluations": 500})
    with start_in_terminal(arguments, stderr=subprocess.PIPE, text=True) as process:
        while process.poll() is None and recorded(folder) < 1:
            time.sleep(0.05)
        children = psutil.Process(process.pid).children(recursive=True)
        press_ctrl_c(process)
        message = process.stderr.read()
    assert process.returncode == 130
    quote = '"' if os.name == "nt" else "'"
    assert f"airfoilopt resume {quote}{folder}{quote}" in message
    assert "Traceback" not in message
    assert gone(children)
    total = open_run(folder).evaluations + 3
    longer = resume(folder, evaluations=total)
    assert longer.evaluations == total
    assert list(designs(longer).items())[:24] == list(designs(on_xfoil).items())[:total]


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        (["say", "", 139], "crashed"),
        (["say", "rubbish"], "no usable result"),
        pytest.param(
            None,
            "No such file|not found",
            marks=pytest.mark.skipif(os.name == "nt", reason="Wine keeps a script that is in use"),
        ),
    ],
    ids=["crash", "rubbish", "removed"],
)
def test_a_lasting_xfoil_fault_stops_the_run_and_spoils_nothing(
    xfoil, on_xfoil, designs, tmp_path, monkeypatch, fault, cause
):
    saboteur = Saboteur(tmp_path, xfoil._program.path)

    def sabotage(run):
        if not run.evaluations:
            return
        if fault:
            saboteur.inject("always", *fault)
        else:
            saboteur.program.unlink(missing_ok=True)
        for child in psutil.Process().children():  # or it would solve the next designs too
            with suppress(psutil.Error):
                if str(tmp_path) in " ".join(child.cmdline()):
                    janitor.kill(child.pid)

    with monkeypatch.context() as patch, pytest.raises(SolverError, match=cause):
        patch.setenv("AIRFOILOPT_XFOIL", str(saboteur.program))
        airfoilopt.run(out=tmp_path / "run", progress=sabotage, **ON_XFOIL)
    stopped = open_run(tmp_path / "run")
    assert 0 < stopped.evaluations < 24
    assert designs(stopped).items() < designs(on_xfoil).items()


@pytest.mark.skipif(os.name == "nt", reason="Windows cannot limit the size of a process's files")
@pytest.mark.usefixtures("no_recommendation")
def test_a_full_disk_stops_the_run_and_it_resumes_later(quick, undisturbed, designs, tmp_path):
    import resource

    def little_room():
        resource.setrlimit(resource.RLIMIT_FSIZE, (30_000, 30_000))

    arguments = command("run", out=tmp_path, **quick)
    result = subprocess.run(arguments, capture_output=True, text=True, preexec_fn=little_room)
    assert result.returncode == 1
    assert f"cannot write {tmp_path / 'journal.jsonl'}" in result.stderr
    assert "airfoilopt resume" in result.stderr
    assert 0 < open_run(tmp_path).evaluations < 150
    assert designs(resume(tmp_path)) == designs(undisturbed)


@pytest.mark.skipif(os.name == "nt", reason="Windows writes in a folder that is marked read-only")
def test_a_read_only_folder_can_be_shown_but_not_continued(copy):
    powerless = []
    if os.geteuid() == 0:
        if not shutil.which("setpriv"):
            pytest.skip("root may write anywhere")
        powerless = ["setpriv", "--bounding-set=-dac_override", "--inh-caps=-dac_override"]
    for path in [*copy.iterdir(), copy]:
        path.chmod(0o555)
    try:
        shown, resumed = (
            subprocess.run([*powerless, *words], capture_output=True, encoding="utf-8")
            for words in (command("show", copy), command("resume", copy, evaluations=200))
        )
    finally:
        copy.chmod(0o755)
    assert (shown.returncode, resumed.returncode) == (0, 1)
    assert "150 designs" in shown.stdout
    assert resumed.stderr == f"Error: cannot write in {copy}: Permission denied\n"


def test_a_decimal_comma_locale_and_an_odd_path_change_nothing(on_xfoil, designs, tmp_path):
    folder = tmp_path / "Flügel für später"
    german = os.environ | {"LC_ALL": "de_DE.UTF-8"}
    script = (
        "import locale, sys\n"
        "try: locale.setlocale(locale.LC_ALL, '')\n"
        "except locale.Error: sys.exit(77)\n"
        "from airfoilopt.cli.main import main; main()"
    )
    arguments = command("run", out=folder, **ON_XFOIL | {"evaluations": 4})[3:]
    result = subprocess.run([sys.executable, "-c", script, *arguments], env=german)
    if result.returncode == 77:
        pytest.skip("the locale de_DE.UTF-8 is not installed")
    assert result.returncode == 0
    assert designs(open_run(folder)).items() < designs(on_xfoil).items()
    assert ",0.00" in (folder / "front.csv").read_text(encoding="utf-8")
