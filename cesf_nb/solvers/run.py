"""One run of the annealing under a watch."""

import math
from typing import Any

from cesf_nb.mesh.layout import Layout


class Run:
    """What `cool` takes as its watch. It lasts some `seconds` or, if they are infinite, until its work is done."""

    def __init__(self, watch: Any, start: Layout, seconds: float) -> None:
        self.options, self.watch = watch.options, watch
        self._began, self._seconds = watch.clock.now(), seconds
        self._work = int(start.totals[0]["work"])

    def elapsed(self, done: float) -> float:
        """The share of the run that is over, given the share of its work that is done."""
        if self.watch.interrupted or self._seconds <= 0:
            return 1.0
        return done if self._seconds == math.inf else (self.watch.clock.now() - self._began) / self._seconds

    def searching(self, done: float, layout: Layout) -> float:
        """Note the state of the run, and return `elapsed`."""
        before, self._work = self._work, int(layout.totals[0]["work"])
        self.watch.found(layout)
        self.watch.searched(self._work - before)
        return self.elapsed(done)
