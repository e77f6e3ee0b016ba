"""Parquet and GeoParquet, through pyarrow. Only the columns in use are read whole."""

from itertools import count
from typing import Any

from cesf_nb.extras import require
from cesf_nb.files import limits
from cesf_nb.files.geoarrow import extension_crs, extension_of, geoparquet_columns, logical_crs
from cesf_nb.files.geometries import StatedCells
from cesf_nb.files.source import unpacking
from cesf_nb.files.table import SAMPLE, Table


def read_parquet(data: bytes) -> Table:
    arrow = require("pyarrow")
    parquet = require("pyarrow.parquet")
    with unpacking("Parquet"):
        layout = parquet.read_metadata(arrow.BufferReader(data))
        unpacked = sum(layout.row_group(group).total_byte_size for group in range(layout.num_row_groups))
        leaves = [layout.schema.column(index) for index in range(layout.num_columns)]
    limits.refuse_above(limits.MAX_ROWS, layout.num_rows, "rows")
    limits.refuse_above(limits.MAX_COLUMNS, layout.num_columns, "columns")
    limits.refuse_above(limits.MAX_BYTES, unpacked, "unpacked bytes")
    with unpacking("Parquet"):
        texts = [leaf.path for leaf in leaves if leaf.physical_type == "BYTE_ARRAY" and leaf.path == leaf.name]
        file = parquet.ParquetFile(arrow.BufferReader(data), read_dictionary=texts)  # so a label is held only once
        names = file.schema_arrow.names
        head = next(file.iter_batches(SAMPLE, use_threads=False), None)
        rows = list(zip(count(1), zip(*map(_values, head.columns)))) if head else []
        systems = {field.name: extension_crs(*extension_of(field)) for field in file.schema_arrow}
        systems |= {leaf.path: crs for leaf in leaves if (crs := logical_crs(leaf, layout.metadata))}
    geometries = geoparquet_columns(layout.metadata)
    systems |= geometries

    def column(index: int) -> list[Any]:
        with unpacking("Parquet"):
            found = file.read([names[index]], use_threads=False)
            chunks = found.column(found.schema.get_all_field_indices(names[index])[names[:index].count(names[index])])
            cells = StatedCells(value for chunk in chunks.chunks for value in _values(chunk))
        cells.crs = systems.get(names[index])
        return cells

    if not geometries:
        return Table(names, rows, "row", column=column)
    primary = next(iter(geometries))
    if primary not in names:
        raise ValueError("its GeoParquet metadata is damaged: it names no column of geometries")
    return Table(names, rows, "row", axes=(names.index(primary), names.index(primary)), column=column)


def _values(array: Any) -> list[Any]:
    if not hasattr(array, "dictionary"):
        return array.to_pylist()
    entries = array.dictionary.to_pylist()
    return [None if index is None else entries[index] for index in array.indices.to_pylist()]
