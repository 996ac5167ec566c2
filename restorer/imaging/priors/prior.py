"""What every prior is: frozen settings that turn an observation into a problem."""

from abc import abstractmethod
from collections import deque
from dataclasses import replace
from typing import ClassVar

import numpy as np

from restorer.imaging.observation import Levels, Observation
from restorer.imaging.problems.douglas_rachford import DouglasRachford
from restorer.imaging.problems.image_problem import ImageProblem
from restorer.imaging.problems.least_squares import LeastSquares
from restorer.imaging.problems.regulariser import ProximalRegulariser, Regulariser
from restorer.settings import Settings, setting
from restorer.solvers import ForwardBackward
from restorer.solvers.loop import run
from restorer.solvers.momentum import NONE
from restorer.solvers.problem import Start


class Prior(Settings):
    """A prior with its settings."""

    name: ClassVar[str]
    title: ClassVar[str]

    @abstractmethod
    def problem(self, observation: Observation) -> ImageProblem:
        """A new problem, for one run."""


class Penalty(Prior):
    """A convex prior μ·g(Lx)."""

    regulariser: ClassVar[Regulariser]

    weight: float | None = setting(
        None,
        "Weight μ",
        "The weight of the prior, where white is 1; auto follows the measured noise",
        minimum=0,
        maximum=1e6,
    )

    @abstractmethod
    def automatic_weight(self, levels: Levels) -> float:
        """μ, in the picture's own units."""

    def problem(self, observation: Observation) -> ImageProblem:
        if self.weight is None:
            weight = self.automatic_weight(observation.levels)
        else:
            weight = self.weight * observation.white
        is_papers_model = observation.periodic and observation.noise_model == "gaussian"
        if is_papers_model and isinstance(self.regulariser, ProximalRegulariser):
            return LeastSquares(observation.planes, observation.kernel, self.regulariser, weight)
        return DouglasRachford(observation, self.regulariser, weight)


def load_compiled_code(prior: Prior, like: Observation) -> None:
    """Take a small problem of the same kind through all its stages."""
    shape = (1, *(max(size, 16) for size in like.kernel.shape))
    problem = prior.problem(replace(like, planes=np.ones(shape, np.float32)))
    iterates = ForwardBackward().iterates(problem, Start.at(problem.start), NONE)
    deque(run(problem.start, iterates, problem.stopping), maxlen=0)
