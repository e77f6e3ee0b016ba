"""The terrain of an instance, with an error for input that has no valid forest in it."""

from collections.abc import Hashable

import numpy as np

from cesf_nb.api.reach import cut_apart
from cesf_nb.api.wording import in_rows
from cesf_nb.files.table import quoted
from cesf_nb.geometry.boxes import parted
from cesf_nb.geometry.records import Array
from cesf_nb.geometry.terrain import Terrain
from cesf_nb.geometry.trespass import misplaced

_COUNTED = "of the points, counted from 0"


def _refuse_misplaced(rows: Array, numbers: Array, terrain: Terrain, obstacles: list[str]) -> None:
    found = misplaced(rows, terrain)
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
    if len(wrong := np.flatnonzero(found.box >= 0)):
        raise ValueError(
            f"points lie inside the box of a point of another color, so no valid forest exists: "
            f"{in_rows(numbers[wrong])} {_COUNTED}. Row {numbers[wrong[0]]} is in the box of row "
            f"{numbers[found.box[wrong[0]]]}; make the boxes smaller, or spread the points"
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
    boxes, given = terrain.boxes.copy(), terrain.boxes[joined]
    boxes[joined], overlaps = parted(rows[joined], given)
    numbers = np.flatnonzero(joined)[overlaps & given.all(axis=1)]
    lost = 1 - (boxes[numbers] / terrain.boxes[numbers]).min(initial=1)
    warning = f"boxes of different colors overlap, and were shrunk by up to {100 * lost:.2g}%: {in_rows(numbers)}"
    return terrain._replace(boxes=boxes), f"{warning} {_COUNTED}" * bool(len(numbers))


def settled(
    rows: Array, joined: Array, labels: tuple[Hashable, ...], terrain: Terrain, obstacles: list[str]
) -> tuple[Terrain, str]:
    """`shrunk`, if each colour has room for a tree. Messages use the given names of the `obstacles`."""
    if terrain.is_open:
        return terrain, ""
    numbers = np.flatnonzero(joined)
    _refuse_misplaced(rows[joined], numbers, terrain.of_rows(joined), obstacles)
    terrain, warning = shrunk(rows, joined, terrain)
    _refuse_cut(rows[joined], numbers, terrain.of_rows(joined), labels)
    return terrain, warning
