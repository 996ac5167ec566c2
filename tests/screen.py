"""A screen of a test's own, and the program on it worked from outside, as a user would."""

import os
import subprocess
import time
from contextlib import contextmanager

_XVFB = "Xvfb -displayfd 1 -screen 0 1366x768x24 -nolisten tcp -noreset"


def eventually(attempt, seconds=120):
    deadline = time.monotonic() + seconds
    while not (result := attempt()):
        assert time.monotonic() < deadline
        time.sleep(0.3)
    return result


class Screen:
    def __init__(self, display):
        self.variables = {
            "DISPLAY": display,
            "QT_QPA_PLATFORM": "xcb",
            "QT_QPA_PLATFORMTHEME": "none",
        }

    def xdotool(self, *arguments):
        environment = os.environ | self.variables
        return subprocess.run(
            ["xdotool", *arguments], env=environment, capture_output=True, text=True
        ).stdout

    def focus(self, title):
        found = self.xdotool("search", "--onlyvisible", "--name", title).split()
        return found and [self.xdotool("windowfocus", found[0])]

    def press(self, title, keys):
        eventually(lambda: self.focus(title))
        self.xdotool("sleep", "0.3", "key", keys, "sleep", "1")

    def save_as(self, title, path):
        """Answer the dialog, if it is there."""
        if not self.focus(title):
            return False
        self.xdotool("sleep", "0.3", "key", "ctrl+a", "type", str(path))
        self.xdotool("key", "Return")
        return eventually(path.exists)

    @contextmanager
    def running(self, arguments, title, environment, **options):
        """Afterwards it must quit cleanly."""
        options |= {"env": environment | self.variables, "stderr": subprocess.PIPE}
        with subprocess.Popen(arguments, **options) as program:
            try:
                yield
                self.press(title, "ctrl+q")
                assert program.wait(60) == 0
                assert b"Traceback" not in program.stderr.read()
            finally:
                program.kill()


@contextmanager
def new_screen():
    with subprocess.Popen(
        _XVFB.split(), stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
    ) as server:
        try:
            yield Screen(f":{int(server.stdout.readline())}")
        finally:
            server.terminate()
