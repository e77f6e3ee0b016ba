r"""Pulling a path taut: its shortest way through a row of mesh edges, by Lee and Preparata's funnel algorithm.

The edges that a path crosses are its *windows*. The shortest ways from its start to the two ends of the latest window
run together as far as the *apex*, and then part into the left and the right chain of the funnel.

                         __--o  left
                   o---''    :
      start ---- apex        :  the latest window
                   o---..__  :
                           --o  right

`layout.funnel` holds both chains as one deque: the left at indices above the apex, and the right below it.

Taut paths never obstruct one another, so each is pulled taut alone, against the mesh vertices only.
"""

from cesf_nb.geometry.plane import distance, turn
from cesf_nb.geometry.records import Record
from cesf_nb.jit import inner
from cesf_nb.layout.darts import edge_ends, next_in_path
from cesf_nb.layout.journal import edit_dart, edit_path
from cesf_nb.layout.paths import ALL_PASSES, path_ends, straighten
from cesf_nb.layout.planar_map import PASS, Layout

TINY = 1e-300
"""Added to a divisor that may be zero. It is lost in rounding beside any real length or area."""

# The `step` of a path's two ends: before and after that of any window.
_START_STEP = -1
_END_STEP = 2**31 - 1

# The direction in which each chain grows in the deque. It is also the sign of the turns along that chain.
_LEFT = 1
_RIGHT = -1

# The error of a computed point, relative to the length of the edge that it lies on, and to its coordinates.
_EDGE_ERROR = 1e-13
_COORDINATE_ERROR = 1e-15

_WORK_PER_PATH = 2  # besides 1 for each pass


@inner
def turn_of(a: Record, b: Record, c: Record) -> float:
    """The `turn` of three records with fields x and y: positive if c lies left of the line from a to b."""
    return turn(a["x"], a["y"], b["x"], b["y"], c["x"], c["y"])


@inner
def same_place(a: Record, b: Record) -> bool:
    return a["x"] == b["x"] and a["y"] == b["y"]


@inner
def turn_tolerance(a: Record, b: Record) -> float:
    """How far from zero rounding can take the turn from a over b to a computed point between them."""
    span = abs(a["x"] - b["x"]) + abs(a["y"] - b["y"])
    return span * (_EDGE_ERROR * span + _COORDINATE_ERROR * (abs(a["x"]) + abs(a["y"])))


@inner
def read_windows(layout: Layout, link: int, passes: int, first: int) -> int:
    """Write the edges of some `passes` of a path after `link` to `windows[first:]`, less U-turns. Returns their end."""
    darts = layout.darts
    windows = layout.windows
    last = first
    step = 0
    gap = darts[darts[link]["next"]]
    while gap["node"] == PASS and step < passes:
        beyond = darts[gap["twin"]]
        if last > first and windows[last - 1]["edge"] == gap["tag"]:
            last -= 1  # The path leaves this triangle by the edge that it came in by.
        else:
            window = windows[last]
            window["right"], window["left"] = edge_ends(layout, gap["tag"])
            window["edge"] = beyond["tag"]
            window["step"] = step
            last += 1
        gap = darts[darts[beyond["next"]]["next"]]
        step += 1

    layout.totals[0]["work"] += step + _WORK_PER_PATH
    return last


@inner
def _set_bend(layout: Layout, bend: Record, node: int, step: int) -> None:
    bend["x"], bend["y"] = layout.nodes[node]["x"], layout.nodes[node]["y"]
    bend["node"] = node
    bend["step"] = step


@inner
def _touches(layout: Layout, window: Record, node: int) -> bool:
    """Whether a node lies at one of the ends of a window."""
    nodes = layout.nodes
    return same_place(nodes[window["left"]], nodes[node]) or same_place(nodes[window["right"]], nodes[node])


