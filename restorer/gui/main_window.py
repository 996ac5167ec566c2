"""The frame around the modes: menus, toolbar, status bar and dropped files."""

from importlib.metadata import version

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QLabel, QMainWindow, QMessageBox, QProgressBar, QSizePolicy

from restorer.files.samples import FIRST_SAMPLE
from restorer.gui.actions import action, pause_icon, run_icon, stop_icon
from restorer.gui.compare.page import ComparePage
from restorer.gui.picture_view import ZOOM_STEP

_ABOUT = """<h3>Restorer {version}</h3>
<p>Image deblurring with the inertial Halpern forward-backward method of O. K. Oyewole and
S. Reich, <i>An inertial iterative algorithm for approximating solutions to variational inclusion
problems in Banach spaces</i>.</p>
<p>The wheel zooms, dragging pans, and a double click fits the picture.
Rest the pointer on a setting to see what it does.</p>"""


class MainWindow(QMainWindow):
    """Passes commands to the page, and shows the page's status."""

    def __init__(self, source: str | None = None) -> None:
        super().__init__()
        self.page = self.compare = ComparePage()
        self.setCentralWidget(self.page)
        self.setAcceptDrops(True)
        self.resize((self.screen().availableSize() * 0.94).boundedTo(QSize(1720, 1040)))
        self._add_commands()
        self._add_status_bar()
        self.page.status_changed.connect(self._show_status)
        self.page.hovered.connect(self.readout.setText)
        self.page.open(source or FIRST_SAMPLE)

    def _add_commands(self) -> None:
        self.run_action = action(self, "&Run", lambda: self.page.run(), "Ctrl+R", "F5")
        self.pause_action = action(self, "&Pause", self._toggle_pause, "Ctrl+P")
        self.stop_action = action(self, "&Stop", lambda: self.page.stop(), "Esc")
        self.slow_action = action(
            self,
            "Slow &motion",
            lambda: self.compare.set_slow_motion(self.slow_action.isChecked()),
            tip="Wait between iterations, to watch the race; the figures stay the same",
        )
        self.pause_action.setCheckable(True)
        self.slow_action.setCheckable(True)
        self.run_action.setIcon(run_icon())
        self.pause_action.setIcon(pause_icon())
        self.stop_action.setIcon(stop_icon())
        running = [self.run_action, self.pause_action, self.stop_action, self.slow_action]

        menu = self.menuBar().addMenu("&File")
        menu.addAction(action(self, "&Open…", lambda: self.page.ask_to_open(), "Ctrl+O"))
        menu.addSeparator()
        menu.addActions(self.page.save_actions)
        menu.addSeparator()
        menu.addAction(action(self, "&Quit", self.close, "Ctrl+Q"))
        menu = self.menuBar().addMenu("&View")
        menu.addAction(action(self, "Zoom &in", lambda: self._zoom(ZOOM_STEP), "Ctrl++", "Ctrl+="))
        menu.addAction(action(self, "Zoom &out", lambda: self._zoom(1 / ZOOM_STEP), "Ctrl+-"))
        menu.addAction(action(self, "&Fit", lambda: self._zoom(0), "Ctrl+0"))
        menu.addAction(action(self, "&Actual pixels", lambda: self._zoom(None), "Ctrl+1"))
        self.menuBar().addMenu("&Run").addActions(running)
        self.menuBar().addMenu("&Help").addAction(action(self, "&About", self._about))

        toolbar = self.addToolBar("Run")
        toolbar.setMovable(False)
        toolbar.toggleViewAction().setVisible(False)
        toolbar.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        toolbar.addActions(running)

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

    def _zoom(self, factor: float | None) -> None:
        """None gives one screen pixel for each of the picture's."""
        if view := self.page.view():
            view.zoom_to(1 / view.devicePixelRatioF() if factor is None else factor * view.zoom())

    def _about(self) -> None:
        QMessageBox.about(self, "About Restorer", _ABOUT.format(version=version("restorer")))

    def show_error(self, sentence: str) -> None:
        self.page.errors.say(sentence)

    def wait_for_workers(self) -> None:
        """After closing: let cancelled work end and pending files be written."""
        for worker in self.page.workers:
            worker.join()
        self.page.writer.join()

    def stop_work(self) -> None:
        for worker in self.page.workers:
            worker.abandon()

    def closeEvent(self, event: QCloseEvent) -> None:
        self.stop_work()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        self.page.open(next(u.toLocalFile() for u in event.mimeData().urls() if u.isLocalFile()))
        event.acceptProposedAction()
