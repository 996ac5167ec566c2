"""The default prior: total variation first, then a denoiser on groups of similar patches.

Total variation settles the borders and gives a first estimate. Each later step is
forward-backward with the roles swapped: the data term's exact Fourier resolvent, then the
denoiser, for which the estimate so far tells signal from noise. Its strength falls step by step.
"""

from typing import ClassVar

import numpy as np

from restorer.fast import buffers
from restorer.fast.arrays import Array, combine
from restorer.imaging.observation import Observation
from restorer.imaging.priors.patch_groups import PatchGroups
from restorer.imaging.priors.prior import Prior
from restorer.imaging.priors.total_variation import TotalVariation
from restorer.imaging.problems.data_term import Quadratic
from restorer.imaging.problems.douglas_rachford import SKETCHING, DouglasRachford
from restorer.imaging.problems.image_problem import ImageProblem
from restorer.solvers.loop import Stopping

TV_STEPS = 15
PATCH_STEPS = 7
# A first estimate should keep faint detail, even at the price of some noise.
TV_SHARE = 0.7

# At 1 % noise: the denoiser's first and last σ as shares of the contrast, and the weight of the
# estimate against the data in units of (noise/σ)². Each follows the noise by a power.
FIRST_SIGMA, LAST_SIGMA, SIGMA_POWER = 0.08, 0.019, 0.45
STIFFNESS, STIFFNESS_POWER = 0.24, -0.1
# The denoiser flattens the faintest texture; this share of its input puts some back.
GRAIN = 0.22


class PatchProblem(DouglasRachford):
    """T changes with every call until the schedule ends. After that it is constant."""

    def __init__(self, observation: Observation) -> None:
        variation = TotalVariation()
        weight = TV_SHARE * variation.automatic_weight(observation.levels)
        super().__init__(observation, variation.regulariser, weight, SKETCHING)
        self._levels, self._calls = observation.levels, 0
        self.stopping = Stopping(iterations=TV_STEPS + PATCH_STEPS, tolerance=0)

    def forward_backward(self, point: Array, step: float) -> Array:
        turn, self._calls = self._calls - TV_STEPS, self._calls + 1
        if turn < 0:
            return super().forward_backward(point, step)
        if turn < PATCH_STEPS:
            self._last = self._patch_step(point, turn)
        return self._last

    def objective(self, point: Array) -> float:
        """The misfit alone: a denoiser has no penalty."""
        return self._data.misfit(point[0])

    def _patch_step(self, point: Array, turn: int) -> Array:
        estimate, split = point[0], point[1]
        if turn == 0:
            self._groups = PatchGroups(estimate)
            split = self._data.blurred(estimate)  # the old one was scaled for another hold
        levels, fallen = self._levels, turn / (PATCH_STEPS - 1)
        sigma = FIRST_SIGMA * (LAST_SIGMA / FIRST_SIGMA) ** fallen
        sigma *= levels.contrast * levels.noise_percent**SIGMA_POWER
        stiffness = STIFFNESS * levels.noise_percent**STIFFNESS_POWER * (levels.noise / sigma) ** 2
        response = np.full_like(self._quadratic.pull, stiffness)

        new, sides = buffers.empty(point.shape), self._data.new_sides()
        sides[1], new[2:] = estimate, point[2:]
        self._data.step(new[:2], split, sides, Quadratic(response, response), hold=1, by=1)
        denoised = self._groups.denoise(new[0], estimate, sigma)
        if fallen == 1:
            denoised = combine((1 - GRAIN, denoised), (GRAIN, new[0]))
        np.maximum(denoised, 0 if levels.is_non_negative else -np.inf, out=new[0])
        return new


class Patch(Prior):
    """The best of the priors on photographs."""

    name: ClassVar[str] = "patch"
    title: ClassVar[str] = "Patch groups"

    def problem(self, observation: Observation) -> ImageProblem:
        return PatchProblem(observation)
