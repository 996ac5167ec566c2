"""What the solver needs of a blur D."""

from abc import ABC, abstractmethod

from restorer.fast.arrays import Array, combine, shrink
from restorer.solvers.update import Iterate, Update


class Convolution(ABC):
    """Convolution with wrap-around borders, applied to each plane."""

    @abstractmethod
    def apply(self, planes: Array) -> Array:
        """Dx."""

    @abstractmethod
    def adjoint(self, planes: Array) -> Array:
        """Dᵀx."""

    def gradient(self, planes: Array, observed: Array) -> Array:
        """Dᵀ(Dx − b)."""
        return self.adjoint(combine((1.0, self.apply(planes)), (-1.0, observed)))

    def advance(self, update: Update, observed: Array, threshold: float) -> Iterate:
        """Make an update whose T is a gradient step followed by soft thresholding."""

        def forward_backward(planes: Array, step: float) -> Array:
            return shrink(
                combine((1.0, planes), (-step, self.gradient(planes, observed))), threshold
            )

        return update.evaluate(forward_backward)
