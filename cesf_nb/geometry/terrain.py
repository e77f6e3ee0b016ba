"""The records that say where trees may not go: obstacles, a border and boxes.

A `Terrain` holds them as the caller gave them, and WALL records as the search takes them. The folder `terrain` has all
that works on them.
"""

from typing import Annotated, NamedTuple, TypeAlias

import numpy as np

from cesf_nb.geometry.records import Array

CORNER = np.dtype([("x", "f8"), ("y", "f8"), ("shape", "i4"), ("ring", "i4")], align=True)
"""A corner of a polygon, in order and not repeated at the end. Ring 0 of a shape is its outline, the rest are holes."""

# The *owner* of a piece of ground says which trees may enter it. In a box it is the box's colour, or else one of these.
OPEN = -1
"""Any tree may enter."""
CLOSED = -2
"""No tree may enter: the ground is in an obstacle or outside the border."""

WALL = np.dtype([("x0", "f8"), ("y0", "f8"), ("x1", "f8"), ("y1", "f8"), ("left", "i4"), ("right", "i4")], align=True)
"""A straight side between ground of the owners `left` and `right`. Walls form rings, and meet only at their ends."""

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
        """Whether trees may go anywhere."""
        return not any(len(limits) for limits in self)

    def of_rows(self, kept: Array) -> "Terrain":
        """The same terrain with the boxes of only the `kept` rows."""
        return self._replace(boxes=self.boxes[kept]) if len(self.boxes) else self
