"""The shortest forest over up to six points in general position, by trying all trees. It knows no rays or parities.

A tree joins its terminals, some junctions, and some bends at foreign points. Trees are combined in order of length,
until moving the bends very slightly gives a drawing in which nothing crosses.
"""

import functools
import itertools
from typing import NamedTuple

import numpy as np

MAX_BENDS = 3
OFFSETS = 1e-9, 1e-8, 1e-7


class Tree(NamedTuple):
    length: float
    places: np.ndarray
    edges: np.ndarray
    bends: range


def decode_pruefer(code, count):
    """The edges of a Pruefer sequence."""
    left = list(range(count))
    edges = []
    for i, node in enumerate(code):
        leaf = min(set(left) - set(code[i:]))
        left.remove(leaf)
        edges.append((leaf, node))
    return [*edges, tuple(left)]


@functools.cache
def topologies(terminals, bends, junctions):
    """All trees in which a bend has two edges or more, and a junction three."""
    fixed = terminals + bends
    count = terminals + bends + junctions
    needed = [*range(terminals, count), *range(fixed, count)]
    codes = set()
    for others in itertools.combinations_with_replacement(range(fixed), count - 2 - len(needed)):
        codes.update(itertools.permutations([*needed, *others]))
    return np.array([decode_pruefer(code, count) for code in sorted(codes)])


def place_junctions(fixed, edges, junctions):
    """For each topology, the places of all its nodes, by reweighted least squares, and its length."""
    ends = np.eye(len(fixed) + junctions)[edges]
    signs = ends[:, :, 0] - ends[:, :, 1]
    free = signs[:, :, len(fixed) :]
    pull = (signs[:, :, : len(fixed)] @ fixed)[:, :, None]
    places = np.zeros((len(edges), 0, 1))
    lengths = np.ones(pull.shape) if junctions else abs(pull)
    for _ in range(120 if junctions else 0):
        weighted = (free / np.maximum(lengths, 1e-9)).transpose(0, 2, 1)
        places = np.linalg.solve(weighted @ free, -weighted @ pull)
        lengths = abs(free @ places + pull)
    return np.c_[np.tile(fixed, (len(edges), 1)), places[:, :, 0]], lengths[:, :, 0]


def trees_of(own, foreign, limit):
    trees = []
    for count in range(min(MAX_BENDS, len(foreign)) + 1 if len(own) > 1 else 0):
        for bends in itertools.combinations_with_replacement(foreign, count):
            for junctions in range(len(own) - 1):
                edges = topologies(len(own), count, junctions)
                places, lengths = place_junctions(np.r_[own, bends], edges, junctions)
                for i in np.flatnonzero((lengths.sum(axis=1) < limit) & (lengths.min(axis=1) > 1e-5)):
                    trees.append(Tree(lengths[i].sum(), places[i], edges[i], range(len(own), len(own) + count)))
    return trees if len(own) > 1 else [Tree(0.0, own, np.zeros((0, 2), int), range(0))]


def crosses(trees, places, margin):
    """Whether two edges cross, each reaching beyond the other's line by more than the margin."""
    a, b = np.concatenate([at[tree.edges] for tree, at in zip(trees, places)]).T
    sides = [((end[None] - a[:, None]) / ((b - a) / abs(b - a))[:, None]).imag for end in (a, b)]
    straddles = (np.minimum(*sides) < -margin) & (np.maximum(*sides) > margin)
    return (straddles & straddles.T).any()


def moves_of(tree, bend):
    """The ways to move a bend so that its point lies between two of its edges."""
    ways = tree.places[tree.edges[(tree.edges == bend).any(axis=1)].sum(axis=1) - bend] - tree.places[bend]
    halves = [a + b for a, b in itertools.combinations(ways / abs(ways), 2)]
    return [-offset * half / abs(half) for half in halves for offset in OFFSETS]


def can_be_drawn(trees):
    if crosses(trees, [tree.places for tree in trees], 1e-6):
        return False
    bends = [(i, bend) for i, tree in enumerate(trees) for bend in tree.bends]
    for moves in itertools.product(*(moves_of(trees[i], bend) for i, bend in bends)):
        places = [tree.places.copy() for tree in trees]
        for (i, bend), move in zip(bends, moves):
            places[i][bend] += move
        if not crosses(trees, places, 1e-14):
            return True
    return False


def shortest_forest(points, colors, limit):
    """The length of the shortest forest, which must be under `limit`."""
    points = points @ [1, 1j]
    each = [trees_of(points[colors == color], points[colors != color], limit) for color in np.unique(colors)]
    least = [min(tree.length for tree in trees) for trees in each]
    each = [[tree for tree in trees if tree.length - own < limit - sum(least)] for trees, own in zip(each, least)]
    forests = sorted(itertools.product(*each), key=lambda trees: sum(tree.length for tree in trees))
    return sum(tree.length for tree in next(filter(can_be_drawn, forests)))
