"""`cesf plot` and `cesf verify`, the two subcommands that take a saved forest."""

import argparse

from cesf_nb.command.compilation import report_compilation
from cesf_nb.command.console import Console, ExitCode
from cesf_nb.command.forest_summary import summary_dict, summary_text
from cesf_nb.command.output_files import check_outputs, write_outputs
from cesf_nb.forest import load, load_unverified
from cesf_nb.validity import list_faults

_MAX_FAULTS_SHOWN = 20


def run_plot(arguments: argparse.Namespace, console: Console) -> ExitCode:
    check_outputs(arguments)
    with report_compilation(console):
        forest = load(arguments.file)
        write_outputs(forest, arguments, console)
    console.result(summary_text(forest, arguments.output), summary_dict(forest) | {"outputs": arguments.output})
    return ExitCode.DONE


def run_verify(arguments: argparse.Namespace, console: Console) -> ExitCode:
    forest = load_unverified(arguments.file)
    with report_compilation(console):
        faults = list(dict.fromkeys(list_faults(forest)))

    if not faults:
        text = f"valid: {summary_text(forest, outputs=[])}"
        console.result(text, {"valid": True, "faults": []} | summary_dict(forest))
        return ExitCode.DONE

    lines = ["invalid:", *faults[:_MAX_FAULTS_SHOWN]]
    if len(faults) > _MAX_FAULTS_SHOWN:
        lines.append(f"and {len(faults) - _MAX_FAULTS_SHOWN:,} more")
    console.result("\n  ".join(lines), {"valid": False, "faults": faults})
    return ExitCode.INVALID
