"""What the workers do for a comparison, and the frozen messages that they send back."""

import time
from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from restorer.experiments.comparison import Comparison, estimates
from restorer.experiments.experiment import Degradation, Experiment
from restorer.experiments.pictures import Degraded, Original, degrade_original, load_original
from restorer.experiments.presets import build_experiment
from restorer.experiments.race import race
from restorer.gui.frames import Display, Frame
from restorer.gui.worker import Control
from restorer.imaging.metrics import snr

_SLOW_ROUND_SECONDS = 0.08


@dataclass(frozen=True)
class Loaded:
    """A picture, and how all its versions are shown."""

    source: str
    page: int
    original: Original
    display: Display
    frame: Frame


@dataclass(frozen=True)
class Preview:
    """The degraded picture for the current controls."""

    degraded: Degraded
    original_frame: Frame
    frame: Frame
    snr: float
    notes: list[str]


@dataclass(frozen=True)
class Update:
    """The race at one moment. `seconds` is what preparing the frames took."""

    comparison: Comparison
    frames: tuple[Frame, ...]
    notes: list[str]
    seconds: float


def load(source: str, page: int) -> Loaded:
    original = load_original(source, page)
    display = Display.of(original.image)
    return Loaded(source, page, original, display, Frame.of(original.image.pixels, display))


def preview(loaded: Loaded, degradation: Degradation) -> Preview:
    degraded = degrade_original(loaded.original, degradation)
    score = snr(degraded.original, degraded.pixels)
    is_cropped = degraded.original.shape != loaded.frame.pixels.shape
    original = Frame.of(degraded.original, loaded.display) if is_cropped else loaded.frame
    frame = Frame.of(degraded.pixels, loaded.display)
    return Preview(degraded, original, frame, score, degradation.blur.notes())


def warm_up() -> None:
    """Compile, or load from the cache, all that a run needs."""
    experiment = build_experiment(iterations=1)
    tiny = load_original(np.zeros((32, 32), np.float32))
    deque(race([degrade_original(tiny, experiment.degradation)], experiment), maxlen=0)


def stream(
    degraded: Degraded,
    experiment: Experiment,
    display: Display,
    is_wanted: Callable[[], bool],
    is_slowed: Callable[[], bool],
    control: Control,
) -> Iterator[Update]:
    """Race, and send an update when the window wants one, before a pause, and at the end."""
    for comparison in race([degraded], experiment, control.cancelled):
        is_over = all(run.stop_reason for run in comparison.runs)
        pausing = control.paused
        if is_wanted() or is_over or pausing:
            began = time.thread_time()
            frames = tuple(Frame.of(run.pixels, display) for run in comparison.runs)
            yield Update(comparison, frames, estimates(comparison), time.thread_time() - began)
        if is_over:
            return
        if pausing:
            control.wait_while_paused()
        elif is_slowed() and not control.cancelled():
            time.sleep(_SLOW_ROUND_SECONDS)
