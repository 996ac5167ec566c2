"""Lamps: clipped highlights that are far brighter than white.

An error of a few percent of a lamp is as large as the whole scene beside it, and would spread as
rings. So lamps are found first, by a restoration that is too smooth to ring. Wherever their light
fell, the observation is then replaced by the blur of that smooth scene with its lamps dimmed to
white. The real restoration never meets them, and their surplus is added back at the end.
"""

import math
from dataclasses import replace

import numpy as np
import scipy
from numpy.typing import NDArray

from restorer.fast.arrays import Array
from restorer.imaging.kernels import Kernel
from restorer.imaging.observation import Levels, Observation
from restorer.imaging.operators.fourier import filtered, transfer_function
from restorer.imaging.priors import TotalVariation
from restorer.imaging.problems.douglas_rachford import SKETCHING, DouglasRachford

#: A lamp shows after the first number of steps, and has its brightness after the second.
STEPS_TO_SEE, STEPS_TO_SETTLE = 6, 50

_ASSUMED_NOISE = 0.02  # of the contrast
# White paper overshoots a little beside its print, and must not count.
_EXCESS = 0.35  # above the clipping level, as a share of the contrast
_OUTLINE = 5  # px


def may_have_lamps(observation: Observation) -> bool:
    """Whether some highlight is clipped over an area, not just by noise."""
    if math.isinf(observation.levels.clipped_from):
        return False
    clipped = np.fmax.reduce(observation.planes) >= observation.levels.clipped_from
    return bool(_solid(_solid(clipped)).any())


def smooth_problem(observation: Observation) -> DouglasRachford:
    """Total variation, as if the picture were very noisy."""
    levels, prior = observation.levels, TotalVariation()
    noisy = replace(levels, noise=max(levels.noise, _ASSUMED_NOISE * levels.contrast))
    return DouglasRachford(observation, prior.regulariser, prior.automatic_weight(noisy), SKETCHING)


def find_lamps(smooth: Array, levels: Levels) -> NDArray[np.bool_]:
    return _solid(smooth.max(axis=0) > levels.clipped_from + _EXCESS * levels.contrast)


def _solid(mask: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """The pixels that end a 2×2 block."""
    mask = mask & np.roll(mask, 1, 0)
    return np.asarray(mask & np.roll(mask, 1, 1))


def without_lamps(observation: Observation, smooth: Array) -> tuple[Observation, Array]:
    """The observation of the dimmed scene, and the surplus to add to its restoration."""
    kernel, white = observation.kernel, float(observation.filled.max())
    lamps = scipy.ndimage.binary_fill_holes(find_lamps(smooth, observation.levels))
    beside = scipy.ndimage.maximum_filter(lamps, 2 * _OUTLINE + 1)
    # Even the smooth scene has a dark outline there. Nothing so dark was seen nearby.
    window = [1, *(max(size, 2 * _OUTLINE) | 1 for size in kernel.shape)]
    darkest = scipy.ndimage.minimum_filter(observation.filled, window)
    dimmed = np.where(beside, np.clip(smooth, darkest, white), smooth)
    lit = _blurred(scipy.ndimage.maximum_filter(lamps, 5)[None].astype(np.float32), kernel) > 1e-4
    planes = np.where(lit, _blurred(dimmed, kernel), observation.planes).astype(np.float32)
    return replace(observation, planes=planes), np.where(beside, np.maximum(smooth - white, 0), 0)


def _blurred(planes: Array, kernel: Kernel) -> Array:
    margins = [(0, 0), *((size - 1 - size // 2, size // 2) for size in kernel.shape)]
    extended = np.pad(planes, margins, "edge")
    response = transfer_function(kernel, (extended.shape[1], extended.shape[2]))
    top, left = margins[1][0], margins[2][0]
    return filtered(extended, response)[
        :, top : top + planes.shape[1], left : left + planes.shape[2]
    ]
