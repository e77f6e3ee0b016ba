"""Reading Parquet and GeoParquet, through pyarrow. Only the columns in use are read whole."""

from __future__ import annotations

from typing import TYPE_CHECKING

from cesf_nb.extras import require
from cesf_nb.files import size_limits
from cesf_nb.files.formats.geoarrow import DAMAGED_GEOPARQUET, field_crs, geoparquet_crs_by_column, logical_type_crs
from cesf_nb.files.source import reading_as
from cesf_nb.files.tables.point_cells import CellsWithCrs
from cesf_nb.files.tables.raw_table import SAMPLE_ROWS, Cell, Row, Table

if TYPE_CHECKING:
    import pyarrow as pa
    import pyarrow.parquet as pq


def read_parquet(data: bytes) -> Table:
    arrow = require("pyarrow")
    parquet = require("pyarrow.parquet")
    with reading_as("Parquet"):
        footer = parquet.read_metadata(arrow.BufferReader(data))
        unpacked_size = sum(footer.row_group(group).total_byte_size for group in range(footer.num_row_groups))
        leaves = [footer.schema.column(index) for index in range(footer.num_columns)]
    size_limits.check(size_limits.MAX_ROWS, footer.num_rows, "rows")
    size_limits.check(size_limits.MAX_COLUMNS, footer.num_columns, "columns")
    size_limits.check(size_limits.MAX_BYTES, unpacked_size, "unpacked bytes")

    with reading_as("Parquet"):
        # Columns of text are read as dictionaries, so that each label is held only once.
        texts = [leaf.path for leaf in leaves if leaf.physical_type == "BYTE_ARRAY" and leaf.path == leaf.name]
        file = parquet.ParquetFile(arrow.BufferReader(data), read_dictionary=texts)
        names = file.schema_arrow.names
        sample = _read_sample(file)
        crs_by_name = {field.name: field_crs(field) for field in file.schema_arrow}
        crs_by_name |= {leaf.path: crs for leaf in leaves if (crs := logical_type_crs(leaf, footer.metadata))}
    geometry_columns = geoparquet_crs_by_column(footer.metadata)
    crs_by_name |= geometry_columns

    def read_column(index: int) -> list[Cell]:
        with reading_as("Parquet"):
            cells = _read_column(file, names, index)
        cells.crs = crs_by_name.get(names[index])
        return cells

    table = Table(names, sample, "row", read_column=read_column)
    if geometry_columns:
        primary = next(iter(geometry_columns))
        if primary not in names:
            raise ValueError(DAMAGED_GEOPARQUET)
        table.axes = (names.index(primary), names.index(primary))
    return table


def _read_sample(file: pq.ParquetFile) -> list[Row]:
    batch = next(file.iter_batches(SAMPLE_ROWS, use_threads=False), None)
    if not batch:
        return []
    return list(enumerate(zip(*map(_to_python, batch.columns)), 1))


def _read_column(file: pq.ParquetFile, names: list[str], index: int) -> CellsWithCrs:
    """Read one column. pyarrow reads by name, and so gives all the columns that share this one's."""
    name = names[index]
    namesakes = file.read([name], use_threads=False)
    earlier_namesakes = names[:index].count(name)
    column = namesakes.column(namesakes.schema.get_all_field_indices(name)[earlier_namesakes])
    return CellsWithCrs(value for chunk in column.chunks for value in _to_python(chunk))


def _to_python(array: pa.Array) -> list[Cell]:
    """Return the values of an array. Equal entries of a dictionary array are one Python object."""
    if not hasattr(array, "dictionary"):
        return array.to_pylist()
    entries = array.dictionary.to_pylist()
    return [None if index is None else entries[index] for index in array.indices.to_pylist()]
