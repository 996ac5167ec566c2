"""The ℓ1 norm of the pixels, as in Oyewole and Reich's image experiment."""

from typing import ClassVar

from restorer.fast.arrays import Array, absolute_sum, shrink
from restorer.imaging.priors.prior import Prior
from restorer.settings import setting


class L1(Prior):
    """g(x) = μ‖x‖₁."""

    name: ClassVar[str] = "l1"
    title: ClassVar[str] = "ℓ1"

    weight: float = setting(1e-6, "Weight μ", "The weight of the prior", minimum=0, maximum=1e6)

    def penalty(self, planes: Array) -> float:
        return self.weight * absolute_sum(planes)

    def prox(self, planes: Array, step: float) -> Array:
        return shrink(planes, self.soft_threshold(step))

    def soft_threshold(self, step: float) -> float:
        return step * self.weight
