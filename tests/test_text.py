import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from airfoilopt.text import one_line, plot_text, spreadsheet_text


def test_breaks_and_control_characters_become_single_spaces():
    assert one_line(" Möwe\r\n12\x1b[2J\u2028b\x00\t c\x85") == "Möwe 12 [2J b c"


@given(st.text(st.characters()))
def test_any_text_gives_one_line_that_can_be_encoded(text):
    line = one_line(text + "\udcff")
    assert len(line.encode().decode().splitlines()) == 1
    assert one_line(line) == line


@pytest.mark.parametrize("formula", ["=1+1", "+1", "-1", "@SUM(A1)"])
@pytest.mark.parametrize("padding", ["", " ", "\t", "\r\n"])
def test_a_formula_stays_text(formula, padding):
    assert spreadsheet_text(padding + formula) == f"'{formula}"


def test_plain_names_are_left_alone():
    assert spreadsheet_text("FX 63-137") == plot_text("FX 63-137") == "FX 63-137"


@pytest.mark.parametrize("name", [r"$\nosuch$", r"a \$ b $\frac$", "_hidden"])
def test_a_legend_shows_the_name_literally(name):
    figure = Figure()
    axes = figure.subplots()
    axes.plot([0, 1], label=plot_text(name))
    (label,) = axes.legend().get_texts()
    FigureCanvasAgg(figure).draw()  # Raises if the name is taken for mathematics.
    assert label.get_text().replace(r"\$", "$").lstrip("\u200b") == name
