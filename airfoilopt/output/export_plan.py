"""An export is planned in full before anything is solved or written."""

import os
import re
from collections.abc import Callable, Iterable
from contextlib import closing
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import count
from pathlib import Path
from typing import Any

from airfoilopt.analysis.polar import checked_flow, describe_flow, whole_polar
from airfoilopt.analysis.polar_choice import flow_of
from airfoilopt.analysis.trailing_edge import trailing_edge_note
from airfoilopt.errors import InputError, RunError
from airfoilopt.files import among
from airfoilopt.geometry.airfoil import Airfoil
from airfoilopt.geometry.editing import flapped
from airfoilopt.output.export_options import ExportOptions
from airfoilopt.output.xfoil_polar import flapped_name, xfoil_polar, xfoil_polar_warnings
from airfoilopt.problem.evaluation import Tape
from airfoilopt.problem.evaluator import in_parallel
from airfoilopt.runs.journal import trying_to
from airfoilopt.study.build import Build, Spar
from airfoilopt.study.model import Study
from airfoilopt.study.schema import validated
from solvers.batch import OperatingPoints
from solvers.interface import Solver

MAX_POLARS = 500


@dataclass
class Plan:
    """What is asked for, the files that are ready, the polars to solve, and what to tell a user.

    structure: takes the place of the study's [build]. tapes: a wing's turbulators.
    edges: airfoils to cost a thicker trailing edge on, each with its chord and its study or Re.
    lookalikes: by folder, patterns for the names that would be taken for files of this export.
    """

    out: Path
    study: Study | None
    options: ExportOptions
    notes: list[str] = field(default_factory=list)
    structure: Build | None = None
    tapes: list[Tape] = field(default_factory=list)
    files: dict[Path, str | bytes] = field(default_factory=dict)
    polars: dict[Path, tuple[Airfoil, OperatingPoints]] = field(default_factory=dict)
    edges: list[tuple[Airfoil, float, Study | float | None]] = field(default_factory=list)
    lookalikes: set[tuple[Path, str]] = field(default_factory=set)

    @cached_property
    def build(self) -> Build:
        """The structure, in which each option takes the place of the key that it is short for."""
        asked, stated = self.options, self.structure or (self.study and self.study.build) or Build()
        short: dict[str, Any] = {"rib_spacing": asked.rib_spacing, "kerf": asked.kerf}
        short |= {"ribs_at": asked.rib_at or None, "spars": [*map(Spar.parse, asked.spar)] or None}
        table = dict(stated) | {key: each for key, each in short.items() if each is not None}
        if asked.skin is not None:
            if not 0 <= asked.skin <= 100:
                raise InputError(f"the skin must be from 0 to 100 mm, not {asked.skin:g}")
            table["sheeting"] = asked.skin or None
        return validated(Build, table)

    def flow(self, flap: float, hinge: float | None) -> OperatingPoints:
        """Return the study's flow at that flap angle. Its Reynolds number is still to be set."""
        flow = flow_of(self.study) if self.study else OperatingPoints(1e6, hinge=None)
        flow = flow if hinge is None else flow._replace(hinge=hinge)
        flow = flow if self.options.ncrit is None else flow._replace(ncrit=self.options.ncrit)
        return checked_flow(flow._replace(flap=flap, by_root_cl=False))

    def add(self, name: str, content: str | bytes) -> None:
        self.files[self.out / name] = content

    def add_polars(
        self, stem: Path, airfoil: Airfoil, flow: OperatingPoints, numbers: Iterable[float]
    ) -> None:
        """Ask for a polar at each Reynolds number. The airfoil has its flap at zero."""
        for number in numbers:
            path = stem.with_name(f"{stem.name}_Re{number / 1000:.10g}k.txt")
            self.polars[path] = airfoil, checked_flow(flow._replace(reynolds=number))

    def leftovers(self) -> list[Path]:
        """Return the files that would pass for this export's, though it does not write them."""
        found = {
            path
            for folder, pattern in self.lookalikes
            for path in folder.glob("*")
            if re.fullmatch(pattern, path.name) and path.is_file()
        }
        return sorted(found - set(among(found, [*self.files, *self.polars])))

    def solve(self, solver: Solver, progress: Callable[[int, int], None]) -> None:
        """Note what the trailing edges cost, and add the polars' files, solved side by side."""
        if (edge := self.options.trailing_edge) is not None:
            for airfoil, chord, flown in self.edges:
                self.notes.append(trailing_edge_note(airfoil, edge, chord, flown, solver))
        wanted, found = list(self.polars.values()), {}
        if wanted:
            progress(0, len(wanted))
        with closing(in_parallel(solver, lambda job: whole_polar(*job, solver), wanted)) as done:
            for place, polar in done:
                if len(polar.failed) == len(polar.points):
                    raise RunError(
                        f"no point of {polar.airfoil} has a result at {describe_flow(polar.flow)} "
                        f"({polar.points[0].status}), so nothing was written"
                    )
                found[place] = polar
                if len(found) < len(wanted):
                    progress(len(found), len(wanted))
        for place, path in enumerate(self.polars):
            polar = found[place]
            failed, asked = len(polar.failed), len(polar.points)
            if 3 * failed > asked:
                self.notes.append(f"{path.name} lacks {failed} of {asked} points")
            self.notes += [*polar.warnings, *xfoil_polar_warnings(polar)]
            self.files[path] = xfoil_polar(polar)


def deflected(airfoil: Airfoil, flow: OperatingPoints) -> Airfoil:
    """Return the outline with that flow's flap, under the name by which its polars know it."""
    if not (flow.flap and flow.hinge):
        return airfoil
    airfoil = flapped(airfoil, float(flow.flap), float(flow.hinge), float(flow.hinge_height))
    return replace(airfoil, name=flapped_name(airfoil.name, float(flow.flap)))


def set_aside(paths: list[Path], folder: Path) -> Path:
    """Move these files of the folder into a new one within it, and return that."""
    aside = next(x for n in count(1) if not os.path.lexists(x := folder / f"earlier-{n}"))
    for path in paths:
        with trying_to("move", path):
            (target := aside / path.relative_to(folder)).parent.mkdir(parents=True, exist_ok=True)
            path.rename(target)
    return aside


def refuse(faults: list[str]) -> None:
    if faults:
        raise InputError("\n".join(f"cannot cut {each}" for each in faults))
