"""What an input file of Xoptfoil2 asks of the shape becomes a study's limits and ranges."""

import math

import numpy as np

from airfoilopt.geometry import cst, measure
from airfoilopt.geometry.airfoil import Airfoil
from airfoilopt.quantities.of_shape import SURFACES
from airfoilopt.quantities.table import QUANTITIES
from airfoilopt.study.constraints import min_band_width
from airfoilopt.study.namelists import Namelist, Namelists
from airfoilopt.study.schema import Tables

_SIZES = {"thickness": (0.001, 0.9), "camber": (-0.5, 0.5)}  # what each can be, over the chord
_SIDES = dict(zip(SURFACES, ("top", "bot"), strict=True))
_MAX_TARGETS = 10
_MAX_REVERSALS = 20
# These are Xoptfoil2's, in 1/chord: the default at the trailing edge, the most that a seed sets
# there, what passes beyond that limit, and the least bend of a seed that counts for a reversal.
_END_CURVATURE = 0.1
_MOST_END_CURVATURE = 2.0
_END_TOLERANCE = 0.05
_SEEDS_THRESHOLD = 0.1
# In 1/chord. Curvature that jumps by more from station to station is a file's rounding, which no
# design could smooth away.
_MOST_ROUGHNESS = 0.02


class ShapeReader:
    """The limits on the shape are read from the namelists, and the ranges of a frozen surface."""

    def __init__(
        self, lists: Namelists, seed: Airfoil, version_1: bool, warnings: list[str]
    ) -> None:
        self._lists, self._version_1, self._warnings = lists, version_1, warnings
        self.symmetric = lists["constraints"].switch("symmetrical")
        self._seed = section = seed.section
        if self.symmetric:
            half = (section.upper - section.lower) / 2
            self._seed = section._replace(upper=half, lower=-half)
        self._frozen = self._frozen_surface()
        self.limits = self._size_limits() | self._curvature_limits()

    @property
    def table(self) -> Tables:
        """The keys of [shape]. A frozen surface's variables are fixed at the seed's own values."""
        if self._frozen:
            (other,) = set(SURFACES) - {self._frozen}
            values = zip(cst.CST.names, cst.fit(*self._seed)[0].tolist(), strict=True)
            return {"ranges": {n: round(x, 7) for n, x in values if not n.startswith(other)}}
        # Designs are changes to the seed's own points only if it is smooth enough.
        aft = self._seed.x[2:-2] > 0.2
        roughness = np.abs(np.diff(np.vstack(measure.convexity(self._seed)), 2)[:, aft]).max()
        return {"symmetric": self.symmetric, "keep_detail": bool(roughness < _MOST_ROUGHNESS)}

    def _frozen_surface(self) -> str | None:
        options = self._lists["optimization_options"]
        functions = options.text("shape_functions").lower()
        if functions.startswith("camb-thick"):
            self._warnings.append(
                "shape_functions is not carried over: the whole shape is searched, and not only "
                "its thickness, camber and nose"
            )
        frozen = [
            surface
            for surface, side in _SIDES.items()
            # Xoptfoil-JX has these keys among its main options.
            for namelist in (self._lists["hicks_henne_options"], options)
            if namelist.number(f"nfunctions_{side}", default=None) == 0
        ]
        if not frozen or functions not in ("", "hicks-henne"):
            return None
        if "upper" in frozen and (self.symmetric or "lower" in frozen):
            self._warnings.append(
                "nfunctions_top and nfunctions_bot leave only the flap to search, which is not "
                "carried over: the shape is searched too. The start's figures are the seed's"
            )
            return None
        return None if self.symmetric else frozen[0]

    def _size_limits(self) -> Tables:
        constraints, limits = self._lists["constraints"], {}
        if constraints.switch("check_geometry", default=True):
            limits = self._constraints(constraints)
        elif idle := constraints.take_unread():
            self._warnings.append(
                f"check_geometry is off, so these have no effect: {', '.join(idle)}"
            )
        for size, (target, index) in self._targets().items():
            least, most = (limits.get(size, {}).get(*end) for end in (("min", -1), ("max", 1)))
            if not least <= target <= most:
                reason = f"contradicts min_{size} or max_{size}"
                raise self._lists["geometry_targets"].error(reason, "target_value", index)
            limits[size] = _band(size, target, least)
            if limits[size]["max"] > most:
                limits[size] = _band(size, most - min_band_width(QUANTITIES[size]) / 2)
        for size in _SIZES.keys() & limits.keys():
            if limits[size].get("min") == limits[size].get("max"):
                limits[size] = _band(size, limits[size]["min"])
        if self.symmetric and limits.pop("camber", None):
            self._warnings.append(
                "the camber's target or limits are left out: the airfoil is symmetrical"
            )
        return limits

    def _constraints(self, constraints: Namelist) -> Tables:
        limits: Tables = {}
        for size, within in _SIZES.items():
            for end in ("min", "max"):
                value = constraints.number(f"{end}_{size}", default=None, within=(-1, within[1]))
                if value is not None:
                    limits.setdefault(size, {})[end] = value
        usual = 2.0 if self._version_1 else 0.0
        if angle := constraints.number("min_te_angle", default=usual, within=(0, 90)):
            limits["fitted_trailing_edge_angle"] = {"min": angle}
        key = "min_thickness_at_x"
        x, least = (constraints.number(key, index, default=None, within=(0, 1)) for index in (1, 2))
        if (x is None) != (least is None):
            raise constraints.error("give the station and the thickness, as 0.75, 0.04", key)
        if x is not None:
            limits["thickness_at"] = [{"x": x, "min": least}]
        return limits

    def _targets(self) -> dict[str, tuple[float, int]]:
        """Read each size's target over the chord, and its index in the list."""
        namelist, warn = self._lists["geometry_targets"], self._warnings.append
        namelist.rename("target_geo", "target_value")
        namelist.rename("weighting_geo", "weighting")
        targets: dict[str, tuple[float, int]] = {}
        count = namelist.count("ngeo_targets", _MAX_TARGETS)
        for index in range(1, count + 1):
            size = namelist.word("target_type", index, among=_SIZES)
            if size in targets:
                raise namelist.error(f"the {size} has a target already", "target_type", index)
            value = self._target(namelist, size, index)
            if (weight := namelist.number("weighting", index, default=None)) == 0:
                warn(f"the weighting of the {size}'s target is 0, so it is left out")
                continue
            if weight:
                warn(f"the weighting of the {size}'s target is not carried over: it must be met")
            targets[size] = value, index
        if namelist.take_unread(("target_type", "target_value", "weighting")):
            warn(f"ngeo_targets is {count}, so the other geometry targets are left out")
        return targets

    def _target(self, namelist: Namelist, size: str, index: int) -> float:
        least, most = _SIZES[size]
        if (given := namelist.number("target_value", index, default=None)) is None:
            raise namelist.error(f"must give the {size}", "target_value", index)
        value = given
        if given < 0 and (self._version_1 or given <= least):  # a factor on the seed's
            own = measure.thickness if size == "thickness" else measure.camber
            value = round(-given * float(own(self._seed)[0]), 6)
        if not least <= value <= most:
            reason = f"the {size} must be from {least:g} to {most:g} of the chord, not {value:g}"
            raise namelist.error(reason, "target_value", index)
        return value

    def _curvature_limits(self) -> Tables:
        curvature = self._lists["curvature"]
        if not curvature.switch("check_curvature", default=True):
            idle = "".join(f"; {key} has no effect" for key in curvature.take_unread())
            self._warnings.append(
                f"check_curvature is off, yet designs stay as smooth as the seed{idle}"
            )
            return {}
        automatic = curvature.switch("auto_curvature", default=True)
        reversals = {surface: self._reversals(surface, automatic) for surface in SURFACES}
        usual = _SEEDS_THRESHOLD if self._version_1 else 0.01
        threshold = curvature.number("curv_threshold", default=usual, within=(0, 10))
        return {
            "reversals": reversals | {"threshold": threshold},
            "end_curvature": {"max": self._end_curvature(automatic)},
        }

    def _reversals(self, surface: str, automatic: bool) -> int:
        key = f"max_curv_reverse_{_SIDES[surface]}"
        given = self._lists["curvature"].count(key, _MAX_REVERSALS)
        if surface == self._frozen:
            return _MAX_REVERSALS
        if not automatic:
            return given
        filed, fitted = (
            int(measure.reversals(bends[SURFACES.index(surface)], _SEEDS_THRESHOLD)[0])
            for bends in map(measure.convexity, (self._seed, cst.smoothed(self._seed)))
        )
        own = min(filed, fitted + 1)  # the fit may miss one at the end; more are a file's rounding
        if self._version_1:
            return max(given, own)
        if (key, 1) in self._lists["curvature"].entries and given != own:
            self._warnings.append(
                f"{key} is the seed's own {own}, not {given}, unless auto_curvature is .false."
            )
        return own

    def _end_curvature(self, automatic: bool) -> float:
        most = self._lists["curvature"].number("max_te_curvature", default=None, within=(0, 1e6))
        own, fitted = (
            np.abs(measure.end_curvatures(each)[0])
            for each in (self._seed, cst.smoothed(self._seed))
        )
        if most is None:
            seeds = min(round(float(own.max()), 1), _MOST_END_CURVATURE)
            most = seeds if automatic else _END_CURVATURE
        most = round(most + _END_TOLERANCE, 9)
        if self._frozen and (frozen := fitted[SURFACES.index(self._frozen)]) > most:
            most = math.ceil(100 * frozen) / 100
            self._warnings.append(f"max_te_curvature is raised to the frozen surface's {most:g}")
        return most


def _band(size: str, target: float, least: float = -1) -> dict[str, float]:
    """Return the narrowest limits round a target that leave a search room."""
    room = min_band_width(QUANTITIES[size])
    lower = max(target - room / 2, least)
    return {"min": round(lower, 9), "max": round(lower + room, 9)}
