"""Points of one colour that differ only in their last digits, as 0.1 + 0.2 and 0.3 do.

No strand can be drawn between such *twins*. So one stands for its group while the forest is sought, and the others are
linked in afterwards. That is done only where the group is far smaller than the gap that strands keep from a terminal.
Leaving points out can only lower a bound.
"""

import math
from typing import NamedTuple

import numpy as np

from cesf_nb.geometry.delaunay import following, triangulate
from cesf_nb.geometry.disjoint_sets import find, union
from cesf_nb.geometry.plane import distance
from cesf_nb.geometry.records import NODE, SEGMENT, Array, Ints, Nodes, Record, Segments
from cesf_nb.geometry.sorting import argsort, count_colors, identity
from cesf_nb.jit import inner, kernel

_NEAR = 2.0**-40  # of the coordinates: points that are further apart leave room for strands
_GROUP = np.dtype([("span", "f8"), ("alone", "f8")], align=True)
"""The length of a group's links, and its distance to any other point: 0 if it has two colours."""


class Twins(NamedTuple):
    links: Segments  # between rows: a tree over each group
    rings: Ints  # by row: the next row of its group, and so round; empty if there are no twins


@inner
def _size(point: Record) -> float:
    return abs(point["x"]) + abs(point["y"])


@inner
def _may_have_twins(points: Array) -> bool:
    """Twins are next to each other along a direction that no lattice shares."""
    keys = np.empty(len(points))
    for i in range(len(points)):
        keys[i] = points[i]["x"] + 0.5772156649 * points[i]["y"]
    order = argsort(keys)
    found = False
    for i in range(1, len(order)):
        found |= distance(points[order[i - 1]], points[order[i]]) <= _NEAR * _size(points[order[i]])
    return found


@inner
def _grouped(points: Array, parents: Array) -> tuple[Array, Array]:
    """Links between near points, which are mesh edges and so touch nothing; and a record at the root of each group."""
    origins = triangulate(points).origins
    links = np.empty(len(points), SEGMENT)
    count = 0
    for edge in range(len(origins)):
        u, v = origins[edge], origins[following(edge)]
        if u < v < len(points) and distance(points[u], points[v]) <= _NEAR * _size(points[u]) and union(parents, u, v):
            links[count]["u"], links[count]["v"], count = u, v, count + 1
    groups = np.zeros(len(points), _GROUP)
    for i in range(len(points)):
        groups[i]["alone"] = math.inf
    for i in range(count):
        groups[find(parents, links[i]["u"])]["span"] += distance(points[links[i]["u"]], points[links[i]["v"]])
    for edge in range(len(origins)):
        u, v = origins[edge], origins[following(edge)]
        if max(u, v) < len(points):
            group = groups[find(parents, u)]
            if find(parents, u) != find(parents, v):
                group["alone"] = min(group["alone"], distance(points[u], points[v]))
            elif points[u]["color"] != points[v]["color"]:
                group["alone"] = 0.0
    return links[:count], groups


@inner
def _folds(group: Record, point: Record) -> bool:
    """Strands keep 1e-8 of the distance to the next point, and at least 64 rounding steps."""
    room = max(1e-10 * group["alone"], min(1e-5 * group["alone"], 16 * 2.0**-52 * _size(point)))
    return group["span"] <= room


@kernel
def folded(points: Nodes, rows: Ints, row_count: int) -> tuple[Nodes, Ints, Twins]:
    """Distinct points and their rows, with one left of each group of twins."""
    unchanged = points, rows, Twins(np.empty(0, SEGMENT), identity(0))
    if not _may_have_twins(points):
        return unchanged
    parents = identity(len(points))
    rings = identity(row_count)
    links, groups = _grouped(points, parents)
    if len(points) - len(links) <= count_colors(points):  # there is nothing else to join
        return unchanged
    kept = np.empty(len(points), NODE)
    kept_rows = np.empty(len(points), np.int32)
    size = 0
    count = 0
    for i in range(len(points)):
        if parents[i] == i or not _folds(groups[find(parents, i)], points[find(parents, i)]):
            kept[size], kept_rows[size], size = points[i], rows[i], size + 1
    for i in range(len(links)):
        root = find(parents, links[i]["u"])
        u = rows[links[i]["u"]]
        v = rows[links[i]["v"]]
        if _folds(groups[root], points[root]):
            links[count]["u"], links[count]["v"], rings[u], rings[v], count = u, v, rings[v], rings[u], count + 1
    return kept[:size], kept_rows[:size], Twins(links[:count], rings)


@inner
def outermost(nodes: Array, rings: Array, node: int, towards: int) -> int:
    """The twin of a node from which a segment towards another touches none of their links."""
    if node >= len(rings):
        return node
    here = nodes[node]
    best = node
    twin = rings[node]
    furthest = 0.0
    angle = math.atan2(nodes[towards]["y"] - here["y"], nodes[towards]["x"] - here["x"])
    while twin != node:
        ahead = (nodes[twin]["x"] - here["x"]) * math.cos(angle) + (nodes[twin]["y"] - here["y"]) * math.sin(angle)
        if ahead > furthest:
            best = twin
            furthest = ahead
        twin = rings[twin]
    return best
