"""Convolution through the FFT, whose cost does not depend on the kernel."""

from typing import Any

import numpy as np
import scipy
from numpy.typing import NDArray

from restorer.fast.arrays import Array, combine
from restorer.fast.threads import core_count
from restorer.imaging.kernels import Kernel
from restorer.imaging.operators.convolution import Convolution

Spectrum = NDArray[np.complexfloating[Any, Any]]


def on_periodic_grid(kernel: Kernel, shape: tuple[int, int]) -> Array:
    """The kernel on a grid of that shape, with its centre at the origin."""
    rows, columns = (
        (np.arange(size) - size // 2) % period
        for size, period in zip(kernel.shape, shape, strict=True)
    )
    wrapped = np.zeros(shape, np.float32)
    np.add.at(wrapped, np.ix_(rows, columns), kernel)
    return wrapped


def transfer_function(kernel: Kernel, shape: tuple[int, int]) -> Spectrum:
    """The kernel's frequency response on a grid of that shape."""
    return transform(on_periodic_grid(kernel, shape))


def transform(planes: Array) -> Spectrum:
    """The half spectrum of each plane."""
    return np.asarray(scipy.fft.rfft2(planes, workers=core_count()))


def invert(spectrum: Spectrum, columns: int) -> Array:
    """The planes of a half spectrum, which is destroyed."""
    # Two calls, because irfft2 copies its input even when it may overwrite it.
    spectrum = scipy.fft.ifft(spectrum, axis=-2, overwrite_x=True, workers=core_count())
    return np.asarray(scipy.fft.irfft(spectrum, columns, workers=core_count()))


def filtered(planes: Array, response: Spectrum | Array) -> Array:
    """Multiply each plane's spectrum by a frequency response."""
    spectrum = transform(planes)
    spectrum *= response
    return invert(spectrum, planes.shape[-1])


class FourierConvolution(Convolution):
    """A gradient takes one FFT pair, since DᵀD is one filter and Dᵀb is kept."""

    def __init__(self, kernel: Kernel, shape: tuple[int, int]) -> None:
        self._response = transfer_function(kernel, shape)
        self._power = np.abs(self._response) ** 2
        self._back_projection: tuple[Array, Array] | None = None

    def apply(self, planes: Array) -> Array:
        return filtered(planes, self._response)

    def adjoint(self, planes: Array) -> Array:
        return filtered(planes, self._response.conj())

    def gradient(self, planes: Array, observed: Array) -> Array:
        kept = self._back_projection
        if kept is None or kept[0] is not observed:
            kept = self._back_projection = observed, self.adjoint(observed)
        return combine((1.0, filtered(planes, self._power)), (-1.0, kept[1]))
