"""A graph's names and edges, given apart or as a networkx graph. That library is not imported for it."""

import contextlib
import math
from collections.abc import Mapping, Set
from typing import Any, NamedTuple

import numpy as np

from cesf_nb.api.frames import column_named, columns_of
from cesf_nb.api.labelling import is_nan, listed
from cesf_nb.files.columns import axes_by_name
from cesf_nb.files.dot_labels import INCH, text_of
from cesf_nb.files.table import listing, quoted
from cesf_nb.geometry.records import Array

_CLUSTERS = ("cluster", "community", "group", "class", "category", "color")


class Given(NamedTuple):
    """The arguments of `solve` that a graph can fill in."""

    points: Any
    colors: Any = None
    x: Any = None
    y: Any = None
    color: Any = None
    boxes: Any = None
    names: Any = None
    edges: Any = None


def is_graph(points: Any) -> bool:
    return hasattr(type(points), "is_multigraph")


def _unquoted(value: Any) -> Any:
    """pydot leaves DOT's quotes on."""
    return value[1:-1] if isinstance(value, str) and len(value) > 1 and value[0] == value[-1] == '"' else value


def _position(node: Any, pos: Any) -> tuple[float, float]:
    with contextlib.suppress(TypeError, ValueError):
        x, y = map(float, pos.rstrip("! ").split(",")[:2] if isinstance(pos, str) else pos)
        return x, y
    raise ValueError(f"the node {quoted(node)} must have two numbers as its `pos`, not {quoted(pos)}")


def _size(node: Any, size: Any) -> float:
    with contextlib.suppress(TypeError, ValueError):
        return math.nan if size is None else float(size)
    raise ValueError(f"the node {quoted(node)} must have numbers as its `width` and `height`, not {quoted(size)}")


def _by_node(nodes: list[Any], values: Any, keyword: str) -> Any:
    """A dict over the nodes, as a list in their order."""
    if not isinstance(values, Mapping):
        return values
    if missing := [node for node in nodes if node not in values]:
        raise ValueError(f"{keyword} has nothing for the nodes {listing(missing)}")
    return [values[node] for node in nodes]


def _clusters(nodes: list[Any], colors: Any) -> Any:
    """Also from sets of nodes, as networkx finds communities."""
    if isinstance(colors, list | tuple) and colors and all(isinstance(group, Set) for group in colors):
        numbers = {node: number for number, group in enumerate(colors) for node in group}
        colors = numbers if numbers.keys() >= set(nodes) or len(colors) != len(nodes) else colors
    return _by_node(nodes, colors, "colors")


def without_graph(given: Given) -> Given:
    """The same input, with a graph replaced by a table of its nodes, their names and sizes, and its edges."""
    graph, colors, x, y, color, boxes, names, edges = given
    if not is_graph(graph):
        return given
    nodes = list(graph)
    if not nodes:
        return Given(np.zeros((0, 2)))
    is_dot = any(isinstance(pos, str) for _, pos in graph.nodes(data="pos"))
    cells = [{key: _unquoted(cell) if is_dot else cell for key, cell in graph.nodes[node].items()} for node in nodes]
    table = {key: [row.get(key) for row in cells] for key in dict.fromkeys(key for row in cells for key in row)}
    if x is None and y is None and "pos" in table:
        x, table["pos"] = "pos", [_position(node, pos) for node, pos in zip(nodes, table["pos"])]
    elif x is None and y is None and not axes_by_name(list(table)):
        raise ValueError("no node has a `pos`; lay the graph out, as in nx.set_node_attributes(graph, layout, 'pos')")
    if colors is None and color is None and (color := next(filter(table.__contains__, _CLUSTERS), None)) is None:
        raise ValueError(f"no node has a `cluster`; give color= one of {listing(list(table))} or False, or give colors")
    if names is None:
        cells = [{}] * len(nodes) if color == "label" else cells
        names = [text_of(str(node), row) if is_dot else row.get("label", node) for node, row in zip(nodes, cells)]
    if boxes is None or (isinstance(boxes, tuple | list) and list(map(str, boxes)) == ["width", "height"]):
        sizes = [
            [_size(*pair) for pair in zip(nodes, table.get(key, [None] * len(nodes)))] for key in ("width", "height")
        ]
        boxes = np.transpose(sizes) * (INCH if is_dot else 1)
    if edges is None:
        rows = {node: row for row, node in enumerate(nodes)}
        edges = [(rows[u], rows[v]) for u, v in graph.edges()]
    boxes, names = _by_node(nodes, boxes, "boxes"), _by_node(nodes, names, "names")
    return Given(table, _clusters(nodes, colors), x, y, color, boxes, names, edges)


def names_of(names: Any, table: Any, count: int) -> tuple[str, ...]:
    """A text for each row, or none at all."""
    if names is None:
        return ()
    if isinstance(names, str) and (columns_of(table) or len(names) != count):
        names = column_named(table, names, "names")
    return tuple("" if name is None or is_nan(name) else str(name) for name in listed(names, count, "names"))


def edges_of(edges: Any, count: int) -> Array:
    """Each pair of different rows once, the lower first."""
    try:
        pairs = np.asarray([] if edges is None else edges if hasattr(edges, "shape") else list(edges))
    except (TypeError, ValueError) as error:
        raise ValueError(f"edges must be pairs of row numbers: {error}") from None
    if pairs.size and (pairs.dtype.kind not in "iu" or pairs.shape[1:] != (2,)):
        raise ValueError(f"edges must be pairs of row numbers, not of type {pairs.dtype} and shape {pairs.shape}")
    pairs = pairs.reshape(-1, 2)
    for edge in np.flatnonzero(((pairs < 0) | (pairs >= count)).any(axis=1))[:1]:
        raise ValueError(f"edge {edge} joins {tuple(pairs[edge].tolist())}, but the rows are 0 to {count - 1}")
    return np.unique(np.sort(pairs[pairs[:, 0] != pairs[:, 1]].astype(np.int32), axis=1), axis=0)
