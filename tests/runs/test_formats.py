"""Run folders of every released format, under today's flight model and under a made-up next one."""

import json
import pickle
import shutil
from pathlib import Path

import numpy as np
import pytest

import airfoilopt
from airfoilopt import Check, InputError, NeuralFoil, open_run, resume, running
from airfoilopt.analysis.checking import with_checks
from airfoilopt.analysis.verdict import verdict_of
from airfoilopt.cli.main import exit_code
from airfoilopt.flight import division, glider, handling
from airfoilopt.output.figures import summary_rows
from airfoilopt.output.snapshot import Snapshot
from airfoilopt.problem import plan, sweeps
from airfoilopt.problem.evaluation import Evaluation, evaluate
from airfoilopt.problem.evaluator import Evaluator
from airfoilopt.quantities import performance
from airfoilopt.quantities.polars import AS_DESIGNED
from airfoilopt.runs import folder, migration, results, search
from airfoilopt.runs.folder import FORMAT, MODEL, RECORDS
from airfoilopt.runs.results import read_references
from solvers.batch import Results

SAMPLES = Path(__file__).parent / "samples"
NAMES = [*(f"format-{n}" for n in range(1, FORMAT + 1)), "format-3-wing"]
NEWEST = f"format-{FORMAT}"


@pytest.fixture
def next_model(monkeypatch):
    """It has other strips under other names, other lifts, two more sweeps and more drag."""
    solve, lifts = plan._solve_flight, glider.Glider.lifts.func

    def with_more_sweeps(sweeper, *rest):
        for zone in sweeper.wing.zones:
            curve = sweeper.flow(zone)._replace(alpha=handling.ANGLES[:3])
            sweeper.keep(zone, "the network's new sweep", curve, sweeps.By.NETWORK)
            sweeper.keep(zone, "the solver's new sweep", curve)
        solve(sweeper, *rest)

    def other_lifts(self):
        own = lifts(self)
        return np.r_[own[0], (own[1:] + own[:-1]) / 2]

    monkeypatch.setattr(division, "_BORDERS", [(0.35, 0.65, 0.88)])
    monkeypatch.setattr(plan, "_solve_flight", with_more_sweeps)
    monkeypatch.setattr(glider.Glider, "lifts", property(other_lifts))
    plain = glider.Glider.glide_ratio
    monkeypatch.setattr(glider.Glider, "glide_ratio", lambda x, cl, cd: plain(x, cl, cd + 0.007))
    for module in (folder, results):
        monkeypatch.setattr(module, "MODEL", MODEL + 1)
    division._divided.cache_clear()
    yield
    division._divided.cache_clear()


@pytest.fixture(autouse=True)
def no_closing_work(monkeypatch):
    monkeypatch.setattr(running, "with_recommendation", lambda run, _: run)
    monkeypatch.setattr(running, "write_front_files", lambda _: None)


def copied(name, tmp_path):
    return shutil.copytree(SAMPLES / name / "run", tmp_path / "run")


def read(path):
    return json.loads(path.read_text(encoding="utf-8"))


def records(path):
    return {name: (path / name).read_bytes() for name in RECORDS if (path / name).exists()}


def stored_points(entry):
    by_sweep = (x for own in entry.get("polars", {}).values() for x in own.values())
    rows = entry.get("points") or [row for x in by_sweep for own in x.values() for row in own]
    return np.array(rows, dtype=float)


