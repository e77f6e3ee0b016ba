"""The keys of a saved forest that hold its obstacles, border, boxes and graph. Each is absent where it has none."""

import contextlib
from typing import Any

import numpy as np

from cesf_nb.files.saved.checked_keys import Document, get_records, get_row_texts, records_to_lists
from cesf_nb.forest_data import ForestData
from cesf_nb.geometry.records import Array
from cesf_nb.geometry.terrain import CORNER, Terrain
from cesf_nb.terrain.boxes import box_bounds
from cesf_nb.terrain.corners import first_invalid, ring_starts

_SAVED_BOX = np.dtype([("width", "f8"), ("height", "f8")])
_SAVED_EDGE = np.dtype([("u", "i4"), ("v", "i4")])


def dump_terrain_keys(forest: ForestData) -> Document:
    obstacles, within, boxes = forest.terrain
    document: Document = {}
    if len(obstacles):
        document["obstacles"] = records_to_lists(obstacles)
    if len(within):
        document["within"] = records_to_lists(within)
    if len(boxes):
        document["boxes"] = _pairs_to_lists(boxes, _SAVED_BOX)
    if len(forest.edges):
        document["edges"] = _pairs_to_lists(forest.edges, _SAVED_EDGE)
    if forest.names:
        document["names"] = list(forest.names)
    return document


def load_terrain_fields(document: Document, rows: Array) -> dict[str, Any]:
    """Return the `terrain`, `edges` and `names` of a forest over these input rows."""
    boxes = _get_pairs(document, "boxes", _SAVED_BOX)
    edges = _get_pairs(document, "edges", _SAVED_EDGE)
    with np.errstate(over="ignore"):
        if len(boxes) not in (0, len(rows)) or (boxes < 0).any() or not np.isfinite(box_bounds(rows, boxes)).all():
            raise ValueError("`boxes` does not hold a size from 0 for each terminal")
    if ((edges < 0) | (edges >= len(rows))).any():
        raise ValueError("`edges` has an end that is not a terminal")

    names = get_row_texts(document, "names", len(rows)) or ()
    terrain = Terrain(_get_corners(document, "obstacles"), _get_corners(document, "within"), boxes)
    return {"terrain": terrain, "edges": edges, "names": names}


def _pairs_to_lists(pairs: Array, dtype: np.dtype[Any]) -> dict[str, list[Any]]:
    return dict(zip(dtype.names or (), pairs.T.tolist()))


def _get_pairs(document: Document, key: str, dtype: np.dtype[Any]) -> Array:
    """Return an array of shape (n, 2) from the two lists that the fields of `dtype` name."""
    records = np.zeros(0, dtype) if document.get(key) is None else get_records(document, key, dtype)
    number_type = dtype[0]
    return records.view(number_type).reshape(-1, 2)


def _get_corners(document: Document, key: str) -> Array:
    corners = np.zeros(0, CORNER) if document.get(key) is None else get_records(document, key, CORNER)
    if not len(corners):
        return corners

    if not _are_rings_in_order(corners):
        raise ValueError(f"`{key}` does not hold rings of 3 or more corners, numbered in order")
    with contextlib.suppress(ImportError):  # Without shapely, nothing that needs valid polygons can be done.
        if invalid := first_invalid(corners):
            shape, reason = invalid
            raise ValueError(f"shape {shape} of `{key}` is not a valid polygon: {reason}")
    return corners


def _are_rings_in_order(corners: Array) -> bool:
    """Whether the shapes count from 0, the rings of each shape do so too, and each ring has at least 3 corners."""
    starts = np.flatnonzero(ring_starts(corners))
    if len(starts) == 0 or starts[0] != 0:
        return False

    shapes = corners["shape"][starts]
    rings = corners["ring"][starts]
    is_outline = rings == 0
    shapes_count_up = (shapes == np.cumsum(is_outline) - 1).all()
    rings_count_up = (is_outline | (np.diff(rings, prepend=-1) == 1)).all()
    ring_sizes = np.diff(starts, append=len(corners))
    return bool(shapes_count_up and rings_count_up and ring_sizes.min() >= 3)
