"""Takes the manual's screenshots from the real window.

xvfb-run -s "-screen 0 1920x1080x24" python assets/screenshots.py
"""

import tempfile
from pathlib import Path

from PySide6.QtCore import QEventLoop, QTimer

import restorer
from restorer.gui.application import create_application
from restorer.gui.main_window import MainWindow
from restorer.gui.photo.page import PhotoPage
from restorer.imaging.blurs import Motion

FOLDER = Path(__file__).parent


def settle(window: MainWindow) -> None:
    """Let the workers finish and the window paint."""
    while True:
        loop = QEventLoop()
        QTimer.singleShot(400, loop.quit)
        loop.exec()
        if not any(worker.busy for worker in window.page.workers):
            return


def main() -> None:
    create_application()
    window = MainWindow()
    window.resize(1366, 728)
    window.show()
    settle(window)
    window.run_action.trigger()
    settle(window)
    window.grab().save(str(FOLDER / "compare.png"))

    window.mode_actions[PhotoPage].trigger()
    with tempfile.TemporaryDirectory() as folder:
        path, blur = Path(folder) / "coffee_blurred.png", Motion(length=25, angle=20)
        shot = restorer.degrade("sample:coffee", preset="realistic", blur=str(blur), noise=0.005)
        restorer.write_image(path, shot.pixels, depth=8)
        window.page.open(str(path))
        settle(window)
    window.page.picture.drawn.emit(blur)
    settle(window)
    window.grab().save(str(FOLDER / "photo.png"))
    window.close()
    window.wait_for_workers()


if __name__ == "__main__":
    main()
