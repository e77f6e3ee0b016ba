"""How large an input may be. Each limit is far above real use, and is there so that a wrong file fails quickly."""

MAX_BYTES = 2**31
"""The size of a file, and of the unpacked contents of a gzip, xlsx, npz or Parquet file."""

MAX_ROWS = 20_000_000
"""Lines of a text table, rows of a sheet or a Parquet file, entries of an array, or edges of a graph."""

MAX_COLUMNS = 100_000
"""Columns of a table, or names of GeoJSON properties or DOT attributes."""

MAX_CELLS = 200_000_000
"""Rows times columns of a text table or a sheet."""

MAX_ATTRIBUTES = 50_000_000
"""The attributes of all nodes of a DOT file together."""

MAX_NESTING = 100
"""Nested brackets in JSON, and nested subgraphs in DOT."""


def check(limit: int, amount: int, what: str) -> None:
    """Raise ValueError if there are more than `limit` of `what`."""
    if amount > limit:
        raise ValueError(f"it exceeds the limit of {limit:,} {what}")
