"""Cutting some triangles out of a layout as a layout of their own, and putting them back.

In a tile, every path that reaches its border, and every path tied to such a one by junctions, is FOREIGN. Each tree of
what remains is a colour of its own, numbered by one of its terminals. So a tile keeps its border passes and the way
they are connected, and all tiles can change at once.
"""

from typing import NamedTuple

import numpy as np

from cesf_nb.geometry.disjoint_sets import find, union
from cesf_nb.geometry.records import Array, Ints, Longs
from cesf_nb.geometry.sorting import identity
from cesf_nb.geometry.terrain import CLOSED, OPEN
from cesf_nb.jit import borrow, inner, kernel
from cesf_nb.layout.darts import clockwise, edge_ends, is_link, path_of
from cesf_nb.layout.ground import is_fenced, owner_at
from cesf_nb.layout.journal import free_dart, free_junction, free_path, new_dart, new_junction, new_path
from cesf_nb.layout.layout import DARTS, FOREIGN, NODES, PASS, PATHS, UNUSED, Layout, empty_layout, is_junction
from cesf_nb.layout.paths import path_ends


class Origins(NamedTuple):
    """For each record of a tile, its index in the whole layout."""

    darts: Ints
    nodes: Ints
    paths: Ints
    sizes: Longs  # how many of each there were when the tile was cut


@inner
def _number(rows: Array, origins: Array, sizes: Array, kind: int, index: int) -> int:
    """A record's index in the tile, given to it on first sight. Its `saved` holds that, as no move is under way."""
    local = rows[index]["saved"]
    if local >= sizes[kind] or origins[local] != index:
        local = rows[index]["saved"] = sizes[kind]
        origins[local] = index
        sizes[kind] = local + 1
    return local


@inner
def _survey(whole: Layout, origins: Origins, triangles: Array) -> int:
    """Number all that lies in some triangles, half-edges and vertices first. Returns the number of vertices."""
    sizes = origins.sizes
    for triangle in triangles:
        for edge in range(3 * triangle, 3 * triangle + 3):
            _number(whole.darts, origins.darts, sizes, DARTS, edge)
            _number(whole.nodes, origins.nodes, sizes, NODES, whole.darts[edge]["node"])
    vertices = sizes[NODES]
    at = 0
    while at < sizes[DARTS]:
        dart = whole.darts[origins.darts[at]]
        at += 1
        _number(whole.darts, origins.darts, sizes, DARTS, dart["next"])
        if dart["tag"] < 0:
            _number(whole.darts, origins.darts, sizes, DARTS, dart["twin"])
            _number(whole.paths, origins.paths, sizes, PATHS, ~dart["tag"])
            if dart["node"] != PASS:
                _number(whole.nodes, origins.nodes, sizes, NODES, dart["node"])
    return vertices


@inner
def _local(rows: Array, origins: Array, size: int, index: int) -> int:
    """A record's index in the tile, or -1."""
    return (
        rows[index]["saved"]
        if index >= 0 and rows[index]["saved"] < size and origins[rows[index]["saved"]] == index
        else -1
    )


@inner
def _copy_out(whole: Layout, origins: Origins, tile: Layout) -> None:
    darts = origins.sizes[DARTS]
    nodes = origins.sizes[NODES]
    for i in range(nodes):
        tile.nodes[i] = whole.nodes[origins.nodes[i]]
    for i in range(darts - 1, -1, -1):  # so that each vertex ends up with one of its half-edges
        old = whole.darts[origins.darts[i]]
        new = tile.darts[i]
        new["next"], new["prev"] = whole.darts[old["next"]]["saved"], whole.darts[old["prev"]]["saved"]
        new["twin"] = _local(whole.darts, origins.darts, darts, old["twin"])
        new["node"] = PASS
        new["saved"] = new["label"] = new["bend"] = 0
        if old["node"] != PASS:
            new["node"] = whole.nodes[old["node"]]["saved"]
            tile.nodes[new["node"]]["dart"] = i
        if old["tag"] >= 0:
            new["tag"] = whole.darts[old["tag"]]["saved"]
        else:
            new["tag"] = ~whole.paths[~old["tag"]]["saved"]
            new["bend"] = max(_local(whole.nodes, origins.nodes, nodes, old["bend"]), 0)
    for i in range(origins.sizes[PATHS]):
        tile.paths[i] = whole.paths[origins.paths[i]]
        tile.paths[i]["start"] = _local(whole.darts, origins.darts, darts, tile.paths[i]["start"])
        tile.paths[i]["end"] = _local(whole.darts, origins.darts, darts, tile.paths[i]["end"])


