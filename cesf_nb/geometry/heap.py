"""A binary min-heap in an array of `HEAP_ENTRY` records. The caller keeps its size, and sees that there is room."""

import numpy as np

from cesf_nb.geometry.records import Array
from cesf_nb.jit import inner

HEAP_ENTRY = np.dtype([("key", "f8"), ("item", "i8")], align=True)


@inner
def heap_push(heap: Array, size: int, key: float, item: int) -> int:
    """Add an item, and return the new size."""
    hole = size
    while hole > 0:
        parent = (hole - 1) >> 1
        if not heap[parent]["key"] > key:
            break
        heap[hole] = heap[parent]
        hole = parent

    heap[hole]["key"] = key
    heap[hole]["item"] = item
    return size + 1


@inner
def heap_pop(heap: Array, size: int) -> int:
    """Drop the entry with the least key, which is `heap[0]`, and return the new size."""
    size -= 1
    last_key = heap[size]["key"]

    hole = 0
    while 2 * hole + 1 < size:
        # The lesser child is chosen without a branch, as none could be predicted. At worst it is the last entry.
        child = 2 * hole + 1
        child += heap[child + 1]["key"] < heap[child]["key"]
        if heap[child]["key"] >= last_key:
            break
        heap[hole] = heap[child]
        hole = child

    heap[hole] = heap[size]
    return size
