"""The papers' problem: minimise ½‖Dx − b‖² + μ·g(x), so A = Dᵀ(D· − b) and B = μ·∂g."""

import math

from restorer.fast.arrays import Array, distance
from restorer.imaging.kernels import Kernel
from restorer.imaging.operators import periodic_convolution
from restorer.imaging.problems.image_problem import ImageProblem
from restorer.imaging.problems.regulariser import ProximalRegulariser
from restorer.solvers.update import Iterate, Update


class LeastSquares(ImageProblem):
    """A point is the picture itself, and the borders wrap around."""

    def __init__(
        self, observed: Array, kernel: Kernel, regulariser: ProximalRegulariser, weight: float
    ) -> None:
        self.start = self._observed = observed
        self._regulariser, self._weight = regulariser, weight
        self._blur = periodic_convolution(kernel, (observed.shape[1], observed.shape[2]))

    def forward(self, point: Array) -> Array:
        return self._blur.gradient(point, self._observed)

    def resolvent(self, point: Array, step: float) -> Array:
        return self._regulariser.prox(point, step * self._weight)

    def advance(self, update: Update) -> Iterate:
        if self._regulariser.is_soft_threshold:
            return self._blur.advance(update, self._observed, update.step * self._weight)
        return super().advance(update)

    def picture(self, point: Array) -> Array:
        return point

    def objective(self, point: Array) -> float:
        misfit = 0.5 * point.size * self.residual(point) ** 2
        return misfit + self._weight * self._regulariser.penalty(point)

    def residual(self, point: Array) -> float:
        return distance(self._blur.apply(point), self._observed) / math.sqrt(point.size)
