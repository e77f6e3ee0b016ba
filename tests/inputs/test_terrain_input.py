"""What `solve` makes of obstacles, borders and boxes before the search, and what it refuses."""

import geopandas
import numpy as np
import pandas as pd
import pytest
import shapely
from shapely import Polygon, box

import cesf_nb as cesf
from cesf_nb import testing
from cesf_nb.inputs import terrain_checks
from cesf_nb.inputs.instance import make_instance, normalize_instance
from cesf_nb.terrain.corners import polygons_of

ENDS = [(-2, 0), (2, 0)]
CORNERS = [(-1, -1), (1, -1), (1, 1), (-1, 1)]
SQUARE = Polygon(CORNERS)
OTHER = box(5, 5, 6, 7)
LAND = box(-3, -3, 3, 3)
RING = box(-2.5, -0.5, -1.5, 0.5) - box(-2.2, -0.2, -1.8, 0.2)


def terrain_of(points=ENDS, colors=None, **options):
    return make_instance(points, colors, **options).terrain


@pytest.mark.parametrize(
    ("given", "shapes"),
    [
        *[(one, [SQUARE]) for one in (SQUARE, CORNERS, np.array(CORNERS), CORNERS + CORNERS[:1], SQUARE.exterior)],
        (pd.DataFrame(CORNERS), [SQUARE]),
        (shapely.force_3d(SQUARE), [SQUARE]),
        ([CORNERS, OTHER], [SQUARE, OTHER]),
        (np.array([CORNERS, OTHER.exterior.coords[:4]]), [SQUARE, OTHER]),
        ([CORNERS, OTHER.exterior.coords], [SQUARE, OTHER]),
        (np.array([SQUARE, Polygon(), OTHER]), [SQUARE, OTHER]),
        (SQUARE | OTHER, [SQUARE, OTHER]),
        ({"lake": SQUARE, "pond": [OTHER]}, [SQUARE, OTHER]),
        (geopandas.GeoSeries([SQUARE, None, OTHER]), [SQUARE, OTHER]),
        (geopandas.GeoDataFrame(geometry=[LAND - box(-2.5, -1, 2.5, 1)]), [LAND - box(-2.5, -1, 2.5, 1)]),
        *[(nothing, []) for nothing in (None, [], (), Polygon(), np.zeros((0, 2)))],
    ],
)
def test_forms_of_shapes(given, shapes):
    found = polygons_of(terrain_of(obstacles=given).obstacles)
    assert len(found) == len(shapes) and shapely.equals(found, np.array(shapes, object)).all()


def test_borders_that_meet_are_united():
    [land] = polygons_of(terrain_of(within=iter([box(-3, -3, 0, 3), box(0, -3, 3, 3), SQUARE])).within)
    assert land.equals(LAND)


def test_shapes_are_converted_to_the_crs_of_the_points():
    lake = geopandas.GeoSeries([box(0, 0, 45, 1)], crs=4326)
    points = [(-5, 0), (-6, 0)]
    assert terrain_of(points, obstacles=lake, crs=3857).obstacles["x"].max() == pytest.approx(6378137 * np.pi / 4)
    assert terrain_of(points, obstacles=lake).obstacles["x"].max() == 45
    with pytest.raises(ValueError, match="name it with crs="):
        terrain_of(points, obstacles=lake, within=lake.to_crs(3857))


def test_forms_of_boxes():
    frame = pd.DataFrame({"x": [-2, 2], "y": 0, "w": [1, 0], "h": [2, 3]})
    sizes = [[1, 2], [0, 0]]
    for boxes in (("w", "h"), ["3", "H"], frame[["w", "h"]], np.asfortranarray(sizes), sizes):
        assert terrain_of(frame, color=False, boxes=boxes).boxes.tolist() == sizes
    assert terrain_of(boxes=(1, 2)).boxes.tolist() == [[1, 2], [1, 2]]
    assert terrain_of(boxes=(0, 2)).is_open


