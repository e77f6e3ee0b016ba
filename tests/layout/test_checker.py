"""`check_layout` notices each kind of damage, and names the invariant that it breaks."""

import numpy as np
import pytest

from cesf_nb.layout.checker import check_layout
from cesf_nb.layout.planar_map import DART_POOL, PASS, PATH_POOL, UNUSED
from cesf_nb.testing.point_sets import instance
from tests.search.helpers import greedy_layout


def first_dart(layout, wanted):
    darts = layout.darts[: layout.pools["size"][DART_POOL]]
    return np.flatnonzero((darts["node"] != UNUSED) & wanted(darts))[0]


def path_in(layout):
    """The record of a path of colour 0."""
    return layout.paths[np.flatnonzero(layout.paths["color"][: layout.pools["size"][PATH_POOL]] == 0)[0]]


def swap_two_passes(layout):
    """The two ends of a gap between passes trade their places on one side of the edge only."""
    darts = layout.darts
    gap = first_dart(layout, lambda d: (d["tag"] >= 0) & (d["node"] == PASS) & (darts["node"][d["next"]] == PASS))
    other = next(
        dart
        for dart in range(gap + 1, layout.pools["size"][DART_POOL])
        if darts["tag"][dart] >= 0
        and dart != darts["twin"][gap]
        and darts["node"][[dart, darts["next"][dart]]].tolist() == [PASS] * 2
    )
    twins = darts["twin"][[gap, other]]
    darts["twin"][[other, gap]] = twins
    darts["twin"][twins] = [other, gap]


def merge_two_colors(layout):
    for rows in (layout.nodes, layout.paths):
        rows["color"][rows["color"] == 1] = 0


# Words of the expected message, and an edit that calls for it.
DAMAGE = {
    "undoes": lambda layout: layout.darts[7].__setitem__("prev", 7),
    "same order from both sides": swap_two_passes,
    "name one path": lambda layout: layout.darts[path_in(layout)["start"]].__setitem__("tag", -9999),
    "knows its end": lambda layout: path_in(layout).__setitem__("end", 0),
    "colour of its ends": lambda layout: path_in(layout).__setitem__("color", 1),
    "one tree": merge_two_colors,
    "shortest way": lambda layout: path_in(layout).__setitem__("length", 0.0),
    "the total": lambda layout: layout.totals[0].__setitem__("length", 1.0),
    "pools count": lambda layout: layout.pools[DART_POOL].__setitem__("used", 5),
}


@pytest.mark.parametrize("words", DAMAGE)
def test_each_kind_of_damage_is_named(words):
    layout = greedy_layout(*instance("uniform", 60, 5))
    check_layout(layout)
    DAMAGE[words](layout)
    with pytest.raises(AssertionError, match=words):
        check_layout(layout)
