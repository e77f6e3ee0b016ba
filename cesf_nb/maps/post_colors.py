"""Each post and corner of the shore takes the colour of what comes next on one of its edges, so a tree reaches it."""

from typing import Annotated

import numpy as np

from cesf_nb.geometry.heap import ENTRY, pop, push
from cesf_nb.geometry.plane import distance
from cesf_nb.geometry.records import Array, Floats, Longs, Nodes
from cesf_nb.jit import kernel

_DETOUR = 1.3  # an anchor counts as no nearer than the way to it along the edges, divided by this
_NO_ANCHOR = 1e3  # more than any distance in a scaled forest

LINK = np.dtype([("post", "i8"), ("head", "i8"), ("next", "i8")], align=True)
"""An edge from a post, and the first point on it: a pass, or else its head."""


@kernel
def _flood(
    vertices: Nodes,
    links: Annotated[Array, LINK],
    firsts: Longs,
    colors: Longs,
    owners: Longs,
    ways: Floats,
    heap: Annotated[Array, ENTRY],
) -> None:
    """Colour the remaining posts, nearest first. The links are sorted by head, and those of v start at `firsts[v]`."""
    size = 0
    visited = 0
    while visited < len(vertices) or size:
        if visited < len(vertices):
            head = visited
            visited += 1
            if colors[head] < 0:
                continue
        else:
            link = links[heap[0]["item"]]
            size = pop(heap, size)
            head = link["post"]
            if colors[head] >= 0:
                continue
            colors[head] = colors[link["next"]]
            owners[head] = owners[link["head"]]
            ways[head] = ways[link["head"]] + distance(vertices[head], vertices[link["head"]])
        for i in range(firsts[head], firsts[head + 1]):
            post = links[i]["post"]
            if colors[post] < 0 and colors[links[i]["next"]] == colors[head]:
                way = ways[head] + distance(vertices[post], vertices[head])
                key = _NO_ANCHOR + way
                if owners[head] >= 0:
                    key = max(distance(vertices[post], vertices[owners[head]]), way / _DETOUR)
                size = push(heap, size, key, i)


def color_posts(vertices: Array, anchors: int, links: Array, colors: Array) -> Array:
    """Fill in `colors`, which is by point. Returns for each vertex the anchor whose land it is on, or -1.

    A post takes the nearest anchor that no other colour hides. One that has an edge to a passing strand, and none to
    such an anchor, lies in the corridor of that strand.
    """
    z = vertices["x"] + 1j * vertices["y"]
    owners = np.r_[:anchors, np.full(len(z) - anchors, -1)]
    is_home = (links["head"] < anchors) & (colors[links["next"]] == colors[links["head"]])
    has_home = np.zeros(len(z), np.bool_)
    has_home[links["post"][is_home]] = True
    passing = links[(colors[links["next"]] >= 0) & ~has_home[links["post"]]]
    passing = passing[np.argsort(np.abs(z[passing["head"]] - z[passing["post"]]), kind="stable")]
    posts, nearest = np.unique(passing["post"], return_index=True)
    colors[posts] = colors[passing["next"][nearest]]

    links = links[np.argsort(links["head"], kind="stable")]
    firsts = np.searchsorted(links["head"], np.arange(len(z) + 1))
    _flood(vertices, links, firsts, colors, owners, np.zeros(len(z)), np.empty(len(links) + 1, ENTRY))
    return owners
