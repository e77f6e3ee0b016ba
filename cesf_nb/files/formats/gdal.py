"""Reading the vector formats of GDAL through pyogrio: shapefiles, GeoPackage, FlatGeobuf, KML and the like."""

from __future__ import annotations

import contextlib
import io
import os
import re
import tempfile
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from cesf_nb.crs.geographic import shapes_to_lon_lat
from cesf_nb.crs.projections import LON_LAT, may_be_degrees
from cesf_nb.extras import require
from cesf_nb.files import size_limits
from cesf_nb.files.source import Source, list_zip_members, read_bytes, reading_as, source_name
from cesf_nb.files.tables.raw_table import Cell, Table
from cesf_nb.geometry.records import Array
from cesf_nb.messages import format_list

_SUFFIX_OF_START = {
    rb"SQLite format 3\0": ".gpkg",
    rb"\0\0\x27\x0a": ".shp",
    rb"fgb\x03": ".fgb",
    rb"(\xef\xbb\xbf)?\s*(<[?!].*)?<(\w+:)?kml\b": ".kml",
    rb"(\xef\xbb\xbf)?\s*(<[?!].*)?<gpx\b": ".gpx",
    rb"(\xef\xbb\xbf)?\s*<.*opengis\.net/gml": ".gml",
    rb'\s*\{\s*"type"\s*:\s*"Topology"': ".topojson",
    rb'\s*\{.*"geometryType"\s*:\s*"esriGeometry': ".json",
}
_START_BYTES = 4096
_SUFFIXES = (
    *(
        ".shp",
        ".gpkg",
        ".sqlite",
        ".fgb",
        ".gdb",
        ".kml",
        ".kmz",
        ".gpx",
        ".gml",
        ".topojson",
    ),
    *(".tab", ".mif", ".dxf", ".dgn", ".gmt", ".jml", ".osm", ".pbf"),
)
_MAPINFO_START = b"!table"  # Delimited text may be called .tab too.
_ZIP_SIGNATURE = b"PK\x03\x04"

_MIN_JUMP_DEGREES = 350
_FOLDER_COLUMN = "folder"
_KINDS = {0: "Point", 2: "Polygon"}


class Features(NamedTuple):
    """The features of one layer, with a row for each part of their geometries."""

    places: Array
    """The number of each part's feature, from 1."""
    parts: Array
    """Shapely geometries. A feature without a geometry has one empty part."""
    columns: dict[str, Array]
    crs: str | None


def read_unless_folder(source: Source) -> bytes:
    """Return the contents of a file. A File Geodatabase is a folder, which has none."""
    is_geodatabase = _suffix_of(source_name(source)) == ".gdb" and os.path.isdir(source_name(source))
    return b"" if is_geodatabase else read_bytes(source)


def is_gdal_file(source: Source, data: bytes) -> bool:
    """Whether the contents or the name are those of a format that GDAL has to read."""
    if data.startswith(_ZIP_SIGNATURE):
        return bool(_datasets_among(list_zip_members(data)))
    suffix = _suffix_of(source_name(source))
    if suffix in (".dbf", ".shx", ".prj", ".cpg"):
        raise ValueError("it is only one part of a shapefile; give the .shp file beside it")
    if suffix == ".tab":
        return data.lower().startswith(_MAPINFO_START)
    return suffix in _SUFFIXES or _suffix_of_contents(data) is not None


def read_gdal_points(source: Source, data: bytes, layer: str | None, encoding: str | None) -> Table:
    """Return a row for each Point, and for each position of a MultiPoint. Other features have no coordinates."""
    shapely = require("shapely")
    features = read_features(source, data, 0, layer, encoding, "--sheet LAYER")
    points = features.parts.copy()
    points[shapely.is_empty(points)] = None
    columns = [shapely.get_x(points), shapely.get_y(points), *features.columns.values()]
    rows = zip(features.places.tolist(), zip(*map(_to_cells, columns)))
    return Table(["", "", *features.columns], rows, "feature", axes=(0, 1), crs=features.crs)


def read_features(
    source: Source, data: bytes, dimension: int, layer: str | None, encoding: str | None, layer_syntax: str
) -> Features:
    """Read the given `layer`, or else the one that holds points (of `dimension` 0) or polygons (2).

    The folders of KML are layers to GDAL, and are read together.
    """
    shapely = require("shapely")
    kind = _KINDS[dimension]
    with _as_datasets(source, data) as paths:
        layers = _list_layers(paths)
        if layer is not None and layer not in layers:
            raise ValueError(f"it has no layer {layer!r}, but {format_list(list(layers))}")
        names = [name for name, (*_, of_type) in layers.items() if kind in of_type or re.match("Unk|Geom", of_type)]
        found = {name: _read_layer(*layers[name][:2], encoding) for name in ([layer] if layer else names)}

    found = {name: each for name, each in found.items() if (shapely.get_dimensions(each.parts) == dimension).any()}
    if not found:
        held = ", ".join(f"{name!r} ({of_type})" for name, (*_, of_type) in layers.items())
        raise ValueError(f"it holds no {kind} or Multi{kind}{f' in {layer!r}' if layer else ''}; its layers are {held}")
    if all(_suffix_of(path) == ".kml" for path in paths) and len(found) > 1:
        return _merge_folders(found)
    if len(found) > 1:
        raise ValueError(f"the layers {format_list(list(found))} hold {kind.lower()}s; choose one with {layer_syntax}")
    return next(iter(found.values()))


def _suffix_of(name: str) -> str:
    return Path(name).suffix.lower()


def _suffix_of_contents(data: bytes) -> str | None:
    start = data[:_START_BYTES]
    return next((suffix for pattern, suffix in _SUFFIX_OF_START.items() if re.match(pattern, start, re.DOTALL)), None)


