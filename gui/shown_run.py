"""What every view shows: a run or a lone airfoil, the selection, and what it is compared with."""

import math
from functools import partial
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import QObject, QTimer, Signal

from airfoilopt.analysis.ranking import Ranking
from airfoilopt.geometry.airfoil import Airfoil
from airfoilopt.geometry.wing import Wing
from airfoilopt.output.plots import style
from airfoilopt.output.snapshot import Snapshot
from airfoilopt.problem.evaluation import START_ID, Design, Evaluation
from airfoilopt.runs.folder import HEADER_FILE, is_being_written
from airfoilopt.runs.results import Run, open_run
from airfoilopt.study.model import Study
from airfoilopt.text import one_line
from gui import theme
from gui.draft import Draft
from gui.references import KeptEdits, References, Shape, rate_one, read_named, warn_of
from gui.widgets.messages import Messages
from gui.worker import Solvers, Worker, scheduler

_MILLISECONDS_BETWEEN_READINGS = 400
_PIN_COLOURS = (style.GREEN, style.PURPLE, "#8C7AE6")
OTHER_RUN = "#5C6BC0"
_MAX_PINS = len(_PIN_COLOURS)
_LONGEST_NAME = 24  # letters, in a legend or a column


class Compared(NamedTuple):
    """An airfoil, with the name and the colour that it has in every view.

    airfoil: of a wing, the section at the place in view.
    foreign: it is another run's design, and its evaluation is of that run's own study.
    wing: the wing that it is a section of.
    """

    label: str
    colour: str
    airfoil: Airfoil
    evaluation: Evaluation | None = None
    foreign: bool = False
    wing: Wing | None = None


