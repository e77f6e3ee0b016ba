r"""The base case: the shortest trees inside a leaf for given passes and a partition of them.

Each block gets a Steiner tree, and one block, the *owner*, also takes the leaf's terminal. The faces of a Steiner tree
are convex, so the trees cannot cross as long as each has the terminal in the face that holds the owner. A tree that has
it in another face is *wrapped* round the terminal instead.

     +--------------+
     |     /\       |      The block {a, b} would run straight between the terminal t and its owner {o}.
     |    /t \      |
     a---' |  '-----b
     +-----o--------+
"""

import math

from cesf_nb.geometry.plane import distance, nearest_on_segment, norm, turn
from cesf_nb.geometry.records import Array
from cesf_nb.jit import inner
from cesf_nb.paper.ptas.quadtree import SOUTH
from cesf_nb.paper.ptas.steiner import LeafTrees, add_spot, add_stroke, draw_tree, plan_trees, span

NOBODY = -1
"""The owner in a leaf with no terminal, or with the only terminal of a colour."""
_GROWTH = 1.5  # of the room between nested wraps: more than sqrt(2), so that a wrap clears the corners of the last


@inner
def _gather(local: LeafTrees, labels: Array, count: int, block: int, start: int, size: int) -> int:
    """Append the passes of `block` to the first `size` points of the ring, going round from pass `start`."""
    for step in range(start, start + count):
        i = step - count if step >= count else step
        if labels[i] == block:
            local.ring[size] = i
            size += 1
    return size


@inner
def _own(local: LeafTrees, labels: Array, count: int, block: int, draw: bool) -> float:
    """The Steiner tree of a block and the terminal, which may come anywhere in the ring."""
    best = math.inf
    best_start = block
    size = 0
    local.ring[0] = count
    for start in range(block, count):
        if labels[start] == block and (size == 0 or size > 3):
            size = _gather(local, labels, count, block, start, 1)
            plan_trees(local, size, size)
            if span(local, 0, size - 1)["length"] < best:
                best = span(local, 0, size - 1)["length"]
                best_start = start
    if draw:
        plan_trees(local, _gather(local, labels, count, block, best_start, 1), size)
        draw_tree(local, 0, size - 1)
    return best


@inner
def _is_clear(local: LeafTrees, count: int, size: int, first_stroke: int, room: float) -> bool:
    """Whether the last tree keeps `room` from the terminal, and has it in the face between the two ends of the ring.

    The face is bounded by a path of the tree and an arc of the leaf's border. A ray down from the terminal crosses
    those an odd number of times if it starts inside.
    """
    spots = local.spots
    strokes = local.strokes
    last_stroke = local.used[0]["strokes"]
    x = spots[count]["x"]
    y = spots[count]["y"]
    first = local.ring[0]
    last = local.ring[size - 1]
    for i in range(first_stroke, last_stroke):
        u, v = spots[strokes[i]["u"]], spots[strokes[i]["v"]]
        u["mark"] = v["mark"] = -1
        if room > 0:
            near_x, near_y = nearest_on_segment(x, y, u["x"], u["y"], v["x"], v["y"])
            if norm(near_x - x, near_y - y) < room:
                return False
    spots[first]["mark"] = 0
    while spots[last]["mark"] < 0:
        for i in range(first_stroke, last_stroke):
            u, v = spots[strokes[i]["u"]], spots[strokes[i]["v"]]
            if (u["mark"] < 0) != (v["mark"] < 0):
                rightwards = u["x"] < x
                crosses = rightwards != (v["x"] < x) and rightwards == (turn(u["x"], u["y"], v["x"], v["y"], x, y) > 0)
                reached, new = (u, v) if v["mark"] < 0 else (v, u)
                new["mark"] = reached["mark"] ^ crosses
    foot = 0
    while foot < count and spots[foot]["side"] == SOUTH and spots[foot]["x"] < x:
        foot += 1
    on_arc = last < foot <= first if last < first else foot > last or foot <= first
    return on_arc != (spots[last]["mark"] == 1)


