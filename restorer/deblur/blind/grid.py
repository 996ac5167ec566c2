"""A sample on a periodic grid, with a kernel, and the Fourier steps that every stage shares."""

import numpy as np
import scipy

from restorer.deblur.blind.sample import Sample
from restorer.fast import buffers
from restorer.fast.arrays import Array
from restorer.imaging.kernels import Kernel
from restorer.imaging.operators.fourier import Spectrum, invert, transfer_function, transform
from restorer.imaging.priors.total_variation import GradientNorm
from restorer.imaging.problems.canvas import Canvas

_SPARE = 8  # px of margin beyond the kernel, which may still grow
_FADE = 4  # px over which the sample gives way to the margin


class Grid:
    """The margin is unknown, so it is filled with the blur of the latest estimate of the scene."""

    def __init__(self, sample: Sample, kernel: Kernel) -> None:
        frame = sample.values.shape[0], sample.values.shape[1]
        rows, columns = (
            scipy.fft.next_fast_len(size + reach + _SPARE, real=True)
            for size, reach in zip(frame, kernel.shape, strict=True)
        )
        self.sample, self.shape = sample, (rows, columns)
        self.blurred = Canvas(frame, self.shape).with_guessed_margin(sample.values[None])[0]
        self._given, self._known = self.blurred, np.zeros(self.shape, np.float32)
        self._known[: frame[0], : frame[1]] = np.outer(*map(_fading, frame))
        self.count = float(self._known.sum())
        self.observed = transform(self.blurred)
        self.laplacian = GradientNorm().gram(self.shape)
        self.use(kernel)

    def use(self, kernel: Kernel) -> None:
        self.kernel, self.response = kernel, transfer_function(kernel, self.shape)

    def gathered(self, edges: Array) -> Array:
        """∇ᵀ of a gradient field."""
        from restorer.deblur.blind import loops

        pull = buffers.empty(self.shape)
        loops.gradient_adjoint(pull, edges)
        return pull

    def deconvolved(self, pull: Spectrum, stiffness: Array, weight: float) -> Spectrum:
        """The scene x that minimises ‖k∗x − y‖² + weight·(x·stiffness·x − 2·pull·x)."""
        from restorer.deblur.blind import loops

        scene = buffers.empty((len(pull), 2 * pull.shape[1])).view(np.complex64)
        spectra = scene.ravel(), pull.ravel(), self.observed.ravel(), self.response.ravel()
        loops.deconvolve(*spectra, stiffness.ravel(), np.float32(weight))
        return scene

    def picture(self, spectrum: Spectrum) -> Array:
        """The spectrum is destroyed."""
        return invert(spectrum, buffers.empty(self.shape))

    def refill_margin(self, scene: Spectrum) -> None:
        self.blurred = self.picture(scene * self.response)
        self.blurred += (self._given - self.blurred) * self._known
        self.observed = transform(self.blurred)


def _fading(size: int) -> Array:
    rising = np.minimum(1, np.arange(1, size + 1, dtype=np.float32) / _FADE)
    return np.asarray(np.minimum(rising, rising[::-1]))


def near_origin(spectrum: Spectrum, columns: int, reach: tuple[int, int]) -> Array:
    """The window around the origin of the picture that has this spectrum and so many columns."""
    down, across = (np.arange(-extent, extent + 1) for extent in reach)
    rows = scipy.fft.ifft(spectrum, axis=0)[down % len(spectrum)]
    return np.ascontiguousarray(scipy.fft.irfft(rows, columns)[:, across % columns])
