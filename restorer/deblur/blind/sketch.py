"""Rounds of a sharp sketch of the scene, then a kernel fit. They find the blur's rough shape.

A sketch minimises ‖k∗x − y‖² + price·(the number of non-zero gradients) by half-quadratic
splitting. Its edges are perfect steps, so whatever softens them in the photo goes to the kernel.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import scipy

from restorer.deblur.blind.grid import Grid
from restorer.deblur.blind.kernel_fit import KernelFit
from restorer.deblur.blind.sample import Sample, finest_noise, resized
from restorer.fast import buffers
from restorer.fast.arrays import Array
from restorer.imaging.operators.fourier import Spectrum, transform

ROUNDS = 7
_SPLITTING_STEPS = 7
_REFILL_STEP = 2  # the margin is refilled while the sketch is still too smooth to ring


@dataclass(frozen=True)
class Edges:
    """A scene of flat areas. This suits most photographs."""

    fit: KernelFit
    #: The price of a gradient in the first and the last round, and its power of the steepness.
    prices: tuple[float, float]
    steepness_power: float
    #: The splitting's first and last weight, in units of the price.
    couplings: tuple[float, float]
    whitening: float

    def prepared(self, sample: Sample) -> Sample:
        return sample

    def rounds(self, grid: Grid, reach: int) -> Iterator[None]:
        """Improve the grid's kernel, with a pause after each round."""
        variance = grid.sample.noise**2
        scale = (grid.sample.steepness() / 0.2) ** self.steepness_power
        first, last = (price * scale + 3.2 * variance for price in self.prices)
        for price in np.geomspace(first, last, ROUNDS).tolist():
            scene = self._sketch(grid, price)
            self.fit.improve(grid, scene, self.whitening + 200 * variance, reach)
            yield

    def _sketch(self, grid: Grid, price: float) -> Spectrum:
        stiffness, picture = self._stiffness(grid), grid.blurred
        for step, coupling in enumerate(np.geomspace(*self.couplings, _SPLITTING_STEPS).tolist()):
            pull = transform(self._pull(grid, picture, coupling**-0.5))
            scene = grid.deconvolved(pull, stiffness, coupling * price)
            if step == _REFILL_STEP:
                grid.refill_margin(scene)
            if step < _SPLITTING_STEPS - 1:
                picture = grid.picture(scene)
        return scene

    def _stiffness(self, grid: Grid) -> Array:
        return grid.laplacian

    def _pull(self, grid: Grid, picture: Array, threshold: float) -> Array:
        from restorer.deblur.blind import loops

        edges = buffers.empty((2, *grid.shape))
        loops.keep_edges(edges, picture, np.float32(threshold**2))
        return grid.gathered(edges)


class Marks(Edges):
    """Print on paper, or stars: strokes too thin to have two edges, on a plain ground.

    With the ground taken away, most values are zero too, and none is negative.
    """

    _EDGE_WEIGHT, _VALUE_WEIGHT = np.float32(0.32), np.float32(0.42)

    def prepared(self, sample: Sample) -> Sample:
        upright = sample.values if lopsidedness(sample) > 0 else -sample.values
        small = Sample(upright, 0).scaled(min(1, 48 / sample.side)).values
        ground = scipy.ndimage.percentile_filter(small, 9, min(small.shape) // 4 | 1)
        shape = upright.shape[0], upright.shape[1]
        marks = upright - resized(scipy.ndimage.gaussian_filter(ground, 1.5), shape)
        marks /= max(float(np.quantile(marks[::2, ::2], 0.998)), 0.05)
        return Sample(marks, finest_noise(marks))

    def _stiffness(self, grid: Grid) -> Array:
        return self._EDGE_WEIGHT * grid.laplacian + self._VALUE_WEIGHT

    def _pull(self, grid: Grid, picture: Array, threshold: float) -> Array:
        pull = super()._pull(grid, picture, threshold)
        pull *= self._EDGE_WEIGHT
        pull += picture * (picture > 1.7 * threshold + 0.034) * self._VALUE_WEIGHT
        return pull


def lopsidedness(sample: Sample) -> float:
    """The skewness of the detail: far below 0 for dark marks, far above for bright ones."""
    small = sample.scaled(min(1, 200 / sample.side)).values
    detail = small - scipy.ndimage.gaussian_filter(small, 8)
    return float((detail * detail * detail).mean() / max(detail.std() ** 3, 1e-12))


EDGES = Edges(
    KernelFit((0.0068, 0.37), (2.1, 0.046), (0.75, 0.0023), pruning=0.036, relaxation=1.6),
    prices=(0.0098, 0.0011),
    steepness_power=0.5,
    couplings=(4.5, 7900),
    whitening=0.021,
)
# Trusts the sketch less, which keeps a kernel from shrinking to a spike with stray arms.
WARY_EDGES = replace(EDGES, fit=replace(EDGES.fit, doubt=(0.02, 0.4)))
# Listens less to fine detail, which misleads in a scene of thin lines.
BROAD_EDGES = replace(EDGES, whitening=0.15)
MARKS = Marks(
    KernelFit((0.013, 0.37), (2.9, 0.0066), (0.027, 0.015), pruning=0.031, relaxation=1.6),
    prices=(0.0058, 0.001),
    steepness_power=0.29,
    couplings=(1.3, 15000),
    whitening=0.015,
)
