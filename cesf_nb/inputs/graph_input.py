"""Turning a graph into the other arguments of `solve`: a table of its nodes, their names and sizes, and its edges."""

import contextlib
import math
from collections.abc import Hashable, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np

from cesf_nb.alignment import align_to_keys, has_index
from cesf_nb.argument_types import Crs
from cesf_nb.crs.projections import parse_crs
from cesf_nb.files.dot.dot_labels import node_text
from cesf_nb.files.dot.dot_reader import DOT_POINTS_PER_INCH, split_pos
from cesf_nb.files.tables.column_guessing import find_axis_pairs
from cesf_nb.files.tables.graph_details import CLUSTER_ATTRIBUTES, describe_graph
from cesf_nb.files.tables.label_cells import column_to_labels
from cesf_nb.files.tables.point_rows import SIZE_NAMES
from cesf_nb.geometry.records import Array
from cesf_nb.inputs.communities import groups_to_labels, number_community_sets, view_to_dict
from cesf_nb.inputs.networks import Network, is_pydot, make_network
from cesf_nb.inputs.raw_input import RawInput
from cesf_nb.messages import format_list, short_repr, warn, warn_all

NodeTable: TypeAlias = dict[Any, list[Any]]
"""For each attribute, its value at each node, or None where a node lacks it."""


def tabulate_graph(raw: RawInput) -> RawInput:
    """Replace the graph in `raw.points` by a table, and fill in from the graph what the caller did not give."""
    network = make_network(raw.points, has_own_layout=raw.pos is not None or raw.is_for_map)
    if not network.nodes:
        return RawInput(np.zeros((0, 2)), crs=raw.crs)
    nodes = list(network.nodes)
    table = _make_node_table(network)

    lacks_layout = raw.is_for_map and _lacks_layout(raw, table)
    details = describe_graph(network.nodes, network.edges, network.is_dot, lacks_layout) if raw.is_for_map else None
    layout = [(0, 0)] * len(nodes) if lacks_layout else _find_layout(raw, network, table)
    if layout is not None:
        table["pos"] = [_parse_position(node, pos, network.is_dot) for node, pos in zip(nodes, layout)]

    color = raw.color
    if raw.colors is None and color is None:
        color = (details.cluster_attribute or False) if details else _guess_cluster_attribute(table)
    label_attribute = raw.colors if isinstance(raw.colors, str) else color
    has_dot_labels = _tidy_labels(table, label_attribute, network.is_dot)

    uses_own_x_and_y = layout is None and raw.x is None
    return RawInput(
        points=table,
        colors=_align_to_nodes(groups_to_labels(view_to_dict(raw.colors), nodes), network, "colors"),
        x=raw.x if layout is None else "pos",
        y=raw.y,
        color=color,
        boxes=_node_boxes(raw, network, table),
        names=_node_names(raw, network),
        edges=[edge[:2] for edge in network.edges] if raw.edges is None else raw.edges,
        crs=_graph_crs(raw.points) if raw.crs is None and uses_own_x_and_y else raw.crs,
        keys=nodes,
        titles=network.titles if label_attribute == "cluster" else None,
        none_is_noise=has_dot_labels,
        graph=details,
    )


def make_edges(edges: Any, row_count: int) -> Array:
    """Check the argument `edges`. Return each pair of different rows once, with the lower row first."""
    try:
        if edges is None:
            edges = []
        pairs = np.asarray(edges if hasattr(edges, "shape") else list(edges))
    except (TypeError, ValueError) as error:
        raise ValueError(f"edges must be pairs of row numbers: {error}") from None
    if pairs.size and (pairs.dtype.kind not in "iu" or pairs.shape[1:] != (2,)):
        raise ValueError(f"edges must be pairs of row numbers, not of type {pairs.dtype} and shape {pairs.shape}")

    pairs = pairs.reshape(-1, 2)
    is_outside = ((pairs < 0) | (pairs >= row_count)).any(axis=1)
    if is_outside.any():
        edge = is_outside.argmax()
        raise ValueError(f"edge {edge} joins {tuple(pairs[edge].tolist())}, but the rows are 0 to {row_count - 1}")

    # Each pair is packed into one integer, as `unique` is much faster on those than on rows.
    without_loops = pairs[pairs[:, 0] != pairs[:, 1]].astype(np.int64)
    lower, higher = np.sort(without_loops, axis=1).T
    packed = np.unique(lower * row_count + higher)
    return np.column_stack(np.divmod(packed, max(row_count, 1))).astype(np.int32)


def _make_node_table(network: Network) -> NodeTable:
    names = dict.fromkeys(name for attributes in network.nodes.values() for name in attributes)
    return {name: [attributes.get(name) for attributes in network.nodes.values()] for name in names}


def _align_to_nodes(values: Any, network: Network, keyword: str) -> Any:
    notes: list[str] = []
    values = align_to_keys(view_to_dict(values), list(network.nodes), keyword, "node", notes)
    warn_all(notes)
    return values


# Positions


def _lacks_layout(raw: RawInput, table: NodeTable) -> bool:
    is_given = any(value is not None for value in (raw.pos, raw.x, raw.y))
    return not (is_given or "pos" in table or find_axis_pairs(list(table)) or _drawn_positions(table))


def _drawn_positions(table: NodeTable) -> list[Any] | None:
    """Return the attribute in which networkx keeps the positions of GEXF or of GML, if there is one."""
    for name in "viz", "graphics":
        if any(isinstance(cell, Mapping) and ("position" in cell or "x" in cell) for cell in table.get(name, ())):
            return table[name]
    return None


