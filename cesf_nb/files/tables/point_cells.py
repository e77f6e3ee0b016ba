"""Cells that hold a whole point: WKT, WKB, a pair, a struct of x and y, or a shapely Point.

WKT and WKB are the well-known text and binary forms of the OGC's Simple Features. PostGIS extends both with an SRID,
the number of the CRS. They are parsed here so that reading points needs no shapely.
"""

import re
import struct
from collections.abc import Iterable

import numpy as np

from cesf_nb.extras import require
from cesf_nb.files.tables.raw_table import Cell

_SRID_PREFIX = r"\s*+(?:SRID=(?P<srid>\d{1,9});\s*+)?"
_Z_OR_M = r"\s*+(?:ZM?|M)?\s*+"
_WKT_POINT = re.compile(
    rf"{_SRID_PREFIX}POINT{_Z_OR_M}\(\s*+(?P<x>[^\s()]+?),?\s++(?P<y>[^\s()]++)[^()]*+\)\s*+", re.IGNORECASE
)
_WKT_COORDINATES = r"\([\s(]*+[-+.\d][^\s()]*+\s[-+.,\de\s()]*\)"
_WKT_GEOMETRY = re.compile(
    rf"{_SRID_PREFIX}(?:MULTI)?(?:POINT|LINESTRING|POLYGON){_Z_OR_M}(?:EMPTY|{_WKT_COORDINATES})\s*+", re.IGNORECASE
)
_HEX_WKB_POINT = re.compile(r"(?:\\x)?((?:01(?:01|E9|D1|B9)|00)[0-9A-F]{38,72})", re.IGNORECASE)

# WKB is a byte for the byte order, four for the type, perhaps four for an SRID, and eight for each coordinate.
_WKB_BYTE_ORDERS = {0: ">", 1: "<"}
_WKB_HEADER_BYTES = 5
_WKB_SRID_BYTES = 4
_WKB_COORDINATE_BYTES = (16, 24, 32)
_MIN_WKB_BYTES = 21
_WKB_POINT_TYPES = (1, 1001, 2001, 3001)  # ISO adds thousands for z and m.
_WKB_TYPE_BITS = 0x1FFFFFFF  # PostGIS sets the higher bits for z, for m and for an SRID.
_WKB_SRID_BIT = 0x20000000
_NO_SRID = 0


class CellsWithCrs(list[Cell]):
    """The cells of a column of geometries whose file states their CRS."""

    crs: str | None = None


def is_geometry(cell: Cell) -> bool:
    """Whether `cell` is WKT or a shapely geometry of any kind, or a point as hexadecimal WKB."""
    if type(cell) is not str:
        return hasattr(cell, "geom_type")
    if _WKT_GEOMETRY.fullmatch(cell):
        return True
    return len(cell) >= 2 * _MIN_WKB_BYTES and _parse_wkb_point(_hex_to_wkb(cell)) is not None


def parse_point(cell: Cell) -> tuple[Cell, Cell] | None:
    """Return x and y, which from WKT are still text; or None if the cell holds no point."""
    if isinstance(cell, str):
        wkt = _WKT_POINT.fullmatch(cell)
        return (wkt["x"], wkt["y"]) if wkt else _parse_wkb_point(_hex_to_wkb(cell))
    if isinstance(cell, bytes):
        return _parse_wkb_point(cell)
    if isinstance(cell, dict):
        return (cell["x"], cell["y"]) if "x" in cell and "y" in cell else None
    if isinstance(cell, list | tuple) or (isinstance(cell, np.ndarray) and cell.ndim == 1):
        is_pair_of_floats = len(cell) == 2 and isinstance(cell[0], float | np.floating)
        return (cell[0], cell[1]) if is_pair_of_floats else None
    if getattr(cell, "geom_type", None) == "Point" and not cell.is_empty:
        return cell.x, cell.y
    return None


def _hex_to_wkb(text: str) -> bytes:
    """Decode a WKB point as PostGIS writes it into text. The result is empty if the text is something else."""
    match = _HEX_WKB_POINT.fullmatch(text.strip())
    if not match or len(match[1]) % 2:
        return b""
    return bytes.fromhex(match[1])


def _parse_wkb_point(data: bytes) -> tuple[float, float] | None:
    if len(data) < _MIN_WKB_BYTES or data[0] not in _WKB_BYTE_ORDERS:
        return None

    byte_order = _WKB_BYTE_ORDERS[data[0]]
    [kind] = struct.unpack_from(byte_order + "I", data, 1)
    start = _WKB_HEADER_BYTES
    if kind & _WKB_SRID_BIT:
        start += _WKB_SRID_BYTES

    if kind & _WKB_TYPE_BITS in _WKB_POINT_TYPES and len(data) - start in _WKB_COORDINATE_BYTES:
        return struct.unpack_from(byte_order + "dd", data, start)
    return None


def _srid_of(cell: Cell) -> int:
    """Return the SRID of extended WKT or WKB, or of a shapely geometry."""
    if isinstance(cell, str):
        if ";" not in cell:
            return _srid_of(_hex_to_wkb(cell))
        prefix = re.match(_SRID_PREFIX, cell, re.IGNORECASE)
        return int(prefix["srid"]) if prefix and prefix["srid"] else _NO_SRID
    if isinstance(cell, bytes) and _parse_wkb_point(cell):
        kind, srid = struct.unpack_from(_WKB_BYTE_ORDERS[cell[0]] + "Ii", cell, 1)
        return srid if kind & _WKB_SRID_BIT else _NO_SRID
    if type(cell).__module__.startswith("shapely."):
        return int(require("shapely").get_srid(cell))
    return _NO_SRID


def crs_of_cells(cells: Iterable[Cell]) -> str | None:
    """Return the CRS that is stated for some cells, or that their SRIDs name, as in `SRID=4326;POINT(1 2)`."""
    if isinstance(cells, CellsWithCrs) and cells.crs:
        return cells.crs

    codes = sorted(code for code in set(map(_srid_of, cells)) if code > _NO_SRID)
    if len(codes) > 1:
        raise ValueError(
            f"the points are in different systems, SRID={codes[0]} and SRID={codes[1]}; convert them to one"
        )
    return f"EPSG:{codes[0]}" if codes else None
