"""Running a comparison. The window, the command and the API all go through `race`."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from restorer.experiments.comparison import Comparison
from restorer.experiments.experiment import Experiment, Variant
from restorer.experiments.pictures import Degraded
from restorer.experiments.results import Run
from restorer.fast.arrays import Array
from restorer.imaging.deblurring import Deblurring
from restorer.imaging.metrics import METRICS, Reference
from restorer.imaging.pixels import from_planes, to_planes
from restorer.solvers import loop
from restorer.solvers.problem import Start

_MEASURED = [*(metric.key for metric in METRICS.values()), "seconds"]
_ROW = np.dtype([("iteration", np.int64), *((key, np.float64) for key in _MEASURED)])


def race(
    pictures: Sequence[Degraded],
    experiment: Experiment,
    cancelled: Callable[[], bool] = lambda: False,
) -> Iterator[Comparison]:
    """Yield the state of the comparison after every round; the last one is the result.

    The variants take turns, one iteration each, and each turn uses all cores. So their curves
    grow together, and none is timed while another competes with it.
    """
    finished: tuple[Run, ...] = ()
    for picture in pictures:
        runs: tuple[Run, ...] = ()
        for runs in _rounds(picture, experiment, cancelled):
            yield Comparison(finished + runs, tuple(pictures), experiment)
        finished += runs
        if cancelled():
            return


def _rounds(
    picture: Degraded, experiment: Experiment, cancelled: Callable[[], bool]
) -> Iterator[tuple[Run, ...]]:
    observed, white = to_planes(picture.pixels), picture._source.white
    problem = Deblurring(observed, picture.kernel, experiment.prior, white)
    reference = Reference(to_planes(picture.original), white)
    points = {"degraded": observed, "zero": np.zeros(observed.shape, np.float32)}
    choice = experiment.starting_points
    start = Start(observed, points[choice.previous], points[choice.anchor])

    def measure(point: Array) -> dict[str, float]:
        return reference.scores(point) | {"objective": problem.objective(point)}

    def runner(variant: Variant) -> Iterator[Run]:
        iterates = variant.method.iterates(problem, start, variant.momentum)
        steps = loop.run(observed, iterates, experiment.stopping, measure, cancelled)
        return _recorded(steps, experiment.label(variant), variant, picture)

    # Compiled code loads on first use, which must not count as the first variant's time.
    with np.errstate(all="ignore"):
        for variant in experiment.variants:
            next(variant.method.iterates(problem, start, variant.momentum))

    runners = [runner(variant) for variant in experiment.variants]
    runs = tuple(next(each) for each in runners)
    yield runs
    while not all(run.stop_reason for run in runs):
        runs = tuple(next(each, last) for each, last in zip(runners, runs, strict=True))
        yield runs


def _recorded(
    steps: Iterator[loop.Step], label: str, variant: Variant, picture: Degraded
) -> Iterator[Run]:
    """Rows are only ever added, so a view of the first ones is a snapshot at no cost."""
    rows = np.empty(128, _ROW)
    for step in steps:
        n = step.iteration
        if n == len(rows):
            rows = np.concatenate([rows, np.empty_like(rows)])
        values = {**step.metrics, "relative_step": step.relative_step, "seconds": step.seconds}
        rows[n] = (n, *(values[key] for key in _MEASURED))
        history = {key: rows[key][: n + 1] for key in ("iteration", *_MEASURED)}
        pixels = from_planes(step.point)
        yield Run(label, step.stop_reason, pixels, history, variant, picture._source)
