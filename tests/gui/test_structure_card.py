"""Describing the structure on the Study page, and exporting it."""

import shutil
from pathlib import Path

from airfoilopt.study.loading import load_study

CASE = Path(__file__).parents[1] / "cases/built-up.toml"
SPAR = ("build", "spars", 0)


def test_a_structure_is_typed_drawn_kept_and_previewed(user, window, tmp_path):
    user.open(path := Path(shutil.copy(CASE, tmp_path)))
    card = window.form.structure
    assert card.isHidden()
    user.press(card.add_button)
    user.enter("10 cm", "build", "rib_spacing")
    user.enter("1", "build", "sheeting", "thickness")
    user.enter("30%", "build", "sheeting", "upper")
    user.enter("25", "build", "trailing_edge", "width")
    user.take(card.add_spar, "Caps")
    user.enter("6 x 4", *SPAR, "caps")
    user.settle()
    assert "rib 13, y 995 mm: the 6 × 4 mm spar at 30% would cut through it" in card.faults.text()
    *_, ribs, faulty = card.plot.axes.collections
    assert len(ribs.get_segments()) == 14 and len(faulty.get_segments()) == 2
    assert faulty.get_segments()[-1][:, 0].tolist() == [0.995] * 2

    user.enter("6", *SPAR, "caps")
    assert "give two lengths" in card.problems[0]
    user.enter("6 x 1", *SPAR, "caps")
    user.settle()
    assert card.faults.isHidden() and not card.problems
    window.menus.save.trigger()
    build = load_study(path).build
    assert build == window.draft.study.build
    assert (build.rib_spacing, build.sheeting.upper, build.spars[0].caps) == (100, 0.3, (6, 1))

    user.press(window.export_button)
    dialog = window.outputs.dialog
    user.pick(dialog.what, "study")
    user.settle()
    assert dialog.options.fields["spar"].placeholderText() == "as in the study"
    assert len(dialog.drawing.result[0].outlines) == 2 * 14 + 2  # and two gauges
