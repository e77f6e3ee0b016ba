"""The `Controller`, which is the `Monitor` of `solve`: the state of a call, and the work that it puts on threads."""

from collections.abc import Callable
from typing import Any

from cesf_nb.control.background import BackgroundTask
from cesf_nb.control.parallel_annealing import anneal_each, anneal_one, map_on_threads
from cesf_nb.control.state import SolveState
from cesf_nb.geometry.records import Array
from cesf_nb.layout.planar_map import Layout
from cesf_nb.monitor import Outcome


class Controller(SolveState):
    """`Monitor` documents the methods."""

    def anneal(
        self, starts: list[Layout], heat: float, seconds: float, work: float, goal: float, seed: int
    ) -> list[Layout]:
        seconds = min(seconds, self.seconds_left())
        if len(starts) == 1:
            return [anneal_one(starts[0], heat, seconds, work, goal, seed, self)]
        return anneal_each(starts, heat, seconds, work, goal, seed, self)

    def map_layouts(self, task: Callable[..., Outcome], layouts: list[Layout], *arguments: Any) -> list[Outcome]:
        return map_on_threads(lambda i: task(layouts[i], *arguments), len(layouts), self)

    def run_stoppable(
        self, stage: str, rate: float, task: Callable[..., Outcome], terminals: Array, option: Any
    ) -> Outcome:
        with BackgroundTask(task, terminals, option) as background:
            return background.finish(self.deadline(stage, len(terminals) / rate))
