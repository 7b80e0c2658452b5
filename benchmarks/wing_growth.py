"""How a run's time and memory grow with a wing's sections and stations. About 2 minutes.

Each run searches two designs on NeuralFoil, so it has all of the guide's first descents.
"""

import numpy as np
from timed_runs import FOLDER, timed

SECTIONS = ("ag35", "ag36", "ag37", "ag38", "ag24", "ag25")
STUDY = """aircraft = {{ mass = 1.2 }}
objectives = [{{ goal = "best-glide", speed = [30, 45] }}, {{ goal = "least-sink" }}]
wing.stations = [{}]
"""


def study_text(sections: int, stations: int) -> str:
    """Return a tapered wing of 3 m, with its sections spread evenly over the stations."""
    places = np.linspace(0, stations - 1, max(sections, 2)).round().tolist()
    names = dict(zip(places, SECTIONS if sections > 1 else SECTIONS[:1] * 2, strict=False))
    rows = [
        f"y = {1.5 * out}, chord = {0.24 - 0.12 * out**2}"
        + (f', airfoil = "{names[row]}"' if row in names else "")
        for row, out in enumerate(np.linspace(0, 1, stations))
    ]
    return STUDY.format(", ".join(f"{{ {row} }}" for row in rows))


if __name__ == "__main__":
    FOLDER.mkdir(parents=True, exist_ok=True)
    for sections, stations in (1, 6), (2, 6), (4, 6), (6, 6), (2, 60):
        path = FOLDER / f"wing-{sections}-{stations}.toml"
        path.write_text(study_text(sections, stations))
        spent = timed(path, solver="neuralfoil", evaluations=2)
        print(
            f"{sections} sections, {stations} stations: {spent.processor:.0f} processor seconds, "
            f"{spent.megabytes:.0f} MB",
            flush=True,
        )
