"""Every move keeps the layout's invariants, can be undone exactly, and mends the fault that it is there for."""

import numpy as np
import pytest
from hypothesis import given, settings

from cesf_nb.layout.checker import check_layout
from cesf_nb.layout.planar_map import POOL_COUNT, length_of
from cesf_nb.search.annealing import MOVES
from cesf_nb.testing.point_sets import instance
from tests.search.helpers import Mover, greedy_layout
from tests.strategies import instances

each_move = pytest.mark.parametrize("kind", range(len(MOVES)), ids=MOVES)


def state_of(layout):
    """All of a layout's records, but for the fields that the journal and the router use as scratch."""
    tables = (rows[:size] for rows, size in zip(layout, layout.pools["size"][:POOL_COUNT]))
    columns = [rows[name] for rows in tables for name in rows.dtype.names if name not in ("saved", "label")]
    return [column.tobytes() for column in columns], layout.pools[:POOL_COUNT].tolist(), length_of(layout)


@each_move
@settings(max_examples=25)
@given(instances(max_points=25, min_colors=2))
def test_a_move_keeps_the_invariants_and_is_undone_exactly(kind, case):
    points, colors = case
    layout = greedy_layout(points, colors)
    mover = Mover(layout, temperature=0.3)
    for turn in range(40):
        before = state_of(layout)
        is_whole = mover.propose(kind, turn % len(colors))
        if is_whole:
            check_layout(layout)

        keep = is_whole and turn % 3 == 0
        mover.end(keep)
        assert keep or state_of(layout) == before


@each_move
def test_a_move_by_itself_shortens_a_greedy_forest(kind):
    layout = greedy_layout(*instance("uniform", 200, 4))
    mover = Mover(layout, temperature=0.0)
    start = length_of(layout)
    for terminal in np.tile(np.arange(200), 20):
        before = length_of(layout)
        is_whole = mover.propose(kind, terminal)
        mover.end(is_whole and length_of(layout) < before)

    check_layout(layout)
    assert length_of(layout) < 0.99 * start
