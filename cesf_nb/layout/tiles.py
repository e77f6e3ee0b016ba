"""Cutting some triangles out of a layout as a layout of their own, a *tile*, and pasting them back.

In a tile, every path that reaches its border, and every path tied to such a one by junctions, is FOREIGN, so no move
changes it. A tile thus keeps its border passes and the way they are connected, and all tiles can change at once.

Each tree of what remains is a colour of its own, whose number is one of its terminals.
"""

from typing import NamedTuple

import numpy as np

from cesf_nb.geometry.disjoint_sets import find, union
from cesf_nb.geometry.records import Array, Ints, Longs
from cesf_nb.geometry.sorting import identity
from cesf_nb.geometry.terrain import CLOSED, OPEN
from cesf_nb.jit import borrow, inner, kernel
from cesf_nb.layout.access import has_walls, owner_at
from cesf_nb.layout.darts import clockwise, edge_ends, is_link, path_of
from cesf_nb.layout.journal import free_dart, free_junction, free_path, new_dart, new_junction, new_path
from cesf_nb.layout.paths import path_ends
from cesf_nb.layout.planar_map import (
    DART_POOL,
    FOREIGN,
    HEADROOM,
    NODE_POOL,
    PASS,
    PATH_POOL,
    POOL_COUNT,
    UNUSED,
    Layout,
    empty_layout,
    is_junction,
)


class Origins(NamedTuple):
    """For each record of a tile, its index in the whole layout.

    While the tile is cut, the `saved` field of the whole layout's records leads the other way. The journal does not
    need it, as no move is under way.
    """

    darts: Ints
    nodes: Ints
    paths: Ints
    sizes: Longs  # by pool: how many records the tile had when it was cut


@kernel
def new_origins(whole: Layout) -> Origins:
    return Origins(
        np.empty(len(whole.darts), np.int32),
        np.empty(len(whole.nodes), np.int32),
        np.empty(len(whole.paths), np.int32),
        np.zeros(POOL_COUNT, np.int64),
    )


@inner
def _number_record(rows: Array, origins: Array, sizes: Array, pool: int, index: int) -> None:
    """Give a record of the whole layout the next index in the tile, unless it has one."""
    local = rows[index]["saved"]
    if local >= sizes[pool] or origins[local] != index:
        rows[index]["saved"] = sizes[pool]
        origins[sizes[pool]] = index
        sizes[pool] += 1


@inner
def _index_in_tile(rows: Array, origins: Array, size: int, index: int) -> int:
    """The index in the tile of a record of the whole layout. It is -1 if the record lies outside, or is itself -1."""
    if index < 0:
        return -1
    local = rows[index]["saved"]
    return local if local < size and origins[local] == index else -1


@inner
def _number_records(whole: Layout, origins: Origins, triangles: Array) -> int:
    """Number all that lies in some triangles, half-edges and vertices first. Returns the number of vertices."""
    sizes = origins.sizes
    for triangle in triangles:
        for edge in range(3 * triangle, 3 * triangle + 3):
            _number_record(whole.darts, origins.darts, sizes, DART_POOL, edge)
            _number_record(whole.nodes, origins.nodes, sizes, NODE_POOL, whole.darts[edge]["node"])
    vertices = sizes[NODE_POOL]

    # Search breadth first, round faces and across links but never across a gap. The numbered darts are the queue.
    visited = 0
    while visited < sizes[DART_POOL]:
        dart = whole.darts[origins.darts[visited]]
        visited += 1
        _number_record(whole.darts, origins.darts, sizes, DART_POOL, dart["next"])
        if dart["tag"] < 0:
            _number_record(whole.darts, origins.darts, sizes, DART_POOL, dart["twin"])
            _number_record(whole.paths, origins.paths, sizes, PATH_POOL, ~dart["tag"])
            if dart["node"] != PASS:
                _number_record(whole.nodes, origins.nodes, sizes, NODE_POOL, dart["node"])
    return vertices


