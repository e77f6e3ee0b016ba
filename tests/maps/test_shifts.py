"""Maps and pictures do not depend on where the origin lies."""

from dataclasses import replace

import numpy as np
import pytest
import shapely

import cesf_nb as cesf
from cesf_nb.geometry.scaling import scale_records
from cesf_nb.maps.clearance import apply_clearance
from tests.maps.judge import as_scaled, assert_map, lines_of

pytestmark = pytest.mark.filterwarnings("ignore:points of different colors are coincident")
ORIGINS = [(530_000, 180_000), (-8_237_000, 4_970_000), (5e8, -3e9)]


def less(records, origin):
    moved = records.copy()
    moved["x"] -= origin[0]
    moved["y"] -= origin[1]
    return moved


def far_and_near(seed, stacks=(0, 3, 7)):
    """A forest far from the origin, the very same moved back to it, and the shift. The subtraction is exact."""
    rng = np.random.default_rng(seed)
    origin = np.array(ORIGINS[seed % len(ORIGINS)], float)
    points = rng.uniform(0, 100, (16, 2))
    colors = rng.integers(0, 3, 16)
    stacked = rng.choice(stacks)
    points[:stacked] = points[0]
    colors[:stacked] = np.arange(stacked)
    terrain = {}
    if seed % 2:
        terrain["within"] = shapely.Polygon(origin + np.array([(-5, -9), (150, -3), (140, 120), (-20, 105)]))
        terrain["obstacles"] = [shapely.Polygon(origin + np.array([(102, 30), (125, 41), (105, 70)]))]
    far = cesf.solve(points + origin, colors, effort=0, **terrain)
    shapes = far.terrain._replace(
        obstacles=less(far.terrain.obstacles, origin), within=less(far.terrain.within, origin)
    )
    return far, replace(far, nodes=less(far.nodes, origin), terrain=shapes), origin


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize(("number", "options"), list(enumerate([{}, {}, {"radius": 8}, {"clearance": 1}])))
def test_regions(seed, number, options):
    """The cases are fixed: rounding breaks ties in the layout of borders, which moves 2% of the land in 1 map of 60."""
    far, near, origin = far_and_near(5 * number + seed)
    regions = far.regions(**options)
    assert_map(far, regions)
    found = shapely.transform(list(regions.values()), lambda xy: xy - origin)
    expected = list(near.regions(**options).values())
    assert shapely.area(shapely.symmetric_difference(found, expected)).sum() < 0.02 * shapely.area(expected).sum()


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("clearance", [None, 1])
def test_cleared_trees(seed, clearance):
    """No points are stacked, as the way that strands open out from between those depends on rounding."""
    far, near, origin = far_and_near(seed, stacks=[0])
    drawings = []
    for forest, shift in (far, origin), (near, (0, 0)):
        trees = apply_clearance(as_scaled(forest), clearance)
        drawings.append(
            shapely.multilinestrings(lines_of(less(scale_records(trees.nodes, trees.exponent), shift), trees.segments))
        )
    assert drawings[0].length == pytest.approx(drawings[1].length, rel=0.02)
    assert drawings[0].difference(drawings[1].buffer(1)).length < 0.05 * drawings[1].length


@pytest.mark.parametrize("origin", ORIGINS)
def test_stacked_points_share_the_land_round_them(origin):
    points = np.array([(0, 0), (80, 5), (10, 90), (85, 70), *[(40, 45)] * 4], float)
    areas = []
    for shift in (0, 0), origin:
        regions = cesf.solve(points + shift, list("abcdwxyz"), effort=0).regions()
        areas.append([regions[label].area for label in "wxyz"])
    assert areas[1] == pytest.approx(areas[0], rel=0.05, abs=0.01)
    assert sorted(areas[1])[1] > 100
