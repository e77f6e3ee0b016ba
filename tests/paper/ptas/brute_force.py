"""The shortest portal-respecting forest, by trying everything. It takes only the cells from the package.

Every sequence of colours goes through every portal, reduced or not; every leaf takes every partition; and trees come
from numerical minimisation over all topologies. Leaves are filled one after another. A partial forest is dropped only
if a shorter one has the same loose ends and joins the same things, or if it could not be finished within the limit even
with the colours free to cross.
"""

import collections
import functools
import itertools
import math
from typing import NamedTuple

import numpy as np


def set_partitions(items):
    if not items:
        yield []
        return
    for rest in set_partitions(items[1:]):
        yield [[items[0]], *rest]
        for i, block in enumerate(rest):
            yield [*rest[:i], [items[0], *block], *rest[i + 1 :]]


@functools.cache
def colored_partitions(colors):
    """The non-crossing partitions of passes of these colours into blocks of one colour."""
    if not colors:
        return [[]]
    last = len(colors) - 1
    partitions = []
    for rest in colored_partitions(colors[:-1]):
        partitions.append([*rest, [last]])
        for i, block in enumerate(rest):
            if colors[block[0]] == colors[last] and not any(other[0] < block[-1] < other[-1] for other in rest):
                partitions.append([*rest[:i], [*block, last], *rest[i + 1 :]])
    return partitions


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
    points = list(points)
    count = len(points)
    if count < 3:
        return abs(points[0] - points[-1]), points, [(0, count - 1)]
    edges = np.array(full_topologies(count))
    incidence = np.eye(2 * count - 2)[edges[..., 0]] - np.eye(2 * count - 2)[edges[..., 1]]
    free = incidence[..., count:]
    fixed = incidence[..., :count] @ np.array(points)[:, None]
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
    for cell in cells[cells["high_child"] >= 0]:
        if cell["direction"]:
            yield from cell["left"] + shares * (cell["right"] - cell["left"]) + 1j * cell["cut"]
        else:
            yield from cell["cut"] + 1j * (cell["bottom"] + shares * (cell["top"] - cell["bottom"]))


def subsets(items):
    return [subset for size in range(len(items) + 1) for subset in itertools.combinations(items, size)]


def joined(parts, blocks, finished):
    """The disjoint sets that `parts` and `blocks` make together, without the `finished` items."""
    for block in blocks:
        met = [part for part in parts if not part.isdisjoint(block)]
        parts = [*(part for part in parts if part not in met), frozenset(block).union(*met)]
    return frozenset(part.difference(finished) for part in parts) - {frozenset()}


class Leaf(NamedTuple):
    rim: list  # (portal, whether its passes are met backwards), anticlockwise from due west of the centre
    fresh: list  # its portals that no earlier leaf has
    centre: complex
    terminal: int | None  # the one at the centre, unless it is alone in its colour
    color: int | None


def leaves_of(points, colors, cells, portals):
    terminals = points @ [1, 1j]
    places = list(portals_of(cells, portals))
    seen = set()
    for cell in cells[cells["high_child"] < 0]:
        left, bottom, right, top = (cell[side] for side in ("left", "bottom", "right", "top"))
        holds = lambda p: left <= p.real <= right and bottom <= p.imag <= top  # noqa: B023, E731
        inside = [i for i, p in enumerate(terminals) if holds(p)]
        centre = terminals[inside[0]] if inside else complex(left + right, bottom + top) / 2
        rim = sorted((np.angle(p - centre), complex(p), p.imag == top or p.real == left) for p in places if holds(p))
        fresh = [place for _, place, _ in rim if place not in seen]
        seen.update(fresh)
        joins = inside and list(colors).count(colors[inside[0]]) > 1
        terminal, color = (inside[0], int(colors[inside[0]])) if joins else (None, None)
        yield Leaf([entry[1:] for entry in rim], fresh, centre, terminal, color)


