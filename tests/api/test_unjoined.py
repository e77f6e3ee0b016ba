"""Noise and strays."""

import dataclasses
import io
import itertools
import pickle

import numpy as np
import pandas as pd
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.figure import Figure

import cesf_nb as cesf
from cesf_nb import testing
from tests.oracles import assert_valid, coordinates, length_of, spanning_length

CROSS = [(0, 0), (-1, 0), (1, 0), (0, -1), (0, 1), (-1, 0)]
"""The first lies on the straight way of both pairs, and the last on another point."""


def clusters(seed=0, size=100):
    points = np.random.default_rng(seed).normal(size=(3, size, 2)) + np.array([[(0, 0)], [(20, 0)], [(10, 17)]])
    return points.reshape(-1, 2), np.repeat([0, 1, 2], size)


def assert_joined_rows_are_valid(forest):
    """By the oracle, which knows nothing of unjoined rows."""
    kept = np.r_[np.flatnonzero(forest.joined), forest.n_terminals : len(forest.nodes)]
    segments, rows = forest.segments.copy(), forest.nodes[: forest.n_terminals][forest.joined]
    for end in "uv":
        assert np.isin(segments[end], kept).all()
        segments[end] = np.searchsorted(kept, segments[end])
    assert_valid(forest.nodes[kept], segments, coordinates(rows), rows["color"])
    assert set(rows["color"]) == set(range(len(forest.labels)))
    assert forest.length == pytest.approx(length_of(forest.nodes, forest.segments))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("noise", "ignore"),
    [
        (-1, [-1, "Unlabelled"]),
        (-1, np.int64(-1)),
        ("Unlabelled", "Unlabelled"),
        ("-1", -1),
        ((1, 2), [(1, 2)]),
        (None, None),
        *itertools.product([None, float("nan"), pd.NA], [[None], np.nan, [pd.NA]]),
    ],
)
def test_ignored_rows_stay_as_nodes_in_nobody_s_way(noise, ignore):
    colors = [noise, "a", "a", "b", "b", noise]
    forest = cesf.solve(CROSS, colors, ignore=ignore, coincident="error", effort=0.1)
    alone = cesf.solve(CROSS[1:5], colors[1:5], effort=0.1)
    assert forest.nodes[:6].tolist() == [(*point, color) for point, color in zip(CROSS, [-1, 0, 0, 1, 1, -1])]
    assert forest.joined.tolist() == [False, True, True, True, True, False]
    assert (forest.labels, forest.length, forest.lower_bound) == (("a", "b"), alone.length, alone.lower_bound)
    assert_joined_rows_are_valid(forest)
    testing.assert_valid(forest, CROSS, colors)


def test_all_rows_may_be_noise(tmp_path):
    forest = cesf.solve(CROSS, [-1] * 6, ignore=-1, strays=0.5, clearance=0.1)
    forest.save(tmp_path / "forest.json")
    assert (forest.labels, forest.length, forest.regions(), forest.to_shapely()) == ((), 0, {}, {})
    assert cesf.load(tmp_path / "forest.json").joined.tolist() == [False] * 6


def test_errors_name_the_caller_s_rows():
    with pytest.raises(ValueError, match=r"coincident.*rows 2, 4 "):
        cesf.solve([(5, 5), (6, 6), (0, 0), (1, 0), (0, 0)], "nnaab", ignore="n", coincident="error")
    with pytest.raises(ValueError, match=r"NaN in row 1; .*ignore="):
        cesf.solve(CROSS[:2], [1, np.nan], ignore=1)


@pytest.mark.parametrize("strays", [-0.1, 5, np.nan, "0.1", True, None])
def test_strays_is_a_share(strays):
    with pytest.raises(ValueError, match="strays must be a share"):
        cesf.solve(CROSS, strays=strays)


def test_far_points_and_islands_go_first():
    points, colors = clusters()
    island = np.array([20, 0]) + 0.1 * np.random.default_rng(1).normal(size=(8, 2))
    points, colors = np.r_[points, island, [(10, 17), (0, 0), (0, 0)]], np.r_[colors, [0] * 8, 1, 2, 2]
    forest = cesf.solve(points, colors, strays=11 / 311, effort=0)
    assert np.flatnonzero(~forest.joined).tolist() == list(range(300, 311))
    assert forest.nodes["color"][:311].tolist() == colors.tolist()
    assert_joined_rows_are_valid(forest)


def test_an_island_is_not_crowded_out_by_a_point_that_saves_less():
    line = [(x / 10, 0) for x in range(17)]
    forest = cesf.solve([*line, (0, 4), (11.6, 0), (11.7, 0), (11.8, 0)], strays=3 / 21, effort=0)
    assert np.flatnonzero(~forest.joined).tolist() == [18, 19, 20]


