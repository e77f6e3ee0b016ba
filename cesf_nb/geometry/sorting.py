"""Orders of keys and of points. numba's own sorts compile slowly, and its quicksort has quadratic cases."""

import numpy as np

from cesf_nb.geometry.records import Array
from cesf_nb.jit import inner, kernel


@kernel
def identity(count: int) -> Array:
    """The int32 array 0, 1, ..., count - 1."""
    numbers = np.empty(count, np.int32)
    for i in range(count):
        numbers[i] = i
    return numbers


@kernel
def sorted_by(keys: Array, items: Array) -> Array:
    """The int32 `items` in ascending order of the float64 `keys[item]`. The sort is stable, so calls can be chained."""
    count = len(items)
    order, spare_order = np.empty(count, np.int32), np.empty(count, np.int32)
    values, spare_values = np.empty(count), np.empty(count)
    for i in range(count):
        order[i], values[i] = items[i], keys[items[i]]
    width = 1
    while width < count:
        for start in range(0, count, 2 * width):
            middle, end = min(start + width, count), min(start + 2 * width, count)
            left, right = start, middle
            for out in range(start, end):
                from_left = right == end or (left < middle and values[left] <= values[right])
                taken = left if from_left else right
                spare_order[out], spare_values[out] = order[taken], values[taken]
                left, right = left + from_left, right + (not from_left)
        order, spare_order, values, spare_values = spare_order, order, spare_values, values
        width *= 2
    return order


@kernel
def argsort(keys: Array) -> Array:
    """The stable int32 order of some float64 keys."""
    return sorted_by(keys, identity(len(keys)))


@kernel
def group_by_color(points: Array) -> tuple[Array, Array]:
    """`(starts, members)`, where `members[starts[c] : starts[c + 1]]` are the points of colour c, in order."""
    colors = 0
    for i in range(len(points)):
        colors = max(colors, points[i]["color"] + 1)
    starts, members = np.zeros(colors + 1, np.int32), np.empty(len(points), np.int32)
    for i in range(len(points)):
        starts[points[i]["color"]] += 1
    for color in range(colors):
        starts[color + 1] += starts[color]
    for i in range(len(points) - 1, -1, -1):
        starts[points[i]["color"]] -= 1
        members[starts[points[i]["color"]]] = i
    return starts, members


@inner
def hilbert_index(x: int, y: int, bits: int) -> int:
    """How far along the Hilbert curve through a grid of side 2**bits the cell (x, y) lies."""
    index = 0
    for bit in range(bits - 1, -1, -1):
        right, up = (x >> bit) & 1, (y >> bit) & 1
        index = 4 * index + ((3 * right) ^ up)
        if not up:
            x, y = (~y, ~x) if right else (y, x)
    return index


@kernel
def hilbert_order(points: Array) -> Array:
    """An order in which near points mostly stand together. It goes by rank, so outliers do not disturb it."""
    count, bits = len(points), 1
    while 1 << bits < count:
        bits += 1
    xs, ys = np.empty(count), np.empty(count)
    for i in range(count):
        xs[i], ys[i] = points[i]["x"], points[i]["y"]
    by_x, by_y = argsort(xs), argsort(ys)
    for rank in range(count):
        xs[by_x[rank]] = ys[by_y[rank]] = (rank << bits) // count
    for i in range(count):
        xs[i] = hilbert_index(int(xs[i]), int(ys[i]), bits)
    return argsort(xs)
