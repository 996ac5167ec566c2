"""Spoiling a sharp picture on purpose: blur, then noise."""

import numpy as np

from restorer.imaging.kernels import Kernel
from restorer.imaging.operators.fourier import on_periodic_grid
from restorer.imaging.pixels import Pixels, from_planes, to_planes


def blur_periodically(pixels: Pixels, kernel: Kernel) -> Pixels:
    """Convolve, with what leaves one border entering at the opposite one."""
    # NumPy's FFT, because importing SciPy's would delay the window's first picture.
    shape = pixels.shape[0], pixels.shape[1]
    spectrum = np.fft.rfft2(to_planes(pixels))
    spectrum *= np.fft.rfft2(on_periodic_grid(kernel, shape))
    return from_planes(np.fft.irfft2(spectrum, shape))


def add_gaussian_noise(pixels: Pixels, sigma: float, rng: np.random.Generator) -> Pixels:
    """Add independent noise to every value, without clipping."""
    noisy = rng.standard_normal(pixels.shape)
    noisy *= sigma
    noisy += pixels
    return noisy.astype(np.float32)
