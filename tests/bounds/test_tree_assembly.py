"""Drawing a choice of full Steiner trees as one valid tree."""

import numba
import numpy as np

from cesf_nb.bounds.full_trees.fst_workspace import FST_VERTEX, FULL_TREE
from cesf_nb.bounds.full_trees.tree_assembly import assemble_tree
from tests.oracles import assert_valid, coordinates


@numba.njit
def assembled(points, trees, vertices, order):
    return assemble_tree(points, trees, vertices, order)


def test_a_full_tree_that_crosses_an_edge_is_left_out():
    points = np.array([0, 4, 2 + 4j, 1 + 2j, 3 + 2j])
    rows = [[(0, -1), (3, 0)], [(3, -1), (4, 0)], [(4, -1), (1, 0)], [(3, -1), (2, 0)]]
    rows.append([(0, -1), (-1, 0), (1, 1), (2, 1)])  # its edge up to terminal 2 crosses the one from 3 to 4
    trees = []
    vertices = []
    for row in rows:
        first = len(vertices)
        trees.append((1.0, first, len(row) // 2 + 1, True))
        vertices += [(points[terminal] if terminal >= 0 else 2 + 1j, terminal, first + up) for terminal, up in row]
    order = np.array([4, 1, 3, 2, 0], np.int32)
    nodes, segments = assembled(points, np.array(trees, FULL_TREE), np.array(vertices, FST_VERTEX), order)
    assert len(nodes) == 5
    assert_valid(nodes, segments, coordinates(nodes), np.zeros(5, int))
