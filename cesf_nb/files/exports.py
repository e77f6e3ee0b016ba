"""A forest in the forms that other programs take: shapely, geopandas, networkx, GeoJSON, GeoPackage and CSV."""

from __future__ import annotations

import csv
import io
import json
import re
import warnings
from collections.abc import Hashable, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from cesf_nb.crs.geographic import shapes_to_lon_lat
from cesf_nb.extras import require
from cesf_nb.files.networkx_writers import GRAPH_CREATOR, wrap_networkx_writers
from cesf_nb.files.saved.tagged_json import is_json_scalar
from cesf_nb.forest_data import ForestData
from cesf_nb.geometry.records import Array

if TYPE_CHECKING:
    from geopandas import GeoDataFrame
    from networkx import Graph
    from shapely import Geometry

_FORMULA_START = re.compile(r"\s*[=+@-]|[\t\r]")
_SIGNED_NUMBER = re.compile(r"[+-]\d+(\.\d*)?")


class _Tree(NamedTuple):
    """The tree of one colour. If all its terminals are at one place, it is only a point."""

    lines: Array
    """The ends of its segments, of shape (m, 2, 2), without those between repeats of a point."""
    point: list[float]
    """One of its terminals."""

    def to_shape(self) -> Geometry:
        shapely = require("shapely")
        if len(self.lines):
            return shapely.multilinestrings(shapely.linestrings(self.lines))
        return shapely.Point(self.point)

    def to_geojson(self) -> dict[str, Any]:
        """Return the geometry in the coordinates that were solved, which needs no shapely."""
        if len(self.lines):
            return {"type": "MultiLineString", "coordinates": self.lines.tolist()}
        return {"type": "Point", "coordinates": self.point}


def _segment_ends(forest: ForestData) -> Array:
    """Return the coordinates of every segment, of shape (m, 2, 2)."""
    xy = np.column_stack([forest.nodes["x"], forest.nodes["y"]])
    return np.stack([xy[forest.segments["u"]], xy[forest.segments["v"]]], axis=1)


def _segment_lengths(ends: Array) -> Array:
    return np.hypot(*(ends[:, 1] - ends[:, 0]).T)


def _split_into_trees(forest: ForestData) -> list[_Tree]:
    forest = forest.only_joined()
    ends = _segment_ends(forest)
    by_color = np.argsort(forest.segments["color"], kind="stable")
    by_color = by_color[_segment_lengths(ends)[by_color] > 0]
    color_starts = np.searchsorted(forest.segments["color"][by_color], np.arange(1, len(forest.labels)))
    lines_by_color = np.split(ends[by_color], color_starts)

    _, first_nodes = np.unique(forest.nodes["color"], return_index=True)
    points = [[float(node["x"]), float(node["y"])] for node in forest.nodes[first_nodes]]
    return [_Tree(lines, point) for lines, point in zip(lines_by_color, points)]


def to_shapely(forest: ForestData) -> dict[Hashable, Geometry]:
    return {label: tree.to_shape() for label, tree in zip(forest.labels, _split_into_trees(forest))}


def to_geopandas(shapes: dict[Hashable, Geometry], measure: str, crs: str | None) -> GeoDataFrame:
    """Return a row for each label, with the `measure` of its shape: "length" or "area"."""
    columns = {"label": list(shapes), measure: [getattr(shape, measure) for shape in shapes.values()]}
    return require("geopandas").GeoDataFrame(columns, geometry=list(shapes.values()), crs=crs)


def to_networkx(forest: ForestData) -> Graph:
    graph = require("networkx").Graph(creator=GRAPH_CREATOR)
    wrap_networkx_writers()

    labels = (*forest.labels, None)  # Noise has the colour -1, and so gets the last.
    graph.add_nodes_from(
        (node, {"pos": (x, y), "color": color, "label": labels[color], "terminal": node < forest.n_terminals})
        for node, (x, y, color) in enumerate(forest.nodes.tolist())
    )
    lengths = _segment_lengths(_segment_ends(forest)).tolist()
    graph.add_edges_from(
        (u, v, {"weight": length, "color": color, "label": labels[color]})
        for (u, v, color), length in zip(forest.segments.tolist(), lengths)
    )
    return graph


def tree_features(forest: ForestData, crs: str | None) -> dict[str, Any]:
    """Return a GeoJSON FeatureCollection with a MultiLineString for each colour, or a Point if it is at one place."""
    trees = _split_into_trees(forest)
    if crs:
        geometries = _geojson_geometries([tree.to_shape() for tree in trees], crs, points=np.zeros((0, 2)))
    else:
        geometries = [tree.to_geojson() for tree in trees]

    features = [
        _feature(color, geometries[color], label=forest.labels[color], length=float(_segment_lengths(tree.lines).sum()))
        for color, tree in enumerate(trees)
    ]
    return {"type": "FeatureCollection", "features": features}


def region_features(
    forest: ForestData, regions: list[Geometry], crs: str | None, **columns: Sequence[object]
) -> dict[str, Any]:
    """Return a GeoJSON FeatureCollection of regions. Each of the `columns` has a property for each of them."""
    terminals = forest.nodes[: forest.n_terminals]
    geometries = _geojson_geometries(regions, crs, points=np.c_[terminals["x"], terminals["y"]])
    features = [
        _feature(number, geometries[number], **dict(zip(columns, values)), area=regions[number].area)
        for number, values in enumerate(zip(*columns.values()))
    ]
    return {"type": "FeatureCollection", "features": features}


def _geojson_geometries(shapes: list[Geometry], crs: str | None, points: Array) -> list[dict[str, Any]]:
    """Convert shapes to longitude and latitude if the CRS is known, and turn their outer rings counter-clockwise."""
    if crs:
        shapes = shapes_to_lon_lat(shapes, crs, points)
    return [require("shapely").orient_polygons(shape).__geo_interface__ for shape in shapes]


def _feature(number: int, geometry: dict[str, Any], **properties: object) -> dict[str, Any]:
    plain = {name: _json_scalar(value) for name, value in properties.items()}
    return {"type": "Feature", "id": number, "properties": plain, "geometry": geometry}


def _json_scalar(value: object) -> object:
    if isinstance(value, np.generic):
        value = value.item()
    return value if is_json_scalar(value) else str(value)


def geojson_bytes(features: dict[str, Any]) -> bytes:
    return json.dumps(features, allow_nan=False).encode() + b"\n"


def geopackage_bytes(frame: GeoDataFrame, name: str) -> bytes:
    """Return a GeoPackage with one table. A column whose values are not all of one plain type becomes text."""
    texts = {
        column: [None if value is None or value != value else str(value) for value in frame[column]]
        for column in frame.columns
        if frame[column].dtype == object
    }
    file = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "'crs' was not provided")
        require("pyogrio").write_dataframe(frame.assign(**texts), file, layer=name, driver="GPKG")
    return file.getvalue()


def segments_csv(forest: ForestData) -> bytes:
    """Return a CSV file with a row for each segment."""
    labels = [_escape_formula(str(label)) for label in forest.labels]
    coordinates = _segment_ends(forest).reshape(-1, 4).tolist()

    file = io.StringIO()
    writer = csv.writer(file)
    writer.writerow(["x1", "y1", "x2", "y2", "label", "u", "v"])
    for ends, (u, v, color) in zip(coordinates, forest.segments.tolist()):
        writer.writerow([*ends, labels[color], u, v])
    return file.getvalue().encode(errors="backslashreplace")


def _escape_formula(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    if _FORMULA_START.match(text) and not _SIGNED_NUMBER.fullmatch(text):
        return "'" + text
    return text
