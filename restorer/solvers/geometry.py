"""Bregman geometries: the function f through whose gradient a method averages points."""

from abc import ABC, abstractmethod

from restorer.fast.arrays import Array
from restorer.solvers.problem import Problem


class Geometry(ABC):
    """A Legendre function f. A *dual* point is a gradient ∇f(x)."""

    @abstractmethod
    def to_dual(self, point: Array) -> Array:
        """∇f(x)."""

    @abstractmethod
    def to_primal(self, dual: Array) -> Array:
        """∇f*(u), the inverse of `to_dual`."""

    @abstractmethod
    def forward_backward(self, problem: Problem, dual: Array, step: float) -> Array:
        """∇f(Tx) from ∇f(x), where T = (∇f + λB)⁻¹(∇f − λA)."""


class Euclidean(Geometry):
    """f = ½‖·‖², whose gradient is the identity."""

    def to_dual(self, point: Array) -> Array:
        return point

    def to_primal(self, dual: Array) -> Array:
        return dual

    def forward_backward(self, problem: Problem, dual: Array, step: float) -> Array:
        return problem.resolvent(problem.forward_step(dual, step), step)


EUCLIDEAN = Euclidean()
