"""Spoiling a sharp picture on purpose: blur, then noise."""

import numpy as np

from restorer.imaging.kernels import Kernel
from restorer.imaging.operators.fourier import filtered, transfer_function
from restorer.imaging.pixels import Pixels, from_planes, to_planes


def blur_periodically(pixels: Pixels, kernel: Kernel) -> Pixels:
    """Convolve, with what leaves one border entering at the opposite one."""
    response = transfer_function(kernel, (pixels.shape[0], pixels.shape[1]))
    return from_planes(filtered(to_planes(pixels), response))


def add_gaussian_noise(pixels: Pixels, sigma: float, rng: np.random.Generator) -> Pixels:
    """Add independent noise to every value, without clipping."""
    noisy = rng.standard_normal(pixels.shape)
    noisy *= sigma
    noisy += pixels
    return noisy.astype(np.float32)
