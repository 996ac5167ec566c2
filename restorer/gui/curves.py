"""The live plot of one metric against the iteration."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pyqtgraph
from numpy.typing import NDArray
from PySide6.QtCore import QEvent
from PySide6.QtWidgets import QVBoxLayout, QWidget

from restorer.imaging.metrics import Metric

_MOST_POINTS = 600


class Curve(NamedTuple):
    """`values[n]` belongs to iteration n."""

    label: str
    colour: str
    values: NDArray[Any]


class _Axis(pyqtgraph.AxisItem):  # type: ignore[misc]
    def logTickValues(self, low: float, high: float, size: float, linear: Any) -> Any:
        """pyqtgraph would label all nine steps of a decade, on top of each other."""
        if high - low < 0.7 or high - low > 3:
            return linear[:1]
        decades = np.arange(np.floor(low), high)
        heights = (decades[:, None] + np.log10([1, 2, 5])).ravel()
        return [(None, [height for height in heights if low <= height <= high])]

    def logTickStrings(self, heights: list[float], scale: float, spacing: float) -> list[str]:
        """pyqtgraph would round to one digit, and so repeat its labels on a short axis."""
        return [f"{10.0**height:.3g}" for height in heights]


class Curves(QWidget):
    """Curves that grow, with a legend for those that have a label."""

    def __init__(self) -> None:
        super().__init__()
        self.plot = pyqtgraph.PlotWidget(enableMenu=False, axisItems={"left": _Axis("left")})
        self.curves: dict[str, Any] = {}
        self._axes: tuple[Metric, int] | None = None
        self._legend = self.plot.addLegend(offset=(12, 4), verticalSpacing=-4)
        self.plot.showGrid(x=True, y=True, alpha=0.15)
        self.plot.setLabel("bottom", "Iteration")
        self.plot.setMouseEnabled(x=False, y=False)
        self.plot.hideButtons()
        self.plot.disableAutoRange()
        self.plot.getAxis("left").setTicks([])
        self.plot.getAxis("left").setWidth(9 * self.fontMetrics().horizontalAdvance("0"))
        for side in ("left", "bottom"):
            self.plot.getAxis(side).enableAutoSIPrefix(False)
            self.plot.getAxis(side).setStyle(maxTickLevel=0 if side == "left" else 1)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.plot)
        self.setMinimumSize(220, 140)
        self._follow_theme()

    def show_curves(
        self, curves: Sequence[Curve], metric: Metric, iterations: int, *, is_final: bool
    ) -> None:
        if self._axes != (metric, iterations):
            self._axes = metric, iterations
            self.plot.setLabel("left", metric.label)
            self.plot.getAxis("left").setLogMode(metric.logarithmic)
            self.plot.setXRange(0, iterations, padding=0.03)
            self.plot.getAxis("bottom").setTickSpacing(*((1, 1) if iterations < 12 else ()))
            corner = (int(metric.logarithmic), 0)  # the one that the curves leave free
            self._legend.anchor(corner, corner, (-12 if metric.logarithmic else 12, 4))
        if list(self.curves) != [curve.label for curve in curves]:
            self.plot.clear()
            self.curves = {curve.label: self._new_curve(curve) for curve in curves}
            self.plot.getAxis("left").setTicks(None if curves else [])
        heights = []
        for curve in curves:
            steps, values = _drawable(curve.values, metric.logarithmic)
            self.curves[curve.label].setData(steps, values)
            heights += [values.min(), values.max()] if values.size else []
        if heights:
            self._hold(min(heights), max(heights), is_final=is_final)

    def _hold(self, low: float, high: float, *, is_final: bool) -> None:
        """Keep these heights in view. The axis moves in jumps, as redrawing it is most work."""
        bottom, top = self.plot.viewRange()[1]
        span = (high - low) or 1.0
        if is_final or low < bottom or high > top or top - bottom > 2 * span:
            above, below = (0.06, 0.06) if is_final else (0.4, 0.06 if low >= bottom else 0.3)
            self.plot.setYRange(low - below * span, high + above * span, padding=0)

    def _new_curve(self, curve: Curve) -> Any:
        pen = pyqtgraph.mkPen(curve.colour, width=2)
        item = pyqtgraph.PlotCurveItem(pen=pen, name=curve.label or None, antialias=True)
        self.plot.addItem(item, ignoreBounds=True)
        return item

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange:
            self._follow_theme()

    def _follow_theme(self) -> None:
        ink = self.palette().text().color()
        self.plot.setBackground(self.palette().base().color())
        self._legend.setLabelTextColor(ink)
        paper = self.palette().base().color()
        paper.setAlpha(220)
        self._legend.setBrush(paper)
        for side in ("left", "bottom"):
            self.plot.getAxis(side).setPen(ink)
            self.plot.getAxis(side).setTextPen(ink)


def _drawable(values: NDArray[Any], logarithmic: bool) -> tuple[NDArray[Any], NDArray[Any]]:
    """Iterations and heights: finite ones only, and no more than the screen can tell apart."""
    steps = np.linspace(0, len(values) - 1, min(len(values), _MOST_POINTS)).round().astype(int)
    with np.errstate(all="ignore"):
        heights = np.log10(values[steps]) if logarithmic else values[steps]
    return steps[np.isfinite(heights)], heights[np.isfinite(heights)]
