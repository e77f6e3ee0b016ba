"""Laying a valid forest on a mesh, exactly.

Each segment becomes a chain of links. Their ends are *ports*: on a mesh edge, in a corner of a triangle, or at a node
inside one. Segments do not cross, so orientation tests alone put the ports of each such site in order.
"""

import numpy as np

from cesf_nb.geometry.delaunay import Mesh, following
from cesf_nb.geometry.predicates import orient
from cesf_nb.geometry.records import Array, Nodes, Record, Segments
from cesf_nb.jit import borrow, driver, inner, kernel
from cesf_nb.layout.darts import attach
from cesf_nb.layout.draft import finish, new_draft, new_link, split_at
from cesf_nb.layout.embed import embed
from cesf_nb.layout.itinerary import Itinerary, exit_point, itinerary_of, mesh_around
from cesf_nb.layout.layout import Layout
from cesf_nb.layout.relax import relax_all

TOLERANCE = 1e-9
"""The relative gain down to which `polish` moves junctions."""

# The segment runs from the stop u to v. The dart `ahead` leaves the port that way and, at a pass, `back` the other.
_PORT = np.dtype([(name, "i4") for name in ("site", "u", "v", "ahead", "back")], align=True)


@inner
def _set_port(port: Record, site: int, u: int, v: int, ahead: int, back: int) -> None:
    port["site"] = site
    port["u"] = u
    port["v"] = v
    port["ahead"] = ahead
    port["back"] = back


@inner
def _site(stops: Array, edges: int, u: int, v: int, corner: int) -> int:
    """Sites are numbered: edges, corners, and then the left and right half of each stop, so none spans 180 degrees."""
    a, b = stops[u], stops[v]
    if a["vertex"] >= 0:
        return edges + corner
    return 2 * (edges + u) + (b["x"] > a["x"] or (b["x"] == a["x"] and b["y"] > a["y"]))


@inner
def _make_links(layout: Layout, way: Itinerary, twins: Array, ports: Array) -> None:
    count = 0
    edges = len(twins)
    for i in range(len(way.legs)):
        leg = way.legs[i]
        u, v = leg["u"], leg["v"]
        link = new_link(layout, leg["color"], u, v)
        _set_port(ports[count], _site(way.stops, edges, u, v, leg["start"]), u, v, link, -1)
        for step in range(leg["first"], leg["last"]):
            edge = way.exits[step]
            back = layout.darts[link]["twin"]
            count += 1
            link = new_link(layout, leg["color"], u, v)
            if edge < twins[edge]:
                _set_port(ports[count], edge, u, v, link, back)
            else:
                _set_port(ports[count], twins[edge], v, u, back, link)
        _set_port(ports[count + 1], _site(way.stops, edges, v, u, leg["end"]), v, u, layout.darts[link]["twin"], -1)
        count += 2


@inner
def _lean(stops: Array, port: Record, other: Record) -> int:
    """Positive if the other port's segment lies wholly left of this one's line, negative if right, else 0."""
    a = stops[port["u"]]
    b = stops[port["v"]]
    total = 0
    for end in (other["u"], other["v"]):
        if end != port["u"] and end != port["v"]:
            total += orient(a["x"], a["y"], b["x"], b["y"], stops[end]["x"], stops[end]["y"])
    return total


@inner
def _is_left_of(stops: Array, port: Record, other: Record) -> bool:
    return (_lean(stops, other, port) or -_lean(stops, port, other)) > 0


