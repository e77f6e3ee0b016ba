"""A graph's names and edges, given apart or as a networkx or pydot graph. Neither library is imported for it."""

import contextlib
import math
from collections.abc import Hashable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from cesf_nb.files.alignment import aligned, has_index, keys_of
from cesf_nb.files.columns import axes_by_name
from cesf_nb.files.dot_labels import INCH, text_of
from cesf_nb.files.labels import column_as_text
from cesf_nb.files.projections import crs_from
from cesf_nb.files.table import listing, quoted
from cesf_nb.geometry.records import Array
from cesf_nb.inputs.communities import as_dict, numbered_sets, without_groups
from cesf_nb.inputs.data_frames import column_named, columns_of
from cesf_nb.inputs.dot_graphs import Network, from_networkx_dot, from_pydot, is_pydot, is_quoted
from cesf_nb.inputs.labelling import is_nan, listed
from cesf_nb.inputs.messages import warn

_CLUSTERS = ("cluster", "community", "group", "class", "category", "color")
_OTHER_CLUSTERS = ("modularity_class", "Modularity Class", "block")  # from Gephi, and from networkx's generators
_SIZES = ("width", "height")


class Given(NamedTuple):
    """The arguments of `solve` that a graph can fill in, and what else a graph or an index says of the rows."""

    points: Any
    colors: Any = None
    x: Any = None
    y: Any = None
    color: Any = None
    boxes: Any = None
    names: Any = None
    edges: Any = None
    pos: Any = None
    keys: Sequence[Hashable] | None = None
    """The node or the entry of the index for each row."""
    titles: dict[str, str] | None = None
    """What pictures call some of the labels."""
    has_loose_nodes: bool = False
    """Whether the label None marks nodes outside all clusters of DOT, which are noise."""
    crs: Any = None


def is_graph(points: Any) -> bool:
    return hasattr(type(points), "is_multigraph") or is_pydot(points)


def _network_of(graph: Any, has_layout: bool) -> Network:
    if is_pydot(graph):
        return from_pydot(graph)
    is_dot = any(isinstance(pos, str) for _, pos in graph.nodes(data="pos"))
    if has_layout and not is_dot:
        has_quotes = any(is_quoted(label) for _, label in graph.nodes(data="label"))
        is_dot = has_quotes or isinstance(graph.graph.get("node"), Mapping)
    if is_dot:
        return from_networkx_dot(graph)
    rows = {node: row for row, node in enumerate(graph)}
    return Network(dict(graph.nodes(data=True)), [(rows[u], rows[v]) for u, v in graph.edges()], False, {})


def _in_order(values: Any, keys: Sequence[Hashable], keyword: str, noun: str) -> Any:
    notes: list[str] = []
    values = aligned(values, keys, keyword, noun, notes)
    for note in notes:
        warn(note)
    return values


def _by_node(values: Any, network: Network, keyword: str) -> Any:
    return _in_order(as_dict(values), list(network.nodes), keyword, "node")


def _position(node: Any, pos: Any, is_dot: bool) -> tuple[float, float]:
    with contextlib.suppress(TypeError, ValueError, KeyError):
        if isinstance(pos, Mapping):  # Gephi's `viz` holds a position, and the `graphics` of GML are one
            place = pos.get("position", pos)
            return float(place["x"]), float(place["y"])
        x, y = map(float, pos.rstrip("! ").split(",")[:2] if isinstance(pos, str) else pos)
        return x, y
    hint = (
        "; networkx drops what DOT's subgraphs hold, so give the pydot graph itself" if is_dot and pos is None else ""
    )
    raise ValueError(f"the node {quoted(node)} must have two numbers as its `pos`, not {quoted(pos)}{hint}")


def _given_layout(pos: Any, network: Network, table: dict[Any, list[Any]]) -> list[Any]:
    if isinstance(pos, str):
        if pos not in table:
            raise ValueError(f"pos names the attribute {pos!r}, but the nodes have {listing(list(table)) or 'none'}")
        return table[pos]
    layout = _by_node(pos, network, "pos")
    layout = layout.to_numpy() if has_index(layout) else layout
    if not isinstance(layout, Sequence | np.ndarray) or getattr(layout, "ndim", 1) == 0:
        raise ValueError(f"pos must be a layout: a dict from each node to its x and y, not a {type(pos).__name__}")
    if len(layout) != len(network.nodes):
        raise ValueError(f"pos has {len(layout):,} positions, but the graph has {len(network.nodes):,} nodes")
    return list(layout)


def _layout(given: Given, network: Network, table: dict[Any, list[Any]]) -> list[Any] | None:
    """A position for each node, or None where two attributes hold x and y."""
    has_axes = given.x is not None or given.y is not None
    if given.pos is not None and has_axes:
        raise ValueError("give either pos, the layout, or x and y, its attributes, but not both")
    if given.pos is not None:
        return _given_layout(given.pos, network, table)
    if has_axes or ("pos" not in table and axes_by_name(list(table))):
        return None
    if "pos" in table:
        return table["pos"]
    for key in "viz", "graphics":
        if any(isinstance(cell, Mapping) and ("position" in cell or "x" in cell) for cell in table.get(key, ())):
            return table[key]
    if is_pydot(given.points):
        raise ValueError("no node has a `pos`; lay the graph out first, as with `sfdp -Tdot`, or give pos=")
    raise ValueError("no node has a `pos`; give a layout, as in pos=nx.spring_layout(graph)")


