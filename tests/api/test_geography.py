"""Maps of the globe: islands, degrees and a world's coast, with shapely and pyproj as the judges."""

import json
import pickle

import geopandas
import numpy as np
import pandas as pd
import pyproj
import pytest
import shapely
from shapely import box

import cesf_nb as cesf
from cesf_nb.command import main

pytestmark = pytest.mark.filterwarnings("ignore:make_map")
QUICK = {"effort": 0, "threads": 1}
CONTINENTS = [box(-20, 30, 140, 70), box(-180, 10, -60, 70), box(-180, -90, 180, -70), box(170, -20, 180, -10)]


def scatter(bounds, count=60):
    return np.random.default_rng(0).uniform(bounds[:2], bounds[2:], (count, 2))


def assert_shares_out(regions, land, points, labels):
    """The regions are valid, do not overlap, keep out of the sea, and hold their points on land."""
    union = shapely.union_all(list(regions.values()))
    assert all(region.is_valid for region in regions.values())
    assert sum(region.area for region in regions.values()) == pytest.approx(union.area)
    assert (union - land).area <= 1e-12 * union.area
    for point, label in zip(shapely.points(points), labels):
        assert regions[label].intersects(point) == land.intersects(point)
    return union


def test_islands_go_to_their_nearest_points_and_are_shared():
    mainland, shared, empty, lake = box(0, 0, 10, 10), box(12, 0, 14, 10), box(0, 11, 2, 13), box(0.5, 12, 1, 12.5)
    points = np.r_[scatter((0, 0, 10, 10)), [(13, 1), (13, 2), (13, 8), (11, 5.5)]]
    labels = np.where(points[:, 1] > 5, "north", "south")
    world = cesf.make_map(points, labels, within=[mainland, shared, empty], obstacles=lake, **QUICK)

    land = shapely.MultiPolygon([mainland, shared, empty - lake])
    regions = world.regions()
    assert assert_shares_out(regions, land, points, labels).area == pytest.approx(land.area)
    assert [len(regions[label].geoms) for label in ("north", "south")] == [3, 2]
    assert not world.forest.joined[-4:].any() and cesf.verify(world.forest)
    with pytest.raises(ValueError, match="outside the border"):
        cesf.make_map(points, labels, within=land, unreachable="error")


def test_a_label_that_lives_on_an_island_keeps_its_town_on_the_mainland():
    land = shapely.MultiPolygon([box(0, 0, 10, 10), box(12, 0, 14, 10)])
    points = [(1, 1), (1, 9), (9, 5), (13, 1), (13, 9)]
    labels = ["main", "main", "isle", "isle", "isle"]
    regions = cesf.make_map(points, labels, within=land, **QUICK).regions()
    assert_shares_out(regions, land, points, labels)
    assert regions["main"].geom_type == "Polygon" and len(regions["isle"].geoms) == 2


@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:4230"])
def test_degrees_are_projected_and_come_back(crs, tmp_path):
    land = shapely.Polygon([(5, 58), (25, 59), (24, 70), (15, 64), (6, 69)])
    points = scatter((5, 58, 25, 70))
    labels = np.where(points[:, 0] < 15, "west", "east")
    towns = geopandas.GeoDataFrame({"side": labels}, geometry=shapely.points(points), crs=crs)
    world = pickle.loads(pickle.dumps(cesf.make_map(towns, "side", within=land, **QUICK)))
    assert assert_shares_out(world.regions(), land, points, labels).area == pytest.approx(land.area, rel=1e-3)

    nodes = world.forest.nodes
    metres = pyproj.CRS(crs).get_geod().inv(*points[:-1].T, *points[1:].T)[2]
    assert np.hypot(np.diff(nodes["x"][:60]), np.diff(nodes["y"][:60])) * 111_195 == pytest.approx(metres, rel=0.01)

    world.save(tmp_path / "map.gpkg")
    saved = geopandas.read_file(tmp_path / "map.gpkg")
    assert saved.crs == world.to_geopandas().crs == crs
    assert saved.geometry.geom_equals(world.to_geopandas().geometry).all()
    world.save(tmp_path / "trees.csv")
    assert pd.read_csv(tmp_path / "trees.csv").y1.between(57.9, 70).all()


def test_provinces_in_degrees_nest_and_one_off_the_coast_gets_land():
    points = np.r_[scatter((5, 58, 25, 70)), [(6, 57.95)]]
    sides = np.where(points[:, 0] < 15, "west", "east")
    provinces = [*(f"{side} {int(y > 64)}" for side, y in zip(sides, points[:-1, 1])), "west port"]
    world = cesf.make_map(points, sides, [provinces], crs=4326, within=box(5, 58, 25, 70), **QUICK)

    countries, regions = world.regions(), world.regions(1)
    assert set(regions) == set(provinces)
    assert all((region - countries[label[:4]]).area < 1e-12 for label, region in regions.items())


