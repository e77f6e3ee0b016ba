r"""The `Layout`: a mesh and a forest together, as one planar map.

A tree crosses a mesh edge at a *pass*. Passes cut the edge into *gaps*. Inside a triangle, *links* join passes,
terminals and *junctions*. A *path* is the chain of links between two terminals or junctions.

             c
            / \             Gaps and links are both pairs of opposite *darts*. A dart has its face on its left, and
     ------p   \            `next` and `prev` go round that face. Here the link from p to q cuts a triangle into two
          / \   \           faces, and the passes p and q cut its edges ca and ab into two gaps each.
         a---q---b
              \

No coordinates are involved, so no edit of the map can make two trees cross. Dart h, for each half-edge h of the mesh,
is that half-edge's first gap and is never freed. Darts on the border of the mesh have twin -1.
"""

from typing import Annotated, NamedTuple

import numpy as np

from cesf_nb.geometry.delaunay import Mesh, following, previous
from cesf_nb.geometry.records import Array, Flags, Ints
from cesf_nb.geometry.sorting import argsort
from cesf_nb.geometry.terrain import OPEN
from cesf_nb.jit import driver, inner, kernel

PASS = -1
"""The `node` of a dart that starts at a pass."""
FOREIGN = -1
"""The colour of nodes and paths that are only in the way: corners, the frame, and what a tile may not change."""
UNUSED = -2
"""The colour of a free node or path, and the `node` of a free dart."""

# `saved` belongs to the journal, and `next` also chains free records.
DART = np.dtype(
    [
        ("next", "i4"),
        ("prev", "i4"),
        ("twin", "i4"),
        ("node", "i4"),  # where it starts: a node or PASS
        ("tag", "i4"),  # of a gap, its half-edge; of a link, ~path
        ("bend", "i4"),  # of a link, the next node where its path bends or ends; of a half-edge, owner - OPEN
        ("saved", "i4"),
        ("label", "i4"),  # scratch for the route search
    ],
    align=True,
)
KNOT = np.dtype(
    [("x", "f8"), ("y", "f8"), ("dart", "i4"), ("color", "i4"), ("next", "i4"), ("saved", "i4")], align=True
)
"""A mesh vertex or a junction. `dart` starts at it: a gap for a vertex, a link (or -1) for a junction."""
PATH = np.dtype(
    [("length", "f8"), ("start", "i4"), ("end", "i4"), ("color", "i4"), ("next", "i4"), ("saved", "i4")], align=True
)
"""`start` and `end` are the darts that lead into the path from its two ends."""
POOL = np.dtype([("size", "i8"), ("used", "i8"), ("free", "i8"), ("logged", "i8")], align=True)
"""Rows 0 .. size - 1 have been handed out, and `used` still are. `logged` is -1 while no journal is kept."""
DARTS = 0
NODES = 1
PATHS = 2
POOLS = 3
TOTALS = np.dtype(
    [
        ("length", "f8"),
        ("saved_length", "f8"),
        ("vertices", "i8"),  # nodes from here on are junctions
        ("edges", "i8"),  # half-edges
        ("queue_start", "i8"),
        ("queue_size", "i8"),
        ("work", "i8"),  # steps taken so far, the unit of every budget
        ("fenced", "i8"),  # whether its triangles have owners
        ("shut_in", "i8"),  # 1 more than a terminal that walls and other trees keep from the rest of its colour, or 0
    ],
    align=True,
)
WINDOW = np.dtype([("left", "i4"), ("right", "i4"), ("edge", "i4"), ("step", "i4")], align=True)
"""A mesh edge as a path meets it, at its pass number `step`. `edge` is the half-edge on the far side."""
BEND = np.dtype([("x", "f8"), ("y", "f8"), ("node", "i4"), ("step", "i4")], align=True)


class Layout(NamedTuple):
    darts: Annotated[Array, DART]
    nodes: Annotated[Array, KNOT]
    paths: Annotated[Array, PATH]
    pools: Annotated[Array, POOL]  # one for each of the three above, then the journal's copies
    totals: Annotated[Array, TOTALS]
    dart_log: Annotated[Array, DART]
    node_log: Annotated[Array, KNOT]
    path_log: Annotated[Array, PATH]
    windows: Annotated[Array, WINDOW]  # the rest is scratch
    bends: Annotated[Array, BEND]
    funnel: Annotated[Array, BEND]
    queue: Ints
    queued: Flags


