"""What leaves the window: airfoils, pictures of plots, and the report."""

from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Qt, QUrl
from PySide6.QtGui import QDesktopServices

from airfoilopt.files import write_new
from gui.command import Command, Outcome
from gui.export_dialog import ExportDialog
from gui.session import design_name
from gui.widgets.dialogs import file_to_write
from gui.widgets.plot import Plot
from gui.worker import USER_ERRORS

if TYPE_CHECKING:
    from gui.window import Window

_PICTURES = {".png": "PNG picture (*.png)", ".svg": "SVG drawing (*.svg)"}


class Outputs(QObject):
    """Each proposes the folder that the last one went to."""

    def __init__(self, window: "Window") -> None:
        super().__init__(window)
        self._window = window
        self._folder = Path.cwd()
        self._report = Path()
        self.reporter = Command(self)
        self.reporter.warned.connect(window.notice.warn)
        self.reporter.ended.connect(self._end_report)

    def export(self) -> None:
        dialog = ExportDialog(self._window, self._window.session, self._folder)
        dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        dialog.exported.connect(lambda message: self._done(dialog.out, message))
        dialog.show()

    def save_plot(self, plot: Plot) -> None:
        proposal = self._folder / plot.title.lower().replace(" ", "-")
        if path := file_to_write(self._window, "Save the plot", proposal, _PICTURES):
            try:
                write_new(
                    path, plot.picture(path.suffix[1:].lower(), self._caption(plot)), overwrite=True
                )
            except USER_ERRORS as error:
                self._window.notice.error(str(error))
            else:
                self._done(path, f"Wrote {path}")

    def report(self) -> None:
        folder = self._window.session.folder
        assert folder
        kinds = {".html": "Web page (*.html)"}
        if path := file_to_write(self._window, "Save the report", folder / "report.html", kinds):
            self._report = path
            self.reporter.start("report", folder, "--out", path, "--force")
            self._window.statusBar().showMessage("Solving the report's polars and checks…")
            self._window.refresh_controls()

    def _caption(self, plot: Plot) -> str:
        session, form = self._window.session, self._window.form
        if form.isAncestorOf(plot) or not session.run:
            return form.naming.name.text()[:40]
        return f"{session.run.study.name[:20]}, {design_name(session.selected)} selected"

    def _end_report(self, outcome: Outcome) -> None:
        self._window.statusBar().clearMessage()
        self._window.refresh_controls()
        if outcome.error:
            self._window.notice.error(f"The report was not written: {outcome.error}")
        elif not outcome.stopped:
            self._window.tell(f"Wrote {self._report}")
            QDesktopServices.openUrl(QUrl.fromLocalFile(self._report))

    def _done(self, path: Path, message: str) -> None:
        self._folder = path.parent
        self._window.tell(message)
