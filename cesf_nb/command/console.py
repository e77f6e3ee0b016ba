"""What the command says: results on standard output, and all else on standard error."""

import enum
import json
import math
import os
import sys
import time
from typing import Any


class Exit(enum.IntEnum):
    DONE = 0
    INVALID = 1
    MISTAKE = 2
    NOT_PROVEN = 3
    INTERRUPTED = 130


class Console:
    """Messages, and on a terminal one line of status that is rewritten in place."""

    def __init__(self, *, quiet: bool, as_json: bool) -> None:
        self.quiet = quiet
        self.as_json = as_json
        self.live = not quiet and sys.stderr is not None and sys.stderr.isatty()
        self.warnings: list[str] = []
        self._started = time.monotonic()
        self._shown = ""

    def status(self, text: str) -> None:
        if not self.live:
            return
        text = f"{time.monotonic() - self._started:4.0f} s  {text}"[: _columns() - 1]
        if text != self._shown:
            print("\r" + text.ljust(len(self._shown)), end="", file=sys.stderr, flush=True)
            self._shown = text

    def clear(self) -> None:
        if self._shown:
            print("\r" + " " * len(self._shown) + "\r", end="", file=sys.stderr, flush=True)
            self._shown = ""

    def note(self, text: str) -> None:
        if not self.quiet:
            self._say(text)

    def warn(self, text: str) -> None:
        if text not in self.warnings:
            self.warnings.append(text)
            self._say(f"warning: {text}")

    def fail(self, text: str, code: Exit) -> int:
        self._say(f"error: {text}")
        if self.as_json:
            self.result("", {"error": text})
        return int(code)

    def result(self, text: str, summary: dict[str, Any]) -> None:
        """Print `text`, or with --json the `summary` and the warnings so far."""
        self.clear()
        if self.as_json:
            print(json.dumps(_plain(summary | {"warnings": self.warnings})), flush=True)
        elif not self.quiet:
            encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
            print(text.encode(encoding, "backslashreplace").decode(encoding), flush=True)

    def _say(self, text: str) -> None:
        self.clear()
        if sys.stderr is not None:
            print(f"cesf: {text}", file=sys.stderr, flush=True)


def _columns() -> int:
    """The terminal's width. On Windows the null device passes for a terminal, but has no size."""
    try:
        return os.get_terminal_size(sys.stderr.fileno()).columns or 80
    except OSError:
        return 80


def _plain(value: Any) -> Any:
    """`value` as strict JSON has it: infinity is null."""
    if isinstance(value, dict):
        return {str(name): _plain(item) for name, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if hasattr(value, "tolist"):
        return _plain(value.tolist())
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    return value if value is None or isinstance(value, str | int) else str(value)
