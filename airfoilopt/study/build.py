"""The [build] of a study describes the structure once, for the limits, the ribs and the window.

Lengths are in mm. Those along the span are from the wing's centre, seen from above.
"""

import math
import re
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from airfoilopt.errors import InputError, errors_at
from airfoilopt.numbers import parse_number, split_unit
from airfoilopt.study.schema import (
    Number,
    StudyError,
    StudyTable,
    Wording,
    number,
    one_of,
    validated,
    within,
)

MAX_SPARS = 12
SIDES = ("top", "bottom")
# A pointed tip is carved, so it gets no rib unless one is asked for at that very place.
LEAST_CHORD = 20.0
LEAST_DEPTH = 3  # walls: a thinner rib is a sliver
AS_TYPED = 1.0  # a spar's end is given in whole millimetres, and a break's place may have decimals

_IN_MM = "; give it in millimetres"
_ALONG_THE_CHORD = "As 30%, or as 70 mm behind the root's nose"
_SHORT_SPAR = re.compile(
    r"(?P<at>[^:]+):(?P<width>[^:x]+)(x(?P<depth>[^:]+))?"
    r"(:(?P<kind>top|bottom|both|joiner))?(:from(?P<start>[^:]+))?(:to(?P<to>[^:]+))?"
)


def _place(given: Any) -> float | str:
    if isinstance(given, str) and split_unit(given)[1]:
        return f"{parse_number(given, 'mm'):.10g} mm"
    if not 0 <= (share := number(given)) <= 1:
        raise StudyError('give its place along the chord as "30%" or 0.3, or else as "60 mm"')
    return share


def _two_sizes(given: Any) -> Any:
    if not isinstance(given, list | tuple) or len(given) != 2:
        raise StudyError('give two lengths, as ["6 mm", "1 mm"]')
    return given


def _one_size_or_two(given: Any) -> float | tuple[float, ...]:
    several = isinstance(given, list | tuple)
    return tuple(map(number, _two_sizes(given))) if several else number(given)


def _or_only_its(key: str) -> BeforeValidator:
    """A single length stands for a table that has only that key."""
    return BeforeValidator(lambda x: x if isinstance(x, dict | StudyTable) else {key: x})


# A share of each chord, or a text such as "70 mm": so far behind the root's nose.
Place = Annotated[float | str, BeforeValidator(_place)]
_SIZES = within(0.05, 5000, _IN_MM)
_Size = Annotated[Number, _SIZES]
_Sizes = Annotated[tuple[Number, Number], BeforeValidator(_two_sizes), _SIZES]
_Profile = Annotated[float | tuple[float, float], BeforeValidator(_one_size_or_two), _SIZES]
_Out = Annotated[Number, within(0, 40_000)]


def aft_of(place: float | str, nose: float, chord: float) -> float:
    """Return mm behind the root's nose, on a section whose own nose is `nose` mm behind it."""
    return float(place.removesuffix(" mm")) if isinstance(place, str) else nose + place * chord


def sizes_text(*sizes: float) -> str:
    return " × ".join(f"{round(each, 2):g}" for each in sizes) + " mm"


class Sheeting(StudyTable):
    thickness: Annotated[_Size, Wording("Sheeting", "Its thickness", "mm", "none")]
    upper: Annotated[Place, Wording("On top to", _ALONG_THE_CHORD, blank="100%")] = 1.0
    lower: Annotated[Place, Wording("Below to", _ALONG_THE_CHORD, blank="100%")] = 1.0


class Stock(StudyTable):
    """A strip along an edge of the wing, which is planed to the section."""

    width: Annotated[
        _Size | None, Wording("Stock", "Its width, by which ribs are cut off", "mm", "none")
    ] = None
    notch: Annotated[
        _Size | None, Wording("Notches", "How far ribs reach into the stock", "mm", "none")
    ] = None

    @property
    def cut_off(self) -> float:
        """How much shorter it makes a rib, in mm."""
        return (self.width or 0) - (self.notch or 0)

    @model_validator(mode="after")
    def _is_wider_than_its_notches(self) -> Self:
        if self.notch and self.cut_off <= 0:
            raise StudyError("must be less than the stock's width", "notch")
        return self


