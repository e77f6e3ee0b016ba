"""Shapes on their way into the CRS of the points, and out of it into GeoJSON. pyproj is the judge, point by point."""

import json

import geopandas as gpd
import numpy as np
import pyproj
import pytest
import shapely
from shapely import box
from shapely.geometry import shape

import cesf_nb as cesf
from cesf_nb.crs.geographic import shapes_to_lon_lat
from cesf_nb.inputs.instance import make_instance
from cesf_nb.terrain.corners import polygons_of

AREAS = [  # a CRS, and west, south, east and north of the points
    ("EPSG:3460", 176, -20, 183, -15),
    ("EPSG:28430", 175, 63, 185, 69),
    ("EPSG:3338", 170, 51, 215, 66),
    ("EPSG:2193", 166, -47, 185, -34),
    ("EPSG:32601", 176, 50, 187, 60),
    ("EPSG:3832", 150, -30, 230, 30),
    ("EPSG:3031", 150, -80, 210, -70),
    ("EPSG:3031", 0, -89.9, 360, -65),
    ("EPSG:3413", 0, 65, 360, 89.9),
    ("EPSG:3857", -179, -70, 179, 70),
    ("EPSG:27572", -2, 43, 7, 50),
    ("EPSG:4326", 165, -20, 195, 20),
]


def projected(degrees, crs, source=4326):
    return np.column_stack(pyproj.Transformer.from_crs(source, crs, always_xy=True).transform(*np.transpose(degrees)))


def scattered(crs, west, south, east, north):
    """Points in degrees from -180 to 180, and in the CRS."""
    running = np.random.default_rng(5).uniform((west, south), (east, north), (400, 2))
    degrees = np.c_[(running[:, 0] + 180) % 360 - 180, running[:, 1]]
    return degrees, projected(running, crs)


def terrain_of(points, crs, **shapes):
    """All rows are noise, so they may lie anywhere."""
    return make_instance(points, [0] * len(points), ignore=0, crs=crs, **shapes).terrain


def in_degrees(*shapes):
    return gpd.GeoSeries(shapes, crs=4326)


@pytest.mark.parametrize("area", AREAS, ids=str)
def test_written_regions_hold_the_points_that_they_held(area):
    degrees, points = scattered(*area)
    hull = shapely.multipoints(points).convex_hull.buffer(np.ptp(points) / 1e4, quad_segs=1)
    cells = shapely.get_parts(shapely.voronoi_polygons(shapely.multipoints(points[:6]), extend_to=hull)) & hull
    regions = np.array([*cells, hull - cells[0].centroid.buffer(cells[0].area ** 0.5 / 9)])
    written = np.array(shapes_to_lon_lat(list(regions), area[0], points))
    assert shapely.is_valid(written).all() and box(-180, -90, 180, 90).covers(written).all()
    expected = shapely.contains_xy(regions[:, None], *points.T)
    np.testing.assert_array_equal(shapely.contains_xy(written[:, None], *degrees.T), expected)


@pytest.mark.parametrize("area", AREAS, ids=str)
def test_a_written_line_follows_the_straight_one(area):
    _, points = scattered(*area)
    lines = shapely.multilinestrings(points[:12].reshape(6, 2, 2))
    [written] = shapes_to_lon_lat([lines], area[0], np.zeros((0, 2)))
    back = projected(shapely.get_coordinates(written.segmentize(0.05)), area[0])
    if area[0] == "EPSG:4326":
        back[:, 0] %= 360
    assert shapely.distance(lines, shapely.points(back)).max() < 2e-3 * np.ptp(points, axis=0).max()
    assert box(-180, -90, 180, 90).covers(written)


