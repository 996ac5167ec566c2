"""Bregman geometries: the function f through whose gradient a method averages points."""

from abc import ABC, abstractmethod
from functools import partial

from restorer.fast.arrays import Array
from restorer.solvers.problem import Problem
from restorer.solvers.update import Iterate, Update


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

    def advance(self, problem: Problem, update: Update) -> tuple[Iterate, Iterate]:
        """Make an update of dual points; return the new iterate as dual and as primal."""
        dual = update.evaluate(partial(self.forward_backward, problem))
        return dual, Iterate.after(self.to_primal(update.point), self.to_primal(dual.point))


class Euclidean(Geometry):
    """f = ½‖·‖², whose gradient is the identity."""

    def to_dual(self, point: Array) -> Array:
        return point

    def to_primal(self, dual: Array) -> Array:
        return dual

    def forward_backward(self, problem: Problem, dual: Array, step: float) -> Array:
        return problem.forward_backward(dual, step)

    def advance(self, problem: Problem, update: Update) -> tuple[Iterate, Iterate]:
        iterate = problem.advance(update)
        return iterate, iterate


EUCLIDEAN = Euclidean()