@inner
def _narrow_funnel(
    layout: Layout, point: Record, side: int, own: int, apex: int, other: int, out: int, tolerance: float
) -> tuple[int, int, int]:
    """Make room for `point` at the end of the funnel's chain on one `side`.

    That chain ends at the index `own`, and the opposite one at `other`. If the apex moves along the opposite chain,
    the bends that it reaches are final, and go to `bends[out:]`. Returns the point's index, the apex and the new `out`.
    """
    funnel = layout.funnel
    while own != apex and side * turn_of(funnel[own - side], funnel[own], point) <= tolerance:
        own -= side

    if own == apex:
        while apex != other and side * turn_of(funnel[apex], funnel[apex - side], point) < -tolerance:
            apex -= side
            layout.bends[out] = funnel[apex]
            out += 1
        own = apex
    return own + side, apex, out


@inner
def find_bends(layout: Layout, first: int, last: int, start: int, end: int, out: int) -> int:
    """Write the shortest way between two nodes through `windows[first:last]` to `bends[out:]`. Returns their end."""
    windows = layout.windows
    funnel = layout.funnel
    nodes = layout.nodes

    # A window that touches an end of the path is no constraint.
    while first < last and _touches(layout, windows[first], start):
        first += 1
    while first < last and _touches(layout, windows[last - 1], end):
        last -= 1

    _set_bend(layout, layout.bends[out], start, _START_STEP)
    out += 1

    if first < last:
        apex = last - first + 2  # This leaves room below it for the longest possible right chain.
        left, right = apex + _LEFT, apex + _RIGHT
        _set_bend(layout, funnel[apex], start, _START_STEP)
        _set_bend(layout, funnel[left], windows[first]["left"], windows[first]["step"])
        _set_bend(layout, funnel[right], windows[first]["right"], windows[first]["step"])

        # Each window shares one end with the one before it, and adds its other end to the funnel.
        for i in range(first + 1, last):
            window = windows[i]
            if window["left"] != windows[i - 1]["left"]:
                left, apex, out = _narrow_funnel(layout, nodes[window["left"]], _LEFT, left, apex, right, out, 0.0)
                _set_bend(layout, funnel[left], window["left"], window["step"])
            else:
                right, apex, out = _narrow_funnel(layout, nodes[window["right"]], _RIGHT, right, apex, left, out, 0.0)
                _set_bend(layout, funnel[right], window["right"], window["step"])

        # The end of the path joins the left chain, which is then the rest of the way.
        tolerance = 2 * turn_tolerance(funnel[left], funnel[right])  # A junction may lie on the last window.
        if abs(turn_of(funnel[left], funnel[right], nodes[end])) > tolerance:
            tolerance = 0.0
        left, apex, out = _narrow_funnel(layout, nodes[end], _LEFT, left, apex, right, out, tolerance)
        for i in range(apex + 1, left):
            layout.bends[out] = funnel[i]
            out += 1

    _set_bend(layout, layout.bends[out], end, _END_STEP)
    return out + 1


@inner
def store_bends(layout: Layout, link: int, passes: int) -> None:
    """Set each dart's `bend` from `layout.bends`, from `link` over some `passes`. Only changes are journalled."""
    bends = layout.bends
    index = 1
    step = 0
    while link >= 0 and step <= passes:
        while bends[index]["step"] < step:
            index += 1
        ahead = bends[index]["node"]
        behind = bends[index - 1]["node"]
        twin = layout.darts[link]["twin"]
        if layout.darts[link]["bend"] != ahead or layout.darts[twin]["bend"] != behind:
            edit_dart(layout, link)["bend"] = ahead
            edit_dart(layout, twin)["bend"] = behind
        link = next_in_path(layout, link)
        step += 1


@inner
def length_of_bends(layout: Layout, count: int) -> float:
    """The length of the way through the first `count` of `layout.bends`."""
    length = 0.0
    for i in range(1, count):
        length += distance(layout.bends[i - 1], layout.bends[i])
    return length


@inner
def tighten(layout: Layout, path: int) -> None:
    """Straighten a path and pull it taut between its ends. This sets its length, and the `bend` of its links."""
    straighten(layout, layout.paths[path]["start"], ALL_PASSES)
    record = edit_path(layout, path)
    start, end = path_ends(layout, path)
    window_count = read_windows(layout, record["start"], ALL_PASSES, 0)
    bend_count = find_bends(layout, 0, window_count, start, end, 0)

    length = length_of_bends(layout, bend_count)
    layout.totals[0]["length"] += length - record["length"]
    record["length"] = length

    store_bends(layout, record["start"], ALL_PASSES)
