"""Run folders that were damaged, are in use, or come from a later release."""

import json
import shutil
import zlib

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import airfoilopt
from airfoilopt import InputError, RunError, open_run, resume
from airfoilopt.runs import highlights
from airfoilopt.runs.folder import FORMAT, is_being_written

pytestmark = pytest.mark.usefixtures("no_recommendation")


def test_a_torn_last_line_loses_only_that_design(copy, undisturbed, designs):
    lines = (copy / "journal.jsonl").read_bytes().splitlines(keepends=True)
    (copy / "journal.jsonl").write_bytes(b"".join(lines[:121]) + lines[121][:80])
    assert (open_run(copy).evaluations, open_run(copy).warnings) == (120, [])
    assert designs(resume(copy)) == designs(undisturbed)
    assert open_run(copy).warnings == []
    assert (copy / "journal.unread").read_bytes() == lines[121][:80] + b"\n"


@pytest.mark.parametrize("line_end", [b"\r", b"\r\n", b"\n\n"])
def test_a_journal_saved_by_an_editor_keeps_every_design(copy, undisturbed, designs, line_end):
    lines = (copy / "journal.jsonl").read_bytes().splitlines()
    saved = line_end.join(lines[:121])  # and the last line end is gone
    (copy / "journal.jsonl").write_bytes(saved)
    assert (open_run(copy).evaluations, open_run(copy).warnings) == (120, [])
    assert designs(resume(copy)) == designs(undisturbed)
    assert (copy / "journal.jsonl").read_bytes().startswith(saved)
    assert open_run(copy).warnings == []


def test_records_that_cannot_be_read_at_all_are_never_dropped(copy):
    saved = (copy / "journal.jsonl").read_text().encode("utf-16")
    (copy / "journal.jsonl").write_bytes(saved)
    assert "damaged lines" in open_run(copy).warnings[0]
    resume(copy)
    kept, aside = ((copy / name).read_bytes() for name in ("journal.jsonl", "journal.unread"))
    assert kept[: len(saved) - 1] + aside[:1] == saved


def test_one_wrong_digit_in_the_middle_is_noticed_and_mended(copy, undisturbed, designs):
    lines = (copy / "journal.jsonl").read_bytes().splitlines(keepends=True)
    lines[50] = lines[50].replace(b'"objectives":[0.00', b'"objectives":[0.000')
    (copy / "journal.jsonl").write_bytes(b"".join(lines))
    damaged = open_run(copy)
    assert 50 not in damaged.ids
    assert "damaged lines (51)" in damaged.warnings[0]
    assert designs(resume(copy)) == designs(undisturbed)


def test_windows_line_ends_and_a_byte_order_mark_change_nothing(copy, undisturbed, designs):
    for path in (copy / "journal.jsonl", copy / "run.json"):
        path.write_bytes(b"\xef\xbb\xbf" + path.read_bytes().replace(b"\n", b"\r\n"))
    assert designs(open_run(copy)) == designs(undisturbed)
    assert open_run(copy).warnings == []


def test_an_edited_study_is_refused_but_a_new_name_is_not(copy):
    text = (copy / "run.json").read_text()
    (copy / "run.json").write_text(text.replace("Glider", "Mine").replace("2040000.0", "2040000"))
    assert open_run(copy).study.name == "Mine"
    (copy / "run.json").write_text(text.replace("2040000.0", "3e6"))
    with pytest.raises(InputError, match="was changed after the search began"):
        open_run(copy)


def test_a_second_writer_is_kept_out_but_a_reader_is_not(tmp_path, quick):
    seen = []

    def meddle(run):
        if not seen:
            seen.append((is_being_written(tmp_path), open_run(tmp_path).finished))
            with pytest.raises(RunError, match="in use"):
                resume(tmp_path)

    assert airfoilopt.run(out=tmp_path, progress=meddle, **quick).finished
    assert seen == [(True, False)]
    assert not is_being_written(tmp_path)


def test_a_newer_format_is_refused_and_left_alone(copy):
    (copy / "run.json").write_text(json.dumps({"format": FORMAT + 1}))
    before = {path: path.read_bytes() for path in copy.iterdir()}
    with pytest.raises(InputError, match="install a newer airfoilopt"):
        resume(copy, evaluations=200)
    assert {path: path.read_bytes() for path in copy.iterdir()} == before


@pytest.fixture(scope="module")
def scratch(tmp_path_factory):
    return tmp_path_factory.mktemp("damaged")


def spoilt(data, content):
    place = data.draw(st.integers(0, len(content)))
    inserted = data.draw(
        st.binary(max_size=4) | st.text("019.-e,{}[]\n", max_size=4).map(str.encode)
    )
    return (
        content[:place]
        + inserted
        + content[place + data.draw(st.integers(0, 3) | st.integers(0, 999)) :]
    )


@given(st.data())
def test_no_damage_to_a_journal_yields_a_wrong_design(undisturbed, designs, scratch, data):
    lines = (undisturbed.folder / "journal.jsonl").read_bytes().splitlines(keepends=True)
    shutil.copy(undisturbed.folder / "run.json", scratch)
    (scratch / "journal.jsonl").write_bytes(spoilt(data, b"".join(lines[:11])))
    run = open_run(scratch)
    assert run.evaluations >= 6
    assert (run.objectives == undisturbed.objectives[run.ids - 1]).all()


