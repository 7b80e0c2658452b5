"""Widgets and plots share a light and a dark look, over Qt's Fusion style."""

from pathlib import Path
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QIcon, QPainter, QPalette
from PySide6.QtWidgets import QApplication, QProxyStyle, QStyle, QWidget

from airfoilopt.output.plots import style

SELECTED = style.ORANGE
CHOICES = ("system", "light", "dark")
ICON = str(Path(__file__).with_name("icon.svg"))
_TICK = Path(__file__).with_name("tick.svg").as_posix()
_ARROWS = ("SP_ArrowForward", "SP_ArrowBack", "SP_FileDialogToParent")


class Look:
    """Better and worse are blue and orange, which colour-blind readers can tell apart."""

    def __init__(self, *, dark: bool) -> None:
        self.window = "#16191D" if dark else "#EEF0F3"
        self.surface = "#22262C" if dark else "#FFFFFF"
        self.field = "#1A1D22" if dark else "#FFFFFF"
        self.button = "#30363E" if dark else "#FFFFFF"
        self.border = "#3E454F" if dark else "#CDD2D9"
        self.text = "#E4E7EB" if dark else "#1C2128"
        self.muted = "#9CA5B1" if dark else "#626B77"
        self.accent = "#1F84C4" if dark else style.BLUE
        self.front = "#3C9EE0" if dark else style.FRONT
        self.highlight = "#54431B" if dark else "#FCEBC5"
        self.better = "#6FC0F0" if dark else "#00629B"
        self.worse = "#F5A15B" if dark else "#B04A00"
        self.error = "#FF7B72" if dark else "#C62828"
        self.error_surface = "#4A2325" if dark else "#FDECEA"
        self.warning_surface = "#433A1E" if dark else "#FFF5DB"

    @property
    def plot_settings(self) -> dict[Any, Any]:
        return {
            **dict.fromkeys(["figure.facecolor", "axes.facecolor"], self.surface),
            **dict.fromkeys(["text.color", "axes.labelcolor"], self.text),
            **dict.fromkeys(["axes.edgecolor", "xtick.color", "ytick.color"], self.muted),
            "font.size": 8.5,
            **{"legend.borderaxespad": 0.1, "legend.borderpad": 0.2},
            **{"legend.markerscale": 0.8, "legend.labelspacing": 0.3},
            "axes.titley": 1.0,  # else each drawing measures the axes for a title
        }


LIGHT, DARK = Look(dark=False), Look(dark=True)

_STYLE_SHEET = """
QFrame#card {{ background: {surface}; border: 1px solid {border}; border-radius: 6px; }}
QWidget#drop {{ border: 1px dashed {border}; border-radius: 6px; }}
QLabel#heading {{ font-weight: 600; }}
QLabel#muted {{ color: {muted}; }}
QLabel#problem {{ color: {error}; }}
QLineEdit {{ background: {field}; border: 1px solid {border}; border-radius: 3px; padding: 2px; }}
QLineEdit:focus {{ border-color: {accent}; }}
QLineEdit:disabled {{ background: {window}; }}
QLineEdit[wrong="true"], QPushButton[wrong="true"] {{
    background: {error_surface}; border: 1px solid {error}; border-radius: 3px; padding: 2px;
}}
QCheckBox::indicator {{
    width: 13px; height: 13px; background: {field}; border: 1px solid {muted}; border-radius: 3px;
}}
QCheckBox::indicator:checked {{
    background: {accent}; border-color: {accent}; image: url("{tick}");
}}
QCheckBox::indicator:disabled {{ border-color: {border}; }}
QFrame#notice {{ background: {warning_surface}; border-radius: 6px; }}
QFrame#notice[error="true"] {{ background: {error_surface}; }}
QPushButton#primary, QPushButton[urgent="true"] {{
    background: {accent}; color: white; font-weight: 600;
    border: none; border-radius: 4px; padding: 6px 22px;
}}
QPushButton#primary:disabled {{ background: {border}; color: {muted}; }}
QPushButton#link {{ color: {better}; font-weight: 600; border: none; padding: 1px 0; }}
QPushButton#link:hover, QPushButton#link:focus {{ text-decoration: underline; }}
QProgressBar {{ background: {border}; border: none; border-radius: 3px; max-height: 6px; }}
QProgressBar::chunk {{ background: {accent}; border-radius: 3px; }}
QTabWidget::pane {{ border: none; border-top: 1px solid {border}; }}
QTabBar::tab {{ padding: 6px 10px; color: {muted}; border-bottom: 2px solid transparent; }}
QTabBar::tab:selected {{ color: {text}; border-bottom-color: {accent}; }}
QTabBar#pages::tab {{ padding: 8px 16px; font-weight: 600; }}
QTableView {{ background: {surface}; border: none; outline: none; }}
QHeaderView {{ background: {surface}; }}
QHeaderView::section {{
    background: {surface}; color: {muted};
    border: none; border-bottom: 1px solid {border}; padding: 2px 3px;
}}
QScrollArea, QScrollArea > QWidget > QWidget#scrolled {{ background: transparent; border: none; }}
QSplitter::handle {{ background: transparent; }}
QStatusBar::item {{ border: none; }}
"""

