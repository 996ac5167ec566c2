"""What the rest of the program needs of a deblurring problem, whatever its points are."""

from abc import abstractmethod

from restorer.fast.arrays import Array
from restorer.solvers.loop import Stopping
from restorer.solvers.problem import Problem

# ‖D‖ is the sum of a non-negative kernel, and every kernel sums to 1.
BLUR_LIPSCHITZ = 1.0


class ImageProblem(Problem):
    """One instance serves one run, since a problem may keep a schedule."""

    start: Array
    #: Where plain iteration should end, when nobody says otherwise.
    stopping = Stopping(iterations=100, tolerance=1e-3)

    @property
    def lipschitz(self) -> float:
        return BLUR_LIPSCHITZ

    @abstractmethod
    def picture(self, point: Array) -> Array:
        """The planes of the restored frame that a point stands for."""

    @abstractmethod
    def objective(self, point: Array) -> float:
        """The misfit to the observation, plus the prior's penalty."""

    @abstractmethod
    def residual(self, point: Array) -> float:
        """The RMS of Dx − b over the observed pixels, for the newest point of the run."""
