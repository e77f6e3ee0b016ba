"""Each remedy that a message about a table, its labels or its shapes names is tried, in Python and in the command."""

import io
import json
import re
import shlex
import warnings

import geopandas as gpd
import numpy as np
import pandas as pd
import polars as pl
import pytest
import shapely

import cesf_nb as cesf
from cesf_nb.command import main

# The file, what the message says, the flags that it names, the keywords for those, and the first point and label.
FILES = [
    ("a,b,k\n1,2,p\n3,4,q\n", "as in --x a --y b", "--x a --y b", {"x": "a", "y": "b"}, (1, 2, "p")),
    ("x,y,u,v\n1,2,p,r\n3,4,q,s\n", "give --color one of 'u', 'v'", "--color v", {"color": "v"}, (1, 2, "r")),
    ("x,y,u,v\n1,2,p,r\n3,4,q,s\n", "or use --one-color", "--one-color", {"color": False}, (1, 2, None)),
    ("x,y,class,group\n1,2,p,r\n", "choose with --color", "--color group", {"color": "group"}, (1, 2, "r")),
    ("a,b\nPOINT (1 2),POINT (3 4)\n", "choose with --x", "--x b", {"x": "b"}, (3, 4, None)),
    ('x,y\n"1,234",2\n', "--decimal ,", "--decimal ,", {"decimal": ","}, (1.234, 2, None)),
    ('x,y\n"1,234",2\n', "--decimal .", "--decimal .", {"decimal": "."}, (1234, 2, None)),
    ("0,1\n5,6\n7,8\n", "--header or", "--header", {"header": True}, (5, 6, None)),
    ("0,1\n5,6\n7,8\n", "or --no-header", "--no-header", {"header": False}, (0, 1, None)),
    (
        "# id,w,h\n1,2.5,3\n",
        "--header or",
        "--header --x w --y h",
        {"header": True, "x": "w", "y": "h"},
        (2.5, 3, None),
    ),
    (
        "7,1.5,2.5\n3,4.5,5.5\n",
        "settle it with --x and --y|--one-color",
        "--x 2 --y 3",
        {"x": 2, "y": 3},
        (1.5, 2.5, None),
    ),
    (",x,y\np,1,2\np,3,4\n", "give --color 1", "--color 1", {"color": 1}, (1, 2, "p")),
    ("x,y,k\n1,2,n/a\n3,4,oak\n", "use --ignore n/a", "--ignore n/a", {"ignore": "n/a"}, (3, 4, "oak")),
    ("x,y,a b,a_b\n1,2,p,q\n", "", "--color 4", {"color": 4}, (1, 2, "q")),
    (
        "x,y,k\n1,2,Дуб\n".encode("cp1251"),
        "--encoding cp1251",
        "--encoding cp1251",
        {"encoding": "cp1251"},
        (1, 2, "Дуб"),
    ),
]


