"""Headless Chromium for the page's tests. `python -m tests.drawing.browser` fails if there is none."""

import contextlib
import os
import shutil
import sys

from playwright.sync_api import sync_playwright

_PROGRAMS = ("chromium", "chromium-browser", "google-chrome")
_FLAGS = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]


def _program(playwright):
    found = (shutil.which(name) for name in (*_PROGRAMS, playwright.chromium.executable_path))
    return next(filter(None, found), None)


@contextlib.contextmanager
def chromium():
    """The browser, or None if it is neither installed nor required."""
    with sync_playwright() as playwright:
        program = _program(playwright)
        assert program or not os.environ.get("CESF_REQUIRE_BROWSER"), "Chromium is missing: run `make browser`"
        if program is None:
            yield None
        else:
            with contextlib.closing(playwright.chromium.launch(executable_path=program, args=_FLAGS)) as browser:
                yield browser


if __name__ == "__main__":
    with sync_playwright() as playwright:
        sys.exit(_program(playwright) is None)
