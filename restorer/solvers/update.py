"""One iteration as data, so that a problem may do all of it in one pass over memory."""

from collections.abc import Callable
from dataclasses import dataclass

from restorer.fast.arrays import Array, combine, distance_and_norm


@dataclass(frozen=True)
class Iterate:
    """A new point xₙ₊₁, with the step's length ‖xₙ₊₁ − xₙ‖ and the point's norm."""

    point: Array
    moved: float
    size: float

    @classmethod
    def after(cls, last: Array, point: Array) -> "Iterate":
        return cls(point, *distance_and_norm(point, last))


@dataclass(frozen=True)
class Update:
    """xₙ₊₁ = αv + βw + γTw, where w = a·xₙ + b·xₙ₋₁ and T takes a step λ.

    Halpern, Tikhonov-Mann and Krasnoselskii-Mann iterations all have this form.
    """

    point: Array
    previous: Array
    push: tuple[float, float]  # a, b
    anchor: Array
    weights: tuple[float, float, float]  # α, β, γ
    step: float

    def evaluate(self, forward_backward: Callable[[Array, float], Array]) -> Iterate:
        """Compute it term by term, for any T."""
        pushed = self.point
        if self.push != (1, 0):
            pushed = combine(*zip(self.push, (self.point, self.previous), strict=True))
        new = forward_backward(pushed, self.step)
        if self.weights != (0, 0, 1):
            new = combine(*zip(self.weights, (self.anchor, pushed, new), strict=True))
        return Iterate.after(self.point, new)