def assert_shown_as_stored(name, tmp_path):
    sample = SAMPLES / name
    run, shown = open_run(sample / "run"), read(sample / "shown.json")
    assert (run.evaluations, run.seed) == (shown["evaluations"], shown["seed"])
    assert run.hypervolume == pytest.approx(shown["hypervolume"], rel=1e-9)
    assert any("an earlier model" in each for each in run.warnings) == run.of_another_model
    assert airfoilopt.load_study(sample / "study.toml").conditions == run.study.conditions
    lines = map(json.loads, (sample / "run/journal.jsonl").read_text().splitlines())
    entries = {each.get("id"): each for each in lines}
    for design, was in zip(run.front, shown["front"], strict=True):
        assert (design.id, design.variables) == (was["id"], was["variables"])
        assert list(design.objectives) == was["objectives"] and not design.broken_limits
        assert not any(x.broken for row in summary_rows([design]) for x in row.entries)
        points = stored_points(entries[design.id])
        np.testing.assert_array_equal(design.batch.polars.numbers[: points.shape[1], 0].T, points)
        for each, value in zip(run.study.objectives, design.objectives, strict=True):
            assert design.figures[each.metric.key] == pytest.approx(each.shown(value), rel=1e-12)
        assert design.stations == was.get("stations", [])
    if check := shown.get("check"):
        found = Check.of(verdict_of(run, run.recommended))
        assert (found.id, found.grade) == (shown["recommended"], check["in_words"]["word"])
        assert found.gains == pytest.approx(check["gains"]) and found.faults == ()
    if not run.study.wing:
        (exported,) = airfoilopt.export(run, tmp_path / "knee.dat")
        ours, theirs = (np.loadtxt(x, skiprows=1) for x in (exported, sample / "knee.dat"))
        np.testing.assert_array_equal(ours, theirs)
    assert Snapshot(run).best == (shown.get("recommended") or shown["knee"])
    return run


def assert_near_to_solving_afresh(design, stored, share):
    afresh = evaluate(design.evaluator, NeuralFoil(), design.geometry).figures
    # Format 1 stored no pressures.
    lost = "cp_min" if np.isnan(design.batch.polars.results.cp_min).all() else None
    others = {k: x for k, x in afresh.items() if k not in stored and k.split()[0] != lost}
    assert {key: design.figures[key] for key in others} == pytest.approx(
        others, rel=share, abs=share / 3, nan_ok=True
    )


@pytest.mark.parametrize("name", NAMES)
def test_each_format_opens_whole(name, tmp_path):
    run = assert_shown_as_stored(name, tmp_path)
    assert run.of_another_model or name == NEWEST
    assert_near_to_solving_afresh(run.knee, run.knee.recorded.figures, 0.03)
    assert pickle.loads(pickle.dumps(run)).start.gaps == run.start.gaps


@pytest.mark.parametrize("name", NAMES)
def test_each_format_opens_whole_under_the_next_model(name, tmp_path, next_model, capsys):
    run = assert_shown_as_stored(name, tmp_path)
    assert run.of_another_model
    assert_near_to_solving_afresh(run.knee, run.knee.recorded.figures, 0.03)
    for key, polar in run.knee.polars.items():
        if "new sweep" in key.sweep:  # no estimate passes for the solver's result
            assert np.isnan(polar.cd).all() == ("solver" in key.sweep)
    assert exit_code(["show", str(run.folder)]) == 0
    assert "an earlier model" in capsys.readouterr().err


def test_recorded_figures_need_no_model(next_model, monkeypatch):
    monkeypatch.setattr(migration, "todays_polars", lambda *_: pytest.fail("it was flown again"))
    run, shown = open_run(SAMPLES / NEWEST / "run"), read(SAMPLES / NEWEST / "shown.json")
    for design, was in zip([run.start, *run.front], [shown["start"], *shown["front"]], strict=True):
        recorded = {key: design.value(run.evaluator.figures[key]) for key in was["figures"]}
        known = {key: None if np.isnan(x) else x for key, x in recorded.items()}
        assert known == pytest.approx(was["figures"])
        assert (design.speed_polar, design.gaps) == (was["speed_polar"], was["gaps"])
        assert design.feasible == (not design.broken_limits)


def test_a_change_of_the_figures_raises_the_models_number():
    run = open_run(SAMPLES / NEWEST / "run")
    if not run.of_another_model:
        assert set(run.start.batch.polars) == set(run.evaluator.widths), "raise MODEL"
        assert_near_to_solving_afresh(run.start, {}, 1e-4)
    assert run.header.model <= MODEL


