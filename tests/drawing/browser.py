"""Headless Chromium for the page's tests. `python -m tests.drawing.browser` fails if there is none."""

import contextlib
import os
import shutil
import sys

import numpy as np
import shapely
from playwright.sync_api import expect, sync_playwright

from tests.drawing.samples import pixels_of

expect.set_options(timeout=60_000)
MARKUP = ["</script><script>console.error('ran')</script>", "<img src=x.png> <!-- &amp; {{script}}"]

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


def at_rest(page):
    page.evaluate("new Promise(requestAnimationFrame)")
    expect(page.locator("#map")).to_have_attribute("aria-busy", "false")
    return page


def search_for(page, text):
    """Type over whatever the search box holds."""
    page.click("#search")
    page.keyboard.press("ControlOrMeta+a")
    page.keyboard.type(text)
    expect(page.locator("#search")).to_have_value(text)


def written(page, kind=".inline-label"):
    """The box of each text, whose line breaks are made spaces."""
    script = "all => all.map(one => [one.textContent, one.getBoundingClientRect()])"
    found = at_rest(page).locator(kind).evaluate_all(script)
    sides = "left", "top", "right", "bottom"
    return {text.replace("\n", " "): shapely.box(*(box[side] for side in sides)) for text, box in found}


def place_of(page, channel):
    """The middle of what is painted in pure red, green or blue."""
    pixels = pixels_of(at_rest(page).screenshot())
    return np.argwhere(np.abs(pixels - 255 * np.eye(3)[channel]).max(axis=2) < 10).mean(axis=0)[::-1] + 0.5


if __name__ == "__main__":
    with sync_playwright() as playwright:
        sys.exit(_program(playwright) is None)
