"""The exact check of terrain against shapely, on a small grid, where most cases are degenerate and shapely is exact."""

import itertools
import math

import numpy as np
import pytest
import shapely

from cesf_nb.geometry.records import SEGMENT
from cesf_nb.geometry.terrain import Terrain
from cesf_nb.terrain.box_shrinking import parted
from cesf_nb.terrain.intrusions import misplaced, trespasses
from cesf_nb.terrain.shapes import box_bounds, corners_of, polygons_of
from tests.oracles import records

pytestmark = pytest.mark.checked

GRID = list(itertools.product(range(-1, 8), repeat=2))
SHAPES = shapely.from_wkt(
    [
        "POLYGON ((0 0, 6 0, 6 6, 0 6, 0 0), (3 0, 5 3, 1 3, 3 0), (3 3, 4 5, 2 5, 3 3))",  # holes touch mid-side
        "POLYGON ((0 0, 0 6, 2 6, 2 2, 4 2, 4 6, 6 6, 6 0, 3 0, 3 0, 0 0))",  # clockwise, with a corner twice
        "MULTIPOLYGON (((0 0, 6 0, 6 2, 0 2, 0 0)), ((3 2, 6 5, 0 5, 3 2)))",
        "MULTIPOLYGON (((0 0, 6 0, 6 6, 0 6, 0 0), (1 1, 5 1, 5 5, 1 5, 1 1)), ((1 3, 3 1, 5 3, 3 4, 1 3)))",
    ]
)


def scaled(corners, exponent):
    corners["x"], corners["y"] = np.ldexp(corners["x"], exponent), np.ldexp(corners["y"], exponent)
    return corners


def all_segments(terrain, exponent=0, first=()):
    """Each pair of grid points as a tree of its own, and whether it is at fault. `first` are the rows with boxes."""
    ends = np.array(list(itertools.combinations(GRID, 2)), float)
    count, start = len(ends), len(first)
    points = np.ldexp(np.r_[np.reshape(first, (-1, 2)), ends.reshape(-1, 2)], exponent)
    nodes, segments = records(points, np.r_[[count] * start, np.arange(2 * count) // 2]), np.zeros(count, SEGMENT)
    segments["color"] = np.arange(count)
    segments["u"], segments["v"] = start + 2 * segments["color"], start + 2 * segments["color"] + 1
    found = [fault.split()[:2] for fault in trespasses(nodes, segments, terrain)]
    wrong = [(int(number) - start) // 2 if kind == "node" else int(number) for kind, number in found]
    return shapely.linestrings(ends), np.isin(np.arange(count), wrong)


@pytest.mark.parametrize(("shape", "exponent"), list(zip(SHAPES, [0, -600, 900, 0])), ids=range(len(SHAPES)))
def test_every_segment_of_a_grid(shape, exponent):
    corners = scaled(corners_of(shapely.get_parts(shape)), exponent)
    assert shape.is_valid and shapely.multipolygons(polygons_of(corners, exponent)).equals(shape)
    lines, is_wrong = all_segments(Terrain(obstacles=corners), exponent)
    assert (is_wrong == shapely.relate_pattern(lines, shape, "T********")).all()
    lines, is_wrong = all_segments(Terrain(within=corners), exponent)
    assert (is_wrong == ~shapely.is_empty(shapely.difference(lines, shape))).all()  # `covers` errs at touching parts


def test_obstacles_count_one_by_one_where_they_overlap_or_touch():
    shapes = np.array([shapely.box(0, 0, 3, 3), shapely.box(3, 0, 6, 4), shapely.Polygon([(1, 1), (5, 6), (0, 5)])])
    lines, is_wrong = all_segments(terrain := Terrain(corners_of(shapes)))
    assert (is_wrong == shapely.relate_pattern(lines, shapes[:, None], "T********").any(axis=0)).all()
    inside = shapely.contains(shapes[:, None], shapely.points(GRID))
    assert (misplaced(records(GRID), terrain).obstacle == np.where(inside.any(axis=0), inside.argmax(axis=0), -1)).all()


def test_every_segment_among_boxes():
    centers, sizes = [(1, 1), (4, 4.5), (5, 1)], np.array([(2.0, 2), (4, 1), (0, 3)])
    lines, is_wrong = all_segments(Terrain(boxes=sizes), first=centers)
    boxes = shapely.box(*box_bounds(records(centers), sizes)[:2].T)
    assert (is_wrong == shapely.relate_pattern(lines, boxes[:, None], "T********").any(axis=0)).all()


def test_one_rounding_step_decides():
    terrain, segments = (
        Terrain(corners_of([shapely.Polygon([(0, 0), (3, 1), (3, -1)])])),
        np.array([(0, 1, 0)], SEGMENT),
    )
    for height, faults in ((2, []), (math.nextafter(2, 0), ["segment 0 enters obstacle 0"])):
        assert trespasses(records([(-3, -1), (6, height)]), segments, terrain) == faults


def conflicts(rows, sizes):
    boxes = shapely.box(*box_bounds(rows, sizes).T)
    boxes = np.where(sizes.all(axis=1), boxes, shapely.points(rows["x"], rows["y"]))
    return shapely.intersects(boxes, boxes[:, None]) & (rows["color"] != rows["color"][:, None])


@pytest.mark.parametrize("seed", range(6))
def test_boxes_are_parted_and_none_could_be_larger(seed):
    rng = np.random.default_rng(seed)
    points = rng.permutation(GRID)[:40] + (seed % 2) * rng.uniform(-0.1, 0.1, (40, 2))
    rows = records(points + 1000 * (seed > 3), rng.integers(3, size=40))
    given = rng.choice([0.5, 1, 1.5] + [2] * (seed % 2 == 0), (40, 2)) * (rng.random((40, 1)) < 0.8)
    sizes, overlaps = parted(rows, given)
    assert not conflicts(rows, sizes).any() and (sizes <= given).all() and ((sizes > 0) == (given > 0)).all()
    assert (overlaps == conflicts(rows, given * (1 - 1e-5)).any(axis=1)).all() and overlaps.any()
    for row, axis in np.argwhere(sizes < given):
        larger = sizes.copy()
        larger[row, axis] += 1e-4
        assert conflicts(rows, larger)[row].any()
