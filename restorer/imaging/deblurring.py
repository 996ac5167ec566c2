"""Deblurring as an inclusion: minimise ½‖Dx − b‖² + g(x), so A = Dᵀ(D· − b) and B = ∂g."""

import numpy as np

from restorer.fast.arrays import Array, norm
from restorer.imaging.kernels import Kernel
from restorer.imaging.operators import periodic_convolution
from restorer.imaging.priors.prior import Prior
from restorer.solvers.problem import Problem

# ‖D‖ is the sum of a non-negative kernel, and every kernel sums to 1.
BLUR_LIPSCHITZ = 1.0


class Deblurring(Problem):
    """The problem on planes, with wrap-around borders.

    The prior's weight is meant for a white level of 1, and is scaled to `white`.
    """

    def __init__(self, observed: Array, kernel: Kernel, prior: Prior, white: float = 1.0) -> None:
        self._observed, self._prior, self._white = observed, prior, white
        self._blur = periodic_convolution(kernel, (observed.shape[1], observed.shape[2]))

    @property
    def lipschitz(self) -> float:
        return BLUR_LIPSCHITZ

    def forward(self, point: Array) -> Array:
        residual = self._blur.residual(point, self._observed)
        return self._blur.add_adjoint(np.zeros_like(point), 1.0, residual)

    def forward_step(self, point: Array, step: float) -> Array:
        return self._blur.descend(point, self._observed, step)

    def resolvent(self, point: Array, step: float) -> Array:
        return self._prior.prox(point, step * self._white)

    def objective(self, point: Array) -> float:
        """The value being minimised."""
        misfit = norm(self._blur.residual(point, self._observed))
        return 0.5 * misfit**2 + self._white * self._prior.penalty(point)
