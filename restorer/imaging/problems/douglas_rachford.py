"""Minimise misfit(Dx) + μ·g(Lx) where a gradient step is too slow or a prox too hard.

One Douglas-Rachford (ADMM) step J on the pair (Dx, Lx) is firmly nonexpansive. So A = I − J is
1-cocoercive, B = 0, and any scheme can drive it: the step λ is J's relaxation. A point stacks the
picture x with the split variables. J does not read x: it rides along so that every point has one.
"""

import numpy as np

from restorer.fast import buffers
from restorer.fast.arrays import Array, combine
from restorer.imaging.observation import Observation
from restorer.imaging.problems.data_term import DataTerm, Quadratic
from restorer.imaging.problems.image_problem import ImageProblem
from restorer.imaging.problems.regulariser import Regulariser

# These set the speed, not the limit. A weak hold on Dx lets the unobserved margin settle quickly.
HOLD = 0.04
# The prox's threshold as a share of the contrast. The larger one converges more slowly, but its
# early iterates keep more detail and fill unobserved areas sooner.
CONVERGING, SKETCHING = 0.012, 0.09
_LEAST_STIFFNESS = 1e-6
BYTES_PER_VALUE = 110  # at the peak of a restoration, roughly


class DouglasRachford(ImageProblem):
    """Unknown borders, missing and clipped pixels and Poisson noise cost nothing extra."""

    def __init__(
        self,
        observation: Observation,
        regulariser: Regulariser,
        weight: float,
        threshold: float = CONVERGING,
    ) -> None:
        buffers.require_memory(BYTES_PER_VALUE * observation.planes.size)
        self._data, self._regulariser, self._weight = DataTerm(observation), regulariser, weight
        canvas = self._data.canvas
        stiffness = max(weight / (threshold * observation.levels.contrast), _LEAST_STIFFNESS)
        gram = regulariser.gram(canvas.shape)
        self._quadratic = Quadratic(stiffness * gram, np.full_like(gram, stiffness))
        self._threshold = weight / stiffness
        guess = canvas.with_guessed_margin(observation.filled)
        self.start = buffers.empty((2 + regulariser.depth, *guess.shape))
        self.start[:2], self.start[2:] = guess, regulariser.analyse(guess)

    def forward(self, point: Array) -> Array:
        return combine((1.0, point), (-1.0, self.forward_backward(point, 1.0)))

    def resolvent(self, point: Array, step: float) -> Array:
        return point

    def forward_backward(self, point: Array, step: float) -> Array:
        split, terms = point[1], point[2:]
        new, sides = buffers.empty(point.shape), self._data.new_sides()
        self._regulariser.reflect(sides[1], terms, self._threshold)
        self._data.step(new[:2], split, sides, self._quadratic, HOLD, step)
        self._regulariser.relax(new[2:], terms, new[0], self._threshold, step)
        return new

    def picture(self, point: Array) -> Array:
        return self._data.canvas.crop(point[0])

    def objective(self, point: Array) -> float:
        return self._data.misfit(point[0]) + self._weight * self._regulariser.penalty(point[0])

    def residual(self, point: Array) -> float:
        return self._data.last_residual
