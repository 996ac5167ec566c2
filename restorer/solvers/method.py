"""What every scheme is: frozen settings and a generator of iterates."""

from abc import abstractmethod
from collections.abc import Iterator
from typing import ClassVar, Self

from restorer.settings import Settings
from restorer.solvers.momentum import Momentum
from restorer.solvers.problem import Problem, Start
from restorer.solvers.update import Iterate


class Method(Settings):
    """A scheme with its parameters. It neither stops nor measures: the run loop does."""

    name: ClassVar[str]
    title: ClassVar[str]
    #: Without it, the method runs once, whichever momenta are chosen.
    has_momentum: ClassVar[bool] = True

    @abstractmethod
    def iterates(self, problem: Problem, start: Start, momentum: Momentum) -> Iterator[Iterate]:
        """Yield x₂, x₃, …. An array once yielded is never changed."""

    def breaches(self, lipschitz: float) -> list[str]:
        """One sentence for each condition of the convergence theorem that is broken."""
        return []

    def _without_inertia(self) -> Self:
        """What it amounts to with no momentum, where its theorem then asks for less."""
        return self

    def _caveats(self, is_gradient: bool) -> list[str]:
        """Like `breaches`, for what the theorem needs of A itself."""
        return []


def all_breaches(method: Method, lipschitz: float, is_gradient: bool, sign: int) -> list[str]:
    """Everything to warn of, under the method's title, for a momentum of that sign."""
    method = method if sign else method._without_inertia()
    sentences = [*method.breaches(lipschitz), *method._caveats(is_gradient)]
    return [f"{method.title}: {sentence}" for sentence in sentences]
