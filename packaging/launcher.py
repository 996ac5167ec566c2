"""What the standalone application starts with."""

import os
import sys
from importlib.metadata import version
from pathlib import Path

from restorer.cli.main import main


def cache_folder() -> Path:
    usual = {"win32": "AppData/Local", "darwin": "Library/Caches"}.get(sys.platform, ".cache")
    return (
        Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / usual)
        / "restorer"
        / version("restorer")
    )


# The application's own folder may be read-only, and PyInstaller would give Matplotlib a new
# folder each time. Either way every start would pay for compiling or for listing fonts.
os.environ.setdefault("NUMBA_CACHE_DIR", str(cache_folder() / "numba"))
os.environ["MPLCONFIGDIR"] = str(cache_folder() / "matplotlib")
sys.exit(main())