@inner
def _copy_records(whole: Layout, origins: Origins, tile: Layout) -> None:
    """Copy the numbered records into the tile, and translate the indices in them."""
    dart_count = origins.sizes[DART_POOL]
    node_count = origins.sizes[NODE_POOL]
    for i in range(node_count):
        tile.nodes[i] = whole.nodes[origins.nodes[i]]

    for i in range(dart_count - 1, -1, -1):  # Backwards, so that each vertex ends up with one of its half-edges.
        source = whole.darts[origins.darts[i]]
        dart = tile.darts[i]
        dart["next"] = whole.darts[source["next"]]["saved"]
        dart["prev"] = whole.darts[source["prev"]]["saved"]
        dart["twin"] = _index_in_tile(whole.darts, origins.darts, dart_count, source["twin"])
        dart["saved"] = 0
        dart["label"] = 0

        if source["node"] == PASS:
            dart["node"] = PASS
        else:
            dart["node"] = whole.nodes[source["node"]]["saved"]
            tile.nodes[dart["node"]]["dart"] = i

        if source["tag"] >= 0:
            dart["tag"] = whole.darts[source["tag"]]["saved"]
            dart["bend"] = 0
        else:
            dart["tag"] = ~whole.paths[~source["tag"]]["saved"]
            # Only a path that will be FOREIGN can bend outside the tile, and any node will do for that.
            dart["bend"] = max(_index_in_tile(whole.nodes, origins.nodes, node_count, source["bend"]), 0)

    for i in range(origins.sizes[PATH_POOL]):
        tile.paths[i] = whole.paths[origins.paths[i]]
        path = tile.paths[i]
        path["start"] = _index_in_tile(whole.darts, origins.darts, dart_count, path["start"])
        path["end"] = _index_in_tile(whole.darts, origins.darts, dart_count, path["end"])


@inner
def _starts_on_border(tile: Layout, link: int) -> bool:
    """Whether a link starts at a pass on the tile's border, or at a FOREIGN vertex."""
    node = tile.darts[link]["node"]
    if node == PASS:
        return tile.darts[clockwise(tile, link)]["twin"] < 0
    return tile.nodes[node]["color"] == FOREIGN


@inner
def _freeze_border(tile: Layout, groups: Array) -> None:
    """Make the border's vertices FOREIGN, and each path that reaches the border by itself or through junctions.

    `groups` are fresh disjoint sets, with an item for each path and a last one for the border.
    """
    for dart in range(tile.pools[DART_POOL]["size"]):
        if tile.darts[dart]["twin"] < 0:
            start, end = edge_ends(tile, tile.darts[dart]["tag"])
            tile.nodes[start]["color"] = tile.nodes[end]["color"] = FOREIGN

    border = tile.pools[PATH_POOL]["size"]
    for dart in range(tile.pools[DART_POOL]["size"]):
        if not is_link(tile, dart):
            continue
        if is_junction(tile, tile.darts[dart]["node"]):
            union(groups, path_of(tile, dart), path_of(tile, clockwise(tile, dart)))
        elif _starts_on_border(tile, dart):
            union(groups, path_of(tile, dart), border)

    for path in range(tile.pools[PATH_POOL]["size"]):
        if find(groups, path) == find(groups, border):
            tile.paths[path]["color"] = FOREIGN


@inner
def _color_trees(tile: Layout, trees: Array) -> None:
    """Give each tree that may change a colour of its own, and sum their lengths.

    `trees` are fresh disjoint sets, with an item for each node.
    """
    for path in range(tile.pools[PATH_POOL]["size"]):
        if tile.paths[path]["color"] != FOREIGN:
            u, v = path_ends(tile, path)
            union(trees, u, v)
            tile.totals[0]["length"] += tile.paths[path]["length"]

    # A set's root is its least node. So that is a junction only if the junction's paths are FOREIGN.
    for node in range(len(trees)):
        if tile.nodes[node]["color"] != FOREIGN:
            root = find(trees, node)
            tile.nodes[node]["color"] = FOREIGN if is_junction(tile, root) else root

    for path in range(tile.pools[PATH_POOL]["size"]):
        if tile.paths[path]["color"] != FOREIGN:
            start, _ = path_ends(tile, path)
            tile.paths[path]["color"] = find(trees, start)


@inner
def _copy_owners(whole: Layout, origins: Origins, tile: Layout) -> None:
    """Set the owners of the tile's triangles. One of a box goes to the tree of a terminal at its corners, if any."""
    for edge in range(tile.totals[0]["edges"]):
        owner = owner_at(whole, origins.darts[edge])
        tile_owner = OPEN if owner == OPEN else CLOSED
        if owner >= 0:
            first_corner = edge - edge % 3
            for corner in range(first_corner, first_corner + 3):
                vertex = tile.darts[corner]["node"]
                tile_color = tile.nodes[vertex]["color"]
                if tile_color >= 0 and whole.nodes[origins.nodes[vertex]]["color"] == owner:
                    tile_owner = max(tile_owner, tile_color)
        tile.darts[edge]["bend"] = tile_owner - OPEN
    tile.totals[0]["fenced"] = True


@inner
def _fill_tile(whole: Layout, origins: Origins, tile_arrays: Layout, vertices: int, edges: int) -> None:
    tile = borrow(tile_arrays)
    tile.totals[0]["vertices"] = vertices
    tile.totals[0]["edges"] = edges
    for pool in range(POOL_COUNT):
        tile.pools[pool]["size"] = tile.pools[pool]["used"] = origins.sizes[pool]

    _copy_records(whole, origins, tile)
    _freeze_border(tile, identity(origins.sizes[PATH_POOL] + 1))
    _color_trees(tile, identity(origins.sizes[NODE_POOL]))
    if has_walls(whole):
        _copy_owners(whole, origins, tile)


