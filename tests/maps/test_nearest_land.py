"""Inside a border and round lakes, land goes to the nearest point. Distances to all points are the judge."""

import numpy as np
import pytest
import shapely
from scipy.spatial.distance import cdist

import cesf_nb as cesf
from cesf_nb.maps import land_mesh
from tests.maps.judge import assert_map


def scattered(land, count, rng):
    points = rng.uniform(*np.reshape(land.bounds, (2, 2)), (20 * count, 2))
    return points[shapely.contains_xy(land, *points.T)][:count]


def star(rng):
    angles = (np.arange(10) + rng.uniform(0, 0.8, 10)) * 2 * np.pi / 10
    return shapely.Polygon(rng.uniform(20, 60, (10, 1)) * np.c_[np.cos(angles), np.sin(angles)])


def colors_at(regions, probes):
    holds = np.array([shapely.contains_xy(region, *probes.T) for region in regions.values()])
    assert (holds.sum(axis=0) == 1).all()
    return np.array(list(regions))[holds.argmax(axis=0)]


def count_corners(forest):
    return shapely.get_num_coordinates(shapely.simplify(list(forest.regions().values()), 1)).sum()


@pytest.mark.parametrize("seed", range(12))
def test_random_borders_and_lakes(seed):
    """The points huddle at the shore, each with a colour of its own, so no tree needs a corridor."""
    rng = np.random.default_rng(seed)
    border = star(rng)
    lakes = [shapely.Point(rng.uniform(-8, 8, 2)).buffer(4, quad_segs=2)] if seed % 2 else []
    land = border - shapely.union_all(lakes) if lakes else border
    points = scattered(land & shapely.Point(border.exterior.coords[0]).buffer(45) & land.boundary.buffer(4), 6, rng)
    forest = cesf.solve(points, range(len(points)), within=border, obstacles=lakes, effort=0)
    regions = forest.regions()
    assert_map(forest, regions)

    probes = scattered(land, 1000, rng)
    distances = cdist(probes, points)
    sight_lines = shapely.linestrings(np.stack([probes, points[distances.argmin(axis=1)]], axis=1))
    is_judged = shapely.covers(land, sight_lines)
    amid_points = shapely.multipoints(points).convex_hull.buffer(5)  # where the corners of cells are cut off
    is_judged &= ~shapely.contains_xy(amid_points, *probes.T)
    ratios = distances[np.arange(len(probes)), colors_at(regions, probes)] / distances.min(axis=1)
    assert is_judged.sum() > 100
    assert ratios[is_judged].max() < 1.5
    assert np.mean(ratios[is_judged] < 1.1) > 0.97


def test_inland_points_make_no_zigzags(monkeypatch):
    """Strands pass between the points here. The corners that survive simplifying are the judge."""
    rng = np.random.default_rng(5)
    border = star(rng)
    lake = shapely.Point(rng.uniform(-8, 8, 2)).buffer(4, quad_segs=2)
    points = scattered(border - lake, 14, rng)
    forest = cesf.solve(points, np.arange(14) % 3, within=border, obstacles=[lake], effort=0.1)
    with_points = count_corners(forest)
    monkeypatch.setattr(land_mesh, "inland_points", lambda *_: np.zeros(0, complex))
    assert with_points < 1.3 * count_corners(forest)


def test_a_point_behind_a_wall_does_not_take_the_land_before_it():
    points = [(49, 10), (53, 1), (62, 4), (90, 10)]
    wall = shapely.box(50, -1, 51, 95)
    forest = cesf.solve(points, list("wabc"), within=shapely.box(0, 0, 100, 100), obstacles=[wall])
    assert colors_at(forest.regions(), np.array([(53, 8), (57, 25), (56, 40), (40, 40)])).tolist() == list("abbw")


def test_a_border_far_round_dense_points():
    rng = np.random.default_rng(0)
    points = rng.uniform(0.2, 5, (200, 2))
    colors = (points[:, 1] > points[:, 0]).astype(int)
    border = shapely.box(0, 0, 100, 100)
    probes = scattered(border, 500, rng)
    found = colors_at(cesf.solve(points, colors, within=border, effort=0).regions(), probes)
    assert np.mean(found == colors[cdist(probes, points).argmin(axis=1)]) > 0.97
