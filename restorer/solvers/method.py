"""What every scheme is: frozen settings and a generator of iterates."""

from abc import abstractmethod
from collections.abc import Iterator
from typing import ClassVar

from restorer.settings import Settings
from restorer.solvers.momentum import Momentum
from restorer.solvers.problem import Problem, Start
from restorer.solvers.update import Iterate


class Method(Settings):
    """A scheme with its parameters. It neither stops nor measures: the run loop does."""

    name: ClassVar[str]
    title: ClassVar[str]

    @abstractmethod
    def iterates(self, problem: Problem, start: Start, momentum: Momentum) -> Iterator[Iterate]:
        """Yield x₂, x₃, … without end. An array once yielded is never changed."""

    @abstractmethod
    def breaches(self, lipschitz: float) -> list[str]:
        """One sentence for each condition of the convergence theorem that is broken."""