def test_a_map_round_the_pole():
    degrees = [(10, -80), (100, -82), (-170, -80), (175, -75), (0, -90), (-80, -78)]
    forest = cesf.solve(projected(degrees, 3031), list("aabbcc"), crs=3031, effort=0)
    features = json.loads(forest._as_file(".geojson", style="map"))["features"]
    regions = [shape(feature["geometry"]) for feature in features]
    assert all(regions[row // 2].intersects(shapely.Point(place)) for row, place in enumerate(degrees))
    areas = gpd.GeoSeries(regions).segmentize(0.1).set_crs(4326).to_crs(3031).area
    assert areas.tolist() == pytest.approx([feature["properties"]["area"] for feature in features], rel=0.01)


CHECKERS = [box(x, y, x + 20, y + 6) for x in range(-180, 180, 20) for y in range(-90, 90, 6) if (x // 20 + y // 6) % 2]


@pytest.mark.parametrize("area", AREAS, ids=str)
def test_a_world_layer_covers_the_points_that_it_covered(area):
    degrees, points = scattered(*area)
    obstacles = polygons_of(terrain_of(points, area[0], obstacles=in_degrees(*CHECKERS)).obstacles)
    expected = shapely.contains_xy(np.array(CHECKERS)[:, None], *degrees.T).any(axis=0)
    np.testing.assert_array_equal(shapely.contains_xy(obstacles[:, None], *points.T).any(axis=0), expected)


def test_points_a_hair_from_a_long_side_stay_on_their_side():
    degrees = np.c_[np.linspace(-118, -76, 20), 33 + 1e-8 * (-1) ** np.arange(20)]
    points = projected(degrees, 5070)
    [border] = polygons_of(terrain_of(points, 5070, within=in_degrees(box(-122, 33, -72, 47))).within)
    assert shapely.contains_xy(border, *points.T).tolist() == [True, False] * 10


@pytest.mark.parametrize(
    ("crs", "halves", "degrees"),
    [
        (3460, [box(177, -19, 180, -16), box(-180, -18.3, -178, -15)], [(178, -17), (-179, -17)]),
        (3031, [box(-180, -90, 180, -70)], [(170, -75), (-170, -75), (20, -80), (-20, -80), (90, -72), (-90, -72)]),
        (5070, [box(-110, 30, -80, 38), box(-103, 38, -91, 45)], [(-97, 35), (-97, 42)]),
    ],
)
def test_land_that_hangs_together_in_degrees_has_no_slit(crs, halves, degrees):
    points = projected(degrees, crs)
    [land] = polygons_of(terrain_of(points, crs, within=in_degrees(*halves)).within)
    assert land.contains(shapely.multipoints(points).convex_hull) and not land.interiors


def test_no_tree_goes_round_the_clipped_end_of_an_obstacle():
    points = projected([(9, 44), (9, 48)], 32632)
    with pytest.raises(ValueError, match="cut in two"):
        cesf.solve(points, crs=32632, obstacles=in_degrees(box(-180, 45, 180, 47)), effort=0)
    wall = box(-180, 45, 30, 47)
    forest = cesf.solve(points, crs=32632, obstacles=in_degrees(wall), effort=0)
    way = forest.to_geopandas().segmentize(1e4).to_crs(4326).geometry[0]
    assert way.bounds[2] == pytest.approx(30, abs=0.01) and not way.intersects(wall.buffer(-0.01))


@pytest.mark.parametrize("source", [4326, 3857])
def test_far_shapes_are_dropped_and_near_ones_keep_their_order_and_names(source):
    points = projected([(14, 60), (16, 61)], 32633)
    lakes = in_degrees(box(104, -1, 106, 1), box(17, 60, 18, 61), box(12, 60, 13, 61)).to_crs(source)
    east, west = polygons_of(terrain_of(points, 32633, obstacles=lakes).obstacles)
    assert west.bounds[2] < 500_000 < east.bounds[0]
    with pytest.raises(ValueError, match=r"inside an obstacle, obstacles\[2\]"):
        make_instance(projected([(12.5, 60.5), (16, 61)], 32633), None, crs=32633, obstacles=lakes)
    with pytest.raises(ValueError, match="far outside the border"):
        make_instance(points, None, crs=32633, within=lakes[:1])


def test_only_shapes_near_the_points_must_be_valid():
    def bow_tie(x, y):
        return in_degrees(shapely.Polygon([(x, y), (x + 1, y + 1), (x + 1, y), (x, y + 1)]))

    points = projected([(14, 60), (16, 61)], 32633)
    assert terrain_of(points, 32633, obstacles=bow_tie(-150, -40)).is_open
    with pytest.raises(ValueError, match=r"obstacles\[0\] is not a valid polygon.*make_valid"):
        terrain_of(points, 32633, obstacles=bow_tie(10, 50))
    assert len(polygons_of(terrain_of(points, 32633, obstacles=bow_tie(10, 50).make_valid()).obstacles)) == 2


def test_all_land_is_cropped_to_the_points_but_not_to_the_way_between_them():
    points = projected([(14, 60), (16, 60)], 32633)
    land = box(-170, -50, 170, 80)
    [near] = polygons_of(terrain_of(points, 32633, within=in_degrees(land)).within)
    assert near.contains(shapely.multipoints(points)) and near.area < 300_000**2
    gulf = box(14.9, -60, 15.1, 66)
    round_the_gulf = shapely.distance(*shapely.points(projected([(14, 60), (14.9, 66)], 32633))) * 2
    for shapes in ({"within": in_degrees(land - gulf)}, {"within": in_degrees(land), "obstacles": in_degrees(gulf)}):
        assert cesf.solve(points, crs=32633, effort=0, **shapes).length == pytest.approx(round_the_gulf, rel=0.01)
