"""Plain forward-backward splitting, xₙ₊₁ = Tw, with a constant inertia θ."""

from collections.abc import Iterator
from itertools import count
from typing import ClassVar

from restorer.settings import setting
from restorer.solvers import conditions
from restorer.solvers.method import Method
from restorer.solvers.momentum import Momentum
from restorer.solvers.problem import Problem, Start
from restorer.solvers.sequences import Formula
from restorer.solvers.update import Iterate, Update


class ForwardBackward(Method):
    """The baseline: no anchor and no averaging."""

    name: ClassVar[str] = "fb"
    title: ClassVar[str] = "Forward-backward"

    step: Formula | None = setting(
        None, "Step λ", "The length of the gradient step; auto is 1/L, which is 1 for a blur"
    )
    inertia: float = setting(
        0.2, "Inertia θ", "The share of the last step that is repeated", minimum=0
    )

    def iterates(self, problem: Problem, start: Start, momentum: Momentum) -> Iterator[Iterate]:
        previous, point = start.previous, start.point
        for n in count(1):
            step = self.step(n) if self.step else 1 / problem.lipschitz
            update = Update(point, previous, momentum.push(self.inertia), point, (0, 0, 1), step)
            iterate = problem.advance(update)
            previous, point = point, iterate.point
            yield iterate

    def breaches(self, lipschitz: float) -> list[str]:
        # With λ ≤ 1/L, T is (2/3)-averaged, and inertial iteration converges for θ < √5 − 2.
        too_much = f"The inertia θ is {self.inertia:g}; convergence is only sure below 0.236."
        return conditions.broken(
            conditions.step_within(self.step, 1 / lipschitz) if self.step else None,
            too_much if self.inertia >= 5**0.5 - 2 else None,
        )