@inner
def _freeze_border(tile: Layout, groups: Array) -> None:
    """Make the border's vertices FOREIGN, and each path whose group (by junctions) reaches the border."""
    border = tile.pools[PATHS]["size"]  # one more group
    for dart in range(tile.pools[DARTS]["size"]):
        if tile.darts[dart]["twin"] < 0:
            start, end = edge_ends(tile, tile.darts[dart]["tag"])
            tile.nodes[start]["color"] = tile.nodes[end]["color"] = FOREIGN
    for dart in range(tile.pools[DARTS]["size"]):
        node = tile.darts[dart]["node"]
        if not is_link(tile, dart):
            continue
        if is_junction(tile, node):
            union(groups, path_of(tile, dart), path_of(tile, clockwise(tile, dart)))
        elif tile.darts[clockwise(tile, dart)]["twin"] < 0 if node == PASS else tile.nodes[node]["color"] == FOREIGN:
            union(groups, path_of(tile, dart), border)
    for path in range(border):
        if find(groups, path) == find(groups, border):
            tile.paths[path]["color"] = FOREIGN


@inner
def _color_trees(tile: Layout, trees: Array) -> None:
    for path in range(tile.pools[PATHS]["size"]):
        if tile.paths[path]["color"] != FOREIGN:
            u, v = path_ends(tile, path)
            union(trees, u, v)
            tile.totals[0]["length"] += tile.paths[path]["length"]
    for node in range(len(trees)):
        if tile.nodes[node]["color"] != FOREIGN:
            root = find(trees, node)
            tile.nodes[node]["color"] = FOREIGN if is_junction(tile, root) else root
    for path in range(tile.pools[PATHS]["size"]):
        if tile.paths[path]["color"] != FOREIGN:
            tile.paths[path]["color"] = find(trees, path_ends(tile, path)[0])


@inner
def _copy_owners(whole: Layout, origins: Origins, tile: Layout) -> None:
    """A triangle of a box belongs to the tree of a terminal at its corners, or else is closed."""
    for edge in range(tile.totals[0]["edges"]):
        owner = owner_at(whole, origins.darts[edge])
        local = OPEN if owner == OPEN else CLOSED
        for corner in range(edge - edge % 3, edge - edge % 3 + 3):
            vertex = tile.darts[corner]["node"]
            if owner >= 0 and whole.nodes[origins.nodes[vertex]]["color"] == owner:
                local = max(local, tile.nodes[vertex]["color"]) if tile.nodes[vertex]["color"] >= 0 else local
        tile.darts[edge]["bend"] = local - OPEN
    tile.totals[0]["fenced"] = True


@kernel
def new_origins(whole: Layout) -> Origins:
    return Origins(
        np.empty(len(whole.darts), np.int32),
        np.empty(len(whole.nodes), np.int32),
        np.empty(len(whole.paths), np.int32),
        np.zeros(3, np.int64),
    )


@inner
def _fill(whole: Layout, origins: Origins, arrays: Layout, vertices: int, edges: int) -> None:
    tile = borrow(arrays)
    tile.totals[0]["vertices"] = vertices
    tile.totals[0]["edges"] = edges
    for kind in range(3):
        tile.pools[kind]["size"] = tile.pools[kind]["used"] = origins.sizes[kind]
    _copy_out(whole, origins, tile)
    _freeze_border(tile, identity(origins.sizes[PATHS] + 1))
    _color_trees(tile, identity(origins.sizes[NODES]))
    if is_fenced(whole):
        _copy_owners(whole, origins, tile)


