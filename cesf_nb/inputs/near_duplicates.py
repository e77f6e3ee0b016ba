"""Near duplicates: points of one colour that differ only in their last digits, as 0.1 + 0.2 and 0.3 do.

No strand can be drawn between such points. So one stands for its group while the forest is sought, and the others are
linked in afterwards. That is done only where the group is far smaller than the gap that strands keep from a terminal.
Leaving points out can only lower a bound, so the bound stays valid.
"""

import math
from typing import NamedTuple

import numpy as np

from cesf_nb.geometry.delaunay import next_halfedge, triangulate
from cesf_nb.geometry.disjoint_sets import find, union
from cesf_nb.geometry.plane import distance
from cesf_nb.geometry.records import NODE, SEGMENT, Array, Ints, Nodes, Record, Segments
from cesf_nb.geometry.sorting import argsort, count_colors, identity
from cesf_nb.jit import inner, kernel

_NEAR_SHARE = 2.0**-40  # Points that are further apart than this share of their coordinates leave room for strands.
_OBLIQUE_SLOPE = 0.5772156649  # No lattice has rows in this direction.

# Strands keep 1e-8 of the distance to the next point away from a terminal, and at least 64 rounding steps. So a group
# may span the first share of that distance; or some rounding steps, if they are no more than the second share.
_SAFE_SPAN_SHARE = 1e-10
_MAX_SPAN_SHARE = 1e-5
_SAFE_SPAN_ROUNDING = 16 * 2.0**-52

_GROUP = np.dtype([("span", "f8"), ("gap", "f8")], align=True)
"""The total length of a group's links, and its distance to any other point, which is 0 if it has two colours."""


class NearDuplicates(NamedTuple):
    links: Segments
    """Segments between rows, which make a tree over each group."""
    next_row: Ints
    """For each row, the next row of its group, in a cycle. It may be empty if there are no near duplicates."""


@inner
def _magnitude(point: Record) -> float:
    return abs(point["x"]) + abs(point["y"])


@inner
def _is_near(point: Record, other: Record) -> bool:
    return distance(point, other) <= _NEAR_SHARE * _magnitude(point)


@inner
def _may_have_near_duplicates(points: Array) -> bool:
    """A quick test. Near duplicates come next to each other when the points are sorted along an oblique direction."""
    keys = np.empty(len(points))
    for i in range(len(points)):
        keys[i] = points[i]["x"] + _OBLIQUE_SLOPE * points[i]["y"]
    order = argsort(keys)

    found = False
    for i in range(1, len(order)):
        found |= _is_near(points[order[i]], points[order[i - 1]])
    return found


@inner
def _find_groups(points: Array, parents: Array) -> tuple[Array, Array]:
    """Unite near points in the disjoint sets `parents`. Return their links, and a record at the root of each group.

    The links are Delaunay edges, and so touch no other point or link.
    """
    origins = triangulate(points).origins
    links = np.empty(len(points), SEGMENT)
    link_count = 0
    for edge in range(len(origins)):
        u = origins[edge]
        v = origins[next_halfedge(edge)]
        if u < v < len(points) and _is_near(points[u], points[v]) and union(parents, u, v):
            links[link_count]["u"] = u
            links[link_count]["v"] = v
            link_count += 1

    groups = np.zeros(len(points), _GROUP)
    for i in range(len(points)):
        groups[i]["gap"] = math.inf
    for i in range(link_count):
        link = links[i]
        groups[find(parents, link["u"])]["span"] += distance(points[link["u"]], points[link["v"]])

    for edge in range(len(origins)):
        u = origins[edge]
        v = origins[next_halfedge(edge)]
        if max(u, v) < len(points):  # Higher numbers are the corners of the mesh's frame.
            group = groups[find(parents, u)]
            if find(parents, u) != find(parents, v):
                group["gap"] = min(group["gap"], distance(points[u], points[v]))
            elif points[u]["color"] != points[v]["color"]:
                group["gap"] = 0.0
    return links[:link_count], groups


@inner
def _can_merge(group: Record, root: Record) -> bool:
    """Whether a group fits well inside the gap that strands keep from its root."""
    by_rounding = min(_MAX_SPAN_SHARE * group["gap"], _SAFE_SPAN_ROUNDING * _magnitude(root))
    return group["span"] <= max(_SAFE_SPAN_SHARE * group["gap"], by_rounding)


@kernel
def merge_near_duplicates(points: Nodes, rows: Ints, row_count: int) -> tuple[Nodes, Ints, NearDuplicates]:
    """Take distinct points and the row of each, and return them with only one left of each group."""
    unchanged = (points, rows, NearDuplicates(np.empty(0, SEGMENT), identity(0)))
    if not _may_have_near_duplicates(points):
        return unchanged

    parents = identity(len(points))
    links, groups = _find_groups(points, parents)
    if len(points) - len(links) <= count_colors(points):  # Nothing would be left to join.
        return unchanged

    kept = np.empty(len(points), NODE)
    kept_rows = np.empty(len(points), np.int32)
    kept_count = 0
    for i in range(len(points)):
        root = find(parents, i)
        if root == i or not _can_merge(groups[root], points[root]):
            kept[kept_count] = points[i]
            kept_rows[kept_count] = rows[i]
            kept_count += 1

    next_row = identity(row_count)
    link_count = 0
    for i in range(len(links)):
        root = find(parents, links[i]["u"])
        if _can_merge(groups[root], points[root]):
            u = rows[links[i]["u"]]
            v = rows[links[i]["v"]]
            links[link_count]["u"] = u
            links[link_count]["v"] = v
            link_count += 1
            next_row[u], next_row[v] = next_row[v], next_row[u]  # The swap splices two cycles into one.
    return kept[:kept_count], kept_rows[:kept_count], NearDuplicates(links[:link_count], next_row)


@inner
def outermost_duplicate(nodes: Array, next_row: Array, node: int, towards: int) -> int:
    """Return the member of a node's group that lies furthest towards another node.

    A segment from that member to the other node touches none of the group's links.
    """
    if node >= len(next_row):
        return node

    origin = nodes[node]
    angle = math.atan2(nodes[towards]["y"] - origin["y"], nodes[towards]["x"] - origin["x"])
    best = node
    furthest = 0.0
    member = next_row[node]
    while member != node:
        dx = nodes[member]["x"] - origin["x"]
        dy = nodes[member]["y"] - origin["y"]
        ahead = dx * math.cos(angle) + dy * math.sin(angle)
        if ahead > furthest:
            best = member
            furthest = ahead
        member = next_row[member]
    return best
