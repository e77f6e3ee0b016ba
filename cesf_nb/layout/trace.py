"""From a valid forest with coordinates to a layout, exactly. `embed` is the way back.

`segment_walk` finds the mesh edges that each segment crosses, and the segment becomes a chain of links. What is left is
the order of the links where they meet. Each end of a link is a *port*, and ports are sorted within *buckets*:

    bucket                         holds the ports
    h                              on the mesh edge whose smaller half-edge is h
    edges + h                      in the corner of the triangle at the start of the half-edge h
    2 * (edges + s) and the next   at the stop s inside a triangle: those that head left, and those that head right

Segments do not cross, and no bucket spans 180 degrees, so orientation tests alone put each bucket in order.
"""

import numpy as np

from cesf_nb.geometry.delaunay import Mesh, next_halfedge
from cesf_nb.geometry.predicates import orient
from cesf_nb.geometry.records import Array, Nodes, Record, Segments
from cesf_nb.jit import borrow, driver, inner, kernel
from cesf_nb.layout.darts import attach
from cesf_nb.layout.draft import finish_draft, new_draft, new_link, split_at
from cesf_nb.layout.embed import embed
from cesf_nb.layout.planar_map import DARTS_PER_PASS, Layout
from cesf_nb.layout.relax import relax_all
from cesf_nb.layout.segment_walk import ForestWalk, exit_point, mesh_around, walk_forest

POLISH_TOLERANCE = 1e-9
"""The relative gain down to which `polish` moves junctions."""

# The darts that a traced forest may gain as its junctions move.
_RELAX_DARTS_PER_NODE = 4
_RELAX_DARTS_PER_TERMINAL = 24
_MIN_RELAX_DARTS = 1024

_PORT = np.dtype(
    [
        ("bucket", "i4"),
        ("u", "i4"),  # The port's segment runs from the stop u to the stop v.
        ("v", "i4"),
        ("ahead", "i4"),  # the dart that leaves the port towards v
        ("back", "i4"),  # at a pass, the dart that leaves it towards u; otherwise -1
    ],
    align=True,
)


@inner
def _set_port(port: Record, bucket: int, u: int, v: int, ahead: int, back: int) -> None:
    port["bucket"] = bucket
    port["u"] = u
    port["v"] = v
    port["ahead"] = ahead
    port["back"] = back


@inner
def _bucket_at_stop(stops: Array, edges: int, u: int, v: int, corner: int) -> int:
    """The bucket of the port at the stop u that heads for v. If u is a terminal, it leaves in `corner`."""
    a, b = stops[u], stops[v]
    if a["vertex"] >= 0:
        return edges + corner
    heads_right = b["x"] > a["x"] or (b["x"] == a["x"] and b["y"] > a["y"])
    return 2 * (edges + u) + (1 if heads_right else 0)


@inner
def _make_links(layout: Layout, walk: ForestWalk, twins: Array, ports: Array) -> None:
    """Make a loose link for each piece of a leg inside one triangle, and fill in the `ports` at their ends."""
    edges = len(twins)
    count = 0
    for i in range(len(walk.legs)):
        leg = walk.legs[i]
        u, v = leg["u"], leg["v"]
        link = new_link(layout, leg["color"], u, v)
        bucket = _bucket_at_stop(walk.stops, edges, u, v, leg["start"])
        _set_port(ports[count], bucket, u, v, link, -1)
        count += 1

        for step in range(leg["first"], leg["last"]):
            edge = walk.exits[step]
            back = layout.darts[link]["twin"]
            link = new_link(layout, leg["color"], u, v)
            if edge < twins[edge]:
                _set_port(ports[count], edge, u, v, link, back)
            else:  # All ports of one edge face the same way.
                _set_port(ports[count], twins[edge], v, u, back, link)
            count += 1

        bucket = _bucket_at_stop(walk.stops, edges, v, u, leg["end"])
        _set_port(ports[count], bucket, v, u, layout.darts[link]["twin"], -1)
        count += 1


@inner
def _side_of_segment(stops: Array, port: Record, other: Record) -> int:
    """Positive if the other port's segment lies wholly left of this one's line, negative if right, and else 0."""
    a = stops[port["u"]]
    b = stops[port["v"]]
    total = 0
    for end in (other["u"], other["v"]):
        if end != port["u"] and end != port["v"]:
            total += orient(a["x"], a["y"], b["x"], b["y"], stops[end]["x"], stops[end]["y"])
    return total


@inner
def _is_left_of(stops: Array, port: Record, other: Record) -> bool:
    """Compare two ports of one bucket. Of two segments that do not cross, one lies on one side of the other's line."""
    side = _side_of_segment(stops, other, port)
    if side == 0:
        side = -_side_of_segment(stops, port, other)
    return side > 0