@kernel
def cut_tile(whole_arrays: Layout, origin_arrays: Origins, triangles: Longs) -> Layout:
    """The tile of some triangles, with no room for more darts. Fills in `new_origins` for `paste_tile`."""
    whole = borrow(whole_arrays)
    origins = borrow(origin_arrays)
    vertices = _survey(whole, origins, triangles)
    tile = empty_layout(
        origins.sizes[DARTS], origins.sizes[NODES] + vertices + 16, origins.sizes[PATHS] + vertices + 16
    )
    _fill(whole, origins, tile, vertices, 3 * len(triangles))
    return tile


@inner
def _make_places(whole: Layout, origins: Origins, tile: Layout) -> None:
    """Free in the whole layout what the tile has freed, then take a place for each record that it has added."""
    sizes = origins.sizes
    for i in range(sizes[DARTS]):
        if tile.darts[i]["node"] == UNUSED:
            free_dart(whole, origins.darts[i])
    for i in range(sizes[NODES]):
        if tile.nodes[i]["color"] == UNUSED:
            free_junction(whole, origins.nodes[i])
    for i in range(sizes[PATHS]):
        if tile.paths[i]["color"] == UNUSED:
            free_path(whole, origins.paths[i])
    for i in range(sizes[DARTS], tile.pools[DARTS]["size"]):
        if tile.darts[i]["node"] != UNUSED:
            origins.darts[i] = new_dart(whole, PASS, 0)
    for i in range(sizes[NODES], tile.pools[NODES]["size"]):
        if tile.nodes[i]["color"] != UNUSED:
            origins.nodes[i] = new_junction(whole, 0.0, 0.0, 0)
    for i in range(sizes[PATHS], tile.pools[PATHS]["size"]):
        if tile.paths[i]["color"] != UNUSED:
            origins.paths[i] = new_path(whole, 0)


@kernel
def paste_tile(whole_arrays: Layout, origin_arrays: Origins, tile_arrays: Layout) -> None:
    """Put a changed tile back. The whole layout and the origins must have room for the darts that it has gained."""
    whole = borrow(whole_arrays)
    origins = borrow(origin_arrays)
    tile = borrow(tile_arrays)
    _make_places(whole, origins, tile)
    for i in range(tile.pools[DARTS]["size"]):
        new = tile.darts[i]
        if new["node"] == UNUSED:
            continue
        old = whole.darts[origins.darts[i]]
        old["next"], old["prev"] = origins.darts[new["next"]], origins.darts[new["prev"]]
        old["node"] = PASS if new["node"] == PASS else origins.nodes[new["node"]]
        old["tag"] = origins.darts[new["tag"]] if new["tag"] >= 0 else ~origins.paths[~new["tag"]]
        if new["twin"] >= 0:
            old["twin"] = origins.darts[new["twin"]]
        if new["tag"] < 0 and tile.paths[~new["tag"]]["color"] != FOREIGN:
            old["bend"] = origins.nodes[new["bend"]]
    for i in range(tile.totals[0]["vertices"], tile.pools[NODES]["size"]):
        if tile.nodes[i]["color"] >= 0:
            node = whole.nodes[origins.nodes[i]]
            changed = tile.nodes[i]
            node["x"], node["y"], node["dart"] = changed["x"], changed["y"], origins.darts[changed["dart"]]
            node["color"] = whole.nodes[origins.nodes[changed["color"]]]["color"]
    for i in range(tile.pools[PATHS]["size"]):
        if tile.paths[i]["color"] >= 0:
            path = whole.paths[origins.paths[i]]
            source = tile.paths[i]
            whole.totals[0]["length"] += source["length"] - path["length"]
            path["length"], path["color"] = source["length"], whole.nodes[origins.nodes[source["color"]]]["color"]
            path["start"], path["end"] = origins.darts[source["start"]], origins.darts[source["end"]]
    whole.totals[0]["work"] += tile.totals[0]["work"]
