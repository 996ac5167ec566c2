"""What the solver needs of a blur D."""

from abc import ABC, abstractmethod

from restorer.fast.arrays import Array


class Convolution(ABC):
    """Convolution with wrap-around borders, applied to each plane.

    Both products add a second array on the way, since every use needs that and it saves a pass.
    """

    @abstractmethod
    def residual(self, planes: Array, observed: Array) -> Array:
        """D·planes − observed."""

    @abstractmethod
    def add_adjoint(self, base: Array, weight: float, planes: Array) -> Array:
        """base + weight·Dᵀ·planes."""

    def descend(self, planes: Array, observed: Array, step: float) -> Array:
        """A gradient step on ½‖Dx − observed‖²."""
        return self.add_adjoint(planes, -step, self.residual(planes, observed))
