"""A problem as a Bregman geometry sees it, so that a scheme needs no second form."""

from collections.abc import Iterator
from dataclasses import astuple

import numpy as np

from restorer.fast.arrays import Array, combine
from restorer.solvers.geometry import Geometry
from restorer.solvers.problem import Problem, Start
from restorer.solvers.update import Iterate


class Mirror(Problem):
    """Its points are the dual points ∇f(x), and its T is ∇f(∇f + λB)⁻¹(∇f − λA)∇f*."""

    def __init__(self, problem: Problem, geometry: Geometry, start: Start) -> None:
        self._problem, self._geometry, self.cell = problem, geometry, problem.cell
        self._resolvent = problem.dual_resolvent(geometry)
        self._first = start.point
        self.start = Start(*(geometry.to_dual(geometry.admitted(x)) for x in astuple(start)))
        # A start near 0 says nothing of the solution's size, but one gradient step does.
        pull = -1 / problem.lipschitz, problem.forward(start.point)
        self._peak = max(map(_peak, (start.point, start.anchor, combine((1, start.point), pull))))

    @property
    def lipschitz(self) -> float:
        """It follows the largest entry so far."""
        return self._problem.lipschitz / self._geometry.curvature(self._peak or 1.0)

    def forward(self, point: Array) -> Array:
        return self._problem.forward(self._geometry.to_primal(point))

    def resolvent(self, point: Array, step: float) -> Array:
        return self._resolvent(point, step)

    def primal(self, duals: Iterator[Iterate]) -> Iterator[Iterate]:
        """The iterates that dual iterates stand for."""
        last = self._first
        for dual in duals:
            iterate = Iterate.after(last, self._geometry.to_primal(dual.point))
            last, self._peak = iterate.point, max(self._peak, _peak(iterate.point))
            yield iterate


def _peak(point: Array) -> float:
    return float(np.maximum(point.max(), -point.min()))
