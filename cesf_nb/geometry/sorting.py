"""Orders of keys and of points. numba's own sorts compile slowly, and its quicksort has quadratic cases."""

import numpy as np

from cesf_nb.geometry.records import Array, Floats, Ints, Nodes
from cesf_nb.jit import inner, kernel

_SIGN = -(2**63)


@kernel
def identity(count: int) -> Ints:
    """The int32 array 0, 1, ..., count - 1."""
    numbers = np.empty(count, np.int32)
    for i in range(count):
        numbers[i] = i
    return numbers


@inner
def _deal(codes: Array, order: Array, new_codes: Array, new_order: Array, starts: Array, shift: int) -> bool:
    """Copy in the order of the digit at `shift`, which has `len(starts)` values. False if all have the same digit."""
    mask = len(starts) - 1
    total = 0
    for digit in range(len(starts)):
        starts[digit] = 0
    for i in range(len(codes)):
        starts[((codes[i] ^ _SIGN) >> shift) & mask] += 1
    for digit in range(len(starts)):
        if starts[digit] == len(codes):
            return False
        starts[digit], total = total, total + starts[digit]
    for i in range(len(codes)):
        digit = ((codes[i] ^ _SIGN) >> shift) & mask
        new_codes[starts[digit]], new_order[starts[digit]] = codes[i], order[i]
        starts[digit] += 1
    return True


@kernel
def sorted_by(keys: Floats, items: Ints) -> Ints:
    """The int32 `items` in ascending order of the float64 `keys[item]`. The radix sort is stable, so calls chain."""
    count = len(items)
    order = np.empty(count, np.int32)
    spare_order = np.empty(count, np.int32)
    codes = np.empty(count, np.int64)
    spare_codes = np.empty(count, np.int64)
    for i in range(count):
        bits = np.float64(keys[items[i]] + 0.0).view(np.int64)
        order[i] = items[i]
        codes[i] = bits if bits >= 0 else bits ^ ~_SIGN
    width = 5 if count < 64 else 8 if count < 4096 else 11
    starts = np.empty(1 << width, np.int32)
    for shift in range(0, 64, width):
        if _deal(codes, order, spare_codes, spare_order, starts, shift):
            order, spare_order, codes, spare_codes = spare_order, order, spare_codes, codes
    return order


@kernel
def argsort(keys: Floats) -> Ints:
    """The stable int32 order of some float64 keys."""
    return sorted_by(keys, identity(len(keys)))


@kernel
def count_colors(points: Nodes) -> int:
    colors = 0
    for i in range(len(points)):
        colors = max(colors, points[i]["color"] + 1)
    return colors


@kernel
def group_by_color(points: Nodes) -> tuple[Ints, Ints]:
    """`(starts, members)`, where `members[starts[c] : starts[c + 1]]` are the points of colour c, in order."""
    colors = count_colors(points)
    starts = np.zeros(colors + 1, np.int32)
    members = np.empty(len(points), np.int32)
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
        right = (x >> bit) & 1
        up = (y >> bit) & 1
        index = 4 * index + ((3 * right) ^ up)
        if not up:
            x, y = (~y, ~x) if right else (y, x)
    return index


@kernel
def hilbert_order(points: Nodes) -> Ints:
    """An order in which near points mostly stand together. It goes by rank, so outliers do not disturb it."""
    count = len(points)
    bits = 1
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
