"""A slip is a value that a study allows, but that its writer is unlikely to have meant."""

from collections.abc import Iterator

from airfoilopt.study.aircraft import USUAL_AIRFRAME
from airfoilopt.study.model import Study
from airfoilopt.study.schema import StudyError

_GREATEST_SPAN = 32.0  # m: the largest sailplane, the eta, has 30.9
# In kg/m² for each metre of span. The lightest competition models have a little more, and a
# sailplane in pounds and feet has about 0.14.
_LEAST_LOADING_BY_SPAN = 0.2
_GREATEST_LOADING = 65.0  # kg/m²: sailplanes full of water reach about 60
_GREATEST_DRAG_AREA_SHARE = 0.03  # six times a sailplane's
_GREATEST_ALTITUDE = 4500.0  # m: few thermals reach higher
_HINGE_TOLERANCE = 0.005  # of the chord


def likely_slips(study: Study) -> list[StudyError]:
    """Return a warning for each, with its place. None of them stops a run."""
    return [StudyError(reason, *key.split(".")) for key, reason in _slips(study)]


def new_slips(before: Study, after: Study) -> list[str]:
    """Return the warnings that a change brings."""
    return sorted(set(map(str, likely_slips(after))) - set(map(str, likely_slips(before))))


def _slips(study: Study) -> Iterator[tuple[str, str]]:
    if not (aircraft := study.aircraft):
        return
    glider, wing, flap = study.glider, study.wing, study.flap
    mass, span, area = glider.mass, glider.span, glider.area
    loading = mass / area
    if span > _GREATEST_SPAN or loading < _LEAST_LOADING_BY_SPAN * span:
        said = f"{span:g} m is very large for a glider of {mass:g} kg"
        if wing:
            yield "wing.stations", f"a span of {said}: check the unit of the lengths"
        else:
            hint = f'for pounds and feet write "{mass:g} lb", "{span:g} ft" and "{area:g} ft2"'
            yield "aircraft.span", f"{said}: {hint}"
    elif loading > _GREATEST_LOADING:
        said = f"{mass:g} kg makes a wing loading of {loading:.3g} kg/m², more than gliders have"
        hint = f'for another unit write "{mass:g} lb", "{mass:g} oz" or "{mass:g} g"'
        yield "aircraft.mass", f"{said}: {hint}"
    if (share := glider.drag_area / area) > _GREATEST_DRAG_AREA_SHARE:
        said = f"{glider.drag_area:g} m² is {share:.1%} of the wing's area"
        hint = "it is an area times its drag coefficient, not the area alone"
        yield "aircraft.drag_area", f"{said}, where a sailplane has about 0.5%: {hint}"
    if aircraft.airframe != USUAL_AIRFRAME and aircraft.drag_area is not None:
        yield "aircraft.airframe", "has no effect beside a drag_area: remove one of the two"
    elif aircraft.airframe != USUAL_AIRFRAME and glider.is_model:
        yield "aircraft.airframe", "has no effect on a model: give its drag_area"
    if (factor := aircraft.induced_factor) < 1:
        hint = f"for a span efficiency of {factor:g} write its inverse, {1 / factor:.3g}"
        yield "aircraft.induced_factor", f"{factor:g} is less than any flat wing has: {hint}"
    if (altitude := aircraft.altitude) > _GREATEST_ALTITUDE:
        yield "aircraft.altitude", f'{altitude:g} m is very high: for feet write "{altitude:g} ft"'
    if not wing:
        return
    if wing.unit and not wing.source:
        said = "applies only to a file, so the stations are in metres"
        yield "wing.unit", f'{said}: for feet write "5 ft"'
    if flap and (own := wing.geometry.hinge_at(0)) and abs(flap.hinge - own) > _HINGE_TOLERANCE:
        said = f"{flap.hinge:g} is not flown, as the wing's stations have their own hinges"
        yield "flap.hinge", f"{said}, {own:.3g} at the root"
    if wing.controls.elevator and not flap:
        said = "the wing carries the elevator, but is flown with a tail"
        yield "aircraft.tail", f"{said}: add a table [flap]"
