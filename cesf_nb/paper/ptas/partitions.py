"""Non-crossing partitions of the passes round a cell, each held in two integers.

Bit i of `opens` says that pass i is the first of its block, and bit i of `closes` that it is the last. Blocks nest
like brackets, so every other pass belongs to the innermost block that is open.

    pass     0 1 2 3 4 5        blocks {0, 3, 5}, {1, 2}, {4}
    opens    1 1 0 0 1 0
    closes   0 0 1 0 1 1
"""

from typing import NamedTuple

import numpy as np

from cesf_nb.geometry.records import Array
from cesf_nb.jit import inner

MOST_PASSES = 60
"""The most passes round one cell."""

PARTITION = np.dtype([("opens", "i8"), ("closes", "i8")], align=True)
PREFIX = np.dtype([("opens", "i8"), ("closes", "i8"), ("nest", "i8"), ("size", "i4"), ("singles", "i4")], align=True)
"""A partition of the first `size` passes. `nest` holds the colours of its open blocks, plus one, in two bits each."""


class Blocks(NamedTuple):
    """Scratch for two decoded partitions side by side."""

    labels: Array  # for each pass, an earlier pass of its block, or itself if it is the first
    marks: Array
    prefixes: Array


@inner
def new_blocks() -> Blocks:
    return Blocks(
        np.empty(2 * MOST_PASSES, np.int32), np.empty(2 * MOST_PASSES, np.int32), np.empty(4 * MOST_PASSES, PREFIX)
    )


@inner
def decode(blocks: Blocks, opens: int, closes: int, count: int, offset: int) -> int:
    """Label the `count` passes from `offset` on with the first pass of their block. Returns the number of blocks."""
    labels = blocks.labels
    nest = blocks.marks
    depth = total = 0
    for i in range(count):
        nest[depth] = offset + i
        opened = opens >> i & 1
        depth = depth + opened
        total = total + opened
        labels[offset + i] = nest[depth - 1]
        depth -= closes >> i & 1
    return total


@inner
def _first(labels: Array, item: int) -> int:
    while labels[item] != item:
        item = labels[item]
    return item


@inner
def glue(blocks: Blocks, count: int, other: int, at: int, other_at: int, shared: int) -> tuple[int, int, int]:
    """Join two decoded partitions, of `count` and `other` passes, along a side with `shared` passes.

    That side starts at pass `at` of the first. In the second it starts at `other_at`, is the first or the last side,
    and runs the other way. Returns `opens`, `closes` and the number of blocks for the passes that remain, the second
    cell's in place of the shared ones; or -1 blocks if the trees would close a cycle. With no second partition, this
    encodes the first.
    """
    labels = blocks.labels
    latest = blocks.marks
    for i in range(shared):
        a = _first(labels, at + i)
        b = _first(labels, count + other_at + shared - 1 - i)
        if a == b:
            return 0, 0, -1
        labels[max(a, b)] = min(a, b)
    for i in range(count + other):
        labels[i] = labels[labels[i]]
        latest[i] = 63
    rest = other - shared
    skip = count + (shared if other_at == 0 else 0)
    opens = closes = total = 0
    for i in range(count - shared + rest):
        block = labels[i if i < at else skip + i - at if i < at + rest else i - rest + shared]
        if latest[block] == 63:
            opens = opens | 1 << i
            total += 1
        else:
            closes ^= 1 << int(latest[block])
        closes = closes | 1 << i
        latest[block] = i
    return opens, closes, total


@inner
def list_partitions(
    blocks: Blocks, passes: Array, count: int, single: int, singles: int, found: Array
) -> tuple[int, bool]:
    """Fill `found` with the non-crossing partitions of `count` passes into blocks of one colour (0, 1 or 2).

    At most `singles` passes, all of colour `single`, may stand alone. Returns how many partitions it found, and whether
    those are all: the search takes a bounded number of steps for each row of `found`.
    """
    stack = blocks.prefixes
    top = stack[0]
    top["opens"] = top["closes"] = top["nest"] = top["size"] = top["singles"] = 0
    waiting = 1
    total = 0
    for _ in range(16 * len(found) + 4 * count):
        if waiting == 0 or total == len(found):
            break
        waiting -= 1
        top = stack[waiting]
        opens = top["opens"]
        closes = top["closes"]
        nest = top["nest"]
        i = int(top["size"])
        alone = top["singles"]
        if i == count:
            found[total]["opens"] = opens
            found[total]["closes"] = closes
            total += 1
            continue
        color = passes[i]["color"]
        for role in range(4):
            first, last = role & 1, role >> 1
            if (not first and nest & 3 != color + 1) or (role == 3 and (color != single or alone == singles)):
                continue
            after = (nest << 2 | color + 1 if first else nest) >> 2 * last
            if after >> 2 * min(count - 1 - i, 30) == 0 and (after >> 58 == 0):  # enough passes are left to close them
                top = stack[waiting]
                top["opens"] = opens | first << i
                top["closes"] = closes | last << i
                top["nest"] = after
                top["size"] = i + 1
                top["singles"] = alone + (role == 3)
                waiting += 1
    return total, waiting == 0
