"""Menu and toolbar commands."""

from collections.abc import Callable

from PySide6.QtCore import QObject
from PySide6.QtGui import QAction, QKeySequence


def action(
    parent: QObject, text: str, do: Callable[[], object], *keys: str, tip: str = ""
) -> QAction:
    """A command with its shortcuts, the first of which is shown."""
    command = QAction(text, parent)
    command.setShortcuts([QKeySequence(key) for key in keys])
    shown = command.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
    command.setToolTip(f"{tip or command.iconText()} ({shown})" if keys else tip)
    command.triggered.connect(lambda: do())
    return command
