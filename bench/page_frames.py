"""How long the frames of a page take in headless Chromium: `python -m bench.page_frames MAP.html`.

Times are those of the page's own work in each frame, beside the time to paint the whole map once.
"""

import sys
from pathlib import Path
from typing import Any

import numpy as np

from tests.drawing.browser import at_rest, chromium

_WINDOWS = {"desktop": (1280, 800, 1), "phone": (390, 800, 2)}
_STEPS = 60
_RECORD_FRAMES = """
window.frameTimes = [];
const request = requestAnimationFrame;
window.requestAnimationFrame = (draw) => request((now) => {
  const start = performance.now();
  draw(now);
  if (draw.name === "drawFrame") frameTimes.push(performance.now() - start);
});
"""


def _take_times(page: Any) -> np.ndarray:
    return np.array(page.evaluate("frameTimes.splice(0)"))


def _pan(page: Any) -> None:
    page.mouse.down()
    for angle in np.linspace(0, 2 * np.pi, _STEPS):
        page.mouse.move(200 + 150 * np.sin(angle), 250 + 150 * np.cos(angle))
    page.mouse.up()


def _zoom(page: Any) -> None:
    """Close in eight times."""
    for _ in range(_STEPS):
        page.mouse.wheel(0, -900 / _STEPS)


def main(path: str) -> None:
    with chromium() as browser:
        for name, (width, height, ratio) in _WINDOWS.items():
            page = browser.new_page(viewport={"width": width, "height": height}, device_scale_factor=ratio)
            page.add_init_script(_RECORD_FRAMES)
            page.goto(Path(path).resolve().as_uri())
            print(f"{name}: the first painting takes {_take_times(at_rest(page)).sum():.0f} ms")
            page.mouse.move(200, 400)
            for move in (_pan, _zoom, _pan, _zoom, _pan):
                move(page)
                median, high, longest = np.percentile(_take_times(page), [50, 95, 100])
                print(f"  {move.__name__[1:]:5} median {median:5.1f} ms, 95% {high:5.1f}, longest {longest:5.1f}")
                _take_times(at_rest(page))
            page.close()


if __name__ == "__main__":
    main(sys.argv[1])
