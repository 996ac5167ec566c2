"""The live plot of one metric against the iteration."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyqtgraph
from PySide6.QtCore import QEvent
from PySide6.QtWidgets import QVBoxLayout, QWidget

from restorer.experiments.results import Run
from restorer.imaging.metrics import Metric

_MOST_POINTS = 600


class Curves(QWidget):
    """A curve for each run, in its pane's colour."""

    def __init__(self) -> None:
        super().__init__()
        self.plot = pyqtgraph.PlotWidget(enableMenu=False)
        self.curves: dict[str, Any] = {}
        self._axes: tuple[Metric, int] | None = None
        self._legend = self.plot.addLegend(offset=(12, 4), verticalSpacing=-4)
        self.plot.showGrid(x=True, y=True, alpha=0.15)
        self.plot.setLabel("bottom", "Iteration")
        self.plot.setMouseEnabled(x=False, y=False)
        self.plot.hideButtons()
        self.plot.getAxis("left").setTicks([])
        self.plot.getAxis("left").setWidth(9 * self.fontMetrics().horizontalAdvance("0"))
        for side in ("left", "bottom"):
            self.plot.getAxis(side).enableAutoSIPrefix(False)
            self.plot.getAxis(side).setStyle(maxTickLevel=0 if side == "left" else 1)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.plot)
        self.setMinimumSize(260, 160)
        self._follow_theme()

    def show_runs(self, runs: Sequence[Run], metric: Metric, iterations: int) -> None:
        if self._axes != (metric, iterations):
            self._axes = metric, iterations
            self.plot.setLabel("left", metric.label)
            self.plot.setLogMode(y=metric.logarithmic)
            self.plot.setXRange(0, iterations, padding=0.03)
            corner = (int(metric.logarithmic), 0)  # the one that the curves leave free
            self._legend.anchor(corner, corner, (-12 if metric.logarithmic else 12, 4))
        if list(self.curves) != [run.label for run in runs]:
            self.plot.clear()
            self.curves = {run.label: self._new_curve(run) for run in runs}
            self.plot.getAxis("left").setTicks(None if runs else [])
        for run in runs:
            values = run.history[metric.key]
            shown = (
                np.linspace(0, len(values) - 1, min(len(values), _MOST_POINTS)).round().astype(int)
            )
            lowest = 0 if metric.logarithmic else -np.inf
            shown = shown[(values[shown] > lowest) & np.isfinite(values[shown])]
            self.curves[run.label].setData(shown, values[shown])

    def _new_curve(self, run: Run) -> Any:
        pen = pyqtgraph.mkPen(run._variant.colour, width=2)
        return self.plot.plot(pen=pen, name=run.label, antialias=True)

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange:
            self._follow_theme()

    def _follow_theme(self) -> None:
        ink = self.palette().text().color()
        self.plot.setBackground(self.palette().base().color())
        self._legend.setLabelTextColor(ink)
        for side in ("left", "bottom"):
            self.plot.getAxis(side).setPen(ink)
            self.plot.getAxis(side).setTextPen(ink)
