"""Ribs are measured in their files, as other readers find them, and without shapely."""

import io
import json
import random
import re
import tomllib
from dataclasses import replace
from pathlib import Path as File
from xml.etree import ElementTree

import ezdxf
import numpy as np
import pytest
import svgelements
from matplotlib.figure import Figure
from matplotlib.path import Path

from airfoilopt import Airfoil, InputError, export, load_study, read_airfoil
from airfoilopt.analysis.polar_choice import tapes_on
from airfoilopt.geometry.sheet import dxf_text, svg_text
from airfoilopt.geometry.wing import Station, Wing
from airfoilopt.output.export_options import ExportOptions
from airfoilopt.output.exporting import preview_sheet
from airfoilopt.output.plots.plan import draw_sheet
from airfoilopt.structure.framework import framework_of
from airfoilopt.structure.parts_list import parts_list
from airfoilopt.structure.plan import plan_of
from airfoilopt.structure.sheets import nest_of
from airfoilopt.study.build import Spar
from airfoilopt.study.loading import load_build
from airfoilopt.study.saving import study_text
from airfoilopt.wing_files import read_wing

CASES = File(__file__).parents[1] / "cases"
THICK, THIN = map(read_airfoil, ["naca0012", "naca0008"])
WING = Wing(
    "Trainer",
    (
        Station(0, 0.25, hinge=0.75, airfoil="root"),
        Station(0.8, 0.15, offset=0.02, twist=-2, hinge=0.75, airfoil="tip"),
    ),
    {"root": THICK, "tip": THIN},
)
CRANKED = Wing(
    "Cranked",
    (Station(0, 0.2, airfoil="a"), Station(0.3, 0.2, dihedral=30), Station(0.56, 0.2)),
    {"a": THICK},
)


def layers(text):
    drawing = ezdxf.read(io.StringIO(text))
    assert not drawing.audit().has_errors
    found = {"0": [], "MARKS": [], "LABELS": [], "STOCK": []}
    for each in drawing.modelspace():
        found[each.dxf.layer].append(np.array(each.get_points("xy")))
    return found["0"], found["MARKS"]


@pytest.fixture
def one_rib(tmp_path):
    def cut(*spars, airfoil=THICK, **options):
        options = {"chord": 200, "marks": True, "overwrite": True, **options}
        return layers(export(airfoil, tmp_path / "a.dxf", spar=spars, **options)[0].read_text())

    return cut


def built(wing, *spars, **keys):
    return framework_of(wing, load_build({"spars": list(map(Spar.parse, spars)), **keys}))


def distances(points, outline):
    start, step = outline, np.roll(outline, -1, axis=0) - outline
    along = (((points[:, None] - start) * step).sum(2) / (step**2).sum(1)).clip(0, 1)
    return np.linalg.norm(points[:, None] - start - along[..., None] * step, axis=2).min(axis=1)


def area(outline):
    x, y = outline.T
    return abs(x @ np.roll(y, -1) - y @ np.roll(x, -1)) / 2


@pytest.mark.parametrize(("offsets", "inwards"), [({"skin": 1.5}, 1.5), ({"kerf": 1.2}, -0.6)])
def test_an_offset_keeps_its_distance_all_round(one_rib, offsets, inwards):
    (cut,), _ = one_rib(**offsets)
    np.testing.assert_allclose(distances(cut, 200 * THICK.points), abs(inwards), atol=0.01)
    assert set(Path(200 * THICK.points).contains_points(cut)) == {inwards > 0}


def test_a_hole_and_a_slot_have_their_size_once_the_kerf_is_gone(one_rib):
    (hole, cut), _ = one_rib("50%:8", "30%:6x3:top", skin=1, kerf=0.4)
    np.testing.assert_allclose(np.hypot(*(hole - [100, 0]).T), 4 - 0.2, atol=0.01)
    floor = cut[(abs(cut[:, 0] - 60) < 3) & (cut[:, 1] > 0) & (cut[:, 1] < 9)]
    np.testing.assert_allclose(sorted(floor[:, 0]), [57.2, 62.8], atol=1e-3)
    np.testing.assert_allclose(floor[:, 1], 12 - 1 - 3 + 0.2, atol=0.02)


