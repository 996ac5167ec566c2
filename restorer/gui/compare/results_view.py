"""The panes, the plot and the table, drawn from a session."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QPushButton, QSplitter, QVBoxLayout, QWidget

from restorer.experiments.charts import Chart
from restorer.experiments.experiment import Experiment
from restorer.experiments.tables import listed_iterations
from restorer.gui.compare.panes import PaneContent, PaneGrid
from restorer.gui.compare.session import Session
from restorer.gui.compare.table_view import TableView
from restorer.gui.curves import Curves
from restorer.gui.editors import choice_box
from restorer.gui.layout import row
from restorer.imaging.metrics import METRICS


class ResultsView(QSplitter):
    """Before a run, it shows the places that the run will fill."""

    def __init__(self) -> None:
        super().__init__(Qt.Orientation.Vertical, childrenCollapsible=False)
        self.panes = PaneGrid()
        self.curves = Curves()
        self.table = TableView()
        self.metric_box = choice_box({name: metric.label for name, metric in METRICS.items()})
        self.metric_box.setAccessibleName("Metric")
        self.metric_box.setToolTip("What the plot and the table show")
        self.export_button = QPushButton("Export")

        figures = QWidget(minimumWidth=4 * self.fontMetrics().horizontalAdvance("No momentum") + 30)
        layout = QVBoxLayout(figures)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(row(self.metric_box, self.export_button))
        layout.addWidget(self.table)
        lower = QSplitter(childrenCollapsible=False)
        lower.addWidget(self.curves)
        lower.addWidget(figures)
        lower.setSizes([6400, 3600])
        self.addWidget(self.panes)
        self.addWidget(lower)
        self.setSizes([200, 16 * (self.fontMetrics().height() + 4)])
        self.setStretchFactor(0, 1)

    def show_session(self, session: Session, planned: Experiment) -> None:
        name = self.metric_box.currentData()
        if session.update:
            comparison = session.update.comparison
            table = comparison._table(name)
            self.table.show_table(table)
            (chart,) = comparison._charts(name)
            self.curves.show_chart(chart, table.iterations[-1], is_final=not session.running)
        else:
            iterations = planned.stopping.iterations
            labels = [variant.label for variant in planned.variants]
            self.table.show_empty(labels, listed_iterations(iterations))
            self.curves.show_chart(Chart("", METRICS[name].label, []), iterations)
        if contents := _pane_contents(session, planned):
            self.panes.show_contents(contents)


def _pane_contents(session: Session, planned: Experiment) -> list[PaneContent]:
    if session.loaded is None:
        return []
    preview = session.preview
    original = preview.original_frame if preview else session.loaded.frame
    rows, columns, *colours = original.pixels.shape
    panes = [
        PaneContent("Original", original, f"{columns} × {rows}, {'colour' if colours else 'grey'}")
    ]
    if preview:
        panes.append(PaneContent("Degraded", preview.frame, f"SNR {preview.snr:.2f} dB"))
    else:
        panes.append(PaneContent("Degraded", original, placeholder="…"))
    if session.update:
        for run, frame in zip(session.update.comparison.runs, session.update.frames, strict=True):
            caption = (
                f"SNR {METRICS['snr'].text(run.history['snr_db'][-1])} dB at n = {run.iterations}"
            )
            panes.append(PaneContent(run.label, frame, caption, run._variant.colour))
    else:
        hint = "Starting…" if session.running else "Press Run"
        for variant in planned.variants:
            panes.append(PaneContent(variant.label, panes[1].frame, "", variant.colour, hint))
    return panes