@inner
def _sort_site(stops: Array, ports: Array, order: Array, first: int, count: int) -> None:
    """Heapsort `order[first : first + count]` from right to left."""
    for stage in range(count + count // 2 - 1, 0, -1):
        at = max(stage - count, 0)
        size = min(stage, count)
        if stage < count:
            order[first], order[first + stage] = order[first + stage], order[first]
        while 2 * at + 1 < size:
            child = first + 2 * at + 1
            if 2 * at + 2 < size and _is_left_of(stops, ports[order[child + 1]], ports[order[child]]):
                child += 1
            if not _is_left_of(stops, ports[order[child]], ports[order[first + at]]):
                break
            order[first + at], order[child], at = order[child], order[first + at], child - first


@inner
def _port_order(stops: Array, ports: Array, sites: int) -> Array:
    starts = np.zeros(sites + 1, np.int32)
    order = np.empty(len(ports), np.int32)
    for i in range(len(ports)):
        starts[ports[i]["site"]] += 1
    for site in range(sites):
        starts[site + 1] += starts[site]
    for i in range(len(ports)):
        starts[ports[i]["site"]] -= 1
        order[starts[ports[i]["site"]]] = i
    for site in range(sites):
        if starts[site + 1] - starts[site] > 1:
            _sort_site(stops, ports, order, starts[site], starts[site + 1] - starts[site])
    return order


@inner
def draft_forest(arrays: Layout, places: Array, mesh: Mesh, way: Itinerary) -> None:
    """Draw a valid forest in a bare draft, which must have room for `darts_for(way)`."""
    layout = borrow(arrays)
    stops = way.stops
    edges = len(mesh.twins)
    ports = np.empty(2 * len(way.legs) + len(way.exits), _PORT)
    _make_links(layout, way, mesh.twins, ports)
    order = _port_order(stops, ports, 2 * (edges + len(stops)))
    site = -1
    last = -1
    for i in range(len(order)):
        port = ports[order[i]]
        before = site
        site = port["site"]
        ahead = port["ahead"]
        u = stops[port["u"]]
        if site < edges:
            a = mesh.vertices[mesh.origins[site]]
            b = mesh.vertices[mesh.origins[following(site)]]
            x, y = exit_point(u, stops[port["v"]], a, b)
            gap = last if site == before else site
            last = split_at(layout, places, gap, x, y)
            attach(layout, ahead, layout.darts[gap]["twin"])
            attach(layout, port["back"], last)
            places[ahead] = places[port["back"]] = places[last]
            continue
        if site < 2 * edges:
            attach(layout, ahead, last if site == before else site - edges)
        elif site >> 1 == before >> 1:
            attach(layout, ahead, last)
        places[ahead]["x"], places[ahead]["y"], last = u["x"], u["y"], ahead


@inner
def darts_for(way: Itinerary) -> int:
    return 2 * len(way.legs) + 4 * len(way.exits)


@kernel
def trace(mesh: Mesh, nodes: Nodes, segments: Segments, spare_darts: int) -> tuple[Layout, bool]:
    """The layout that winds round the terminals as a forest does, and True; or a bare one and False if it is too large.

    The forest must be free of `contacts` and cycles, and lie inside the mesh's frame (see `mesh_around`). Its nodes may
    come in any order and repeat terminals, and it need not join them all. Branches that lead to no terminal are
    dropped. The layout has room for `spare_darts` more, and is to be pulled taut by `relax_all`.
    """
    way, fits = itinerary_of(mesh, nodes, segments)
    layout, places = new_draft(mesh, darts_for(way) + spare_darts)
    draft_forest(layout, places, mesh, way)
    finish(layout, places)
    return layout, fits


@driver
def room_to_relax(terminals: int, nodes: Array) -> int:
    """Spare darts that let the junctions of a traced forest move."""
    return 4 * len(nodes) + 24 * terminals + 1024


@driver
def polish(terminals: Array, nodes: Array, segments: Array) -> tuple[Array, Array, bool]:
    """A valid forest pulled taut without changing how it winds, and True; or, if that fails, itself and False."""
    layout, fits = trace(mesh_around(terminals, nodes), nodes, segments, room_to_relax(len(terminals), nodes))
    if fits:
        relax_all(layout, TOLERANCE)
        taut_nodes, taut_segments, valid = embed(layout)
        if valid:
            return taut_nodes, taut_segments, True
    return nodes, segments, False
