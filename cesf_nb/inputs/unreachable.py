"""`unreachable="skip"`: finding the rows that the terrain keeps from their colour's tree."""

from collections.abc import Hashable

import numpy as np

from cesf_nb.geometry.records import Array
from cesf_nb.geometry.terrain import Terrain
from cesf_nb.inputs.terrain_checks import check_corner_count, shrink_terrain_boxes
from cesf_nb.messages import format_list, plural
from cesf_nb.terrain.connectivity import find_cut_off_rows
from cesf_nb.terrain.intrusions import point_intrusions
from cesf_nb.terrain.snapping import snap_to_sides


def find_reachable_rows(rows: Array, terrain: Terrain) -> Array:
    """Return a bool for each row, which is false for noise and for the rows that no tree of their colour can reach.

    If no row at all is on open ground, the units are likely wrong. All then count as reachable, to be refused later.
    """
    is_labelled = rows["color"] >= 0
    if terrain.is_open or not is_labelled.any():
        return is_labelled
    check_corner_count(terrain)

    shapes = Terrain(terrain.obstacles, terrain.within)
    snapped = snap_to_sides(rows, shapes)
    found = point_intrusions(snapped, shapes)
    is_reachable = is_labelled & (found.obstacle < 0) & (found.outside < 0)
    if not is_reachable.any():
        return is_labelled

    # The box of a skipped row is in nobody's way, so others may grow back and cut off further rows.
    while True:
        fitted, _ = shrink_terrain_boxes(snapped, is_reachable, terrain)
        is_cut_off = find_cut_off_rows(snapped[is_reachable], fitted.of_rows(is_reachable))
        is_reachable[is_reachable] = ~is_cut_off
        if not (is_cut_off.any() and len(terrain.boxes)):
            return is_reachable


def drop_lost_labels(rows: Array, joined: Array, labels: tuple[Hashable, ...]) -> tuple[tuple[Hashable, ...], str]:
    """Turn the rows of each colour that has no joined row into noise, in place, since each label must have a tree.

    Returns the labels that are left, and a warning or "".
    """
    has_tree = np.isin(np.arange(len(labels)), rows["color"][joined])
    if has_tree.all():
        return labels, ""

    new_colors = np.where(has_tree, np.cumsum(has_tree) - 1, -1)
    rows["color"] = np.r_[new_colors, -1][rows["color"]]
    lost = [label for label, is_kept in zip(labels, has_tree) if not is_kept]
    warning = (
        f"all points of the {plural('label', len(lost))} {format_list(lost)} lie outside `within` or inside an "
        "obstacle, and are kept as noise"
    )
    return tuple(label for label, is_kept in zip(labels, has_tree) if is_kept), warning
