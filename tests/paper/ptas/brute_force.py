"""The shortest portal-respecting forest, by trying everything. It takes only the cells from the package.

Every sequence of colours goes through every portal, reduced or not; every leaf takes every partition; trees come from
numerical minimisation over all topologies; and only whole forests are checked for being one tree a colour.
"""

import functools
import itertools
import math

import numpy as np
from scipy.cluster.hierarchy import DisjointSet


def set_partitions(items):
    if not items:
        yield []
        return
    for rest in set_partitions(items[1:]):
        yield [[items[0]], *rest]
        for i, block in enumerate(rest):
            yield [*rest[:i], [items[0], *block], *rest[i + 1 :]]


def crosses(partition):
    return any(
        a < b < c < d
        for one, other in itertools.permutations(partition, 2)
        for a, c in itertools.combinations(sorted(one), 2)
        for b, d in itertools.combinations(sorted(other), 2)
    )


@functools.cache
def colored_partitions(colors):
    """The non-crossing partitions of passes of these colours into blocks of one colour."""
    groups = [[i for i, color in enumerate(colors) if color == wanted] for wanted in set(colors)]
    merged = (list(itertools.chain(*parts)) for parts in itertools.product(*map(set_partitions, groups)))
    return [partition for partition in merged if not crosses(partition)]


def full_topologies(count):
    topologies = [[(0, 1)]]
    for point in range(2, count):
        junction = count + point - 2
        topologies = [
            [*edges[:i], *edges[i + 1 :], (u, junction), (v, junction), (point, junction)]
            for edges in topologies
            for i, (u, v) in enumerate(edges)
        ]
    return topologies


@functools.cache
def steiner_tree(points):
    """The length, places and edges of the shortest tree over a frozenset of complex numbers, by Smith's iteration."""
    points, count = list(points), len(points)
    if count < 3:
        return abs(points[0] - points[-1]), points, [(0, count - 1)]
    edges = np.array(full_topologies(count))
    incidence = np.eye(2 * count - 2)[edges[..., 0]] - np.eye(2 * count - 2)[edges[..., 1]]
    free, fixed = incidence[..., count:], incidence[..., :count] @ np.array(points)[:, None]
    lengths = np.ones(fixed.shape)
    for _ in range(300):
        weighted = (free / (lengths + 1e-12)).swapaxes(1, 2)
        junctions = np.linalg.solve(weighted @ free, -weighted @ fixed)
        lengths = abs(free @ junctions + fixed)
    best = lengths.sum(axis=(1, 2)).argmin()
    return lengths[best].sum(), points + list(junctions[best, :, 0]), edges[best].tolist()


def length_of_tree(*points):
    return steiner_tree(frozenset(points))[0]


def length_beside(ring, terminal):
    """The shortest tree over a ring of (place, angle about the terminal) that has the terminal between its two ends."""
    points = [place for place, _ in ring]
    length, places, edges = steiner_tree(frozenset(points))
    angles = {places.index(points[0]): ring[0][1]}
    for _ in edges:
        for u, v in [*edges, *(edge[::-1] for edge in edges)]:
            if u in angles and v not in angles:
                angles[v] = angles[u] + np.angle((places[v] - terminal) / (places[u] - terminal))
    if abs(angles[places.index(points[-1])] - ring[-1][1]) < 1:
        return length
    return min(
        length_of_tree(terminal, *points[:i]) + length_of_tree(terminal, *points[i:]) for i in range(1, len(ring))
    )


@functools.cache
def leaf_choices(passes, terminal, color):
    """(length, partition, owner) for passes (place, colour) that run anticlockwise, starting due west of `terminal`."""
    choices = []
    for partition in colored_partitions(tuple(c for _, c in passes)):
        owners = [None] if color is None else [block for block in partition if passes[block[0]][1] == color]
        for owner in owners:
            others = [block for block in partition if block is not owner]
            if any(len(block) == 1 for block in others):  # a pass that leads nowhere can be deleted
                continue
            length = length_of_tree(terminal, *(passes[i][0] for i in owner)) if owner else 0.0
            for block in others:
                if owner:
                    ring = [
                        (passes[i][0], np.angle(passes[i][0] - terminal) + math.tau * (i < owner[0]), i) for i in block
                    ]
                    ring.sort(key=lambda entry: (entry[2] - owner[0]) % len(passes))
                    length += length_beside([entry[:2] for entry in ring], terminal)
                else:
                    length += length_of_tree(*(passes[i][0] for i in block))
            choices.append((length, partition, owner))
    return choices


def portals_of(cells, count):
    """The places of `count` portals on each cut."""
    shares = (np.arange(count) + 7 / 15) / count
    for cell in cells[cells["high"] >= 0]:
        if cell["axis"]:
            yield from cell["left"] + shares * (cell["right"] - cell["left"]) + 1j * cell["cut"]
        else:
            yield from cell["cut"] + 1j * (cell["bottom"] + shares * (cell["top"] - cell["bottom"]))


def shortest_forest(points, colors, cells, portals, passes, limit):
    """The least length of a forest with so many portals a cut and passes a portal, or `limit` if none is shorter."""
    terminals, places, leaves = points @ [1, 1j], list(portals_of(cells, portals)), []
    sequences = [s for size in range(passes + 1) for s in itertools.product(range(max(colors) + 1), repeat=size)]
    for cell in cells[cells["high"] < 0]:
        left, bottom, right, top = (cell[side] for side in ("left", "bottom", "right", "top"))
        holds = lambda p: left <= p.real <= right and bottom <= p.imag <= top  # noqa: B023, E731
        inside = [i for i, p in enumerate(terminals) if holds(p)]
        centre = terminals[inside[0]] if inside else complex(left + right, bottom + top) / 2
        rim = sorted((np.angle(p - centre), p, p.imag == top or p.real == left) for p in places if holds(p))
        joins = inside and list(colors).count(colors[inside[0]]) > 1
        leaves.append((rim, centre, inside[0] if joins else None))

    def is_forest(joined):
        parts = DisjointSet([*range(len(points)), *itertools.chain(*joined)])
        for block in joined:
            for item in block:
                parts.merge(block[0], item)
        return parts.n_subsets == max(colors) + 1  # a cycle does no harm: without it the forest is shorter

    def search(index, chosen, joined, length, best):
        if index == len(leaves):
            return length if is_forest(joined) else best
        rim, centre, terminal = leaves[index]
        fresh = [place for _, place, _ in rim if place not in chosen]
        for choice in itertools.product(sequences, repeat=len(fresh)):
            now = chosen | dict(zip(fresh, choice))
            names = [(p, i) for _, p, back in rim for i in range(len(now[p]))[:: -1 if back else 1]]
            color = None if terminal is None else colors[terminal]
            for cost, partition, owner in leaf_choices(tuple((p, now[p][i]) for p, i in names), centre, color):
                if length + cost < best:
                    blocks = [[names[i] for i in block] + [terminal] * (block is owner) for block in partition]
                    best = search(index + 1, now, joined + blocks, length + cost, best)
        return best

    return search(0, {}, [], 0.0, limit)
