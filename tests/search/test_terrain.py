from concurrent.futures import ThreadPoolExecutor

import numba
import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse.csgraph import dijkstra

import cesf_nb as cesf
from cesf_nb.geometry.terrain import CLOSED, OPEN
from cesf_nb.layout.checker import check_layout
from cesf_nb.search import driver, phases, tuning
from cesf_nb.terrain.wall_mesh import triangulate_with_walls
from cesf_nb.terrain.walls import build_walls
from cesf_nb.testing.point_sets import instance
from tests.oracles import assert_valid, coordinates

pytestmark = pytest.mark.filterwarnings("ignore:.*(boxes|is not proven)")
SQUARE = [(-1, -1), (1, -1), (1, 1), (-1, 1)]
LAKE = shapely.Point(0.5, 0.5).buffer(0.2) - shapely.box(0.45, 0.5, 0.55, 1)


def blobs(rng, count):
    """Polygons that are seldom convex, and may overlap."""
    turns = (np.arange(7) + rng.random((count, 7))) / 7
    corners = (
        rng.random((count, 1)) + 1j * rng.random((count, 1)) + rng.uniform(0.02, 0.13, (count, 7)) * 1j ** (4 * turns)
    )
    return shapely.polygons(np.stack([corners.real, corners.imag], axis=2))


def lines_of(forest):
    return shapely.linestrings(coordinates(forest.nodes)[np.c_[forest.segments["u"], forest.segments["v"]]])


def assert_keeps_out(forest, shapes, owners=None):
    line, shape = shapely.STRtree(shapes).query(lines := lines_of(forest), "intersects")
    foreign = True if owners is None else forest.segments["color"][line] != owners[shape]
    assert not (foreign & ~shapely.touches(lines[line], np.asarray(shapes)[shape])).any()


def assert_keeps_out_of_boxes(forest, points, colors):
    assert_valid(forest.nodes, forest.segments, points, colors)
    assert_keeps_out(forest, shapely.box(*(points - forest.boxes / 2).T, *(points + forest.boxes / 2).T), colors)


def outside(shape, points, colors):
    kept = ~shapely.intersects_xy(shape, *points.T)
    return points[kept], np.unique(colors[kept], return_inverse=True)[1]


@pytest.fixture
def checked_layouts(monkeypatch):
    """Every layout that gets finished must pass the checker."""
    real = phases.tighten_and_embed
    for module in (phases, driver):
        monkeypatch.setattr(
            module, "tighten_and_embed", lambda layout, bound: check_layout(layout) or real(layout, bound)
        )


@pytest.mark.checked
@given(st.integers(0, 10**6), st.integers(1, 25))
def test_two_points_are_joined_by_the_shortest_path_of_the_visibility_graph(seed, count):
    shapes, ends = blobs(np.random.default_rng(seed), count), np.array([(-0.15, 0.4), (1.15, 0.6)])
    places = np.r_[ends, shapely.get_coordinates(shapes)]
    u, v = np.triu_indices(len(places), 1)
    sights = shapely.linestrings(np.stack([places[u], places[v]], axis=1))
    clear = ~shapely.intersects(shapely.union_all(shapely.buffer(shapes, -1e-10, join_style="mitre")), sights)
    graph = np.zeros((len(places), len(places)))
    graph[u, v] = shapely.length(sights) * clear
    forest = cesf.solve(ends, obstacles=shapes, effort=0)
    assert forest.length == pytest.approx(dijkstra(graph, False, 0)[1], rel=1e-7)
    assert forest.lower_bound <= dijkstra(graph, False, 0)[1]
    assert_keeps_out(forest, shapes)


def test_the_bound_of_two_points_is_their_shortest_way():
    forest = cesf.solve([(-2, 0), (2, 0)], obstacles=[shapely.box(-1, -3, 1, 5)], eps=1e-6)
    assert forest.certified and forest.lower_bound == pytest.approx(2 + 2 * np.hypot(1, 3))


@pytest.mark.parametrize("upper", [shapely.box(-1, 0, 1, 5), shapely.Polygon([(0, 0), (1, 5), (-1, 5)])])
def test_the_bound_allows_for_a_way_between_shapes_that_touch(upper):
    forest = cesf.solve([(-2, 0), (2, 0)], obstacles=[shapely.box(-1, -3, 1, 0), upper])
    assert forest.lower_bound <= 4 < forest.length


