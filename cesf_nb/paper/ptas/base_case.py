r"""The base case of the paper's Lemma 6: the shortest trees inside a leaf, for given passes and a partition of them.

Each block gets a Steiner tree, and one block, the *owner*, also takes the leaf's terminal. The faces of a Steiner tree
are convex, so the trees cannot cross as long as each has the terminal in the face that holds the owner. A tree that has
it in another face is *wrapped* round the terminal instead.

     +--------------+
     |     /\       |      The block {a, b} would run straight between the terminal t and its owner {o}.
     |    /t \      |
     a---' |  '-----b
     +-----o--------+

In this file, the passes are the first `count` points of the `LeafTrees`, and the terminal is the next one. `labels` is
their decoded partition, and a block goes by the index of its first pass.
"""

import math

from cesf_nb.geometry.plane import distance, nearest_on_segment, norm, turn
from cesf_nb.geometry.records import Array, Record
from cesf_nb.jit import inner
from cesf_nb.paper.ptas.quadtree import SOUTH
from cesf_nb.paper.ptas.ring_steiner import (
    LeafTrees,
    add_edge,
    add_point,
    draw_ring_tree,
    plan_ring_trees,
    ring_interval,
)

_NO_OWNER = -1
"""The owner in a leaf with no terminal, or with the only terminal of a colour."""
_WRAP_GROWTH = 1.5
"""The ratio of the radii of nested wraps. It exceeds sqrt(2), so that a wrap clears the corners of the one inside."""


@inner
def choose_owner(trees: LeafTrees, labels: Array, count: int, singles: int, color: int) -> tuple[int, float]:
    """The block that takes a terminal of `color` (-1 for none) most cheaply, and the length of all the trees then.

    The bits of `singles` mark the passes that are a block by themselves. If one has that colour, it has to take the
    terminal, or it would lead nowhere. The length is infinite if no block can.
    """
    owner = _NO_OWNER
    if color < 0:
        return owner, solve_leaf(trees, labels, count, owner, 0.0)

    for i in range(count):
        if trees.points[i]["color"] != color:
            singles &= ~(1 << i)

    min_length = math.inf
    for block in range(count):
        may_own = singles == 0 or ((singles >> block) & 1) == 1
        if may_own and labels[block] == block and trees.points[block]["color"] == color:
            length = solve_leaf(trees, labels, count, block, 0.0)
            if length < min_length:
                owner = block
                min_length = length
    return owner, min_length


@inner
def solve_leaf(trees: LeafTrees, labels: Array, count: int, owner: int, radius: float) -> float:
    """The length of the trees of all blocks, if `owner` takes the terminal.

    With a `radius` above 0, the trees are also drawn into `trees`. Wraps then keep within about that distance of the
    terminal, and the other trees keep beyond it.
    """
    draw = radius > 0
    sizes = trees.sizes[0]
    sizes["points"] = count + 1
    sizes["edges"] = 0

    total = 0.0
    for block in range(count):
        if block == owner:
            total += _owner_tree(trees, labels, count, block, draw)
        elif labels[block] == block:
            total += _passing_tree(trees, labels, count, block, owner, radius)
    return total


@inner
def _fill_ring(trees: LeafTrees, labels: Array, count: int, block: int, start: int, size: int) -> int:
    """Append a block's passes, going round from the pass `start`, to a ring of `size` points. Returns the new size."""
    for step in range(start, start + count):
        i = step - count if step >= count else step
        if labels[i] == block:
            trees.ring[size] = i
            size += 1
    return size


@inner
def _owner_tree(trees: LeafTrees, labels: Array, count: int, block: int, draw: bool) -> float:
    """The length of the Steiner tree of a block and the terminal, which may come anywhere in the ring."""
    trees.ring[0] = count
    min_length = math.inf
    best_start = block
    size = 0
    for start in range(block, count):
        if labels[start] != block:
            continue
        size = _fill_ring(trees, labels, count, block, start, 1)
        plan_ring_trees(trees, size, size)
        length = ring_interval(trees, 0, size - 1)["length"]
        if length < min_length:
            min_length = length
            best_start = start
        if size <= 3:  # the order of three points makes no difference
            break

    if draw:
        _fill_ring(trees, labels, count, block, best_start, 1)
        plan_ring_trees(trees, size, size)
        draw_ring_tree(trees, 0, size - 1)
    return min_length


@inner
def _passing_tree(trees: LeafTrees, labels: Array, count: int, block: int, owner: int, radius: float) -> float:
    """The length of the tree of a block that is not the owner: its Steiner tree, or a wrap if that is in the way."""
    size = _fill_ring(trees, labels, count, block, max(owner, 0), 0)
    plan_ring_trees(trees, size, size)
    length = ring_interval(trees, 0, size - 1)["length"]
    if size == 1 or (owner == _NO_OWNER and radius == 0):
        return length

    sizes = trees.sizes[0]
    first_point = sizes["points"]
    first_edge = sizes["edges"]
    draw_ring_tree(trees, 0, size - 1)
    if owner == _NO_OWNER or _is_out_of_the_way(trees, count, size, first_edge, radius):
        return length

    # Erase the tree again.
    sizes["points"] = first_point
    sizes["edges"] = first_edge
    if radius > 0:
        radius /= _WRAP_GROWTH ** float(_count_blocks_beyond(labels, count, block, owner))
    return _wrapped_tree(trees, labels, count, block, owner, radius)