def test_the_columns_of_boxes_and_names_are_no_labels():
    frame = pd.DataFrame({"x": [-2, 2], "y": 0, "w": 1, "h": 1, "label": ["p", "q"], "kind": "oak"})
    instance = make_instance(frame, None, boxes=("w", "h"), names="label")
    assert (instance.labels, instance.names) == (("oak",), ("p", "q"))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"obstacles": [OTHER, box(1, -1, 3, 1)]}, r"inside an obstacle, obstacles\[1\], .*: row 1 of"),
        ({"obstacles": {"lake": LAND}}, r"obstacles\['lake'\], .*: rows 0, 1 of"),
        ({"within": box(-3, -1, 1, 1)}, "outside the border `within`, .*: row 1 of"),
        ({"within": LAND - box(1, -1, 2.5, 1)}, "outside the border"),
        ({"within": OTHER}, "all of them"),
        ({"within": []}, "holds no polygon"),
        ({"obstacles": RING}, "color 0 is cut in two by the obstacles, .* from row 0 to row 1"),
        ({"within": LAND, "obstacles": [box(-1, -3, 1, 0), box(-1, 0, 1, 3)]}, "cut in two"),
        ({"within": LAND, "obstacles": [box(-1, -4, 0, 0), box(0, 0, 1, 4)]}, "cut in two"),
        ({"within": [box(-3, -1, 0, 0), box(0, 0, 3, 1)]}, "cut in two by the border"),
        ({"obstacles": [box(1, -1, 2, 1), box(2, -1, 3, 1)]}, "cut in two"),
        ({"obstacles": [OTHER, [(0, 0), (1, 1), (1, 0), (0, 1)]]}, r"obstacles\[1\] is not a valid .* at \(0.5, 0.5\)"),
        ({"within": [(0, 0), (1, 1), (2, 2)]}, "within is not a valid polygon"),
        ({"obstacles": [(0, 0), (1, 1)]}, "3 or more corners"),
        ({"obstacles": [(0, 0), (1, 1), (1, np.nan)]}, "not finite"),
        ({"obstacles": [shapely.LineString(CORNERS)]}, r"obstacles\[0\] is a LineString"),
        ({"obstacles": "lake.geojson"}, "must be a shapely Polygon"),
        ({"obstacles": 3}, "must be a shapely Polygon"),
        ({"boxes": [(1, 1), (1, -1)]}, r"there is \(1.0, -1.0\) in row 1"),
        ({"obstacles": SQUARE.__geo_interface__}, "converts GeoJSON"),
        ({"boxes": np.ma.masked_equal([(1, 1), (1, 9)], 9)}, r"\(1.0, nan\) in row 1"),
        ({"boxes": (np.nan, 1)}, "finite"),
        ({"boxes": (1e308, 1)}, "finite"),
        ({"boxes": [1, 2, 3]}, r"shape \(2, 2\), not \(3,\)"),
        ({"boxes": ("w", "h")}, "not a table"),
        ({"boxes": "big"}, "widths and heights"),
        ({"boxes": "names"}, "give names="),
        ({"obstacles": SQUARE, "method": "shell"}, "method='shell' cannot honour obstacles"),
        ({"within": LAND, "boxes": (1, 1), "anchored": True}, "anchored=True cannot honour within and boxes"),
        ({"names": ["one"]}, "2 points but 1 names"),
        ({"edges": [(0, 2)]}, r"edge 0 joins \(0, 2\)"),
        ({"edges": [("a", "b")]}, "pairs of row numbers"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(ValueError, match=message):
        cesf.solve(ENDS, **options)


@pytest.mark.parametrize("scale", [1, 2.0**-700, 2.0**700])
def test_boxes_cut_other_colors_in_two_but_not_their_own(scale):
    points = np.array([(0, 0), (9, 0), (-2, 0), (2, 0), (0, -2), (0, 2)]) * scale
    boxes = np.array([(0, 0), (0, 0), (1, 5), (1, 5), (5, 1), (5, 1)]) * scale
    with pytest.raises(ValueError, match="'a' is cut in two by other colors' boxes"):
        terrain_of(points, "aabbbb", boxes=boxes)
    for colors in ("aaaaaa", "abbbbb", "aabbbc"):
        assert not terrain_of(points, colors, boxes=boxes).is_open


def test_unjoined_rows_may_lie_anywhere_and_errors_count_them():
    points = [(0, 0), (9, 9), *ENDS]
    options = {"obstacles": SQUARE, "within": LAND, "ignore": "n"}
    assert terrain_of(points, "nnab", boxes=[(20, 20), (1, 1), (1, 1), (1, 1)], **options).boxes[0, 0] == 20
    with pytest.raises(ValueError, match="row 1 of"):
        terrain_of(points, "naab", **options)


def test_overlapping_boxes_shrink_on_one_axis_with_a_warning_and_touching_ones_without():
    instance = make_instance([(0, 0), (4, 0.5), (20, 0), (21, 0)], "abaa", boxes=(5, 2))
    assert instance.terrain.boxes.ravel() == pytest.approx([4, 2, 4, 2, 5, 2, 5, 2], rel=1e-5)
    assert "shrunk by up to 20%: rows 0, 1 of" in instance.warnings["boxes"]
    for boxes in ((4, 1), [(8, 1), (0, 0)]):
        instance = make_instance(ENDS, "ab", boxes=boxes)
        assert not instance.warnings and 8 - 1e-4 < instance.terrain.boxes[:, 0].sum() < 8


def test_a_box_that_holds_a_point_of_another_color_shrinks_with_one_warning():
    with pytest.warns(UserWarning, match="hold each other's points, and were shrunk by up to 11%: row 0 of") as caught:
        forest = cesf.solve(ENDS, "ab", boxes=[(9, 1), (0, 0)])
    assert len(caught) == 1
    assert forest.boxes.ravel() == pytest.approx([8, 1, 0, 0], rel=1e-5)


@pytest.mark.filterwarnings("ignore:.*(boxes|coincident)")
@pytest.mark.parametrize("seed", range(5))
def test_boxes_in_a_heap_shrink_until_each_color_has_its_own(seed):
    rng = np.random.default_rng(seed)
    points = rng.random((30, 2)).round(1)
    colors = rng.integers(3, size=30)
    forest = cesf.solve(points, colors, boxes=(0.25, 0.05), effort=0)
    testing.assert_valid(forest, points, colors, boxes=(0.25, 0.05))
    boxes = shapely.box(*(points - forest.boxes / 2).T, *(points + forest.boxes / 2).T)
    overlaps = shapely.area(shapely.intersection(boxes[:, None], boxes)) > 0
    assert not (overlaps & (colors[:, None] != colors)).any()


@pytest.mark.parametrize("origin", [(0, 0), (412_000, 5_287_000)])
@pytest.mark.parametrize("keyword", ["within", "obstacles"])
def test_points_that_shapely_puts_on_a_side_are_on_it(keyword, origin):
    shape = Polygon(np.add([(0.1, 0), (90.3, -7), (83, 71.7), (-4, 60)], origin))
    ports = shapely.get_coordinates(shapely.line_interpolate_point(shape.exterior, np.arange(0.3, 290, 7)))
    is_behind = (
        shapely.contains_xy(shape, *ports.T) if keyword == "obstacles" else ~shapely.intersects_xy(shape, *ports.T)
    )
    assert is_behind.any()
    forest = cesf.solve(ports, effort=0, **{keyword: shape})
    testing.assert_valid(forest, ports, **{keyword: shape})
    tree = forest.to_shapely()[forest.labels[0]]
    assert shape.covers(tree) if keyword == "within" else not shape.relate_pattern(tree, "T********")
    moves = np.c_[forest.nodes["x"], forest.nodes["y"]][: len(ports)] - ports
    assert not moves[~is_behind].any() and abs(moves).max() < 1e-14 * abs(ports).max()
    jitted = cesf.solve_kcesf(cesf.make_terminals(ports), 1.0, 0.0, obstacles=cesf.make_obstacles(**{keyword: shape}))
    assert jitted.length == pytest.approx(forest.length, rel=0.02)


def test_a_point_further_behind_a_side_than_rounding_is_refused():
    with pytest.raises(ValueError, match="inside an obstacle"):
        cesf.solve([(1 - 1e-12, 0), (3, 0)], obstacles=SQUARE)


def test_a_shore_beyond_the_limit_is_refused_and_simplifying_mends_that(monkeypatch):
    monkeypatch.setattr(terrain_checks, "MAX_TERRAIN_CORNERS", 100)
    lake = shapely.Point(0, 0).buffer(1, quad_segs=30)
    with pytest.raises(ValueError, match=r"120 corners, and the limit is 100; shapely\.simplify"):
        cesf.solve(ENDS, obstacles=lake)
    around = 2 * 3**0.5 + np.pi / 3
    assert cesf.solve(ENDS, obstacles=shapely.simplify(lake, 0.003)).length == pytest.approx(around, rel=1e-3)


def test_coincident_points_move_to_where_they_may_be():
    wedge = Polygon([(0, 0), (9, -1), (9, 0)])
    instance = make_instance([(0, 0)] * 3 + [(8, -0.5)], "abca", within=wedge)
    with pytest.warns(UserWarning, match="coincident"):
        normalize_instance(instance, "move")
    assert shapely.contains_xy(wedge, instance.rows["x"][1:], instance.rows["y"][1:]).all()


def test_solve_many_holds_each_instance_to_the_shapes_and_warns_once():
    pairs = [([*ENDS, (2, 0.8)], "aab")] * 2
    with pytest.warns(UserWarning, match="instance 0: boxes of different colors overlap") as caught:
        forests = cesf.solve_many(pairs, obstacles=iter([SQUARE]), boxes=(0.1, 1))
    assert len(caught) == 1 and [forest.length for forest in forests] == pytest.approx([2 + 2 * 2**0.5] * 2)
