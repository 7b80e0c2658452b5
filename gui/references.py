"""Designs are compared with reference airfoils, which a run stores, and with a study's edits."""

import os
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from airfoilopt.analysis.ranking import Ranking, rate
from airfoilopt.geometry.airfoil import Airfoil
from airfoilopt.geometry.naca import naca_airfoil
from airfoilopt.geometry.reading import database, read_airfoil
from airfoilopt.geometry.wing import Wing
from airfoilopt.output.plots import style
from airfoilopt.output.snapshot import prepare
from airfoilopt.problem.evaluation import Evaluation, evaluate
from airfoilopt.problem.evaluator import Evaluator
from airfoilopt.problem.screening import Ranked
from airfoilopt.runs.results import Run, read_references, write_references
from airfoilopt.study.kept_edits import KeptEdit, checked_edits
from airfoilopt.study.loading import built_in_text
from airfoilopt.study.model import Study
from airfoilopt.study.schema import StudyError
from airfoilopt.text import one_line
from gui.draft import Draft
from gui.widgets.airfoil_field import AIRFOIL_ENDINGS
from gui.widgets.messages import Messages
from gui.worker import USER_ERRORS, Solutions, Solvers, Worker

# Those that are most like the selection's orange come last.
_COLOURS = ("#D9455F", "#2BB5B0", "#B565D9", style.SKY, "#9A9A1E", "#A67C52")
_MAX_REFERENCES = len(_COLOURS)
Shape = Airfoil | Wing

_EDIT_COLOURS = ("#3F8F29", "#C2409B", "#1F7A99", "#B8860B")


class References(QObject):
    """`colours` has the airfoils in the order of adding. Each is drawn before it is rated."""

    changed = Signal()

    def __init__(self, parent: QObject, solvers: Solvers, messages: Messages) -> None:
        super().__init__(parent)
        self.colours: dict[Airfoil, str] = {}
        self.ratings: dict[Airfoil, Evaluation] = {}
        self._solvers, self._messages = solvers, messages
        self._run: Run | None = None
        self._study: Study | None = None
        self._rater = Worker(self)

    def follow(self, run: Run | None, study: Study | None = None, *, own: bool = False) -> None:
        """Rate the references on that run, or take its `own`; or rate them on a study."""
        self._rater.cancel()
        self._run, self._study, self.ratings = run, run.study if run else study, {}
        if run and own:
            self.colours = {}
            self._rater.request(partial(_stored, run), self._restore, self._messages.warned.emit)
        else:
            self._rate_next()

    def add(self, source: str | Airfoil) -> None:
        """Add an airfoil, or read one by its file, NACA designation or database name."""
        if not (airfoil := read_named(source, self._messages)):
            return
        name, warn = one_line(airfoil.name), self._messages.warned.emit
        if any(map(airfoil.has_shape_of, self.colours)):
            warn(f"{name} is a reference already.")
        elif len(self.colours) == _MAX_REFERENCES:
            warn(f"There are {_MAX_REFERENCES} references: remove one to add {name}.")
        else:
            self._colour(airfoil)
            self._rate_next()

    def remove(self, airfoil: Airfoil) -> None:
        self.colours.pop(airfoil, None)
        self.ratings.pop(airfoil, None)
        self._store()
        self.changed.emit()

    def _colour(self, airfoil: Airfoil) -> None:
        self.colours[airfoil] = next(c for c in _COLOURS if c not in self.colours.values())

    def _restore(self, stored: list[Evaluation]) -> None:
        for evaluation in stored[: _MAX_REFERENCES - len(self.colours)]:
            self._colour(evaluation.airfoil)
            self.ratings[evaluation.airfoil] = evaluation
        self._rate_next()

    def _rate_next(self) -> None:
        """Show the references as they are, and begin on the first that has no rating."""
        airfoil = next((each for each in self.colours if each not in self.ratings), None)
        if self._study and airfoil and not self._rater.busy:
            work = partial(self._rate, self._study, airfoil)
            self._rater.request(work, partial(self._keep, airfoil), self._messages.failed.emit)
        self.changed.emit()

    def _rate(self, study: Study, airfoil: Airfoil) -> Ranking:
        if self._run and study is self._run.study:
            self._run.require_todays_model("rate other airfoils beside it")
        return rate_one(study, airfoil, self._solvers)

    def _keep(self, given: Airfoil, ranking: Ranking) -> None:
        (rated,) = ranking.results
        if given in self.colours:  # a wavy one gives way to its smooth fit
            self.colours = {rated.airfoil if a is given else a: c for a, c in self.colours.items()}
            self.ratings[rated.airfoil] = rated
            warn_of(rated, given, self._messages)
            self._store()
        self._rate_next()

    def _store(self) -> None:
        try:
            if self._run:
                write_references(self._run, self.ratings.values())
        except USER_ERRORS as error:
            self._messages.warned.emit(f"The references will not be remembered: {error}")


def rate_one(study: Study, airfoil: Airfoil, solvers: Solvers) -> Ranking:
    ranking = rate(study, [airfoil], solver=solvers.get(study.search.solver))
    prepare(ranking.results)
    return ranking


def _stored(run: Run) -> list[Evaluation]:
    prepare(stored := read_references(run))
    return stored


def warn_of(rated: Ranked, given: Airfoil, messages: Messages) -> None:
    name = one_line(given.name)
    if rated.smoothed:
        messages.warned.emit(f"The file of {name} is wavy, so its smooth fit is rated.")
    if rated.failure:
        messages.warned.emit(f"{name} has no result ({rated.failure}).")


