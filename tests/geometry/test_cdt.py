import numpy as np
import pytest
import shapely
from hypothesis import given

import cesf_nb as cesf
from cesf_nb.geometry.cdt import UNCONSTRAINED, constrained_mesh, halfedge_heads
from cesf_nb.maps.array_helpers import make_segments, to_complex, to_xy
from tests.oracles import records
from tests.strategies import instances


@given(instances())
def test_triangles_tile_the_frame_and_the_constrained_edges_are_the_segments(instance):
    forest = cesf.solve(*instance, effort=0)
    mesh, cdt = constrained_mesh(forest.nodes, forest.segments)
    rings = shapely.linearrings(to_xy(to_complex(mesh.vertices))[mesh.origins.reshape(-1, 3)])
    assert shapely.is_ccw(rings).all()
    assert shapely.area(shapely.polygons(rings)).sum() == pytest.approx(
        shapely.GeometryCollection(list(rings)).envelope.area
    )
    found = {wall for wall in zip(cdt.constraints, mesh.origins, halfedge_heads(mesh)) if wall[0] != UNCONSTRAINED}
    assert found == {(i, *ends) for i, (u, v, _) in enumerate(forest.segments.tolist()) for ends in ((u, v), (v, u))}


@pytest.mark.parametrize("third", [(0, -1), (0, 0)], ids=["crossing", "touching"])
def test_an_invalid_forest_is_refused(third):
    nodes = records([(-1, 0), (1, 0), third, (0, 1)], [0, 0, 1, 1])
    with pytest.raises(ValueError, match="not valid"):
        constrained_mesh(nodes, make_segments(nodes, np.array([0, 2]), np.array([1, 3])))
