"""Pins on the sides of chips. The judges are generated routings, and a count of faces over all rotations."""

import itertools

import networkx as nx
import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

import cesf_nb as cesf
from bench.boards import board
from tests.oracles import assert_valid, coordinates, enters

pytestmark = pytest.mark.checked
CHIPS = [shapely.Point(x, y).buffer(1, quad_segs=2) for x, y in [(0, 0), (4, 0.5), (1.5, 4)]]


def assert_routed(forest, points, colors, obstacles):
    assert_valid(forest.nodes, forest.segments, np.array(points, float), np.unique(colors, return_inverse=True)[1])
    lines = shapely.linestrings(coordinates(forest.nodes)[np.c_[forest.segments["u"], forest.segments["v"]]])
    assert not enters(lines, obstacles).any()


def is_planar(chips, colors):
    """Whether Euler's formula holds for some cyclic order of each net. The pins of a chip come in their order."""
    pins = range(len(chips))
    nets = [[pin for pin in pins if colors[pin] == color] for color in set(colors)]
    rings = [[pin for pin in pins if chips[pin] == chip] for chip in set(chips)]
    on_chip = {a: b for ring in rings for a, b in zip(ring, ring[1:] + ring[:1])}
    pieces = nx.number_connected_components(nx.Graph([(("chip", chips[pin]), colors[pin]) for pin in pins]))
    for orders in itertools.product(*(itertools.permutations(net[1:]) for net in nets)):
        in_net = {a: b for net, rest in zip(nets, orders) for a, b in zip((net[0], *rest), (*rest, net[0]))}
        faces = nx.number_connected_components(nx.Graph([(pin, in_net[on_chip[pin]]) for pin in pins]))
        if len(nets) + len(rings) - len(pins) + faces == 2 * pieces:
            return True
    return False


@settings(max_examples=150)
@given(st.integers(0, 10**6))
def test_pins_are_joined_exactly_where_a_planar_drawing_exists(seed):
    rng = np.random.default_rng(seed)
    chips, corners = np.divmod(np.sort(rng.choice(24, rng.integers(6, 13), replace=False)), 8)
    points = [CHIPS[chip].exterior.coords[int(corner)] for chip, corner in zip(chips, corners)]
    colors = rng.permutation(np.arange(len(points)) % rng.integers(3, 6)).tolist()
    if is_planar(chips.tolist(), colors):
        assert_routed(cesf.solve(points, colors, obstacles=CHIPS, effort=0), points, colors, CHIPS)
    else:
        with pytest.raises(ValueError, match="no valid forest exists: the points on the sides"):
            cesf.solve(points, colors, obstacles=CHIPS, effort=0)


@pytest.mark.parametrize("options", [{"effort": 0.01}, {"time_limit": 1e-6}])
@pytest.mark.parametrize("seed", range(12))
def test_generated_boards_are_routed(seed, options):
    points, colors, terrain, _ = board(seed)
    assert_routed(cesf.solve(points, colors, **options, **terrain), points, colors, terrain["obstacles"])


def test_a_short_net_goes_round_the_chip_rather_than_shut_a_pin_in():
    chips = [shapely.box(0, 0, 4, 4), shapely.box(9, 0, 11, 4)]
    points, colors = [(4, 1), (4, 3), (4, 2), (9, 2)], [0, 0, 1, 1]
    assert cesf.solve(points, colors, obstacles=chips).length == pytest.approx(14 + 5)
    walls = cesf.make_obstacles(chips)
    assert cesf.solve_2cesf(cesf.make_terminals(points, colors), 0.1, obstacles=walls).length == pytest.approx(19)


def test_free_points_join_trees_that_the_pins_have_wound():
    chips = [shapely.box(0, 0, 4, 4), shapely.box(9, 0, 11, 4)]
    rng = np.random.default_rng(0)
    points = np.r_[[(4, 1), (4, 3), (4, 2), (9, 2)], rng.uniform((4.5, -2), (8.5, 6), (40, 2))]
    colors = np.r_[0, 0, 1, 1, rng.integers(3, size=40)]
    assert_routed(cesf.solve(points, colors, obstacles=chips, effort=0.05), points, colors, chips)


def test_moving_a_point_off_the_side_mends_an_impossible_order():
    square = shapely.box(-1, -1, 1, 1)
    with pytest.raises(ValueError, match="Move some off those sides"):
        cesf.solve([(-1, 0), (0, -1), (1, 0), (0, 1)], [0, 1, 0, 1], within=square)
    points = [(-0.99, 0), (0, -1), (1, 0), (0, 1)]
    assert square.covers(cesf.solve(points, [0, 1, 0, 1], within=square).to_shapely()[1])


def test_no_proof_is_claimed_where_boxes_touch_the_border():
    points = [(-0.9, 0), (0, -0.9), (0.9, 0), (0, 0.9)]
    with pytest.raises(ValueError, match=r"no valid forest was found.*move points and boxes off those"):
        cesf.solve(points, [0, 1, 0, 1], within=shapely.box(-1, -1, 1, 1), boxes=(0.4, 0.4))
    assert cesf.verify(cesf.solve(points, [0, 1, 0, 1], within=shapely.box(-1.2, -1.2, 1.2, 1.2), boxes=(0.4, 0.4)))