def _cluster_attribute(table: dict[Any, list[Any]]) -> str:
    for key in _CLUSTERS + _OTHER_CLUSTERS:
        if key in table:
            return key
    others = listing([key for key in table if key != "pos"])
    choice = f"color= one of {others}, or " if others else ""
    raise ValueError(f"no node has a `cluster`; give {choice}colors, such as its communities, or color=False")


def _size(node: Any, size: Any) -> float:
    with contextlib.suppress(TypeError, ValueError):
        return math.nan if size is None else float(size)
    raise ValueError(f"the node {quoted(node)} must have numbers as its `width` and `height`, not {quoted(size)}")


def _boxes(given: Given, network: Network, table: dict[Any, list[Any]]) -> Any:
    """A `height` without a `width` is no size but in DOT, and the sizes of DOT suit only its own layout."""
    if given.boxes is None:
        has_sizes = given.pos is None if network.is_dot else all(key in table for key in _SIZES)
        if not has_sizes:
            return np.full((len(network.nodes), 2), np.nan)
    elif not (isinstance(given.boxes, tuple | list) and tuple(map(str, given.boxes)) == _SIZES):
        return _by_node(given.boxes, network, "boxes")
    sizes = [[_size(node, cells.get(key)) for key in _SIZES] for node, cells in network.nodes.items()]
    return np.array(sizes) * (INCH if network.is_dot else 1)


def _names(given: Given, network: Network) -> Any:
    if given.names is not None:
        return _by_node(given.names, network, "names")
    if given.color == "label":
        return list(network.nodes)
    if network.is_dot:
        return [text_of(str(node), cells) for node, cells in network.nodes.items()]
    return [cells.get("label", node) for node, cells in network.nodes.items()]


def _own_crs(graph: Any) -> Any:
    """OSMnx names the CRS of its nodes' `x` and `y` in an attribute of the graph."""
    crs = None if is_pydot(graph) else graph.graph.get("crs")
    try:
        return None if crs is None else crs_from(crs)
    except (ImportError, ValueError) as error:
        warn(f"the graph's CRS is not kept: {error}")
        return None


def _from_graph(given: Given) -> Given:
    network = _network_of(given.points, given.pos is not None)
    if not network.nodes:
        return Given(np.zeros((0, 2)), crs=given.crs)
    nodes = list(network.nodes)
    attributes = dict.fromkeys(key for cells in network.nodes.values() for key in cells)
    table = {key: [cells.get(key) for cells in network.nodes.values()] for key in attributes}
    layout = _layout(given, network, table)
    if layout is not None:
        table["pos"] = [_position(node, pos, network.is_dot) for node, pos in zip(nodes, layout)]
    color = _cluster_attribute(table) if given.colors is None and given.color is None else given.color
    attribute = given.colors if isinstance(given.colors, str) else color
    has_labels = isinstance(attribute, str) and attribute in table
    if has_labels:
        table[attribute] = numbered_sets(table[attribute])
    are_texts = has_labels and network.is_dot and all(isinstance(cell, str | None) for cell in table[attribute])
    if are_texts:
        table[attribute] = [text or None for text in column_as_text(table[attribute], ".")]
    return Given(
        points=table,
        colors=_by_node(without_groups(as_dict(given.colors), nodes), network, "colors"),
        x=given.x if layout is None else "pos",
        y=given.y,
        color=color,
        boxes=_boxes(given, network, table),
        names=_names(given, network),
        edges=network.edges if given.edges is None else given.edges,
        keys=nodes,
        titles=network.titles if attribute == "cluster" else None,
        has_loose_nodes=are_texts,
        crs=_own_crs(given.points) if given.crs is None and layout is None and given.x is None else given.crs,
    )


def _from_indexed(given: Given) -> Given:
    """The first pandas object among the points, their columns and the colours gives the rows their keys."""
    columns = given.points if isinstance(given.points, Mapping) else {}
    first = next(filter(has_index, (given.points, *columns.values(), given.colors)), None)
    if first is None:
        return given
    keys = keys_of(first)

    def in_order(values: Any, keyword: str) -> Any:
        return _in_order(values, keys, keyword, "row") if has_index(values) else values

    return given._replace(
        points={name: in_order(cells, f"points[{name!r}]") for name, cells in columns.items()} or given.points,
        colors=in_order(given.colors, "colors"),
        boxes=in_order(given.boxes, "boxes"),
        names=in_order(given.names, "names"),
        keys=keys,
    )


def without_graph(given: Given) -> Given:
    """The same input, with all that has keys in the order of the rows.

    A graph is replaced by a table of its nodes, their names and sizes, and its edges.
    """
    if is_graph(given.points):
        return _from_graph(given)
    if given.pos is not None:
        raise ValueError(f"pos is the layout of a graph, but points is a {type(given.points).__name__}")
    return _from_indexed(given)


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
    lower, higher = np.sort(pairs[pairs[:, 0] != pairs[:, 1]].astype(np.int64), axis=1).T
    return np.column_stack(np.divmod(np.unique(lower * count + higher), max(count, 1))).astype(np.int32)
