"""The live plot of a chart."""

from html import escape
from typing import Any

import numpy as np
import pyqtgraph
from numpy.typing import NDArray
from PySide6.QtCore import QEvent
from PySide6.QtWidgets import QVBoxLayout, QWidget

from restorer.experiments.charts import ITERATION, Chart, Line

_MOST_POINTS = 600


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
        self._axes: tuple[object, ...] = ()
        self._styles: list[Any] = []
        self._ends = pyqtgraph.ScatterPlotItem(size=8, pen=None)
        self._legend = self.plot.addLegend(offset=(12, 4), verticalSpacing=-4)
        self.plot.showGrid(x=True, y=True, alpha=0.15)
        self.plot.setLabel("bottom", ITERATION)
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

    def clear(self) -> None:
        self.show_chart(Chart("", "", []))

    def show_chart(self, chart: Chart, end: float = 0, *, is_final: bool = True) -> None:
        """The horizontal axis reaches `end`, or as far as the curves do."""
        end = max([end, *(line.x[-1] for line in chart.lines if len(line.x))]) or 1
        if self._axes != (axes := (chart.x_label, chart.y_label, chart.logarithmic, end)):
            self._axes = axes
            self._set_axes(chart, end)
        if self._styles != (
            styles := [(each.label, each.colour, each.dashes) for each in chart.lines]
        ):
            self._styles = styles
            self.plot.clear()
            self.plot.addItem(self._ends, ignoreBounds=True)
            self.curves = {line.label: self._new_curve(line) for line in chart.lines}
            self.plot.getAxis("left").setTicks(None if chart.lines else [])
        heights, ends = [], []
        for line in chart.lines:
            x, y = _drawable(line, chart.logarithmic)
            self.curves[line.label].setData(x, y)
            heights += [y.min(), y.max()] if y.size else []
            if line.has_ended and y.size:
                ends.append({"pos": (x[-1], y[-1]), "brush": line.colour})
        if ends or len(self._ends.data):
            self._ends.setData(ends)
        if heights:
            self._hold(min(heights), max(heights), is_final=is_final)

    def _set_axes(self, chart: Chart, end: float) -> None:
        self.plot.setLabel("left", escape(chart.y_label))
        self.plot.setLabel("bottom", escape(chart.x_label))
        self.plot.getAxis("left").setLogMode(chart.logarithmic)
        self.plot.setXRange(0, end, padding=0.03)
        is_short = chart.x_label == ITERATION and end < 12
        self.plot.getAxis("bottom").setTickSpacing(*((1, 1) if is_short else ()))
        corner = (int(chart.logarithmic), 0)  # the one that the curves leave free
        self._legend.anchor(corner, corner, (-12 if chart.logarithmic else 12, 4))

    def _hold(self, low: float, high: float, *, is_final: bool) -> None:
        """Keep these heights in view. The axis moves in jumps, as redrawing it is most work."""
        bottom, top = self.plot.viewRange()[1]
        span = (high - low) or 1.0
        if is_final or low < bottom or high > top or top - bottom > 2 * span:
            above, below = (0.06, 0.06) if is_final else (0.4, 0.06 if low >= bottom else 0.3)
            self.plot.setYRange(low - below * span, high + above * span, padding=0)

    def _new_curve(self, line: Line) -> Any:
        pen = pyqtgraph.mkPen(line.colour, width=2, dash=line.dashes or None)
        item = pyqtgraph.PlotCurveItem(pen=pen, name=escape(line.label) or None, antialias=True)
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


def _drawable(line: Line, logarithmic: bool) -> tuple[NDArray[Any], NDArray[Any]]:
    """Places and heights: finite ones only, and no more than the screen can tell apart."""
    kept = np.linspace(0, len(line.y) - 1, min(len(line.y), _MOST_POINTS)).round().astype(int)
    with np.errstate(all="ignore"):
        heights = np.log10(line.y[kept]) if logarithmic else line.y[kept]
    return line.x[kept][np.isfinite(heights)], heights[np.isfinite(heights)]