@given(st.data())
def test_any_damage_to_the_header_gives_the_same_run_or_a_clear_error(undisturbed, scratch, data):
    lines = (undisturbed.folder / "journal.jsonl").read_bytes().splitlines(keepends=True)
    (scratch / "journal.jsonl").write_bytes(b"".join(lines[:4]))
    (scratch / "run.json").write_bytes(spoilt(data, (undisturbed.folder / "run.json").read_bytes()))
    try:
        run = open_run(scratch)
    except InputError as error:
        assert scratch.name in str(error)
    else:
        assert run.study.model_dump(exclude={"name"}) == undisturbed.study.model_dump(
            exclude={"name"}
        )
        assert run.start.objectives == undisturbed.start.objectives
        assert (run.objectives == undisturbed.objectives[:3]).all()


@pytest.fixture(scope="module")
def whole_polar(tmp_path_factory):
    """The header and the journal's lines of a run with a flap, a target and a smoothed start."""
    tables = {
        "shape": {"kind": "cst", "start": "fx63158", "spread": 0.01},
        "flap": {"hinge": 0.8},
        "conditions": [{"name": "a", "cl": [0.5, 0.6], "reynolds_root_cl": 1e6, "flap": "best"}],
        "objectives": [{"goal": "targets", "conditions": "a", "targets": [{"cd": "start"}]}],
        "constraints": {"cm": {"a": {"min": -0.5}}},
        "search": {"solver": "neuralfoil", "algorithm": "moead", "evaluations": 6},
    }
    out = tmp_path_factory.mktemp("whole-polar")
    run = airfoilopt.run(airfoilopt.load_study(tables), out=out, recommend=False)
    assert run.front and run.smoothed_start and run.header.stated and run.warnings
    return (out / "run.json").read_text(), (out / "journal.jsonl").read_bytes().splitlines()


ODD_VALUES = [None, True, 0, -1, 2.5, 10**400, float("inf"), "", "x", [], [1], [[None]], {}]


def with_an_odd_value(data, table):
    """At any depth, one value is gone or is another."""
    key = data.draw(st.sampled_from(list(table if isinstance(table, dict) else range(len(table)))))
    if table[key] and isinstance(table[key], dict | list) and data.draw(st.booleans()):
        with_an_odd_value(data, table[key])
    elif data.draw(st.integers(0, 5)):
        table[key] = data.draw(st.sampled_from(ODD_VALUES))
    else:
        del table[key]
    return table


def assert_usable_or_refused(folder):
    try:
        run = open_run(folder)
    except InputError as error:
        assert folder.name in str(error)
        return
    assert (run.ids > 0).all() and run.budget > 0 and run.hypervolume >= 0
    assert np.isfinite(run.objectives[run.feasible]).all()
    assert all(len(text) > 1 for text in run.warnings if text != "x")
    assert np.isfinite([run.seconds_spent, *highlights.costs(run).values()]).all()
    highlights.seconds_left(run)
    for design in (run.start, *map(run.design, run.ids)):
        assert np.isfinite(list(design.variables.values())).all()
        assert isinstance(design.failure, str | None)
        assert design.failure or np.isfinite(design.objectives).all()
        assert "thickness" in design.figures


@given(st.data())
def test_a_line_with_a_right_checksum_and_wrong_content_is_refused(whole_polar, scratch, data):
    header, lines = whole_polar[0], list(whole_polar[1])
    place = data.draw(st.integers(0, len(lines) - 1))
    entry = json.loads(lines[place])
    del entry["crc"]
    body = json.dumps(with_an_odd_value(data, entry)).encode()[:-1]
    lines[place] = body + b',"crc":"%08x"}' % zlib.crc32(body)
    (scratch / "run.json").write_text(header)
    (scratch / "journal.jsonl").write_bytes(b"\n".join(lines))
    assert_usable_or_refused(scratch)


@given(st.data())
def test_a_header_with_a_wrong_value_is_refused_before_any_journal(whole_polar, scratch, data):
    header = with_an_odd_value(data, json.loads(whole_polar[0]))
    (scratch / "run.json").write_text(json.dumps(header))
    (scratch / "journal.jsonl").write_bytes(b"")
    assert_usable_or_refused(scratch)


@settings(max_examples=settings().max_examples // 2)
@given(st.data())
def test_mixed_line_ends_read_the_same_wherever_a_reader_catches_up(whole_polar, scratch, data):
    header, lines = whole_polar
    ends = st.sampled_from([b"\n", b"\r", b"\r\n", b"\r\r\n", b"\n\r", b" \n"])
    saved = [line + data.draw(ends) for line in lines]
    line_end = len(b"".join(saved[: data.draw(st.integers(1, len(lines)))]))
    written = line_end - data.draw(st.integers(0, 4) | st.integers(0, len(saved[0])))
    (scratch / "run.json").write_text(header)
    (scratch / "journal.jsonl").write_bytes(b"".join(saved)[:written])
    early = open_run(scratch)
    (scratch / "journal.jsonl").write_bytes(b"".join(saved))
    recorded = [entry["objectives"] for entry in map(json.loads, lines) if "id" in entry]
    for run in (early.refreshed(), open_run(scratch)):
        assert run.record.damaged_lines == ()
        assert np.array_equal(run.objectives, np.array(recorded, dtype=float), equal_nan=True)
