"""The caller's `names` and `boxes` as a text, a width and a height for each row."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from cesf_nb.alignment import has_index
from cesf_nb.geometry.records import Array
from cesf_nb.inputs.color_numbers import is_null, labels_to_list
from cesf_nb.inputs.data_frames import frame_column, frame_columns
from cesf_nb.messages import format_rows
from cesf_nb.terrain.boxes import box_bounds


def make_names(names: Any, table: Any, row_count: int) -> tuple[str, ...]:
    """Return a text for each row, or none at all. `names` may be the name of a column of the `table`."""
    if names is None:
        return ()
    # Without a table, a string as long as the rows gives each row a letter.
    if isinstance(names, str) and (frame_columns(table) or len(names) != row_count):
        names = frame_column(table, names, "names")
    return tuple("" if is_null(name) else str(name) for name in labels_to_list(names, row_count, "names"))


def make_box_sizes(boxes: Any, table: Any, rows: Array, names: tuple[str, ...]) -> Array:
    """Return an array of shape (n, 2), with zeros for a row without a box. It is empty if no row has one.

    If there are names, a size that is not given, or is NaN, is chosen to suit the row's name.
    """
    fits_names = isinstance(boxes, str) and boxes == "names"
    if fits_names and len(names) != len(rows):
        raise ValueError("boxes='names' needs a name for each point; give names=")
    if boxes is None and not names:
        return np.zeros((0, 2))

    sizes = np.full((len(rows), 2), np.nan)
    if boxes is not None and not fits_names:
        sizes = parse_box_sizes(boxes, table, len(rows))
    if names and np.isnan(sizes).any():
        sizes = np.where(np.isnan(sizes), sizes_for_names(rows, names), sizes)
    _check_sizes(rows, sizes)

    # A box whose sides float64 cannot tell apart is no box.
    bounds = box_bounds(rows, sizes)
    is_flat = (bounds[:, :2] >= bounds[:, 2:]).any(axis=1)
    sizes[is_flat] = 0
    return sizes if sizes.any() else np.zeros((0, 2))


def parse_box_sizes(boxes: Any, table: Any, row_count: int) -> Array:
    """Convert one pair, a pair for each row, or the names of two columns into an array of shape (n, 2)."""
    if isinstance(boxes, tuple | list) and len(boxes) == 2 and all(isinstance(name, str) for name in boxes):
        boxes = np.column_stack([frame_column(table, name, "boxes") for name in boxes])
    if has_index(boxes) and boxes.ndim == 1:
        boxes = boxes.tolist()  # The cells of a Series may be pairs.

    try:
        if np.ma.isMaskedArray(boxes):
            boxes = np.ma.filled(boxes.astype(float), np.nan)
        sizes = np.asarray(boxes)
        if sizes.dtype.kind not in "iufO":
            raise TypeError(f"they are of type {sizes.dtype}")
        sizes = sizes.astype(float)
    except (TypeError, ValueError, OverflowError) as error:
        raise ValueError(f"boxes must be widths and heights, the names of two columns, or 'names': {error}") from None

    if sizes.size == 0:
        sizes = np.zeros((0, 2))
    if sizes.shape not in ((2,), (row_count, 2)):
        raise ValueError(f"boxes must be one pair (width, height), or have shape ({row_count}, 2), not {sizes.shape}")
    return np.array(np.broadcast_to(sizes, (row_count, 2)), order="C")


def sizes_for_names(rows: Array, names: tuple[str, ...], font_sizes: ArrayLike = ()) -> Array:
    """Return boxes that suit the names and hold no other point. A row with a blank name gets none."""
    from cesf_nb.drawing.captions import default_boxes  # This imports matplotlib, which is slow.

    # A dot stands in for a blank name, so that the other boxes keep clear of that point too.
    sizes = default_boxes(rows, [name.strip() or "." for name in names], font_sizes)
    has_name = np.array([bool(name.strip()) for name in names])
    return np.where(has_name[:, None], sizes, 0.0)


def _check_sizes(rows: Array, sizes: Array) -> None:
    with np.errstate(over="ignore", invalid="ignore"):
        is_finite = np.isfinite(box_bounds(rows, 2 * sizes)).all(axis=1)
    bad = np.flatnonzero(~is_finite | (sizes < 0).any(axis=1))
    if len(bad):
        raise ValueError(
            f"boxes must be finite and not negative, but there is {tuple(sizes[bad[0]].tolist())} in "
            f"{format_rows(bad)}; a size of 0 means no box"
        )