def test_a_junction_is_held_against_a_corner():
    points = np.array([(0, 3), (-3, -1.5), (3, -1.5)])
    wedge = [(0, 0.5), (-0.1, -9), (0.1, -9)]
    assert cesf.solve(points, obstacles=[wedge]).length == pytest.approx(2.5 + 2 * np.hypot(3, 2))


@pytest.mark.parametrize("gap", [0.0, 1e-16, 1e-14])
def test_no_tree_squeezes_between_shapes_that_touch(gap):
    shapes = [shapely.box(-1, -1, 0.3, 0.3), shapely.box(0.3 + gap, 0.3 + gap, 2, 2)]
    forest = cesf.solve([(-1, 1), (1, -1)], obstacles=shapes)
    assert forest.length == pytest.approx(4)


@pytest.mark.checked
@given(st.integers(0, 10**6))
def test_each_triangle_has_the_owner_that_shapely_finds(seed):
    shapes, (points, colors) = blobs(np.random.default_rng(seed), 8), instance("uniform", 30, 1, seed)
    points, colors = outside(shapely.union_all(shapes), points, colors)
    terrain = cesf.solve(points[:1], obstacles=shapes).terrain
    mesh, is_sound = triangulate_with_walls(rows := cesf.make_terminals(points, colors), build_walls(rows, terrain))
    triangles = shapely.polygons(coordinates(mesh.vertices)[mesh.origins.reshape(-1, 3)])
    # Without a grid, GEOS can take a triangle that only touches a shape for one inside it.
    covered = shapely.area(shapely.intersection(triangles, shapely.union_all(shapes), grid_size=1e-14))
    assert is_sound and set(mesh.owners) == {OPEN, CLOSED}
    np.testing.assert_allclose(covered, shapely.area(triangles) * (mesh.owners == CLOSED), atol=1e-12)


@pytest.mark.checked
@pytest.mark.usefixtures("checked_layouts")
@pytest.mark.parametrize(("count", "colors", "size"), [(60, 2, 0.01), (200, 5, 0.004), (40, 12, 0.01)])
def test_mixed_colours_keep_out_of_a_lake_and_of_boxes(count, colors, size):
    case = outside(LAKE, *instance("uniform", count, colors))
    forest = cesf.solve(*case, obstacles=LAKE, boxes=(size, size / 2), effort=0.1)
    assert_keeps_out_of_boxes(forest, *case)
    assert_keeps_out(forest, [LAKE])


@pytest.mark.checked
@pytest.mark.usefixtures("checked_layouts")
def test_a_ring_of_boxes_swells_from_one_of_them_and_pushes_a_strand_off():
    ring = np.exp(2j * np.pi * np.arange(12) / 12)
    points = np.r_[np.c_[ring.real, ring.imag], [(0, 0), (-3, 0.01), (3, 0.01)]]
    colors, boxes = np.r_[[0] * 13, 1, 1], np.r_[np.full((12, 2), 0.6), np.full((3, 2), 0.1)]
    assert_keeps_out_of_boxes(cesf.solve(points, colors, boxes=boxes, effort=0), points, colors)


def test_a_lake_and_a_coast_cost_mixed_colours_little():
    coast = shapely.box(-0.02, -0.02, 1.02, 1.02) - shapely.box(0.8, 0.3, 2, 0.34)
    case = outside(LAKE | (shapely.box(0, 0, 1, 1) - coast), *instance("uniform", 1150, 2))
    forest = cesf.solve(*case, obstacles=LAKE, within=coast, effort=0.2)
    assert shapely.covers(coast, lines_of(forest)).all()
    assert forest.lower_bound < forest.length < 1.1 * cesf.solve(*case, effort=0.2).length


