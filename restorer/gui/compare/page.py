"""The compare mode: controls on the left, results on the right, and a session between them."""

from PySide6.QtWidgets import QMenu

from restorer.errors import RestorerError
from restorer.experiments.comparison import Comparison, progress
from restorer.experiments.methods import plugin_faults
from restorer.experiments.results import status
from restorer.files.samples import FIRST_SAMPLE
from restorer.gui.banner import NOTE, Banner
from restorer.gui.compare.controls import Controls
from restorer.gui.compare.results_view import ResultsView
from restorer.gui.compare.saving import Saving
from restorer.gui.compare.session import Session
from restorer.gui.page import Page, Status
from restorer.gui.picture_view import PictureView


class ComparePage(Page):
    """Turns edits into requests to the session, and redraws whenever the session changes."""

    title = "Compare methods"
    first_source = FIRST_SAMPLE

    def __init__(self) -> None:
        self.controls, self.results = Controls(), ResultsView()
        super().__init__(self.controls, self.results)
        self.estimate = Banner(NOTE, closable=False)
        self.column.insertWidget(self.column.count() - 1, self.estimate)
        self.session = Session(self)
        self.workers = self.session.workers
        self.saving = Saving(self, self.writer, self._shown)
        self.save_actions = self.saving.actions
        self._planned = self.controls.experiment()
        self._breaches: list[str] = []
        self._setting_fault: str | None = None

        menu = QMenu(self)
        menu.addActions(self.save_actions)
        self.results.export_button.setMenu(menu)
        self.results.metric_box.currentIndexChanged.connect(self._redraw)
        self.results.panes.hovered.connect(self.hovered)
        self.controls.source.browse_button.clicked.connect(self.ask_to_open)
        self.controls.source.chosen.connect(self.open)
        self.controls.changed.connect(self._read_controls)
        self.session.changed.connect(self._redraw)
        self.session.opened.connect(self._opened)
        self.session.failed.connect(self._failed)
        self._read_controls()

    def open(self, source: str, page: int = 1) -> None:
        self.errors.say()
        self.saved.say()
        self.session.open(source, page)

    def run(self) -> None:
        self.commit_typing()
        self._read_controls()
        if self._setting_fault is None:
            self.errors.say()
            self.session.run(self._planned)

    def set_paused(self, paused: bool) -> None:
        self.session.set_paused(paused)

    def set_slow_motion(self, slow: bool) -> None:
        self.session.slow_motion = slow

    def stop(self) -> None:
        self.session.stop()

    def view(self) -> PictureView | None:
        return next((pane.view for pane in self.results.panes.panes), None)

    def status(self) -> Status:
        session = self.session
        return Status(
            name=session.loaded.original.name if session.loaded else "",
            text=self._status_text(),
            done=self._done() if session.running else None,
            can_run=bool(session.loaded) and not session.running,
            can_pause=session.racer.busy,
            paused=session.paused,
        )

    def _done(self) -> float:
        session = self.session
        return progress(session.update.comparison) if session.update and session.racer.busy else 0.0

    def _status_text(self) -> str:
        session = self.session
        if session.loader.busy:
            return "Opening…"
        if session.running and not session.racer.busy:
            return "Preparing the solver; the first start takes a few seconds…"
        if session.update is None and session.racer.busy and self._planned.estimate_kernel:
            return "Estimating the kernel…" + (
                "  It will pause after that." if session.paused else ""
            )
        if session.update is None:
            return "Press Run to race the variants." if session.preview else ""
        parts = [f"{run.label}: {status(run)}" for run in session.update.comparison.runs]
        if session.paused:
            return f"Paused at n = {max(run.iterations for run in session.update.comparison.runs)}."
        if session.running:
            parts.insert(0, session.time_left.text)
        return "  ·  ".join(filter(None, parts))

    def _shown(self) -> tuple[Comparison, str]:
        assert self.session.update
        return self.session.update.comparison, self.results.metric_box.currentData()

    def _read_controls(self) -> None:
        self.saved.say()
        try:
            self.session.degrade(self.controls.degradation())
            self._planned = self.controls.experiment()
        except RestorerError as error:
            self._setting_fault = str(error)
            self.controls.show_preset_of(None)
        else:
            self._setting_fault, self._breaches = None, self._planned.breaches()
            self.controls.show_preset_of(self._planned)
        self._redraw()

    def _opened(self) -> None:
        assert self.session.loaded
        loaded = self.session.loaded
        self.source = loaded.source
        self.controls.source.show_loaded(
            loaded.source, loaded.page, loaded.original.image.page_count
        )
        self.results.panes.viewport.fit()
        self.notes.say(*plugin_faults(), *loaded.original.image.notes)

    def _failed(self, sentence: str) -> None:
        self.controls.source.show_again()
        self.report_failure(sentence)

    def _redraw(self) -> None:
        session = self.session
        preview = session.preview
        self.status_changed.emit()  # first, since a progress bar repaints all that is pending
        self.results.show_session(session, self._planned)
        update = session.update
        first = update.comparison.runs[0] if update else None
        self.controls.show_kernels(
            preview.degraded.kernel if preview else None,
            first.kernel if first and first._finding else None,
        )
        self.estimate.say(*(update.notes if update else ()))
        self.controls.setEnabled(not session.running)
        self.results.export_button.setEnabled(session.update is not None)
        for command in self.save_actions:
            command.setEnabled(session.update is not None)
        self.faults.say(*filter(None, [self._setting_fault or session.preview_fault]))
        self.warnings.say(*self._breaches, *(preview.notes if preview else ()))