def names_an_airfoil(source: str) -> bool:
    """Tell an airfoil's file or name from a study's, a run's and a wing's."""
    if os.path.exists(source) or built_in_text(source):  # noqa: PTH110
        return Path(source).suffix.lower() in AIRFOIL_ENDINGS
    begun = any(name.startswith(source.lower()) for name in database.files())
    return bool(begun or database.find(source) or naca_airfoil(source))


def read_named(source: str | Airfoil, messages: Messages) -> Airfoil | None:
    """Read an airfoil under the name that the user knows, not its title; or tell why not."""
    if isinstance(source, Airfoil):
        return source
    is_file = os.path.isfile(source)  # noqa: PTH113  (pathlib's raises for an overlong name)
    try:
        airfoil = replace(read_airfoil(source), name=Path(source).stem if is_file else source)
    except USER_ERRORS as error:
        messages.failed.emit(str(error))
        return None
    for warning in airfoil.warnings:
        messages.warned.emit(f"{one_line(airfoil.name)}: {warning}")
    return airfoil


class KeptEdits(QObject):
    """`edits` follows the study in the form. colours: of those that are compared, by name."""

    changed = Signal()

    def __init__(self, draft: Draft, solvers: Solvers, messages: Messages) -> None:
        super().__init__(draft)
        self.edits: dict[str, KeptEdit] = {}
        self.colours: dict[str, str] = {}
        self._draft, self._solvers, self._messages = draft, solvers, messages
        self._judge: tuple[Evaluator, str] | None = None
        self._ratings = Solutions[Evaluation](self)
        self._ratings.arrived.connect(self._announce)
        draft.changed.connect(self._follow)

    def _follow(self) -> None:
        study = self._draft.study
        if study and (edits := {each.name: each for each in study.edits or ()}) != self.edits:
            # An edit stays the same object, by which its rating is known.
            self.edits = {
                n: self.edits[n] if self.edits.get(n) == x else x for n, x in edits.items()
            }
            self.colours = {name: x for name, x in self.colours.items() if name in edits}
            self._announce()

    def rate_with(self, evaluator: Evaluator | None, solver: str) -> None:
        if self._judge != (judge := (evaluator, solver) if evaluator else None):
            self._judge = judge
            self._ask()

    def rating(self, name: str) -> Evaluation | None:
        return self._ratings.found.get((self.edits[name].design, self._judge))

    def holds(self, shape: Shape) -> bool:
        """Tell whether an edit is kept that has just those outlines."""
        return any(outlines_of(each.design) == outlines_of(shape) for each in self.edits.values())

    def keep(self, name: str, shape: Shape) -> None:
        """Keep it, in place of any of that name, and compare it if there is room."""
        others = [each for each in self.edits.values() if each.name.casefold() != name.casefold()]
        try:
            edits = checked_edits((*others, KeptEdit.of(name, shape)))
        except StudyError as error:
            self._messages.failed.emit(f"The edit is not kept: {error}")
            return
        if self._revise(list(edits or ())):
            self._messages.told.emit(f"{name} is now part of the study. Save that to keep both.")
            if name not in self.colours and len(self.colours) < len(_EDIT_COLOURS):
                self.toggle(name)

    def remove(self, name: str) -> None:
        self._revise([each for each in self.edits.values() if each.name != name])

    def toggle(self, name: str) -> None:
        """Compare it, or compare it no more."""
        unused = [each for each in _EDIT_COLOURS if each not in self.colours.values()]
        if name in self.colours:
            del self.colours[name]
        elif unused:
            self.colours[name] = unused[0]
        else:
            self._messages.warned.emit(
                f"{len(_EDIT_COLOURS)} edits are compared: untick one first."
            )
        self._announce()

    def _revise(self, edits: list[KeptEdit]) -> bool:
        if not self._draft.study:
            self._messages.failed.emit("Edits are kept with the study: correct that first.")
            return False
        self._draft.edit({("edits",): edits or None})
        return True

    def _announce(self) -> None:
        self._ask()
        for error in self._ratings.errors.values():
            self._messages.warned.emit(f"A kept edit has no figures: {error}")
        self.changed.emit()

    def _ask(self) -> None:
        if judge := self._judge:
            work = partial(rate_shape, self._solvers, *judge)
            shapes = (self.edits[name].design for name in self.colours)
            self._ratings.ask({(each, judge): partial(work, each) for each in shapes})


def outlines_of(shape: Shape) -> list[bytes]:
    airfoils = shape.airfoils.values() if isinstance(shape, Wing) else [shape]
    return [each.points.tobytes() for each in airfoils]


def fitted_to(study: Study, shape: Shape) -> Shape:
    """Return a shape as the study flies it. Its wing may have changed since the shape was kept."""
    if isinstance(shape, Airfoil):
        return shape
    if not study.wing:
        return shape.airfoil_at(0)
    own = study.wing.geometry
    if [(x.y, x.airfoil) for x in own.stations] == [(x.y, x.airfoil) for x in shape.stations]:
        return shape
    places = {x.airfoil: x.y * shape.span / own.span for x in own.stations[::-1] if x.airfoil}
    airfoils = {n: shape.airfoils.get(n) or shape.airfoil_at(places[n]) for n in own.airfoils}
    return replace(own, airfoils=airfoils) if airfoils else shape.airfoil_at(0)


def rate_shape(solvers: Solvers, evaluator: Evaluator, solver: str, shape: Shape) -> Evaluation:
    found = evaluate(evaluator, solvers.get(solver), fitted_to(evaluator.study, shape))
    prepare([found])
    return found
