"""Deblurring as an inclusion: minimise ½‖Dx − b‖² + g(x), so A = Dᵀ(D· − b) and B = ∂g."""

from restorer.fast.arrays import Array, distance
from restorer.imaging.kernels import Kernel
from restorer.imaging.operators import periodic_convolution
from restorer.imaging.priors.prior import Prior
from restorer.solvers.problem import Problem
from restorer.solvers.update import Iterate, Update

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
        return self._blur.gradient(point, self._observed)

    def resolvent(self, point: Array, step: float) -> Array:
        return self._prior.prox(point, step * self._white)

    def advance(self, update: Update) -> Iterate:
        threshold = self._prior.soft_threshold(update.step * self._white)
        if threshold is None:
            return super().advance(update)
        return self._blur.advance(update, self._observed, threshold)

    def objective(self, point: Array) -> float:
        """The value being minimised."""
        misfit = distance(self._blur.apply(point), self._observed)
        return 0.5 * misfit**2 + self._white * self._prior.penalty(point)
