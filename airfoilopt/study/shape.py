"""The [shape] table of a study: how shapes are built, and where the search starts."""

from pathlib import Path
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, ValidationInfo, field_validator, model_validator

from airfoilopt.errors import suggestion
from airfoilopt.geometry import cst, parsec
from airfoilopt.geometry.airfoil import MIN_POINTS, Airfoil
from airfoilopt.geometry.reading import read_airfoil
from airfoilopt.study.schema import Number, StudyError, Table, lowered_keys, one_of, within

DOMAINS = {"parsec": parsec.DOMAINS, "cst": cst.DOMAINS}


class Start(Table):
    """The starting airfoil, with its points, so that a study needs no other file once read.

    source: the file's full path or the airfoil's name. Never stored in a run folder.
    """

    name: str
    points: Annotated[tuple[tuple[Number, Number], ...], Field(min_length=MIN_POINTS, repr=False)]
    warnings: Annotated[tuple[str, ...], Field(exclude=True)] = ()
    source: Annotated[str | None, Field(exclude=True)] = None

    @classmethod
    def read(cls, source: str, folder: Path | None = None) -> Self:
        airfoil = read_airfoil(source, relative_to=folder)
        path = (folder or Path()) / Path(source).expanduser()
        return cls(
            name=airfoil.name,
            points=airfoil.points.tolist(),
            warnings=airfoil.warnings,
            source=str(path.absolute()) if path.is_file() else source,
        )

    @property
    def airfoil(self) -> Airfoil:
        return Airfoil(self.name, np.array(self.points), self.warnings)

    @model_validator(mode="after")
    def _is_an_outline(self) -> Self:
        x, y = np.array(self.points).T
        area = np.sum(x * np.roll(y, -1) - y * np.roll(x, -1)) if np.abs(y).max() < 1 else 0
        if area <= 0 or np.abs([x.min(), x[0] - 1, x[-1] - 1, x.max() - 1]).max() > 0.1:
            raise StudyError(
                "must have unit chord and run from the trailing edge over the upper surface "
                "and back below",
                "points",
            )
        return self


class Shape(Table):
    """ranges: the lower and upper end of each variable. They are equal for a fixed one."""

    kind: Annotated[str, one_of(*DOMAINS)] = "parsec"
    start: Start | None = None
    trailing_edge_gap: Annotated[Number | None, within(*parsec.DOMAINS["dz_te"])] = None
    spread: Annotated[Number, within(0.01, 10)] = 1.0
    ranges: dict[str, tuple[Number, Number]] = Field(default_factory=dict)

    @field_validator("start", mode="before")
    @classmethod
    def _read_start(cls, given: Any, info: ValidationInfo) -> Any:
        if isinstance(given, str | Path):
            return Start.read(str(given), info.context)
        if not isinstance(given, dict | Start | None):
            raise StudyError("must name a file, a NACA designation or an airfoil, in quotes")
        return given

    @field_validator("ranges", mode="before")
    @classmethod
    def _as_pairs(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        pairs = lowered_keys(given)
        for name, value in pairs.items():
            if isinstance(value, int | float):
                pairs[name] = (value, value)
            elif not isinstance(value, list | tuple) or len(value) != 2:
                raise StudyError("must be [lower, upper], or one number to fix it", name)
        return pairs

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if self.kind == "cst" and self.start is None:
            raise StudyError("is missing: CST varies a starting airfoil", "start")
        if self.trailing_edge_gap is not None and "dz_te" in self.ranges:
            raise StudyError("give either this or ranges.dz_te", "trailing_edge_gap")
        domains = DOMAINS[self.kind]
        for name, (lower, upper) in self.ranges.items():
            if name not in domains:
                raise StudyError(f"unknown variable: {suggestion(name, domains)}", "ranges", name)
            if lower > upper:
                reason = f"the lower end {lower:g} is above the upper end {upper:g}"
                raise StudyError(reason, "ranges", name)
            least, most = domains[name]
            if lower < least or upper > most:
                raise StudyError(f"must lie within {least:g} to {most:g}", "ranges", name)
        return self
