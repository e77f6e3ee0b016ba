"""The branch and bound, depth first.

A node has a diagram for each colour, and its bound is the sum of their shortest trees. If two of those have paths that
cross an odd number of times, then in a valid forest exactly one of the two paths has the other parity. That makes two
children.
"""

from cesf_nb.bounds.exact.conflicts import choose_conflict
from cesf_nb.bounds.exact.exact_workspace import ExactWorkspace, must_stop
from cesf_nb.bounds.exact.parity_restriction import restrict_parity
from cesf_nb.jit import borrow, inner, kernel

_MIN_INCUMBENT_GAIN = 1e-10  # a forest is sought only if it is shorter than the incumbent by this much


@inner
def _slack(space: ExactWorkspace, depth: int) -> float:
    """How far the bound of the node at a depth is below the cutoff."""
    n_colors = len(space.starts) - 1
    slack = space.status[0]["cutoff"]
    for color in range(n_colors):
        slack -= space.diagrams[depth * n_colors + color]["shortest"]
    return slack


@inner
def _push_node(space: ExactWorkspace, workspace: ExactWorkspace) -> None:
    """Push the node whose diagrams have been prepared. If it has no conflict, its forest becomes the incumbent."""
    status = space.status[0]
    status["depth"] += 1
    status["n_search_nodes"] += 1
    if status["depth"] == len(space.frames) - 1:
        status["out_of_memory"] = 1

    frame = space.frames[status["depth"]]
    frame["n_children_tried"] = 0
    frame["n_arcs"] = status["n_arcs"]
    frame["n_best_arcs"] = status["n_best_arcs"]

    slack = _slack(space, status["depth"])
    forest_size = choose_conflict(workspace, slack) if slack > 0 else 0
    if forest_size and not status["out_of_memory"]:
        status["cutoff"] = status["cutoff"] - slack - _MIN_INCUMBENT_GAIN
        status["incumbent_size"] = forest_size
        for i in range(forest_size):
            space.incumbent[i] = space.node_forest[i]


@inner
def _prepare_child(space: ExactWorkspace, workspace: ExactWorkspace, flipped_path: int) -> bool:
    """Make the diagrams of the child in which one path of the top node's conflict, 0 or 1, has the other parity.

    Returns False if the child's bound reaches the cutoff.
    """
    depth = space.status[0]["depth"]
    n_colors = len(space.starts) - 1
    for color in range(n_colors):
        space.diagrams[(depth + 1) * n_colors + color] = space.diagrams[depth * n_colors + color]

    conflict = space.conflicts[depth]
    ends = (conflict["ends"][0], conflict["ends"][1], conflict["ends"][2], conflict["ends"][3])
    for path in (flipped_path, 1 - flipped_path):
        color = conflict["colors"][path]
        parity = conflict["parities"][path]
        if path == flipped_path:
            parity = 1 - parity
        slot = (depth + 1) * n_colors + color
        limit = space.diagrams[slot]["shortest"] + _slack(space, depth + 1)
        if not restrict_parity(workspace, slot, color, ends, parity, limit):
            return False
    return True


@kernel
def branch_and_bound(workspace: ExactWorkspace) -> None:
    """Search the colours' diagrams for forests under the `cutoff`, and lower that to each forest that is found."""
    space = borrow(workspace)  # The helpers read through this view, and pass the workspace itself on to other kernels.
    status = space.status[0]
    status["depth"] = -1
    _push_node(space, workspace)

    while status["depth"] >= 0 and not must_stop(space):
        frame = space.frames[status["depth"]]
        if frame["n_children_tried"] == 2 or _slack(space, status["depth"]) <= 0:
            status["depth"] -= 1
            continue

        # Free the diagrams of the previous child.
        status["n_arcs"] = frame["n_arcs"]
        status["n_best_arcs"] = frame["n_best_arcs"]

        rises = space.conflicts[status["depth"]]["rises"]
        cheaper_path = 1 if rises[1] < rises[0] else 0
        flipped_path = cheaper_path if frame["n_children_tried"] == 0 else 1 - cheaper_path
        frame["n_children_tried"] += 1
        if _prepare_child(space, workspace, flipped_path):
            _push_node(space, workspace)
