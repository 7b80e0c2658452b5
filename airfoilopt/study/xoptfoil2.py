"""An input file of Xoptfoil2 becomes a study, with a warning for all that a study cannot say.

docs/xoptfoil2.md says what becomes of each key.
"""

import math
import os
from pathlib import Path
from typing import NamedTuple

import numpy as np

from airfoilopt.errors import InputError, errors_at
from airfoilopt.files import file_at
from airfoilopt.geometry.airfoil import Airfoil
from airfoilopt.geometry.reading import read_airfoil
from airfoilopt.quantities.table import QUANTITIES
from airfoilopt.study.conditions import BEST
from airfoilopt.study.constraints import START
from airfoilopt.study.model import MAX_CONDITIONS, Study
from airfoilopt.study.namelists import Namelist, Namelists, read_namelists
from airfoilopt.study.objectives import TIMES, Target
from airfoilopt.study.schema import Tables, validated
from airfoilopt.study.xoptfoil2_shape import ShapeReader
from airfoilopt.text import one_line
from solvers.batch import LEAST_LIFT_FOR_ROOT
from solvers.interface import CONDITION_RANGES as RANGES
from solvers.interface import Condition

SUFFIXES = (".xo2", ".inp")

# These steer Xoptfoil2's own search, and ask nothing of the airfoil.
_SEARCH_NAMELISTS = (
    "paneling_options",
    "particle_swarm_options",
    "simplex_options",
    "bezier_options",
    "bspline_options",
    "polar_generation",
)
_SEARCH_KEYS = (
    *("cpu_threads", "show_details", "wait_at_end", "initial_perturb", "smooth_seed"),
    *("silent_mode", "bl_maxit", "vaccel", "fix_unconverged", "reinitialize"),
)
# Its own formats for a seed. It writes a .dat file beside each.
_SHAPE_SUFFIXES = (".bez", ".bsp", ".hicks")

# The quantity of each optimization_type.
_GOALS = {
    "min-drag": "cd",
    "min-sink": "sink",
    "max-glide": "glide",
    "max-lift": "cl",
    "max-xtr": "laminar_run",
}
_TARGETS = {
    "target-drag": "cd",
    "target-glide": "glide",
    "target-lift": "cl",
    "target-moment": "cm",
    "target-cp-min": "cp_min",
}
_MODES = {"spec-cl": "cl", "spec-al": "alpha"}
_FLAP_KEYS = ("x_flap", "y_flap", "y_flap_spec", "flap_angle_default", "flap_angle")
_POINT_KEYS = (
    *("op_mode", "op_point", "optimization_type", "target_value", "weighting"),
    *("reynolds", "mach", "ncrit_pt", "flap_angle", "flap_optimize"),
)


def read_case(text: str, path: Path) -> tuple[Study, list[str]]:
    """Convert the text of the input file at that path. An .inp file is taken as version 1's."""
    warnings: list[str] = []
    lists = read_namelists(text, warnings)
    if "operating_conditions" not in lists:
        raise InputError("not an input file of Xoptfoil2: it has no &operating_conditions")
    version_1 = path.suffix.lower() == ".inp"

    start = _seed(lists["optimization_options"], path.parent, warnings)
    points = _PointReader(lists, start, version_1, warnings)
    shape = ShapeReader(lists, start, version_1, warnings)
    tables = {
        "name": one_line(path.stem)[:200] or "Study",
        "shape": {"kind": "cst", "start": start} | shape.table,
        "flap": points.flap,
        "conditions": points.conditions,
        "objectives": points.objectives,
        "constraints": shape.limits,
    }
    with errors_at("as a study"):
        return validated(Study, tables), [*warnings, *_unread_warnings(lists)]


def _unread_warnings(lists: Namelists) -> list[str]:
    warnings, of_search = [], []
    for name, namelist in lists.items():
        if name in _SEARCH_NAMELISTS:
            of_search.append(f"&{name}")
        elif name != "info":
            of_search += namelist.take_unread(_SEARCH_KEYS)
            if keys := namelist.take_unread():
                warnings.append(f"not carried over from &{name}: {', '.join(keys)}")
    if of_search:
        warnings.append(f"not needed by this search: {', '.join(of_search)}")
    return warnings


def _seed(options: Namelist, folder: Path, warnings: list[str]) -> Airfoil:
    key = "airfoil_file"
    if not (given := options.text(key)):
        raise options.error("must name the seed airfoil's file", key)
    stem, suffix = os.path.splitext(given)  # noqa: PTH122  (the path may be another system's)
    if suffix.lower() in _SHAPE_SUFFIXES:
        warnings.append(f"the seed is read from {one_line(stem)}.dat, not from its {suffix} file")
        given = f"{stem}.dat"
    with errors_at(options.place(key)):
        if not (path := file_at(folder, given)):
            raise InputError(f"no such file: {one_line(str(folder / given))}")
        return read_airfoil(path)


