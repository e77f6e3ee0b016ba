"""`cesf plot`."""

import argparse

from cesf_nb.command.compiling import announced
from cesf_nb.command.console import Console, Exit
from cesf_nb.command.results import check_outputs, in_words, summary, write_outputs
from cesf_nb.forest import load


def run(arguments: argparse.Namespace, console: Console) -> Exit:
    check_outputs(arguments)
    with announced(console):
        forest = load(arguments.file)
        write_outputs(forest, arguments, console)
    console.result(in_words(forest, arguments.output), summary(forest) | {"outputs": arguments.output})
    return Exit.DONE
