"""`cesf map`: turn the flags into the arguments of `make_map`, and write the outputs."""

import argparse
import time

from cesf_nb.api.decisions import describe_decisions
from cesf_nb.api.map_input import READING_OPTIONS, ROW_OPTIONS, Arguments
from cesf_nb.api.mapping import decide_and_map
from cesf_nb.command.arguments import SOLVER_FLAGS, given_flags
from cesf_nb.command.compilation import report_compilation
from cesf_nb.command.console import Console, ExitCode
from cesf_nb.command.forest_summary import summary_counts, summary_dict
from cesf_nb.command.output_files import check_outputs, write_outputs
from cesf_nb.command.solve_command import exit_code_of, progress_reporter

_INPUT_FLAGS = ("x", "y", "color", "crs", "boxes", "names", "obstacles", "within")
_ARGUMENT_OF_FLAG = {"noise": "ignore", "ignore": "_dropped"}


def run_map(arguments: argparse.Namespace, console: Console) -> ExitCode:
    check_outputs(arguments)
    with report_compilation(console, getattr(arguments, "threads", None)) as listener:
        console.status(f"reading {arguments.file}")
        started = time.perf_counter()
        world, decisions = decide_and_map(
            _map_arguments(arguments) | {"progress": progress_reporter(console, listener)}
        )
        seconds = time.perf_counter() - started

        message = describe_decisions(decisions, as_flags=True)
        if message:
            console.note(message)
        write_outputs(world, arguments, console)

    lines = [summary_counts(world.forest), *(f"wrote {path}" for path in arguments.output)]
    summary = summary_dict(world.forest) | {"decisions": message, "seconds": seconds, "outputs": arguments.output}
    console.result("\n".join(lines), summary)
    return exit_code_of(world.forest)


def _map_arguments(arguments: argparse.Namespace) -> Arguments:
    flags = given_flags(arguments, (*_INPUT_FLAGS, *_ARGUMENT_OF_FLAG, *READING_OPTIONS, *ROW_OPTIONS, *SOLVER_FLAGS))
    given = {_ARGUMENT_OF_FLAG.get(flag, flag): value for flag, value in flags.items() if value not in (None, [])}
    if given.get("crs") == "none":
        given["crs"] = False
    return {"points": arguments.file, "colors": None, "layers": arguments.layer, **given}
