"""Reading the CRS that GeoArrow, GeoParquet and Parquet's own geometry types state for a column."""

from __future__ import annotations

import json
from collections.abc import Mapping
from typing import TYPE_CHECKING, NamedTuple

from cesf_nb.crs.projections import LON_LAT
from cesf_nb.files.source import parse_json

if TYPE_CHECKING:
    import pyarrow as pa
    import pyarrow.parquet as pq

EXTENSION_NAME_KEY = b"ARROW:extension:name"
EXTENSION_METADATA_KEY = b"ARROW:extension:metadata"
DAMAGED_GEOPARQUET = "its GeoParquet metadata is damaged: it names no column of geometries"


class ExtensionType(NamedTuple):
    """The Arrow extension type of a column. The name is empty if it has none."""

    name: str = ""
    metadata: str | bytes | None = None

    @property
    def is_geoarrow(self) -> bool:
        return self.name.startswith("geoarrow.")

    def crs(self) -> str | None:
        """Return the CRS of a GeoArrow type. It is unknown if the metadata lacks the key."""
        if not self.is_geoarrow or not self.metadata:
            return None
        try:
            return _crs_to_text(json.loads(self.metadata).get("crs"))
        except (ValueError, AttributeError, RecursionError):
            raise ValueError("the GeoArrow metadata of the geometries is damaged: it is no JSON object") from None


def field_extension(field: pa.Field) -> ExtensionType:
    """Return the extension type of a field, whether or not that type is registered with pyarrow."""
    if hasattr(field.type, "__arrow_ext_serialize__"):
        return ExtensionType(field.type.extension_name, field.type.__arrow_ext_serialize__())
    metadata = field.metadata or {}
    name = metadata.get(EXTENSION_NAME_KEY, b"").decode(errors="replace")
    return ExtensionType(name, metadata.get(EXTENSION_METADATA_KEY, b""))


def field_crs(field: pa.Field) -> str | None:
    return field_extension(field).crs()


def geoparquet_crs_by_column(metadata: Mapping[bytes, bytes] | None) -> dict[str, str | None]:
    """Return the CRS of each column of geometries, with the primary column first.

    GeoParquet means longitude and latitude where the key is absent, and an unknown CRS where it is null.
    """
    if not metadata or b"geo" not in metadata:
        return {}
    try:
        geo = parse_json(metadata[b"geo"].decode())
        names = [geo["primary_column"], *geo["columns"]]
        return {name: _crs_to_text(geo["columns"][name].get("crs", LON_LAT)) for name in names}
    except (ValueError, LookupError, TypeError, AttributeError):
        raise ValueError(DAMAGED_GEOPARQUET) from None


def logical_type_crs(column: pq.ColumnSchema, metadata: Mapping[bytes, bytes] | None) -> str | None:
    """Return the CRS of a Parquet column of the type GEOMETRY or GEOGRAPHY, and None for any other."""
    if column.logical_type.type not in ("GEOMETRY", "GEOGRAPHY"):
        return None

    crs = json.loads(column.logical_type.to_json()).get("crs") or LON_LAT
    if isinstance(crs, str) and crs.startswith("projjson:"):  # The rest is a key of the file's metadata.
        key = crs.removeprefix("projjson:").encode()
        return (metadata or {}).get(key, crs.encode()).decode(errors="replace")
    return _crs_to_text(crs)


def _crs_to_text(crs: object) -> str | None:
    """Turn PROJJSON or a string into text that pyproj takes. An SRID is taken as an EPSG code, and 0 is none."""
    if isinstance(crs, dict):
        return json.dumps(crs)

    text = "" if crs is None else str(crs)
    srid = text.removeprefix("srid:")
    if srid.isdecimal():
        return f"EPSG:{srid}" if int(srid) else None
    return text or None
