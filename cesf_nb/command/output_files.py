"""Checking and writing the files that `-o` names, for `cesf solve`, `cesf map` and `cesf plot`."""

import argparse
import os
import sys
from typing import Any

from cesf_nb.command.arguments import DRAWING_FLAGS, given_flags
from cesf_nb.command.console import Console
from cesf_nb.files.outputs import (
    PAGE_SUFFIX,
    PICTURE_SUFFIXES,
    applicable_options,
    check_options,
    check_writable,
    output_suffix,
    resolve_path,
)
from cesf_nb.files.shape_files import split_layer
from cesf_nb.forest import Forest
from cesf_nb.jit import expect_calls
from cesf_nb.map import Map


def check_outputs(arguments: argparse.Namespace) -> None:
    """Refuse now, before any work, whatever would keep an output from being written."""
    sources = [arguments.file, *getattr(arguments, "obstacles", ()), *getattr(arguments, "within", ())]
    sources = [str(split_layer(source)[0]) for source in sources]
    for path in arguments.output:
        if any(_is_same_file(path, source) for source in sources):
            raise ValueError(f"{path} is the input; write to another file")
        check_writable(path)

        options = applicable_options(path, given_flags(arguments, DRAWING_FLAGS))
        check_options(path, **options)
        if _is_drawn(path):
            _prepare_drawing(path, options)


def write_outputs(
    forest: Forest | Map, arguments: argparse.Namespace, console: Console, hover: list[str] | None = None
) -> None:
    """Write the saved forest first and the pictures last, so that a failure to draw loses the least."""
    options = given_flags(arguments, DRAWING_FLAGS) | ({} if hover is None else {"hover": hover})
    for path in sorted(arguments.output, key=lambda path: (output_suffix(path) != ".json", _is_drawn(path))):
        console.status(f"writing {path}")
        forest.save(path, **applicable_options(path, options))


def _is_drawn(path: str) -> bool:
    return output_suffix(path) in (*PICTURE_SUFFIXES, PAGE_SUFFIX)


def _prepare_drawing(path: str, options: dict[str, Any]) -> None:
    """Check the options of a picture, and have its kernels compiled along with those of the solver."""
    from cesf_nb.drawing.fonts import check_font
    from cesf_nb.drawing.picture import render_picture
    from cesf_nb.drawing.plot_options import PlotOptions  # These import matplotlib, which is slow.

    PlotOptions(**options)
    if output_suffix(path) in PICTURE_SUFFIXES:
        check_font(options.get("font"))
    expect_calls(render_picture)


def _is_same_file(output: str, source: str) -> bool:
    """Whether the two are one file, also through a link, or with the file redirected to standard input."""
    try:
        source_stat = os.fstat(sys.stdin.fileno()) if source == "-" else os.stat(resolve_path(source))
        return os.path.samestat(source_stat, os.stat(resolve_path(output)))
    except (OSError, AttributeError):
        return False