def test_the_choice_is_near_the_best_of_all_subsets(monkeypatch):
    monkeypatch.setattr("cesf_nb.search.strays.MIN_SAVING_NEAR", 0)
    monkeypatch.setattr("cesf_nb.search.strays.MIN_SAVING_FAR", 0)
    for seed in range(5):
        points = np.random.default_rng(seed).standard_cauchy((14, 2))
        joined, colors = cesf.solve(points, strays=2 / 14, effort=0).joined, np.zeros(14)
        best = min(spanning_length(points[list(rest)], colors[:12]) for rest in itertools.combinations(range(14), 12))
        far = spanning_length(points, colors) - best
        assert spanning_length(points[joined], colors[joined]) <= best + 0.25 * far


def test_points_that_save_next_to_nothing_stay():
    assert cesf.solve(np.indices((9, 9)).reshape(2, -1).T, strays=0.5, effort=0).joined.all()
    assert cesf.solve(*clusters(), strays=0.5, effort=0).joined.mean() > 0.93


def test_the_share_is_of_the_rows_that_are_not_noise():
    rng = np.random.default_rng(0)
    colors = np.r_[rng.integers(0, 5, 100), [-1] * 200]
    assert cesf.solve(rng.random((300, 2)), colors, ignore=-1, strays=0.29, effort=0).joined.sum() == 71


@pytest.mark.checked
@given(testing.instances(), st.sampled_from([0.05, 0.3, 1]), st.sampled_from([(), 0]))
def test_any_instance_keeps_the_share_and_every_color(case, strays, ignore):
    forest = cesf.solve(*case, strays=strays, ignore=ignore, effort=0)
    counted = case[1] != ignore if ignore == 0 else np.ones(len(case[1]), bool)
    assert (~forest.joined[counted]).sum() <= strays * counted.sum()
    assert_joined_rows_are_valid(forest)
    testing.assert_valid(forest, *case)


@pytest.fixture(scope="module")
def case():
    """Row 0 is a stray at the very place of another colour's point, and row 1 is noise."""
    points, colors = clusters(size=20)
    return np.r_[points[[25, 45]], points], np.r_[0, -1, colors]


@pytest.fixture(scope="module")
def forest(case):
    return cesf.solve(*case, ignore=-1, strays=0.02, coincident="error", effort=0)


def test_what_is_made_from_a_forest_leaves_the_unjoined_rows_alone(case, forest):
    assert np.flatnonzero(~forest.joined).tolist() == [0, 1]
    cleared, graph = forest.with_clearance(0.3), forest.to_networkx()
    testing.assert_valid(cleared, *case)
    assert_joined_rows_are_valid(cleared)
    assert [(graph.degree[row], graph.nodes[row]["label"]) for row in (0, 1)] == [(0, 0), (0, None)]
    assert sum(tree.length for tree in forest.to_shapely().values()) == pytest.approx(forest.length)
    assert forest.regions()[1].contains(shapely.Point(case[0][0]))


def test_a_color_at_one_place_is_exported_there_and_not_at_its_stray():
    forest = cesf.solve([(9, 9), (0, 0), (0, 0), (1, 1), (5, 5)], "aaabn", ignore="n", strays=0.25)
    assert [tree.wkt for tree in forest.to_shapely().values()] == ["POINT (0 0)", "POINT (1 1)"]


def test_unjoined_rows_come_back(case, forest):
    [many] = cesf.solve_many([case], ignore=-1, strays=0.02, effort=0)
    for again in (many, pickle.loads(pickle.dumps(forest)), cesf.load(io.BytesIO(forest._as_file(".json")))):
        assert again.nodes.tolist() == forest.nodes.tolist() and again.joined.tolist() == forest.joined.tolist()


def test_verify_names_faults_by_the_forest_s_own_numbers(case, forest):
    def changed(**fields):
        return dataclasses.replace(forest, **fields)

    rows, moved, beyond = np.arange(62), forest.nodes.copy(), forest.segments.copy()
    moved["x"][7], beyond["v"][3] = np.nan, 999
    lonely = cesf.solve([(0, 0), (1, 1), (2, 0)], "aab")
    for damaged, words in [
        (changed(joined=rows > 0), "node 1 has a negative color"),
        (changed(joined=rows != 1), "nodes 0 and 2 .* not joined"),
        (changed(joined=rows > 2), "node 2 is unjoined, but a segment ends at it"),
        (changed(nodes=moved), "node 7 has a coordinate"),
        (changed(segments=beyond), "segment 3 ends at node 999"),
        (dataclasses.replace(lonely, joined=np.array([True, True, False])), "node 2 .* all terminals of its color"),
    ]:
        with pytest.raises(ValueError, match=words):
            cesf.verify(damaged)
    with pytest.raises(AssertionError, match="colors are not those"):
        testing.assert_valid(forest, case[0], np.r_[0, 2, case[1][2:]])


def test_a_notebook_shows_the_forest_and_plot_takes_the_looks(forest):
    assert forest._repr_png_().startswith(b"\x89PNG")
    artists = forest.plot(Figure().add_subplot(), palette={0: "#00ff00"}, title="Woods", alpha=0.4)
    assert artists.terminals.axes.get_title() == "Woods"
    assert [0, 1, 0, 0.4] in artists.terminals.get_facecolors().tolist()