class _PointGoal(NamedTuple):
    """What one operating point asks for. Without a target, it is measured against the start."""

    condition: str
    quantity: str
    target: Target
    weight: float
    is_target: bool


class _PointReader:
    """The operating points become a study's conditions, objectives and flap, with warnings."""

    def __init__(
        self, lists: Namelists, seed: Airfoil, version_1: bool, warnings: list[str]
    ) -> None:
        points, xfoil = lists["operating_conditions"], lists["xfoil_run_options"]
        constraints = lists["constraints"]
        self._points, self._seed, self._warnings = points, seed, warnings
        self._version_1 = version_1
        if not (count := points.count("noppoint", MAX_CONDITIONS)):
            raise points.error("must give the number of operating points", "noppoint")
        self._defaults = {
            key: namelist.number(name, default=default, within=RANGES[key])
            for key, namelist, name, default in (
                ("reynolds", points, "re_default", 400e3),
                ("mach", points, "mach_default", 0.0),
                ("ncrit", xfoil, "ncrit", 9.0),
                ("transition_upper", xfoil, "xtript", 1.0),
                ("transition_lower", xfoil, "xtripb", 1.0),
            )
        }
        self._by_root_cl = points.switch("re_default_as_resqrtcl")
        self.flap = self._flap(constraints) if points.switch("use_flap") else None
        indices = range(1, count + 1)
        self.conditions = [self._condition(index) for index in indices]
        goals = [self._goal(index) for index in indices]
        self.objectives = self._objectives(goals)

        if not points.switch("allow_improved_target", default=True):
            warnings.append("allow_improved_target is not carried over: a target may be beaten")
        elif any(goal.is_target and goal.quantity in ("cd", "glide") for goal in goals):
            warnings.append("unlike in Xoptfoil2, beating the targets on drag and glide is a gain")
        idle = points.take_unread((*_FLAP_KEYS, "flap_optimize")) if not self.flap else []
        if idle := idle + constraints.take_unread(("min_flap_angle", "max_flap_angle")):
            warnings.append(f"without use_flap, these have no effect: {', '.join(idle)}")
        if points.take_unread(_POINT_KEYS):
            warnings.append(f"noppoint is {count}, so the other points are left out")

    def _flap(self, constraints: Namelist) -> Tables:
        points = self._points
        hinge = points.number("x_flap", default=0.75, within=RANGES["hinge"])
        height = points.number("y_flap", default=0.0, within=(-1, 1))
        if points.word("y_flap_spec", among=("y/t", "y/c"), default="y/t") == "y/c":
            (upper,), (lower,) = self._seed.surfaces(np.array([hinge]))
            height = round(float(np.clip((height - lower) / max(upper - lower, 1e-9), 0, 1)), 3)
            self._warnings.append(
                f"y_flap is taken as {height:g} of the thickness, so the hinge moves with the shape"
            )
        angles = [
            constraints.number(key, default=default, within=RANGES["flap"])
            for key, default in (("min_flap_angle", -5.0), ("max_flap_angle", 15.0))
        ]
        return {"hinge": hinge, "hinge_height": height, "angles": angles}

    def _condition(self, index: int) -> Tables:
        points, flow = self._points, dict(self._defaults)
        fixes = _MODES[points.word("op_mode", index, among=_MODES, default="spec-cl")]
        if (value := points.number("op_point", index, default=None, within=RANGES[fixes])) is None:
            raise points.error(f"point {index} has no value: give its {fixes}", "op_point", index)
        flow[fixes] = value
        flow["mach"] = points.number("mach", index, default=flow["mach"], within=RANGES["mach"])
        if points.number("ncrit_pt", index, default=-1.0) != -1:
            flow["ncrit"] = points.number("ncrit_pt", index, default=0.0, within=RANGES["ncrit"])
        if self.flap:
            angle = points.number("flap_angle_default", default=0.0, within=RANGES["flap"])
            angle = points.number("flap_angle", index, default=angle, within=RANGES["flap"])
            flow["flap"] = float(np.clip(angle, *self.flap["angles"]))
            if flow["flap"] != angle:
                self._warnings.append(
                    f"flap_angle({index}) is moved from {angle:g} to its limit of {flow['flap']:g}"
                )

        if reynolds := points.number("reynolds", index, default=None, within=RANGES["reynolds"]):
            flow["reynolds"] = reynolds
        elif self._by_root_cl and abs(flow.get("cl", 0)) >= LEAST_LIFT_FOR_ROOT:
            flow["reynolds_root_cl"] = flow.pop("reynolds")
        elif self._by_root_cl:
            flow["reynolds"] = self._reynolds_of_seed(flow, index)

        condition: Tables = {"name": f"point {index}", **flow}
        if self.flap and points.switch("flap_optimize", index):
            if fixes == "cl":
                condition["flap"] = BEST
            else:
                self._warnings.append(
                    f"flap_optimize({index}) is not carried over: at a fixed alpha the flap stays "
                    f"at {flow['flap']:g} degrees"
                )
        return condition

    def _reynolds_of_seed(self, flow: dict[str, float], index: int) -> float:
        """Return a fixed Re for Re √CL at the seed's lift, where the point fixes none above 0."""
        lift = flow.get("cl")
        if lift is None:
            from solvers.neuralfoil.solver import NeuralFoil  # slow to load, and seldom needed

            hinge = {key: self.flap[key] for key in ("hinge", "hinge_height")} if self.flap else {}
            outlines = self._seed.solver_outline()[None]
            ((point,),) = NeuralFoil().solve(outlines, [Condition(**flow, **hinge)])
            if not point.ok:
                reason = f"is needed, as the seed has no lift to take Re from ({point.status})"
                raise self._points.error(reason, "reynolds", index)
            lift = point.cl
        lift = max(abs(lift), LEAST_LIFT_FOR_ROOT)
        reynolds = float(f"{flow['reynolds'] / math.sqrt(lift):.3g}")
        self._warnings.append(
            f"re_default_as_resqrtcl is not carried over for point {index}: "
            f"Re is fixed at {reynolds:,.0f}, its value at CL {lift:.2f}"
        )
        return reynolds

    def _goal(self, index: int) -> _PointGoal:
        points, condition, kinds = self._points, self.conditions[index - 1], _GOALS | _TARGETS
        kind = points.word("optimization_type", index, among=kinds, default="target-drag")
        quantity, value = kinds[kind], points.number("target_value", index, default=None)
        if quantity in condition:
            raise points.error(f"{kind} needs op_mode 'spec-al'", "optimization_type", index)
        if condition.get("flap") == BEST and quantity not in ("cd", "glide", "sink"):
            self._warnings.append(f"flap_optimize({index}) seeks the least drag, not {kind}")

        target: Target = {quantity: START}
        if kind in _GOALS:
            if value:
                self._warnings.append(f"target_value({index}) has no effect on {kind}")
        elif value is None or (value == 0 and quantity in ("cd", "glide")):
            raise points.error(f"must be given for {kind}", "target_value", index)
        elif value < 0 and self._is_a_factor(quantity, condition):
            target[TIMES] = -value
        else:
            target[quantity] = value
        weight = abs(points.number("weighting", index, default=1.0, within=(-1e6, 1e6)))
        if not weight:
            self._warnings.append(f"weighting({index}) is 0, so no objective counts that point")
        return _PointGoal(condition["name"], quantity, target, weight, kind in _TARGETS)

    def _is_a_factor(self, quantity: str, condition: Tables) -> bool:
        """Tell whether a negative target is a factor on the seed's value, as in version 1."""
        if quantity == "cl":  # version 2 means the lift itself, which needs a negative alpha
            return self._version_1 or condition["alpha"] >= 0
        return quantity in ("cd", "glide")

    def _objectives(self, goals: list[_PointGoal]) -> list[Tables]:
        targets = [goal for goal in goals if goal.weight and goal.is_target]
        others = [goal for goal in goals if goal.weight and not goal.is_target]
        if not targets and not others:
            raise InputError("every weighting is 0, which leaves nothing to improve")
        # Xoptfoil2 weighs each point's value over the seed's, which a mean of raw values does not.
        quantity = others[0].quantity if len(others) == 1 else "mean_miss"
        groups = {quantity: others, "targets": targets}
        return [_objective(name, group) for name, group in groups.items() if group]


def _objective(name: str, goals: list[_PointGoal]) -> Tables:
    quantity = QUANTITIES[name]
    table: Tables = {"goal": quantity.goal, "conditions": [goal.condition for goal in goals]}
    if len({goal.weight for goal in goals}) > 1:
        table["weights"] = [goal.weight for goal in goals]
    if "targets" in quantity.options:
        table["targets"] = [goal.target for goal in goals]
    if name == "mean_miss" and any(goal.quantity == "cl" for goal in goals):
        table["surplus"] = True  # the seed's lift is a yardstick for max-lift, and no target
    return table
