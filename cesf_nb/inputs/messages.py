"""What the errors and warnings about the caller's input share."""

import inspect
import warnings
from typing import Any

_MOST_SHOWN = 8


def in_rows(rows: Any) -> str:
    """Some row numbers in words."""
    more = f" and {len(rows) - _MOST_SHOWN:,} more" if len(rows) > _MOST_SHOWN else ""
    return f"row{'s' * (len(rows) > 1)} {', '.join(str(row) for row in rows[:_MOST_SHOWN])}{more}"


def warn(message: str) -> None:
    """A warning that points at the line which called the package."""
    frame = inspect.currentframe()
    level = 1
    while frame and frame.f_globals.get("__name__", "").startswith("cesf_nb."):
        frame = frame.f_back
        level += 1
    warnings.warn(message, stacklevel=level)
