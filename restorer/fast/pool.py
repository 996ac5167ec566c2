"""Independent jobs side by side, on this machine's threads or on any other executor."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ThreadPoolExecutor, wait
from contextlib import nullcontext
from dataclasses import dataclass
from itertools import islice
from threading import Event
from typing import Any, TypeVar

from restorer.fast.threads import alone, core_count

Cancelled = Callable[[], bool]
J = TypeVar("J", bound=Callable[[Cancelled], Any])

_POLL_SECONDS = 0.1


@dataclass(frozen=True)
class Pool:
    """An executor elsewhere, which cannot be told of a cancellation, and how many jobs it takes."""

    executor: Executor
    width: int


def run_each(
    jobs: Sequence[J], cancelled: Cancelled, pool: Pool | None = None, width: int | None = None
) -> Iterator[tuple[J, Any]]:
    """Yield each job with its result or its exception, as it finishes.

    A job takes a function that says whether to give up. Here, each has one core to itself.
    """
    width, waiting, closed = pool.width if pool else width or core_count(), iter(jobs), Event()

    def locally(job: J) -> Any:
        with alone():
            return job(lambda: closed.is_set() or cancelled())

    running: dict[Future[Any], J] = {}
    with (
        nullcontext(pool.executor)
        if pool
        else ThreadPoolExecutor(width, "restorer-job") as executor
    ):
        try:
            while True:
                for job in islice(waiting, 0 if cancelled() else width - len(running)):
                    running[executor.submit(_remotely if pool else locally, job)] = job
                if not running or (pool and cancelled()):
                    return
                for future in wait(running, _POLL_SECONDS, FIRST_COMPLETED).done:
                    yield running.pop(future), future.exception() or future.result()
        finally:
            closed.set()
            for future in running:
                future.cancel()


def _remotely(job: Callable[[Cancelled], Any]) -> Any:
    with alone():
        return job(lambda: False)
