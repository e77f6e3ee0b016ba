"""The coordinate reference system of the caller's points."""

from typing import Any

from cesf_nb.files.projections import crs_from


def crs_of(table: Any, points: Any, given: Any) -> str | None:
    own = getattr(getattr(points, "array", points), "crs", None)
    if own is not None and given is not None and not crs_from(given).equals(own, ignore_axis_order=True):
        raise ValueError(f"the points have the CRS {own.name!r}, not crs={given!r}; convert them with to_crs")
    crs = given if own is None else own
    return None if crs is None else crs_from(crs).to_wkt()
