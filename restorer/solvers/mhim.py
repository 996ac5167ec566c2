"""The modified Halpern-inertial method (MHIM): Oyewole and Reich, Algorithm 3.1.

    w = xₙ + s·θₙ·d,    θₙ = min(θ, εₙ/‖d‖),    d = xₙ − xₙ₋₁
    xₙ₊₁ = αₙv + βₙw + γₙTw

Every sum is taken between dual points of the geometry. By their Theorem 3.3 the iterates
converge to the solution nearest the anchor v.
"""

from collections.abc import Iterator
from itertools import count
from typing import ClassVar

from restorer.fast.arrays import distance, norm
from restorer.settings import setting
from restorer.solvers import conditions
from restorer.solvers.geometry import EUCLIDEAN, Geometry
from restorer.solvers.method import Method
from restorer.solvers.momentum import Momentum, capped_inertia
from restorer.solvers.problem import Problem, Start
from restorer.solvers.sequences import Formula
from restorer.solvers.update import Iterate, Update


class Mhim(Method):
    """The defaults meet the theorem's conditions and suit images."""

    name: ClassVar[str] = "mhim"
    title: ClassVar[str] = "MHIM"

    anchor_weight: Formula = setting(
        "1/(200n+3)", "Anchor weight α", "The pull toward the anchor; it must fade, but slowly"
    )
    keep_weight: Formula | None = setting(
        None, "Keep weight β", "The share of the extrapolated point; auto is 1 − α − γ"
    )
    map_weight: Formula = setting(
        "0.25", "Map weight γ", "The share of the forward-backward step, between 0 and 1"
    )
    step: Formula | None = setting(
        None, "Step λ", "The length of the gradient step; auto is 1/L, which is 1 for a blur"
    )
    inertia_cap: float = setting(
        0.95, "Inertia cap θ", "The largest share of the last step that is repeated", minimum=0
    )
    inertia_budget: Formula = setting(
        "1/n^1.1", "Inertia budget ε", "The longest inertial step; it must fade faster than α"
    )
    relative_budget: bool = setting(
        True, "Scale ε by ‖x₁‖", "Without this, a picture's large norm turns momentum off"
    )

    def weights(self, n: float) -> tuple[float, float, float]:
        """αₙ, βₙ and γₙ."""
        anchor, mapped = self.anchor_weight(n), self.map_weight(n)
        return anchor, self.keep_weight(n) if self.keep_weight else 1 - anchor - mapped, mapped

    def iterates(
        self, problem: Problem, start: Start, momentum: Momentum, geometry: Geometry = EUCLIDEAN
    ) -> Iterator[Iterate]:
        anchor, previous, point = map(geometry.to_dual, (start.anchor, start.previous, start.point))
        moved = distance(point, previous)
        scale = (norm(point) or 1.0) if self.relative_budget else 1.0
        for n in count(1):
            inertia = capped_inertia(self.inertia_cap, scale * self.inertia_budget(n), moved)
            step = self.step(n) if self.step else 1 / problem.lipschitz
            update = Update(point, previous, momentum.push(inertia), anchor, self.weights(n), step)
            dual, primal = geometry.advance(problem, update)
            previous, point, moved = point, dual.point, dual.moved
            yield primal

    def breaches(self, lipschitz: float) -> list[str]:
        anchor_weight, map_weight = "anchor weight α", "map weight γ"
        return conditions.broken(
            conditions.sum_to_one("weights α, β and γ", lambda n: sum(self.weights(n))),
            conditions.inside_unit_interval(anchor_weight, self.anchor_weight),
            conditions.inside_unit_interval("keep weight β", lambda n: self.weights(n)[1]),
            conditions.inside_unit_interval(map_weight, self.map_weight),
            conditions.vanishes(anchor_weight, self.anchor_weight),
            conditions.sum_diverges(anchor_weight, self.anchor_weight),
            conditions.stays_clear_of_ends(map_weight, self.map_weight),
            conditions.non_negative("inertia budget ε", self.inertia_budget),
            conditions.vanishes_faster(
                "inertia budget ε", self.inertia_budget, anchor_weight, self.anchor_weight
            ),
            conditions.step_within(self.step, 1 / lipschitz) if self.step else None,
        )
