from itertools import count, pairwise

import numpy as np
import pytest

from restorer.solvers import loop
from restorer.solvers.loop import Stopping, StopReason
from restorer.solvers.update import Iterate


def steps_of(value_at, stopping, **options):
    points = (np.array([float(value_at(n))]) for n in count())
    iterates = (Iterate.after(*pair) for pair in pairwise(points))
    return list(loop.run(np.array([float(value_at(0))]), iterates, stopping, **options))


def test_stops_at_the_iteration_limit():
    steps = steps_of(lambda n: n + 1, Stopping(iterations=3), measure=lambda x: {"x": x[0]})
    assert [(s.iteration, s.metrics["x"]) for s in steps] == [(0, 1), (1, 2), (2, 3), (3, 4)]
    assert [s.stop_reason for s in steps] == [None, None, None, StopReason.ITERATION_LIMIT]
    assert steps[-1].relative_step == 1 / 4


def test_stops_at_the_first_small_relative_step():
    last = steps_of(lambda n: 100 + 100 * 0.1**n, Stopping(tolerance=1e-3))[-1]
    assert (last.iteration, last.stop_reason) == (4, StopReason.CONVERGED)


def test_all_zeros_converge_unless_the_tolerance_is_zero():
    assert steps_of(lambda n: 0, Stopping())[-1].stop_reason == StopReason.CONVERGED
    assert steps_of(lambda n: 0, Stopping(tolerance=0))[-1].iteration == 100


@pytest.mark.parametrize("bad", [np.nan, np.inf, 1e30])
def test_divergence_keeps_the_last_sound_iterate(bad):
    last = steps_of(lambda n: n + 1 if n < 3 else bad, Stopping())[-1]
    assert (last.iteration, last.point[0], last.stop_reason) == (2, 3, StopReason.DIVERGED)


def test_cancelling_keeps_what_was_done():
    answers = iter([False, False, True])
    last = steps_of(lambda n: n + 1, Stopping(), cancelled=answers.__next__)[-1]
    assert (last.iteration, last.stop_reason) == (2, StopReason.CANCELLED)


def test_the_clock_counts_the_solver_but_not_the_metrics(monkeypatch):
    now = [0]
    monkeypatch.setattr(loop.time, "perf_counter", lambda: now[0])

    def solve(n):
        now[0] += n > 0
        return n + 1

    def measure(point):
        now[0] += 100
        return {}

    assert [s.seconds for s in steps_of(solve, Stopping(iterations=3), measure=measure)] == [
        0,
        1,
        2,
        3,
    ]
