"""What a map needs to know of a graph beside the table of its nodes. Files and graph objects give the same."""

import contextlib
import math
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from cesf_nb.files.tables.column_lookup import columns_named
from cesf_nb.geometry.records import Array

WeightedEdge: TypeAlias = tuple[int, int, Any]
"""Two rows, and the edge's `weight` as it was given, or None."""

DEFAULT_FONT_SIZE = 14.0
"""That of DOT, in points."""

_FONT_SIZE_RANGE = (1e-3, 1e6)  # Within this, the areas of names stay finite.

CLUSTER_ATTRIBUTES = (
    "cluster",
    "community",
    "group",
    "class",
    "category",
    "color",
    "modularity_class",  # Gephi writes this one or the next.
    "Modularity Class",
    "block",  # The generators of networkx write this one.
)


class GraphDetails(NamedTuple):
    nodes: list[Hashable]
    font_sizes: Array
    """One for each node. It is empty if the graph has sizes for its nodes, but none for their names."""
    weights: Array
    """A positive number for each edge."""
    lacks_layout: bool
    """If so, all nodes stand at (0, 0) for now."""
    cluster_attribute: str | None
    """The attribute that seems to hold the clusters, if any does."""

    def of_kept(self, is_kept: Array, edges: Array) -> "GraphDetails":
        """The details of some of the nodes, and of those `edges` that join two of them."""
        return self._replace(
            nodes=[node for node, kept in zip(self.nodes, is_kept) if kept],
            font_sizes=self.font_sizes[is_kept] if len(self.font_sizes) else self.font_sizes,
            weights=self.weights[is_kept[edges].all(axis=1)],
        )


def describe_graph(
    nodes: Mapping[Any, Mapping[Any, Any]], edges: Sequence[WeightedEdge], is_dot: bool, lacks_layout: bool
) -> GraphDetails:
    """Gather the details of a graph from the attributes of each of its `nodes`."""
    font_sizes = _positive_numbers((node.get("fontsize") for node in nodes.values()), DEFAULT_FONT_SIZE)
    font_sizes = font_sizes.clip(*_FONT_SIZE_RANGE)
    has_fonts = is_dot or any("fontsize" in node for node in nodes.values())
    if not (has_fonts or lacks_layout) and any("width" in node for node in nodes.values()):
        font_sizes = np.zeros(0)
    weights = _positive_numbers((weight for _, _, weight in edges), 1.0)
    return GraphDetails(list(nodes), font_sizes, weights, lacks_layout, find_cluster_attribute(list(nodes.values())))


def _positive_numbers(values: Iterable[Any], default: float) -> Array:
    """Weights and font sizes only refine a map, so the default stands in for any that is unusable."""

    def convert(value: Any) -> float:
        with contextlib.suppress(TypeError, ValueError, OverflowError):
            return float(value) if 0 < float(value) < math.inf else default
        return default

    return np.array([convert(value) for value in values], float)


def find_cluster_attribute(nodes: list[Mapping[Any, Any]]) -> str | None:
    """Return `cluster`, or else an attribute with a likely name that most nodes have, and that parts them."""
    names = list(dict.fromkeys(name for node in nodes for name in node if isinstance(name, str)))
    for likely in CLUSTER_ATTRIBUTES:
        for column in columns_named(names, likely):
            values = [node.get(names[column]) for node in nodes]
            values = [value for value in values if value is not None and str(value)]
            parts_nodes = 2 * len(values) > len(nodes) and any(str(value) != str(values[0]) for value in values)
            if values and (likely == "cluster" or parts_nodes):
                return names[column]
    return None