class ShownRun(QObject):
    """The selection follows the recommended design, or else the knee, until the user makes one.

    `airfoil` stands on its own, in place of a run, and `rating` is of it on the `study`.
    `place` is where a wing's section is taken, as a share of the half span.
    `edit` is an airfoil or a wing changed by hand, `edited` the section that was changed last, and
    `edited_ratings` has the edit's results so far, by solver.
    """

    replaced = Signal()  # by another run, an airfoil, or nothing; it brings `comparison_changed`
    advanced = Signal()  # the run has more designs or checks, or its search has begun or ended
    selection_changed = Signal()  # the design, the place on its wing, or its edit
    edit_dragged = Signal()  # to a new shape, which only the plots under the mouse follow
    comparison_changed = Signal()  # the pins, the other run, references, kept edits or rating
    start_asked = Signal(object)  # the study is to start from this airfoil or wing

    def __init__(self, draft: Draft) -> None:
        super().__init__(draft)
        self.solvers, self.messages = Solvers(), Messages(self)
        self._reader, self._loader, self._rater = Worker(self), Worker(self), Worker(self)
        self.references = References(self, self.solvers, self.messages)
        self.kept = KeptEdits(draft, self.solvers, self.messages)
        self.comparison_changed.connect(self._rate_the_kept)
        for signal in (self.replaced, self.references.changed, self.kept.changed):
            signal.connect(self.comparison_changed)
        self._reset()
        timer = QTimer(self, interval=_MILLISECONDS_BETWEEN_READINGS)
        timer.timeout.connect(self._follow)
        timer.start()

    def _reset(self) -> None:
        self.folder: Path | None = None
        self.snapshot: Snapshot | None = None
        self.airfoil: Airfoil | None = None
        self.rating: Ranking | None = None
        self.place = 0.0
        self.being_written = False
        self.catching_up = False
        self.selected = START_ID
        self.pins: dict[int, str] = {}
        self.other: Snapshot | None = None
        self.edited: Airfoil | None = None
        self.edit: Shape | None = None
        self.edited_ratings: dict[str, Evaluation] = {}
        self._chosen = False
        self._following = False
        self._designs: dict[int, Design] = {}
        self._sections: dict[object, Airfoil] = {}
        self._study: Study | None = None
        for worker in (self._reader, self._loader, self._rater):
            worker.cancel()

    @property
    def run(self) -> Run | None:
        return self.snapshot.run if self.snapshot else None

    @property
    def study(self) -> Study | None:
        """The run's study, or that on which the lone airfoil is rated."""
        return self.run.study if self.run else self._study

    @property
    def solver(self) -> str:
        """The solver of the run or of the rating. It is "auto" until one is known."""
        source = self.run or self.rating or (self._study and self._study.search)
        return source.solver if source else "auto"

    @property
    def is_smoothed(self) -> bool:
        """Whether the lone airfoil is wavy, so that its smooth fit is rated."""
        return bool(self.rating and self.rating.results[0].smoothed)

    def open_airfoil(self, source: str | Airfoil) -> bool:
        """Show the airfoil of a file, a NACA designation or a name, and say if it was read."""
        if airfoil := read_named(source, self.messages):
            self._reset()
            self.airfoil = airfoil
            self.references.follow(None)
            self.replaced.emit()
        return airfoil is not None

    def rate_on(self, study: Study) -> None:
        """Rate the lone airfoil, if there is one, and its references on that study."""
        study = study.without_edits()
        if not (airfoil := self.airfoil) or study == self._study:
            return

        def adopt(rating: Ranking) -> None:
            self.rating = rating
            warn_of(rating.results[0], airfoil, self.messages)
            self.comparison_changed.emit()

        self._study, self.rating, self.edited_ratings = study, None, {}
        self._rater.request(
            partial(rate_one, study, airfoil, self.solvers), adopt, self.messages.failed.emit
        )
        self.references.follow(None, study)

    def show(self, folder: Path | None, snapshot: Snapshot | None = None) -> None:
        """Follow a run's folder. One that is yet to begin keeps the references."""
        self._reset()
        self.folder, self._following = folder, folder is not None
        if snapshot:
            self._adopt(snapshot)
        self.references.follow(self.run, own=True)
        self.replaced.emit()
        self._follow()

    def read_now(self) -> None:
        """Read the folder at once, even if the last reading failed."""
        self._reader.cancel()
        self._following = self.catching_up = self.folder is not None
        self._follow()

    def advance(self, snapshot: Snapshot) -> None:
        """Move on to a newer snapshot of the same run."""
        self._reader.cancel()
        selected = self.selected
        self._adopt(snapshot)
        self.advanced.emit()
        if self.selected != selected:
            self.selection_changed.emit()

    def select(self, id: int | None) -> None:
        """Select that design. None, as from a click on nothing, changes nothing."""
        self._chosen |= id is not None
        if id is not None and id != self.selected:
            self.selected = id
            self.selection_changed.emit()

    def select_place(self, place: float) -> None:
        if place != self.place:
            self.place, self._sections = place, {}
            self.selection_changed.emit()

    def select_best(self) -> None:
        self.select(self.snapshot.best if self.snapshot else None)
        self._chosen = False

    def hold_selection(self) -> None:
        self._chosen |= self.selected != START_ID

    def toggle_pin(self) -> None:
        if self.selected in self.pins:
            del self.pins[self.selected]
        elif len(self.pins) == _MAX_PINS:
            self.messages.warned.emit(f"{_MAX_PINS} designs are pinned already: unpin one first.")
        elif self.selected != START_ID:
            self.pins[self.selected] = next(c for c in _PIN_COLOURS if c not in self.pins.values())
            self.hold_selection()
        self.comparison_changed.emit()

    def set_edit(self, edit: Shape | None, section: str = "", *, dragged: bool = False) -> None:
        """While it is `dragged`, the plots under the mouse hear of it first."""
        self._sections.pop(self.edit, None)
        self.edit, self.edited_ratings = edit, {}
        self.edited = edit.airfoils[section] if isinstance(edit, Wing) else edit
        if dragged:
            self.edit_dragged.emit()
            scheduler().call_soon(self._announce_edit)
        else:
            self._announce_edit()

    def _announce_edit(self) -> None:
        self.selection_changed.emit()

    def design(self, id: int) -> Design:
        """Return the same object each time, so that a design works out its figures only once."""
        assert self.run
        if id not in self._designs:
            self._designs[id] = self.run.design(id)
        return self._designs[id]

    def distance_on(self, wing: Wing) -> float:
        """Return the `place` in m from the middle. Rounding must not make a station a blend."""
        y = self.place * wing.span / 2
        return next((each.y for each in wing.stations if math.isclose(each.y, y)), y)

    def station_words(self) -> str:
        """Name the wing's section at the `place`, as "ag40 at 0.00 m, chord 250 mm"; else ""."""
        if not (wing := self.focus and self.focus.wing):
            return ""
        y = self.distance_on(wing)
        made_of = " + ".join(f"{x:.0%} {name}" for name, x in wing.shares(y).items())
        place = f"at {y:.2f} m, chord {1000 * wing.along('chord', y):.0f} mm"
        return f"{made_of.removeprefix('100% ')} {place}"

    def in_view(self, label: str, colour: str, shape: Shape, rating: Evaluation | None) -> Compared:
        """Of a wing, take its section at the `place`, which stays the same object."""
        if isinstance(shape, Airfoil):
            return Compared(label, colour, shape, rating)
        if shape not in self._sections:
            self._sections[shape] = shape.airfoil_at(self.distance_on(shape))
        return Compared(label, colour, self._sections[shape], rating, wing=shape)

    def compared_design(self, id: int, colour: str) -> Compared:
        design = self.design(id)
        return self.in_view(design_name(id), colour, design.wing or design.airfoil, design)

    @property
    def focus(self) -> Compared | None:
        """The selected design, or the lone airfoil."""
        return self.compared()[0] if self.run or self.airfoil else None

    def compared(self) -> list[Compared]:
        """List the focus, the start, the pinned designs, another run's best and the references."""
        colours = {self.selected: theme.SELECTED} | {START_ID: style.START}
        colours |= {id: colour for id, colour in self.pins.items() if id != self.selected}
        own = [self.compared_design(*each) for each in colours.items() if self.run]
        if self.airfoil:
            rated = self.rating.results[0] if self.rating else None
            own = [Compared(_short(self.airfoil.name), theme.SELECTED, self.airfoil, rated)]
        return [*own, *self.compared_run(), *self.compared_references()]

    def compared_run(self) -> list[Compared]:
        """List the other run's best design, if there is one."""
        if not (other := self.other):
            return []
        best = other.best_design
        name = f"{run_name(other.run)}, {design_name(best.id)}"
        return [
            self.in_view(name, OTHER_RUN, best.wing or best.airfoil, best)._replace(foreign=True)
        ]

    def compared_edit(self) -> list[Compared]:
        """List the edited shape, if there is one."""
        # An edit is rated with its waves, so it cannot be set beside a smoothed airfoil's figures.
        rating = None if self.is_smoothed else self.edited_ratings.get(self.solver)
        return [self.in_view("edited", theme.look.text, self.edit, rating)] if self.edit else []

    def compared_references(self) -> list[Compared]:
        """List the reference airfoils, and then the kept edits that are compared."""
        references, kept = self.references, self.kept
        return [
            Compared(_short(each.name), colour, each, references.ratings.get(each))
            for each, colour in references.colours.items()
        ] + [
            self.in_view(_short(name), colour, kept.edits[name].design, kept.rating(name))
            for name, colour in kept.colours.items()
        ]

    def compare_run(self, folder: Path) -> None:
        def adopt(other: Snapshot) -> None:
            self.other = other
            self.comparison_changed.emit()

        self._loader.request(lambda: Snapshot(open_run(folder)), adopt, self.messages.failed.emit)

    def clear_comparison(self) -> None:
        self._loader.cancel()
        self.pins, self.other = {}, None
        self.comparison_changed.emit()

    def _rate_the_kept(self) -> None:
        """An earlier model's figures are no match for today's."""
        run, rated = self.run, self.rating.results[0].evaluator if self.rating else None
        self.kept.rate_with(run.evaluator if run and not run.is_outdated else rated, self.solver)

    def _follow(self) -> None:
        if self._following and self.folder and not self._reader.busy:
            folder, known = self.folder, self.snapshot
            self._reader.request(lambda: _read(folder, known), self._on_reading, self._on_error)

    def _on_reading(self, reading: tuple[Snapshot | None, bool]) -> None:
        snapshot, being_written = reading
        known, changed = self.snapshot, self.catching_up or being_written != self.being_written
        self.being_written, self.catching_up = being_written, False
        if snapshot and not known:
            self._adopt(snapshot)
            self.references.follow(snapshot.run)
            self.replaced.emit()
        if snapshot and snapshot is not known:
            self.advance(snapshot)
        elif changed:
            self.advanced.emit()

    def _on_error(self, message: str) -> None:
        self._following = self.being_written = self.catching_up = False
        self.messages.failed.emit(message)
        self.advanced.emit()

    def _adopt(self, snapshot: Snapshot) -> None:
        self.snapshot = snapshot
        if not self._chosen and snapshot.best is not None:
            self.selected = snapshot.best


def design_name(id: int) -> str:
    return "start" if id == START_ID else f"design {id}"


def run_name(run: Run) -> str:
    return _short(run.folder.name)


def _short(name: str) -> str:
    return one_line(name)[:_LONGEST_NAME]


def _read(folder: Path, known: Snapshot | None) -> tuple[Snapshot | None, bool]:
    if known is None and not (folder / HEADER_FILE).exists():
        return None, False
    # Asked first: once the writer has gone, what is read next is all there is.
    being_written = is_being_written(folder)
    run = known.run.refreshed() if known else open_run(folder)
    return (known if known and run is known.run else Snapshot(run)), being_written