def test_columns_are_degrees_only_by_their_names():
    points = scatter((5, 58, 25, 70), 10)

    def is_projected(names, **options):
        table = pd.DataFrame(points, columns=names).assign(label="one")
        return cesf.make_map(table, **options, **QUICK).forest.crs is not None

    assert is_projected(["lon", "lat"])
    assert is_projected(["decimalLongitude", "decimalLatitude"], x=1, y=2)
    assert not is_projected(["x", "y"])
    assert not is_projected(["lon", "lat"], crs=False)


def test_a_country_claims_and_shows_little_of_a_continent(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    near_islet, far_islet = box(12, 29.6, 12.2, 29.8), box(30, 20, 30.2, 20.2)
    coast = geopandas.GeoSeries([*CONTINENTS, near_islet, far_islet], crs=4326)
    coast.to_file("coast.shp")
    points = np.r_[scatter((10, 30, 16, 36)), [(15, 29.95)]]
    labels = [*np.where(points[:-1, 0] < 13, "west", "east"), "port"]
    pd.DataFrame({"lon": points[:, 0], "lat": points[:, 1], "label": labels}).to_csv("towns.csv", index=False)

    assert main("map towns.csv --within coast.shp --effort 0 -o map.geojson".split()) == 0  # noqa: SIM905
    regions = dict(geopandas.read_file("map.geojson").set_index("label").geometry)
    union = assert_shares_out(regions, coast.union_all(), points, labels)
    assert box(8, 29, 18, 38).contains(union) and (near_islet - union).area < 1e-3 * near_islet.area
    assert regions["port"].distance(shapely.Point(15, 29.95)) < 0.06

    world = cesf.make_map(points, labels, within=list(coast), **QUICK)  # Only the width of the coast tells of degrees.
    assert world.forest.crs.is_projected and np.ptp(world.plot().regions.axes.get_xlim()) < 12


@pytest.mark.parametrize("west", [-180, 0])
def test_a_region_may_span_the_antimeridian(west, tmp_path):
    halves = [box(170, -20, 180, -10), box(-180, -20, -170, -10)]
    points = scatter((171, -19, 189, -11))
    labels = np.where(points[:, 1] > -15, "north", "south")
    points[:, 0] = (points[:, 0] - west) % 360 + west
    world = cesf.make_map(points, labels, crs=4326, within=geopandas.GeoSeries(halves, crs=4326), **QUICK)

    land = shapely.MultiPolygon(halves) if west else box(170, -20, 190, -10)
    assert assert_shares_out(world.regions(), land, points, labels).area == pytest.approx(200, rel=1e-3)
    assert world.forest.joined.all()
    world.save(tmp_path / "map.geojson")
    assert geopandas.read_file(tmp_path / "map.geojson").within(box(-180, -20.001, 180, -9.999)).all()


@pytest.mark.parametrize("bounds", [(-180, -89, 180, -72), (-179, -85, 179, 69)])
def test_points_may_surround_a_pole_or_cover_the_globe(bounds, tmp_path):
    points = scatter(bounds, 80)
    labels = np.where(points[:, 0] < 30, "west", "east")
    world = cesf.make_map(points, labels, crs=4326, within=CONTINENTS, **QUICK)
    assert_shares_out(world.regions(), shapely.union_all(CONTINENTS), points, labels)

    world.save(tmp_path / "map.geojson")
    assert_shares_out(
        dict(geopandas.read_file(tmp_path / "map.geojson").set_index("label").geometry),
        shapely.union_all(CONTINENTS),
        points,
        labels,
    )


def test_topojson_is_cut_at_the_antimeridian(tmp_path):
    ring = [[178, 0], [178, 2], [-178, 2], [-178, 0], [178, 0]]
    topology = {"type": "Topology", "objects": {"land": {"type": "Polygon", "arcs": [[0]]}}, "arcs": [ring]}
    (tmp_path / "land.json").write_text(json.dumps(topology))
    world = cesf.make_map([(179, 1), (-179, 1)], crs=4326, within=tmp_path / "land.json", **QUICK)
    assert world.regions()[0].area == pytest.approx(8, rel=1e-3)


def test_a_coast_that_leaves_the_globe_is_refused_with_a_remedy_that_works():
    coast = geopandas.GeoSeries([box(-17e6, 0, 17e6, 8e6)], crs="ESRI:54030")  # Its corners are off Robinson's outline.
    points = scatter((5, 40, 15, 50), 10)
    with pytest.raises(ValueError, match="clip `within`"):
        cesf.make_map(points, crs=4326, within=coast, **QUICK)
    with pytest.raises(ValueError, match="clip `within`"):
        cesf.solve(points, crs=4326, within=coast, **QUICK)
    assert cesf.make_map(points, crs=4326, within=coast.clip((0, 3e6, 2e6, 6e6)), **QUICK).forest.joined.all()


def test_the_forest_on_the_islands_warns_of_nothing():
    land = [box(0, 0, 10, 10), box(12, 0, 14, 10)]
    on_a_line = np.c_[13 + np.arange(12) / 1e4, np.linspace(1, 9, 12)]
    with pytest.warns(UserWarning) as caught:
        cesf.make_map(np.r_[scatter((0, 0, 10, 10)), on_a_line], within=land, **QUICK)
    assert [str(warning.message)[:8] for warning in caught] == ["make_map"]