@inner
def _is_out_of_the_way(trees: LeafTrees, count: int, size: int, first_edge: int, radius: float) -> bool:
    """Whether the last tree keeps `radius` from the terminal, and has it in the face between the two ends of the ring.

    That face holds the owner. It is bounded by a path of the tree and an arc of the leaf's border. A ray down from the
    terminal crosses those an odd number of times if it starts inside.
    """
    points = trees.points
    edges = trees.edges
    last_edge = trees.sizes[0]["edges"]
    x, y = points[count]["x"], points[count]["y"]
    first, last = trees.ring[0], trees.ring[size - 1]

    for i in range(first_edge, last_edge):
        u, v = points[edges[i]["u"]], points[edges[i]["v"]]
        u["mark"], v["mark"] = -1, -1
        if radius > 0:
            near_x, near_y = nearest_on_segment(x, y, u["x"], u["y"], v["x"], v["y"])
            if norm(near_x - x, near_y - y) < radius:
                return False

    # Mark each point with the parity of the crossings on the path to it from `first`.
    points[first]["mark"] = 0
    while points[last]["mark"] < 0:
        for i in range(first_edge, last_edge):
            u, v = points[edges[i]["u"]], points[edges[i]["v"]]
            if (u["mark"] < 0) != (v["mark"] < 0):
                crossings = int(_passes_below(u, v, x, y))
                if v["mark"] < 0:
                    v["mark"] = u["mark"] ^ crossings
                else:
                    u["mark"] = v["mark"] ^ crossings
    crosses_path = points[last]["mark"] == 1

    # The ray leaves the leaf just before the pass `foot`, and the arc goes anticlockwise from `last` to `first`.
    foot = 0
    while foot < count and points[foot]["side"] == SOUTH and points[foot]["x"] < x:
        foot += 1
    crosses_arc = (last < foot <= first) if last < first else (foot > last or foot <= first)
    return crosses_arc != crosses_path


@inner
def _passes_below(u: Record, v: Record, x: float, y: float) -> bool:
    """Whether the segment uv crosses the ray down from (x, y)."""
    u_is_left = u["x"] < x
    v_is_left = v["x"] < x
    return u_is_left != v_is_left and u_is_left == (turn(u["x"], u["y"], v["x"], v["y"], x, y) > 0)


@inner
def _wrapped_tree(trees: LeafTrees, labels: Array, count: int, block: int, owner: int, radius: float) -> float:
    """The length of two trees that share out a block and meet behind the terminal.

    With a `radius` above 0, they are also drawn, and joined by an edge at that distance from the terminal.
    """
    x, y = trees.points[count]["x"], trees.points[count]["y"]
    color = trees.points[block]["color"]

    # The ring starts and ends with a copy of the terminal.
    last = _fill_ring(trees, labels, count, block, owner, 1)
    left = add_point(trees, x, y, color)
    right = add_point(trees, x, y, color)
    trees.ring[0] = left
    trees.ring[last] = right
    plan_ring_trees(trees, last + 1, last - 1)

    min_length = math.inf
    best_split = 1
    for split in range(1, last - 1):
        length = ring_interval(trees, 0, split)["length"] + ring_interval(trees, split + 1, last)["length"]
        if length < min_length:
            min_length = length
            best_split = split

    if radius > 0:
        draw_ring_tree(trees, 0, best_split)
        draw_ring_tree(trees, best_split + 1, last)
        _join_behind_terminal(trees, left, right, radius)
    return min_length


@inner
def _join_behind_terminal(trees: LeafTrees, left: int, right: int, radius: float) -> None:
    """Move two copies of the terminal to the far corners of a square round it, and join them."""
    x, y = trees.points[left]["x"], trees.points[left]["y"]
    ux, uy = _last_heading(trees, left)
    vx, vy = _last_heading(trees, right)

    # This direction points into the owner's face, whether its corner is sharp or flat.
    dx = ux + vx + uy - vy
    dy = uy + vy + vx - ux
    length = norm(dx, dy)
    dx = dx * radius / length
    dy = dy * radius / length

    trees.points[left]["x"] = x - dx - dy
    trees.points[left]["y"] = y - dy + dx
    trees.points[right]["x"] = x - dx + dy
    trees.points[right]["y"] = y - dy - dx
    add_edge(trees, left, right)


@inner
def _last_heading(trees: LeafTrees, point: int) -> tuple[float, float]:
    """The unit vector along the latest edge at a point. At an end of the ring, that edge is the outermost."""
    i = trees.sizes[0]["edges"] - 1
    while trees.edges[i]["u"] != point and trees.edges[i]["v"] != point:
        i -= 1
    edge = trees.edges[i]
    near = trees.points[point]
    far = trees.points[edge["v"] if edge["u"] == point else edge["u"]]
    length = distance(far, near)
    return (far["x"] - near["x"]) / length, (far["y"] - near["y"]) / length


@inner
def _count_blocks_beyond(labels: Array, count: int, block: int, owner: int) -> int:
    """How many blocks lie outside the face of `block` that holds the owner, itself included. Outer wraps have fewer.

    Going round from the owner, these are the blocks from the first pass of `block` to its last.
    """
    seen = 0  # a bit for each block
    seen_count = 0
    beyond = 0
    for step in range(owner, owner + count):
        label = int(labels[step % count])
        has_begun = label == block or seen_count > 0
        if has_begun and ((seen >> label) & 1) == 0:
            seen |= 1 << label
            seen_count += 1
        if label == block:
            beyond = seen_count
    return beyond
