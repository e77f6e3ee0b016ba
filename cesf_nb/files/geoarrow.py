"""The CRS that GeoArrow, GeoParquet and Parquet's own geometry types state for a column."""

import json
from collections.abc import Mapping
from typing import Any

from cesf_nb.files.projections import DEGREES
from cesf_nb.files.source import parse_json

NAME_KEY = b"ARROW:extension:name"
METADATA_KEY = b"ARROW:extension:metadata"


def _as_text(crs: Any) -> str | None:
    """From PROJJSON or a string. An SRID is taken as an EPSG code, and 0 is none."""
    if isinstance(crs, dict):
        return json.dumps(crs)
    text = "" if crs is None else str(crs)
    if (code := text.removeprefix("srid:")).isdecimal():
        return f"EPSG:{code}" if int(code) else None
    return text or None


def extension_of(field: Any) -> tuple[str, bytes]:
    """The name and the metadata of the extension type of a `pyarrow.Field`, whether or not pyarrow knows that type."""
    if hasattr(field.type, "__arrow_ext_serialize__"):
        return field.type.extension_name, field.type.__arrow_ext_serialize__()
    metadata = field.metadata or {}
    name = metadata.get(NAME_KEY, b"").decode(errors="replace")
    return name, metadata.get(METADATA_KEY, b"")


def extension_crs(name: str, metadata: str | bytes | None) -> str | None:
    """That of a GeoArrow type, which is unknown if the key is absent."""
    if not name.startswith("geoarrow.") or not metadata:
        return None
    try:
        return _as_text(json.loads(metadata).get("crs"))
    except (ValueError, AttributeError, RecursionError):
        raise ValueError("the GeoArrow metadata of the geometries is damaged: it is no JSON object") from None


def geoparquet_columns(metadata: Mapping[bytes, bytes] | None) -> dict[str, str | None]:
    """The CRS of each column of geometries, the primary first: degrees if the key is absent, and unknown if null."""
    if not metadata or b"geo" not in metadata:
        return {}
    try:
        geo = parse_json(metadata[b"geo"].decode())
        names = [geo["primary_column"], *geo["columns"]]
        return {name: _as_text(geo["columns"][name].get("crs", DEGREES)) for name in names}
    except (ValueError, LookupError, TypeError, AttributeError):
        raise ValueError("its GeoParquet metadata is damaged: it names no column of geometries") from None


def logical_crs(leaf: Any, metadata: Mapping[bytes, bytes] | None) -> str | None:
    """That of a Parquet column of the type GEOMETRY or GEOGRAPHY. `projjson:KEY` points into the file's metadata."""
    if leaf.logical_type.type not in ("GEOMETRY", "GEOGRAPHY"):
        return None
    crs = json.loads(leaf.logical_type.to_json()).get("crs") or DEGREES
    if isinstance(crs, str) and crs.startswith("projjson:"):
        return (metadata or {}).get(crs.removeprefix("projjson:").encode(), crs.encode()).decode(errors="replace")
    return _as_text(crs)
