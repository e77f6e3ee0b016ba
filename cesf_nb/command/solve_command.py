"""`cesf solve`: read the points and shapes, call `solve`, and write the outputs."""

import argparse
import dataclasses
import math
import shlex
import sys
import time
from collections.abc import Callable
from typing import Any

import cesf_nb
from cesf_nb.api.map_input import read_shapes
from cesf_nb.command.arguments import READING_FLAGS, SOLVER_FLAGS, given_flags
from cesf_nb.command.compilation import CompileListener, report_compilation
from cesf_nb.command.console import Console, ExitCode
from cesf_nb.command.forest_summary import summary_dict, summary_text
from cesf_nb.command.output_files import check_outputs, write_outputs
from cesf_nb.crs.projections import lon_lat_transformer, parse_crs
from cesf_nb.files.outputs import output_suffix
from cesf_nb.files.reading import read_rows
from cesf_nb.files.tables.label_cells import is_missing_word
from cesf_nb.files.tables.point_rows import ExtraColumns, PointRows
from cesf_nb.forest import Forest
from cesf_nb.inputs.noise_labels import describe_kept_noise, find_noise_words


def run_solve(arguments: argparse.Namespace, console: Console) -> ExitCode:
    check_outputs(arguments)
    rows = _read_points(arguments, console)
    options = _solve_options(rows, arguments, console)

    with report_compilation(console, options.get("threads")) as listener:
        started = time.perf_counter()
        forest = _solve_with_progress(rows, options, console, listener)
        seconds = time.perf_counter() - started
        write_outputs(forest, arguments, console, rows.hover)

    summary = summary_dict(forest) | {"seconds": seconds, "outputs": arguments.output}
    console.result(summary_text(forest, arguments.output), summary)
    return exit_code_of(forest)


def exit_code_of(forest: Forest) -> ExitCode:
    if forest.interrupted:
        return ExitCode.INTERRUPTED
    if forest.eps is not None and not forest.certified:
        return ExitCode.NOT_PROVEN
    return ExitCode.DONE


def _box_columns(arguments: argparse.Namespace) -> tuple[str, ...]:
    """Return the two columns that `--boxes` names. It names none if it gives a size or the word `names`."""
    names_columns = isinstance(arguments.boxes, tuple) and isinstance(arguments.boxes[0], str)
    return arguments.boxes if names_columns else ()


def _read_points(arguments: argparse.Namespace, console: Console) -> PointRows:
    if arguments.file == "-" and sys.stdin is not None and sys.stdin.isatty():
        console.note("type one `x y color` a line, then Ctrl-D")
    else:
        console.status(f"reading {arguments.file}")

    if arguments.boxes == "names" and not (arguments.graph or arguments.names):
        raise ValueError("--boxes names needs --names or --graph")
    extras = ExtraColumns(getattr(arguments, "hover", None), arguments.names, _box_columns(arguments), arguments.graph)
    return read_rows(arguments.file, extras=extras, **given_flags(arguments, READING_FLAGS))


def _keep_noise_words(rows: PointRows, console: Console) -> list[str] | None:
    """Give the warning of `solve` with a flag for its remedy, and return the `ignore` that keeps it from another."""
    words = [] if rows.labels is None else find_noise_words(sorted(set(rows.labels)))
    if unmentioned := [word for word in words if not is_missing_word(str(word))]:  # The reader warns of NA itself.
        flags = " ".join(f"--noise {shlex.quote(str(word))}" for word in unmentioned)
        console.warn(describe_kept_noise(unmentioned, flags))
    return [] if words else None


def _solve_options(rows: PointRows, arguments: argparse.Namespace, console: Console) -> dict[str, Any]:
    """Return those keywords of `solve` that the flags and the files give."""
    crs = _choose_crs(rows.crs, arguments, console)
    boxes_are_in_file = arguments.boxes is None or _box_columns(arguments)
    from_files = {
        "ignore": rows.noise or _keep_noise_words(rows, console),  # The rows of `--ignore` are gone by now.
        "crs": crs,
        "boxes": rows.boxes if boxes_are_in_file else arguments.boxes,
        "names": rows.names,
        "edges": rows.edges,
        "obstacles": read_shapes(arguments.obstacles, crs),
        "within": read_shapes(arguments.within, crs),
    }
    options = given_flags(arguments, SOLVER_FLAGS)
    return options | {name: value for name, value in from_files.items() if value is not None}


def _choose_crs(file_crs: str | None, arguments: argparse.Namespace, console: Console) -> str | None:
    """Return the CRS of `--crs`, or else the file's. The file's is dropped if it is unusable and nothing needs it."""
    crs = getattr(arguments, "crs", file_crs)
    if crs is None:
        return None

    if any(output_suffix(path) == ".geojson" for path in arguments.output):
        lon_lat_transformer(crs)  # This raises now if the output could not be written later.
    elif "crs" not in arguments:
        try:
            parse_crs(crs)
        except (ImportError, ValueError) as error:
            console.warn(f"the file's CRS is not kept: {error}")
            return None
    return crs


def progress_reporter(console: Console, listener: CompileListener) -> Callable[[Any], None]:
    """Return the `progress` of `solve` that keeps the line of status up to date."""

    def show_progress(progress: Any) -> None:
        listener.has_forest = math.isfinite(progress.length)
        best = f", length {progress.length:.7g}; Ctrl-C keeps it" if listener.has_forest else ""
        console.status(f"{progress.stage} {progress.fraction:4.0%}{best}")

    return show_progress


def _solve_with_progress(
    rows: PointRows, options: dict[str, Any], console: Console, listener: CompileListener
) -> Forest:
    console.status("solving")
    forest = cesf_nb.solve(rows.points, rows.labels, progress=progress_reporter(console, listener), **options)
    return dataclasses.replace(forest, _titles=rows.titles)
