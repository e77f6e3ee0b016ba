import itertools
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numba import njit

from cesf_nb.geometry.forest_faults import describe_fault, find_faults
from cesf_nb.geometry.records import SEGMENT
from cesf_nb.geometry.spanning_trees import neighbor_pairs, spanning_trees
from cesf_nb.geometry.sweep import CROSSING, NODE_ON_SEGMENT, SAME_PLACE, contact_nodes, find_contacts, nodes_in_contact
from tests.oracles import records
from tests.strategies import placed_instances


def drawing(points, pairs, colors=0):
    nodes = records(points, colors)
    return nodes, np.array([(u, v, nodes["color"][u]) for u, v in pairs], SEGMENT)


def area(a, b, c):
    return (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])


def all_contacts(points, pairs):
    """Every fault, from all pairs in exact arithmetic. No segment may have length zero."""
    points = [tuple(Fraction(float(value)) for value in point) for point in points]
    spans = [sorted((points[u], points[v])) for u, v in pairs]
    found = {(SAME_PLACE, i, j) for (i, p), (j, q) in itertools.permutations(enumerate(points), 2) if p == q}
    for (i, p), (j, (a, b)) in itertools.product(enumerate(points), enumerate(spans)):
        if a < p < b and area(a, b, p) == 0:
            found.add((NODE_ON_SEGMENT, i, j))
    for (i, (a, b)), (j, (c, d)) in itertools.permutations(enumerate(spans), 2):
        cross = area(a, b, c) * area(a, b, d) < 0 and area(c, d, a) * area(c, d, b) < 0
        if cross or (area(a, b, c) == area(a, b, d) == 0 and max(a, c) < min(b, d)):
            found.add((CROSSING, i, j))
    return found


@pytest.mark.parametrize("scale", [1, 0.1, 5e-324, 1e-170, 3e307, (1e-300, 1e300)])
def test_contacts_agree_with_all_pairs_on_a_small_lattice(scale):
    rng = np.random.default_rng(0)
    clean = 0
    for _ in range(250):
        points = rng.integers(-2, 3, (rng.integers(2, 9), 2)) * np.array(scale)
        pairs = rng.integers(len(points), size=(rng.integers(7), 2))
        pairs = [(u, v) for u, v in pairs if (points[u] != points[v]).any()]
        found = set(find_contacts(*drawing(points, pairs)).tolist())
        expected = all_contacts(points, pairs)
        assert found <= expected and bool(found) == bool(expected)
        clean += not found
    assert 25 < clean < 225


@given(placed_instances(max_points=25, max_colors=3))
def test_spanning_trees_are_valid_unless_they_touch(instance):
    nodes = records(*instance)
    segments = spanning_trees(len(nodes), neighbor_pairs(nodes))
    found = set(find_faults(nodes, segments).tolist())
    expected = all_contacts(instance[0], segments[["u", "v"]].tolist())
    assert found <= expected and bool(found) == bool(expected)


def test_one_ulp_decides():
    for y, kinds in [(np.nextafter(1, 2), []), (1, [NODE_ON_SEGMENT]), (np.nextafter(1, 0), [CROSSING])]:
        forest = drawing([(0, 0), (3, 3), (0, 5), (1, y)], [(0, 1), (2, 3)], [0, 0, 1, 1])
        assert find_faults(*forest)["kind"].tolist() == kinds


def test_every_separate_fault_in_a_long_bundle_is_reported():
    count = 100_000
    swapped = np.arange(10, 99_000, 1000)
    rows = np.arange(count)
    ends = rows.copy()
    ends[swapped], ends[swapped + 1] = swapped + 1, swapped
    nodes = records(np.r_[np.c_[rows * 1e-9, rows], np.c_[np.full(count, 1e6), 1e6 + ends]])
    segments = np.zeros(count, SEGMENT)
    segments["u"], segments["v"] = rows, count + rows
    found = find_contacts(nodes, segments)
    assert sorted(np.minimum(found["a"], found["b"])) == list(swapped)


def test_a_star_of_high_degree_is_valid():
    angles = np.random.default_rng(0).permutation(5000) * 2 * np.pi / 5000
    points = np.r_[[(0, 0)], np.c_[np.cos(angles), np.sin(angles)]]
    assert not len(find_faults(*drawing(points, [(0, i) for i in range(1, 5001)])))


def test_repeats_are_valid_only_when_joined_in_place():
    points = [(0, 0), (1, 0), (0, 0), (0, 0), (0, 1)]
    assert not len(find_faults(*drawing(points, [(0, 1), (0, 2), (0, 3), (0, 4)])))
    assert find_faults(*drawing(points, [(0, 1), (0, 2), (1, 4), (3, 4)])).tolist() == [(SAME_PLACE, 0, 3)]


@pytest.mark.parametrize(
    ("array", "field", "row", "value", "words"),
    [
        (0, "x", 1, np.nan, "node 1 has a coordinate that is not finite"),
        (0, "y", 1, -np.inf, "node 1 has a coordinate that is not finite"),
        (0, "color", 3, -1, "node 3 has a negative color"),
        (0, "color", 3, 0, "nodes 0 and 3 have the same color but are not joined"),
        (0, "color", 2, 1, "segment 1 and its node 2 differ in color"),
        (0, "y", 3, 0, "node 3 lies on segment 0, which does not end at it"),
        (1, "v", 1, 4, "segment 1 ends at node 4, which does not exist"),
        (1, "u", 1, -1, "segment 1 ends at node -1, which does not exist"),
        (1, "v", 1, 0, "segment 1 closes a cycle"),
    ],
)
def test_damage_is_put_into_words(array, field, row, value, words):
    forest = drawing([(0, 0), (2, 0), (2, 2), (1, 1)], [(0, 1), (1, 2)], [0, 0, 0, 1])
    assert not len(find_faults(*forest))
    forest[array][field][row] = value
    assert describe_fault(find_faults(*forest)[0]) == words


def test_nodes_may_be_described_by_other_numbers():
    forest = drawing([(0, 0), (2, 0), (1, 0)], [(0, 1)], [0, 0, 1])
    words = describe_fault(find_faults(*forest)[0], node_numbers=np.array([5, 6, 7]))
    assert words == "node 7 lies on segment 0, which does not end at it"


@pytest.mark.parametrize(
    ("third", "pairs", "touching"),
    [((1, -1), [(0, 1), (2, 3)], {0, 1, 2, 3}), ((1, 0), [(0, 1)], {0, 1, 2}), ((1, 1), [(0, 1)], {2, 3})],
    ids=["crossing", "node on segment", "same place"],
)
def test_each_kind_of_contact_is_traced_to_its_nodes(third, pairs, touching):
    nodes, segments = drawing([(0, 0), (2, 0), third, (1, 1)], pairs)
    assert set(nodes_in_contact(nodes, segments)) == touching
    a, b = njit(lambda found, segments: contact_nodes(found[0], segments))(find_contacts(nodes, segments), segments)
    assert a != b and {a, b} <= touching


def test_nothing_is_valid():
    assert not len(find_faults(*drawing([], [])))


@given(st.lists(st.tuples(st.floats(allow_nan=False, allow_infinity=False), st.floats(-1, 1)), max_size=6, unique=True))
def test_a_path_through_any_floats_is_judged_exactly(points):
    pairs = list(itertools.pairwise(range(len(points))))
    assert bool(len(find_faults(*drawing(points, pairs)))) == bool(all_contacts(points, pairs))
