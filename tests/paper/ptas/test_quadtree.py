import itertools

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from numba import njit

from cesf_nb.geometry.plane import bounding_box
from cesf_nb.paper.ptas.known_passes import FACET_PASS
from cesf_nb.paper.ptas.portals import is_reduced
from cesf_nb.paper.ptas.quadtree import ROOT_MARGIN, shifted_quadtree
from cesf_nb.paper.ptas.scheme import affordable_resolution, paper_resolution
from tests.oracles import records
from tests.strategies import instances


def quadtree(points, colors, grid, seed):
    terminals = records(points, colors)
    return shifted_quadtree(terminals, bounding_box(terminals), grid, seed)


def boxes(cells):
    return shapely.box(cells["left"], cells["bottom"], cells["right"], cells["top"])


@given(instances(max_points=20, min_colors=2, max_colors=3), st.integers(0, 99))
def test_leaves_tile_the_box_and_facets_are_what_they_share(instance, seed):
    points, colors = instance
    cells, facets, borders, _ = quadtree(points, colors, 1024, seed)
    leaves = np.flatnonzero(cells["high_child"] < 0)
    shapes = boxes(cells[leaves])
    assert shapely.area(shapes).sum() == pytest.approx(boxes(cells[0]).area)
    held = shapely.contains(shapes[:, None], shapely.points(points)).sum(axis=1)
    assert held.max() == 1 and held.sum() == len(points) and (held == cells["count"][leaves]).all()
    i, j = shapely.STRtree(shapes).query(shapes, predicate="touches")
    shared = shapely.length(shapely.intersection(shapes[i], shapes[j]))
    wanted = {(u, v): length for u, v, length in zip(leaves[i], leaves[j], shared) if u < v and length > 0}
    assert {(f["low"], f["high"]): f["end"] - f["start"] for f in facets} == pytest.approx(wanted)
    for leaf in leaves:
        own = borders["facet"][cells[leaf]["first"] : cells[leaf]["last"]]
        assert sorted(own) == np.flatnonzero((facets["low"] == leaf) | (facets["high"] == leaf)).tolist()


@given(instances(max_points=20, min_colors=2, max_colors=3), st.integers(0, 99))
def test_terminals_move_a_little_to_grid_points_of_their_parity(instance, seed):
    points, colors = instance
    cells, _, _, members = quadtree(points, colors, 256, seed)
    step = np.ptp(points, axis=0).max() * (1 + 2 * ROOT_MARGIN) / 256
    leaves = cells[(cells["high_child"] < 0) & (cells["count"] == 1)]
    moved = np.column_stack([leaves["x"], leaves["y"]])
    own = members[leaves["first_member"]]
    assert (abs(moved - points[own]) <= 1.5 * step).all()
    assert shapely.contains(boxes(leaves), shapely.points(moved)).all()
    roomy = leaves["size"] > 3 * step
    indices = (moved[roomy] - (cells[0]["x"], cells[0]["y"])) / step - 0.5
    np.testing.assert_allclose(indices, indices.round(), atol=1e-6)
    np.testing.assert_array_equal(indices.round() % 2, np.array([(0, 0), (1, 1), (1, 0)])[colors[own[roomy]]])


def test_the_first_cut_is_uniform_over_the_shifts():
    cuts = np.sort([quadtree([(0, 0), (1, 1)], 0, 64, seed).cells[0]["cut"] for seed in range(500)])
    np.testing.assert_allclose(cuts, np.linspace(-ROOT_MARGIN, 1 + ROOT_MARGIN, 500), atol=0.08)


def test_terminals_that_float64_cannot_part_give_no_cells():
    assert len(quadtree([(1, 1), (np.nextafter(1, 2), 1), (0, 0)], 0, 64, 0).cells) == 0


@njit
def all_reduced(passes, most):
    reduced = True
    for last in range(len(passes)):
        reduced &= is_reduced(passes, 0, last, most)
    return reduced


def reduced_words(letters, most):
    for size in range(6):
        for colors in itertools.product(range(letters), repeat=size):
            passes = np.zeros(size, FACET_PASS)
            passes["color"] = colors
            if all_reduced(passes, most):
                yield "".join("rgb"[color] for color in colors)


def test_the_reduction_leaves_two_colours_three_passes():
    assert list(reduced_words(2, 10)) == ["", "r", "g", "rg", "gr", "rgr", "grg"]
    assert {"rgbrg", "rgrbr"} <= set(reduced_words(3, 10)) and "brgrg" not in reduced_words(3, 10)
    assert max(map(len, reduced_words(3, 2))) == 2


def test_the_resolution_follows_from_eps_and_is_capped_by_the_budget():
    assert paper_resolution(10, 2, 0.5) == (128, 64, 3)
    assert paper_resolution(10, 3, 0.5) == (256, 128, 10)
    assert affordable_resolution(2, 1, 8.0, 0, 0, 2**16) == paper_resolution(2, 1, 8.0) == (64, 4, 1)
    assert [affordable_resolution(10, 2, 0.5, 0, 0, 10**digits)[1:] for digits in (3, 4, 7)] == [(1, 2), (1, 3), (2, 3)]
    assert affordable_resolution(10, 2, 0.5, 8, 2, 1) == (128, 8, 2)
