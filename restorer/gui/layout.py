"""Small arrangements of widgets that the panels share."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QGroupBox, QHBoxLayout, QToolButton, QVBoxLayout, QWidget


def group(title: str, *widgets: QWidget) -> QGroupBox:
    """Widgets above each other in a titled frame."""
    box = QGroupBox(title)
    layout = QVBoxLayout(box)
    layout.setContentsMargins(8, 6, 8, 6)
    layout.setSpacing(4)
    for widget in widgets:
        layout.addWidget(widget)
    return box


def row(*widgets: QWidget, even: bool = False) -> QWidget:
    """Widgets beside each other; the first takes the spare room, unless they share it evenly."""
    holder = QWidget()
    layout = QHBoxLayout(holder)
    layout.setContentsMargins(0, 0, 0, 0)
    for place, widget in enumerate(widgets):
        layout.addWidget(widget, int(even or place == 0))
    return holder


def stack(panel: QWidget, *widgets: QWidget) -> None:
    """Fill a side panel from the top."""
    layout = QVBoxLayout(panel)
    layout.setContentsMargins(8, 4, 8, 4)
    layout.setSpacing(4)
    for widget in widgets:
        layout.addWidget(widget)
    layout.addStretch()


class Disclosure(QToolButton):
    """A button that shows and hides other widgets, which start hidden."""

    def __init__(self, text: str, *contents: QWidget) -> None:
        super().__init__(autoRaise=True)
        self.contents = contents
        self.setText(text)
        self.setCheckable(True)
        self.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.toggled.connect(self._show)
        self._show(False)

    def _show(self, shown: bool) -> None:
        self.setArrowType(Qt.ArrowType.DownArrow if shown else Qt.ArrowType.RightArrow)
        for widget in self.contents:
            widget.setVisible(shown)
