"""The existing sections that a design is measured against, their tapes and their thermals."""

import json

import numpy as np
import pytest

from airfoilopt import export, rate
from airfoilopt.analysis import checking
from airfoilopt.analysis.polar_choice import flow_of, with_tapes
from airfoilopt.analysis.rivals import best_existing
from airfoilopt.analysis.verdict import verdict_of
from airfoilopt.output.verdict_words import in_words, standing
from airfoilopt.problem.evaluation import Tape
from airfoilopt.problem.evaluator import Evaluator
from airfoilopt.problem.resolving import with_chosen_start
from airfoilopt.problem.screening import leaders
from airfoilopt.problem.wording import tape_words
from airfoilopt.study.loading import parse_study
from solvers.interface import Status
from solvers.neuralfoil.solver import NeuralFoil

SAILPLANE = """
aircraft = { mass = 380, span = 15, area = 10 }
objectives = [{ goal = "cross-country" }]
"""
LENIENT = "cl_max = { min = 1 }, rain_loss = { max = 0.5 }, lift_slope = { min = -1 }"
LAMINAR = {"hq17", "fx62k131", "fx79k144", "ah93k131"}


def sailplane(start, limits=LENIENT, more=""):
    shape = f'shape = {{ kind = "cst", start = "{start}", spread = 0.05 }}'
    return f"{SAILPLANE}{shape}\nconstraints = {{ {limits} }}\n{more}"


def words_on(run):
    design = run.front[0]
    return in_words(verdict_of(checking.with_checks(run, [design], NeuralFoil()), design))


def test_a_better_section_that_breaks_a_default_limit_is_named_with_it(searched, database_of):
    """NACA 2414 is a little thinner than the start, and NACA 2408 far too thin to count."""
    database_of("naca2415", "naca0015", "n2414", "naca2408")
    run = searched(sailplane("naca2415"), 3)
    rival, outsider = run.checks.rival, run.checks.outsider
    (rated,) = rate(run.study, [outsider.name], solver="neuralfoil").results
    assert rival.is_start and 0.135 < rated.airfoil.thickness < run.start.airfoil.thickness
    assert outsider.objectives == pytest.approx(rated.objectives)
    assert outsider.objectives < rival.objectives
    words = words_on(run)
    said = " ".join(line for lines in words.sections.values() for line in lines)
    assert f"Against {outsider.name}, which breaks a limit" in words.headline
    assert f"Against {outsider.name}" in said and "(thickness is 14.0" in said
    assert f"below its minimum of {run.start.airfoil.thickness:.2%}" in said


@pytest.mark.parametrize(("start", "is_start"), [("naca2415", True), ("naca0015", False)])
def test_rate_names_a_runs_rival_where_a_thinner_section_wins(
    start, is_start, searched, database_of, command, tmp_path
):
    database_of("naca2415", "naca0015", "naca2412")
    loose = "best_glide.min = 1, least_sink.max = 9, fast_sink.max = 99, max_speed_sink.max = 99"
    (study := tmp_path / "study.toml").write_text(sailplane(start, f"{LENIENT}, {loose}"))
    run, asked = searched(study.read_text(), 1), ("rate", study, "--solver", "neuralfoil")
    rated, rival = json.loads(command(*asked, "--json")[1]), run.checks.rival
    assert rated["results"][0]["name"] == "naca2412" and rival.is_start == is_start
    assert rated["best_existing"]["name"] == rival.name != "naca2412"
    assert rated["best_existing"]["objectives"] == pytest.approx(rival.objectives)
    assert f"measured against {'the start, ' * is_start}{rival.name}:" in command(*asked)[1]


@pytest.mark.parametrize(
    ("shape", "thickness", "said"),
    [
        ('{ kind = "cst", start = "naca2415" }', 0.2, "No existing section was found that keeps"),
        ("{}", 0.13, "No existing section was found that beats the start and keeps"),
    ],
)
def test_rate_says_so_if_a_run_has_no_rival(shape, thickness, said, database_of, command, tmp_path):
    database_of("naca2412", "naca0012")
    limits = f"constraints = {{ {LENIENT}, thickness.min = {thickness} }}"
    (study := tmp_path / "study.toml").write_text(f"{SAILPLANE}shape = {shape}\n{limits}")
    asked = "rate", study, "--solver", "neuralfoil"
    assert f"{said} a run's limits" in command(*asked)[1]
    assert json.loads(command(*asked, "--json")[1])["best_existing"] is None


def test_rate_finds_the_best_start_only_once(database_of, monkeypatch):
    database_of("naca2415", "naca0015", "naca2412")
    study = parse_study(sailplane("best"))
    chosen = with_chosen_start(study, NeuralFoil()).start_name
    monkeypatch.delattr("airfoilopt.problem.resolving.rate_database")
    rival = rate(study, top=1, solver="neuralfoil").rival
    assert (rival.name, rival.is_start) == (chosen, True)


