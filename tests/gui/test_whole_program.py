"""The application in processes of its own."""

import os
import shutil
import subprocess
import sys
import sysconfig
import time
from pathlib import Path

import pytest

import restorer

INSTALLED = Path(sysconfig.get_path("scripts")) / "restorer"

CLOSE_MID_RUN = """
import sys
from PySide6.QtCore import QEventLoop
from restorer.gui.application import create_application
from restorer.gui.main_window import MainWindow

application = create_application()
for turn in range(20):
    window = MainWindow(sys.argv[1])
    window.show()
    session, stopping = window.page.session, window.page.controls.stopping
    stopping.set_value(stopping.value().replace(iterations=10**6, tolerance=0))
    while turn % 5 and not session.loaded:
        application.processEvents(QEventLoop.ProcessEventsFlag.WaitForMoreEvents)
    window.page.run()
    while turn % 5 and not (session.update and session.update.comparison.runs[0].iterations):
        application.processEvents(QEventLoop.ProcessEventsFlag.WaitForMoreEvents)
    session.set_paused(turn % 2 == 0)
    window.quit()
    window.wait_for_workers()
"""


def test_closing_mid_run_twenty_times_is_clean(scene_file):
    arguments = [sys.executable, "-c", CLOSE_MID_RUN, scene_file]
    result = subprocess.run(arguments, capture_output=True, text=True, timeout=240)
    complaints = [line for line in result.stderr.splitlines() if "propagateSizeHints" not in line]
    assert (result.returncode, complaints) == (0, []), "that one remark is the offscreen plugin's"


def test_the_window_opens_without_waiting_for_numba():
    script = "import sys, restorer.gui.application; sys.exit('numba' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0


def test_a_display_that_cannot_be_opened_gets_a_sentence():
    environment = os.environ | {"QT_QPA_PLATFORM": "no-such-platform"}
    result = subprocess.run(
        [INSTALLED], env=environment, capture_output=True, text=True, timeout=60
    )
    assert (result.returncode, result.stderr.count("\n")) == (1, 1)
    assert "cannot open the display" in result.stderr


@pytest.fixture
def xvfb():
    """The environment for programs on a screen of this test's own."""
    if not os.environ.get("CI") and not (shutil.which("Xvfb") and shutil.which("xdotool")):
        pytest.skip("needs Xvfb and xdotool")
    arguments = [
        "Xvfb",
        "-displayfd",
        "1",
        "-screen",
        "0",
        "1366x768x24",
        "-nolisten",
        "tcp",
        "-noreset",
    ]
    with subprocess.Popen(arguments, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as server:
        display = f":{int(server.stdout.readline())}"
        yield os.environ | {
            "DISPLAY": display,
            "QT_QPA_PLATFORM": "xcb",
            "QT_QPA_PLATFORMTHEME": "none",
        }
        server.terminate()


def eventually(attempt, seconds=120):
    deadline = time.monotonic() + seconds
    while not (result := attempt()):
        assert time.monotonic() < deadline
        time.sleep(0.3)
    return result


def test_the_installed_command_runs_and_exports_on_a_real_screen(xvfb, scene_file, tmp_path):
    def xdotool(*arguments):
        return subprocess.run(
            ["xdotool", *arguments], env=xvfb, capture_output=True, text=True
        ).stdout

    def focus(title):
        found = xdotool("search", "--onlyvisible", "--name", title).split()
        return found and [xdotool("windowfocus", found[0])]

    def export():
        """Until a run has finished, the shortcut does nothing or saves only a part."""
        table = tmp_path / f"{time.monotonic_ns()}.csv"
        eventually(lambda: focus("^scene"))
        xdotool("key", "ctrl+e", "sleep", "1")
        if focus("Export the table"):
            xdotool("sleep", "0.3", "key", "ctrl+a", "type", str(table))
            xdotool("key", "Return")
            eventually(table.exists, 30)
            return table.read_bytes() == expected
        xdotool("key", "ctrl+r")
        return False

    restorer.compare(scene_file).save_table(tmp_path / "expected.csv")
    expected = (tmp_path / "expected.csv").read_bytes()
    environment = xvfb | {"XDG_CONFIG_HOME": str(tmp_path)}
    with subprocess.Popen(
        [INSTALLED, scene_file], env=environment, stderr=subprocess.PIPE
    ) as program:
        try:
            assert eventually(export)
            eventually(lambda: focus("^scene"))
            xdotool("sleep", "0.3", "key", "ctrl+q")
            assert program.wait(60) == 0
            assert b"Traceback" not in program.stderr.read()
        finally:
            program.kill()
