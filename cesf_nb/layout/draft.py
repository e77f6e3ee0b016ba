"""A *draft*: a layout in the making, which may have bends, loose ends and nodes of any degree.

It uses the records of a layout, with these differences until `finish_draft` makes a proper layout of it:

- There are no paths. A link's `tag` is ~colour, and its `bend` is the stop that its segment heads for (see
  `segment_walk`).
- There are no junctions. Every node inside a triangle is called `LOOSE`.
- `places[dart]` holds the coordinates at which each dart starts.
"""

from typing import Annotated

import numpy as np

from cesf_nb.geometry.delaunay import Mesh
from cesf_nb.geometry.records import Array
from cesf_nb.jit import borrow, inner, kernel
from cesf_nb.layout.darts import (
    anticlockwise,
    clockwise,
    connect,
    detach,
    is_link,
    merge_darts,
    next_in_path,
    reattach,
    set_next,
    set_twins,
    split_dart,
)
from cesf_nb.layout.journal import free_dart, new_dart, new_junction, new_path
from cesf_nb.layout.paths import assign_links
from cesf_nb.layout.planar_map import DART_POOL, HEADROOM, PASS, Layout, copy_layout, new_layout

LOOSE = -3
"""The `node` of a dart that starts inside a triangle of a draft."""

# y stands first, or numba would take every record that starts with x and y for a subtype of this one.
PLACE = np.dtype([("y", "f8"), ("x", "f8")], align=True)

_RESERVED_DARTS_PER_VERTEX = 2  # `finish_draft` may need them to split nodes of high degree into junctions.


@inner
def new_draft(mesh: Mesh, spare_darts: int) -> tuple[Layout, Array]:
    """A draft without trees that has room for `spare_darts` darts, and its places."""
    layout = new_layout(mesh, spare_darts + _RESERVED_DARTS_PER_VERTEX * len(mesh.vertices) + HEADROOM)
    places = np.empty(len(layout.darts), PLACE)
    for edge in range(len(mesh.origins)):
        vertex = mesh.vertices[mesh.origins[edge]]
        places[edge]["x"], places[edge]["y"] = vertex["x"], vertex["y"]
    return layout, places


@inner
def copy_draft(layout: Layout, places: Array, spare_darts: int) -> tuple[Layout, Array]:
    """A copy of a draft and of its places, with room for `spare_darts` more darts."""
    copy = copy_layout(layout, spare_darts + _RESERVED_DARTS_PER_VERTEX * layout.totals[0]["vertices"])
    copied_places = np.empty(len(copy.darts), PLACE)
    for dart in range(layout.pools[DART_POOL]["size"]):
        copied_places[dart] = places[dart]
    return copy, copied_places


@inner
def draft_has_room(layout: Layout, darts: int) -> bool:
    """Whether so many more darts fit, besides those that `finish_draft` may need."""
    reserved = _RESERVED_DARTS_PER_VERTEX * layout.totals[0]["vertices"]
    return layout.pools[DART_POOL]["used"] + darts + reserved <= len(layout.darts)


@inner
def color_of(layout: Layout, dart: int) -> int:
    """The colour of a link of a draft. For a gap it is negative."""
    return ~layout.darts[dart]["tag"]


@inner
def new_link(layout: Layout, color: int, u: int, v: int) -> int:
    """A link that is loose at both ends, on the segment from the stop u to the stop v."""
    link = new_dart(layout, LOOSE, ~color)
    twin = new_dart(layout, LOOSE, ~color)
    set_twins(layout, link, twin)
    set_next(layout, link, twin)
    set_next(layout, twin, link)
    layout.darts[link]["bend"] = v
    layout.darts[twin]["bend"] = u
    return link


