import numpy as np
import pandas as pd
import pytest

import cesf_nb as cesf
from cesf_nb.testing.point_sets import instance
from tests.oracles import assert_valid, coordinates

POINTS = np.array([(0, 0), (4, 1), (2, 5), (7, 3), (1, 8), (6, 6), (3, 3)])
COLORS = np.array([0, 1, 0, 1, 1, 0, 1])


def read_only(array):
    array = array.copy()
    array.flags.writeable = False
    return array


FORMS = {
    "lists": (POINTS.tolist(), COLORS.tolist()),
    "float32": (POINTS.astype("f4"), COLORS.astype("u1")),
    "big-endian": (POINTS.astype(">f8"), COLORS.astype(">i4")),
    "strided": (np.repeat(POINTS, 2, axis=1)[:, ::2], np.repeat(COLORS, 2)[::2]),
    "read-only": (read_only(POINTS.astype(float)), read_only(COLORS)),
    "strings": (POINTS, np.array(["ant", "bee"])[COLORS]),
    "booleans": (POINTS, COLORS == 1),
    "tuples": (POINTS, [(color, "x") for color in COLORS.tolist()]),
    "generator": (POINTS, None),
    "pandas": (pd.DataFrame(POINTS, index=range(7, 0, -1)), pd.Series(COLORS * 10 - 1, dtype="category")),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_of_input_gives_the_same_forest(form):
    points, colors = FORMS[form]
    forest = cesf.solve(points, iter(COLORS) if colors is None else colors, effort=0.1)
    np.testing.assert_array_equal(forest.nodes, cesf.solve(POINTS * 1.0, COLORS, effort=0.1).nodes)


def test_labels_are_sorted_and_need_not_be_comparable():
    forest = cesf.solve(POINTS[:3], ["b", "a", "b"])
    assert forest.labels == ("a", "b") and forest.nodes["color"][:3].tolist() == [1, 0, 1]
    assert set(cesf.solve(POINTS[:3], [None, "a", 3]).labels) == {None, "a", 3}


@pytest.mark.parametrize(
    ("points", "colors", "length"),
    [([], [], 0), ([(3, 4)], [0], 0), ([(1, 1)] * 3, [0] * 3, 0), ([(0, 0), (2, 0), (1, 0)], [0, 0, 1], 2)],
)
def test_the_smallest_inputs(points, colors, length):
    forest = cesf.solve(points, colors, eps=0.01)
    assert_valid(forest.nodes, forest.segments, points, colors)
    assert forest.length == pytest.approx(length) and forest.certified


@pytest.mark.parametrize(
    ("points", "colors", "options", "message"),
    [
        ([(0, 0), (np.nan, 1), (2, np.inf)], None, {}, "NaN or infinity in rows 1, 2"),
        (np.ma.masked_equal([(0, 0), (1, 9)], 9), None, {}, "NaN or infinity in row 1"),
        (POINTS, COLORS[:3], {}, "7 points but 3 colors"),
        (POINTS.T, None, {}, r"shape \(n, 2\), not \(2, 7\)"),
        ([(0, 0), (1,)], None, {}, r"shape \(n, 2\)"),
        (POINTS * 1j, None, {}, "real numbers"),
        (cesf.make_terminals(POINTS), None, {}, "pass their columns"),
        (POINTS, POINTS, {}, "one label for each point"),
        (POINTS, POINTS.tolist(), {}, "hashable"),
        (POINTS[:2], [1.0, np.nan], {}, "NaN in row 1"),
        (POINTS[:2], pd.array(["a", None]), {}, "NaN in row 1"),
        ([(-1e308, 0), (1e308, 0), (0, 1)], [0, 0, 1], {}, "overflows"),
        ([(0, 0), (1e-300, 0), (1, 1)], [0, 1, 0], {}, "too close.*rows 0, 1"),
        (POINTS, None, {"eps": 0}, "eps must be"),
        (POINTS, None, {"eps": np.nan}, "eps must be"),
        (POINTS, None, {"time_limit": -1}, "time_limit must be"),
        (POINTS, None, {"effort": np.inf}, "effort must be"),
        (POINTS, None, {"threads": 0}, "threads must be"),
        (POINTS, None, {"seed": 0.5}, "seed must be"),
        (POINTS, None, {"method": "best"}, "method must be one of 'auto'"),
        (POINTS, None, {"coincident": "drop"}, "coincident must be"),
        (POINTS, None, {"executor": 4}, "executor must be"),
    ],
)
def test_bad_input_is_refused_with_its_cause(points, colors, options, message):
    with pytest.raises(ValueError, match=message):
        cesf.solve(points, colors, **options)


@pytest.mark.parametrize("offset", [0, 5e6])
def test_coincident_colours_are_moved_apart_or_refused(offset):
    points = np.array([(0, 0), (0, 0), (0, 0), (0, 0), (90, 10), (50, 70), (20, 90)]) + offset
    colors = [0, 1, 2, 1, 0, 1, 2]
    with pytest.raises(ValueError, match=r"coincident.*rows 0, 1, 2, 3"):
        cesf.solve(points, colors, coincident="error")
    with pytest.warns(UserWarning, match="moved"):
        forest = cesf.solve(points, colors)
    moved = coordinates(forest.nodes)[:7]
    assert_valid(forest.nodes, forest.segments, moved, colors)
    assert 0 < np.abs(moved - points).max() < 1e-4


@pytest.mark.parametrize("method", ["auto", "shell", "curve"])
def test_points_of_one_color_a_rounding_step_apart_cost_nothing(method):
    for seed in range(40):
        points, colors = instance("near_twins", 8 + seed, 1 + seed % 3, seed)
        forest = cesf.solve(points, colors, method=method, effort=0)
        assert_valid(forest.nodes, forest.segments, points, colors)
        assert method != "auto" or forest.length < 1.3 * cesf.solve(points.round(9), colors, effort=0).length


@pytest.mark.falls_back
def test_points_one_rounding_step_apart_are_refused():
    steps = np.array([(x, y) for x in range(4) for y in range(4)])
    with pytest.raises(ValueError, match="too close together for float64"):
        cesf.solve(1 + steps * 2.0**-52, steps.sum(axis=1) % 2)
