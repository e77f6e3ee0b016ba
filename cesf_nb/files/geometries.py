"""Cells that hold a whole point: WKT, WKB, a pair, a struct of x and y, or a shapely Point."""

import re
import struct
from collections.abc import Iterable
from typing import Any

import numpy as np

_SRID = r"\s*+(?:SRID=(\d{1,9});\s*+)?"
_WKT = re.compile(rf"{_SRID}POINT\s*+(?:ZM?|M)?\s*+\(\s*+([^\s()]+?),?\s++([^\s()]++)[^()]*+\)\s*+", re.IGNORECASE)
_ANY_WKT = re.compile(
    rf"{_SRID}(?:MULTI)?(?:POINT|LINESTRING|POLYGON)\s*+(?:ZM?|M)?\s*+(?:EMPTY|\([\s(]*+[-+.\d][^\s()]*+\s[-+.,\de\s()]*\))\s*+",
    re.IGNORECASE,
)


def is_geometry(cell: Any) -> bool:
    """Whether `cell` is WKT or a shapely geometry, of any kind."""
    return _ANY_WKT.fullmatch(cell) is not None if type(cell) is str else hasattr(cell, "geom_type")


def _from_wkb(data: bytes) -> tuple[float, float] | None:
    """ISO adds thousands to the type for z and m. PostGIS sets high bits for them, and one for an SRID that follows."""
    if len(data) < 21 or data[0] > 1:
        return None
    order = "><"[data[0]]
    [kind] = struct.unpack_from(order + "I", data, 1)
    start = 9 if kind & 0x20000000 else 5
    is_point = kind & 0x1FFFFFFF in (1, 1001, 2001, 3001) and len(data) - start in (16, 24, 32)
    return struct.unpack_from(order + "dd", data, start) if is_point else None


def point_in(cell: Any) -> tuple[Any, Any] | None:
    """x and y, which from WKT are still text; or None if the cell holds no point."""
    if isinstance(cell, str):
        found = _WKT.fullmatch(cell)
        return (found[2], found[3]) if found else None
    if isinstance(cell, bytes):
        return _from_wkb(cell)
    if isinstance(cell, dict):
        return (cell["x"], cell["y"]) if "x" in cell and "y" in cell else None
    if isinstance(cell, list | tuple) or (isinstance(cell, np.ndarray) and cell.ndim == 1):
        return (cell[0], cell[1]) if len(cell) == 2 and isinstance(cell[0], float | np.floating) else None
    return (cell.x, cell.y) if getattr(cell, "geom_type", None) == "Point" and not cell.is_empty else None


def crs_in(cells: Iterable[Any]) -> str | None:
    """The CRS that extended WKT names, as in `SRID=4326;POINT(1 2)`."""
    starts = (re.match(_SRID, cell, re.IGNORECASE) for cell in cells if type(cell) is str and ";" in cell)
    codes = sorted({int(start[1]) for start in starts if start and start[1]} - {0})
    if len(codes) > 1:
        raise ValueError(
            f"its points are in different systems, SRID={codes[0]} and SRID={codes[1]}; convert them to one"
        )
    return f"EPSG:{codes[0]}" if codes else None
