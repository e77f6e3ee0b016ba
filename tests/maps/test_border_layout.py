"""The default map, whose trees are laid out anew."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from scipy.spatial import cKDTree

import cesf_nb as cesf
from cesf_nb.maps.border_layout import lay_out_borders
from cesf_nb.maps.land import build_land
from cesf_nb.maps.map_builder import build_map
from cesf_nb.testing import assert_valid
from cesf_nb.testing.point_sets import instance
from tests.maps.judge import as_scaled, assert_map, lines_of, map_with_trees
from tests.maps.samples import solved
from tests.oracles import coordinates
from tests.strategies import instances


def with_trees(forest, nodes, segments):
    return replace(forest, nodes=nodes, segments=segments, length=shapely.length(lines_of(nodes, segments)).sum())


@settings(max_examples=30)
@given(instances())
def test_the_drawn_trees_are_a_valid_forest_inside_their_regions(case):
    forest = cesf.solve(*case, effort=0)
    assert (
        lay_out_borders(as_scaled(forest), build_land(as_scaled(forest), None)) is not None
    )  # or `build_map` would fall back
    polygons, nodes, segments = map_with_trees(forest)
    shapely.prepare(polygons)
    assert shapely.contains(polygons[segments["color"]], lines_of(nodes, segments)).all()
    assert_valid(with_trees(forest, nodes, segments), *case)


@pytest.mark.parametrize("seed", range(2))
def test_thick_bundles(seed):
    forest = cesf.solve(*instance("strays", 1500, 30, seed), effort=0)
    polygons, nodes, segments = map_with_trees(forest)
    shapely.prepare(polygons)
    assert len(forest.nodes) > 3 * forest.n_terminals
    assert shapely.is_valid(polygons).all() and shapely.coverage_is_valid(polygons)
    assert shapely.contains_xy(polygons[nodes["color"]], *coordinates(nodes).T).all()
    assert cesf.verify(with_trees(forest, nodes, segments))


def test_land_goes_to_the_nearest_point():
    forest = solved("strays", 1200, 8)
    probes = shapely.points(np.random.default_rng(0).random((5000, 2)))
    colors, inland = shapely.STRtree(probes).query(list(forest.regions().values()), "contains")
    terminals = cKDTree(coordinates(forest.nodes[: forest.n_terminals]))
    wanted = forest.nodes["color"][terminals.query(shapely.get_coordinates(probes[inland]))[1]]
    midway = forest.segments["color"][shapely.STRtree(lines_of(forest.nodes, forest.segments)).nearest(probes[inland])]
    assert np.mean(colors == wanted) > max(0.75, np.mean(midway == wanted) + 0.1)


@pytest.mark.parametrize("clearance", [None, 0.05])
def test_a_passing_strand_gets_a_narrow_corridor(clearance):
    """Red runs between two banks. Borders midway between the trees would give it half of the land there."""
    bank = np.indices((41, 4)).reshape(2, -1).T / 5 + (-4, 1)
    points = np.r_[bank, -bank, [(-7, 0), (7, 0)]]
    colors = np.repeat(["north", "south", "red"], [164, 164, 2])
    red = cesf.solve(points, colors, effort=0.05).regions(clearance=clearance)["red"]
    assert 0.01 < (red & shapely.box(-3, -1, 3, 1)).area / 12 < 0.15


@pytest.mark.parametrize("clearance", [None, 0.01])
def test_neighbours_are_the_regions_that_share_a_border(clearance):
    _, polygons, neighbours, *_ = build_map(as_scaled(solved("clusters", 300, 12)), clearance, None)
    pairs = {(a, b) for a, b in itertools.permutations(range(12), 2) if (polygons[a] & polygons[b]).length > 0}
    found = set(map(tuple, neighbours.tolist()))
    assert pairs == found if clearance is None else pairs <= found  # borders round fixed trees go on past the coast


def test_twins_beside_another_colour():
    points = np.array([(0, 0), (1e-12, 0), (1e-12, 2e-13), (0, -1), (1, 0), (0, 1)]) + 0.5
    forest = cesf.solve(points, list("aababb"), effort=0)
    assert_map(forest, forest.regions())


def test_a_radius_is_measured_from_the_trees():
    forest = solved("uniform", 60, 4)
    land = shapely.union_all(list(forest.regions(radius=0.03).values()))
    expected = shapely.union_all(list(forest.to_shapely().values())).buffer(0.03)
    assert (land ^ expected).area < 0.01 * expected.area
