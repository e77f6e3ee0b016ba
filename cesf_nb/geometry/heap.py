"""A binary min-heap in an array of `ENTRY` records. The caller keeps its size and sees that there is room."""

import numpy as np

from cesf_nb.geometry.records import Array
from cesf_nb.jit import inner

ENTRY = np.dtype([("key", "f8"), ("item", "i8")], align=True)


@inner
def push(heap: Array, size: int, key: float, item: int) -> int:
    """Add an item, and return the new size."""
    at = size
    while at > 0 and heap[(at - 1) >> 1]["key"] > key:
        heap[at] = heap[(at - 1) >> 1]
        at = (at - 1) >> 1
    heap[at]["key"] = key
    heap[at]["item"] = item
    return size + 1


@inner
def pop(heap: Array, size: int) -> int:
    """Drop the least entry, which is `heap[0]`, and return the new size."""
    size -= 1
    key = heap[size]["key"]
    at = 0
    while 2 * at + 1 < size:
        child = 2 * at + 1
        child += heap[child + 1]["key"] < heap[child]["key"]
        if heap[child]["key"] >= key:
            break
        heap[at] = heap[child]
        at = child
    heap[at] = heap[size]
    return size
