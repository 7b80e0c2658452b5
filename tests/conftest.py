import gc
import os
from contextlib import suppress
from functools import partial
from importlib import import_module
from pathlib import Path

import pytest
from hypothesis import settings

os.environ.setdefault("OMP_NUM_THREADS", "1")  # as the commands do: more threads only spin

with suppress(ImportError):
    import_module("PySide6.QtWidgets")
    pytest_plugins = ["pytestqt.plugin"]

settings.register_profile("quick", derandomize=True, deadline=None, max_examples=60, database=None)
settings.register_profile("fuzz", deadline=None, max_examples=20_000, database=None)
settings.load_profile(os.environ.get("AIRFOILOPT_HYPOTHESIS", "quick"))


def pytest_collection_finish():
    """Spare the garbage collector the libraries and the tests, which live to the end."""
    gc.freeze()
    gc.set_threshold(20_000)


@pytest.fixture(scope="session", autouse=True)
def own_cache(tmp_path_factory):
    """Never the user's cache folder. Parallel workers share one, and so read the database once."""
    own = tmp_path_factory.getbasetemp()
    folder = own.parent if "PYTEST_XDIST_WORKER" in os.environ else own
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("AIRFOILOPT_CACHE", str(folder / "cache"))
        yield


@pytest.fixture(scope="session")
def cut_database(tmp_path_factory):
    """Cuts the airfoil database down to some sections, for as long as a monkeypatch lasts."""
    from airfoilopt.geometry.reading import database

    def cut_down(patch, *names):
        files = {name: database.files()[name] for name in names}
        patch.setattr(database, "files", lambda: files)
        patch.setenv("AIRFOILOPT_CACHE", str(tmp_path_factory.mktemp("cache")))

    return cut_down


@pytest.fixture
def database_of(monkeypatch, cut_database):
    """Cuts the airfoil database down to the sections that it is given."""
    return partial(cut_database, monkeypatch)


@pytest.fixture
def no_recommendation(monkeypatch):
    """Does as `recommend=False` for `resume` and the commands, which lack that option."""
    monkeypatch.setattr("airfoilopt.running.with_recommendation", lambda run, *_, **__: run)


@pytest.fixture(autouse=True)
def front_pictures(request, monkeypatch):
    """A test's own runs plot their front.png, but render it only under the mark `rendered`."""
    if request.node.get_closest_marker("rendered"):
        return
    from airfoilopt.output.plots import front, style

    def blank(run, overview=front.overview):
        overview(run)
        return style.new_figure(0.1, 0.1)

    monkeypatch.setattr(front, "overview", blank)


@pytest.fixture
def short_descents(monkeypatch):
    """Cuts the default search's descents short, for a test that needs no optimum."""
    from airfoilopt.optimizers.algorithms import moead_rbf_ls_guided as search

    for effort in ("_USUAL", "_FOR_TARGETS", "_FOR_MANY_VARIABLES"):
        monkeypatch.setattr(search, effort, search._Effort(10, 3, 0))


@pytest.fixture(scope="session")
def shared():
    """The folder of other people's coordinate and wind-tunnel files, which we may not ship."""
    folder = os.environ.get("AIRFOILOPT_SHARED")
    if not folder or not Path(folder).is_dir():
        pytest.skip("AIRFOILOPT_SHARED does not name the folder of third-party test files")
    return Path(folder)


@pytest.fixture(scope="session")
def xfoil():
    from solvers.interface import SolverError
    from solvers.xfoil.solver import Xfoil

    try:
        solver = Xfoil()
    except SolverError as error:
        pytest.skip(f"needs XFOIL: {error}")
    with solver:
        yield solver


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    return _fail_if_skipped_in_ci((yield))


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report():
    return _fail_if_skipped_in_ci((yield))


def _fail_if_skipped_in_ci(report):
    """CI installs XFOIL and Qt's libraries, so a test skipped for want of them hides a fault."""
    reason = report.longrepr[2] if report.skipped and isinstance(report.longrepr, tuple) else ""
    if os.environ.get("CI") and ("needs XFOIL" in reason or "needs Qt" in reason):
        report.outcome, report.longrepr = "failed", reason
    return report