@inner
def _heading(local: LeafTrees, spot: int) -> tuple[float, float]:
    """The direction in which the latest stroke at a spot leaves it. At an end of the ring, that is the outermost."""
    i = local.used[0]["strokes"] - 1
    while local.strokes[i]["u"] != spot and local.strokes[i]["v"] != spot:
        i -= 1
    far = local.spots[local.strokes[i]["u"] + local.strokes[i]["v"] - spot]
    near = local.spots[spot]
    return (far["x"] - near["x"]) / distance(far, near), (far["y"] - near["y"]) / distance(far, near)


@inner
def _wrap(local: LeafTrees, labels: Array, count: int, block: int, owner: int, radius: float) -> float:
    """Two trees that share out a block and meet behind the terminal. With a `radius`, draw them at that distance."""
    x = local.spots[count]["x"]
    y = local.spots[count]["y"]
    color = local.spots[block]["color"]
    last = _gather(local, labels, count, block, owner, 1)
    local.ring[0] = left = add_spot(local, x, y, color)
    local.ring[last] = right = add_spot(local, x, y, color)
    plan_trees(local, last + 1, last - 1)
    best = math.inf
    split = 1
    for i in range(1, last - 1):
        length = span(local, 0, i)["length"] + span(local, i + 1, last)["length"]
        if length < best:
            best = length
            split = i
    if radius > 0:
        draw_tree(local, 0, split)
        draw_tree(local, split + 1, last)
        (ux, uy) = _heading(local, left)
        (vx, vy) = _heading(local, right)
        dx, dy = ux + vx + uy - vy, uy + vy + vx - ux  # into the owner's face, whether its corner is sharp or flat
        dx, dy = dx * radius / norm(dx, dy), dy * radius / norm(dx, dy)
        local.spots[left]["x"] = x - dx - dy
        local.spots[left]["y"] = y - dy + dx
        local.spots[right]["x"] = x - dx + dy
        local.spots[right]["y"] = y - dy - dx
        add_stroke(local, left, right)
    return best


@inner
def _blocks_beyond(labels: Array, count: int, block: int, owner: int) -> int:
    """How many blocks lie outside the face of `block` that holds the owner, itself included. Outer wraps have fewer."""
    seen = beyond = total = 0
    for step in range(owner, owner + count):
        label = int(labels[step % count])
        if label == block or total:
            total += 1 - (seen >> label & 1)
            seen |= 1 << label
        if label == block:
            beyond = total
    return beyond


@inner
def draw_leaf(local: LeafTrees, labels: Array, count: int, owner: int, room: float) -> float:
    """The length of the trees over the first `count` spots, with the terminal as the next spot.

    `labels` is their decoded partition. With `room` above 0 the trees are left in the leaf trees, and wraps keep within
    that distance of the terminal.
    """
    used = local.used[0]
    total = 0.0
    used["spots"] = count + 1
    used["strokes"] = 0
    for block in range(count):
        if block == owner:
            total += _own(local, labels, count, block, room > 0)
        elif labels[block] == block:
            size = _gather(local, labels, count, block, max(owner, 0), 0)
            spots = used["spots"]
            strokes = used["strokes"]
            plan_trees(local, size, size)
            length = span(local, 0, size - 1)["length"]
            if size > 1 and (owner != NOBODY or room > 0):
                draw_tree(local, 0, size - 1)
                if owner != NOBODY and not _is_clear(local, count, size, strokes, room):
                    used["spots"] = spots
                    used["strokes"] = strokes
                    radius = room / _GROWTH ** float(_blocks_beyond(labels, count, block, owner)) if room > 0 else 0.0
                    length = _wrap(local, labels, count, block, owner, radius)
            total += length
    return total


@inner
def best_owner(local: LeafTrees, labels: Array, count: int, alone: int, color: int) -> tuple[int, float]:
    """The block that takes a terminal of `color` (-1 for none) most cheaply, and the length of all the trees then.

    The bits of `alone` mark the passes that are a block by themselves. One of that colour has to take the terminal, or
    it would lead nowhere. The length is infinite if no block can.
    """
    owner = NOBODY
    best = math.inf
    for i in range(count):
        alone &= ~(int(local.spots[i]["color"] != color) << i)
    for block in range(count if color >= 0 else 0):
        if labels[block] == block and local.spots[block]["color"] == color and (alone == 0 or alone >> block & 1):
            length = draw_leaf(local, labels, count, block, 0.0)
            if length < best:
                owner = block
                best = length
    return owner, best if color >= 0 else draw_leaf(local, labels, count, NOBODY, 0.0)
