r"""The `Layout`: a triangle mesh and a forest together, as one planar map (a doubly connected edge list).

A tree crosses a mesh edge at a *pass*. Passes cut the edge into *gaps*. Inside a triangle, *links* join passes,
terminals and *junctions* (Steiner points). A *path* is the chain of links between two terminals or junctions.

                c
               / \            a, b and c are vertices of the mesh.
              /   \           A path comes from the left, and leaves at the bottom.
      =======p     \          p and q are its passes.
            / \\    \         p-q is its link in this triangle, which it cuts into two faces.
           /   \\    \        c-p, p-a, a-q and q-b are gaps. So is the whole edge b-c.
          a-----q-----b
                ||

Each gap and each link is a pair of opposite *darts*, which are each other's `twin`. A dart has its face on its left,
and `next` and `prev` go round that face. Above, the small face is a->q, q->p, p->a, and the large one is q->b, b->c,
c->p, p->q. Four darts leave each pass: two gaps and two links, in turn.

Passes have no coordinates, only their order on an edge, so no edit of the map can make two trees cross.

Dart h, for each half-edge h of the mesh, is that half-edge's first gap and is never freed. So the darts 3t, 3t + 1
and 3t + 2 leave the corners of triangle t. Darts on the border of the mesh have the twin -1.
"""

from typing import Annotated, NamedTuple

import numpy as np

from cesf_nb.geometry.delaunay import Mesh, next_halfedge, prev_halfedge
from cesf_nb.geometry.records import Array, Flags, Ints
from cesf_nb.geometry.terrain import OPEN
from cesf_nb.jit import driver, inner, kernel

PASS = -1
"""The `node` of a dart that starts at a pass."""
FOREIGN = -1
"""The colour of nodes and paths that are only in the way: corners of walls, the frame, and what a tile must keep."""
UNUSED = -2
"""The colour of a free node or path, and the `node` of a free dart."""

DARTS_PER_PASS = 4
HEADROOM = 16
"""The records that each array has beyond its estimate: enough for one more path and its two junctions."""
_MIN_SPARE_DARTS = 4096

# In the next three records, `saved` belongs to the journal, and `next` chains those that are free.
DART = np.dtype(
    [
        ("next", "i4"),
        ("prev", "i4"),
        ("twin", "i4"),
        ("node", "i4"),  # where it starts: a node, or PASS
        ("tag", "i4"),  # of a gap, its half-edge; of a link, ~path, which is negative
        # Of a link, the next node at which its taut path bends or ends.
        # Of a half-edge's first gap, the owner of its triangle less OPEN, so that 0 is open ground.
        ("bend", "i4"),
        ("saved", "i4"),
        ("label", "i4"),  # scratch for searches
    ],
    align=True,
)
LAYOUT_NODE = np.dtype(
    [
        ("x", "f8"),
        ("y", "f8"),
        ("dart", "i4"),  # one that starts here: a gap for a vertex, and a link (or -1) for a junction
        ("color", "i4"),
        ("next", "i4"),
        ("saved", "i4"),
    ],
    align=True,
)
"""A mesh vertex or a junction."""
PATH = np.dtype(
    [
        ("length", "f8"),  # when pulled taut
        ("start", "i4"),  # the dart that leads into the path from one end
        ("end", "i4"),  # the dart that does so from the other
        ("color", "i4"),
        ("next", "i4"),
        ("saved", "i4"),
    ],
    align=True,
)

POOL = np.dtype(
    [
        ("size", "i8"),  # the rows before this one have been handed out at some time
        ("used", "i8"),  # how many of them still are
        ("free", "i8"),  # the first row of the free list, or -1
        ("logged", "i8"),  # the number of rows in the journal, or -1 while none is kept
    ],
    align=True,
)
"""The state of the allocator for one kind of record."""
DART_POOL = 0
NODE_POOL = 1
PATH_POOL = 2
POOL_COUNT = 3

TOTALS = np.dtype(
    [
        ("length", "f8"),
        ("saved_length", "f8"),  # when the journal was opened
        ("vertices", "i8"),  # the number of mesh vertices; the nodes after them are junctions
        ("edges", "i8"),  # the number of half-edges
        ("queue_start", "i8"),
        ("queue_size", "i8"),
        ("work", "i8"),  # the steps taken so far, which are the unit of every budget
        ("fenced", "i8"),  # whether the mesh has walls, and so its triangles have owners
        ("shut_in", "i8"),  # 1 more than a terminal that walls and other trees keep from the rest of its colour, or 0
    ],
    align=True,
)

WINDOW = np.dtype(
    [
        ("left", "i4"),  # the vertex on the path's left
        ("right", "i4"),
        ("edge", "i4"),  # the half-edge on the far side
        ("step", "i4"),  # how many of the path's passes come before this one
    ],
    align=True,
)
"""A mesh edge as a path meets it: the input of the funnel algorithm."""
BEND = np.dtype([("x", "f8"), ("y", "f8"), ("node", "i4"), ("step", "i4")], align=True)
"""A node at which a taut path bends or ends, and the `step` of the first window at that node: the funnel's output."""


