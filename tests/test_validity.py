"""`verify` agrees with an independent check, and names what is wrong."""

import dataclasses

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import cesf_nb as cesf
from tests.oracles import assert_valid, coordinates, length_of
from tests.strategies import instances


def with_trees(forest, nodes, segments):
    """The forest with other trees, and with figures that fit them."""
    return dataclasses.replace(forest, nodes=nodes, segments=segments, length=length_of(nodes, segments), lower_bound=0)


@given(instances(min_colors=2, shapes=("uniform", "lattice")), st.data())
def test_verify_agrees_with_shapely_on_a_moved_node(case, data):
    points, colors = case
    forest = cesf.solve(points, colors, effort=0)
    nodes = forest.nodes.copy()
    moved = data.draw(st.integers(0, len(nodes) - 1))
    nodes["x"][moved] = data.draw(st.integers(0, 127)) / 127 + 1e-3

    try:
        assert_valid(nodes, forest.segments, coordinates(nodes)[: len(points)], colors)
    except AssertionError:
        with pytest.raises(ValueError, match=r"(segments?|nodes?) \d+"):
            cesf.verify(with_trees(forest, nodes, forest.segments))
    else:
        assert cesf.verify(with_trees(forest, nodes, forest.segments))


def test_verify_names_each_kind_of_damage():
    forest = cesf.solve([(-1, 0), (1, 0), (0, -1), (0, 1)], [0, 0, 1, 1])
    straight = np.array([(0, 1, 0), (2, 3, 1)], forest.segments.dtype)
    for damaged, words in [
        (with_trees(forest, forest.nodes[:4], straight), "segments [01] and [01] cross"),
        (with_trees(forest, forest.nodes[:4], straight[:1]), "nodes 2 and 3 .* not joined"),
        (dataclasses.replace(forest, nodes=forest.nodes[:3], segments=straight), "node 3, which does not exist"),
        (dataclasses.replace(forest, length=4.0), "states the length 4"),
        (dataclasses.replace(forest, lower_bound=5.0), "bound exceeds"),
        (dataclasses.replace(forest, nodes=np.zeros((4, 2))), "struct array"),
    ]:
        with pytest.raises(ValueError, match=words):
            cesf.verify(damaged)
