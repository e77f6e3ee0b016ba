"""A layout in the making, which may have bends, loose ends and nodes of any degree.

In a draft, a link's `tag` is ~colour and its `bend` is the stop that its segment heads for. Nodes inside triangles are
all called `LOOSE`, and `places[dart]` is the point at which each dart starts. `finish` makes a proper layout of it.
"""

from typing import Annotated

import numpy as np

from cesf_nb.geometry.delaunay import Mesh
from cesf_nb.geometry.records import Array
from cesf_nb.jit import borrow, inner, kernel
from cesf_nb.layout.darts import (
    anticlockwise,
    chain,
    clockwise,
    connect,
    detach,
    is_link,
    merge,
    onward,
    pair,
    reattach,
    split,
)
from cesf_nb.layout.journal import free_dart, new_dart, new_junction, new_path
from cesf_nb.layout.layout import DARTS, PASS, Layout, copy_layout, new_layout
from cesf_nb.layout.paths import claim

LOOSE = -3
# y stands first, or numba would take every record that starts with x and y for a subtype of this one.
PLACE = np.dtype([("y", "f8"), ("x", "f8")], align=True)


@inner
def new_draft(mesh: Mesh, spare_darts: int) -> tuple[Layout, Array]:
    """A bare layout and its places."""
    layout = new_layout(mesh, spare_darts + 2 * len(mesh.vertices) + 16)
    places = np.empty(len(layout.darts), PLACE)
    for edge in range(len(mesh.origins)):
        vertex = mesh.vertices[mesh.origins[edge]]
        places[edge]["x"], places[edge]["y"] = vertex["x"], vertex["y"]
    return layout, places


@inner
def roomier(layout: Layout, places: Array, spare_darts: int) -> tuple[Layout, Array]:
    """A copy of a draft that `can_take` so many more darts."""
    copy = copy_layout(layout, spare_darts + 2 * layout.totals[0]["vertices"])
    more = np.empty(len(copy.darts), PLACE)
    for dart in range(layout.pools[DARTS]["size"]):
        more[dart] = places[dart]
    return copy, more


@inner
def can_take(layout: Layout, darts: int) -> bool:
    """Whether so many more darts fit, besides those that `finish` may need."""
    return layout.pools[DARTS]["used"] + darts + 2 * layout.totals[0]["vertices"] <= len(layout.darts)


@inner
def color_of(layout: Layout, dart: int) -> int:
    """The colour of a link. For a gap it is negative."""
    return ~layout.darts[dart]["tag"]


@inner
def new_link(layout: Layout, color: int, u: int, v: int) -> int:
    """A link that is loose at both ends, on the segment from the stop u to the stop v."""
    link = new_dart(layout, LOOSE, ~color)
    twin = new_dart(layout, LOOSE, ~color)
    pair(layout, link, twin)
    chain(layout, link, twin)
    chain(layout, twin, link)
    layout.darts[link]["bend"] = v
    layout.darts[twin]["bend"] = u
    return link


@inner
def split_at(layout: Layout, places: Array, dart: int, x: float, y: float) -> int:
    """`split` a gap by a pass, or a link by a loose node, at a given place."""
    twin = layout.darts[dart]["twin"]
    ahead = split(layout, dart, LOOSE if is_link(layout, dart) else PASS)
    back = layout.darts[dart]["twin"]
    places[ahead]["x"] = x
    places[ahead]["y"] = y
    places[back]["x"] = x
    places[back]["y"] = y
    layout.darts[ahead]["bend"], layout.darts[back]["bend"] = layout.darts[dart]["bend"], layout.darts[twin]["bend"]
    return ahead


@inner
def join(layout: Layout, places: Array, start: int, end: int, color: int) -> int:
    """`connect` two corners of a face. Returns the new link's dart from `end` back to `start`."""
    link = connect(layout, start, end, color)
    twin = layout.darts[link]["twin"]
    places[link], places[twin] = places[start], places[end]
    return twin


@inner
def loosen(layout: Layout, link: int) -> int:
    """`detach` the start of a link and leave it as a loose end. Returns the corner that it leaves behind."""
    corner = detach(layout, link)
    layout.darts[link]["node"] = LOOSE
    return corner


@inner
def prune(layout: Layout, link: int) -> None:
    """If a dart starts at a loose end, erase its strand as far as the next terminal or fork."""
    while layout.darts[link]["node"] == LOOSE and clockwise(layout, link) == link:
        after = onward(layout, link)
        twin = layout.darts[link]["twin"]
        corner = detach(layout, twin)
        free_dart(layout, link)
        free_dart(layout, twin)
        if after >= 0:
            loosen(layout, after)
            merge(layout, corner)
        link = after if after >= 0 else corner


@inner
def _make_junction(layout: Layout, link: int, x: float, y: float) -> None:
    junction = new_junction(layout, x, y, color_of(layout, link))
    layout.nodes[junction]["dart"] = link
    for _ in range(3):
        layout.darts[link]["node"], link = junction, clockwise(layout, link)


@inner
def _resolve(layout: Layout, link: int, x: float, y: float) -> None:
    """Drop a loose node with two links, or turn one with more into junctions of three."""
    if clockwise(layout, link) == anticlockwise(layout, link):
        merge(layout, link)
        return
    while clockwise(layout, clockwise(layout, link)) != anticlockwise(layout, link):
        ahead = split(layout, link, LOOSE)
        reattach(layout, anticlockwise(layout, link), ahead)
        _make_junction(layout, ahead, x, y)
    _make_junction(layout, link, x, y)


@kernel
def finish(arrays: Layout, places: Annotated[Array, PLACE]) -> None:
    """Turn a draft of disjoint trees into a layout. Its paths are not yet taut: their lengths and bends are not set."""
    layout = borrow(arrays)
    for dart in range(layout.pools[DARTS]["size"]):
        prune(layout, dart)
    for dart in range(layout.pools[DARTS]["size"]):
        if layout.darts[dart]["node"] == LOOSE:
            _resolve(layout, dart, places[dart]["x"], places[dart]["y"])
    for dart in range(layout.pools[DARTS]["size"]):
        layout.darts[dart]["label"] = 0
        if dart >= layout.totals[0]["edges"]:
            layout.darts[dart]["bend"] = 0
    for dart in range(layout.pools[DARTS]["size"]):
        if layout.darts[dart]["node"] >= 0 and is_link(layout, dart) and not layout.darts[dart]["label"]:
            path = new_path(layout, color_of(layout, dart))
            claim(layout, dart, path)
            layout.darts[layout.paths[path]["end"]]["label"] = 1
