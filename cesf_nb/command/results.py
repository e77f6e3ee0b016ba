"""What the commands share: checking and writing the outputs, and summing up a forest."""

import argparse
import os
import sys
from typing import Any

from cesf_nb.command.arguments import DRAWING_FLAGS, given
from cesf_nb.command.console import Console
from cesf_nb.files.outputs import PAGE, PICTURES, check_options, check_writable, options_for, suffix_of, target_of
from cesf_nb.forest import Forest
from cesf_nb.jit import expect

_DRAWN = (*PICTURES, PAGE)


def check_outputs(arguments: argparse.Namespace) -> None:
    """Refuse now, before any work, whatever would keep an output from being written."""
    sources = [arguments.file, *getattr(arguments, "obstacles", ()), *getattr(arguments, "within", ())]
    for path in arguments.output:
        if any(_is_input(path, source) for source in sources):
            raise ValueError(f"{path} is the input; write to another file")
        check_writable(path)
        options = options_for(path, given(arguments, DRAWING_FLAGS))
        check_options(path, **options)
        if suffix_of(path) in _DRAWN:
            from cesf_nb.drawing.options import Options
            from cesf_nb.drawing.plot import render

            Options(**options)
            expect(render)


def _is_input(output: str, source: str) -> bool:
    """Also through a link, or with the file redirected to standard input."""
    try:
        read = os.fstat(sys.stdin.fileno()) if source == "-" else os.stat(target_of(source))
        return os.path.samestat(read, os.stat(target_of(output)))
    except (OSError, AttributeError):
        return False


def write_outputs(
    forest: Forest, arguments: argparse.Namespace, console: Console, hover: list[str] | None = None
) -> None:
    """Write the saved forest first and the pictures last, so that a failure to draw loses the least."""
    for path in sorted(arguments.output, key=lambda path: (suffix_of(path) != ".json", suffix_of(path) in _DRAWN)):
        console.status(f"writing {path}")
        forest.save(path, **options_for(path, given(arguments, DRAWING_FLAGS) | {"hover": hover}))


def _unjoined(forest: Forest) -> dict[str, int]:
    colors = forest.nodes["color"][: forest.n_terminals][~forest.joined]
    return {"noise": int((colors < 0).sum()), "strays": int((colors >= 0).sum())}


def summary(forest: Forest) -> dict[str, Any]:
    figures = ("length", "lower_bound", "ratio", "eps", "certified", "method", "interrupted", "report")
    counts = {"points": forest.n_terminals, "colors": len(forest.labels), "segments": len(forest.segments)}
    return counts | _unjoined(forest) | {name: getattr(forest, name) for name in figures}


def in_words(forest: Forest, outputs: list[str]) -> str:
    points = forest.n_terminals
    colors = len(forest.labels)
    lines = [
        f"{points:,} point{'s' * (points != 1)} in {colors:,} colour{'s' * (colors != 1)}",
        f"length       {forest.length:.7g}",
        f"lower bound  {forest.lower_bound:.7g}",
        f"ratio        {forest.ratio:.4f}",
    ]
    if unjoined := [f"{count:,} as {kind}" for kind, count in _unjoined(forest).items() if count]:
        lines[0] += f"; unjoined: {', '.join(unjoined)}"
    if forest.eps is not None:
        lines[-1] += f"  ({'proven' if forest.certified else 'not proven'} within 1 + {forest.eps:g})"
    return "\n".join(lines + [f"wrote {path}" for path in outputs])