look = LIGHT


def choose(choice: str) -> None:
    """Take the look of one of CHOICES. The window's parts then need `apply_style_sheet`."""
    global look
    application = QApplication.instance()
    assert isinstance(application, QApplication)
    system_is_dark = application.styleHints().colorScheme() == Qt.ColorScheme.Dark
    look = DARK if choice == "dark" or (choice == "system" and system_is_dark) else LIGHT
    if not isinstance(application.style(), _FusionStyle):
        application.setStyle(_FusionStyle())
    application.setPalette(_palette(look))


def apply_style_sheet(part: QWidget) -> None:
    """Style one part of the window, as Qt would take too long over the whole at once."""
    if (sheet := _STYLE_SHEET.format(tick=_TICK, **vars(look))) != part.styleSheet():
        part.setStyleSheet(sheet)


def _palette(look: Look) -> QPalette:
    role = QPalette.ColorRole
    palette = QPalette(QColor(look.window), QColor(look.window))
    texts = [role.WindowText, role.Text, role.ButtonText, role.ToolTipText]
    colours = {
        **dict.fromkeys(texts, look.text),
        **dict.fromkeys([role.Base, role.ToolTipBase], look.surface),
        **dict.fromkeys([role.Highlight, role.Accent, role.Link], look.accent),
        role.Button: look.button,
        role.AlternateBase: look.window,
        role.PlaceholderText: style.GREY,
        role.HighlightedText: "white",
    }
    for each, colour in colours.items():
        palette.setColor(each, QColor(colour))
    for each in texts:
        palette.setColor(QPalette.ColorGroup.Disabled, each, QColor(style.GREY))
    return palette


class _FusionStyle(QProxyStyle):
    """Fusion with arrows in the text's colour, as Qt's own are black whatever they stand on.

    It must not override `polish`, which Qt calls twice for each widget as the look changes:
    each call into Python has to wait while a worker's thread holds the interpreter.
    """

    def __init__(self) -> None:
        super().__init__("Fusion")

    def standardIcon(
        self, icon: QStyle.StandardPixmap, option: Any = None, widget: QWidget | None = None
    ) -> QIcon:
        if icon.name.startswith("SP_Dialog"):  # no other button has an icon
            return QIcon()
        own = super().standardIcon(icon, option, widget)
        if icon.name not in _ARROWS:
            return own
        picture = own.pixmap(32)
        with QPainter(picture) as painter:
            painter.setCompositionMode(QPainter.CompositionMode.CompositionMode_SourceIn)
            painter.fillRect(picture.rect(), QApplication.palette().text())
        return QIcon(picture)
