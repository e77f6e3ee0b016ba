"""The clusters of a graph's nodes, in the forms in which networkx returns them."""

from collections import Counter
from collections.abc import Hashable, Iterator, Mapping, Set, ValuesView
from typing import Any

import numpy as np

from cesf_nb.files.table import listing
from cesf_nb.inputs.messages import warn


def as_dict(values: Any) -> Any:
    """A view of pairs, such as `graph.nodes(data="club")` or `graph.degree`, as a dict by node. Else as it is."""
    return dict(values) if type(values).__name__.endswith(("NodeDataView", "DegreeView")) else values


def _label_of_each_member(groups: Mapping[Hashable, Any]) -> dict[Hashable, Hashable]:
    try:
        counts = Counter(node for group in groups.values() for node in set(group))
    except TypeError:
        raise ValueError(
            "colors must hold one group of nodes for each cluster; of several partitions, give one, as next() takes it"
        ) from None
    if shared := [node for node, count in counts.items() if count > 1]:
        warn(f"nodes in several groups of colors count for the last: {listing(shared)}")
    return {node: label for label, group in groups.items() for node in group}


def _are_groups(items: Any) -> bool:
    return len(items) > 0 and all(isinstance(item, Set | list | tuple | range | np.ndarray) for item in items)


def _are_labels(items: Any, nodes: list[Hashable]) -> bool:
    """Whether some collections are one label for each node: tuples, rows of one cell, or sets of other things."""
    if len(items) != len(nodes):
        return False
    if all(isinstance(item, Set) for item in items):
        return not set().union(*items) >= set(nodes)
    return all(isinstance(item, tuple) for item in items) or all(len(item) == 1 for item in items)


def without_groups(colors: Any, nodes: list[Hashable]) -> Any:
    """Groups of nodes, in a row or in a dict by label, as a dict by node. Other forms stay as they are."""
    if isinstance(colors, Iterator | ValuesView):
        colors = list(colors)
    if isinstance(colors, list | tuple) and _are_groups(colors) and not _are_labels(colors, nodes):
        return _label_of_each_member(dict(enumerate(colors)))
    if not isinstance(colors, Mapping) or all(node in colors for node in nodes):
        return colors
    is_by_label = all(isinstance(group, Set | list) for group in colors.values())
    return _label_of_each_member(colors) if is_by_label else colors


def numbered_sets(column: list[Any]) -> list[Any]:
    """networkx's benchmark graphs give each node the set of its community, which is no label."""
    if not all(isinstance(cell, set) for cell in column):
        return column
    numbers: dict[frozenset[Hashable], int] = {}
    return [numbers.setdefault(frozenset(cell), len(numbers)) for cell in column]
