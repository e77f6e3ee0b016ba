"""The shortest way through a row of mesh edges, by the funnel algorithm.

Taut paths never obstruct one another, so each is pulled tight alone, against the terminals only.
"""

from cesf_nb.geometry.plane import distance, turn
from cesf_nb.geometry.records import Record
from cesf_nb.jit import inner
from cesf_nb.layout.darts import edge_ends, onward
from cesf_nb.layout.journal import edit_dart, edit_path
from cesf_nb.layout.layout import PASS, Layout
from cesf_nb.layout.paths import path_ends, straighten

_LAST_STEP = 2**31 - 1


@inner
def turn_of(a: Record, b: Record, c: Record) -> float:
    return turn(a["x"], a["y"], b["x"], b["y"], c["x"], c["y"])


@inner
def same_place(a: Record, b: Record) -> bool:
    return a["x"] == b["x"] and a["y"] == b["y"]


@inner
def rounding_of_turn(a: Record, b: Record) -> float:
    """How far from zero the turn from a over b to a computed point between them can be."""
    span = abs(a["x"] - b["x"]) + abs(a["y"] - b["y"])
    return span * (1e-13 * span + 1e-15 * (abs(a["x"]) + abs(a["y"])))


@inner
def read_windows(layout: Layout, link: int, first: int) -> int:
    """Write the edges that a path crosses from `link` on to `windows[first:]`, less its U-turns. Returns their end."""
    darts = layout.darts
    windows = layout.windows
    last = first
    step = 0
    gap = darts[darts[link]["next"]]
    while gap["node"] == PASS:
        beyond = darts[gap["twin"]]
        if last > first and windows[last - 1]["edge"] == gap["tag"]:
            last -= 1
        else:
            window = windows[last]
            window["right"], window["left"] = edge_ends(layout, gap["tag"])
            window["edge"] = beyond["tag"]
            window["step"] = step
            last += 1
        gap = darts[darts[beyond["next"]]["next"]]
        step += 1
    layout.totals[0]["work"] += step + 2
    return last


@inner
def _set_bend(layout: Layout, bend: Record, node: int, step: int) -> None:
    bend["x"], bend["y"], bend["node"], bend["step"] = layout.nodes[node]["x"], layout.nodes[node]["y"], node, step


@inner
def _touches(layout: Layout, window: Record, node: int) -> bool:
    nodes = layout.nodes
    return same_place(nodes[window["left"]], nodes[node]) or same_place(nodes[window["right"]], nodes[node])


@inner
def _narrow(
    layout: Layout, point: Record, side: int, own: int, apex: int, other: int, out: int, slack: float
) -> tuple[int, int, int]:
    """Make room for `point` on the left (`side` 1) or right (-1) wall of the funnel, whose walls end at `own` and
    `other`. Bends that the apex leaves go to `bends[out:]`. Returns the point's place, the apex and `out`."""
    funnel = layout.funnel
    while own != apex and side * turn_of(funnel[own - side], funnel[own], point) <= slack:
        own -= side
    if own == apex:
        while apex != other and side * turn_of(funnel[apex], funnel[apex - side], point) < -slack:
            apex -= side
            layout.bends[out] = funnel[apex]
            out += 1
        own = apex
    return own + side, apex, out


@inner
def pull_taut(layout: Layout, first: int, last: int, start: int, end: int, out: int) -> int:
    """Write the shortest way between two nodes through `windows[first:last]` to `bends[out:]`. Returns their end."""
    windows = layout.windows
    funnel = layout.funnel
    nodes = layout.nodes
    while first < last and _touches(layout, windows[first], start):
        first += 1
    while first < last and _touches(layout, windows[last - 1], end):
        last -= 1
    _set_bend(layout, layout.bends[out], start, -1)
    out += 1
    if first < last:
        apex = last - first + 2
        left, right = apex + 1, apex - 1
        _set_bend(layout, funnel[apex], start, -1)
        _set_bend(layout, funnel[left], windows[first]["left"], windows[first]["step"])
        _set_bend(layout, funnel[right], windows[first]["right"], windows[first]["step"])
        for i in range(first + 1, last):
            window = windows[i]
            if window["left"] != windows[i - 1]["left"]:
                left, apex, out = _narrow(layout, nodes[window["left"]], 1, left, apex, right, out, 0.0)
                _set_bend(layout, funnel[left], window["left"], window["step"])
            else:
                right, apex, out = _narrow(layout, nodes[window["right"]], -1, right, apex, left, out, 0.0)
                _set_bend(layout, funnel[right], window["right"], window["step"])
        slack = 2 * rounding_of_turn(funnel[left], funnel[right])  # a junction may lie on the last window
        left, apex, out = _narrow(layout, nodes[end], 1, left, apex, right, out, slack)
        for i in range(apex + 1, left):
            layout.bends[out] = funnel[i]
            out += 1
    _set_bend(layout, layout.bends[out], end, _LAST_STEP)
    return out + 1


@inner
def tighten(layout: Layout, path: int) -> None:
    """Straighten a path and pull it taut between its ends: set its length, and the `bend` of its links."""
    straighten(layout, path)
    record = edit_path(layout, path)
    bends = layout.bends
    start, end = path_ends(layout, path)
    link = record["start"]
    length = 0.0
    for i in range(1, pull_taut(layout, 0, read_windows(layout, link, 0), start, end, 0)):
        length += distance(bends[i - 1], bends[i])
    layout.totals[0]["length"] += length - record["length"]
    record["length"] = length
    ahead = 1
    step = 0
    while link >= 0:
        while bends[ahead]["step"] < step:
            ahead += 1
        twin = layout.darts[link]["twin"]
        if layout.darts[link]["bend"] != bends[ahead]["node"] or layout.darts[twin]["bend"] != bends[ahead - 1]["node"]:
            edit_dart(layout, link)["bend"] = bends[ahead]["node"]
            edit_dart(layout, twin)["bend"] = bends[ahead - 1]["node"]
        link = onward(layout, link)
        step += 1
