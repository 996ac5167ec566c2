"""The paper's table: a row for every tenth iteration, a column for each variant and picture."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass

from restorer.experiments.experiment import Experiment
from restorer.experiments.results import Run
from restorer.imaging.metrics import Metric
from restorer.solvers.loop import StopReason

_MOST_STRIDES = 20


@dataclass(frozen=True)
class Table:
    """Row 0 is the degraded picture. A cell is None where its run did not get that far."""

    metric: Metric
    runs: tuple[Run, ...]
    iterations: tuple[int, ...]
    settings: dict[str, str]

    @property
    def stopped_early(self) -> bool:
        """Whether some run ended before the last row, so that its end needs a row of its own."""
        return any(run.stop_reason not in (None, StopReason.ITERATION_LIMIT) for run in self.runs)

    def rows(self) -> list[tuple[int | str, list[float | None]]]:
        """Each row's name and cells."""
        columns = [run.history[self.metric.key] for run in self.runs]
        rows: list[tuple[int | str, list[float | None]]] = [
            (n, [float(column[n]) if n < len(column) else None for column in columns])
            for n in self.iterations
        ]
        if self.stopped_early:
            rows.append(("last", [float(column[-1]) for column in columns]))
        return rows

    def groups(self) -> list[tuple[str, int]]:
        """Each variant's label, and the number of columns under it."""
        labels = itertools.groupby(run.label for run in self.runs)
        return [(label, len(list(columns))) for label, columns in labels]

    def caption(self) -> str:
        """The metric with all that is needed to compute it again."""
        whites = dict.fromkeys(f"{run._original.white:g}" for run in self.runs)
        scope = f"; range {', '.join(whites)}" if self.metric.needs_range else ""
        return f"{self.metric.label} after n iterations: {self.metric.definition}{scope}"


def build_table(runs: Sequence[Run], experiment: Experiment, metric: Metric) -> Table:
    """Columns are grouped by variant, as in the paper."""
    order = list(dict.fromkeys(run.label for run in runs))
    columns = tuple(sorted(runs, key=lambda run: order.index(run.label)))
    limit = experiment.stopping.iterations
    if all(run.stop_reason for run in runs):
        limit = max(run.iterations for run in runs)
    return Table(metric, columns, listed_iterations(limit), experiment.summary())


def listed_iterations(limit: int) -> tuple[int, ...]:
    """0, 1, 10, 20, … and the limit; a long run takes longer strides."""
    strides = (digit * 10**power for power in itertools.count(1) for digit in (1, 2, 5))
    stride = next(stride for stride in strides if limit <= stride * _MOST_STRIDES)
    return tuple(sorted({min(1, limit), *range(0, limit, stride), limit}))
