"""The old home of these names, until their importers have moved."""

from cesf_nb.geometry.scaling import shapely_exponent as exponent_of
from cesf_nb.terrain.boxes import box_bounds
from cesf_nb.terrain.corners import corners_of, first_invalid, polygons_of, ring_starts, union_of

__all__ = ["box_bounds", "corners_of", "exponent_of", "first_invalid", "polygons_of", "ring_starts", "union_of"]
