"""Saving the results that are on screen."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QWidget

from restorer.experiments import exports
from restorer.experiments.comparison import Comparison
from restorer.gui import dialogs
from restorer.gui.actions import action
from restorer.gui.file_writer import FileWriter


class Saving(QObject):
    """The commands that write a comparison. Each saves it as it was when the user asked."""

    def __init__(
        self, page: QWidget, writer: FileWriter, shown: Callable[[], tuple[Comparison, str]]
    ) -> None:
        super().__init__(page)
        self._page, self._writer, self._shown = page, writer, shown
        self.table = action(self, "Export &table…", self._table, "Ctrl+E")
        self.history = action(self, "Export &history…", self._history, "Ctrl+Shift+E")
        self.plot = action(self, "Save p&lot…", self._plot, "Ctrl+Shift+S")
        self.pictures = action(self, "&Save pictures…", self._pictures, "Ctrl+S")
        self.actions = [self.table, self.history, self.plot, self.pictures]

    def _table(self) -> None:
        comparison, metric = self._shown()
        self._ask(
            "Export the table",
            metric,
            dialogs.TABLES,
            partial(comparison.save_table, metric=metric),
        )

    def _history(self) -> None:
        self._ask("Export the history", "history", dialogs.HISTORIES, self._shown()[0].save_history)

    def _plot(self) -> None:
        comparison, metric = self._shown()
        self._ask(
            "Save the plot", metric, dialogs.PLOTS, partial(comparison.save_plot, metric=metric)
        )

    def _ask(
        self, title: str, role: str, kinds: dict[str, str], save: Callable[[Path], None]
    ) -> None:
        stem = f"{self._shown()[0].degraded[0].name}_{role}"
        dialogs.ask_to_save(self._page, title, stem, kinds, partial(self._writer.write, save))

    def _pictures(self) -> None:
        comparison, _ = self._shown()
        save = partial(exports.save_pictures, degraded=comparison.degraded, runs=comparison.runs)

        def chosen(folder: Path) -> None:
            originals = [picture._source for picture in comparison.degraded]
            paths = exports.picture_paths(folder, originals, comparison._experiment.variants)
            write = partial(self._writer.write, save, folder)
            if existing := [path.name for path in paths if path.exists()]:
                question = "\n".join(["Replace these files?", "", *existing])
                dialogs.confirm(self._page, question, "Replace", write)
            else:
                write()

        dialogs.ask_for_folder(self._page, "Save the pictures into a folder", chosen)
