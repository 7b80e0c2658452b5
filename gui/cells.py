"""The words and colours of figures and verdicts, for the window's tables and texts."""

import html
from textwrap import fill

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLabel

from airfoilopt.analysis.verdict import Grade
from airfoilopt.output.figures import Entry, Row
from airfoilopt.output.tables import TextTable
from airfoilopt.output.verdict_words import InWords
from airfoilopt.problem.evaluation import Evaluation
from airfoilopt.problem.wording import NO_NUMBER, gain_words
from airfoilopt.solver_choice import SOLVERS
from gui import theme
from gui.widgets.table import Cell, Column, Table

_WIDEST = 34  # digits of a column; a longer name is cut short
_LONGEST_LINE = 14  # letters of a name, so that the columns fit side by side


def source_of(design: Evaluation) -> str:
    """Name the solver of a run's design, for where it stands beside another run's."""
    return SOLVERS[design.evaluator.study.search.solver].label


def figure_column(row: Row) -> Column:
    return Column(row._replace(name=fill(row.name, _LONGEST_LINE)).heading, 7, row.hint)


def value_cell(entry: Entry) -> Cell:
    """The cell is red if the value breaks a limit."""
    text = NO_NUMBER if entry.text is None else entry.text
    return Cell(text, theme.look.error if entry.broken else None)


def fault_cell(evaluation: Evaluation) -> Cell:
    """The cell is empty if the airfoil has a result and keeps all limits."""
    if evaluation.failure:
        return Cell("no result", theme.look.worse, hint=evaluation.failure)
    broken = evaluation.broken_limits
    return Cell("breaks a limit" if broken else "", theme.look.worse, hint="\n".join(broken))


def change_cell(entry: Entry) -> Cell:
    """Word the entry's gain, if it has one. Positive is better, whichever way the figure goes."""
    return Cell(entry.change, _gain_colour(entry.gain)) if entry.gain else Cell()


def _gain_colour(gain: float) -> str | None:
    shown = round(gain, 3)
    return theme.look.better if shown > 0 else theme.look.worse if shown < 0 else None


def show_table(widget: Table, table: TextTable) -> None:
    """Show a table as the terminal and the report lay it out, or hide it if it has no rows."""
    rows = [[_table_cell(each) for each in row] for row in table.rows]
    width = widget.fontMetrics().horizontalAdvance
    widths = (
        max((width(x[n].text) for x in rows), default=0) / width("0") + 1
        for n in range(len(table.titles))
    )
    widget.show_rows([*map(Column, table.titles, (min(x, _WIDEST) for x in widths))], rows)
    widget.fit_height()
    widget.setVisible(bool(rows))


def _table_cell(entry: Entry | str) -> Cell:
    if isinstance(entry, str):
        return Cell(entry)
    if entry.gain is None:
        return Cell(str(entry), value_cell(entry).colour, hint=entry.hint)
    return Cell(str(entry), _gain_colour(entry.gain), hint=entry.hint or gain_words(entry.gain))


def grade_colour(word: str) -> str:
    look = theme.look
    colours = {
        Grade.BETTER.value: look.better,
        Grade.FAILS.value: look.error,
        Grade.UNCHECKED.value: look.muted,
    }
    return colours.get(word, look.worse)


class VerdictText(QLabel):
    def __init__(self) -> None:
        super().__init__(textFormat=Qt.TextFormat.RichText, wordWrap=True)
        self.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)

    def show_verdict(self, verdict: InWords) -> None:
        muted = f"style='color: {theme.look.muted}'"
        colour = (
            theme.look.text if verdict.word == Grade.UNCHECKED.value else grade_colour(verdict.word)
        )
        rows = "".join(
            f"<tr><td {muted}>{heading}</td><td>{'<br>'.join(map(html.escape, lines))}</td></tr>"
            for heading, lines in verdict.sections.items()
        )
        self.setText(
            f"<div style='color: {colour}; font-weight: 600'>{html.escape(verdict.headline)}</div>"
            f"<table cellpadding='3'>{rows}</table><div {muted}>{html.escape(verdict.basis)}</div>"
        )
