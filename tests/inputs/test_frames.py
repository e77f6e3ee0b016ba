"""Tables, geometries, and the warnings about what is surely not meant."""

import io
import json
import re
import warnings

import geopandas as gpd
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import shapely

import cesf_nb as cesf
from cesf_nb import testing

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

X = [0.5, 4, 2, 7, 1, 6]
Y = [0.0, 1, 5, 3, 8, 6]
TOPICS = ["b", "a", "b", "c", "c", "a"]
POINTS = np.c_[X, Y]
COLUMNS = {"title": list("uvwxyz"), "UMAP_2": Y, "UMAP_1": X, "topic": TOPICS}
TABLES = {
    "pandas": pd.DataFrame(COLUMNS, index=range(6, 0, -1)),
    "nullable": pd.DataFrame(COLUMNS).convert_dtypes(dtype_backend="pyarrow"),
    "polars": pl.DataFrame(COLUMNS),
    "arrow": pa.concat_tables([pa.table(COLUMNS)[:2], pa.table(COLUMNS)[2:]]),
    "batch": pa.record_batch(COLUMNS),
    "dict": COLUMNS,
    "records": pd.DataFrame(COLUMNS).to_records(index=False),
}


def solved(*given, **options):
    return cesf.solve(*given, effort=0, **options)


def assert_is_sample(forest):
    assert forest.nodes[:6].tolist() == list(zip(X, Y, [1, 0, 1, 2, 2, 0]))
    assert repr(forest.labels) == "('a', 'b', 'c')"


@pytest.mark.parametrize("kind", TABLES)
def test_columns_by_name_by_number_or_found(kind):
    table = TABLES[kind]
    assert_is_sample(solved(table, x="umap 1", y="UMAP_2", color="topic"))
    assert_is_sample(solved(table, x=3, y=2, color=4))
    assert_is_sample(solved(table, "topic"))
    assert_is_sample(solved(table, TOPICS, x="UMAP_1"))
    assert_is_sample(cesf.solve_many([table], color="topic", effort=0)[0])
    testing.assert_valid(solved(table, color=False), table, color=False)


def test_two_columns_are_x_and_y_in_their_order_whatever_their_names():
    assert_is_sample(solved(pd.DataFrame({"y": X, "x": Y}), TOPICS))


def test_columns_that_pandas_numbered():
    frame = pd.DataFrame(POINTS).assign(label=TOPICS)
    assert_is_sample(solved(frame, x=0, y=1))
    with pytest.warns(UserWarning, match="x=1 was read as a number"):
        assert_is_sample(solved(frame, x=1, y=2))


@pytest.mark.parametrize(
    "colors",
    [
        pa.chunked_array([TOPICS[:2], TOPICS[2:]]),
        pa.chunked_array([TOPICS[:2], TOPICS[2:]]).dictionary_encode(),
        list(pa.array(TOPICS)),
        pl.Series(TOPICS, dtype=pl.Categorical),
        np.array(TOPICS)[:, None],
        *(make({"topic": TOPICS}) for make in (pd.DataFrame, pl.DataFrame, pa.table)),
    ],
    ids=lambda colors: type(colors).__name__,
)
def test_labels_are_plain_values(colors):
    assert_is_sample(solved(POINTS, colors))


def test_the_legend_follows_the_categories():
    order = ["c", "unused", "a", "b"]
    series = pd.Series(pd.Categorical(TOPICS, order))
    for colors in (series, series.array, pl.Series(TOPICS, dtype=pl.Enum(order)), pa.chunked_array([pa.array(series)])):
        forest = cesf.load(io.BytesIO(solved({"x": X, "y": Y, "label": colors})._as_file(".json")))
        assert (forest.labels, forest.legend_order) == (("a", "b", "c"), (2, 0, 1))
    counted = ["c10", "c2"] * 3
    assert [solved(POINTS, colors).legend_order for colors in (counted, pd.Categorical(counted))] == [(1, 0), (0, 1)]


@pytest.mark.parametrize(
    ("points", "options", "message"),
    [
        (TABLES["pandas"], {}, "give color= one of 'title', 'topic', or use color=False"),
        (TABLES["polars"], {"color": "kind"}, "color='kind' is not one of its columns, which are 'title'"),
        (TABLES["arrow"], {"x": "title", "color": 4}, "column 'title' must hold real numbers"),
        (pd.DataFrame({"a": X, "b": Y, "label": TOPICS}), {}, "as in x='a', y='b'"),
        (pl.DataFrame({"x": [1, None], "y": [1, 2], "label": [1, 1]}), {}, "NaN or infinity in row 1"),
        (TABLES["polars"].lazy(), {}, "collect"),
        (COLUMNS, {"color": TOPICS}, "go in colors="),
        (COLUMNS, {"colors": TOPICS, "color": "topic"}, "not both"),
        (POINTS, {"color": TOPICS}, "points is a ndarray"),
        ({"x": 1, "y": 2}, {}, "a value for each row"),
        (gpd.GeoSeries([shapely.Point(0, 0), shapely.box(0, 0, 1, 1), None]), {}, "no point in rows 1, 2.*centroid"),
        (gpd.GeoSeries([shapely.Point(0, 0)], crs=3857), {"crs": 4326}, "to_crs"),
        (POINTS, {"crs": "mars"}, "'mars' is not a known CRS"),
    ],
)
def test_mistakes_are_named_in_the_words_of_solve(points, options, message):
    with pytest.raises(ValueError, match=message):
        solved(points, **options)


