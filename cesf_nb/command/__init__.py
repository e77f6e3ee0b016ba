"""The `cesf` command. Nothing heavy is imported until the arguments have been read, so that `--help` is quick."""

import argparse
import contextlib
import gc
import os
import sys
import warnings
from collections.abc import Sequence

from cesf_nb.command.arguments import make_parser
from cesf_nb.command.console import Console, ExitCode

__all__ = ["main"]

_GC_THRESHOLD = 200_000


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command on `argv`, or on the process's arguments, and return its exit code."""
    if argv is not None:
        return _run(argv)

    # numba and matplotlib make many objects and little garbage. Going over them is a quarter of the start-up time.
    gc.set_threshold(_GC_THRESHOLD)
    code = _run(sys.argv[1:])
    gc.freeze()  # This spares the collection at exit.
    return code


def _run(argv: Sequence[str]) -> int:
    """Run a subcommand, and turn its warnings and errors into plain messages."""
    try:
        arguments = make_parser().parse_args(argv)
    except SystemExit as stop:  # This comes after --help, or after a mistake that argparse has explained.
        return int(stop.code or 0)

    console = Console(quiet=arguments.quiet, as_json=arguments.json)
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: console.warn(str(message))
            return int(_run_subcommand(arguments, console))
    except KeyboardInterrupt:
        return console.fail("interrupted", ExitCode.INTERRUPTED)
    except BrokenPipeError:
        with contextlib.suppress(OSError):  # Otherwise Python's own last flush would complain as well.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return ExitCode.MISTAKE
    except OSError as error:
        return console.fail(_describe_os_error(error), ExitCode.MISTAKE)
    except (ValueError, ImportError, MemoryError) as error:
        return console.fail(str(error) or "out of memory", ExitCode.MISTAKE)
    finally:
        console.clear_status()


def _run_subcommand(arguments: argparse.Namespace, console: Console) -> ExitCode:
    if arguments.command == "solve":
        from cesf_nb.command.solve_command import run_solve

        return run_solve(arguments, console)
    if arguments.command == "map":
        from cesf_nb.command.map_command import run_map

        return run_map(arguments, console)
    if arguments.command == "warmup":
        from cesf_nb.command.compilation import run_warmup

        return run_warmup(console)

    from cesf_nb.command.saved_commands import run_plot, run_verify

    return run_plot(arguments, console) if arguments.command == "plot" else run_verify(arguments, console)


def _describe_os_error(error: OSError) -> str:
    if not error.filename:
        return str(error)
    # Windows says that permission is denied where a folder is opened as a file.
    if sys.platform == "win32" and isinstance(error, PermissionError) and os.path.isdir(error.filename):
        return f"{error.filename}: Is a directory"
    return f"{error.filename}: {error.strerror}"