def test_caps_and_a_square_hole_take_their_area(one_rib):
    (hole, cut), _ = one_rib("60mm:6x3:both", "0.5:10x4")
    assert area(hole) == pytest.approx(40)
    assert area(200 * THICK.points) - area(cut) == pytest.approx(36, abs=0.3)


def test_a_cap_lies_flush_in_a_sloping_surface(one_rib):
    (cut,), _ = one_rib("70%:10x2:top")
    depths = distances(cut, 200 * THICK.points)
    first, second = cut[depths > 0.1]
    assert depths[depths > 0.1] == pytest.approx([2, 2], abs=0.02)
    assert np.hypot(*(first - second)) == pytest.approx(10, abs=1e-3)


def test_twist_raises_the_nose_over_a_level_datum_and_the_hinge_turns_with_it(one_rib):
    (cut,), (datum, hinge) = one_rib(twist=3, hinge=0.75)
    turn = np.exp(-1j * np.radians(3))
    assert complex(*cut[len(cut) // 2]) == pytest.approx(50 - 50 * turn, abs=1e-6)
    assert not datum[:, 1].any()
    assert complex(*hinge.mean(axis=0)) == pytest.approx(50 + 100 * turn, abs=1e-6)
    assert np.hypot(*(hinge[1] - hinge[0])) == pytest.approx(2 * 200 * 0.0316, abs=0.02)


def test_stock_cuts_a_rib_off_and_a_hinge_cuts_it_in_two(one_rib):
    build = {"leading_edge": "5 mm", "trailing_edge": {"width": 20, "notch": 3}, "hinge_gap": 6}
    cuts, _ = one_rib(build=build, hinge=0.75)
    ends = sorted(x for cut in cuts for x in (cut[:, 0].min(), cut[:, 0].max()))
    assert ends == pytest.approx([5, 147, 153, 183], abs=1e-3)


def test_a_rod_has_a_round_seat_that_puts_it_at_the_nose(one_rib):
    (cut,), _ = one_rib(build={"leading_edge": {"rod": 4}})
    radii = np.hypot(*(cut - [2, 0]).T)
    assert radii.min() == pytest.approx(2, abs=0.01) and (radii < 2.01).sum() > 20
    assert cut[:, 0].min() == pytest.approx(2, abs=1e-3)


@pytest.mark.parametrize(
    ("spars", "options", "cause"),
    [
        ([], {"skin": 12.5}, "leave nothing"),
        ([], {"skin": -1}, "from 0 to"),
        ([], {"kerf": -1}, "from 0 to"),
        (["30%:6x12:both"], {}, "cut through it; a depth of 11.4 mm"),
        (["30%:6x13:top", "30%:6x13:bottom"], {}, "cut through"),
        (["30%:23"], {"skin": 1}, "break through"),
        (["30%:6", "32%:6"], {}, "run into each other; move them 3 mm"),
        (["30%:6x3:top", "33.25%:6x3:top"], {}, "a wall of 0.[45]"),
        (["30%:6x8:both", "30%:7"], {}, "a wall of 0.4"),
        (["99%:3x1:top"], {"skin": 2}, "beyond"),
        (["75%:4"], {"hinge": 0.75, "build": {"hinge_gap": 4}}, "at its hinge"),
        ([], {"hinge": 0.9, "build": {"hinge_gap": 4, "trailing_edge": 20}}, "runs into"),
        ([], {"skin": 1.5, "build": {"trailing_edge": 10}}, "feather"),
        ([], {"build": {"leading_edge": {"rod": 10}}}, "proud"),
        (["30%:1"], {"kerf": 1}, "too wide"),
        (["30:6x3"], {}, "30%"),
        (["30%:6:top"], {}, "depth"),
        (["30%:6x0"], {}, "above 0"),
        (["30%:6x5%:top"], {}, "must be a length"),
        (["30%:6:to50%"], {}, "must be a length"),
        (["30%:6x3:left"], {}, "must be a number|write it"),
        (["30%:6", "0.3:6"], {}, "twice"),
        ([], {"build": {"spars": [{"at": 0.3}]}}, r"build.spars\[1\].caps: give one of"),
        ([], {"build": {"trailing_edge": {"width": 3, "notch": 3}}}, "less than"),
        ([], {"build": {"rib_spacing": 0.05}}, "in millimetres"),
    ],
)
def test_what_cannot_be_cut_is_refused(one_rib, spars, options, cause):
    with pytest.raises(InputError, match=cause):
        one_rib(*spars, **options)


def test_a_skin_that_splits_a_waisted_rib_is_refused(one_rib):
    x, z = THICK.points.T
    waisted = Airfoil("Waist", np.column_stack([x, z * (1 - 0.9 * np.exp(-200 * (x - 0.5) ** 2))]))
    with pytest.raises(InputError, match="2 pieces"):
        one_rib(airfoil=waisted, skin=2)


def test_a_thin_wall_is_refused_and_what_is_said_to_fit_does():
    wing = read_wing(CASES / "plain.avl", "m")
    (fault,) = built(wing, "30%:12.7", rib_spacing=250).faults
    assert fault.startswith("rib 7, y 1500 mm: the 12.7 mm tube at 30% leaves a wall of 0.09 mm")
    size, end = map(float, re.search(r"one of (\S+) mm would fit, or end it (\d+)", fault).groups())
    for spar, fits in {f"{size}": True, f"{size + 0.1}": False, f"12.7:to{end}": True}.items():
        assert (not built(wing, f"30%:{spar}", rib_spacing=250).faults) == fits


def test_a_sliver_at_the_tip_is_left_out_and_marked_and_what_is_said_to_fit_does():
    stations = (WING.stations[0], WING.stations[1]._replace(chord=0.05))
    wing = replace(WING, stations=stations)
    sheet, (said,) = preview_sheet(wing, None, ExportOptions(skin=1, rib_spacing=100))
    assert "y 800 mm: it is a sliver, at most 2.0 mm deep, so carve the last 100 mm" in said
    assert len(sheet.outlines) == 2 * 8 and np.ptp(sheet.faulty[0][:, 0]) < 50
    assert f"cannot cut {said}" in built(wing, rib_spacing=100, sheeting=1).notes
    thinner = built(wing, rib_spacing=100, sheeting=re.search(r"skin of (.+) would fit", said)[1])
    assert len(thinner.ribs) == 9 and not thinner.faults
    # No one would carve the whole wing.
    assert built(wing, sheeting=1).faults[0].startswith("rib 2, y 800 mm: it is a sliver")


def test_the_tip_block_that_is_advised_will_do():
    keys = {"rib_spacing": 100, "sheeting": 1.5, "leading_edge": 2.2}
    sheet, (fault,) = preview_sheet(WING, None, ExportOptions(), load_build(keys))
    assert fault.startswith("rib 9, y 800 mm: it ends in a feather") and len(sheet.faulty) == 2
    width, block = re.search(r"stock (.+) wide would fit, or .* of (.+)", fault).groups()
    assert not built(WING, **keys | {"leading_edge": width}).faults
    assert not built(WING, **keys, tip_block=block).faults


def test_no_skinned_rib_of_a_wing_ends_in_a_feather():
    for rib in built(WING, sheeting=1.5).ribs:
        points = np.array(rib.wood.exterior.coords)
        assert 1 <= np.ptp(points[points[:, 0] > points[:, 0].max() - 1e-6, 1]) < 1.6


def test_a_break_has_two_ribs_and_a_gauge_and_equal_ribs_are_counted():
    framework = built(CRANKED, rib_spacing=100)
    # The outer panel is 300.2 mm long, though it spans 260.
    assert [round(rib.site.y) for rib in framework.ribs] == [0, 100, 200, 300, 300, 387, 473, 560]
    square, leaning, gauge = nest_of(framework).parts
    assert [square.copies, leaning.copies, gauge.copies] == [12, 4, 1]
    depths = [np.ptp(each.drawing.outlines[0][:, 1]) for each in (square, leaning)]
    assert depths == pytest.approx([24, 24 / np.cos(np.radians(15))], abs=0.02)
    corners = gauge.drawing.outlines[0]
    foot, top = corners[np.argsort(corners[:-1, 0])[:2]]
    assert np.degrees(np.arctan2(*(top - foot))) == pytest.approx(15)


def test_an_upright_winglet_has_its_ribs_along_its_own_height():
    lean = 0.15 / np.tan(np.radians(89.9))
    stations = (CRANKED.stations[0], Station(0.3, 0.2, dihedral=89.9), Station(0.3 + lean, 0.1))
    _, (_, ribs) = built(replace(CRANKED, stations=stations), rib_spacing=51).boards
    assert [rib.site.chord for rib in ribs] == pytest.approx([200, 166.7, 133.3, 100], abs=0.1)
    assert [rib.site.out for rib in ribs] == pytest.approx([0, 50, 100, 150], abs=0.01)


def test_a_tube_never_crosses_a_break_unremarked():
    framework = built(CRANKED, "30%:6:to400", rib_spacing=100)
    assert "cut at 300 mm out" in next(framework.notes) and len(framework.tubes) == 2
    (fault,) = built(CRANKED, "30%:6:joiner:from100:to400", rib_spacing=100).faults
    assert "would break through" in fault and "end it 300 mm out" in fault


def test_a_straight_spar_is_straight_and_ends_where_it_is_told():
    ribs = built(WING, "70mm:6:to400", ribs_at=[0, 400, 800]).ribs
    holes = [[np.mean(x.coords[:-1], axis=0)[0] for x in rib.wood.interiors] for rib in ribs]
    assert holes == [[pytest.approx(70, abs=0.02)]] * 2 + [[]]
    assert built(WING, "30%:14").faults[0].startswith("rib 2, y 800 mm")


def test_only_a_flaps_ribs_are_cut_at_the_hinge():
    wing = replace(WING, controls={"aileron": (0.55, 1)})
    ribs = built(wing, rib_spacing=250, hinge_gap=4).ribs
    assert [round(x.site.y) for x in ribs if x.wood.geom_type != "Polygon"] == [440, 620, 800]
    with pytest.raises(InputError, match="needs a hinge"):
        built(CRANKED, hinge_gap=4)


def test_each_rib_at_a_step_has_its_own_hinge():
    inner, outer = Station(0.5, 0.2, hinge=0.8), Station(0.5, 0.15, hinge=0.6)
    stations = (inner._replace(y=0, airfoil="root"), inner, outer, outer._replace(y=0.8))
    parts = nest_of(built(replace(WING, stations=stations), ribs_at=[500])).parts
    hinges = [line[0, 0] for x in parts for line in x.drawing.marks if np.ptp(line[:, 1]) > 1]
    assert sorted(set(np.round(hinges, 6))) == [90, 160]


def test_lightening_holes_leave_their_rim_and_spare_the_end_ribs():
    root, middle, tip = built(WING, "30%:6x2:both", ribs_at=[0, 200, 800], lightening=4).ribs
    assert not root.wood.interiors and not tip.wood.interiors
    outline, *holes = (
        np.array(x.coords)[:-1] for x in (middle.wood.exterior, *middle.wood.interiors)
    )
    assert sum(map(area, holes)) > 0.3 * area(outline)
    for number, hole in enumerate(holes):
        assert min(distances(hole, x).min() for x in (outline, *holes[:number])) > 3.98


def test_both_halves_lie_apart_on_the_stock_with_their_chords_along_it():
    nest = nest_of(built(WING, rib_spacing=300, ribs_at=[450], sheet=["20 in", "3 in"]))
    chords = []
    for sheet in nest.sheets:
        cuts, _ = layers(dxf_text(sheet))
        boxes = [Path(cut).get_extents() for cut in cuts]
        assert all(box.padded(1).count_overlaps(boxes) == 1 for box in boxes)
        assert all(0 < box.x0 < box.x1 < 508 and 0 < box.y0 < box.y1 < 76.2 for box in boxes)
        chords += [box.width for box in boxes]

        svg = svgelements.SVG.parse(io.StringIO(svg_text(sheet, nest.size)), ppi=25.4)
        assert [svg.width, svg.height] == pytest.approx([508, 76.2], abs=1e-3)
        paths = [each for each in svg.elements() if isinstance(each, svgelements.Path)]
        drawn = [[[s.end.x, 76.2 - s.end.y] for s in p][:-1] for p in paths if p.stroke == "red"]
        np.testing.assert_allclose(np.vstack(drawn), np.vstack(cuts), atol=2e-3)
    places = np.repeat([800, 625, 450, 225, 0], 2)
    np.testing.assert_allclose(sorted(chords), 250 - places / 8, atol=0.15)


def test_cuts_are_red_hairlines_after_all_engraving_and_no_text_needs_a_font():
    sheet = nest_of(built(WING)).sheets[0]
    drawing = ezdxf.read(io.StringIO(dxf_text(sheet)))
    looks = [
        (x.dxftype(), x.dxf.layer == "0", x.dxf.color, x.dxf.lineweight)
        for x in drawing.modelspace()
    ]
    assert list(dict.fromkeys(looks)) == [("LWPOLYLINE", False, 7, 0), ("LWPOLYLINE", True, 1, 0)]
    assert looks == sorted(looks) and drawing.layers.get("0").color == 1
    _, *shapes = ElementTree.fromstring(svg_text(sheet).encode())
    assert all(x.tag.endswith("path") and float(x.get("stroke-width", 0)) < 0.1 for x in shapes)


def test_the_list_of_parts_has_the_lengths_along_the_panels():
    keys = {"rib_spacing": 100, "trailing_edge": 20, "sheeting": {"thickness": 1, "lower": 0}}
    framework = built(CRANKED, "30%:6x2:both", "50%:5:joiner:to100", **keys)
    rows = [each[:3] for each in parts_list(framework, nest_of(framework))]
    # The NACA 0012 is 2.896% thick at 90% of its chord.
    assert ("Trailing edge", 2, "301 × 20 × 5.8 mm") in rows
    assert ("Spar cap at 30%", 4, "301 × 6 × 2 mm") in rows
    assert ("Joiner at 50%", 1, "202 × 5 mm") in rows
    assert [name for name, *_ in rows if "sheeting" in name] == ["Top sheeting"] * 2


def test_options_take_the_place_of_their_keys_and_leave_the_others():
    table = {"rib_spacing": 400, "sheeting": {"thickness": 1, "upper": "30%"}, "leading_edge": 5}
    study = load_study("thermal-duration").model_copy(update={"build": load_build(table)})
    short, _ = preview_sheet(WING, study, ExportOptions(skin=2, spar=("30%:5",)))
    table |= {"sheeting": "2 mm", "spars": [{"at": "30%", "tube": "5 mm"}]}
    long, _ = preview_sheet(WING, study, ExportOptions(), load_build(table))
    assert len(short.outlines) == 12 and svg_text(short) == svg_text(long)


def test_a_rib_whose_airfoil_was_not_found_is_refused():
    with pytest.raises(InputError, match="'tip'"):
        built(replace(WING, airfoils={"root": THICK}))


@pytest.mark.parametrize(
    "where",
    [
        {"ribs_at": [801]},
        {"rib_spacing": 1},
        {"tip_block": 800},
        {"sheet": [200, 99]},
        {"sheet": [900, 30]},
    ],
)
def test_ribs_that_cannot_be_placed_are_refused(where):
    with pytest.raises(InputError, match="must be"):
        nest_of(built(WING, **where))


@pytest.mark.parametrize("name", ['<b>&"Möwe', "a\n0\nEOF", "$x^2_{$", "50%%d", "翼\u200b"])
def test_a_name_stays_text_in_a_label(name):
    sheet, _ = preview_sheet(replace(THICK, name=name), None, ExportOptions(marks=True))
    assert len(layers(dxf_text(sheet))[0]) == 1
    labels = [x.get("aria-label") for x in ElementTree.fromstring(svg_text(sheet).encode())]
    assert " ".join(name.split()) in labels
    figure = Figure()
    draw_sheet(axes := figure.subplots(), sheet)
    figure.savefig(io.BytesIO())
    assert axes.get_xlim()[1] > 100


def test_a_turbulator_is_on_the_ribs_the_plan_and_the_list():
    tables = tomllib.loads((CASES / "built-up.toml").read_text())
    tables["aircraft"]["transition_upper"] = 0.4
    study = load_study(tables)
    wing = study.wing.geometry
    framework = framework_of(wing, study.build, tapes_on(study, wing))
    nest = nest_of(framework)
    (tick,) = (x for x in nest.parts[0].drawing.marks if np.ptp(x[:, 1]) > 1)
    top = 205 * wing.airfoil_at(0).solver_outline()[:100][::-1]
    assert tick[0] == pytest.approx([82, np.interp(82, *top.T)], abs=0.01)
    np.testing.assert_allclose(plan_of(framework, "left").marks[0], [(0, -82), (-350, -82)])
    # It is 350, 372.8 and 284.7 mm along the panels, and moves by 0, 2 and 3 mm along the chord.
    assert list(parts_list(framework, nest))[-1][:3] == ("Turbulator", 2, "1008 mm")


def random_build(pick):
    """Return the keys of a structure of any kind, which may well not fit."""
    at = ["12%", "30%", "33%", "60%", "73%", "70 mm"]
    kinds = [{"caps": [6, 1]}, {"caps": [3, 3], "side": "top"}, {"tube": 4}, {"joiner": [6, 3]}]
    reaches = [{}, {"to": 200}, {"start": 250, "to": 450}]
    choices = {
        "rib_spacing": [None, 260],
        "sheeting": [None, 0.8, {"thickness": 1.5, "upper": "30%", "lower": pick([0, "50 mm"])}],
        "cap_strips": [None, [5, 0.5]],
        "leading_edge": [{}, 5, {"width": 6, "notch": 2}, {"rod": 2}],
        "trailing_edge": [{}, 20, {"width": 30, "notch": 3}],
        "spars": [
            [],
            *[[{"at": x} | pick(kinds) | pick(reaches) for x in at[n::3]] for n in (0, 1)],
        ],
        "lightening": [None, 3],
        "tabs": [None, 1, 8],
        "hinge_gap": [None, 5],
        "tip_block": [None, 60],
        "kerf": [0, 0.3],
    }
    return {key: pick(each) for key, each in choices.items()}


def check_any_structure(wing, keys):
    framework = built(wing, **keys)
    nest = nest_of(framework)
    assert plan_of(framework, "right").outlines and list(parts_list(framework, nest))
    assert bool(framework.faults) == any(sheet.faulty for sheet in nest.sheets)
    for rib in (each for each in framework.ribs if not each.faults):
        assert rib.wood.is_valid and (rib.wood - rib.whole.buffer(1e-6)).is_empty
        if jig := framework.jigs.get(rib):  # it is one piece, which stands on two feet or more
            assert (rib.wood | jig.tabs).geom_type == "Polygon" and len(jig.feet) > 1


@pytest.mark.parametrize("seed", range(8))
def test_any_structure_gives_sound_ribs_or_marks_them(seed):
    pick = random.Random(seed).choice
    wing = pick([WING, CRANKED])
    wing = replace(wing, stations=tuple(each._replace(hinge=0.75) for each in wing.stations))
    check_any_structure(wing, random_build(pick))


def test_a_structure_is_saved_and_stored_as_it_was_read(tmp_path):
    keys = random_build(lambda choices: choices[-1]) | {"ribs_at": ["3 in"], "flat_from": "40%"}
    study = load_study(tomllib.loads((CASES / "built-up.toml").read_text()) | {"build": keys})
    (path := tmp_path / "saved.toml").write_text(study_text(study, tmp_path), encoding="utf-8")
    stored = load_study(json.loads(study.model_dump_json(exclude_none=True)))
    assert load_build(path) == load_study(path).build == stored.build == study.build
