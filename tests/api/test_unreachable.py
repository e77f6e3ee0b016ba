"""`unreachable="skip"` leaves unjoined just the rows that the terrain keeps from their tree."""

import numpy as np
import pytest
import shapely

import cesf_nb as cesf

MAINLAND = shapely.box(0, 0, 6, 6)
ISLAND = shapely.box(7, 0, 9, 6)
LAKE = shapely.box(2, 2, 4, 4)
TERRAIN = {"within": [MAINLAND, ISLAND], "obstacles": LAKE, "effort": 0, "threads": 1}


def test_each_color_joins_the_land_that_has_most_of_its_rows(tmp_path):
    points = np.random.default_rng(0).uniform((-1, -1), (10, 7), (150, 2))
    labels = np.where(points[:, 0] > 5.5, "east", "west")
    forest = cesf.solve(points, labels, unreachable="skip", **TERRAIN)

    on_mainland = shapely.contains_xy(MAINLAND - LAKE, *points.T)
    on_island = shapely.contains_xy(ISLAND, *points.T)
    assert (on_mainland & (labels == "east")).any()
    assert (forest.joined == np.where(labels == "east", on_island, on_mainland)).all()
    assert [forest.labels[color] for color in forest.nodes["color"][:150]] == labels.tolist()

    forest.save(tmp_path / "forest.json")
    assert cesf.verify(cesf.load(tmp_path / "forest.json"))
    [same] = cesf.solve_many([(points, labels)], unreachable="skip", **TERRAIN)
    assert (same.joined == forest.joined).all()


@pytest.mark.parametrize("point", [(6.5, 1), (3, 3), (8, 1)])
def test_each_refusal_names_the_remedy(point):
    points = [(1, 1), point, (5, 5)]
    with pytest.raises(ValueError, match='unreachable="skip"'):
        cesf.solve(points, **TERRAIN)
    assert cesf.solve(points, unreachable="skip", **TERRAIN).joined.tolist() == [True, False, True]


def test_a_label_without_a_reachable_row_becomes_noise():
    with pytest.warns(UserWarning, match="label 'fish' lie outside"):
        forest = cesf.solve([(1, 1), (3, 3), (5, 5)], ["ash", "fish", "oak"], unreachable="skip", **TERRAIN)
    assert forest.labels == ("ash", "oak") and forest.nodes["color"][:3].tolist() == [0, -1, 1]
    assert cesf.verify(forest) and forest.regions()["oak"].contains(shapely.Point(5, 5))


def test_a_box_may_cut_a_row_off():
    points = [(1, 1), (2, 1), (5, 1), (9, 1)]
    boxes = [(0, 0), (0, 0), (1, 4), (0, 0)]
    forest = cesf.solve(points, list("aaba"), within=shapely.box(0, 0, 10, 2), boxes=boxes, unreachable="skip")
    assert forest.joined.tolist() == [True, True, True, False]


def test_wrong_units_and_wrong_values_are_refused():
    with pytest.raises(ValueError, match="same units"):
        cesf.solve([(100, 100), (200, 200)], unreachable="skip", **TERRAIN)
    with pytest.raises(ValueError, match="unreachable must be"):
        cesf.solve([(1, 1)], unreachable=True)
