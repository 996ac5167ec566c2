"""Structural similarity (Wang et al., 2004), fast enough to follow every iteration.

It equals scikit-image's with `gaussian_weights=True, use_sample_covariance=False`, which would
take many times longer than the iteration that it measures.
"""

import math

import numpy as np

from restorer.fast.arrays import Array
from restorer.fast.threads import share, threads_for


def structural_similarity(first: Array, second: Array, white: float) -> float:
    """The mean over all whole windows of two stacks of planes; NaN if no window fits."""
    from restorer.imaging.ssim_loops import WINDOW, similarity_by_row

    if first.shape != second.shape:
        raise ValueError(f"Shapes {first.shape} and {second.shape} differ.")
    channels, rows, columns = first.shape
    if min(rows, columns) < WINDOW:
        return math.nan
    row_means = np.empty((channels, rows - WINDOW + 1))
    share(
        similarity_by_row,
        row_means,
        np.ascontiguousarray(first, np.float32),
        np.ascontiguousarray(second, np.float32),
        np.float32(white**-1),
        threads=threads_for(first),
    )
    return float(row_means.mean())
