"""The keys of a saved forest that hold its obstacles, border, boxes and graph. Each is absent where it has none."""

import contextlib
from typing import Any

import numpy as np

from cesf_nb.files.entries import columns, entry_at, records_at
from cesf_nb.geometry.records import Array, Labelled
from cesf_nb.geometry.terrain import CORNER, Terrain
from cesf_nb.terrain.shapes import box_bounds, first_invalid, ring_starts

_PAIRS = {"boxes": (("width", "height"), "f8"), "edges": (("u", "v"), "i4")}


def keys_of(forest: Labelled) -> dict[str, Any]:
    obstacles, within, boxes = forest.terrain
    keys = {key: columns(corners) for key, corners in (("obstacles", obstacles), ("within", within)) if len(corners)}
    pairs = {"boxes": boxes, "edges": forest.edges}
    keys |= {key: dict(zip(_PAIRS[key][0], array.T.tolist())) for key, array in pairs.items() if len(array)}
    return keys | ({"names": list(forest.names)} if forest.names else {})


def _corners(document: dict[str, Any], key: str) -> Array:
    corners = np.zeros(0, CORNER) if document.get(key) is None else records_at(document, key, CORNER)
    if not len(corners):
        return corners
    starts = np.flatnonzero(ring_starts(corners))
    shapes = corners["shape"][starts]
    rings = corners["ring"][starts]
    is_in_order = (shapes == np.cumsum(rings == 0) - 1) & ((rings == 0) | (np.diff(rings, prepend=-1) == 1))
    if len(starts) == 0 or starts[0] or not is_in_order.all() or np.diff(starts, append=len(corners)).min() < 3:
        raise ValueError(f"`{key}` does not hold rings of 3 or more corners, numbered in order")
    with contextlib.suppress(ImportError):  # without shapely, nothing that needs valid polygons can be done
        if invalid := first_invalid(corners):
            raise ValueError(f"shape {invalid[0]} of `{key}` is not a valid polygon: {invalid[1]}")
    return corners


def _pairs(document: dict[str, Any], key: str) -> Array:
    names, kind = _PAIRS[key]
    if document.get(key) is None:
        return np.zeros((0, 2), kind)
    return records_at(document, key, np.dtype([(name, kind) for name in names])).view(kind).reshape(-1, 2)


def fields_in(document: dict[str, Any], rows: Array) -> dict[str, Any]:
    """The `terrain`, `edges` and `names` of a forest over these input rows."""
    boxes = _pairs(document, "boxes")
    edges = _pairs(document, "edges")
    names = [] if document.get("names") is None else entry_at(document, "names", list)
    with np.errstate(over="ignore"):
        if len(boxes) not in (0, len(rows)) or (boxes < 0).any() or not np.isfinite(box_bounds(rows, boxes)).all():
            raise ValueError("`boxes` does not hold a size from 0 for each terminal")
    if ((edges < 0) | (edges >= len(rows))).any():
        raise ValueError("`edges` has an end that is not a terminal")
    if len(names) not in (0, len(rows)) or not all(type(name) is str for name in names):
        raise ValueError("`names` does not hold a text for each terminal")
    terrain = Terrain(_corners(document, "obstacles"), _corners(document, "within"), boxes)
    return {"terrain": terrain, "edges": edges, "names": tuple(names)}