@inner
def _sort_bucket(stops: Array, ports: Array, order: Array, first: int, count: int) -> None:
    """Heapsort the ports `order[first : first + count]` from right to left."""
    unsifted = count // 2
    size = count
    while size > 1:
        if unsifted > 0:  # The heap is still being built.
            unsifted -= 1
        else:  # Its top goes to the sorted end.
            size -= 1
            order[first], order[first + size] = order[first + size], order[first]

        # Sift down.
        parent = unsifted
        while 2 * parent + 1 < size:
            child = 2 * parent + 1
            if child + 1 < size and _is_left_of(stops, ports[order[first + child + 1]], ports[order[first + child]]):
                child += 1
            if not _is_left_of(stops, ports[order[first + child]], ports[order[first + parent]]):
                break
            order[first + parent], order[first + child] = order[first + child], order[first + parent]
            parent = child


@inner
def _sort_ports(stops: Array, ports: Array, buckets: int) -> Array:
    """The order of the ports: by a counting sort on their buckets, and then from right to left in each."""
    starts = np.zeros(buckets + 1, np.int32)
    for i in range(len(ports)):
        starts[ports[i]["bucket"]] += 1
    for bucket in range(buckets):
        starts[bucket + 1] += starts[bucket]

    order = np.empty(len(ports), np.int32)
    for i in range(len(ports)):
        starts[ports[i]["bucket"]] -= 1
        order[starts[ports[i]["bucket"]]] = i

    for bucket in range(buckets):
        count = starts[bucket + 1] - starts[bucket]
        if count > 1:
            _sort_bucket(stops, ports, order, starts[bucket], count)
    return order


@inner
def draft_forest(layout_arrays: Layout, places: Array, mesh: Mesh, walk: ForestWalk) -> None:
    """Draw a valid forest in a draft without trees, which must have room for `darts_for(walk)` darts."""
    layout = borrow(layout_arrays)
    stops = walk.stops
    edges = len(mesh.twins)
    ports = np.empty(2 * len(walk.legs) + len(walk.exits), _PORT)
    _make_links(layout, walk, mesh.twins, ports)
    order = _sort_ports(stops, ports, 2 * (edges + len(stops)))

    # Attach each port beside the one before it.
    last_bucket = -1
    last_dart = -1
    for i in range(len(order)):
        port = ports[order[i]]
        bucket = port["bucket"]
        ahead = port["ahead"]
        stop = stops[port["u"]]

        if bucket < edges:  # The port is a pass.
            a = mesh.vertices[mesh.origins[bucket]]
            b = mesh.vertices[mesh.origins[next_halfedge(bucket)]]
            x, y = exit_point(stop, stops[port["v"]], a, b)
            gap = last_dart if bucket == last_bucket else bucket
            last_dart = split_at(layout, places, gap, x, y)
            attach(layout, ahead, layout.darts[gap]["twin"])
            attach(layout, port["back"], last_dart)
            places[ahead] = places[last_dart]
            places[port["back"]] = places[last_dart]
        else:
            if bucket < 2 * edges:  # It is at a terminal.
                corner = last_dart if bucket == last_bucket else bucket - edges
                attach(layout, ahead, corner)
            elif bucket >> 1 == last_bucket >> 1:  # It is inside a triangle, and not the first port of its stop.
                attach(layout, ahead, last_dart)
            places[ahead]["x"], places[ahead]["y"] = stop["x"], stop["y"]
            last_dart = ahead
        last_bucket = bucket


@inner
def darts_for(walk: ForestWalk) -> int:
    """The number of darts that the forest of a walk adds to a draft."""
    return 2 * len(walk.legs) + DARTS_PER_PASS * len(walk.exits)


@kernel
def trace_forest(mesh: Mesh, nodes: Nodes, segments: Segments, spare_darts: int) -> tuple[Layout, bool]:
    """The layout that winds round the terminals as a forest does, and True; or a bare one and False if it is too large.

    The forest must be free of `contacts` and cycles, and lie inside the mesh's frame (see `mesh_around`). Its nodes may
    come in any order and repeat terminals, and it need not join them all. Branches that lead to no terminal are
    dropped. The layout has room for `spare_darts` more darts, and is to be pulled taut by `relax_all`.
    """
    walk, fits = walk_forest(mesh, nodes, segments)
    layout, places = new_draft(mesh, darts_for(walk) + spare_darts)
    draft_forest(layout, places, mesh, walk)
    finish_draft(layout, places)
    return layout, fits


@driver
def room_to_relax(terminals: int, nodes: Array) -> int:
    """The number of spare darts that lets the junctions of a traced forest move."""
    return _RELAX_DARTS_PER_NODE * len(nodes) + _RELAX_DARTS_PER_TERMINAL * terminals + _MIN_RELAX_DARTS


@driver
def polish(terminals: Array, nodes: Array, segments: Array) -> tuple[Array, Array, bool]:
    """Pull a valid forest taut without changing how it winds.

    Returns its new nodes and segments and True; or, if that fails, the old ones and False.
    """
    mesh = mesh_around(terminals, nodes)
    layout, fits = trace_forest(mesh, nodes, segments, room_to_relax(len(terminals), nodes))
    if fits:
        relax_all(layout, POLISH_TOLERANCE)
        taut_nodes, taut_segments, valid = embed(layout)
        if valid:
            return taut_nodes, taut_segments, True
    return nodes, segments, False
