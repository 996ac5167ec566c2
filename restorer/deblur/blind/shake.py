"""A kernel of any shape, followed from a thumbnail of the sample up to its full size."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import scipy

from restorer.deblur.blind import polish, sketch
from restorer.deblur.blind.grid import Grid
from restorer.deblur.blind.region import informative_region
from restorer.deblur.blind.sample import Sample
from restorer.deblur.blind.sketch import Edges
from restorer.imaging.kernels import Kernel, likeness, normalised, recentred, within_reach

_RATIO = 0.72
_WORKING_SIDE = 560  # a level that is larger works on its most informative part
# A kernel with more entries than this is so broad that finer levels would add only noise.
_MOST_ENTRIES = 600
_SKETCH_SHARE = 0.85  # of the work
_TELLING_SCALE, _HEADING_THERE = 0.5, 0.97


class Stage(NamedTuple):
    """The share of the work that is done, and the kernel so far. The last is at full scale."""

    done: float
    kernel: Kernel
    scale: float = 1.0

    def bears_out(self, finished: Kernel) -> bool:
        """Whether it is far enough along, and alike enough, to be heading for that kernel."""
        if self.scale < _TELLING_SCALE or self.done == 1:
            return False
        softened = scipy.ndimage.gaussian_filter(np.pad(finished, 3), 0.5 / self.scale)
        return likeness(rescaled(self.kernel, 1 / self.scale), softened) >= _HEADING_THERE


def traced(sample: Sample, model: Edges, smallest_side: int, reach: int) -> Iterator[Stage]:
    """Start from no blur, at the scale where the sample's shorter side is `smallest_side`."""
    levels = max(0, round(math.log(smallest_side / sample.side, _RATIO)))
    scales = _RATIO ** np.arange(levels, -1, -1)
    work = np.minimum(sample.values.size * scales**2, _WORKING_SIDE**2)
    prepared, kernel, done = model.prepared(sample), np.ones((1, 1)), 0.0
    for level, scale in enumerate(scales.tolist()):
        grid = _grid(prepared, scale, rescaled(kernel, 1 / _RATIO) if level else kernel)
        for _ in model.rounds(grid, _reach_on(grid, reach * scale)):
            done += _SKETCH_SHARE * work[level] / work.sum() / sketch.ROUNDS
            yield Stage(done, grid.kernel, scale)
        kernel = recentred(grid.kernel)
        if np.count_nonzero(kernel > 0.05 * kernel.max()) > _MOST_ENTRIES:
            break
    grid = _grid(sample, scale, kernel)
    for turn, _ in enumerate(polish.rounds(grid, _reach_on(grid, reach * scale))):
        yield Stage(done + (1 - done) * turn / polish.ROUNDS, grid.kernel, scale)
    yield Stage(1.0, _finished(rescaled(grid.kernel, 1 / scale), reach))


def sketched(sample: Sample, model: Edges, kernel: Kernel, reach: int) -> Iterator[Stage]:
    """Improve a kernel at full scale alone."""
    grid = _grid(model.prepared(sample), 1, kernel)
    for turn, _ in enumerate(model.rounds(grid, _reach_on(grid, reach))):
        yield Stage(turn / sketch.ROUNDS, grid.kernel)
    yield Stage(1.0, _finished(grid.kernel, reach))


def _finished(kernel: Kernel, reach: int) -> Kernel:
    """A lopsided kernel may fit its limit only while it is off centre."""
    centred = recentred(kernel)
    return normalised(
        centred if max(centred.shape) <= 2 * reach + 1 else within_reach(kernel, reach)
    )


def _grid(sample: Sample, scale: float, kernel: Kernel) -> Grid:
    level = sample.scaled(scale)
    part = informative_region(level.values, max(_WORKING_SIDE, 4 * max(kernel.shape)))
    return Grid(Sample(level.values[part], level.noise), kernel)


def _reach_on(grid: Grid, wanted: float) -> int:
    """A kernel of more than a third of the picture has too little to be measured on."""
    return max(1, min(math.ceil(wanted), grid.sample.side // 6 + 1))


def rescaled(kernel: Kernel, factor: float) -> Kernel:
    """An odd-sized kernel, enlarged by linear interpolation."""

    def interpolation(size: int) -> Kernel:
        reach = math.ceil((size // 2 + 0.5) * factor)
        places = np.arange(-reach, reach + 1)[:, None] / factor
        return np.asarray(np.maximum(0, 1 - np.abs(places - np.arange(size) + size // 2)))

    down, across = map(interpolation, kernel.shape)
    larger = np.einsum("ab,bc,dc", down, kernel, across, optimize="greedy")
    return np.asarray(larger / larger.sum())
