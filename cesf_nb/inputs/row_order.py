"""Settling the order of the rows for input that has keys: the nodes of a graph, or the index of a pandas object."""

from collections.abc import Mapping
from typing import Any

from cesf_nb.alignment import align_to_keys, has_index, index_keys
from cesf_nb.inputs.anndata_input import is_anndata, tabulate_anndata
from cesf_nb.inputs.graph_input import tabulate_graph
from cesf_nb.inputs.networks import is_graph
from cesf_nb.inputs.raw_input import RawInput
from cesf_nb.messages import warn_all


def put_in_row_order(raw: RawInput) -> RawInput:
    """Return the same input, with all that has keys in the order of the rows. A graph or AnnData becomes a table."""
    if is_anndata(raw.points):
        raw = tabulate_anndata(raw)
    elif raw.basis is not None:
        raise ValueError(f"basis names an embedding of an AnnData, but points is a {type(raw.points).__name__}")
    if is_graph(raw.points):
        return tabulate_graph(raw)
    if raw.pos is not None:
        raise ValueError(f"pos is the layout of a graph, but points is a {type(raw.points).__name__}")
    return _align_indexes(raw)


def _align_indexes(raw: RawInput) -> RawInput:
    """The first pandas object among the points, their columns and the colours gives the rows their keys."""
    columns = raw.points if isinstance(raw.points, Mapping) else {}
    first_indexed = next(filter(has_index, (raw.points, *columns.values(), raw.colors)), None)
    if first_indexed is None:
        return raw
    keys = index_keys(first_indexed)

    def align(values: Any, keyword: str) -> Any:
        if not has_index(values):
            return values
        notes: list[str] = []
        values = align_to_keys(values, keys, keyword, "row", notes)
        warn_all(notes)
        return values

    points = raw.points
    if columns:
        points = {name: align(column, f"points[{name!r}]") for name, column in columns.items()}
    return raw._replace(
        points=points,
        colors=align(raw.colors, "colors"),
        boxes=align(raw.boxes, "boxes"),
        names=align(raw.names, "names"),
        keys=keys,
    )
