"""`cesf solve`."""

import argparse
import dataclasses
import math
import sys
import time
from typing import Any

import cesf_nb
from cesf_nb.command.arguments import READING_FLAGS, SOLVER_FLAGS, given
from cesf_nb.command.compiling import Compilation, announced
from cesf_nb.command.console import Console, Exit
from cesf_nb.command.results import check_outputs, in_words, summary, write_outputs
from cesf_nb.files.outputs import suffix_of
from cesf_nb.files.polygons import read_polygons
from cesf_nb.files.projections import crs_from, to_degrees
from cesf_nb.files.reading import read_rows
from cesf_nb.files.rows import Rows
from cesf_nb.files.table import Extras


def run(arguments: argparse.Namespace, console: Console) -> Exit:
    check_outputs(arguments)
    if arguments.file == "-" and sys.stdin is not None and sys.stdin.isatty():
        console.note("type one `x y color` a line, then Ctrl-D")
    else:
        console.status(f"reading {arguments.file}")
    rows, options = _read(arguments, console)
    with announced(console, getattr(arguments, "threads", None)) as compilation:
        started = time.perf_counter()
        forest = _solve(rows.points, rows.labels, options, compilation)
        forest = dataclasses.replace(forest, _titles=rows.titles)
        seconds = time.perf_counter() - started
        write_outputs(forest, arguments, console, rows.hover)
    console.result(
        in_words(forest, arguments.output), summary(forest) | {"seconds": seconds, "outputs": arguments.output}
    )
    if forest.interrupted:
        return Exit.INTERRUPTED
    return Exit.DONE if forest.eps is None or forest.certified else Exit.NOT_PROVEN


def _read(arguments: argparse.Namespace, console: Console) -> tuple[Rows, dict[str, Any]]:
    """The rows, and those keywords of `solve` that the flags and the files give."""
    is_columns = isinstance(arguments.boxes, tuple) and isinstance(arguments.boxes[0], str)
    columns, boxes = (arguments.boxes, None) if is_columns else ((), arguments.boxes)
    extras = Extras(getattr(arguments, "hover", None), arguments.names, columns, arguments.graph)
    if boxes == "names" and not (extras.graph or extras.names):
        raise ValueError("--boxes names needs --names or --graph")
    rows = read_rows(arguments.file, extras=extras, **given(arguments, READING_FLAGS))
    crs = _crs(rows.crs, arguments, console)
    found = dict(ignore=rows.noise or None, crs=crs, boxes=boxes or rows.boxes, names=rows.names, edges=rows.edges)
    for flag in ("obstacles", "within"):
        if paths := getattr(arguments, flag):
            found[flag] = {name: shape for path in paths for name, shape in read_polygons(path, crs).items()}
    return rows, given(arguments, SOLVER_FLAGS) | {name: value for name, value in found.items() if value is not None}


def _crs(stated: str | None, arguments: argparse.Namespace, console: Console) -> str | None:
    """That of the flag, or else the file's. It is refused now if a GeoJSON output could not be written in it."""
    crs = getattr(arguments, "crs", stated)
    if crs is not None and any(suffix_of(path) == ".geojson" for path in arguments.output):
        to_degrees(crs)
    elif crs is not None and "crs" not in arguments:
        try:
            crs_from(crs)
        except (ImportError, ValueError) as error:
            console.warn(f"the file's CRS is not kept: {error}")
            return None
    return crs


def _solve(points: Any, labels: Any, options: dict[str, Any], compilation: Compilation) -> Any:
    def show(progress: Any) -> None:
        compilation.has_forest = math.isfinite(progress.length)
        best = f", length {progress.length:.7g}; Ctrl-C keeps it" if compilation.has_forest else ""
        compilation.console.status(f"{progress.stage} {progress.fraction:4.0%}{best}")

    compilation.console.status("solving")
    return cesf_nb.solve(points, labels, progress=show, **options)