@pytest.mark.checked
@pytest.mark.usefixtures("checked_layouts")
@pytest.mark.parametrize("seed", range(4))
def test_trees_that_end_on_the_border_shut_no_point_in(seed):
    points, colors = instance("uniform", 80, 3, seed)
    points = np.r_[points, [(0, 0), (1, 0), (1, 0.5), (0.5, 1), (0, 1), (0, 0.5)]]
    colors = np.r_[colors, 0, 0, 1, 1, 2, 2]
    forest = cesf.solve(points, colors, within=shapely.box(0, 0, 1, 1), effort=0.05)
    assert_valid(forest.nodes, forest.segments, points, colors)
    assert shapely.covers(shapely.box(0, 0, 1, 1), lines_of(forest)).all()


def test_colours_that_alternate_on_the_border_are_refused_by_their_rows():
    with pytest.raises(ValueError, match=r"no valid forest exists.* rows (0 and 2|1 and 3)"):
        cesf.solve(SQUARE, list("abab"), within=SQUARE)


def test_tiles_keep_to_the_terrain_on_any_workers(monkeypatch):
    monkeypatch.setattr(tuning, "MIN_TILED", 500)
    monkeypatch.setattr(tuning, "TILE_SIZE", 150)
    case = outside(LAKE, *instance("uniform", 700, 2))
    options = {"obstacles": LAKE, "boxes": (0.002, 0.001), "effort": 0.1}
    with ThreadPoolExecutor(2) as pool:
        alone, shared = cesf.solve(*case, threads=1, **options), cesf.solve(*case, executor=pool, **options)
    assert_keeps_out_of_boxes(alone, *case)
    assert_keeps_out(alone, [LAKE])
    assert alone.length == shared.length < cesf.solve(*case, **options | {"effort": 0}).length


def test_boxes_come_in_after_an_interrupt():
    def interrupt(progress):
        if progress.stage == "searching":
            raise KeyboardInterrupt

    case = instance("uniform", 300, 3)
    with pytest.warns(UserWarning, match="interrupted"):
        forest = cesf.solve(*case, boxes=(0.002, 0.001), progress=interrupt)
    assert_keeps_out_of_boxes(forest, *case)


def test_jitted_callers_pass_obstacles():
    @numba.njit
    def length(arrays, obstacles):
        return cesf.solve_2cesf(arrays, 0.1, obstacles=obstacles).length

    arrays, square = cesf.make_terminals([(-2, 0), (2, 0)]), cesf.make_obstacles(SQUARE)
    assert length(arrays, square) == pytest.approx(2 + 2 * 2**0.5)
    assert length(arrays, square[:0]) == 4


def test_jitted_solvers_take_boxes_with_the_caller_s_colours():
    arrays = cesf.make_terminals([(-2, 0), (2, 0), (0, 0)], [0, 0, 1])
    arrays["color"] = 7, 7, 3
    walls = cesf.make_obstacles(boxes=[(0, 0), (0, 0), (2, 2)], terminals=arrays)
    assert cesf.solve_kcesf(arrays, 0.1, obstacles=walls).length == pytest.approx(2 + 2 * 2**0.5)


@pytest.mark.parametrize(
    ("points", "change", "message"),
    [
        ([(5, 5), (0.5, 0)], lambda walls: walls, "no room beside obstacles.* 1"),
        ([(5, 5), (4, 0)], lambda walls: walls[1:], "do not form rings"),
        ([(5, 5), (4, 0)], lambda walls: np.r_[walls, cesf.make_obstacles(np.add(SQUARE, 1))], "cross"),
        ([(1e-40, 0), (0, 0)], lambda walls: walls, "too large beside the points"),
    ],
)
def test_jitted_solvers_name_what_is_wrong_with_obstacles(points, change, message):
    with pytest.raises(ValueError, match=message):
        cesf.solve_kcesf(cesf.make_terminals(points), 0.1, obstacles=change(cesf.make_obstacles(SQUARE)))


def test_jitted_solvers_name_a_colour_that_is_cut_in_two():
    moat = cesf.make_obstacles(shapely.box(-2, -2, 2, 2) - shapely.box(-1, -1, 1, 1))
    with pytest.raises(ValueError, match="did not manage to join the rows") as caught:
        cesf.solve_kcesf(cesf.make_terminals([(3, 3), (9, 9), (0, 0), (9, 8)], [0, 1, 0, 1]), 0.1, obstacles=moat)
    assert caught.value.args[1:] == (0, 2)
