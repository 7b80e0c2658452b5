"""The [[edits]] of a study are shapes that were made by hand and named. A search ignores them."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from airfoilopt.geometry.airfoil import Airfoil
from airfoilopt.geometry.wing import Wing
from airfoilopt.study.schema import StudyError, StudyTable, Wording, validated
from airfoilopt.study.shape import NamedAirfoil
from airfoilopt.study.wing import WingTable, table_of_geometry

MAX_EDITS = 12
_MAX_POINTS = 25_000  # of all together, which leaves a study's file well within its size


class KeptEdit(StudyTable):
    name: Annotated[str, Field(min_length=1, max_length=60), Wording("Name", "Of an edit by hand")]
    airfoil: Annotated[NamedAirfoil, Wording("Airfoil", "Its section")] = None
    wing: Annotated[WingTable | None, Wording("Wing", "Its whole wing")] = None

    @classmethod
    def of(cls, name: str, design: Airfoil | Wing) -> Self:
        if isinstance(design, Airfoil):
            return validated(cls, {"name": name, "airfoil": Airfoil(name, design.points)})
        # No section is designed, so there may be any number.
        wing = table_of_geometry(design) | {"keep_sections": True}
        return validated(cls, {"name": name, "wing": wing})

    @property
    def design(self) -> Airfoil | Wing:
        design = self.wing.geometry if self.wing else self.airfoil
        assert design
        return design

    @model_validator(mode="after")
    def _is_one_shape(self) -> Self:
        if bool(self.airfoil) == bool(self.wing) or (self.wing and not self.wing.sections):
            raise StudyError("give either an airfoil, or a wing with its airfoils")
        return self


def checked_edits(edits: tuple[KeptEdit, ...] | None) -> tuple[KeptEdit, ...] | None:
    """Return None for no edits, so that a study without any is stored without the key."""
    names = [each.name.casefold() for each in edits or ()]
    for index, name in enumerate(names):
        if name in names[:index]:
            raise StudyError("another edit has this name too", index, "name")
    holders = [x for each in edits or () for x in (each.wing.stations if each.wing else [each])]
    points = sum(len(each.airfoil.points) for each in holders if each.airfoil)
    if len(names) > MAX_EDITS or points > _MAX_POINTS:
        raise StudyError(
            f"a study keeps at most {MAX_EDITS} edits, with {_MAX_POINTS:,} points in all: "
            "remove one"
        )
    return edits or None
