"""How long the frames of a page take in headless Chromium: `python -m bench.page_frames MAP.html`.

Each line has the wall time of the page's script in a frame, and then the CPU time of the browser's main thread for each
step of the mouse. That includes the layout, and depends less on what else the machine does.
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


def _cpu_ms(session: Any) -> float:
    metrics = session.send("Performance.getMetrics")["metrics"]
    return 1000 * next(metric["value"] for metric in metrics if metric["name"] == "TaskDuration")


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
            session = at_rest(page).context.new_cdp_session(page)
            session.send("Performance.enable", {"timeDomain": "threadTicks"})
            page.mouse.move(200, 400)
            for move in (_pan, _zoom, _pan, _zoom, _pan):
                _take_times(at_rest(page))
                start = _cpu_ms(session)
                move(page)
                cpu = (_cpu_ms(session) - start) / _STEPS
                median, high, longest = np.percentile(_take_times(page), [50, 95, 100])
                print(
                    f"{name}{move.__name__}: median {median:.1f} ms, 95% {high:.1f}, most {longest:.1f}; CPU {cpu:.1f}"
                )
            page.close()


if __name__ == "__main__":
    main(sys.argv[1])
