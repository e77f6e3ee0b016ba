"""Checking that the terrain leaves each colour room for a tree, and shrinking boxes that overlap."""

from collections.abc import Hashable

import numpy as np

from cesf_nb.geometry.records import Array
from cesf_nb.geometry.terrain import Terrain
from cesf_nb.messages import format_rows, short_repr
from cesf_nb.terrain.boxes import shrink_boxes
from cesf_nb.terrain.connectivity import find_separated_rows
from cesf_nb.terrain.intrusions import point_intrusions
from cesf_nb.terrain.snapping import snap_to_sides

MAX_TERRAIN_CORNERS = 1_000_000

_OF_THE_POINTS = "of the points, counted from 0"
_SKIP_REMEDY = 'unreachable="skip" (--unreachable skip) leaves such rows unjoined'
_ROUNDS_TO_100_PERCENT = 0.995  # Above this share, two significant digits would print as 1e+02.


def check_and_fit_terrain(
    rows: Array, joined: Array, labels: tuple[Hashable, ...], terrain: Terrain, obstacle_names: list[str]
) -> tuple[Terrain, str]:
    """Raise if no valid forest exists. Else return the terrain with its boxes shrunk, and a warning about that or "".

    Rows that lie behind a side only by rounding are moved onto it, in place.
    """
    if terrain.is_open:
        return terrain, ""
    check_corner_count(terrain)

    row_numbers = np.flatnonzero(joined)
    rows[joined] = snap_to_sides(rows[joined], terrain)
    _check_rows_are_on_open_ground(rows[joined], row_numbers, terrain, obstacle_names)

    terrain, warning = shrink_terrain_boxes(rows, joined, terrain)
    _check_colors_are_connected(rows[joined], row_numbers, terrain.of_rows(joined), labels)
    return terrain, warning


def shrink_terrain_boxes(rows: Array, joined: Array, terrain: Terrain) -> tuple[Terrain, str]:
    """Part the joined rows' boxes of different colours. Return the terrain, and a warning if they overlapped or ""."""
    if not len(terrain.boxes):
        return terrain, ""

    boxes = terrain.boxes.copy()
    given_sizes = terrain.boxes[joined]
    boxes[joined], overlaps = shrink_boxes(rows[joined], given_sizes)
    shrunk_terrain = terrain._replace(boxes=boxes)

    has_box = given_sizes.all(axis=1)
    overlapping = np.flatnonzero(joined)[overlaps & has_box]
    if not len(overlapping):
        return shrunk_terrain, ""

    lost_share = 1 - (boxes[overlapping] / terrain.boxes[overlapping]).min(initial=1)
    percent = "100" if lost_share > _ROUNDS_TO_100_PERCENT else f"{100 * lost_share:.2g}"
    warning = (
        "boxes of different colors overlap or hold each other's points, and were shrunk by up to "
        f"{percent}%: {format_rows(overlapping)} {_OF_THE_POINTS}"
    )
    return shrunk_terrain, warning


def check_corner_count(terrain: Terrain) -> None:
    corners = len(terrain.obstacles) + len(terrain.within)
    if corners > MAX_TERRAIN_CORNERS:
        raise ValueError(
            f"the obstacles and the border have {corners:,} corners, and the limit is {MAX_TERRAIN_CORNERS:,}; "
            "shapely.simplify drops those that hardly matter"
        )


def _check_rows_are_on_open_ground(
    rows: Array, row_numbers: Array, terrain: Terrain, obstacle_names: list[str]
) -> None:
    """Refuse rows inside an obstacle or outside the border. Boxes do not count, since they can shrink."""
    found = point_intrusions(rows, Terrain(terrain.obstacles, terrain.within))
    has_open_row = ((found.obstacle < 0) & (found.outside < 0)).any()

    inside = np.flatnonzero(found.obstacle >= 0)
    if len(inside):
        obstacles = found.obstacle[inside].tolist()
        name = obstacle_names[obstacles[0]]
        if len(set(obstacles)) > 1:
            name += " or another"
        raise ValueError(
            f"points lie inside an obstacle, {name}, so no valid forest exists: "
            f"{format_rows(row_numbers[inside])} {_OF_THE_POINTS}"
            + (f"; {_SKIP_REMEDY}" if has_open_row else ". No point is on open ground")
        )

    outside = np.flatnonzero(found.outside >= 0)
    if len(outside):
        message = (
            "points lie outside the border `within`, so no valid forest exists: "
            f"{format_rows(row_numbers[outside])} {_OF_THE_POINTS}"
        )
        if len(outside) == len(rows):
            message += ". That is all of them; do the points and the border have the same units and order of axes?"
        else:
            message += f"; {_SKIP_REMEDY}"
        raise ValueError(message)


def _check_colors_are_connected(
    rows: Array, row_numbers: Array, terrain: Terrain, labels: tuple[Hashable, ...]
) -> None:
    cut = find_separated_rows(rows, terrain) if len(rows) else None
    if not cut:
        return

    reached, unreached = cut
    label = labels[rows["color"][reached[0]]]
    kinds = ("the obstacles", "the border `within`", "other colors' boxes")
    causes = " and ".join(kind for kind, array in zip(kinds, terrain) if len(array))
    raise ValueError(
        f"the color {short_repr(label)} is cut in two by {causes}, so no valid forest exists: no way leads from "
        f"{format_rows(row_numbers[reached])} to {format_rows(row_numbers[unreached])} {_OF_THE_POINTS}; "
        f"{_SKIP_REMEDY}"
    )
