"""Takes the manual's screenshots from the real window, and makes its before and after.

xvfb-run -s "-screen 0 1920x1080x24" python assets/screenshots.py
"""

import tempfile
from pathlib import Path

import numpy as np
from PySide6.QtCore import QEventLoop, QTimer

import restorer
from restorer.gui.application import create_application
from restorer.gui.main_window import MainWindow
from restorer.gui.photo.page import PhotoPage

FOLDER = Path(__file__).parent


def settle(window: MainWindow) -> None:
    """Let the workers finish and the window paint."""
    while True:
        loop = QEventLoop()
        QTimer.singleShot(400, loop.quit)
        loop.exec()
        if not any(worker.busy for worker in window.page.workers):
            return


def before_and_after() -> None:
    blurred = restorer.read_image("sample:clock").pixels
    restored = restorer.restore(blurred, strength=0.3).pixels
    pair = [pixels[45:255, 70:350] for pixels in (blurred, restored)]
    picture = np.hstack([pair[0], np.ones((len(pair[0]), 6)), pair[1]]).clip(0, 1)
    restorer.write_image(FOLDER / "clock.png", picture, depth=8)


def main() -> None:
    before_and_after()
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
        path = Path(folder) / "coffee_blurred.png"
        shot = restorer.degrade("sample:coffee", preset="realistic", blur="shake:31,4", noise=0.005)
        restorer.write_image(path, shot.pixels, depth=8)
        window.page.open(str(path))
        settle(window)
    window.page.find_action.trigger()
    settle(window)
    window.grab().save(str(FOLDER / "photo.png"))
    window.close()
    window.wait_for_workers()


if __name__ == "__main__":
    main()