def test_a_run_remembers_its_studys_file_when_both_have_moved(tmp_path):
    (tmp_path / "here").mkdir()
    study = shutil.copy(SAMPLES / "format-1/study.toml", tmp_path / "here")
    airfoilopt.run(study, out=tmp_path / "here/run", algorithm="moead", evaluations=1)
    there = (tmp_path / "here").rename(tmp_path / "there")
    assert there / "study.toml" in [each.resolve() for each in open_run(there / "run").files]


def test_a_broken_limit_is_recorded_with_its_value(tmp_path, monkeypatch):
    tables = airfoilopt.load_study("glider").model_dump(exclude_none=True)
    study = airfoilopt.load_study(tables | {"constraints": {"cm": {"cruise": {"min": 0.0}}}})
    run = airfoilopt.run(study, out=tmp_path, solver="neuralfoil", algorithm="moead", evaluations=2)
    (said,) = run.design(1).broken_limits
    monkeypatch.setattr(performance.Performance, "at", lambda *_: pytest.fail("it was measured"))
    assert open_run(tmp_path).design(1).broken_limits == [said]
    assert f"Cm in cruise is {run.design(1).points['cruise'].cm:.4g}," in said


def test_a_stored_polar_is_read_between_its_points_but_not_across_a_gap():
    def polar(*lifts):
        cl = np.array([lifts])
        return Results._make([cl] * len(Results._fields))._replace(cd=cl / 100)

    near, far = polar(0.1, 0.2, np.nan, 0.4, np.nan), polar(0.1, 0.3, 0.5, 0.7)
    asked = np.array([0.09, 0.14, 0.2001, 0.3, 0.4, 0.65, 0.9, np.nan])
    found = migration._read_off([near, far], "cl", asked)
    np.testing.assert_allclose(
        100 * found.cd[0], [0.1, 0.14, 0.2, np.nan, 0.4, 0.65, np.nan, np.nan]
    )
    np.testing.assert_allclose(found.flap[0], [0.1, 0.1, 0.2, np.nan, 0.4, 0.7, np.nan, np.nan])


@pytest.mark.parametrize(
    "tables",
    [
        {"aircraft": {"tail": False}, "flap": {"hinge": 0.75, "angles": [-10, 5]}},
        {"objectives": [{"goal": "least-sink"}, {"goal": "best-glide", "mass": 3}]},
    ],
)
def test_an_unchanged_model_finds_its_own_figures_in_the_stored_polars(tables):
    plane = {"mass": 1.5, "span": 2.5, "area": 0.5} | tables.get("aircraft", {})
    tables = {"objectives": [{"goal": "least-sink"}]} | tables | {"aircraft": plane}
    study = airfoilopt.load_study(tables | {"shape": {"kind": "cst", "start": "mh45"}})
    design = evaluate(Evaluator(study), NeuralFoil(), airfoilopt.read_airfoil("mh45"))
    again = Evaluation.of(design.evaluator, design.geometry, migration.todays_polars({}, design))
    assert not design.failure and again.gaps == design.gaps
    assert again.figures == pytest.approx(design.figures, rel=1e-4, nan_ok=True)


@pytest.mark.parametrize(("checked", "kept"), [(23.85, False), (23.7, True)])
def test_an_old_check_keeps_its_reading_of_a_limit_that_follows_the_start(
    checked, kept, next_model
):
    """The limit of 24.15 followed from a glide ratio of 24.40, which this check puts 0.4 lower."""
    run, stored = open_run(SAMPLES / "format-3/run"), read(SAMPLES / "format-3/run/checks.json")
    start, design, *_ = stored["checks"]["solvers"]["neuralfoil"]["designs"].values()
    start[AS_DESIGNED]["figures"]["best_glide"] = 24.0
    design[AS_DESIGNED]["broken_limits"] = {"min best_glide": checked}
    checks = migration.upgraded_checks(run.header.stated, run.start, 3, stored["checks"])
    _, design, *_ = checks["solvers"]["neuralfoil"]["designs"].values()
    assert bool(design[AS_DESIGNED]["broken_limits"]) == kept