@inner
def split_at(layout: Layout, places: Array, dart: int, x: float, y: float) -> int:
    """Split a gap by a pass, or a link by a loose node, at (x, y). Returns the new dart that continues `dart`."""
    twin = layout.darts[dart]["twin"]
    ahead = split_dart(layout, dart, LOOSE if is_link(layout, dart) else PASS)
    back = layout.darts[dart]["twin"]
    places[ahead]["x"], places[ahead]["y"] = x, y
    places[back]["x"], places[back]["y"] = x, y
    layout.darts[ahead]["bend"] = layout.darts[dart]["bend"]
    layout.darts[back]["bend"] = layout.darts[twin]["bend"]
    return ahead


@inner
def connect_in_draft(layout: Layout, places: Array, start: int, end: int, color: int) -> int:
    """Draw a link between two corners of one face. Returns its dart from `end` back to `start`."""
    link = connect(layout, start, end, color)
    twin = layout.darts[link]["twin"]
    places[link] = places[start]
    places[twin] = places[end]
    return twin


@inner
def detach_in_draft(layout: Layout, link: int) -> int:
    """Detach the start of a link and leave it as a loose end. Returns the corner that it leaves behind."""
    corner = detach(layout, link)
    layout.darts[link]["node"] = LOOSE
    return corner


@inner
def prune_loose_end(layout: Layout, link: int) -> None:
    """If a dart starts at a loose end, erase its strand as far as the next terminal or fork."""
    while layout.darts[link]["node"] == LOOSE and clockwise(layout, link) == link:
        after = next_in_path(layout, link)
        twin = layout.darts[link]["twin"]
        corner = detach(layout, twin)
        free_dart(layout, link)
        free_dart(layout, twin)
        if after >= 0:
            detach_in_draft(layout, after)
            merge_darts(layout, corner)
            link = after
        else:
            link = corner


@inner
def _make_junction(layout: Layout, link: int, x: float, y: float) -> None:
    """Turn the loose node at the start of a link, which has three links, into a junction."""
    junction = new_junction(layout, x, y, color_of(layout, link))
    layout.nodes[junction]["dart"] = link
    for _ in range(3):
        layout.darts[link]["node"] = junction
        link = clockwise(layout, link)


@inner
def _resolve_loose_node(layout: Layout, link: int, x: float, y: float) -> None:
    """Remove the loose node at the start of a link if it has two links. Turn one with more into junctions of three."""
    if clockwise(layout, link) == anticlockwise(layout, link):
        merge_darts(layout, link)
        return

    # While the node has more than three links, two of them move to a junction of their own at the same place.
    while clockwise(layout, clockwise(layout, link)) != anticlockwise(layout, link):
        ahead = split_dart(layout, link, LOOSE)
        reattach(layout, anticlockwise(layout, link), ahead)
        _make_junction(layout, ahead, x, y)
    _make_junction(layout, link, x, y)


@inner
def _make_paths(layout: Layout) -> None:
    """Give each chain of links between two nodes its path."""
    darts = layout.darts
    size = layout.pools[DART_POOL]["size"]
    for dart in range(size):
        darts[dart]["label"] = 0
        if dart >= layout.totals[0]["edges"]:  # Half-edges keep the owners of their triangles.
            darts[dart]["bend"] = 0

    # A `label` marks the far end of each path that has been made.
    for dart in range(size):
        if darts[dart]["node"] >= 0 and is_link(layout, dart) and not darts[dart]["label"]:
            path = new_path(layout, color_of(layout, dart))
            assign_links(layout, dart, path)
            darts[layout.paths[path]["end"]]["label"] = 1


@kernel
def finish_draft(layout_arrays: Layout, places: Annotated[Array, PLACE]) -> None:
    """Turn a draft of disjoint trees into a layout. Its paths are not yet taut: their lengths and bends are not set."""
    layout = borrow(layout_arrays)
    for dart in range(layout.pools[DART_POOL]["size"]):
        prune_loose_end(layout, dart)
    for dart in range(layout.pools[DART_POOL]["size"]):
        if layout.darts[dart]["node"] == LOOSE:
            _resolve_loose_node(layout, dart, places[dart]["x"], places[dart]["y"])
    _make_paths(layout)
