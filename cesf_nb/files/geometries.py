"""Cells that hold a whole point: WKT, WKB, a pair, a struct of x and y, or a shapely Point."""

import re
import struct
from collections.abc import Iterable
from typing import Any

import numpy as np

from cesf_nb.extras import require

_SRID = r"\s*+(?:SRID=(\d{1,9});\s*+)?"
_WKT = re.compile(rf"{_SRID}POINT\s*+(?:ZM?|M)?\s*+\(\s*+([^\s()]+?),?\s++([^\s()]++)[^()]*+\)\s*+", re.IGNORECASE)
_ANY_WKT = re.compile(
    rf"{_SRID}(?:MULTI)?(?:POINT|LINESTRING|POLYGON)\s*+(?:ZM?|M)?\s*+(?:EMPTY|\([\s(]*+[-+.\d][^\s()]*+\s[-+.,\de\s()]*\))\s*+",
    re.IGNORECASE,
)
_HEX_POINT = re.compile(r"(?:\\x)?((?:01(?:01|E9|D1|B9)|00)[0-9A-F]{38,72})", re.IGNORECASE)
_HAS_SRID = 0x20000000


class StatedCells(list[Any]):
    """The cells of a column of geometries whose file states their CRS."""

    crs: str | None = None


def is_geometry(cell: Any) -> bool:
    """Whether `cell` is WKT or a shapely geometry of any kind, or a point as hexadecimal WKB."""
    if type(cell) is str:
        return _ANY_WKT.fullmatch(cell) is not None or (len(cell) >= 42 and _from_wkb(_from_hex(cell)) is not None)
    return hasattr(cell, "geom_type")


def _from_hex(text: str) -> bytes:
    """WKB as PostGIS writes it into text. It is empty if the text is something else."""
    found = _HEX_POINT.fullmatch(text.strip())
    return bytes.fromhex(found[1]) if found and len(found[1]) % 2 == 0 else b""


def _from_wkb(data: bytes) -> tuple[float, float] | None:
    """ISO adds thousands to the type for z and m. PostGIS sets high bits for them, and one for an SRID that follows."""
    if len(data) < 21 or data[0] > 1:
        return None
    order = "><"[data[0]]
    [kind] = struct.unpack_from(order + "I", data, 1)
    start = 9 if kind & _HAS_SRID else 5
    is_point = kind & 0x1FFFFFFF in (1, 1001, 2001, 3001) and len(data) - start in (16, 24, 32)
    return struct.unpack_from(order + "dd", data, start) if is_point else None


def point_in(cell: Any) -> tuple[Any, Any] | None:
    """x and y, which from WKT are still text; or None if the cell holds no point."""
    if isinstance(cell, str):
        found = _WKT.fullmatch(cell)
        return (found[2], found[3]) if found else _from_wkb(_from_hex(cell))
    if isinstance(cell, bytes):
        return _from_wkb(cell)
    if isinstance(cell, dict):
        return (cell["x"], cell["y"]) if "x" in cell and "y" in cell else None
    if isinstance(cell, list | tuple) or (isinstance(cell, np.ndarray) and cell.ndim == 1):
        return (cell[0], cell[1]) if len(cell) == 2 and isinstance(cell[0], float | np.floating) else None
    return (cell.x, cell.y) if getattr(cell, "geom_type", None) == "Point" and not cell.is_empty else None


def _srid(cell: Any) -> int:
    """That of extended WKT or WKB, or of a shapely geometry. 0 stands for none."""
    if isinstance(cell, str):
        if ";" not in cell:
            return _srid(_from_hex(cell))
        start = re.match(_SRID, cell, re.IGNORECASE)
        return int(start[1]) if start and start[1] else 0
    if isinstance(cell, bytes) and _from_wkb(cell):
        kind, srid = struct.unpack_from("><"[cell[0]] + "Ii", cell, 1)
        return srid if kind & _HAS_SRID else 0
    return int(require("shapely").get_srid(cell)) if type(cell).__module__.startswith("shapely.") else 0


def crs_in(cells: Iterable[Any]) -> str | None:
    """The CRS that is stated for some cells, or that their SRIDs name, as in `SRID=4326;POINT(1 2)`."""
    if isinstance(cells, StatedCells) and cells.crs:
        return cells.crs
    codes = sorted(code for code in set(map(_srid, cells)) if code > 0)
    if len(codes) > 1:
        raise ValueError(
            f"the points are in different systems, SRID={codes[0]} and SRID={codes[1]}; convert them to one"
        )
    return f"EPSG:{codes[0]}" if codes else None
