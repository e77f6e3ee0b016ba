"""Where trees may not go: obstacles, a border and boxes, as the caller gave them and as the search takes them."""

from typing import Annotated, Any, NamedTuple, TypeAlias

import numpy as np

Array: TypeAlias = np.ndarray[Any, Any]  # as in `records`, which imports this module

CORNER = np.dtype([("x", "f8"), ("y", "f8"), ("shape", "i4"), ("ring", "i4")], align=True)
"""A corner of a polygon, in order and not repeated at the end. Ring 0 of a shape is its outline, the rest are holes."""

OPEN = -1
CLOSED = -2
"""The *owner* of ground that any tree may enter, and that none may. Ground in a box has the box's colour as owner."""

WALL = np.dtype([("x0", "f8"), ("y0", "f8"), ("x1", "f8"), ("y1", "f8"), ("left", "i4"), ("right", "i4")], align=True)
"""A straight border between ground of two owners. Walls form closed rings, and meet only at their ends."""

Walls: TypeAlias = Annotated[Array, WALL]


class Terrain(NamedTuple):
    """Each array is empty where there is no such limit. Pickles name this class, so it must stay here."""

    obstacles: Array = np.zeros(0, CORNER)
    """Valid polygons, which may overlap. No tree enters the inside of one."""
    within: Array = np.zeros(0, CORNER)
    """Valid polygons that do not overlap. No tree leaves them."""
    boxes: Array = np.zeros((0, 2))
    """For each input row, the width and height of a box round it, whose inside no other colour's tree enters."""

    @property
    def is_open(self) -> bool:
        return not any(len(limits) for limits in self)

    def of_rows(self, kept: Array) -> "Terrain":
        """The same with the boxes of only some rows."""
        return self._replace(boxes=self.boxes[kept]) if len(self.boxes) else self
