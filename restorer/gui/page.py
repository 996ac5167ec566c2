"""What every mode of the window has, and what the main window may ask of it."""

from dataclasses import dataclass

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QApplication, QFrame, QHBoxLayout, QScrollArea, QVBoxLayout, QWidget

from restorer.gui import banner, dialogs
from restorer.gui.banner import Banner
from restorer.gui.file_writer import FileWriter
from restorer.gui.picture_view import PictureView
from restorer.gui.worker import Worker


@dataclass(frozen=True)
class Status:
    """What the title, the toolbar and the status bar show. `done` is None unless running."""

    name: str
    text: str
    done: float | None
    can_run: bool
    can_pause: bool
    paused: bool


class Page(QWidget):
    """Controls in a scrolling column, beside the content with its banners.

    `errors`, `notes` and `saved` tell of events and can be dismissed. `faults` and `warnings`
    describe the current settings and go when those are mended.
    """

    title: str
    first_source: str
    status_changed = Signal()
    hovered = Signal(str)

    def __init__(self, controls: QWidget, content: QWidget) -> None:
        super().__init__()
        self.workers: list[Worker] = []
        self.save_actions: list[QAction] = []
        self.edit_actions: list[QAction] = []
        self.source: str | None = None
        self._has_fallen_back = False
        self.errors, self.notes = Banner(banner.ERROR), Banner(banner.NOTE)
        self.saved = Banner(banner.NOTE)
        self.faults = Banner(banner.ERROR, closable=False)
        self.warnings = Banner(banner.WARNING, closable=False)
        self.writer = FileWriter(self)
        self.writer.failed.connect(self._write_failed)
        self.writer.saved.connect(self._saved)

        side = QScrollArea(widgetResizable=True)
        side.setFrameShape(QFrame.Shape.NoFrame)
        side.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        side.setWidget(controls)
        side.setFixedWidth(42 * self.fontMetrics().horizontalAdvance("0") - 20)
        self.column = QVBoxLayout()
        for strip in (self.errors, self.faults, self.warnings, self.notes, self.saved):
            self.column.addWidget(strip)
        self.column.addWidget(content, 1)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 4, 8, 0)
        layout.addWidget(side)
        layout.addLayout(self.column, 1)

    def open(self, source: str, page: int = 1) -> None:
        raise NotImplementedError

    def run(self) -> None:
        raise NotImplementedError

    def set_paused(self, paused: bool) -> None:
        raise NotImplementedError

    def stop(self) -> None:
        raise NotImplementedError

    def view(self) -> PictureView | None:
        """The view that the zoom commands act on."""
        raise NotImplementedError

    def status(self) -> Status:
        raise NotImplementedError

    def is_saving(self) -> bool:
        """Whether a file was asked for that closing now would leave unwritten."""
        return False

    def ask_to_open(self) -> None:
        filters = [dialogs.PICTURE_FILTER]
        dialogs.ask_to_open(self, "Open a picture", filters, lambda path: self.open(str(path)))

    def report_failure(self, sentence: str) -> None:
        """If the very first picture cannot be opened, show the sample rather than nothing."""
        if self.source is None and not self._has_fallen_back:
            self._has_fallen_back = True
            self.open(self.first_source)
        self.errors.say(sentence)

    def commit_typing(self) -> None:
        """A shortcut or toolbar button takes no focus, so a half-typed number is not yet set."""
        if focused := QApplication.focusWidget():
            focused.clearFocus()
            focused.setFocus()

    def _saved(self, path: str, lost: list[str]) -> None:
        self.saved.say(" ".join([f"Saved {path}.", *lost]))

    def _write_failed(self, sentence: str) -> None:
        self.saved.say()
        self.errors.say(sentence)
