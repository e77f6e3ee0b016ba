"""Clearance and regions among obstacles, inside a border and round boxes."""

import functools
import math
from dataclasses import replace
from unittest import mock

import numpy as np
import pytest
import shapely
from matplotlib.figure import Figure

import cesf_nb as cesf
from cesf_nb.geometry.scaling import scale_records
from cesf_nb.maps.border_layout import lay_out_borders
from cesf_nb.maps.clearance import apply_clearance
from cesf_nb.maps.land import build_land
from cesf_nb.terrain.corners import corners_of
from tests.maps.judge import as_scaled, assert_map, lines_of, map_with_trees
from tests.oracles import coordinates

pytestmark = pytest.mark.filterwarnings("ignore:boxes of different colors")
COAST = shapely.box(0, 0, 8, 8) - shapely.Polygon([(8, 3), (5, 4), (8, 5)])
LAKES = [shapely.box(2, 2, 4, 3), shapely.box(3, 2.5, 3.5, 6), shapely.Polygon([(4, 2), (6, 1), (5, 0.5)])]
CLOSED = shapely.box(-9, -9, 19, 19) - (COAST - shapely.union_all(LAKES))


@functools.cache
def scene(seed):
    """Three colours with boxes. With an odd seed they are on a grid, so that points and boxes touch sides."""
    rng = np.random.default_rng(seed)
    points = rng.permutation(np.indices((9, 9)).reshape(2, -1).T)[:30] + rng.uniform(0, 0.4, (30, 2)) * (1 - seed % 2)
    points = points[~shapely.contains_xy(CLOSED, *points.T)]
    colors = ((points[:, 1] + rng.normal(0, 1, len(points))).clip(0, 8) // 3).astype(int)
    boxes = rng.choice([0, 0.5, 1], points.shape)
    colors[shapely.intersects(shapely.box(*(points - boxes / 2).T, *(points + boxes / 2).T), CLOSED)] = 0
    kept = (colors > 0) | ~shapely.dwithin(shapely.points(points), COAST.exterior, 0.6)  # or 0 may cut the ground
    points = points[kept]
    colors = colors[kept]
    boxes = boxes[kept]
    return cesf.solve(points, colors, obstacles=LAKES, within=COAST, boxes=boxes, effort=0.05)


def boxes_of(forest):
    centres = coordinates(forest.nodes[: forest.n_terminals])
    return shapely.box(*(centres - forest.boxes / 2).T, *(centres + forest.boxes / 2).T)


def assert_keeps_out(forest, nodes, segments):
    lines = lines_of(nodes, segments)
    assert not shapely.relate_pattern(lines, CLOSED, "T********").any()
    line, box = shapely.STRtree(boxes_of(forest)).query(lines, "intersects")
    foreign = (segments["color"][line] != forest.nodes["color"][box]) & forest.boxes[box].all(axis=1)
    assert not shapely.relate_pattern(lines[line[foreign]], boxes_of(forest)[box[foreign]], "T********").any()


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("clearance", [0.05, 2])
def test_cleared_trees_keep_out(seed, clearance):
    forest = scene(seed)
    moved = forest.with_clearance(clearance)
    assert cesf.verify(moved) and moved.length != forest.length
    assert_keeps_out(forest, moved.nodes, moved.segments)


def test_strands_part_at_an_obstacle():
    """Both would touch the corners of the square. The inner one then goes round them on a circle."""
    forest = cesf.solve([(-2, 0.5), (2, 0.5), (-3, 0.5), (3, 0.5)], list("aabb"), obstacles=[shapely.box(-1, -9, 1, 1)])
    inner, outer = forest.with_clearance(0.1).to_shapely().values()
    assert inner.distance(outer) == pytest.approx(0.1, rel=0.1)
    arc = math.atan(0.5) + math.asin(0.1 / math.sqrt(1.25))
    assert inner.length == pytest.approx(2 + 2 * (math.sqrt(1.25 - 0.01) + 0.1 * arc), rel=0.01)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(("clearance", "radius"), [(None, None), (None, 0.3), (0, None), (0.1, 0.3)])
def test_regions_respect_the_terrain(seed, clearance, radius):
    forest = scene(seed)
    polygons, nodes, segments = map_with_trees(forest, clearance, radius)
    assert_map(forest, dict(zip(forest.labels, polygons)))
    assert_keeps_out(forest, nodes, segments)
    assert shapely.area(shapely.intersection(polygons, CLOSED)).sum() < 1e-9
    widened = shapely.buffer(polygons, 1e-9)
    shapely.prepare(widened)
    assert shapely.covers(widened[segments["color"]], lines_of(nodes, segments)).all()
    if radius is None:
        assert shapely.area(polygons).sum() == pytest.approx(28**2 - CLOSED.area)

    parts, rows = shapely.get_parts(shapely.difference(boxes_of(forest), CLOSED), return_index=True)
    at_home = shapely.intersects_xy(parts, *coordinates(forest.nodes[rows]).T)
    assert shapely.area(shapely.difference(parts, polygons[forest.nodes["color"][rows]]))[at_home].sum() < 1e-9


@pytest.mark.parametrize("seed", range(4))
def test_the_layout_needs_no_fallback(seed):
    assert lay_out_borders(as_scaled(scene(seed)), build_land(as_scaled(scene(seed)), None)) is not None


@pytest.mark.parametrize("clearance", [None, 0])
def test_the_coast_goes_round_all_boxes(clearance):
    forest = cesf.solve([(0, 0), (0, 1), (0, 2)], list("aba"), boxes=[(30, 0.5), (3, 1), (1, 1)])
    regions = forest.regions(clearance=clearance)
    assert all(regions[label].contains(box) for label, box in zip("aba", boxes_of(forest)))


@pytest.mark.parametrize("clearance", [None, 0])
def test_a_tree_along_the_border(clearance):
    border = shapely.box(0, 0, 500, 500)
    forest = cesf.solve([(0, 0), (1, 0), (300, 0), (5, 5)], list("aaab"), within=border)
    regions = forest.regions(clearance=clearance)
    assert_map(forest, regions)
    assert (regions["a"] | regions["b"]).equals(border)


def test_a_tree_through_a_point_where_the_shore_touches_itself():
    halves = shapely.MultiPolygon([shapely.box(0, 0, 1, 1), shapely.box(1, 1, 2, 2)])
    forest = cesf.solve([(0.5, 0.2), (1, 1), (1.5, 1.8)], within=halves)
    assert_map(forest, forest.regions())
    assert forest.regions()[0].area == pytest.approx(2)


def test_ground_that_no_tree_can_reach_stays_blank():
    moat = shapely.box(1, 1, 4, 4) - shapely.box(2, 2, 3, 3)
    forest = cesf.solve([(0.5, 0.5), (4.5, 4.5)], ["a", "b"], obstacles=[moat], within=shapely.box(0, 0, 5, 5))
    assert [region.area for region in forest.regions().values()] == pytest.approx([8, 8], rel=0.02)


@pytest.mark.parametrize("style", ["trees", "map"])
@pytest.mark.parametrize("gap", [0.01, 0.4])
@pytest.mark.parametrize("limit", ["obstacles", "within"])
def test_a_picture_bends_no_tree_away_from_shapes_beside_it(limit, gap, style):
    points = [(x, y) for x in (0, 30) for y in range(0, 73, 12)]
    rocks = [shapely.Polygon([(-gap, y), (-5, y + 3), (-5, y - 3)]) for y in (17, 40, 55)]
    terrain = {"obstacles": rocks, "within": shapely.box(-5, -9, 40, 80) - shapely.union_all(rocks)}
    forest = cesf.solve(points, ["west"] * 7 + ["east"] * 7, **{limit: terrain[limit]})
    x = np.vstack(forest.plot(Figure().subplots(), style=style).trees.get_segments())[:, 0]
    assert np.minimum(abs(x), abs(x - 30)).max() < 1e-6


def test_a_picture_parts_strands_at_an_obstacle():
    forest = cesf.solve([(-2, 0.5), (2, 0.5), (-3, 0.5), (3, 0.5)], list("aabb"), obstacles=[shapely.box(-1, -9, 1, 1)])
    trees = apply_clearance(as_scaled(forest), None)
    lines = lines_of(scale_records(trees.nodes, trees.exponent), trees.segments)
    inner, outer = (shapely.multilinestrings(lines[trees.segments["color"] == color]) for color in range(2))
    assert inner.distance(outer) > 0.1
    assert not inner.intersects(shapely.box(-1, -9, 1, 1))


@pytest.mark.parametrize("limit", ["obstacles", "within"])
def test_a_fine_shore_is_followed_exactly_but_never_buffered_whole(limit):
    """The time to buffer a jagged line grows with the square of its corners."""
    angles = np.linspace(0, 2 * np.pi, 12_000, endpoint=False)
    radii = 1 + 0.0005 * (np.arange(len(angles)) % 2)
    shape = shapely.Polygon(radii[:, None] * np.c_[np.cos(angles), np.sin(angles)])
    points = np.array([(0, 0.5), (0.2, 0.5), (0, -0.5), (0.2, -0.5)]) * (4 if limit == "obstacles" else 1)
    forest = cesf.solve(points, list("aabb"), effort=0)
    forest = replace(forest, terrain=forest.terrain._replace(**{limit: corners_of([shape])}))
    with mock.patch("shapely.buffer", wraps=shapely.buffer) as buffer:
        regions = forest.regions(radius=5)
    assert max(np.max(shapely.get_num_coordinates(call.args[0])) for call in buffer.call_args_list) < 6000
    assert_map(forest, regions)
    land = regions["a"] | regions["b"]
    inside = (land & shape).area
    assert inside == pytest.approx(shape.area if limit == "within" else 0, abs=1e-9)
