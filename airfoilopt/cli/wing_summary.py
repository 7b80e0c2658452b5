"""What the command `wing` prints: one wing in full, or several side by side."""

from airfoilopt.analysis.what_if import WingAnalysis
from airfoilopt.analysis.wing import SpanLoading, stall_of
from airfoilopt.cli.console import out, picked, print_json, print_table, say, warn
from airfoilopt.cli.summary import flight_facts
from airfoilopt.flight.glider import KMH
from airfoilopt.output import figures, tables, words
from airfoilopt.output.wing_comparison import comparison_table, labels_of, remarks_on
from airfoilopt.problem.evaluation import Evaluation, station_facts
from airfoilopt.quantities.quantity import FELT
from airfoilopt.solver_choice import SOLVER_TITLES
from airfoilopt.text import one_line

_LOADING_ROWS, _WINGS_ACROSS = 12, 4
_POLAR_DECIMALS = {"speed": 1, "cl": 3, "sink": 3, "glide": 1, "span_efficiency": 3}


def print_wings(wings: list[WingAnalysis], loadings: list[SpanLoading | None], json: bool) -> None:
    if len(wings) == 1:
        warn(*wings[0].warnings)
        print_json(_facts(wings[0], *loadings)) if json else _print_wing(wings[0], *loadings)
        return
    warn(*remarks_on(wings))
    rows = list(zip(labels_of(wings), wings, loadings, strict=True))
    if json:
        print_json({"wings": [{"label": label} | _facts(x, at) for label, x, at in rows]})
        return
    titles, lines = comparison_table(wings)
    # A terminal has room for a few wings at a time.
    for first in range(1, len(titles), _WINGS_ACROSS):
        kept = [0, *range(first, len(titles))[:_WINGS_ACROSS]]
        print_table(([titles[n] for n in kept], [[line[n] for n in kept] for line in lines]))
    out.print()
    for label, each, loading in rows:
        if each.flown and loading:
            say(label, style="bold")
            _print_loading(each.flown, loading)


def _facts(analysis: WingAnalysis, loading: SpanLoading | None) -> dict[str, object]:
    wing = analysis.wing
    facts = picked(wing, "name", "span", "area", "mean_aerodynamic_chord")
    facts |= {"stations": station_facts(wing), "controls": wing.hinged_parts}
    facts |= picked(analysis, "changes", "lacking", "warnings")
    if not (flown := analysis.flown):
        return facts
    study = flown.evaluator.study
    return facts | {
        "solver": analysis.solver,
        **picked(study.glider, "mass", "balance", "drag_area"),
        "flap_angles": study.flap.angles if study.flap else None,
        "flap_span": study.flap.span if study.flap else None,
        "tail": bool(study.aircraft and study.aircraft.tail),
        "figures": flown.figures,
        "span_loading": _span_loading(flown, loading),
        "loading_at": loading and picked(loading, "speed", "cl", "flap"),
        "cost_of_modes": analysis.cost_of_modes and analysis.cost_of_modes._asdict(),
        **flight_facts(flown),
    }


def _span_loading(flown: Evaluation, loading: SpanLoading | None) -> list[dict[str, float]]:
    """Give each strip's place and lift in that loading, or at the stall with its greatest lift."""
    if not ((stall := stall_of(flown)) and (wing := flown.wing)):
        return []
    shown = loading or stall.loading
    columns = {"y": shown.y, "length": wing.length_to(shown.y), "cl": shown.lifts}
    columns |= {} if loading else {"cl_max": shown.peaks}
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def _print_loading(flown: Evaluation, loading: SpanLoading | None) -> None:
    strips, titles = _span_loading(flown, loading), ["Local CL\nat the stall", "Greatest CL"]
    if loading:
        flap = f", flap {loading.flap:z.1f}°" * bool(flown.evaluator.study.flap)
        titles = [f"Local CL\nat {loading.speed:g} km/h{flap}"]
    rows = [
        [f"{1000 * x['length']:.0f}", *(f"{x[key]:z.3f}" for key in ("cl", "cl_max") if key in x)]
        for x in strips[:: max(len(strips) // _LOADING_ROWS, 1)]
    ]
    print_table((["Along the wing\nmm", *titles], rows))


def _print_wing(analysis: WingAnalysis, loading: SpanLoading | None) -> None:
    say(one_line(analysis.wing.name), style="bold")
    say(f"{words.planform_words(analysis.wing)} {words.controls_words(analysis.wing)}")
    print_table(tables.station_table(analysis.wing))
    out.print()
    if not ((flown := analysis.flown) and analysis.solver):
        say(f"To be flown, it needs {' and '.join(analysis.lacking)}. See --help.")
        return
    study = flown.evaluator.study
    glider, flap = study.glider, study.flap
    flaps = "from {:g}° to {:g}°".format(*flap.angles) if flap else ""
    moved = "flaps" if study.aircraft and study.aircraft.tail else "elevons"
    say(
        f"By {SOLVER_TITLES[analysis.solver]}, at {glider.mass:g} kg, balanced at "
        f"{glider.balance:.0%} of the mean chord, with a drag area of "
        f"{glider.drag_area:.3g} m² for all but the wing, and "
        + (f"{moved} {flaps}." if flap else "no flaps."),
        style="bold",
    )
    felt = (each for each in flown.evaluator.shown_figures.values() if each.quantity.needs in FELT)
    rows = [figures.figure_row(each, [flown]) for each in felt]
    print_table((["Figure", "Value"], [[x.title, x.entries[0].text or "no result"] for x in rows]))
    say(*map(words.sentence, words.flight_notes(flown)))
    _print_loading(flown, loading)
    say(f"{words.stall_words(flown)} {words.balance_words(flown)}".strip())
    for mass in (study.glider.mass, *study.masses):
        points = (x | {"glide": x["speed"] / KMH / x["sink"]} for x in flown.speed_polar_at(mass))
        polar = [[f"{x[key]:.{n}f}" for key, n in _POLAR_DECIMALS.items()] for x in points][::-1]
        titles = [f"Speed at {mass:g} kg\nkm/h", "CL", "Sink\nm/s", "Glide ratio"]
        print_table(([*titles, "Span efficiency"], polar))
    print_table(tables.flap_table(flown))
    out.print()
    say(analysis.cost_of_modes and words.modes_words(analysis.cost_of_modes))
    say(words.torque_words(flown))
