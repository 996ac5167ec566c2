"""The inertial step w = xₙ + s·θₙ·(xₙ − xₙ₋₁) with which every scheme begins."""

from collections.abc import Callable
from dataclasses import dataclass

from restorer.fast.arrays import Array, combine, distance


@dataclass(frozen=True)
class Momentum:
    """A direction s of the inertial step."""

    name: str
    title: str
    sign: int
    description: str

    def extrapolate(
        self, point: Array, previous: Array, inertia: Callable[[float], float]
    ) -> Array:
        """Return w. `inertia` gives θₙ from the length of the last step."""
        if self.sign == 0:
            return point
        weight = self.sign * inertia(distance(point, previous))
        return combine((1 + weight, point), (-weight, previous))


def capped_inertia(cap: float, budget: float, step_length: float) -> float:
    """min(θ, εₙ/‖d‖), which is θ where the last step d is zero."""
    return cap if cap * step_length <= budget else budget / step_length


FORWARD = Momentum("forward", "Forward", +1, "Push on along the last step")
NONE = Momentum("none", "No momentum", 0, "Take no inertial step")
ALTERED = Momentum("altered", "Altered", -1, "Pull back against the last step")

MOMENTA = {momentum.name: momentum for momentum in (FORWARD, NONE, ALTERED)}
