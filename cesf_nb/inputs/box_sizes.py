"""The caller's boxes as a width and a height for each row, and boxes to suit names."""

from typing import Any

import numpy as np

from cesf_nb.files.alignment import has_index
from cesf_nb.geometry.records import Array
from cesf_nb.inputs.data_frames import column_named
from cesf_nb.inputs.messages import in_rows
from cesf_nb.terrain.shapes import box_bounds


def _estimated(rows: Array, names: tuple[str, ...]) -> Array:
    """Boxes that suit the names, and hold no other point, named or not."""
    from cesf_nb.drawing.captions import boxes_for

    return boxes_for(rows, [name.strip() or "." for name in names]) * [[bool(name.strip())] for name in names]


def _given(boxes: Any, table: Any, count: int) -> Array:
    if isinstance(boxes, tuple | list) and len(boxes) == 2 and all(isinstance(name, str) for name in boxes):
        boxes = np.column_stack([column_named(table, name, "boxes") for name in boxes])
    if has_index(boxes) and boxes.ndim == 1:
        boxes = boxes.tolist()  # its cells may be pairs
    try:
        boxes = np.ma.filled(boxes.astype(float), np.nan) if np.ma.isMaskedArray(boxes) else boxes
        if (sizes := np.asarray(boxes)).dtype.kind not in "iufO":
            raise TypeError(f"they are of type {sizes.dtype}")
        sizes = sizes.astype(float).reshape(-1, 2) if sizes.size == 0 else sizes.astype(float)
    except (TypeError, ValueError, OverflowError) as error:
        raise ValueError(f"boxes must be widths and heights, the names of two columns, or 'names': {error}") from None
    if sizes.shape not in ((2,), (count, 2)):
        raise ValueError(f"boxes must be one pair (width, height), or have shape ({count}, 2), not {sizes.shape}")
    return np.array(np.broadcast_to(sizes, (count, 2)), order="C")


def sizes_of(boxes: Any, table: Any, rows: Array, names: tuple[str, ...]) -> Array:
    """Of shape (n, 2), with zeros for a row without a box; or empty if no row has one."""
    is_estimated = isinstance(boxes, str) and boxes == "names"
    if is_estimated and len(names) != len(rows):
        raise ValueError("boxes='names' needs a name for each point; give names=")
    if boxes is None and not names:
        return np.zeros((0, 2))
    sizes = np.full((len(rows), 2), np.nan) if boxes is None or is_estimated else _given(boxes, table, len(rows))
    if names and np.isnan(sizes).any():
        sizes = np.where(np.isnan(sizes), _estimated(rows, names), sizes)
    with np.errstate(over="ignore", invalid="ignore"):
        bounds = box_bounds(rows, sizes)
        is_bad = ~np.isfinite(box_bounds(rows, 2 * sizes)).all(axis=1)
    if len(bad := np.flatnonzero(is_bad | (sizes < 0).any(axis=1))):
        raise ValueError(
            f"boxes must be finite and not negative, but there is {tuple(sizes[bad[0]].tolist())} in {in_rows(bad)}; "
            "a size of 0 means no box"
        )
    sizes[(bounds[:, :2] >= bounds[:, 2:]).any(axis=1)] = 0
    return sizes if sizes.any() else sizes[:0]
