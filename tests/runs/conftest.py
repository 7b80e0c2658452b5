import shutil

import pytest

import airfoilopt

QUICK = {"solver": "neuralfoil", "algorithm": "moead", "evaluations": 150, "seed": 3}


@pytest.fixture
def quick():
    """Settings for a run that takes next to no time."""
    return dict(QUICK)


@pytest.fixture(scope="session")
def undisturbed(tmp_path_factory):
    return airfoilopt.run(out=tmp_path_factory.mktemp("runs") / "undisturbed", **QUICK)


@pytest.fixture
def copy(undisturbed, tmp_path):
    return shutil.copytree(undisturbed.folder, tmp_path / "běh číslo 1")


@pytest.fixture(scope="session")
def designs():
    """All that must be equal in two runs for them to be the same."""

    def of(run):
        return {id: repr((d.variables, d.objectives)) for id in run.ids for d in [run.design(id)]}

    return of
