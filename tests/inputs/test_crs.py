"""Each kind of input that brings a coordinate reference system."""

import io
import json
import sys
from types import SimpleNamespace

import geopandas as gpd
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pyproj
import pytest
import shapely
from shapely.geometry import mapping

from cesf_nb.files.reading import read_rows
from cesf_nb.inputs.instance import make_instance

XY = [[500_000.0, 6_000_000.0], [510_000.0, 6_020_000.0], [490_000.0, 0.0]]
FRAME = gpd.GeoDataFrame({"kind": list("aab")}, geometry=shapely.points(XY), crs=25832)
TAGGED = shapely.set_srid(shapely.points(XY), 25832)
EWKB = shapely.to_wkb(TAGGED, include_srid=True)
HEX = shapely.to_wkb(TAGGED, include_srid=True, hex=True)


class Wkb(pa.ExtensionType):
    """GeoArrow's type, as a library would define it."""

    def __init__(self, metadata=b'{"crs": "EPSG:25832"}'):
        self.metadata = metadata
        super().__init__(pa.binary(), "geoarrow.wkb")

    def __arrow_ext_serialize__(self):
        return self.metadata

    @classmethod
    def __arrow_ext_deserialize__(cls, storage, metadata):
        return cls(metadata)


def typed(*metadata):
    return pa.ExtensionArray.from_storage(Wkb(*metadata), pa.array(list(FRAME.geometry.to_wkb())))


def parquet(table, **options):
    file = io.BytesIO()
    table.to_parquet(file) if hasattr(table, "to_parquet") else pq.write_table(table, file, **options)
    return io.BytesIO(file.getvalue())


def geoparquet_in_memory():
    table = pa.table({"kind": list("aab"), "geometry": list(FRAME.geometry.to_wkb())})
    return table.replace_schema_metadata(pq.read_metadata(parquet(FRAME)).metadata)


INPUTS = {
    "capsule of a table": lambda: FRAME.to_arrow(),
    "table of wkb": lambda: pa.table(FRAME.to_arrow()),
    "table of pairs": lambda: pa.table(FRAME.to_arrow(geometry_encoding="geoarrow")),
    "batch of structs": lambda: pa.table(FRAME.to_arrow(geometry_encoding="geoarrow", interleaved=False)).to_batches()[
        0
    ],
    "capsule of wkb": lambda: FRAME.geometry.to_arrow(),
    "capsule of pairs": lambda: FRAME.geometry.to_arrow("geoarrow"),
    "extension array": typed,
    "extension column": lambda: pa.table({"place": typed()}),
    "srid in metadata": lambda: typed(b'{"crs": "25832", "crs_type": "srid"}'),
    "geoparquet in memory": geoparquet_in_memory,
    "geometry array": lambda: FRAME.geometry.array,
    "plain frame": lambda: pd.DataFrame(FRAME),
    "ewkt": lambda: [f"SRID=25832;{point.wkt}" for point in TAGGED],
    "ewkb": lambda: list(EWKB),
    "ewkb column": lambda: pl.DataFrame({"geom": list(EWKB)}),
    "hex column": lambda: pd.DataFrame({"geom": HEX}),
    "shapely": lambda: TAGGED,
    "multipoint": lambda: shapely.set_srid(shapely.MultiPoint(XY), 25832),
}
if hasattr(pl, "Extension"):
    INPUTS["polars"] = lambda: pl.DataFrame(pa.table(FRAME.to_arrow()))


@pytest.mark.parametrize("kind", INPUTS)
def test_points_in_memory(kind):
    instance = make_instance(INPUTS[kind](), None)
    assert np.c_[instance.rows["x"], instance.rows["y"]].tolist() == XY
    assert pyproj.CRS(instance.crs).to_epsg() == 25832


