"""The charge for detours round the common hull of two colours."""

import functools
import itertools
import math

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from cesf_nb.testing.point_sets import instance
from tests.bounds.helpers import bound_of

CROSS = np.array([(-1, 0), (1, 0), (0, -1), (0, 1)], dtype=float)
DETOUR = 2 + 2 * math.sqrt(2)


def cheapest_bypass(points, colors):
    """The bound by brute force: try every set of bypassed corners after which the others no longer alternate."""
    ring = shapely.MultiPoint(points).convex_hull.exterior.coords[:-1]
    corners = [int(np.flatnonzero((points == corner).all(axis=1))[0]) for corner in ring]
    lengths = []
    length = functools.cache(lambda mask: bound_of(points[list(mask)]).total)
    for bypassed in itertools.product([False, True], repeat=len(corners)):
        free = colors[corners][~np.array(bypassed)]
        if (free != np.roll(free, 1)).sum() <= 2:
            shared = np.isin(np.arange(len(points)), np.compress(bypassed, corners))
            lengths.append(sum(length(tuple(shared | (colors == color))) for color in (0, 1)))
    return min(lengths)


def test_crossing_pairs_are_bounded_exactly():
    found = bound_of(CROSS, [0, 0, 1, 1])
    assert found.trees.bounds == pytest.approx([2, 2])
    assert DETOUR * (1 - 1e-8) <= found.total <= DETOUR


def test_separate_crossings_add_up():
    points = np.vstack([CROSS, CROSS * 2 + 10, CROSS - 10])
    assert bound_of(points, np.arange(12) // 2).total == pytest.approx(4 * DETOUR)


def test_a_color_pays_only_once():
    """Red can go round the ends of both blue and green in one detour."""
    points = np.array([(-9, 0), (9, 0), (-0.01, -1), (-0.01, 50), (0.01, -1), (0.01, 50)])
    one_detour = 102 + 2 * math.hypot(8.99, 1) + 0.02
    assert 120.1 < bound_of(points, [0, 0, 1, 1, 2, 2]).total <= one_detour


@pytest.mark.parametrize(
    "points",
    [
        [(0, 0), (2, 0), (1, 0), (3, 0)],  # alternating on a line
        [(-1, 0), (1, 0), (0, 0), (0, 1)],  # one ends on the other
        [(0, 0), (1, 0), (0, 1), (1, 1)],  # side by side
    ],
)
def test_no_charge_where_none_is_due(points):
    assert bound_of(points, [0, 0, 1, 1]).charge == 0


def test_long_crossing_strips_are_charged():
    along = np.linspace(-1, 1, 300)
    points = np.vstack([np.outer(along, (1, 0)), np.outer(along, (0, 1))])
    found = bound_of(points, np.repeat([0, 1], 300))
    assert 0.8 < found.charge < 1


@given(st.integers(0, 2**16))
def test_two_crossing_pairs_meet_the_shortest_detour(seed):
    rng = np.random.default_rng(seed)
    points = CROSS * rng.uniform(0.3, 1, (4, 1)) @ np.array([[1, 0], [rng.uniform(-1, 1), 1]])
    red = points[:2]
    blue = points[2:]
    ways = [(red, blue), (blue, red)]
    optimum = min(math.dist(a, end) + math.dist(end, b) + math.dist(*other) for (a, b), other in ways for end in other)
    assert optimum * (1 - 1e-3) <= bound_of(points, [0, 0, 1, 1]).total <= optimum


@pytest.mark.parametrize("seed", range(12))
def test_splits_agree_with_all_sets_of_bypassed_corners(seed):
    points, colors = instance("uniform", 12, 2, seed)
    found = bound_of(points, colors)
    naive = cheapest_bypass(points, colors)
    assert naive * (1 - 2e-3) <= found.total <= naive * (1 + 1e-6)
