"""Is the recommended design better in the air? Its exported files are flown by brute force.

Usage: in_the_air.py [standard-class] [flapped-15m] [SUPRA.avl] [--seeds N]. Mark Drela's file of
his Supra comes with AVL, among its samples. A seed takes from one minute to five.
"""

import argparse
from collections.abc import Callable
from pathlib import Path

import numpy as np
from brute_force import WEATHER, Aircraft, Flight, fly
from timed_runs import FOLDER, SEEDS, spread, timed

from airfoilopt import export, read_airfoil
from airfoilopt.geometry.wing import Station, Wing
from airfoilopt.wing_files import read_wing

# The lifts are plain fits to wind tunnels' data, made apart from the product's own.
SAILPLANE = Aircraft(
    *(350, 0.05, 2.4, 4, 0.35, 220),
    stall_angles=(8, 20),
    tunnel_lift=lambda peak, thickness: 0.63 + 0.6 * peak - 1.24 * thickness,
)
FLAPPED = SAILPLANE._replace(
    mass=380 * 10.62 / 10,  # the study's wing loading
    stall_angles=(4, 17),
    flaps=(-10, -7.5, -5, -2.5, 0, 2.5, 5, 7.5, 10, 15),
    hinge=0.83,
    worth_trying=lambda flap, lifts: np.abs(flap - (15 * lifts - 8)) < 9,
)
SUPRA = Aircraft(
    *(1.36, 0.002, 0.66, 0.95, 0.4, 80),
    stall_angles=(7, 12),
    tunnel_lift=lambda peak, thickness: 0.15 + 0.85 * peak,
    flaps=(-2.5, -1.25, 0, 2.5),
    hinge=0.75,
    # A raised flap is never the best in slow flight, nor a lowered one at speed.
    worth_trying=lambda flap, lifts: lifts < 0.75 if flap < 0 else lifts > (0.4 if flap else 0),
)
SUPRA_STUDY = """name = "Supra"
aircraft = {{ mass = 1.36, drag_area = 0.002, tail = {{ span = 0.66, arm = 0.95 }}, balance = 0.4 }}
wing = {{ file = '{}', unit = "in" }}
flap = {{ hinge = 0.75, angles = [-2.5, 2.5] }}
objectives = [{{ goal = "best-glide", speed = [35, 50] }}, {{ goal = "least-sink" }}]
constraints = {{ thickness = {{ min = "start" }}, thickness_at = [{{ x = 0.75, min = "start" }}] }}
"""
# Each study's aircraft, and the existing sections to beat, with the place of their turbulator.
RIVALS = {
    "standard-class": (SAILPLANE, {"ah94156": 0.8, "ms315gpv": 1.0}),
    "flapped-15m": (FLAPPED, {"fx62k131": 1.0, "ah81k144": 0.8}),
}
CRUISE = np.linspace(35, 50, 16)

FIGURES: dict[str, Callable[[Flight], float]] = {
    "best glide": lambda flight: np.max(flight.speed / flight.sink),
    "least sink, m/s": lambda flight: flight.sink.min(),
    "stall, CL": lambda flight: flight.stall_cl,
}
OF_SAILPLANE = FIGURES | {
    "across country, km/h": lambda flight: flight.cross_country,
    "climb in A1, m/s": lambda flight: flight.climb(*WEATHER[0][:2]),
    "sink at 160 km/h": lambda flight: flight.sink_at(160),
    "sink at 220 km/h": lambda flight: flight.sink_at(220),
}
OF_SUPRA = FIGURES | {
    "glide from 35 to 50 km/h": lambda flight: np.mean(CRUISE / 3.6 / flight.sink_at(CRUISE)),
    "sink at 80 km/h": lambda flight: flight.sink_at(80),
}


def sailplane_wing(airfoil: str | Path) -> Wing:
    stations = [(0, 0.89, 0), (4.5, 0.73, 0), (7.5, 0.38, -1)]
    own = (Station(y, chord, twist=twist, airfoil="one") for y, chord, twist in stations)
    return Wing("15 m", tuple(own), {"one": read_airfoil(airfoil)})


def supra_study(wing: Path) -> Path:
    FOLDER.mkdir(parents=True, exist_ok=True)
    (path := FOLDER / "supra.toml").write_text(SUPRA_STUDY.format(wing.resolve()))
    return path


def exported_wing(folder: Path) -> Wing:
    return read_wing(next(folder.glob("*.avl")), unit="m")


def compare(study, aircraft, figures, existing: dict[str, Flight], name: str, read, seeds) -> None:
    """read: makes the wing of what was exported under that name."""
    flights = []
    for seed in seeds:
        run = timed(study, seed=seed).run
        if design := run.recommended:
            asked = {"polars": False} if run.study.wing else {}
            (path, *_) = export(run, run.folder / name, design=design, overwrite=True, **asked)
            trip = next((each.place for each in design.trips), 1.0)
            flights.append(fly(read(run.folder / name if run.study.wing else path), aircraft, trip))
    print(f"{Path(study).stem}: {len(flights)} of {len(seeds)} runs recommend a design")
    for rival, base in existing.items():
        for label, figure in figures.items():
            changes = spread([100 * (figure(x) / figure(base) - 1) for x in flights], decimals=2)
            print(f"  {label}: {figure(base):.4g} with {rival}; change in %: {changes}", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("studies", nargs="*", default=list(RIVALS))
    parser.add_argument("--seeds", type=int, default=len(SEEDS))
    asked = parser.parse_args()
    for study in asked.studies:
        seeds = SEEDS[: asked.seeds]
        if study in RIVALS:
            aircraft, rivals = RIVALS[study]
            existing = {name: fly(sailplane_wing(name), aircraft, x) for name, x in rivals.items()}
            compare(study, aircraft, OF_SAILPLANE, existing, "flown.dat", sailplane_wing, seeds)
        else:
            path = supra_study(Path(study))
            existing = {"Drela's sections": fly(read_wing(study, unit="in"), SUPRA)}
            compare(path, SUPRA, OF_SUPRA, existing, "flown", exported_wing, seeds)
