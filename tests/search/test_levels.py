import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.distance import cdist

import cesf_nb as cesf
from cesf_nb.geometry.delaunay import FRAME_CORNERS, triangulate
from cesf_nb.geometry.spanning_trees import neighbor_pairs
from cesf_nb.layout.checker import check_layout
from cesf_nb.layout.planar_map import empty_layout
from cesf_nb.search import attempts, levels, phases, tuning
from cesf_nb.search.beam_selection import Candidate, most_promising
from cesf_nb.search.ranking import farthest_first, level_terminals
from cesf_nb.search.refinement import refine
from cesf_nb.testing.point_sets import instance
from tests.oracles import assert_valid, coordinates, records, spanning_length
from tests.search.helpers import greedy_layout
from tests.strategies import instances


def test_each_terminal_in_the_order_is_about_the_farthest_from_its_colour():
    points, colors = instance("strays", 300, 4)
    terminals = records(points, colors)
    order = np.argsort(farthest_first(terminals, neighbor_pairs(terminals), 0))
    apart = np.where(colors[:, None] == colors, cdist(points, points), np.inf)
    assert sorted(colors[order[:4]]) == [0, 1, 2, 3]
    for rank in range(4, len(order)):
        gaps = apart[order[rank:]][:, order[:rank]].min(axis=1)
        assert gaps[0] * (1 + tuning.RANKING_NOISE) >= gaps.max()


@pytest.mark.checked
@given(instances(min_colors=2, max_colors=8), st.floats(0, 1))
def test_a_forest_is_carried_over_to_more_terminals(case, share):
    terminals, least = records(*case), case[1].max() + 1
    ranks, known = (
        farthest_first(terminals, neighbor_pairs(terminals), 0),
        int(least + share * (len(terminals) - least)),
    )
    coarse = level_terminals(terminals, ranks, known, known)[0]
    level, fresh = level_terminals(terminals, ranks, known, len(terminals))
    layout, done = refine(greedy_layout(coordinates(coarse), coarse["color"]), triangulate(level), fresh, True, None)
    assert done
    check_layout(layout)
    answer = phases.tighten_and_embed(layout, 0.0)
    assert_valid(answer.nodes, answer.segments, *case)


def test_levels_beat_annealing_the_first_forest_where_points_stray(monkeypatch):
    case = instance("strays", 2000, 12)
    by_levels = cesf.solve(*case, effort=0.3)
    monkeypatch.setattr(attempts, "solve_by_levels", lambda *_: (None, False))
    assert spanning_length(*case) < by_levels.length < 0.85 * cesf.solve(*case, effort=0.3).length


def test_levels_that_would_cost_too_much_are_skipped(monkeypatch):
    monkeypatch.setattr(tuning, "MIN_LEVEL_WORK_PER_DART", 1e9)
    sizes, real, case = [], levels.refine, instance("uniform", 300, 5)
    monkeypatch.setattr(
        levels, "refine", lambda *given: sizes.append(len(given[1].vertices) - FRAME_CORNERS) or real(*given)
    )
    forest = cesf.solve(*case, effort=0.1)
    assert_valid(forest.nodes, forest.segments, *case)
    assert 300 not in sizes and forest.length < cesf.solve(*case, effort=0).length


@pytest.mark.parametrize(
    ("lengths", "slopes", "ahead", "kept", "expected"),
    [
        ((10, 11), (10, 7), 1.0, 1, {1}),  # it will overtake
        ((10, 11), (10, 7), 0.1, 1, {0}),  # but not before the last level
        ((10, 14), (10, -50), 1.0, 1, {0}),  # new lanes that shrink at first are not taken at their word
        ((10, 11, 11.5), (10, 6, 6), 1.0, 2, {0, 1}),  # the shortest stays
    ],
)
def test_the_forests_that_promise_to_end_shortest_go_on(lengths, slopes, ahead, kept, expected):
    beam = [Candidate(empty_layout(1, 1, 1), slope, 1.0) for slope in slopes]
    for candidate, length in zip(beam, lengths):
        candidate.layout.totals["length"] = length
    chosen = most_promising(beam, ahead, kept)
    assert {lengths.index(candidate.layout.totals[0]["length"]) for candidate in chosen} == expected
