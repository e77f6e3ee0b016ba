"""The terrain of an instance, with an error for input that has no valid forest in it."""

from collections.abc import Hashable

import numpy as np

from cesf_nb.files.table import quoted
from cesf_nb.geometry.records import Array
from cesf_nb.geometry.terrain import Terrain
from cesf_nb.inputs.messages import in_rows
from cesf_nb.terrain.box_shrinking import parted
from cesf_nb.terrain.connectivity import cut_apart
from cesf_nb.terrain.intrusions import misplaced
from cesf_nb.terrain.snapping import snapped_to_sides

_COUNTED = "of the points, counted from 0"
MOST_CORNERS = 1_000_000


def _refuse_too_fine(terrain: Terrain) -> None:
    corners = len(terrain.obstacles) + len(terrain.within)
    if corners > MOST_CORNERS:
        raise ValueError(
            f"the obstacles and the border have {corners:,} corners, and the limit is {MOST_CORNERS:,}; "
            "shapely.simplify drops those that hardly matter"
        )


def _refuse_misplaced(rows: Array, numbers: Array, terrain: Terrain, obstacles: list[str]) -> None:
    found = misplaced(rows, Terrain(terrain.obstacles, terrain.within))
    if len(wrong := np.flatnonzero(found.obstacle >= 0)):
        more = " or another" * (len(set(found.obstacle[wrong].tolist())) > 1)
        raise ValueError(
            f"points lie inside an obstacle, {obstacles[found.obstacle[wrong[0]]]}{more}, so no valid forest exists: "
            f"{in_rows(numbers[wrong])} {_COUNTED}"
        )
    if len(wrong := np.flatnonzero(found.outside >= 0)):
        hint = ". That is all of them; do the points and the border have the same units and order of axes?"
        raise ValueError(
            f"points lie outside the border `within`, so no valid forest exists: {in_rows(numbers[wrong])} {_COUNTED}"
            + hint * (len(wrong) == len(rows))
        )


def _refuse_cut(rows: Array, numbers: Array, terrain: Terrain, labels: tuple[Hashable, ...]) -> None:
    if len(rows) and (cut := cut_apart(rows, terrain)):
        kinds = ("the obstacles", "the border `within`", "other colors' boxes")
        raise ValueError(
            f"the color {quoted(labels[rows['color'][cut[0][0]]])} is cut in two by "
            f"{' and '.join(kind for kind, limits in zip(kinds, terrain) if len(limits))}, so no valid forest exists: "
            f"no way leads from {in_rows(numbers[cut[0]])} to {in_rows(numbers[cut[1]])} {_COUNTED}"
        )


def shrunk(rows: Array, joined: Array, terrain: Terrain) -> tuple[Terrain, str]:
    """The terrain with the joined rows' boxes of different colours parted, and a warning if they overlapped."""
    if not len(terrain.boxes):
        return terrain, ""
    boxes = terrain.boxes.copy()
    given = terrain.boxes[joined]
    boxes[joined], overlaps = parted(rows[joined], given)
    numbers = np.flatnonzero(joined)[overlaps & given.all(axis=1)]
    lost = 1 - (boxes[numbers] / terrain.boxes[numbers]).min(initial=1)
    percent = "100" if lost > 0.995 else f"{100 * lost:.2g}"
    warning = (
        "boxes of different colors overlap or hold each other's points, and were shrunk by up to "
        f"{percent}%: {in_rows(numbers)} {_COUNTED}"
    )
    return terrain._replace(boxes=boxes), warning if len(numbers) else ""


def settled(
    rows: Array, joined: Array, labels: tuple[Hashable, ...], terrain: Terrain, obstacles: list[str]
) -> tuple[Terrain, str]:
    """`shrunk`, if each colour has room for a tree. Messages use the given names of the `obstacles`.

    Rows that lie behind a side only by rounding are moved onto it, in place.
    """
    if terrain.is_open:
        return terrain, ""
    _refuse_too_fine(terrain)
    numbers = np.flatnonzero(joined)
    rows[joined] = snapped_to_sides(rows[joined], terrain)
    _refuse_misplaced(rows[joined], numbers, terrain.of_rows(joined), obstacles)
    terrain, warning = shrunk(rows, joined, terrain)
    _refuse_cut(rows[joined], numbers, terrain.of_rows(joined), labels)
    return terrain, warning
