"""The `cesf` command. Nothing heavy is imported until the arguments have been read."""

import contextlib
import gc
import importlib
import os
import sys
import warnings
from collections.abc import Sequence

from cesf_nb.command.arguments import parser
from cesf_nb.command.console import Console, Exit

__all__ = ["main"]


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command on `argv`, or on the process's arguments, and return its exit code."""
    if argv is not None:
        return _run(argv)
    # numba and matplotlib make many objects and little garbage. Going over them is a quarter of the start-up time.
    gc.set_threshold(200_000)
    code = _run(sys.argv[1:])
    gc.freeze()
    return code


def _worded(error: OSError) -> str:
    if not error.filename:
        return str(error)
    # Windows says that permission is denied where a folder is opened as a file.
    if sys.platform == "win32" and isinstance(error, PermissionError) and os.path.isdir(error.filename):
        return f"{error.filename}: Is a directory"
    return f"{error.filename}: {error.strerror}"


def _run(argv: Sequence[str]) -> int:
    try:
        arguments = parser().parse_args(argv)
    except SystemExit as stop:  # after --help, or a mistake that argparse has explained
        return int(stop.code or 0)
    console = Console(quiet=arguments.quiet, as_json=arguments.json)
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: console.warn(str(message))
            return int(importlib.import_module(f"cesf_nb.command.{arguments.command}").run(arguments, console))
    except KeyboardInterrupt:
        return console.fail("interrupted", Exit.INTERRUPTED)
    except BrokenPipeError:
        with contextlib.suppress(OSError):  # so that Python's own last flush does not complain as well
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return Exit.MISTAKE
    except OSError as error:
        return console.fail(_worded(error), Exit.MISTAKE)
    except (ValueError, ImportError, MemoryError) as error:
        return console.fail(str(error) or "out of memory", Exit.MISTAKE)
    finally:
        console.clear()