def lower_bound(leaves):
    """A function for the least length that finishes one colour from leaf `index` on, if nothing is in its way.

    Its `parts` are the sets of terminals and open portals that the colour has joined so far. All passes through a
    portal count as joined, and may lead nowhere. With `opened`, the colour takes just these fresh portals.
    """

    @functools.cache
    def least(index, color, parts, opened=None):
        if index == len(leaves):
            return 0.0 if len(parts) <= 1 else math.inf
        leaf = leaves[index]
        best = math.inf
        if opened is None:
            return min(least(index, color, parts, subset) for subset in subsets(leaf.fresh))
        entered = [place for place, _ in leaf.rim if any(place in part for part in parts)]
        places = {place: place for place in (*entered, *opened)}
        if leaf.color == color:
            places[leaf.terminal] = leaf.centre
        for partition in set_partitions(list(places)):
            rest = least(index + 1, color, joined(parts, partition, entered))
            if rest < best:
                best = min(best, rest + sum(length_of_tree(*map(places.get, block)) for block in partition))
        return best

    return least


def shortest_forest(points, colors, cells, portals, passes, limit):
    """The least length of a forest with so many portals a cut and passes a portal, or `limit` if none is shorter.

    A partial forest is, for each colour, the sets of terminals and loose ends that it joins. A loose end is a pass
    (portal, rank in the portal) into a leaf that is still to be filled.
    """
    leaves = list(leaves_of(points, colors, cells, portals))
    palette = range(max(colors) + 1)
    least = lower_bound(leaves)
    sequences = collections.defaultdict(list)
    for size in range(passes + 1):
        for sequence in itertools.product(palette, repeat=size):
            sequences[frozenset(sequence)].append(sequence)

    @functools.cache
    def by_portal(parts):
        return joined([], [[item[0] if isinstance(item, tuple) else item for item in part] for part in parts], [])

    def openings(index, forest, room):
        """The sequences for a leaf's fresh portals with which the forest might be finished in less than `room`."""
        fresh = leaves[index].fresh
        for opened in itertools.product(subsets(fresh), repeat=len(palette)):
            if sum(least(index, c, by_portal(forest[c]), opened[c]) for c in palette) < room:
                present = [frozenset(c for c in palette if place in opened[c]) for place in fresh]
                yield from itertools.product(*(sequences[these] for these in present))

    def extensions(index, forest, room):
        """(forest, added length) for the ways to fill a leaf."""
        leaf = leaves[index]
        ends = {item: c for c in palette for part in forest[c] for item in part if isinstance(item, tuple)}
        for opening in openings(index, forest, room):
            color_of = ends | {(p, i): c for p, sequence in zip(leaf.fresh, opening) for i, c in enumerate(sequence)}
            ring = [(p, i) for p, back in leaf.rim for i in range(passes)[:: -1 if back else 1] if (p, i) in color_of]
            finished = [end for end in ring if end in ends]
            laid = tuple((end[0], color_of[end]) for end in ring)
            for cost, partition, owner in leaf_choices(laid, leaf.centre, leaf.color):
                if cost < room:
                    blocks = [[ring[i] for i in block] + [leaf.terminal] * (block is owner) for block in partition]
                    owned = ([block for block in blocks if color_of[block[0]] == c] for c in palette)
                    yield tuple(joined(parts, new, finished) for parts, new in zip(forest, owned)), cost

    forests = {(frozenset(),) * len(palette): 0.0}
    for index in range(len(leaves)):
        earlier = forests
        forests = {}
        for forest, length in earlier.items():
            for grown, cost in extensions(index, forest, limit - length):
                if length + cost + sum(least(index + 1, c, by_portal(grown[c])) for c in palette) < limit:
                    forests[grown] = min(length + cost, forests.get(grown, math.inf))
    # A cycle does no harm: without it the forest is shorter.
    return min((length for forest, length in forests.items() if max(map(len, forest)) <= 1), default=limit)
