"""The branch and bound, depth first.

A node has a diagram for each colour, and its bound is the sum of their shortest trees. If two of those have paths that
cross an odd number of times, then in a valid forest exactly one of the two paths has the other parity. That makes two
children.
"""

from cesf_nb.bounds.exact.conflicts import choose_conflict
from cesf_nb.bounds.exact.parity_restriction import refine
from cesf_nb.bounds.exact.space import Space, is_over
from cesf_nb.jit import borrow, inner, kernel

_TIE = 1e-10  # a forest must be shorter than the best by this much to be sought


@inner
def _slack(space: Space, depth: int) -> float:
    colors = len(space.starts) - 1
    slack = space.tally[0]["cutoff"]
    for color in range(colors):
        slack -= space.diagrams[depth * colors + color]["least"]
    return slack


@inner
def _enter(space: Space, arrays: Space) -> None:
    """Put the node on the stack whose diagrams are ready. If it has no conflict, its forest is the best so far."""
    tally = space.tally[0]
    tally["depth"], tally["nodes"] = tally["depth"] + 1, tally["nodes"] + 1
    frame = space.frames[tally["depth"]]
    slack = _slack(space, tally["depth"])
    frame["tried"], frame["arcs"], frame["bests"] = 0, tally["arcs"], tally["bests"]
    tally["full"] |= tally["depth"] == len(space.frames) - 1
    size = choose_conflict(arrays, slack) if slack > 0 else 0
    if size and not tally["full"]:
        tally["cutoff"] = tally["cutoff"] - slack - _TIE
        tally["kept"] = size
        for i in range(size):
            space.sketch[len(space.sketch) // 2 + i] = space.sketch[i]


@inner
def _make_child(space: Space, arrays: Space, changed: int) -> bool:
    """Ready the diagrams of the child in which one side of the conflict has `changed`, unless it is cut off."""
    depth = space.tally[0]["depth"]
    colors = len(space.starts) - 1
    conflict = space.conflicts[depth]
    ends = conflict["ends"][0], conflict["ends"][1], conflict["ends"][2], conflict["ends"][3]
    for color in range(colors):
        space.diagrams[(depth + 1) * colors + color] = space.diagrams[depth * colors + color]
    for side in (changed, 1 - changed):
        color = conflict["colors"][side]
        parity = conflict["parities"][side] ^ (side == changed)
        slot = (depth + 1) * colors + color
        if not refine(arrays, slot, color, ends, parity, space.diagrams[slot]["least"] + _slack(space, depth + 1)):
            return False
    return True


@kernel
def explore(arrays: Space) -> None:
    """Search the colours' diagrams for forests under the tally's `cutoff`, and lower that to each one found."""
    space = borrow(arrays)
    tally = space.tally[0]
    tally["depth"] = -1
    _enter(space, arrays)
    while tally["depth"] >= 0 and not is_over(space):
        frame = space.frames[tally["depth"]]
        rises = space.conflicts[tally["depth"]]["rises"]
        if frame["tried"] == 2 or _slack(space, tally["depth"]) <= 0:
            tally["depth"] -= 1
            continue
        tally["arcs"], tally["bests"], frame["tried"] = frame["arcs"], frame["bests"], frame["tried"] + 1
        if _make_child(space, arrays, int(rises[1] < rises[0]) ^ (frame["tried"] - 1)):
            _enter(space, arrays)
