import itertools
import math

import numpy as np
import pytest
from numba import njit
from scipy.cluster.hierarchy import DisjointSet

from cesf_nb.jit import borrow
from cesf_nb.paper.ptas.partitions import (
    MAX_CELL_PASSES,
    PARTITION,
    decode_partition,
    glue_partitions,
    list_partitions,
    new_blocks,
)
from cesf_nb.paper.ptas.ring_steiner import LEAF_POINT
from tests.paper.ptas.brute_force import colored_partitions


@njit
def scratch():
    return new_blocks()


@njit
def listed(blocks, passes, singles, found):
    return list_partitions(borrow(blocks), passes, len(passes), 0, singles, found)


@njit
def glued(blocks, first, second, at, other_at, shared):
    view = borrow(blocks)
    decode_partition(view, first[0], first[1], first[2], 0)
    decode_partition(view, second[0], second[1], second[2], first[2])
    return glue_partitions(view, first[2], second[2], at, other_at, shared)


def codes(colors, singles, room=20_000):
    passes = np.zeros(len(colors), LEAF_POINT)
    found = np.zeros(room, PARTITION)
    passes["color"] = colors
    count, complete = listed(scratch(), passes, singles, found)
    return found[:count].tolist(), complete


def encoded(partition):
    return sum(1 << min(block) for block in partition), sum(1 << max(block) for block in partition)


@pytest.mark.parametrize("count", range(11))
def test_the_counts_are_the_catalan_numbers(count):
    found, complete = codes([0] * count, singles=count)
    assert complete and len(set(found)) == len(found) == math.comb(2 * count, count) // (count + 1)


def test_without_single_passes_the_counts_are_the_riordan_numbers():
    assert [len(codes([0] * count, singles=0)[0]) for count in range(10)] == [1, 0, 1, 1, 3, 6, 15, 36, 91, 232]


def test_coloured_passes_have_the_partitions_that_a_filter_finds():
    for colors in itertools.product(range(3), repeat=6):
        alone = (
            [colors[block[0]] for block in partition if len(block) == 1] for partition in colored_partitions(colors)
        )
        wanted = [encoded(partition) for partition, lone in zip(colored_partitions(colors), alone) if lone in ([], [0])]
        assert sorted(codes(colors, singles=1)[0]) == sorted(wanted)


def test_a_short_list_is_reported_as_incomplete():
    found, complete = codes([0] * MAX_CELL_PASSES, singles=1, room=50)
    assert not complete and 0 < len(found) <= 50


@pytest.mark.parametrize(("at", "other_at", "shared"), [(1, 0, 2), (0, 2, 2), (2, 1, 3), (3, 4, 0), (1, 0, 4)])
def test_gluing_agrees_with_disjoint_sets(at, other_at, shared):
    blocks = scratch()
    for first, second in itertools.product(colored_partitions((0,) * 5), colored_partitions((0,) * 4)):
        parts = DisjointSet(range(9))
        for block in first + [[5 + i for i in block] for block in second]:
            for item in block:
                parts.merge(block[0], item)
        is_acyclic = all([parts.merge(at + i, 5 + other_at + shared - 1 - i) for i in range(shared)])
        ring = [*range(at), *(5 + i for i in range(4) if not other_at <= i < other_at + shared), *range(at + shared, 5)]
        wanted = [[i for i, item in enumerate(ring) if item in part] for part in parts.subsets() if part & set(ring)]
        result = glued(blocks, (*encoded(first), 5), (*encoded(second), 4), at, other_at, shared)
        assert result == ((*encoded(wanted), len(wanted)) if is_acyclic else (0, 0, -1))
