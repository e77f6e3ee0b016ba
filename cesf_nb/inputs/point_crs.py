"""Finding the coordinate reference system of the caller's points."""

from __future__ import annotations

import functools
from typing import TYPE_CHECKING, Any

import numpy as np

from cesf_nb.argument_types import Crs
from cesf_nb.crs.projections import WithCrs, parse_crs
from cesf_nb.files.tables.point_cells import crs_of_cells
from cesf_nb.files.tables.raw_table import SAMPLE_ROWS
from cesf_nb.inputs.arrow import column_extension, import_capsule, is_arrow_capsule
from cesf_nb.inputs.data_frames import column_values
from cesf_nb.messages import warn

if TYPE_CHECKING:
    from pyproj import CRS

_parse_crs_cached = functools.lru_cache(8)(parse_crs)  # Each of many shapes may have an SRID.


def resolve_crs(points: Any, given: Crs | None) -> str | None:
    """Return the CRS of the points as WKT, if it is known.

    A `given` CRS must agree with that of geopandas, but overrides an SRID or Arrow's metadata.
    """
    of_geopandas = _geopandas_crs(points)
    if of_geopandas is not None:
        if given is not None and not _are_equal(given, of_geopandas):
            raise ValueError(
                f"the points have the CRS {of_geopandas.name!r}, not crs={given!r}; convert them with to_crs"
            )
        return parse_crs(of_geopandas).to_wkt()

    text = _stated_crs(points)
    stated = parse_crs_or_warn(text, "the points") if text else None
    if given is None:
        return None if stated is None else stated.to_wkt()
    if stated is not None and not _are_equal(given, stated):
        warn(f"the points state the CRS {stated.name!r}, but are taken to be in crs={given!r} and are not converted")
    return parse_crs(given).to_wkt()


def parse_crs_or_warn(stated: str, owner: str) -> CRS | None:
    """Parse the CRS that an SRID or some metadata names. A failure only warns, since solving does not need a CRS."""
    try:
        return _parse_crs_cached(stated)
    except (ImportError, ValueError) as error:
        warn(f"the CRS of {owner} is not kept: {error}")
        return None


def _are_equal(first: Crs, second: Crs) -> bool:
    return parse_crs(first).equals(second, ignore_axis_order=True)


def _geopandas_crs(points: Any) -> CRS | None:
    if isinstance(points, WithCrs):
        return None
    geometries = getattr(points, "array", points)  # A plain Series may hold geopandas' array, too.
    return getattr(geometries, "crs", None)


def _stated_crs(points: Any) -> str | None:
    """Return what the points' table, their Arrow type or their own SRIDs say."""
    if isinstance(points, WithCrs):
        return points.crs
    if hasattr(points, "geoms"):
        return crs_of_cells([points])
    if of_arrow := column_extension(points).crs():
        return of_arrow

    if is_arrow_capsule(points):
        points = import_capsule(points)
    if not _may_be_geometry_column(points):
        return None
    cells = column_values(points)
    return crs_of_cells(cells) if crs_of_cells(cells[:SAMPLE_ROWS]) else None


def _may_be_geometry_column(points: Any) -> bool:
    if isinstance(points, np.ndarray) and points.dtype.kind not in "OUT":  # These are objects and strings.
        return False
    return len(getattr(points, "shape", ())) <= 1 and hasattr(points, "__len__")
