"""The table, filling in as the runs go."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QHeaderView, QTableWidget, QTableWidgetItem

from restorer.experiments.tables import Table


class TableView(QTableWidget):
    """The same rows and digits as the command prints."""

    def __init__(self) -> None:
        super().__init__()
        self._headings: tuple[list[str], list[str]] = [], []
        self.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        self.setAlternatingRowColors(True)
        self.setTabKeyNavigation(False)
        self.setShowGrid(False)
        self.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self.verticalHeader().setMinimumSectionSize(1)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 4)
        self.verticalHeader().setDefaultAlignment(
            Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
        )

    def show_empty(self, labels: list[str], iterations: tuple[int, ...]) -> None:
        """The rows and columns that a run will fill."""
        self._set_headings(labels, list(iterations))
        self.clearContents()

    def show_table(self, table: Table) -> None:
        rows = table.rows()
        self._set_headings([run.label for run in table.runs], [name for name, _ in rows])
        self.setToolTip(table.caption())
        for row, (_, cells) in enumerate(rows):
            for column, (run, value) in enumerate(zip(table.runs, cells, strict=True)):
                absent = "–" if run.stop_reason else ""
                self._set_text(row, column, absent if value is None else table.metric.text(value))

    def _set_headings(self, labels: list[str], names: list[int | str]) -> None:
        rows = [name if isinstance(name, str) else f"n = {name}" for name in names]
        if self._headings != (labels, rows):
            self._headings = labels, rows
            self.setColumnCount(len(labels))
            self.setRowCount(len(rows))
            self.setHorizontalHeaderLabels(labels)
            self.setVerticalHeaderLabels(rows)

    def _set_text(self, row: int, column: int, text: str) -> None:
        item = self.item(row, column)
        if item is None:
            item = QTableWidgetItem()
            item.setTextAlignment(Qt.AlignmentFlag.AlignCenter)
            self.setItem(row, column, item)
        item.setText(text)  # repaints only if the text differs
