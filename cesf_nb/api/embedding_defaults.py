"""The defaults of a map that keep an embedding tidy and quick: its strays, and the effort of the search."""

from cesf_nb.api.decisions import Decision
from cesf_nb.api.map_input import Arguments
from cesf_nb.forest import Forest
from cesf_nb.inputs.unreachable import find_reachable_rows

_MAX_POINTS_AT_FULL_EFFORT = 5000
_MAX_POINTS_TO_SHORTEN = 100_000  # With more, what the first valid forest wastes is too fine to see.


def default_strays(arguments: Arguments) -> Decision:
    """Where there are names, every row is joined, so that each name lies in its own country."""
    return Decision("strays", 0.0 if arguments["names"] else "auto")


def default_effort(arguments: Arguments) -> Decision:
    """Once the strays are out, little is left to untangle. More work would only shorten trees that are hidden."""
    has_goal = any(arguments.get(option) is not None for option in ("eps", "time_limit"))
    if str(arguments["strays"]) != "auto" or has_goal or arguments.get("method", "auto") != "auto":
        return Decision("effort", 1.0)
    count = len(arguments["points"])
    if count > _MAX_POINTS_TO_SHORTEN:
        return Decision("effort", 0.0)
    return Decision("effort", _MAX_POINTS_AT_FULL_EFFORT / max(count, _MAX_POINTS_AT_FULL_EFFORT))


def note_strays(decision: Decision, forest: Forest) -> Decision:
    """Return the decision on strays with the number that it has left unjoined. Any other is returned as it is."""
    if decision.option != "strays" or decision.value != "auto":
        return decision
    is_reachable = find_reachable_rows(forest.nodes[: forest.n_terminals], forest.terrain)
    count = int((is_reachable & ~forest.joined).sum())
    return decision._replace(note=f"left {count:,} of the points unjoined, so that borders do not wind" * bool(count))
