"""The one way in which a photograph's problems are solved."""

from collections.abc import Callable, Iterator

from restorer.errors import RestorerError
from restorer.imaging.problems.image_problem import ImageProblem
from restorer.solvers import ForwardBackward, loop
from restorer.solvers.loop import Stopping, StopReason
from restorer.solvers.momentum import NONE
from restorer.solvers.problem import Start

# Without inertia, any step below 2 converges, and a long one is fastest.
_OVER_RELAXED = ForwardBackward(step="1.85")


def solving(
    problem: ImageProblem, stopping: Stopping, cancelled: Callable[[], bool] = lambda: False
) -> Iterator[loop.Step]:
    """Plain iteration, without its start and without a step that only says "cancelled"."""
    iterates = _OVER_RELAXED.iterates(problem, Start.at(problem.start), NONE)
    for step in loop.run(problem.start, iterates, stopping, cancelled=cancelled):
        if step.stop_reason == StopReason.DIVERGED:
            raise RestorerError("The restoration diverged; try a lower strength.")
        if step.iteration and step.stop_reason != StopReason.CANCELLED:
            yield step