@kernel
def empty_layout(darts: int, nodes: int, paths: int) -> Layout:
    """Arrays with room for so many records, and nothing in them. Pages that are never touched cost no memory."""
    pools = np.zeros(2 * POOLS, POOL)
    for pool in range(POOLS):
        pools[pool]["free"] = pools[pool]["logged"] = -1
    scratch = darts // 2 + 16  # a pass takes four darts, and no pass is read more than twice at a time
    return Layout(
        np.empty(darts, DART),
        np.empty(nodes, KNOT),
        np.empty(paths, PATH),
        pools,
        np.zeros(1, TOTALS),
        np.empty(darts, DART),
        np.empty(nodes, KNOT),
        np.empty(paths, PATH),
        np.empty(scratch, WINDOW),
        np.empty(scratch, BEND),
        np.empty(scratch, BEND),
        np.empty(nodes, np.int32),
        np.zeros(nodes, np.bool_),
    )


@kernel
def new_layout(mesh: Mesh, spare_darts: int) -> Layout:
    """The bare mesh, with room for any forest's junctions and paths. A pass takes four darts, a path two more."""
    edges = len(mesh.origins)
    vertices = len(mesh.vertices)
    layout = empty_layout(edges + spare_darts, 2 * vertices + 16, 2 * vertices + 16)
    for i in range(vertices):
        node = layout.nodes[i]
        vertex = mesh.vertices[i]
        node["x"], node["y"], node["color"], node["saved"] = vertex["x"], vertex["y"], vertex["color"], 0
    for edge in range(edges):
        dart = layout.darts[edge]
        dart["next"], dart["prev"], dart["twin"] = following(edge), previous(edge), mesh.twins[edge]
        dart["node"] = mesh.origins[edge]
        dart["tag"] = edge
        dart["saved"] = dart["label"] = 0
        dart["bend"] = mesh.owners[edge // 3] - OPEN if len(mesh.owners) else 0
        layout.nodes[dart["node"]]["dart"] = edge
    layout.totals[0]["fenced"] = len(mesh.owners) > 0
    layout.totals[0]["edges"] = layout.pools[DARTS]["size"] = layout.pools[DARTS]["used"] = edges
    layout.totals[0]["vertices"] = layout.pools[NODES]["size"] = layout.pools[NODES]["used"] = vertices
    return layout


@kernel
def copy_layout(layout: Layout, spare_darts: int) -> Layout:
    """A copy with room for `spare_darts` more darts. Take it between moves."""
    copy = empty_layout(layout.pools[DARTS]["size"] + spare_darts, len(layout.nodes), len(layout.paths))
    for pool in range(POOLS):
        copy.pools[pool] = layout.pools[pool]
    for i in range(layout.pools[DARTS]["size"]):
        copy.darts[i] = layout.darts[i]
    for i in range(layout.pools[NODES]["size"]):
        copy.nodes[i] = layout.nodes[i]
    for i in range(layout.pools[PATHS]["size"]):
        copy.paths[i] = layout.paths[i]
    copy.totals[0] = layout.totals[0]
    copy.totals[0]["queue_size"] = 0
    return copy


@inner
def has_room(layout: Layout, passes: int) -> bool:
    """Whether so many more passes fit, with a path and its two junctions."""
    return layout.pools[DARTS]["used"] + 4 * passes + 16 <= len(layout.darts)


@inner
def is_junction(layout: Layout, node: int) -> bool:
    return node >= layout.totals[0]["vertices"]


@driver
def length_of(layout: Layout) -> float:
    return layout.totals[0]["length"]


@driver
def with_room(layout: Layout) -> Layout:
    """A copy with room for any move that is worth making."""
    return copy_layout(layout, layout.pools[DARTS]["used"] // 2 + 4096)


@driver
def shortest(layouts: list[Layout], count: int) -> list[Layout]:
    lengths = np.empty(len(layouts))
    for i in range(len(layouts)):
        lengths[i] = length_of(layouts[i])
    return [layouts[i] for i in argsort(lengths)[:count]]