def test_limits_as_close_as_a_release_allowed_still_open(tmp_path):
    header = read(SAMPLES / "format-1/run/run.json")
    header["study"]["constraints"]["trailing_edge_angle"] = {"min": 8, "max": 8.002}
    (tmp_path / "run.json").write_text(json.dumps(header))
    (tmp_path / "journal.jsonl").touch()
    ends = open_run(tmp_path).study.constraints.trailing_edge_angle
    assert (ends.min, ends.max) == (8, 8.002)


def test_format_1_is_stated_without_the_limits_that_equal_their_defaults():
    header = open_run(SAMPLES / "format-1/run").header
    own, stated = ({x.metric.key for x in each.limits} for each in (header.study, header.stated))
    assert {"trailing_edge_curvature", "reversals_upper"} <= own - stated
    assert {"thickness", "camber"} <= stated


@pytest.mark.parametrize("name", NAMES)
def test_resuming_rates_the_designs_again_and_keeps_the_old_records(
    name, tmp_path, next_model, monkeypatch
):
    quick = search.load_optimizer("nsga2")
    monkeypatch.setattr(search, "load_optimizer", lambda _: quick)
    old = open_run(copied(name, tmp_path))
    new = resume(old.folder, evaluations=old.evaluations + 1)
    assert (new.evaluations, new.of_another_model) == (old.evaluations + 1, False)
    assert records(new.folder / "earlier-1") == records(SAMPLES / name / "run")
    assert all(new.design(id).variables == old.design(id).variables for id in old.ids)
    assert old.refreshed().header.checksum == new.header.checksum  # as the window follows it
    design = new.design(old.knee.id)
    assert_near_to_solving_afresh(design, {}, 2e-3)
    assert [x.key for x in new.evaluator.limits] == [x.key for x in old.evaluator.limits]
    if new.study.aircraft:  # the limits follow the start, which has more drag now
        assert design.objectives[0] > 1.02 * old.knee.objectives[0]
        assert new.start.feasible == old.start.feasible
    if new.study.wing:
        (now,), (was,) = map(read_references, (new, open_run(new.folder / "earlier-1")))
        assert now.airfoil.name == was.airfoil.name and now.objectives[0] > 1.02 * was.objectives[0]


def test_rating_again_goes_on_after_a_stop(tmp_path, monkeypatch):
    def stop(run):
        if run.evaluations == 2:
            raise KeyboardInterrupt

    monkeypatch.setattr(search, "_SECONDS_BETWEEN_REPORTS", -1)
    with pytest.raises(KeyboardInterrupt):
        resume(copied("format-1", tmp_path), progress=stop)
    assert not open_run(tmp_path / "run").finished
    with pytest.raises(InputError, match="at least the 6"):
        resume(tmp_path / "run", evaluations=4)
    new, old = resume(tmp_path / "run"), open_run(tmp_path / "run/earlier-1")
    assert new.objectives == pytest.approx(old.objectives, rel=0.01)
    assert not (new.folder / "earlier-2").exists()


def test_no_new_check_is_set_beside_an_earlier_models_figures(tmp_path, next_model):
    run = open_run(copied("format-3", tmp_path))
    with pytest.raises(InputError, match="first resume the run"):
        with_checks(run, [run.knee], NeuralFoil(), thorough=[run.knee])
    assert records(run.folder) == records(SAMPLES / "format-3/run")


def test_verify_rates_an_outdated_run_again_but_searches_no_further(tmp_path, monkeypatch):
    monkeypatch.setattr(running, "open_checker", lambda *_: NeuralFoil())
    journal = copied("format-2", tmp_path) / "journal.jsonl"
    journal.write_bytes(b"".join(journal.read_bytes().splitlines(keepends=True)[:2]))
    found = airfoilopt.verify(journal.parent, design=1)
    assert [each.id for each in found.checks] == [1]
    assert (found.run.evaluations, found.run.budget, found.run.of_another_model) == (1, 3, False)