def test_a_stated_crs_gives_way_and_is_never_needed(monkeypatch):
    with pytest.warns(UserWarning, match="are not converted"):
        assert pyproj.CRS(make_instance(TAGGED, None, crs=3857).crs).to_epsg() == 3857
    with pytest.warns(UserWarning, match="not kept: 'EPSG:999999' is not a known CRS"):
        assert make_instance(["SRID=999999;POINT(1 2)"], None).crs is None
    assert make_instance(typed(b"{}"), None).crs is None
    with pytest.raises(ValueError, match="SRID=3857 and SRID=25832"):
        make_instance([*TAGGED, shapely.set_srid(shapely.Point(0, 0), 3857)], None)
    monkeypatch.setitem(sys.modules, "pyproj", None)
    with pytest.warns(UserWarning, match="not kept: this needs pyproj"):
        assert make_instance(["SRID=2154;POINT(1 2)"], None).crs is None


def geojson(points=XY, inner=(), **members):
    features = [{"type": "Feature", "geometry": {"type": "Point", "coordinates": xy, **dict(inner)}} for xy in points]
    return io.StringIO(json.dumps({"type": "FeatureCollection", "features": features, **members}))


NAMED = {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::25832"}}
FILES = {
    "geojson": lambda: geojson(crs=NAMED),
    "geojson by code": lambda: geojson(crs={"type": "EPSG", "properties": {"code": 25832}}),
    "geojson from postgis": lambda: geojson(inner={"crs": NAMED}),
    "csv from postgis": lambda: io.StringIO(pd.DataFrame({"geom": HEX, "kind": "a"}).to_csv(index=False)),
    "ewkb in parquet": lambda: parquet(pa.table({"geom": list(EWKB)})),
    "geoarrow in parquet": lambda: parquet(pa.table(FRAME.to_arrow(geometry_encoding="geoarrow"))),
}
if int(pa.__version__.split(".")[0]) >= 21:
    FILES["parquet's own type"] = lambda: parquet(pa.table({"geom": typed()}), store_schema=False)


@pytest.mark.parametrize("kind", FILES)
def test_files(kind):
    rows = read_rows(FILES[kind]())
    assert rows.points.tolist() == XY and pyproj.CRS(rows.crs).to_epsg() == 25832


def test_each_column_of_geoparquet_has_its_own():
    rows = read_rows(parquet(FRAME.assign(other=FRAME.geometry.to_crs(3035))), x="other", color="kind")
    assert pyproj.CRS(rows.crs).to_epsg() == 3035


def test_geojson_that_names_none_is_in_degrees_if_it_can_be():
    assert read_rows(geojson([[170, -80]])).crs == "OGC:CRS84"
    assert read_rows(geojson()).crs is None


LAKE = shapely.box(9.1, 54, 9.2, 54.1)
LAKES = gpd.GeoSeries([LAKE], crs=4326)
IN_DEGREES = mapping(LAKE) | {"crs": {"type": "name", "properties": {"name": "EPSG:4326"}}}
IN_METRES = LAKES.to_crs(25832)
SHAPES = {
    "geometry array": lambda: LAKES.array,
    "plain series": lambda: pd.Series(LAKES.array),
    "srid": lambda: [shapely.set_srid(LAKE, 4326)],
    "geoarrow array": lambda: LAKES.to_arrow("geoarrow"),
    "geoarrow capsule": lambda: LAKES.to_frame("geometry").to_arrow(),
    "geoarrow table": lambda: pa.table(LAKES.to_frame("geometry").to_arrow()),
    "extension array": lambda: pa.ExtensionArray.from_storage(Wkb(b'{"crs": "EPSG:4326"}'), pa.array([LAKE.wkb])),
    "interface with a crs": lambda: SimpleNamespace(__geo_interface__=IN_DEGREES),
    "interface without": lambda: SimpleNamespace(__geo_interface__=IN_METRES.__geo_interface__),
}
if hasattr(pl, "Extension"):
    SHAPES["polars"] = lambda: pl.DataFrame(pa.table(LAKES.to_frame("geometry").to_arrow()))["geometry"]


@pytest.mark.parametrize("kind", SHAPES)
def test_shapes(kind):
    corners = make_instance(FRAME, None, obstacles=SHAPES[kind]()).terrain.obstacles
    found = [corners["x"].min(), corners["y"].min(), corners["x"].max(), corners["y"].max()]
    assert found == pytest.approx(IN_METRES.total_bounds, abs=1e-3)
