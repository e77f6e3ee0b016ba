"""Disjoint sets (union-find) in an int32 array of parents, which starts as `identity(count)`."""

from cesf_nb.geometry.records import Array
from cesf_nb.jit import inner


@inner
def find(parents: Array, item: int) -> int:
    """The least item of the set that holds `item`. It halves the path there on its way."""
    while parents[item] != item:
        parents[item] = parents[parents[item]]
        item = parents[item]
    return item


@inner
def union(parents: Array, a: int, b: int) -> bool:
    """Merge the sets of a and b. Returns False if they were one already."""
    a = find(parents, a)
    b = find(parents, b)
    parents[max(a, b)] = min(a, b)
    return a != b
