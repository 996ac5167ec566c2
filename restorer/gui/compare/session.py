"""The state of the compare mode, and the workers that change it. It has no widgets."""

from functools import partial

from PySide6.QtCore import QObject, Signal

from restorer.experiments.comparison import divergence, progress
from restorer.experiments.experiment import Degradation, Experiment
from restorer.gui.compare import jobs
from restorer.gui.pacing import Pacer
from restorer.gui.time_left import TimeLeft
from restorer.gui.worker import Worker


class Session(QObject):
    """A picture is loaded, then degraded, then raced; each stage clears those after it."""

    changed = Signal()
    opened = Signal()
    failed = Signal(str)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.loaded: jobs.Loaded | None = None
        self.preview: jobs.Preview | None = None
        self.preview_fault: str | None = None
        self.update: jobs.Update | None = None
        self.slow_motion = False
        self.time_left = TimeLeft()
        self._degradation: Degradation | None = None
        self._previewed: tuple[jobs.Loaded, Degradation] | None = None
        self._waiting: Experiment | None = None
        self._is_warm = False
        self._pacer = Pacer(self)
        self.loader, self.previewer, self.racer, self.compiler = self.workers = [
            Worker(name, self) for name in ("load", "preview", "race", "compile")
        ]
        for worker in (self.loader, self.racer, self.compiler):
            worker.failed.connect(self.failed)
        self.previewer.failed.connect(self._preview_failed)
        for worker in self.workers:
            worker.finished.connect(self._advance)

    @property
    def running(self) -> bool:
        return self.racer.busy or self._waiting is not None

    @property
    def paused(self) -> bool:
        return bool(self.racer.control and self.racer.control.paused)

    def open(self, source: str, page: int = 1) -> None:
        """Load a picture. Until that has succeeded, the old one and its results stay."""
        self.loader.call(partial(jobs.load, source, page), self._show_loaded)
        self.changed.emit()

    def degrade(self, degradation: Degradation) -> None:
        if degradation != self._degradation:
            self._degradation = degradation
            self._advance()

    def run(self, experiment: Experiment) -> None:
        """Start as soon as the degraded picture and the compiled code are ready."""
        self._waiting = experiment
        self.degrade(experiment.degradation)
        self._advance()

    def set_paused(self, paused: bool) -> None:
        if self.racer.control:
            self.racer.control.set_paused(paused)
            self.time_left.restart()
        self.changed.emit()

    def stop(self) -> None:
        self._waiting = None
        if self.racer.control:
            self.racer.control.cancel()
        self.changed.emit()

    def _advance(self) -> None:
        """Start whichever stage is due."""
        if self.loaded and self._degradation and not self.previewer.busy:
            wanted = self.loaded, self._degradation
            # One preview at a time: while a slider moves, each that finishes is shown.
            if not self._previewed or any(
                a is not b for a, b in zip(wanted, self._previewed, strict=True)
            ):
                self._previewed = wanted
                self.previewer.call(partial(jobs.preview, *wanted), self._show_preview)
            elif self.preview_fault:
                self._waiting = None
            elif not self._is_warm:
                self._is_warm = True
                self.compiler.call(jobs.warm_up, lambda _: None)
            elif self._waiting and not self.compiler.busy and not self.loader.busy:
                self._start(self._waiting)
        self.changed.emit()

    def _start(self, experiment: Experiment) -> None:
        assert self.loaded
        assert self.preview
        self._waiting = None
        if experiment.estimate_kernel:  # which takes seconds, too long to leave old results up
            self.update = None
        self._pacer.reset()
        self.time_left.restart()
        job = partial(
            jobs.stream,
            self.preview.degraded,
            experiment,
            self.loaded.display,
            self._pacer.take_turn,
            lambda: self.slow_motion,
        )
        self.racer.start(job, self._show_update)

    def _show_loaded(self, loaded: jobs.Loaded) -> None:
        self.racer.abandon()
        self.previewer.abandon()
        self.loaded, self.preview, self.preview_fault, self.update = loaded, None, None, None
        self.opened.emit()

    def _show_preview(self, preview: jobs.Preview) -> None:
        self.racer.abandon()
        self.preview, self.preview_fault, self.update = preview, None, None

    def _preview_failed(self, sentence: str) -> None:
        self.preview_fault = sentence

    def _show_update(self, update: jobs.Update) -> None:
        self.update = update
        self.time_left.note(progress(update.comparison))
        self._pacer.shown(update.seconds)
        self.changed.emit()
        is_over = all(run.stop_reason for run in update.comparison.runs)
        if is_over and (sentence := divergence(update.comparison)):
            self.failed.emit(sentence)
