"""The inertial step w = xₙ + s·θₙ·(xₙ − xₙ₋₁) with which every scheme begins."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Momentum:
    """A direction s of the inertial step."""

    name: str
    title: str
    sign: int
    description: str

    def push(self, inertia: float, times: float = 1) -> tuple[float, float]:
        """The weights of xₙ and xₙ₋₁ in w, or in a multiple of w, for an inertia θₙ."""
        return times * (1 + self.sign * inertia), -times * self.sign * inertia


def capped_inertia(cap: float, budget: float, step_length: float) -> float:
    """min(θ, εₙ/‖d‖), which is θ where the last step d is zero."""
    budget = max(0.0, budget)
    return cap if cap * step_length <= budget else budget / step_length


FORWARD = Momentum("forward", "Forward", +1, "Push on along the last step")
NONE = Momentum("none", "No momentum", 0, "Take no inertial step")
ALTERED = Momentum("altered", "Altered", -1, "Pull back against the last step")

MOMENTA = {momentum.name: momentum for momentum in (FORWARD, NONE, ALTERED)}
