"""Arrow data in memory, and the CRS that its geometries bring. pyarrow is imported only if such data is given."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from cesf_nb.extras import require
from cesf_nb.files.formats.geoarrow import (
    EXTENSION_METADATA_KEY,
    EXTENSION_NAME_KEY,
    ExtensionType,
    field_crs,
    field_extension,
    geoparquet_crs_by_column,
)

if TYPE_CHECKING:
    import pyarrow as pa
    from geopandas import GeoSeries


def is_arrow_capsule(data: object) -> bool:
    """Whether `data` can be read only through Arrow's PyCapsule interface, as what geopandas' `to_arrow` gives."""
    has_capsule = hasattr(data, "__arrow_c_array__") or hasattr(data, "__arrow_c_stream__")
    return has_capsule and not hasattr(data, "__array__") and not hasattr(data, "column_names")


def is_stream_capsule(data: object) -> bool:
    """Whether `data` is such a capsule of a stream, which may be a table, rather than of one array."""
    return is_arrow_capsule(data) and not hasattr(data, "__arrow_c_array__")


def import_capsule(data: object) -> pa.Table | pa.ChunkedArray | pa.Array:
    arrow = require("pyarrow")
    if hasattr(data, "__arrow_c_array__"):
        return arrow.array(data)
    try:
        return arrow.table(data)
    except arrow.ArrowInvalid:  # The stream is that of one column.
        return arrow.chunked_array(data)


def _is_arrow_table(table: object) -> bool:
    return hasattr(type(table), "column_names") and hasattr(getattr(table, "schema", None), "field")


class _SchemaCapsule:
    """Offers only the type of an Arrow array, with the metadata that `pyarrow.array` would drop."""

    def __init__(self, array: Any) -> None:
        self._array = array

    def __arrow_c_schema__(self) -> object:
        schema, _ = self._array.__arrow_c_array__()
        return schema


def column_extension(column: Any) -> ExtensionType:
    """Return the extension type of an Arrow array, or of a Polars or pandas column that holds one."""
    dtype: Any = getattr(column, "dtype", None)
    if hasattr(dtype, "ext_metadata"):  # This is Polars.
        return ExtensionType(dtype.ext_name(), dtype.ext_metadata())

    arrow_type = getattr(column, "type", None) if dtype is None else getattr(dtype, "pyarrow_dtype", None)
    if hasattr(arrow_type, "__arrow_ext_serialize__"):
        return field_extension(require("pyarrow").field("", arrow_type))
    if is_arrow_capsule(column) and not is_stream_capsule(column):
        return field_extension(require("pyarrow").field(_SchemaCapsule(column)))
    return ExtensionType()


def schema_crs(table: Any, column: int) -> str | None:
    """Return the CRS that the schema of an Arrow table states for a column. It is None for any other table."""
    if not _is_arrow_table(table):
        return None
    field = table.schema.field(column)
    return field_crs(field) or geoparquet_crs_by_column(table.schema.metadata).get(field.name)


def geoarrow_to_geoseries(data: Any) -> GeoSeries | None:
    """Convert a GeoArrow array or table. Return None for anything else."""
    extension = column_extension(data)
    if extension.is_geoarrow:
        data = _column_to_table(data, extension)
    elif is_stream_capsule(data):
        data = import_capsule(data)

    if _is_arrow_table(data) and any(field_extension(field).is_geoarrow for field in data.schema):
        return require("geopandas").GeoDataFrame.from_arrow(data).geometry
    return None


def _column_to_table(column: Any, extension: ExtensionType) -> pa.Table:
    """Return a table of one column, whose field states the extension type in its metadata."""
    arrow = require("pyarrow")
    if is_arrow_capsule(column):
        column = import_capsule(column)
    elif hasattr(column, "to_arrow"):
        column = column.to_arrow()
    if not hasattr(column, "to_pylist"):
        column = arrow.array(column)

    storage_type = getattr(column.type, "storage_type", column.type)
    metadata = {EXTENSION_NAME_KEY: extension.name, EXTENSION_METADATA_KEY: extension.metadata or "{}"}
    field = arrow.field("shapes", storage_type, metadata=metadata)
    return arrow.table([column.cast(storage_type)], schema=arrow.schema([field]))
