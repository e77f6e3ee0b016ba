"""What the command says: results on standard output, and all else on standard error."""

import enum
import json
import math
import os
import sys
import time
from typing import Any

_DEFAULT_TERMINAL_WIDTH = 80


class ExitCode(enum.IntEnum):
    DONE = 0
    INVALID = 1
    MISTAKE = 2
    NOT_PROVEN = 3
    INTERRUPTED = 130


class Console:
    """Prints messages, and on a terminal one line of status that is rewritten in place."""

    def __init__(self, *, quiet: bool, as_json: bool) -> None:
        self.quiet = quiet
        self.as_json = as_json
        self._shows_status = not quiet and sys.stderr is not None and sys.stderr.isatty()
        self.warnings: list[str] = []
        self._started = time.monotonic()
        self._status_line = ""

    def status(self, text: str) -> None:
        """Replace the line of status with the seconds so far and `text`."""
        if not self._shows_status:
            return
        seconds = time.monotonic() - self._started
        text = f"{seconds:4.0f} s  {text}"
        text = text[: _terminal_width() - 1]  # A line that wraps could not be rewritten.
        if text != self._status_line:
            print("\r" + text.ljust(len(self._status_line)), end="", file=sys.stderr, flush=True)
            self._status_line = text

    def clear_status(self) -> None:
        if self._status_line:
            print("\r" + " " * len(self._status_line) + "\r", end="", file=sys.stderr, flush=True)
            self._status_line = ""

    def note(self, text: str) -> None:
        if not self.quiet:
            self._print_to_stderr(text)

    def warn(self, text: str) -> None:
        """Print a warning, unless it was printed before."""
        if text not in self.warnings:
            self.warnings.append(text)
            self._print_to_stderr(f"warning: {text}")

    def fail(self, text: str, code: ExitCode) -> int:
        """Print an error, and return the exit code."""
        self._print_to_stderr(f"error: {text}")
        if self.as_json:
            self.result("", {"error": text})
        return int(code)

    def result(self, text: str, summary: dict[str, Any]) -> None:
        """Print `text`, or with --json the `summary` and the warnings so far."""
        self.clear_status()
        if self.as_json:
            print(json.dumps(_to_strict_json(summary | {"warnings": self.warnings})), flush=True)
        elif not self.quiet:
            encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
            print(text.encode(encoding, "backslashreplace").decode(encoding), flush=True)

    def _print_to_stderr(self, text: str) -> None:
        self.clear_status()
        if sys.stderr is not None:
            print(f"cesf: {text}", file=sys.stderr, flush=True)


def _terminal_width() -> int:
    """Return the terminal's width. On Windows the null device passes for a terminal, but has no size."""
    try:
        return os.get_terminal_size(sys.stderr.fileno()).columns or _DEFAULT_TERMINAL_WIDTH
    except OSError:
        return _DEFAULT_TERMINAL_WIDTH


def _to_strict_json(value: Any) -> Any:
    """Return `value` as plain JSON data, with null in place of infinity and NaN."""
    if isinstance(value, dict):
        return {str(name): _to_strict_json(item) for name, item in value.items()}
    if isinstance(value, list | tuple):
        return [_to_strict_json(item) for item in value]
    if hasattr(value, "tolist"):
        return _to_strict_json(value.tolist())
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    return value if value is None or isinstance(value, str | int) else str(value)
