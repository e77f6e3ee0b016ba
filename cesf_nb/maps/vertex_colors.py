"""Giving a colour to the vertices of a map's mesh that are not sites.

Each takes the colour of what comes next on one of its edges, so its land is connected to that colour's tree. The
colours spread from the sites as in Dijkstra's algorithm.
"""

from typing import Annotated

import numpy as np

from cesf_nb.geometry.heap import HEAP_ENTRY, heap_pop, heap_push
from cesf_nb.geometry.plane import distance
from cesf_nb.geometry.records import Array, Floats, Longs, Nodes
from cesf_nb.jit import kernel
from cesf_nb.maps.array_helpers import to_complex

_MAX_DETOUR = 1.3  # A site counts as no nearer than the path to it along the edges, divided by this.
_NO_SITE_PENALTY = 1e3  # more than any distance in a scaled forest

OUT_EDGE = np.dtype([("tail", "i8"), ("head", "i8"), ("next", "i8")], align=True)
"""An edge from a vertex that is no site, and the next point on it: its first pass, or else its head."""


@kernel
def _spread_colors(
    vertices: Nodes,
    edges: Annotated[Array, OUT_EDGE],
    first_edge: Longs,
    colors: Longs,
    owners: Longs,
    path_lengths: Floats,
    heap: Annotated[Array, HEAP_ENTRY],
) -> None:
    """Colour the remaining vertices, nearest first. The edges are sorted by head, and v's start at `first_edge[v]`."""
    size = 0
    seeds_seen = 0
    while seeds_seen < len(vertices) or size:
        if seeds_seen < len(vertices):  # First come the vertices that have a colour already.
            vertex = seeds_seen
            seeds_seen += 1
            if colors[vertex] < 0:
                continue
        else:
            edge = edges[heap[0]["item"]]
            size = heap_pop(heap, size)
            vertex = edge["tail"]
            if colors[vertex] >= 0:
                continue
            colors[vertex] = colors[edge["next"]]
            owners[vertex] = owners[edge["head"]]
            path_lengths[vertex] = path_lengths[edge["head"]] + distance(vertices[vertex], vertices[edge["head"]])

        for i in range(first_edge[vertex], first_edge[vertex + 1]):
            neighbour = edges[i]["tail"]
            if colors[neighbour] < 0 and colors[edges[i]["next"]] == colors[vertex]:
                path_length = path_lengths[vertex] + distance(vertices[neighbour], vertices[vertex])
                key = _NO_SITE_PENALTY + path_length
                if owners[vertex] >= 0:
                    key = max(distance(vertices[neighbour], vertices[owners[vertex]]), path_length / _MAX_DETOUR)
                size = heap_push(heap, size, key, i)


def _color_corridor_vertices(vertices: Array, n_sites: int, edges: Array, colors: Array) -> None:
    """Give a vertex the colour of a strand beside it, if other colours hide all the sites that it has an edge to."""
    leads_to_site = (edges["head"] < n_sites) & (colors[edges["next"]] == colors[edges["head"]])
    sees_site = np.zeros(len(vertices), np.bool_)
    sees_site[edges["tail"][leads_to_site]] = True

    z = to_complex(vertices)
    to_strands = edges[(colors[edges["next"]] >= 0) & ~sees_site[edges["tail"]]]
    lengths = np.abs(z[to_strands["head"]] - z[to_strands["tail"]])
    to_strands = to_strands[np.argsort(lengths, kind="stable")]
    tails, shortest = np.unique(to_strands["tail"], return_index=True)
    colors[tails] = colors[to_strands["next"][shortest]]


def color_vertices(vertices: Array, n_sites: int, edges: Array, colors: Array) -> Array:
    """Fill in `colors`, which has an entry for each point of the crossing order, along the OUT_EDGE records `edges`.

    A vertex takes the colour of the nearest site that no other colour hides. Returns that site for each vertex, or -1
    if it lies in the corridor of a passing strand.
    """
    _color_corridor_vertices(vertices, n_sites, edges, colors)

    count = len(vertices)
    owners = np.r_[:n_sites, np.full(count - n_sites, -1)]
    edges = edges[np.argsort(edges["head"], kind="stable")]
    first_edge = np.searchsorted(edges["head"], np.arange(count + 1))
    _spread_colors(vertices, edges, first_edge, colors, owners, np.zeros(count), np.empty(len(edges) + 1, HEAP_ENTRY))
    return owners
