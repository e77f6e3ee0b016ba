"""What `make_map` decides for the caller, and the one message that says so."""

from collections.abc import Iterable
from typing import Any, NamedTuple

_FLAG_OF_OPTION = {"ignore": "--noise", "colors": "--color", "layers": "--layer", "pos": "--x and --y"}


class Decision(NamedTuple):
    """The value that an option gets because the caller gave none."""

    option: str
    value: Any
    note: str = ""
    """What was done, such as "took -1 for noise". It is empty if that goes without saying."""


def describe_decisions(decisions: Iterable[Decision], as_flags: bool = False) -> str:
    """Return each note with the option that changes it, or with the command's flag. It is empty without notes."""
    parts = [f"{note} ({_flag(option) if as_flags else option + '='})" for option, _, note in decisions if note]
    return "; ".join(parts)


def _flag(option: str) -> str:
    return _FLAG_OF_OPTION.get(option, "--" + option.replace("_", "-"))
