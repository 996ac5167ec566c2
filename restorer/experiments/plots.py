"""The curves as a figure for print."""

import math
import warnings
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from restorer.experiments.results import Run
from restorer.files.access import replacing, require_suffix
from restorer.imaging.metrics import Metric

PLOT_SUFFIXES = (".png", ".pdf", ".svg")

_PANELS_ACROSS = 3
_PANEL_INCHES = (4.8, 3.4)
_DASHES = {"forward": "-", "none": "--", "altered": "-."}  # for print without colour


def save_plot(path: Path, runs: Sequence[Run], metric: Metric) -> None:
    """One panel for each picture."""
    from matplotlib.figure import Figure
    from matplotlib.ticker import MaxNLocator

    suffix = require_suffix(path, PLOT_SUFFIXES)
    images = list(dict.fromkeys(run.image for run in runs))
    down = math.ceil(len(images) / _PANELS_ACROSS)
    across = math.ceil(len(images) / down)
    figure = Figure((_PANEL_INCHES[0] * across, _PANEL_INCHES[1] * down), layout="constrained")
    for place, image in enumerate(images, 1):
        axes = figure.add_subplot(down, across, place)
        shown = [run for run in runs if run.image == image]
        for run in shown:
            style = _DASHES[run.momentum]
            axes.plot(run.history[metric.key], style, color=run._variant.colour, label=run.label)
        if metric.logarithmic and any(np.any(run.history[metric.key] > 0) for run in shown):
            axes.set_yscale("log")
        axes.set_title(image, parse_math=False)
        axes.set(xlabel="Iteration", ylabel=metric.label, xmargin=0)
        axes.xaxis.set_major_locator(MaxNLocator("auto", steps=[1, 2, 5, 10], integer=True))
        axes.grid(alpha=0.3)
        axes.legend()
    with replacing(path) as file, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")  # a name in a script that the font lacks
        figure.savefig(file, format=suffix[1:], dpi=200)
