"""The selected design in figures, beside the starting shape and the pinned designs."""

from collections.abc import Iterator, Sequence

from airfoilopt.analysis.snapshot import Snapshot
from airfoilopt.geometry.parsec import Variable
from airfoilopt.runs.design import START_ID, Design
from airfoilopt.study.model import FlightCondition
from airfoilopt.text import one_line
from gui import theme
from gui.results import cells
from gui.results.front import SOURCES
from gui.results.tab import Tab
from gui.session import Session, design_name
from gui.widgets.basics import Line, button, label, row, sentence
from gui.widgets.table import Cell, Table
from solvers.interface import Point, Status

# Of the range. A search comes this near to a bound only if it presses against it.
_ON_A_BOUND = 0.005
_QUANTITIES = {
    "alpha": ("α, degrees", ".2f"),
    "cl": ("CL", ".3f"),
    "cd": ("CD", ".5f"),
    "cm": ("Cm", ".4f"),
    "transition_upper": ("Transition, upper", ".3f"),
    "transition_lower": ("Transition, lower", ".3f"),
}


class Details(Tab):
    def __init__(self, session: Session) -> None:
        super().__init__(session, "The selected design's figures and variables appear here.")
        self.title, self.standing = label(role="heading"), Line(role="muted")
        self.pin = button("Pin", session.toggle_pin, "Keep it in every view, to compare.")
        self.problems = label(role="problem", wrap=True)
        self.figures, self.variables = Table(), Table()
        self.figures.setAccessibleName("Figures")
        self.variables.setAccessibleName("Variables")
        heading = row(self.title, self.standing, self.pin)
        heading.setStretch(1, 1)
        tables = row()
        tables.addWidget(self.figures, 3)
        tables.addWidget(self.variables, 2)
        tables.setSpacing(14)
        self.body.addLayout(heading)
        self.body.addWidget(self.problems)
        self.body.addLayout(tables, 1)
        for signal in (session.selection_changed, session.comparison_changed):
            signal.connect(self.refresh)
        session.advanced.connect(self._show_standing)

    def fill(self, snapshot: Snapshot) -> None:
        session, run = self.session, snapshot.run
        pins = [id for id in session.pins if id != session.selected]
        designs = [run.design(id) for id in (session.selected, START_ID, *pins)]
        selected = designs[0]
        self.title.setText(sentence(design_name(selected.id)))
        self._show_standing()
        self.pin.setText("Unpin" if selected.id in session.pins else "Pin")
        self.pin.setEnabled(selected.id != START_ID)
        faults = [f"No result: {selected.failure}."] if selected.failure else []
        faults += [f"Breaks a limit: {broken}." for broken in selected.broken_limits]
        self.problems.setText(" ".join(faults))
        self.problems.setVisible(bool(faults))

        columns = [("", 16.5), ("Selected", 8.5), ("Start", 8.5), ("Change", 7.5)]
        figures = list(self._figures(snapshot, designs))
        variables = run.problem.space.variables
        # Pinned designs take the room of the variables, which then go below the figures.
        self.variables.setVisible(not pins)
        if pins:
            columns += [(f"Design {id}", 8.5) for id in pins]
            figures.append([Cell("Variables", bold=True)])
            figures += [_compared_variable(each, designs) for each in variables]
        self.figures.show_rows(columns, figures)
        self.variables.show_rows(
            [("Variable", 7.5), ("Value", 8.5), ("Range", 5), ("", 6)],
            [_variable_row(each, selected) for each in variables],
        )

    def _show_standing(self) -> None:
        if not (snapshot := self.session.snapshot):
            return
        id = self.session.selected
        standing = "on the front" if id in snapshot.front_ids else "not on the front"
        if id == START_ID:
            standing = one_line(snapshot.start.airfoil.name)
        elif id in snapshot.roles:
            standing = snapshot.roles[id]
        self.standing.say(f"{standing}  ·  {SOURCES[snapshot.run.solver]}")

    def _figures(self, snapshot: Snapshot, designs: Sequence[Design]) -> Iterator[list[Cell]]:
        study = snapshot.run.study
        titles = cells.objective_titles(study)
        for place, objective in enumerate(study.objectives):
            values = [design.objectives[place] for design in designs]
            own, start, *pinned = (cells.objective_cell(objective, value) for value in values)
            title = Cell(titles[place], bold=True, hint=objective.label)
            yield [title, own, start, cells.objective_change(objective, *values[:2]), *pinned]
        shapes = [self.session.specimen(design.id) for design in designs]
        yield _row("Thickness, %", [100 * shape.thickness for shape in shapes], ".2f")
        yield _row("Camber, %", [100 * shape.camber for shape in shapes], ".2f")
        for condition in study.conditions:
            yield from _condition_rows(condition, designs)


def _condition_rows(condition: FlightCondition, designs: Sequence[Design]) -> Iterator[list[Cell]]:
    held = "cl" if condition.alpha is None else "alpha"
    target = f"CL {condition.cl:g}" if held == "cl" else f"α {condition.alpha:g}°"
    name = one_line(condition.name)
    hint = f"{name}: {target}, Re {condition.reynolds:,.0f}, Mach {condition.mach:g}"
    yield [Cell(name, bold=True, hint=hint), Cell(target, theme.look.muted, hint=hint)]
    points = [d.points.get(condition.name, Point(Status.NOT_CONVERGED)) for d in designs]
    for key, (title, form) in _QUANTITIES.items():
        if key != held:
            values = [getattr(point, key) for point in points]
            row = _row(f"  {title}", values, form)
            if key == "cd":
                row[3] = cells.change_cell(values[0] / values[1] - 1, higher_is_better=False)
            yield row


def _row(title: str, values: Sequence[float], form: str) -> list[Cell]:
    own, start, *pinned = (Cell(cells.value_text(value, form)) for value in values)
    change = values[0] - values[1]
    difference = Cell(cells.value_text(change, f"+z{form}") if change else "", theme.look.muted)
    return [Cell(title), own, start, difference, *pinned]


def _compared_variable(variable: Variable, designs: Sequence[Design]) -> list[Cell]:
    name, own, _, bound = _variable_row(variable, designs[0])
    start, *pinned = (_variable_row(variable, design)[1] for design in designs[1:])
    return [name._replace(text=f"  {name.text}"), own, start, bound, *pinned]


def _variable_row(variable: Variable, design: Design) -> list[Cell]:
    name, meaning, unit, lower, upper = variable
    value = design.variables[name]
    hint = f"{meaning}: {lower:g} to {upper:g} {unit}"
    if lower == upper:
        place = [Cell(), Cell("fixed", theme.look.muted, hint=hint)]
    else:
        share = (value - lower) / (upper - lower)
        bound = "at min" if share < _ON_A_BOUND else "at max" if share > 1 - _ON_A_BOUND else ""
        if not -_ON_A_BOUND < share < 1 + _ON_A_BOUND:
            bound = "outside"
        colour = theme.look.worse if bound else None
        place = [Cell(colour=colour, share=share, hint=hint), Cell(bound, colour, hint=hint)]
    return [Cell(name, hint=hint), Cell(f"{value:z.4g}"), *place]