def test_no_lead_is_claimed_over_a_section_that_the_start_beats(searched, database_of):
    database_of("naca2415", "naca0018")
    loose = "best_glide.min = 1, least_sink.max = 9, fast_sink.max = 99, max_speed_sink.max = 99"
    run = searched(sailplane("naca2415", f"{LENIENT}, thickness.min = 0.152, {loose}"), 3)
    assert run.checks.rival.name == "naca0018" and run.checks.outsider.is_start
    words = words_on(run)
    assert "naca0018" not in " ".join([words.headline, *words.gains])
    assert "the one to beat: it breaks a limit (thickness is 15.0" in " ".join(words.notes)
    assert "better" not in standing(run, best_existing(run))


def test_the_screening_finds_the_laminar_sections_that_rating_each_finds(database_of, monkeypatch):
    others = ["clarky", "naca2415", "naca4412", "e205", "goe535", "naca0012", "usa35b", "s1223"]
    database_of(*LAMINAR, *others)
    monkeypatch.setattr("airfoilopt.problem.screening._SHORTLIST", 4)
    flap = "flap = { hinge = 0.83, angles = [-10, 15] }"
    study = parse_study(sailplane("clarky", more=flap))
    best = rate(study, [*LAMINAR, *others], solver="neuralfoil").results[:2]
    found = [name for name, _ in leaders(Evaluator(study), 2)[0]]
    assert found == [each.name for each in best] and set(found) < LAMINAR


def test_a_section_whose_polar_ends_early_is_not_feasible():
    class RefusingLowLifts(NeuralFoil):
        def sweep(self, outlines, flows, **options):
            solved = super().sweep(outlines, flows, **options)
            refused = flows.spread(len(outlines)).cl < 0.4
            solved.results.cd[refused], solved.status[refused] = np.nan, Status.NOT_CONVERGED
            return solved

    study = parse_study(sailplane("e603"))
    (whole,), (cut,) = (
        rate(study, "e603", solver=x).results for x in ("neuralfoil", RefusingLowLifts())
    )
    speed = 3.6 * (2 * 380 * 9.81 / (1.225 * 10 * 0.4)) ** 0.5
    assert whole.feasible and not cut.feasible and not cut.failure
    assert cut.broken_limits == [
        f"it cannot be flown fast: its polar has no result above {speed:.0f} km/h"
    ]


def test_rate_says_where_the_tape_goes_and_which_thermal_decides(command, tmp_path):
    (study := tmp_path / "heavy.toml").write_text(sailplane("hq17").replace("380", "420"))
    asked = "rate", study, "hq17", "s1223", "--solver", "neuralfoil"
    results = {x["name"]: x for x in json.loads(command(*asked, "--json")[1])["results"]}
    laminar, lifting = results["hq17"], results["s1223"]
    assert 0.65 <= laminar["transition_lower"] <= 0.85 and laminar["transition_upper"] is None
    assert laminar["figures"]["climb"] < 0.2 < lifting["figures"]["climb"]
    assert "A1 decides" in laminar["thermal_notes"][0] and not lifting["thermal_notes"]
    said = " ".join(command(*asked)[1].split())
    assert "decides the cross-country speed of hq17." in said
    assert f"lower surface at {laminar['transition_lower']:.0%} of the chord: hq17." in said


def test_an_export_says_where_the_tape_goes_and_solves_with_it(tmp_path):
    study, notes = parse_study(sailplane("ah94156")), []
    ((_, place, *_),) = rate(study, "ah94156", solver="neuralfoil").results[0].trips
    asked = {"polars": True, "reynolds": [1e6], "solver": "neuralfoil", "notify": notes.append}
    files = export(study, tmp_path / "out", **asked)
    assert f"the turbulator tape goes on the lower surface at {place:.0%} of the chord" in notes
    assert any(f"{place:.3f} (bottom)" in each.read_text() for each in files)


def test_a_run_tells_of_its_tapes_and_solves_polars_with_them(searched, database_of, command):
    database_of("hq17")
    run = searched(sailplane("hq17"), 3)
    facts = json.loads(command("show", run.folder, "--json")[1])
    place = facts["start"]["transition_lower"]
    assert place == facts["best_existing"]["transition_lower"] == run.start.trips[0].place
    assert with_tapes(flow_of(run.study), run.study, run.start.airfoil).transition_lower == place
    assert f"is taped on the lower surface at {place:.0%} of the chord" in " ".join(
        words_on(run).notes
    )


def test_a_wings_tapes_are_worded_along_its_span():
    tapes = [Tape("lower", 0.75, 0, 0.4), Tape("lower", 0.7, 0.4, 1)]
    assert tape_words(tapes) == (
        "on the lower surface at 75% of the chord from 0% to 40% of the half span, "
        "at 70% from 40% to 100%"
    )