def _find_layout(raw: RawInput, network: Network, table: NodeTable) -> list[Any] | None:
    """Return a position for each node, not yet parsed. Return None if two attributes hold x and y."""
    names_axes = raw.x is not None or raw.y is not None
    if raw.pos is not None and names_axes:
        raise ValueError("give either pos, the layout, or x and y, its attributes, but not both")
    if raw.pos is not None:
        return _layout_from_argument(raw.pos, network, table)

    if names_axes or ("pos" not in table and find_axis_pairs(list(table))):
        return None
    if "pos" in table:
        return table["pos"]
    if drawn := _drawn_positions(table):
        return drawn

    if is_pydot(raw.points):
        raise ValueError("no node has a `pos`; lay the graph out first, as with `sfdp -Tdot`, or give pos=")
    raise ValueError("no node has a `pos`; give a layout, as in pos=nx.spring_layout(graph)")


def _layout_from_argument(pos: Any, network: Network, table: NodeTable) -> list[Any]:
    if isinstance(pos, str):
        if pos not in table:
            present = format_list(list(table)) or "none"
            raise ValueError(f"pos names the attribute {pos!r}, but the nodes have {present}")
        return table[pos]

    layout = _align_to_nodes(pos, network, "pos")
    if has_index(layout):
        layout = layout.to_numpy()
    if not isinstance(layout, Sequence | np.ndarray) or getattr(layout, "ndim", 1) == 0:
        raise ValueError(f"pos must be a layout: a dict from each node to its x and y, not a {type(pos).__name__}")
    if len(layout) != len(network.nodes):
        raise ValueError(f"pos has {len(layout):,} positions, but the graph has {len(network.nodes):,} nodes")
    return list(layout)


def _parse_position(node: Hashable, pos: Any, is_dot: bool) -> tuple[float, float]:
    with contextlib.suppress(TypeError, ValueError, KeyError):
        if isinstance(pos, Mapping):  # Gephi's `viz` holds a position, and the `graphics` of GML are one.
            position = pos.get("position", pos)
            return float(position["x"]), float(position["y"])
        x, y = split_pos(pos)[:2] if isinstance(pos, str) else pos
        return float(x), float(y)

    message = f"the node {short_repr(node)} must have two numbers as its `pos`, not {short_repr(pos)}"
    if is_dot and pos is None:
        message += "; networkx drops what DOT's subgraphs hold, so give the pydot graph itself"
    raise ValueError(message)


def _graph_crs(graph: Any) -> Crs | None:
    """OSMnx names the CRS of its nodes' `x` and `y` in an attribute of the graph."""
    crs = None if is_pydot(graph) else graph.graph.get("crs")
    try:
        return None if crs is None else parse_crs(crs)
    except (ImportError, ValueError) as error:
        warn(f"the graph's CRS is not kept: {error}")
        return None


# Labels, names and boxes


def _guess_cluster_attribute(table: NodeTable) -> str:
    for name in CLUSTER_ATTRIBUTES:
        if name in table:
            return name
    others = format_list([name for name in table if name != "pos"])
    choice = f"color= one of {others}, or " if others else ""
    raise ValueError(f"no node has a `cluster`; give {choice}colors, such as its communities, or color=False")


def _tidy_labels(table: NodeTable, attribute: object, is_dot: bool) -> bool:
    """Make labels of an attribute's values, in place. Return whether they were texts of DOT, read as from a file."""
    if not isinstance(attribute, str) or attribute not in table:
        return False

    table[attribute] = number_community_sets(table[attribute])
    are_dot_texts = is_dot and all(isinstance(cell, str | None) for cell in table[attribute])
    if are_dot_texts:
        table[attribute] = [label or None for label in column_to_labels(table[attribute], ".")]
    return are_dot_texts


def _node_names(raw: RawInput, network: Network) -> Any:
    if raw.names is not None:
        return _align_to_nodes(raw.names, network, "names")
    if raw.color == "label":  # The attribute `label` is then no name.
        return list(network.nodes)
    if network.is_dot:
        return [node_text(str(node), attributes) for node, attributes in network.nodes.items()]
    return [attributes.get("label", node) for node, attributes in network.nodes.items()]


def _node_boxes(raw: RawInput, network: Network, table: NodeTable) -> Any:
    """Return the caller's boxes, or else the nodes' `width` and `height`. NaN leaves a size to the node's name."""
    if raw.boxes is None:
        # A `height` without a `width` is no size except in DOT, and the sizes of DOT suit only its own layout.
        has_sizes = raw.pos is None if network.is_dot else all(name in table for name in SIZE_NAMES)
        if not has_sizes:
            return np.full((len(network.nodes), 2), np.nan)
    else:
        names_the_sizes = isinstance(raw.boxes, tuple | list) and tuple(map(str, raw.boxes)) == SIZE_NAMES
        if not names_the_sizes:
            return _align_to_nodes(raw.boxes, network, "boxes")

    sizes = np.array(
        [[_parse_size(node, attributes.get(name)) for name in SIZE_NAMES] for node, attributes in network.nodes.items()]
    )
    return sizes * DOT_POINTS_PER_INCH if network.is_dot else sizes


def _parse_size(node: Hashable, size: Any) -> float:
    with contextlib.suppress(TypeError, ValueError):
        return math.nan if size is None else float(size)
    raise ValueError(
        f"the node {short_repr(node)} must have numbers as its `width` and `height`, not {short_repr(size)}"
    )