class LeadingEdge(Stock):
    rod: Annotated[
        _Size | None, Wording("Rod", "A round one in a notch, in place of stock", "mm", "none")
    ] = None

    @model_validator(mode="after")
    def _is_one_thing(self) -> Self:
        if self.rod and self.width:
            raise StudyError("give either a rod or the width of stock", "rod")
        return self


class Spar(StudyTable):
    at: Annotated[Place, Wording("At", f"Of its middle. {_ALONG_THE_CHORD}")]
    caps: Annotated[
        _Sizes | None, Wording("Caps", "Width and depth of strips that lie in slots", "mm")
    ] = None
    side: Annotated[str, one_of("both", *SIDES), Wording("Side", "Which have a cap")] = "both"
    tube: Annotated[
        _Profile | None,
        Wording("Tube", "Its diameter, or width and depth. Each panel has a straight piece", "mm"),
    ] = None
    joiner: Annotated[
        _Profile | None,
        Wording("Joiner", "A tube that runs straight across the centre or a break", "mm"),
    ] = None
    start: Annotated[_Out, Wording("Start", "From the wing's centre", "mm")] = 0.0
    to: Annotated[_Out | None, Wording("To", "From the wing's centre", "mm", "tip")] = None

    @classmethod
    def parse(cls, text: str) -> Self:
        """Read the short form: 30%:6x3:top, 60mm:8:to800 or 0.3:10x2:joiner:from700:to900."""
        with errors_at(f"spar {text!r}"):
            short = "".join(text.lower().replace("×", "x").split())
            if not (found := _SHORT_SPAR.fullmatch(short)):
                raise InputError("write it as 30%:8 for a tube, or 30%:6x3:top, bottom or both")
            given = {key: found[key] for key in ("width", "depth", "start", "to") if found[key]}
            table: dict[str, Any] = {key: parse_number(x, "mm") for key, x in given.items()}
            sizes = [table.pop(key) for key in ("width", "depth") if key in table]
            if min(sizes) <= 0:
                raise InputError("its sizes must be above 0")
            if (kind := found["kind"] or "tube") in ("tube", "joiner"):
                table[kind] = sizes if found["depth"] else sizes[0]
            elif found["depth"]:
                table |= {"caps": sizes, "side": kind}
            else:
                raise InputError("a slot needs a width and a depth, as 6x3")
            return validated(cls, table | {"at": found["at"]})

    @property
    def kind(self) -> str:
        return "caps" if self.caps else "tube" if self.tube else "joiner"

    @property
    def is_round(self) -> bool:
        return not isinstance(getattr(self, self.kind), tuple)

    @property
    def size(self) -> tuple[float, float]:
        """Its width and its depth in mm; of one cap, if it has two."""
        given = getattr(self, self.kind)
        return (given, given) if self.is_round else given

    @property
    def sides(self) -> tuple[str, ...]:
        """The sides that have a cap."""
        return tuple(each for each in SIDES if self.caps and self.side in (each, "both"))

    @property
    def end(self) -> float:
        return math.inf if self.to is None else self.to

    @property
    def place(self) -> str:
        return self.at if isinstance(self.at, str) else f"{100 * self.at:.4g}%"

    @property
    def name(self) -> str:
        """Its words within a sentence, as "8 mm tube at 30%"."""
        kind = "spar" if self.caps else self.kind
        return f"{sizes_text(*self.size[self.is_round :])} {kind} at {self.place}"

    @model_validator(mode="after")
    def _is_one_spar(self) -> Self:
        kinds = [key for key in ("caps", "tube", "joiner") if getattr(self, key)]
        if len(kinds) != 1:
            raise StudyError("give one of caps, tube and joiner", (kinds or ["caps"])[-1])
        if self.side != "both" and not self.caps:
            raise StudyError("is for caps: remove this", "side")
        if self.at in (0, 1):
            raise StudyError("must lie between the nose and the trailing edge", "at")
        if self.end <= self.start:
            raise StudyError(f"must be beyond its start, {self.start:g} mm out", "to")
        return self