def test_geometries():
    points = shapely.points(POINTS)
    for given in (points, list(points), shapely.MultiPoint(POINTS), gpd.GeoSeries(points), shapely.to_wkt(points)):
        assert_is_sample(solved(given, TOPICS))
    assert_is_sample(solved(pd.DataFrame({"where": shapely.to_wkt(points), "topic": TOPICS})))
    frame = gpd.GeoDataFrame({"x": Y, "y": X, "topic": TOPICS}, geometry=points, crs=3857)
    assert_is_sample(solved(frame, color="topic"))
    assert (solved(frame, "topic").crs, solved(frame, x="x", y="y").crs) == (frame.crs, None)


def written(forest, **options):
    return gpd.GeoDataFrame.from_features(json.loads(forest._as_file(".geojson", **options)), crs=4326)


def test_the_crs_is_kept_and_geojson_is_in_degrees():
    frame = gpd.GeoDataFrame({"topic": TOPICS}, geometry=shapely.points(POINTS / 10 + (14, 50)), crs=4326)
    forest = cesf.load(io.BytesIO(solved(frame.to_crs(31469))._as_file(".json")))  # whose axes are north, east
    trees = forest.to_geopandas()
    regions = forest.to_geopandas(style="map")
    assert forest.crs == trees.crs == regions.crs == "EPSG:31469"
    assert trees["length"].sum() == pytest.approx(trees.length.sum()) == pytest.approx(forest.length)
    assert frame.to_crs(31469).sjoin(regions)["label"].sort_index().tolist() == TOPICS
    assert frame.sjoin(written(forest, style="map"))["label"].sort_index().tolist() == TOPICS
    lines = written(forest).geometry
    assert (lines.to_crs(31469).hausdorff_distance(trees.geometry) < 0.01).all()  # metres
    for line, tree in zip(lines, trees.to_crs(4326).geometry):
        assert shapely.distance(line, shapely.points(shapely.get_coordinates(tree))).max() < 1e-9


def test_geojson_is_cut_at_the_antimeridian():
    fiji = gpd.GeoSeries(shapely.points([(178, -18), (-179, -17), (178, -16), (179, -15)]), crs=4326)
    forest = solved(fiji.to_crs(3832), "aabb")
    assert shapely.length(written(forest).geometry[0]) == pytest.approx(np.hypot(3, 1))
    regions = written(forest, style="map").geometry
    assert regions.is_valid.all() and shapely.area(regions.array).sum() < 30
    assert regions[0].contains(fiji[0]) and regions[0].contains(fiji[1])


RANDOM = np.random.default_rng(0).random((30, 2))
PACIFIC = np.c_[(RANDOM[:, 0] * 8 + 356) % 360 - 180, RANDOM[:, 1]]


@pytest.mark.parametrize(
    ("points", "options", "message"),
    [
        (RANDOM, {"colors": RANDOM[:, 0]}, "continuous.*qcut"),
        (RANDOM, {"colors": RANDOM[:, 0].astype(str)}, "continuous"),
        (PACIFIC, {}, "180.*% 360"),
        (PACIFIC, {"crs": 4326}, "geographic.*180.*to_crs"),
        (RANDOM, {"crs": 4326}, "geographic.*to_crs"),
        (RANDOM * (1, 1000), {}, "sliver.*scale"),
        (RANDOM, {"colors": range(30)}, None),
        (RANDOM, {"colors": RANDOM[:, 0].round(1)}, None),
        (RANDOM * (360, 180) - (180, 90), {}, None),
        (PACIFIC * (1, 50), {"crs": 3857}, None),
        (RANDOM * (1, 0), {}, None),
        (np.r_[RANDOM, [(1e6, 0)]], {}, None),
    ],
)
def test_one_warning_where_the_result_is_surely_not_meant(points, options, message):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        solved(points, **options)
        cesf.solve_many([(points, options.get("colors"))] * 2, crs=options.get("crs"), effort=0)
    assert [found.filename for found in caught] == [__file__] * 2 * bool(message)
    assert all(re.search(message, str(found.message)) for found in caught)


@pytest.mark.parametrize(
    "column",
    [
        pl.Series(POINTS),
        pl.Series(POINTS.astype(np.float32)),
        pl.Series(POINTS.tolist()),
        pl.DataFrame({"y": Y, "x": X}).to_struct(),
        pl.DataFrame({"lat": Y, "lon": X}).to_struct(),
        pl.DataFrame({"field_0": X, "field_1": Y}).to_struct(),
    ],
    ids=lambda column: str(column.dtype),
)
def test_a_column_of_pairs(column):
    frame = pl.DataFrame({"place": column, "topic": TOPICS})
    for table in (frame, frame.to_arrow(), frame.to_pandas()):
        assert_is_sample(solved(table, x="place"))
        assert_is_sample(solved(table["place"], table["topic"]))


def test_pairs_of_integers():
    assert solved(pl.DataFrame({"place": [[0, 0], [3, 4]], "topic": "a"}), x="place").length == 5


def test_cells_that_are_no_pairs():
    with pytest.raises(ValueError, match="holds 3 values"):
        solved(pl.DataFrame({"place": [[1.0, 2, 3]], "topic": "a"}), x="place")
    with pytest.raises(ValueError, match="no point in row 1"):
        solved(pl.DataFrame({"place": [[1.0, 2], None], "topic": "a"}), x="place")


@pytest.mark.parametrize("kind", [pl.String, pl.Categorical, pl.Enum(["a"])])
def test_null_labels_get_a_warning_whose_remedy_works(kind):
    frame = pl.DataFrame({"x": [0, 1, 2], "y": [0, 1, 0], "label": pl.Series(["a", None, "a"], dtype=kind)})
    for table in (frame, frame.to_arrow()):
        with pytest.warns(UserWarning, match=r"null in row 1.*ignore=\[None\]"):
            assert solved(table).labels == (None, "a")
        with warnings.catch_warnings(action="error"):
            assert solved(table, ignore=[None]).joined.tolist() == [True, False, True]
