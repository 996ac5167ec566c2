"""The result of a comparison, and the files that it can be saved as."""

import warnings
from dataclasses import dataclass, field
from pathlib import Path

from restorer.errors import RestorerWarning
from restorer.experiments import exports, plots, table_formats
from restorer.experiments.charts import DASHES, Chart, Line
from restorer.experiments.experiment import Experiment
from restorer.experiments.pictures import Degraded
from restorer.experiments.results import Run, stopped_early
from restorer.experiments.tables import Table, build_table
from restorer.files.access import PathLike
from restorer.imaging.kernels import likeness
from restorer.imaging.metrics import METRICS
from restorer.settings import look_up


@dataclass(frozen=True, eq=False)
class Comparison:
    """Every variant's run on every picture.

    `metric` is one of "snr", "paper-snr", "psnr", "ssim", "objective" and "step". Each `save_`
    method replaces an existing file atomically.

    Attributes:
        runs: picture by picture, then by method, then by momentum.
        degraded: the pictures that the variants started from.
    """

    runs: tuple[Run, ...]
    degraded: tuple[Degraded, ...]
    _experiment: Experiment = field(repr=False)

    def table(self, metric: str = "snr") -> str:
        """The table as plain text."""
        return table_formats.as_text(self._table(metric).grid())

    def save_table(self, path: PathLike, metric: str = "snr") -> None:
        """Write the table as .csv, .xlsx, .tex or .md."""
        table_formats.save_table(Path(path), self._table(metric).document())

    def save_history(self, path: PathLike) -> None:
        """Write every metric at every iteration as .csv."""
        exports.save_history(Path(path), self.runs)

    def save_plot(self, path: PathLike, metric: str = "snr") -> None:
        """Write the curves as .png, .pdf or .svg, with a panel for each picture."""
        plots.save_plot(Path(path), self._charts(metric))

    def save_pictures(self, folder: PathLike) -> None:
        """Write the degraded and the restored pictures into a folder, which is made if need be."""
        for note in exports.save_pictures(Path(folder), self.degraded, self.runs):
            warnings.warn(note, RestorerWarning, stacklevel=2)

    def _charts(self, name: str) -> list[Chart]:
        metric = look_up(METRICS, name, "metric")
        lines: dict[str, list[Line]] = {}
        for run in self.runs:
            dashes = DASHES[run.momentum] if run._variant.method.has_momentum else ()
            points = run.history["iteration"], run.history[metric.key]
            line = Line(run.label, *points, run._variant.colour, dashes, stopped_early(run))
            lines.setdefault(run.image, []).append(line)
        return [Chart(image, metric.label, own, metric.logarithmic) for image, own in lines.items()]

    def _table(self, metric: str) -> Table:
        return build_table(self.runs, self._experiment, look_up(METRICS, metric, "metric"))


def progress(comparison: Comparison) -> float:
    """The share of the work that is done, supposing that no more runs stop early."""
    experiment = comparison._experiment
    limit = experiment.stopping.iterations
    done = sum(limit if run.stop_reason else run.iterations for run in comparison.runs)
    return done / (limit * len(experiment.variants) * len(comparison.degraded))


def estimates(comparison: Comparison, *, failed_only: bool = False) -> list[str]:
    """A sentence for each picture whose kernel was estimated."""
    sentences = []
    firsts = comparison.runs[:: len(comparison._experiment.variants)]
    for run, picture in zip(firsts, comparison.degraded, strict=False):
        if run._finding and not run._finding.has_blur:
            sentences.append(f"No blur was found in {run.image}, so the variants assume none.")
        elif run._finding and not failed_only:
            sentences.append(
                f"Estimated for {run.image}: {run._finding.choice.description}. Its correlation "
                f"with the true kernel is {likeness(run.kernel, picture.kernel):.2f}."
            )
    return sentences


def divergence(comparison: Comparison) -> str | None:
    """A sentence on the runs that diverged, if any did."""
    lost = [run for run in comparison.runs if run.stop_reason == "diverged"]
    if not lost:
        return None
    others = f" (and {len(lost) - 1} more)" if len(lost) > 1 else ""
    return (
        f"The run {lost[0].label!r} on {lost[0].image}{others} diverged after iteration "
        f"{lost[0].iterations}; keep the step, the weights and the inertia within the "
        "theorem's conditions."
    )
