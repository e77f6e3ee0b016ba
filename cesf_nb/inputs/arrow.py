"""Arrow data in memory, and the CRS that its geometries bring."""

from typing import Any

from cesf_nb.extras import require
from cesf_nb.files.geoarrow import METADATA_KEY, NAME_KEY, extension_crs, extension_of, geoparquet_columns


def is_only_arrow(data: Any) -> bool:
    """Whether `data` can be read only through Arrow's PyCapsule interface, as what geopandas' `to_arrow` gives."""
    has_capsule = hasattr(data, "__arrow_c_array__") or hasattr(data, "__arrow_c_stream__")
    return has_capsule and not hasattr(data, "__array__") and not hasattr(data, "column_names")


def imported(data: Any) -> Any:
    """A pyarrow Table for a stream, and a pyarrow Array for an array."""
    arrow = require("pyarrow")
    if hasattr(data, "__arrow_c_array__"):
        return arrow.array(data)
    try:
        return arrow.table(data)
    except arrow.ArrowInvalid:  # the stream is that of one column
        return arrow.chunked_array(data)


class _Schema:
    """The type of an Arrow array with its metadata, which `pyarrow.array` would drop."""

    def __init__(self, array: Any) -> None:
        self._array = array

    def __arrow_c_schema__(self) -> Any:
        return self._array.__arrow_c_array__()[0]


def _extension(column: Any) -> tuple[str, Any]:
    """The name and the metadata of a column's extension type. The name is empty if it has none."""
    dtype = getattr(column, "dtype", None)
    if hasattr(dtype, "ext_metadata"):  # Polars
        return dtype.ext_name(), dtype.ext_metadata()  # type: ignore[union-attr]
    kind = getattr(dtype, "pyarrow_dtype", None) if dtype is not None else getattr(column, "type", None)
    if hasattr(kind, "__arrow_ext_serialize__"):
        return extension_of(require("pyarrow").field("", kind))
    if is_only_arrow(column) and hasattr(column, "__arrow_c_array__"):
        return extension_of(require("pyarrow").field(_Schema(column)))
    return "", None


def array_crs(column: Any) -> str | None:
    """That of a GeoArrow array, or of a Polars or pandas column that holds one."""
    return extension_crs(*_extension(column))


def _is_arrow_table(table: Any) -> bool:
    return hasattr(type(table), "column_names") and hasattr(getattr(table, "schema", None), "field")


def column_crs(table: Any, index: int) -> str | None:
    """That which the schema of an Arrow table states for a column."""
    if not _is_arrow_table(table):
        return None
    field = table.schema.field(index)
    return extension_crs(*extension_of(field)) or geoparquet_columns(table.schema.metadata).get(field.name)


def geoarrow_shapes(data: Any) -> Any:
    """A geopandas GeoSeries for a GeoArrow array or table, and None for anything else."""
    name, metadata = _extension(data)
    if name.startswith("geoarrow."):
        arrow = require("pyarrow")
        column = imported(data) if is_only_arrow(data) else data.to_arrow() if hasattr(data, "to_arrow") else data
        column = column if hasattr(column, "to_pylist") else arrow.array(column)
        kind = getattr(column.type, "storage_type", column.type)
        field = arrow.field("shapes", kind, metadata={NAME_KEY: name, METADATA_KEY: metadata or "{}"})
        data = arrow.table([column.cast(kind)], schema=arrow.schema([field]))
    elif is_only_arrow(data) and not hasattr(data, "__arrow_c_array__"):
        data = imported(data)
    if _is_arrow_table(data) and any(extension_of(field)[0].startswith("geoarrow.") for field in data.schema):
        return require("geopandas").GeoDataFrame.from_arrow(data).geometry
    return None
