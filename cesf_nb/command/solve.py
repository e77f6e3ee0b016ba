"""`cesf solve`."""

import argparse
import sys
import time
from typing import Any

import cesf_nb
from cesf_nb.command.arguments import READING_FLAGS, SOLVER_FLAGS, given
from cesf_nb.command.compiling import announced
from cesf_nb.command.console import Console, Exit
from cesf_nb.command.results import check_outputs, in_words, summary, write_outputs


def run(arguments: argparse.Namespace, console: Console) -> Exit:
    def show(progress: Any) -> None:
        stage, fraction, length = progress
        best = f", length {length:.7g}; Ctrl-C keeps it" if length < float("inf") else ""
        console.status(f"{stage} {fraction:4.0%}{best}")

    check_outputs(arguments)
    if arguments.file == "-" and sys.stdin is not None and sys.stdin.isatty():
        console.note("type one `x y color` a line, then Ctrl-D")
    else:
        console.status(f"reading {arguments.file}")
    points, labels = cesf_nb.read(arguments.file, **given(arguments, READING_FLAGS))
    console.status("solving")
    started = time.perf_counter()
    with announced(console):
        forest = cesf_nb.solve(
            points, labels, progress=show if console.live else None, **given(arguments, SOLVER_FLAGS)
        )
        seconds = time.perf_counter() - started
        write_outputs(forest, arguments, console)
    console.result(
        in_words(forest, arguments.output), summary(forest) | {"seconds": seconds, "outputs": arguments.output}
    )
    if forest.interrupted:
        return Exit.INTERRUPTED
    return Exit.DONE if forest.eps is None or forest.certified else Exit.NOT_PROVEN
