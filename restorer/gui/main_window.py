"""The frame around the modes: menus, toolbar, status bar and dropped files."""

from functools import partial
from importlib.metadata import version
from itertools import groupby
from typing import Any, cast

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QActionGroup, QCloseEvent, QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import (
    QLabel,
    QMainWindow,
    QMessageBox,
    QProgressBar,
    QSizePolicy,
    QStackedWidget,
)

from restorer.experiments.papers import EXAMPLES, PAPERS
from restorer.experiments.papers.bench import Example
from restorer.files.samples import SAMPLE_PREFIX
from restorer.gui import dialogs
from restorer.gui.actions import action, pause_icon, run_icon, stop_icon
from restorer.gui.compare.page import ComparePage
from restorer.gui.example_window import ExampleWindow
from restorer.gui.page import Page
from restorer.gui.photo.page import PhotoPage
from restorer.gui.picture_view import ZOOM_STEP

_ABOUT = """<h3>Restorer {version}</h3>
<p>Image deblurring with the inertial Halpern forward-backward method of O. K. Oyewole and
S. Reich, <i>An inertial iterative algorithm for approximating solutions to variational inclusion
problems in Banach spaces</i>.</p>
<p>The wheel zooms, dragging pans, and a double click fits the picture.
Rest the pointer on a setting to see what it does.</p>"""


