"""The kernel that best turns an estimate of the sharp scene into the photo.

What the estimate lacks, such as texture, reaches the photo through the kernel. So each frequency
is weighed by 1/(|K|² + whitening·|∇|²), which lets the valleys of K speak and makes a few rounds do
the work of many. The kernel is non-negative, smooth along its path and sparse off it. Its window
follows its support, so its size needs no setting.
"""

from dataclasses import dataclass

import numpy as np
import scipy

from restorer.deblur.blind.grid import Grid, near_origin
from restorer.fast.arrays import Array
from restorer.imaging.kernels import Kernel, trimmed, within_reach
from restorer.imaging.operators.fourier import Spectrum

NEIGHBOURS = np.ones((3, 3), bool)

_SWEEPS = 10
_MOST_WORK = 6e7  # multiplications in one fit, so that a kernel that runs wild stays cheap
_DAMPING = 1.4  # of the scene's uncertainty
_FAINT = 0.08  # of the typical entry; fainter places bear the whole penalty
_LIGHTEST_PIECE = 0.03  # of the kernel


@dataclass(frozen=True)
class KernelFit:
    """The weights of the fit. They were tuned together, on simulated shakes of many scenes."""

    #: The deviation of what the scene's estimate leaves out: a floor, and a multiple of the noise.
    doubt: tuple[float, float]
    #: Penalties on faint entries, and on roughness: against the misfit, and against the signal.
    sparsity: tuple[float, float]
    smoothness: tuple[float, float]
    #: Places fainter than this share of the typical entry are dropped.
    pruning: float
    relaxation: float
    growth: int = 2  # px a side, each round
    #: How much of the scene's unexplained detail counts as scene.
    own_share: float = 0.02

    def improve(self, grid: Grid, scene: Spectrum, whitening: float, reach: int) -> None:
        """Replace the grid's kernel with a better one, of at most `reach` px from its centre."""
        from restorer.deblur.blind import loops

        kernel = within_reach(np.pad(grid.kernel, self.growth), reach).astype(np.float32)
        slope, curvature, misfit = self._quadratic(grid, scene, whitening, kernel.shape)
        self._add_penalties(kernel, slope, curvature, misfit)
        sweeps = _MOST_WORK / (kernel.size * (np.count_nonzero(kernel) + 1))
        loops.descend(kernel, slope, curvature, int(np.clip(sweeps, 1, _SWEEPS)))
        if 0 < kernel.sum() < np.inf:
            grid.use(self._pruned(kernel.astype(np.float64)))

    def _quadratic(
        self, grid: Grid, scene: Spectrum, whitening: float, shape: tuple[int, ...]
    ) -> tuple[Array, Array, float]:
        from restorer.deblur.blind import loops

        variance = self.doubt[0] ** 2 + (self.doubt[1] * grid.sample.noise) ** 2
        doubt = variance * grid.count / whitening
        numbers = np.array([whitening, doubt, _DAMPING * doubt, self.own_share], np.float32)
        terms = np.empty((2, *scene.shape), np.complex64)
        spectra = (
            scene.ravel(),
            grid.observed.ravel(),
            grid.response.ravel(),
            grid.laplacian.ravel(),
        )
        misfit = loops.kernel_terms(terms.reshape(2, -1), *spectra, numbers) / grid.count
        slope = near_origin(terms[0], grid.shape[1], (shape[0] // 2, shape[1] // 2))
        curvature = near_origin(terms[1], grid.shape[1], (shape[0] - 1, shape[1] - 1))
        return slope, curvature / np.float32(self.relaxation), misfit

    def _add_penalties(self, kernel: Array, slope: Array, curvature: Array, misfit: float) -> None:
        row, column = kernel.shape[0] - 1, kernel.shape[1] - 1
        signal, typical = curvature[row, column], np.square(kernel).sum()
        spread = scipy.ndimage.gaussian_filter(kernel, 0.7, mode="constant")
        faint = _FAINT * (kernel * spread).sum()
        price = self.sparsity[0] * np.sqrt(signal * misfit) + self.sparsity[1] * signal * typical
        slope += price * faint / (spread + faint)

        stiffness = self.smoothness[0] * misfit / typical**2 + self.smoothness[1] * signal
        slope -= stiffness * scipy.ndimage.laplace(kernel, mode="constant")
        curvature[row, column] += 4 * stiffness
        curvature[row - 1 : row + 2 : 2, column] -= stiffness
        curvature[row, column - 1 : column + 2 : 2] -= stiffness

    def _pruned(self, kernel: Kernel) -> Kernel:
        """Without faint places, and without light pieces that lie apart."""
        kernel = kernel / kernel.sum()
        spread = scipy.ndimage.uniform_filter(kernel, 3, mode="constant")
        pieces, _ = scipy.ndimage.label(spread > self.pruning * (kernel * spread).sum(), NEIGHBOURS)
        masses = np.bincount(pieces.ravel(), kernel.ravel())
        masses[0] = 0
        kernel = trimmed(kernel * (masses >= min(_LIGHTEST_PIECE, masses.max()))[pieces])
        return np.asarray(kernel / kernel.sum())
