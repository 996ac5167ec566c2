"""Refining a kernel whose shape is right, against a scene that keeps its texture and soft edges.

A sketch's perfect steps make the kernel too fat. Here the scene alternates between deconvolution
and a smooth shrinkage of its gradient. Each passes on only what it has added, as in expectation
propagation, so that the kernel is not fitted to its own echo.
"""

import math
from collections.abc import Iterator

import numpy as np

from restorer.deblur.blind.grid import Grid
from restorer.deblur.blind.kernel_fit import KernelFit
from restorer.imaging.operators.fourier import transform

ROUNDS = 12
_SETTLING_STEPS = 4
_ECHO_IN, _ECHO_OUT, _RATE = 0.48, 0.33, 0.7
_FIT = KernelFit(
    doubt=(0.0058, 1.8),
    sparsity=(2.2, 0.0015),
    smoothness=(0.26, 0.0007),
    pruning=0.051,
    relaxation=0.53,
    growth=1,
    own_share=0.34,
)


def rounds(grid: Grid, reach: int) -> Iterator[None]:
    """Improve the grid's kernel, with a pause after each round."""
    from restorer.deblur.blind import loops

    noise = grid.sample.noise
    threshold = math.hypot(0.039 * (grid.sample.steepness() / 0.07) ** 0.17, 6.6 * noise)
    weight = 0.077 * math.hypot(1, noise / 0.01) ** 0.54
    edges, pull = np.zeros((2, *grid.shape), np.float32), np.zeros_like(grid.observed)
    integration = np.reciprocal(np.where(grid.laplacian > 0, grid.laplacian, np.inf))
    for step, share in enumerate(np.geomspace(0.8, 1, _SETTLING_STEPS + ROUNDS)):
        scene = grid.deconvolved(pull, grid.laplacian, weight)
        if step < _SETTLING_STEPS or step % 2 == 0:
            grid.refill_margin(scene)
        numbers = np.array([share * threshold, _ECHO_IN, _ECHO_OUT, _RATE], np.float32)
        loops.reflect_edges(edges, grid.picture(scene), numbers)
        pull = transform(grid.gathered(edges))
        if step >= _SETTLING_STEPS:
            _FIT.improve(grid, pull * integration, weight, reach)
            yield