def complaint(call):
    """The error or the warnings of a call."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            call()
        except ValueError as error:
            return str(error)
    return " ".join(str(warning.message) for warning in caught)


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """The exit code of `cesf solve`, and what it writes to standard error."""
    monkeypatch.chdir(tmp_path)
    return lambda flags: (main(shlex.split(f"solve {flags} --effort 0")), capsys.readouterr().err)


@pytest.mark.parametrize(("content", "message", "flags", "keywords", "first"), FILES)
def test_flags_that_a_reader_names(run, tmp_path, content, message, flags, keywords, first):
    path = tmp_path / "a.csv"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    said = complaint(lambda: cesf.read(path))
    assert said and re.search(message, said)
    assert not complaint(lambda: cesf.read(path, **keywords))
    points, labels = cesf.read(path, **keywords)
    assert (*points[0], None if labels is None else labels[0]) == first
    code, said = run(f"a.csv {flags} -o a.json")
    assert code == 0 and "warning" not in said
    assert cesf.load("a.json").nodes[0].tolist()[:2] == first[:2]


def test_the_sheet_that_a_workbook_asks_for(run):
    with pd.ExcelWriter("a.xlsx") as book:
        for sheet, x in (("old", 1), ("new data", 5)):
            pd.DataFrame({"x": [x], "y": [2]}).to_excel(book, sheet_name=sheet, index=False)
    assert "choose with --sheet" in run("a.xlsx")[1]
    assert run("a.xlsx --sheet 'new data'")[0] == 0
    assert cesf.read("a.xlsx", sheet="new data")[0].tolist() == [[5, 2]]


def test_the_command_takes_the_crs_of_geojson_points_and_clips_a_world_layer(run, tmp_path):
    towns = gpd.GeoSeries(shapely.points([(-4, 40), (-2, 40)]), crs=4326)
    (tmp_path / "towns.geojson").write_text(towns.to_crs(25830).to_json())
    lakes = gpd.GeoSeries([shapely.box(-3.1, 39.5, -2.9, 41), shapely.box(86, -1, 88, 1)], crs=4326)
    (tmp_path / "lakes.geojson").write_text(lakes.to_json())
    assert run("towns.geojson --obstacles lakes.geojson -o way.geojson")[0] == 0
    [way] = json.loads((tmp_path / "way.geojson").read_text())["features"]
    assert shapely.geometry.shape(way["geometry"]).bounds == pytest.approx((-4, 39.5, -2, 40), abs=1e-3)


def solved(*given, **options):
    return cesf.solve(*given, effort=0, **options)


SPOTS = np.random.default_rng(2).random((12, 2))
FRAME = pd.DataFrame({"a": SPOTS[:, 0], "b": SPOTS[:, 1], "u": list("pq") * 6, "v": "r"})
RECORDS = FRAME[["a", "b"]].set_axis(["x", "y"], axis=1).to_records(index=False)
NUMBERED = pd.DataFrame(np.c_[SPOTS, SPOTS[:, ::-1]])
PLACES = gpd.GeoSeries(shapely.points(np.add(SPOTS, (10, 50))), crs=4326)
ISLANDS = gpd.GeoSeries(shapely.points([(178, -17), (-179, -18), (179, -16)]), crs=4326)
PLOTS = gpd.GeoSeries([shapely.box(0, 0, 1, 1), shapely.box(2, 2, 3, 4), None])
WALL = shapely.LineString([(2, 0), (2, 1)])
BOW_TIE = shapely.Polygon([(2, 0), (3, 1), (3, 0), (2, 1)])
SQUARE = shapely.geometry.mapping(shapely.box(2, 0, 3, 1))
LAKE = gpd.GeoSeries([shapely.box(20, 0, 21, 1)], crs=4326)
MIXED = {"obstacles": [LAKE, LAKE.to_crs(3857)]}
STRETCHED = SPOTS * (1, 1e4)
GAPPED = [np.nan, 1.0] * 6

# What the message says, the call that gets it, and the call that follows its advice.
CALLS = [
    ("as in x='a', y='b'", lambda: solved(FRAME, color="u"), lambda: solved(FRAME, x="a", y="b", color="u")),
    ("or use color=False", lambda: solved(FRAME, x="a", y="b"), lambda: solved(FRAME, x="a", y="b", color=False)),
    ("go in colors=", lambda: solved(SPOTS, color=FRAME.u), lambda: solved(SPOTS, colors=FRAME.u)),
    (
        "give x='1'",
        lambda: solved(NUMBERED, x=1, y="2", color=False),
        lambda: solved(NUMBERED, x="1", y="2", color=False),
    ),
    ("x='x', y='y'", lambda: solved(RECORDS), lambda: solved(RECORDS, x="x", y="y")),
    ("collect", lambda: solved(pl.LazyFrame(SPOTS)), lambda: solved(pl.LazyFrame(SPOTS).collect())),
    ("ignore=[None]", lambda: solved(SPOTS, GAPPED), lambda: solved(SPOTS, GAPPED, ignore=[None])),
    (
        "qcut",
        lambda: solved(SPOTS.repeat(9, 0) + np.arange(108)[:, None], np.arange(108) / 7),
        lambda: solved(SPOTS, pd.qcut(SPOTS[:, 0], 3)),
    ),
    ("points.std(axis=0)", lambda: solved(STRETCHED), lambda: solved(STRETCHED / STRETCHED.std(axis=0))),
    ("estimate_utm_crs", lambda: solved(PLACES), lambda: solved(PLACES.to_crs(PLACES.estimate_utm_crs()))),
    ("to_crs(3832)", lambda: solved(ISLANDS), lambda: solved(ISLANDS.to_crs(3832))),
    ("% 360", lambda: solved(np.c_[ISLANDS.x, ISLANDS.y]), lambda: solved(np.c_[ISLANDS.x % 360, ISLANDS.y])),
    ("with to_crs", lambda: solved(PLACES, crs=3035), lambda: solved(PLACES.to_crs(3035), crs=3035)),
    ("'EPSG:32633'", lambda: solved(SPOTS, crs="utm"), lambda: solved(SPOTS, crs="EPSG:32633")),
    ("centroid", lambda: solved(PLOTS), lambda: solved(PLOTS.dropna().centroid)),
    ("buffer()", lambda: solved(SPOTS, obstacles=WALL), lambda: solved(SPOTS, obstacles=WALL.buffer(0.1))),
    (
        "make_valid",
        lambda: solved(SPOTS, obstacles=BOW_TIE),
        lambda: solved(SPOTS, obstacles=shapely.make_valid(BOW_TIE)),
    ),
    (
        "geometry.shape",
        lambda: solved(SPOTS, obstacles=SQUARE),
        lambda: solved(SPOTS, obstacles=shapely.geometry.shape(SQUARE)),
    ),
    ("name it with crs=", lambda: solved(SPOTS, **MIXED), lambda: solved(SPOTS, crs=3857, **MIXED)),
    ("give None", lambda: solved(SPOTS, within=[]), lambda: solved(SPOTS, within=None)),
]


@pytest.mark.parametrize(("message", "mistake", "remedy"), CALLS, ids=[call[0] for call in CALLS])
def test_advice_about_a_call(message, mistake, remedy):
    assert message in complaint(mistake)
    assert not complaint(remedy)


def test_make_valid_mends_a_polygon_with_a_spike():
    spiked = shapely.Polygon([(2, 0), (3, 0), (5, 0), (3, 0), (3, 1), (2, 1)])
    advice = complaint(lambda: solved(SPOTS, obstacles=spiked))
    assert "make_valid mends it, with method='structure' and keep_collapsed=False" in advice
    mended = shapely.make_valid(spiked, method="structure", keep_collapsed=False)
    assert solved(SPOTS, obstacles=mended).obstacles[0].area == 1


def test_a_crs_that_is_not_on_the_earth_has_other_ways_out():
    site = 'LOCAL_CS["site",LOCAL_DATUM["peg",0],UNIT["metre",1],AXIS["x",EAST],AXIS["y",NORTH]]'
    forest = solved(SPOTS, crs=site)
    assert "use to_geopandas" in complaint(lambda: forest.__geo_interface__)
    assert forest.to_geopandas().length.sum() == pytest.approx(forest.length)


def test_a_radius_keeps_regions_shapes_to_lon_lat():
    rim = gpd.GeoSeries(shapely.points([(-178, 0), (178, 0), (0, 60)]), crs=4326).to_crs("ESRI:54009")
    forest = solved(rim)
    assert "with a radius" in complaint(lambda: forest._as_file(".geojson", style="map"))
    assert json.load(io.BytesIO(forest._as_file(".geojson", style="map", radius=50_000)))["features"]
