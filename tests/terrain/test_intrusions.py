"""The exact check of terrain against shapely, on a small grid, where most cases are degenerate and shapely is exact."""

import itertools
import math

import numpy as np
import pytest
import shapely

from cesf_nb.geometry.records import SEGMENT
from cesf_nb.geometry.scaling import scale_records
from cesf_nb.geometry.terrain import Terrain
from cesf_nb.terrain.boxes import box_bounds
from cesf_nb.terrain.corners import corners_of, polygons_of
from cesf_nb.terrain.intrusions import describe_intrusions, point_intrusions
from tests.oracles import enters, records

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


def all_segments(terrain, exponent=0, first=()):
    """Each pair of grid points as a tree of its own, and whether it is at fault. `first` are the rows with boxes."""
    ends = np.array(list(itertools.combinations(GRID, 2)), float)
    count = len(ends)
    start = len(first)
    points = np.ldexp(np.r_[np.reshape(first, (-1, 2)), ends.reshape(-1, 2)], exponent)
    nodes = records(points, np.r_[[count] * start, np.arange(2 * count) // 2])
    segments = np.zeros(count, SEGMENT)
    segments["color"] = np.arange(count)
    segments["u"] = start + 2 * segments["color"]
    segments["v"] = segments["u"] + 1

    found = [fault.split()[:2] for fault in describe_intrusions(nodes, segments, terrain)]
    wrong = [(int(number) - start) // 2 if kind == "node" else int(number) for kind, number in found]
    return shapely.linestrings(ends), np.isin(np.arange(count), wrong)


@pytest.mark.parametrize(("shape", "exponent"), list(zip(SHAPES, [0, -600, 900, 0])), ids=range(len(SHAPES)))
def test_every_segment_of_a_grid(shape, exponent):
    corners = scale_records(corners_of(shapely.get_parts(shape)), exponent)
    assert shape.is_valid and shapely.multipolygons(polygons_of(corners, exponent)).equals(shape)
    lines, is_wrong = all_segments(Terrain(obstacles=corners), exponent)
    assert (is_wrong == shapely.relate_pattern(lines, shape, "T********")).all()
    lines, is_wrong = all_segments(Terrain(within=corners), exponent)
    assert (is_wrong == ~shapely.is_empty(shapely.difference(lines, shape))).all()  # `covers` errs at touching parts


def test_obstacles_count_one_by_one_where_they_overlap_or_touch():
    shapes = np.array([shapely.box(0, 0, 3, 3), shapely.box(3, 0, 6, 4), shapely.Polygon([(1, 1), (5, 6), (0, 5)])])
    terrain = Terrain(corners_of(shapes))
    lines, is_wrong = all_segments(terrain)
    assert (is_wrong == enters(lines, shapes).any(axis=0)).all()
    inside = shapely.contains(shapes[:, None], shapely.points(GRID))
    assert (
        point_intrusions(records(GRID), terrain).obstacle == np.where(inside.any(axis=0), inside.argmax(axis=0), -1)
    ).all()


def test_every_segment_among_boxes():
    centers = [(1, 1), (4, 4.5), (5, 1)]
    sizes = np.array([(2.0, 2), (4, 1), (0, 3)])
    lines, is_wrong = all_segments(Terrain(boxes=sizes), first=centers)
    boxes = shapely.box(*box_bounds(records(centers), sizes)[:2].T)
    assert (is_wrong == enters(lines, boxes).any(axis=0)).all()


def test_one_rounding_step_decides():
    terrain = Terrain(corners_of([shapely.Polygon([(0, 0), (3, 1), (3, -1)])]))
    segments = np.array([(0, 1, 0)], SEGMENT)
    for height, faults in ((2, []), (math.nextafter(2, 0), ["segment 0 enters obstacle 0"])):
        assert describe_intrusions(records([(-3, -1), (6, height)]), segments, terrain) == faults


def test_nodes_may_be_described_by_other_numbers():
    nodes = records([(0, 0), (0.5, 0)], [0, 1])
    terrain = Terrain(boxes=np.array([(2.0, 2), (0, 0)]))
    found = describe_intrusions(nodes, np.zeros(0, SEGMENT), terrain, node_numbers=np.array([5, 7]))
    assert found == ["node 7 lies in the box of node 5, which has another color"]
