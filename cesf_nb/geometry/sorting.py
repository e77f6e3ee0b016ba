"""Sorting by keys, by colour and along a Hilbert curve.

Keys go through a radix sort, because numba's own sorts compile slowly and its quicksort has quadratic cases.
"""

import numpy as np

from cesf_nb.geometry.records import Array, Floats, Ints, Nodes
from cesf_nb.jit import inner, kernel

_KEY_BITS = 64
_SIGN_BIT = -(2**63)


@kernel
def identity(count: int) -> Ints:
    """The int32 array 0, 1, ..., count - 1."""
    numbers = np.empty(count, np.int32)
    for i in range(count):
        numbers[i] = i
    return numbers


@inner
def _digit_bits(count: int) -> int:
    """The width of a digit for sorting so many keys. Wider digits take fewer passes, but more buckets in each."""
    if count < 64:
        return 5
    if count < 4096:
        return 8
    return 11


@inner
def _radix_pass(codes: Array, order: Array, new_codes: Array, new_order: Array, buckets: Array, shift: int) -> bool:
    """Copy `codes` and `order`, sorted by the digit at the bit `shift`. A digit has `len(buckets)` values.

    Returns False, and copies nothing, if all codes have the same digit.
    """
    mask = len(buckets) - 1
    for digit in range(len(buckets)):
        buckets[digit] = 0
    for i in range(len(codes)):
        buckets[((codes[i] ^ _SIGN_BIT) >> shift) & mask] += 1

    # Turn each bucket's size into the index at which it starts.
    start = 0
    for digit in range(len(buckets)):
        size = buckets[digit]
        if size == len(codes):
            return False
        buckets[digit] = start
        start += size

    for i in range(len(codes)):
        digit = ((codes[i] ^ _SIGN_BIT) >> shift) & mask
        target = buckets[digit]
        new_codes[target] = codes[i]
        new_order[target] = order[i]
        buckets[digit] += 1
    return True


@kernel
def sorted_by(keys: Floats, items: Ints) -> Ints:
    """The `items` in ascending order of `keys[item]`. The sort is stable, so calls can be chained for several keys."""
    count = len(items)
    order = np.empty(count, np.int32)
    spare_order = np.empty(count, np.int32)
    codes = np.empty(count, np.int64)
    spare_codes = np.empty(count, np.int64)

    # A key's code is an integer that sorts as the key does. Adding 0.0 turns -0.0 into 0.0.
    for i in range(count):
        bits = np.float64(keys[items[i]] + 0.0).view(np.int64)
        codes[i] = bits if bits >= 0 else bits ^ ~_SIGN_BIT
        order[i] = items[i]

    digit_bits = _digit_bits(count)
    buckets = np.empty(1 << digit_bits, np.int32)
    for shift in range(0, _KEY_BITS, digit_bits):
        if _radix_pass(codes, order, spare_codes, spare_order, buckets, shift):
            order, spare_order = spare_order, order
            codes, spare_codes = spare_codes, codes
    return order


@kernel
def argsort(keys: Floats) -> Ints:
    """The indices that sort some keys. Equal keys keep their order."""
    return sorted_by(keys, identity(len(keys)))


@kernel
def count_colors(points: Nodes) -> int:
    """One more than the highest colour."""
    colors = 0
    for i in range(len(points)):
        colors = max(colors, points[i]["color"] + 1)
    return colors


@kernel
def group_by_color(points: Nodes) -> tuple[Ints, Ints]:
    """`starts` and `members`, where `members[starts[c] : starts[c + 1]]` are the points of colour c, in order."""
    colors = count_colors(points)
    starts = np.zeros(colors + 1, np.int32)
    for i in range(len(points)):
        starts[points[i]["color"]] += 1
    for color in range(colors):
        starts[color + 1] += starts[color]

    # Each entry is now the end of its group. Filling the groups from the back moves it to the start.
    members = np.empty(len(points), np.int32)
    for i in range(len(points) - 1, -1, -1):
        color = points[i]["color"]
        starts[color] -= 1
        members[starts[color]] = i
    return starts, members


@inner
def hilbert_index(x: int, y: int, bits: int) -> int:
    """How far along the Hilbert curve through a grid of side 2**bits the cell (x, y) lies."""
    index = 0
    for bit in range(bits - 1, -1, -1):
        right = (x >> bit) & 1
        up = (y >> bit) & 1
        quadrant = (3 * right) ^ up
        index = 4 * index + quadrant
        if not up:  # The curve is mirrored at a diagonal in each of the lower quadrants.
            x, y = (~y, ~x) if right else (y, x)
    return index


@kernel
def hilbert_order(points: Nodes) -> Ints:
    """An order in which near points mostly stand together. It goes by rank, so outliers do not disturb it."""
    count = len(points)
    xs = np.empty(count)
    ys = np.empty(count)
    for i in range(count):
        xs[i] = points[i]["x"]
        ys[i] = points[i]["y"]

    # Replace each coordinate by its rank, stretched to a grid whose side is a power of two.
    bits = 1
    while 1 << bits < count:
        bits += 1
    by_x = argsort(xs)
    by_y = argsort(ys)
    for rank in range(count):
        cell = (rank << bits) // count
        xs[by_x[rank]] = cell
        ys[by_y[rank]] = cell

    keys = np.empty(count)
    for i in range(count):
        keys[i] = hilbert_index(int(xs[i]), int(ys[i]), bits)
    return argsort(keys)