class MainWindow(QMainWindow):
    """Passes commands to the current mode's page, and shows that page's status."""

    def __init__(self, source: str | None = None) -> None:
        super().__init__()
        self._stack = QStackedWidget()
        self._may_drop_saves = False
        self._pages: dict[type[Page], Page] = {}
        self.example_window: ExampleWindow | None = None
        self.setCentralWidget(self._stack)
        self.setAcceptDrops(True)
        self.resize((self.screen().availableSize() * 0.94).boundedTo(QSize(1720, 1040)))
        self._add_commands()
        self._add_status_bar()
        self._show_mode(ComparePage, source)

    @property
    def page(self) -> Page:
        return cast(Page, self._stack.currentWidget())

    def _show_mode(self, kind: Any, source: str | None = None) -> None:
        """A page is made when first wanted, on the user's own file if one is open."""
        if kind not in self._pages:
            if self._pages and not (self.page.source or SAMPLE_PREFIX).startswith(SAMPLE_PREFIX):
                source = self.page.source
            page = self._pages[kind] = kind()
            page.status_changed.connect(self._show_status)
            page.hovered.connect(self.readout.setText)
            self._stack.addWidget(page)
            page.open(source or page.first_source)
        self._stack.setCurrentWidget(self._pages[kind])
        self.mode_actions[kind].setChecked(True)
        self.slow_action.setVisible(kind is ComparePage)
        for each in self._pages.values():
            for command in each.save_actions:
                self._file_menu.removeAction(command)
        self._file_menu.insertActions(self._before_quit, self.page.save_actions)
        self._edit_menu.clear()
        self._edit_menu.addActions(self.page.edit_actions)
        self._edit_menu.menuAction().setVisible(bool(self.page.edit_actions))
        self._show_status()

    def _add_commands(self) -> None:
        self.run_action = action(self, "&Run", lambda: self.page.run(), "Ctrl+R", "F5")
        self.pause_action = action(self, "&Pause", self._toggle_pause, "Ctrl+P")
        self.stop_action = action(self, "&Stop", lambda: self.page.stop(), "Esc")
        self.slow_action = action(
            self,
            "Slow &motion",
            lambda: cast(ComparePage, self.page).set_slow_motion(self.slow_action.isChecked()),
            tip="Wait between iterations, to watch the race; the figures stay the same",
        )
        self.pause_action.setCheckable(True)
        self.slow_action.setCheckable(True)
        self.run_action.setIcon(run_icon())
        self.pause_action.setIcon(pause_icon())
        self.stop_action.setIcon(stop_icon())
        running = [self.run_action, self.pause_action, self.stop_action, self.slow_action]

        modes = QActionGroup(self)
        self.mode_actions = {
            kind: modes.addAction(action(self, kind.title, partial(self._show_mode, kind), key))
            for kind, key in ((ComparePage, "Alt+1"), (PhotoPage, "Alt+2"))
        }
        for command in modes.actions():
            command.setCheckable(True)

        menu = self._file_menu = self.menuBar().addMenu("&File")
        menu.addAction(action(self, "&Open…", lambda: self.page.ask_to_open(), "Ctrl+O"))
        menu.addSeparator()
        self._before_quit = menu.addSeparator()
        menu.addAction(action(self, "&Quit", self.close, "Ctrl+Q"))
        self._edit_menu = self.menuBar().addMenu("&Edit")
        menu = self.menuBar().addMenu("&View")
        menu.addActions(modes.actions())
        menu.addSeparator()
        menu.addAction(action(self, "Zoom &in", lambda: self._zoom(ZOOM_STEP), "Ctrl++", "Ctrl+="))
        menu.addAction(action(self, "Zoom &out", lambda: self._zoom(1 / ZOOM_STEP), "Ctrl+-"))
        menu.addAction(action(self, "&Fit", lambda: self._zoom(0), "Ctrl+0"))
        menu.addAction(action(self, "&Actual pixels", self._show_actual_pixels, "Ctrl+1"))
        self.menuBar().addMenu("&Run").addActions(running)
        self._add_examples()
        self.menuBar().addMenu("&Help").addAction(action(self, "&About", self._about))

        toolbar = self.addToolBar("Run")
        toolbar.setMovable(False)
        toolbar.toggleViewAction().setVisible(False)
        toolbar.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        toolbar.addActions(modes.actions())
        toolbar.addSeparator()
        toolbar.addActions(running)

    def _add_examples(self) -> None:
        self.papers_menu = menu = self.menuBar().addMenu("&Papers")
        for paper, examples in groupby(EXAMPLES.values(), lambda each: each.name[:2].upper()):
            menu.addSection(f"{paper}: {PAPERS[paper]}")
            for each in examples:
                menu.addAction(action(self, f"{each.title}…", partial(self._show_example, each)))

    def _show_example(self, example: Example) -> None:
        self.example_window = self.example_window or ExampleWindow(self)
        self.example_window.show_example(example)

    def _add_status_bar(self) -> None:
        self.progress = QProgressBar(maximum=100)
        self.progress.setFixedSize(160, self.fontMetrics().height())
        self.status = QLabel(textFormat=Qt.TextFormat.PlainText)
        self.status.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.readout = QLabel()
        self.statusBar().setSizeGripEnabled(False)
        self.statusBar().setContentsMargins(8, 0, 8, 0)
        self.statusBar().addWidget(self.progress)
        self.statusBar().addWidget(self.status, 1)
        self.statusBar().addPermanentWidget(self.readout)

    def _show_status(self) -> None:
        if self._stack.currentWidget() is None:
            return
        status = self.page.status()
        self.setWindowTitle(f"{status.name} – Restorer" if status.name else "Restorer")
        self.status.setText(status.text)
        self.progress.setVisible(status.done is not None)
        self.progress.setValue(round(100 * (status.done or 0)))
        self.run_action.setEnabled(status.can_run)
        self.pause_action.setEnabled(status.can_pause)
        self.pause_action.setChecked(status.paused)
        self.stop_action.setEnabled(status.done is not None)

    def _toggle_pause(self) -> None:
        self.page.set_paused(self.pause_action.isChecked())

    def _zoom(self, factor: float) -> None:
        if view := self.page.view():
            view.zoom_to(factor * view.zoom())

    def _show_actual_pixels(self) -> None:
        if view := self.page.view():
            view.show_actual_pixels()

    def _about(self) -> None:
        QMessageBox.about(self, "About Restorer", _ABOUT.format(version=version("restorer")))

    def show_error(self, sentence: str) -> None:
        self.page.errors.say(sentence)

    def wait_for_workers(self) -> None:
        """After closing: let cancelled work end and pending files be written."""
        for page in self._pages.values():
            for worker in page.workers:
                worker.join()
            page.writer.join()
        if self.example_window:
            self.example_window.worker.join()
            self.example_window.writer.join()

    def stop_work(self) -> None:
        if self.example_window:
            self.example_window.hide()
        for page in self._pages.values():
            page.stop()
            for worker in page.workers:
                worker.abandon()

    def closeEvent(self, event: QCloseEvent) -> None:
        if self._may_drop_saves or not any(page.is_saving() for page in self._pages.values()):
            self.stop_work()
        else:
            event.ignore()
            question = "The restored photo is not saved yet, because it is still being computed."
            dialogs.confirm(self, question, "Quit anyway", self._quit_anyway)

    def _quit_anyway(self) -> None:
        self._may_drop_saves = True
        self.close()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        self.page.open(next(u.toLocalFile() for u in event.mimeData().urls() if u.isLocalFile()))
        event.acceptProposedAction()
