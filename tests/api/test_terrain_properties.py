"""Forests among shapes on a grid, with shapely as the judge.

Points lie on sides and corners, and shapes and boxes touch and overlap. Once moved, they miss by a rounding step.
"""

import io
import re

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

import cesf_nb as cesf
from cesf_nb import testing
from tests.oracles import assert_valid, coordinates, enters

pytestmark = [pytest.mark.checked, pytest.mark.filterwarnings("ignore:boxes of different colors")]
SIDE = 10
MOVES = {
    "exact": lambda xy: xy,
    "tenths": lambda xy: xy * 0.1 + 0.3,
    "far": lambda xy: xy * 0.7 + (5e5, 6e6),
    "turned": lambda xy: xy[:, :1] * (0.6, 0.8) + xy[:, 1:] * (-0.8, 0.6),
}


def some_shape(rng):
    (x, y), (width, height) = rng.integers(-1, SIDE, 2), rng.integers(1, 5, 2)
    block, triangle = (
        shapely.box(x, y, x + width, y + height),
        shapely.Polygon(rng.integers(0, 5, (3, 2)) + np.array([x, y])),
    )
    holed = shapely.box(x, y, x + 4, y + 4) - shapely.Polygon([(x + 1, y + 3), (x + 3, y + 3), (x + 2, y + width - 2)])
    return [block, block, triangle if triangle.area else block, holed][rng.integers(4)]


def scene(seed, move, colors, on_sides, boxed):
    """Points that may be where they are, their colours, and the keywords of the terrain."""
    rng = np.random.default_rng(seed)
    obstacles = np.array([some_shape(rng) for _ in range(rng.integers(1, 7))])
    within = shapely.box(0, 0, SIDE, SIDE) - shapely.box(*(at := rng.integers(0, SIDE, 2)), *at + rng.integers(1, 4, 2))
    points = rng.permutation(np.indices((2 * SIDE + 1,) * 2).reshape(2, -1).T / 2)[: rng.integers(2, 40)]
    points = points if seed % 3 else np.unique(points.round(), axis=0)
    points, obstacles = MOVES[move](points), shapely.transform(obstacles, MOVES[move])
    obstacles, within = obstacles[shapely.is_valid(obstacles)], shapely.transform(within, MOVES[move])
    within, unit = within if seed % 2 else None, np.ptp(MOVES[move](np.array([(0, 0), (0.6, -0.8)]))[:, 0]) / 0.6
    spots = shapely.points(points)
    if on_sides:
        kept = ~shapely.contains(obstacles[:, None], spots).any(axis=0) & (within is None or within.intersects(spots))
    else:
        kept = ~shapely.dwithin(obstacles[:, None], spots, 1e-6).any(axis=0)
        kept &= within is None or within.buffer(-1e-6).contains(spots)
    points, labels = points[kept], rng.integers(colors, size=kept.sum())
    boxes = rng.choice([0, 0.5, 1, 1, 2], points.shape) * (1 if move == "turned" else unit) * boxed
    low, high = points - boxes / 2, points + boxes / 2
    holds = ((low[:, None] < points) & (points < high[:, None])).all(axis=2) & (labels != labels[:, None])
    boxes[holds.any(axis=1)] = 0
    return points, np.unique(labels, return_inverse=True)[1], {"obstacles": obstacles, "within": within, "boxes": boxes}


def assert_respects(forest, points, colors, obstacles, within, boxes):
    assert_valid(forest.nodes, forest.segments, points, colors)
    lines = shapely.linestrings(coordinates(forest.nodes)[np.c_[forest.segments["u"], forest.segments["v"]]])
    assert not enters(lines, obstacles).any()
    assert within is None or shapely.covers(within, lines).all()
    if boxes.all(axis=1).any():
        assert ((forest.boxes <= boxes) & (forest.boxes > 0))[boxes.all(axis=1)].all()
        shapes = shapely.box(*(points - forest.boxes / 2).T, *(points + forest.boxes / 2).T)
        is_foreign = (colors[:, None] != forest.segments["color"]) & boxes.all(axis=1)[:, None]
        assert not (is_foreign & enters(lines, shapes)).any()


def surely_has_a_forest(points, colors, obstacles, within, boxes):
    """Trees that touch no shape cut nothing off, so then it is enough that each colour lies on one piece of ground."""
    lone = colors.max(initial=0) == 0
    walls = shapely.union_all(shapely.buffer(obstacles, 1e-7, join_style="mitre"))
    land = shapely.box(-1e8, -1e8, 1e8, 1e8) if within is None else within.buffer(-1e-7, join_style="mitre")
    ground, spots = shapely.get_parts(land - walls), shapely.points(points)
    blocks = shapely.get_parts(
        shapely.union_all(
            shapely.buffer(shapely.box(*(points - boxes / 2).T, *(points + boxes / 2).T)[boxes.all(axis=1)], 1e-7)
        )
    )
    is_clear = shapely.contains(land - walls, blocks).all() and not shapely.get_num_interior_rings(blocks).any()
    lies_on = shapely.dwithin(ground[:, None], spots, 1e-5 * lone)
    return (lone or is_clear) and all(lies_on[:, colors == color].all(axis=1).any() for color in set(colors))


def check(seed, move, colors, on_sides, boxed):
    """Returns whether there was a forest."""
    points, colors, terrain = scene(seed, move, colors, on_sides, boxed)
    try:
        forest = cesf.solve(points, colors, effort=0.02, threads=1, seed=seed, **terrain)
    except ValueError as error:
        assert re.search("no valid forest|has no room", str(error)) and not surely_has_a_forest(
            points, colors, **terrain
        ), error
        return False
    assert_respects(forest, points, colors, **terrain)
    testing.assert_valid(cesf.load(io.BytesIO(forest._as_file(".json"))), points, colors, **terrain)
    return True


@settings(max_examples=200)
@given(st.integers(0, 10**6), st.sampled_from(list(MOVES)), st.integers(1, 4), st.booleans(), st.booleans())
def test_no_tree_enters_a_shape_and_none_is_refused_without_cause(seed, move, colors, on_sides, boxed):
    check(seed, move, colors, on_sides, boxed)
