"""What every prior is: a penalty g with its proximal map."""

from abc import abstractmethod
from typing import ClassVar

from restorer.fast.arrays import Array
from restorer.settings import Settings


class Prior(Settings):
    """A penalty on planes, its weight included."""

    name: ClassVar[str]
    title: ClassVar[str]

    @abstractmethod
    def penalty(self, planes: Array) -> float:
        """g(x)."""

    @abstractmethod
    def prox(self, planes: Array, step: float) -> Array:
        """The minimiser of step·g(z) + ½‖z − x‖²."""

    def soft_threshold(self, step: float) -> float | None:
        """The threshold, if the prox only shrinks each pixel: a blur can do that in passing."""
        return None
