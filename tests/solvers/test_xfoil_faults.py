"""Real XFOIL behind a script that injects faults."""

import locale
import os
import subprocess
import sys
import tempfile
import time
from contextlib import suppress

import numpy as np
import psutil
import pytest

from solvers.batch import OperatingPoints
from solvers.interface import Condition, SolverError, Status
from solvers.xfoil.process import Workspace
from solvers.xfoil.solver import Xfoil
from tests.saboteur import Saboteur
from tests.terminal import press_ctrl_c, start_in_terminal

CRUISE = Condition(reynolds=2e6, alpha=1.5)
# In seconds. Windows starts the wrapper slowly, and counts a wait for a core as idling.
TIME_LIMIT = 0.3 if os.name == "posix" else 3
# Each fault, and the words by which it is reported.
FAULTS = {
    "hang": (["hang"], "no answer in"),
    "crash": (["say", "Program received signal SIGSEGV", 139], "crashed.*SIGSEGV"),
    "silence": (["say", ""], "no usable result"),
    "rubbish": (["say", "CD = \xff\xfe gibberish"], "no usable result.*gibberish"),
    "flood": (["flood"], "crashed.*flood"),
    "nan": (["say", "Solving BL system ... NaN"], "no usable result.*NaN"),
}
ANY_DRAG = r"CD = *[0-9.]*"


@pytest.fixture
def scratch(tmp_path, monkeypatch, xfoil):
    (folder := tmp_path / "scratch").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    yield folder
    assert not list(folder.iterdir())


@pytest.fixture
def saboteur(xfoil, tmp_path, scratch):
    return Saboteur(tmp_path, xfoil._program.path)


@pytest.fixture
def solver(saboteur):
    with Xfoil(saboteur.program, workers=1, time_limit=TIME_LIMIT) as solver:
        yield solver


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def hung_process(saboteur):
    path = saboteur.folder / "hung"
    wait_until(lambda: path.exists() and path.read_text())
    return int(path.read_text())


def is_gone(pid):
    with suppress(psutil.NoSuchProcess):
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    return True


@pytest.mark.parametrize("fault", ["hang", "crash", "silence", "rubbish", "flood"])
def test_a_passing_fault_changes_no_result(saboteur, solver, xfoil, cambered, fault):
    saboteur.inject("once", *FAULTS[fault][0])
    assert solver.solve([cambered], [CRUISE]) == xfoil.solve([cambered], [CRUISE])
    assert (saboteur.folder / "spent").exists()
    if fault == "hang":
        wait_until(lambda: is_gone(hung_process(saboteur)))


@pytest.mark.parametrize("fault", FAULTS)
def test_a_lasting_fault_stops_the_work_with_its_cause(saboteur, solver, cambered, fault):
    command, cause = FAULTS[fault]
    saboteur.inject("always", *command)
    if fault == "hang":  # no answer will come, so none is waited long for
        solver._program = solver._program._replace(time_limit=TIME_LIMIT / 6)
    with pytest.raises(SolverError, match=f"XFOIL stopped working: .*{cause}"):
        solver.solve([cambered] * 50, [CRUISE])


def test_a_process_that_spins_is_ended_by_its_processor_time(saboteur, solver, xfoil, cambered):
    saboteur.inject("once", "spin")
    assert solver.solve([cambered], [CRUISE]) == xfoil.solve([cambered], [CRUISE])


@pytest.mark.skipif(os.name == "nt", reason="Wine reports a suspended process as running")
def test_a_process_that_is_held_up_has_all_the_time_it_needs(saboteur, solver, cambered):
    """Stopped for longer than any limit, as by a machine that is suspended or very busy."""
    saboteur.inject("always", "stand_still", 1.5)
    assert solver.solve([cambered], [CRUISE])[0][0].ok
    assert (saboteur.folder / "starts").read_text() == "started\n"


def test_one_slow_self_test_is_not_final(saboteur):
    saboteur.inject("once", "hang")
    with Xfoil(saboteur.program, time_limit=TIME_LIMIT) as solver:
        assert solver.version != "unknown"


POLAR = OperatingPoints(reynolds=1e6, cl=np.array([0.3, 0.4, 0.5, 0.6]))


