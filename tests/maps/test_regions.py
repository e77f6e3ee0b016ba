"""The polygons of `Forest.regions`, in the open plane."""

import math
import sys
from pathlib import Path

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

import cesf_nb as cesf
from tests.maps.judge import assert_map
from tests.maps.samples import CROSSING_PAIRS, solved
from tests.strategies import placed_instances


@settings(max_examples=40)
@given(placed_instances(max_points=25), st.sampled_from([None, None, 1e-3, 0.05, 50]))
def test_regions_of_any_forest(instance, share):
    forest = cesf.solve(*instance, effort=0)
    radius = share and share * (np.ptp(instance[0], axis=0).max() or 1)
    assert_map(forest, forest.regions(radius=radius))


@pytest.mark.parametrize("clearance", [0, 0.01])
@pytest.mark.parametrize("radius", [None, 0.02])
def test_regions_hold_their_trees(clearance, radius):
    forest = solved("uniform", 60, 4)
    regions = forest.regions(radius=radius, clearance=clearance)
    assert_map(forest, regions)
    assert all(regions[label].contains(tree) for label, tree in forest.with_clearance(clearance).to_shapely().items())


def test_a_forest_with_a_clearance_is_taken_as_it_is():
    forest = cesf.solve(*CROSSING_PAIRS, clearance=0.01)
    regions = forest.regions()
    assert all(regions[label].contains(tree) for label, tree in forest.to_shapely().items())


def test_regions_tile_an_outline():
    polygons = list(solved("uniform", 60, 4).regions().values())
    land = shapely.union_all(polygons)
    assert shapely.coverage_is_valid(polygons)
    assert land.geom_type == "Polygon" and not land.interiors


def test_islands_that_nearly_join_grow_no_horns():
    island = cesf.solve([(0, 0), (66, 0), (0, 100)], ["a", "b", "c"]).regions()["b"]
    assert island.area > 0.85 * shapely.minimum_bounding_circle(island).area


def test_there_are_no_hairline_necks():
    forest = cesf.load(Path(__file__).with_name("lattice_forest.json"))  # 60 points in 4 colours, 1/16 apart
    for polygon in forest.regions().values():
        assert polygon.buffer(-1 / 16 / 20).geom_type == "Polygon"
    assert any(polygon.buffer(-1e-4).geom_type != "Polygon" for polygon in forest.regions(clearance=0).values())


def test_a_radius_gives_a_disc_and_a_stadium():
    regions = cesf.solve([(0, 0), (5, 0), (5, 3)], ["one", "two", "two"]).regions(radius=1)
    assert regions["one"].area == pytest.approx(math.pi, rel=0.01)
    assert regions["two"].area == pytest.approx(math.pi + 6, rel=0.01)


def test_two_points_share_the_land_at_their_bisector():
    regions = cesf.solve([(0, 0), (2, 0)], ["a", "b"]).regions(radius=3)
    np.testing.assert_allclose(shapely.get_coordinates(regions["a"] & regions["b"])[:, 0], 1, atol=0.01)


@pytest.mark.parametrize("points", [np.empty((0, 2)), [(0, 0)], [(5e6, 1e-9)], [(1, 2), (1, 2)]], ids=str)
def test_next_to_no_points(points):
    forest = cesf.solve(points)
    assert len(forest.regions()) == min(len(points), 1)
    if len(points):
        assert_map(forest, forest.regions())


def test_colours_that_were_at_one_place():
    with pytest.warns(UserWarning):
        forest = cesf.solve([(0, 0), (1, 1), (1, 1), (1, 1), (2, 0), (0, 2)], list("aabcbc"))
    assert_map(forest, forest.regions())


@pytest.mark.parametrize("radius", [0, -1, math.nan, math.inf, "1"])
def test_a_bad_radius_is_named(radius):
    with pytest.raises(ValueError, match="radius must be"):
        solved("uniform", 60, 4).regions(radius=radius)


def test_only_maps_need_shapely(monkeypatch, tmp_path):
    forest = solved("uniform", 60, 4)
    monkeypatch.setitem(sys.modules, "shapely", None)
    forest.save(tmp_path / "trees.png", labels="inline")
    with pytest.raises(ImportError, match="pip install shapely"):
        forest.regions()