class Layout(NamedTuple):
    darts: Annotated[Array, DART]
    nodes: Annotated[Array, LAYOUT_NODE]
    paths: Annotated[Array, PATH]
    pools: Annotated[Array, POOL]  # one for each of the three above, and then the journal's copies of them
    totals: Annotated[Array, TOTALS]  # one row

    # The journal: records as they were before the current move.
    dart_log: Annotated[Array, DART]
    node_log: Annotated[Array, LAYOUT_NODE]
    path_log: Annotated[Array, PATH]

    # Scratch for the funnel algorithm.
    windows: Annotated[Array, WINDOW]
    bends: Annotated[Array, BEND]
    funnel: Annotated[Array, BEND]

    # The nodes that wait for `relax`, as a ring buffer and as a mask.
    queue: Ints
    queued: Flags


@kernel
def empty_layout(darts: int, nodes: int, paths: int) -> Layout:
    """Arrays with room for so many records, and nothing in them. Pages that are never touched cost no memory."""
    pools = np.zeros(2 * POOL_COUNT, POOL)
    for pool in range(POOL_COUNT):
        pools[pool]["free"] = -1
        pools[pool]["logged"] = -1

    scratch = darts // 2 + HEADROOM  # A pass takes four darts, and none is read more than twice at a time.
    return Layout(
        np.empty(darts, DART),
        np.empty(nodes, LAYOUT_NODE),
        np.empty(paths, PATH),
        pools,
        np.zeros(1, TOTALS),
        np.empty(darts, DART),
        np.empty(nodes, LAYOUT_NODE),
        np.empty(paths, PATH),
        np.empty(scratch, WINDOW),
        np.empty(scratch, BEND),
        np.empty(scratch, BEND),
        np.empty(nodes, np.int32),
        np.zeros(nodes, np.bool_),
    )


@kernel
def new_layout(mesh: Mesh, spare_darts: int) -> Layout:
    """The bare mesh, with room for any forest's junctions and paths. A pass takes four darts, and a path two more."""
    edges = len(mesh.origins)
    vertices = len(mesh.vertices)
    has_owners = len(mesh.owners) > 0
    capacity = 2 * vertices + HEADROOM
    layout = empty_layout(edges + spare_darts, capacity, capacity)

    for i in range(vertices):
        node = layout.nodes[i]
        vertex = mesh.vertices[i]
        node["x"], node["y"] = vertex["x"], vertex["y"]
        node["color"] = vertex["color"]
        node["saved"] = 0

    for edge in range(edges):
        dart = layout.darts[edge]
        dart["next"] = next_halfedge(edge)
        dart["prev"] = prev_halfedge(edge)
        dart["twin"] = mesh.twins[edge]
        dart["node"] = mesh.origins[edge]
        dart["tag"] = edge
        dart["bend"] = mesh.owners[edge // 3] - OPEN if has_owners else 0
        dart["saved"] = 0
        dart["label"] = 0
        layout.nodes[dart["node"]]["dart"] = edge

    totals = layout.totals[0]
    totals["fenced"] = has_owners
    totals["edges"] = edges
    totals["vertices"] = vertices
    layout.pools[DART_POOL]["size"] = layout.pools[DART_POOL]["used"] = edges
    layout.pools[NODE_POOL]["size"] = layout.pools[NODE_POOL]["used"] = vertices
    return layout


@kernel
def copy_layout(layout: Layout, spare_darts: int) -> Layout:
    """A copy with room for `spare_darts` more darts. Take it between moves, as it has no journal or queue."""
    copy = empty_layout(layout.pools[DART_POOL]["size"] + spare_darts, len(layout.nodes), len(layout.paths))
    for pool in range(POOL_COUNT):
        copy.pools[pool] = layout.pools[pool]
    for i in range(layout.pools[DART_POOL]["size"]):
        copy.darts[i] = layout.darts[i]
    for i in range(layout.pools[NODE_POOL]["size"]):
        copy.nodes[i] = layout.nodes[i]
    for i in range(layout.pools[PATH_POOL]["size"]):
        copy.paths[i] = layout.paths[i]
    copy.totals[0] = layout.totals[0]
    copy.totals[0]["queue_size"] = 0
    return copy


@driver
def copy_with_room(layout: Layout) -> Layout:
    """A copy with room for any move that is worth making."""
    return copy_layout(layout, layout.pools[DART_POOL]["used"] // 2 + _MIN_SPARE_DARTS)


@inner
def has_room(layout: Layout, passes: int) -> bool:
    """Whether so many more passes fit, with a path and its two junctions."""
    return layout.pools[DART_POOL]["used"] + DARTS_PER_PASS * passes + HEADROOM <= len(layout.darts)


@inner
def is_junction(layout: Layout, node: int) -> bool:
    return node >= layout.totals[0]["vertices"]


@driver
def length_of(layout: Layout) -> float:
    return layout.totals[0]["length"]


@driver
def tree_darts(layout: Layout) -> int:
    """The darts of a layout's trees, without those of the bare mesh."""
    return layout.pools[DART_POOL]["used"] - layout.totals[0]["edges"]
