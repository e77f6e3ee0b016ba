"""Disjoint sets in an int32 array of parents, which starts as `identity(count)`."""

from cesf_nb.geometry.records import Array
from cesf_nb.jit import inner


@inner
def find(parents: Array, item: int) -> int:
    """The representative of the set that holds `item`."""
    while parents[item] != item:
        parents[item] = parents[parents[item]]
        item = parents[item]
    return item


@inner
def union(parents: Array, a: int, b: int) -> bool:
    """Merge the sets of a and b. False if they were one already."""
    a, b = find(parents, a), find(parents, b)
    parents[max(a, b)] = min(a, b)
    return a != b
