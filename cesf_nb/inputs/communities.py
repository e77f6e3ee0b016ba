"""The clusters of a graph's nodes, in the forms in which networkx returns them."""

from collections import Counter
from collections.abc import Hashable, Iterator, Mapping, Sequence, Set, ValuesView
from typing import Any

import numpy as np

from cesf_nb.messages import format_list, warn


def view_to_dict(values: Any) -> Any:
    """Turn a view of pairs, such as `graph.nodes(data="club")` or `graph.degree`, into a dict. Other values stay."""
    return dict(values) if type(values).__name__.endswith(("NodeDataView", "DegreeView")) else values


def groups_to_labels(colors: Any, nodes: list[Hashable]) -> Any:
    """Turn groups of nodes, in a sequence or in a dict by label, into a dict from node to label. Other forms stay."""
    if isinstance(colors, Iterator | ValuesView):
        colors = list(colors)

    if isinstance(colors, list | tuple) and _are_collections(colors) and not _are_labels_of_nodes(colors, nodes):
        return _label_members(dict(enumerate(colors)))
    if isinstance(colors, Mapping):
        is_by_node = all(node in colors for node in nodes)
        if not is_by_node and all(isinstance(group, Set | list) for group in colors.values()):
            return _label_members(colors)
    return colors


def number_community_sets(column: list[Any]) -> list[Any]:
    """Number the communities, if each node holds the set of its own, as in networkx's benchmark graphs."""
    if not all(isinstance(cell, set) for cell in column):
        return column
    numbers: dict[frozenset[Hashable], int] = {}
    return [numbers.setdefault(frozenset(cell), len(numbers)) for cell in column]


def _are_collections(items: Sequence[Any]) -> bool:
    return len(items) > 0 and all(isinstance(item, Set | list | tuple | range | np.ndarray) for item in items)


def _are_labels_of_nodes(items: Sequence[Any], nodes: list[Hashable]) -> bool:
    """Whether some collections are one label for each node: tuples, rows of one cell, or sets of other things."""
    if len(items) != len(nodes):
        return False
    if all(isinstance(item, Set) for item in items):
        return not set().union(*items).issuperset(nodes)
    return all(isinstance(item, tuple) for item in items) or all(len(item) == 1 for item in items)


def _label_members(groups: Mapping[Hashable, Any]) -> dict[Hashable, Hashable]:
    try:
        memberships = Counter(node for group in groups.values() for node in set(group))
    except TypeError:
        raise ValueError(
            "colors must hold one group of nodes for each cluster; of several partitions, give one, as next() takes it"
        ) from None

    if in_several := [node for node, count in memberships.items() if count > 1]:
        warn(f"nodes in several groups of colors count for the last: {format_list(in_several)}")
    return {node: label for label, group in groups.items() for node in group}
