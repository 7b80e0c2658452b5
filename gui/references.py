"""References are the airfoils that designs are compared with. They are stored with the run."""

import os
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from airfoilopt.analysis.ranking import Ranking, rate
from airfoilopt.geometry.airfoil import Airfoil
from airfoilopt.geometry.naca import naca_airfoil
from airfoilopt.geometry.reading import database, read_airfoil
from airfoilopt.output.plots import style
from airfoilopt.output.snapshot import prepare
from airfoilopt.problem.evaluation import Evaluation
from airfoilopt.runs.references import read_references, write_references
from airfoilopt.runs.results import Run
from airfoilopt.study.loading import built_in_text
from airfoilopt.study.model import Study
from airfoilopt.text import one_line
from gui.widgets.airfoil_field import AIRFOIL_ENDINGS
from gui.widgets.basics import Messages
from gui.worker import USER_ERRORS, Solvers, Worker

# Those that are most like the selection's orange come last.
_COLOURS = ("#D9455F", "#2BB5B0", "#B565D9", style.SKY, "#9A9A1E", "#A67C52")
_MAX_REFERENCES = len(_COLOURS)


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
        self._unread: list[str] = []
        self._reader, self._rater = Worker(self), Worker(self)

    def follow(self, run: Run | None, *, carried_over: bool) -> None:
        """Rate the references on that run if they are `carried_over`, or else take its own."""
        self._rater.cancel()
        self._run, self._study, self.ratings = run, run.study if run else None, {}
        if run and not carried_over:
            self.colours = {}
            self._rater.request(partial(_stored, run), self._restore, self._messages.warned.emit)
        else:
            self._rate_next()
        self.changed.emit()

    def rate_on(self, study: Study) -> None:
        """Rate the references on a study that has no run."""
        self._rater.cancel()
        self._study, self.ratings = study, {}
        self._rate_next()
        self.changed.emit()

    def add(self, source: str | Airfoil) -> None:
        """Add an airfoil, or read one by its file, NACA designation or database name."""
        if isinstance(source, Airfoil):
            self._admit(source)
        else:
            self._unread.append(source)
            self._read_next()

    def remove(self, airfoil: Airfoil) -> None:
        self.colours.pop(airfoil, None)
        self.ratings.pop(airfoil, None)
        self._store()
        self.changed.emit()

    def _read_next(self) -> None:
        def admit(airfoil: Airfoil) -> None:
            self._admit(airfoil)
            self._read_next()

        def explain(message: str) -> None:
            self._messages.failed.emit(message)
            self._read_next()

        if self._unread and not self._reader.busy:
            self._reader.request(partial(read_named, self._unread.pop(0)), admit, explain)

    def _admit(self, airfoil: Airfoil) -> None:
        name = one_line(airfoil.name)
        if any(each.points.tobytes() == airfoil.points.tobytes() for each in self.colours):
            self._messages.warned.emit(f"{name} is a reference already.")
        elif len(self.colours) == _MAX_REFERENCES:
            self._messages.warned.emit(
                f"There are {_MAX_REFERENCES} references: remove one to add {name}."
            )
        else:
            for warning in airfoil.warnings:
                self._messages.warned.emit(f"{name}: {warning}")
            self._colour(airfoil)
            self._rate_next()
            self.changed.emit()

    def _colour(self, airfoil: Airfoil) -> None:
        self.colours[airfoil] = next(c for c in _COLOURS if c not in self.colours.values())

    def _restore(self, stored: list[Evaluation]) -> None:
        for evaluation in stored[: _MAX_REFERENCES - len(self.colours)]:
            self._colour(evaluation.airfoil)
            self.ratings[evaluation.airfoil] = evaluation
        self._rate_next()
        self.changed.emit()

    def _rate_next(self) -> None:
        study = self._study
        airfoil = next((each for each in self.colours if each not in self.ratings), None)
        if study and airfoil and not self._rater.busy:
            self._rater.request(
                partial(rate_one, study, airfoil, self._solvers),
                partial(self._keep, airfoil),
                self._explain,
            )

    def _keep(self, given: Airfoil, ranking: Ranking) -> None:
        (ranked,), name = ranking.results, one_line(given.name)
        if given in self.colours:
            evaluation = self.ratings[ranked.airfoil] = ranked
            self.colours = {
                evaluation.airfoil if a is given else a: c for a, c in self.colours.items()
            }
            if ranked.smoothed:
                self._messages.warned.emit(smoothing_note(given))
            if evaluation.failure:
                self._messages.warned.emit(f"{name} has no result ({evaluation.failure}).")
            self._store()
        self._rate_next()
        self.changed.emit()

    def _explain(self, message: str) -> None:
        self._messages.failed.emit(message)
        self.changed.emit()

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


def smoothing_note(airfoil: Airfoil) -> str:
    return f"The file of {one_line(airfoil.name)} is wavy, so its smooth fit is rated."


def names_an_airfoil(source: str) -> bool:
    """Tell an airfoil's file or name from a study's, a run's and a wing's."""
    if os.path.exists(source) or built_in_text(source):  # noqa: PTH110
        return Path(source).suffix.lower() in AIRFOIL_ENDINGS
    begun = any(name.startswith(source.lower()) for name in database.files())
    return bool(begun or database.find(source) or naca_airfoil(source))


def read_named(source: str) -> Airfoil:
    """Read an airfoil under the name that the user knows, which is shorter than its title."""
    is_file = os.path.isfile(source)  # noqa: PTH113  (pathlib's raises for an overlong name)
    return replace(read_airfoil(source), name=Path(source).stem if is_file else source)
