"""The exports that several commands offer, and the checks made before any work starts."""

import argparse
import math
import os
import shutil
import sys
from collections.abc import Collection
from pathlib import Path
from typing import Any

from restorer.errors import SettingError
from restorer.experiments.exports import HISTORY_SUFFIXES
from restorer.experiments.plots import PLOT_SUFFIXES
from restorer.experiments.table_formats import TABLE_FORMATS
from restorer.files.access import require_suffix, require_writable

_SUFFIXES: dict[str, Collection[str]] = {
    "table": TABLE_FORMATS,
    "history": HISTORY_SUFFIXES,
    "plot": PLOT_SUFFIXES,
}


def add_exports(group: Any) -> None:
    """--table, --history and --plot."""
    for name, suffixes in _SUFFIXES.items():
        hint = f"save the {name}: {' '.join(suffixes)}"
        group.add_argument(f"--{name}", type=Path, metavar="FILE", help=hint)


def exports(arguments: argparse.Namespace) -> dict[str, Path]:
    """The files that were asked for, by kind."""
    paths = {name: path for name in _SUFFIXES if (path := getattr(arguments, name))}
    for name, path in paths.items():
        require_suffix(path, _SUFFIXES[name])
    return paths


def require_free(paths: Collection[Path], *, overwrite: bool) -> None:
    if len(set(map(os.path.realpath, paths))) < len(paths):
        raise SettingError("Two results would be written to one file; give each its own name.")
    for path in paths:
        require_writable(path, overwrite=overwrite)


def width() -> float:
    """How wide a printed table may be."""
    return shutil.get_terminal_size().columns if sys.stdout.isatty() else math.inf
