"""`cesf verify`."""

import argparse

from cesf_nb.command.compiling import announced
from cesf_nb.command.console import Console, Exit
from cesf_nb.command.results import in_words, summary
from cesf_nb.forest import load_unverified
from cesf_nb.validity import faults_of

_MOST_SHOWN = 20


def run(arguments: argparse.Namespace, console: Console) -> Exit:
    forest = load_unverified(arguments.file)
    with announced(console):
        faults = list(dict.fromkeys(faults_of(forest)))
    if not faults:
        console.result(f"valid: {in_words(forest, [])}", {"valid": True, "faults": []} | summary(forest))
        return Exit.DONE
    more = [f"and {len(faults) - _MOST_SHOWN:,} more"] if len(faults) > _MOST_SHOWN else []
    console.result("\n  ".join(["invalid:", *faults[:_MOST_SHOWN], *more]), {"valid": False, "faults": faults})
    return Exit.INVALID
