"""Parquet, gzip and columns of whole points."""

import contextlib
import csv
import gzip
import io
import warnings

import geopandas as gpd
import numpy as np
import pandas as pd
import polars as pl
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

import cesf_nb as cesf
from cesf_nb.files import size_limits
from cesf_nb.files.reading import read_rows
from tests.files.samples import LABELS, POINTS, ROWS, assert_holds_sample, crossing_pairs, table, written

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

FRAME = pd.DataFrame(ROWS, [7, 3, 9, 4], ["x", "y", "kind"])
SHAPES = shapely.points(POINTS)
WKT = pd.DataFrame({"kind": LABELS, "geom": shapely.to_wkt(SHAPES)})


def parquet(frame, **options):
    file = io.BytesIO()
    (frame.write_parquet if isinstance(frame, pl.DataFrame) else frame.to_parquet)(file, **options)
    return io.BytesIO(file.getvalue())


@pytest.mark.parametrize(
    "frame",
    [
        FRAME,
        FRAME.astype({"x": "float32", "kind": "category"}),
        pl.DataFrame({"embedding": POINTS, "kind": LABELS}),
        WKT,
        WKT.assign(
            geom=shapely.to_wkb(shapely.set_srid(shapely.force_3d(SHAPES), 4326), byte_order=0, include_srid=True)
        ),
    ],
)
def test_parquet(frame):
    assert_holds_sample(parquet(frame, row_group_size=3))


def test_a_long_parquet_file_is_read_past_the_rows_that_choose_its_columns():
    frame = pd.DataFrame({"x": np.arange(2500), "y": 0.5, "cluster": pd.array([3, None] + [-1] * 2498), "z": 1})
    with pytest.warns(UserWarning, match="skipped row 2, without a label"):
        points, labels = cesf.read(parquet(frame, row_group_size=900))
    assert points[:, 0].tolist() == [0, *range(2, 2500)] and labels.tolist() == ["3"] + ["-1"] * 2498


@pytest.mark.parametrize("crs", [None, "EPSG:32633"])
@pytest.mark.parametrize("options", [{}, {"geometry_encoding": "geoarrow"}, {"write_covering_bbox": True}])
def test_geoparquet_brings_its_crs(crs, options):
    frame = gpd.GeoDataFrame({"kind": LABELS}, geometry=SHAPES, crs=crs)
    assert_holds_sample(parquet(frame, **options))
    assert frame.crs == read_rows(parquet(frame, **options)).crs


@given(st.integers(4, 2000), st.binary(min_size=1, max_size=3), st.booleans())
def test_damaged_files_give_a_value_error_or_points(at, typed, is_gzip):
    data = gzip.compress(table().encode()) if is_gzip else parquet(FRAME).getvalue()
    at %= len(data)
    with contextlib.suppress(ValueError), warnings.catch_warnings(action="ignore"):
        assert np.isfinite(cesf.read(io.BytesIO(data[:at] + typed + data[at + len(typed) :]))[0]).all()


def test_gzip_of_any_format(tmp_path):
    text = table().encode("utf-16")
    assert_holds_sample(written(tmp_path, gzip.compress(text[:20]) + gzip.compress(text[20:]), "points.csv.gz"))
    assert_holds_sample(io.BytesIO(gzip.compress(parquet(FRAME).getvalue())))
    assert cesf.load(io.BytesIO(gzip.compress(crossing_pairs()._as_file(".json")))).n_terminals == 5
    with pytest.raises(ValueError, match="cannot be read as gzip"):
        cesf.read(io.BytesIO(gzip.compress(text)[:-9]))


def test_the_limit_is_on_what_is_unpacked(monkeypatch):
    monkeypatch.setattr(size_limits, "MAX_BYTES", 10_000)
    for file in (io.BytesIO(gzip.compress(b"1,2\n" * 2501)), parquet(FRAME.assign(kind="a" * 20_000))):
        with pytest.raises(ValueError, match="limit of 10,000 unpacked bytes"):
            cesf.read(file)


@pytest.mark.parametrize("separator", ",;\t| ")
@pytest.mark.parametrize("options", [{"index": False}, {}, {"index_label": False}, {"header": False, "index": False}])
@pytest.mark.parametrize("form", ["POINT ({} {})", "point({} {})", "POINT Z ({} {} 9)", "SRID=3857;POINT({} {})"])
def test_a_column_of_wkt(separator, options, form):
    frame = WKT.assign(geom=[form.format(*point) for point in POINTS])
    for quoting in (csv.QUOTE_MINIMAL, csv.QUOTE_NONNUMERIC):
        text = frame.to_csv(sep=separator, quoting=quoting, **options)
        assert_holds_sample(io.StringIO(text))
        assert read_rows(io.StringIO(text)).crs == ("EPSG:3857" if "SRID" in form else None)


def test_wkt_beside_other_columns():
    assert_holds_sample(io.StringIO(FRAME.assign(geom="POINT (0 0)").to_csv()))
    assert cesf.read(io.StringIO("Trees\nWKT\nPOINT (1 2)\nPOINT (3 4)\n"))[0].tolist() == [[1, 2], [3, 4]]
    twice = WKT.assign(other="POINT (0 0)").to_csv()
    assert_holds_sample(io.StringIO(twice), x="geom")
    with pytest.raises(ValueError, match="'geom', 'other' may hold the points; choose with --x"):
        cesf.read(io.StringIO(twice))


@pytest.mark.parametrize("header", ["WKT,kind\n", ""])
def test_other_geometries_are_skipped(header):
    text = header + ',a\nPOINT EMPTY,a\n"LINESTRING (0 0, 1 1)",a\nPOINT (1e3 -2),b\nPOINT (1 2),b\n'
    with pytest.warns(UserWarning, match=r"skipped lines \d, \d, \d, without coordinates"):
        assert cesf.read(io.StringIO(text))[0].tolist() == [[1000, -2], [1, 2]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('WKT\n"POLYGON ((0 0, 1 0, 1 1, 0 0))"\n', "no line has the coordinates of a point; line 2 has 'POLYGON"),
        ("WKT\nSRID=1;POINT(0 0)\nSRID=2;POINT(0 0)\n", "SRID=1 and SRID=2"),
        ("WKT\nPOINT (0 0)\nPOINT (1 2x)\n", "line 3: '2x' is not a finite number"),
    ],
)
def test_bad_wkt(text, message):
    with pytest.raises(ValueError, match=message):
        cesf.read(io.StringIO(text))