@pytest.mark.parametrize(
    "fault",
    [["end_at", "CL 0.5"], ["hold_back"]],
    ids=["ends midway", "holds its output back"],
)
def test_a_fault_within_a_warm_run_changes_no_result(saboteur, solver, xfoil, cambered, fault):
    saboteur.inject("once", *fault)
    assert solver.sweep([cambered], POLAR).points(0) == xfoil.sweep([cambered], POLAR).points(0)


def test_a_vanished_executable_is_named(saboteur, solver, cambered):
    saboteur.program.unlink()
    with pytest.raises(
        SolverError, match=r"stopped working: .*wrapper.*(No such file|not found|cannot find)"
    ):
        solver.solve([cambered], [CRUISE])


def test_a_crash_on_one_point_fails_that_point_alone(saboteur, solver, cambered):
    saboteur.inject("always", "crash_on", "ALFA 1.5")
    (points,) = solver.solve([cambered], [CRUISE, Condition(reynolds=2e6, alpha=3.0)])
    assert [point.status for point in points] == [Status.CRASHED, Status.OK]


def test_an_xfoil_with_wrong_numbers_fails_its_self_test(saboteur):
    saboteur.inject("always", "rewrite", "CD = *0.005", "CD = 0.009")
    with pytest.raises(SolverError, match=r"fails its self-test: it gave CL .* for NACA 0012"):
        Xfoil(saboteur.program)


@pytest.mark.parametrize("drag", ["-0.00100", "0.00200", "0.00390"])
def test_a_falsely_low_drag_gives_way_to_the_true_one(saboteur, solver, xfoil, cambered, drag):
    saboteur.inject("once", "rewrite", ANY_DRAG, f"CD = {drag}")
    ((point,),), ((true,),) = (each.solve([cambered], [CRUISE]) for each in (solver, xfoil))
    assert point.cd == pytest.approx(true.cd, rel=0.01)


def test_an_impossible_drag_is_a_failed_point_however_often_it_comes(saboteur, solver, cambered):
    saboteur.inject("always", "rewrite", ANY_DRAG, "CD = 0.00200", "a =  1.500")
    assert solver.solve([cambered], [CRUISE])[0][0].status is Status.IMPLAUSIBLE


def test_a_decimal_comma_locale_does_not_reach_xfoil(saboteur, xfoil, cambered, monkeypatch):
    monkeypatch.setenv("LC_ALL", "de_DE.UTF-8")
    saboteur.inject("always", "follow_the_locale")
    before = locale.setlocale(locale.LC_NUMERIC)
    try:
        with suppress(locale.Error):  # where it is installed, Python gets it too
            locale.setlocale(locale.LC_NUMERIC, "de_DE.UTF-8")
        with Xfoil(saboteur.program) as solver:
            points = solver.solve([cambered], [CRUISE])
    finally:
        locale.setlocale(locale.LC_NUMERIC, before)
    assert points == xfoil.solve([cambered], [CRUISE])


PARENT = """
import pathlib, sys
from solvers.interface import Condition
from solvers.plausibility import naca_0012
from solvers.xfoil.solver import Xfoil

with Xfoil(sys.argv[1], time_limit=600) as solver:
    pathlib.Path(sys.argv[1]).with_name("always").write_text('["hang"]')
    solver.solve([naca_0012()], [Condition(reynolds=1e6, alpha=1.0)])
"""


@pytest.mark.parametrize("stop", [subprocess.Popen.terminate, subprocess.Popen.kill, press_ctrl_c])
def test_no_process_or_file_outlives_a_killed_parent(saboteur, scratch, stop):
    with start_in_terminal(
        [sys.executable, "-c", PARENT, saboteur.program],
        env=os.environ | {"TMPDIR": str(scratch)},
        stderr=subprocess.DEVNULL,
    ) as parent:
        try:
            family = [hung_process(saboteur)]
            family += [child.pid for child in psutil.Process(parent.pid).children()]
            assert list(scratch.iterdir())
            stop(parent)
            wait_until(lambda: all(map(is_gone, family)) and not list(scratch.iterdir()))
        finally:
            parent.kill()


@pytest.mark.skipif(os.name == "nt", reason="Windows has no sessions that share out the cores")
def test_xfoil_is_spared_ctrl_c_but_shares_the_cores_as_its_parent_does(xfoil):
    workspace = Workspace()
    with workspace.folder() as folder, workspace.started(xfoil.executable, folder) as child:
        group, session = os.getpgid(child.pid), os.getsid(child.pid)
    workspace.close()
    assert group != os.getpgid(0) and session == os.getsid(0)