class Build(StudyTable):
    tolerance: Annotated[
        Number | None,
        within(0.001, 20),
        Wording("Tolerance", "The RMS error of the finished surface", "mm", "usual"),
    ] = None
    rib_spacing: Annotated[
        Number | None,
        within(1, 40_000, _IN_MM),
        Wording("Rib spacing", "The most, along a panel", "mm", "at stations"),
    ] = None
    ribs_at: Annotated[
        tuple[_Out, ...], Wording("Ribs at", "From the wing's centre, seen from above", "mm")
    ] = ()
    rib_thickness: Annotated[_Size, Wording("Rib thickness", "Of their sheets", "mm")] = 2.0
    wall: Annotated[
        _Size, Wording("Wall", "The least wood that is left beside a hole or a slot", "mm")
    ] = 1.0
    sheeting: Annotated[
        Annotated[Sheeting, _or_only_its("thickness")] | None,
        Wording("Sheeting", "Its thickness, and how far back it reaches"),
    ] = None
    cap_strips: Annotated[
        _Sizes | None,
        Wording("Cap strips", "Width and thickness, on ribs behind the sheeting", "mm", "none"),
    ] = None
    leading_edge: Annotated[
        LeadingEdge, _or_only_its("width"), Wording("Leading edge", "The width of its stock")
    ] = LeadingEdge()
    trailing_edge: Annotated[
        Stock, _or_only_its("width"), Wording("Trailing edge", "The width of its stock")
    ] = Stock()
    spars: Annotated[
        tuple[Spar, ...], Field(max_length=MAX_SPARS), Wording("Spars", "Caps, tubes and joiners")
    ] = ()
    lightening: Annotated[
        _Size | None, Wording("Lightening", "The rim that lightening holes leave", "mm", "none")
    ] = None
    tabs: Annotated[
        _Size | None,
        Wording("Jig tabs", "How far they hold a panel above its board", "mm", "none"),
    ] = None
    hinge_gap: Annotated[
        _Size | None,
        Wording("Hinge gap", "Cut from the flap's ribs, for the hinge's spars", "mm", "no cut"),
    ] = None
    tip_block: Annotated[
        _Size | None, Wording("Tip block", "The span that is carved, with no ribs", "mm", "none")
    ] = None
    flat_from: Annotated[
        Number | None,
        within(0.05, 0.9),
        Wording("Flat from", "The search keeps the underside flat behind this", "x/c", "nowhere"),
    ] = None
    kerf: Annotated[
        Number, within(0, 100), Wording("Kerf", "What the wire or the beam takes away", "mm")
    ] = 0.0
    sheet: Annotated[
        _Sizes | None,
        Wording("Sheet", "The stock's length, along the grain, and its width", "mm", "1000 × 100"),
    ] = None

    @property
    def shapes_ribs(self) -> bool:
        """Whether a rib is anything but the bare section."""
        stock = self.leading_edge != LeadingEdge() or self.trailing_edge != Stock()
        others = self.sheeting, self.cap_strips, self.lightening, self.tabs, self.hinge_gap
        return bool(stock or self.spars or any(others))

    @model_validator(mode="after")
    def _has_no_spar_twice(self) -> Self:
        for index, spar in enumerate(self.spars):
            if spar in self.spars[:index]:
                raise StudyError(f"the {spar.name} is given twice: remove one", "spars", index)
        return self

    def sheeting_end(self, side: str, nose: float, chord: float) -> float:
        """Return how far behind the root's nose that side's sheeting ends, in mm.

        It is infinite if it covers all of the side, and minus infinite if none of it.
        """
        place = self.sheeting and (self.sheeting.upper if side == "top" else self.sheeting.lower)
        if not place:
            return -math.inf
        return math.inf if place == 1 else aft_of(place, nose, chord)

    def skin_at(self, side: str, x: float, nose: float, chord: float) -> float:
        """Return the thickness of the sheeting or the cap strip x mm behind the root's nose."""
        if self.sheeting and x <= self.sheeting_end(side, nose, chord):
            return self.sheeting.thickness
        return self.cap_strips[1] if self.cap_strips else 0.0
