"""The old home of this name, until its importers have moved."""

from cesf_nb.terrain.boxes import shrink_boxes as parted

__all__ = ["parted"]
