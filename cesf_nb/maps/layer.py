"""The `Layer`: the provinces of one level of labels below the countries of a map."""

from collections.abc import Hashable
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from cesf_nb.geometry.records import Array

if TYPE_CHECKING:
    from shapely import MultiPolygon, Polygon


class Layer(NamedTuple):
    """The provinces are numbered as their labels are."""

    labels: tuple[Hashable, ...]
    polygons: "list[Polygon | MultiPolygon]"
    parents: Array
    """For each province, the number of the region that holds it in the layer above, or -1 if none does."""
    row_provinces: Array
    """For each input row, the province of its label, or -1 for noise. A stray lies outside its province."""
    countries: Array = np.zeros(0, int)
    """For each province, the country in which it lies, or -1. It may lie in one without having a parent."""
    rgb: Array = np.zeros((0, 3))
    """A row (red, green, blue) for each province, as strong as that of a dot. Only the layers of a `Scene` have it."""
