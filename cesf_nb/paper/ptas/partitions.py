"""Non-crossing partitions of the passes round a cell, as in the paper's Lemma 6, each held in two integers.

The sets of a partition are its *blocks*. Bit i of `opens` says that pass i is the first of its block, and bit i of
`closes` that it is the last. Blocks nest like brackets, so every other pass belongs to the innermost open block.

    pass     0 1 2 3 4 5        blocks {0, 3, 5}, {1, 2}, {4}
    opens    1 1 0 0 1 0
    closes   0 0 1 0 1 1
"""

from typing import NamedTuple

import numpy as np

from cesf_nb.geometry.records import Array
from cesf_nb.jit import inner

MAX_CELL_PASSES = 60
"""The most passes round one cell, since each takes a bit of an int64."""

_COLOR_BITS = 2
_COLOR_MASK = (1 << _COLOR_BITS) - 1
_MAX_OPEN_BLOCKS = 29
"""The colours of so many blocks, and of one more, fit in an int64."""

# The role of a pass in its block is a set of these two flags. A pass with both is a block by itself.
_OPENS = 1
_CLOSES = 2
_SINGLE = _OPENS | _CLOSES
_ROLE_COUNT = 4

_STEPS_PER_PARTITION = 16
"""The listing gives up after so many steps for each partition that it has room for."""

PARTITION = np.dtype([("opens", "i8"), ("closes", "i8")], align=True)
_PARTITION_PREFIX = np.dtype(
    [
        ("opens", "i8"),
        ("closes", "i8"),
        ("open_colors", "i8"),  # 1 + the colour of each open block, with the innermost in the lowest bits
        ("size", "i4"),
        ("singles", "i4"),  # passes that are a block by themselves
    ],
    align=True,
)
"""A partition of the first `size` passes, in which some blocks may still be open."""


class Blocks(NamedTuple):
    """Scratch for two decoded partitions side by side."""

    labels: Array  # for each pass, an earlier pass of its block, or itself if it is the first
    scratch: Array
    prefixes: Array


@inner
def new_blocks() -> Blocks:
    labels = np.empty(2 * MAX_CELL_PASSES, np.int32)
    scratch = np.empty(2 * MAX_CELL_PASSES, np.int32)
    return Blocks(labels, scratch, np.empty(_ROLE_COUNT * MAX_CELL_PASSES, _PARTITION_PREFIX))


@inner
def decode_partition(blocks: Blocks, opens: int, closes: int, count: int, offset: int) -> int:
    """Label the `count` passes from `offset` on with the first pass of their block. Returns the number of blocks."""
    labels = blocks.labels
    open_blocks = blocks.scratch
    depth = 0
    block_count = 0

    # This loop is hot, so it adds the bits instead of branching on them.
    for i in range(count):
        open_blocks[depth] = offset + i
        opened = (opens >> i) & 1
        depth += opened
        block_count += opened
        labels[offset + i] = open_blocks[depth - 1]
        depth -= (closes >> i) & 1
    return block_count


@inner
def _first_of_block(labels: Array, item: int) -> int:
    while labels[item] != item:
        item = labels[item]
    return item


@inner
def glue_partitions(
    blocks: Blocks, count: int, other_count: int, start: int, other_start: int, shared: int
) -> tuple[int, int, int]:
    """Join two decoded partitions, of `count` and `other_count` passes, along a side with `shared` passes.

    That side begins at the pass `start` of the first cell. In the second it begins at `other_start`, is the first or
    the last side, and runs the other way. Returns `opens`, `closes` and the number of blocks for the passes that
    remain, with the second cell's in place of the shared ones. The number is -1 if the trees would close a cycle.
    """
    labels = blocks.labels
    for i in range(shared):
        a = _first_of_block(labels, start + i)
        b = _first_of_block(labels, count + other_start + shared - 1 - i)
        if a == b:
            return 0, 0, -1
        labels[max(a, b)] = min(a, b)

    latest_passes = blocks.scratch  # for each block, the last of its passes so far
    for i in range(count + other_count):
        labels[i] = labels[labels[i]]
        latest_passes[i] = -1

    inserted = other_count - shared
    first_inserted = count + shared if other_start == 0 else count
    opens = 0
    closes = 0
    block_count = 0
    for i in range(count - shared + inserted):
        if i < start:
            block = labels[i]
        elif i < start + inserted:
            block = labels[first_inserted + i - start]
        else:
            block = labels[i - inserted + shared]

        # Each pass closes its block, until a later one takes that over.
        if latest_passes[block] < 0:
            opens |= 1 << i
            block_count += 1
        else:
            closes ^= 1 << int(latest_passes[block])
        closes |= 1 << i
        latest_passes[block] = i
    return opens, closes, block_count


@inner
def encode_partition(blocks: Blocks, count: int) -> tuple[int, int]:
    """`opens` and `closes` for the first `count` labels, by gluing them to an empty partition."""
    opens, closes, _ = glue_partitions(blocks, count, 0, count, 0, 0)
    return opens, closes


@inner
def list_partitions(
    blocks: Blocks, passes: Array, count: int, single_color: int, max_singles: int, found: Array
) -> tuple[int, bool]:
    """Fill `found` with the non-crossing partitions of `count` passes into blocks of one colour (0, 1 or 2).

    At most `max_singles` passes, all of `single_color`, may be a block by themselves. Returns how many partitions it
    found, and whether those are all: the depth-first search takes a bounded number of steps for each row of `found`.
    """
    stack = blocks.prefixes
    empty = stack[0]
    empty["opens"] = 0
    empty["closes"] = 0
    empty["open_colors"] = 0
    empty["size"] = 0
    empty["singles"] = 0
    waiting = 1
    found_count = 0

    for _ in range(_STEPS_PER_PARTITION * len(found) + _ROLE_COUNT * count):
        if waiting == 0 or found_count == len(found):
            break
        waiting -= 1
        prefix = stack[waiting]
        opens = prefix["opens"]
        closes = prefix["closes"]
        open_colors = prefix["open_colors"]
        singles = prefix["singles"]
        i = int(prefix["size"])
        if i == count:
            found[found_count]["opens"] = opens
            found[found_count]["closes"] = closes
            found_count += 1
            continue

        color = passes[i]["color"]
        may_continue = (open_colors & _COLOR_MASK) == color + 1
        may_be_single = color == single_color and singles != max_singles
        max_open_blocks = min(count - 1 - i, _MAX_OPEN_BLOCKS)  # each needs a later pass to close it
        for role in range(_ROLE_COUNT):
            opens_block = (role & _OPENS) != 0
            closes_block = (role & _CLOSES) != 0
            if not (opens_block or may_continue) or (role == _SINGLE and not may_be_single):
                continue

            new_colors = open_colors
            if opens_block:
                new_colors = (new_colors << _COLOR_BITS) | (color + 1)
            if closes_block:
                new_colors >>= _COLOR_BITS
            if new_colors >> (_COLOR_BITS * max_open_blocks) != 0:
                continue

            longer = stack[waiting]
            longer["opens"] = opens | (int(opens_block) << i)
            longer["closes"] = closes | (int(closes_block) << i)
            longer["open_colors"] = new_colors
            longer["size"] = i + 1
            longer["singles"] = singles + 1 if role == _SINGLE else singles
            waiting += 1
    return found_count, waiting == 0
