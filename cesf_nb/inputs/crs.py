"""The coordinate reference system of the caller's points."""

import functools
from typing import Any

import numpy as np

from cesf_nb.files.geometries import crs_in
from cesf_nb.files.projections import Referenced, crs_from
from cesf_nb.files.table import SAMPLE
from cesf_nb.inputs.arrow import array_crs, imported, is_only_arrow
from cesf_nb.inputs.data_frames import values_of
from cesf_nb.inputs.messages import warn

_crs_named = functools.lru_cache(8)(crs_from)


def usable_crs(stated: str, owner: str) -> Any:
    """The `pyproj.CRS` that an SRID or some metadata names; or None with a warning, as solving does not need it."""
    try:
        return _crs_named(stated)
    except (ImportError, ValueError) as error:
        warn(f"the CRS of {owner} is not kept: {error}")
        return None


def _stated(points: Any) -> str | None:
    """What the points' table, their Arrow type or their own SRIDs say."""
    if isinstance(points, Referenced):
        return points.crs
    if hasattr(points, "geoms"):
        return crs_in([points])
    if stated := array_crs(points):
        return stated
    points = imported(points) if is_only_arrow(points) else points
    if isinstance(points, np.ndarray) and points.dtype.kind not in "OUT":
        return None
    if len(getattr(points, "shape", ())) > 1 or not hasattr(points, "__len__"):
        return None
    cells = values_of(points)
    return crs_in(cells) if crs_in(cells[:SAMPLE]) else None


def crs_of(table: Any, points: Any, given: Any) -> str | None:
    """As WKT. A `given` CRS must agree with that of geopandas, but overrides an SRID or Arrow's metadata."""
    own = getattr(getattr(points, "array", points), "crs", None) if not isinstance(points, Referenced) else None
    if own is not None and given is not None and not crs_from(given).equals(own, ignore_axis_order=True):
        raise ValueError(f"the points have the CRS {own.name!r}, not crs={given!r}; convert them with to_crs")
    if own is not None:
        return crs_from(own).to_wkt()
    stated = _stated(points)
    own = usable_crs(stated, "the points") if stated else None
    if given is None:
        return None if own is None else own.to_wkt()
    if own is not None and not crs_from(given).equals(own, ignore_axis_order=True):
        warn(f"the points state the CRS {own.name!r}, but are taken to be in crs={given!r} and are not converted")
    return crs_from(given).to_wkt()
