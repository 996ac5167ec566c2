"""Bregman geometries: the function f through whose gradient a method averages points."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from restorer.errors import SettingError
from restorer.fast.arrays import Array, shrink

# Shares of the largest entry.
_LIFTED_TO = 1e-3
_DARKEST_STEADY = 0.1


class Geometry(ABC):
    """A Legendre function f that is a sum over the entries. A *dual* point is a gradient ∇f(x)."""

    title: str
    #: The p of the norm in which dual points are measured.
    dual_exponent = 2.0

    @abstractmethod
    def to_dual(self, point: Array) -> Array:
        """∇f(x)."""

    @abstractmethod
    def to_primal(self, dual: Array) -> Array:
        """∇f*(u), the inverse of `to_dual`."""

    @abstractmethod
    def curvature(self, peak: float) -> float:
        """The least f″ on entries up to `peak`, which scales the longest safe step."""

    def shrink(self, dual: Array, threshold: float) -> Array:
        """The resolvent of ∂‖·‖₁ between dual points, where ∇f keeps each entry's sign."""
        return shrink(dual, threshold)

    def admitted(self, point: Array) -> Array:
        """A starting point, brought into the interior of f's domain."""
        return point


@dataclass(frozen=True)
class Power(Geometry):
    """f = Σ|x|ᵖ/p."""

    exponent: float
    title = "ℓp"

    @property
    def dual_exponent(self) -> float:  # type: ignore[override]
        return self.exponent / (self.exponent - 1)

    def to_dual(self, point: Array) -> Array:
        return np.asarray(np.copysign(np.abs(point) ** (self.exponent - 1), point))

    def to_primal(self, dual: Array) -> Array:
        return np.asarray(np.copysign(np.abs(dual) ** (self.dual_exponent - 1), dual))

    def curvature(self, peak: float) -> float:
        # Above p = 2, f″ vanishes at 0 and no step is safe; this one suits all but small entries.
        flattest = peak if self.exponent <= 2 else _DARKEST_STEADY * peak
        return float((self.exponent - 1) * flattest ** (self.exponent - 2))


class Entropy(Geometry):
    """f = Σ(x log x − x) on x > 0, whose distance is Kullback and Leibler's."""

    title = "entropy"

    def to_dual(self, point: Array) -> Array:
        return np.asarray(np.log(point))

    def to_primal(self, dual: Array) -> Array:
        return np.asarray(np.exp(dual))

    def curvature(self, peak: float) -> float:
        return 1 / peak

    def shrink(self, dual: Array, threshold: float) -> Array:
        return dual - threshold

    def admitted(self, point: Array) -> Array:
        """Noise takes some pixels of any dark picture to 0 or below."""
        if point.max() <= 0:
            raise SettingError(
                "The entropy geometry needs a start, a point x₀ and an anchor with positive "
                "values, but one of them has none."
            )
        return np.where(point > 0, point, _LIFTED_TO * point.max())
