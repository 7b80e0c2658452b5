"""Whole commands beside those of another checkout, in processor time. About 10 minutes.

Usage: beside_release.py CHECKOUT SUPRA.avl. Each side reads the database once beforehand.
"""

import os
import subprocess
import sys
from pathlib import Path

from in_the_air import supra_study
from timed_runs import AIRFOILOPT, FOLDER, ROOT, Timed, measured, timed


def commands(checkout: Path, supra: Path) -> dict[str, Timed]:
    os.environ["AIRFOILOPT_CACHE"] = str(FOLDER / f"cache-{checkout.name}")
    warm_up = [*AIRFOILOPT, "rate", "glider", "--solver=neuralfoil"]
    subprocess.run(warm_up, cwd=checkout, capture_output=True, check=True)
    studies = {"standard-class": "standard-class", "flapped-15m": "flapped-15m", "Supra": supra}
    found = {name: timed(each, checkout=checkout, seed=0) for name, each in studies.items()}
    run = found["Supra"].folder
    out = run.with_name("supra-export")
    export = [*AIRFOILOPT, "export", run, "--out", out]
    return found | {"its export": measured(out, export, checkout)}


if __name__ == "__main__":
    other, study = Path(sys.argv[1]).resolve(), supra_study(Path(sys.argv[2]))
    theirs, ours = commands(other, study), commands(ROOT, study)
    for name, own in ours.items():
        print(
            f"{name}: {own.processor:.0f} processor seconds against {theirs[name].processor:.0f}, "
            f"or {own.processor / theirs[name].processor:.2f}; {own.wall:.0f} s in all, "
            f"{own.megabytes:.0f} MB"
        )
