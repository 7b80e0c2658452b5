"""The form is checked at each keystroke, by the same rules as a study file."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QSplitter

from airfoilopt.study.model import Study
from gui.comparing import RankingButton
from gui.draft import AirfoilEntry, Draft
from gui.shown_run import ShownRun
from gui.study.goals import Limits, Objectives
from gui.study.shape import Ranges, ShapeSettings
from gui.study.structure import StructureCard
from gui.study.tables import AircraftCard, Conditions, FlapCard, Naming, SearchSettings
from gui.study.wing import WingCard
from gui.widgets.basics import label
from gui.widgets.layout import Stretch, column, scrolled

_HOW = (
    "Start searches for the front: the shapes in which one objective can only gain at another's "
    "cost. You then pick one and export it. A grey value is what a blank field stands for."
)


class StudyPage(QSplitter):
    changed = Signal()

    def __init__(self, draft: Draft, shown: ShownRun) -> None:
        super().__init__(childrenCollapsible=False, handleWidth=8)
        self.setObjectName("study")
        self.draft = draft
        self.aircraft, self.flap = AircraftCard(draft), FlapCard(draft)
        self.wing = WingCard(draft)
        self.structure = StructureCard(draft)
        optional = self.aircraft, self.wing, self.flap, self.structure
        self.naming = Naming(draft, shown, *(each.add_button for each in optional))
        self.conditions, self.objectives = Conditions(draft), Objectives(draft)
        self.limits = Limits(draft, shown.solvers)
        self.ranking = RankingButton(shown, self.finished_study)
        self.shape = ShapeSettings(draft, self.ranking)
        self.ranges = Ranges(draft, self.shape)
        self.search = SearchSettings(draft, shown.solvers)
        goals = self.objectives, self.conditions, self.limits
        left = self.naming, self.aircraft, self.flap, *goals
        self.cards = [*left, self.wing, self.structure, self.shape, self.ranges, self.search]
        how = label(_HOW, "muted", wrap=True)
        self._left = column(*left, None)
        self._right = column(
            self.wing, self.structure, Stretch(self.shape, 100), self.ranges, self.search, how
        )
        for side in (self._left, self._right):
            self.addWidget(scrolled(side))
        self.setStretchFactor(1, 1)  # on a large screen, the pictures take the room
        self.setSizes([self.fontMetrics().horizontalAdvance("0" * 84), 1])
        for card in reversed([*goals, self.wing, self.structure]):  # the last goes first
            draft.loaded.connect(card.refresh_soon)
        for signal in (draft.changed, *(card.result_arrived for card in self.cards)):
            signal.connect(self._refresh)
        self._refresh()

    @property
    def problems(self) -> list[str]:
        return [line for card in self.cards for line in card.problems]

    @property
    def complete(self) -> bool:
        return all(card.complete for card in self.cards)

    def finished_study(self) -> Study | None:
        """Return the study, with what is still being typed."""
        for field in self.findChildren(AirfoilEntry):
            if not field.isHidden():
                field.finish()
        return self.draft.study

    def _refresh(self) -> None:
        self.ranking.follow(self.draft.study)
        for card in self.cards:
            if self.draft.study and self.isHidden():  # there is no problem to tell, and no hurry
                card.refresh_soon()
            elif card.complete:
                card.refresh()
        self._place_flight()
        self.changed.emit()

    def _place_flight(self) -> None:
        """The start's estimate fills the shorter side: an aircraft has many limits."""
        beside = self.draft.at("aircraft") is not None and self.draft.at("wing") is None
        side, above = (self._right, self.search) if beside else (self._left, self.limits)
        if side.indexOf(self.limits.flight) < 0:
            (self._left if beside else self._right).removeWidget(self.limits.flight)
            side.insertWidget(side.indexOf(above) + 1, self.limits.flight, 100)
