import numpy as np
import pytest
from hypothesis import given
from scipy.spatial import Delaunay

from cesf_nb.geometry.delaunay import triangulate
from cesf_nb.geometry.spanning_trees import neighbor_pairs, spanning_trees
from cesf_nb.testing.point_sets import SHAPES, instance
from tests.geometry.test_predicates import rational_orient, rationally_inside
from tests.oracles import coordinates, length_of, records, spanning_length
from tests.strategies import placed_instances


@given(placed_instances())
def test_mesh_is_a_triangulation(case):
    mesh = triangulate(records(*case))
    corners = mesh.origins.reshape(-1, 3)
    assert all(rational_orient(*triangle.ravel()) == 1 for triangle in coordinates(mesh.vertices)[corners])
    assert set(mesh.origins) == set(range(len(mesh.vertices)))
    inside = mesh.twins >= 0
    assert (~inside).sum() == 4
    np.testing.assert_array_equal(mesh.origins[mesh.twins[inside]], np.roll(corners, -1, axis=1).ravel()[inside])


@given(placed_instances(shapes=tuple(SHAPES)))
def test_no_vertex_lies_in_the_circle_of_the_next_triangle(case):
    mesh = triangulate(records(*case))
    corners = mesh.origins.reshape(-1, 3)
    places = coordinates(mesh.vertices)
    apexes = np.roll(corners, 1, axis=1).ravel()
    for edge in np.flatnonzero(mesh.twins > np.arange(len(mesh.twins))):
        assert not rationally_inside(*places[corners[edge // 3]].ravel(), *places[apexes[mesh.twins[edge]]])


def test_mesh_equals_scipys():
    mesh = triangulate(records(*instance("uniform", 2000, 1)))
    expected = Delaunay(coordinates(mesh.vertices)).simplices
    assert {frozenset(t) for t in mesh.origins.reshape(-1, 3)} == {frozenset(t) for t in expected}


@given(placed_instances(shapes=tuple(SHAPES)))
def test_spanning_trees_match_all_pairs(case):
    terminals = records(*case)
    tree = spanning_trees(len(terminals), neighbor_pairs(terminals))
    assert length_of(terminals, tree) == pytest.approx(spanning_length(*case), rel=1e-12, abs=0)
