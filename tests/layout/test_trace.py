"""`polish` takes a forest through a layout and back: it stays valid, winds as before, and gets no longer."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.cluster.hierarchy import DisjointSet
from scipy.spatial import Delaunay

from cesf_nb.geometry.records import SEGMENT
from cesf_nb.layout.trace import polish
from tests.oracles import assert_valid, coordinates, length_of, records


def polished_length(points, colors, pairs, terminals):
    """Polish the forest whose first nodes are the terminals. Returns its length, having checked it."""
    nodes = records(points, colors)
    segments = np.array([(u, v, nodes["color"][u]) for u, v in pairs], SEGMENT)
    taut_nodes, taut_segments, done = polish(nodes[:terminals], nodes, segments)
    assert done
    assert_valid(taut_nodes, taut_segments, coordinates(nodes)[:terminals], nodes["color"][:terminals])
    assert length_of(taut_nodes, taut_segments) <= length_of(nodes, segments) * (1 + 1e-6)
    return length_of(taut_nodes, taut_segments)


def test_a_junction_of_four_on_both_diagonals_becomes_two():
    points = [(0, 0), (1, 0), (1, 1), (0, 1), (0.5, 0.5)]
    assert polished_length(points, 0, [(4, i) for i in range(4)], 4) == pytest.approx(1 + math.sqrt(3))


@pytest.mark.parametrize(("height", "expected"), [(1000, 2 * math.sqrt(5)), (-1000, 2 * math.sqrt(2))])
def test_a_detour_far_outside_the_frame_keeps_its_side(height, expected):
    points = [(-1, 0), (1, 0), (0, -1), (0, 2), (0, height)]
    assert polished_length(points, [0, 0, 1, 1, 0], [(0, 4), (4, 1), (2, 3)], 4) == pytest.approx(3 + expected)


def test_a_spiral_stays_wound():
    """Red leaves (0, 0), goes once round it and the blue point (1, 0), and ends at (3, 0)."""
    points = [(0, 0), (3, 0), (1, 0), (0, -1), (2, -1), (2, 1), (-1, 1), (-1, -2), (3, -2)]
    pairs = [(0, 3), (3, 4), (4, 5), (5, 6), (6, 7), (7, 8), (8, 1)]
    assert polished_length(points, [0, 0, 1, 0, 0, 0, 0, 0, 0], pairs, 3) == pytest.approx(5)


def test_repeats_and_dangling_ends_are_dropped():
    points = [(0, 0), (4, 0), (0, 0), (2, 1), (2, 1), (2, 5), (3, 5), (1, 5), (-1, 0)]
    assert polished_length(
        points, 0, [(0, 2), (2, 3), (3, 4), (4, 1), (3, 5), (5, 6), (5, 7), (0, 8)], 2
    ) == pytest.approx(4)


def test_a_colour_may_be_left_out():
    terminals = records([(0, 0), (2, 0), (1, 1), (1, 5)], [0, 0, 1, 1])
    nodes = records([(1, 2), (2, 0), (0, 0)])
    *forest, done = polish(terminals, nodes, np.array([(0, 1, 0), (2, 0, 0)], SEGMENT))
    assert done and length_of(*forest) == pytest.approx(2 * math.sqrt(2))


@given(st.integers(3, 12), st.integers(1, 5), st.floats(0, 0.8), st.sampled_from([0, 0.5]), st.integers(0, 2**16))
def test_mazes_on_a_lattice_come_out_valid_and_no_longer(side, colors, share, jitter, seed):
    """Without jitter, most bends and junctions lie exactly on edges of the terminals' mesh."""
    rng = np.random.default_rng(seed)
    points = np.column_stack(np.divmod(rng.permutation(side * side), side)) + jitter * rng.random((side * side, 2))
    parts = DisjointSet(range(len(points)))

    def color_of(node):
        """The first points are the roots of the colours. A point that is joined to none has the colour -1."""
        return next((root for root in range(colors) if parts.connected(node, root)), -1)

    # Add random Delaunay edges, unless they close a cycle or join two colours.
    triangles = rng.permutation(np.tile(Delaunay(points).simplices, (6, 1)))
    pairs = []
    for u, v, _ in rng.permuted(triangles, axis=1):
        if min(color_of(u), color_of(v)) < 0 and parts.merge(u, v):
            pairs.append((u, v))

    labels = [color_of(node) for node in range(len(points))]
    if min(labels) >= 0:
        polished_length(points, labels, pairs, max(colors, int(share * len(points))))