@kernel
def cut_tile(whole_arrays: Layout, origin_arrays: Origins, triangles: Longs) -> Layout:
    """The tile of some triangles, with no room for more darts. It fills in `new_origins` for `paste_tile`."""
    whole = borrow(whole_arrays)
    origins = borrow(origin_arrays)
    vertices = _number_records(whole, origins, triangles)

    sizes = origins.sizes
    spare = vertices + HEADROOM
    tile = empty_layout(sizes[DART_POOL], sizes[NODE_POOL] + spare, sizes[PATH_POOL] + spare)
    _fill_tile(whole, origins, tile, vertices, 3 * len(triangles))
    return tile


@inner
def _match_allocations(whole: Layout, origins: Origins, tile: Layout) -> None:
    """Free in the whole layout what the tile has freed. Then allocate a record for each that the tile has added."""
    sizes = origins.sizes
    for i in range(sizes[DART_POOL]):
        if tile.darts[i]["node"] == UNUSED:
            free_dart(whole, origins.darts[i])
    for i in range(sizes[NODE_POOL]):
        if tile.nodes[i]["color"] == UNUSED:
            free_junction(whole, origins.nodes[i])
    for i in range(sizes[PATH_POOL]):
        if tile.paths[i]["color"] == UNUSED:
            free_path(whole, origins.paths[i])

    for i in range(sizes[DART_POOL], tile.pools[DART_POOL]["size"]):
        if tile.darts[i]["node"] != UNUSED:
            origins.darts[i] = new_dart(whole, PASS, 0)
    for i in range(sizes[NODE_POOL], tile.pools[NODE_POOL]["size"]):
        if tile.nodes[i]["color"] != UNUSED:
            origins.nodes[i] = new_junction(whole, 0.0, 0.0, 0)
    for i in range(sizes[PATH_POOL], tile.pools[PATH_POOL]["size"]):
        if tile.paths[i]["color"] != UNUSED:
            origins.paths[i] = new_path(whole, 0)


@inner
def _paste_darts(whole: Layout, origins: Origins, tile: Layout) -> None:
    for i in range(tile.pools[DART_POOL]["size"]):
        source = tile.darts[i]
        if source["node"] == UNUSED:
            continue

        dart = whole.darts[origins.darts[i]]
        dart["next"] = origins.darts[source["next"]]
        dart["prev"] = origins.darts[source["prev"]]
        dart["node"] = PASS if source["node"] == PASS else origins.nodes[source["node"]]
        if source["twin"] >= 0:  # A gap on the border keeps its twin outside the tile.
            dart["twin"] = origins.darts[source["twin"]]

        if source["tag"] >= 0:
            dart["tag"] = origins.darts[source["tag"]]
        else:
            path = ~source["tag"]
            dart["tag"] = ~origins.paths[path]
            if tile.paths[path]["color"] != FOREIGN:
                dart["bend"] = origins.nodes[source["bend"]]


@inner
def _true_color(whole: Layout, origins: Origins, tile_color: int) -> int:
    """The colour in the whole layout of a tree of the tile."""
    return whole.nodes[origins.nodes[tile_color]]["color"]


@kernel
def paste_tile(whole_arrays: Layout, origin_arrays: Origins, tile_arrays: Layout) -> None:
    """Put a changed tile back. The whole layout and the origins must have room for the darts that it has gained."""
    whole = borrow(whole_arrays)
    origins = borrow(origin_arrays)
    tile = borrow(tile_arrays)
    _match_allocations(whole, origins, tile)
    _paste_darts(whole, origins, tile)

    for i in range(tile.totals[0]["vertices"], tile.pools[NODE_POOL]["size"]):
        tile_junction = tile.nodes[i]
        if tile_junction["color"] >= 0:
            junction = whole.nodes[origins.nodes[i]]
            junction["x"], junction["y"] = tile_junction["x"], tile_junction["y"]
            junction["dart"] = origins.darts[tile_junction["dart"]]
            junction["color"] = _true_color(whole, origins, tile_junction["color"])

    for i in range(tile.pools[PATH_POOL]["size"]):
        tile_path = tile.paths[i]
        if tile_path["color"] >= 0:
            path = whole.paths[origins.paths[i]]
            whole.totals[0]["length"] += tile_path["length"] - path["length"]
            path["length"] = tile_path["length"]
            path["color"] = _true_color(whole, origins, tile_path["color"])
            path["start"] = origins.darts[tile_path["start"]]
            path["end"] = origins.darts[tile_path["end"]]

    whole.totals[0]["work"] += tile.totals[0]["work"]
