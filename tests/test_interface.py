"""The public Python interface, and what the docs promise of it."""

import runpy
from pathlib import Path

import ezdxf
import pytest

import airfoilopt

ROOT = Path(__file__).parent.parent


@pytest.mark.parametrize("name", airfoilopt.__all__)
def test_each_public_name_exists_and_is_documented(name):
    assert getattr(airfoilopt, name).__name__ == name
    assert f"`{name}" in (ROOT / "docs" / "python.md").read_text(encoding="utf-8")


def test_the_example_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = runpy.run_path(str(ROOT / "examples" / "design_glider.py"))
    assert names["choice"].objectives[1] < names["run"].start.objectives[1]
    assert len(ezdxf.readfile(tmp_path / "runs" / "glider-1" / "rib.dxf").modelspace()) > 0
