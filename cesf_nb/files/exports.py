"""A forest in the shapes that other programs take."""

import csv
import io
import json
import math
import re
from collections.abc import Hashable, Iterator
from typing import Any

import numpy as np

from cesf_nb.extras import require
from cesf_nb.files.globe import on_the_globe
from cesf_nb.files.graph_writers import CREATOR, extend_writers
from cesf_nb.geometry.records import Array, Labelled

_FORMULA = re.compile(r"\s*[=+@-]|[\t\r]")
_SIGNED_NUMBER = re.compile(r"[+-]\d+(\.\d*)?")


def _ends(forest: Labelled) -> Array:
    """The coordinates of every segment, of shape (m, 2, 2)."""
    xy = np.column_stack([forest.nodes["x"], forest.nodes["y"]])
    return np.stack([xy[forest.segments["u"]], xy[forest.segments["v"]]], axis=1)


def _lengths(ends: Array) -> Array:
    return np.hypot(*(ends[:, 1] - ends[:, 0]).T)


def _trees(forest: Labelled) -> Iterator[tuple[Array, list[float]]]:
    """For each colour, the ends of its segments (but for those between repeats of a point) and one of its terminals."""
    forest = forest.only_joined()
    ends = _ends(forest)
    order = np.argsort(forest.segments["color"], kind="stable")
    order = order[_lengths(ends)[order] > 0]
    cuts = np.searchsorted(forest.segments["color"][order], np.arange(1, len(forest.labels)))
    firsts = forest.nodes[np.unique(forest.nodes["color"], return_index=True)[1]]
    for lines, node in zip(np.split(ends[order], cuts), firsts):
        yield lines, [float(node["x"]), float(node["y"])]


def _shape(lines: Array, point: list[float]) -> Any:
    shapely = require("shapely")
    return shapely.multilinestrings(shapely.linestrings(lines)) if len(lines) else shapely.Point(point)


def to_shapely(forest: Labelled) -> dict[Hashable, Any]:
    return {label: _shape(*tree) for label, tree in zip(forest.labels, _trees(forest))}


def to_networkx(forest: Labelled) -> Any:
    graph = require("networkx").Graph(creator=CREATOR)
    extend_writers()
    labels = (*forest.labels, None)  # the last is that of the colour -1
    graph.add_nodes_from(
        (node, {"pos": (x, y), "color": color, "label": labels[color], "terminal": node < forest.n_terminals})
        for node, (x, y, color) in enumerate(forest.nodes.tolist())
    )
    graph.add_edges_from(
        (u, v, {"weight": length, "color": color, "label": forest.labels[color]})
        for (u, v, color), length in zip(forest.segments.tolist(), _lengths(_ends(forest)).tolist())
    )
    return graph


def _feature(forest: Labelled, color: int, geometry: dict[str, Any], **properties: float) -> dict[str, Any]:
    label: Any = forest.labels[color]
    label = label.item() if isinstance(label, np.generic) else label
    if not (label is None or isinstance(label, str | int) or (isinstance(label, float) and math.isfinite(label))):
        label = str(label)
    return {"type": "Feature", "id": color, "properties": {"label": label, **properties}, "geometry": geometry}


def _geometries(shapes: list[Any], crs: str | None, points: Array) -> list[dict[str, Any]]:
    """In longitude and latitude if the CRS is known, and with outer rings counter-clockwise."""
    shapes = on_the_globe(shapes, crs, points) if crs else shapes
    return [require("shapely").orient_polygons(shape).__geo_interface__ for shape in shapes]


def _plain_geometry(lines: Array, point: list[float]) -> dict[str, Any]:
    """A tree as it was solved, which needs no shapely."""
    if len(lines):
        return {"type": "MultiLineString", "coordinates": lines.tolist()}
    return {"type": "Point", "coordinates": point}


def tree_features(forest: Labelled, crs: str | None) -> dict[str, Any]:
    """A GeoJSON FeatureCollection with a MultiLineString for each colour, or a Point where it is at one place."""
    trees = list(_trees(forest))
    if crs:
        geometries = _geometries([_shape(*tree) for tree in trees], crs, np.zeros((0, 2)))
    else:
        geometries = [_plain_geometry(*tree) for tree in trees]
    features = [
        _feature(forest, color, geometries[color], length=float(_lengths(lines).sum()))
        for color, (lines, _) in enumerate(trees)
    ]
    return {"type": "FeatureCollection", "features": features}


def region_features(forest: Labelled, regions: dict[Hashable, Any], crs: str | None) -> dict[str, Any]:
    """A GeoJSON FeatureCollection with a Polygon for each colour."""
    polygons = [regions[label] for label in forest.labels]
    terminals = forest.nodes[: forest.n_terminals]
    geometries = _geometries(polygons, crs, np.c_[terminals["x"], terminals["y"]])
    features = [_feature(forest, color, geometries[color], area=shape.area) for color, shape in enumerate(polygons)]
    return {"type": "FeatureCollection", "features": features}


def to_geopandas(shapes: dict[Hashable, Any], measure: str, crs: str | None) -> Any:
    """A row for each label, with the `measure` of its shape: "length" or "area"."""
    columns = {"label": list(shapes), measure: [getattr(shape, measure) for shape in shapes.values()]}
    return require("geopandas").GeoDataFrame(columns, geometry=list(shapes.values()), crs=crs)


def segments_csv(forest: Labelled) -> bytes:
    """A row for each segment. A label that a spreadsheet would run as a formula gets an apostrophe in front."""
    texts = [str(label) for label in forest.labels]
    texts = ["'" + text if _FORMULA.match(text) and not _SIGNED_NUMBER.fullmatch(text) else text for text in texts]
    file = io.StringIO()
    writer = csv.writer(file)
    writer.writerow(["x1", "y1", "x2", "y2", "label", "u", "v"])
    rows = zip(_ends(forest).reshape(-1, 4).tolist(), forest.segments.tolist())
    writer.writerows([*ends, texts[color], u, v] for ends, (u, v, color) in rows)
    return file.getvalue().encode(errors="backslashreplace")


def as_json(features: dict[str, Any]) -> bytes:
    return json.dumps(features, allow_nan=False).encode() + b"\n"