def _datasets_among(members: list[str]) -> list[str]:
    """Return the members of a zip archive that GDAL opens, without the shadow files that macOS adds."""
    paths = [Path(member) for member in members if not member.startswith(("__MACOSX", "/")) and ".." not in member]
    paths = [path.parent if path.parent.suffix.lower() == ".gdb" else path for path in paths]
    return list(dict.fromkeys(str(path) for path in paths if path.suffix.lower() in _SUFFIXES))


@contextlib.contextmanager
def _as_datasets(source: Source, data: bytes) -> Iterator[list[str]]:
    """Yield paths for GDAL to open. Archives and streams are put into a temporary folder for that."""
    name = os.path.abspath(os.path.expanduser(source_name(source)))
    is_archive = data.startswith(_ZIP_SIGNATURE)
    if isinstance(source, str | os.PathLike) and _suffix_of(name) in _SUFFIXES and not is_archive:
        yield [name]
        return

    with tempfile.TemporaryDirectory() as folder:
        if is_archive:
            with reading_as("a zip archive"), zipfile.ZipFile(io.BytesIO(data)) as archive:
                archive.extractall(folder)
                members = _datasets_among(archive.namelist())
        else:
            suffix = _suffix_of_contents(data) or _suffix_of(name)
            if suffix == ".shp":
                raise ValueError("it is only one part of a shapefile; give the path of the .shp, or a zip of all parts")
            members = ["features" + suffix]
            Path(folder, members[0]).write_bytes(data)
        yield [os.path.join(folder, member) for member in members]


def _list_layers(paths: list[str]) -> dict[str, tuple[str, int, str]]:
    """Return the path, the number and the type of geometry of each layer, by its name."""
    pyogrio = require("pyogrio")
    layers: dict[str, tuple[str, int, str]] = {}
    for path in paths:
        if _suffix_of(path) == ".shp":
            _check_shapefile_parts(Path(path))
        with reading_as("a file of GDAL"):
            listed = pyogrio.list_layers(path)
        for number, (name, of_type) in enumerate(listed):
            distinct_name = f"{name} {len(layers) + 1}" if name in layers else name
            layers[distinct_name] = (path, number, of_type or "no geometry")
    return layers


def _check_shapefile_parts(path: Path) -> None:
    if not (path.with_suffix(".shx").exists() or path.with_suffix(".SHX").exists()):
        raise ValueError(f"{path.stem}.shx is missing; a shapefile needs its .shx, .dbf and .prj files beside it")


def _read_layer(path: str, number: int, encoding: str | None) -> Features:
    shapely = require("shapely")
    raw = require("pyogrio.raw")
    with reading_as("a file of GDAL"):
        meta, _, wkb, fields = raw.read(path, number, encoding=encoding, force_2d=True, datetime_as_string=True)
        geometries = shapely.from_wkb([] if wkb is None else wkb, on_invalid="fix")
    size_limits.check(size_limits.MAX_ROWS, len(geometries), "features")
    if encoding is None and meta["encoding"] == "ISO-8859-1":
        fields = [_reread_as_utf8(field) for field in fields]

    geometries[shapely.is_missing(geometries) | shapely.is_empty(geometries)] = shapely.LineString()
    parts, rows = shapely.get_parts(geometries, return_index=True)
    parts, of_part = shapely.get_parts(parts, return_index=True)  # A collection may hold MultiPolygons.
    rows = rows[of_part]
    if _suffix_of(path) == ".topojson":
        parts = _cut_at_antimeridian(parts)
    return Features(rows + 1, parts, {name: field[rows] for name, field in zip(meta["fields"], fields)}, meta["crs"])


def _cut_at_antimeridian(parts: Array) -> Array:
    """TopoJSON in degrees is drawn on a sphere, so that a ring may jump from 180 to -180."""
    shapely = require("shapely")
    if not may_be_degrees(shapely.get_coordinates(parts)):
        return parts
    for index in np.flatnonzero(shapely.get_dimensions(parts) == 2):
        longitudes = shapely.get_coordinates(parts[index].exterior)[:, 0]
        if (np.abs(np.diff(longitudes)) > _MIN_JUMP_DEGREES).any():
            [parts[index]] = shapes_to_lon_lat([parts[index]], LON_LAT, np.zeros((0, 2)))
    return parts


def _reread_as_utf8(field: Array) -> Array:
    """A shapefile that names no code page is read as Latin-1, but its bytes are often UTF-8."""
    if field.dtype != object:
        return field
    try:
        return np.array([text and text.encode("latin-1").decode() for text in field], object)
    except (UnicodeError, AttributeError):
        return field


def _merge_folders(folders: dict[str, Features]) -> Features:
    """Return the features of all folders, with the name of the folder as a further column."""
    columns: dict[str, Any] = {name: [] for each in folders.values() for name in each.columns}
    places: list[int] = []
    folder_names = []
    for folder, each in folders.items():
        places += (each.places + (places[-1] if places else 0)).tolist()
        folder_names += [folder] * len(each.parts)
        for name, cells in columns.items():
            cells.append(each.columns.get(name, np.full(len(each.parts), None)).astype(object))

    columns = {name: np.concatenate(cells) for name, cells in columns.items()}
    columns.setdefault(_FOLDER_COLUMN, np.array(folder_names, object))
    parts = np.concatenate([each.parts for each in folders.values()])
    return Features(np.array(places), parts, columns, next(iter(folders.values())).crs)


def _to_cells(column: Array) -> list[Cell]:
    """GDAL gives NaN for a missing number, and an array for a list."""
    cells = [cell.tolist() if isinstance(cell, np.ndarray) else cell for cell in column.tolist()]
    return [None if cell != cell else cell for cell in cells]
