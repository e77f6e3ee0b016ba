import itertools

import numpy as np
import pytest
import shapely

from cesf_nb.terrain.boxes import box_bounds, rows_with_boxes, shrink_boxes
from tests.oracles import records

pytestmark = pytest.mark.checked

GRID = list(itertools.product(range(-1, 8), repeat=2))


def test_a_row_has_a_box_only_if_that_has_an_area_in_float64():
    rows = records([(0, 0), (0, 0), (1e20, 0)])
    assert rows_with_boxes(box_bounds(rows, np.array([(1.0, 0), (1, 1), (1, 1)]))).tolist() == [1]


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
    sizes, overlaps = shrink_boxes(rows, given)
    assert not conflicts(rows, sizes).any() and (sizes <= given).all() and ((sizes > 0) == (given > 0)).all()
    assert (overlaps == conflicts(rows, given * (1 - 1e-5)).any(axis=1)).all() and overlaps.any()
    for row, axis in np.argwhere(sizes < given):
        larger = sizes.copy()
        larger[row, axis] += 1e-4
        assert conflicts(rows, larger)[row].any()
